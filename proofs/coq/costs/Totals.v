(** * From a crude bound on the total cost to the exact one (Lemma H10 and Theorem H11)

    Fix two strategies under which the run ends and has a finite cost. If a multiple of the cost is
    nearly f from everywhere, then the mean of f at a late horizon is at most that multiple of the cost
    that is still to come, which tends to 0. *)

Require Export Plays.

Section Totals.
Context {state X : Type} (G : game state X).
Notation history := (@history state X).

(** On the counted moves, a multiple of the cost supports a bounded Psi that is nearly f below the height. *)
Record stand_in (counted : X -> move state -> Prop) (f : X -> Q) (times A : Q) (height : Z) (Psi : X -> Q) : Prop := {
  stand_in_sign : forall x, 0 <= Psi x;
  stand_in_bounded : exists B, forall x, Psi x <= B;
  stand_in_ended : forall x, live G x = false -> Psi x <= 0;
  stand_in_close : forall x, (counter G x < height)%Z -> f x <= Psi x + A;
  stand_in_step : forall x m, live G x = true -> In m (moves G x) -> counted x m ->
    Psi x <= times * price G x m + E G Psi x m }.

Definition crude (counted : X -> move state -> Prop) (f : X -> Q) :=
  exists times A, 0 <= times /\ 0 <= A /\ forall height, exists Psi, stand_in counted f times A height Psi.

Lemma crude_positive_part counted f : crude counted f -> crude counted (fun x => Qmax 0 (f x)).
Proof.
  intros (times & A & Htimes & HA & Hstand_ins). exists times, A. split; [exact Htimes | split; [exact HA |]].
  intros height. destruct (Hstand_ins height) as [Psi [Hsign Hbounded Hended Hclose Hstep]]. exists Psi.
  split; try assumption. intros x Hx%Hclose. specialize (Hsign x). apply Q.max_lub; lra.
Qed.

Variables (P : play G) (h0 : history) (x0 : X) (most : Q).
Notation expected f n := (ahead P (fun _ => f) n h0 x0).
Let cost n := ahead P (fun h _ => paid (spending G) h) n h0 x0.
Let going n := expected (fun x => indicator (live G x)) n.
Hypothesis Hends : forall eps, 0 < eps -> late (fun n => going n <= eps).
Hypothesis Hcost : forall n, cost n <= most.

(** The run starts inside, stays there, and plays only counted moves. *)
Record keeps (inside : history -> X -> Prop) (counted : X -> move state -> Prop) : Prop := {
  starts_inside : inside h0 x0;
  stays_inside : closed P inside;
  plays_counted : each_played P inside (fun _ => counted) }.

(** If a multiple of the cost pays for the falls of f, their sum rises on average. *)
Lemma supported_rises inside counted times f n k : keeps inside counted -> (n <= k)%nat ->
  (forall x m, live G x = true -> In m (moves G x) -> counted x m -> f x <= times * price G x m + E G f x m) ->
  times * cost n + expected f n <= times * cost k + expected f k.
Proof.
  intros [Hstart Hclosed Hcounted] Hn Hstep. unfold cost. rewrite <- !ahead_scale, <- !ahead_add.
  apply (ahead_rises P inside); try assumption. intros h x m [Hinside _] Hlive Hplayed.
  specialize (Hstep x m Hlive (played_move P h x m Hlive Hplayed) (Hcounted h x m Hinside Hlive Hplayed)).
  unfold E in *. rewrite mean_add, mean_const by now apply (played_proper P h x). cbn [paid per_move spending]. lra.
Qed.

Lemma hardly_going B d : 0 <= B -> 0 < d -> late (fun n => B * going n <= d).
Proof.
  intros HB Hd. destruct (some_small _ (small_product B d Hd)) as (e & He & Hlittle).
  apply (weaken (Hends e He)). intros n Hrare. nra.
Qed.

Section OneFunction.
Variables (inside : history -> X -> Prop) (counted : X -> move state -> Prop) (f : X -> Q).
Hypothesis Hkeeps : keeps inside counted.
Hypothesis Hover : forall x, live G x = false -> f x <= 0.

(** Add up the slack of a stand-in, from move n until the run has nearly ended. *)
Lemma left_is_still_to_come times A n d : 0 < d ->
  (forall height, exists Psi, stand_in counted f times A height Psi) ->
  exists k, (n <= k)%nat /\ expected f n <= A * going n + times * (cost k - cost n) + d.
Proof.
  intros Hd Hstand_ins.
  destruct (some_high _ (ahead_local P _ n (fun _ x => high_above (counter G x + 1)) h0 x0)) as (height & _ & Hlocal).
  destruct (Hstand_ins height) as [Psi [Hsign [B Hbounded] Hended Hclose Hstep]].
  destruct (hardly_going B d) as [k Hrare]; [apply (Qle_trans _ _ _ (Hsign x0)), Hbounded | exact Hd |].
  exists (n + k)%nat. split; [lia |]. specialize (Hrare (n + k)%nat ltac:(lia)).
  assert (Hat_n : expected f n <= A * going n + expected Psi n).
  { unfold going. rewrite <- ahead_scale, <- ahead_add. apply Hlocal. intros _ x Hlow.
    specialize (Hclose x ltac:(lia)). specialize (Hsign x).
    destruct (live G x) eqn:Hlive; [| apply Hover in Hlive]; simpl; lra. }
  assert (Hat_last : expected Psi (n + k) <= B * going (n + k)).
  { unfold going. rewrite <- ahead_scale. apply ahead_le. intros _ x. specialize (Hbounded x).
    destruct (live G x) eqn:Hlive; [| apply Hended in Hlive]; simpl; lra. }
  pose proof (supported_rises inside counted times Psi n (n + k) Hkeeps ltac:(lia) Hstep) as Hbetween. lra.
Qed.

(** Lemma H10. Otherwise the cost would rise by a fixed amount again and again. *)
Lemma nothing_is_left amount : crude counted f -> 0 < amount -> ~ late (fun n => amount <= expected f n).
Proof.
  intros (times & A & Htimes & HA & Hstand_ins) Hamount Hleft.
  destruct (quotient amount 3 eq_refl) as [d Hthird]. assert (Hd : 0 < d) by lra.
  destruct (both Hleft (hardly_going A d HA Hd)) as [n0 Hfrom_n0].
  assert (Hagain : forall j, exists n, (n0 <= n)%nat /\ times * cost n0 + of_nat j * d <= times * cost n).
  { induction j as [| j (n & Hn & IH)].
    - exists n0. change (of_nat 0) with 0. split; [lia | lra].
    - destruct (left_is_still_to_come times A n d Hd Hstand_ins) as (k & Hk & Hto_come).
      destruct (Hfrom_n0 n Hn) as [Hmuch Hrare]. exists k. rewrite of_nat_S. split; [lia | lra]. }
  destruct (archimedes (times * most - times * cost n0 + 1) d Hd) as [j Hmany].
  destruct (Hagain j) as (n & _ & Hrisen). pose proof (scale_le times _ _ Htimes (Hcost n)) as Hbounded. lra.
Qed.
End OneFunction.

(** ** The run does not come to where the bound is infinite *)

Variables (allowed : X -> move state -> Prop) (finite : X -> bool) (L growth : X -> Q).
Variable obeying : history -> X -> Prop.
Hypothesis Hobeys : keeps obeying allowed.
Hypothesis Hended : forall x, live G x = false -> L x <= 0 /\ growth x <= 0.
Hypothesis Hinfinite : forall x, finite x = false -> 0 < growth x.
Hypothesis Hgrowth : forall x m, live G x = true -> In m (moves G x) -> allowed x m -> growth x <= E G growth x m.
Hypothesis Hgrowth_is_crude : crude allowed growth.

Definition finite_step x m :=
  allowed x m /\ finite x = true /\ forall o, possible (outcomes m) o -> finite (next G x o) = true.

Let excess x := Qmax 0 (growth x).

(** From here the run never comes to where the growth is positive. *)
Let safe h x := forall n, ahead P (fun _ => excess) n h x <= 0.

Lemma excess_rises x m : live G x = true -> In m (moves G x) -> allowed x m -> excess x
  <= 0 * price G x m + E G excess x m.
Proof.
  intros Hlive Hmove Hyes. rewrite Qmult_0_l, Qplus_0_l.
  pose proof (move_proper G (game_playable G P) Hlive Hmove) as Hproper. apply Q.max_lub.
  - apply mean_at_least; [exact Hproper | intros; apply Q.le_max_l].
  - apply (Qle_trans _ _ _ (Hgrowth x m Hlive Hmove Hyes)), mean_le; [exact Hproper | intros; apply Q.le_max_r].
Qed.

Lemma starts_safe : safe h0 x0.
Proof.
  intros n. apply Qnot_lt_le. intros Hpositive.
  apply (nothing_is_left _ _ excess Hobeys) with (2 := crude_positive_part _ _ Hgrowth_is_crude) (3 := Hpositive).
  - intros x [_ Hx]%Hended. now apply Q.max_lub.
  - exists n. intros k Hk. pose proof (supported_rises _ _ 0 excess n k Hobeys Hk excess_rises) as Hrises. lra.
Qed.

Lemma safe_is_finite h x : safe h x -> finite x = true.
Proof.
  intros Hsafe. apply not_false_is_true. intros Hpositive%Hinfinite. specialize (Hsafe O).
  apply Q.max_lub_iff in Hsafe. lra.
Qed.

(** A mean of numbers that are not negative is 0 only if each of them is. *)
Lemma stays_safe : closed P safe.
Proof.
  intros h x m o Hsafe Hlive Hplayed Ho n. apply Qnot_lt_le. intros Hpositive.
  pose proof (fun m => played_proper P h x m Hlive) as Hproper.
  pose proof (fun h y => ahead_nonnegative P (fun _ => excess) n h y (fun _ _ => Q.le_max_l _ _)) as Hsign.
  specialize (Hsafe (S n)). cbn [ahead] in Hsafe. rewrite Hlive in Hsafe. apply (Qle_not_lt _ _ Hsafe).
  rewrite <- (mean_zero (lottery_at P h x)) at 1. apply mean_lt with m; [now apply plays_proper | | exact Hplayed |].
  - intros m' Hplayed'. apply mean_at_least; auto.
  - rewrite <- (mean_zero (outcomes m)) at 1. apply mean_lt with o; auto.
Qed.

Lemma plays_finite_steps : keeps (fun h x => obeying h x /\ safe h x) finite_step.
Proof.
  destruct Hobeys as [Hstart Hclosed Hallowed]. split; [exact (conj Hstart starts_safe) | |].
  - intros h x m o [Hobeying Hsafe] Hlive Hplayed Ho. split; [now apply Hclosed | now apply stays_safe].
  - intros h x m [Hobeying Hsafe] Hlive Hplayed. repeat split.
    + now apply (Hallowed h).
    + now apply (safe_is_finite h).
    + intros o Ho. now apply (safe_is_finite ((x, m) :: h)), stays_safe.
Qed.

Hypothesis Hstep : forall x m, live G x = true -> In m (moves G x) -> finite_step x m -> L x <= price G x m + E G L x m.
Hypothesis Hbound_is_crude : crude finite_step L.

Theorem total_at_least : finite x0 = true /\ paid (spending G) h0 + L x0 <= most.
Proof.
  split; [apply (safe_is_finite _ _ starts_safe) |]. apply Qnot_lt_le. intros Hmore.
  apply (nothing_is_left _ _ L plays_finite_steps (fun x Hx => proj1 (Hended x Hx))
    (paid (spending G) h0 + L x0 - most) Hbound_is_crude); [lra |].
  apply always. intros n.
  assert (Hsupported : 1 * paid (spending G) h0 + L x0 <= 1 * cost n + expected L n).
  { apply (supported_rises _ _ 1 L 0 n plays_finite_steps); [lia |].
    intros x m Hlive Hmove Hfinite. rewrite Qmult_1_l. now apply Hstep. }
  specialize (Hcost n). lra.
Qed.
End Totals.
