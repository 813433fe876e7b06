(** * Powers of a number just above 1

    (1 + e)^k is nearly linear over a bounded range of k, and yet outgrows every polynomial. *)

Require Export Sequences Powers.

Lemma power_positive r k : 0 < r -> 0 < r ^ k.
Proof. apply Qpower.Qpower_0_lt. Qed.

Lemma power_rises r a b : 1 <= r -> (a <= b)%Z -> r ^ a <= r ^ b.
Proof. intros Hr Hab. now apply Qpower.Qpower_le_compat_l. Qed.

(** Bernoulli's inequality. The left side is 1 at k = 0, and falls in both directions. *)
Lemma bernoulli e k : 0 <= e -> (1 + e) ^ k * (1 - inject_Z k * e) <= 1.
Proof.
  intros He. set (side k := (1 + e) ^ k * (1 - inject_Z k * e)). change (side k <= 1).
  assert (Hstep : forall j, exists c, 0 <= c /\ side (Z.succ j) == side j - c * inject_Z (Z.succ j)).
  { intros j. exists ((1 + e) ^ j * (e * e)). split.
    - pose proof (power_positive (1 + e) j ltac:(lra)) as Hpower. pose proof (square_nonnegative e) as Hsquare. nra.
    - unfold side. rewrite power_succ by lra. unfold Z.succ. rewrite inject_Z_plus. change (inject_Z 1) with 1. ring. }
  assert (Hzero : side 0%Z <= 1) by (unfold side; simpl; change (inject_Z 0) with 0; lra).
  assert (Hupwards : forall n, (0 <= n)%Z -> side n <= 1).
  { apply natlike_ind; [exact Hzero |]. intros n Hn IH. destruct (Hstep n) as (c & Hc & ->).
    pose proof (inject_nonnegative (Z.succ n) ltac:(lia)) as Hsign. nra. }
  assert (Hdownwards : forall n, (0 <= n)%Z -> side (- n)%Z <= 1).
  { apply natlike_ind; [exact Hzero |]. intros n Hn IH. destruct (Hstep (- Z.succ n)%Z) as (c & Hc & Hbefore).
    replace (Z.succ (- Z.succ n)) with (- n)%Z in Hbefore by lia.
    assert (Hsign : inject_Z (- n) <= 0) by (apply (inject_le _ 0); lia). nra. }
  destruct (Z_le_dec 0 k) as [Hk | Hk].
  - now apply Hupwards.
  - rewrite <- (Z.opp_involutive k). apply Hdownwards. lia.
Qed.

(** With x = k * e, the power is at most 1 / (1 - x), and that is at most 1 + x + 2 x^2. *)
Lemma nearly_linear e k K : 0 <= e -> - K <= inject_Z k <= K -> e * (4 * K * K) <= 1 -> 1 <= K ->
  (1 + e) ^ k <= 1 + e * inject_Z k + (1 # 2) * e.
Proof.
  intros He Hk Hsmall HK. pose proof (bernoulli e k He) as Hbernoulli. set (x := inject_Z k * e) in *.
  assert (Hx : - (K * e) <= x <= K * e) by (unfold x; nra).
  assert (Hhalf : 0 <= K * e <= 1 # 2) by nra.
  assert (Hsquare : 4 * (x * x) <= e).
  { assert (Hrange : x * x <= (K * e) * (K * e)) by nra. nra. }
  assert (Hinverse : 1 <= (1 + x + 2 * (x * x)) * (1 - x)).
  { pose proof (square_nonnegative x) as Hsign. nra. }
  assert (Hquadratic : (1 + e) ^ k <= 1 + x + 2 * (x * x)) by nra.
  unfold x in *. lra.
Qed.

Definition subexponential (r : Q) (s : sequence) := exists B, high (fun t => s t <= B * r ^ t).

Lemma subexponential_sums r s : 1 < r -> subexponential r (delta 1 s) -> subexponential r s.
Proof.
  intros Hr (B & start & Hsteps).
  (* A * r^t is above s at the start, and its steps are at least B * r^t. *)
  destruct (some_large _ (both (large_product (s start) _ (power_positive r start ltac:(lra)))
                               (large_product (B * r) (r - 1) ltac:(lra)))) as (A & _ & Hfirst & Hsteeper).
  exists A, start. apply Z.le_ind; [now intros ? ? -> | lra |]. intros t Ht IH.
  specialize (Hsteps (Z.succ t) ltac:(lia)). simpl in Hsteps. replace (Z.succ t - 1)%Z with t in Hsteps by lia.
  rewrite power_succ in * by lra. pose proof (power_positive r t ltac:(lra)) as Hpower. nra.
Qed.

Theorem polynomial_subexponential r s : 1 < r -> is_polynomial s -> subexponential r s.
Proof.
  intros Hr [k Hdegree].
  assert (Hdifferences : subexponential r (delta k s)).
  { exists 0. apply (weaken Hdegree). intros t Hzero. lra. }
  clear Hdegree. induction k as [| k IH]; [exact Hdifferences |]. now apply IH, subexponential_sums.
Qed.
