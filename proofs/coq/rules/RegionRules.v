(** * The seven rules for regions (Theorems R2 to R8) *)

Require Export TimeFields RegionFields Returns Doubts Endless.

Section RegionRules.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** What the four rules for a probability share. Without final states, it is that of termination. With them,
    a rule may yield [more]. *)
Definition probability_rule (side : player) (keys : list string)
    (conditions : forall stops, region M stops side -> list (requirement state)) (b : bound)
    (more : forall stops, region M stops side -> list string -> yield state) (j : json) : result (yield state) :=
  let* F := optional j "final" (some (as_final (as_state S) M)) None in
  let stops := match F with Some F => member_of S F | None => everywhere end in
  let* R := read_region S stops side ("final" :: "zero" :: keys) j in
  check_region R (conditions stops R);;
  Ok match F with
     | Some F => either (yield_inside S R (Selective F) b) (more stops R F)
     | None => yield_inside S R Termination b
     end.

Definition no_more {side} stops (_ : region M stops side) (_ : list string) : yield state := nothing.

Definition region_positive := probability_rule Max [] (fun _ R => [descent_condition R]) (Above (Finite 0)) no_more.

Definition sure_win_conditions stops (R : region M stops Max) :=
  [closed_condition R true; descent_condition R; drift_condition R false].

(** The named moves win almost surely, at those of the configurations [among] that are in the region or won. *)
Definition sure_win (among : state * Z -> bool) stops (R : region M stops Max) (F : list string) : yield state :=
  let sure q i := provided (among (q, i) && @on_course _ _ _ _ R (q, i)) [Lower (Finite 1)] in
  either (here (AlmostSurely F) sure) (here (Selective F) sure).

Definition region_one := probability_rule Max ["potential"] sure_win_conditions (Lower (Finite 1)) (sure_win everywhere).

Definition region_zero := probability_rule Min [] (fun _ R => [closed_condition R false]) (Upper (Finite 0)) no_more.

Definition region_below_one :=
  probability_rule Min [] (fun _ R => [stay_condition R true; uniform_condition R]) (Below (Finite 1)) no_more.

Definition region_unsure (j : json) : result (yield state) :=
  let* F := read_final S j in
  let* R := read_region S (member_of S F) Min ["final"; "zero"] j in
  check_region R [stay_condition R true];;
  Ok (here (AlmostSurely F) (fun q i => provided (@sheltered _ _ _ _ R (q, i)) [Upper (Finite 0)])).

Definition region_finite (j : json) : result (yield state) :=
  let* R := read_region S everywhere Min ["potential"] j in
  check_plain_costs S;;
  check_region R [closed_condition R true; descent_condition R; drift_condition R true];;
  Ok (yield_inside S R Time (Below Infinity)).

Definition region_endless (j : json) : result (yield state) :=
  let* R := read_region S everywhere Max ["cost_ranks"] j in
  check_cost_ranks S j;;
  check_region R [stay_condition R false];;
  Ok (yield_inside S R Time (Lower Infinity)).

(** What [check_region] has shown. *)
Definition fulfils {stops side} (R : region M stops side) (conditions : list (requirement state)) :=
  well_kept R /\ forall c, In c conditions -> interpolates R c -> satisfies R c.

Lemma probability_rule_sound side keys conditions b more j y : valid M ->
  probability_rule side keys conditions b more j = Ok y ->
  (forall F R, fulfils R (conditions (member_of S F) R) -> sound M (more _ R F)) ->
  (forall stops R x, fulfils R (conditions stops R) -> inside R x = true ->
     meets (probability (counter_game M stops) (fun y => stops (fst y)) x) b) -> sound M y.
Proof.
  intros Hvalid Haccepts Hmore Hmeets.
  take Haccepts as F _.
  take Haccepts as R _.
  first_check Haccepts as Hcheck.
  apply returned in Haccepts as <-.
  apply check_region_passes in Hcheck; [| exact Hvalid].
  destruct F; [apply either_sound; [| now apply Hmore] |]; apply yield_inside_sound; intros q i;
    exact (Hmeets _ R (q, i) Hcheck).
Qed.

Lemma state_dec (q r : state) : {q = r} + {q <> r}.
Proof.
  destruct (Z.eq_dec (position S q) (position S r)) as [Hsame%position_injective | Hother];
    [now left | right; congruence].
Qed.
End RegionRules.

(** With these, [auto] finds that a listed condition is satisfied. *)
#[local] Hint Resolve in_eq in_cons closed_interpolates descent_interpolates drift_interpolates stay_interpolates
    uniform_interpolates : core.

Theorem region_positive_sound : sound_rule (@region_positive).
Proof.
  intros state S j y Hvalid Haccepts.
  apply (probability_rule_sound S _ _ _ _ _ _ _ Hvalid Haccepts); [intros; apply nothing_sound |].
  intros stops R x [Hkept Hsatisfies] Hx.
  destruct (some_small _ (may_be_won Hvalid Hkept ltac:(auto) x eq_refl Hx)) as (v & Hv & Hsecured).
  exists v. split; [exact Hv |]. now apply chances_sound; [apply counter_game_playable |].
Qed.

Lemma named_moves_win {state} (S : setting state) stops R x : valid (model_of S) ->
  fulfils S R (sure_win_conditions S stops R) -> @on_course _ _ _ _ R x = true ->
  let G := counter_game (model_of S) stops in
  let won y := stops (fst y) in
  wins_almost_surely G won x /\ value_at_least G (winning won) x 1.
Proof.
  intros Hvalid [Hkept Hsatisfies] Hx G won. unfold sure_win_conditions in Hsatisfies.
  pose proof (keep_to_legal _ (counter_game_playable _ Hvalid stops) (fun _ => permitted R)) as Hlegal.
  pose proof (fun eps => surely_won Hvalid Hkept ltac:(auto) (state_dec S) ltac:(auto) x eps eq_refl ltac:(auto 6) Hx)
    as Hwins.
  split.
  - eexists. split; [exact Hlegal |]. intros smin Hmin eps Heps%Hwins. apply (weaken Heps). intros n Hn. now apply Hn.
  - intros eps Heps. eexists. split; [exact Hlegal | exact (Hwins eps Heps)].
Qed.

Lemma sure_win_sound {state} (S : setting state) among F R : valid (model_of S) ->
  fulfils S R (sure_win_conditions S (member_of S F) R) -> sound (model_of S) (sure_win S among _ R F).
Proof.
  intros Hvalid Hfulfils. apply either_sound; apply here_sound; intros q i _; apply provided_one;
    intros [_ [Hsure Hvalue]%(named_moves_win S _ R _ Hvalid Hfulfils)]%andb_prop.
  - right. split; [lra | exact Hsure].
  - exact Hvalue.
Qed.

Theorem region_one_sound : sound_rule (@region_one).
Proof.
  intros state S j y Hvalid Haccepts. apply (probability_rule_sound S _ _ _ _ _ _ _ Hvalid Haccepts).
  - intros F R. now apply sure_win_sound.
  - intros stops R x Hfulfils Hx. apply (named_moves_win S stops R x Hvalid Hfulfils). unfold on_course. now rewrite Hx.
Qed.

Theorem region_zero_sound : sound_rule (@region_zero).
Proof.
  intros state S j y Hvalid Haccepts.
  apply (probability_rule_sound S _ _ _ _ _ _ _ Hvalid Haccepts); [intros; apply nothing_sound |].
  intros stops R x [Hkept Hsatisfies] Hx. apply (never_won Hvalid Hkept); auto.
Qed.

Theorem region_below_one_sound : sound_rule (@region_below_one).
Proof.
  intros state S j y Hvalid Haccepts.
  apply (probability_rule_sound S _ _ _ _ _ _ _ Hvalid Haccepts); [intros; apply nothing_sound |].
  intros stops R x [Hkept Hsatisfies] Hx. apply (may_not_be_won Hvalid Hkept); auto.
Qed.

Theorem region_unsure_sound : sound_rule (@region_unsure).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as F _.
  take Haccepts as R _.
  first_check Haccepts as Hcheck.
  apply returned in Haccepts as <-.
  apply check_region_passes in Hcheck as [Hkept Hsatisfies]; [| exact Hvalid].
  apply here_sound. intros q i _. apply provided_one. intros Hx. right. split; [lra |].
  apply (not_surely_won Hvalid Hkept); auto.
Qed.

Theorem region_finite_sound : sound_rule (@region_finite).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as R _.
  first_check Haccepts as Hplain.
  first_check Haccepts as Hcheck.
  apply returned in Haccepts as <-.
  apply check_region_passes in Hcheck as [Hkept Hsatisfies]; [| exact Hvalid]. apply demand_passes in Hplain.
  destruct (bounded_steps Hvalid Hkept ltac:(auto) (state_dec S) ltac:(auto 6)) as (W & HW & Hsteps).
  destruct (some_large _ (for_rules _ Hvalid _ (fun _ m _ => large_above (toll m)))) as (dearest & Hdearest & Htolls).
  apply yield_inside_sound. intros q0 i0 Hinside. exists (dearest * W (q0, i0)).
  apply (time_upper_rule _ (counter_game_playable _ Hvalid _) Min (@on_course _ _ _ _ R) (fun x => dearest * W x) W);
    [| easy | unfold on_course; now rewrite Hinside | lra].
  intros [q i] Hcourse. pose proof (HW (q, i)). repeat split; [nra | easy |]. intros Hlive.
  rewrite (live_on_course _ Hlive) in Hcourse.
  apply (can_weaken _ (can_keep Hkept Hcourse)).
  intros m Hrule%move_is_rule Hm; [| now apply live_is_positive in Hlive].
  specialize (Hsteps _ m Hm). repeat split; [apply stays_on_course; auto | | exact Hsteps].
  rewrite (proj1 (plain_price _ Hvalid _ _ q m Hplain Hrule)). specialize (Htolls q m Hrule). unfold E in *.
  rewrite mean_scale. nra.
Qed.

Theorem region_endless_sound : sound_rule (@region_endless).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as R _.
  first_check Haccepts as Hpaid.
  first_check Haccepts as Hcheck.
  apply returned in Haccepts as <-.
  apply check_region_passes in Hcheck as [Hkept Hsatisfies]; [| exact Hvalid].
  apply (check_cost_ranks_passes S j Hvalid) in Hpaid.
  apply yield_inside_sound. intros q i Hinside v.
  apply (timing_sound _ Hvalid _ _ (proj1 Hpaid)), (endless_inside Hvalid Hkept); auto.
Qed.
