(** * A ramp from nearly 1 down to 0, whose slope at i is a small multiple of 1 / i

    There is one because the harmonic series diverges. *)

Require Export Filters.

Fixpoint harmonic (n : nat) : Q :=
  match n with O => 0 | S n => harmonic n + / (of_nat n + 1) end.

Lemma of_nat_add a b : of_nat (a + b) == of_nat a + of_nat b.
Proof. unfold of_nat. now rewrite Nat2Z.inj_add, inject_Z_plus. Qed.

(** The k terms after the first n lie between 1 / (k + n) and 1 / n. *)
Lemma harmonic_gap n k : let gap := harmonic (k + n) - harmonic n in
  0 <= gap /\ gap * of_nat n <= of_nat k <= gap * (of_nat k + of_nat n).
Proof.
  induction k as [| k (Hsign & Hupper & Hlower)]; simpl in *; [change (of_nat 0) with 0; lra |].
  pose proof (of_nat_nonnegative k) as Hk.
  pose proof (of_nat_nonnegative n) as Hn. rewrite of_nat_S.
  assert (Hterm : / (of_nat (k + n) + 1) * (of_nat k + of_nat n + 1) == 1) by (rewrite of_nat_add; field; lra).
  set (term := / _) in *.
  assert (Hpositive : 0 < term) by nra.
  repeat split; nra.
Qed.

Lemma harmonic_rises a b : (a <= b)%nat -> harmonic a <= harmonic b.
Proof.
  intros Hab. replace b with (b - a + a)%nat by lia.
  destruct (harmonic_gap a (b - a)) as [Hgap _]. lra.
Qed.

(** Each doubling of the number of terms adds at least 1 / 2. *)
Lemma harmonic_diverges k : exists n, of_nat k * (1 # 2) <= harmonic (S n).
Proof.
  induction k as [| k [n IH]]; [now exists O |].
  exists (n + S n)%nat.
  destruct (harmonic_gap (S n) (S n)) as (_ & _ & Hhalf). change (S (n + S n)) with (S n + S n)%nat.
  pose proof (of_nat_nonnegative n) as Hn. rewrite of_nat_S in *. nra.
Qed.

Lemma harmonic_slope K i k : (0 < i /\ 0 <= k <= K)%Z ->
  (harmonic (Z.to_nat (i + k)) - harmonic (Z.to_nat i)) * inject_Z (i + k) <= inject_Z K * (1 + inject_Z K).
Proof.
  intros Hik. replace (Z.to_nat (i + k)) with (Z.to_nat k + Z.to_nat i)%nat by lia.
  destruct (harmonic_gap (Z.to_nat i) (Z.to_nat k)) as (Hsign & Hgap & _).
  set (gap := _ - _) in *.
  unfold of_nat in Hgap. rewrite !Z2Nat.id in Hgap by lia.
  rewrite inject_Z_plus.
  assert (Hi : 1 <= inject_Z i) by (apply (inject_le 1); lia).
  assert (Hk : 0 <= inject_Z k <= inject_Z K) by (split; [apply inject_nonnegative | apply inject_le]; lia).
  assert (Hsmall : gap <= inject_Z K) by nra. nra.
Qed.

(** The ramp is 1 - e - l * (1 + 1/2 + ... + 1/i) until that is 0, for a small l. *)
Theorem ramp (K start : Z) (e loss : Q) : 0 < e <= 1 -> 0 < loss -> exists theta : Z -> Q,
  (forall i, 0 <= theta i <= 1 - e) /\ 1 - 2 * e <= theta start /\ high (fun i => theta i == 0)
  /\ forall i k, (0 < i /\ k <= K /\ 0 <= i + k)%Z -> (theta i - theta (i + k)%Z) * inject_Z (i + k) <= loss.
Proof.
  intros He Hloss.
  set (h i := harmonic (Z.to_nat i)).
  assert (Hsign : forall i, 0 <= h i) by (intros i; apply (harmonic_rises 0); lia).
  pose proof (small_product (h start) e (proj1 He)) as Hhigh_at_start.
  pose proof (small_product (inject_Z K * (1 + inject_Z K)) loss Hloss) as Hgentle.
  destruct (some_small _ (both Hhigh_at_start Hgentle)) as (l & Hl & Hstart & Hslope).
  exists (fun i => Qmax 0 (1 - e - l * h i)).
  split; [| split; [| split]].
  - intros i. specialize (Hsign i).
    cases_of_extremes; nra.
  - cases_of_extremes; lra.
  - (* It comes down to 0. *)
    destruct (archimedes 2 l Hl) as [k Hk].
    destruct (harmonic_diverges k) as [n Hn].
    exists (Z.of_nat (S n)). intros i Hi.
    assert (Hlater : harmonic (S n) <= h i) by (apply harmonic_rises; lia).
    apply Q.max_l. nra.
  - intros i k Hik.
    pose proof (inject_nonnegative (i + k) ltac:(lia)) as Hthere.
    destruct (Z_le_dec 0 k) as [Hup | Hdown].
    + (* A step up loses little. *)
      pose proof (harmonic_slope K i k ltac:(lia)) as Hgap. fold (h i) (h (i + k)%Z) in Hgap.
      assert (Hrises : h i <= h (i + k)%Z) by (apply harmonic_rises; lia).
      apply Qle_trans with (l * (h (i + k)%Z - h i) * inject_Z (i + k)); [| nra].
      apply Qmult_le_compat_r; [cases_of_extremes; nra | exact Hthere].
    + (* A step down loses nothing. *)
      assert (Hfalls : h (i + k)%Z <= h i) by (apply harmonic_rises; lia).
      apply Qle_trans with (0 * inject_Z (i + k)); [| lra].
      apply Qmult_le_compat_r; [cases_of_extremes; nra | exact Hthere].
Qed.
