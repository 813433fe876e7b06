(** * [termination-far] (Theorem G7)

    This is the argument of LiminfNegLower.v, on the pairs of a state and a phase. The run need not end: it
    is enough that it comes down to the seam, where the cited curve is at least nu. Apply the progress rule
    to nu - e * Phi, where Phi = counter + z + A * (1 - nu^2) + a constant, and let e tend to 0. *)

Require Export TerminationLower.

(** Each function takes a state and a phase. *)
Record far_limit (state : Type) := {
  seam_start : Z;
  far_period : Z;
  far_value : state -> Z -> Q;
  far_move : state -> Z -> option string;
  far_potential : state -> Z -> Q;
  far_rank : state -> Z -> Z }.
Arguments seam_start {state}. Arguments far_period {state}. Arguments far_value {state}. Arguments far_move {state}.
Arguments far_potential {state}. Arguments far_rank {state}.

Section FarLimit.
Context {state : Type} (M : model state) (l : far_limit state).
Notation G := (ruin_game M).
Notation N := (seam_start l).
Notation v := (far_value l).
Notation z := (far_potential l).
Notation phases := (range 0 (far_period l)).

Definition far_phase (i : Z) : Z := ((i - N) mod far_period l)%Z.
Definition value_at (q : state) (i : Z) : Q := v q (far_phase i).

(** What f has after an outcome of a move at the phase p. *)
Definition landing {A} (f : state -> Z -> A) (p : Z) (o : outcome state) : A :=
  f (snd o) ((p + fst o) mod far_period l)%Z.

(** By how much an outcome changes counter + z. *)
Definition far_step q p (o : outcome state) : Q := inject_Z (fst o) + landing z p o - z q p.

(** Every outcome has the same nu. *)
Definition far_level q p (m : move state) : bool := surely (outcomes m) (fun o => landing v p o =? v q p).

Definition far_falls q p (o : outcome state) : bool :=
  let s := far_step q p o in (s <? 0) || (s =? 0) && (landing (far_rank l) p o <? far_rank l q p)%Z.

Definition far_allowed q p : list (move state) :=
  filter (fun m => match player_of M q, far_move l q p with Max, Some a => String.eqb (action m) a | _, _ => true end)
         (available M q (N + p)).

Definition check_far_move q p (m : move state) : check :=
  if far_level q p m
  then require "drift" (quick_mean (outcomes m) (far_step q p) <=? 0);;
       require "progress" (possibly (outcomes m) (far_falls q p))
  else require "mean" (v q p <=? quick_mean (outcomes m) (landing v p)).

Definition check_phase q p : check :=
  require "available" (if far_allowed q p then false else true);;
  demand ((0 <=? v q p) && (v q p <=? 1)) "a value lies between 0 and 1";;
  if v q p =? 0 then pass else each_move (far_allowed q p) (check_far_move q p).

(** [known] is a lower bound on the value, and no move falls by more than D. *)
Definition check_far (known : state * Z -> Q) (D : Z) : check :=
  demand ((0 <? N) && (0 <? far_period l) && (0 <=? D))%Z "the height and the period are positive";;
  each_state M (fun q =>
    demand (forallb (fun m => surely (outcomes m) (fun o => - D <=? fst o)%Z) (rules M q)) "a fall passes the seam";;
    for_each phases (fun p => within (AtCounter (N + p)) (
      require "guards" (forallb (fun m =>
        steady_guard {| first := N + p; step := far_period l; final := None |} (guard_of m)) (rules M q));;
      check_phase q p));;
    for_each (range N (N + D)) (fun i => within (AtCounter i) (
      require "seam" ((value_at q i =? 0) || (value_at q i <=? known (q, i)))))).

Variables (known : state * Z -> Q) (D : Z).
Hypotheses (Hvalid : valid M) (Hchecked : passes (check_far known D)).
Hypothesis Hknown : forall q i, (0 < i)%Z -> secured (termination M) (q, i) (known (q, i)).
Let Hwf := termination_well_formed M Hvalid.

Lemma far_signs : (0 < N /\ 0 < far_period l /\ 0 <= D)%Z.
Proof. pose proof Hchecked as Hpasses. first_check Hpasses as Hsigns. lia. Qed.

Lemma phase_listed i : In (far_phase i) phases.
Proof. apply in_range, Z.mod_pos_bound, far_signs. Qed.

Lemma landing_phase {A} (f : state -> Z -> A) i o : landing f (far_phase i) o = f (snd o) (far_phase (i + fst o)).
Proof. unfold landing, far_phase. rewrite Zdiv.Zplus_mod_idemp_l. do 2 f_equal. lia. Qed.

(** What the check says of a configuration. *)
Lemma far_checked q i :
  (forall m o, In m (rules M q) -> possible (outcomes m) o -> (- D <= fst o)%Z)
  /\ passes (check_phase q (far_phase i))
  /\ ((N <= i)%Z -> moves G (q, i) = available M q (N + far_phase i))
  /\ ((N <= i < N + D)%Z -> secured (termination M) (q, i) (value_at q i)).
Proof.
  pose proof far_signs as Hsigns. pose proof Hchecked as Hpasses.
  skip Hpasses.
  apply (each_state_passes M Hvalid _ q) in Hpasses.
  first_check Hpasses as Hfalls.
  first_check Hpasses as Hphases.
  apply for_each_passes with (2 := phase_listed i), within_ok in Hphases.
  first_check Hphases as Hguards.
  rewrite forallb_forall in Hfalls, Hguards. repeat split; [| exact Hphases | |].
  - intros m o Hm%Hfalls Ho. rewrite surely_true in Hm. specialize (Hm o Ho). lia.
  - intros Hi. rewrite moves_above_zero by lia. apply filter_ext_in. intros m Hm%Hguards.
    apply (steady_guard_true _ _ ((i - N) / far_period l)%Z i Hm). repeat split; cbn [first step].
    + apply Z.div_pos; lia.
    + lia.
    + pose proof (Z.div_mod (i - N) (far_period l)). unfold far_phase. lia.
  - intros Hi. apply for_each_passes with (a := i) in Hpasses; [| now apply in_range]. tested Hpasses.
    apply orb_prop in Hpasses as [Hzero%eqb_true | Hbelow%leb_true].
    + apply (secured_zero _ Hwf). lra.
    + apply (secured_le _ (Hknown q i ltac:(lia)) Hbelow).
Qed.

Lemma value_range q i : 0 <= value_at q i <= 1.
Proof.
  destruct (far_checked q i) as (_ & Hpasses & _).
  skip Hpasses.
  first_check Hpasses as Hrange.
  now reflect_tests.
Qed.

Lemma far_moves_pass q i : (N <= i)%Z -> value_at q i == 0
  \/ can G Max (q, i) (fun m => passes (check_far_move q (far_phase i) m)).
Proof.
  intros Hi. destruct (far_checked q i) as (_ & Hpasses & Hmoves & _).
  first_check Hpasses as Hsome.
  skip Hpasses.
  unfold value_at.
  destruct (Qeqb_spec (v q (far_phase i)) 0); [now left | right].
  pose proof (fun m => each_move_passes _ _ m Hpasses) as Hall. unfold can. rewrite (Hmoves Hi).
  cbn [turn counter_game fst].
  destruct (player_of M q) eqn:Howner; cbn [same_player].
  - destruct (far_allowed q (far_phase i)) as [| m rest] eqn:Hallowed; [easy |].
    assert (Hm : In m (m :: rest)) by now left.
    exists m. split; [| auto]. rewrite <- Hallowed in Hm. now apply filter_In in Hm.
  - intros m Hm. apply Hall, filter_In. now rewrite Howner.
Qed.

(** By how much the square of nu rises on average. *)
Let square_gain q p (m : move state) := mean (outcomes m) (fun o => landing v p o * landing v p o) - v q p * v q p.

(** A large multiple of the square makes up for the drift of the moves that are not level. *)
Lemma square_pays : large (fun A => forall q m, In m (rules M q) -> forall p, In p phases ->
  0 < square_gain q p m -> mean (outcomes m) (far_step q p) < A * square_gain q p m).
Proof. apply (for_rules M Hvalid). intros q m _. apply for_list. intros p _. apply if_positive, large_product. Qed.

Lemma potential_floor : large (fun c => forall q p, In p phases -> - z q p <= c).
Proof. apply (for_states M Hvalid). intros q. apply for_list. intros p _. apply large_above. Qed.

(** ** The function to which the progress rule is applied *)

Section Damped.
Variables (A c e : Q).
Hypotheses (HA : 1 <= A) (He : 0 < e).
Hypothesis Hfloor : forall q p, In p phases -> - z q p <= c.
Hypothesis Hpays : forall q m, In m (rules M q) -> forall p, In p phases ->
  0 < square_gain q p m -> mean (outcomes m) (far_step q p) < A * square_gain q p m.

Definition far_Phi q i := inject_Z i + z q (far_phase i) + c + A * (1 - value_at q i * value_at q i).

(** Below the seam it is 0, which is always secured. *)
Definition far_damped (x : state * Z) : Q :=
  if (snd x <? N)%Z then 0 else value_at (fst x) (snd x) - e * far_Phi (fst x) (snd x).

Definition far_rank_at (x : state * Z) : Z := far_rank l (fst x) (far_phase (snd x)).

Notation f := far_damped.

Lemma far_damped_above q i : (N <= i)%Z -> f (q, i) = value_at q i - e * far_Phi q i.
Proof. intros Hi. unfold far_damped. simpl. now destruct (Z.ltb_spec i N); [lia |]. Qed.

Lemma far_damped_below q i : (N <= i)%Z -> f (q, i) <= value_at q i - inject_Z i * e.
Proof.
  intros Hi. rewrite far_damped_above by exact Hi. unfold far_Phi.
  pose proof (Hfloor q _ (phase_listed i)) as Hz. pose proof (value_range q i) as Hrange.
  assert (Hsquare : 0 <= A * (1 - value_at q i * value_at q i)) by (apply Qmult_le_0_compat; nra).
  clear - Hz Hsquare He. nra.
Qed.

Section OneMove.
Variables (q : state) (i : Z) (m : move state).
Hypotheses (Hfar : (N + D <= i)%Z) (Hm : In m (rules M q)).
Notation p := (far_phase i).
Let Hproper := rules_proper Hvalid q m Hm.

(** From above the seam, no outcome lands below it. *)
Lemma far_lands o : possible (outcomes m) o -> next G (q, i) o = (snd o, i + fst o)%Z /\ (N <= i + fst o)%Z.
Proof.
  pose proof far_signs as Hsigns. destruct (far_checked q i) as [Hfall _].
  intros Ho%(Hfall m o Hm). simpl. split; [f_equal |]; lia.
Qed.

Lemma far_change o : possible (outcomes m) o -> f (next G (q, i) o) ==
  (f (q, i) - v q p - e * A * (v q p * v q p))
  + landing v p o - e * far_step q p o + e * A * (landing v p o * landing v p o).
Proof.
  pose proof far_signs as Hsigns. intros [-> Habove]%far_lands. rewrite !far_damped_above by lia.
  unfold far_Phi, far_step, value_at. rewrite !landing_phase, inject_Z_plus. ring.
Qed.

Lemma far_after : after (termination M) f (q, i) m ==
  f (q, i) + (mean (outcomes m) (landing v p) - v q p) + e * (A * square_gain q p m - mean (outcomes m) (far_step q p)).
Proof.
  rewrite after_chances. unfold E, square_gain.
  rewrite (mean_ext _ _ _ far_change), mean_add, mean_sub, mean_add, !mean_scale, mean_const by exact Hproper.
  change (fun a => far_step q p a) with (far_step q p). change (fun a => landing v p a) with (landing v p). ring.
Qed.

(** A level move keeps nu, and does not raise counter + z. Some outcome lowers that sum, or the rank. *)
Lemma far_level_progresses : far_level q p m = true -> mean (outcomes m) (far_step q p) <= 0 ->
  possibly (outcomes m) (far_falls q p) = true -> progresses (termination M) f far_rank_at (q, i) m.
Proof.
  intros Hlevel Hdrift (o & Ho & Hfalls)%possibly_true.
  assert (Hsame : forall o, possible (outcomes m) o -> landing v p o == v q p).
  { intros o' Ho'. apply eqb_true. revert o' Ho'. now apply surely_true. }
  pose proof far_after as Hafter. unfold square_gain in Hafter.
  rewrite (mean_ext _ _ _ Hsame), (mean_ext _ (fun o => _ * _) (fun _ => v q p * v q p)), !mean_const in Hafter
    by (exact Hproper || now intros o' ->%Hsame).
  apply moves_on with o; [nra | exact Ho |]. cbn [arena chances]. right.
  apply orb_prop in Hfalls as [Hstep%ltb_true | Hrank]; [left | right].
  - rewrite (far_change o Ho), (Hsame o Ho). nra.
  - rewrite (proj1 (far_lands o Ho)). rewrite landing_phase in Hrank. unfold far_rank_at. cbn [fst snd]. lia.
Qed.

(** Any other move raises the square of nu, and so f. *)
Lemma far_spread_progresses : far_level q p m = false -> v q p <= mean (outcomes m) (landing v p) ->
  progresses (termination M) f far_rank_at (q, i) m.
Proof.
  intros (o & Ho & Hother%Qeq_bool_neq)%surely_false Hmean.
  pose proof (mean_square _ (landing v p) (v q p) o Hproper Ho Hother) as Hconvex.
  assert (Hgain : 0 < square_gain q p m).
  { pose proof (value_range q i) as Hrange. unfold value_at in Hrange. unfold square_gain. nra. }
  apply gains. rewrite far_after. specialize (Hpays q m Hm p (phase_listed i) Hgain). nra.
Qed.

Lemma far_move_progresses : passes (check_far_move q p m) -> progresses (termination M) f far_rank_at (q, i) m.
Proof.
  unfold check_far_move. destruct (far_level q p m) eqn:Hlevel; intros Hpasses.
  - first_check Hpasses as Hdrift.
    tested Hpasses. apply leb_true in Hdrift. rewrite quick_mean_correct in Hdrift. now apply far_level_progresses.
  - tested Hpasses. apply leb_true in Hpasses. rewrite quick_mean_correct in Hpasses. now apply far_spread_progresses.
Qed.
End OneMove.

Lemma far_damped_secured x : secured (termination M) x (f x).
Proof.
  pose proof far_signs as Hsigns. revert x.
  apply (progress_on_counters M Hvalid _ f far_rank_at Hwf); [apply live_nonnegative | | |].
  - (* Far out, f is negative. *)
    intros eps Heps. apply (weaken (both (high_above N) (high_large _ (large_product 1 e He)))).
    intros i [Hi Hlarge] q. apply (secured_zero _ Hwf).
    pose proof (far_damped_below q i Hi) as Hbelow. pose proof (value_range q i) as Hrange. lra.
  - intros [q i]. cbn [arena chances]. rewrite live_everywhere. unfold far_damped. simpl.
    now destruct (Z.ltb_spec i N); [| lia].
  - intros [q i] _. destruct (Z.ltb_spec i N) as [Hlow%Z.ltb_lt | Hi].
    { left. apply (secured_zero _ Hwf). unfold far_damped. simpl. now rewrite Hlow. }
    assert (Hbelow : f (q, i) <= value_at q i).
    { pose proof (far_damped_below q i Hi) as Hless. pose proof (inject_nonnegative i ltac:(lia)) as Hsign. nra. }
    (* The cited curve covers the seam. *)
    destruct (far_checked q i) as (_ & _ & _ & Hseam). destruct (Z_lt_dec i (N + D)) as [Hnear | Hfar].
    { left. now apply (secured_le _ (Hseam (conj Hi Hnear))). }
    destruct (far_moves_pass q i Hi) as [Hzero | Hcan]; [left; apply (secured_zero _ Hwf); lra | right].
    apply (can_weaken _ Hcan). intros m Hm%move_is_rule; [| lia]. apply far_move_progresses; [lia | exact Hm].
Qed.
End Damped.

Theorem far_secured q i : (N <= i)%Z -> secured (termination M) (q, i) (value_at q i).
Proof.
  intros Hi.
  destruct (some_large _ square_pays) as (A & HA & Hpays).
  destruct (some_large _ potential_floor) as (c & _ & Hfloor).
  apply (secured_limit _ _ _ (far_Phi A c q i)), (weaken (small_below 1 eq_refl)). intros e [He _].
  rewrite <- far_damped_above by exact Hi. now apply far_damped_secured.
Qed.

(** At the counters i, i + e, i + 2 e, ... *)
Definition value_in_steps (q : state) (i e : Z) : Q :=
  if (e mod far_period l =? 0)%Z then value_at q i else fold_right (fun p least => Qmin (v q p) least) 1 phases.

Lemma value_in_steps_below q i e t : value_in_steps q i e <= value_at q (i + e * t).
Proof.
  unfold value_in_steps, value_at. destruct (Z.eqb_spec (e mod far_period l) 0) as [Hdivides | _].
  - apply Z.mod_divide in Hdivides as [n ->]; [| pose proof far_signs; lia]. unfold far_phase.
    replace (i + n * far_period l * t - N)%Z with (i - N + n * t * far_period l)%Z by ring.
    rewrite Zdiv.Z_mod_plus_full. apply Qle_refl.
  - generalize (phase_listed (i + e * t)). induction phases as [| p rest IH]; [easy |]. cbn [fold_right].
    intros [-> | Hrest%IH]; cases_of_extremes; lra.
Qed.
End FarLimit.

Section TerminationFar.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_far_limit (j : json) : result (far_limit state) :=
  lemma_keys ["curve"; "height"; "period"; "values"; "moves"; "potential"; "ranks"] j;;
  let* N := field j "height" (integer_from 1) in
  let* period := optional j "period" (integer_from 1) 1%Z in
  afford ((largest_fall M 1 + period) * size (states M) <=? max_configurations)%Z
         "too many configurations would be checked";;
  let* values := field j "values" (for_every_state S (phased period as_number 0)) in
  let* named := field j "moves"
    (for_side S Max (fun q => phased period (as_action (rules M q)) None) (in_turn 0 None [None])) in
  let* z := sparse_field S j "potential" (phased period as_number 0) (in_turn 0 0 [0]) in
  let* rank := sparse_field S j "ranks" (phased period as_rank 0%Z) (in_turn 0 0%Z [0%Z]) in
  Ok {| seam_start := N; far_period := period; far_value q := turn_at (values q); far_move q := turn_at (named q);
        far_potential q := turn_at (z q); far_rank q := turn_at (rank q) |}.

Definition termination_far (j : json) : result (yield state) :=
  let* l := read_far_limit j in
  let* lemma := field j "curve" (cited S "termination-lower") in
  let* C := verify_termination_lower S lemma in
  let enclose := enclosure C in
  check_far M l (fun x => low (enclose x)) (largest_fall M 1);;
  let from_seam i v := provided (seam_start l <=? i)%Z [Lower (Finite v)] in
  Ok (either (here Termination (fun q i => from_seam i (value_at l q i)))
             (in_steps Termination (fun q i e => from_seam i (value_in_steps l q i e)))).
End TerminationFar.

Theorem termination_far_sound : sound_rule (@termination_far).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as l _.
  take Haccepts as lemma _.
  take Haccepts as C HC.
  first_check Haccepts as Hchecked.
  apply returned in Haccepts as <-.
  assert (Hsecured : forall q i, (seam_start l <= i)%Z -> secured (termination (model_of S)) (q, i) (value_at l q i)).
  { apply (far_secured _ _ _ _ Hvalid Hchecked). intros q i Hi. apply (lower_curve_secured S Hvalid _ _ _ HC). simpl.
    lia. }
  apply either_sound.
  - apply here_sound. intros q i _. apply provided_one. intros Hi. apply termination_at_least, Hsecured; [easy | lia].
  - apply in_steps_sound. intros q i e t Hsigns. apply provided_one. intros Hi. apply termination_at_least; [easy |].
    apply (secured_le _ (Hsecured q (i + e * t)%Z ltac:(nia))), (value_in_steps_below _ _ _ _ Hchecked).
Qed.
