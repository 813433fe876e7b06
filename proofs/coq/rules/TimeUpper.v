(** * [time-upper] (Theorem W4)

    By Lemma W1, beta * U + w bounds the number of steps. Swapped, it is Max who so ends the run
    almost surely. *)

Require Export TimeCurves.

Section TimeUpper.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition time_upper (j : json) : result (yield state) :=
  let* side := side_of Min j in
  let* C := read_time_curve S side ["swapped"] j in
  all_sites M everywhere side C (check_paid_above (fun _ _ => pass));;
  let bound := time_bound top C in
  let sure := [Lower (Finite 1)] in
  Ok match side with
     | Min => here Time (fun q i => [Upper (bound q i)])
     | Max => either (here Termination (fun q i => provided (negb (endless_at (plain C) (q, i))) sure))
                     (if_onward (from_here Termination (fun q i =>
                        provided (filled (pieces (unscaled C) q) (Z.max 1 (level (stride C) i)) None) sure)))
     end.

Lemma curve_finishes side keys j C more : valid M -> read_time_curve S side keys j = Ok C ->
  passes (all_sites M everywhere side C (check_paid_above more)) ->
  exists W, finishes G side (fun x => negb (endless_at (plain C) x)) (number_at (plain C)) W.
Proof.
  intros Hvalid (Hpaid & Hshape & Hends)%(read_time_curve_ok S _ _ _ _ Hvalid) Hsites.
  destruct (steps_are_paid M Hvalid Hpaid) as (w & beta & Hbeta & Hw & Hpays).
  exists (fun x => beta * number_at (plain C) x + w (fst x)). intros [q i] Hfinite%negb_true_iff.
  specialize (Hw q).
  cbn [fst].
  destruct (Z_le_dec i 0) as [Hended | Hi].
  { rewrite (proj1 (Hends (q, i) Hended)), ended_at_zero by exact Hended. repeat split; easy || lra. }
  apply Z.nle_gt in Hi.
  pose proof (all_sites_exhaustive M _ side C Hvalid Hshape _ Hsites (q, i) (live_above_zero M _ q i Hi)) as Hchecked.
  destruct (check_paid_above_passes G _ _ _ _ Hchecked Hfinite) as [Hsign Hcan].
  repeat split; [exact Hsign | nra |].
  intros _.
  apply (can_weaken G Hcan). intros m Hm%move_is_rule; [| exact Hi].
  intros (Hstays & Hstep & _). repeat split; auto.
  rewrite (proj1 (plain_price M Hvalid G (q, i) q m (proj1 Hpaid) Hm)) in Hstep.
  specialize (Hpays q m Hm).
  unfold E, ahead in *. rewrite mean_add, mean_scale. cbn [next counter_game fst snd] in *. nra.
Qed.
End TimeUpper.

Theorem time_upper_sound : sound_rule (@time_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as side _.
  take Haccepts as C HC.
  first_check Haccepts as Hsites.
  injection Haccepts as <-.
  destruct (curve_finishes S _ _ _ _ _ Hvalid HC Hsites) as [W Hfinishes].
  destruct (read_time_curve_ok S _ _ _ _ Hvalid HC) as (_ & Hshape & _).
  pose proof (counter_game_playable _ Hvalid everywhere) as Hplayable.
  destruct side; [apply either_sound |].
  - (* The inference [finite-time], for a swapped lemma. *)
    apply here_sound. intros q i _. apply provided_one.
    now apply (surely_ends _ Hplayable _ _ _ _ Hfinishes (q, i)).
  - (* The same, from a counter on. *)
    apply if_onward_sound, from_here_sound. intros q i k Hik. apply provided_one.
    intros Hfilled.
    apply (surely_ends _ Hplayable _ _ _ _ Hfinishes (q, k) eq_refl).
    rewrite (filled_finite C q _ _ k Hfilled); try easy.
    destruct (shape_facts _ _ Hshape) as (_ & _ & Hstride). apply (level_le _ _ Hstride).
    pose proof (proj1 (level_le _ _ Hstride k _) (Z.le_refl _)) as Hlevel. lia.
  - (* The rule's own bound. *)
    apply here_sound. intros q i _. repeat constructor. unfold time_bound.
    destruct (endless_at (plain C) (q, i)) eqn:Hfinite; [exact I |].
    apply (time_upper_rule _ Hplayable _ _ _ _ Hfinishes); [easy | now rewrite Hfinite | now apply (plain_enclosure S)].
Qed.
