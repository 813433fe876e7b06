(** * [average] (Theorem H7)

    Fix the opponent's strategy. If the run never comes to a boundless configuration, the gain is
    earned: a flat bias serves until a move passes late, which is rare, and the ground from then on. If
    it may come to one, every multiple of the share is earned there, less a constant. *)

Require Export GainBiases PassingMoves Averages.

Section Average.
Context {state : Type} (M : model state) (F : frame state) (W : gain_curves state) (z : cost_curve state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation s := (sense (frame_side F)).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hgains : passes (check_gains M F W).
Notation value C := (amount (of_curve M F (C W))).
Notation void := (void_at M F (gain W)).
Notation finite := (finite_at M F (gain W)).
Notation signed C := (fun x => s * value C x).

(** In the situations that are [obeying], and after them, only allowed moves are played. *)
Variables (P : play G) (obeying : @history state X -> X -> Prop).
Notation earns := (earns P side).
Hypothesis Hstays : closed P obeying.
Hypothesis Hobeys : each_played P obeying (fun _ x m => is_allowed M F x m = true).
Let Hdurations := duration_sign M F z Hvalid Hframe Hpace.

Let in_play h x := obeying h x /\ void x = false.

Lemma played_is_tested : each_played P in_play (fun _ => picked M F (tested_move M F W)).
Proof.
  intros h x m [Hobeying Hvoid] Hlive Hplayed.
  apply (allowed_is_tested M F W Hvalid Hframe); [| apply (played_move P h) | | apply (Hobeys h)]; assumption.
Qed.

Lemma stays_in_play : closed P in_play.
Proof.
  intros h x m o Hin_play Hlive Hplayed Ho. split; [now apply Hstays; [apply Hin_play | ..] |].
  apply (never_void M F W Hvalid Hframe Hgains x m); [now apply (played_is_tested h) | exact Ho].
Qed.

Lemma multiple_fades a C : exists above, fades_in_time G above
  /\ forall (h : @history state X) x, a * amount (of_curve M F C) x <= above x.
Proof.
  exists (fun x => a * amount (of_curve M F C) x). split; [| intros; lra].
  apply (regular_fades M F z Hvalid Hframe Hpace).
  now apply (regular_scale M F a (amount (of_curve M F C))); [apply curve_regular |].
Qed.

(** ** The run never comes to a boundless configuration *)

Notation finds_boundless := (finds P (fun x => finite x = false)).
Let stays_finite h x := in_play h x /\ ~ finds_boundless h x.

Lemma stays_finite_closed : closed P stays_finite.
Proof.
  intros h x m o [Hin_play Hnever] Hlive Hplayed Ho. split; [now apply stays_in_play |].
  intros Hlater. now apply Hnever, (finds_later P _ h x m o).
Qed.

Lemma played_is_finite : each_played P stays_finite (fun _ => picked M F (finite_tested_move M F W)).
Proof.
  intros h x m [Hin_play Hnever] Hlive Hplayed.
  apply (finite_is_tested M F W Hvalid Hframe); [now apply (played_is_tested h) |]. apply finite_move_true. split.
  - apply not_false_is_true. intros Hboundless. now apply Hnever, found.
  - intros o Ho. apply not_false_is_true. intros Hboundless.
    apply Hnever, (finds_later P _ h x m o); auto. now apply found.
Qed.

Section Switch.
Variables (h0 : @history state X) (passing : X -> move state -> bool) (first : nat) (K delta : Q).
Hypothesis HK : 0 <= K.
Hypothesis Hdelta : 0 < delta.
Hypothesis Hothers_last : forall x m, picked M F (finite_tested_move M F W) x m -> passing x m = false ->
  picked M F (lasting_move M F W) x m.
Hypothesis Hground : pays M F (finite_tested_move M F W) (signed gain) K (signed ground).
Notation has_passed := (made passing (first + length h0)).

Definition switch_loss (h : @history state X) : Q := delta + K * indicator (has_passed h).

Lemma switch_loss_is_slight x0 : rare_after P h0 x0 passing first delta ->
  slight P h0 x0 switch_loss (delta + K) (delta + K * delta).
Proof.
  intros Hrare. unfold switch_loss. split.
  - intros h. destruct (has_passed h); simpl; lra.
  - intros h x m. cbn [made]. destruct (_ && _), (has_passed h); simpl; lra.
  - intros k. rewrite (ahead_add P (fun _ _ => delta)), ahead_const, ahead_scale. specialize (Hrare k). nra.
Qed.

(** The flat bias is below the ground, so the switch to the ground costs nothing. *)
Lemma switching_bias : exists b B, gain_and_bias P side stays_finite h0 (fun _ => signed gain) b B switch_loss first.
Proof.
  destruct (lasting_moves_pay M F W Hvalid Hframe Hgains delta Hdelta) as (flat & Hbelow & Hflat).
  destruct (ground_bounded M F W Hvalid Hframe Hgains) as [B Hbounded].
  destruct (ground_may_be_last M F W Hvalid Hgains) as [B' Hlast].
  set (b h x := if has_passed h then s * value ground x else flat x).
  assert (Hb : forall h x, stays_finite h x -> b h x <= s * value ground x).
  { intros h x [[_ Hvoid%Hbelow] _]. unfold b. destruct (has_passed h); lra. }
  exists b, (Qmax B B'). split.
  - apply multiple_fades.
  - intros _ x Hended. rewrite (zero_when_ended M F _ x Hended). lra.
  - intros h x m Hx Hlive Hplayed. now apply (gain_rises M F W Hvalid Hgains), (played_is_finite h).
  - intros h x Hx. specialize (Hb h x Hx). destruct Hx as [[_ Hvoid%Hbounded] _]. cases_of_extremes; lra.
  - intros h x m [Hx Hlength] Hlive Hplayed. pose proof (played_is_finite h x m Hx Hlive Hplayed) as Hpicked.
    specialize (Hb h x Hx). unfold switch_loss. unfold b at 2. rewrite made_next by exact Hlength.
    destruct (passing x m || has_passed h) eqn:Hpassed; cbn [indicator].
    + specialize (Hground x m Hpicked). cbv beta in Hground. lra.
    + apply orb_false_elim in Hpassed as [Hlasts%(Hothers_last x m Hpicked)%Hflat Hnot_yet].
      unfold b, E in *. rewrite Hnot_yet. lra.
  - intros h x m Hx Hlive Hplayed Htimed. specialize (Hb h x Hx).
    specialize (Hlast x m (played_is_finite h x m Hx Hlive Hplayed) Htimed). cbv beta in Hlast. cases_of_extremes; lra.
Qed.
End Switch.

Lemma finite_gain h x v : stays_finite h x -> v < s * value gain x -> classically (earns h x v).
Proof.
  intros Hx Hv Hnot. destruct (time_is_brisk M F z Hvalid Hframe Hpace) as [L Hbrisk].
  destruct (ground_pays M F W Hvalid Hgains) as (K & HK & Hground).
  destruct (some_small _ (small_product ((1 + K) * L) (s * value gain x - v) ltac:(lra))) as (delta & Hdelta & Hlittle).
  destruct (others_last M F W Hvalid Hframe Hgains P stays_finite h x stays_finite_closed Hx
              (fun _ _ Hy => proj2 (proj1 Hy)) played_is_finite) as (passing & Hfinitely_often & Hothers_last).
  apply (Hfinitely_often delta Hdelta). intros [first Hrare].
  destruct (switching_bias h passing first K delta Hdelta Hothers_last Hground) as (b & B & Hwitness).
  pose proof (switch_loss_is_slight h passing first K delta ltac:(lra) Hdelta x Hrare) as Hslight.
  apply Hnot, (slope_le _ _ _
    (earns_gain P side _ h x stays_finite_closed Hx Hdurations _ _ _ _ _ _ _ Hwitness Hslight L Hbrisk)).
  lra.
Qed.

(** ** It may come to one *)

Lemma share_is_earned : has_share W = true ->
  exists fee, forall a h x, 0 < a -> in_play h x -> earns h x (a * value share x - fee).
Proof.
  intros Hshare. destruct (time_is_brisk M F z Hvalid Hframe Hpace) as [L Hbrisk].
  destruct (share_is_paid M F W Hvalid Hframe Hgains Hshare) as (loss & Hloss & Hmultiples).
  destruct (floor_may_be_last M F W Hvalid Hframe Hgains Hshare) as (B & Hbounded & Hlast).
  exists (loss * L). intros a h0 x0 Ha Hstart. destruct (Hmultiples a Ha) as (flat & Hbelow & Hpays).
  apply (earns_gain P side in_play h0 x0 stays_in_play Hstart Hdurations (fun _ x => a * value share x) (fun _ => flat) B
           (fun _ => loss) 0 loss); [split | apply constant_is_slight; lra | exact Hbrisk].
  - apply multiple_fades.
  - intros _ x Hended. rewrite (zero_when_ended M F _ x Hended). lra.
  - intros h x m Hx Hlive Hplayed. now apply (share_rises M F W Hvalid Hgains Hshare), (played_is_tested h).
  - intros h x [_ Hvoid%Hbounded]. specialize (Hbelow x). lra.
  - intros h x m [Hx _] Hlive Hplayed. now apply Hpays, (played_is_tested h).
  - intros h x m Hx Hlive Hplayed Htimed. specialize (Hlast x m (played_is_tested h x m Hx Hlive Hplayed) Htimed).
    specialize (Hbelow x). cbv beta in Hlast. lra.
Qed.

Lemma infinite_gain h x v : in_play h x -> finds_boundless h x -> earns h x v.
Proof.
  intros Hin_play Hfinds. pose proof (boundless_has_share M F W Hvalid Hframe Hgains) as Hboundless.
  assert (Hshare : has_share W = true).
  { induction Hfinds as [h x Hx | h x m o Hlive Hplayed Ho _ IH].
    - now apply (Hboundless x); [apply Hin_play |].
    - now apply IH, stays_in_play. }
  destruct (share_is_earned Hshare) as [fee Hearns].
  apply (earns_everything P side in_play _ stays_in_play) with (3 := Hfinds);
    [| | exact Hin_play]; clear h x v Hin_play Hfinds.
  - intros h x Hin_play. eexists. now apply (Hearns 1).
  - intros h x Hin_play Hx v. destruct (Hboundless x (proj2 Hin_play) Hx) as [_ Hpositive].
    destruct (some_large _ (large_product (v + fee) _ Hpositive)) as (a & Ha & Hlarge).
    apply (slope_le _ _ _ (Hearns a h x ltac:(lra) Hin_play)). lra.
Qed.

Theorem gain_is_earned h x v : obeying h x -> below_curve M F (gain W) x v -> classically (earns h x v).
Proof.
  intros Hobeying [Hvoid Hbelow] Hnot. assert (Hin_play : in_play h x) by now split.
  assert (Hnever : ~ finds_boundless h x) by (intros Hfinds; now apply Hnot, infinite_gain).
  apply (finite_gain h x v (conj Hin_play Hnever)); [apply Hbelow | exact Hnot].
  apply not_false_is_true. intros Hboundless. now apply Hnever, found.
Qed.
End Average.

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition average_keys :=
  ["side"; "zero_moves"; "gain"; "bias"; "floor"; "ground"; "ranks"; "descent"; "share"; "rise"; "pace"].

(** The frame and the curves of a lemma that passes. *)
Definition read_average (j : json) : result (frame state * gain_curves state) :=
  let* side := field j "side" as_side in
  let* F := read_frame S side true average_keys j in
  let* W := read_gain_curves S F j in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  check_pace M F z;;
  check_gains M F W;;
  Ok (F, W).

Lemma read_average_ok j F W : read_average j = Ok (F, W) ->
  passes (check_frame M F) /\ frame_stops F = nowhere /\ passes (check_gains M F W)
  /\ exists z, passes (check_pace M F z).
Proof.
  intros Hread. take Hread as side _. take Hread as F' (Hframe & _ & Hstops)%read_frame_ok.
  take Hread as W' _. take Hread as z _. first_check Hread as Hpace. first_check Hread as Hgains.
  apply returned in Hread. inversion Hread. subst. eauto 6.
Qed.

Definition average_rule (j : json) : result (yield state) :=
  let* lemma := read_average j in
  let F := fst lemma in
  let C := gain (snd lemma) in
  let g := of_curve M F C in
  Ok (here Average (fun q i => [side_bound (frame_side F) (curve_bound M F C g (q, i))])).
End Rule.

Lemma average_is_guaranteed {state} (S : setting state) j F W : valid (model_of S) -> read_average S j = Ok (F, W) ->
  guaranteed (model_of S) F (long_run _ (frame_side F)) (gain W).
Proof.
  intros Hvalid (Hframe & _ & Hgains & z & Hpace)%read_average_ok.
  exact (gain_is_earned _ F W z Hvalid Hframe Hpace Hgains).
Qed.

Theorem average_sound : sound_rule (@average_rule).
Proof.
  intros state S j y Hvalid Hread. take Hread as [F W] Hlemma. apply returned in Hread as <-.
  destruct (read_average_ok S j F W Hlemma) as (Hframe & Hstops & _).
  apply here_sound. intros q i Hi. repeat constructor. cbn [value_of fst snd]. rewrite <- Hstops.
  apply (curve_is_bound _ F Hvalid _ _ (q, i) _ Hframe (average_is_guaranteed S j F W Hvalid Hlemma) Hi).
  apply earned_average.
Qed.
