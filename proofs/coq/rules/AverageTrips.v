(** * [average-trips] (Theorem H16)

    Fix a gain a, and play the high moves from a great height on. Then h + a * rise is a bias for that gain,
    at a loss that does not depend on a. Far out only high moves are played, and for those b is a floor. *)

Require Export HighMoves Biases Averages.

Record trip_curves (state : Type) := {
  trip_gain : cost_curve state;
  trip_bias : cost_curve state;
  trip_rise : cost_curve state;
  trip_floor : cost_curve state }.
Arguments trip_gain {state}. Arguments trip_bias {state}. Arguments trip_rise {state}. Arguments trip_floor {state}.

Section AverageTrips.
Context {state : Type} (M : model state) (F : frame state) (high_plays : state -> schedule (option string)).
Variable W : trip_curves state.
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation s := (sense (frame_side F)).
Notation l := (frame_period F).

Definition is_boundless (x : X) : bool := negb (finite_at M F (trip_gain W) x || void_at M F (trip_gain W) x).

Section Conditions.
Variables h f b : quantity F.

Definition rise_slack (m : move state) : expression F := Sum (Change f m) (Polynomial [- duration m]).

Definition check_trip_place (y : X) : check :=
  require "floor-bounded" (far_test M F y (Scale (- s) (Here b)) bounded_below).

Definition check_trip_move (y : X) (m : move state) : check :=
  require "closed" (surely (outcomes m) (fun o => is_boundless (next G y o)));;
  require "bias" (far_test M F y (with_cost F h m) bounded_below).

Definition check_way_up (y : X) (m : move state) : check :=
  check_trip_move y m;;
  require "rise" (weakly (sign_at M F y (rise_slack m))).

Definition check_way_down (y : X) (m : move state) : check :=
  check_trip_move y m;;
  require "turn" (far_test M F y (rise_slack m) zero_or_rising
                  || outgrows M F y (with_cost F h m) (Scale (-1) (rise_slack m)));;
  require "growth" (far_test M F y (with_cost F b m) bounded_below
                    && outgrows M F y (with_cost F b m) (Polynomial [duration m])).
End Conditions.

Notation h := (of_curve M F (trip_bias W)).
Notation f := (of_curve M F (trip_rise W)).
Notation b := (of_curve M F (trip_floor W)).

Definition check_trips : check :=
  let bias := h in
  let rise := f in
  let floor := b in
  check_low_and_high M F high_plays is_boundless
    (check_trip_place floor) (check_way_up bias rise) (check_way_down bias rise floor).

Variable z : cost_curve state.
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hframe' : passes (check_frame M (with_plays F high_plays)).
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hchecked : passes check_trips.
Notation is_low := (is_low_move M F is_boundless).
Notation is_high := (is_high_move M F high_plays is_boundless).
Let Hlow_tests := low_move_passes M F high_plays _ _ _ _ Hvalid Hchecked.
Let Hhigh_tests := high_move_passes M F high_plays _ _ _ _ Hvalid Hchecked.
Let is_either y m := is_low y m || is_high y m.

(** ** What was tested *)

Lemma same_boundless y x : covers F y x -> is_boundless x = is_boundless y.
Proof. intros Hcovers. unfold is_boundless. now rewrite (same_finite M F _ y x Hcovers), (same_void M F _ y x Hcovers).
Qed.

Lemma boundless_is_live x : is_boundless x = true -> live G x = true.
Proof. intros [Hinfinite _]%negb_true_iff%orb_false_elim. apply (infinite_is_live M F _ x Hinfinite). Qed.

Lemma either_is_picked (above : bool) x m : picked M F (if above then is_high else is_low) x m ->
  picked M F is_either x m.
Proof.
  intros [y Hplace Hcovers Hmove Hyes]. apply (picked_at M F _ x m y Hplace Hcovers Hmove). unfold is_either.
  destruct above; rewrite Hyes; [apply orb_true_r | reflexivity].
Qed.

Lemma tests_of_either y m : In y (places M F) -> In m (moves G y) -> is_either y m = true ->
  passes (check_trip_move h y m).
Proof.
  intros Hplace Hmove [Htests%(Hlow_tests y m Hplace Hmove) | [_ Htests]%(Hhigh_tests y m Hplace Hmove)]%orb_prop;
    apply (then_ok _ _ _ Htests).
Qed.

Lemma stays_boundless x m o : picked M F is_either x m -> possible (outcomes m) o -> is_boundless (next G x o) = true.
Proof.
  intros [y Hplace Hcovers Hmove Htests%(tests_of_either y m Hplace Hmove)] Ho. first_check Htests as Hclosed.
  rewrite surely_true in Hclosed. specialize (Hclosed o Ho). unfold is_boundless, finite_at, void_at in *.
  now rewrite (same_entry_after M F Hvalid Hframe _ y x m o Hplace Hcovers Hmove Ho).
Qed.

Lemma trip_floor_bounded : exists B, forall x, is_boundless x = true -> s * amount b x <= B.
Proof.
  destruct (bounded_where M F Hvalid Hframe is_boundless (Scale (- s) (Here b)) same_boundless) as [B Hbound];
    cbn [meaning] in *.
  - intros x Hended. rewrite (zero_when_ended M F _ x Hended). ring.
  - intros y Hplace Hyes. apply (require_passes "floor-bounded").
    exact (claimed_place_passes M F high_plays _ _ _ _ Hvalid Hchecked y Hplace Hyes).
  - exists B. intros x Hx%Hbound. lra.
Qed.

Record trip_loss (K : Q) : Prop := {
  bias_loses : forall x m, picked M F is_either x m -> - K <= meaning M F (with_cost F h m) x;
  floor_loses : forall x m, picked M F is_high x m -> - K <= meaning M F (with_cost F b m) x }.

Lemma some_trip_loss : exists K, 1 <= K /\ trip_loss K.
Proof.
  destruct (bounded_on_picked M F is_either nowhere (with_cost F h)) as (K & HK & Hbias).
  { intros y m Hplace Hmove Htests%(tests_of_either y m Hplace Hmove). skip Htests. now tested Htests. }
  destruct (bounded_on_picked M F is_high nowhere (with_cost F b)) as (K' & HK' & Hfloor).
  { intros y m Hplace Hmove [_ Htests]%(Hhigh_tests y m Hplace Hmove). do 2 skip Htests. tested Htests.
    now apply andb_prop in Htests. }
  exists (K + K'). split; [lra | split]; intros x m Hpicked.
  - specialize (Hbias x m Hpicked eq_refl). lra.
  - specialize (Hfloor x m Hpicked eq_refl). lra.
Qed.

(** ** One gain *)

Section OneGain.
Variables K a : Q.
Hypothesis HK : 1 <= K.
Hypothesis Hloss : trip_loss K.
Hypothesis Ha : 1 <= a.

Let bias_pays x m := 0 <= meaning M F (with_cost F h m) x + K + 1 + a * meaning M F (rise_slack f m) x.
Let floor_pays x m := a * duration m <= meaning M F (with_cost F b m) x + K + 1.

Lemma low_moves_pay x m : picked M F is_low x m -> bias_pays x m.
Proof.
  intros Hpicked. pose proof (bias_loses K Hloss x m (either_is_picked false x m Hpicked)) as Hbias.
  destruct Hpicked as [y Hplace Hcovers Hmove [_ Hrise]%(Hlow_tests y m Hplace Hmove)%then_ok].
  pose proof (scale_le a _ _ ltac:(lra) (holds_at Hrise Hcovers)) as Hrises. unfold bias_pays. lra.
Qed.

Lemma high_moves_pay : far_out M F is_high (fun x m => bias_pays x m /\ floor_pays x m).
Proof.
  apply (far_out_places M F). intros y m Hplace Hmove Hyes Hfar.
  destruct (Hhigh_tests y m Hplace Hmove Hyes) as [_ Htests].
  skip Htests. first_check Htests as Hturn. tested Htests. apply andb_prop in Htests as [_ Hgrowth].
  assert (Hpicked : high (fun t => picked M F is_high (raised l y t) m)).
  { exists 0%Z. intros t Ht. exact (picked_at M F _ _ m y Hplace (covers_far F y t Hfar Ht) Hmove Hyes). }
  assert (Hsign_a : 0 <= a) by lra. apply both.
  - apply orb_prop in Hturn as [Hsign | Houtgrows].
    + destruct (quotient 1 a ltac:(lra)) as [eps Heps]. assert (Hpositive : 0 < eps) by nra.
      apply (weaken (both Hpicked (far_nonnegative M F y _ eps Hfar Hsign Hpositive))).
      intros t [Hbias%(either_is_picked true)%(bias_loses K Hloss) Hnearly].
      apply (scale_le a) in Hnearly; unfold bias_pays; lra.
    + apply (weaken (both Hpicked (outgrows_true M F y _ _ a 1 Hfar Hsign_a eq_refl Houtgrows))). cbv zeta.
      intros t [Hbias%(either_is_picked true)%(bias_loses K Hloss) Hle]. revert Hle. unfold bias_pays. cbn [meaning].
      cases_of_extremes; lra.
  - apply (weaken (both Hpicked (outgrows_true M F y _ _ a 1 Hfar Hsign_a eq_refl Hgrowth))). cbv zeta.
    intros t [Hfloor%(floor_loses K Hloss) Hle]. revert Hle. unfold floor_pays. cbn [meaning evaluate].
    cases_of_extremes; lra.
Qed.

Definition turns_at (height : Z) (x : X) (m : move state) :=
  picked M F (if (height <=? snd x)%Z then is_high else is_low) x m.

Lemma trips_have_a_bias : exists height flat, (frame_height F + frame_fall F <= height)%Z
  /\ (forall x, flat x <= s * amount b x)
  /\ forall x m, turns_at height x m -> duration m * a + flat x <= s * price G x m + (K + 2) + E G flat x m.
Proof.
  destruct (some_high _ (both high_moves_pay (high_above (frame_height F + frame_fall F))))
    as (height & _ & Hhigh & Hfar).
  destruct (flat_bias M F Hvalid Hframe (turns_at height) (fun x m => s * price G x m + K + 1 - duration m * a)
              (fun x => s * amount h x + a * amount f x) (fun x => s * amount b x) 1 eq_refl) as (flat & Hbelow & Hpays).
  - intros x m. apply (picked_is_move M F Hvalid Hframe).
  - apply (regular_linear M F a (amount f) (fun x => s * amount h x - s * amount b x));
      [apply curve_regular | | intros; ring].
    apply (regular_linear M F (- s) (amount b) (fun x => s * amount h x)); [apply curve_regular | | intros; ring].
    now apply (regular_scale M F s (amount h)); [apply curve_regular |].
  - intros x m Hturns. assert (Hbias : bias_pays x m).
    { unfold turns_at in Hturns. destruct (Z.leb_spec height (snd x)); [now apply Hhigh | now apply low_moves_pay]. }
    unfold bias_pays in Hbias. rewrite meaning_with_cost in Hbias. cbn [rise_slack Change meaning evaluate] in Hbias.
    unfold E in *. rewrite mean_add, (mean_scale _ a). lra.
  - intros eps Heps. exists height. intros n Hn x m Hturns Hx. unfold turns_at in Hturns.
    rewrite (proj2 (Z.leb_le _ _)) in Hturns by lia. destruct (Hhigh x m Hturns ltac:(lia)) as [_ Hfloor].
    unfold floor_pays in Hfloor. rewrite meaning_with_cost in Hfloor. lra.
  - exists height, flat. split; [exact Hfar | split; [exact Hbelow | intros x m Hturns%Hpays; lra]].
Qed.

Lemma trips_earn L x0 : brisk G L -> is_boundless x0 = true -> exists own Hown, forall other Hother,
  earns (duel G side own other (counter_game_playable M Hvalid _) Hown Hother) side [] x0 (a - (K + 2) * L).
Proof.
  intros Hbrisk Hstart. destruct trips_have_a_bias as (height & flat & Hfar & Hbelow & Hpays).
  destruct trip_floor_bounded as [B Hbounded]. set (above (_ : @history state X) (x : X) := (height <=? snd x)%Z).
  exists (by_height M F high_plays above), (by_height_legal M F high_plays Hvalid above). intros other Hother.
  set (P := duel _ _ _ _ _ _ _).
  assert (Hturns : each_played P (fun _ x => is_boundless x = true) (fun _ => turns_at height)).
  { apply (by_height_plays M F high_plays is_boundless Hvalid above Hframe Hframe' same_boundless).
    unfold above, is_far. lia. }
  assert (Hclosed : closed P (fun _ x => is_boundless x = true)).
  { intros past x m o Hx Hlive Hplayed. eapply stays_boundless, either_is_picked, Hturns; eassumption. }
  apply (earns_constant P side _ [] x0 Hclosed Hstart (duration_sign M F z Hvalid Hframe Hpace) a flat B
    (K + 2) L Hbrisk);
    [lra | lra | apply (constant_fades M F z Hvalid Hframe Hpace a Ha) | | |].
  - intros _. exact boundless_is_live.
  - intros _ x Hx%Hbounded. specialize (Hbelow x). lra.
  - intros past x m Hx Hlive Hplayed. now apply Hpays, (Hturns past).
Qed.
End OneGain.

Theorem trips_are_boundless x0 v : is_boundless x0 = true -> meets (average G x0) (side_bound side (Finite v)).
Proof.
  intros Hstart. apply (earned_average _ (counter_game_playable M Hvalid _)). intros eps Heps.
  destruct some_trip_loss as (K & HK & Hloss). destruct (time_is_brisk M F z Hvalid Hframe Hpace) as [L Hbrisk].
  destruct (some_large _ (large_above (s * v + (K + 2) * L))) as (a & Ha & Henough).
  destruct (trips_earn K a HK Hloss Ha L x0 Hbrisk Hstart) as (own & Hown & Hearns).
  exists own, Hown. intros other Hother Hnot. apply Hnot, (slope_le _ _ _ (Hearns other Hother)). lra.
Qed.
End AverageTrips.

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition trip_keys := ["gain"; "bias"; "rise"; "floor"; "pace"].

Definition read_trip_curves (F : frame state) (j : json) : result (trip_curves state) :=
  required j "gain";;
  let* g := read_cost_curve S F j "gain" plain_keys as_extended in
  let* h := read_cost_curve S F j "bias" ["base"; "powers"] as_finite in
  let* f := read_cost_curve S F j "rise" ["base"; "powers"; "table"] as_finite in
  let* b := read_cost_curve S F j "floor" ["base"; "powers"] as_finite in
  Ok {| trip_gain := g; trip_bias := h; trip_rise := f; trip_floor := b |}.

Definition average_trips (j : json) : result (yield state) :=
  let* side := field j "side" as_side in
  demand (negb (existsb (has_pieces j) trip_keys)) "this rule allows no pieces";;
  let* F := read_frame S side true ("side" :: "zero_moves" :: "high_moves" :: trip_keys) j in
  let* high := read_high_moves S F j in
  let* W := read_trip_curves F j in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  check_pace M F z;;
  check_trips M F high W;;
  Ok (here Average (fun q i => provided (is_boundless M F W (q, i)) [side_bound side (boundless_for side)])).
End Rule.

Theorem average_trips_sound : sound_rule (@average_trips).
Proof.
  intros state S j y Hvalid Hread. take Hread as side _. skip Hread. take Hread as F (Hframe & <- & Hstops)%read_frame_ok.
  take Hread as high Hframe'%read_high_moves_ok. take Hread as W _. take Hread as z _.
  first_check Hread as Hpace. first_check Hread as Hchecked. apply returned in Hread as <-.
  apply here_sound. intros q i Hi. apply provided_one. intros Hboundless. cbn [value_of]. rewrite <- Hstops.
  apply every_number. intros v.
  exact (trips_are_boundless _ F high W z Hvalid Hframe Hframe' Hpace Hchecked _ v Hboundless).
Qed.
