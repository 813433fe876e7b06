(** * [average-barrier] (Theorem H15)

    The conditions yield the low and the high moves of [Barriers]. Let the barrier rise slowly enough, and
    start it high enough. *)

Require Export HighMoves Barriers Decay.

Record barrier_curves (state : Type) := {
  barrier_gain : cost_curve state;
  linear_bias : cost_curve state;
  bias_offset : cost_curve state;
  high_descent : cost_curve state }.
Arguments barrier_gain {state}. Arguments linear_bias {state}. Arguments bias_offset {state}.
Arguments high_descent {state}.

Section AverageBarrier.
Context {state : Type} (M : model state) (F : frame state) (high_plays : state -> schedule (option string)).
Variable W : barrier_curves state.
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation s := (sense (frame_side F)).
Notation F' := (with_plays F high_plays).
Notation claimed := (finite_at M F (barrier_gain W)).

Section Conditions.
Variables g h o pace : quantity F.

Definition bias_slack (m : move state) : expression F :=
  Scale s (Sum (Sum (Polynomial (cost m)) (Change h m)) (Scale (- duration m) (Here g))).

Definition check_closed (y : X) (m : move state) : check := require "closed" (finite_move M F (barrier_gain W) y m).

Definition check_low_move (y : X) (m : move state) : check :=
  check_closed y m;;
  require "gain" (weakly (sign_at M F y (Scale s (Change g m))));;
  require "bias" (weakly (sign_at M F y (bias_slack m))).

Definition check_high_move (y : X) (m : move state) : check :=
  check_closed y m;;
  require "high-gain" (far_test M F y (Scale s (Change g m)) zero_or_rising);;
  require "high-bias" (far_test M F y (Sum (bias_slack m) (Scale s (Change o m))) zero_or_rising);;
  require "descent" (weakly (sign_at M F y (Scale (-1) (Change pace m)))).

Definition check_linear (y : X) : check := require "linear" (at_most_linear M F y (Scale s (Here h))).

Definition check_barrier_moves : check :=
  check_low_and_high M F high_plays claimed check_linear check_low_move check_high_move.
End Conditions.

Notation g := (of_curve M F (barrier_gain W)).
Notation h := (of_curve M F (linear_bias W)).
Notation o := (of_curve M F (bias_offset W)).
Notation pace := (pace_of M F (high_descent W)).

Definition check_barrier : check :=
  check_bounded M F g;;
  check_bounded M F o;;
  check_bounded M F (of_curve M F (high_descent W));;
  check_barrier_moves g h o pace.

Variable z : cost_curve state.
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hframe' : passes (check_frame M F').
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hchecked : passes check_barrier.
Notation signed f := (fun x => s * amount f x).

(** ** What was tested *)

Notation is_low_move := (is_low_move M F claimed).
Notation is_high_move := (is_high_move M F high_plays claimed).

Lemma moves_are_checked : passes (check_barrier_moves g h o pace).
Proof. pose proof Hchecked as Hall. unfold check_barrier in Hall. now do 3 skip Hall. Qed.

Let tests_of_place := claimed_place_passes M F high_plays _ _ _ _ Hvalid moves_are_checked.
Let tests_of_low := low_move_passes M F high_plays _ _ _ _ Hvalid moves_are_checked.
Let tests_of_high := high_move_passes M F high_plays _ _ _ _ Hvalid moves_are_checked.

Lemma meaning_bias_slack m x : meaning M F (bias_slack g h m) x
  == s * price G x m + E G (signed h) x m - s * amount h x - duration m * (s * amount g x).
Proof. unfold price, E. cbn [bias_slack Change meaning counter counter_game]. rewrite mean_scale. ring. Qed.

Lemma meaning_signed_change f m x : meaning M F (Scale s (Change f m)) x == E G (signed f) x m - s * amount f x.
Proof. unfold E. cbn [Change meaning]. rewrite mean_scale. ring. Qed.

Lemma remains_claimed x m r : picked M F is_low_move x m \/ picked M F is_high_move x m -> possible (outcomes m) r ->
  claimed (next G x r) = true.
Proof.
  intros [[y Hplace Hcovers Hmove Htests%tests_of_low] | [y Hplace Hcovers Hmove [_ Htests]%tests_of_high]] Hr;
    try assumption; apply then_ok in Htests as [[_ Hclosed]%require_passes%finite_move_true _].
  all: rewrite (same_finite_after M F Hvalid Hframe _ y x m r Hplace Hcovers Hmove Hr); now apply Hclosed.
Qed.

Lemma low_moves x m : picked M F is_low_move x m -> low_move (G := G) side (signed g) (signed h) x m.
Proof.
  intros [y Hplace Hcovers Hmove Htests%(tests_of_low y m Hplace Hmove)]. skip Htests.
  apply then_ok in Htests as [Hgain Hbias].
  pose proof (holds_at Hgain Hcovers) as Hrises. rewrite meaning_signed_change in Hrises.
  pose proof (holds_at Hbias Hcovers) as Hpays. rewrite meaning_bias_slack in Hpays. split; lra.
Qed.

Lemma high_gain_fades : exists B, 1 <= B /\ forall x m, picked M F is_high_move x m ->
  - B <= inject_Z (snd x) * inject_Z (snd x) * meaning M F (Scale s (Change g m)) x.
Proof.
  apply some_large, (for_picked M F). intros y m Hplace Hmove [Hfar Htests]%(tests_of_high y m Hplace Hmove).
  skip Htests. first_check Htests as Hgain. now apply nearly_nonnegative.
Qed.

Lemma high_moves : exists B, 1 <= B /\ forall e, 0 < e -> far_out M F is_high_move
  (high_move (G := G) side (signed g) (signed h) (signed o) (amount pace) B e).
Proof.
  destruct high_gain_fades as (B & HB & Hgains).
  exists B. split; [exact HB |]. intros e He. apply (far_out_places M F). intros y m Hplace Hmove Hyes Hfar.
  destruct (tests_of_high y m Hplace Hmove Hyes) as [_ Htests]. do 2 skip Htests. first_check Htests as Hbias.
  apply (weaken (both (high_above 0) (far_nonnegative M F y _ e Hfar Hbias He))). intros t [Ht Hpays].
  pose proof (covers_far F y t Hfar Ht) as Hcovers. set (x := raised _ y t) in *. split.
  - rewrite <- meaning_signed_change. apply Hgains, (picked_at M F _ x m y Hplace Hcovers Hmove Hyes).
  - change (- e <= meaning M F (bias_slack g h m) x + meaning M F (Scale s (Change o m)) x) in Hpays.
    rewrite meaning_bias_slack, meaning_signed_change in Hpays. lra.
  - pose proof (holds_at Htests Hcovers) as Hfalls. cbn [Change meaning] in Hfalls. unfold E. lra.
Qed.

(** ** Constants *)

Record barrier_constant (K : Q) : Prop := {
  offset_range : forall x, - K <= s * amount o x <= K;
  pace_range : forall x, inject_Z (Z.max 0 (snd x)) - K <= amount pace x <= inject_Z (Z.max 0 (snd x)) + K;
  pace_slow : slow M F K (amount pace);
  least_gain : forall x m, live G x = true -> In m (moves G x) -> - K <= duration m * (s * amount g x) }.

Lemma some_barrier_constant : exists K, 1 <= K /\ barrier_constant K.
Proof.
  pose proof Hchecked as Hall. unfold check_barrier in Hall.
  first_check Hall as Hgain. first_check Hall as Hoffset. first_check Hall as Hdescent.
  destruct (pace_is_slow M F _ Hvalid Hframe Hdescent) as (J & HJ & _ & Hslow).
  apply (check_bounded_passes M F Hvalid) in Hgain as (Bg & HBg & Hg), Hoffset as (Bo & HBo & Ho), Hdescent
    as (Bz & HBz & Hz).
  destruct (some_large _ (both (large_above (J + Bo + Bz))
    (for_moves M F Hvalid Hframe _ (fun m => large_above (duration m * Bg)))))
    as (K & HK & Hmore & Hlongest).
  exists K. split; [exact HK | split].
  - intros x. specialize (Ho x). destruct side; cbn [sense]; lra.
  - intros x. specialize (Hz x). cbn [amount pace_of with_counter]. lra.
  - intros x m r Hlive Hmove Hr. specialize (Hslow x m r Hlive Hmove Hr). lra.
  - intros x m Hlive Hmove. specialize (Hlongest x m Hlive Hmove).
    assert (Hsigned : - Bg <= s * amount g x) by (specialize (Hg x); destruct side; cbn [sense]; lra).
    apply (scale_le _ _ _ (duration_sign M F z Hvalid Hframe Hpace x m Hlive Hmove)) in Hsigned. lra.
Qed.

Lemma bias_is_linear : exists a, 1 <= a /\ forall x, claimed x = true -> s * amount h x
  <= a * (inject_Z (Z.max 0 (snd x)) + 1).
Proof.
  assert (Hlarge : large (fun a => forall y, In y (places M F) -> claimed y = true ->
            forall x, covers F y x -> (0 <= snd x)%Z -> s * amount h x <= a * (inject_Z (snd x) + 1))).
  { apply for_list. intros y Hplace. destruct (claimed y) eqn:Hclaimed; [| now apply always].
    apply (weaken (at_most_linear_true M F y _ (require_passes _ _ (tests_of_place y Hplace Hclaimed)))).
    now intros a Ha _. }
  destruct (some_large _ Hlarge) as (a & Ha & Hbound). exists a. split; [exact Ha |]. intros x Hclaimed.
  destruct (live G x) eqn:Hlive.
  - destruct (covered M F Hvalid Hframe x Hlive) as (y & Hplace & Hcovers). apply live_nonnegative in Hlive.
    rewrite Z.max_r by exact Hlive. rewrite (same_finite M F _ y x Hcovers) in Hclaimed. now apply (Hbound y).
  - rewrite (zero_when_ended M F _ x Hlive). pose proof (inject_nonnegative _ (Z.le_max_l 0 (snd x))) as Hsign. nra.
Qed.

(** ** The strategy *)

Theorem barrier_gain_is_earned x0 v : claimed x0 = true -> s * v <= s * amount g x0 ->
  meets (average G x0) (side_bound side (Finite v)).
Proof.
  intros Hstart Hv. apply (earned_average _ (counter_game_playable M Hvalid _)). intros eps Heps.
  destruct some_barrier_constant as (K & HK & [Hoffset Hrange Hslow Hleast]).
  destruct bias_is_linear as (a & Ha & Hlinear).
  destruct high_moves as (B & HB & Hhigh_moves). destruct (time_is_brisk M F z Hvalid Hframe Hpace) as [L Hbrisk].
  (* The slope of the barrier, and then its first height. *)
  destruct (some_small _ (both (small_below 1 eq_refl) (small_product (barrier_loss K a * L + 1) eps Heps)))
    as (e & _ & He & Hlittle).
  destruct (quotient 1 e (proj1 He)) as [w Hw].
  destruct (some_high _ (both (both (Hhigh_moves e (proj1 He)) (high_above (frame_height F + frame_fall F)))
                              (high_large _ (large_product (2 * B * w) e (proj1 He)))))
                                as (far & Hfar%inject_le & [Hhigh Hbeyond] & Hroom).
  set (above := is_high (state := state) (signed o) (amount pace) K e w (inject_Z far)).
  assert (Hnear : forall x, live G x = true -> amount pace x <= inject_Z (counter G x) + K).
  { intros x Hsign%live_nonnegative. destruct (Hrange x) as [_ Hupper]. now rewrite Z.max_r in Hupper. }
  assert (Habove : forall past x, live G x = true -> above past x = true -> (far <= snd x)%Z).
  { intros past x Hlive Hyes. rewrite Zle_Qle. eapply Qle_trans; [apply (lowest_range e _ He past) |].
    now apply (high_is_high (G := G) (signed o) (amount pace) K Hoffset Hnear e w _ He Hw). }
  (* Against any reply, only low moves are played below the barrier, and only high ones above it. *)
  exists (by_height M F high_plays above), (by_height_legal M F high_plays Hvalid above). intros other Hother Hnot.
  apply Hnot. set (P := duel _ _ _ _ _ _ _).
  assert (Hpicked : each_played P (fun _ x => claimed x = true)
    (fun past x => picked M F (if above past x then is_high_move else is_low_move) x)).
  { apply (by_height_plays M F high_plays claimed Hvalid above Hframe Hframe' (same_finite M F _)).
    intros past x Hlive Hx%(Habove past x Hlive). unfold is_far. lia. }
  eapply slope_le.
  - apply (barrier_earns side (signed g) (signed h) (signed o)
      (amount pace) K a B HK ltac:(lra) ltac:(lra) Hoffset Hnear Hslow
             e w (inject_Z far) He Hw Hfar P (fun x => claimed x = true) L (a * (K + 1)) Hbrisk
             (duration_sign M F z Hvalid Hframe Hpace) Hleast); [| | | | | exact Hstart].
    + apply (regular_fades M F z Hvalid Hframe Hpace).
      now apply (regular_scale M F s (amount g)); [apply curve_regular |].
    + intros x Hended. rewrite (zero_when_ended M F _ x Hended). lra.
    + intros x Hx%Hlinear. destruct (Hrange x) as [Hlower _]. apply (scale_le a) in Hlower; lra.
    + intros past x m r Hclaimed Hlive Hplayed. apply remains_claimed.
      specialize (Hpicked past x m Hclaimed Hlive Hplayed).
      cbv beta in Hpicked. destruct (above past x); [now right | now left].
    + intros past x m Hclaimed Hlive Hplayed. specialize (Hpicked past x m Hclaimed Hlive Hplayed).
      specialize (Habove past x Hlive).
      fold above. cbv beta in Hpicked. destruct (above past x); [now apply Hhigh, Habove | now apply low_moves].
  - (* The reserve is small, since the barrier starts high. *)
    enough (Hreserve : gain_reserve (state := state) (X := X) B e w (inject_Z far) [] <= e) by lra.
    unfold gain_reserve, lowest. change (of_nat (length [])) with 0. change (inject_Z 1) with 1 in Hfar.
    apply Qle_shift_div_r; lra.
Qed.
End AverageBarrier.

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition barrier_keys := ["side"; "zero_moves"; "high_moves"; "gain"; "bias"; "offset"; "descent"; "pace"].

Definition read_barrier_curves (F : frame state) (j : json) : result (barrier_curves state) :=
  required j "gain";;
  let* g := read_cost_curve S F j "gain" ["base"; "terms"; "table"] (as_void_or_number (frame_side F)) in
  let* h := read_cost_curve S F j "bias" all_keys as_finite in
  let* o := read_cost_curve S F j "offset" ["base"] as_finite in
  let* z := read_cost_curve S F j "descent" plain_keys as_finite in
  Ok {| barrier_gain := g; linear_bias := h; bias_offset := o; high_descent := z |}.

Definition average_barrier (j : json) : result (yield state) :=
  let* side := field j "side" as_side in
  demand (negb (existsb (has_pieces j) ["gain"; "bias"; "offset"; "descent"; "pace"])) "this rule allows no pieces";;
  let* F := read_frame S side true barrier_keys j in
  let* high := read_high_moves S F j in
  let* W := read_barrier_curves F j in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  check_pace M F z;;
  check_barrier M F high W;;
  let g := of_curve M F (barrier_gain W) in
  Ok (here Average (fun q i =>
    provided (finite_at M F (barrier_gain W) (q, i)) [side_bound side (curve_bound M F (barrier_gain W) g (q, i))])).
End Rule.

Theorem average_barrier_sound : sound_rule (@average_barrier).
Proof.
  intros state S j y Hvalid Hread. take Hread as side _. skip Hread. take Hread as F (Hframe & <- & Hstops)%read_frame_ok.
  take Hread as high Hframe'%read_high_moves_ok. take Hread as W _. take Hread as z _.
  first_check Hread as Hpace. first_check Hread as Hchecked. apply returned in Hread as <-.
  apply here_sound. intros q i Hi. apply provided_one. intros Hclaimed. cbn [value_of]. rewrite <- Hstops.
  pose proof (first_prefers F (of_curve (model_of S) F (barrier_gain W)) (q, i) Hi) as Hrounded.
  apply prefers_sense in Hrounded.
  pose proof (barrier_gain_is_earned _ F high W z Hvalid Hframe Hframe' Hpace Hchecked (q, i) _ Hclaimed Hrounded)
    as Hbound.
  unfold curve_bound, finite_at in *. now destruct (entry_at _ F (barrier_gain W) (q, i)).
Qed.
