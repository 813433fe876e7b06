(** * The test whether a curve is tame, and what it says *)

Require Export Places.

Section Tameness.
Context {state : Type} (M : model state) (F : frame state) (f rank : quantity F).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).

Definition is_paid (y : X) (m : move state) := exact_test M F y (Polynomial (cost m)) rising.
Definition keeps_same (u : quantity F) (y : X) (m : move state) :=
  surely (outcomes m) (fun o => exact_test M F y (Drop u o) is_zero).
Definition is_steep (y : X) (e : expression F) := exact_test M F y e soars || exact_test M F y (Scale (-1) e) soars.

Definition pushes (k : nat) (y : X) (m : move state) :=
  is_steep y (Here f) && surely (outcomes m) (fun o => is_steep y (After f [(1, o)]))
  && exact_test M F y (Change f m) (fun p => rising p && (k <=? pred (true_length p))%nat).

(** The cases 2 and 3, in which a move can afford a loss; and the cases 4 and 5, for a curve whose degree
    is at most k + 1. *)
Definition can_lose (y : X) (m : move state) := is_paid y m || may_drop M F rank y m.
Definition loses_nothing (k : nat) (y : X) (m : move state) := keeps_same f y m || pushes k y m.
Definition is_tame (k : nat) (y : X) (m : move state) := can_lose y m || keeps_same rank y m && loses_nothing k y m.

Definition far_places : list X := list_prod (states M) (far_counters F).

Definition check_tame (picks : X -> move state -> bool) : check :=
  if forallb (fun y => far_test M F y (Scale (-1) (Here f)) bounded_below) far_places then pass
  else
    let k := (fold_left (fun k y => Nat.max k (true_length (drift_part (germ_at f y)))) far_places O - 2)%nat in
    each_place M F (fun y => if negb (is_far F y) then pass else
      demand (exact_test M F y (Here f) (fun p => true_length p <=? 2 + k)%nat) "this curve may have no terms";;
      each_move (filter (picks y) (moves G y)) (fun m => require "free" (is_tame k y m))).

Hypothesis Hvalid : valid M.
Let Hsizes := frame_sizes F.

Lemma keeps_same_true u y m o t : is_far F y = true -> keeps_same u y m = true -> possible (outcomes m) o ->
  (0 <= t)%Z -> amount u (next G (raised l y t) o) == amount u (raised l y t).
Proof.
  intros Hfar Hsame Ho Ht. unfold keeps_same in Hsame. rewrite surely_true in Hsame.
  destruct (exact_test_true M F _ _ _ Hfar (Hsame o Ho)) as (p & Hzero & Hdrop). specialize (Hdrop t Ht).
  unfold sample in Hdrop. rewrite meaning_drop, (evaluate_zero _ _ Hzero) in Hdrop. lra.
Qed.

Lemma is_steep_true y e R : is_far F y = true -> is_steep y e = true ->
  high (fun t => let v := meaning M F e (raised l y t) in v < - R \/ R < v).
Proof.
  intros Hfar [Hup | Hdown]%orb_prop.
  - destruct (exact_test_true M F _ _ _ Hfar Hup) as (p & Hsoars & Hsame).
    apply (weaken (both (high_above 0) (soars_unbounded l ltac:(lia) p (R + 1) Hsoars))).
    intros t [Ht%Hsame Hlarge]. right. lra.
  - destruct (exact_test_true M F _ _ _ Hfar Hdown) as (p & Hsoars & Hsame).
    apply (weaken (both (high_above 0) (soars_unbounded l ltac:(lia) p (R + 1) Hsoars))).
    intros t [Ht%Hsame Hlarge]. left. cbn [meaning] in Ht. lra.
Qed.

Theorem check_tame_passes picks : passes (check_tame picks) -> (forall x, live G x = false -> amount f x == 0) ->
  (exists B, 1 <= B /\ forall x, amount f x <= B)
  \/ exists k, forall y, In y (places M F) -> is_far F y = true ->
       degree_below (2 + k) (upwards l (amount f) y)
       /\ forall m, In m (moves G y) -> picks y m = true -> is_tame k y m = true.
Proof.
  unfold check_tame. intros Hchecked Hended. destruct (forallb _ far_places) eqn:Hbounded; [left | right].
  - apply (bounded_on_places M F Hvalid (meaning M F (Here f))); [now intros x ->%Hended |].
    intros [q i] [_ Hlow]%(in_places M F Hvalid) Hfar. apply far_bounded; [exact Hfar |].
    apply (proj1 (forallb_forall _ _) Hbounded), in_prod; [apply Hvalid |].
    apply in_range. unfold is_far in Hfar. simpl in *. lia.
  - cbv zeta in Hchecked. set (k := (_ - 2)%nat) in Hchecked. clearbody k. exists k. intros y Hplace Hfar.
    pose proof (each_place_passes Hvalid Hchecked Hplace) as Htests. cbv beta in Htests.
    rewrite Hfar in Htests. cbn [negb] in Htests. first_check Htests as Hdegree. split.
    + destruct (exact_test_true M F _ _ _ Hfar Hdegree) as (p & Hshort%Nat.leb_le & Hsame).
      apply (degree_in_the_end _ _ _ (degree_le _ _ _ (sample_degree l ltac:(lia) p) Hshort)).
      exists 0%Z. intros t Ht%Hsame. now symmetry.
    + intros m Hmove Hpicks. now apply (require_passes "free"), (each_move_passes _ _ m Htests), filter_In.
Qed.
End Tameness.
