(** * The biases that the conditions of [average] yield

    The ground pays the gain on all finite moves, at one fixed loss. A flat bias pays it on the moves
    that last, at any small loss. Another pays a multiple of the share on all allowed moves, at a loss
    that does not depend on the multiple. *)

Require Export GainCurves Biases.

Section GainBiases.
Context {state : Type} (M : model state) (F : frame state) (W : gain_curves state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation s := (sense (frame_side F)).
Notation curve C := (of_curve M F (C W)).
Notation value C := (amount (of_curve M F (C W))).
Notation signed C := (fun x => s * value C x).
Notation void := (void_at M F (gain W)).
Notation tested_move := (tested_move M F W).
Notation finite_tested_move := (finite_tested_move M F W).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hchecked : passes (check_gains M F W).

Definition pays picks (g : X -> Q) (loss : Q) (b : X -> Q) :=
  forall x m, picked M F picks x m -> duration m * g x + b x <= s * price G x m + loss + E G b x m.

(** A move that takes time costs about b, so it may be the last before a given time. *)
Definition last_pays picks (b : X -> Q) (B : Q) :=
  forall x m, picked M F picks x m -> 0 < duration m -> b x <= s * price G x m + B.

Lemma meaning_slack g u m x : meaning M F (gain_slack F g u m) x
  == s * price G x m + E G (fun y => s * amount u y) x m - s * amount u x - duration m * (s * amount g x).
Proof. unfold gain_slack. cbn [meaning]. rewrite meaning_with_cost. ring. Qed.

(** ** The gain *)

Let Hfinite_tests := tests_of_finite_move M F W Hvalid Hchecked.

Lemma gain_rises x m : picked M F finite_tested_move x m -> s * value gain x <= E G (signed gain) x m.
Proof.
  intros [y Hplace Hcovers Hmove Hpicks]. destruct (then_ok _ _ _ (Hfinite_tests y m Hplace Hmove Hpicks)) as [Hgain _].
  pose proof (holds_at Hgain Hcovers) as Hrises. cbn [Change meaning] in Hrises. unfold E. rewrite mean_scale. lra.
Qed.

Lemma ground_pays : exists K, 1 <= K /\ pays finite_tested_move (signed gain) K (signed ground).
Proof.
  destruct (bounded_on_picked M F finite_tested_move nowhere (gain_slack F (curve gain) (curve ground)))
    as (K & HK & Hbound).
  - intros y m Hplace Hmove Htests%(Hfinite_tests y m Hplace Hmove). do 3 skip Htests. now first_check Htests as Hground.
  - exists K. split; [exact HK |]. intros x m Hpicked. specialize (Hbound x m Hpicked eq_refl).
    rewrite meaning_slack in Hbound. lra.
Qed.

Lemma ground_may_be_last : exists B, last_pays finite_tested_move (signed ground) B.
Proof.
  destruct (bounded_on_picked M F finite_tested_move (fun m => duration m <=? 0) (beyond_ground F (curve ground)))
    as (B & _ & Hbound).
  - intros y m Hplace Hmove Htests%(Hfinite_tests y m Hplace Hmove). do 4 skip Htests. now tested Htests.
  - exists B. intros x m Hpicked Htimed. specialize (Hbound x m Hpicked). destruct (Qleb_spec (duration m) 0); [lra |].
    specialize (Hbound eq_refl). unfold price. cbn [beyond_ground meaning counter counter_game] in *. lra.
Qed.

Theorem lasting_moves_pay loss : 0 < loss -> exists flat,
  (forall x, void x = false -> flat x <= s * value ground x) /\ pays (lasting_move M F W) (signed gain) loss flat.
Proof.
  intros Hloss. pose proof (tests_of_lasting_move M F W Hvalid Hchecked) as Htests.
  destruct (flat_bias M F Hvalid Hframe (picked M F (lasting_move M F W))
    (fun x m => s * price G x m - duration m * (s * value gain x))
              (signed bias) (signed floor) loss Hloss (picked_is_move M F Hvalid Hframe _)) as (flat & Hbelow & Hpays).
  - apply (regular_linear M F (- s) (value floor) (signed bias)); [apply curve_regular | | intros; ring].
    now apply (regular_scale M F s (value bias)); [apply curve_regular |].
  - (* [bias] *)
    intros x m [y Hplace Hcovers Hmove Hpicks]. destruct (then_ok _ _ _ (Htests y m Hplace Hmove Hpicks)) as [Hbias _].
    pose proof (holds_at Hbias Hcovers) as Hslack. rewrite meaning_slack in Hslack. lra.
  - (* [floor] *)
    intros eps Heps. apply (far_out_places M F). intros y m Hplace Hmove Hpicks Hfar.
    destruct (then_ok _ _ _ (Htests y m Hplace Hmove Hpicks)) as [_ Hfloor%require_passes].
    apply (weaken (far_nonnegative M F y _ eps Hfar Hfloor Heps)). intros t Hslack. rewrite meaning_slack in Hslack. lra.
  - destruct (floor_below_ground M F W Hvalid Hframe Hchecked) as [B Hground]. exists (fun x => flat x - B). split.
    + intros x Hx%Hground. specialize (Hbelow x). lra.
    + intros x m Hpicked. specialize (Hpays x m Hpicked). unfold E in *.
      rewrite mean_sub, mean_const by apply (picked_proper M F Hvalid Hframe _ x m Hpicked). lra.
Qed.

(** ** The share *)

Hypothesis Hshare : has_share W = true.

Lemma tests_of_share y m : In y (places M F) -> In m (moves G y) -> tested_move y m = true ->
  passes (check_share M F (curve floor) (curve share) (curve rise) y m).
Proof. intros Hplace Hmove Htested. now apply (tests_of_move M F W Hvalid Hchecked). Qed.

Lemma share_rises a x m : 0 < a -> picked M F tested_move x m -> a * value share x
  <= E G (fun y => a * value share y) x m.
Proof.
  intros Ha [y Hplace Hcovers Hmove Htested].
  destruct (then_ok _ _ _ (tests_of_share y m Hplace Hmove Htested)) as [Hrises _].
  pose proof (scale_le a _ _ (Qlt_le_weak _ _ Ha) (holds_at Hrises Hcovers)) as Hchange.
  cbn [Change meaning] in Hchange. unfold E. rewrite mean_scale. lra.
Qed.

Lemma floor_loses_little : exists K, 1 <= K /\ forall x m, picked M F tested_move x m ->
  - K <= meaning M F (with_cost F (curve floor) m) x.
Proof.
  destruct (bounded_on_picked M F tested_move nowhere (with_cost F (curve floor))) as (K & HK & Hbound); [| eauto].
  intros y m Hplace Hmove Htests%(tests_of_share y m Hplace Hmove). do 2 skip Htests. tested Htests.
  now apply andb_prop in Htests.
Qed.

Lemma floor_may_be_last : exists B, (forall x, void x = false -> s * value floor x <= B)
  /\ last_pays tested_move (signed floor) B.
Proof.
  destruct floor_loses_little as (K & HK & Hloses).
  destruct (ground_bounded M F W Hvalid Hframe Hchecked) as [B Hground].
  destruct (floor_below_ground M F W Hvalid Hframe Hchecked) as [B' Hfloor].
  assert (Hbounded : forall x, void x = false -> s * value floor x <= B + B').
  { intros x Hx. specialize (Hground x Hx). specialize (Hfloor x Hx). lra. }
  exists (K + B + B'). split; [intros x Hx%Hbounded; lra |].
  intros x m Hpicked _. specialize (Hloses x m Hpicked). rewrite meaning_with_cost in Hloses.
  assert (Hthere : E G (signed floor) x m <= B + B').
  { apply mean_at_most; [apply (picked_proper M F Hvalid Hframe _ x m Hpicked) |].
    intros o Ho. now apply Hbounded, (never_void M F W Hvalid Hframe Hchecked x m). }
  lra.
Qed.

Lemma rise_is_raised x m : picked M F tested_move x m ->
  value rise x <= E G (value rise) x m /\ (value rise x < E G (value rise) x m \/ duration m * value share x <= 0).
Proof.
  intros [y Hplace Hcovers Hmove Htests%(tests_of_share y m Hplace Hmove)]. skip Htests. first_check Htests as Hrise.
  pose proof (meaning_change M F (curve rise) m x) as Hchange.
  apply orb_prop in Hrise as [Hstrict | [Hweak Hnothing]%andb_prop].
  - apply (says_strictly (sign_at_says _ Hcovers)) in Hstrict. lra.
  - apply (says_weakly (sign_at_says _ Hcovers)) in Hweak, Hnothing. cbn [meaning] in Hnothing. lra.
Qed.

Lemma floor_outgrows_share K a : 0 < a ->
  (forall x m, picked M F tested_move x m -> - K <= meaning M F (with_cost F (curve floor) m) x) -> 1 <= K ->
  far_out M F tested_move (fun x m => duration m * (a * value share x)
    <= meaning M F (with_cost F (curve floor) m) x + K + 1).
Proof.
  intros Ha Hfloor HK. apply (far_out_places M F). intros y m Hplace Hmove Htested Hfar.
  pose proof (tests_of_share y m Hplace Hmove Htested) as Htests.
  do 2 skip Htests. tested Htests. apply andb_prop in Htests as [_ Houtgrows].
  apply (weaken (both (high_above 0) (outgrows_true M F y _ _ a 1 Hfar (Qlt_le_weak _ _ Ha) eq_refl Houtgrows))).
  cbv zeta. intros t [Ht Hle].
  specialize (Hfloor _ m (picked_at M F _ _ m y Hplace (covers_far F y t Hfar Ht) Hmove Htested)).
  revert Hle. cbn [meaning]. cases_of_extremes; lra.
Qed.

(** Below any height, a multiple of the rise pays a given multiple of the share. *)
Lemma rise_pays_low a height : 0 < a -> exists A, 1 <= A /\ forall x m, picked M F tested_move x m ->
  (snd x < height)%Z ->
  duration m * (a * value share x) <= A * (E G (value rise) x m - value rise x).
Proof.
  intros Ha. set (gained x m := E G (value rise) x m - value rise x).
  destruct (some_large _ (for_moves M F Hvalid Hframe _
    (fun m => for_list (list_prod (states M) (range 0 height)) _ (fun x _ =>
    if_positive (gained x m) _ (large_product (duration m * (a * value share x)) (gained x m)))))) as (A & HA & Henough).
  exists A. split; [exact HA |]. intros x m Hpicked Hlow.
  destruct (picked_is_move M F Hvalid Hframe _ x m Hpicked) as [Hlive Hmove].
  destruct (rise_is_raised x m Hpicked) as [Hweak [Hstrict | Hnothing]]; [| clear Henough; nra].
  apply Qlt_le_weak, (Henough x m Hlive Hmove x (low_is_listed M F Hvalid x height Hlive Hlow)). unfold gained. lra.
Qed.

(** The gain a * share has the bias floor + A * rise. *)
Theorem share_is_paid : exists loss, 0 < loss /\ forall a, 0 < a -> exists flat,
  (forall x, flat x <= s * value floor x) /\ pays tested_move (fun x => a * value share x) loss flat.
Proof.
  destruct floor_loses_little as (K & HK & Hfloor). exists (K + 2). split; [lra |]. intros a Ha.
  pose proof (floor_outgrows_share K a Ha Hfloor HK) as Houtgrows.
  destruct (some_high _ Houtgrows) as (height & _ & Hhigh). destruct (rise_pays_low a height Ha) as (A & HA & Hlow).
  destruct (flat_bias M F Hvalid Hframe (picked M F tested_move)
    (fun x m => s * price G x m + K + 1 - duration m * (a * value share x))
              (fun x => s * value floor x + A * value rise x) (signed floor) 1 eq_refl
                (picked_is_move M F Hvalid Hframe _)) as (flat & Hbelow & Hpays).
  - apply (regular_scale M F A (value rise)); [apply curve_regular | intros; ring].
  - (* The rise pays at low counters, and the floor at high ones. *)
    intros x m Hpicked. specialize (Hfloor x m Hpicked). pose proof (meaning_with_cost M F (curve floor) m x) as Hmeaning.
    pose proof (scale_le A _ _ ltac:(lra) (proj1 (rise_is_raised x m Hpicked))) as Hrises.
    unfold E in *. rewrite mean_add, (mean_scale _ A). destruct (Z_lt_dec (snd x) height) as [Hx | Hx].
    + specialize (Hlow x m Hpicked Hx). lra.
    + specialize (Hhigh x m Hpicked ltac:(lia)). lra.
  - intros eps Heps. apply (weaken Houtgrows). intros n Hfar x m Hpicked Hx. specialize (Hfar x m Hpicked Hx).
    rewrite meaning_with_cost in Hfar. lra.
  - exists flat. split; [exact Hbelow | intros x m Hpicked%Hpays; lra].
Qed.
End GainBiases.
