(** * [cost-upper] (Theorem H8)

    The bound on the cost is an induction. That the run ends is the progress rule, in the game of the
    allowed moves, for 1 - e * (pace + a large multiple of U). A paid move gains. A free one loses
    nothing, and has an outcome that ends or lowers the pair (pace, rank). *)

From Coq Require Import Qround.
Require Export Costs CostFields.

Section CostUpper.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition check_costs : check := within (InRule "model") (require "cost" (costs_are_nonnegative M)).

Section Conditions.
Variables (F : frame state) (C : cost_curve state) (U pace rank : quantity F).
Notation G := (framed_game M F).

Definition advances (y : state * Z) (o : outcome state) : bool :=
  negb (is_far F y) && negb (live G (next G y o)) || margin_at M F y (Drop pace o)
  || weakly (sign_at M F y (Drop pace o)) && margin_at M F y (Drop rank o).

Definition check_cost_upper : check := each_place M F (fun y => if negb (finite_at M F C y) then pass else
  require "nonnegative" (weakly (sign_at M F y (Here U)));;
  each_allowed_at M F y (fun m =>
    require "closed" (surely (outcomes m) (fun o => finite_at M F C (next G y o)));;
    require "step" (weakly (sign_at M F y (Scale (-1) (Sum (Polynomial (cost m)) (Change U m)))));;
    if margin_at M F y (Polynomial (cost m)) then pass
    else require "pace" (weakly (sign_at M F y (Scale (-1) (Change pace m))));;
    require "progress" (possibly (outcomes m) (advances y)))).
End Conditions.

Definition cost_upper (j : json) : result (yield state) :=
  let* F := read_frame S Min false ["values"; "ranks"; "pace"] j in
  check_costs;;
  required j "values";;
  let* C := read_cost_curve S F j "values" ["base"; "powers"; "table"] as_time in
  let* ranks := read_cost_curve S F j "ranks" plain_keys as_finite in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  let U := of_curve M F C in
  check_bounded M F (of_curve M F ranks);;
  check_bounded M F (of_curve M F z);;
  check_cost_upper F C U (pace_of M F z) (of_curve M F ranks);;
  Ok (here Time (fun q i => provided (finite_at M F C (q, i)) [Upper (curve_bound M F C U (q, i))])).

Hypothesis Hvalid : valid M.
Variables (F : frame state) (C ranks z : cost_curve state).
Notation G := (framed_game M F).
Notation U := (amount (of_curve M F C)).
Notation pace := (amount (pace_of M F z)).
Notation finite := (finite_at M F C).
Hypotheses (Hframe : passes (check_frame M F)) (Hside : frame_side F = Min) (Hcosts : no_refunds G).
Hypotheses (Hranks : passes (check_bounded M F (of_curve M F ranks))) (Hz :
  passes (check_bounded M F (of_curve M F z))).
Hypothesis Hchecked : passes (check_cost_upper F C (of_curve M F C) (pace_of M F z) (of_curve M F ranks)).
Let Hplayable := counter_game_playable M Hvalid (frame_stops F).

Lemma bound_sign x : finite x = true -> 0 <= U x.
Proof.
  intros Hfinite. destruct (live G x) eqn:Hlive; [| now rewrite (proj2 (curve_ended M F C x Hlive))].
  destruct (covered M F Hvalid Hframe x Hlive) as (y & Hy & Hx). pose proof (each_place_passes Hvalid Hchecked Hy) as H.
  cbv beta in H.
  unfold finite_at in Hfinite, H at 1. rewrite <- (same_entry M F C y x Hx) in H. destruct (entry_at M F C x); try easy.
  apply then_ok in H as [Hsign _]. apply (holds_at Hsign Hx).
Qed.

Lemma allowed_moves : exists eta (index : state * Z -> Z), 0 < eta /\
  forall x m, live G x = true -> finite x = true -> In m (moves G x) -> is_allowed M F x m = true ->
    (forall o, possible (outcomes m) o -> finite (next G x o) = true) /\ price G x m + E G U x m <= U x
    /\ (eta <= price G x m
        \/ E G pace x m <= pace x /\ exists o, possible (outcomes m) o
          /\ (live G (next G x o) = false \/ (index (next G x o) < index x)%Z)).
Proof.
  set (rank := of_curve M F ranks) in *. destruct (check_bounded_passes M F Hvalid _ Hranks) as (B & _ & HB).
  fold rank in HB.
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ => both (margin_at_true M F y (Polynomial (cost m)))
    (for_lottery (outcomes m) _ (fun o _ =>
      both (margin_at_true M F y (Drop (pace_of M F z) o)) (margin_at_true M F y (Drop rank o)))))))
      as (eta & Heta & Hmargins).
  destruct (some_large _ (large_product 1 eta Heta)) as (a & Ha & Hunit).
  destruct (some_large _ (large_product (1 + a * (2 * B)) eta Heta)) as (A & HA & Hsteep).
  exists eta, (fun x => Qfloor (A * pace x + a * amount rank x)). split; [exact Heta |].
  intros x m Hlive Hfinite Hm Hallowed.
  destruct (place_of M F Hvalid Hframe x m Hlive Hm) as (y & Hy & Hx & Hmy & Hsame). rewrite <- Hsame in Hallowed.
  pose proof (each_place_passes Hvalid Hchecked Hy) as H. cbv beta in H.
  replace (finite y) with true in H by (unfold finite_at in *; now rewrite <- (same_entry M F C y x Hx)).
  cbn [negb] in H. skip H.
  apply (fun H => each_allowed_at_passes H Hmy Hallowed) in H. first_check H as Hclosed.
  apply then_ok in H as [Hstep H]. rewrite surely_true in Hclosed.
  destruct (Hmargins y m Hy Hmy) as [Hpaid Hdrops]. repeat split.
  - intros o Ho. unfold finite_at. rewrite (same_entry_after M F Hvalid Hframe C y x m o); auto. now apply Hclosed.
  - pose proof (holds_at Hstep Hx) as Hslack. unfold E, price. cbn [Change meaning counter counter_game] in *. lra.
  - destruct (margin_at M F y _); [left; apply (Hpaid eq_refl x Hx) | right].
    apply then_ok in H as [Hpace (o & Ho & Hadvances)%require_passes%possibly_true].
    split; [pose proof (holds_at Hpace Hx) as Hslack; unfold E; cbn [Change meaning] in Hslack; lra |]. exists o.
    split; [exact Ho |].
    destruct (Hdrops o Ho) as [Hfalls Hdescends]. pose proof (HB x). pose proof (HB (next G x o)).
    apply orb_prop in Hadvances
      as [[[Hnear%negb_true_iff Hends%negb_true_iff]%andb_prop | Hlower]%orb_prop | [Hlevel Hlower]%andb_prop].
    + left. now rewrite (same_end M F Hvalid Hframe y x m o).
    + right. apply floor_less. specialize (Hfalls Hlower x Hx). rewrite meaning_drop in Hfalls. nra.
    + right. apply floor_less. specialize (Hdescends Hlower x Hx). apply (says_weakly (sign_at_says _ Hx)) in Hlevel.
      rewrite meaning_drop in *. nra.
Qed.

(** Where U is finite only allowed moves are played, and an opponent picks them. *)
Let obeying : game state (state * Z) :=
  {| turn _ := Min; live := live G; next := next G; counter := counter G;
     moves x := if finite x then filter (is_allowed M F x) (moves G x) else moves G x |}.
Let R := chances obeying everywhere.

Lemma obeying_well_formed : well_formed R.
Proof.
  apply chances_well_formed. intros x Hlive. destruct (Hplayable x Hlive) as [Hsome Hproper]. cbn [moves obeying].
  destruct (finite x); [| easy]. split; [| intros m [Hm _]%filter_In; auto].
  assert (exists m, In m (filter (is_allowed M F x) (moves G x))) as [m Hm]; [| intros Hnone; now rewrite Hnone in Hm].
  pose proof (can_keep_to M F Hvalid Hframe x Hlive) as Hcan. setoid_rewrite filter_In. unfold can in Hcan.
  destruct same_player; [exact Hcan |].
  destruct (moves G x) as [| m rest]; [easy |]. exists m. simpl in *. auto.
Qed.

Lemma obeying_ends x0 : finite x0 = true -> secured R x0 1.
Proof.
  intros Hfinite0. pose proof obeying_well_formed as Hwf. destruct allowed_moves as (eta & index & Heta & Hmoves).
  destruct (pace_is_slow M F z Hvalid Hframe Hz) as (K & HK & Hcounter & Hslow).
  destruct (some_large _ (large_product K eta Heta)) as (A & HA & Hpays).
  set (Phi x := pace x + K + A * U x). assert (HPhi : forall x, finite x = true -> inject_Z (Z.max 0 (snd x)) <= Phi x).
  { intros x Hx%bound_sign. specialize (Hcounter x). unfold Phi. nra. }
  apply (secured_limit R _ _ (Phi x0)), (weaken (small_below 1 eq_refl)). intros e [He _].
  set (f x := if finite x then 1 - e * Phi x else 0).
  assert (Hf : forall x, f x <= 1).
  { intros x. unfold f. destruct (finite x) eqn:Hx; [apply HPhi in Hx | lra].
    pose proof (inject_nonnegative (Z.max 0 (snd x)) ltac:(lia)). nra. }
  replace (1 - e * Phi x0) with (f x0) by (unfold f; now rewrite Hfinite0).
  apply (progress_on_counters M Hvalid R f index Hwf); [apply (live_nonnegative M) | | intros x _; apply Hf |].
  - intros eps Heps. apply (weaken (both (high_above 0) (high_large _ (large_product 1 e He)))). intros i [Hi Hlarge] q.
    apply (secured_zero R Hwf).
    unfold f. destruct (finite (q, i)) eqn:Hx; [apply HPhi in Hx | lra]. cbn [snd] in Hx.
    rewrite Z.max_r in Hx by exact Hi. nra.
  - intros x Hlive. destruct (finite x) eqn:Hfinite; [right | left; apply (secured_zero R Hwf); unfold f;
      now rewrite Hfinite].
    intros m Hm. cbn [arena R chances moves obeying] in Hm. rewrite Hfinite in Hm.
    apply filter_In in Hm as [Hm Hallowed].
    destruct (Hmoves x m Hlive Hfinite Hm Hallowed) as (Hclosed & Hstep & Hkind).
    pose proof (move_proper G Hplayable Hlive Hm) as Hproper.
    assert (Hafter : after R f x m == f x - e * (E G pace x m - pace x + A * (E G U x m - U x))).
    { unfold R. rewrite after_chances. unfold E, f at 2.
      rewrite Hfinite, (mean_ext _ _ (fun o => 1 - e * Phi (next G x o)))
        by (intros o Ho%Hclosed; unfold f; cbn [next obeying]; now rewrite Ho).
      unfold Phi. rewrite mean_sub, mean_scale, !mean_add, mean_scale, !mean_const by exact Hproper. ring. }
    specialize (Hcosts x m Hlive Hm). destruct Hkind as [Hpaid | (Hpace & o & Ho & Hadvances)].
    + assert (E G pace x m <= pace x + K)
        by (apply mean_at_most; [exact Hproper | intros o Ho%(Hslow x m o Hlive Hm); lra]).
      assert (E G pace x m - pace x + A * (E G U x m - U x) < 0) by nra. apply gains. nra.
    + assert (E G pace x m - pace x + A * (E G U x m - U x) <= 0) by nra. apply moves_on with o; [nra | exact Ho |].
      destruct Hadvances as [Hends | Hlower]; [left; now apply secured_ended; [| apply Hf] | now right; right].
Qed.

Theorem cost_at_most x0 v : finite x0 = true -> U x0 <= v -> time_at_most G x0 v.
Proof.
  intros Hfinite0 Hv. pose proof (named_moves_legal M F Hvalid) as Hown.
  destruct allowed_moves as (eta & index & _ & Hmoves).
  pose proof (named_moves_played M F Hvalid Hframe) as Hplayed. rewrite Hside in Hplayed.
  pose proof obeying_well_formed as Hwf.
  exists (named_moves M F). split; [exact Hown | split].
  - intros n smax Hmax. eapply Qle_trans; [| exact Hv].
    apply (promise_kept G Hplayable Min _ smax _ (fun _ _ x => finite x = true) (fun _ _ => U)); auto;
      try (intros; now apply bound_sign).
    intros _ h x m Hfinite Hlive [Hm Hallowed]%Hplayed; auto.
    now destruct (Hmoves x m Hlive Hfinite Hm Hallowed) as (? & ? & _).
  - intros eps Heps. apply (weaken (obeying_ends x0 Hfinite0 eps Heps)). intros n Hn smax Hmax.
    apply Qle_trans with (1 - V R n x0); [| lra].
    apply (promise_kept G Hplayable Min _ smax _ (fun _ _ x => finite x = true) (fun k _ x => 1 - V R k x)); auto;
      cbn [prefers running per_move at_end unfinished].
    + intros k _ x _ Hended. now rewrite V_ended.
    + intros _ x _ Hlive. cbn [V arena R chances live obeying]. now rewrite Hlive.
    + intros k h x m Hfinite Hlive [Hm Hallowed]%Hplayed; auto. split; [now apply Hmoves |].
      assert (Hworst : V R (Datatypes.S k) x <= after R (V R k) x m).
      { apply (proj2 (V_step R Hwf k x _ Hlive) (Qle_refl _)). cbn [arena R chances moves obeying]. rewrite Hfinite.
        now apply filter_In. }
      unfold after, E in *. rewrite mean_sub, mean_const by apply (move_proper G Hplayable Hlive Hm).
      cbn [fee arena R chances next obeying] in Hworst. fold R in Hworst. lra.
Qed.
End CostUpper.

Theorem cost_upper_sound : sound_rule (@cost_upper).
Proof.
  intros state S j y Hvalid H. take H as F (Hframe & Hside & Hstops)%read_frame_ok. first_check H as Hcosts. skip H.
  take H as C _. take H as ranks _. take H as z _. first_check H as Hranks. first_check H as Hz.
  first_check H as Hchecked. apply returned in H as <-.
  apply within_ok, require_passes, (ruin_game_no_refunds _ Hvalid) in Hcosts. apply here_sound. intros q i Hi.
  apply provided_one. intros Hfinite.
  cbn [value_of]. rewrite <- Hstops in *. pose proof (first_prefers F (of_curve (model_of S) F C) (q, i) Hi) as Hend.
  pose proof (cost_at_most S Hvalid F C ranks z Hframe Hside Hcosts Hranks Hz Hchecked (q, i)) as Hbound.
  unfold curve_bound, finite_at in *.
  destruct (entry_at _ F C (q, i)); try easy. rewrite Hside in *. now apply Hbound.
Qed.
