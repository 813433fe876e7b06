(** * Regions in which the run may stay (Theorem R7)

    Within a class the weight does not fall on average, until a lucky move gives a chance of a lower
    rank. So a shield for the lower classes extends to this one, by its saturated weight. *)

Require Export Saturation Shields.

Section Luck.
Context {state} {M : model state} {stops : state -> bool} {side : player} {R : region M stops side}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Hypotheses (Hvalid : valid M) (Hkept : well_kept R).
Notation shielded := (@shielded _ _ _ _ R).
Notation if_tall := (@if_tall _ _ _ _ R).
Hypotheses (Hstay : satisfies R (stay_condition R true)) (Huniform : satisfies R (uniform_condition R)).

(** ** Moves that are not lucky *)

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

Definition saturated (C : Q) (rank : Z * Z) (y : X) : Q := saturate C (class_weight R rank y).

Lemma saturated_range C rank y : 0 < C -> 0 <= saturated C rank y <= 1.
Proof. intros HC. apply saturate_range; [exact HC | apply (class_weight_nonnegative Hvalid Hkept)]. Qed.

Lemma saturated_outside C rank y : in_class R rank y = false -> saturated C rank y == 0.
Proof. unfold saturated, class_weight. intros ->. apply Qmult_0_l. Qed.

(** So the saturated weight of a class does not fall on average until a lucky move is played. *)
Lemma saturated_weight_rises : large (fun C => forall x m, region_move R x m -> lucky R x m = false ->
  let s := saturated C (rank_of R x) in s x <= E G s x m).
Proof.
  apply (weaken (both (large_above 1) drift_outweighs)). intros C [HC1 Houtweighs] x m Hm Hlucky s.
  assert (HC : 0 < C) by lra. pose proof (region_move_proper Hvalid Hkept Hm) as Hproper.
  pose proof (class_weight_nonnegative Hvalid Hkept (rank_of R x)) as Hsign.
  eapply Qle_trans; [| apply (mean_le _ _ _ Hproper (fun o _ => saturate_tangent C _ _ HC (Hsign x) (Hsign _)))].
  rewrite mean_add, mean_const, mean_scale, mean_sub, mean_scale by exact Hproper.
  specialize (Houtweighs x m Hm Hlucky). unfold outweighs, weight_change in Houtweighs.
  replace (weight_of R x) with (class_weight R (rank_of R x) x) in Houtweighs
    by (unfold class_weight; now rewrite (in_own_class R x (proj1 Hm))).
  pose proof (scale_le _ _ _ (square_nonnegative (/ (class_weight R (rank_of R x) x + C))) Houtweighs).
  unfold s, saturated. lra.
Qed.

(** ** The step of the induction *)

Section OneClass.
Variable rank : Z * Z.
Hypothesis IH : forall y, is_lower R rank y = true -> shielded (in_class R (rank_of R y)).

(** One outcome alone gives h a mean of at least 1. *)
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
  - apply (weaken (outcome_repays x m o _ Hm Ho (lost_shielded Hvalid Hkept))). auto.
  - rewrite Hrank in Hlower. apply (weaken (outcome_repays x m o _ Hm Ho (IH _ Hlower))). intros h Hh.
    apply Hh, in_own_class. now apply andb_prop in Hlower.
Qed.

Lemma fixed_rank_stays x y : graded R y = graded R x -> fixed_rank R x = true -> rank_of R y = rank_of R x.
Proof. unfold fixed_rank, rank_of, rank_from. intros ->. now destruct (kind_of _). Qed.

(** Along the recurrences of a lucky move from a fixed rank, one outcome stays in one lower class. *)
Lemma recurring_move_repays q i m : region_move R (q, i) m -> far (uniform_condition R) (q, i) m = true ->
  if_tall (fun h => fixed_rank R (q, i) && lucky R (q, i) m = true -> in_class R rank (q, i) = true ->
                    forall j, looks_alike R q m i j -> repays h (q, j) m).
Proof.
  intros Hm Hfar. apply if_it_holds. intros Hcase. apply if_it_holds. intros [_ Hrank]%in_class_true.
  cbn [far uniform_condition] in Hfar. rewrite Hcase, Hrank in Hfar.
  apply possibly_true in Hfar as (o & Ho & [Hlower Hfixed]%andb_prop).
  apply (weaken (outcome_repays _ m o _ Hm Ho (IH _ Hlower))). intros h Hh j Halike. apply Hh, in_class_true.
  rewrite (alike_inside R Halike Ho).
  split; [now apply andb_prop in Hlower | apply (fixed_rank_stays _ _ (alike_graded R Halike Ho) Hfixed)].
Qed.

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
    apply (weaken (recurring_move_repays q i m Hm Hfar)).
    intros h Hh j (_ & Halike & _) Hfixed [_ Hrank]%in_class_true Hlucky.
    unfold fixed_rank, lucky in Hfixed, Hlucky. rewrite (alike_here R Halike) in Hfixed.
    rewrite (alike_advances R false Halike) in Hlucky.
    apply Hh; [now apply andb_true_intro | | exact Halike].
    rewrite <- Hrank, (fixed_rank_stays _ _ (alike_here R Halike) Hfixed). apply in_own_class, Hm. }
  apply (weaken (both Hfixed (for_moves_below Hvalid Hkept N _ lucky_move_repays))).
  intros h [Hinfinite Hbelow] x m Hm Hx.
  destruct (fixed_rank R x) eqn:Hkind; [auto |]. apply Hbelow; try assumption. apply in_class_true in Hx.
  now apply Hfinite.
Qed.

Lemma repaid_mean h x m : region_move R x m -> (forall y, 0 <= h y) -> repays h x m -> 1 <= E G h x m.
Proof.
  intros Hproper%(region_move_proper Hvalid Hkept) Hsign (p & o & Ho & Hone).
  pose proof (mean_gap _ (fun _ => 0) (fun o => h (next G x o)) p o Hproper (fun _ _ => Hsign _) Ho) as Hterm.
  rewrite mean_zero in Hterm. unfold E. lra.
Qed.

(** If at each region move h or s has a mean of at least s, then the greater of the two is a shield. *)
Lemma greater_shield b h s : @shield _ _ _ _ R b h -> (forall y, 0 <= s y <= 1) ->
  (forall y, in_class R rank y = false -> s y == 0) ->
  (forall x m, region_move R x m -> in_class R rank x = true -> s x <= E G h x m \/ s x <= E G s x m) ->
  @shield _ _ _ _ R (b + 1) (fun y => Qmax (h y) (s y)).
Proof.
  intros [Hrange Hsupport Hrises] Hs Houtside Hmoves. split.
  - intros y. specialize (Hrange y). specialize (Hs y). cases_of_extremes; lra.
  - intros y Hy. rewrite (Hsupport y Hy), Houtside; [reflexivity |]. apply orb_false_elim in Hy as [Hy _].
    unfold in_class. now rewrite Hy.
  - intros x m Hm. pose proof (region_move_proper Hvalid Hkept Hm) as Hproper.
    assert (Hleft : E G h x m <= E G (fun y => Qmax (h y) (s y)) x m)
      by (apply mean_le; [exact Hproper | intros; apply Q.le_max_l]).
    assert (Hright : E G s x m <= E G (fun y => Qmax (h y) (s y)) x m)
      by (apply mean_le; [exact Hproper | intros; apply Q.le_max_r]).
    specialize (Hrises x m Hm). apply Q.max_lub; [lra |]. destruct (in_class R rank x) eqn:Hx.
    + destruct (Hmoves x m Hm Hx); lra.
    + rewrite (Houtside x Hx). specialize (Hrange x). lra.
Qed.

Lemma class_shielded : shielded (in_class R rank).
Proof.
  destruct (some_tall _ lucky_moves_repay) as (b & h & Hshield & Hrepays).
  destruct (some_large _ saturated_weight_rises) as (C & HC1 & Hunlucky). assert (HC : 0 < C) by lra.
  destruct (some_small _ (least_weight Hvalid Hkept)) as (least & Hleast & Hweights).
  pose proof (fun y => saturated_range C rank y HC) as Hrange.
  apply (shielded_by (b + 1) (fun y => Qmax (h y) (saturated C rank y)) (saturate C least)).
  - apply (greater_shield b h _ Hshield Hrange (saturated_outside C rank)). intros x m Hm Hx.
    destruct (lucky R x m) eqn:Hlucky; [left | right].
    + apply Qle_trans with 1; [apply Hrange |]. apply (repaid_mean h x m Hm); [apply Hshield | auto].
    + apply in_class_true in Hx as [_ <-]. now apply Hunlucky.
  - apply (saturate_rises C least least); lra.
  - intros y Hy. eapply Qle_trans; [| apply Q.le_max_r]. unfold saturated, class_weight. rewrite Hy.
    apply in_class_true in Hy as [Hy%Hweights _]. now apply saturate_rises.
Qed.
End OneClass.

(** By induction on the rank, each class has a shield. *)
Theorem may_not_be_won x : side = Min -> inside R x = true ->
  exists v, v < 1 /\ at_most (probability G (fun y => stops (fst y)) x) v.
Proof.
  intros Hside Hx. pose proof (rank_induction Hvalid Hkept _ class_shielded (rank_of R x) 1)
    as (b & h & Hshield & Hone)%some_tall.
  specialize (Hone x (in_own_class R x Hx)). pose proof (shield_range _ _ Hshield x) as Hb.
  destruct (quotient 1 b) as [a Ha]; [lra |]. assert (Hpositive : 0 < a) by nra.
  exists (1 - a * h x). split; [nra |]. apply (shield_bound Hvalid Hkept (fun y => a * h y) x Hside).
  destruct (shield_scale b h a (Qlt_le_weak _ _ Hpositive) Hshield) as [Hrange Hsupport Hrises].
  split; [intros y; now rewrite <- Ha | exact Hsupport | exact Hrises].
Qed.
End Luck.
