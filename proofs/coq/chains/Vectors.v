(** * Vectors and matrices whose entries are numbered from 0

    They are functions, so that proofs need no lengths. [array], [memo] and [iterates] change no
    function: they only make the extracted program keep its values. *)

From Coq Require Import Streams.
Require Export Sums Checks.

Notation entries := (nat -> Q).
Notation matrix := (nat -> nat -> Q).

(** ** Functions that keep their values *)

Definition by_number {A} (default : A) (items : list A) : nat -> A :=
  let entry := table default items in fun n => entry (Z.of_nat n).

(** The first n values, and no others. Unlike [array], this lets go of all that f refers to. *)
Definition copied {A} (default : A) (n : nat) (f : nat -> A) : nat -> A := by_number default (List.map f (seq 0 n)).

Lemma copied_correct {A} (default : A) n f i : copied default n f i = if (i <? n)%nat then f i else default.
Proof.
  unfold copied, by_number, table. rewrite (proj2 (Z.ltb_ge _ _)), Nat2Z.id by lia.
  destruct (Nat.ltb_spec i n) as [Hinside | Houtside].
  - rewrite (nth_indep _ _ (f O)) by now rewrite map_length, seq_length. now rewrite map_nth, seq_nth.
  - apply nth_overflow. now rewrite map_length, seq_length.
Qed.

(** The first n values are computed at once. *)
Definition array {A} (n : nat) (f : nat -> A) : nat -> A :=
  let entry := copied None n (fun i => Some (f i)) in fun i => match entry i with Some x => x | None => f i end.

Lemma array_correct {A} n (f : nat -> A) i : array n f i = f i.
Proof. unfold array. rewrite copied_correct. now destruct (i <? n)%nat. Qed.

Definition array2 {A} (rows columns : nat) (f : nat -> nat -> A) : nat -> nat -> A :=
  array rows (fun a => array columns (f a)).

Lemma array2_correct {A} rows columns (f : nat -> nat -> A) a c : array2 rows columns f a c = f a c.
Proof. unfold array2. now rewrite !array_correct. Qed.

(** Each value is computed when it is first asked for. *)
Definition memo {A} (f : nat -> A) : nat -> A := remember f.
Definition memo2 {A} (f : nat -> nat -> A) : nat -> nat -> A := memo (fun k => memo (f k)).

(** x, f x, f (f x), ..., each computed once, and only as far as they are asked for. *)
CoFixpoint orbit {A} (f : A -> A) (x : A) : Stream A := Cons x (orbit f (f x)).
Definition iterates {A} (f : A -> A) (x : A) : nat -> A := let all := orbit f x in fun n => Str_nth n all.

Lemma iterates_first {A} (f : A -> A) x : iterates f x O = x.
Proof. reflexivity. Qed.

Lemma iterates_next {A} (f : A -> A) x n : iterates f x (S n) = iterates f (f x) n.
Proof. reflexivity. Qed.

Lemma iterates_last {A} (f : A -> A) n : forall x, iterates f x (S n) = f (iterates f x n).
Proof. induction n as [| n IH]; intros x; [reflexivity | apply (IH (f x))]. Qed.

(** ** Tests of all entries *)

Definition all_below (n : nat) (test : nat -> bool) : bool := forallb test (seq 0 n).

Lemma all_below_true n test : all_below n test = true -> forall a, (a < n)%nat -> test a = true.
Proof. unfold all_below. rewrite forallb_forall. intros Hall a Ha. apply Hall, in_seq. lia. Qed.

(** ** Sums of numbers that are not negative *)

Lemma sigma_sign n g : (forall j, (j < n)%nat -> 0 <= g j) -> 0 <= sigma n g.
Proof. intros Hg. rewrite <- (sigma_zero n (fun _ => 0)) by easy. now apply sigma_le. Qed.

Lemma sigma_grows a b g : (forall j, 0 <= g j) -> (a <= b)%nat -> sigma a g <= sigma b g.
Proof.
  intros Hg. induction 1 as [| b _ IH]; [lra |].
  specialize (Hg b). simpl. lra.
Qed.

Lemma sigma_positive n g : (forall j, (j < n)%nat -> 0 <= g j) ->
  (0 < sigma n g <-> exists j, (j < n)%nat /\ 0 < g j).
Proof.
  induction n as [| n IH]; intros Hsigns; simpl; [split; [lra | now intros (j & Hj & _)] |].
  assert (Hearlier : 0 <= sigma n g) by (apply sigma_sign; auto).
  assert (Hlast : 0 <= g n) by auto.
  specialize (IH ltac:(auto)). split.
  - intros Hsum. destruct (Qlt_le_dec 0 (g n)) as [Hpositive | Hzero]; [eauto |].
    destruct (proj1 IH) as (j & Hj & Hpositive); [lra | eauto].
  - intros (j & Hj & Hpositive). destruct (Nat.eq_dec j n) as [-> | Hother]; [lra |].
    enough (0 < sigma n g) by lra. apply IH. exists j. split; [lia | exact Hpositive].
Qed.

(** A shorter sum, as a longer one with zeros. *)
Lemma sigma_padded count n g : (count <= n)%nat ->
  sigma count g == sigma n (fun j => if (j <? count)%nat then g j else 0).
Proof.
  intros Hcount. rewrite (sigma_window 0 count n); [| lia |].
  - apply sigma_ext. intros j Hj. now rewrite (proj2 (Nat.ltb_lt _ _)).
  - intros j Hj. now rewrite (proj2 (Nat.ltb_ge _ _)) by lia.
Qed.

(** The entries above the diagonal of a square, by their distance from it. *)
Lemma sigma_triangle n (y : matrix) :
  sigma n (fun j => sigma n (fun e => if (j <? e)%nat then y j e else 0))
  == sigma n (fun i => sigma (n - S i) (fun j => y j (S i + j)%nat)).
Proof.
  transitivity (sigma n (fun j => sigma n (fun i => if (j <? n - S i)%nat then y j (S i + j)%nat else 0))).
  - apply sigma_ext. intros j Hj. rewrite (sigma_window (S j) (n - S j)); [| lia |].
    + rewrite (sigma_padded _ n) by lia. apply sigma_ext. intros i _.
      rewrite (proj2 (Nat.ltb_lt j (S j + i))) by lia. replace (S j + i)%nat with (S i + j)%nat by lia.
      destruct (Nat.ltb_spec i (n - S j)), (Nat.ltb_spec j (n - S i)); easy || lia.
    + intros e He. now rewrite (proj2 (Nat.ltb_ge _ _)) by lia.
  - rewrite sigma_swap. apply sigma_ext. intros i _. symmetry. apply sigma_padded. lia.
Qed.

Lemma sigma_by_rows rows m g :
  sigma (rows * m) g == sigma rows (fun k => sigma m (fun a => g (k * m + a)%nat)).
Proof.
  induction rows as [| k IH]; [reflexivity |].
  now rewrite Nat.mul_succ_l, sigma_split, IH.
Qed.

(** ** Inner products *)

Section Dot.
Variable m : nat.

Definition dot (v w : entries) : Q := sigma m (fun a => v a * w a).
Definition signed_entries (v : entries) := forall a, (a < m)%nat -> 0 <= v a.

Lemma dot_ext v v' w w' : (forall a, (a < m)%nat -> v a == v' a) -> (forall a, (a < m)%nat -> w a == w' a) ->
  dot v w == dot v' w'.
Proof. intros Hv Hw. apply sigma_ext. intros a Ha. now rewrite Hv, Hw. Qed.

Lemma dot_sign v w : signed_entries v -> signed_entries w -> 0 <= dot v w.
Proof. intros Hv Hw. apply sigma_sign. intros a Ha. apply Qmult_le_0_compat; auto. Qed.

Lemma dot_zero v w : (forall a, (a < m)%nat -> w a == 0) -> dot v w == 0.
Proof. intros Hzero. apply sigma_zero. intros a Ha. rewrite Hzero by exact Ha. ring. Qed.

Lemma dot_add_l u v w : dot (fun a => u a + v a) w == dot u w + dot v w.
Proof. unfold dot. rewrite <- sigma_add. apply sigma_ext. intros a _. ring. Qed.

Lemma dot_add_r u v w : dot u (fun a => v a + w a) == dot u v + dot u w.
Proof. unfold dot. rewrite <- sigma_add. apply sigma_ext. intros a _. ring. Qed.

Lemma dot_scale_r v w c : dot v (fun a => w a * c) == dot v w * c.
Proof. unfold dot. rewrite Qmult_comm, <- sigma_scale. apply sigma_ext. intros a _. ring. Qed.

Lemma dot_sigma v n (g : matrix) : dot v (fun a => sigma n (fun k => g k a)) == sigma n (fun k => dot v (g k)).
Proof. unfold dot. rewrite sigma_swap. apply sigma_ext. intros a _. now rewrite sigma_scale. Qed.

Lemma sigma_dot n (g : matrix) w : dot (fun a => sigma n (fun k => g k a)) w == sigma n (fun k => dot (g k) w).
Proof.
  unfold dot. rewrite sigma_swap. apply sigma_ext. intros a _.
  rewrite Qmult_comm, <- sigma_scale. apply sigma_ext. intros k _. ring.
Qed.

(** v (A w) = (v A) w. *)
Lemma dot_matrix v (A : matrix) w : dot v (fun a => dot (A a) w) == dot (fun c => dot v (fun a => A a c)) w.
Proof.
  unfold dot at 2. rewrite (dot_sigma v m (fun c a => A a c * w c)).
  apply sigma_ext. intros c _. apply dot_scale_r.
Qed.
End Dot.

(** ** The same, as the checker computes them *)

Definition is_zero (x : Q) : bool := (Qnum x =? 0)%Z.

Lemma is_zero_true x : is_zero x = true -> x == 0.
Proof. unfold is_zero, Qeq. simpl. lia. Qed.

Fixpoint quick_sigma (n : nat) (g : entries) : Q :=
  match n with O => 0 | S n => add (quick_sigma n g) (g n) end.

Lemma quick_sigma_correct n g : quick_sigma n g == sigma n g.
Proof. induction n as [| n IH]; simpl; [easy | now rewrite add_correct, IH]. Qed.

(** A sum of products. While their factors keep the same denominators, only numerators are multiplied. *)
Record tally := { settled : Q; pending : Z; left_unit : positive; right_unit : positive }.

Definition tally_of (x : Q) : tally := {| settled := x; pending := 0; left_unit := 1; right_unit := 1 |}.
Definition tallied (t : tally) : Q := add (settled t) (pending t # (left_unit t * right_unit t)).

Definition plus_product (t : tally) (x y : Q) : tally :=
  let top := (Qnum x * Qnum y)%Z in
  if (top =? 0)%Z then t
  else if ((Zpos (Qden x) =? Zpos (left_unit t)) && (Zpos (Qden y) =? Zpos (right_unit t)))%Z
  then {| settled := settled t; pending := pending t + top; left_unit := left_unit t; right_unit := right_unit t |}
  else {| settled := tallied t; pending := top; left_unit := Qden x; right_unit := Qden y |}.

Lemma tally_of_correct x : tallied (tally_of x) == x.
Proof. unfold tallied. rewrite add_correct. apply Qplus_0_r. Qed.

Lemma plus_product_correct t x y : tallied (plus_product t x y) == tallied t + x * y.
Proof.
  unfold plus_product, Qmult. cbv zeta. destruct (Z.eqb_spec (Qnum x * Qnum y) 0) as [-> | _].
  { now rewrite Qreduce_zero, Qplus_0_r. }
  destruct (_ && _) eqn:Hsame; [| apply add_correct].
  apply andb_prop in Hsame as [[= ->]%Z.eqb_eq [= ->]%Z.eqb_eq].
  unfold tallied. cbn [settled pending left_unit right_unit]. now rewrite !add_correct, <- Qinv_plus_distr, Qplus_assoc.
Qed.

(** An entry of w is not computed where v is 0. *)
Fixpoint dot_tally (m : nat) (v w : entries) : tally :=
  match m with
  | O => tally_of 0
  | S a => let t := dot_tally a v w in let x := v a in if is_zero x then t else plus_product t x (w a)
  end.

Definition quick_dot (m : nat) (v w : entries) : Q := tallied (dot_tally m v w).

Lemma quick_dot_correct m v w : quick_dot m v w == dot m v w.
Proof.
  unfold quick_dot, dot. induction m as [| a IH]; [apply tally_of_correct |]. cbn [dot_tally sigma]. rewrite <- IH.
  destruct (is_zero (v a)) eqn:Hzero; [rewrite (is_zero_true _ Hzero); ring | apply plus_product_correct].
Qed.
