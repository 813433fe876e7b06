(** * Rational numbers: comparisons that run, sums that stay short, and facts that [lra] lacks *)

From Coq Require Export Lia Lqa Qminmax.
Require Export Specification.

Definition Qleb (a b : Q) : bool := Qle_bool a b.
Definition Qltb (a b : Q) : bool := negb (Qle_bool b a).
Definition Qeqb (a b : Q) : bool := Qeq_bool a b.
Infix "<=?" := Qleb : Q_scope.
Infix "<?" := Qltb : Q_scope.
Infix "=?" := Qeqb : Q_scope.

Lemma leb_true a b : Qleb a b = true <-> a <= b.
Proof. apply Qle_bool_iff. Qed.

Lemma ltb_true a b : Qltb a b = true <-> a < b.
Proof. unfold Qltb. rewrite negb_true_iff, <- not_true_iff_false, Qle_bool_iff. split; lra. Qed.

Lemma eqb_true a b : Qeqb a b = true <-> a == b.
Proof. apply Qeq_bool_iff. Qed.

Lemma Qleb_spec a b : BoolSpec (a <= b) (b < a) (Qleb a b).
Proof.
  destruct (Qleb a b) eqn:Htest; constructor.
  - now apply leb_true.
  - apply ltb_true. unfold Qltb, Qleb in *. now rewrite Htest.
Qed.

Lemma Qltb_spec a b : BoolSpec (a < b) (b <= a) (Qltb a b).
Proof. unfold Qltb. fold (Qleb b a). destruct (Qleb_spec b a); now constructor. Qed.

Lemma Qeqb_spec a b : BoolSpec (a == b) (~ a == b) (Qeqb a b).
Proof. destruct (Qeqb a b) eqn:Htest; constructor; [now apply eqb_true | now apply Qeq_bool_neq]. Qed.

(** [Qplus] multiplies the denominators. This sum has their least common multiple. *)
Definition add (a b : Q) : Q :=
  let m := Zpos (Qden a) in
  let n := Zpos (Qden b) in
  if (m =? n)%Z then (Qnum a + Qnum b) # Qden a
  else if (Qnum a =? 0)%Z then b
  else if (Qnum b =? 0)%Z then a
  else
    let g := Z.gcd m n in
    let n' := (n / g)%Z in
    (Qnum a * n' + Qnum b * (m / g)) # Z.to_pos (m * n').

Lemma cofactors (m n : Z) : (0 < n)%Z ->
  let g := Z.gcd m n in (0 < g /\ m = g * (m / g) /\ n = g * (n / g))%Z.
Proof.
  intros Hn g.
  assert (Hg : (0 < g)%Z).
  { pose proof (Z.gcd_nonneg m n) as Hsign.
    pose proof (Z.gcd_eq_0_r m n) as Hnonzero. lia. }
  repeat split; [exact Hg | |]; apply Z.div_exact, Z.mod_divide; try lia.
  - apply Z.gcd_divide_l.
  - apply Z.gcd_divide_r.
Qed.

Lemma add_correct a b : add a b == a + b.
Proof.
  destruct a as [x m], b as [y n]. unfold add. cbn [Qnum Qden].
  destruct (Z.eqb_spec (Zpos m) (Zpos n)) as [[= ->] | _]; [unfold Qeq; simpl; lia |].
  destruct (Z.eqb_spec x 0) as [-> | _]; [unfold Qeq; simpl; lia |].
  destruct (Z.eqb_spec y 0) as [-> | _]; [unfold Qeq; simpl; lia |].
  destruct (cofactors (Zpos m) (Zpos n) eq_refl) as (Hg & Hm & Hn).
  set (g := Z.gcd _ _) in *. set (m' := (Zpos m / g)%Z) in *.
  set (n' := (Zpos n / g)%Z) in *.
  unfold Qeq, Qplus. cbn [Qnum Qden]. rewrite Z2Pos.id by nia.
  rewrite Pos2Z.inj_mul. clearbody m' n' g. rewrite Hm, Hn. ring.
Qed.

Global Opaque add.

Lemma scale_le a b c : 0 <= a -> b <= c -> a * b <= a * c.
Proof. nra. Qed.

Lemma square_nonnegative a : 0 <= a * a.
Proof. nra. Qed.

(** [lra] knows no division, so proofs name a quotient and use its defining equation. *)
Lemma quotient a b : 0 < b -> exists c, c * b == a.
Proof.
  intros Hb. exists (a / b). field. lra.
Qed.

(** Near t, the function 1 / u lies below a line that is a little above its tangent. *)
Lemma inverse_tangent t u e : 0 < t -> 0 < u -> (u - t) * (u - t) <= e * u -> / u <= / t - / t * / t * (u - t - e).
Proof.
  intros Ht Hu Hnear%(Qle_shift_div_r _ _ _ Hu).
  setoid_replace (/ u) with (/ t - / t * / t * (u - t) + / t * / t * ((u - t) * (u - t) / u)) by (field; lra).
  pose proof (scale_le _ _ _ (square_nonnegative (/ t)) Hnear) as Hremainder. lra.
Qed.

Lemma inject_le a b : (a <= b)%Z -> inject_Z a <= inject_Z b.
Proof. now rewrite Zle_Qle. Qed.

Lemma inject_nonnegative a : (0 <= a)%Z -> 0 <= inject_Z a.
Proof. apply (inject_le 0). Qed.

Definition of_nat (n : nat) : Q := inject_Z (Z.of_nat n).

Lemma of_nat_S n : of_nat (S n) == of_nat n + 1.
Proof.
  unfold of_nat. rewrite Nat2Z.inj_succ. unfold Z.succ.
  now rewrite inject_Z_plus.
Qed.

Lemma of_nat_nonnegative n : 0 <= of_nat n.
Proof. apply inject_nonnegative. lia. Qed.

Lemma archimedes b d : 0 < d -> exists n, b <= of_nat n * d.
Proof.
  intros Hd. destruct (quotient b d Hd) as [c Hc]. destruct (Qarchimedean c) as [p Hp].
  exists (Pos.to_nat p). unfold of_nat. rewrite positive_nat_Z.
  change (c < inject_Z (Zpos p)) in Hp. nra.
Qed.

(** Replaces each [Qmin] and [Qmax] in the goal by a name, with a case for each of its values. *)
Ltac cases_of_extremes :=
  repeat match goal with
  | |- context [Qmin ?a ?b] => generalize (Q.min_spec a b); generalize (Qmin a b); intros ? [[? ?] | [? ?]]
  | |- context [Qmax ?a ?b] => generalize (Q.max_spec a b); generalize (Qmax a b); intros ? [[? ?] | [? ?]]
  end.
