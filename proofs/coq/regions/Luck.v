(** * Regions in which the run may stay (Theorems R5, R6 and R7)

    Within a class the weight does not fall on average, until a lucky move gives a chance of a lower
    rank. The proofs go by induction on the rank. *)

Require Export LinearBounds Uniformity.

(** The bounded, concave function g / (g + C) loses only to the second order in a change of g. *)
Definition saturate (C g : Q) : Q := g / (g + C).

Lemma saturate_range C g : 0 < C -> 0 <= g -> 0 <= saturate C g <= 1.
Proof. intros HC Hg. assert (saturate C g * (g + C) == g) by (unfold saturate; field; lra). split; nra. Qed.

Lemma saturate_rises C g g' : 0 < C -> 0 < g <= g' -> 0 < saturate C g <= saturate C g'.
Proof.
  intros HC Hg. assert (Hsign : 0 < / (g + C) /\ 0 < / (g' + C)) by (split; apply Qinv_lt_0_compat; lra).
  assert (Hgap : saturate C g' - saturate C g == C * (g' - g) * (/ (g + C) * / (g' + C)))
    by (unfold saturate; field; lra).
  assert (0 <= C * (g' - g) * (/ (g + C) * / (g' + C))) by (apply Qmult_le_0_compat; nra).
  split; [unfold saturate, Qdiv; nra | lra].
Qed.

Lemma saturate_tangent C g g' : 0 < C -> 0 <= g -> 0 <= g' ->
  saturate C g + / (g + C) * / (g + C) * (C * (g' - g) - (g' - g) * (g' - g)) <= saturate C g'.
Proof.
  intros HC Hg Hg'. set (d := (g' - g) / (g + C)).
  pose proof (Qmult_le_0_compat _ _ (square_nonnegative d) (proj1 (saturate_range C g' HC Hg'))) as Hrest.
  enough (saturate C g' == saturate C g + / (g + C) * / (g + C) *
      (C * (g' - g) - (g' - g) * (g' - g)) + d * d * saturate C g') by lra.
  unfold saturate, d. field. lra.
Qed.

Section Luck.
Context {state} {M : model state} {stops : state -> bool} {side : player} {R : region M stops side}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Hypotheses (Hvalid : valid M) (Hkept : well_kept R).

(** ** Shields

    A shield is a bounded function that no region move lowers on average, and that is 0 unless the
    run is in the region or lost. Where it is positive, the run may never be won. *)

Definition sheltered (y : X) : bool := inside R y || is_lost M stops y.

Record shield (b : Q) (h : X -> Q) : Prop := {
  shield_range : forall y, 0 <= h y <= b;
  shield_support : forall y, sheltered y = false -> h y == 0;
  shield_rises : forall x m, region_move R x m -> h x <= E G h x m }.

Lemma shield_scale b h a : 0 <= a -> shield b h -> shield (a * b) (fun y => a * h y).
Proof.
  intros Ha [Hrange Hsupport Hrises]. split.
  - intros y. specialize (Hrange y). nra.
  - intros y ->%Hsupport. ring.
  - intros x m Hm%Hrises. unfold E in *. rewrite mean_scale. nra.
Qed.

Theorem shield_bound h x : side = Min -> shield 1 h -> at_most (probability G (fun y => stops (fst y)) x) (1 - h x).
Proof.
  intros Hside [Hrange Hsupport Hrises].
  apply (upper_rule G _ (counter_game_playable M Hvalid stops) (fun y => 1 - h y)); [| lra].
  intros y. split; [specialize (Hrange y); lra |].
  destruct (sheltered y) eqn:Hy; [right | left; rewrite (Hsupport y Hy); lra].
  apply orb_prop in Hy as [Hy | [->%negb_true_iff Hlost%negb_true_iff]%andb_prop]; [| exact Hlost].
  rewrite (inside_live Hkept Hy), <- Hside. apply (can_weaken G (can_keep Hkept Hy)). intros m _ Hm.
  specialize (Hrises y m Hm).
  unfold E in *. rewrite mean_sub, mean_const by apply (region_move_proper Hvalid Hkept Hm). lra.
Qed.

Theorem never_won x : side = Min -> satisfies R (closed_condition R false) -> inside R x = true ->
  at_most (probability G (fun y => stops (fst y)) x) 0.
Proof.
  intros Hside Hclosed Hx. assert (Hshield : shield 1 (fun y => if sheltered y then 1 else 0)).
  { split; [intros y; now destruct (sheltered y) | now intros y -> |]. intros y m Hm.
    apply mean_at_least; [apply (region_move_proper Hvalid Hkept Hm) |]. intros o Ho.
    replace (sheltered (next G y o)) with true; [now destruct (sheltered y) |].
    symmetry. revert o Ho. apply surely_true, (near_holds Hclosed Hm). }
  pose proof (shield_bound _ x Hside Hshield) as Hbound. unfold sheltered in Hbound. now rewrite Hx in Hbound.
Qed.

(** P holds of every function above some shield. *)
Definition if_tall (P : (X -> Q) -> Prop) := exists b h0, shield b h0 /\ forall h, (forall y, h0 y <= h y) -> P h.

Instance if_tall_filter : Filter if_tall.
Proof.
  split.
  - intros P HP. exists 0, (fun _ => 0). split; [| auto]. split; try easy. intros x m _. unfold E.
    now rewrite mean_zero.
  - intros P P' P'' (b & g & [Hrange Hsupport Hrises] & HP) (b' & g' & [Hrange' Hsupport' Hrises'] & HP') Hboth.
    exists (b + b'), (fun y => g y + g' y). split; [split |].
    + intros y. specialize (Hrange y). specialize (Hrange' y). lra.
    + intros y Hy. now rewrite Hsupport, Hsupport'.
    + intros x m Hm. unfold E. rewrite mean_add. apply Qplus_le_compat; [now apply Hrises | now apply Hrises'].
    + intros h Hh. apply Hboth; [apply HP | apply HP']; intros y; specialize (Hh y); specialize (Hrange y);
        specialize (Hrange' y); lra.
Qed.

Lemma some_tall P : if_tall P -> exists b h, shield b h /\ P h.
Proof. intros (b & h & Hshield & HP). exists b, h. split; [exact Hshield |]. apply HP. intros; lra. Qed.

(** Shields can be as tall as one likes on the set. *)
Definition shielded (set : X -> bool) := forall c, if_tall (fun h => forall y, set y = true -> c <= h y).

Lemma shielded_by b h a (set : X -> bool) : shield b h -> 0 < a -> (forall y, set y = true -> a <= h y) -> shielded set.
Proof.
  intros Hshield Ha Hset c. destruct (some_large _ (large_product c a Ha)) as (A & HA & Hc).
  exists (A * b), (fun y => A * h y). split; [apply shield_scale; [lra | exact Hshield] |].
  intros h' Hh' y Hy%Hset. specialize (Hh' y). nra.
Qed.

Lemma lost_shielded : shielded (is_lost M stops).
Proof.
  apply (shielded_by 1 (fun y => if is_lost M stops y then 1 else 0) 1); [split | easy | now intros y ->].
  - intros y. now destruct (is_lost M stops y).
  - now intros y [_ ->]%orb_false_elim.
  - intros x m Hm. unfold is_lost at 1. rewrite (inside_live Hkept (proj1 Hm)).
    apply mean_at_least; [apply (region_move_proper Hvalid Hkept Hm) |]. intros o _. now destruct (is_lost M stops _).
Qed.

(** ** Value less than 1 *)

Hypotheses (Hstay : satisfies R (stay_condition R true)) (Huniform : satisfies R (uniform_condition R)).

Definition outweighs (C : Q) x (m : move state) :=
  mean (outcomes m) (fun o => weight_change R x o * weight_change R x o) <= C * mean (outcomes m) (weight_change R x).

(** On the moves that are not lucky, a multiple of the weight's mean change outweighs its mean square. *)
Lemma drift_outweighs : large (fun C => forall x m, region_move R x m -> lucky R x m = false -> outweighs C x m).
Proof.
  assert (Heach : forall x m, region_move R x m -> large (fun C => lucky R x m = false -> outweighs C x m)).
  { intros x m Hm%(near_holds Hstay). cbn [near stay_condition] in Hm. destruct (lucky R x m); [now apply always |].
    cbn [orb] in Hm. apply orb_prop in Hm as [Hrises%ltb_true | Hstands].
    - rewrite quick_mean_correct in Hrises. eapply weaken; [eapply large_product, Hrises |]. intros C HC _.
      apply Qlt_le_weak, HC.
    - rewrite surely_true in Hstands. apply always. intros C _. unfold outweighs. rewrite <- mean_scale.
      apply Qle_lteq. right. apply mean_ext. intros o [_ ->%eqb_true]%Hstands%andb_prop. ring. }
  apply (for_region_moves Hvalid Hkept _ _ Hstay Heach). intros q i m Hm Hfar.
  apply (weaken (Heach _ _ Hm)). intros C HC j (_ & Halike & _). unfold lucky. rewrite (alike_advances R false Halike).
  intros Hunlucky.
  cbn [far stay_condition] in Hfar. unfold lucky in Hfar. rewrite Hunlucky in Hfar. cbn [orb] in Hfar.
  rewrite surely_true in Hfar.
  pose proof (fun o Ho => alike_change R Halike Ho (Hfar o Ho)) as Hsame. unfold outweighs.
  rewrite (mean_ext _ _ _ Hsame), (mean_ext _ _ (fun o => weight_change R (q, i) o * weight_change R (q, i) o));
    [now apply HC |].
  intros o Ho. now rewrite Hsame.
Qed.

(** So the saturated weight of a class does not fall on average until a lucky move is played. *)
Lemma saturated_weight_rises : large (fun C => forall x m, region_move R x m -> lucky R x m = false ->
  let s y := saturate C (class_weight R (rank_of R x) y) in s x <= E G s x m).
Proof.
  apply (weaken (both (large_above 1) drift_outweighs)). intros C [HC1 Houtweighs] x m Hm Hlucky s.
  assert (HC : 0 < C) by lra. pose proof (region_move_proper Hvalid Hkept Hm) as Hproper.
  pose proof (class_weight_nonnegative Hvalid Hkept (rank_of R x)) as Hsign.
  eapply Qle_trans; [| apply (mean_le _ _ _ Hproper (fun o _ => saturate_tangent C _ _ HC (Hsign x) (Hsign _)))].
  rewrite mean_add, mean_const, mean_scale, mean_sub, mean_scale by exact Hproper.
  specialize (Houtweighs x m Hm Hlucky). unfold outweighs, weight_change in Houtweighs.
  replace (weight_of R x) with (class_weight R (rank_of R x) x) in Houtweighs
    by (unfold class_weight; now rewrite (in_own_class R x (proj1 Hm))).
  pose proof (scale_le _ _ _ (square_nonnegative (/ (class_weight R (rank_of R x) x + C))) Houtweighs). unfold s. lra.
Qed.

Section OneClass.
Variable rank : Z * Z.
Hypothesis IH : forall y, is_lower R rank y = true -> shielded (in_class R (rank_of R y)).

Definition repays (h : X -> Q) x (m : move state) := exists p o, In (p, o) (outcomes m) /\ 1 <= p * h (next G x o).

Lemma outcome_repays x m o set : region_move R x m -> possible (outcomes m) o -> shielded set ->
  if_tall (fun h => forall x', set (next G x' o) = true -> repays h x' m).
Proof.
  intros Hm [p Ho] Hset. pose proof (proj1 (region_move_proper Hvalid Hkept Hm) p o Ho) as Hp.
  destruct (quotient 1 p Hp) as [c Hc]. apply (weaken (Hset c)). intros h Hh x' Hx'%Hh. exists p, o.
  split; [exact Ho | nra].
Qed.

Lemma lucky_move_repays x m : region_move R x m -> if_tall (fun h => in_class R rank x = true -> lucky R x m = true ->
  repays h x m).
Proof.
  intros Hm. apply if_it_holds. intros [_ Hrank]%in_class_true. apply if_it_holds.
  intros (o & Ho & [Hlost | Hlower]%orb_prop)%possibly_true.
  - apply (weaken (outcome_repays x m o _ Hm Ho lost_shielded)). auto.
  - rewrite Hrank in Hlower. apply (weaken (outcome_repays x m o _ Hm Ho (IH _ Hlower))). intros h Hh.
    apply Hh, in_own_class. now apply andb_prop in Hlower.
Qed.

Lemma fixed_rank_stays x y : graded R y = graded R x -> fixed_rank R x = true -> rank_of R y = rank_of R x.
Proof. unfold fixed_rank, rank_of, rank_from. intros ->. now destruct (kind_of _). Qed.

(** By [uniform], the lucky moves of an infinite class need only finitely many lower classes. *)
Lemma lucky_moves_repay : if_tall (fun h => forall x m, region_move R x m -> in_class R rank x = true ->
  lucky R x m = true -> repays h x m).
Proof.
  destruct (some_high _ (finite_class Hvalid Hkept rank)) as (N & _ & Hfinite).
  assert (Hfixed : if_tall (fun h => forall x m, region_move R x m ->
                     fixed_rank R x = true -> in_class R rank x = true -> lucky R x m = true -> repays h x m)).
  { apply (for_region_moves Hvalid Hkept _ _ Huniform);
      [intros x m Hm; apply if_it_holds; intros _; now apply lucky_move_repays |].
    intros q i m Hm Hfar.
    assert (Hfrom_here : if_tall (fun h => fixed_rank R (q, i) && lucky R (q, i) m = true ->
      in_class R rank (q, i) = true ->
                                           forall j, looks_alike R q m i j -> repays h (q, j) m)).
    { apply if_it_holds. intros Hcase. apply if_it_holds. intros [_ Hrank]%in_class_true.
      cbn [far uniform_condition] in Hfar. rewrite Hcase, Hrank in Hfar.
      apply possibly_true in Hfar as (o & Ho & [Hlower Hfixed]%andb_prop).
      apply (weaken (outcome_repays _ m o _ Hm Ho (IH _ Hlower))). intros h Hh j Halike. apply Hh, in_class_true.
      rewrite (alike_inside R Halike Ho).
      split; [now apply andb_prop in Hlower | apply (fixed_rank_stays _ _ (alike_graded R Halike Ho) Hfixed)]. }
    apply (weaken Hfrom_here). intros h Hh j (_ & Halike & _) Hfixed [_ Hrank]%in_class_true Hlucky.
    unfold fixed_rank, lucky in Hfixed, Hlucky. rewrite (alike_here R Halike) in Hfixed.
    rewrite (alike_advances R false Halike) in Hlucky.
    apply Hh; [now apply andb_true_intro | | exact Halike].
    rewrite <- Hrank, (fixed_rank_stays _ _ (alike_here R Halike) Hfixed). apply in_own_class, Hm. }
  apply (weaken (both Hfixed (for_moves_below Hvalid Hkept N _ lucky_move_repays))).
  intros h [Hinfinite Hbelow] x m Hm Hx.
  destruct (fixed_rank R x) eqn:Hkind; [auto |]. apply Hbelow; try assumption. apply in_class_true in Hx.
  now apply Hfinite.
Qed.

(** The greater of that shield and the saturated weight of the class is a shield. *)
Lemma class_shielded : shielded (in_class R rank).
Proof.
  destruct (some_tall _ lucky_moves_repay) as (b & h & [Hrange Hsupport Hrises] & Hrepays).
  destruct (some_large _ saturated_weight_rises) as (C & HC1 & Hunlucky). assert (HC : 0 < C) by lra.
  destruct (some_small _ (least_weight Hvalid Hkept)) as (least & Hleast & Hweights).
  pose proof (class_weight_nonnegative Hvalid Hkept rank) as Hsign.
  set (s y := saturate C (class_weight R rank y)).
  assert (Hs : forall y, 0 <= s y <= 1) by (intros y; now apply saturate_range).
  assert (Houtside : forall y, in_class R rank y = false -> s y == 0)
    by (intros y Hy; unfold s, class_weight; rewrite Hy; apply Qmult_0_l).
  apply (shielded_by (b + 1) (fun y => Qmax (h y) (s y)) (saturate C least));
    [split | apply (saturate_rises C least least); lra |].
  - intros y. specialize (Hrange y). specialize (Hs y). cases_of_extremes; lra.
  - intros y Hy. rewrite (Hsupport y Hy), Houtside; [reflexivity |]. apply orb_false_elim in Hy as [Hy _].
    unfold in_class. now rewrite Hy.
  - intros x m Hm. pose proof (region_move_proper Hvalid Hkept Hm) as Hproper.
    assert (Hleft : E G h x m <= E G (fun y => Qmax (h y) (s y)) x m)
      by (apply mean_le; [exact Hproper | intros; apply Q.le_max_l]).
    assert (Hright : E G s x m <= E G (fun y => Qmax (h y) (s y)) x m)
      by (apply mean_le; [exact Hproper | intros; apply Q.le_max_r]).
    specialize (Hrises x m Hm). apply Q.max_lub; [lra |].
    destruct (in_class R rank x) eqn:Hx; [| rewrite (Houtside x Hx); specialize (Hrange x); lra].
    destruct (lucky R x m) eqn:Hlucky.
    + destruct (Hrepays x m Hm Hx Hlucky) as (p & o & Ho & Hone). specialize (Hs x).
      pose proof (mean_gap _ (fun _ => 0) (fun o => h (next G x o)) p o Hproper (fun _ _ => proj1 (Hrange _)) Ho)
        as Hterm.
      rewrite mean_zero in Hterm. fold (E G h x m) in Hterm. lra.
    + specialize (Hunlucky x m Hm Hlucky). rewrite (proj2 (proj1 (in_class_true R rank x) Hx)) in Hunlucky.
      exact (Qle_trans _ _ _ Hunlucky Hright).
  - intros y Hy. eapply Qle_trans; [| apply Q.le_max_r]. unfold s, class_weight. rewrite Hy.
    apply in_class_true in Hy as [Hy%Hweights _]. now apply saturate_rises.
Qed.
End OneClass.

Theorem may_not_be_won x : side = Min -> inside R x = true -> exists v, v < 1
  /\ at_most (probability G (fun y => stops (fst y)) x) v.
Proof.
  intros Hside Hx. pose proof (rank_induction Hvalid Hkept _ class_shielded (rank_of R x) 1)
    as (b & h & Hshield & Hone)%some_tall.
  specialize (Hone x (in_own_class R x Hx)). pose proof (shield_range _ _ Hshield x) as Hb.
  destruct (quotient 1 b) as [a Ha]; [lra |]. assert (Hpositive : 0 < a) by nra.
  exists (1 - a * h x). split; [nra |]. apply (shield_bound (fun y => a * h y) x Hside).
  destruct (shield_scale b h a (Qlt_le_weak _ _ Hpositive) Hshield) as [Hrange Hsupport Hrises].
  split; [intros y; now rewrite <- Ha | exact Hsupport | exact Hrises].
Qed.
End Luck.

(** ** Infinite time

    Every multiple of a class's weight is a lower bound that grows at most linearly. *)
Theorem endless_inside {state} {M : model state} {R : region M everywhere Max} : valid M -> well_kept R ->
  no_free_runs M ->
  satisfies R (stay_condition R false) -> forall x, inside R x = true -> infinite (timing M) x.
Proof.
  intros Hvalid Hkept Hpaid Hstay. apply (region_induction Hvalid Hkept). intros x Hx IH v.
  pose proof (timing_well_formed M Hvalid (proj1 Hpaid)) as Hwf.
  destruct (some_large _ (linear_weights Hvalid Hkept)) as (b & Hb & Hlinear).
  destruct (some_large _ (large_product v _ (weight_positive Hvalid Hkept x Hx))) as (A & HA & Hv).
  set (g := class_weight R (rank_of R x)).
  apply (@secured_le _ _ _ _ (A * g x)); [| unfold g, class_weight; rewrite (in_own_class R x Hx); lra].
  apply (linear_rule M Hvalid Hpaid (fun y => A * g y) (A * (1 + b))).
  - intros q i. rewrite <- Qmult_assoc. apply scale_le; [lra |]. pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)).
    unfold g, class_weight. destruct (in_class R _ (q, i)) eqn:Hy; [apply in_class_true in Hy as [Hy _] | nra].
    specialize (Hlinear _ Hy). apply (inside_live Hkept), live_is_positive in Hy. rewrite Z.max_r by lia.
    assert (1 <= inject_Z i) by (apply (inject_le 1); lia). simpl in Hlinear. nra.
  - intros q i Hi. unfold g at 1, class_weight.
    destruct (in_class R _ (q, i)) eqn:Hclass; [right | left; apply (secured_zero _ Hwf); lra].
    destruct (proj1 (in_class_true _ _ _) Hclass) as [Hy Hrank]. apply (can_weaken _ (can_keep Hkept Hy)).
    intros m Hin Hm.
    destruct (orb_prop _ _ (near_holds Hstay Hm)) as [(o & Ho & Hlower)%possibly_true | Hholds%leb_true].
    + right. exists o. split; [exact Ho |]. apply IH. rewrite <- Hrank. unfold ended_as, is_lost in Hlower.
      now rewrite andb_false_r in Hlower.
    + left. unfold weight_change in Hholds.
      rewrite quick_mean_correct, mean_sub, mean_const, Hrank in Hholds by apply (region_move_proper Hvalid Hkept Hm).
      pose proof (fee_nonnegative Hwf (q, i) m (inside_live Hkept Hy) Hin). unfold after, E. rewrite mean_scale.
      unfold g at 1, class_weight at 1. rewrite Hclass. fold g in Hholds. cbn [arena costs] in *. nra.
Qed.
