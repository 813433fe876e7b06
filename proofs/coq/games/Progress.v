(** * The general lower rule

    Let f be any function. Suppose that outside a finite region it is known to be a lower bound, and
    that inside Max can ensure a move that makes progress. Then f is a lower bound everywhere.

    Fix eps, and let f - d be a lower bound, with d >= eps. By induction on the pair (f, rank), the
    bound at each x of the region can be raised by an amount that does not depend on d. Take the least
    of these amounts, and repeat until d = eps. *)

From Coq Require Import Wf_nat.
Require Export LowerBounds.

Section Progress.
Context {state X : Type} (R : rewarded state X).
Notation G := (arena R).
Hypothesis Hwf : well_formed R.
Variables (f : X -> Q) (rank : X -> Z) (region : list X).

Definition infinite (y : X) := forall v, secured R y v.

Inductive progresses (x : X) (m : move state) : Prop :=
| gains : f x < after R f x m -> progresses x m
| moves_on o : f x <= after R f x m -> possible (outcomes m) o ->
    (let y := next G x o in secured R y (f y) \/ ~ f y == f x \/ (rank y < rank x)%Z) -> progresses x m
| escapes o : possible (outcomes m) o -> infinite (next G x o) -> progresses x m.

Hypothesis Hprogress : forall x,
  secured R x (f x) \/ (In x region /\ live G x = true /\ can G Max x (progresses x)).

Let precedes y x := f y < f x \/ (f y == f x /\ (rank y < rank x)%Z).

Let precedes_dec y x : {precedes y x} + {~ precedes y x}.
Proof.
  unfold precedes. destruct (Q_dec (f y) (f x)) as [[Hlt | Hgt] | Heq]; [auto | right; intuition lra |].
  destruct (Z_lt_dec (rank y) (rank x)); [auto | right; intuition lra].
Qed.

Let predecessors l x := length (filter (fun y => if precedes_dec y x then true else false) l).

(** So the number of predecessors in the region is a measure for induction on (f, rank). *)
Lemma fewer_predecessors y x l : precedes y x ->
  (predecessors l y <= predecessors l x /\ (In y l -> predecessors l y < predecessors l x))%nat.
Proof.
  intros Hyx. unfold predecessors.
  induction l as [| z l [Hle Hlt]]; simpl; [split; [lia | tauto] |].
  assert (Htransitive : precedes z y -> precedes z x).
  { destruct Hyx as [| []]; intros [| []]; try (left; lra). right. split; [lra | lia]. }
  assert (Hirreflexive : ~ precedes y y) by (intros [| []]; [lra | lia]).
  destruct (precedes_dec z y), (precedes_dec z x); simpl; try tauto; (split; [lia |]); intros [-> | Hin]; try tauto;
    try apply Hlt in Hin; lia.
Qed.

(** A move that keeps f, and has an outcome with another f, has one with a lower f. *)
Lemma earlier_outcome x m o : live G x = true -> In m (moves G x) -> after R f x m <= f x ->
  possible (outcomes m) o -> ~ f (next G x o) == f x \/ (rank (next G x o) < rank x)%Z ->
  exists o', possible (outcomes m) o' /\ precedes (next G x o') x.
Proof.
  intros Hlive Hm Htight Ho Hdiffers. unfold precedes.
  destruct (Qeq_dec (f (next G x o)) (f x)) as [Hsame | Hother]; [exists o; tauto |].
  destruct (mean_spread (outcomes m) (fun o => f (next G x o)) (f x) o) as (o' & Ho' & Hlower); eauto.
  - apply (move_proper G (is_playable Hwf) Hlive Hm).
  - pose proof (fee_nonnegative Hwf x m Hlive Hm) as Hfee. unfold after, E in Htight. lra.
Qed.

Let improves eps x e :=
  forall d, eps <= d -> (forall y, secured R y (f y - d)) -> secured R x (f x - d + e).

Lemma known_improves eps x : 0 < eps -> secured R x (f x) -> small (improves eps x).
Proof.
  intros Heps Hknown. apply (weaken (small_below eps Heps)).
  intros e He d Hd _. apply (secured_le R Hknown). lra.
Qed.

Lemma all_improve eps : 0 < eps -> forall x, small (improves eps x).
Proof.
  intros Heps x. induction x as [x IH] using (induction_ltof1 _ (predecessors region)).
  destruct (Hprogress x) as [Hknown | (_ & Hlive & Hcan)]; [now apply known_improves |].
  enough (Hmoves : small (fun e => can G Max x (fun m => forall d, eps <= d -> (forall y, secured R y (f y - d)) ->
    yields R x m (fun y => f y - d) (f x - d + e)))).
  { apply (weaken Hmoves). intros e Hyields d Hd Hall.
    apply (secured_step R Hwf x _ _ Hlive Hall), (can_weaken G Hyields). auto. }
  apply (can_filter G (F := small)), (can_weaken G Hcan). intros m Hm Hprogresses.
  pose proof (move_proper G (is_playable Hwf) Hlive Hm) as Hproper.
  assert (Hshift : forall d, after R (fun y => f y - d) x m == after R f x m - d).
  { intros d. unfold after, E. rewrite mean_sub, mean_const by exact Hproper. lra. }
  destruct (Qlt_le_dec (f x) (after R f x m)) as [Hstrict | Htight].
  { (* The slack of the move is the improvement. *)
    exists (after R f x m - f x). split; [lra |]. intros e _ He d _ _. left.
    rewrite Hshift. lra. }
  destruct Hprogresses as [Hstrict | o Hkeeps Ho Hkind | o [p Ho] Hinfinite]; [lra | |].
  - (* Some outcome improves already, and passes on a share. *)
    assert (exists o', possible (outcomes m) o' /\ small (improves eps (next G x o'))) as (o' & [p Ho'] & Hsmall).
    { destruct Hkind as [Hknown | Hdiffers]; [eauto using known_improves |].
      destruct (earlier_outcome x m o Hlive Hm Htight Ho Hdiffers) as (o' & Ho' & Hprecedes).
      exists o'. split; [exact Ho' |].
      destruct (Hprogress (next G x o')) as [Hknown | [Hin _]]; [now apply known_improves |].
      now apply IH, fewer_predecessors. }
    destruct (some_small _ Hsmall) as (e' & He' & Himproves). pose proof (proj1 Hproper p o' Ho') as Hp.
    exists (p * e'). split; [nra |]. intros e _ He d Hd Hall. right.
    exists p, o', e'.
    repeat split; [exact Ho' | now apply Himproves | rewrite Hshift; lra].
  - (* An infinite value makes up for any loss. *)
    apply always. intros e d _ _. right.
    destruct (quotient (f x - after R f x m + e) p (proj1 Hproper p o Ho)) as [extra Hextra].
    exists p, o, extra. repeat split; [exact Ho | apply Hinfinite | rewrite Hshift; lra].
Qed.

Theorem progress_rule : forall x, secured R x (f x).
Proof.
  intros x. apply (secured_nearly R x _ 1). intros eps [Heps _].
  (* One improvement e serves the whole region. *)
  destruct (some_small _ (for_list region (improves eps) (fun y _ => all_improve eps Heps y))) as (e & He & Himproves).
  assert (Hrepeat : forall n, (forall y, secured R y (f y - (eps + of_nat n * e))) -> secured R x (f x - eps * 1)).
  { induction n as [| n IH]; intros Hall.
    - apply (secured_le R (Hall x)). change (of_nat 0) with 0. lra.
    - apply IH. intros y.
      pose proof (of_nat_nonnegative n) as Hn. pose proof (of_nat_S n) as Hnext.
      destruct (Hprogress y) as [Hknown | [Hin _]].
      + apply (secured_le R Hknown). nra.
      + eapply secured_le; [apply (Himproves y Hin (eps + of_nat (S n) * e)); [| exact Hall] |]; nra. }
  (* To begin with, f - d is not positive on the region. *)
  destruct (bounded region f) as (b & Hb & Hbound). destruct (archimedes b e He) as [n Hn].
  apply (Hrepeat n). intros y. destruct (Hprogress y) as [Hknown | [Hin _]].
  - apply (secured_le R Hknown). lra.
  - apply (secured_zero R Hwf). apply Hbound in Hin. lra.
Qed.
End Progress.
