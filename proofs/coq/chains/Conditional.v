(** * The cost of the descents that end in given states, and its upper bound (Theorem M7)

    The cost of the descents of at most n moves obeys the derivative of the equation for G. So a matrix
    that is above its own step in that equation is above them all. *)

Require Export FirstPassage LinearBounds.

Section Conditional.
Context {state : Type} (M : model state) (won : state -> bool).
Notation G := (ruin_game M).
Notation onwards := (onwards M).
Notation W := (approach M).

Definition goal_vector : vector state := fun q => if won q then 1 else 0.
Notation v := goal_vector.

(** The mean cost from (q, i), counting only the runs that are won within n moves. *)
Fixpoint paid (n i : nat) (q : state) : Q :=
  match n, i with
  | S n, S _ => fare M q * hit M v (S n) i q + onwards (paid n) q (Z.of_nat i)
  | _, _ => 0
  end.

Lemma goal_range q : 0 <= v q <= 1.
Proof. unfold goal_vector. now destruct (won q). Qed.

Lemma goal_sign : nonnegative v.
Proof. intros q. apply goal_range. Qed.

Hypotheses (Hvalid : valid M) (Hchain : is_chain M = true) (Hplain : plain_costs M = true).
Let Hplayable := counter_game_playable M Hvalid everywhere.

Lemma fare_sign q : 0 <= fare M q.
Proof.
  destruct (chain_move M Hvalid Hchain q) as (m & Hm & _). unfold fare. rewrite Hm.
  apply (plain_price M Hvalid G (q, 0%Z) q m Hplain). rewrite Hm. now left.
Qed.

Lemma chain_price q i m : (0 < i)%Z -> In m (moves G (q, i)) -> price G (q, i) m == fare M q.
Proof.
  intros Hi Hm%move_is_rule; [| exact Hi]. rewrite <- (proj2 (only_move M Hvalid Hchain q m Hm)).
  now apply (plain_price M Hvalid G _ q m Hplain).
Qed.

Lemma paid_sign n : forall i q, 0 <= paid n i q.
Proof.
  induction n as [| n IH]; intros [| i] q; try easy. cbn [paid].
  pose proof (Qmult_le_0_compat _ _ (fare_sign q) (hit_sign M Hvalid Hchain v goal_sign (S n) (S i) q)) as Hfirst.
  pose proof (onwards_sign M Hvalid Hchain (paid n) q (Z.of_nat (S i)) IH) as Hlater. lra.
Qed.

(** The specification's [surplus], in these terms. *)
Lemma expect_surplus t smax smin : legal G smax -> legal G smin -> forall n h x,
  expect G (surplus G (fun x => won (fst x)) t) smax smin n h x
  == (spent G h - t) * by_counter (hit M v n) x + by_counter (paid n) x.
Proof.
  intros Hmax Hmin.
  assert (Hended : forall n h x, live G x = false ->
            (if won (fst x) then spent G h - t else 0)
            == (spent G h - t) * by_counter (hit M v n) x + by_counter (paid n) x).
  { intros n h x Hlive. rewrite live_everywhere in Hlive. unfold by_counter.
    replace (Z.to_nat (snd x)) with O by lia. destruct n; simpl; unfold goal_vector; destruct (won _); lra. }
  induction n as [| n IH]; intros h [q i]; cbn [expect]; (destruct (live G (q, i)) eqn:Hlive; [| now apply Hended]).
  all: destruct (positive_counter i (live_is_positive M q i Hlive)) as [k ->]; rewrite !by_counter_at.
  - simpl. lra.
  - destruct (mover_legal G smax smin h _ Hmax Hmin Hlive) as [Hproper Hmoves].
    erewrite mean_ext; [apply mean_const, Hproper |]. intros m [p Hm%Hmoves].
    rewrite (mean_ext _ _ _ (fun o _ => IH _ _)), mean_add, mean_scale.
    fold (E G (by_counter (hit M v n)) (q, Z.of_nat (S k)) m) (E G (by_counter (paid n)) (q, Z.of_nat (S k)) m).
    rewrite !chain_mean by assumption. cbn [per_move surplus hit paid spent fold_right]. fold (spent G h).
    rewrite chain_price by (lia || exact Hm). lra.
Qed.

Section Above.
(** K bounds the costs, except on the entries of N, which may be added as often as is needed. *)
Variables K N : operator state.
Hypotheses (HK : kernel K) (HN : kernel N).
Notation padded a := (fun u q => a * N u q + K u q).

(** C W_(n+1) + f'(W_n) Z. *)
Definition cost_step (n : nat) (Z : operator state) : operator state :=
  fun u q => fare M q * W (S n) u q + slope M (W n) Z u q.

Hypothesis Hstep : forall n a, 0 <= a -> exists b, a <= b /\ dominated (cost_step n (padded a)) (padded b).

Lemma paid_at_most n : exists a, 0 <= a /\ forall i q, paid n i q <= derive (W n) (padded a) i v q.
Proof.
  pose proof (approach_kernel M Hvalid Hchain) as HW. pose proof (approach_next M Hvalid Hchain) as Hnext.
  assert (Hpadded : forall a, 0 <= a -> kernel (padded a)) by (intros a Ha; now apply (combine_kernels (fun _ => a))).
  induction n as [| n (a & Ha & IH)].
  { exists 0. split; [easy |]. intros i q. apply kernel_sign, goal_sign. apply derive_kernel; auto using Qle_refl. }
  destruct (Hstep n a Ha) as (b & Hab & Hdominated). assert (Hb : 0 <= b) by lra.
  exists b. split; [exact Hb |]. intros [| i] q; [apply Qle_refl |]. cbn [paid derive].
  set (below := iterate (W (S n)) i v).
  (* The cost has three parts: the first move, the rest of the first descent, and the i later descents. *)
  assert (Hsplit : onwards (paid n) q (Z.of_nat (S i))
                   <= slope M (W n) (padded a) (iterate (W n) i v) q + W (S n) (derive (W n) (padded a) i v) q).
  { cbn [approach]. rewrite <- slope_shift by auto. now apply onwards_le. }
  assert (Hfirst : fare M q * hit M v (S n) (S i) q <= fare M q * W (S n) below q).
  { apply scale_le; [apply fare_sign | apply (hit_at_most M Hvalid Hchain v goal_sign (S n) (S i))]. }
  assert (Hdescent : slope M (W n) (padded a) (iterate (W n) i v) q <= slope M (W n) (padded a) below q).
  { apply slope_kernel; auto. intros r. apply iterate_dominated; auto using goal_sign. }
  assert (Hlater : W (S n) (derive (W n) (padded a) i v) q <= W (S n) (derive (W (S n)) (padded b) i v) q).
  { apply (HW (S n)). intros r. apply derive_dominated; auto using goal_sign.
    intros u s Hu. pose proof (kernel_sign HN u Hu s). nra. }
  specialize (Hdominated below q (iterate_sign _ i v (HW (S n)) goal_sign)). unfold cost_step in Hdominated. lra.
Qed.
End Above.

Theorem conditional_at_most X theta q t : contracting M X theta -> 0 <= t -> (forall n, paid n 1 q <= t * X v q) ->
  at_most (conditional_time G (fun x => won (fst x)) (q, 1%Z)) t.
Proof.
  intros HX Ht Hpaid eps Heps. assert (Hlegal : legal G (anything G)) by now apply keep_to_legal.
  exists (anything G). split; [exact Hlegal |].
  apply (weaken (late_power t theta eps (theta_range _ _ _ HX) Heps)). intros n Hn smax Hsmax.
  rewrite expect_surplus, !(by_counter_at _ q 1) by assumption.
  pose proof (scale_le _ _ _ Ht (hit_at_least M Hvalid Hchain HX v goal_range n 1 q)) as Hchance.
  specialize (Hpaid n). cbn [iterate spent fold_right] in *. lra.
Qed.
End Conditional.
