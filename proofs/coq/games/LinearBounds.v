(** * Lower bounds on time that grow at most linearly (in place of Lemma W2)

    Let c + E L >= L. Multiply L by a ramp that comes down to 0 so slowly that each move loses less
    than e. By Lemma W1 a small share of the costs pays for that. So every move gains, and the
    progress rule applies. *)

Require Export Costs Descents Ramps.

Notation timing M := (costs (ruin_game M)).

Section LinearBounds.
Context {state : Type} (M : model state).
Notation G := (ruin_game M).
Notation R := (timing M).

Definition plain_costs : bool := all_rules M (fun _ m => is_constant (cost m) && (0 <=? toll m)).

(** Costs are constant, and no run can keep to moves of cost 0. *)
Definition no_free_runs := plain_costs = true /\ exists rank, all_rules M (paid_or_ranked rank) = true.

Hypothesis Hvalid : valid M.

Lemma plain_price {X} (game : game state X) x q m : plain_costs = true -> In m (rules M q) ->
  price game x m == toll m /\ 0 <= toll m.
Proof.
  intros Hplain [Hconstant Hsign%leb_true]%(all_rules_true M Hvalid _ _ _ Hplain)%andb_prop.
  split; [now apply evaluate_constant | exact Hsign].
Qed.

Lemma plain_no_refunds : plain_costs = true -> no_refunds G.
Proof.
  intros Hplain [q i] m Hi%live_is_positive Hm%move_is_rule; [| exact Hi].
  now destruct (plain_price G (q, i) q m Hplain Hm) as [-> Hsign].
Qed.

Lemma timing_well_formed : plain_costs = true -> well_formed R.
Proof. intros Hplain. apply costs_well_formed; [now apply counter_game_playable | now apply plain_no_refunds]. Qed.

Lemma timing_sound x v : plain_costs = true -> secured R x v -> time_at_least G x v.
Proof. intros Hplain. apply costs_sound; [now apply counter_game_playable | now apply plain_no_refunds]. Qed.

(** If Min can bound the number of steps by W, then W times the greatest cost of a move bounds the time. *)
Lemma few_steps_finite_time (inside : state * Z -> bool) W x : plain_costs = true -> (forall y, 0 <= W y) ->
  (forall q i, (0 < i)%Z -> inside (q, i) = true -> can G Min (q, i) (fun m =>
     (forall o, possible (outcomes m) o -> inside (next G (q, i) o) = true) /\ 1 + E G W (q, i) m <= W (q, i))) ->
  inside x = true -> exists v, time_at_most G x v.
Proof.
  intros Hplain HW Hsteps Hx.
  destruct (some_large _ (for_rules M Hvalid _ (fun _ m _ => large_above (toll m)))) as (dearest & Hdearest & Htolls).
  exists (dearest * W x).
  apply (time_upper_rule _ (counter_game_playable M Hvalid _) Min inside (fun y => dearest * W y) W);
    [| easy | exact Hx | lra].
  intros [q i] Hinside. specialize (HW (q, i)). repeat split; [nra | exact HW |].
  intros Hi%live_is_positive. apply (can_weaken _ (Hsteps q i Hi Hinside)).
  intros m Hm%(move_is_rule _ _ _ _ _ Hi) [Hstays Hstep]. repeat split; [exact Hstays | | exact Hstep].
  rewrite (proj1 (plain_price _ _ q m Hplain Hm)).
  specialize (Htolls q m Hm). unfold E in *. rewrite mean_scale. nra.
Qed.

Hypothesis Hpaid : no_free_runs.
Let Hplain := proj1 Hpaid.
Let Hwf := timing_well_formed Hplain.

Lemma steps_are_paid : exists (w : state -> Q) (beta : Q), 1 <= beta /\ (forall q, 0 <= w q) /\
  forall q m, In m (rules M q) -> 1 + ahead w m <= w q + beta * toll m.
Proof.
  destruct (proj2 Hpaid) as [rank Hranked].
  destruct (costs_pay M Hvalid rank) as (w & beta & Hbeta & Hw & Hpays).
  exists w, beta. repeat split; auto. intros q m Hm.
  apply Hpays; [exact Hm | now apply (plain_price G (q, 0%Z) q) | now apply (all_rules_true M Hvalid)].
Qed.

(** Markov's inequality, under any strategies: the costs pay for n times the chance that the run lasts n moves. *)
Lemma running_is_paid (w : state -> Q) beta smax smin : legal G smax -> legal G smin -> (forall q, 0 <= w q) ->
  (forall q m, In m (rules M q) -> 1 + ahead w m <= w q + beta * toll m) ->
  forall n h x, expect G running smax smin n h x <= 1
    /\ of_nat n * expect G running smax smin n h x - beta * expect G (spending G) smax smin n h x <= w (fst x).
Proof.
  intros Hmax Hmin Hw Hpays.
  induction n as [| n IH]; intros h [q i]; specialize (Hw q); cbn [expect fst]; destruct (live G (q, i)) eqn:Hlive;
    cbn [running spending at_end unfinished per_move]; try (change (of_nat 0) with 0; lra).
  destruct (mover_legal G smax smin h (q, i) Hmax Hmin Hlive) as [Hproper Hmoves].
  assert (Hrules : forall m, In m (moves G (q, i)) -> In m (rules M q)).
  { intros m. now apply move_is_rule, (live_is_positive M q). }
  assert (Hone : forall m, In m (rules M q) -> E G (expect G running smax smin n (((q, i), m) :: h)) (q, i) m <= 1).
  { intros m Hm. apply mean_at_most; [now apply (rules_proper Hvalid q) | intros o _; apply IH]. }
  rewrite <- !mean_scale, <- mean_sub.
  split; apply (mean_at_most _ _ _ Hproper); intros m [p Hm%Hmoves%Hrules]; specialize (Hone m Hm); unfold E in Hone.
  - lra.
  - pose proof (mean_le _ _ _ (rules_proper Hvalid q m Hm) (fun o _ => proj2 (IH (((q, i), m) :: h) (next G (q, i) o))))
      as Hrest.
    rewrite mean_sub, !mean_scale in Hrest.
    rewrite of_nat_S, (proj1 (plain_price G (q, i) q m Hplain Hm)).
    specialize (Hpays q m Hm). unfold ahead in Hpays. cbn [next counter_game fst snd] in *. lra.
Qed.

(** If the cost is bounded, so is the mean number of steps, and the run ends almost surely. *)
Theorem bounded_cost_ends smin x v : legal G smin ->
  (forall n smax, legal G smax -> expect G (spending G) smax smin n [] x <= v) -> time_at_most G x v.
Proof.
  intros Hmin Hcost. exists smin. split; [exact Hmin |].
  split; [exact Hcost |]. intros eps Heps.
  destruct steps_are_paid as (w & beta & Hbeta & Hw & Hpays).
  apply (weaken (late_large _ (both (large_above 1) (large_product (beta * v + w (fst x)) eps Heps)))).
  intros n [Hn Hlong] smax Hmax.
  destruct (running_is_paid w beta smax smin Hmax Hmin Hw Hpays n [] x) as [_ Hmarkov].
  specialize (Hcost n smax Hmax).
  assert (Hscaled : of_nat n * expect G running smax smin n [] x <= of_nat n * eps) by nra. nra.
Qed.

Definition keeps_or_escapes (L : state * Z -> Q) x m :=
  L x <= after R L x m \/ exists o, possible (outcomes m) o /\ infinite R (next G x o).

Definition supported (L : state * Z -> Q) :=
  forall q i, (0 < i)%Z -> secured R (q, i) (L (q, i)) \/ can G Max (q, i) (keeps_or_escapes L (q, i)).

(** L grows at most linearly, and the ramp's slope at i is a small multiple of 1 / i. So a move loses little to it. *)
Lemma ramp_loses_little (theta : Z -> Q) L b loss q i m : 0 <= b -> 0 < loss -> In m (rules M q) ->
  (forall r j, 0 <= L (r, j) <= b * inject_Z (Z.max 0 j)) ->
  (forall o, possible (outcomes m) o -> let j := Z.max 0 (i + fst o) in (theta i - theta j) * inject_Z j <= loss) ->
  theta i * E G L (q, i) m - loss * b <= E G (fun y => theta (snd y) * L y) (q, i) m.
Proof.
  intros Hb Hloss Hproper%(rules_proper Hvalid) HL Hslope.
  unfold E. rewrite <- (mean_const _ (loss * b) Hproper), <- mean_scale, <- mean_sub.
  apply mean_le; [exact Hproper |]. intros [k r] Hdrop%Hslope.
  cbn [next counter_game fst snd] in *.
  pose proof (HL r (Z.max 0 (i + k))) as Hthere. rewrite (Z.max_r 0 (Z.max _ _)) in Hthere by lia.
  set (j := Z.max 0 (i + k)) in *. clear - Hdrop Hthere Hb Hloss.
  destruct (Qlt_le_dec (theta i) (theta j)) as [Hrises | Hfalls]; [nra |].
  assert (Hlinear : (theta i - theta j) * L (r, j) <= (theta i - theta j) * (b * inject_Z j)) by nra. nra.
Qed.

(** The progress rule, for f = theta * L - e * w. Every move gains e from w and the costs, and loses e / 2. *)
Lemma nonnegative_linear_rule L b : 0 <= b -> (forall q i, 0 <= L (q, i) <= b * inject_Z (Z.max 0 i)) ->
  supported L -> forall x, secured R x (L x).
Proof.
  intros Hb HL Hsupported [q0 i0]. destruct steps_are_paid as (w & beta & Hbeta & Hw & Hpays).
  destruct (largest_change M Hvalid) as (K & _ & HK).
  apply (secured_limit R _ _ (2 * beta * L (q0, i0) + w q0)).
  apply (weaken (both (small_below 1 eq_refl) (small_product beta 1 eq_refl))).
  intros e [[He _] Hshare].
  destruct (some_small _ (small_product (2 * b) e He)) as (loss & Hloss & Hlittle).
  assert (Hmargin : 0 < e * beta) by nra.
  destruct (ramp K i0 (e * beta) loss) as (theta & Htheta & Hstart & Hfar & Hslope); [lra | exact Hloss |].
  set (f x := theta (snd x) * L x - e * w (fst x)).
  assert (Hless : forall q i, f (q, i) <= theta i * L (q, i) /\ theta i * L (q, i) <= L (q, i)).
  { intros q i. unfold f. simpl. specialize (Hw q). specialize (HL q i).
    specialize (Htheta i). nra. }
  apply (@secured_le _ _ R _ (f (q0, i0))); [| unfold f; simpl; specialize (HL q0 i0); nra].
  apply (progress_on_counters M Hvalid R f (fun _ => 0%Z) Hwf); [apply live_nonnegative | | |].
  - (* Far out the ramp is 0. *)
    intros eps Heps. apply (weaken Hfar). intros i Hzero q.
    apply (secured_zero R Hwf).
    destruct (Hless q i) as [Hf _]. rewrite Hzero in Hf. lra.
  - (* At the end L is 0. *)
    intros [q i]. cbn [arena costs prize]. rewrite live_everywhere. simpl.
    intros Hi.
    specialize (HL q i). rewrite Z.max_l in HL by lia. change (inject_Z 0) with 0 in HL.
    specialize (Hless q i). lra.
  - intros [q i] Hi%live_is_positive. destruct (Hsupported q i Hi) as [Hknown | Hcan].
    { left. apply (secured_le R Hknown). specialize (Hless q i). lra. }
    right. apply (can_weaken G Hcan). intros m Hm%(move_is_rule _ _ _ _ _ Hi).
    intros [Hkeeps | (o & Ho & Hinfinite)]; [apply gains | now apply escapes with o].
    assert (Hramp : theta i * E G L (q, i) m - loss * b <= E G (fun y => theta (snd y) * L y) (q, i) m).
    { apply ramp_loses_little; try assumption. intros o Ho%(HK q m Hm) j.
      specialize (Hslope i (j - i)%Z ltac:(lia)). now rewrite Zplus_minus in Hslope. }
    assert (Hmean : E G f (q, i) m == E G (fun y => theta (snd y) * L y) (q, i) m - e * ahead w m).
    { unfold E, f, ahead. now rewrite mean_sub, mean_scale. }
    destruct (plain_price G (q, i) q m Hplain Hm) as [Hprice Htoll].
    unfold after in *. cbn [fee arena costs] in *. rewrite Hprice in *.
    unfold f at 1. cbn [fst snd].
    apply (scale_le _ _ _ (proj1 (Htheta i))) in Hkeeps.
    pose proof (scale_le _ _ _ Htoll (proj2 (Htheta i))) as Hcosts_left.
    pose proof (scale_le e _ _ (Qlt_le_weak _ _ He) (Hpays q m Hm)) as Hstep_paid. lra.
Qed.

(** The same without a sign, by way of max(0, L). *)
Theorem linear_rule L b : (forall q i, L (q, i) <= b * inject_Z (Z.max 0 i)) -> supported L ->
  forall x, secured R x (L x).
Proof.
  intros HL Hsupported x. apply (@secured_le _ _ R _ (Qmax 0 (L x))); [| apply Q.le_max_r].
  apply (nonnegative_linear_rule (fun y => Qmax 0 (L y)) (Qmax 0 b)); [apply Q.le_max_l | |].
  - intros q i. specialize (HL q i).
    pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)) as Hcounter. cases_of_extremes; nra.
  - intros q i Hi. destruct (Qlt_le_dec 0 (L (q, i))) as [Hpositive | Hzero].
    2: { left. apply (secured_zero R Hwf). cases_of_extremes; lra. }
    destruct (Hsupported q i Hi) as [Hknown | Hcan].
    + left. apply (secured_le R Hknown). cases_of_extremes; lra.
    + right. apply (can_weaken G Hcan). intros m Hm%(move_is_rule _ _ _ _ _ Hi).
      intros [Hkeeps | Hescapes]; [left | now right].
      rewrite Q.max_r by lra. apply (Qle_trans _ _ _ Hkeeps), Qplus_le_r.
      apply mean_le; [now apply (rules_proper Hvalid q) |]. intros o _. apply Q.le_max_r.
Qed.

(** If L needs no costs to support it, then so does every multiple, and the time is infinite where L > 0. *)
Theorem free_linear_rule L b : (forall q i, L (q, i) <= b * inject_Z (Z.max 0 i)) ->
  (forall q i, (0 < i)%Z -> L (q, i) <= 0 \/ infinite R (q, i)
    \/ can G Max (q, i) (fun m => L (q, i) <= E G L (q, i) m)) ->
  forall x, 0 < L x -> infinite R x.
Proof.
  intros HL Hfree x Hx v. destruct (some_large _ (large_product v _ Hx)) as (A & HA & Hv).
  apply (@secured_le _ _ R _ (A * L x)); [| lra]. apply (linear_rule (fun y => A * L y) (A * b)).
  - intros q i. specialize (HL q i). nra.
  - intros q i Hi. destruct (Hfree q i Hi) as [Hzero | [Hinfinite | Hcan]].
    + left. apply (secured_zero R Hwf). nra.
    + now left.
    + right. apply (can_weaken G Hcan). intros m Hm Hkeeps. left.
      pose proof (fee_nonnegative Hwf (q, i) m (live_above_zero M _ q i Hi) Hm) as Hfee.
      unfold after, E in *. rewrite mean_scale. cbn [arena costs] in *. nra.
Qed.
End LinearBounds.
