(** * The curves of [climb], and its conditions (Lemma H12)

    Let g be the cited gain, and w = gain + a * share. The climb stops where g is at least w. Until
    then w does not fall on average, and exceeds g by at most a constant. The climb stops almost surely:
    far out it does not rise on average, and each move may raise [rise], which is bounded above. *)

Require Export CostFields Weights Stopping.

Record climb_curves (state : Type) := {
  climb_gain : cost_curve state;
  climb_share : cost_curve state;
  climb_rise : cost_curve state;
  climb_pace : cost_curve state }.
Arguments climb_gain {state}. Arguments climb_share {state}. Arguments climb_rise {state}. Arguments climb_pace {state}.

Section ClimbCurves.
Context {state : Type} (M : model state) (F : frame state) (cited : cost_curve state) (W : climb_curves state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation s := (sense (frame_side F)).
Notation l := (frame_period F).
Notation claimed := (finite_at M F (climb_gain W)).

Section Conditions.
Variables g u p f pace : quantity F.

Definition surplus_of : expression F := Scale s (Sum (Here g) (Scale (-1) (Here u))).

Definition is_settled (y : X) : bool :=
  negb (finite_at M F cited y)
  || weakly (sign_at M F y (Scale (-1) (Here p))) && weakly (sign_at M F y surplus_of).

Definition is_summit (y : X) : bool := far_test M F y surplus_of rising && outgrows M F y surplus_of (Here p).

Definition stays_bounded (y : X) : bool :=
  far_test M F y surplus_of bounded_below
  && far_test M F y (Scale (-1) (Here p)) bounded_below
  && far_test M F y (Scale (-1) (Here f)) bounded_below.

Definition keeps_pace (y : X) (m : move state) : bool := weakly (sign_at M F y (Scale (-1) (Change pace m))).

Definition may_return (y : X) : bool := stays_bounded y && forallb (keeps_pace y) (filter (is_allowed M F y) (moves G y)).

Definition check_climbing_move (y : X) (m : move state) : check :=
  require "closed" (surely (outcomes m) (fun o => claimed (next G y o)));;
  require "gain" (weakly (sign_at M F y (Scale s (Change u m))));;
  require "share" (weakly (sign_at M F y (Change p m)));;
  require "rise" (possibly (outcomes m) (fun o => margin_at M F y (Scale (-1) (Drop f o)))).

Definition check_climbing_place (y : X) : check :=
  if negb (claimed y) then pass else
  require "then" (negb (void_at M F cited y));;
  if is_settled y then pass else
  each_allowed_at M F y (check_climbing_move y);;
  require (if stays_bounded y then "pace" else "bounded") (negb (is_far F y) || is_summit y || may_return y).
End Conditions.

Notation g := (of_curve M F cited).
Notation u := (of_curve M F (climb_gain W)).
Notation p := (of_curve M F (climb_share W)).
Notation f := (of_curve M F (climb_rise W)).
Notation pace := (pace_of M F (climb_pace W)).

Definition check_climb : check := each_place M F (check_climbing_place g u p f pace).

Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hpace : passes (check_bounded M F (of_curve M F (climb_pace W))).
Hypothesis Hchecked : passes check_climb.
Let Hsizes := frame_sizes F.

Lemma cited_is_not_void x : claimed x = true -> void_at M F cited x = false.
Proof.
  intros Hclaimed. destruct (live G x) eqn:Hlive.
  - destruct (covered M F Hvalid Hframe x Hlive) as (y & Hplace & Hcovers).
    pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. unfold check_climbing_place in Hhere.
    rewrite <- (same_finite M F _ y x Hcovers), Hclaimed in Hhere. cbn [negb] in Hhere. first_check Hhere as Hthen.
    rewrite (same_void M F cited y x Hcovers). now apply negb_true_iff.
  - unfold void_at. now rewrite (proj1 (curve_ended M F _ x Hlive)).
Qed.

Variable a : Q.
Hypothesis Ha : 0 <= a.

Definition aim (x : X) : Q := s * amount u x + a * amount p x.

Definition climb_stops (x : X) : bool :=
  negb (claimed x) || negb (finite_at M F cited x) || (aim x <=? s * amount g x).

Lemma aim_is_met x : aim x <= s * amount g x -> climb_stops x = true.
Proof. intros Hmet%leb_true. unfold climb_stops. rewrite Hmet. apply orb_true_r. Qed.

Lemma climber_is_live x : climb_stops x = false -> live G x = true.
Proof.
  intros Hclimbs. apply not_false_is_true. intros Hended. rewrite aim_is_met in Hclimbs; [easy |].
  unfold aim. rewrite !(zero_when_ended M F _ x Hended). lra.
Qed.

Lemma tests_of_climber y x : In y (places M F) -> covers F y x -> climb_stops x = false ->
  passes (each_allowed_at M F y (check_climbing_move u p f y))
  /\ negb (is_far F y) || is_summit g u p y || may_return g u p f pace y = true.
Proof.
  intros Hplace Hcovers Hclimbs. pose proof Hclimbs as [[Hclaimed Hfinite]%orb_false_elim _]%orb_false_elim.
  rewrite (same_finite M F _ y x Hcovers) in Hclaimed. rewrite (same_finite M F _ y x Hcovers) in Hfinite.
  assert (Hunsettled : is_settled g u p y = false).
  { unfold is_settled. rewrite Hfinite. apply not_true_is_false. intros [Hshare Hsurplus]%andb_prop.
    apply (says_weakly (sign_at_says _ Hcovers)) in Hshare, Hsurplus. cbn [surplus_of meaning] in Hshare, Hsurplus.
    rewrite aim_is_met in Hclimbs; [easy | unfold aim; nra]. }
  pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. unfold check_climbing_place in Hhere.
  rewrite Hclaimed, Hunsettled in Hhere. skip Hhere. first_check Hhere as Hmoves. now tested Hhere.
Qed.

(** ** The moves of the climb *)

Record climbing_move (eta : Q) (x : X) (m : move state) : Prop := {
  stays_claimed : forall o, possible (outcomes m) o -> claimed (next G x o) = true;
  keeps_aim : aim x <= E G aim x m;
  may_ascend : exists o, possible (outcomes m) o /\ amount f x + eta <= amount f (next G x o) }.

Lemma climbing_moves : exists eta, 0 < eta /\
  forall x m, climb_stops x = false -> In m (moves G x) -> is_allowed M F x m = true -> climbing_move eta x m.
Proof.
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ =>
    for_lottery (outcomes m) _ (fun o _ => margin_at_true M F y (Scale (-1) (Drop f o)))))) as (eta & Heta & Hmargins).
  exists eta. split; [exact Heta |]. intros x m Hclimbs Hmove Hallowed.
  destruct (place_of M F Hvalid Hframe x m (climber_is_live x Hclimbs) Hmove) as (y & Hplace & Hcovers & Hmove' & Hsame).
  rewrite <- Hsame in Hallowed.
  pose proof (each_allowed_at_passes (proj1 (tests_of_climber y x Hplace Hcovers Hclimbs)) Hmove' Hallowed) as Htests.
  first_check Htests as Hclosed. apply then_ok in Htests as [Hgain [Hshare Hrise%require_passes]%then_ok]. split.
  - intros o Ho. rewrite (same_finite_after M F Hvalid Hframe _ y x m o Hplace Hcovers Hmove' Ho).
    revert o Ho. now apply surely_true.
  - pose proof (holds_at Hgain Hcovers) as Hrises.
    pose proof (scale_le a _ _ Ha (holds_at Hshare Hcovers)) as Hshare_rises.
    cbn [Change meaning] in Hrises, Hshare_rises. unfold E, aim. rewrite mean_add, !mean_scale. lra.
  - apply possibly_true in Hrise as (o & Ho & Hmargin). exists o. split; [exact Ho |].
    specialize (Hmargins y m Hplace Hmove' o Ho Hmargin x Hcovers). cbn [Drop meaning mean] in Hmargins. lra.
Qed.

(** ** Far out *)

Lemma summit_stops y : is_far F y = true -> is_summit g u p y = true -> high (fun t => climb_stops (raised l y t) = true).
Proof.
  intros Hfar [Hrising Houtgrows]%andb_prop. destruct (far_test_true M F _ _ _ Hfar Hrising) as (r & Hr & Hclose).
  destruct (rising_grows l ltac:(lia) r 0 Hr) as (c & Hc & Hleast); [lia |]. assert (Hhalf : 0 < (1 # 2) * c) by lra.
  pose proof (outgrows_true M F y _ _ (2 * a) _ Hfar ltac:(lra) Hhalf Houtgrows) as Hshare.
  apply (weaken (both Hshare (both Hleast (Hclose _ Hhalf)))). unfold upwards. cbv zeta. cbn [delta surplus_of meaning].
  intros t (Hbelow & Hpositive & Hnear). apply aim_is_met. unfold aim. revert Hbelow. cases_of_extremes; lra.
Qed.

Lemma stops_or_returns y : In y (places M F) -> is_far F y = true ->
  high (fun t => climb_stops (raised l y t) = true) \/ may_return g u p f pace y = true.
Proof.
  intros Hplace Hfar. destruct (may_return g u p f pace y) eqn:Hreturn; [now right | left].
  destruct (is_summit g u p y) eqn:Hsummit; [now apply summit_stops |].
  exists 0%Z. intros t Ht. apply not_false_is_true. intros Hclimbs.
  destruct (tests_of_climber y _ Hplace (covers_far F y t Hfar Ht) Hclimbs) as [_ Htest].
  now rewrite Hfar, Hsummit, Hreturn in Htest.
Qed.

(** A function is bounded on the climb if it is so wherever the climb returns. *)
Lemma bounded_on_climb (v : X -> Q) :
  (forall y, is_far F y = true -> may_return g u p f pace y = true -> exists B, high (fun t => upwards l v y t <= B)) ->
  exists B, 1 <= B /\ forall x, climb_stops x = false -> v x <= B.
Proof.
  intros Hreturns.
  destruct (bounded_on_places M F Hvalid (fun x => if climb_stops x then 0 else v x)) as (B & HB & Hbound).
  - intros x Hended. destruct (climb_stops x) eqn:Hx; [lra | apply climber_is_live in Hx; congruence].
  - intros y Hplace Hfar. unfold upwards in *. destruct (stops_or_returns y Hplace Hfar) as [Hstops | Hreturn].
    + exists 0. apply (weaken Hstops). intros t ->. lra.
    + destruct (Hreturns y Hfar Hreturn) as [B HB]. exists (Qmax 0 B). apply (weaken HB). intros t Ht.
      destruct (climb_stops _); cases_of_extremes; lra.
  - exists B. split; [exact HB |]. intros x Hclimbs. specialize (Hbound x). cbv beta in Hbound.
    now rewrite Hclimbs in Hbound.
Qed.

Lemma shortfall_is_bounded : exists D, 1 <= D /\ forall x, climb_stops x = false -> aim x - s * amount g x <= D.
Proof.
  apply bounded_on_climb. intros y Hfar [[[Hsurplus Hshare]%andb_prop _]%andb_prop _]%andb_prop.
  destruct (far_test_true M F _ _ _ Hfar Hsurplus) as (r & [B HB]%(bounded_below_true l ltac:(lia)) & Hclose).
  destruct (far_bounded M F y _ Hfar Hshare) as [B' HB']. exists (1 - B + a * B').
  apply (weaken (both HB' (both HB (Hclose 1 eq_refl)))). unfold upwards, aim. cbn [surplus_of meaning].
  intros t (Hbounded%(scale_le a _ _ Ha) & Hleast & Hnear). lra.
Qed.

Lemma rise_is_bounded : exists B, 1 <= B /\ forall x, climb_stops x = false -> amount f x <= B.
Proof.
  apply bounded_on_climb. intros y Hfar [[_ Hrise]%andb_prop _]%andb_prop. apply (far_bounded M F y _ Hfar Hrise).
Qed.

Lemma pace_falls_far_out : high (fun n => forall x, (n <= snd x)%Z -> climb_stops x = false ->
  forall m, In m (moves G x) -> is_allowed M F x m = true -> E G (amount pace) x m <= amount pace x).
Proof.
  apply (everywhere_far M F Hvalid Hframe). intros y Hplace Hfar.
  destruct (stops_or_returns y Hplace Hfar) as [Hstops | [_ Hfalls]%andb_prop].
  - apply (weaken Hstops). congruence.
  - exists 0%Z. intros t Ht _ m Hmove Hallowed. pose proof (covers_far F y t Hfar Ht) as Hcovers.
    destruct (same_moves M F Hvalid Hframe y _ Hplace Hcovers) as (_ & Hmoves & Hsame).
    rewrite Hmoves in Hmove. rewrite Hsame in Hallowed.
    pose proof (proj1 (forallb_forall _ _) Hfalls m (proj2 (filter_In _ _ _) (conj Hmove Hallowed))) as Htest.
    apply (says_weakly (sign_at_says _ Hcovers)) in Htest. cbn [Change meaning] in Htest. unfold E. lra.
Qed.

(** Each move doubles the mean of a bounded weight of [rise]. So the pace, less a large multiple of that
    weight, falls on average. *)
Theorem climb_ends : exists risk, stops_surely M F climb_stops risk.
Proof.
  destruct climbing_moves as (eta & Heta & Hmoves). destruct rise_is_bounded as (top & _ & Htop).
  destruct (doubling_weights M F Hvalid Hframe (- top) eta Heta) as [weight [Hrange _ Hdoubles]].
  set (w x := weight (- amount f x)).
  destruct (pace_is_slow M F _ Hvalid Hframe Hpace) as (K & HK & Hcounter & Hslow).
  destruct (some_high _ pace_falls_far_out) as (height & _ & Hreturns).
  destruct (some_large _ (for_list (list_prod (states M) (range 0 height)) _ (fun x _ =>
    large_product K (w x) (proj1 (Hrange _))))) as (C & HC & Hlow).
  apply (run_stops M F Hvalid Hframe _ climber_is_live (fun x => amount pace x + K + C * (1 - w x)) (fun _ => 0%Z)).
  - intros x. specialize (Hcounter x). specialize (Hrange (- amount f x)). fold (w x) in Hrange. nra.
  - intros x m Hclimbs Hmove Hallowed. left. pose proof (climber_is_live x Hclimbs) as Hlive.
    assert (Hdoubled : C * (2 * w x) <= C * E G w x m).
    { destruct (Hmoves x m Hclimbs Hmove Hallowed) as [_ _ (o & Ho & Hascends)]. specialize (Htop x Hclimbs).
      apply scale_le; [lra |]. apply (Hdoubles (fun y => - amount f y) x m o Hlive Hmove Ho); lra. }
    assert (Hpaid : E G (amount pace) x m < amount pace x + C * w x).
    { destruct (Z_le_dec height (snd x)) as [Hhigh | Hx].
      - specialize (Hreturns x Hhigh Hclimbs m Hmove Hallowed). specialize (Hrange (- amount f x)).
        fold (w x) in Hrange. nra.
      - pose proof (slow_mean M F Hvalid _ _ x m Hslow Hlive Hmove) as Hrise.
        specialize (Hlow x (low_is_listed M F Hvalid x height Hlive ltac:(lia))). lra. }
    unfold E in *. rewrite !mean_add, mean_scale, mean_sub, !mean_const
      by apply (outcomes_proper M F Hvalid x m Hlive Hmove).
    lra.
Qed.
End ClimbCurves.
