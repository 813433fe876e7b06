(** * From the legs of a chain to its stationary means (Theorem V5)

    Each home has a leg for its cycle, and the start has one for its approach. Their totals bound the mean
    in each class, and the chance to come there. *)

Require Import Bounds.
Require Export Legs.

Fixpoint each_of {A B} (f : A -> result B) (l : list A) : result (list B) :=
  match l with [] => Ok [] | a :: rest => let* b := f a in let* others := each_of f rest in Ok (b :: others) end.

(** What each step keeps of its argument, and what it ensures of its result. *)
Lemma each_of_ok {A B C} (f : A -> result B) (key : A -> C) (key' : B -> C) (P : B -> Prop) l : forall found,
  each_of f l = Ok found -> (forall a b, In a l -> f a = Ok b -> key' b = key a /\ P b) ->
  map key' found = map key l /\ Forall P found.
Proof.
  induction l as [| a l IH]; intros found H Heach; [now injection H as <- |].
  cbn [each_of] in H. take H as b Hb. take H as others Hothers. injection H as <-.
  apply Heach in Hb as [Hkey HP]; [| now left].
  apply IH in Hothers as [Hkeys Hall]; [| auto with datatypes].
  split; [simpl; congruence | now constructor].
Qed.

(** What belongs to a lower bound, or with [up] to an upper one. *)
Definition of_side {A} (up : bool) (lower upper : A) := if up then upper else lower.
Definition limit_from (up : bool) (a b : nat -> Q) := if up then limit_le b a else limit_le a b.

(** A home, its cycle, and bounds on the time of that and on the chance to come there. *)
Record cycle_data (state : Type) := {
  center : state * Z;
  cycle_leg : leg state;
  least_time : Q;
  most_time : Q;
  least_chance : Q;
  most_chance : Q }.
Arguments center {state}. Arguments cycle_leg {state}. Arguments least_time {state}. Arguments most_time {state}.
Arguments least_chance {state}. Arguments most_chance {state}.

Section Classes.
Context {state : Type} (S : setting state) (lay : layout state) (all : meters) (theta : Q).
Notation M := (model_of S).
Notation G := (counter_game M nowhere).
Notation X := (state * Z)%type.
Notation all_time := (measure_shape lay (Moment 0)).
Variables (origin : X) (homes : list X).

Definition is_at (h y : X) := same_configuration S y h.
Definition at_home (y : X) := existsb (fun h => is_at h y) homes.

Definition chances_of (approach : option (leg state)) (h : X) : result (Q * Q) :=
  match homes, approach with
  | [_], _ => Ok (1, 1)
  | _, Some l =>
      let total c := curve_total lay c (one_step G (fun y => indicator (is_at h y))) (arrival_shape lay) in
      Ok (total (under l), total (over l))
  | _, None => Stop (Fails "start") []
  end.

Definition check_cycle (approach : option (leg state)) (h : X) lower upper exact : result (cycle_data state) :=
  let* l := check_leg S lay all theta (is_at h) h lower upper exact in
  let least := curve_total lay (under l) (lasting G) all_time in
  let most := curve_total lay (over l) (lasting G) all_time in
  let* chances := chances_of approach h in
  require "time" ((0 <? least) && (0 <? most) && (0 <=? fst chances) && (0 <=? snd chances));;
  Ok {| center := h; cycle_leg := l; least_time := least; most_time := most;
        least_chance := fst chances; most_chance := snd chances |}.

Definition check_start (approach : option (leg state)) (data : list (cycle_data state)) : check :=
  match approach, data with
  | Some _, _ => pass
  | None, [c] => require "start" (is_visited S lay (under (cycle_leg c)) origin)
  | None, _ => Stop (Fails "start") []
  end.

Section Measure.
Variables (target : state -> bool) (what : measure).

Definition weight_of (y : X) : Q := if target (fst y) then measured what (Z.max 0 (snd y)) else 0.

(** [weight_of] times the duration, with the cheapest factor first. *)
Definition timed_weight (y : X) : Q :=
  let w := measured what (Z.max 0 (snd y)) in if is_zero w || negb (target (fst y)) then 0 else w * lasting G y.

Definition timed_total c : Q := curve_total lay c timed_weight (measure_shape lay what).

Definition time_elsewhere (y : X) : Q := if target (fst y) then 0 else lasting G y.

(** Then the mean of the class is exactly 1. *)
Definition all_time_counts (c : cycle_data state) : bool :=
  match what with
  | Moment O => curve_total lay (over (cycle_leg c)) time_elsewhere all_time <=? 0
  | _ => false
  end.

Definition mean_bound (up : bool) (c : cycle_data state) : Q :=
  if up then let v := timed_total (over (cycle_leg c)) in
             if is_share what && (least_time c <=? v) then 1 else v / least_time c
  else if all_time_counts c then 1 else timed_total (under (cycle_leg c)) / most_time c.

Definition class_bound (up : bool) (c : cycle_data state) : result (@recurrent_class X) :=
  let g := mean_bound up c in
  demand (0 <=? g) "a mean is negative";;
  Ok {| home := center c; is_home := is_at (center c);
        class_chance := of_side up (least_chance c) (most_chance c); class_mean := g |}.

Definition quick_mixed_mean (classes : list (@recurrent_class X)) : Q :=
  fold_right (fun c sum => add (class_chance c * class_mean c) sum) 0 classes.

Definition mixed_bound (up : bool) (data : list (cycle_data state)) : list bound :=
  match each_of (class_bound up) data with
  | Ok classes => [of_side up Lower Upper (Finite (quick_mixed_mean classes))]
  | Stop _ _ => []
  end.
End Measure.

Lemma quick_mixed_mean_correct classes : quick_mixed_mean classes == mixed_mean classes.
Proof. induction classes as [| c rest IH]; simpl; [reflexivity | now rewrite add_correct, IH]. Qed.

Hypotheses (Hvalid : valid M) (Hfits : fits S lay).
Hypothesis Hlasts : durations_are_nonnegative M = true.
Hypothesis Hhomes : forall h, In h homes -> (snd h < table_height lay)%Z.
Let Hplayable := counter_game_playable M Hvalid nowhere.

Definition sound_approach (approach : option (leg state)) :=
  forall l, approach = Some l -> sound_leg S lay at_home origin l.

Definition encloses_chance (h : X) (least most : Q) :=
  limit_le (fun _ => least) (arrival G at_home (is_at h) origin)
  /\ forall n, arrival G at_home (is_at h) origin n <= most.

Record sound_cycle (c : cycle_data state) : Prop := {
  cycle_sound : sound_leg S lay (is_at (center c)) (center c) (cycle_leg c);
  cycle_signs : 0 < least_time c /\ 0 < most_time c /\ 0 <= least_chance c /\ 0 <= most_chance c;
  cycle_least : forall eps, 0 < eps ->
    exists n, least_time c <= gathered G (is_at (center c)) (lasting G) n (center c) + eps;
  cycle_most : forall n, gathered G (is_at (center c)) (lasting G) n (center c) <= most_time c;
  cycle_chance : comes_to G at_home origin -> encloses_chance (center c) (least_chance c) (most_chance c) }.

Lemma lasting_sign : nonnegative (lasting G).
Proof.
  intros x. unfold lasting. destruct (moves G x) as [| m []] eqn:Hm; try easy.
  apply (moves_last M Hvalid nowhere x m Hlasts). rewrite Hm. now left.
Qed.

Lemma time_is_summable w (target : state -> bool) what :
  (forall y, w y == (if target (fst y) then lasting G y else 0) * measured what (Z.max 0 (snd y))) ->
  summable_weight lay w (measure_shape lay what).
Proof.
  apply (measured_weight S lay Hfits).
  - intros y. destruct (target _); [apply lasting_sign | easy].
  - intros x y Hstate Hmoves. unfold lasting. now rewrite Hstate, Hmoves.
Qed.

Lemma chances_of_ok approach h least most : sound_approach approach -> In h homes ->
  chances_of approach h = Ok (least, most) -> comes_to G at_home origin -> encloses_chance h least most.
Proof.
  intros Happroach Hh H [Hsurely _]. unfold chances_of in H. unfold encloses_chance.
  assert (Hweight : summable_weight lay (one_step G (fun y => indicator (is_at h y))) (arrival_shape lay)).
  { apply (arrival_weight S lay Hfits).
    - apply (kernel_sign (one_step_kernel G Hplayable)). intros y. apply indicator_range.
    - intros y Hy. specialize (Hhomes h Hh). unfold is_at, same_configuration.
      now rewrite (proj2 (Z.eqb_neq (snd y) _)), andb_false_r by lia. }
  destruct homes as [| only [| second others]] eqn:Hlist; [easy | |].
  - (* There is one home, so the run comes to it. *)
    injection H as <- <-. destruct Hh as [-> | []].
    assert (Hsame : forall n, arrival G at_home (is_at h) origin n == arrival G at_home at_home origin n).
    { intros n. apply arrival_ext; auto. intros y. unfold at_home. rewrite Hlist. symmetry. apply orb_false_r. }
    split.
    + intros n eps [k Hk]%(Hsurely n). exists k. now rewrite Hsame.
    + intros n. rewrite Hsame. now apply arrival_at_most_one.
  - destruct approach as [l |]; [| easy]. specialize (Happroach l eq_refl). injection H as <- <-.
    split.
    + intros _. apply (total_under S lay Hvalid Happroach Hweight).
    + apply (total_over S lay Hvalid Happroach Hweight).
Qed.

Lemma check_cycle_ok approach h lower upper exact c : sound_meters lay all -> 0 < theta < 1 ->
  sound_approach approach -> In h homes ->
  check_cycle approach h lower upper exact = Ok c -> center c = h /\ sound_cycle c.
Proof.
  intros Hmeters Htheta Happroach Hh H. take H as l Hl. take H as [low high] Hchances. first_check H as Hsigns.
  apply returned in H as <-. split; [reflexivity |].
  apply (check_leg_ok S lay all theta Hvalid Hfits Hmeters Htheta) in Hl; [| intros x ->%same_configuration_true; auto].
  assert (Hweight : summable_weight lay (lasting G) all_time).
  { apply (time_is_summable _ everywhere). intros y. symmetry. apply Qmult_1_r. }
  split; cbn [center cycle_leg least_time most_time least_chance most_chance fst snd] in *.
  - exact Hl.
  - now reflect_tests.
  - apply (total_under S lay Hvalid Hl Hweight).
  - apply (total_over S lay Hvalid Hl Hweight).
  - now apply (chances_of_ok approach).
Qed.

Lemma check_start_passes approach data : sound_approach approach -> map center data = homes ->
  Forall sound_cycle data -> passes (check_start approach data) -> comes_to G at_home origin.
Proof.
  intros Happroach Hcenters Hdata H.
  destruct approach as [l |]; [apply (leg_stops S lay Hvalid (Happroach l eq_refl)) |].
  destruct data as [| c []]; try easy. apply require_passes in H. apply Forall_inv in Hdata.
  apply (comes_to_ext G Hplayable (is_at (center c))).
  - intros y. unfold at_home. rewrite <- Hcenters. apply orb_false_r.
  - apply (visited_stops S lay Hvalid (cycle_sound c Hdata) origin H).
Qed.

Section Means.
Variables (target : state -> bool) (what : measure) (c : cycle_data state).
Hypothesis Hcycle : sound_cycle c.
Let Hleg := cycle_sound c Hcycle.
Notation cycle f n := (gathered G (is_at (center c)) f n (center c)).
Notation w := (fun y => weight_of target what y * lasting G y).

Lemma timed_weight_correct y : timed_weight target what y == w y.
Proof.
  unfold timed_weight, weight_of. cbv zeta.
  destruct (is_zero _) eqn:Hzero, (target _); simpl; rewrite ?(is_zero_true _ Hzero); ring.
Qed.

Lemma timed_cycle n : cycle (timed_weight target what) n == cycle w n.
Proof. apply gathered_ext; auto using timed_weight_correct. Qed.

Lemma timed_weight_summable : summable_weight lay (timed_weight target what) (measure_shape lay what).
Proof.
  apply (time_is_summable _ target). intros y. rewrite timed_weight_correct.
  unfold weight_of. destruct (target _); ring.
Qed.

Lemma share_at_most_one i : is_share what = true -> measured what i <= 1.
Proof. destruct what as [i' | i' | [| d]]; try easy; intros _; apply indicator_range. Qed.

Lemma mean_at_most_bound : limit_le (fun n => cycle w n) (fun n => mean_bound target what true c * cycle (lasting G) n).
Proof.
  intros n eps Heps. unfold mean_bound. cbv zeta. set (v := timed_total _ _ _). destruct (_ && _) eqn:Hcapped.
  - apply andb_prop in Hcapped as [Hshare _]. exists n.
    enough (cycle w n <= cycle (lasting G) n) by lra. apply gathered_le; [easy |]. intros y.
    pose proof (lasting_sign y). pose proof (share_at_most_one (Z.max 0 (snd y)) Hshare).
    unfold weight_of. destruct (target _); nra.
  - pose proof (total_over S lay Hvalid Hleg timed_weight_summable) as Hv.
    fold (timed_total target what (over (cycle_leg c))) in Hv. fold v in Hv.
    destruct (cycle_signs c Hcycle) as [Hpositive _].
    assert (Hquotient : v / least_time c * least_time c == v) by (field; lra). set (g := v / least_time c) in *.
    assert (Hg : 0 <= g) by (pose proof (Hv O : 0 <= v); nra).
    destruct (some_small _ (small_product g eps Heps)) as (e & He & Hsmall).
    destruct (cycle_least c Hcycle e He) as [k Hk].
    exists k. specialize (Hv n). rewrite timed_cycle in Hv. nra.
Qed.

Lemma all_time_counts_true n : all_time_counts target what c = true -> cycle (lasting G) n <= cycle w n.
Proof.
  unfold all_time_counts. destruct what as [| | [|]]; try easy. intros Hnone%leb_true.
  assert (Hweight : summable_weight lay (time_elsewhere target) all_time).
  { apply (time_is_summable _ (fun q => negb (target q))). intros y. unfold time_elsewhere.
    destruct (target _); symmetry; apply Qmult_1_r. }
  pose proof (total_over S lay Hvalid Hleg Hweight n) as Helsewhere.
  apply Qle_trans with (cycle (fun y => weight_of target (Moment 0) y * lasting G y + time_elsewhere target y) n).
  - apply gathered_le; [easy |]. intros y. unfold weight_of, time_elsewhere. change (measured _ _) with 1.
    destruct (target _); lra.
  - rewrite gathered_add by easy. lra.
Qed.

Lemma mean_at_least_bound : 0 <= mean_bound target what false c ->
  limit_le (fun n => mean_bound target what false c * cycle (lasting G) n) (fun n => cycle w n).
Proof.
  unfold mean_bound. intros Hsign n eps Heps. destruct (all_time_counts target what c) eqn:Hall.
  - exists n. pose proof (all_time_counts_true n Hall). lra.
  - destruct (total_under S lay Hvalid Hleg timed_weight_summable eps Heps) as [k Hk].
    fold (timed_total target what (under (cycle_leg c))) in Hk. set (v := timed_total _ _ _) in *.
    destruct (cycle_signs c Hcycle) as (_ & Hpositive & _).
    assert (Hquotient : v / most_time c * most_time c == v) by (field; lra).
    exists k. rewrite timed_cycle in Hk. pose proof (cycle_most c Hcycle n). nra.
Qed.

Lemma class_bound_ok up found stop : comes_to G at_home origin -> (forall y, stop y = at_home y) ->
  class_bound target what up c = Ok found -> bounds_class G (limit_from up) (weight_of target what) stop origin found.
Proof.
  intros Hcomes Hstop H. unfold class_bound in H. cbv zeta in H. first_check H as Hsign. apply leb_true in Hsign.
  apply returned in H as <-. unfold bounds_class. cbn [home is_home class_chance class_mean].
  destruct (cycle_signs c Hcycle) as (Htime & _ & Hleast & Hmost), (cycle_chance c Hcycle Hcomes) as [Hlow Hhigh].
  assert (Harrival : forall n, arrival G stop (is_at (center c)) origin n
            == arrival G at_home (is_at (center c)) origin n).
  { intros n. now apply arrival_ext. }
  refine (conj _ (conj _ (conj _ (conj _ (conj _ (conj Hsign _)))))).
  - intros y. apply same_configuration_iff.
  - apply (leg_stops S lay Hvalid Hleg).
  - destruct (cycle_least c Hcycle ((1 # 2) * least_time c)) as [n Hn]; [| exists n]; lra.
  - now destruct up.
  - destruct up; intros n eps Heps; cbn [of_side].
    + exists n. rewrite Harrival. specialize (Hhigh n). lra.
    + destruct (Hlow n eps Heps) as [k Hk]. exists k. now rewrite Harrival.
  - destruct up; [apply mean_at_most_bound | now apply mean_at_least_bound].
Qed.
End Means.

Theorem classes_mix target what up data classes : NoDup homes -> map center data = homes ->
  Forall sound_cycle data -> comes_to G at_home origin -> each_of (class_bound target what up) data = Ok classes ->
  mixes G (limit_from up) (weight_of target what) origin classes.
Proof.
  intros Hdifferent Hcenters Hdata Hcomes H. rewrite Forall_forall in Hdata.
  set (is_bounded found := forall stop, (forall y, stop y = at_home y) ->
         bounds_class G (limit_from up) (weight_of target what) stop origin found).
  destruct (each_of_ok _ center home (fun found => is_home found = is_at (home found) /\ is_bounded found) _ _ H)
    as [Hsame Hall].
  { intros c found Hc%Hdata Hfound. apply and_assoc. split.
    - skip Hfound. now apply returned in Hfound as <-.
    - intros stop Hstop. now apply (class_bound_ok target what c). }
  clear H.
  rewrite Hcenters in Hsame.
  assert (Hstop : forall y, existsb (fun found => is_home found y) classes = at_home y).
  { intros y. unfold at_home. rewrite <- Hsame. clear Hsame.
    induction Hall as [| found rest [Hfound _] _ IH]; simpl; congruence. }
  split; [now rewrite Hsame |]. split; [now apply (comes_to_ext G Hplayable at_home) |].
  revert Hall. apply Forall_impl. intros found [_ Hfound]. now apply Hfound.
Qed.
End Classes.
