(** * [termination-upper] (Theorem C4)

    Swapped, it is Max who keeps the run from ending, and so makes the time infinite. *)

Require Export ProbabilityCurves Onward Termination Costs.

Section TerminationUpper.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition termination_upper (j : json) : result (yield state) :=
  lemma_keys ("stride" :: "patches" :: "swapped" :: curve_keys) j;;
  let* side := side_of Min j in
  let* C := read_curve S side false (fun _ => ended_with 1) j in
  check_upper_curve M everywhere C side;;
  let enclose := enclosure C in
  let bound q i := [Upper (Finite (top (enclose (q, i))))] in
  Ok match side with
     | Min =>
         if has_guards M
         then either (here Termination bound) (if_onward (from_here Termination (fun q i =>
                match onward_bound M C q i with Some b => [Upper (Finite b)] | None => [] end)))
         else from_here Termination bound
     | Max =>
         let payable := costs_are_nonnegative M in
         here Time (fun q i => provided (payable && (top (enclose (q, i)) <? 1)) [Lower Infinity])
     end.
End TerminationUpper.

Theorem termination_upper_sound : sound_rule (@termination_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  skip Haccepts.
  take Haccepts as side _.
  take Haccepts as C _.
  first_check Haccepts as Hcheck.
  injection Haccepts as <-.
  set (M := model_of S) in *. pose proof (upper_curve_shape _ _ _ _ Hcheck) as Hshape.
  destruct (check_upper_curve_passes M _ C Hvalid side Hcheck) as (U & HU & Hbelow).
  assert (Htop : forall q i, (0 <= i)%Z -> U (q, i) <= top (enclosure C (q, i))).
  { intros q i Hi. eapply Qle_trans; [apply (proj1 (Hbelow (q, i) Hi)) | now apply (enclosure_encloses M)]. }
  destruct side; [| destruct (has_guards M) eqn:Hguards; [apply either_sound |]].
  - (* Swapped: a run that may never end has an infinite time. *)
    apply here_sound. intros q i Hi. apply provided_one. intros [Hcosts Hless%ltb_true]%andb_prop v.
    apply (may_never_end _ (counter_game_playable M Hvalid _) U); [now apply ruin_game_no_refunds | exact HU |].
    specialize (Htop q i Hi). lra.
  - apply here_sound. intros q i Hi. repeat constructor. apply (termination_at_most M Hvalid U); auto.
  - (* With guards, only the greatest number from i on bounds the later counters. *)
    apply if_onward_sound, from_here_sound. intros q i k Hik.
    destruct (onward_bound M C q i) as [b |] eqn:Hb; repeat constructor.
    apply (termination_at_most M Hvalid U _ _ _ HU).
    destruct (Hbelow (q, k)); [simpl; lia |]. destruct (onward_bound_correct M C Hshape q i k b Hb); [lia | lra | lra].
  - (* Without them, the value does not rise with the counter. *)
    apply from_here_sound. intros q i k Hik. repeat constructor.
    apply (at_most_higher_counter M Hvalid Hguards U q i); auto. now apply Htop.
Qed.
