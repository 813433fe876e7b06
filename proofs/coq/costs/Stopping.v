(** * Under the allowed moves the run stops almost surely (Lemma H3(a))

    Let Phi be at least the counter. Each allowed move lowers its mean, or keeps it and may stop the run
    or lower an index. Then 1 - e * Phi meets the progress rule, in the game in which an opponent picks
    among the allowed moves. *)

Require Export Places Probabilities.

Section Stopping.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Variable stops : X -> bool.
Hypothesis Hgoes_on : forall x, stops x = false -> live G x = true.

(** [risk n x] bounds the probability that the run has not stopped within n moves. *)
Record stops_surely (risk : nat -> X -> Q) : Prop := {
  risk_stopped : forall n x, stops x = true -> risk n x == 0;
  risk_at_first : forall x, stops x = false -> risk O x == 1;
  risk_step : forall n x m, stops x = false -> In m (moves G x) -> is_allowed M F x m = true ->
    E G (risk n) x m <= risk (S n) x;
  risk_vanishes : forall x eps, 0 < eps -> late (fun n => risk n x <= eps) }.

Let obeying : game state X :=
  {| turn _ := Min; live x := negb (stops x); moves x := filter (is_allowed M F x) (moves G x);
     next := next G; counter := counter G |}.
Let R := chances obeying everywhere.

Lemma some_move_is_allowed x : live G x = true -> exists m, In m (moves G x) /\ is_allowed M F x m = true.
Proof.
  intros Hlive. pose proof (can_keep_to M F Hvalid Hframe x Hlive) as Hcan. unfold can in Hcan.
  destruct same_player; [exact Hcan |]. destruct (counter_game_playable M Hvalid _ x Hlive) as [Hsome _].
  destruct (moves G x) as [| m rest]; [easy |]. exists m. split; [| apply Hcan]; now left.
Qed.

Lemma obeying_well_formed : well_formed R.
Proof.
  apply chances_well_formed. intros x Hlive%negb_true_iff%Hgoes_on. cbn [moves obeying]. split.
  - destruct (some_move_is_allowed x Hlive) as [m Hallowed%filter_In]. intros Hnone. now rewrite Hnone in Hallowed.
  - intros m [Hmove _]%filter_In. now apply (outcomes_proper M F Hvalid x).
Qed.

Variables (Phi : X -> Q) (index : X -> Z).
Hypothesis Habove_counter : forall x, inject_Z (Z.max 0 (snd x)) <= Phi x.
Hypothesis Hdescends : forall x m, stops x = false -> In m (moves G x) -> is_allowed M F x m = true ->
  E G Phi x m < Phi x
  \/ E G Phi x m <= Phi x
     /\ exists o, possible (outcomes m) o /\ (stops (next G x o) = true \/ (index (next G x o) < index x)%Z).

Lemma stop_is_secured x0 : secured R x0 1.
Proof.
  pose proof obeying_well_formed as Hwell_formed.
  apply (secured_limit R _ _ (Phi x0)), (weaken (small_below 1 eq_refl)). intros e [He _].
  set (f x := 1 - e * Phi x).
  assert (Hat_most_one : forall x, f x <= 1).
  { intros x. specialize (Habove_counter x). pose proof (inject_nonnegative _ (Z.le_max_l 0 (snd x))) as Hsign.
    unfold f. nra. }
  apply (progress_on_counters M Hvalid R f index Hwell_formed).
  - intros x Hlive%negb_true_iff%Hgoes_on. now apply live_nonnegative in Hlive.
  - (* At high counters f is negative. *)
    intros eps Heps. apply (weaken (both (high_above 0) (high_large _ (large_product 1 e He)))). intros i [Hi Hlarge] q.
    apply (secured_zero R Hwell_formed). specialize (Habove_counter (q, i)). cbn [snd] in Habove_counter.
    rewrite Z.max_r in Habove_counter by exact Hi. unfold f. nra.
  - intros x _. apply Hat_most_one.
  - intros x Hx%negb_true_iff. right. intros m [Hmove Hallowed]%filter_In.
    assert (Hafter : after R f x m == 1 - e * E G Phi x m).
    { unfold R. rewrite after_chances. unfold E, f. rewrite mean_sub, mean_scale, mean_const; [reflexivity |].
      apply (outcomes_proper M F Hvalid x m (Hgoes_on x Hx) Hmove). }
    destruct (Hdescends x m Hx Hmove Hallowed) as [Hfalls | (Hkeeps & o & Ho & Hadvances)].
    + apply gains. rewrite Hafter. unfold f. nra.
    + apply moves_on with o; [rewrite Hafter; unfold f; nra | exact Ho |].
      destruct Hadvances as [Hstops | Hlower]; [left | now right; right].
      apply secured_ended; [now apply negb_false_iff | apply Hat_most_one].
Qed.

Theorem run_stops : exists risk, stops_surely risk.
Proof.
  exists (fun n x => 1 - V R n x). split.
  - intros n x Hstops. rewrite V_ended by now apply negb_false_iff. reflexivity.
  - intros x Hx. cbn [V arena R chances live obeying]. rewrite Hx. reflexivity.
  - intros n x m Hx Hmove Hallowed.
    assert (Hworst : V R (S n) x <= after R (V R n) x m).
    { apply (proj2 (V_step R obeying_well_formed n x _ (proj2 (negb_true_iff _) Hx)) (Qle_refl _)). now apply filter_In. }
    unfold R in Hworst at 2. rewrite after_chances in Hworst. unfold E in *. cbn [next obeying] in Hworst.
    rewrite mean_sub, mean_const by apply (outcomes_proper M F Hvalid x m (Hgoes_on x Hx) Hmove). lra.
  - intros x eps Heps. apply (weaken (stop_is_secured x eps Heps)). intros n Hn. lra.
Qed.
End Stopping.
