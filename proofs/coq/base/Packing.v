(** * Many small numbers in one long integer (Kronecker's substitution)

    One operation on long integers then does the work of many on short ones. *)

Require Export Checks.
Local Open Scope Z_scope.

Definition packed (bits : Z) (l : list Z) : Z := fold_right (fun x rest => x + 2 ^ bits * rest) 0 l.

Fixpoint join_pairs (bits : Z) (l : list Z) : list Z :=
  match l with
  | a :: b :: rest => a + Z.shiftl b bits :: join_pairs bits rest
  | _ => l
  end.

(** Neighbours are joined, so each digit is copied only once for each halving. *)
Fixpoint pack_by_halves (fuel : nat) (bits : Z) (l : list Z) : Z :=
  match l, fuel with
  | [a], _ => a
  | _ :: _, S fuel => pack_by_halves fuel (2 * bits) (join_pairs bits l)
  | _, _ => packed bits l
  end.

Definition pack := pack_by_halves 64.

Lemma packed_pairs bits : 0 <= bits -> forall l, packed (2 * bits) (join_pairs bits l) = packed bits l.
Proof.
  intros Hbits. fix IH 1.
  intros [| a [| b rest]]; cbn [join_pairs packed fold_right]; [reflexivity | lia |].
  fold (packed (2 * bits) (join_pairs bits rest)) (packed bits rest).
  rewrite IH, Z.shiftl_mul_pow2, <- Z.add_diag, Z.pow_add_r by exact Hbits. ring.
Qed.

Lemma pack_correct bits l : 0 <= bits -> pack bits l = packed bits l.
Proof.
  unfold pack. generalize 64%nat. intros fuel. revert bits l.
  induction fuel as [| fuel IH]; intros bits [| a [| b rest]] Hbits; try (simpl; lia).
  cbn [pack_by_halves]. rewrite IH by lia. now apply packed_pairs.
Qed.

(** Digits that fit their places can be read back. *)
Theorem slice_packed bits l : 0 <= bits -> Forall (fun x => 0 <= x < 2 ^ bits) l ->
  forall j, slice (packed bits l) (bits * Z.of_nat j) bits = nth j l 0.
Proof.
  intros Hbits Hsmall. unfold slice.
  pose proof (Z.pow_pos_nonneg 2 bits ltac:(lia) Hbits) as Hbase.
  induction Hsmall as [| x l Hx _ IH]; intros j.
  { now destruct j; simpl packed; rewrite Zdiv.Zdiv_0_l, Zdiv.Zmod_0_l. }
  change (packed bits (x :: l)) with (x + 2 ^ bits * packed bits l).
  rewrite (Z.mul_comm (2 ^ bits)).
  destruct j as [| j].
  - now rewrite Z.mul_0_r, Z.div_1_r, Zdiv.Z_mod_plus_full, Z.mod_small.
  - replace (bits * Z.of_nat (S j)) with (bits + bits * Z.of_nat j) by lia.
    rewrite Z.pow_add_r, <- Z.div_div, Z.div_add, (Z.div_small x) by (try apply Z.pow_pos_nonneg; nia).
    apply IH.
Qed.

Definition bits_for (bound : Z) : Z := Z.log2 bound + 1.

Lemma bits_for_enough bound : 0 <= bits_for bound /\ bound < 2 ^ bits_for bound.
Proof.
  unfold bits_for.
  pose proof (Z.log2_nonneg bound) as Hlog. split; [lia |].
  destruct (Z_lt_dec 0 bound) as [Hpositive | Hnot]; [now apply Z.log2_spec |].
  pose proof (Z.pow_pos_nonneg 2 (Z.log2 bound + 1)) as Hpower. lia.
Qed.
