(** * Numbers that are 0 or more, rounded one way

    Sums and products are monotone in such numbers. So a formula whose every step is rounded up gives
    too large a result, and one whose every step is rounded down too small a one. *)

From Coq Require Import Morphisms.
Require Export Vectors Grids.

(** x stands for y: it lies above y if [up], and otherwise below. *)
Definition approx (up : bool) (x y : Q) := 0 <= x /\ 0 <= y /\ toward up x y.

Definition rounds (up : bool) (shorten : Q -> Q) := forall x, 0 <= x -> approx up (shorten x) x.

#[export] Instance toward_proper up : Proper (Qeq ==> Qeq ==> iff) (toward up).
Proof. intros x x' Hx y y' Hy. destruct up; simpl; lra. Qed.

#[export] Instance approx_proper up : Proper (Qeq ==> Qeq ==> iff) (approx up).
Proof. intros x x' Hx y y' Hy. unfold approx. now rewrite Hx, Hy. Qed.

Section OneWay.
Context {up : bool}.

Lemma toward_trans x y z : toward up x y -> toward up y z -> toward up x z.
Proof. destruct up; simpl; lra. Qed.

Lemma toward_add x y x' y' : toward up x y -> toward up x' y' -> toward up (x + x') (y + y').
Proof. destruct up; simpl; lra. Qed.

Lemma toward_scale c x y : 0 <= c -> toward up x y -> toward up (c * x) (c * y).
Proof. destruct up; simpl; nra. Qed.

Lemma toward_refl x : toward up x x.
Proof. destruct up; apply Qle_refl. Qed.

Lemma sigma_toward c n g h : (forall j, (j < n)%nat -> toward up (g j) (c * h j)) ->
  toward up (sigma n g) (c * sigma n h).
Proof. intros Heach. rewrite <- sigma_scale. destruct up; now apply sigma_le. Qed.

Lemma approx_refl x : 0 <= x -> approx up x x.
Proof. unfold approx. auto using toward_refl. Qed.

Lemma approx_trans x y z : approx up x y -> approx up y z -> approx up x z.
Proof. unfold approx. destruct up; simpl; lra. Qed.

Lemma approx_add x y x' y' : approx up x y -> approx up x' y' -> approx up (x + x') (y + y').
Proof. unfold approx. destruct up; simpl; lra. Qed.

Lemma approx_mul x y x' y' : approx up x y -> approx up x' y' -> approx up (x * x') (y * y').
Proof. unfold approx. destruct up; simpl; nra. Qed.

Lemma approx_sigma n g h : (forall j, (j < n)%nat -> approx up (g j) (h j)) -> approx up (sigma n g) (sigma n h).
Proof. induction n as [| n IH]; intros Heach; [now apply approx_refl | apply approx_add; auto]. Qed.

Lemma approx_dot m v v' w w' :
  (forall a, (a < m)%nat -> approx up (v a) (v' a)) -> (forall a, (a < m)%nat -> approx up (w a) (w' a)) ->
  approx up (dot m v w) (dot m v' w').
Proof. intros Hv Hw. apply approx_sigma. auto using approx_mul. Qed.

Lemma approx_rounded shorten x y : rounds up shorten -> approx up x y -> approx up (shorten x) y.
Proof. intros Hrounds Hx. apply (approx_trans _ x); [apply Hrounds, Hx | exact Hx]. Qed.
End OneWay.

(** ** Rounding to decimals *)

(** x as a fraction with this denominator. *)
Definition with_denominator (unit : positive) (up : bool) (x : Q) : Q :=
  if (Zpos (Qden x) =? Zpos unit)%Z then x else to_grains unit up x # unit.

Lemma with_denominator_rounds unit up : rounds up (with_denominator unit up).
Proof.
  intros x Hx. unfold with_denominator. destruct (_ =? _)%Z; [now apply approx_refl |].
  setoid_replace (to_grains unit up x # unit) with (worth unit (to_grains unit up x))
    by (unfold worth, Qeq; simpl; lia).
  repeat split; [now apply worth_sign, to_grains_sign | exact Hx | apply to_grains_toward].
Qed.

Lemma denominator_is unit up x : Qden (with_denominator unit up x) = unit.
Proof. unfold with_denominator. destruct (Z.eqb_spec (Zpos (Qden x)) (Zpos unit)); [congruence | reflexivity]. Qed.

(** Decimal places come in groups. Numbers of similar size then have one denominator, and are quickly
    added. The last group lies far below 1e-20000, which is the least number that a claim can spell. *)
Definition places_in_group := 8%Z.
Definition bits_in_group := 26%Z.
Definition most_groups := 5000%Z.

(** This keeps one group more than [digits] significant digits, so it errs less than the Python checker. *)
Definition to_decimals (digits : Z) (up : bool) : Q -> Q :=
  let unit := remember (fun groups => Z.to_pos (10 ^ (digits + places_in_group * (groups + 2)))) in
  fun x =>
    if is_zero x then 0
    else let leading_zeros := Z.max 0 (Z.log2 (Zpos (Qden x)) - Z.log2 (Qnum x)) in
         with_denominator (unit (Z.min most_groups (leading_zeros / bits_in_group))) up x.

Lemma to_decimals_rounds digits up : rounds up (to_decimals digits up).
Proof.
  intros x Hx. unfold to_decimals. destruct (is_zero x) eqn:Hzero; [| now apply with_denominator_rounds].
  rewrite (is_zero_true _ Hzero). now apply approx_refl.
Qed.

(** Twice as many as the Python checker keeps exact. *)
Definition max_exact_bits := 16384%Z.

Definition exact_while_short (digits : Z) (up : bool) : Q -> Q :=
  let otherwise := to_decimals digits up in
  fun x => let y := Qred x in if (Z.log2 (Zpos (Qden y)) <=? max_exact_bits)%Z then y else otherwise x.

Lemma exact_while_short_rounds digits up : rounds up (exact_while_short digits up).
Proof.
  intros x Hx. unfold exact_while_short. destruct (_ <=? _)%Z; [| now apply to_decimals_rounds].
  rewrite Qred_correct. now apply approx_refl.
Qed.

(** ** Products of matrices *)

Definition common_denominator (rows columns : nat) (A : matrix) : positive :=
  let join d x := if is_zero x || (Zpos (Qden x) =? d)%Z then d else Z.lcm d (Zpos (Qden x)) in
  Z.to_pos (fold_left (fun d a => fold_left (fun d c => join d (A a c)) (seq 0 columns) d) (seq 0 rows) 1%Z).

Section Product.
Variables (up : bool) (shorten : Q -> Q) (n : nat).

Definition approx_matrix (A A' : matrix) := forall a c, (a < n)%nat -> (c < n)%nat -> approx up (A a c) (A' a c).

Definition numerators (unit : positive) (A : matrix) : nat -> nat -> Z :=
  array2 n n (fun a c => Qnum (with_denominator unit up (A a c))).

(** Each factor is written over one denominator, and the numerators are multiplied exactly. The work on
    the first factor is done once, for any number of second ones. *)
Definition times_matrix (A : matrix) : matrix -> matrix :=
  let d := common_denominator n n A in
  let left := numerators d A in
  fun B =>
    let e := common_denominator n n B in
    let exact := integer_product (seq 0 n) left (numerators e B) in
    let unit := (d * e)%positive in
    array n (fun a => let row := exact a in array n (fun c => shorten (row (Z.of_nat c) # unit))).

Lemma numerators_approx unit A A' : approx_matrix A A' -> approx_matrix (fun a c => numerators unit A a c # unit) A'.
Proof.
  intros HA a c Ha Hc. unfold numerators. rewrite array2_correct.
  pose proof (approx_rounded _ _ _ (with_denominator_rounds unit up) (HA a c Ha Hc)) as Hrounded.
  pose proof (denominator_is unit up (A a c)) as Hunit.
  destruct (with_denominator unit up (A a c)) as [top bottom]. simpl in *. now subst bottom.
Qed.

Lemma numerators_sign unit A A' : approx_matrix A A' -> no_negative_entry (seq 0 n) (numerators unit A).
Proof.
  intros HA a c Ha%in_seq Hc%in_seq. destruct (numerators_approx unit A A' HA a c) as [Hsign _]; [lia .. |].
  unfold Qle in Hsign. simpl in Hsign. lia.
Qed.

Lemma dot_of_fractions (x y : nat -> Z) d e :
  sum_over (seq 0 n) (fun s => x s * y s)%Z # (d * e) == dot n (fun s => x s # d) (fun s => y s # e).
Proof.
  enough (Hfrom : forall first, sum_over (seq first n) (fun s => x s * y s)%Z # (d * e)
                                == sigma n (fun s => (x (first + s)%nat # d) * (y (first + s)%nat # e)))
    by exact (Hfrom O).
  induction n as [| count IH]; intros first; [reflexivity |].
  rewrite sigma_first, Nat.add_0_r. cbn [seq sum_over fold_right]. rewrite <- Qinv_plus_distr.
  apply Qplus_comp; [reflexivity |]. apply (Qeq_trans _ _ _ (IH (S first))), sigma_ext.
  intros s _. now rewrite Nat.add_succ_r.
Qed.

Theorem times_matrix_approx A A' B B' : rounds up shorten -> approx_matrix A A' -> approx_matrix B B' ->
  approx_matrix (times_matrix A B) (fun a c => dot n (A' a) (fun s => B' s c)).
Proof.
  intros Hrounds HA HB a c Ha Hc. unfold times_matrix. cbv zeta. rewrite !array_correct.
  rewrite integer_product_correct; [| eauto using numerators_sign .. | apply in_seq; lia].
  set (entry r := sum_over _ _).
  rewrite (nth_indep _ _ (entry O)), map_nth, seq_nth by now rewrite ?map_length, ?seq_length.
  apply approx_rounded; [exact Hrounds |]. unfold entry. rewrite dot_of_fractions.
  apply approx_dot; intros s Hs; now apply numerators_approx.
Qed.
End Product.
