(** * Lists of weighted things: joining them, and adding up the weights of equal things *)

Require Export Sums.

Section Piles.
Context {A : Type}.
Implicit Types (d : lottery A) (t : A -> Q).

Lemma mean_joined d d' t : mean (d ++ d') t == mean d t + mean d' t.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.

Fixpoint pile (n : nat) (part : nat -> lottery A) : lottery A := match n with O => [] | S n =>
  part n ++ pile n part end.

Lemma mean_pile n part t : mean (pile n part) t == sigma n (fun j => mean (part j) t).
Proof. induction n as [| n IH]; simpl; [easy | rewrite mean_joined; lra]. Qed.

Lemma in_pile n part entry : In entry (pile n part) -> exists j, (j < n)%nat /\ In entry (part j).
Proof. induction n as [| n IH]; [easy |]. intros [Hlast | (j & Hj & Hin)%IH]%in_app_or; eauto. Qed.

Lemma mean_without (stop : A -> bool) d t :
  mean (filter (fun entry => negb (stop (snd entry))) d) t == mean d (fun a => if stop a then 0 else t a).
Proof. induction d as [| [p a] d IH]; simpl; [easy |]. destruct (stop a); simpl; lra. Qed.

(** A merge sort. No proof needs that it sorts. *)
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

Fixpoint push d (runs : list (lottery A)) : list (lottery A) :=
  match runs with [] => [d] | [] :: longer => d :: longer | run :: longer => [] :: push (merge run d) longer end.

Definition collect d : lottery A := fold_right merge [] (fold_left (fun runs entry => push [entry] runs) d []).

Hypothesis Hsame : forall a b, same a b = true -> a = b.

Lemma mean_merge t d : forall d', mean (merge d d') t == mean d t + mean d' t.
Proof.
  induction d as [| [p a] d IH]; intros d'; [simpl; lra |]. induction d' as [| [p' a'] d' IH']; [simpl; lra |].
  cbn [merge] in *. destruct (same a a') eqn:Hequal; [apply Hsame in Hequal as <- | destruct (before a a')];
    cbn [mean] in *; rewrite ?add_correct, ?IH; cbn [mean]; lra.
Qed.

Lemma mean_collect d t : mean (collect d) t == mean d t.
Proof.
  set (worth runs := mean (fold_right merge [] runs) t).
  assert (Hpush : forall runs run, worth (push run runs) == mean run t + worth runs).
  { unfold worth. induction runs as [| [| entry first] runs IH]; intros run; cbn [push fold_right];
      rewrite !mean_merge, ?IH, ?mean_merge; change (mean [] t) with 0; lra. }
  enough (Hall : forall runs, worth (fold_left (fun runs entry => push [entry] runs) d runs) == mean d t + worth runs)
    by exact (Qeq_trans _ _ _ (Hall []) (Qplus_0_r _)).
  induction d as [| [p a] d IH]; intros runs; cbn [fold_left]; [| rewrite IH, Hpush]; cbn [mean]; lra.
Qed.
End Piles.
