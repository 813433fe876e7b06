(** * The four [liminf-*] rules, as bounds on their own objectives (Theorems L3, L6, L7 and L8)

    Let V be nu for a lower rule, and 1 - nu for an upper one. A move that is not level raises V^2 on
    average. So with a large multiple of V^2 in the potential, it drifts the right way, and games/Walks.v applies. *)

Require Import Walks LiminfNegLower LiminfNegUpper LiminfPos.

Section LimitClaims.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** The bound of a lemma that is not swapped, on the events of its own objective. *)
Definition own_bound (usual : player) (event : trend_event) (l : limit state) : yield state :=
  let unguarded := negb (has_guards M) in
  fun a => match goal a with
  | Limit asked sign =>
      provided (match asked, event with Sinks, Sinks | Soars, Soars | Gains, Gains => true | _, _ => false end
                && unguarded && oriented usual (inject_Z sign) l)
               [match usual with Max => Lower | Min => Upper end (Finite (nu l (from a)))]
  | _ => []
  end.

Definition rising_event (j : json) := if says_text j "objective" "mean-pos" then Gains else Soars.

Definition liminf_neg_lower_claims (j : json) : result (yield state) :=
  let* l := verify_liminf_neg_lower S j in
  let* on_termination := liminf_neg_lower S j in
  Ok (either on_termination (own_bound Max Sinks l)).

Definition liminf_neg_upper (j : json) :=
  let* l := verify_liminf_neg_upper S j in Ok (own_bound Min Sinks l).

Definition liminf_pos_lower (j : json) :=
  let* l := verify_liminf_pos_lower S j in Ok (own_bound Max (rising_event j) l).

Definition liminf_pos_upper (j : json) :=
  let* l := verify_liminf_pos_upper S j in Ok (own_bound Min (rising_event j) l).

Lemma own_bound_sound usual event l :
  (forall sign q, has_guards M = false -> limit_side l = usual -> direction l == inject_Z sign ->
     meets (limit_probability M event sign q) (match usual with Max => Lower | Min => Upper end (Finite (nu l q)))) ->
  sound M (own_bound usual event l).
Proof.
  intros Hbound a. unfold own_bound.
  destruct (goal a) as [asked sign | | | | | | | | | | | | |] eqn:Hgoal; try apply Forall_nil.
  apply provided_one.
  intros [[Hsame Hunguarded%negb_true_iff]%andb_prop [Hside Hsign]%oriented_true]%andb_prop i _.
  rewrite Hgoal. replace asked with event by now destruct asked, event. now apply Hbound.
Qed.

Hypothesis Hvalid : valid M.

Section OneLemma.
Variables (usual : player) (l : limit state) (sign : Z) (test : state -> move state -> bool).

(** V, and the moves that meet the conditions of the lemma. [test] is its test of level moves. *)
Definition worth_of (q : state) : Q := match usual with Max => nu l q | Min => 1 - nu l q end.
Definition is_good (q : state) (m : move state) : bool :=
  (worth_of q =? 0) || (worth_of q <=? ahead worth_of m) && (negb (is_level (nu l) q m) || test q m).

Lemma worth_ahead q m : In m (rules M q) ->
  ahead worth_of m == match usual with Max => ahead (nu l) m | Min => 1 - ahead (nu l) m end.
Proof.
  intros Hm%(rules_proper Hvalid). unfold ahead, worth_of.
  destruct usual; [easy | now rewrite mean_sub, mean_const].
Qed.

Lemma worth_level q m : is_level worth_of q m = is_level (nu l) q m.
Proof.
  apply eq_true_iff_eq. unfold is_level, worth_of. rewrite !surely_true.
  split; intros Hall o Ho%Hall%eqb_true; apply eqb_true; destruct usual; lra.
Qed.

Lemma good_moves on_level : limit_conditions S usual on_level l -> limit_side l = usual ->
  (forall q m, on_level q m -> test q m = true) ->
  (forall q, 0 <= worth_of q <= 1)
  /\ forall q, can (counter_game M nowhere) usual (q, 1%Z) (fun m => is_good q m = true).
Proof.
  intros Hl Hside Htest. split; intros q; destruct (Hl q) as [Hrange Hmoves].
  { unfold worth_of. destruct usual; lra. }
  unfold is_good. destruct Hmoves as [Htrivial | Hmoves].
  - apply can_all; [now apply counter_game_playable | easy |]. intros m _.
    apply orb_true_iff. left. apply eqb_true. unfold worth_of.
    destruct usual; lra.
  - rewrite Hside in Hmoves. apply (ensures_can Hvalid _ _ _ Hmoves); [easy |].
    intros m Hm%worth_ahead [Hmean Hlevel].
    apply orb_true_iff. right. apply andb_true_iff.
    split; [| destruct (is_level _ q m); simpl; auto].
    apply leb_true. rewrite Hm. unfold worth_of.
    destruct usual; simpl in Hmean; lra.
Qed.

Lemma is_good_true q m : is_good q m = true -> 0 < worth_of q ->
  worth_of q <= ahead worth_of m /\ (is_level (nu l) q m = true -> test q m = true).
Proof.
  intros [Hzero%eqb_true | [Hmean%leb_true Hlevel]%andb_prop]%orb_prop Hpositive; [lra |].
  split; [easy |].
  now destruct (is_level _ q m).
Qed.

(** Lemma L2. A potential under which each good move drifts strictly up ([way] = 1) or down (-1), or is level and as
    it was. *)
Lemma bent_potential way : way * way == 1 -> direction l == inject_Z sign -> exists w,
  where_positive M is_good worth_of (fun q m => 0 < way * drift (inject_Z sign) w q m
    \/ test q m = true /\ drift (inject_Z sign) w q m == drift (direction l) (potential l) q m
       /\ forall o, possible (outcomes m) o -> rise (inject_Z sign) w q o == rise (direction l) (potential l) q o).
Proof.
  intros Hway Hdirection.
  destruct (spread_pays M Hvalid worth_of (fun q m => - way * drift (direction l) (potential l) q m))
    as (A & _ & Hpays).
  set (square q := worth_of q * worth_of q). set (w q := potential l q + way * A * square q).
  exists w. intros q m Hm Hgood Hpositive.
  apply is_good_true in Hgood as [Hmean Hlevel]; [| easy]. split; [easy |].
  assert (Hrise : forall o,
    rise (inject_Z sign) w q o == rise (direction l) (potential l) q o + way * A * (square (snd o) - square q)).
  { intros o. unfold rise, w. rewrite Hdirection. ring. }
  unfold square in Hrise. rewrite <- worth_level in Hlevel.
  destruct (is_level worth_of q m) eqn:Hcase; [right | left].
  - assert (Hsame : forall o, possible (outcomes m) o ->
      rise (inject_Z sign) w q o == rise (direction l) (potential l) q o).
    { intros o Ho. rewrite Hrise, (level_outcome Hcase Ho). ring. }
    split; [auto |]. split; [now apply mean_ext | easy].
  - specialize (Hpays q m Hm ltac:(lra) Hmean Hcase). unfold drift at 1.
    rewrite (mean_ext _ _ _ (fun o _ => Hrise o)).
    rewrite mean_add, mean_scale, mean_sub, mean_const by now apply (rules_proper Hvalid q).
    rewrite Qmult_plus_distr_r, !Qmult_assoc, Hway. unfold spread, ahead, drift in Hpays.
    change (fun a => rise ?d ?z q a) with (rise d z q). lra.
Qed.
End OneLemma.

Notation level_drift l := (drift (direction l) (potential l)).

Lemma some_step_changes d (w : state -> Q) q m : ~ drift d w q m == 0 ->
  exists o, possible (outcomes m) o /\ ~ rise d w q o == 0.
Proof.
  intros Hdrift. destruct (surely (outcomes m) (fun o => rise d w q o =? 0)) eqn:Hall.
  - destruct Hdrift. rewrite surely_true in Hall. rewrite <- (mean_zero (outcomes m)).
    apply mean_ext. now intros o Ho%Hall%eqb_true.
  - apply surely_false in Hall as (o & Ho & Hnonzero%Qeq_bool_neq). eauto.
Qed.

(** Theorem L3. With the bent potential every good move is restless, so the walk falls below each floor. *)
Theorem sinks_at_least l : limit_conditions S Max (sinks l) l -> sound M (own_bound Max Sinks l).
Proof.
  intros Hl. apply own_bound_sound. intros sign q Hunguarded Hside Hdirection.
  right. intros v Hv.
  set (test q m := (level_drift l q m <=? 0) && possibly (outcomes m) (falls l q)).
  destruct (good_moves Max l test _ Hl Hside) as [Hrange Hcan].
  { intros r m [Hdrift%leb_true Hfalls]. now apply andb_true_iff. }
  destruct (bent_potential Max l sign test (-1) eq_refl Hdirection) as [w Hw].
  assert (Hrestless : where_positive M (is_good Max l test) (worth_of Max l)
    (fun r m => drift (inject_Z sign) w r m <= 0 /\ restless sign w (limit_rank l) r m)).
  { intros r m Hm Hgood Hpositive.
    destruct (Hw r m Hm Hgood Hpositive) as [Hmean [Hfalls | (Htest & Hdrift & Hsame)]].
    - destruct (some_step_changes (inject_Z sign) w r m) as (o & Ho & Hchanges); [lra |].
      repeat split; [exact Hmean | lra | exists o; auto].
    - apply andb_prop in Htest as [Hlevel%leb_true (o & Ho & Hfalls)%possibly_true].
      repeat split; [exact Hmean | lra |]. exists o. split; [exact Ho |].
      apply orb_prop in Hfalls as [Hstep%ltb_true | Hrank]; [left; rewrite (Hsame o Ho); lra | right; lia]. }
  exists (keeping M sign (is_good Max l test)). split; [now apply keeping_legal |].
  intros other Hother c.
  destruct (sinking_walk M sign Max _ Hvalid Hunguarded Hcan _ w q Hrange _ (- c) ((1 # 2) * (nu l q - v)) Hrestless)
    as [T HT]; [lra |].
  exists T. eapply Qle_trans; [| apply (HT other); [easy | intros n s; lia]].
  cbn [worth_of]. lra.
Qed.

(** Theorem L6. The function of Lemma L5, started at a great height c, bounds the chance to fall by c. *)
Theorem sinks_at_most l : limit_conditions S Min (floats l) l -> sound M (own_bound Min Sinks l).
Proof.
  intros Hl. apply own_bound_sound. intros sign q Hunguarded Hside Hdirection.
  right. intros v Hv.
  set (test q m := (0 <? level_drift l q m) || (level_drift l q m =? 0) &&
    (mean (outcomes m) (scatter l (variance l) q) <=? variance l q)).
  assert (Htest : forall r m, floats l r m <-> test r m = true).
  { intros r m. unfold test.
    now rewrite orb_true_iff, andb_true_iff, ltb_true, eqb_true, leb_true. }
  destruct (good_moves Min l test _ Hl Hside) as [_ Hcan]; [apply Htest |].
  destruct (bounded_on_states M Hvalid (variance l)) as (shifted & _ & Hshifted).
  assert (Hy : forall r, 0 <= variance l r + shifted) by (intros r; specialize (Hshifted r); lra).
  assert (Hroom : 0 < v - nu l q) by lra.
  destruct (some_fraction _ (small_product 2 _ Hroom)) as (e & He & Hlittle).
  destruct (largest_jump M sign Hvalid) as (K & Hjump & HK).
  destruct (falling_bound S Hvalid l e shifted Hl He Hy sign K Hdirection Hjump HK)
    as (g & Hg & Hstep & (c & Hc & Hfar)%some_high).
  exists (keeping M sign (is_good Min l test)). split; [now apply keeping_legal |].
  intros other Hother. exists c. intros k.
  apply Qle_trans with (g q (c + 0)%Z); [| rewrite Z.add_0_r; specialize (Hfar q); lra].
  apply (dips_at_most M sign Min _ Hvalid Hunguarded Hcan other _ (fun r _ s => g r (c + s)%Z)
    (fun _ s => - K <= c + s)%Z); [easy | lia | |].
  - intros r _ s Hs. destruct (Hg r _ Hs) as [Habove Hended]. destruct (Hl r) as [Hrange _].
    split; [lra | intros Hdip; apply Hended; lia].
  - intros r _ s m Hs Hlive Hless Hm Hgood. split; [intros o Ho%(HK r m Hm); lia |].
    destruct (Hg r _ Hs) as [Habove _].
    apply is_good_true in Hgood as [Hmean Hlevel]; [| cbn [worth_of]; lra].
    rewrite (worth_ahead Min l r m Hm) in Hmean. cbn [worth_of] in Hmean.
    eapply Qle_trans; [| apply (Hstep r _ m); auto; [lia | lra | intros Hcase; now apply Htest, Hlevel]].
    apply Qle_lteq. right. apply mean_ext. intros o _.
    now rewrite Z.add_assoc.
Qed.

(** Theorem L7. With the bent potential every good move drifts up, so the walk keeps above a rising line. *)
Theorem rises_at_least l j : limit_conditions S Max (rises l) l -> sound M (own_bound Max (rising_event j) l).
Proof.
  intros Hl. apply own_bound_sound. intros sign q Hunguarded Hside Hdirection.
  right. intros v Hv.
  set (test q m := 0 <? level_drift l q m).
  destruct (good_moves Max l test _ Hl Hside) as [Hrange Hcan]; [intros r m; apply ltb_true |].
  destruct (bent_potential Max l sign test 1 eq_refl Hdirection) as [w Hw].
  assert (Hrising : where_positive M (is_good Max l test) (worth_of Max l)
    (fun r m => 0 < drift (inject_Z sign) w r m)).
  { intros r m Hm Hgood Hpositive.
    destruct (Hw r m Hm Hgood Hpositive) as [Hmean [Hrises | (Htest%ltb_true & Hdrift & _)]]; split; lra. }
  exists (keeping M sign (is_good Max l test)). split; [now apply keeping_legal |].
  intros other Hother.
  destruct (rising_walk M sign Max _ Hvalid Hunguarded Hcan _ w q Hrange (nu l q - v) Hrising)
    as (c & d & Hsizes & Hline); [lra |].
  cbn [worth_of] in Hline. unfold rising_event. destruct (says_text _ _ _).
  - (* The objective [mean-pos] asks for such a line. *)
    exists c, d. split; [lia |]. intros k.
    eapply Qle_trans; [apply (Hline other); [easy |] | lra]. intros n s Hn Hdips. lia.
  - (* The line keeps above - c, and is above K from the time d * K + c on. *)
    exists c. intros K. exists (d * K + c)%Z. intros k.
    eapply Qle_trans; [apply (Hline other); [easy |] | lra].
    intros n s Hn [Hlow%Z.leb_le | [Hlate%Z.leb_le Hlow%Z.leb_le]%andb_prop]%orb_prop; nia.
Qed.

(** Theorem L8. With the bent potential no good move drifts up, so a walk that keeps above a floor is seldom high. *)
Theorem rises_at_most l j : limit_conditions S Min (does_not_rise l) l -> sound M (own_bound Min (rising_event j) l).
Proof.
  intros Hl. apply own_bound_sound. intros sign q Hunguarded Hside Hdirection.
  right. intros v Hv.
  set (test q m := level_drift l q m <=? 0).
  destruct (good_moves Min l test _ Hl Hside) as [Hrange Hcan]; [intros r m; apply leb_true |].
  destruct (bent_potential Min l sign test (-1) eq_refl Hdirection) as [w Hw].
  assert (Hlevel : where_positive M (is_good Min l test) (worth_of Min l)
    (fun r m => drift (inject_Z sign) w r m <= 0)).
  { intros r m Hm Hgood Hpositive.
    destruct (Hw r m Hm Hgood Hpositive) as [Hmean [Hfalls | (Htest%leb_true & Hdrift & _)]]; split; lra. }
  exists (keeping M sign (is_good Min l test)). split; [now apply keeping_legal |].
  intros other Hother.
  pose proof (fun c => level_walk M sign Min _ Hvalid Hunguarded Hcan _ w q Hrange (- Z.abs c)
    (v - nu l q) Hlevel ltac:(lra)) as Hwalk.
  cbn [worth_of] in Hwalk. unfold rising_event.
  destruct (says_text _ _ _); intros c; destruct (Hwalk c) as [K HK].
  - (* [mean-pos]: look at the time when the line has reached K. *)
    intros d Hd. exists (Z.to_nat (d * K + c)).
    eapply Qle_trans; [| apply (HK other); [easy | |]].
    + lra.
    + intros n s Hn Hlive%Z.leb_gt. nia.
    + intros s Hlive%Z.leb_gt. nia.
  - (* [liminf-pos]: look at the time from which the sum should be above K. *)
    exists K. intros N. exists (Z.to_nat N).
    eapply Qle_trans; [| apply (HK other); [easy | |]].
    + lra.
    + intros n s _ [Hlive%Z.leb_gt _]%orb_false_elim. lia.
    + intros s [_ [Hearly%Z.leb_gt | Hhigh%Z.leb_gt]%andb_false_iff]%orb_false_elim; lia.
Qed.
End LimitClaims.

Theorem liminf_neg_lower_claims_sound : sound_rule (@liminf_neg_lower_claims).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as l Hl.
  take Haccepts as on_termination Htermination.
  apply returned in Haccepts as <-.
  apply either_sound.
  - now apply (liminf_neg_lower_sound _ S j).
  - eauto using sinks_at_least, verify_liminf_neg_lower_ok.
Qed.

Theorem liminf_neg_upper_sound : sound_rule (@liminf_neg_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as l Hl.
  apply returned in Haccepts as <-.
  eauto using sinks_at_most, verify_liminf_neg_upper_ok.
Qed.

Theorem liminf_pos_lower_sound : sound_rule (@liminf_pos_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as l Hl.
  apply returned in Haccepts as <-.
  eauto using rises_at_least, verify_liminf_pos_lower_ok.
Qed.

Theorem liminf_pos_upper_sound : sound_rule (@liminf_pos_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as l Hl.
  apply returned in Haccepts as <-.
  eauto using rises_at_most, verify_liminf_pos_upper_ok.
Qed.
