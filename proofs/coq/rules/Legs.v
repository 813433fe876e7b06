(** * A leg is the run from a source until it stops (Lemma V4)

    Its curves bound the expected sum of each weight, and show that it stops. *)

Require Export VisitBalance.

Record leg (state : Type) := { under : visit_curve state; over : visit_curve state }.
Arguments under {state}. Arguments over {state}.

Section Legs.
Context {state : Type} (S : setting state) (lay : layout state) (all : meters).
Notation M := (model_of S).
Notation G := (counter_game M nowhere).
Notation X := (state * Z)%type.

(** The lower curves must lie below theta times their inflow. *)
Variable theta : Q.

Definition check_live (c : visit_curve state) : check :=
  require "live" (forallb (fun entry => forced G (snd entry)) (tabled_visits c)).

Definition check_rounded (stop : X -> bool) (source : X) (lower upper : given_curve state) : result (leg state) :=
  let l := {| under := with_meter (from_below all) lower; over := with_meter (from_above all) upper |} in
  check_signs lay upper;;
  check_balance S lay "upper" "upper-tail" true 1 stop source (over l);;
  check_live (over l);;
  check_signs lay lower;;
  check_balance S lay "lower" "lower-tail" false theta stop source (under l);;
  Ok l.

Definition check_exact (stop : X -> bool) (source : X) (rounded : leg state) (below above : meter)
                       (exact : given_curve state) : result (leg state) :=
  let l := {| under := with_meter below exact; over := with_meter above exact |} in
  check_signs lay exact;;
  check_balance S lay "exact" "exact" true 1 stop source (over l);;
  check_balance S lay "exact" "exact" false 1 stop source (under l);;
  check_support S lay (under l) (under rounded);;
  Ok l.

(** An exact curve takes the place of both others. *)
Definition check_leg stop source lower upper (exact : option (given_curve state)) : result (leg state) :=
  let* rounded := check_rounded stop source lower upper in
  match exact, exactly all with
  | Some c, Some (below, above) => check_exact stop source rounded below above c
  | _, _ => Ok rounded
  end.

Record sound_leg (stop : X -> bool) (source : X) (l : leg state) : Prop := {
  under_sound : sound_curve lay false (under l);
  over_sound : sound_curve lay true (over l);
  under_visits : is_under G stop source (points lay (under l));
  over_visits : is_over G stop source (points lay (over l));
  leg_brief : is_brief G stop source;
  leg_safe : forall n, ladder (going G stop) (stuck G) n source <= 0 }.

Hypotheses (Hvalid : valid M) (Hfits : fits S lay).
Let Hplayable := counter_game_playable M Hvalid nowhere.

(** The falls are bounded, so a weight that is 0 at high counters is so after one more move. *)
Lemma going_is_short stop t : is_short G t -> is_short G (going G stop t).
Proof.
  intros [H Ht].
  assert (Hfalls : high (fun D =>
            forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> (- fst o <= D)%Z)).
  { apply (for_states M Hvalid). intros q. apply for_list. intros m _.
    apply for_lottery. intros o _. apply high_above. }
  destruct (some_high _ Hfalls) as (D & HD & Hgreatest).
  exists (Z.max 0 H + D)%Z. intros [q i] Hi. cbn [counter counter_game snd] in Hi.
  unfold going. rewrite one_step_ahead, <- (mean_zero (chance G (q, i))). apply mean_ext. intros o Ho.
  destruct (forced_move G _ (possible_forced G _ o Ho)) as (_ & m & Hm & Hchance). rewrite Hchance in Ho.
  assert (Hrule : In m (rules M q)) by (apply (move_is_rule M nowhere q i); [lia | rewrite Hm; now left]).
  specialize (Hgreatest q m Hrule o Ho). destruct (stop _); [reflexivity |]. apply Ht. simpl. lia.
Qed.

Lemma finite_total up c : sound_curve lay up c ->
  exists total, tends (fun L => mean (points lay c L) (fun _ => 1)) total.
Proof.
  intros Hc. destruct (curve_total_toward lay up c (fun _ => 1) (measure_shape lay (Moment 0)) Hc) as (v & Hv & _).
  - now apply (measured_weight S lay Hfits _ (fun _ => 1)).
  - now exists v.
Qed.

Section Checks.
Hypotheses (Hmeters : sound_meters lay all) (Htheta : 0 < theta < 1).
Variables (stop : X -> bool) (source : X).
Hypothesis Hstops : forall x, stop x = true -> (snd x < table_height lay)%Z.
Let Hshort := going_is_short stop.

(** The run stops from every configuration at which the curve is positive. *)
Definition leads_to_stop (c : visit_curve state) :=
  forall L eps, 0 < eps -> exists n, mean (points lay c L) (lingering G stop n) <= eps.

Lemma check_rounded_ok lower upper l : check_rounded stop source lower upper = Ok l ->
  sound_leg stop source l /\ leads_to_stop (under l).
Proof.
  intros H. unfold check_rounded in H. cbv zeta in H. cbn [under over] in H.
  first_check H as Hupper. first_check H as Habove. first_check H as Hlive.
  first_check H as Hlower. first_check H as Hbelow. apply returned in H as <-.
  apply (check_signs_passes lay _ _ _ (above_sound _ _ Hmeters)) in Hupper.
  apply (check_signs_passes lay _ _ _ (below_sound _ _ Hmeters)) in Hlower.
  pose proof (points_are_curve lay _ _ Hupper) as Hupper_curve.
  pose proof (points_are_curve lay _ _ Hlower) as Hlower_curve.
  (* The upper curve bounds the visits. So they are finitely many, and none is to a place without a move. *)
  apply check_balance_passes, balanced_over in Habove; try easy.
  assert (Hbrief : is_brief G stop source).
  { destruct (finite_total _ _ Hupper) as (most & Hmost & _). exists most. intros n.
    destruct (Habove (fun _ => 1) n) as [L HL]; [easy |]. apply (Qle_trans _ _ _ HL), Hmost. }
  assert (Hsafe : forall n, ladder (going G stop) (stuck G) n source <= 0).
  { intros n. destruct (Habove (stuck G) n) as [L HL]; [intros x; apply indicator_range |].
    rewrite (never_stuck S lay Hfits) in HL; [exact HL | exact (require_passes _ _ Hlive)]. }
  (* The lower curve has a finite sum, and theta is below 1. *)
  apply check_balance_passes in Hbelow; try easy; [| lra].
  assert (Hfades : fades G stop (points lay (with_meter (from_below all) lower)) theta).
  { destruct (finite_total _ _ Hlower) as (least & Hleast & _). now apply strictly_fades with least; try lra. }
  split; [split; try assumption |]; cbn [under].
  - apply balanced_under with theta; try assumption. lra.
  - intros L eps. apply (stops_from_curve G Hplayable stop source Hshort _ theta); try assumption. lra.
Qed.

Lemma check_exact_ok rounded below above exact l : exactly all = Some (below, above) ->
  sound_leg stop source rounded -> leads_to_stop (under rounded) ->
  check_exact stop source rounded below above exact = Ok l -> sound_leg stop source l.
Proof.
  intros [Hbelow Habove]%(exactly_sound _ _ Hmeters) Hrounded Hleads H.
  unfold check_exact in H. cbv zeta in H. cbn [under over] in H.
  first_check H as Hsigns. first_check H as Hmore. first_check H as Hless. first_check H as Hsupport.
  apply returned in H as <-.
  pose proof (check_signs_passes lay _ _ _ Hbelow Hsigns) as Hunder.
  pose proof (check_signs_passes lay _ _ _ Habove Hsigns) as Hover.
  pose proof (points_are_curve lay _ _ Hunder) as Hunder_curve.
  pose proof (points_are_curve lay _ _ Hover) as Hover_curve.
  apply check_balance_passes in Hmore, Hless; try easy.
  split; cbn [under over]; [easy | easy | | now apply balanced_over | apply Hrounded ..].
  (* Without a margin, the curve is below the visits because it is positive only where the rounded one is. *)
  apply balanced_under with 1; try easy.
  destruct (finite_total _ _ Hunder) as [total Htotal]. apply supported_fades with total; try assumption.
  intros L eps Heps.
  destruct (some_large _ (check_support_passes S lay _ _ _ _ L Hunder (under_sound _ _ _ Hrounded) Hsupport))
    as (f & Hf & Hwithin).
  destruct (quotient eps f) as [e He]; [lra |]. destruct (Hleads L e) as [n Hn]; [nra |].
  exists n. apply (Qle_trans _ _ _ (Hwithin _ (lingering_sign G Hplayable stop n))). nra.
Qed.

Theorem check_leg_ok lower upper exact l : check_leg stop source lower upper exact = Ok l -> sound_leg stop source l.
Proof.
  intros H. take H as rounded [Hrounded Hleads]%check_rounded_ok.
  destruct exact as [c |]; [destruct (exactly all) as [[below above] |] eqn:Hexactly |].
  - now apply check_exact_ok in H.
  - now injection H as <-.
  - now injection H as <-.
Qed.
End Checks.

Section OneLeg.
Context {stop : X -> bool} {source : X} {l : leg state} (Hleg : sound_leg stop source l).

Lemma total_under {w form} : summable_weight lay w form ->
  forall eps, 0 < eps -> exists n, curve_total lay (under l) w form <= gathered G stop w n source + eps.
Proof.
  intros Hw eps Heps. assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  destruct (curve_total_toward lay _ _ w form (under_sound _ _ _ Hleg) Hw) as (v & [_ Hnear] & Htoward).
  destruct (Hnear _ Hhalf) as [L HL]. specialize (HL L (le_n L)).
  destruct (under_visits _ _ _ Hleg w (proj1 Hw) L _ Hhalf) as [n Hn].
  exists n. rewrite gathered_ladder by easy. cbn [toward] in *. lra.
Qed.

Lemma total_over {w form} : summable_weight lay w form ->
  forall n, gathered G stop w n source <= curve_total lay (over l) w form.
Proof.
  intros Hw n. destruct (curve_total_toward lay _ _ w form (over_sound _ _ _ Hleg) Hw) as (v & [Hbelow _] & Htoward).
  destruct (over_visits _ _ _ Hleg w n (proj1 Hw)) as [L HL]. specialize (Hbelow L).
  rewrite gathered_ladder by easy. cbn [toward] in *. lra.
Qed.

Lemma leg_stops : comes_to G stop source.
Proof. apply comes_to_stop; [easy | apply Hleg ..]. Qed.

(** The run also stops from where the lower curve is positive, since it comes there. *)
Lemma visited_stops x : is_visited S lay (under l) x = true -> comes_to G stop x.
Proof.
  intros Hvisited. set (there y := indicator (same_configuration S y x)).
  assert (Hsign : nonnegative there) by (intros y; apply indicator_range).
  assert (Hthere : forall g y, nonnegative g -> g x * there y <= g y).
  { intros g y Hg. specialize (Hg y). unfold there.
    destruct (same_configuration S y x) eqn:Hsame; [apply same_configuration_true in Hsame as -> |]; simpl; lra. }
  assert (Hcomes : exists k, 0 < ladder (going G stop) there k source).
  { destruct (is_visited_true S lay _ _ x there (under_sound _ _ _ Hleg) Hvisited Hsign) as [L HL].
    { unfold there. now rewrite (proj2 (same_configuration_iff S x x)). }
    destruct (under_visits _ _ _ Hleg there Hsign L ((1 # 2) * mean (points lay (under l) L) there)) as [k Hk];
      [| exists k]; lra. }
  destruct Hcomes as [k Hk].
  pose proof (fun f B n Hf => visited_bound G Hplayable stop source there f x B k n Hf Hthere) as Hbound.
  apply comes_to_stop; [easy | |].
  - destruct (leg_brief _ _ _ Hleg) as [B HB]. eexists. intros n.
    apply Qle_shift_div_l; [exact Hk | now apply (Hbound _ B)].
  - intros n. specialize (Hbound _ 0 n (fun y => proj1 (indicator_range _)) (leg_safe _ _ _ Hleg)). unfold stuck. nra.
Qed.
End OneLeg.
End Legs.
