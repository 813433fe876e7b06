(** * A lower bound on the cost of the descents that end in given states (Theorem M6)

    Charge each move its cost times X^i, the chance to win that X vouches for. The derivative of X^i
    in the direction J is a lower bound in that game, by the progress rule. *)

Require Export Conditional.

Section Charged.
Context {state : Type} (M : model state) (won : state -> bool).
Hypotheses (Hvalid : valid M) (Hchain : is_chain M = true) (Hplain : plain_costs M = true).
Notation G := (ruin_game M).
Notation v := (goal_vector won).
Notation paid := (paid M won).

Variables (X J : operator state) (theta share : Q).
Hypotheses (HX : contracting M X theta) (HJ : kernel J) (Hshare : 0 <= share).
Hypothesis Hsupport : dominated J (fun u q => share * X u q).
Hypothesis Hstep : dominated J (fun u q => fare M q * X u q + slope M X J u q).

Let Hplayable := counter_game_playable M Hvalid everywhere.
Let Hgoal := goal_sign won.
Let Hfare := fare_sign M Hvalid Hchain Hplain.
Let Hkernel := contracting_kernel _ _ _ HX.
Let Htheta := theta_range _ _ _ HX.

Notation hope := (by_counter (fun i => iterate X i v)).
Notation cost_of := (by_counter (fun i => derive X J i v)).
Let R : rewarded state (state * Z) := {| arena := G; fee x _ := fare M (fst x) * hope x; prize _ := 0 |}.

Lemma hope_range x : 0 <= hope x <= 1.
Proof. split; [now apply iterate_sign | apply iterate_bound; [apply HX | apply HX | easy | apply goal_range]]. Qed.

Lemma charged_well_formed : well_formed R.
Proof.
  split; [exact Hplayable | | easy]. intros x m _ _. apply Qmult_le_0_compat; [apply Hfare | apply hope_range].
Qed.

(** So the cost is 0 where there is no hope. *)
Lemma cost_by_hope i : forall q, derive X J i v q <= share * of_nat i * iterate X i v q.
Proof.
  induction i as [| i IH]; intros q; cbn [derive iterate]; [change (of_nat 0) with 0; lra |].
  pose proof (kernel_le _ Hkernel _ _ q IH) as Hlater. rewrite (kernel_scale Hkernel) in Hlater.
  pose proof (Hsupport _ q (iterate_sign X i v Hkernel Hgoal)) as Hfirst.
  rewrite of_nat_S. cbv beta in *. lra.
Qed.

(** The hope falls like theta^i, and so the cost like rho^i for any rho above theta. *)
Lemma cost_decays rho : theta < rho < 1 ->
  exists A, forall i q, iterate X i v q <= rho ^ Z.of_nat i /\ derive X J i v q <= A * rho ^ Z.of_nat i.
Proof.
  intros Hrho. destruct (some_large _ (large_product share (rho - theta) ltac:(lra))) as (A & HA & Hroom).
  exists A. induction i as [| i IH]; intros q; cbn [iterate derive].
  { pose proof (goal_range won q). simpl. lra. }
  rewrite power_S by lra. set (p := rho ^ Z.of_nat i) in *.
  assert (Hp : 0 < p) by (apply power_range; [lra | lia]).
  assert (Hhope : X (iterate X i v) q <= theta * p).
  { apply (contracting_shrinks M Hvalid Hchain HX); [lra | apply IH]. }
  assert (Hlater : X (derive X J i v) q <= theta * (A * p)).
  { apply (contracting_shrinks M Hvalid Hchain HX); [nra | apply IH]. }
  assert (Hfirst : J (iterate X i v) q <= share * p).
  { apply (Qle_trans _ _ _ (Hsupport _ q (iterate_sign X i v Hkernel Hgoal))), scale_le; [exact Hshare | nra]. }
  clear IH. split; nra.
Qed.

Lemma cost_fades eps : 0 < eps -> high (fun i => forall q, cost_of (q, i) <= eps).
Proof.
  intros Heps. set (rho := (1 # 2) * (1 + theta)). assert (Hrho : 0 < rho < 1) by (unfold rho; lra).
  destruct (cost_decays rho) as [A Hbound]; [unfold rho; lra |].
  apply (weaken (both (high_above 0) (power_decays rho A eps Hrho Heps))). intros i [Hi Hsmall] q.
  destruct (Hbound (Z.to_nat i) q) as [_ Hcost]. rewrite Z2Nat.id in Hcost by exact Hi.
  apply (Qle_trans _ _ _ Hcost). lra.
Qed.

(** After a move the cost is kept, with the fee, and any hope has grown. *)
Lemma charged_move q k m : let x := (q, Z.of_nat (S k)) in In m (moves G x) ->
  cost_of x <= fare M q * hope x + E G cost_of x m /\ (0 < hope x -> hope x < E G hope x m).
Proof.
  intros x Hm. unfold x. rewrite !chain_mean, !by_counter_at by assumption. split.
  - rewrite slope_shift by assumption. cbn [derive iterate].
    pose proof (Hstep _ q (iterate_sign X k v Hkernel Hgoal)) as Hfirst.
    pose proof (contracting_below M Hvalid Hchain HX _ q (kernel_sign (derive_kernel X J k Hkernel HJ) v Hgoal))
      as Hlater.
    cbv beta in Hfirst. lra.
  - pose proof (contracting_step M Hvalid Hchain HX v q k Hgoal) as Hgrows. clear - Hgrows Htheta. nra.
Qed.

(** Less e times the missing hope, the cost gains strictly by every move. Then let e tend to 0. *)
Lemma cost_secured x : secured R x (cost_of x).
Proof.
  pose proof charged_well_formed as Hwf.
  apply (secured_limit R x _ (1 - hope x)), (weaken (small_below 1 eq_refl)). intros e [He _].
  set (f y := cost_of y - e * (1 - hope y)).
  assert (Hf : forall y, f y <= cost_of y) by (intros y; pose proof (hope_range y); unfold f; nra).
  apply (progress_on_counters M Hvalid R f (fun _ => 0%Z) Hwf); [apply live_nonnegative | | |].
  - (* At high counters f is nearly 0. *)
    intros eps Heps. apply (weaken (cost_fades eps Heps)). intros i Hsmall q. apply (secured_zero R Hwf).
    specialize (Hf (q, i)). specialize (Hsmall q). lra.
  - (* At the end it is at most 0. *)
    intros y. cbn [arena prize R]. rewrite live_everywhere. intros Hended.
    apply (Qle_trans _ _ _ (Hf y)). unfold by_counter. now replace (Z.to_nat _) with O by lia.
  - intros [q i] Hlive. destruct (positive_counter i (live_is_positive M q i Hlive)) as [k ->].
    set (y := (q, Z.of_nat (S k))) in *. destruct (Qlt_le_dec 0 (hope y)) as [Hhope | Hnone].
    + right. apply can_all; auto. intros m Hm. apply gains. unfold after. cbn [fee arena R].
      assert (Hmean : E G f y m == E G cost_of y m - e * (1 - E G hope y m)).
      { unfold E, f.
        now rewrite mean_sub, mean_scale, mean_sub, mean_const by now apply (move_proper G Hplayable Hlive). }
      destruct (charged_move q k m Hm) as [Hkept Hgrows]. fold y in Hkept, Hgrows. specialize (Hgrows Hhope).
      rewrite Hmean. unfold f. change (fst y) with q. clear - Hkept Hgrows He. nra.
    + left. apply (secured_zero R Hwf), (Qle_trans _ _ _ (Hf y)). unfold y in *. rewrite by_counter_at in Hnone |- *.
      apply (Qle_trans _ _ _ (cost_by_hope _ q)).
      pose proof (Qmult_le_0_compat _ _ Hshare (of_nat_nonnegative (S k))). nra.
Qed.

(** With k moves to spare, the chance to win in time is within theta^k of the hope. *)
Lemma charges_are_paid c k : 0 <= c -> (forall q, fare M q <= c) ->
  forall n x, V R n x <= by_counter (paid (n + k)) x + of_nat n * (c * theta ^ Z.of_nat k).
Proof.
  intros Hc Hdearest. set (error := theta ^ Z.of_nat k).
  assert (Herror : 0 < error) by (apply power_range; [lra | lia]).
  assert (Hsign : forall n x, 0 <= by_counter (paid (n + k)) x + of_nat n * (c * error)).
  { intros n x. pose proof (paid_sign M won Hvalid Hchain Hplain (n + k) (Z.to_nat (snd x)) (fst x)).
    pose proof (of_nat_nonnegative n). assert (0 <= c * error) by nra. unfold by_counter. nra. }
  induction n as [| n IH]; intros x; cbn [V arena prize R]; destruct (live G x) eqn:Hlive; try apply Hsign.
  destruct (best_spec (turn G x) (after R (V R n) x) _ (proj1 (Hplayable _ Hlive))) as [(m & Hm & ->) _].
  pose proof (move_proper G Hplayable Hlive Hm) as Hproper.
  assert (Hlater : E G (V R n) x m <= E G (by_counter (paid (n + k))) x m + of_nat n * (c * error)).
  { unfold E. rewrite <- (mean_const _ (of_nat n * _) Hproper), <- mean_add. now apply mean_le. }
  destruct x as [q i]. destruct (positive_counter i (live_is_positive M q i Hlive)) as [j ->].
  assert (Hfee : fare M q * iterate X (S j) v q <= fare M q * hit M v (S (n + k)) (S j) q + c * error).
  { pose proof (hit_at_least M Hvalid Hchain HX v (goal_range won) (S (n + k)) (S j) q) as Hhit.
    assert (Hless : theta ^ Z.of_nat (S (n + k)) <= error).
    { apply Qle_trans with (theta * error); [apply power_falls; [lra | lia] | nra]. }
    pose proof (Hfare q) as Hq. specialize (Hdearest q). clear - Hhit Hless Hq Hdearest Herror. nra. }
  rewrite chain_mean in Hlater by assumption. unfold after. cbn [fee arena R fst Nat.add].
  rewrite !by_counter_at, of_nat_S. cbn [Conditional.paid]. lra.
Qed.

Lemma paid_at_least q eps : 0 < eps -> late (fun n => J v q - eps <= paid n 1 q).
Proof.
  intros Heps. assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  destruct (cost_secured (q, 1%Z) _ Hhalf) as [N HN]. specialize (HN N (le_n N)).
  cbv beta in HN. rewrite (by_counter_at _ q 1) in HN. cbn [derive iterate] in HN. rewrite (kernel_zero Hkernel) in HN.
  destruct (bounded_on_states M Hvalid (fare M)) as (c & Hone & Hdearest).
  destruct (late_power (of_nat N * c) theta _ Htheta Hhalf) as [k Hk].
  exists (N + k)%nat. intros n Hn. specialize (Hk (n - N)%nat ltac:(lia)).
  pose proof (charges_are_paid c (n - N) ltac:(lra) ltac:(apply Hdearest) N (q, 1%Z)) as Hcharged.
  rewrite (by_counter_at _ q 1) in Hcharged. replace (N + (n - N))%nat with n in Hcharged by lia. lra.
Qed.

Theorem conditional_at_least q t : 0 <= t -> (forall n, t * approach M n v q <= J v q) ->
  at_least (conditional_time G (fun x => won (fst x)) (q, 1%Z)) t.
Proof.
  intros Ht Hratio eps Heps. assert (Hlegal : legal G (anything G)) by now apply keep_to_legal.
  exists (anything G). split; [exact Hlegal |].
  apply (weaken (paid_at_least q eps Heps)). intros n Hn smin Hsmin.
  rewrite expect_surplus, !(by_counter_at _ q 1) by assumption.
  pose proof (scale_le _ _ _ Ht (hit_at_most M Hvalid Hchain v Hgoal n 1 q)) as Hchance.
  specialize (Hratio n). cbn [iterate spent fold_right] in *. lra.
Qed.
End Charged.
