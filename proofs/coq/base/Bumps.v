(** * A rational stand-in for the exponential of Lemma L5

    Let t be 1 / height. A step s changes t + 2 y t^3 by - s t^2, and by a term of the order t^3 that y can pay for. *)

Require Export Filters.

Definition bump (y t : Q) := t + 2 * y * (t * t * t).

Lemma bump_range y t : 0 <= y -> 0 < t <= 1 -> t <= bump y t <= (1 + 2 * y) * t.
Proof.
  intros Hy Ht. unfold bump.
  assert (Hsquare : 0 < t * t <= 1) by nra.
  assert (Hcube : 0 < t * t * t <= t) by nra. nra.
Qed.

(** A step s turns t into t * w, where w = 1 / (1 + s t) is near 1. *)
Lemma cubic_term s y : 0 <= y ->
  small (fun t => forall w, 0 < w -> w * (1 + s * t) == 1 -> s * s * w + 2 * y * (w * w * w) <= 2 * (s * s + y)).
Proof.
  intros Hy. pose proof (square_nonnegative s) as Hsign.
  destruct (Qlt_le_dec s 0) as [Hdown | Hup].
  - (* w is at most 1 + d, and the spare s^2 pays for that. *)
    destruct (some_small _ (both (small_below (1 # 2) eq_refl) (small_product (20 * y) (s * s) ltac:(nra))))
      as (d & _ & Hd & Hlittle).
    apply (weaken (small_product (-2 * s) d (proj1 Hd))). intros t Ht w Hw Hinverse.
    assert (Hrough : w <= 2) by nra.
    assert (Hnear : w <= 1 + d) by nra.
    clear - Hw Hnear Hd Hlittle Hy Hsign.
    assert (Hsquare : w * w <= 1 + (5 # 2) * d) by nra.
    assert (Hcube : w * w * w <= 1 + 5 * d) by nra. nra.
  - (* w is at most 1. *)
    apply (weaken (small_below 1 eq_refl)). intros t Ht w Hw Hinverse.
    assert (Hrise : 0 <= s * t) by nra.
    assert (Hless : w <= 1) by nra.
    clear - Hw Hless Hy Hsign.
    assert (Hsquare : w * w <= 1) by nra.
    assert (Hcube : w * w * w <= 1) by nra. nra.
Qed.

Lemma bump_step s y : 0 <= y -> small (fun t => forall t', 0 < t' -> t' * (1 + s * t) == t ->
  bump y t' <= t - t * t * s + 2 * (t * t * t) * (s * s + y)).
Proof.
  intros Hy. apply (weaken (both (small_below 1 eq_refl) (cubic_term s y Hy))).
  intros t [[Ht _] Hcubic] t' Ht' Hstep.
  destruct (quotient t' t Ht) as [w Hw]. unfold bump. rewrite <- Hw in *.
  assert (Hinverse : w * (1 + s * t) == 1) by nra.
  assert (Hseries : w * t == (1 - s * t) * (w * (1 + s * t)) * t + s * s * w * (t * t * t)) by ring.
  rewrite Hinverse in Hseries.
  assert (Hcube : 0 <= t * t * t) by (repeat apply Qmult_le_0_compat; lra).
  specialize (Hcubic w ltac:(nra) Hinverse). apply (scale_le _ _ _ Hcube) in Hcubic. lra.
Qed.

(** If t and t' are the reciprocals of two heights, then t' is as [bump_step] asks. *)
Lemma reciprocals_step t h t' h' : t * h == 1 -> t' * h' == 1 -> t' * (1 + (h' - h) * t) == t.
Proof.
  intros Hinverse Hinverse'.
  transitivity (t' * h' * t + t' * (1 - t * h)); [| rewrite Hinverse, Hinverse']; ring.
Qed.
