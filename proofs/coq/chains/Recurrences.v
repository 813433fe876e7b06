(** * Row vectors that follow a recurrence with K matrices (Lemma V2)

    A window is K successive rows of m entries, the oldest first. A stack is K matrices in the same
    order. All numbers are exact here, and nothing is run: RoundedRows.v has what the checker computes. *)

Require Export Elimination.

Notation window := (nat -> nat -> Q).
Notation stack := (nat -> nat -> nat -> Q).

Section Recurrence.
Variables (m older : nat).
Notation K := (S older).
Notation dot := (dot m).

Definition in_window (P : nat -> nat -> Prop) := forall k a, (k < K)%nat -> (a < m)%nat -> P k a.
Definition in_stack (P : nat -> nat -> nat -> Prop) := in_window (fun k a => forall c, (c < m)%nat -> P k a c).

Definition test_window (test : nat -> nat -> bool) := all_below K (fun k => all_below m (test k)).
Definition test_stack (test : nat -> nat -> nat -> bool) := test_window (fun k a => all_below m (test k a)).

Lemma test_window_true test : test_window test = true -> in_window (fun k a => test k a = true).
Proof. intros Hall k a Hk. now apply all_below_true, (all_below_true _ _ Hall k). Qed.

Lemma test_stack_true test : test_stack test = true -> in_stack (fun k a c => test k a c = true).
Proof. intros Hall%test_window_true k a Hk Ha. now apply all_below_true, Hall. Qed.

Definition signed_window (u : window) := in_window (fun k a => 0 <= u k a).
Definition signed_stack (H : stack) := in_stack (fun k a c => 0 <= H k a c).
Definition signed_rows (s : window) := forall j, signed_entries m (s j).

(** The sum of each row of a window times its matrix. *)
Definition applied (H : stack) (u : window) (c : nat) : Q := sigma K (fun k => dot (u k) (fun a => H k a c)).

Lemma applied_ext H u u' c : in_window (fun k a => u k a == u' k a) -> applied H u c == applied H u' c.
Proof. intros Hsame. apply sigma_ext. intros k Hk. apply dot_ext; [auto | reflexivity]. Qed.

Lemma applied_add H u u' c : applied H (fun k a => u k a + u' k a) c == applied H u c + applied H u' c.
Proof. unfold applied. rewrite <- sigma_add. apply sigma_ext. intros k _. apply dot_add_l. Qed.

Lemma applied_sign H u : signed_stack H -> signed_window u -> signed_entries m (applied H u).
Proof.
  intros HH Hu c Hc. apply sigma_sign. intros k Hk. apply dot_sign; intros a Ha; [now apply Hu | now apply HH].
Qed.

Lemma applied_positive H u c : signed_stack H -> signed_window u -> (c < m)%nat ->
  (0 < applied H u c <-> exists k a, (k < K)%nat /\ (a < m)%nat /\ 0 < u k a /\ 0 < H k a c).
Proof.
  intros HH Hu Hc.
  assert (Hterm : in_window (fun k a => 0 <= u k a * H k a c /\ (0 < u k a * H k a c <-> 0 < u k a /\ 0 < H k a c))).
  { intros k a Hk Ha. specialize (Hu k a Hk Ha). specialize (HH k a Hk Ha c Hc). cbv beta in *. repeat split; nra. }
  unfold applied, Vectors.dot. rewrite sigma_positive by (intros k Hk; apply sigma_sign; intros a Ha; now apply Hterm).
  split.
  - intros (k & Hk & (a & Ha & Hboth%Hterm)%sigma_positive); [now exists k, a | easy | easy |].
    intros a Ha. now apply Hterm.
  - intros (k & a & Hk & Ha & Hboth%Hterm); [| easy | easy]. exists k. split; [exact Hk |].
    apply sigma_positive; [intros; now apply Hterm | eauto].
Qed.

Variable R : stack.

Definition advance (u : window) : window := fun k => if (k <? older)%nat then u (S k) else applied R u.

Fixpoint moved (u : window) (n : nat) : window := match n with O => u | S n => moved (advance u) n end.

(** The rows 0, ..., K - 1 are those of the window. *)
Definition row (u : window) (j : nat) : entries := moved u j O.

Lemma moved_add a : forall u b, moved u (a + b) = moved (moved u a) b.
Proof. induction a as [| a IH]; intros u b; [reflexivity | apply IH]. Qed.

Lemma row_in_window k : forall u, (k < K)%nat -> row u k = u k.
Proof.
  induction k as [| k IH]; intros u Hk; [reflexivity |].
  change (row u (S k)) with (row (advance u) k). rewrite IH by lia.
  unfold advance. now rewrite (proj2 (Nat.ltb_lt _ _)) by lia.
Qed.

Lemma row_follows u j c : row u (j + K) c == applied R (fun k => row u (j + k)) c.
Proof.
  unfold row at 1. rewrite moved_add. change (moved (moved u j) K O) with (row (advance (moved u j)) older).
  rewrite row_in_window by lia. unfold advance. rewrite Nat.ltb_irrefl.
  apply applied_ext. intros k a Hk _. unfold row. rewrite moved_add.
  fold (row (moved u j) k). now rewrite row_in_window.
Qed.

(** ** Horner's scheme

    It writes the sum of n successive rows, times the matrices A e, A (e + 1), ..., as a stack applied
    to the first K of them. *)

Definition prepended (first : matrix) (H : stack) : stack := fun k => match k with O => first | S k => H k end.

Fixpoint reduced (A : stack) (e n : nat) : stack :=
  match n with
  | O => fun _ _ _ => 0
  | S n => let H := reduced A (S e) n in
           fun k a c => prepended (A e) H k a c + dot (R k a) (fun b => H older b c)
  end.

Theorem reduced_correct A u c n : forall e j,
  sigma n (fun i => dot (row u (j + i)) (fun a => A (e + i)%nat a c))
  == applied (reduced A e n) (fun k => row u (j + k)) c.
Proof.
  induction n as [| n IH]; intros e j; [symmetry; apply sigma_zero; intros; now apply dot_zero |].
  specialize (IH (S e) (S j)). cbn [reduced]. set (H := reduced A (S e) n) in *.
  (* The later rows give H applied to the next window. Its newest row is R applied to this window. *)
  assert (Hnewest : dot (row u (S j + older)) (fun b => H older b c)
                    == sigma K (fun k => dot (row u (j + k)) (fun a => dot (R k a) (fun b => H older b c)))).
  { rewrite Nat.add_succ_comm, (dot_ext m _ _ _ _ (fun b _ => row_follows u j b) (fun _ _ => Qeq_refl _)).
    unfold applied. rewrite (sigma_dot m K (fun k b => dot (row u (j + k)) (fun a => R k a b))).
    apply sigma_ext. intros k _. symmetry. apply dot_matrix. }
  unfold applied. rewrite (sigma_ext K _ _ (fun k _ => dot_add_r m _ _ _)), sigma_add, <- Hnewest.
  rewrite !sigma_first, !Nat.add_0_r, <- Qplus_assoc. apply Qplus_inj_l.
  etransitivity; [| etransitivity; [exact IH |]].
  - apply sigma_ext. intros i _. now rewrite !Nat.add_succ_r.
  - apply Qplus_inj_r, sigma_ext. intros k _. now rewrite Nat.add_succ_r.
Qed.

Hypothesis Hsigns : signed_stack R.

Lemma advance_sign u : signed_window u -> signed_window (advance u).
Proof.
  intros Hu k c Hk Hc. unfold advance.
  destruct (Nat.ltb_spec k older); [apply Hu; lia | now apply applied_sign].
Qed.

Lemma moved_sign j : forall u, signed_window u -> signed_window (moved u j).
Proof. induction j as [| j IH]; intros u Hu; [exact Hu | now apply IH, advance_sign]. Qed.

Lemma rows_sign u : signed_window u -> signed_rows (row u).
Proof. intros Hu j a Ha. apply moved_sign; [exact Hu | lia | exact Ha]. Qed.

(** One comparison of stacks compares every later row with its inflow. *)
Theorem rows_balanced up theta A n u j c : signed_window u -> (c < m)%nat ->
  in_window (fun k a => toward up (R k a c) (theta * reduced A 0 n k a c)) ->
  toward up (row u (j + K) c) (theta * sigma n (fun e => dot (row u (j + e)) (fun a => A e a c))).
Proof.
  intros Hu%rows_sign Hc Hentries. rewrite row_follows, (reduced_correct A u c n O j).
  apply sigma_toward. intros k Hk. apply sigma_toward. intros a Ha.
  rewrite Qmult_assoc, (Qmult_comm theta), <- Qmult_assoc. apply toward_scale; [now apply Hu | now apply Hentries].
Qed.
End Recurrence.

(** If the matrices and the window of one recurrence are positive only where those of another are,
    then so are its rows. *)
Theorem rows_supported m older R R' j : signed_stack m older R -> signed_stack m older R' ->
  in_stack m older (fun k a c => 0 < R k a c -> 0 < R' k a c) ->
  forall u u', signed_window m older u -> signed_window m older u' ->
  in_window m older (fun k a => 0 < u k a -> 0 < u' k a) ->
  forall a, (a < m)%nat -> 0 < row m older R u j a -> 0 < row m older R' u' j a.
Proof.
  intros HR HR' Hmatrices. induction j as [| j IH]; intros u u' Hu Hu' Hwindow.
  - intros a Ha. apply Hwindow; [lia | exact Ha].
  - apply (IH (advance m older R u) (advance m older R' u')); [now apply advance_sign .. |].
    intros k c Hk Hc. unfold advance. destruct (Nat.ltb_spec k older); [apply Hwindow; lia |].
    rewrite !applied_positive by assumption. intros (i & a & Hi & Ha & Hrow & Hentry).
    exists i, a. repeat split; [easy | easy | now apply Hwindow | now apply Hmatrices].
Qed.
