(** * [time-endless] (Lemma T8 and Theorem T9)

    With mu = 1 - nu, Max can keep mu * (counter - z) + A * mu^2 from falling, at no cost. So the time
    is infinite at high counters wherever nu < 1. Below them he can keep his luck from falling. *)

Require Export Thresholds LiminfPos TimeFields.

Section TimeEndless.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition verify_time_endless : reader (thresholds state) := fun j =>
  let* w := read_thresholds S Max ["limit"; "ranks"; "cost_ranks"] j in
  check_cost_ranks S j;;
  let* l := field j "limit" (cited_limit S "liminf-pos-upper" "limsup-neg" Max (-1) (verify_liminf_pos_upper S)) in
  check_climb S w Max (nu l);;
  Ok w.

Definition time_endless (j : json) : result (yield state) :=
  let* w := verify_time_endless j in Ok (yield_over w Time (Lower Infinity)).

Hypothesis Hvalid : valid M.

(** There is an offset such that no allowed move lowers mu * counter + offset. On a level move that is [drift]. On any
    other, A * mu^2 makes up for what the potential loses. *)
Lemma linear_offset l : limit_conditions S Min (does_not_rise l) l -> direction l == -1 ->
  let mu q := 1 - nu l q in exists offset : state -> Q,
  forall q m, In m (rules M q) -> mu q <= ahead mu m -> (is_level (nu l) q m = true -> does_not_rise l q m) ->
    offset q <= mean (outcomes m) (fun o => mu (snd o) * inject_Z (fst o) + offset (snd o)).
Proof.
  intros Hl Hdirection mu. set (z := potential l).
  set (loss q (m : move state) :=
    - (mu q * z q) - mean (outcomes m) (fun o => mu (snd o) * (inject_Z (fst o) - z (snd o)))).
  destruct (spread_pays M Hvalid mu loss) as (A & HA & Hpays).
  exists (fun q => A * (mu q * mu q) - mu q * z q). intros q m Hm Hrises Hlevel.
  pose proof (rules_proper Hvalid q m Hm) as Hproper.
  assert (Hmu : 0 <= mu q) by (destruct (Hl q) as [Hrange _]; unfold mu; lra).
  assert (Hloss : loss q m <= A * spread mu q m).
  { destruct (is_level mu q m) eqn:Hcase; [| now apply Qlt_le_weak, Hpays].
    assert (Hdrift : does_not_rise l q m).
    { apply Hlevel, surely_true. intros o Ho%(level_outcome Hcase). apply eqb_true.
      unfold mu in Ho. lra. }
    rewrite (spread_level _ _ _ Hproper Hcase). unfold loss, does_not_rise, drift in *.
    fold z in Hdrift.
    rewrite (mean_ext _ _ (fun o => - (mu q * z q) - mu q * rise (direction l) z q o)).
    - rewrite mean_sub, mean_scale, mean_const by exact Hproper. nra.
    - intros o Ho. unfold rise. rewrite (level_outcome Hcase Ho), Hdirection. ring. }
  rewrite (mean_ext _ _ (fun o => mu (snd o) * (inject_Z (fst o) - z (snd o)) + A * (mu (snd o) * mu (snd o))))
    by (intros o _; ring).
  rewrite mean_add, (mean_scale _ A). unfold loss, spread, ahead in Hloss. lra.
Qed.

(** Lemma T8. Less a constant, that function is at most 0 at the end. So the time is infinite where it is positive. *)
Lemma slow_far_out l : no_free_runs M -> limit_conditions S Min (does_not_rise l) l -> oriented Max (-1) l = true ->
  high (fun i => forall q, nu l q < 1 -> infinite (timing M) (q, i)).
Proof.
  intros Hpaid Hl [Hside Hdirection]%oriented_true.
  destruct (linear_offset l Hl Hdirection) as [offset Hoffset]. set (mu q := 1 - nu l q) in *.
  assert (Hmu : forall q, 0 <= mu q <= 1) by (intros q; destruct (Hl q) as [Hrange _]; unfold mu; lra).
  destruct (bounded_on_states M Hvalid offset) as (c & _ & Hc).
  set (W x := mu (fst x) * inject_Z (snd x) + offset (fst x) - c).
  enough (Hinfinite : forall x, 0 < W x -> infinite (timing M) x).
  { apply (for_states M Hvalid). intros q.
    apply (weaken (if_positive (mu q) _ (fun Hpositive => high_large _ (large_product (c - offset q) _ Hpositive)))).
    intros i Hlarge Hless. specialize (Hlarge ltac:(unfold mu; lra)). apply Hinfinite.
    unfold W. simpl. lra. }
  apply (free_linear_rule M Hvalid Hpaid W 1).
  - intros q i. pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)) as Hsign.
    pose proof (inject_le i (Z.max 0 i) ltac:(lia)) as Hclamp.
    specialize (Hc q). specialize (Hmu q). unfold W. simpl. nra.
  - intros q i Hi. destruct (Hl q) as [_ [Hone | Hmoves]].
    { left. specialize (Hc q). unfold W, mu. simpl. rewrite Hone. lra. }
    right. right. rewrite Hside in Hmoves.
    apply (ensures_can Hvalid _ _ _ Hmoves Hi). intros m Hm [Hmean Hlevel].
    pose proof (rules_proper Hvalid q m Hm) as Hproper.
    assert (Hrises : mu q <= ahead mu m).
    { simpl in Hmean. unfold ahead, mu in *. rewrite mean_sub, mean_const by exact Hproper. lra. }
    specialize (Hoffset q m Hm Hrises Hlevel).
    apply Qle_trans with (mean (outcomes m)
      (fun o => inject_Z i * mu (snd o) + (mu (snd o) * inject_Z (fst o) + offset (snd o)) - c)).
    + rewrite mean_sub, mean_add, mean_const, mean_scale by exact Hproper.
      apply (scale_le (inject_Z i)) in Hrises; [| apply inject_nonnegative; lia].
      unfold W, ahead, mu in *. simpl. lra.
    + (* To stop the counter at 0 only raises W. *)
      apply mean_le; [exact Hproper |]. intros o _. unfold W. simpl.
      pose proof (inject_le (i + fst o) (Z.max 0 (i + fst o)) ltac:(lia)) as Hclamp.
      apply (scale_le _ _ _ (proj1 (Hmu (snd o)))) in Hclamp. rewrite inject_Z_plus in Hclamp. lra.
Qed.

Theorem verify_time_endless_ok j w : verify_time_endless j = Ok w ->
  plain_costs M = true /\ forall x, under w x = false -> infinite (timing M) x.
Proof.
  intros Haccepts.
  take Haccepts as w' _.
  first_check Haccepts as Hpaid.
  take Haccepts as l Hl.
  first_check Haccepts as Hclimb.
  injection Haccepts as ->.
  apply field_ok in Hl as [v (Horiented & lemma & Hl%(verify_liminf_pos_upper_ok S Hvalid))%cited_limit_ok].
  apply (check_cost_ranks_passes S j Hvalid) in Hpaid. split; [apply Hpaid |].
  destruct (slow_far_out l Hpaid Hl Horiented) as [height Hfar].
  destruct (climbing S w Hvalid Max _ height Hclimb) as (luck & Hluck & Hkeeps).
  intros x Hover. apply (free_linear_rule M Hvalid Hpaid luck 1).
  - (* The luck is at most the counter. *)
    intros q i. specialize (Hluck (q, i)).
    pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)) as Hsign.
    destruct (under w (q, i)) eqn:Hcase; [lra |]. apply over_threshold in Hcase as (a & _ & Hi).
    assert (Hone : 1 <= inject_Z (Z.max 0 i)) by (apply (inject_le 1); lia). lra.
  - (* Max keeps it below the height, and from there on the time is infinite. *)
    intros q i _. specialize (Hluck (q, i)).
    destruct (under w (q, i)) eqn:Hcase; [left; lra | right].
    destruct (Z_lt_dec i height) as [Hlow | Hhigh]; [auto | left].
    apply over_threshold in Hcase as (a & Ha & _).
    apply Hfar; [lia | apply (climb_limit S w Hvalid _ _ q a Hclimb Ha)].
  - specialize (Hluck x). now rewrite Hover in Hluck.
Qed.
End TimeEndless.

Theorem time_endless_sound : sound_rule (@time_endless).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w Hw.
  injection Haccepts as <-.
  destruct (verify_time_endless_ok S Hvalid j w Hw) as [Hplain Hinfinite].
  apply yield_over_sound. intros q i Hover v. now apply timing_sound, Hinfinite.
Qed.
