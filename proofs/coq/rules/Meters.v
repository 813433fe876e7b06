(** * The matrices of a side of the rule [stationary], with the means to compute with them

    A meter rounds one way. The lower side has one that rounds down, and the upper side one that rounds
    up. The exact side has both, and they round only numbers that have grown very long. *)

Require Export VisitLayouts RoundedRows.

Record meter := {
  meter_matrices : stack;
  shortened : Q -> Q;
  inflows : nat -> stack;  (* for each i, from the window to the inflow into the block K - i *)
  summation_of : window -> summation }.

Record meters := { from_below : meter; from_above : meter; exactly : option (meter * meter) }.

Section Meters.
Context {state : Type} (S : setting state) (lay : layout state).
Notation m := (phase_count lay).
Notation signed_stack := (signed_stack m (older lay)).
Notation test_stack := (test_stack m (older lay)).

Definition make_meter (up : bool) (shorten : Q -> Q) (R : stack) : result meter :=
  demand (test_stack (fun k a c => 0 <=? R k a c)) "a number of visits is negative";;
  match sum_solver m (older lay) R shorten with
  | None => Stop (Fails "summable") []
  | Some solve => Ok {| meter_matrices := R; shortened := shorten;
                        inflows := inflow_stacks m (older lay) R up shorten (flow lay) (span lay);
                        summation_of := summation_by m (older lay) R up shorten solve |}
  end.

Definition exact_meters (digits : Z) (E : stack) : result (meter * meter) :=
  let* above := make_meter true (exact_while_short digits true) E in
  let* below := make_meter false (exact_while_short digits false) E in
  Ok (below, above).

Definition make_meters (digits : Z) (lower upper : stack) (exact : option stack) : result meters :=
  let* above := make_meter true (to_decimals digits true) upper in
  require "order" (test_stack (fun k a c => lower k a c <=? upper k a c));;
  let* below := make_meter false (to_decimals digits false) lower in
  let* both := match exact with Some E => let* pair := exact_meters digits E in Ok (Some pair) | None => Ok None end in
  Ok {| from_below := below; from_above := above; exactly := both |}.

Record sound_meter (up : bool) (g : meter) : Prop := {
  meter_signs : signed_stack (meter_matrices g);
  meter_rounds : rounds up (shortened g);
  meter_inflows : forall e, approx_stack m (older lay) up (inflows g e)
                                         (reduced m (older lay) (meter_matrices g) (flow lay) e (span lay - e));
  meter_sums : forall u, signed_window m (older lay) u ->
    sums_toward m (older lay) (meter_matrices g) up u (summation_of g u) }.

Record sound_meters (all : meters) : Prop := {
  below_sound : sound_meter false (from_below all);
  above_sound : sound_meter true (from_above all);
  exactly_sound : forall below above, exactly all = Some (below, above) ->
    sound_meter false below /\ sound_meter true above }.

Hypothesis Hfits : fits S lay.

Lemma made_meter_signs up shorten R g : make_meter up shorten R = Ok g -> signed_stack R.
Proof.
  intros H. first_check H as Hsigns. intros k a Hk Ha c Hc. now apply leb_true, (test_stack_true _ _ _ Hsigns).
Qed.

(** Only an elimination that rounds up shows that the rows have a finite sum. *)
Lemma meter_solvable shorten R g V : make_meter true shorten R = Ok g -> rounds true shorten ->
  signed_stack V -> in_stack m (older lay) (fun k a c => V k a c <= R k a c) -> solvable m (stack_sum (older lay) V).
Proof.
  intros H Hrounds HV Hle. skip H. destruct (sum_solver _ _ _ _) as [solve |] eqn:Hsolver; [| easy].
  apply (solver_solvable shorten m Hrounds _ _ _ Hsolver). intros a c Ha Hc.
  rewrite quick_sigma_correct. apply approx_sigma. intros k Hk.
  specialize (HV k a Hk Ha c Hc). specialize (Hle k a Hk Ha c Hc). unfold approx, toward. cbv beta in *. lra.
Qed.

Lemma make_meter_ok up shorten R g : make_meter up shorten R = Ok g -> rounds up shorten ->
  solvable m (stack_sum (older lay) R) -> sound_meter up g.
Proof.
  intros H Hrounds Hsolvable. pose proof (made_meter_signs _ _ _ _ H) as Hsigns.
  skip H. destruct (sum_solver _ _ _ _) as [solve |] eqn:Hsolver; [| easy]. apply returned in H as <-.
  split; cbn [meter_matrices shortened inflows summation_of]; [exact Hsigns | exact Hrounds | |].
  - intros e. apply inflow_stacks_approx; [exact Hrounds | exact Hsigns | apply (fits_signs S lay Hfits)].
  - now apply summation_toward.
Qed.

(** Two meters, of which the one that rounds down has the smaller matrices. *)
Lemma meter_pair_ok down up lower upper below above : rounds false down -> rounds true up ->
  make_meter false down lower = Ok below -> make_meter true up upper = Ok above ->
  in_stack m (older lay) (fun k a c => lower k a c <= upper k a c) -> sound_meter false below /\ sound_meter true above.
Proof.
  intros Hdown Hup Hbelow Habove Horder.
  pose proof (made_meter_signs _ _ _ _ Hbelow) as Hlower. pose proof (made_meter_signs _ _ _ _ Habove) as Hupper.
  split.
  - now apply (make_meter_ok _ _ _ _ Hbelow), (meter_solvable _ _ _ _ Habove).
  - apply (make_meter_ok _ _ _ _ Habove Hup), (meter_solvable _ _ _ _ Habove Hup Hupper).
    intros k a _ _ c _. apply Qle_refl.
Qed.

Theorem make_meters_ok digits lower upper exact all : make_meters digits lower upper exact = Ok all -> sound_meters all.
Proof.
  intros H. take H as above Habove. first_check H as Horder. take H as below Hbelow. take H as both Hboth.
  apply returned in H as <-.
  destruct (meter_pair_ok _ _ _ _ _ _ (to_decimals_rounds _ _) (to_decimals_rounds _ _) Hbelow Habove) as [Hlow Hhigh].
  { intros k a Hk Ha c Hc. now apply leb_true, (test_stack_true _ _ _ Horder). }
  split; [exact Hlow | exact Hhigh |]. cbn [exactly]. intros down up ->.
  destruct exact as [E |]; [| easy]. take Hboth as pair Hpair. injection Hboth as ->.
  take Hpair as up' Hup. take Hpair as down' Hdown. injection Hpair as -> ->.
  apply (meter_pair_ok _ _ _ _ _ _ (exact_while_short_rounds _ _) (exact_while_short_rounds _ _) Hdown Hup).
  intros k a _ _ c _. apply Qle_refl.
Qed.
End Meters.
