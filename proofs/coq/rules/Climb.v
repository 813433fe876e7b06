(** * [climb] (Theorem H13)

    Play the moves of this lemma until the climb stops, or for n moves, and from then on those of the
    cited lemma. Finitely many moves do not lower an average, or a sum of costs. So the side attains the aim,
    less the greatest shortfall times the probability that the climb is cut off. *)

Require Export Average CostLower ClimbCurves.

Lemma classically_each {A} (d : lottery A) (P : A -> Prop) :
  (forall a, possible d a -> classically (P a)) -> classically (forall a, possible d a -> P a).
Proof.
  unfold possible. induction d as [| [p a] d IH]; intros Heach Hnot; [apply Hnot; now intros a [p []] |].
  apply (Heach a); [exists p; now left |]. intros Hfirst.
  apply IH; [intros b [p' Hb]; apply Heach; exists p'; now right |]. intros Hrest.
  apply Hnot. intros b [p' [[= _ <-] | Hb]]; eauto.
Qed.

Section Climb.
Context {state : Type} (M : model state) (F : frame state) (climbing : state -> schedule (option string)).
Variables (cited : cost_curve state) (W : climb_curves state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation F' := (with_plays F climbing).
Notation claimed := (finite_at M F' (climb_gain W)).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Variable Y : yardstick G.
Hypothesis Hcited : guaranteed M F Y cited.
Hypothesis Hframe' : passes (check_frame M F').
Hypothesis Hpace' : passes (check_bounded M F' (of_curve M F' (climb_pace W))).
Hypothesis Hclimb : passes (check_climb M F' cited W).

Section OneMultiple.
Variable a : Q.
Hypothesis Ha : 0 <= a.
Notation aim := (aim M F' W a).
Notation stops := (climb_stops M F' cited W a).

Definition has_stopped (n : nat) (h : @history state X) (x : X) : bool :=
  (n <=? length h)%nat || stops x || existsb (fun earlier => stops (fst earlier)) h.

Definition climb_for (n : nat) : @strategy state X :=
  fun h x => if has_stopped n h x then named_moves M F h x else named_moves M F' h x.

Lemma climb_for_legal n : legal G (climb_for n).
Proof.
  intros h x. unfold climb_for.
  destruct (has_stopped n h x); [apply (named_moves_legal M F Hvalid) | apply (named_moves_legal M F' Hvalid)].
Qed.

Section OneReply.
Variables (n : nat) (other : @strategy state X).
Hypothesis Hother : legal G other.
Let P := duel G side _ other (counter_game_playable M Hvalid _) (climb_for_legal n) Hother.
Notation attains := (attains Y P).

Lemma attains_after_stop h x v : has_stopped n h x = true -> claimed x = true ->
  (finite_at M F' cited x = true -> v < sense (frame_side F') * amount (of_curve M F' cited) x) ->
  classically (attains h x v).
Proof.
  intros Hstopped Hclaimed Hbelow.
  apply (Hcited P (fun h x => has_stopped n h x = true)); [| | exact Hstopped |].
  - intros h' x' m o Hyes _ _ _. unfold has_stopped in *. cbn [length existsb fst].
    rewrite !orb_true_iff, Nat.leb_le in *. intuition lia.
  - intros h' x' m Hyes Hlive Hplayed. cbn [lottery_at P duel] in Hplayed. unfold played, climb_for in Hplayed.
    rewrite Hyes in Hplayed.
    now apply (named_moves_played M F Hvalid Hframe other h').
  - split; [apply (cited_is_not_void M F' cited W Hvalid Hframe' Hclimb x Hclaimed) | exact Hbelow].
Qed.

Variables (risk : nat -> X -> Q) (D margin : Q).
Hypothesis Hrisk : stops_surely M F' stops risk.
Hypothesis HD : 0 <= D.
Hypothesis Hmargin : 0 < margin.
Hypothesis Hshortfall : forall x, stops x = false ->
  aim x - sense (frame_side F') * amount (of_curve M F' cited) x <= D.

Lemma attains_at_stop k h x : stops x = true -> claimed x = true ->
  classically (attains h x (aim x - D * risk k x - margin)).
Proof.
  intros Hstops Hclaimed.
  apply attains_after_stop; [unfold has_stopped; now rewrite Hstops, orb_true_r | exact Hclaimed |].
  intros Hfinite. rewrite (risk_stopped _ _ _ _ Hrisk k x Hstops).
  unfold climb_stops in Hstops. rewrite Hclaimed, Hfinite in Hstops. apply leb_true in Hstops. lra.
Qed.

Lemma attains_while_climbing k : forall h x, (k + length h = n)%nat ->
  existsb (fun earlier => stops (fst earlier)) h = false -> claimed x = true ->
  classically (attains h x (aim x - D * risk k x - margin)).
Proof.
  induction k as [| k IH]; intros h x Hlength Hso_far Hclaimed;
    (destruct (stops x) eqn:Hclimbs; [now apply attains_at_stop |]).
  - (* The climb is cut off. *)
    apply attains_after_stop; [unfold has_stopped; now rewrite <- Hlength, Nat.leb_refl | exact Hclaimed |]. intros _.
    rewrite (risk_at_first _ _ _ _ Hrisk x Hclimbs). specialize (Hshortfall x Hclimbs). lra.
  - (* One more move of the climb. *)
    pose proof (climber_is_live M F' cited W a x Hclimbs) as Hlive.
    destruct (climbing_moves M F' cited W Hvalid Hframe' Hclimb a Ha) as (eta & _ & Hmoves).
    set (choice := played G side (climb_for n) other h x).
    assert (Hallowed : forall m, possible choice m -> In m (moves G x) /\ is_allowed M F' x m = true).
    { intros m Hplayed. apply (named_moves_played M F' Hvalid Hframe' other h x m Hother Hlive).
      unfold choice, played, climb_for in Hplayed.
      unfold has_stopped in Hplayed. now rewrite Hclimbs, Hso_far, (proj2 (Nat.leb_gt _ _)) in Hplayed by lia. }
    assert (Hlater : classically (forall m, possible choice m -> forall o, possible (outcomes m) o ->
              attains ((x, m) :: h) (next G x o) (aim (next G x o) - D * risk k (next G x o) - margin))).
    { apply classically_each. intros m [Hmove Hyes]%Hallowed. apply classically_each. intros o Ho. apply IH.
      - simpl. lia.
      - cbn [existsb fst]. now rewrite Hclimbs.
      - now apply (Hmoves x m). }
    intros Hnot. apply Hlater. intros Hattains. apply Hnot.
    apply (attains_mean G Y P (fun y => aim y - D * risk k y - margin) h x _ Hlive); [| exact Hattains].
    intros m [Hmove Hyes]%Hallowed. destruct (Hmoves x m Hclimbs Hmove Hyes) as [_ Hkeeps _].
    pose proof (scale_le D _ _ HD (risk_step _ _ _ _ Hrisk k x m Hclimbs Hmove Hyes)) as Hrisk_falls.
    unfold E in *. cbn [frame_stops with_plays] in Hkeeps, Hrisk_falls.
    rewrite !mean_sub, mean_scale, mean_const by apply (outcomes_proper M F Hvalid x m Hlive Hmove). lra.
Qed.
End OneReply.

Theorem aim_is_within_reach x v : claimed x = true -> sense side * v <= aim x -> within_reach M F Hvalid Y x v.
Proof.
  intros Hclaimed Hv eps Heps.
  destruct (climb_ends M F' cited W Hvalid Hframe' Hpace' Hclimb a Ha) as [risk Hrisk].
  destruct (shortfall_is_bounded M F' cited W Hvalid Hclimb a Ha) as (D & HD & Hshortfall).
  destruct (some_small _ (small_product (D + 1) eps Heps)) as (e & He & Hlittle).
  destruct (risk_vanishes _ _ _ _ Hrisk x e He) as [n Hrare]. specialize (Hrare n (le_n n)).
  exists (climb_for n), (climb_for_legal n). intros other Hother Hnot.
  apply (attains_while_climbing n other Hother risk D e Hrisk ltac:(lra) He Hshortfall n [] x);
    [now simpl | easy | easy |].
  intros Hattains. apply Hnot, (attains_le G Y _ _ _ _ _ Hattains). nra.
Qed.
End OneMultiple.

Definition climb_bound (u p : quantity F') (x : X) : bound :=
  side_bound side (if 0 <? at_first low (germ_at p x) then boundless_for side else curve_bound M F' (climb_gain W) u x).

Theorem climb_is_bound x val : claimed x = true -> (0 <= snd x)%Z ->
  (forall v, within_reach M F Hvalid Y x v -> meets val (side_bound side (Finite v))) ->
  meets val (climb_bound (of_curve M F' (climb_gain W)) (of_curve M F' (climb_share W)) x).
Proof.
  intros Hclaimed Hx Hreach. pose proof (fun a Ha v Hv => Hreach v (aim_is_within_reach a Ha x v Hclaimed Hv)) as Hbound.
  unfold aim in Hbound. cbn [frame_side with_plays] in Hbound. unfold climb_bound.
  set (u := of_curve M F' (climb_gain W)) in *. set (p := of_curve M F' (climb_share W)) in *.
  destruct (Qltb_spec 0 (at_first low (germ_at p x))) as [Hpositive | _].
  - (* A large multiple of the share is above any number. *)
    assert (Hshare : 0 < amount p x) by apply (Qlt_le_trans _ _ _ Hpositive), (first_encloses F' p x Hx).
    apply every_number. intros v.
    destruct (some_large _ (large_product (sense side * (v - amount u x)) _ Hshare)) as (a & Ha & Hlarge).
    apply (Hbound a); lra.
  - pose proof (first_prefers F' u x Hx) as Hrounded. apply prefers_sense in Hrounded.
    unfold curve_bound, finite_at in *. destruct (entry_at M F' (climb_gain W) x); [| easy ..].
    apply (Hbound 0); cbn [frame_side with_plays] in *; lra.
Qed.
End Climb.

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition climb_keys := ["side"; "then"; "gain"; "share"; "rise"; "pace"].

Definition read_climb_curves (F : frame state) (j : json) : result (climb_curves state) :=
  required j "gain";;
  let* u := read_cost_curve S F j "gain" all_keys (as_void_or_number (frame_side F)) in
  let* p := read_cost_curve S F j "share" all_keys as_finite in
  let* f := read_cost_curve S F j "rise" ["base"; "powers"; "table"] as_finite in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  Ok {| climb_gain := u; climb_share := p; climb_rise := f; climb_pace := z |}.

(** The cited lemma has the frame F and the curve C. With [goes_on], the zero rules apply. *)
Definition climb_before (what : objective) (goes_on : bool) (F : frame state) (C : cost_curve state) (j : json) :
  result (yield state) :=
  let* side := field j "side" as_side in
  let* named := read_frame S side goes_on (if goes_on then "zero_moves" :: climb_keys else climb_keys) j in
  let F' := with_plays F (frame_plays named) in
  demand (same_player side (frame_side F) && (frame_height named =? frame_height F)%Z
          && (frame_period named =? frame_period F)%Z) "the cited lemma has another side, height or period";;
  let* W := read_climb_curves F' j in
  check_frame M F';;
  check_bounded M F' (of_curve M F' (climb_pace W));;
  check_climb M F' C W;;
  let u := of_curve M F' (climb_gain W) in
  let p := of_curve M F' (climb_share W) in
  Ok (here what (fun q i => provided (finite_at M F' (climb_gain W) (q, i))
    [climb_bound M F (frame_plays named) W u p (q, i)])).

Definition climb (j : json) : result (yield state) :=
  let* earlier := field j "then" (fun name =>
    match cited S "cost-lower" name with Ok lemma => Ok lemma | _ => cited S "average" name end) in
  demand (negb (existsb (has_pieces j) climb_keys || existsb (has_pieces earlier) (cost_lower_keys ++ average_keys)))
    "this rule allows no pieces";;
  if says_text earlier "rule" "average"
  then let* lemma := read_average S earlier in climb_before Average true (fst lemma) (gain (snd lemma)) j
  else let* lemma := read_cost_lower S earlier in climb_before Time false (fst lemma) (snd lemma) j.

Lemma climb_before_sound (Hvalid : valid M) what goes_on F Y C j y : passes (check_frame M F) -> guaranteed M F Y C ->
  (forall q i v, within_reach M F Hvalid Y (q, i) v -> meets (value_of M what q i)
    (side_bound (frame_side F) (Finite v))) ->
  climb_before what goes_on F C j = Ok y -> sound M y.
Proof.
  intros Hframe Hcited Hreach Hread. skip Hread. take Hread as named _. skip Hread. take Hread as W _.
  first_check Hread as Hframe'. first_check Hread as Hpace'. first_check Hread as Hclimb.
  apply returned in Hread as <-. apply here_sound. intros q i Hi. apply provided_one. intros Hclaimed.
  apply (climb_is_bound M F _ C W Hvalid Hframe Y Hcited Hframe' Hpace' Hclimb (q, i) _ Hclaimed Hi), Hreach.
Qed.
End Rule.

Theorem climb_sound : sound_rule (@climb).
Proof.
  intros state S j y Hvalid Hread. take Hread as earlier _. skip Hread.
  destruct (says_text earlier "rule" "average"); take Hread as [F C] Hlemma; cbn [fst snd] in Hread.
  - destruct (read_average_ok S earlier F C Hlemma) as (Hframe & Hstops & _).
    apply (climb_before_sound S Hvalid _ _ F _ _ j y Hframe (average_is_guaranteed S earlier F C Hvalid Hlemma))
      with (2 := Hread).
    intros q i v. cbn [value_of]. rewrite <- Hstops. apply earned_average.
  - destruct (read_cost_lower_ok S earlier F C Hvalid Hlemma) as (Hframe & Hside & Hstops & Hcosts & Hcited).
    apply (climb_before_sound S Hvalid _ _ F _ _ j y Hframe Hcited) with (2 := Hread).
    intros q i v. cbn [value_of]. rewrite <- Hstops. now apply spent_time.
Qed.
