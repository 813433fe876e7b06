(** * The sign of a polynomial on an interval

    P is not negative on [0, n] if (1 + t)^d * P(n / (1 + t)) has no negative coefficient. *)

Require Export Sites.

(** The polynomial y^d * P(n / y). *)
Fixpoint flip (n : Q) (p : polynomial) : polynomial :=
  match p with
  | [] => []
  | c :: rest => times n (flip n rest) ++ [c]
  end.

(** The sign of p on [0, n]. The constant coefficients of p and of [test] are the values at the two ends. *)
Definition sign_up_to (n : Q) (p : polynomial) : sign :=
  let test := shift 1 (flip n p) in
  if (0 <=? hd 0 p) && no_negative_coefficient test
  then (if (0 <? hd 0 p) && (0 <? hd 0 test) then Positive else Nonnegative)
  else Unknown.

(** The power y^d. *)
Fixpoint product_of (y : Q) (d : nat) : Q := match d with O => 1 | S d => y * product_of y d end.

Lemma evaluate_app p c y : evaluate (p ++ [c]) y == evaluate p y + c * product_of y (length p).
Proof. induction p as [| a p IH]; simpl; [| rewrite IH]; ring. Qed.

Lemma flip_length n p : length (flip n p) = length p.
Proof.
  induction p as [| c p IH]; simpl; [reflexivity |]. unfold times. rewrite app_length, map_length. simpl. lia.
Qed.

Lemma evaluate_flip n p x y : y * x == n -> evaluate (flip n p) y * y == product_of y (length p) * evaluate p x.
Proof.
  intros Hn. induction p as [| c p IH]; simpl; [ring |].
  rewrite evaluate_app, evaluate_times. unfold times. rewrite map_length, flip_length.
  transitivity (n * (evaluate (flip n p) y * y) + c * product_of y (length p) * y); [ring |].
  rewrite IH, <- Hn. ring.
Qed.

(** With y = n / x, the transformed polynomial at y - 1 is a positive multiple of p(x). *)
Lemma sign_inside n p x : 0 < x <= n -> let test := shift 1 (flip n p) in no_negative_coefficient test = true ->
  0 <= evaluate p x /\ (0 < hd 0 test -> 0 < evaluate p x).
Proof.
  intros Hx test Htest. destruct (quotient n x (proj1 Hx)) as [y Hy].
  assert (Hy1 : 0 <= y - 1) by nra.
  assert (Hpower : 0 < product_of y (length p)) by (induction (length p); simpl; nra).
  assert (Hvalue : 0 <= hd 0 test <= evaluate (flip n p) y).
  { setoid_replace y with (1 + (y - 1)) by ring. rewrite <- evaluate_shift. fold test.
    destruct test as [| c rest]; simpl in *; [lra |]. apply andb_prop in Htest as [Hc%leb_true Hrest].
    pose proof (evaluate_nonnegative _ _ Hrest Hy1) as Hhigher. nra. }
  pose proof (evaluate_flip n p x y Hy) as Hflip. clear - Hflip Hvalue Hpower Hy1.
  assert (Hscaled : hd 0 test <= evaluate (flip n p) y * y) by nra. split; intros; nra.
Qed.

Theorem sign_up_to_says n p x : 0 <= x <= n -> says (sign_up_to n p) (evaluate p x).
Proof.
  intros Hx. unfold sign_up_to. cbv zeta. set (test := shift 1 (flip n p)).
  destruct (_ && no_negative_coefficient test) eqn:Hweak; [| exact I].
  apply andb_prop in Hweak as [Hstart%leb_true Htest].
  assert (Hresult : 0 <= evaluate p x /\ (0 < hd 0 p -> 0 < hd 0 test -> 0 < evaluate p x)).
  { destruct (Qlt_le_dec 0 x) as [Hpositive | Hzero].
    - destruct (sign_inside n p x (conj Hpositive (proj2 Hx)) Htest). auto.
    - assert (Hx0 : x == 0) by lra. rewrite Hx0, evaluate_split. split; intros; lra. }
  destruct (_ && _) eqn:Hstrict; reflect_tests; simpl; tauto.
Qed.
