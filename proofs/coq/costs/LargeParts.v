(** * The large part of a tame curve, and its flattening

    The large part is f where |f| > R, and 0 elsewhere. It is a function of f, and is 0 at the low
    counters. So a move that keeps f is idle for it, at all levels. *)

Require Export Tameness FlatFrames.

Definition large_part (R v : Q) : Q := if (- R <=? v) && (v <=? R) then 0 else v.

Lemma large_part_cases R v : - R <= v <= R /\ large_part R v = 0 \/ (v < - R \/ R < v) /\ large_part R v = v.
Proof. unfold large_part. destruct (Qleb_spec (- R) v), (Qleb_spec v R); auto. Qed.

Lemma large_part_small R v : - R <= v <= R -> large_part R v == 0.
Proof. destruct (large_part_cases R v) as [[Hv ->] | [Hv ->]]; lra. Qed.

Lemma large_part_large R v : v < - R \/ R < v -> large_part R v == v.
Proof. destruct (large_part_cases R v) as [[Hv ->] | [Hv ->]]; lra. Qed.

Lemma large_part_close R v : 0 <= R -> - R <= large_part R v - v <= R.
Proof. destruct (large_part_cases R v) as [[Hv ->] | [Hv ->]]; lra. Qed.

Lemma large_part_same R v w : v == w -> large_part R v == large_part R w.
Proof. destruct (large_part_cases R v) as [[Hv ->] | [Hv ->]], (large_part_cases R w) as [[Hw ->] | [Hw ->]]; lra. Qed.

(** A polynomial is in the end always small, or always large. *)
Lemma large_part_degree R k s : degree_below k s -> degree_below k (fun t => large_part R (s t)).
Proof.
  intros Hdegree. assert (Hs : is_polynomial s) by now exists k.
  assert (Hopposite : is_polynomial (fun t => - s t)) by (apply (polynomial_linear (-2) s s); auto; intros; ring).
  assert (Hcases : high (fun t => - R <= s t <= R) \/ high (fun t => s t < - R \/ R < s t)).
  { destruct (polynomial_sides s R Hs) as [Hbelow | Hlarge]; [| right; apply (weaken Hlarge); auto].
    destruct (polynomial_sides _ R Hopposite) as [Habove | Hlarge].
    - left. apply (weaken (both Hbelow Habove)). intros t Ht. lra.
    - right. apply (weaken Hlarge). intros t Ht. lra. }
  destruct Hcases as [Hsmall | Hlarge].
  - apply (degree_in_the_end _ _ _ (degree_zero k)), (weaken Hsmall). intros t Ht. now rewrite large_part_small.
  - apply (degree_in_the_end _ _ _ Hdegree), (weaken Hlarge). intros t Ht. now rewrite large_part_large.
Qed.

Section LargeParts.
Context {state : Type} (M : model state) (F : frame state) (f : quantity F) (k : nat).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hended : forall x, live G x = false -> amount f x == 0.
Hypothesis Hdegree : forall y, In y (places M F) -> is_far F y = true -> degree_below (2 + k) (upwards l (amount f) y).
Let Hsizes := frame_sizes F.

(** R bounds |f| at and below the places and their outcomes. *)
Definition bounds_low (R : Q) := forall y m, In y (places M F) -> In m (moves G y) ->
  forall o, possible (outcomes m) o -> forall x, (snd x <= Z.max (snd y) (snd y + fst o))%Z -> - R <= amount f x <= R.

Lemma some_low_bound : exists R, 0 <= R /\ bounds_low R.
Proof.
  destruct (some_high _ (for_place_moves M F _ (fun y m _ _ =>
    for_lottery (outcomes m) _ (fun o _ => high_above (Z.max (snd y) (snd y + fst o) + 1))))) as (top & _ & Htop).
  destruct (bounded_low M F Hvalid (amount f) top Hended) as (R & HR & Hsmall). exists R. split; [lra |].
  intros y m Hplace Hmove o Ho%(Htop y m Hplace Hmove) x Hx. apply Hsmall. lia.
Qed.

Section OneMove.
Variables (R : Q) (y : X) (m : move state).
Hypothesis Hlow : bounds_low R.
Hypothesis Hplace : In y (places M F).
Hypothesis Hfar : is_far F y = true.
Hypothesis Hmove : In m (moves G y).
Let u x := large_part R (amount f x).
Let Hproper := place_proper M F Hvalid y m Hplace Hmove.
Let Hadded v t := added_is_change M F Hvalid Hframe v y m t Hplace Hfar Hmove.

Lemma keeping_is_idle : keeps_same M F f y m = true -> forall t, added l u y (outcomes m) t == 0.
Proof.
  intros Hkeeps t. destruct (Z_le_dec 0 t) as [Ht | Ht].
  - rewrite (Hadded u t Ht). unfold E, u.
    rewrite (mean_ext _ _ _ (fun o Ho => large_part_same R _ _ (keeps_same_true M F f y m o t Hfar Hkeeps Ho Ht))).
    rewrite (mean_const _ _ Hproper). ring.
  - unfold added. rewrite <- (mean_const _ (upwards l u y t) Hproper), <- mean_sub, (mean_ext _ _ (fun _ => 0));
      [apply mean_zero |].
    intros o Ho. unfold upwards, u. rewrite !large_part_small; [ring | ..];
      apply (Hlow y m Hplace Hmove o Ho); simpl; nia.
Qed.

Lemma same_change : loses_nothing M F f k y m = true ->
  high (fun t => change M F u (raised l y t) m == change M F (amount f) (raised l y t) m).
Proof.
  intros [Hkeeps | [[Hhere Hthere]%andb_prop _]%andb_prop]%orb_prop; unfold change.
  - exists 0%Z. intros t Ht. rewrite <- (Hadded u t Ht), (keeping_is_idle Hkeeps). unfold E.
    rewrite (mean_ext _ _ _ (fun o Ho => keeps_same_true M F f y m o t Hfar Hkeeps Ho Ht)), (mean_const _ _ Hproper).
    ring.
  - rewrite surely_true in Hthere.
    apply (weaken (both (is_steep_true M F y _ R Hfar Hhere)
                        (for_lottery (outcomes m) _ (fun o Ho => is_steep_true M F y _ R Hfar (Hthere o Ho))))).
    cbv zeta. cbn [meaning mean]. intros t [Hsource Htargets]. unfold E, u. rewrite (large_part_large _ _ Hsource).
    apply Qplus_inj_r, mean_ext. intros o Ho%Htargets. apply large_part_large. lra.
Qed.

Lemma idle_or_pushing : loses_nothing M F f k y m = true ->
  (forall t, added l u y (outcomes m) t == 0) \/ grows k (added l u y (outcomes m)).
Proof.
  intros Hkind. pose proof (same_change Hkind) as Hsame_change.
  apply orb_prop in Hkind as [Hkeeps | [_ Hpushes]%andb_prop]; [left; now apply keeping_is_idle | right].
  destruct (exact_test_true M F _ _ _ Hfar Hpushes) as (p & [Hrising Horder%Nat.leb_le]%andb_prop & Hp).
  assert (Hsample : high (fun t => sample l p t == added l u y (outcomes m) t)).
  { apply (weaken (both (high_above 0) Hsame_change)). intros t [Ht Hsame].
    now rewrite (Hadded u t Ht), <- (Hp t Ht), meaning_change. }
  apply (stays_positive_le _ _ (rising_grows l ltac:(lia) p k Hrising Horder)).
  apply (weaken (delta_in_the_end k _ _ Hsample)). intros t ->. apply Qle_refl.
Qed.
End OneMove.

(** f - v is bounded above. A move changes it nearly as it changes f, or does not lower it much. *)
Record trimmed (loss : Q) (start height : Z) (v : X -> Q) : Prop := {
  trimmed_below : starts_at height v;
  trimmed_bounded : exists B, forall x, amount f x - v x <= B;
  trimmed_loss : forall x m, live G x = true -> In m (moves G x) ->
    change M F v x m <= Qmax 0 (change M F (amount f) x m) + loss;
  trimmed_exactly : forall x m, picked M F (loses_nothing M F f k) x m -> (start <= snd x)%Z ->
    change M F v x m <= Qmax 0 (change M F (amount f) x m) }.

Theorem trimming : exists loss start, forall height, exists v, trimmed loss start height v.
Proof.
  destruct some_low_bound as (R & HR & Hlow). set (u x := large_part R (amount f x)).
  assert (Hfar_out : far_out M F (loses_nothing M F f k) (fun x m => change M F u x m == change M F (amount f) x m)).
  { apply far_out_places. intros y m Hplace Hmove Hkind Hfar. now apply same_change. }
  destruct (some_high _ Hfar_out) as (start & _ & Hsame_change). exists (2 * R + 1), start. intros height.
  destruct (flattening M F Hvalid Hframe k u (loses_nothing M F f k)) with (height := height) (eps := 1)
    as (v & [Hbelow [B Hbounded] _ Hsmall_loss Hno_loss]).
  { intros x Hx%Hended. apply large_part_small. lra. }
  { intros y Hplace Hfar. now apply (large_part_degree R _ (upwards l (amount f) y)), Hdegree. }
  { intros y m Hplace Hfar Hmove. now apply idle_or_pushing. }
  { reflexivity. }
  assert (Hclose : forall x, - R <= u x - amount f x <= R) by (intros x; now apply large_part_close).
  exists v. split.
  - exact Hbelow.
  - exists (B + R). intros x. specialize (Hbounded x). specialize (Hclose x). lra.
  - intros x m Hlive Hmove.
    pose proof (mean_at_most _ _ _ (outcomes_proper M F Hvalid x m Hlive Hmove) (fun o _ => proj2 (Hclose (next G x o))))
      as Hthere.
    rewrite mean_sub in Hthere. specialize (Hclose x). generalize (Hsmall_loss x m Hlive Hmove).
    unfold change, E. cases_of_extremes; lra.
  - intros x m Hpicked Hx. rewrite <- (Hsame_change x m Hpicked Hx). now apply Hno_loss.
Qed.
End LargeParts.
