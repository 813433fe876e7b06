(** * The general upper rule for probabilities

    If a side can keep min(U, 1) from rising on average, the run is won with probability at most U. *)

Require Export Progress.

Section Probabilities.
Context {state X : Type} (G : game state X) (won : X -> bool).
Hypothesis Hplayable : playable G.

Definition chances : rewarded state X :=
  {| arena := G; fee _ _ := 0; prize x := if won x then 1 else 0 |}.

Lemma chances_well_formed : well_formed chances.
Proof. split; simpl; [exact Hplayable | easy | intros x; now destruct (won x)]. Qed.

Lemma after_chances f x m : after chances f x m == E G f x m.
Proof. apply Qplus_0_l. Qed.

Lemma chances_sound x v : secured chances x v -> at_least (probability G won x) v.
Proof. apply (secured_sound chances chances_well_formed). Qed.

(** The value at x is positive. *)
Definition hopeful (x : X) := small (secured chances x).

Lemma hopeful_won x : live G x = false -> won x = true -> hopeful x.
Proof.
  intros Hended Hwon. apply (weaken (small_below 1 eq_refl)). intros v [_ Hv].
  apply secured_ended; [exact Hended |]. simpl. now rewrite Hwon.
Qed.

(** An outcome with the probability p and a value of at least v secures p * v. *)
Lemma hopeful_step x : live G x = true ->
  can G Max x (fun m => exists o, possible (outcomes m) o /\ hopeful (next G x o)) -> hopeful x.
Proof.
  intros Hlive Hcan. pose proof chances_well_formed as Hwf.
  assert (Hsmall : small (fun v => can G Max x (fun m => yields chances x m (fun _ => 0) v))).
  { apply (can_filter G (F := small)), (can_weaken G Hcan).
    intros m Hm (o & [p Ho] & (v & Hv & Hsecured)%some_small).
    pose proof (proj1 (move_proper G Hplayable Hlive Hm) p o Ho) as Hp.
    exists (p * v). split; [nra |]. intros e _ He.
    right. exists p, o, v. repeat split; [exact Ho | |].
    - apply (secured_le _ Hsecured). lra.
    - rewrite after_chances. unfold E. rewrite mean_zero. lra. }
  apply (weaken Hsmall). intros v. apply (secured_step _ Hwf); [exact Hlive |].
  intros y. now apply secured_zero.
Qed.

Definition held_at (side : player) (U : X -> Q) (x : X) :=
  0 <= U x /\ (1 <= U x \/ if live G x then can G side x (fun m => E G U x m <= U x) else won x = false).

Definition invariant (side : player) (U : X -> Q) := forall x, held_at side U x.

(** The condition at x survives if U is lowered elsewhere. *)
Lemma held_at_lower side U U' x : (forall y, U' y <= U y) -> U' x == U x -> held_at side U x -> held_at side U' x.
Proof.
  intros Hle Hsame [Hsign Hstep]. split; [lra |].
  destruct Hstep as [Hone | Hstep]; [left; lra | right].
  destruct (live G x) eqn:Hlive; [| exact Hstep].
  apply (can_weaken G Hstep). intros m Hm Hmean. rewrite Hsame.
  eapply Qle_trans; [| exact Hmean].
  apply mean_le; eauto using move_proper.
Qed.

(** So the least of two functions is an invariant, if each meets the condition where it is the least. *)
Lemma invariant_min side U W : invariant side U -> (forall x, W x < U x -> held_at side W x) ->
  invariant side (fun x => Qmin (U x) (W x)).
Proof.
  intros HU HW x. destruct (Qlt_le_dec (W x) (U x)) as [Hless | Hmore].
  - apply (held_at_lower side W); [intros y; apply Q.le_min_r | apply Q.min_r; lra | now apply HW].
  - apply (held_at_lower side U); [intros y; apply Q.le_min_l | now apply Q.min_l | apply HU].
Qed.

Lemma invariant_one side : invariant side (fun _ => 1).
Proof. intros x. split; [| left]; lra. Qed.

Definition capped (U : X -> Q) x := Qmin (U x) 1.

Lemma capped_range side U x : invariant side U -> 0 <= capped U x <= 1.
Proof.
  intros HU. destruct (HU x) as [Hsign _]. unfold capped.
  cases_of_extremes; lra.
Qed.

Lemma capped_ended side U x : invariant side U -> live G x = false -> prize chances x <= capped U x.
Proof.
  intros HU Hended. destruct (HU x) as [Hsign Hstep]. rewrite Hended in Hstep.
  unfold capped. simpl.
  destruct Hstep as [Hone | ->]; [destruct (won x) |]; cases_of_extremes; lra.
Qed.

Lemma capped_step side U x : invariant side U -> live G x = true ->
  can G side x (fun m => E G (capped U) x m <= capped U x).
Proof.
  intros HU Hlive. destruct (HU x) as [_ Hstep]. rewrite Hlive in Hstep.
  assert (Hone : forall m, In m (moves G x) -> E G (capped U) x m <= 1).
  { intros m Hm. apply mean_at_most; [eauto using move_proper | intros; apply Q.le_min_r]. }
  destruct Hstep as [Hsaturated | Hcan].
  - apply can_all; auto. intros m Hm. specialize (Hone m Hm).
    apply Q.min_glb; lra.
  - apply (can_weaken G Hcan). intros m Hm Hmean. apply Q.min_glb; [| auto].
    eapply Qle_trans; [| exact Hmean].
    apply mean_le; [eauto using move_proper | intros; apply Q.le_min_l].
Qed.

(** Min plays any move that keeps min(U, 1) from rising. *)
Theorem upper_rule U x v : invariant Min U -> U x <= v -> at_most (probability G won x) v.
Proof.
  intros HU Hv eps Heps.
  set (good (_ : @history state X) y m := Qleb (E G (capped U) y m) (capped U y)).
  exists (keep_to G good). split; [now apply keep_to_legal |].
  apply always. intros n smax Hsmax.
  apply Qle_trans with (capped U x); [| unfold capped; cases_of_extremes; lra].
  apply (guarantee G Hplayable Min good _ (fun _ _ _ => True) (fun _ _ => capped U)); auto; simpl.
  - intros _ _ y _. now apply (capped_ended Min).
  - intros _ y _ _. now apply (capped_range Min).
  - intros _ h y _ Hlive. apply (can_weaken G (capped_step Min U y HU Hlive)). intros m _.
    apply leb_true.
  - intros _ h y m _ _ _ Hgood. apply leb_true in Hgood. split; [easy | lra].
Qed.
End Probabilities.
