(** * Curves that bound a probability (Theorems C4, C6, F1 and F3)

    Termination is selective termination with every state final, so one check serves both. *)

Require Export CurveFields Steps.

Section ProbabilityCurves.
Context {state : Type} (M : model state) (stops : state -> bool) (C : curve state).
Notation G := (counter_game M stops).
Notation L := (unscaled C).
Notation T := (tail_of L).

(** The curve is 1 where the run is won, and 0 where it is lost. *)
Definition check_ends : check :=
  each_state M (fun q =>
    demand (live G (q, 0%Z) || (at_zero L q =? if stops q then 1 else 0)) "a wrong number at the end").

Definition check_upper_curve (side : player) : check :=
  check_shape M C;;
  check_ends;;
  all_sites M stops side C check_above;;
  check_patches M C (fun v curve => v <=? low curve);;
  patch_sites M stops side C check_above.

Definition base (q : state) (p : Z) : Q := hd 0 (trend T q p).

(** [limit] holds numbers that Max secures from every counter. Far out, the curve must not exceed them. *)
Definition check_lower_curve (limit : state -> Q) : check :=
  check_shape M C;;
  check_ends;;
  each_state M (fun q => require "base"
    (forallb (fun p => is_constant (trend T q p) && (base q p <=? limit q)) (range 0 (period T))));;
  all_sites M stops Max C (check_below limit false);;
  check_patches M C (fun v curve => top curve <? v);;
  patch_sites M stops Max C (check_below limit true).

Hypothesis Hvalid : valid M.
Notation won := (fun x : state * Z => stops (fst x)).
Notation R := (chances G won).
Let Hplayable := counter_game_playable M Hvalid stops.

(** No run has a negative counter. There the proofs replace the curve by the prize. *)
Definition completed (f : marking (state * Z)) : marking (state * Z) :=
  {| number_at x := if (snd x <? 0)%Z then prize R x else number_at f x;
     rank_at := rank_at f; endless_at := endless_at f |}.

Lemma completed_same f x : (0 <= snd x)%Z -> number_at (completed f) x = number_at f x.
Proof. intros Hx. simpl. destruct (Z.ltb_spec (snd x) 0); [lia | reflexivity]. Qed.

Lemma completed_checked side f rule_check x : live G x = true ->
  checked_at G side f rule_check x -> checked_at G side (completed f) rule_check x.
Proof.
  intros Hlive (s & Hs & Hpasses). exists s. split; [| exact Hpasses].
  revert Hs. apply describes_alike. intros o. repeat split. apply completed_same. simpl. lia.
Qed.

Lemma completed_ended x : passes (check_shape M C) -> passes check_ends -> live G x = false ->
  number_at (completed (plain C)) x == prize R x /\ number_at (completed (patched C)) x == prize R x.
Proof.
  intros Hshape Hends Hended. cbn [number_at completed]. destruct (Z.ltb_spec (snd x) 0); [easy |].
  destruct x as [q i]. assert (Hzero : i = 0%Z) by (simpl in *; destruct (Z.ltb_spec 0 i); [easy | lia]). subst i.
  destruct (number_at_zero M C Hshape (q, 0%Z)) as (-> & -> & _); [easy |].
  apply (each_state_passes M Hvalid _ q), demand_passes in Hends. rewrite Hended in Hends. now apply eqb_true in Hends.
Qed.

(** The plain curve is an invariant. Patches only lower it, so it stays one away from them. *)
Theorem check_upper_curve_passes side : passes (check_upper_curve side) ->
  exists U, invariant G won side U /\ forall x, (0 <= snd x)%Z -> U x <= number_at (patched C) x
    /\ U x <= number_at (plain C) x.
Proof.
  intros Hpasses.
  first_check Hpasses as Hshape.
  first_check Hpasses as Hends.
  first_check Hpasses as Hsites.
  first_check Hpasses as Hbetter.
  pose proof (fun x => patches_lower_curve M C Hvalid Hshape x Hbetter) as Hlower.
  assert (Hplain : invariant G won side (number_at (completed (plain C)))).
  { intros x. destruct (live G x) eqn:Hlive.
    - now apply check_above_passes, completed_checked, (all_sites_exhaustive M stops side C Hvalid Hshape).
    - destruct (completed_ended x Hshape Hends Hlive) as [Hprize _]. unfold held_at. rewrite Hlive, Hprize. simpl.
      destruct (stops (fst x)); split; auto; lra. }
  exists (number_at (completed (patched C))). split.
  - intros x. destruct (patch_sites_passes M stops side C Hvalid Hshape _ x Hpasses) as [Hsame | [Hlive Hchecked]].
    + apply (held_at_lower G won Hplayable side (number_at (completed (plain C)))); [| | apply Hplain];
        cbn [number_at completed]; [intros y; now destruct (_ <? _)%Z; [apply Qle_refl |] | now rewrite Hsame].
    + now apply check_above_passes, completed_checked.
  - intros x Hx. rewrite completed_same by exact Hx. split; [apply Qle_refl | apply Hlower].
Qed.

Section LowerCurve.
Variable limit : state -> Q.
Hypotheses (Hshape : passes (check_shape M C)) (Hends : passes check_ends).
Hypothesis Hlimit : forall q i, secured R (q, i) (limit q).
Let Hwf := chances_well_formed G won Hplayable.

Lemma plain_secured :
  (forall q p, (0 <= p < period T)%Z -> is_constant (trend T q p) = true /\ base q p <= limit q) ->
  passes (all_sites M stops Max C (check_below limit false)) ->
  forall x, secured R x (number_at (completed (plain C)) x).
Proof.
  intros Hbases Hsites. destruct (shape_facts M C Hshape) as (_ & Htail & _).
  assert (Hended : forall x, live G x = false -> number_at (completed (plain C)) x <= prize R x).
  { intros x Hx. rewrite (proj1 (completed_ended x Hshape Hends Hx)). apply Qle_refl. }
  apply (progress_on_counters M Hvalid R _ (rank_at (plain C)) Hwf); [apply live_nonnegative | | exact Hended |].
  - (* Far out, the curve is close to its base, which the limit values secure. *)
    intros eps Heps. apply (for_states M Hvalid). intros q.
    apply (weaken (both (high_above 0) (curve_settles M C Hshape q eps Heps))). intros i (Hi & _ & Hclose).
    destruct (Hbases q _ (phase_range T Htail (level (stride C) i - height L))) as [Hconstant Hbelow].
    rewrite (evaluate_constant _ _ Hconstant) in Hclose. rewrite completed_same by exact Hi.
    apply (secured_le R (Hlimit q i)). unfold base in Hbelow. lra.
  - intros x Hlive.
    apply (check_below_passes G won (completed (plain C)) limit false); [intros; apply Hlimit | easy |].
    now apply completed_checked, (all_sites_exhaustive M stops Max C Hvalid Hshape).
Qed.

(** The progress rule once more, now that everything but the patches is known. *)
Lemma patched_secured : (forall x, secured R x (number_at (completed (plain C)) x)) ->
  passes (patch_sites M stops Max C (check_below limit true)) ->
  forall x, secured R x (number_at (completed (patched C)) x).
Proof.
  intros Hplain Hpatches.
  assert (Hended : forall x, live G x = false -> number_at (completed (patched C)) x <= prize R x).
  { intros x Hx. rewrite (proj2 (completed_ended x Hshape Hends Hx)). apply Qle_refl. }
  apply (progress_on_counters M Hvalid R _ (rank_at (patched C)) Hwf); [apply live_nonnegative | | exact Hended |].
  - intros eps Heps. apply (for_states M Hvalid). intros q. apply (weaken (patches_end M C Hshape q)).
    intros i Hsame. apply (secured_le R (Hplain (q, i))). cbn [number_at completed]. rewrite Hsame. lra.
  - intros x Hlive. destruct (patch_sites_passes M stops Max C Hvalid Hshape _ x Hpatches) as [Hsame | [_ Hchecked]].
    + left. cbn [number_at completed]. rewrite Hsame. apply Hplain.
    + apply (check_below_passes G won (completed (patched C)) limit true); [intros; apply Hlimit | easy |].
      now apply completed_checked.
Qed.
End LowerCurve.

Theorem check_lower_curve_passes limit : passes (check_lower_curve limit) -> (forall q i, secured R (q, i) (limit q)) ->
  (forall x, (0 <= snd x)%Z -> secured R x (number_at (plain C) x) /\ secured R x (number_at (patched C) x))
  /\ forall q p, (0 <= p < period T)%Z -> is_constant (trend T q p) = true.
Proof.
  intros Hpasses Hlimit.
  first_check Hpasses as Hshape.
  first_check Hpasses as Hends.
  first_check Hpasses as Hbase.
  first_check Hpasses as Hsites.
  skip Hpasses.
  assert (Hbases : forall q p, (0 <= p < period T)%Z -> is_constant (trend T q p) = true /\ base q p <= limit q).
  { intros q p Hp%in_range. apply (each_state_passes M Hvalid _ q), require_passes in Hbase.
    rewrite forallb_forall in Hbase. apply Hbase in Hp. now reflect_tests. }
  pose proof (plain_secured limit Hshape Hends Hlimit Hbases Hsites) as Hplain.
  pose proof (patched_secured limit Hshape Hends Hlimit Hplain Hpasses) as Hpatched.
  split; [| apply Hbases]. intros x Hx. rewrite <- (completed_same (plain C)), <- (completed_same (patched C)); auto.
Qed.

Lemma upper_curve_shape side : passes (check_upper_curve side) -> passes (check_shape M C).
Proof. intros Hpasses. now first_check Hpasses as Hshape. Qed.

Lemma lower_curve_shape limit : passes (check_lower_curve limit) -> passes (check_shape M C).
Proof. intros Hpasses. now first_check Hpasses as Hshape. Qed.
End ProbabilityCurves.
