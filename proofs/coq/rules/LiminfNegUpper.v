(** * [liminf-neg-upper], as a bound on termination from high counters (Lemma L5)

    Let t = 1 / (counter + z + a constant). Then U = nu + e * nu * (1 - nu) + A * (t + 2 y t^3) is an
    invariant. On a level move the second part does not rise, by [drift] and [variance]. On any other
    move the first part falls, as it is concave, and that pays for the second. *)

Require Export LimitFields Termination Bumps.

Section LiminfNegUpper.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition scatter (l : limit state) (y : state -> Q) (q : state) (o : outcome state) : Q :=
  let s := rise (direction l) (potential l) q o in s * s + y (snd o).

Definition verify_liminf_neg_upper : reader (limit state) := fun j =>
  let* l := read_limit S Min falling_objectives ["variance"] j in
  check_limit S Min (fun q m =>
    let d := quick_drift l q m in
    require "drift" (0 <=? d);;
    require "variance" ((0 <? d) || (quick_mean (outcomes m) (scatter l (variance l) q) <=? variance l q))) l;;
  Ok l.

Definition cited_liminf_neg_upper := cited_limit S "liminf-neg-upper" "liminf-neg" Min 1 verify_liminf_neg_upper.

Definition floats (l : limit state) q m :=
  let d := drift (direction l) (potential l) q m in
  0 < d \/ d == 0 /\ mean (outcomes m) (scatter l (variance l) q) <= variance l q.

Hypothesis Hvalid : valid M.

Lemma verify_liminf_neg_upper_ok j l : verify_liminf_neg_upper j = Ok l -> limit_conditions S Min (floats l) l.
Proof.
  intros Haccepts.
  take Haccepts as l' _.
  first_check Haccepts as Hcheck.
  injection Haccepts as ->. revert Hcheck.
  apply check_limit_passes; [exact Hvalid |].
  intros q m Haccepts.
  first_check Haccepts as Hdrift.
  tested Haccepts. unfold floats, drift, quick_drift in *.
  apply orb_prop in Haccepts as [Hrises | Hvariance]; reflect_tests; rewrite quick_mean_correct in *; lra.
Qed.

Section Invariant.
Variables (l : limit state) (e shifted : Q).
Hypothesis Hl : limit_conditions S Min (floats l) l.
Hypothesis He : 0 < e <= 1.
Let y q := variance l q + shifted.
Hypothesis Hy : forall q, 0 <= y q.
Let phi q := (1 + e) * nu l q - e * (nu l q * nu l q).
Let step := rise (direction l) (potential l).

Lemma phi_range q : nu l q <= phi q <= nu l q + e.
Proof.
  destruct (Hl q) as [Hrange _]. unfold phi.
  assert (Hbulge : 0 <= nu l q - nu l q * nu l q <= 1) by nra. nra.
Qed.

(** For small t, a move raises the bump by at most a share k, and lowers phi by k. *)
Definition balanced q m t := forall t' : outcome state -> Q,
  (forall o, possible (outcomes m) o -> 0 < t' o /\ t' o * (1 + step q o * t) == t) ->
  exists k, 0 <= k /\ ahead phi m <= phi q - k
    /\ mean (outcomes m) (fun o => bump (y (snd o)) (t' o)) <= (1 + k) * bump (y q) t.

(** The mean of [bump_step] over the outcomes. *)
Lemma mean_bump q m : proper (outcomes m) -> small (fun t => forall t' : outcome state -> Q,
  (forall o, possible (outcomes m) o -> 0 < t' o /\ t' o * (1 + step q o * t) == t) ->
  mean (outcomes m) (fun o => bump (y (snd o)) (t' o))
  <= t - t * t * mean (outcomes m) (step q) + 2 * (t * t * t) * mean (outcomes m) (scatter l y q)).
Proof.
  intros Hproper.
  apply (weaken (for_lottery (outcomes m) _ (fun o _ => bump_step (step q o) _ (Hy (snd o))))).
  intros t Hsteps t' Ht'.
  rewrite <- (mean_const _ t Hproper) at 1. rewrite <- !mean_scale, <- mean_sub, <- mean_add.
  apply mean_le; [exact Hproper |]. intros o Ho. now apply Hsteps; [| apply Ht' ..].
Qed.

Lemma phi_falls_by q (m : move state) :
  phi q - ahead phi m == (1 + e) * (nu l q - ahead (nu l) m) + e * spread (nu l) q m.
Proof. unfold spread, ahead, phi. rewrite mean_sub, !mean_scale. lra. Qed.

(** A level move keeps phi. By [drift] or [variance] it does not raise the bump. *)
Lemma level_move_balanced q m : proper (outcomes m) -> is_level (nu l) q m = true ->
  small (fun t => ahead (nu l) m <= nu l q -> floats l q m -> balanced q m t).
Proof.
  intros Hproper Hlevel. set (d := mean (outcomes m) (step q)).
  set (v := mean (outcomes m) (scatter l y q)).
  pose proof (if_positive d _ (small_product (2 * v) d)) as Hdrifting.
  apply (weaken (both (both (small_below 1 eq_refl) (mean_bump q m Hproper)) Hdrifting)).
  clear Hdrifting.
  intros t [[Ht Hbump] Hdrifting] Hmean Hfloats t' Ht'%Hbump. fold d v in Ht'. clear Hbump.
  pose proof (phi_falls_by q m) as Hphi. rewrite (spread_level _ _ _ Hproper Hlevel) in Hphi.
  exists 0. split; [lra |]. split; [nra |].
  destruct Hfloats as [Hrises%Hdrifting | [Hfair Hvariance]].
  - destruct (bump_range (y q) t (Hy q) Ht) as [Hleast _].
    apply (scale_le _ _ _ (square_nonnegative t)) in Hrises. lra.
  - assert (Hv : v <= y q).
    { unfold v, scatter, y in *. cbv zeta in *.
      rewrite !mean_add, mean_const in * by exact Hproper. lra. }
    change (d == 0) in Hfair. rewrite Hfair in Ht'.
    apply (scale_le (t * t * t)) in Hv; [| repeat apply Qmult_le_0_compat; lra]. unfold bump at 2. lra.
Qed.

(** Any other move lowers the concave phi by some k > 0, and the bump changes by a share that tends to 0 with t. *)
Lemma uneven_move_balanced q m : proper (outcomes m) -> is_level (nu l) q m = false ->
  small (fun t => ahead (nu l) m <= nu l q -> balanced q m t).
Proof.
  intros Hproper Huneven. set (d := mean (outcomes m) (step q)).
  set (v := mean (outcomes m) (scatter l y q)).
  pose proof (phi_falls_by q m) as Hphi. set (k := phi q - ahead phi m) in *.
  pose proof (if_positive k _ (small_product (Qmax 0 (- d) + Qmax 0 (2 * v)) k)) as Hfalling.
  apply (weaken (both (both (small_below 1 eq_refl) (mean_bump q m Hproper)) Hfalling)). clear Hfalling.
  intros t [[Ht Hbump] Hfalling] Hmean t' Ht'%Hbump. fold d v in Ht'. clear Hbump.
  assert (Hk : 0 < k).
  { pose proof (spread_not_level _ _ _ Hproper Huneven) as Hconcave. destruct (Hl q) as [Hrange _].
    clear - Hphi Hconcave Hrange Hmean He.
    assert (Hincreasing : 0 <= 1 + e - 2 * e * nu l q) by nra. nra. }
  exists k. split; [lra |]. split; [unfold k; lra |].
  assert (Hgrowth : t * (- d + t * (2 * v)) <= k).
  { eapply Qle_trans; [apply scale_le; [lra |] | exact (Hfalling Hk)]. clear - Ht.
    cases_of_extremes; nra. }
  destruct (bump_range (y q) t (Hy q) Ht) as [Hleast _].
  apply (scale_le t) in Hgrowth; [| lra].
  pose proof (scale_le k _ _ ltac:(lra) Hleast) as Hshare. lra.
Qed.

Lemma move_balanced q m : In m (rules M q) ->
  small (fun t => ahead (nu l) m <= nu l q -> (is_level (nu l) q m = true -> floats l q m) -> balanced q m t).
Proof.
  intros Hproper%(rules_proper Hvalid). destruct (is_level (nu l) q m) eqn:Hcase.
  - apply (weaken (level_move_balanced q m Hproper Hcase)). auto.
  - apply (weaken (uneven_move_balanced q m Hproper Hcase)). auto.
Qed.

(** t = 1 / (i + z + a constant), where the constant is so large that t is at most [most] from the counter - K on.
    A multiple A * t is at least 1 at the counters up to 0. *)
Lemma reciprocal_heights K most : (1 <= K)%Z -> 0 < most -> exists (t : state -> Z -> Q) c A, 0 < A /\
  forall q i, (- K <= i)%Z ->
    t q i * (inject_Z i + potential l q + c) == 1 /\ 0 < t q i <= most
    /\ t q i * inject_Z i <= 1 /\ ((i <= 0)%Z -> 1 <= A * t q i).
Proof.
  intros HK%(inject_le 1) Hmost. change (inject_Z 1) with 1 in HK.
  destruct (quotient 1 most Hmost) as [far Hfar].
  assert (Hpositive : 0 < far) by nra.
  destruct (bounded_on_states M Hvalid (potential l)) as (b & Hb & Hpotential).
  set (c := inject_Z K + b + far).
  exists (fun q i => / (inject_Z i + potential l q + c)), c, (b + c). split; [unfold c; lra |].
  intros q i Hi%inject_le. rewrite inject_Z_opp in Hi. specialize (Hpotential q).
  set (height := inject_Z i + potential l q + c).
  assert (Hhigh : far <= height /\ inject_Z i <= height) by (unfold height, c; lra).
  assert (Hinverse : / height * height == 1) by (field; lra).
  assert (Hsign : 0 < / height) by (apply Qinv_lt_0_compat; lra).
  assert (Hsmall : / height * far <= 1) by (clear - Hinverse Hsign Hhigh; nra).
  repeat split; [exact Hinverse | exact Hsign | clear - Hsmall Hfar Hpositive;
    nra | clear - Hinverse Hsign Hhigh; nra |].
  intros Hended%(inject_le _ 0). change (inject_Z 0) with 0 in Hended.
  assert (Hlow : height <= b + c) by (unfold height; lra). clear - Hinverse Hsign Hlow. nra.
Qed.

(** A function of the state and the height that bounds the chance to fall to 0. No move jumps by more than K. *)
Lemma falling_bound sign K : direction l == inject_Z sign -> (1 <= K)%Z ->
  (forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> (Z.abs (sign * fst o) <= K)%Z) ->
  exists g : state -> Z -> Q,
    (forall q i, (- K <= i)%Z -> nu l q <= g q i /\ ((i <= 0)%Z -> 1 <= g q i))
    /\ (forall q i m, (0 < i)%Z -> g q i < 1 -> In m (rules M q) -> ahead (nu l) m <= nu l q ->
          (is_level (nu l) q m = true -> floats l q m) ->
          mean (outcomes m) (fun o => g (snd o) (i + sign * fst o)%Z) <= g q i)
    /\ high (fun i => forall q, g q i <= nu l q + 2 * e).
Proof.
  intros Hdirection Hjump HK.
  destruct (both (small_below 1 eq_refl) (for_rules M Hvalid _ move_balanced)) as (most & Hmost & Hsmall).
  destruct (reciprocal_heights K most Hjump Hmost) as (t & c & A & HA & Ht).
  set (W q i := bump (y q) (t q i)). set (g q i := phi q + A * W q i).
  assert (HW : forall q i, (- K <= i)%Z -> 0 < A * t q i <= A * W q i /\ A * W q i <= A * ((1 + 2 * y q) * t q i)).
  { intros q i (_ & [Hsign Hle] & _)%(Ht q). destruct (Hsmall _ Hsign Hle) as [Hfraction _].
    destruct (bump_range (y q) (t q i) (Hy q) Hfraction) as [Hleast Hmost'].
    repeat split; [now apply Qmult_lt_0_compat | ..]; apply scale_le; easy || lra. }
  exists g. split; [| split].
  - (* g is at least nu, and at least 1 at the end. *)
    intros q i Hi. destruct (Ht q i Hi) as (_ & _ & _ & Hone). specialize (HW q i Hi).
    destruct (Hl q) as [Hrange _]. pose proof (phi_range q) as Hphi.
    unfold g. split; [| intros Hended%Hone]; lra.
  - (* Where g < 1, a rise of A * W by the share k is less than the fall of phi by k. *)
    intros q i m Hi Hbelow Hm Hmean Hlevel.
    destruct (Ht q i ltac:(lia)) as (Hinverse & [Hsign Hle] & _).
    destruct (Hl q) as [Hrange _]. pose proof (phi_range q) as Hphi.
    assert (Hless : A * W q i <= 1) by (unfold g in Hbelow; lra).
    destruct (proj2 (Hsmall _ Hsign Hle) q m Hm Hmean Hlevel (fun o => t (snd o) (i + sign * fst o)%Z))
      as (k & Hk & Hfalls & Hbump).
    { intros o Ho%(HK q m Hm).
      destruct (Ht (snd o) (i + sign * fst o)%Z ltac:(lia)) as (Hinverse' & [Hthere _] & _).
      split; [exact Hthere |]. etransitivity; [| exact (reciprocals_step _ _ _ _ Hinverse Hinverse')].
      unfold step, rise. rewrite Hdirection, inject_Z_plus, inject_Z_mult. ring. }
    unfold g. rewrite mean_add, mean_scale.
    apply (scale_le A) in Hbump; [| lra]. apply (scale_le k _ _ Hk) in Hless.
    unfold ahead, W in *. lra.
  - (* At high counters A * W is at most e. *)
    apply (for_states M Hvalid). intros q.
    apply (weaken (both (high_above 1) (high_large _ (large_product (A * (1 + 2 * y q)) e (proj1 He))))).
    intros i [Hi Hlarge%Qlt_le_weak].
    destruct (Ht q i ltac:(lia)) as (_ & Hsign & Hproduct & _). specialize (HW q i ltac:(lia)).
    apply (scale_le (t q i)) in Hlarge; [| lra]. apply (scale_le e) in Hproduct; [| lra].
    pose proof (phi_range q) as Hphi. unfold g. lra.
Qed.

Lemma limit_invariant_near : oriented Min 1 l = true ->
  exists U, invariant G everywhere Min U /\ high (fun i => forall q, U (q, i) <= nu l q + 2 * e).
Proof.
  intros [Hside Hdirection]%oriented_true.
  destruct (largest_change M Hvalid) as (K & Hjump & HK).
  destruct (falling_bound 1 K Hdirection Hjump) as (g & Hg & Hstep & Hfar).
  { intros q m Hm o Ho%(HK q m Hm). lia. }
  exists (fun x => if (snd x <=? 0)%Z then 1 else g (fst x) (snd x)). split.
  - intros [q i]. unfold held_at. cbn [fst snd].
    destruct (Z.leb_spec i 0) as [Hended | Hi]; [split; [| left]; lra |].
    destruct (Hl q) as [Hrange Hmoves]. destruct (Hg q i ltac:(lia)) as [Habove _].
    split; [lra |].
    destruct (Qlt_le_dec (g q i) 1) as [Hless | Hone]; [right | now left].
    (* Here nu < 1, so the lemma has checked the moves. *)
    destruct Hmoves as [Hone | Hmoves]; [lra |]. rewrite Hside in Hmoves.
    rewrite live_above_zero by exact Hi. apply (ensures_can Hvalid _ _ _ Hmoves Hi).
    intros m Hm [Hmean Hlevel].
    eapply Qle_trans; [| now apply (Hstep q i m)].
    apply mean_le; [now apply (rules_proper Hvalid q) |]. intros o Ho%(HK q m Hm).
    rewrite Z.mul_1_l. simpl.
    destruct (Z.leb_spec (Z.max 0 (i + fst o)) 0); [apply Hg; lia | rewrite Z.max_r by lia; lra].
  - apply (weaken (both (high_above 1) Hfar)). intros i [Hi Hall] q. simpl.
    destruct (Z.leb_spec i 0); [lia | easy].
Qed.
End Invariant.

Theorem limit_invariant l eps : limit_conditions S Min (floats l) l -> oriented Min 1 l = true -> 0 < eps ->
  exists U, invariant G everywhere Min U /\ high (fun i => forall q, U (q, i) <= nu l q + eps).
Proof.
  intros Hl Horiented Heps.
  destruct (bounded_on_states M Hvalid (variance l)) as (shifted & _ & Hshifted).
  destruct (some_fraction _ (small_product 2 eps Heps)) as (e & He & Hlittle).
  destruct (limit_invariant_near l e shifted Hl He) as (U & HU & Hnear);
    [intros q; specialize (Hshifted q); lra | exact Horiented |].
  exists U. split; [exact HU |]. apply (weaken Hnear). intros i Hall q.
  specialize (Hall q). lra.
Qed.
End LiminfNegUpper.
