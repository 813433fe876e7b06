(** * Regions in which the run can always come down (Theorems R2, R3 and R4)

    The value is positive by induction on the rank. For the rest, the function of Gains.v keeps the counter low,
    and at low counters every move brings the end nearer. *)

Require Export Gains Times.

Section Returns.
Context {state} {M : model state} {stops : state -> bool} {side : player} {R : region M stops side}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Notation gain := (@gain _ M stops).
Notation won := (fun x : X => stops (fst x)).
Hypotheses (Hvalid : valid M) (Hkept : well_kept R) (Hdescent : satisfies R (descent_condition R)).
Let Hplayable := counter_game_playable M Hvalid stops.
Let Hwf := chances_well_formed G won Hplayable.

Lemma won_secured y v : is_won M stops y = true -> v <= 1 -> secured (chances G won) y v.
Proof.
  intros [Hended%negb_true_iff Hstops]%andb_prop Hv. apply secured_ended; [exact Hended |]. simpl. now rewrite Hstops.
Qed.

(** Theorem R2: a lower outcome has a positive value, by induction. *)
Theorem may_be_won x : side = Max -> inside R x = true -> small (secured (chances G won) x).
Proof.
  intros Hside. revert x. apply (region_induction Hvalid Hkept). intros x Hx IH.
  assert (Hmoves : small (fun v => can G Max x (fun m => yields (chances G won) x m (fun _ => 0) v))).
  { apply (can_filter G (F := small)). rewrite <- Hside. apply (can_weaken G (can_keep Hkept Hx)). intros m _ Hm.
    destruct (descends_to Hvalid Hkept Hdescent Hm) as (p & o & Ho & Hp & Hkind).
    assert (exists v, 0 < v /\ secured (chances G won) (next G x o) v) as (v & Hv & Hsecured).
    { destruct Hkind as [Hwon | Hlower]; [exists 1; split; [easy | now apply won_secured] | now apply some_small, IH]. }
    exists (p * v). split; [nra |]. intros e _ He. right. exists p, o, v.
    repeat split; [exact Ho | apply (secured_le _ Hsecured); lra |]. rewrite after_chances. unfold E. rewrite mean_zero.
    lra. }
  apply (weaken Hmoves). intros v. apply (secured_step _ Hwf); [apply (inside_live Hkept Hx) |]. intros y.
  now apply secured_zero.
Qed.

(** ** The run is won almost surely, or in a finite mean time *)

Hypothesis state_dec : forall q r : state, {q = r} + {q <> r}.
Hypothesis Hclosed : satisfies R (closed_condition R true).

(** In the region, or won. *)
Definition on_course (y : X) : bool := inside R y || is_won M stops y.

Lemma stays_on_course {x m} : region_move R x m -> forall o, possible (outcomes m) o -> on_course (next G x o) = true.
Proof. intros Hm. apply surely_true, (near_holds Hclosed Hm). Qed.

Lemma live_on_course x : live G x = true -> on_course x = inside R x.
Proof. unfold on_course, is_won. intros ->. apply orb_false_r. Qed.

Definition named_strategy : strategy := keep_to G (fun _ => permitted R).

Section Countdown.
Variables (W h : X -> Q) (b e d : Q) (N : Z).
Hypotheses (He : 0 < e) (Hd : 0 < d) (Hh : forall y, 0 <= h y <= b).
Hypothesis HW : forall x, inject_Z (Z.max 0 (snd x)) <= W x.
Hypothesis Hfalls : forall x m, region_move R x m -> gain W x m <= 0.
Hypothesis Hgains : forall x m, (snd x < N)%Z -> region_move R x m -> 1 <= gain h x m.
Hypothesis HN : forall i, (N <= i)%Z -> 1 < inject_Z i * e.

(** What Max promises with k of 1 / d moves left, where it is positive. *)
Let promise k x := d * of_nat k - e * W x - d * (b - h x).

Lemma promise_below k x : promise k x <= d * of_nat k - inject_Z (Z.max 0 (snd x)) * e.
Proof. pose proof (Hh x) as Hrange. pose proof (HW x) as Hheight. unfold promise. nra. Qed.

(** It is not positive at high counters. Below them h gains 1 at every move, which pays for the move. *)
Lemma promise_step k x m : region_move R x m -> d * of_nat (S k) <= 1 ->
  Qmax 0 (promise (S k) x) <= E G (fun y => Qmax 0 (promise k y)) x m.
Proof.
  intros Hm Hk. pose proof (region_move_proper Hvalid Hkept Hm) as Hproper.
  assert (Hsign : 0 <= E G (fun y => Qmax 0 (promise k y)) x m)
    by (apply mean_at_least; [exact Hproper | intros; apply Q.le_max_l]).
  apply Q.max_lub; [exact Hsign |]. destruct (Z_lt_dec (snd x) N) as [Hlow | Hhigh].
  - eapply Qle_trans; [| apply (mean_le _ _ _ Hproper (fun o _ => Q.le_max_r 0 (promise k (next G x o))))].
    pose proof (scale_le e _ _ (Qlt_le_weak _ _ He) (Hfalls x m Hm)) as Hkept_low.
    pose proof (scale_le d _ _ (Qlt_le_weak _ _ Hd) (Hgains x m Hlow Hm)) as Hpaid.
    unfold Gains.gain, E, promise in *.
    rewrite of_nat_S, !mean_sub, (mean_scale _ e), (mean_scale _ d (fun o => b - _)), mean_sub, !mean_const
      by exact Hproper.
    lra.
  - pose proof (HN (Z.max 0 (snd x)) ltac:(lia)) as Hfar. pose proof (promise_below (S k) x) as Hbelow. lra.
Qed.

Lemma countdown n x0 smin : side = Max -> on_course x0 = true -> d * of_nat n <= 1 -> legal G smin ->
  d * of_nat n - e * W x0 - d * b <= expect G (winning won) named_strategy smin n [] x0.
Proof.
  intros Hside Hx0 Hn Hmin.
  assert (Hshare : forall k x, promise k x <= d * of_nat k).
  { intros k x. pose proof (promise_below k x) as Hbelow.
    pose proof (inject_nonnegative (Z.max 0 (snd x)) ltac:(lia)) as Hsign. nra. }
  apply Qle_trans with (Qmax 0 (promise n x0)).
  { eapply Qle_trans; [| apply Q.le_max_r]. pose proof (Hh x0) as Hrange. unfold promise. nra. }
  apply (guarantee G Hplayable Max _ _ (fun k _ x => on_course x = true /\ d * of_nat k <= 1)
                                       (fun k _ x => Qmax 0 (promise k x)));
    cbn [prefers winning per_move at_end unfinished]; [.. | exact Hmin | easy].
  - (* A run that has ended is won. *)
    intros k _ x [[Hlive%(inside_live Hkept) | [_ ->]%andb_prop]%orb_prop Hk] Hended; [congruence |].
    specialize (Hshare k x). apply Q.max_lub; lra.
  - (* With no move left, nothing is promised. *)
    intros _ x _ _. specialize (Hshare O x). change (of_nat 0) with 0 in Hshare. apply Q.max_lub; lra.
  - intros k _ x [Hx _] Hlive. rewrite (live_on_course x Hlive) in Hx. rewrite <- Hside.
    apply (can_weaken G (can_keep Hkept Hx)). now intros m _ (_ & _ & Hpermitted).
  - intros k _ x m [Hx Hk] Hlive Hin Hpermitted. rewrite (live_on_course x Hlive) in Hx.
    assert (Hm : region_move R x m) by easy. split.
    + intros o Ho. split; [now apply (stays_on_course Hm) |]. rewrite of_nat_S in Hk. lra.
    + rewrite Qplus_0_l. now apply promise_step.
Qed.
End Countdown.

(** Theorem R3. Take e so small, and n = 1 / d so large, that the first promise is within eps of 1. *)
Theorem surely_won x0 eps : side = Max -> satisfies R (drift_condition R false) -> on_course x0 = true -> 0 < eps ->
  late (fun n => forall smin, legal G smin -> 1 - eps <= expect G (winning won) named_strategy smin n [] x0).
Proof.
  intros Hside Hdrift Hx0 Heps.
  destruct (falling_function Hvalid Hkept Hdescent state_dec _ 0 Hdrift) as (W & HW & Hfalls).
  { intros x m _ Hfar%leb_true. lra. }
  destruct (some_small _ (small_product (2 * W x0) eps Heps)) as (e & He & Hlittle).
  destruct (high_large _ (large_product 1 e He)) as [N HN].
  destruct (some_steep _ (for_moves_below Hvalid Hkept N _ (fun x m => any_gain Hvalid Hkept Hdescent state_dec x m 1)))
    as (h & [[b Hb] _] & Hgains).
  apply (weaken (late_large _ (both (large_above 1) (large_product (2 * b) eps Heps)))). intros n [Hn Hlong] smin Hmin.
  destruct (quotient 1 (of_nat n)) as [d Hd]; [lra |]. assert (Hd0 : 0 < d) by nra.
  eapply Qle_trans; [| apply (countdown W h b e d N); auto; lra].
  apply Qlt_le_weak, (scale_le d) in Hlong; [| lra]. rewrite (Qmult_assoc d (of_nat n)), Hd in Hlong. lra.
Qed.

(** For Theorem R4: the strict drifts are at most some - pace, so a multiple of the falling function counts the
    steps. *)
Theorem bounded_steps : satisfies R (drift_condition R true) ->
  exists W, (forall x, 0 <= W x) /\ forall x m, region_move R x m -> 1 + E G W x m <= W x.
Proof.
  intros Hdrift.
  assert (Hpace : small (fun pace => forall x m, region_move R x m -> 0 < - region_drift R x m ->
    pace <= - region_drift R x m)).
  { assert (Hone : forall a, small (fun pace => 0 < a -> pace <= a)).
    { intros a. apply if_positive. intros Ha. now apply (weaken (small_below a Ha)). }
    apply (for_region_moves Hvalid Hkept _ _ Hdrift); [intros; apply Hone |]. intros q i m Hm _.
    apply (weaken (Hone (- region_drift R (q, i) m))). intros pace Hpace j Hrecurs.
    now rewrite (drift_recurs q m i j (region_move_proper Hvalid Hkept Hm) Hrecurs). }
  apply some_small in Hpace as (pace & Hpositive & Hpace).
  destruct (falling_function Hvalid Hkept Hdescent state_dec _ pace Hdrift) as (W & HW & Hfalls);
    [intros x m Hm Hfar%ltb_true; specialize (Hpace x m Hm ltac:(lra)); lra |].
  destruct (some_large _ (large_product 1 pace Hpositive)) as (A & HA & Hunit). exists (fun x => A * W x). split.
  - intros x. specialize (HW x). pose proof (inject_nonnegative (Z.max 0 (snd x)) ltac:(lia)). nra.
  - intros x m Hm%Hfalls. unfold Gains.gain, E in *. rewrite mean_scale. nra.
Qed.
End Returns.
