(** * [average-barrier] (Theorem H15)

    The conditions yield the low and the high moves of [Barriers]. Let the barrier rise slowly enough, and
    start it high enough. *)

Require Export CostFields Barriers Decay.

Record barrier_curves (state : Type) := {
  barrier_gain : cost_curve state;
  linear_bias : cost_curve state;
  bias_offset : cost_curve state;
  high_descent : cost_curve state }.
Arguments barrier_gain {state}. Arguments linear_bias {state}. Arguments bias_offset {state}. Arguments high_descent {state}.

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
Variables g h o Z : quantity F.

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
  require "descent" (weakly (sign_at M F y (Scale (-1) (Change Z m)))).

Definition check_barrier_place (y : X) : check :=
  if negb (claimed y) then pass else
  require "linear" (at_most_linear M F y (Scale s (Here h)));;
  each_allowed_at M F y (check_low_move y);;
  if is_far F y then each_allowed_at M F' y (check_high_move y) else pass.
End Conditions.

Notation g := (of_curve M F (barrier_gain W)).
Notation h := (of_curve M F (linear_bias W)).
Notation o := (of_curve M F (bias_offset W)).
Notation pace := (pace_of M F (high_descent W)).

Definition check_barrier : check :=
  check_bounded M F g;;
  check_bounded M F o;;
  check_bounded M F (of_curve M F (high_descent W));;
  each_place M F (check_barrier_place g h o pace).

Variable z : cost_curve state.
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hframe' : passes (check_frame M F').
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hchecked : passes check_barrier.
Notation signed f := (fun x => s * amount f x).

(** ** What was tested *)

Definition is_low_move (y : X) (m : move state) := claimed y && is_allowed M F y m.
Definition is_high_move (y : X) (m : move state) := claimed y && is_far F y && is_allowed M F' y m.

Lemma tests_of_place y : In y (places M F) -> claimed y = true ->
  at_most_linear M F y (Scale s (Here h)) = true
  /\ (forall m, In m (moves G y) -> is_low_move y m = true -> passes (check_low_move g h y m))
  /\ (forall m, In m (moves G y) -> is_high_move y m = true -> is_far F y = true /\ passes (check_high_move g h o pace y m)).
Proof.
  intros Hplace Hclaimed. pose proof Hchecked as Hall. unfold check_barrier in Hall. do 3 skip Hall.
  pose proof (each_place_passes Hvalid Hall Hplace) as Hhere. unfold check_barrier_place in Hhere.
  rewrite Hclaimed in Hhere. cbn [negb] in Hhere. first_check Hhere as Hlinear. first_check Hhere as Hlow.
  split; [exact Hlinear | split].
  - intros m Hmove [_ Hallowed]%andb_prop. apply (each_allowed_at_passes Hlow Hmove Hallowed).
  - intros m Hmove [[_ Hfar]%andb_prop Hallowed]%andb_prop. rewrite Hfar in Hhere.
    split; [exact Hfar | apply (each_allowed_at_passes (F := F') Hhere Hmove Hallowed)].
Qed.

Lemma tests_of_low y m : In y (places M F) -> In m (moves G y) -> is_low_move y m = true -> passes (check_low_move g h y m).
Proof. intros Hplace Hmove Hyes. apply tests_of_place; try assumption. now apply andb_prop in Hyes. Qed.

Lemma tests_of_high y m : In y (places M F) -> In m (moves G y) -> is_high_move y m = true ->
  is_far F y = true /\ passes (check_high_move g h o pace y m).
Proof.
  intros Hplace Hmove Hyes. apply tests_of_place; try assumption. now apply andb_prop in Hyes as [[]%andb_prop _].
Qed.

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
  intros [y Hplace Hcovers Hmove Htests%(tests_of_low y m Hplace Hmove)]. skip Htests. apply then_ok in Htests as [Hgain Hbias].
  pose proof (holds_at Hgain Hcovers) as Hrises. rewrite meaning_signed_change in Hrises.
  pose proof (holds_at Hbias Hcovers) as Hpays. rewrite meaning_bias_slack in Hpays. split; lra.
Qed.

Lemma high_moves : exists B, 1 <= B /\ forall e, 0 < e -> far_out M F is_high_move
  (high_move (G := G) side (signed g) (signed h) (signed o) (amount pace) B e).
Proof.
  destruct (some_large _ (for_picked M F is_high_move (fun x m B =>
    - B <= inject_Z (snd x) * inject_Z (snd x) * meaning M F (Scale s (Change g m)) x) (Fl := large) ltac:(
      intros y m Hplace Hmove [Hfar Htests]%(tests_of_high y m Hplace Hmove); skip Htests;
      first_check Htests as Hgain; now apply nearly_nonnegative))) as (B & HB & Hgains).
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
  apply (check_bounded_passes M F Hvalid) in Hgain as (Bg & HBg & Hg), Hoffset as (Bo & HBo & Ho), Hdescent as (Bz & HBz & Hz).
  destruct (some_large _ (both (large_above (J + Bo + Bz)) (for_moves M F Hvalid Hframe _ (fun m => large_above (duration m * Bg)))))
    as (K & HK & Hmore & Hlongest).
  exists K. split; [exact HK | split].
  - intros x. specialize (Ho x). destruct side; cbn [sense]; lra.
  - intros x. specialize (Hz x). cbn [amount pace_of with_counter]. lra.
  - intros x m r Hlive Hmove Hr. specialize (Hslow x m r Hlive Hmove Hr). lra.
  - intros x m Hlive Hmove. specialize (Hlongest x m Hlive Hmove).
    assert (Hsigned : - Bg <= s * amount g x) by (specialize (Hg x); destruct side; cbn [sense]; lra).
    apply (scale_le _ _ _ (duration_sign M F z Hvalid Hframe Hpace x m Hlive Hmove)) in Hsigned. lra.
Qed.

Lemma bias_is_linear : exists a, 1 <= a /\ forall x, claimed x = true -> s * amount h x <= a * (inject_Z (Z.max 0 (snd x)) + 1).
Proof.
  assert (Hlarge : large (fun a => forall y, In y (places M F) -> claimed y = true ->
            forall x, covers F y x -> (0 <= snd x)%Z -> s * amount h x <= a * (inject_Z (snd x) + 1))).
  { apply for_list. intros y Hplace. destruct (claimed y) eqn:Hclaimed; [| now apply always].
    apply (weaken (at_most_linear_true M F y _ (proj1 (tests_of_place y Hplace Hclaimed)))). now intros a Ha _. }
  destruct (some_large _ Hlarge) as (a & Ha & Hbound). exists a. split; [exact Ha |]. intros x Hclaimed.
  destruct (live G x) eqn:Hlive.
  - destruct (covered M F Hvalid Hframe x Hlive) as (y & Hplace & Hcovers). apply live_nonnegative in Hlive.
    rewrite Z.max_r by exact Hlive. rewrite (same_finite M F _ y x Hcovers) in Hclaimed. now apply (Hbound y).
  - rewrite (zero_when_ended M F _ x Hlive). pose proof (inject_nonnegative _ (Z.le_max_l 0 (snd x))) as Hsign. nra.
Qed.

(** ** The strategy *)

Section Strategy.
Variable above : @history state X -> X -> bool.

Definition by_barrier : @strategy state X := fun past x =>
  if above past x then named_moves M F' past x else named_moves M F past x.

Lemma by_barrier_legal : legal G by_barrier.
Proof.
  intros past x. unfold by_barrier.
  destruct (above past x); [apply (named_moves_legal M F' Hvalid) | apply (named_moves_legal M F Hvalid)].
Qed.

Lemma by_barrier_plays other past x m : legal G other -> claimed x = true -> live G x = true ->
  possible (played G side by_barrier other past x) m -> (above past x = true -> is_far F x = true) ->
  picked M F (if above past x then is_high_move else is_low_move) x m.
Proof.
  intros Hother Hclaimed Hlive Hplayed Hfar. unfold played, by_barrier in Hplayed. destruct (above past x).
  - destruct (named_moves_played M F' Hvalid Hframe' other past x m Hother Hlive Hplayed) as [Hmove Hallowed].
    apply (picked_by M F Hvalid Hframe _ x m Hlive Hmove). intros y Hplace Hcovers _. unfold is_high_move.
    rewrite <- (same_finite M F _ y x Hcovers), (same_allowed M F' Hvalid Hframe' y x m Hplace Hcovers), Hclaimed, Hallowed.
    now rewrite (proj1 (covers_far_out F y x Hcovers (Hfar eq_refl))).
  - destruct (named_moves_played M F Hvalid Hframe other past x m Hother Hlive Hplayed) as [Hmove Hallowed].
    apply (picked_by M F Hvalid Hframe _ x m Hlive Hmove). intros y Hplace Hcovers _. unfold is_low_move.
    now rewrite <- (same_finite M F _ y x Hcovers), (same_allowed M F Hvalid Hframe y x m Hplace Hcovers), Hclaimed, Hallowed.
Qed.
End Strategy.

Theorem barrier_gain_is_earned x0 v : claimed x0 = true -> s * v <= s * amount g x0 ->
  meets (average G x0) (side_bound side (Finite v)).
Proof.
  intros Hstart Hv. apply (earned_average _ (counter_game_playable M Hvalid _)). intros eps Heps.
  destruct some_barrier_constant as (K & HK & [Hoffset Hrange Hslow Hleast]). destruct bias_is_linear as (a & Ha & Hlinear).
  destruct high_moves as (B & HB & Hhigh_moves). destruct (time_is_brisk M F z Hvalid Hframe Hpace) as [L Hbrisk].
  (* The slope of the barrier, and then its first height. *)
  destruct (some_small _ (both (small_below 1 eq_refl) (small_product (barrier_loss K a * L + 1) eps Heps))) as (e & _ & He & Hlittle).
  destruct (quotient 1 e (proj1 He)) as [w Hw].
  destruct (some_high _ (both (both (Hhigh_moves e (proj1 He)) (high_above (frame_height F + frame_fall F)))
                              (high_large _ (large_product (2 * B * w) e (proj1 He))))) as (far & Hfar%inject_le & [Hhigh Hbeyond] & Hroom).
  set (above := is_high (state := state) (signed o) (amount pace) K e w (inject_Z far)).
  assert (Hnear : forall x, live G x = true -> amount pace x <= inject_Z (counter G x) + K).
  { intros x Hsign%live_nonnegative. destruct (Hrange x) as [_ Hupper]. now rewrite Z.max_r in Hupper. }
  assert (Habove : forall past x, live G x = true -> above past x = true -> (far <= snd x)%Z).
  { intros past x Hlive Hyes. rewrite Zle_Qle. eapply Qle_trans; [apply (lowest_range e _ He past) |].
    now apply (high_is_high (G := G) (signed o) (amount pace) K Hoffset Hnear e w _ He Hw). }
  exists (by_barrier above), (by_barrier_legal above). intros other Hother Hnot. apply Hnot. set (P := duel _ _ _ _ _ _ _).
  assert (Hpicked : each_played P (fun _ x => claimed x = true) (fun past x => picked M F (if above past x then is_high_move else is_low_move) x)).
  { intros past x m Hclaimed Hlive Hplayed. apply (by_barrier_plays above other past x m Hother Hclaimed Hlive Hplayed).
    intros Hx%(Habove past x Hlive). unfold is_far. lia. }
  eapply slope_le.
  - apply (barrier_earns side (signed g) (signed h) (signed o) (amount pace) K a B HK ltac:(lra) ltac:(lra) Hoffset Hnear Hslow
             e w (inject_Z far) He Hw Hfar P (fun x => claimed x = true) L (a * (K + 1)) Hbrisk
             (duration_sign M F z Hvalid Hframe Hpace) Hleast); [| | | | | exact Hstart].
    + apply (regular_fades M F z Hvalid Hframe Hpace). now apply (regular_scale M F s (amount g)); [apply curve_regular |].
    + intros x Hended. rewrite (zero_when_ended M F _ x Hended). lra.
    + intros x Hx%Hlinear. destruct (Hrange x) as [Hlower _]. apply (scale_le a) in Hlower; lra.
    + intros past x m r Hclaimed Hlive Hplayed. apply remains_claimed. specialize (Hpicked past x m Hclaimed Hlive Hplayed).
      cbv beta in Hpicked. destruct (above past x); [now right | now left].
    + intros past x m Hclaimed Hlive Hplayed. specialize (Hpicked past x m Hclaimed Hlive Hplayed). specialize (Habove past x Hlive).
      fold above. cbv beta in Hpicked. destruct (above past x); [now apply Hhigh, Habove | now apply low_moves].
  - enough (Hreserve : gain_reserve (state := state) (X := X) B e w (inject_Z far) [] <= e) by lra.
    unfold gain_reserve, lowest. change (of_nat (length [])) with 0. change (inject_Z 1) with 1 in Hfar. apply Qle_shift_div_r; lra.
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
  let* named := field j "high_moves" (as_named_moves S side (frame_height F) (frame_period F)) in
  let* high := tabulate S (fun q => Ok (Split 1 (frame_plays F q) (named q))) in
  let* W := read_barrier_curves F j in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  check_frame M (with_plays F high);;
  check_pace M F z;;
  check_barrier M F high W;;
  let g := of_curve M F (barrier_gain W) in
  Ok (here Average (fun q i =>
    provided (finite_at M F (barrier_gain W) (q, i)) [side_bound side (curve_bound M F (barrier_gain W) g (q, i))])).
End Rule.

Theorem average_barrier_sound : sound_rule (@average_barrier).
Proof.
  intros state S j y Hvalid Hread. take Hread as side _. skip Hread. take Hread as F (Hframe & <- & Hstops)%read_frame_ok.
  skip Hread. take Hread as high _. take Hread as W _. take Hread as z _.
  first_check Hread as Hframe'. first_check Hread as Hpace. first_check Hread as Hchecked. apply returned in Hread as <-.
  apply here_sound. intros q i Hi. apply provided_one. intros Hclaimed. cbn [value_of]. rewrite <- Hstops.
  pose proof (first_prefers F (of_curve (model_of S) F (barrier_gain W)) (q, i) Hi) as Hrounded. apply prefers_sense in Hrounded.
  pose proof (barrier_gain_is_earned _ F high W z Hvalid Hframe Hframe' Hpace Hchecked (q, i) _ Hclaimed Hrounded) as Hbound.
  unfold curve_bound, finite_at in *. now destruct (entry_at _ F (barrier_gain W) (q, i)).
Qed.
