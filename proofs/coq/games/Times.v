(** * General rules for time

    Costs are not negative here. A run that never ends costs infinitely much, so a bound from above
    must also bound the number of moves, and a chance that the run never ends is a bound from below. *)

Require Export Probabilities.

Section Times.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.
Notation history := (@history state X).

Definition costs : rewarded state X := {| arena := G; fee := price G; prize _ := 0 |}.
Definition no_refunds := forall x m, live G x = true -> In m (moves G x) -> 0 <= price G x m.

Lemma costs_well_formed : no_refunds -> well_formed costs.
Proof. now split. Qed.

Definition with_penalty (penalty : Q) : @payoff state X :=
  {| per_move _ := price G; at_end _ _ := 0; unfinished := penalty |}.

Lemma running_nonnegative smax smin : legal G smax -> legal G smin ->
  forall n h x, 0 <= expect G running smax smin n h x.
Proof.
  intros Hmax Hmin. induction n as [| n IH]; intros h x; simpl; destruct (live G x) eqn:Hlive; try lra.
  destruct (mover_legal G smax smin h x Hmax Hmin Hlive) as [Hproper Hmoves].
  apply mean_at_least; [exact Hproper |]. intros m [p Hm%Hmoves]. rewrite Qplus_0_l.
  apply mean_at_least; [eauto using move_proper | intros o _; apply IH].
Qed.

Lemma expect_with_penalty penalty smax smin n : forall h x, expect G (with_penalty penalty) smax smin n h x
  == expect G (spending G) smax smin n h x + penalty * expect G running smax smin n h x.
Proof.
  induction n as [| n IH]; intros h x; simpl; destruct (live G x); try lra.
  rewrite <- mean_scale, <- mean_add. apply mean_ext. intros m _.
  rewrite (mean_ext _ _ _ (fun o _ => IH _ (next G x o))), mean_add, mean_scale. ring.
Qed.

(** It is enough to secure v when a run that has not ended pays some penalty. Against a reply that ends the run almost
    surely, the mean penalty tends to 0. *)
Lemma penalty_rule penalty x v : value_at_least G (with_penalty penalty) x v -> time_at_least G x v.
Proof.
  intros Hv eps Heps. destruct (Hv ((1 # 2) * eps) ltac:(lra)) as (smax & Hmax & Hlate).
  exists smax. split; [exact Hmax |].
  intros smin Hmin Hends Hnever. apply Hnever.
  destruct (some_small _ (small_product (4 * penalty) eps Heps)) as (e & He & Hlittle).
  destruct (both Hlate (Hends e He)) as [n Hn]. destruct (Hn n (le_n n)) as [Hsecured Hrare].
  exists n. specialize (Hsecured smin Hmin). rewrite expect_with_penalty in Hsecured.
  pose proof (running_nonnegative smax smin Hmax Hmin n [] x) as Hsign.
  destruct (Qlt_le_dec penalty 0); nra.
Qed.

Lemma costs_sound x v : no_refunds -> secured costs x v -> time_at_least G x v.
Proof.
  intros Hcosts Hv. apply (penalty_rule 0).
  apply (secured_sound costs (costs_well_formed Hcosts) x v Hv).
Qed.

(** ** From above *)

Section Finishing.
(** On the set [inside], the side can pay for each move from U, and for its being a move from W. *)
Variables (side : player) (inside : X -> bool) (U W : X -> Q).

Definition pays x m := (forall o, possible (outcomes m) o -> inside (next G x o) = true)
  /\ price G x m + E G U x m <= U x /\ 1 + E G W x m <= W x.

Definition finishes := forall x, inside x = true ->
  0 <= U x /\ 0 <= W x /\ (live G x = true -> can G side x (pays x)).

Let good (_ : history) x m := surely (outcomes m) (fun o => inside (next G x o))
  && (price G x m + E G U x m <=? U x) && (1 + E G W x m <=? W x).

Lemma good_pays h x m : good h x m = true <-> pays x m.
Proof. unfold good, pays. rewrite !andb_true_iff, !leb_true, surely_true. tauto. Qed.

Hypothesis Hfinishes : finishes.

Lemma can_be_good h x : inside x = true -> live G x = true -> can G side x (fun m => good h x m = true).
Proof.
  intros Hx Hlive. apply (can_weaken G (proj2 (proj2 (Hfinishes x Hx)) Hlive)). intros m _.
  apply good_pays.
Qed.

(** The payment a + b if the run is still going, and a if not. *)
Definition if_running (a b : Q) : @payoff state X := {| per_move _ _ _ := 0; at_end _ _ := a; unfinished := a + b |}.

(** Markov's inequality: after n moves the run is still going with probability at most W / n. The side dislikes b.
    The promise is a + b * share, where the share is (W + the moves so far) / n. *)
Lemma rarely_running a b x eps : inside x = true -> 0 < eps -> prefers side 0 b ->
  late (fun n => forall other, legal G other ->
    prefers side (against G side (if_running a b) (keep_to G good) other n [] x) (a + b * eps)).
Proof.
  intros Hx Heps Hb.
  apply (weaken (late_large _ (both (large_above 1) (large_product (W x) eps Heps)))).
  intros n [Hn Hlong] other Hother.
  destruct (quotient 1 (of_nat n)) as [d Hd]; [lra |].
  assert (Hpositive : 0 < d) by nra.
  set (share (h : history) y := d * (W y + of_nat (length h))).
  assert (Hscale : forall s t, s <= t -> prefers side (a + b * s) (a + b * t)).
  { intros s t Hle. destruct side; simpl in *; nra. }
  enough (Hpromise : prefers side (against G side (if_running a b) (keep_to G good) other n [] x) (a + b * share [] x)).
  { assert (Hstart : share [] x <= eps) by (unfold share; change (of_nat (length [])) with 0; nra).
    apply Hscale in Hstart. destruct side; simpl in *; lra. }
  apply (guarantee G Hplayable side good _ (fun k h y => inside y = true /\ (k + length h = n)%nat)
    (fun _ h y => a + b * share h y)); auto; cbn [if_running per_move at_end unfinished].
  - (* The share is never negative. *)
    intros k h y [(_ & HW & _)%Hfinishes _] _. pose proof (of_nat_nonnegative (length h)) as Hmoves.
    assert (Hshare : 0 <= share h y) by (unfold share; nra).
    apply Hscale in Hshare. destruct side; simpl in *; lra.
  - (* After n moves it is at least 1. *)
    intros h y [(_ & HW & _)%Hfinishes Hlength] _.
    assert (Hshare : 1 <= share h y) by (unfold share; simpl in Hlength; rewrite Hlength; nra).
    apply Hscale in Hshare. destruct side; simpl in *; lra.
  - intros k h y [Hy _]. now apply can_be_good.
  - (* A good move does not raise it on average. *)
    intros k h y m [Hy Hlength] Hlive Hm (Hstays & _ & HW)%good_pays.
    split; [intros o Ho; split; [auto | simpl; lia] |].
    pose proof (move_proper G Hplayable Hlive Hm) as Hproper.
    assert (Hshare : E G (share ((y, m) :: h)) y m <= share h y).
    { unfold E, share in *. simpl length.
      rewrite mean_scale, mean_add, mean_const, of_nat_S by exact Hproper. nra. }
    apply Hscale in Hshare. unfold E in *.
    destruct side; cbn [prefers] in *; rewrite mean_add, mean_const, mean_scale by exact Hproper; lra.
Qed.

Theorem time_upper_rule x v : side = Min -> inside x = true -> U x <= v -> time_at_most G x v.
Proof.
  intros Hside Hx Hv. exists (keep_to G good). split; [now apply keep_to_legal |].
  split.
  - (* U pays for the costs. *)
    intros n smax Hsmax. apply Qle_trans with (U x); [| exact Hv].
    apply (guarantee G Hplayable Min good _ (fun _ _ y => inside y = true) (fun _ _ => U)); auto; simpl.
    + intros _ _ y Hy _. now apply Hfinishes.
    + intros _ y Hy _. now apply Hfinishes.
    + intros _ h y. rewrite <- Hside. apply can_be_good.
    + intros _ h y m _ _ _ Hpays%good_pays. now destruct Hpays as (Hstays & HU & _).
  - (* The run ends almost surely. *)
    intros eps Heps. pose proof (rarely_running 0 1 x eps Hx Heps) as Hrare.
    rewrite Hside in Hrare.
    specialize (Hrare ltac:(easy)). apply (weaken Hrare). intros n Hn smax Hsmax.
    specialize (Hn smax Hsmax).
    change (if_running 0 1) with (@running state X) in Hn. simpl in Hn. lra.
Qed.

Theorem surely_ends x : side = Max -> inside x = true -> at_least (probability G everywhere x) 1.
Proof.
  intros Hside Hx eps Heps. exists (keep_to G good). split; [now apply keep_to_legal |].
  pose proof (rarely_running 1 (-1) x eps Hx Heps) as Hrare. rewrite Hside in Hrare.
  specialize (Hrare ltac:(easy)). apply (weaken Hrare). intros n Hn smin Hsmin.
  specialize (Hn smin Hsmin).
  change (if_running 1 (-1)) with (@winning state X everywhere) in Hn. simpl in Hn. lra.
Qed.
End Finishing.

(** ** From below, by a bounded function *)

Theorem bounded_lower_rule (L : X -> Q) (penalty : Q) :
  (forall x, if live G x then L x <= penalty /\ can G Max x (fun m => L x <= price G x m + E G L x m) else L x <= 0) ->
  forall x v, v <= L x -> time_at_least G x v.
Proof.
  intros HL x v Hv. apply (penalty_rule penalty). intros eps Heps.
  set (good (_ : history) y m := L y <=? price G y m + E G L y m).
  exists (keep_to G good). split; [now apply keep_to_legal |]. apply always.
  intros n smin Hsmin.
  apply Qle_trans with (L x); [lra |].
  apply (guarantee G Hplayable Max good _ (fun _ _ _ => True) (fun _ _ => L)); auto; simpl.
  - intros _ _ y _ Hended. specialize (HL y). now rewrite Hended in HL.
  - intros _ y _ Hlive. specialize (HL y). now rewrite Hlive in HL.
  - intros _ h y _ Hlive. specialize (HL y). rewrite Hlive in HL.
    apply (can_weaken G (proj2 HL)). intros m _.
    apply leb_true.
  - intros _ h y m _ _ _ Hgood%leb_true. auto.
Qed.

(** If Max can hold the probability of an end to U, he secures K * (1 - U) for every K. *)
Definition stalling (U : X -> Q) (K : Q) (x : X) := K * (1 - capped U x).

Lemma stalling_bound U K x : no_refunds -> invariant G everywhere Max U -> 0 <= K ->
  0 <= stalling U K x <= K /\
  if live G x then can G Max x (fun m => stalling U K x <= price G x m + E G (stalling U K) x m)
    else stalling U K x <= 0.
Proof.
  intros Hcosts HU HK. pose proof (capped_range G _ _ _ x HU) as Hrange. unfold stalling.
  split; [nra |].
  destruct (live G x) eqn:Hlive.
  - apply (can_weaken G (capped_step G _ Hplayable _ _ _ HU Hlive)). intros m Hm Hstep.
    specialize (Hcosts x m Hlive Hm).
    unfold E in *. rewrite mean_scale, mean_sub, mean_const by apply (move_proper G Hplayable Hlive Hm). nra.
  - pose proof (capped_ended G _ _ _ _ HU Hlive) as Hone. simpl in Hone. nra.
Qed.

Theorem may_never_end U x v : no_refunds -> invariant G everywhere Max U -> U x < 1 -> time_at_least G x v.
Proof.
  intros Hcosts HU Hx.
  assert (Hchance : 0 < 1 - capped U x) by (unfold capped; cases_of_extremes; lra).
  destruct (some_large _ (large_product v _ Hchance)) as (K & HK & Hv).
  apply (bounded_lower_rule (stalling U K) K); [| unfold stalling; lra].
  intros y. destruct (stalling_bound U K y Hcosts HU) as [Hrange Hstep]; [lra |].
  now destruct (live G y).
Qed.
End Times.
