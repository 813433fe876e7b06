(** * [discounted] (Theorem H4)

    The curve, times the product of the factors so far, is a promise that each allowed move keeps. It
    lies below a cover that shrinks, so nothing of it is owed in the limit. *)

Require Export CostFields Bounds Covers Plays.

Section Discounted.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition present_cost_of {F : frame state} (d : discount) (m : move state) (beta : Q) : expression F :=
  match d with
  | Factor _ => Sum (Polynomial (cost m)) (Polynomial [(beta - 1) * lump m])
  | Rate _ => Scale beta (Polynomial (cost m))
  end.

Definition check_discounted (F : frame state) (d : discount) (f : quantity F) : check :=
  each_place M F (fun y => each_allowed_at M F y (fun m =>
    let beta := factor d m in
    demand ((0 <=? beta) && ((beta <? 1) || (beta =? 1) && (duration m =? 0))) "a factor is out of range";;
    require "step" (weakly (sign_at M F y
      (Scale (sense (frame_side F))
         (Sum (present_cost_of d m beta) (Sum (Scale beta (After f (outcomes m))) (Scale (-1) (Here f))))))))).

Definition discounted_rule (j : json) : result (yield state) :=
  let* side := field j "side" as_side in
  let* F := read_frame S side true ["side"; "discount"; "discount_rate"; "zero_moves"; "values"; "pace"] j in
  let* d := read_discount M j in
  required j "values";;
  let* C := read_cost_curve S F j "values" all_keys as_finite in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  let f := of_curve M F C in
  check_pace M F z;;
  check_discounted F d f;;
  Ok (here (Discounted d) (fun q i =>
    provided (finite_at M F C (q, i)) [side_bound side (curve_bound M F C f (q, i))])).

Hypothesis Hvalid : valid M.
Variables (F : frame state) (d : discount) (C z : cost_curve state).
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hchecked : passes (check_discounted F d (of_curve M F C)).
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation s := (sense (frame_side F)).
Notation f := (amount (of_curve M F C)).

Lemma allowed_step x m : live G x = true -> In m (moves G x) -> is_allowed M F x m = true ->
  proper_factor (factor d m) m /\ s * f x <= s * present_cost G d x m + factor d m * (s * E G f x m).
Proof.
  intros Hlive Hmove Hallowed.
  destruct (place_of M F Hvalid Hframe x m Hlive Hmove) as (y & Hplace & Hcovers & Hmove' & Hsame).
  rewrite <- Hsame in Hallowed.
  pose proof (each_allowed_at_passes (each_place_passes Hvalid Hchecked Hplace) Hmove' Hallowed) as Htests.
  cbv beta zeta in Htests. first_check Htests as Hrange. split.
  - apply andb_prop in Hrange as [Hsign [Hless | Hinstant]%orb_prop]; reflect_tests; split; auto.
  - assert (Hcost : meaning M F (present_cost_of d m (factor d m)) x == present_cost G d x m).
    { unfold present_cost_of, present_cost, price. destruct d; simpl; ring. }
    pose proof (holds_at Htests Hcovers) as Hslack. cbn [meaning] in Hslack. rewrite Hcost in Hslack. unfold E. lra.
Qed.

Section OneReply.
Variables (other : @strategy state (state * Z)) (x0 : state * Z).
Hypothesis Hother : legal G other.
Let P := duel G side _ other (counter_game_playable M Hvalid _) (named_moves_legal M F Hvalid) Hother.
Let inside (h : @history state (state * Z)) (_ : state * Z) := 0 <= carried d h.
Let owed (h : @history state (state * Z)) x := carried d h * (s * f x).

Lemma played_step : each_played P inside (fun _ x m =>
  proper_factor (factor d m) m /\ s * f x <= s * present_cost G d x m + factor d m * (s * E G f x m)).
Proof.
  intros h x m _ Hlive [Hmove Hallowed]%(named_moves_played M F Hvalid Hframe other h x m Hother Hlive).
  now apply allowed_step.
Qed.

Lemma carried_next (h : @history state (state * Z)) x m : carried d ((x, m) :: h) = factor d m * carried d h.
Proof. reflexivity. Qed.

Lemma no_factor_is_negative : closed P inside.
Proof.
  intros h x m o Hsign Hlive Hplayed _. destruct (played_step h x m Hsign Hlive Hplayed) as [[Hfactor _] _].
  unfold inside in *. rewrite carried_next. nra.
Qed.

Lemma paid_or_owed n : s * f x0 <= s * against G side (discounting G d) (named_moves M F) other n [] x0 + ahead P owed n
  [] x0.
Proof.
  assert (Hpaid : against G side (discounting G d) (named_moves M F) other n [] x0
                  == ahead P (fun h _ => paid (discounting G d) h) n [] x0) by apply paid_is_ahead.
  rewrite Hpaid, <- ahead_scale, <- ahead_add.
  eapply Qle_trans; [| apply (ahead_rises P inside _ 0 n [] x0 no_factor_is_negative); [easy | lia |]].
  - unfold owed. cbn [ahead paid carried fold_right]. lra.
  - intros h x m [Hsign _] Hlive Hplayed.
    destruct (played_step h x m Hsign Hlive Hplayed) as [_ Hstep%(scale_le _ _ _ Hsign)].
    unfold owed, E in *. rewrite mean_add, mean_const, !mean_scale, carried_next by now apply (played_proper P h x).
    cbn [paid per_move discounting]. lra.
Qed.

Lemma owed_shrinks Y theta n : discounted_cover M F (factor d) (fun x => s * f x) theta Y ->
  ahead P owed n [] x0 <= theta ^ Z.of_nat n * (1 * Y x0).
Proof.
  intros [Htheta Hcover Hshrinks].
  apply (ahead_shrinks P inside owed (fun h x => carried d h * Y x) theta no_factor_is_negative); [lra | | | | easy].
  - intros h x Hsign. specialize (Hcover x). unfold inside, owed in *. nra.
  - intros h x _ Hended. unfold owed. rewrite (zero_when_ended M F C x Hended). lra.
  - intros h x m Hsign Hlive Hplayed. destruct (played_step h x m Hsign Hlive Hplayed) as [Hfactor _].
    pose proof (scale_le _ _ _ Hsign (Hshrinks x m Hlive (played_move P h x m Hlive Hplayed) Hfactor)) as Hless.
    unfold E in *. rewrite carried_next, mean_scale. lra.
Qed.
End OneReply.

Theorem discounted_curve x0 eps : 0 < eps -> late (fun n => forall other, legal G other ->
  s * f x0 - eps <= s * against G side (discounting G d) (named_moves M F) other n [] x0).
Proof.
  intros Heps. destruct (shrinking_cover M F z Hvalid Hframe Hpace (factor d) (fun x => s * f x)) as (theta & Y & Hcover).
  { now apply (regular_scale M F s f); [apply curve_regular |]. }
  apply (weaken (cover_vanishes theta (Y x0) eps (factor_range _ _ _ _ _ _ Hcover) Heps)). intros n Hlittle other Hother.
  pose proof (paid_or_owed other x0 Hother n) as Hkept.
  pose proof (owed_shrinks other x0 Hother Y theta n Hcover) as Hleft.
  lra.
Qed.
End Discounted.

Theorem discounted_sound : sound_rule (@discounted_rule).
Proof.
  intros state S j y Hvalid Hread. take Hread as side _. take Hread as F (Hframe & <- & Hstops)%read_frame_ok.
  take Hread as d _. skip Hread. take Hread as C _. take Hread as z _.
  first_check Hread as Hpace. first_check Hread as Hchecked. apply returned in Hread as <-.
  apply here_sound. intros q i Hi. apply provided_one. unfold finite_at, curve_bound.
  destruct (entry_at _ F C (q, i)); [intros _ | easy ..]. cbn [value_of]. rewrite <- Hstops.
  pose proof (first_prefers F (of_curve (model_of S) F C) (q, i) Hi) as Hrounded.
  pose proof (discounted_curve S Hvalid F d C z Hframe Hpace Hchecked (q, i)) as Hlate.
  destruct (frame_side F); intros eps Heps; exists (named_moves (model_of S) F).
  all: split; [now apply named_moves_legal |]; apply (weaken (Hlate eps Heps)).
  all: intros n Hreplies other Hbound%Hreplies; cbn [sense against prefers] in *; lra.
Qed.
