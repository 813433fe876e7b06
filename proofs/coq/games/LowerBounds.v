(** * Lower bounds, by value iteration

    Payments are not negative here. [V n] is the value of the game of n moves. It is a device of the
    proofs and is never run. All lower rules speak of it, so known bounds combine with no switch of
    strategies. *)

Require Export Strategies.

(** The best of the numbers f a, over a list that is not empty. *)
Definition best {A} (side : player) (f : A -> Q) (l : list A) : Q :=
  match l with
  | [] => 0
  | a :: rest => fold_right (fun b v => match side with Max => Qmax (f b) v | Min => Qmin (f b) v end) (f a) rest
  end.

Lemma best_spec {A} side (f : A -> Q) l : l <> [] ->
  (exists a, In a l /\ best side f l == f a) /\ forall a, In a l -> prefers side (best side f l) (f a).
Proof.
  destruct l as [| a l]; [easy |]. intros _. simpl.
  induction l as [| b l [(c & Hc & Hbest) Hall]]; simpl.
  - split; [exists a; split; [auto | reflexivity] |]. intros ? [<- | []].
    destruct side; simpl; lra.
  - set (v := fold_right _ _ _) in *. split.
    + (* The best is b, or the best of the rest. *)
      destruct side; cases_of_extremes; (exists b; split; [tauto | lra]) || (exists c; split; [tauto | lra]).
    + intros d Hd.
      assert (Hcases : b = d \/ prefers side v (f d)) by (specialize (Hall d); tauto).
      destruct Hcases as [<- | Hv], side; simpl in *; cases_of_extremes; lra.
Qed.

(** A game with a fee for each move, and a prize at the end. *)
Record rewarded (state X : Type) := { arena : game state X; fee : X -> move state -> Q; prize : X -> Q }.
Arguments arena {state X}. Arguments fee {state X}. Arguments prize {state X}.

Record well_formed {state X} (R : rewarded state X) : Prop := {
  is_playable : playable (arena R);
  fee_nonnegative : forall x m, live (arena R) x = true -> In m (moves (arena R) x) -> 0 <= fee R x m;
  prize_nonnegative : forall x, 0 <= prize R x }.
Arguments is_playable {state X R}. Arguments fee_nonnegative {state X R}. Arguments prize_nonnegative {state X R}.

Section LowerBounds.
Context {state X : Type} (R : rewarded state X).
Notation G := (arena R).

Definition after (f : X -> Q) x m := fee R x m + E G f x m.

Fixpoint V (n : nat) (x : X) : Q :=
  if live G x then
    match n with
    | O => 0
    | S n => best (turn G x) (after (V n) x) (moves G x)
    end
  else prize R x.

(** The value at x is at least v. *)
Definition secured (x : X) (v : Q) := forall eps, 0 < eps -> late (fun n => v - eps <= V n x).

Lemma V_ended n x : live G x = false -> V n x = prize R x.
Proof. intros Hended. destruct n; simpl; now rewrite Hended. Qed.

Lemma secured_le {x v w} : secured x v -> w <= v -> secured x w.
Proof. intros Hv Hle eps Heps. apply (weaken (Hv eps Heps)). intros; lra. Qed.

Lemma secured_ended x v : live G x = false -> v <= prize R x -> secured x v.
Proof.
  intros Hended Hle eps Heps. apply always. intros n.
  rewrite V_ended by exact Hended. lra.
Qed.

Lemma secured_limit x v c : small (fun e => secured x (v - e * c)) -> secured x v.
Proof.
  intros Hsmall eps Heps.
  destruct (some_small _ (both Hsmall (small_product (c + 1) eps Heps))) as (e & He & Hsecured & Hle).
  apply (weaken (Hsecured e He)). intros; lra.
Qed.

Lemma secured_nearly x v c : (forall e, 0 < e <= 1 -> secured x (v - e * c)) -> secured x v.
Proof. intros Hnearly. apply (secured_limit x v c), (weaken (small_below 1 eq_refl)), Hnearly. Qed.

Hypothesis Hwf : well_formed R.
Let Hplayable := is_playable Hwf.

Lemma V_step n x v : live G x = true -> (can G Max x (fun m => v <= after (V n) x m) <-> v <= V (S n) x).
Proof.
  intros Hlive. simpl. rewrite Hlive. unfold can.
  destruct (best_spec (turn G x) (after (V n) x) (moves G x)) as [(m & Hm & Hbest) Hall].
  { now apply Hplayable. }
  destruct (turn G x); simpl in *; split.
  - intros (m' & Hm' & Hle). specialize (Hall m' Hm'). lra.
  - exists m. split; [exact Hm | lra].
  - intros Hle. specialize (Hle m Hm). lra.
  - intros Hle m' Hm'. specialize (Hall m' Hm'). lra.
Qed.

Lemma after_nonnegative f x m : live G x = true -> In m (moves G x) -> (forall y, 0 <= f y) -> 0 <= after f x m.
Proof.
  intros Hlive Hm Hf. pose proof (fee_nonnegative Hwf x m Hlive Hm) as Hfee.
  assert (Hmean : 0 <= E G f x m) by (apply mean_at_least; eauto using move_proper).
  unfold after. lra.
Qed.

Lemma V_nonnegative n : forall x, 0 <= V n x.
Proof.
  induction n as [| n IH]; intros x; destruct (live G x) eqn:Hlive; try (rewrite V_ended by exact Hlive; apply Hwf).
  - simpl. now rewrite Hlive.
  - apply V_step, can_all; auto using after_nonnegative.
Qed.

Lemma secured_zero x v : v <= 0 -> secured x v.
Proof.
  intros Hv eps Heps. apply always. intros n.
  pose proof (V_nonnegative n x) as Hsign. lra.
Qed.

(** Max secures [V N] by playing the game of N moves optimally, and loses nothing afterwards. *)
Theorem secured_sound x v : secured x v ->
  value_at_least G {| per_move _ := fee R; at_end _ := prize R; unfinished := 0 |} x v.
Proof.
  intros Hsecured eps Heps. destruct (Hsecured eps Heps) as [N HN].
  set (promise (h : @history state X) := V (N - length h)).
  set (good h y m := Qleb (promise h y) (after (promise ((y, m) :: h)) y m)).
  exists (keep_to G good). split; [now apply keep_to_legal |].
  exists N. intros n Hn smin Hsmin.
  apply Qle_trans with (promise [] x); [apply HN; simpl; lia |].
  apply (guarantee G Hplayable Max good _ (fun k h _ => N <= k + length h)%nat (fun _ => promise)); try assumption;
    unfold promise; simpl; [.. | lia].
  - (* At the end the promise is the prize. *)
    intros k h y _ Hended. rewrite V_ended by exact Hended. lra.
  - (* When no move is left, it is 0. *)
    intros h y Hover Hlive. replace (N - length h)%nat with O by lia. simpl.
    now rewrite Hlive.
  - (* There is a good move: an optimal one up to N, and any after that. *)
    intros k h y _ Hlive. unfold good, promise. simpl length.
    replace (N - S (length h))%nat with (pred (N - length h)) by lia.
    destruct (N - length h)%nat as [| remaining]; simpl pred.
    + apply can_all; auto. intros m Hm. apply leb_true.
      simpl V at 1. rewrite Hlive. auto using after_nonnegative, V_nonnegative.
    + apply (can_weaken G (proj2 (V_step remaining y _ Hlive) (Qle_refl _))). intros m _.
      apply leb_true.
  - intros k h y m Hlength _ _ Hgood. split; [intros; lia |]. now apply leb_true in Hgood.
Qed.

(** The move yields v if g is secured after it. One outcome may be known to do better than g. *)
Definition yields x m (g : X -> Q) v :=
  v <= after g x m
  \/ exists p o extra, In (p, o) (outcomes m) /\ secured (next G x o) (g (next G x o) + extra)
       /\ v <= after g x m + p * extra.

Lemma secured_step x g v : live G x = true -> (forall y, secured y (g y)) ->
  can G Max x (fun m => yields x m g v) -> secured x v.
Proof.
  intros Hlive Hg Hcan eps Heps.
  enough (Hlate : late (fun n => can G Max x (fun m => v - eps <= after (V n) x m))).
  { destruct Hlate as [N HN]. exists (S N). intros [| n] Hn; [lia |].
    apply V_step, HN; [exact Hlive | lia]. }
  apply (can_filter G (F := late)), (can_weaken G Hcan). intros m Hm Hyields.
  pose proof (move_proper G Hplayable Hlive Hm) as Hproper.
  (* A move has finitely many outcomes, so one horizon serves them all. *)
  set (nearly o := g (next G x o) - eps).
  assert (Hnearly : late (fun n => forall o, possible (outcomes m) o -> nearly o <= V n (next G x o))).
  { apply for_lottery. intros o _. now apply Hg. }
  assert (Hmean : mean (outcomes m) nearly == E G g x m - eps).
  { unfold nearly. now rewrite mean_sub, mean_const. }
  unfold yields, after in *. destruct Hyields as [Hle | (p & o & extra & Ho & Hbetter & Hle)].
  - apply (weaken Hnearly). intros n Hall. apply (mean_le _ _ _ Hproper) in Hall.
    unfold E at 1. lra.
  - apply (weaken (both Hnearly (Hbetter eps Heps))). intros n [Hall Hone].
    pose proof (mean_gap _ _ _ p o Hproper Hall Ho) as Hgap.
    pose proof (proj1 Hproper p o Ho) as Hp.
    unfold E at 1. unfold nearly at 2 in Hgap. cbv beta in Hgap. nra.
Qed.
End LowerBounds.
