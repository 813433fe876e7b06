(** * Regions in which the time is infinite (Theorem R6)

    By induction on the rank, a lucky move has an outcome with an infinite time. No other move lowers the weight
    of the class on average. So every multiple of that weight is a lower bound, since it grows at most linearly. *)

Require Export LinearBounds Uniformity.

Section Endless.
Context {state} {M : model state} {R : region M everywhere Max}.
Hypotheses (Hvalid : valid M) (Hkept : well_kept R) (Hpaid : no_free_runs M).
Hypothesis Hstay : satisfies R (stay_condition R false).
Let Hwf := timing_well_formed M Hvalid (proj1 Hpaid).

Lemma class_weight_linear rank :
  exists b, 0 <= b /\ forall q i, class_weight R rank (q, i) <= b * inject_Z (Z.max 0 i).
Proof.
  destruct (some_large _ (linear_weights Hvalid Hkept)) as (b & Hb & Hlinear). exists (1 + b). split; [lra |].
  intros q i. pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)) as Hsign.
  unfold class_weight. destruct (in_class R _ (q, i)) eqn:Hy; [apply in_class_true in Hy as [Hy _] | nra].
  specialize (Hlinear _ Hy). apply (inside_live Hkept), live_is_positive in Hy. rewrite Z.max_r by lia.
  assert (Hone : 1 <= inject_Z i) by (apply (inject_le 1); lia). simpl in Hlinear. nra.
Qed.

Lemma weight_held A x m : 0 <= A -> region_move R x m -> holds_weight R false x m = true ->
  let f y := A * class_weight R (rank_of R x) y in f x <= after (timing M) f x m.
Proof.
  intros HA Hm Hholds%leb_true. unfold weight_change in Hholds.
  rewrite quick_mean_correct, mean_sub, mean_const in Hholds by apply (region_move_proper Hvalid Hkept Hm).
  destruct Hm as (Hx & Hin & _). pose proof (fee_nonnegative Hwf x m (inside_live Hkept Hx) Hin) as Hfee.
  cbv zeta. unfold after, E. rewrite mean_scale. unfold class_weight at 1. rewrite (in_own_class R x Hx).
  cbn [arena costs] in *. nra.
Qed.

Theorem endless_inside : forall x, inside R x = true -> infinite (timing M) x.
Proof.
  apply (region_induction Hvalid Hkept). intros x Hx IH v.
  destruct (class_weight_linear (rank_of R x)) as (b & Hb & Hlinear).
  destruct (some_large _ (large_product v _ (weight_positive Hvalid Hkept x Hx))) as (A & HA & Hv).
  set (g := class_weight R (rank_of R x)).
  apply (@secured_le _ _ _ _ (A * g x)); [| unfold g, class_weight; rewrite (in_own_class R x Hx); lra].
  apply (linear_rule M Hvalid Hpaid (fun y => A * g y) (A * b)).
  { intros q i. rewrite <- Qmult_assoc. apply scale_le; [lra | apply Hlinear]. }
  intros q i Hi. destruct (in_class R (rank_of R x) (q, i)) eqn:Hclass; [right | left].
  - apply in_class_true in Hclass as [Hy Hrank]. apply (can_weaken _ (can_keep Hkept Hy)). intros m _ Hm.
    destruct (orb_prop _ _ (near_holds Hstay Hm)) as [(o & Ho & Hlower)%possibly_true | Hholds].
    + right. exists o. split; [exact Ho |]. apply IH. rewrite <- Hrank.
      unfold ended_as, is_lost in Hlower. now rewrite andb_false_r in Hlower.
    + left. unfold g. rewrite <- Hrank. apply weight_held; [lra | exact Hm | exact Hholds].
  - apply (secured_zero _ Hwf). unfold g, class_weight. rewrite Hclass. lra.
Qed.
End Endless.
