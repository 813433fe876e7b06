(** * A second schedule of named moves, which is played at high counters

    [average-barrier] and [average-trips] test the named moves at all places that they claim, and the
    high moves at the far ones. *)

Require Export CostFields Plays.

Definition read_high_moves {state} (S : setting state) (F : frame state) (j : json) :
  result (state -> schedule (option string)) :=
  let* named := field j "high_moves" (as_named_moves S (frame_side F) (frame_height F) (frame_period F)) in
  let* high := tabulate S (fun q => Ok (Split 1 (frame_plays F q) (named q))) in
  check_frame (model_of S) (with_plays F high);;
  Ok high.

Lemma read_high_moves_ok {state} (S : setting state) F j high : read_high_moves S F j = Ok high ->
  passes (check_frame (model_of S) (with_plays F high)).
Proof. intros Hread. do 2 skip Hread. first_check Hread as Hframe. now apply returned in Hread as <-. Qed.

Section HighMoves.
Context {state : Type} (M : model state) (F : frame state) (high_plays : state -> schedule (option string)).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation F' := (with_plays F high_plays).
Variable claimed : X -> bool.

Definition is_low_move (y : X) (m : move state) := claimed y && is_allowed M F y m.
Definition is_high_move (y : X) (m : move state) := claimed y && is_far F y && is_allowed M F' y m.

Section Conditions.
Variables (at_place : X -> check) (at_low at_high : X -> move state -> check).

Definition check_low_and_high : check := each_place M F (fun y =>
  if negb (claimed y) then pass else
  at_place y;;
  each_allowed_at M F y (at_low y);;
  if is_far F y then each_allowed_at M F' y (at_high y) else pass).

Hypothesis Hvalid : valid M.
Hypothesis Hchecked : passes check_low_and_high.

Lemma claimed_place_passes y : In y (places M F) -> claimed y = true -> passes (at_place y).
Proof.
  intros Hplace Hclaimed. pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. cbv beta in Hhere.
  rewrite Hclaimed in Hhere. apply (then_ok _ _ _ Hhere).
Qed.

Lemma low_move_passes y m : In y (places M F) -> In m (moves G y) -> is_low_move y m = true -> passes (at_low y m).
Proof.
  intros Hplace Hmove [Hclaimed Hallowed]%andb_prop. pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere.
  cbv beta in Hhere. rewrite Hclaimed in Hhere. cbn [negb] in Hhere. skip Hhere. first_check Hhere as Hlow.
  apply (each_allowed_at_passes Hlow Hmove Hallowed).
Qed.

Lemma high_move_passes y m : In y (places M F) -> In m (moves G y) -> is_high_move y m = true ->
  is_far F y = true /\ passes (at_high y m).
Proof.
  intros Hplace Hmove [[Hclaimed Hfar]%andb_prop Hallowed]%andb_prop. split; [exact Hfar |].
  pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. cbv beta in Hhere.
  rewrite Hclaimed, Hfar in Hhere. cbn [negb] in Hhere. do 2 skip Hhere.
  apply (each_allowed_at_passes (F := F') Hhere Hmove Hallowed).
Qed.
End Conditions.

(** ** The strategy *)

Hypothesis Hvalid : valid M.
Variable above : @history state X -> X -> bool.

Definition by_height : @strategy state X := fun past x =>
  if above past x then named_moves M F' past x else named_moves M F past x.

Lemma by_height_legal : legal G by_height.
Proof.
  intros past x. unfold by_height.
  destruct (above past x); [apply (named_moves_legal M F' Hvalid) | apply (named_moves_legal M F Hvalid)].
Qed.

Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hframe' : passes (check_frame M F').
Hypothesis Hsame : forall y x, covers F y x -> claimed x = claimed y.
Hypothesis Hfar : forall past x, live G x = true -> above past x = true -> is_far F x = true.

Theorem by_height_plays other Hother :
  each_played (duel G (frame_side F) by_height other (counter_game_playable M Hvalid _) by_height_legal Hother)
    (fun _ x => claimed x = true) (fun past x => picked M F (if above past x then is_high_move else is_low_move) x).
Proof.
  intros past x m Hclaimed Hlive Hplayed. specialize (Hfar past x Hlive).
  cbn [lottery_at duel] in Hplayed. unfold played, by_height in Hplayed. destruct (above past x).
  - destruct (named_moves_played M F' Hvalid Hframe' other past x m Hother Hlive Hplayed) as [Hmove Hallowed].
    apply (picked_by M F Hvalid Hframe _ x m Hlive Hmove). intros y Hplace Hcovers _. unfold is_high_move.
    rewrite <- (Hsame y x Hcovers), (same_allowed M F' Hvalid Hframe' y x m Hplace Hcovers), Hclaimed, Hallowed.
    now rewrite (proj1 (covers_far_out F y x Hcovers (Hfar eq_refl))).
  - destruct (named_moves_played M F Hvalid Hframe other past x m Hother Hlive Hplayed) as [Hmove Hallowed].
    apply (picked_by M F Hvalid Hframe _ x m Hlive Hmove). intros y Hplace Hcovers _. unfold is_low_move.
    now rewrite <- (Hsame y x Hcovers), (same_allowed M F Hvalid Hframe y x m Hplace Hcovers), Hclaimed, Hallowed.
Qed.
End HighMoves.
