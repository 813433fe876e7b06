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

Lemma slow_far_out l : no_free_runs M -> limit_conditions S Min (does_not_rise l) l -> oriented Max (-1) l = true ->
  high (fun i => forall q, nu l q < 1 -> infinite (timing M) (q, i)).
Proof.
  intros Hpaid Hl [Hside Hdirection]%oriented_true. set (mu q := 1 - nu l q). set (z := potential l).
  assert (Hmu : forall q, 0 <= mu q <= 1) by (intros q; destruct (Hl q); unfold mu; lra).
  set (loss q (m : move state) :=
    - (mu q * z q) - mean (outcomes m) (fun o => mu (snd o) * (inject_Z (fst o) - z (snd o)))).
  destruct (spread_pays M Hvalid mu loss) as (A & HA & Hpays).
  set (offset q := A * (mu q * mu q) - mu q * z q). destruct (bounded_on_states M Hvalid offset) as (c & Hc1 & Hc).
  set (W x := mu (fst x) * inject_Z (snd x) + offset (fst x) - c).
  assert (Hinfinite : forall x, 0 < W x -> infinite (timing M) x).
  { apply (free_linear_rule M Hvalid Hpaid W 1).
    - intros q i. pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)).
      pose proof (inject_le i (Z.max 0 i) ltac:(lia)).
      specialize (Hc q). specialize (Hmu q). unfold W. simpl. nra.
    - intros q i Hi. destruct (Hl q) as [_ [Hone | Hmoves]].
      { left. specialize (Hc q). unfold W, mu. simpl. rewrite Hone. lra. }
      right. right. rewrite Hside in Hmoves. apply (ensures_can Hvalid _ _ _ Hmoves Hi). intros m Hm [Hmean Hlevel].
      pose proof (rules_proper Hvalid q m Hm) as Hproper.
      assert (Hrises : mu q <= ahead mu m).
      { simpl in Hmean. unfold ahead, mu in *. rewrite mean_sub, mean_const by exact Hproper. lra. }
      assert (Hloss : loss q m <= A * spread mu q m).
      { destruct (is_level mu q m) eqn:Hcase; [| apply Qlt_le_weak, Hpays; auto; apply Hmu].
        assert (Hdrift : does_not_rise l q m).
        { apply Hlevel, surely_true. intros o Ho%(level_outcome Hcase). apply eqb_true. unfold mu in Ho. lra. }
        rewrite (spread_level _ _ _ Hproper Hcase). unfold loss, does_not_rise, drift in *. fold z in Hdrift.
        rewrite (mean_ext _ _ (fun o => - (mu q * z q) - mu q * rise (direction l) z q o)).
        - rewrite mean_sub, mean_scale, mean_const by exact Hproper. specialize (Hmu q). nra.
        - intros o Ho. unfold rise. rewrite (level_outcome Hcase Ho), Hdirection. ring. }
      apply Qle_trans with (mean (outcomes m) (fun o =>
        inject_Z i * mu (snd o) + mu (snd o) * (inject_Z (fst o) - z (snd o)) + A * (mu (snd o) * mu (snd o)) - c)).
      + rewrite mean_sub, !mean_add, mean_const, (mean_scale _ A), (mean_scale _ (inject_Z i)) by exact Hproper.
        pose proof (scale_le _ _ _ (inject_nonnegative i ltac:(lia)) Hrises).
        unfold W, offset, loss, spread, ahead in *. simpl. lra.
      + apply mean_le; [exact Hproper |]. intros o _. unfold W, offset. simpl.
        pose proof (scale_le _ _ _ (proj1 (Hmu (snd o))) (inject_le (i + fst o) (Z.max 0 (i + fst o)) ltac:(lia)))
          as Hclamp.
        rewrite inject_Z_plus in Hclamp. lra. }
  apply (for_states M Hvalid). intros q.
  apply (weaken (if_positive (mu q) _ (fun H => high_large _ (large_product (c - offset q) _ H)))).
  intros i Hlarge Hless.
  apply Hinfinite. specialize (Hlarge ltac:(unfold mu; lra)). unfold W. simpl. lra.
Qed.

Theorem verify_time_endless_ok j w : verify_time_endless j = Ok w ->
  plain_costs M = true /\ forall x, under w x = false -> infinite (timing M) x.
Proof.
  intros H. take H as w' _. first_check H as Hpaid. take H as l Hl. first_check H as Hclimb. injection H as ->.
  apply field_ok in Hl as [v (Horiented & lemma & Hl%(verify_liminf_pos_upper_ok S Hvalid))%cited_limit_ok].
  apply (check_cost_ranks_passes S j Hvalid) in Hpaid. split; [apply Hpaid |].
  destruct (slow_far_out l Hpaid Hl Horiented) as [height Hfar].
  destruct (climbing S w Hvalid Max _ height Hclimb) as (luck & Hluck & Hkeeps).
  intros x Hover. apply (free_linear_rule M Hvalid Hpaid luck 1);
    [| | specialize (Hluck x); now rewrite Hover in Hluck].
  - intros q i. specialize (Hluck (q, i)). pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)).
    destruct (under w (q, i)) eqn:Hcase; [lra |]. apply over_threshold in Hcase as (a & _ & Hi).
    pose proof (inject_le 1 (Z.max 0 i) ltac:(lia)). change (inject_Z 1) with 1 in *. lra.
  - intros q i _. specialize (Hluck (q, i)). destruct (under w (q, i)) eqn:Hcase; [left; lra | right].
    destruct (Z_lt_dec i height); [auto | left]. apply over_threshold in Hcase as (a & Ha & _).
    apply Hfar; [lia | apply (climb_limit S w Hvalid _ _ q a Hclimb Ha)].
Qed.
End TimeEndless.

Theorem time_endless_sound : sound_rule (@time_endless).
Proof.
  intros state S j y Hvalid H. take H as w Hw. injection H as <-.
  destruct (verify_time_endless_ok S Hvalid j w Hw) as [Hplain Hinfinite].
  apply yield_over_sound. intros q i Hover v. now apply timing_sound, Hinfinite.
Qed.
