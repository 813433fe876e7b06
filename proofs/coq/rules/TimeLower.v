(** * [time-lower] (Theorem W5)

    The curve grows at most linearly, and where it is infinite the cited lemma shows that the time is. *)

Require Export TimeCurves TimeEndless.

Section TimeLower.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition cited_endless : reader (thresholds state) := fun j =>
  let* lemma := cited S "time-endless" j in verify_time_endless S lemma.

(** The condition [infinite]: the curve is finite at each level whose counters are all under the threshold. *)
Definition check_infinite (C : curve state) (t : state -> option Z) : check :=
  each_state M (fun q =>
    require "infinite" (filled (pieces (unscaled C) q) (Z.max 1 1) (option_map (level (stride C)) (t q)))).

Definition is_linear (C : curve state) : bool :=
  let T := tail_of (unscaled C) in
  forallb (fun q => forallb (fun p => is_constant (tl (trend T q p))) (range 0 (period T))) (states M).

Definition time_lower (j : json) : result (yield state) :=
  let* C := read_time_curve S Max ["endless"] j in
  let* w := optional j "endless" (some cited_endless) None in
  demand (is_linear C && all_rules M (fun _ m => surely (outcomes m) (divisible (stride C)))) "the tail is not linear";;
  check_infinite C (match w with Some w => threshold w | None => fun _ => None end);;
  all_sites M everywhere Max C check_paid_below;;
  let bound := time_bound low C in
  Ok (here Time (fun q i => [Lower (bound q i)])).

Hypothesis Hvalid : valid M.

(** Far out the curve is within 1 of base + slope * level, and there are finitely many other counters. *)
Lemma curve_is_linear C : passes (check_shape M C) -> is_linear C = true ->
  exists b, forall q i, (0 < i)%Z -> number_at (plain C) (q, i) <= b * inject_Z i.
Proof.
  intros Hshape Hlinear. destruct (shape_facts M C Hshape) as (Hheight & Htail & Hstride).
  unfold is_linear in Hlinear. set (T := tail_of (unscaled C)) in *.
  enough (Hlarge : large (fun b => forall q i, (0 < i)%Z -> number_at (plain C) (q, i) <= b * inject_Z i)).
  { destruct (some_large _ Hlarge) as (b & _ & Hb). eauto. }
  apply (for_states M Hvalid). intros q.
  rewrite forallb_forall in Hlinear. specialize (Hlinear q (listed Hvalid q)).
  rewrite forallb_forall in Hlinear.
  destruct (curve_settles M C Hshape q 1 eq_refl) as [n Hfar]. fold T in Hfar.
  destruct (bounded (range 1 n) (fun i => number_at (plain C) (q, i))) as (near & Hnear_sign & Hnear).
  destruct (bounded (range 0 (period T)) (fun p => hd 0 (trend T q p))) as (base & Hbase_sign & Hbase).
  destruct (bounded (range 0 (period T)) (fun p => hd 0 (tl (trend T q p)))) as (slope & Hslope_sign & Hslope).
  exists (near + base + slope). intros b Hb i Hi.
  assert (Hone : 1 <= inject_Z i) by (apply (inject_le 1); lia).
  destruct (Z_lt_dec i n) as [Hlow | Hhigh].
  - specialize (Hnear i ltac:(apply in_range; lia)). cbv beta in Hnear. nra.
  - destruct (Hfar i ltac:(lia)) as (Hj & _ & Hclose). set (j := (_ - _)%Z) in *.
    pose proof (proj2 (in_range _ _ _) (phase_range T Htail j)) as Hphase.
    specialize (Hbase _ Hphase). specialize (Hslope _ Hphase). cbv beta in *.
    rewrite evaluate_split, (evaluate_constant _ _ (Hlinear _ Hphase)) in Hclose.
    pose proof (stride_positive M _ Hstride) as Hpositive.
    assert (Hlevel : (level (stride C) i <= i)%Z) by (apply (level_le M _ Hstride); nia).
    assert (Hbetween : 0 <= inject_Z j <= inject_Z i) by (split; [apply inject_nonnegative | apply inject_le]; lia).
    assert (Hgrowth : inject_Z j * hd 0 (tl (trend T q (phase T j))) <= inject_Z i * slope) by nra. nra.
Qed.

Section OneLevel.
Variable g : Z.
Hypotheses (Hplain : plain_costs M = true) (Hstride : stride_fits M g = true).
Hypothesis Hdivisible : all_rules M (fun _ m => surely (outcomes m) (divisible g)) = true.

(** Lemma C3: from two counters of one level, each outcome leads to one level again. *)
Lemma V_on_level n : has_guards M = false -> forall q i j, level g i = level g j ->
  V (timing M) n (q, j) <= V (timing M) n (q, i).
Proof.
  intros Hunguarded. pose proof (timing_well_formed M Hvalid Hplain) as Hwf.
  induction n as [| n IH]; intros q i j Hij; pose proof (level_sign M g Hstride i) as Hi;
    pose proof (level_sign M g Hstride j) as Hj; destruct (Z_le_dec j 0) as [Hended | Hlive].
  1, 3: rewrite (V_ended _ _ (q, j)) by (now apply ended_at_zero); now apply V_nonnegative.
  - cbn [V arena costs]. now rewrite !live_above_zero by lia.
  - apply (V_step _ Hwf); [apply live_above_zero; lia |].
    pose proof (proj2 (V_step _ Hwf n (q, j) _ (live_above_zero M _ q j ltac:(lia))) (Qle_refl _)) as Hcan.
    apply (can_at_any_counter M Hvalid Hunguarded _ _ _ i) in Hcan; [| lia ..].
    apply (can_weaken _ Hcan). intros m Hm%move_is_rule; [| lia]. intros Hle.
    apply (Qle_trans _ _ _ Hle), Qplus_le_compat.
    + cbn [fee costs].
      now rewrite !(fun x => proj1 (plain_price M Hvalid G x q m Hplain Hm)); apply Qle_refl.
    + apply mean_le; [now apply (rules_proper Hvalid q) |]. intros o Ho. apply IH.
      apply (all_rules_true M Hvalid _ _ _ Hdivisible) in Hm. rewrite surely_true in Hm.
      pose proof (fun x => f_equal snd (next_scaled M everywhere g Hstride x o (Hm o Ho))) as Hnext.
      pose proof (Hnext (q, i)) as Hfrom_i. pose proof (Hnext (q, j)) as Hfrom_j. simpl in *. congruence.
Qed.

Lemma infinite_on_level q i j : level g i = level g j -> infinite (timing M) (q, j) -> infinite (timing M) (q, i).
Proof.
  destruct (Z.eq_dec g 1) as [Hone | Hmore].
  { unfold level. now rewrite Hone, !Z.div_1_r, !Z.add_simpl_r; intros ->. }
  assert (Hunguarded : has_guards M = false).
  { pose proof Hstride as Hfits. unfold stride_fits in Hfits.
    destruct (has_guards M); simpl in Hfits; lia. }
  intros Hij Hinfinite v eps Heps. apply (weaken (Hinfinite v eps Heps)). intros n Hn.
  now apply (Qle_trans _ _ _ Hn), V_on_level.
Qed.
End OneLevel.

(** Where the curve is infinite, the last counter of the level is over its threshold. *)
Lemma check_infinite_passes C t q i : stride_fits M (stride C) = true -> passes (check_infinite C t) ->
  endless_at (plain C) (q, i) = true ->
  exists a, t q = Some a /\ (0 < stride C * level (stride C) i /\ a <= stride C * level (stride C) i)%Z.
Proof.
  intros Hstride Hfilled%(fun Hall => each_state_passes M Hvalid _ q Hall)%require_passes Hendless.
  set (g := stride C) in *. pose proof (stride_positive M g Hstride) as Hg.
  assert (Hlevel : (1 <= level g i)%Z).
  { apply andb_prop in Hendless as [Hpositive _]. cbn [snd] in Hpositive.
    fold g in Hpositive. lia. }
  pose proof (filled_finite C q _ _ i Hfilled Hlevel) as Hfinite. rewrite Hendless in Hfinite.
  fold g in Hfinite.
  destruct (t q) as [a |]; [| now discriminate Hfinite]. exists a. split; [reflexivity |].
  destruct (Z_le_dec (level g a) (level g i)) as [Hover%(level_le M g Hstride) | Hunder]; [nia |].
  discriminate Hfinite. intros b [= <-]. lia.
Qed.
End TimeLower.

Theorem time_lower_sound : sound_rule (@time_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as C HC.
  take Haccepts as w Hw.
  first_check Haccepts as Hform.
  first_check Haccepts as Hthresholds.
  first_check Haccepts as Hsites.
  injection Haccepts as <-. apply andb_prop in Hform as [Hlinear Hdivisible].
  destruct (read_time_curve_ok S _ _ _ _ Hvalid HC) as (Hpaid & Hshape & Hends).
  pose proof (proj1 Hpaid) as Hplain.
  destruct (shape_facts _ C Hshape) as (_ & _ & Hstride). set (M := model_of S) in *.
  (* Where the curve is infinite, so is the time, by the cited lemma. *)
  assert (Hinfinite : forall x, endless_at (plain C) x = true -> infinite (timing M) x).
  { intros [q i] (a & Ha & Hover)%(check_infinite_passes S Hvalid C _ q i Hstride Hthresholds).
    apply optional_ok in Hw as [-> | [v Hw]]; [discriminate Ha |].
    take Hw as cited_thresholds Hcited.
    injection Hw as <-.
    take Hcited as lemma _.
    apply (infinite_on_level S Hvalid _ Hplain Hstride Hdivisible q i (stride C * level (stride C) i));
      [now rewrite (level_multiple M) |].
    apply (verify_time_endless_ok S Hvalid _ _ Hcited). unfold under. cbn [fst snd].
    rewrite Ha. lia. }
  (* Elsewhere each move keeps the curve or escapes. *)
  assert (Hsecured : forall x, secured (timing M) x (number_at (plain C) x)).
  { destruct (curve_is_linear S Hvalid C Hshape Hlinear) as [b Hb].
    apply (linear_rule M Hvalid Hpaid _ b).
    - intros q i.
      destruct (Z_le_dec i 0) as [Hended | Hlive]; [| rewrite Z.max_r by lia; apply Hb; lia].
      rewrite (proj1 (Hends (q, i) Hended)), Z.max_l by lia. change (inject_Z 0) with 0. lra.
    - intros q i Hi%(live_above_zero M everywhere q).
      destruct (endless_at (plain C) (q, i)) eqn:Hcase; [left; now apply Hinfinite | right].
      pose proof (all_sites_exhaustive M _ Max C Hvalid Hshape _ Hsites (q, i) Hi) as Hchecked.
      apply (can_weaken _ (check_paid_below_passes _ _ _ Hchecked Hcase)).
      intros m _ [Hkeeps | (o & Ho & Hescapes)]; [now left | right; eauto]. }
  apply here_sound. intros q i _. repeat constructor. unfold time_bound.
  destruct (endless_at (plain C) (q, i)) eqn:Hcase.
  - intros v. now apply timing_sound, Hinfinite.
  - apply timing_sound; auto. apply (secured_le _ (Hsecured (q, i))).
    now apply (plain_enclosure S).
Qed.
