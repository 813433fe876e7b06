(** * For all late, small, large or high enough

    No proof computes a constant. It shows that each of finitely many demands is met by all small
    numbers, say, and concludes that one number meets them all. *)

Require Export Means.

Definition small (P : Q -> Prop) := exists d, 0 < d /\ forall e, 0 < e -> e <= d -> P e.
Definition high (P : Z -> Prop) := exists n, forall i, (n <= i)%Z -> P i.

Class Filter {T} (F : (T -> Prop) -> Prop) : Prop := {
  always : forall P : T -> Prop, (forall t, P t) -> F P;
  jointly : forall P Q R : T -> Prop, F P -> F Q -> (forall t, P t -> Q t -> R t) -> F R }.

#[export] Instance late_filter : Filter late.
Proof.
  split; [now exists O |]. intros P Q R [a Ha] [b Hb] Hboth.
  exists (a + b)%nat. intros n Hn. apply Hboth; [apply Ha | apply Hb]; lia.
Qed.

#[export] Instance high_filter : Filter high.
Proof.
  split; [now exists 0%Z |]. intros P Q R [a Ha] [b Hb] Hboth.
  exists (Z.max a b). intros n Hn. apply Hboth; [apply Ha | apply Hb]; lia.
Qed.

#[export] Instance small_filter : Filter small.
Proof.
  split; [now exists 1 |]. intros P Q R (a & Ha0 & Ha) (b & Hb0 & Hb) Hboth.
  destruct (Qlt_le_dec a b); [exists a | exists b]; (split; [assumption |]); intros e He Hle;
    (apply Hboth; [apply Ha | apply Hb]); lra.
Qed.

#[export] Instance large_filter : Filter large.
Proof.
  split; [now exists 0 |]. intros P Q R [a Ha] [b Hb] Hboth.
  destruct (Qlt_le_dec a b); [exists b | exists a]; intros c Hc; (apply Hboth; [apply Ha | apply Hb]); lra.
Qed.

Section AnyFilter.
Context {T : Type} {F : (T -> Prop) -> Prop} {HF : Filter F}.

Lemma weaken {P Q : T -> Prop} : F P -> (forall t, P t -> Q t) -> F Q.
Proof. intros HP Himplies. apply (jointly P P); auto. Qed.

Lemma both {P Q : T -> Prop} : F P -> F Q -> F (fun t => P t /\ Q t).
Proof. intros HP HQ. apply (jointly P Q); auto. Qed.

Lemma for_list {A} (l : list A) (P : A -> T -> Prop) :
  (forall a, In a l -> F (P a)) -> F (fun t => forall a, In a l -> P a t).
Proof.
  induction l as [| a l IH]; simpl; intros Heach; [now apply always |].
  apply (weaken (both (Heach a (or_introl eq_refl)) (IH ltac:(auto)))).
  intros t [Hfirst Hrest] b [<- | Hb]; auto.
Qed.

Lemma for_lottery {A} (d : lottery A) (P : A -> T -> Prop) :
  (forall a, possible d a -> F (P a)) -> F (fun t => forall a, possible d a -> P a t).
Proof.
  intros Heach. eapply weaken.
  - apply (for_list d (fun o => P (snd o))). intros [p a] Ha. eauto.
  - intros t Hall a [p Ha]. apply (Hall _ Ha).
Qed.

Lemma if_positive a (P : T -> Prop) : (0 < a -> F P) -> F (fun t => 0 < a -> P t).
Proof.
  intros HP. destruct (Qlt_le_dec 0 a) as [Ha | Ha].
  - apply (weaken (HP Ha)). auto.
  - apply always. intros; lra.
Qed.
End AnyFilter.

Lemma some_small P : small P -> exists e, 0 < e /\ P e.
Proof. intros (d & Hd & HP). exists d. split; [| apply HP]; lra. Qed.

Lemma some_large P : large P -> exists a, 1 <= a /\ P a.
Proof. intros (b & HP). exists (Qmax 1 b). split; [apply Q.le_max_l | apply HP, Q.le_max_r]. Qed.

Lemma some_high P : high P -> exists n, (1 <= n)%Z /\ P n.
Proof. intros (n & HP). exists (Z.max 1 n). split; [| apply HP]; lia. Qed.

Lemma small_below d : 0 < d -> small (fun e => 0 < e <= d).
Proof. now exists d. Qed.

Lemma some_fraction P : small P -> exists e, 0 < e <= 1 /\ P e.
Proof.
  intros HP.
  destruct (some_small _ (both (small_below 1 eq_refl) HP)) as (e & _ & He). now exists e.
Qed.

Lemma small_product c d : 0 < d -> small (fun e => e * c <= d).
Proof.
  intros Hd. destruct (Qlt_le_dec 0 c) as [Hc | Hc].
  - destruct (quotient d c Hc) as [b Hb]. exists b. split; intros; nra.
  - exists 1. split; intros; nra.
Qed.

Lemma large_above b : large (fun a => b <= a).
Proof. now exists b. Qed.

Lemma large_product b d : 0 < d -> large (fun a => b < a * d).
Proof.
  intros Hd. destruct (quotient (b + 1) d Hd) as [c Hc]. exists c.
  intros; nra.
Qed.

Lemma high_above n : high (fun i => (n <= i)%Z).
Proof. now exists n. Qed.

Lemma high_large P : large P -> high (fun i => P (inject_Z i)).
Proof.
  intros [b HP]. destruct (archimedes b 1) as [n Hn]; [lra |].
  exists (Z.of_nat n). intros i Hi. apply HP. apply inject_le in Hi.
  unfold of_nat in Hn. lra.
Qed.

Lemma late_large P : large P -> late (fun n => P (of_nat n)).
Proof.
  intros [first HP]%high_large.
  exists (Z.to_nat first). intros n Hn.
  apply HP. lia.
Qed.

Lemma bounded {A} (l : list A) (f : A -> Q) : exists b, 1 <= b /\ forall a, In a l -> f a <= b.
Proof. apply some_large, (for_list l (fun a b => f a <= b)). intros a _. apply large_above. Qed.
