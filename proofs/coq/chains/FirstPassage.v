(** * The first descent of a chain (Lemmas M1 and P1, Theorems M3 and M4)

    G is irrational, so it never appears. It is approached from below by W_0 = 0 and
    W_(n+1) = f(W_n), and the chance to end within n moves from the counter i is at most W_n^i. *)

Require Export Kernels Termination Descents.

Lemma late_power b theta eps : 0 < theta < 1 -> 0 < eps -> late (fun n => b * theta ^ Z.of_nat n <= eps).
Proof.
  intros Htheta Heps. destruct (power_decays theta b eps Htheta Heps) as [n Hn].
  exists (Z.to_nat n). intros k Hk. apply Hn. lia.
Qed.

Lemma power_S theta n : 0 < theta -> theta ^ Z.of_nat (S n) == theta * theta ^ Z.of_nat n.
Proof. intros Htheta. rewrite Nat2Z.inj_succ, power_succ by exact Htheta. ring. Qed.

Lemma positive_counter i : (0 < i)%Z -> exists k, i = Z.of_nat (S k).
Proof. exists (Z.to_nat (i - 1)). lia. Qed.

Lemma counter_cases i : (0 <= i)%Z -> i = 0%Z \/ exists k, i = Z.of_nat (S k).
Proof. intros Hi. destruct (Z.eq_dec i 0); [now left | right; apply positive_counter; lia]. Qed.

(** A vector for each counter, as a function of the configuration. *)
Definition by_counter {state} (g : nat -> vector state) (x : state * Z) : Q := g (Z.to_nat (snd x)) (fst x).

Lemma by_counter_at {state} (g : nat -> vector state) q i : by_counter g (q, Z.of_nat i) = g i q.
Proof. unfold by_counter. cbn [fst snd]. now rewrite Nat2Z.id. Qed.

Section FirstPassage.
Context {state : Type} (M : model state).
Notation vector := (vector state).
Notation operator := (operator state).

(** Each state has one move, and it falls by at most 1. *)
Definition is_chain : bool :=
  forallb (fun q => match rules M q with [m] => surely (outcomes m) (fun o => -1 <=? fst o)%Z | _ => false end)
          (states M).

(** The outcomes and the cost of the state's one move. *)
Definition chance_at (q : state) : lottery (outcome state) := match rules M q with m :: _ => outcomes m | [] => [] end.
Definition fare (q : state) : Q := match rules M q with m :: _ => toll m | [] => 0 end.

(** The mean of g, as a function of the counter and the state, after the move at (q, i). *)
Definition onwards (g : nat -> vector) (q : state) (i : Z) : Q :=
  mean (chance_at q) (fun o => g (Z.to_nat (i + fst o)) (snd o)).

(** f(W), and its derivative in the direction Z. *)
Definition series (W : operator) : operator := fun v q => onwards (fun n => iterate W n v) q 1.
Definition slope (W Z : operator) : operator := fun v q => onwards (fun n => derive W Z n v) q 1.

(** W_n. *)
Fixpoint approach (n : nat) : operator := match n with O => null | S n => series (approach n) end.

(** The mean of v at the end, over the runs from (q, i) that end within n moves. *)
Fixpoint hit (v : vector) (n i : nat) (q : state) {struct n} : Q :=
  match i, n with
  | O, _ => v q
  | _, O => 0
  | _, S n => onwards (hit v n) q (Z.of_nat i)
  end.

(** What [matrix-lower] establishes of X. *)
Record contracting (X : operator) (theta : Q) : Prop := {
  contracting_kernel : kernel X;
  contracting_rows : substochastic X;
  theta_range : 0 < theta < 1;
  contracts : dominated X (fun v q => theta * series X v q) }.

Hypothesis Hvalid : valid M.
Hypothesis Hchain : is_chain = true.

(** ** One move *)

Lemma chain_move q : exists m, rules M q = [m] /\ forall o, possible (outcomes m) o -> (-1 <= fst o)%Z.
Proof.
  unfold is_chain in Hchain. rewrite forallb_forall in Hchain. specialize (Hchain q (listed Hvalid q)).
  destruct (rules M q) as [| m []]; try easy. exists m. split; [easy |]. rewrite surely_true in Hchain.
  intros o Ho%Hchain. lia.
Qed.

Lemma chance_proper q : proper (chance_at q).
Proof.
  destruct (chain_move q) as (m & Hm & _). unfold chance_at. rewrite Hm.
  apply (rules_proper Hvalid q). rewrite Hm. now left.
Qed.

Lemma falls_by_one q o : possible (chance_at q) o -> (-1 <= fst o)%Z.
Proof. destruct (chain_move q) as (m & Hm & Hfalls). unfold chance_at. rewrite Hm. apply Hfalls. Qed.

Lemma only_move q m : In m (rules M q) -> outcomes m = chance_at q /\ toll m = fare q.
Proof. destruct (chain_move q) as (m' & Hm' & _). unfold chance_at, fare. rewrite Hm'. now intros [<- | []]. Qed.

Lemma onwards_le g h q i : (forall n r, g n r <= h n r) -> onwards g q i <= onwards h q i.
Proof. intros Hle. apply mean_le; auto using chance_proper. Qed.

Lemma onwards_linear a g h q i : onwards (fun n r => a * g n r + h n r) q i == a * onwards g q i + onwards h q i.
Proof. unfold onwards. now rewrite mean_add, mean_scale. Qed.

Lemma onwards_const c q i : onwards (fun _ _ => c) q i == c.
Proof. unfold onwards. apply mean_const, chance_proper. Qed.

Lemma onwards_sign g q i : (forall n r, 0 <= g n r) -> 0 <= onwards g q i.
Proof. intros Hsign. apply mean_at_least; auto using chance_proper. Qed.

Lemma onwards_kernel (g : nat -> operator) : (forall n, kernel (g n)) ->
  kernel (fun v q => onwards (fun n => g n v) q 1).
Proof.
  intros Hg. split.
  - intros u v q Hle. apply onwards_le. intros n r. now apply Hg.
  - intros a u v q. rewrite <- onwards_linear. apply mean_ext. intros o _. apply Hg.
Qed.

(** A move from the counter 1 + i is one from the counter 1, on top of i further levels. *)
Lemma onwards_shift g q i : onwards g q (Z.of_nat (S i)) == onwards (fun n => g (n + i)%nat) q 1.
Proof.
  apply mean_ext. intros o Ho%falls_by_one.
  now replace (Z.to_nat (1 + fst o) + i)%nat with (Z.to_nat (Z.of_nat (S i) + fst o)) by lia.
Qed.

Lemma series_shift W v q i : onwards (fun n => iterate W n v) q (Z.of_nat (S i)) == series W (iterate W i v) q.
Proof. rewrite onwards_shift. apply mean_ext. intros o _. now rewrite iterate_add. Qed.

Lemma slope_shift W Z v q i : kernel W ->
  onwards (fun n => derive W Z n v) q (Z.of_nat (S i)) == slope W Z (iterate W i v) q + series W (derive W Z i v) q.
Proof.
  intros HW. rewrite onwards_shift. unfold slope, series, onwards. rewrite <- mean_add. apply mean_ext. intros o _.
  now apply derive_add.
Qed.

Lemma ladder_shift W t q i : kernel W ->
  onwards (ladder W t) q (Z.of_nat (S i)) == onwards (ladder W t) q 1 + series W (ladder W t i) q.
Proof.
  intros HW. rewrite onwards_shift. unfold series, onwards. rewrite <- mean_add. apply mean_ext. intros o _.
  now apply ladder_add.
Qed.

Lemma chain_mean stops (g : nat -> vector) q k m : let x := (q, Z.of_nat (S k)) in
  In m (moves (counter_game M stops) x) -> E (counter_game M stops) (by_counter g) x m == onwards g q (Z.of_nat (S k)).
Proof.
  intros x [Hsame _]%move_is_rule%only_move; [| lia]. unfold E. rewrite Hsame.
  apply mean_ext. intros o Ho%falls_by_one. unfold by_counter, x. cbn [next counter_game fst snd].
  now rewrite Z.max_r by lia.
Qed.

(** ** The iterates of f *)

Lemma series_kernel W : kernel W -> kernel (series W).
Proof. intros HW. apply (onwards_kernel (iterate W)). auto using iterate_kernel. Qed.

Lemma slope_kernel W Z : kernel W -> kernel Z -> kernel (slope W Z).
Proof. intros HW HZ. apply (onwards_kernel (derive W Z)). auto using derive_kernel. Qed.

Lemma slope_linear W a Z Z' v q : kernel W ->
  slope W (fun u r => a * Z u r + Z' u r) v q == a * slope W Z v q + slope W Z' v q.
Proof. intros HW. unfold slope. rewrite <- onwards_linear. apply mean_ext. intros o _. now apply derive_linear. Qed.

Lemma series_rows W : kernel W -> substochastic W -> substochastic (series W).
Proof. intros HW Hrows q. apply mean_at_most; [apply chance_proper |]. intros o _. now apply iterate_bound. Qed.

Lemma approach_kernel n : kernel (approach n).
Proof. induction n; simpl; auto using null_kernel, series_kernel. Qed.

Lemma approach_rows n : substochastic (approach n).
Proof. induction n; simpl; [easy | auto using series_rows, approach_kernel]. Qed.

Lemma approach_rises n k : dominated (approach n) (approach (n + k)).
Proof.
  induction n as [| n IH]; intros v q Hv; [now apply (kernel_sign (approach_kernel _)) |].
  apply onwards_le. intros i r. apply iterate_dominated; auto using approach_kernel.
Qed.

Lemma approach_next n : dominated (approach n) (approach (S n)).
Proof. rewrite <- Nat.add_1_r. apply approach_rises. Qed.

Lemma approach_step v n q i : nonnegative v ->
  onwards (fun k => iterate (approach n) k v) q (Z.of_nat (S i)) <= iterate (approach (S n)) (S i) v q.
Proof.
  intros Hv. rewrite series_shift. apply (approach_kernel (S n)). intros r.
  apply iterate_dominated; auto using approach_kernel, approach_next.
Qed.

(** ** The chance to end within n moves *)

Lemma hit_sign v : nonnegative v -> forall n i q, 0 <= hit v n i q.
Proof. intros Hv. induction n as [| n IH]; intros [| i] q; cbn [hit]; try easy. now apply onwards_sign. Qed.

(** Lemma M1. *)
Lemma hit_at_most v : nonnegative v -> forall n i q, hit v n i q <= iterate (approach n) i v q.
Proof.
  intros Hv. induction n as [| n IH]; intros [| i] q; try apply Qle_refl.
  eapply Qle_trans; [apply onwards_le, IH | now apply approach_step].
Qed.

Section Contracting.
Context {X : operator} {theta : Q} (HX : contracting X theta).
Let Hkernel := contracting_kernel _ _ HX.
Let Hrows := contracting_rows _ _ HX.
Let Htheta := theta_range _ _ HX.

Lemma contracting_below v q : nonnegative v -> X v q <= series X v q.
Proof.
  intros Hv. pose proof (contracts _ _ HX v q Hv) as Hless.
  pose proof (kernel_sign (series_kernel X Hkernel) v Hv q) as Hsign. cbv beta in Hless. nra.
Qed.

Lemma contracting_shrinks u b q : 0 <= b -> (forall r, u r <= b) -> X u q <= theta * b.
Proof.
  intros Hb Hu. apply (Qle_trans _ _ _ (kernel_bound Hkernel u b q Hu)). rewrite (Qmult_comm theta).
  apply scale_le; [exact Hb |]. apply (Qle_trans _ _ _ (contracts _ _ HX (fun _ => 1) q ltac:(easy))).
  pose proof (series_rows X Hkernel Hrows q). nra.
Qed.

Lemma contracting_step v q i : nonnegative v ->
  iterate X (S i) v q <= theta * onwards (fun n => iterate X n v) q (Z.of_nat (S i)).
Proof. intros Hv. rewrite series_shift. now apply HX, iterate_sign. Qed.

(** Theorem M3. After n such steps, the runs that have not ended count at most theta^n. *)
Lemma hit_at_least v : (forall r, 0 <= v r <= 1) -> forall n i q, iterate X i v q - theta ^ Z.of_nat n <= hit v n i q.
Proof.
  intros Hv. assert (Hsign : nonnegative v) by (intros r; apply Hv).
  induction n as [| n IH]; intros [| i] q.
  - simpl. lra.
  - assert (Hone : iterate X (S i) v q <= 1) by (apply iterate_bound; try easy; apply Hv).
    cbn [hit]. simpl Qpower. lra.
  - pose proof (power_range theta (Z.of_nat (S n)) ltac:(lra) ltac:(lia)). cbn [hit iterate]. lra.
  - assert (Hlater : onwards (fun k => iterate X k v) q (Z.of_nat (S i))
                     <= 1 * hit v (S n) (S i) q + theta ^ Z.of_nat n).
    { cbn [hit]. rewrite <- (onwards_const (theta ^ _) q (Z.of_nat (S i))), <- onwards_linear.
      apply onwards_le. intros k r. specialize (IH k r). lra. }
    pose proof (contracting_step v q i Hsign) as Hstep. pose proof (hit_sign v Hsign (S n) (S i) q) as Hhit.
    rewrite power_S by lra. nra.
Qed.

(** What X gives to the other entries of a row is not left for this one. *)
Lemma leftover v n q : (forall r, 0 <= v r <= 1) -> approach n v q <= 1 - X (fun _ => 1) q + X v q.
Proof.
  intros Hv. set (others r := -1 * v r + 1).
  assert (Hothers : forall r, 0 <= others r <= 1) by (intros r; specialize (Hv r); unfold others; lra).
  apply Qnot_lt_le. intros Hmore. set (eps := (1 # 2) * (approach n v q - (1 - X (fun _ => 1) q + X v q))).
  destruct (late_power 1 theta eps Htheta) as [k Hk]; [unfold eps; lra |]. specialize (Hk (n + k)%nat ltac:(lia)).
  (* A late approach gives the others nearly as much as X does, and its row adds up to at most 1. *)
  assert (Hgiven : X others q - theta ^ Z.of_nat (n + k) <= approach (n + k) others q).
  { apply (Qle_trans _ _ _ (hit_at_least others Hothers (n + k) 1 q)).
    apply (hit_at_most others (fun r => proj1 (Hothers r)) (n + k) 1). }
  unfold others in Hgiven. rewrite (kernel_linear _ Hkernel), (kernel_linear _ (approach_kernel _)) in Hgiven.
  pose proof (approach_rows (n + k) q) as Hrow.
  pose proof (approach_rises n k v q (fun r => proj1 (Hv r))) as Hrises.
  unfold eps in Hk. lra.
Qed.
End Contracting.
End FirstPassage.
