(** * Lists of weighted things: joining them, and adding up the weights of equal things *)

Require Export Sums.

Section Piles.
Context {A : Type}.
Implicit Types (d : lottery A) (t : A -> Q).

Lemma mean_joined d d' t : mean (d ++ d') t == mean d t + mean d' t.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.

(** The first n parts, joined. *)
Fixpoint pile (n : nat) (part : nat -> lottery A) : lottery A :=
  match n with O => [] | S n => part n ++ pile n part end.

Lemma mean_pile n part t : mean (pile n part) t == sigma n (fun j => mean (part j) t).
Proof. induction n as [| n IH]; simpl; [easy | rewrite mean_joined; lra]. Qed.

Lemma in_pile n part entry : In entry (pile n part) -> exists j, (j < n)%nat /\ In entry (part j).
Proof. induction n as [| n IH]; [easy |]. intros [Hlast | (j & Hj & Hin)%IH]%in_app_or; eauto. Qed.

Lemma mean_without (stop : A -> bool) d t :
  mean (filter (fun entry => negb (stop (snd entry))) d) t == mean d (fun a => if stop a then 0 else t a).
Proof. induction d as [| [p a] d IH]; simpl; [easy |]. destruct (stop a); simpl; lra. Qed.

(** ** A merge sort that adds up the weights of equal things

    No proof needs that it sorts: only that it changes no mean. *)

Variables (same before : A -> A -> bool).

Fixpoint merge d : lottery A -> lottery A :=
  match d with
  | [] => fun d' => d'
  | (p, a) :: rest => fix onto d' :=
      match d' with
      | [] => d
      | (p', a') :: rest' => if same a a' then (add p p', a) :: merge rest rest'
                             else if before a a' then (p, a) :: merge rest d' else (p', a') :: onto rest'
      end
  end.

(** The runs are the digits of a binary counter: the k-th is empty, or was merged from 2^k entries. *)
Fixpoint push d (runs : list (lottery A)) : list (lottery A) :=
  match runs with [] => [d] | [] :: longer => d :: longer | run :: longer => [] :: push (merge run d) longer end.

Definition collect d : lottery A := fold_right merge [] (fold_left (fun runs entry => push [entry] runs) d []).

Hypothesis Hsame : forall a b, same a b = true -> a = b.

Lemma mean_merge t d : forall d', mean (merge d d') t == mean d t + mean d' t.
Proof.
  induction d as [| [p a] d IH]; intros d'; [simpl; lra |].
  induction d' as [| [p' a'] d' IH']; [simpl; lra |].
  cbn [merge] in *. destruct (same a a') eqn:Hequal; [| destruct (before a a')]; cbn [mean] in *.
  - apply Hsame in Hequal as <-. rewrite add_correct, IH. lra.
  - rewrite IH. cbn [mean]. lra.
  - lra.
Qed.

Lemma mean_push t runs : forall run,
  mean (fold_right merge [] (push run runs)) t == mean run t + mean (fold_right merge [] runs) t.
Proof.
  induction runs as [| [| entry first] runs IH]; intros run; cbn [push fold_right].
  - apply mean_merge.
  - apply mean_merge.
  - rewrite !mean_merge, IH, mean_merge. change (mean [] t) with 0. lra.
Qed.

Lemma mean_collect d t : mean (collect d) t == mean d t.
Proof.
  unfold collect. rewrite <- (Qplus_0_r (mean d t)). change 0 with (mean (fold_right merge [] []) t).
  generalize (@nil (lottery A)). induction d as [| [p a] d IH]; intros runs; cbn [fold_left].
  - symmetry. apply Qplus_0_l.
  - rewrite IH, mean_push. cbn [mean]. lra.
Qed.
End Piles.
