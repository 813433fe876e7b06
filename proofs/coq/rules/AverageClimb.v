(** * [average-climb] (Theorem H13)

    Play the moves of this lemma until the climb stops, or for n moves, and from then on those of the
    cited lemma. Finitely many moves do not change an average. So the side earns the aim, less the
    greatest shortfall times the probability that the climb is cut off. *)

Require Export Average ClimbCurves.

Lemma classically_each {A} (d : lottery A) (P : A -> Prop) :
  (forall a, possible d a -> classically (P a)) -> classically (forall a, possible d a -> P a).
Proof.
  unfold possible. induction d as [| [p a] d IH]; intros Heach Hnot; [apply Hnot; now intros a [p []] |].
  apply (Heach a); [exists p; now left |]. intros Hfirst.
  apply IH; [intros b [p' Hb]; apply Heach; exists p'; now right |]. intros Hrest.
  apply Hnot. intros b [p' [[= _ <-] | Hb]]; eauto.
Qed.

Section AverageClimb.
Context {state : Type} (M : model state) (F : frame state) (climbing : state -> schedule (option string)).
Variables (cited : gain_curves state) (z : cost_curve state) (W : climb_curves state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation F' := (with_plays F climbing).
Notation claimed := (finite_at M F' (climb_gain W)).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hgains : passes (check_gains M F cited).
Hypothesis Hframe' : passes (check_frame M F').
Hypothesis Hpace' : passes (check_bounded M F' (of_curve M F' (climb_pace W))).
Hypothesis Hclimb : passes (check_climb M F' cited W).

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
Notation earns := (earns P side).

Lemma earns_after_stop h x v : has_stopped n h x = true -> claimed x = true ->
  (finite_at M F' (gain cited) x = true -> v < sense (frame_side F') * amount (of_curve M F' (gain cited)) x) ->
  classically (earns h x v).
Proof.
  intros Hstopped Hclaimed Hbelow.
  apply (gain_is_earned M F cited z Hvalid Hframe Hpace Hgains P (fun h x => has_stopped n h x = true));
    [| | exact Hstopped |].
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
  aim x - sense (frame_side F') * amount (of_curve M F' (gain cited)) x <= D.

Lemma earns_at_stop k h x : stops x = true -> claimed x = true -> classically (earns h x (aim x - D * risk k x - margin)).
Proof.
  intros Hstops Hclaimed. apply earns_after_stop; [unfold has_stopped; now rewrite Hstops, orb_true_r | exact Hclaimed |].
  intros Hfinite. rewrite (risk_stopped _ _ _ _ Hrisk k x Hstops).
  unfold climb_stops in Hstops. rewrite Hclaimed, Hfinite in Hstops. apply leb_true in Hstops. lra.
Qed.

Lemma earns_while_climbing k : forall h x, (k + length h = n)%nat ->
  existsb (fun earlier => stops (fst earlier)) h = false -> claimed x = true ->
  classically (earns h x (aim x - D * risk k x - margin)).
Proof.
  induction k as [| k IH]; intros h x Hlength Hso_far Hclaimed;
    (destruct (stops x) eqn:Hclimbs; [now apply earns_at_stop |]).
  - (* The climb is cut off. *)
    apply earns_after_stop; [unfold has_stopped; now rewrite <- Hlength, Nat.leb_refl | exact Hclaimed |]. intros _.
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
              earns ((x, m) :: h) (next G x o) (aim (next G x o) - D * risk k (next G x o) - margin))).
    { apply classically_each. intros m [Hmove Hyes]%Hallowed. apply classically_each. intros o Ho. apply IH.
      - simpl. lia.
      - cbn [existsb fst]. now rewrite Hclimbs.
      - now apply (Hmoves x m). }
    intros Hnot. apply Hlater. intros Hearns. apply Hnot.
    apply (earns_mean P side (fun y => aim y - D * risk k y - margin) h x _ Hlive); [| exact Hearns].
    intros m [Hmove Hyes]%Hallowed. destruct (Hmoves x m Hclimbs Hmove Hyes) as [_ Hkeeps _].
    pose proof (scale_le D _ _ HD (risk_step _ _ _ _ Hrisk k x m Hclimbs Hmove Hyes)) as Hrisk_falls.
    unfold E in *. cbn [frame_stops with_plays] in Hkeeps, Hrisk_falls.
    rewrite !mean_sub, mean_scale, mean_const by apply (outcomes_proper M F Hvalid x m Hlive Hmove). lra.
Qed.
End OneReply.

Theorem aim_is_earned x v : claimed x = true -> sense side * v <= aim x -> meets (average G x) (side_bound side (Finite v)).
Proof.
  intros Hclaimed Hv. apply (earned_average _ (counter_game_playable M Hvalid _)). intros eps Heps.
  destruct (climb_ends M F' cited W Hvalid Hframe' Hpace' Hclimb a Ha) as [risk Hrisk].
  destruct (shortfall_is_bounded M F' cited W Hvalid Hclimb a Ha) as (D & HD & Hshortfall).
  destruct (some_small _ (small_product (D + 1) eps Heps)) as (e & He & Hlittle).
  destruct (risk_vanishes _ _ _ _ Hrisk x e He) as [n Hrare]. specialize (Hrare n (le_n n)).
  exists (climb_for n), (climb_for_legal n). intros other Hother Hnot.
  apply (earns_while_climbing n other Hother risk D e Hrisk ltac:(lra) He Hshortfall n [] x); [now simpl | easy | easy |].
  intros Hearns. apply Hnot, (slope_le _ _ _ Hearns). nra.
Qed.
End AverageClimb.

Definition boundless_for (side : player) : number := match side with Max => Infinity | Min => MinusInfinity end.

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition climb_keys := ["side"; "zero_moves"; "then"; "gain"; "share"; "rise"; "pace"].

Definition read_climb_curves (F : frame state) (j : json) : result (climb_curves state) :=
  required j "gain";;
  let* u := read_cost_curve S F j "gain" all_keys (as_void_or_number (frame_side F)) in
  let* p := read_cost_curve S F j "share" all_keys as_finite in
  let* f := read_cost_curve S F j "rise" ["base"; "powers"; "table"] as_finite in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  Ok {| climb_gain := u; climb_share := p; climb_rise := f; climb_pace := z |}.

Definition average_climb (j : json) : result (yield state) :=
  let* side := field j "side" as_side in
  let* named := read_frame S side true climb_keys j in
  let* earlier := field j "then" (cited S "average") in
  let* lemma := read_average S earlier in
  let F := with_plays (fst lemma) (frame_plays named) in
  demand (same_player side (frame_side F) && (frame_height named =? frame_height F)%Z
          && (frame_period named =? frame_period F)%Z) "the cited lemma has another side, height or period";;
  demand (negb (existsb (has_pieces j) climb_keys || existsb (has_pieces earlier) average_keys))
    "this rule allows no pieces";;
  let* W := read_climb_curves F j in
  check_frame M F;;
  check_bounded M F (of_curve M F (climb_pace W));;
  check_climb M F (snd lemma) W;;
  let u := of_curve M F (climb_gain W) in
  let p := of_curve M F (climb_share W) in
  Ok (here Average (fun q i => provided (finite_at M F (climb_gain W) (q, i))
    [side_bound (frame_side F)
       (if 0 <? at_first low (germ_at p (q, i)) then boundless_for (frame_side F)
        else curve_bound M F (climb_gain W) u (q, i))])).
End Rule.

Theorem average_climb_sound : sound_rule (@average_climb).
Proof.
  intros state S j y Hvalid Hread. skip Hread. take Hread as named _. skip Hread.
  take Hread as [F cited] (Hframe & Hstops & Hgains & z & Hpace)%read_average_ok. cbn [fst snd] in Hread.
  do 2 skip Hread. take Hread as W _. first_check Hread as Hframe'. first_check Hread as Hpace'. first_check Hread as Hclimb.
  apply returned in Hread as <-. apply here_sound. intros q i Hi. apply provided_one. intros Hclaimed.
  pose proof (fun a Ha v => aim_is_earned _ F _ cited z W Hvalid Hframe Hpace Hgains Hframe' Hpace' Hclimb a Ha (q, i) v Hclaimed)
    as Hbound.
  cbn [value_of]. rewrite <- Hstops. unfold aim in Hbound.
  set (M := model_of S) in *. set (F' := with_plays F _) in *. change (frame_side F) with (frame_side F') in Hbound.
  set (u := of_curve M F' (climb_gain W)) in *. set (p := of_curve M F' (climb_share W)) in *.
  destruct (Qltb_spec 0 (at_first low (germ_at p (q, i)))) as [Hpositive | _].
  - (* A large multiple of the share is above any number. *)
    assert (Hshare : 0 < amount p (q, i)) by apply (Qlt_le_trans _ _ _ Hpositive), (first_encloses F' p (q, i) Hi).
    assert (Hevery : forall v, meets (average (framed_game M F) (q, i)) (side_bound (frame_side F') (Finite v))).
    { intros v. destruct (some_large _ (large_product (sense (frame_side F') * (v - amount u (q, i))) _ Hshare))
        as (a & Ha & Hlarge).
      apply (Hbound a); lra. }
    destruct (frame_side F'); exact Hevery.
  - pose proof (first_prefers F' u (q, i) Hi) as Hrounded. apply prefers_sense in Hrounded.
    unfold curve_bound, finite_at in *. destruct (entry_at M F' (climb_gain W) (q, i)); [| easy ..].
    apply (Hbound 0); lra.
Qed.
