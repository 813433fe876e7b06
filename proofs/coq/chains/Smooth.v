(** * Polynomials on the natural numbers with no negative difference

    These are the weights whose sums Newton's series turns into sums of positive terms. *)

Require Export Vectors.

(** p has a degree below d, and neither it nor any of its differences is negative. *)
Fixpoint smooth (d : nat) (p : nat -> Q) : Prop :=
  match d with
  | O => forall j, p j == 0
  | S d => (forall j, 0 <= p j) /\ smooth d (fun j => p (S j) - p j)
  end.

Lemma smooth_sign d p j : smooth d p -> 0 <= p j.
Proof. destruct d; simpl; [now intros -> | now intros []]. Qed.

Lemma smooth_linear d : forall c p r s, 0 <= c -> smooth d p -> smooth d r ->
  (forall j, s j == c * p j + r j) -> smooth d s.
Proof.
  induction d as [| d IH]; intros c p r s Hc Hp Hr Hs; simpl in *.
  - intros j. rewrite Hs, Hp, Hr. ring.
  - destruct Hp as [Hp Hp_differences], Hr as [Hr Hr_differences]. split.
    + intros j. rewrite Hs. specialize (Hp j). specialize (Hr j). nra.
    + apply (IH c _ _ _ Hc Hp_differences Hr_differences). intros j. rewrite !Hs. ring.
Qed.

Lemma smooth_ext d p s : smooth d p -> (forall j, s j == p j) -> smooth d s.
Proof. intros Hp Hs. apply (smooth_linear d 0 p p); try easy. intros j. rewrite Hs. ring. Qed.

(** The difference of (c + b j) p is b p plus (c + b + b j) times that of p. *)
Lemma smooth_times b d : 0 <= b -> forall c p, 0 <= c -> smooth d p ->
  smooth (S d) (fun j => (c + of_nat j * b) * p j).
Proof.
  intros Hb.
  assert (Hsign : forall d c p j, 0 <= c -> smooth d p -> 0 <= (c + of_nat j * b) * p j).
  { intros d' c p j Hc Hp%(smooth_sign _ _ j). pose proof (of_nat_nonnegative j). apply Qmult_le_0_compat; nra. }
  induction d as [| d IH]; intros c p Hc Hp; (split; [eauto |]).
  - intros j. simpl in Hp. rewrite !Hp. ring.
  - apply (smooth_linear _ b _ _ _ Hb Hp (IH (c + b) _ ltac:(lra) (proj2 Hp))).
    intros j. rewrite of_nat_S. ring.
Qed.

Lemma smooth_power k c b d : 0 <= k -> (0 <= c)%Z -> (0 <= b)%Z ->
  smooth (S d) (fun j => k * inject_Z ((c + Z.of_nat j * b) ^ Z.of_nat d)).
Proof.
  intros Hk Hc%inject_nonnegative Hb%inject_nonnegative. induction d as [| d IH].
  - split; intros j; change (inject_Z _) with 1; lra.
  - apply (smooth_ext _ _ _ (smooth_times _ _ Hb _ _ Hc IH)). intros j.
    rewrite Nat2Z.inj_succ, Z.pow_succ_r, inject_Z_mult, inject_Z_plus, inject_Z_mult by lia.
    unfold of_nat. ring.
Qed.
