(** * Walks that rise, do not rise, or sink (Theorems L7, L8 and L3)

    A side keeps to good moves. Where the value V is positive they do not lower it on average, and the
    height s + w drifts one way. Each theorem gives a function of V and the height that bounds the chance of a dip. *)

Require Export Dips.
Require Import Descents.

(** min(1, A / t), for a bound on the chance that a walk with a positive drift comes down from t to A. *)
Definition reciprocal (A t : Q) : Q := if A <? t then A * / t else 1.

Lemma reciprocal_range A t : 0 < A -> 0 <= reciprocal A t /\ (0 < t -> reciprocal A t <= A * / t).
Proof.
  intros HA. unfold reciprocal.
  destruct (Qltb_spec A t); split; intros; try lra; apply Qle_shift_div_l; lra.
Qed.

(** If A is large against the size C of a step, then a step of s - e has nearly its first-order effect. *)
Lemma reciprocal_step A C e t s u : 0 < e <= 1 -> - C <= s <= C -> C + 2 <= A ->
  (C + 1) * (C + 1) + (C + 1) * e < A * e -> A < t -> u == t + s - e ->
  reciprocal A u <= A * / t - A * (/ t * / t) * (s - 2 * e).
Proof.
  intros He Hs HAC HA Ht Hu.
  assert (Htangent : / u <= / t - / t * / t * (u - t - e)).
  { apply inverse_tangent; try lra. apply Qle_trans with ((C + 1) * (C + 1)); nra. }
  apply (scale_le A) in Htangent; [| lra].
  setoid_replace (u - t - e) with (s - 2 * e) in Htangent by lra.
  destruct (reciprocal_range A u) as [_ Hbelow]; [lra |]. specialize (Hbelow ltac:(lra)). lra.
Qed.

Section Walks.
Context {state : Type} (M : model state) (sign : Z) (side : player) (good : state -> move state -> bool).
Notation free := (walk_game M sign (fun _ _ => false)).
Notation dip_chance := (dip_chance M sign side good).
Hypotheses (Hvalid : valid M) (Hunguarded : has_guards M = false).
Hypothesis Hcan : forall q, can (counter_game M nowhere) side (q, 1%Z) (fun m => good q m = true).

Variables (V w : state -> Q) (q0 : state).
Hypothesis Hrange : forall q, 0 <= V q <= 1.
Notation step := (rise (inject_Z sign) w).
Notation slope := (drift (inject_Z sign) w).

(** Where V is positive, each good move keeps V on average, and has the property P. *)
Definition where_positive (P : state -> move state -> Prop) :=
  forall q m, In m (rules M q) -> good q m = true -> 0 < V q -> V q <= ahead V m /\ P q m.

Lemma largest_rise : exists C, 1 <= C /\
  forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> - C <= step q o <= C.
Proof.
  apply some_large, (for_outcomes M Hvalid). intros q m o _ _.
  apply (weaken (both (large_above (step q o)) (large_above (- step q o)))). intros; lra.
Qed.

Lemma height_step q s o : inject_Z (s + sign * fst o) + w (snd o) == inject_Z s + w q + step q o.
Proof. unfold rise. rewrite inject_Z_plus, inject_Z_mult. ring. Qed.

Lemma mean_of_steps q m a b c : In m (rules M q) ->
  mean (outcomes m) (fun o => a * V (snd o) + b * step q o + c) == a * ahead V m + b * slope q m + c.
Proof. intros Hm%(rules_proper Hvalid). now rewrite !mean_add, !mean_scale, mean_const. Qed.

(** ** A positive drift *)

Lemma least_slope : exists d e, (1 <= d)%Z /\ e * inject_Z d == 1 /\ 0 < e <= 1 /\
  forall q m, In m (rules M q) -> 0 < slope q m -> 2 * e <= slope q m.
Proof.
  assert (Hlarge : large (fun d => forall q m, In m (rules M q) -> 0 < slope q m -> 2 < d * slope q m)).
  { apply (for_rules M Hvalid). intros q m _. apply if_positive, large_product. }
  destruct (some_high _ (high_large _ Hlarge)) as (d & Hd & Hsteep).
  assert (Hone : 1 <= inject_Z d) by now apply (inject_le 1).
  destruct (quotient 1 (inject_Z d)) as [e He]; [lra |].
  assert (Hrate : 0 < e <= 1) by nra. exists d, e. repeat split; try easy.
  intros q m Hm Hrises%(Hsteep q m Hm). nra.
Qed.

(** With a positive drift, 1 - V + A / (the height above a rising line) bounds the chance to fall to that line. *)
Theorem rising_walk eps : where_positive (fun q m => 0 < slope q m) -> 0 < eps ->
  exists c d, (1 <= c /\ 1 <= d)%Z /\ forall other dips k, legal free other ->
    (forall n s, (0 <= n)%Z -> dips n s = true -> (d * s <= n - c)%Z) -> dip_chance other q0 dips k <= 1 - V q0 + eps.
Proof.
  intros Hgood Heps. destruct largest_rise as (C & HC & Hsteps).
  destruct (bounded_on_states M Hvalid w) as (B & _ & HB).
  (* The line has the slope e = 1 / d. The walk starts high above A, and the dips lie below 0. *)
  destruct least_slope as (d & e & Hd & He & Hrate & Hsteep).
  pose proof (large_product ((C + 1) * (C + 1) + (C + 1) * e) e (proj1 Hrate)) as Hsecond_order.
  destruct (some_large _ (both (large_above (C + 2)) Hsecond_order)) as (A & _ & HAC & HA).
  destruct (some_large _ (large_product A eps Heps)) as (start & Hstart & Hsmall).
  destruct (some_high _ (high_large _ (large_product (2 * B + start) e (proj1 Hrate)))) as (c & Hc & Hdeep).
  exists c, d. split; [easy |]. intros other dips k Hother Hdips.
  set (height q n s := inject_Z s + w q - e * inject_Z n + (start - w q0)).
  pose proof (fun t => reciprocal_range A t ltac:(lra)) as Hreciprocal.
  apply Qle_trans with (1 - V q0 + reciprocal A (height q0 0 0)%Z).
  2: { assert (Hfirst : height q0 0%Z 0%Z == start) by (unfold height; change (inject_Z 0) with 0; ring).
       apply Qplus_le_r. eapply Qle_trans; [apply Hreciprocal; lra | apply Qle_shift_div_r; nra]. }
  apply (dips_at_most M sign side good Hvalid Hunguarded Hcan other dips
    (fun q n s => 1 - V q + reciprocal A (height q n s)) (fun n _ => 0 <= n)%Z); [easy | easy | |].
  - (* At a dip the bound is at least 1. *)
    intros q n s Hn. specialize (Hrange q). specialize (Hreciprocal (height q n s)).
    split; [lra |].
    intros Hline%(Hdips n s Hn)%inject_le.
    unfold Z.sub in Hline. rewrite inject_Z_mult, inject_Z_plus, inject_Z_opp in Hline.
    apply (scale_le e) in Hline; [| lra]. rewrite Qmult_assoc, He in Hline.
    pose proof (HB q) as Hhere. specialize (HB q0).
    unfold reciprocal. destruct (Qltb_spec A (height q n s)); unfold height in *; lra.
  - (* No good move raises it: the drift pays for the slope of the line and for the second order. *)
    intros q n s m Hn _ Hless Hm Hplayed. split; [intros; lia |].
    specialize (Hrange q). destruct (Hreciprocal (height q n s)) as [Hsign _].
    destruct (Hgood q m Hm Hplayed ltac:(lra)) as [Hfair Hslope%(Hsteep q m Hm)].
    set (t := height q n s) in *. unfold reciprocal at 2. unfold reciprocal in Hless.
    destruct (Qltb_spec A t) as [Ht | Hlow]; [| lra].
    set (b := A * (/ t * / t)).
    assert (Hb : 0 < b) by (repeat apply Qmult_lt_0_compat; try apply Qinv_lt_0_compat; lra).
    apply Qle_trans with (mean (outcomes m) (fun o => -1 * V (snd o) + - b * step q o + (1 + A * / t + 2 * e * b))).
    + apply mean_le; [now apply (rules_proper Hvalid q) |]. intros o Ho%(Hsteps q m Hm).
      assert (Hnext : height (snd o) (n + 1)%Z (s + sign * fst o)%Z == t + step q o - e).
      { unfold t, height. rewrite (height_step q), inject_Z_plus.
        change (inject_Z 1) with 1. ring. }
      pose proof (reciprocal_step A C e t _ _ Hrate Ho HAC HA Ht Hnext) as Hfirst_order. unfold b. lra.
    + rewrite mean_of_steps by easy. clear - Hfair Hslope Hb. nra.
Qed.

(** ** No positive drift *)

(** A height that is not negative above the floor, nor one move later. *)
Lemma lifted floor : exists height : state -> Z -> Q,
  0 <= height q0 0%Z /\ (forall q s, inject_Z s <= height q s)
  /\ (forall q s o, height (snd o) (s + sign * fst o)%Z == height q s + step q o)
  /\ forall q s m o, (floor <= s)%Z -> In m (rules M q) -> possible (outcomes m) o ->
       0 <= height (snd o) (s + sign * fst o)%Z.
Proof.
  destruct largest_rise as (C & HC & Hsteps). destruct (bounded_on_states M Hvalid w) as (B & _ & HB).
  pose proof (inject_nonnegative _ (Z.abs_nonneg floor)) as Hsign.
  exists (fun q s => inject_Z s + w q + (B + C + inject_Z (Z.abs floor))). repeat split.
  - specialize (HB q0). change (inject_Z 0) with 0. lra.
  - intros q s. specialize (HB q). lra.
  - intros q s o. rewrite (height_step q). ring.
  - intros q s m o Hs Hm Ho%(Hsteps q m Hm).
    pose proof (inject_nonnegative (s + Z.abs floor) ltac:(lia)) as Hsum.
    rewrite inject_Z_plus in Hsum. rewrite (height_step q). specialize (HB q). lra.
Qed.

(** A sum that keeps above a floor is seldom high. That is Markov's inequality, with the bound V - e * height. *)
Theorem level_walk floor eps : where_positive (fun q m => slope q m <= 0) -> 0 < eps ->
  exists K, forall other dips T, legal free other -> (forall n s, (0 <= n)%Z -> dips n s = false -> (floor <= s)%Z) ->
    (forall s, dips (Z.of_nat T) s = false -> (K <= s)%Z) -> V q0 - eps <= dip_chance other q0 dips T.
Proof.
  intros Hgood Heps. destruct (lifted floor) as (height & Hstart & Hgrows & Hstep & Hsign).
  destruct (some_small _ (small_product (height q0 0%Z) eps Heps)) as (e & He & Hsmall).
  destruct (some_high _ (high_large _ (large_product 1 e He))) as (K & _ & HK).
  exists K. intros other dips T Hother Hfloor Hhigh.
  apply Qle_trans with (V q0 - e * height q0 0%Z); [lra |].
  apply (dips_at_least M sign side good Hvalid Hunguarded Hcan other dips (fun q _ s => V q - e * height q s)
    (fun q n s => (0 <= n)%Z /\ 0 <= height q s)); try easy.
  - intros q n s [_ Hinside]. specialize (Hrange q). nra.
  - intros q s _ Hs%Hhigh%inject_le. specialize (Hrange q). specialize (Hgrows q s). nra.
  - intros q n s m [Hn Hinside] Hlive%(Hfloor n s Hn) Hmore Hm Hplayed. split; [split; [lia | eauto] |].
    destruct (Hgood q m Hm Hplayed ltac:(nra)) as [Hfair Hdrift].
    rewrite (mean_ext _ _ (fun o => 1 * V (snd o) + - e * step q o + - e * height q s)).
    + rewrite mean_of_steps by exact Hm. nra.
    + intros o _. rewrite (Hstep q). ring.
Qed.

(** ** No positive drift, and no rest *)

Definition restless (rank : state -> Z) (q : state) (m : move state) :=
  exists o, possible (outcomes m) o /\ (~ step q o == 0 \/ (rank (snd o) < rank q)%Z).

Definition mean_square_step (q : state) (m : move state) : Q := mean (outcomes m) (fun o => step q o * step q o).

(** A multiple of the squared step and a weight of the rank gain 1 together, at each restless move. *)
Lemma restless_gain rank : exists a (g : state -> Q) b, 1 <= a /\ (forall q, 0 <= g q <= b) /\
  forall q m, In m (rules M q) -> restless rank q m -> 1 + g q <= a * mean_square_step q m + ahead g m.
Proof.
  destruct (rank_weights M Hvalid rank) as (g & b & _ & Hg & Hranked).
  assert (Hlarge :
    large (fun a => forall q m, In m (rules M q) -> 0 < mean_square_step q m -> 1 + b < a * mean_square_step q m)).
  { apply (for_rules M Hvalid). intros q m _. apply if_positive, large_product. }
  destruct (some_large _ Hlarge) as (a & Ha & Hscattered).
  exists a, g, b. split; [exact Ha |]. split; [exact Hg |].
  intros q m Hm (o & Ho & [Hchanges | Hfalls]); pose proof (rules_proper Hvalid q m Hm) as Hproper.
  - pose proof (mean_square _ (step q) 0 o Hproper Ho Hchanges) as Hstrict.
    fold (mean_square_step q m) in Hstrict.
    assert (Hsign : 0 <= ahead g m) by (apply mean_at_least; [easy | intros o' _; apply Hg]).
    specialize (Hscattered q m Hm ltac:(lra)). specialize (Hg q). lra.
  - assert (Hsign : 0 <= mean_square_step q m) by (apply mean_at_least; [easy | intros o' _; apply square_nonnegative]).
    specialize (Hranked q m o Hm Ho Hfalls). nra.
Qed.

(** So there is a clock: a bounded function that gains 1 at each such move up to the height [top]. *)
Lemma clock rank (height : state -> Z -> Q) top C : 0 <= top -> 0 <= C ->
  (forall q s o, height (snd o) (s + sign * fst o)%Z == height q s + step q o) ->
  exists (Psi : state -> Z -> Q) most,
    (forall q s, 0 <= height q s <= top + C -> 0 <= Psi q s <= most)
    /\ forall q s m, height q s <= top -> In m (rules M q) -> slope q m <= 0 -> restless rank q m ->
         1 + Psi q s <= mean (outcomes m) (fun o => Psi (snd o) (s + sign * fst o)%Z).
Proof.
  intros Htop HC Hstep. destruct (restless_gain rank) as (a & g & b & Ha & Hg & Hgain).
  exists (fun q s => a * ((top - height q s) * (top - height q s)) + g q), (a * ((top + C) * (top + C)) + b).
  split.
  - intros q s Hinside. specialize (Hg q).
    assert (Hsquare : 0 <= (top - height q s) * (top - height q s) <= (top + C) * (top + C)).
    { split; [apply square_nonnegative | clear - Hinside Htop HC; nra]. }
    clear - Hsquare Hg Ha. nra.
  - intros q s m Hlow Hm Hdrift Hrestless%(Hgain q m Hm). set (room := top - height q s).
    rewrite (mean_ext _ _ (fun o =>
      a * (room * room) - 2 * a * room * step q o + a * (step q o * step q o) + g (snd o))).
    2: { intros o _. unfold room. rewrite (Hstep q). ring. }
    rewrite !mean_add, mean_sub, mean_const, !mean_scale by now apply (rules_proper Hvalid q).
    fold (mean_square_step q m) (ahead g m) (slope q m).
    assert (Hpull : 0 <= 2 * a * room) by (unfold room; nra).
    clear - Hpull Hrestless Hdrift. nra.
Qed.

(** The walk cannot stay between the floor and a high level. So V - e * height + (clock - moves so far) / T, less a
    constant, bounds the chance to fall below the floor within T moves. *)
Theorem sinking_walk (rank : state -> Z) floor eps :
  where_positive (fun q m => slope q m <= 0 /\ restless rank q m) -> 0 < eps ->
  exists T, forall other dips, legal free other -> (forall n s, dips n s = false -> (floor <= s)%Z) ->
    V q0 - 2 * eps <= dip_chance other q0 dips T.
Proof.
  intros Hgood Heps. destruct (lifted floor) as (height & Hstart & _ & Hstep & Hsign).
  destruct largest_rise as (C & HC & Hsteps).
  destruct (some_small _ (both (small_product (height q0 0%Z) eps Heps) (small_product (height q0 0%Z) 1 eq_refl)))
    as (e & He & Hsmall & Hinitial).
  destruct (quotient 1 e He) as [top Htop].
  assert (Hfirst : 0 <= height q0 0%Z <= top) by (clear - Hstart Hinitial Htop He; nra).
  destruct (clock rank height top C) as (Psi & most & HPsi & Hticks); [lra | lra | exact Hstep |].
  pose proof (HPsi q0 0%Z ltac:(lra)) as Hclock.
  destruct (archimedes (most + 1) eps Heps) as [T HT].
  assert (Hlong : 0 < of_nat T) by (clear - HT Hclock Heps; nra).
  destruct (quotient 1 _ Hlong) as [tau Htau].
  assert (Hshare : 0 < tau) by (clear - Htau Hlong; nra).
  exists T. intros other dips Hother Hfloor.
  set (L q n s := V q - e * height q s + tau * (Psi q s - most - inject_Z n)).
  set (inside q n s := (0 <= n)%Z /\ 0 <= height q s <= top + C).
  assert (HL : forall q n s, inside q n s -> L q n s <= V q - e * height q s - tau * inject_Z n /\ 0 <= tau * inject_Z n
    /\ 0 <= e * height q s).
  { intros q n s [Hn%inject_nonnegative Hinside]. specialize (HPsi q s Hinside).
    unfold L. clear - Hn HPsi Hshare Hinside He. repeat split; nra. }
  apply Qle_trans with (L q0 0%Z 0%Z).
  { apply (scale_le tau) in HT; [| lra]. rewrite Qmult_assoc, Htau in HT.
    unfold L. change (inject_Z 0) with 0. clear - HT Hsmall Hclock Hshare. nra. }
  apply (dips_at_least M sign side good Hvalid Hunguarded Hcan other dips L inside);
    [exact Hother | split; [lia | lra] | | |].
  - intros q n s Hinside%HL. specialize (Hrange q). lra.
  - intros q s Hinside%HL _. specialize (Hrange q). fold (of_nat T) in Hinside. lra.
  - (* Where L is positive the height is at most [top], so the clock pays for the move. *)
    intros q n s m Hinside Hlive%Hfloor Hmore Hm Hplayed.
    specialize (HL q n s Hinside). specialize (Hrange q).
    assert (Hlow : height q s <= top).
    { assert (Hone : e * height q s <= 1) by lra. clear - Hone Htop He. nra. }
    split.
    { intros o Ho. destruct Hinside as [Hn _]. repeat split; [lia | eauto |].
      rewrite (Hstep q). apply (Hsteps q m Hm) in Ho. lra. }
    destruct (Hgood q m Hm Hplayed ltac:(lra)) as (Hfair & Hdrift & Hrestless).
    specialize (Hticks q s m Hlow Hm Hdrift Hrestless).
    rewrite (mean_ext _ _ (fun o =>
      1 * V (snd o) + - e * step q o + (L q n s - V q - tau * (1 + Psi q s)) + tau * Psi (snd o) (s + sign * fst o)%Z)).
    2: { intros o _. unfold L. rewrite (Hstep q), inject_Z_plus.
         change (inject_Z 1) with 1. ring. }
    rewrite mean_add, mean_of_steps, mean_scale by exact Hm.
    clear - Hticks Hdrift Hfair He Hshare. nra.
Qed.
End Walks.
