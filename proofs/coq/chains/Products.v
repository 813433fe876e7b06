(** * The product of two square matrices of integers

    Each row of the second factor is packed into a few long integers. A row of the product is then a few
    sums of multiples of these, from which its entries are cut. *)

Require Export Packing.
Local Open Scope Z_scope.

Section Sums.
Context {I : Type}.
Implicit Types (l : list I) (f g : I -> Z).

Definition sum_over l f : Z := fold_right (fun s sum => f s + sum) 0 l.

Lemma sum_over_le l f g : (forall s, In s l -> f s <= g s) -> sum_over l f <= sum_over l g.
Proof. induction l as [| s l IH]; simpl; intros Hle; [lia | apply Z.add_le_mono; auto]. Qed.

Lemma sum_over_sign l f : (forall s, In s l -> 0 <= f s) -> 0 <= sum_over l f.
Proof. induction l as [| s l IH]; simpl; intros Hsigns; [lia | apply Z.add_nonneg_nonneg; auto]. Qed.

Lemma sum_over_term l f q : (forall s, In s l -> 0 <= f s) -> In q l -> f q <= sum_over l f.
Proof.
  induction l as [| s l IH]; simpl; intros Hsigns Hq; [contradiction |].
  assert (Hfirst : 0 <= f s) by auto.
  assert (Hrest : 0 <= sum_over l f) by (apply sum_over_sign; auto).
  destruct Hq as [<- | Hlater%IH]; [lia | lia | auto].
Qed.

Lemma sum_over_scale l f c : sum_over l (fun s => f s * c) = sum_over l f * c.
Proof. induction l; simpl; lia. Qed.

(** Packing is linear. *)
Lemma sum_over_packed {J} bits l (a : I -> Z) (B : I -> J -> Z) columns :
  sum_over l (fun s => a s * packed bits (map (B s) columns))
  = packed bits (map (fun r => sum_over l (fun s => a s * B s r)) columns).
Proof.
  induction columns as [| r columns IH]; simpl.
  - now rewrite sum_over_scale, Z.mul_0_r.
  - rewrite <- IH. clear IH. induction l; simpl; lia.
Qed.
End Sums.

Section Product.
Context {I : Type} (index : list I).
Notation sum := (sum_over index).

Definition all_entries (A : I -> I -> Z) : Z := sum (fun q => sum (A q)).

(** The integers are kept below this length, up to which OCaml frees them at no cost. *)
Definition bits_in_strip := 14000.

(** Its columns are numbered by their place in [index]. They are packed in strips of equal width. *)
Definition integer_product (A B : I -> I -> Z) : I -> Z -> Z :=
  let bits := bits_for (all_entries A * all_entries B) in
  let strips := size index * bits / bits_in_strip + 1 in
  let width := Z.max 1 ((size index + strips - 1) / strips) in
  let rows := map (fun s => (s, table 0 (map (B s) index))) index in
  let columns strip := map (fun i => strip * width + Z.of_nat i) (seq 0 (Z.to_nat width)) in
  let packed_rows := remember (fun strip =>
    let own := columns strip in map (fun row => (fst row, pack bits (map (snd row) own))) rows) in
  fun q =>
    let a := A q in
    let whole := remember (fun strip => sum_over (packed_rows strip) (fun row => a (fst row) * snd row)) in
    fun column => slice (whole (column / width)) (bits * (column mod width)) bits.

Definition no_negative_entry (A : I -> I -> Z) := forall q r, In q index -> In r index -> 0 <= A q r.

Lemma row_at_most_all A q : no_negative_entry A -> In q index -> 0 <= sum (A q) <= all_entries A.
Proof.
  intros HA Hq. split; [apply sum_over_sign; auto |].
  apply (sum_over_term index (fun q => sum (A q))); auto using sum_over_sign.
Qed.

(** So no entry of the product overflows into its neighbour. *)
Lemma product_entry_range A B q r : no_negative_entry A -> no_negative_entry B -> In q index -> In r index ->
  0 <= sum (fun s => A q s * B s r) <= all_entries A * all_entries B.
Proof.
  intros HA HB Hq Hr.
  assert (Hentry : forall s, In s index -> B s r <= all_entries B).
  { intros s Hs. apply Z.le_trans with (sum (B s)); [apply sum_over_term; auto | now apply row_at_most_all]. }
  split; [apply sum_over_sign; auto using Z.mul_nonneg_nonneg |].
  apply Z.le_trans with (sum (fun s => A q s * all_entries B)).
  - apply sum_over_le. auto using Z.mul_le_mono_nonneg_l.
  - rewrite sum_over_scale. pose proof (row_at_most_all A q HA Hq). pose proof (row_at_most_all B q HB Hq). nia.
Qed.

(** A column by its number. Beyond the last it is 0. *)
Lemma numbered_column (a : I -> Z) (B : I -> I -> Z) j :
  sum (fun s => a s * table 0 (map (B s) index) (Z.of_nat j))
  = nth j (map (fun r => sum (fun s => a s * B s r)) index) 0.
Proof.
  unfold table. rewrite (proj2 (Z.ltb_ge _ _)), Nat2Z.id by lia. generalize index at 1 3. intros l. revert j.
  induction index as [| r columns IH]; intros [| j]; simpl; rewrite ?sum_over_scale; lia || apply IH.
Qed.

Theorem integer_product_correct A B q j : no_negative_entry A -> no_negative_entry B -> In q index ->
  integer_product A B q (Z.of_nat j) = nth j (map (fun r => sum (fun s => A q s * B s r)) index) 0.
Proof.
  intros HA HB Hq. unfold integer_product, remember. cbv zeta.
  destruct (bits_for_enough (all_entries A * all_entries B)) as [Hbits Hroom]. set (bits := bits_for _) in *.
  set (width := Z.max 1 _). assert (Hwidth : 0 < width) by lia. clearbody width.
  set (entry c := sum (fun s => A q s * table 0 (map (B s) index) c)).
  assert (Hsmall : forall c, 0 <= c -> 0 <= entry c < 2 ^ bits).
  { intros c Hc. unfold entry. rewrite <- (Z2Nat.id c Hc), numbered_column.
    destruct (nth_in_or_default (Z.to_nat c) (map (fun r => sum (fun s => A q s * B s r)) index) 0)
      as [(r & <- & Hr)%in_map_iff | ->]; [pose proof (product_entry_range A B q r HA HB Hq Hr) |]; lia. }
  pose proof (Z.div_mod (Z.of_nat j) width ltac:(lia)) as Hcolumn.
  pose proof (Z.mod_pos_bound (Z.of_nat j) width Hwidth) as Hplace.
  assert (Hfirst : 0 <= Z.of_nat j / width * width) by (pose proof (Z.div_pos (Z.of_nat j) width); nia).
  set (first := Z.of_nat j / width * width) in *.
  set (columns := map _ (seq 0 _)).
  (* The sum for the strip is its part of the product's row, packed. *)
  assert (Hstrip : forall l, sum_over (map (fun row => (fst row, pack bits (map (snd row) columns)))
                                           (map (fun s => (s, table 0 (map (B s) index))) l))
                                      (fun row => A q (fst row) * snd row)
                             = sum_over l (fun s => A q s * packed bits (map (table 0 (map (B s) index)) columns))).
  { induction l as [| s l IH]; simpl; [reflexivity | now rewrite IH, pack_correct]. }
  rewrite Hstrip, (sum_over_packed bits index (A q) (fun s => table 0 (map (B s) index))). fold entry.
  unfold columns. rewrite map_map, <- (Z2Nat.id (_ mod _)), slice_packed by
    (lia || (apply Forall_map, Forall_forall; intros i _; apply Hsmall; lia)).
  set (from_first i := entry (first + Z.of_nat i)).
  rewrite (nth_indep _ _ (from_first O)), map_nth, seq_nth by (rewrite ?map_length, ?seq_length; lia).
  rewrite <- numbered_column. unfold from_first, entry. replace (first + _) with (Z.of_nat j) by (unfold first; lia).
  reflexivity.
Qed.
End Product.
