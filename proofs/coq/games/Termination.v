(** * The game of termination, and how its value depends on the counter (Lemma 1) *)

Require Export Models.

Notation ruin_game M := (counter_game M everywhere).
Notation termination M := (chances (ruin_game M) everywhere).

Section Termination.
Context {state : Type} (M : model state).
Hypothesis Hvalid : valid M.
Notation G := (ruin_game M).

Lemma termination_well_formed : well_formed (termination M).
Proof. now apply chances_well_formed, counter_game_playable. Qed.

Lemma ended_at_zero q i : (i <= 0)%Z -> live G (q, i) = false.
Proof. rewrite live_everywhere. simpl. lia. Qed.

Lemma live_is_positive q i : live G (q, i) = true -> (0 < i)%Z.
Proof. rewrite live_everywhere. simpl. lia. Qed.

Lemma secured_at_zero q i v : (i <= 0)%Z -> v <= 1 -> secured (termination M) (q, i) v.
Proof. intros Hi Hv. apply secured_ended; [now apply ended_at_zero | exact Hv]. Qed.

Lemma termination_at_least q i v : secured (termination M) (q, i) v -> at_least (value_of M Termination q i) v.
Proof. now apply chances_sound, counter_game_playable. Qed.

Lemma termination_at_most U q i v : invariant G everywhere Min U -> U (q, i) <= v ->
  at_most (value_of M Termination q i) v.
Proof. now apply upper_rule, counter_game_playable. Qed.

Lemma V_at_most_one n : forall x, V (termination M) n x <= 1.
Proof.
  induction n as [| n IH]; intros x; cbn [V arena chances]; destruct (live G x) eqn:Hlive; try easy.
  destruct (counter_game_playable M Hvalid _ x Hlive) as [Hsome Hproper].
  destruct (best_spec (turn G x) (after (termination M) (V (termination M) n) x) _ Hsome) as [(m & Hm & ->) _].
  rewrite after_chances. apply mean_at_most; auto.
Qed.

Hypothesis Hunguarded : has_guards M = false.

Lemma can_at_any_counter side q i j P : (0 < i)%Z -> (0 < j)%Z -> can G side (q, i) P -> can G side (q, j) P.
Proof. intros Hi Hj. unfold can. now rewrite !moves_above_zero, !all_available. Qed.

Lemma V_lower_counter n : forall q i j, (i <= j)%Z -> V (termination M) n (q, j) <= V (termination M) n (q, i).
Proof.
  induction n as [| n IH]; intros q i j Hij; destruct (Z_le_dec i 0) as [Hended | Hi].
  1, 3: rewrite (V_ended _ _ (q, i)) by (now apply ended_at_zero); apply V_at_most_one.
  - cbn [V arena chances]. now rewrite !live_above_zero by lia.
  - (* What Max can ensure at j he can ensure at i, and each outcome is at least as good. *)
    assert (Hlive : forall k, (0 < k)%Z -> live G (q, k) = true) by apply live_above_zero.
    pose proof (proj2 (V_step _ termination_well_formed n (q, j) _ (Hlive j ltac:(lia))) (Qle_refl _)) as Hcan.
    apply (can_at_any_counter _ _ _ i) in Hcan; [| lia ..].
    apply (V_step _ termination_well_formed); [apply Hlive; lia |].
    apply (can_weaken _ Hcan). intros m Hm Hle.
    apply (Qle_trans _ _ _ Hle), Qplus_le_r, mean_le.
    + apply move_is_rule in Hm; [| lia]. apply (rules_proper Hvalid q m Hm).
    + intros o _. apply IH. simpl. lia.
Qed.

Theorem secured_lower_counter q i j v : (i <= j)%Z -> secured (termination M) (q, j) v ->
  secured (termination M) (q, i) v.
Proof.
  intros Hij Hv eps Heps. apply (weaken (Hv eps Heps)). intros n Hn.
  apply (Qle_trans _ _ _ Hn), V_lower_counter, Hij.
Qed.

(** From a higher counter, Min plays as if it were the lower one. *)
Theorem at_most_higher_counter U q i j v : invariant G everywhere Min U -> (0 <= i <= j)%Z -> U (q, i) <= v ->
  at_most (value_of M Termination q j) v.
Proof.
  intros HU Hij Hv. set (d := (j - i)%Z).
  apply (termination_at_most (fun x => U (fst x, Z.max 0 (snd x - d)))).
  2: { simpl. now replace (Z.max 0 (j - d)) with i by lia. }
  intros [r k]. unfold held_at. cbn [fst snd].
  destruct (HU (r, Z.max 0 (k - d))) as [Hsign Hstep].
  split; [exact Hsign |].
  destruct Hstep as [Hone | Hstep]; [now left | right].
  destruct (live G (r, Z.max 0 (k - d))) eqn:Hlive; [| easy].
  apply live_is_positive in Hlive. rewrite live_above_zero by lia.
  apply (can_at_any_counter _ _ _ k) in Hstep; try lia. apply (can_weaken _ Hstep).
  intros m _.
  apply Qle_trans, Qle_lteq. right. apply mean_ext. intros o _. simpl.
  now replace (Z.max 0 (Z.max 0 (k + fst o) - d)) with (Z.max 0 (Z.max 0 (k - d) + fst o)) by lia.
Qed.
End Termination.
