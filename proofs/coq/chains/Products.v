(** * The product of two square matrices of integers

    Each row of the second factor is packed into one long integer. A row of the product is then one
    sum of multiples of these, from which its entries are cut. *)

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
Lemma sum_over_packed bits l (a : I -> Z) (B : I -> I -> Z) columns :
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

(** Its columns are numbered by their place in [index]. *)
Definition integer_product (A B : I -> I -> Z) : I -> Z -> Z :=
  let bits := bits_for (all_entries A * all_entries B) in
  let rows := map (fun s => (s, pack bits (map (B s) index))) index in
  fun q =>
    let a := A q in
    let whole := sum_over rows (fun row => a (fst row) * snd row) in
    fun column => slice whole (bits * column) bits.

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

Theorem integer_product_correct A B q j : no_negative_entry A -> no_negative_entry B -> In q index ->
  integer_product A B q (Z.of_nat j) = nth j (map (fun r => sum (fun s => A q s * B s r)) index) 0.
Proof.
  intros HA HB Hq. unfold integer_product. cbv zeta.
  destruct (bits_for_enough (all_entries A * all_entries B)) as [Hbits Hroom].
  set (bits := bits_for _) in *.
  assert (Hrows : forall l, sum_over (map (fun s => (s, pack bits (map (B s) index))) l)
                                     (fun row => A q (fst row) * snd row)
                            = sum_over l (fun s => A q s * packed bits (map (B s) index))).
  { induction l as [| s l IH]; simpl; [reflexivity | now rewrite IH, pack_correct]. }
  rewrite Hrows, sum_over_packed. apply slice_packed; [exact Hbits |].
  apply Forall_map, Forall_forall. intros r Hr.
  pose proof (product_entry_range A B q r HA HB Hq Hr). lia.
Qed.
End Product.
