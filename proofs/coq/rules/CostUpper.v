(** * [cost-upper] (Theorem H8)

    The bound on the cost is an induction. The run ends by Lemma H3, for the pace plus a large multiple
    of U. A paid move lowers that on average. A free one does not raise it, and has an outcome that ends
    the run or lowers the pair (pace, rank). *)

From Coq Require Import Qround.
Require Export Costs CostFields Stopping.

Section CostUpper.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition check_costs : check := within (InRule "model") (require "cost" (costs_are_nonnegative M)).

Section Conditions.
Variables (F : frame state) (C : cost_curve state) (U pace rank : quantity F).
Notation G := (framed_game M F).

Definition advances (y : state * Z) (o : outcome state) : bool :=
  negb (is_far F y) && negb (live G (next G y o)) || margin_at M F y (Drop pace o)
  || weakly (sign_at M F y (Drop pace o)) && margin_at M F y (Drop rank o).

Definition check_cost_upper : check := each_place M F (fun y => if negb (finite_at M F C y) then pass else
  require "nonnegative" (weakly (sign_at M F y (Here U)));;
  each_allowed_at M F y (fun m =>
    require "closed" (surely (outcomes m) (fun o => finite_at M F C (next G y o)));;
    require "step" (weakly (sign_at M F y (Scale (-1) (Sum (Polynomial (cost m)) (Change U m)))));;
    if margin_at M F y (Polynomial (cost m)) then pass
    else require "pace" (weakly (sign_at M F y (Scale (-1) (Change pace m))));;
         require "progress" (possibly (outcomes m) (advances y)))).
End Conditions.

Definition cost_upper (j : json) : result (yield state) :=
  let* F := read_frame S Min false ["values"; "ranks"; "pace"] j in
  check_costs;;
  required j "values";;
  let* C := read_cost_curve S F j "values" ["base"; "powers"; "table"] as_time in
  let* ranks := read_cost_curve S F j "ranks" plain_keys as_finite in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  let U := of_curve M F C in
  check_bounded M F (of_curve M F ranks);;
  check_bounded M F (of_curve M F z);;
  check_cost_upper F C U (pace_of M F z) (of_curve M F ranks);;
  Ok (here Time (fun q i => provided (finite_at M F C (q, i)) [Upper (curve_bound M F C U (q, i))])).

Hypothesis Hvalid : valid M.
Variables (F : frame state) (C ranks z : cost_curve state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation U := (amount (of_curve M F C)).
Notation rank := (of_curve M F ranks).
Notation pace := (pace_of M F z).
Notation finite := (finite_at M F C).
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hside : frame_side F = Min.
Hypothesis Hcosts : no_refunds G.
Hypothesis Hranks : passes (check_bounded M F rank).
Hypothesis Hpace : passes (check_bounded M F (of_curve M F z)).
Hypothesis Hchecked : passes (check_cost_upper F C (of_curve M F C) pace rank).

Lemma bound_sign x : finite x = true -> 0 <= U x.
Proof.
  intros Hfinite. destruct (live G x) eqn:Hlive; [| now rewrite (zero_when_ended M F C x Hlive)].
  destruct (covered M F Hvalid Hframe x Hlive) as (y & Hplace & Hcovers).
  pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. cbv beta in Hhere.
  rewrite <- (same_finite M F C y x Hcovers), Hfinite in Hhere.
  apply then_ok in Hhere as [Hsign _]. apply (holds_at Hsign Hcovers).
Qed.

(** One integer orders the pairs (pace, rank), as far as the tests tell them apart. *)
Lemma some_index : exists index : X -> Z, forall y m o x, In y (places M F) -> In m (moves G y) ->
  possible (outcomes m) o -> advances F pace rank y o = true -> covers F y x ->
  live G (next G x o) = false \/ (index (next G x o) < index x)%Z.
Proof.
  destruct (check_bounded_passes M F Hvalid _ Hranks) as (B & _ & Hrange).
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ => for_lottery (outcomes m) _ (fun o _ =>
    both (margin_at_true M F y (Drop pace o)) (margin_at_true M F y (Drop rank o)))))) as (eta & Heta & Hmargins).
  destruct (some_large _ (large_product 1 eta Heta)) as (a & Ha & Hunit).
  destruct (some_large _ (large_product (1 + a * (2 * B)) eta Heta)) as (A & HA & Hsteep).
  exists (fun x => Qfloor (A * amount pace x + a * amount rank x)). intros y m o x Hplace Hmove Ho Hadvances Hcovers.
  destruct (Hmargins y m Hplace Hmove o Ho) as [Hpace_falls Hrank_falls].
  apply orb_prop in Hadvances as [[Hends | Hlower]%orb_prop | [Hlevel Hlower]%andb_prop].
  - (* The run ends. *)
    left. apply andb_prop in Hends as [Hnear%negb_true_iff Hends%negb_true_iff].
    now rewrite (same_end M F Hvalid Hframe y x m o).
  - (* The pace falls, which outweighs any change of the rank. *)
    right. apply floor_less. specialize (Hpace_falls Hlower x Hcovers). rewrite meaning_drop in Hpace_falls.
    pose proof (Hrange x) as Hhere. pose proof (Hrange (next G x o)) as Hthere. nra.
  - (* The pace does not rise, and the rank falls. *)
    right. apply floor_less. specialize (Hrank_falls Hlower x Hcovers).
    apply (says_weakly (sign_at_says _ Hcovers)) in Hlevel. rewrite meaning_drop in Hlevel, Hrank_falls. nra.
Qed.

Record sound_move (eta : Q) (index : X -> Z) (x : X) (m : move state) : Prop := {
  stays_finite : forall o, possible (outcomes m) o -> finite (next G x o) = true;
  within_bound : price G x m + E G U x m <= U x;
  paid_or_advancing : eta <= price G x m
    \/ E G (amount pace) x m <= amount pace x
       /\ exists o, possible (outcomes m) o /\ (live G (next G x o) = false \/ (index (next G x o) < index x)%Z) }.

Lemma allowed_moves : exists eta index, 0 < eta /\ forall x m, live G x = true -> finite x = true ->
  In m (moves G x) -> is_allowed M F x m = true -> sound_move eta index x m.
Proof.
  destruct some_index as [index Hindex].
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ => margin_at_true M F y (Polynomial (cost m)))))
    as (eta & Heta & Hmargins).
  exists eta, index. split; [exact Heta |]. intros x m Hlive Hfinite Hmove Hallowed.
  destruct (place_of M F Hvalid Hframe x m Hlive Hmove) as (y & Hplace & Hcovers & Hmove' & Hsame).
  pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. cbv beta in Hhere.
  rewrite <- (same_finite M F C y x Hcovers), Hfinite in Hhere. cbn [negb] in Hhere. skip Hhere.
  rewrite <- Hsame in Hallowed. pose proof (each_allowed_at_passes Hhere Hmove' Hallowed) as Htests.
  first_check Htests as Hclosed. apply then_ok in Htests as [Hstep Hfree]. split.
  - intros o Ho. rewrite (same_finite_after M F Hvalid Hframe C y x m o Hplace Hcovers Hmove' Ho).
    revert o Ho. now apply surely_true.
  - pose proof (holds_at Hstep Hcovers) as Hslack. unfold E, price. cbn [Change meaning counter counter_game] in *. lra.
  - destruct (margin_at M F y _) eqn:Hpaid; [left; apply (Hmargins y m Hplace Hmove' Hpaid x Hcovers) | right].
    apply then_ok in Hfree as [Hlevel (o & Ho & Hadvances)%require_passes%possibly_true]. split.
    + pose proof (holds_at Hlevel Hcovers) as Hslack. cbn [Change meaning] in Hslack. unfold E. lra.
    + exists o. split; [exact Ho | now apply (Hindex y m)].
Qed.

(** The run does not come to where U is infinite, so it may as well stop there. *)
Let stops x := negb (live G x && finite x).

Lemma run_ends : exists risk, stops_surely M F stops risk.
Proof.
  destruct allowed_moves as (eta & index & Heta & Hmoves).
  destruct (pace_is_slow M F z Hvalid Hframe Hpace) as (K & HK & Hcounter & Hslow).
  destruct (some_large _ (large_product K eta Heta)) as (A & HA & Hpays).
  set (Phi x := amount pace x + K + A * Qmax 0 (U x)).
  apply (run_stops M F Hvalid Hframe stops) with (Phi := Phi) (index := index).
  - now intros x [Hlive _]%negb_false_iff%andb_prop.
  - intros x. specialize (Hcounter x). unfold Phi. cases_of_extremes; nra.
  - intros x m [Hlive Hfinite]%negb_false_iff%andb_prop Hmove Hallowed.
    destruct (Hmoves x m Hlive Hfinite Hmove Hallowed) as [Hclosed Hstep Hkind].
    assert (Hchange : E G Phi x m <= Phi x + (E G (amount pace) x m - amount pace x) - A * price G x m).
    { unfold E, Phi in *. rewrite !mean_add, mean_scale, mean_const by now apply (outcomes_proper M F Hvalid x).
      rewrite (mean_ext _ _ _ (fun o Ho => Q.max_r _ _ (bound_sign _ (Hclosed o Ho)))),
        (Q.max_r _ _ (bound_sign x Hfinite)).
      apply (scale_le A) in Hstep; lra. }
    destruct Hkind as [Hpaid | (Hlevel & o & Ho & Hadvances)].
    + left. pose proof (slow_mean M F Hvalid _ _ x m Hslow Hlive Hmove) as Hrise. nra.
    + right. specialize (Hcosts x m Hlive Hmove). split; [nra |]. exists o. split; [exact Ho |].
      destruct Hadvances as [Hends | Hlower]; [left; unfold stops; now rewrite Hends | now right].
Qed.

Theorem cost_at_most x0 v : finite x0 = true -> U x0 <= v -> time_at_most G x0 v.
Proof.
  intros Hfinite0 Hv. pose proof (named_moves_legal M F Hvalid) as Hown.
  pose proof (counter_game_playable M Hvalid (frame_stops F)) as Hplayable.
  pose proof (named_moves_played M F Hvalid Hframe) as Hplayed_is_allowed. rewrite Hside in Hplayed_is_allowed.
  destruct allowed_moves as (eta & index & _ & Hmoves).
  exists (named_moves M F). split; [exact Hown | split].
  - (* U is a promise for the cost. *)
    intros n smax Hmax. apply Qle_trans with (U x0); [| exact Hv].
    apply (promise_kept G Hplayable Min _ smax _ (fun _ _ x => finite x = true) (fun _ _ => U) Hown Hmax);
      [intros; now apply bound_sign .. | | exact Hfinite0].
    intros _ h x m Hfinite Hlive [Hmove Hallowed]%Hplayed_is_allowed; [| easy ..].
    now destruct (Hmoves x m Hlive Hfinite Hmove Hallowed) as [Hclosed Hstep _].
  - (* The risk is a promise for the probability that the run has not ended. *)
    intros eps Heps. destruct run_ends as [risk [Hstopped Hat_first Hstep Hvanishes]].
    apply (weaken (Hvanishes x0 eps Heps)). intros n Hrare smax Hmax. apply Qle_trans with (risk n x0); [| exact Hrare].
    apply (promise_kept G Hplayable Min _ smax _ (fun _ _ x => finite x = true) (fun k _ => risk k) Hown Hmax);
      [| | | exact Hfinite0]; cbn [prefers running per_move at_end unfinished].
    + intros k _ x _ Hended. rewrite Hstopped; [lra | unfold stops; now rewrite Hended].
    + intros _ x Hfinite Hlive. rewrite Hat_first; [lra | unfold stops; now rewrite Hlive, Hfinite].
    + intros k h x m Hfinite Hlive [Hmove Hallowed]%Hplayed_is_allowed; [| easy ..].
      split; [now apply Hmoves |]. rewrite Qplus_0_l. apply Hstep; [unfold stops; now rewrite Hlive, Hfinite | easy ..].
Qed.
End CostUpper.

Theorem cost_upper_sound : sound_rule (@cost_upper).
Proof.
  intros state S j y Hvalid Hread. take Hread as F (Hframe & Hside & Hstops)%read_frame_ok. first_check Hread as Hcosts.
  skip Hread. take Hread as C _. take Hread as ranks _. take Hread as z _.
  first_check Hread as Hranks. first_check Hread as Hpace. first_check Hread as Hchecked. apply returned in Hread as <-.
  apply within_ok, require_passes, (ruin_game_no_refunds _ Hvalid) in Hcosts.
  apply here_sound. intros q i Hi. apply provided_one. intros Hfinite. cbn [value_of]. rewrite <- Hstops in *.
  pose proof (first_encloses F (of_curve (model_of S) F C) (q, i) Hi) as [_ Hrounded].
  pose proof (fun v => cost_at_most S Hvalid F C ranks z Hframe Hside Hcosts Hranks Hpace Hchecked (q, i) v Hfinite)
    as Hbound.
  unfold curve_bound, finite_at in *. rewrite Hside. destruct (entry_at _ F C (q, i)); [now apply Hbound | easy ..].
Qed.
