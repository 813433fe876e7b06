(** * From tests at the places to statements about all configurations

    A rule picks some moves at the places, and tests them. [picked] names the moves that they stand
    for. There are finitely many places, so one constant serves all these moves: a margin, a bound, or
    a counter from which on something holds. *)

Require Export CostCurves.

Section Places.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Let Hsizes := frame_sizes F.

Inductive picked (picks : X -> move state -> bool) (x : X) (m : move state) : Prop :=
| picked_at y (Hplace : In y (places M F)) (Hcovers : covers F y x) (Hmove : In m (moves G y))
    (Hpicks : picks y m = true).

Lemma picked_is_move picks x m : picked picks x m -> live G x = true /\ In m (moves G x).
Proof.
  intros [y Hplace Hcovers Hmove _].
  destruct (same_moves M F Hvalid Hframe y x Hplace Hcovers) as (Hlive & -> & _). now split.
Qed.

Lemma outcomes_proper x m : live G x = true -> In m (moves G x) -> proper (outcomes m).
Proof. apply (move_proper G (counter_game_playable M Hvalid _)). Qed.

Lemma place_proper y m : In y (places M F) -> In m (moves G y) -> proper (outcomes m).
Proof. intros [Hlive _]%(in_places M F Hvalid). now apply outcomes_proper. Qed.

Lemma picked_proper picks x m : picked picks x m -> proper (outcomes m).
Proof. intros [Hlive Hmove]%picked_is_move. now apply (outcomes_proper x). Qed.

Lemma same_allowed y x m : In y (places M F) -> covers F y x -> is_allowed M F y m = is_allowed M F x m.
Proof. intros Hplace Hcovers. symmetry. now apply (same_moves M F Hvalid Hframe y x). Qed.

(** A move is picked if every place that may stand for it picks it. *)
Lemma picked_by picks x m : live G x = true -> In m (moves G x) ->
  (forall y, In y (places M F) -> covers F y x -> In m (moves G y) -> picks y m = true) -> picked picks x m.
Proof.
  intros Hlive Hmove Hpicks.
  destruct (place_of M F Hvalid Hframe x m Hlive Hmove) as (y & Hplace & Hcovers & Hmove' & _).
  apply (picked_at picks x m y); auto.
Qed.

(** The curve is finite before and after the move. *)
Definition finite_move (C : cost_curve state) (x : X) (m : move state) : bool :=
  finite_at M F C x && surely (outcomes m) (fun o => finite_at M F C (next G x o)).

Lemma finite_move_true C x m : finite_move C x m = true <->
  finite_at M F C x = true /\ forall o, possible (outcomes m) o -> finite_at M F C (next G x o) = true.
Proof. unfold finite_move. now rewrite andb_true_iff, surely_true. Qed.

Lemma same_finite C y x : covers F y x -> finite_at M F C x = finite_at M F C y.
Proof. intros Hcovers. unfold finite_at. now rewrite (same_entry M F C y x Hcovers). Qed.

(** The curve claims nothing for the side. *)
Definition void_at (C : cost_curve state) (x : X) : bool :=
  match entry_at M F C x, frame_side F with MinusInfinity, Max | Infinity, Min => true | _, _ => false end.

Lemma same_void C y x : covers F y x -> void_at C x = void_at C y.
Proof. intros Hcovers. unfold void_at. now rewrite (same_entry M F C y x Hcovers). Qed.

Lemma same_finite_after C y x m o : In y (places M F) -> covers F y x -> In m (moves G y) ->
  possible (outcomes m) o -> finite_at M F C (next G x o) = finite_at M F C (next G y o).
Proof.
  intros Hplace Hcovers Hmove Ho. unfold finite_at.
  now rewrite (same_entry_after M F Hvalid Hframe C y x m o Hplace Hcovers Hmove Ho).
Qed.

Lemma same_finite_move C y x m : In y (places M F) -> covers F y x -> In m (moves G y) ->
  finite_move C x m = true -> finite_move C y m = true.
Proof.
  intros Hplace Hcovers Hmove [Hhere Hthere]%finite_move_true. apply finite_move_true. split.
  - now rewrite <- (same_finite C y x).
  - intros o Ho. rewrite <- (same_finite_after C y x m o); auto.
Qed.

Lemma infinite_is_live C x : finite_at M F C x = false -> live G x = true.
Proof.
  unfold finite_at. destruct (live G x) eqn:Hlive; [easy |]. now rewrite (proj1 (curve_ended M F C x Hlive)).
Qed.

Lemma zero_when_ended C x : live G x = false -> amount (of_curve M F C) x == 0.
Proof. apply curve_ended. Qed.

(** What the side gains from the cost of a move and from the change of u. *)
Definition with_cost (u : quantity F) (m : move state) :
  expression F := Scale (sense (frame_side F)) (Sum (Polynomial (cost m)) (Change u m)).

Lemma meaning_with_cost u m x :
  meaning M F (with_cost u m) x == sense (frame_side F) * price G x m + E G
    (fun y => sense (frame_side F) * amount u y) x m - sense (frame_side F) * amount u x.
Proof. unfold price, E. cbn [with_cost Change meaning counter counter_game]. rewrite mean_scale. ring. Qed.

(** ** One constant for all moves *)

Section AnyFilter.
Context {T : Type} {Fl : (T -> Prop) -> Prop} {HF : Filter Fl}.

Lemma for_picked picks (P : X -> move state -> T -> Prop) :
  (forall y m, In y (places M F) -> In m (moves G y) -> picks y m = true ->
     Fl (fun t => forall x, covers F y x -> P x m t)) ->
  Fl (fun t => forall x m, picked picks x m -> P x m t).
Proof.
  intros Heach.
  assert (Hall : Fl (fun t => forall y m, In y (places M F) -> In m (moves G y) ->
                                picks y m = true -> forall x, covers F y x -> P x m t)).
  { apply (for_place_moves M F). intros y m Hplace Hmove. destruct (picks y m) eqn:Hpicks.
    - apply (weaken (Heach y m Hplace Hmove Hpicks)). auto.
    - now apply always. }
  apply (weaken Hall). intros t Hholds x m [y Hplace Hcovers Hmove Hpicks]. now apply (Hholds y).
Qed.

Lemma for_moves (P : move state -> T -> Prop) :
  (forall m, Fl (P m)) -> Fl (fun t => forall x m, live G x = true -> In m (moves G x) -> P m t).
Proof.
  intros Heach. apply (weaken (for_place_moves M F (fun _ => P) (fun _ m _ _ => Heach m))).
  intros t Hall x m Hlive Hmove.
  destruct (place_of M F Hvalid Hframe x m Hlive Hmove) as (y & Hplace & _ & Hmove' & _). now apply (Hall y).
Qed.
End AnyFilter.

Lemma longest_jump : exists K, (1 <= K)%Z /\ forall x m o, live G x = true -> In m (moves G x) ->
  possible (outcomes m) o -> (snd x - K <= snd (next G x o) <= snd x + K)%Z.
Proof.
  destruct (some_high _ (for_moves _ (fun m => for_lottery (outcomes m) _ (fun o _ => high_above (Z.abs (fst o))))))
    as (K & HK & Hjumps).
  exists K. split; [exact HK |]. intros x m o Hlive Hmove Ho.
  specialize (Hjumps x m Hlive Hmove o Ho). apply live_nonnegative in Hlive. simpl. lia.
Qed.

(** Some outcome of the move has less of f. *)
Definition may_drop (f : quantity F) (y : X) (m : move state) : bool :=
  possibly (outcomes m) (fun o => margin_at M F y (Drop f o)).

Lemma least_drop f : exists eta, 0 < eta /\ forall x m, picked (may_drop f) x m ->
  exists o, possible (outcomes m) o /\ amount f (next G x o) + eta <= amount f x.
Proof.
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ =>
    for_lottery (outcomes m) _ (fun o _ => margin_at_true M F y (Drop f o))))) as (eta & Heta & Hmargins).
  exists eta. split; [exact Heta |]. intros x m [y Hplace Hcovers Hmove (o & Ho & Hmargin)%possibly_true].
  exists o. split; [exact Ho |]. specialize (Hmargins y m Hplace Hmove o Ho Hmargin x Hcovers).
  rewrite meaning_drop in Hmargins. lra.
Qed.

(** ** Far out *)

Lemma covers_far_out y x : covers F y x -> is_far F x = true ->
  is_far F y = true /\ exists t, (0 <= t)%Z /\ x = raised l y t.
Proof. intros [[_ Hnear] | Hfar]%covers_cases Hx; [unfold is_far in Hx; lia | exact Hfar]. Qed.

(** P holds at the configurations that y stands for, from some counter on. *)
Definition far_above (y : X) (P : X -> Prop) := high (fun n => forall x, covers F y x -> (n <= snd x)%Z -> P x).

Lemma far_above_place y (P : X -> Prop) : (is_far F y = true -> high (fun t => P (raised l y t))) -> far_above y P.
Proof.
  intros Hhigh. destruct (is_far F y) eqn:Hfar.
  - destruct (Hhigh eq_refl) as [t0 HP].
    exists (Z.max (frame_height F + frame_fall F) (snd y + l * t0)). intros n Hn x Hcovers Hx.
    destruct (covers_far_out y x Hcovers) as (_ & t & _ & ->); [unfold is_far; lia |].
    apply HP. simpl in Hx. nia.
  - exists (frame_height F + frame_fall F)%Z. intros n Hn x Hcovers Hx.
    destruct (covers_far_out y x Hcovers) as [Hy _]; [unfold is_far; lia | congruence].
Qed.

Lemma everywhere_far (P : X -> Prop) :
  (forall y, In y (places M F) -> is_far F y = true -> high (fun t => P (raised l y t))) ->
  high (fun n => forall x, (n <= snd x)%Z -> P x).
Proof.
  intros Heach.
  apply (weaken (both (high_above 1)
    (for_list (places M F) _ (fun y Hplace => far_above_place y P (Heach y Hplace))))).
  intros n [Hn Hall] [q i] Hi.
  destruct (covered M F Hvalid Hframe (q, i)) as (y & Hplace & Hcovers); [apply live_above_zero; simpl in Hi; lia |].
  now apply (Hall y).
Qed.

(** P holds of the picked moves, from some counter on. *)
Definition far_out picks (P : X -> move state -> Prop) :=
  high (fun n => forall x m, picked picks x m -> (n <= snd x)%Z -> P x m).

Lemma far_out_places picks (P : X -> move state -> Prop) :
  (forall y m, In y (places M F) -> In m (moves G y) -> picks y m = true -> is_far F y = true ->
     high (fun t => P (raised l y t) m)) ->
  far_out picks P.
Proof.
  intros Heach. apply for_picked. intros y m Hplace Hmove Hpicks.
  apply (far_above_place y (fun x => P x m)). now apply Heach.
Qed.

(** An expression whose polynomial part is bounded below is bounded below. *)
Lemma bounded_below_at y e : far_test M F y e bounded_below = true ->
  large (fun K => forall x, covers F y x -> - K <= meaning M F e x).
Proof.
  intros Htest.
  assert (Hbounded : large (fun K => forall x, covers F y x -> - meaning M F e x <= K)).
  { apply bounded_at_place. intros Hfar.
    destruct (far_test_true M F y e _ Hfar Htest) as (p & Hp & Hclose).
    destruct (bounded_below_true l ltac:(lia) p Hp) as [B HB].
    exists (1 - B). apply (weaken (both HB (Hclose 1 eq_refl))). unfold upwards. intros t [Hleast Hnear]. lra. }
  apply (weaken Hbounded). intros K HK x Hcovers. specialize (HK x Hcovers). lra.
Qed.

Lemma bounded_where (claimed : X -> bool) e : (forall y x, covers F y x -> claimed x = claimed y) ->
  (forall x, live G x = false -> meaning M F e x == 0) ->
  (forall y, In y (places M F) -> claimed y = true -> far_test M F y e bounded_below = true) ->
  exists B, forall x, claimed x = true -> - B <= meaning M F e x.
Proof.
  intros Hsame Hended Htest.
  assert (Hlarge : large (fun B => forall y, In y (places M F) ->
                            claimed y = true -> forall x, covers F y x -> - B <= meaning M F e x)).
  { apply for_list. intros y Hplace. destruct (claimed y) eqn:Hclaimed; [| now apply always].
    apply (weaken (bounded_below_at y e (Htest y Hplace Hclaimed))). auto. }
  destruct (some_large _ Hlarge) as (B & HB & Hbound). exists B. intros x Hclaimed. destruct (live G x) eqn:Hlive.
  - destruct (covered M F Hvalid Hframe x Hlive) as (y & Hplace & Hcovers).
    rewrite (Hsame y x Hcovers) in Hclaimed. now apply (Hbound y).
  - rewrite (Hended x Hlive). lra.
Qed.

Lemma bounded_on_picked picks (exempt : move state -> bool) (e : move state -> expression F) :
  (forall y m, In y (places M F) -> In m (moves G y) -> picks y m = true ->
    exempt m || far_test M F y (e m) bounded_below = true) ->
  exists K, 1 <= K /\ forall x m, picked picks x m -> exempt m = false -> - K <= meaning M F (e m) x.
Proof.
  intros Htests. apply some_large, for_picked. intros y m Hplace Hmove Hpicks.
  specialize (Htests y m Hplace Hmove Hpicks). destruct (exempt m); [now apply always |].
  apply (weaken (bounded_below_at y _ Htests)). auto.
Qed.

(** The polynomial part of r is 0, or that of e is rising and has a greater degree. *)
Definition outgrows (y : X) (e r : expression F) : bool :=
  far_test M F y e (fun p => far_test M F y r (fun p' =>
    (true_length p' =? 0)%nat || rising p && (true_length p' <? true_length p)%nat)).

(** Far out, each multiple of r is nearly 0, or nearly below e. *)
Lemma outgrows_true y e r a eps : is_far F y = true -> 0 <= a -> 0 < eps ->
  outgrows y e r = true ->
  high (fun t => let x := raised l y t in a * meaning M F r x <= eps + Qmax 0 (meaning M F e x)).
Proof.
  intros Hfar Ha Heps Htest. destruct (far_test_true M F _ _ _ Hfar Htest) as (p & Hinner & He).
  destruct (far_test_true M F _ _ _ Hfar Hinner) as (p' & Houtgrows & Hr).
  assert (Hparts : high (fun t => a * sample l p' t <= Qmax 0 (sample l p t))).
  { apply orb_prop in Houtgrows as [Hzero%Nat.eqb_eq | [Hrising Hlower%Nat.ltb_lt]%andb_prop].
    - apply (weaken (sample_zero l ltac:(lia) p' Hzero)). intros t ->. cases_of_extremes; lra.
    - apply (weaken (higher_degree_wins l ltac:(lia) p p' a Hrising Hlower)). intros t Ht. cases_of_extremes; lra. }
  destruct (some_small _ (small_product (a + 1) eps Heps)) as (d & Hd & Hlittle).
  apply (weaken (both Hparts (both (He d Hd) (Hr d Hd)))). unfold upwards. intros t (Hle & Hnear_e & [_ Hnear_r]).
  apply (scale_le a) in Hnear_r; [| lra]. revert Hle. cbv zeta. cases_of_extremes; lra.
Qed.

Lemma low_is_listed x height : live G x = true -> (snd x < height)%Z -> In x (list_prod (states M) (range 0 height)).
Proof.
  intros Hsign%live_nonnegative Hlow. destruct x as [q i].
  apply in_prod; [apply Hvalid | apply in_range; simpl in *; lia].
Qed.

(** Any function that is 0 where the run has ended is bounded below each height. *)
Lemma bounded_low (f : X -> Q) height : (forall x, live G x = false -> f x == 0) ->
  exists B, 1 <= B /\ forall x, (snd x < height)%Z -> - B <= f x <= B.
Proof.
  intros Hended.
  destruct (bounded (list_prod (states M) (range 0 height)) (fun x => Qmax (f x) (- f x))) as (B & HB & Hbound).
  exists B. split; [exact HB |]. intros [q i] Hlow. destruct (Z_lt_dec i 0) as [Hnegative | Hsign].
  - rewrite Hended by (simpl; lia). lra.
  - assert (Hlisted : In (q, i) (list_prod (states M) (range 0 height))).
    { apply in_prod; [apply Hvalid | apply in_range; simpl in Hlow; lia]. }
    apply Hbound, Q.max_lub_iff in Hlisted. lra.
Qed.
End Places.
