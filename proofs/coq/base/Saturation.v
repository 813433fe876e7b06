(** * Saturation

    The bounded, concave function g / (g + C) loses only to the second order in a change of g. *)

Require Export Rationals.

Definition saturate (C g : Q) : Q := g / (g + C).

Lemma saturate_range C g : 0 < C -> 0 <= g -> 0 <= saturate C g <= 1.
Proof. intros HC Hg. assert (saturate C g * (g + C) == g) by (unfold saturate; field; lra). split; nra. Qed.

Lemma saturate_rises C g g' : 0 < C -> 0 < g <= g' -> 0 < saturate C g <= saturate C g'.
Proof.
  intros HC Hg. assert (Hsign : 0 < / (g + C) /\ 0 < / (g' + C)) by (split; apply Qinv_lt_0_compat; lra).
  assert (Hgap : saturate C g' - saturate C g == C * (g' - g) * (/ (g + C) * / (g' + C)))
    by (unfold saturate; field; lra).
  assert (0 <= C * (g' - g) * (/ (g + C) * / (g' + C))) by (apply Qmult_le_0_compat; nra).
  split; [unfold saturate, Qdiv; nra | lra].
Qed.

(** It lies above its tangent, less a term of the second order. *)
Lemma saturate_tangent C g g' : 0 < C -> 0 <= g -> 0 <= g' ->
  saturate C g + / (g + C) * / (g + C) * (C * (g' - g) - (g' - g) * (g' - g)) <= saturate C g'.
Proof.
  intros HC Hg Hg'. set (d := (g' - g) / (g + C)).
  pose proof (Qmult_le_0_compat _ _ (square_nonnegative d) (proj1 (saturate_range C g' HC Hg'))) as Hrest.
  enough (saturate C g' == saturate C g + / (g + C) * / (g + C) *
      (C * (g' - g) - (g' - g) * (g' - g)) + d * d * saturate C g') by lra.
  unfold saturate, d. field. lra.
Qed.
