(** * Curves below and above the expected visits (Lemmas V1 and V4)

    A curve is a rising sequence of finite lists of weighted configurations. It is compared with the
    visits by the sums that both give to a function. *)

Require Export FirstPassage RowSums Lingering.

Section Visits.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.
Variables (stop : X -> bool) (source : X).
Notation going := (going G stop).
Notation lingering := (lingering G stop).
Let going_kernel := going_kernel G Hplayable stop.
Let lingering_sign := lingering_sign G Hplayable stop.
Let lingering_range := lingering_range G Hplayable stop.

(** A function that is 0 at high counters. Only such a one meets finitely many entries of a curve. *)
Definition is_short (t : X -> Q) := exists H, forall x, (H < counter G x)%Z -> t x == 0.
Definition cut_at (H : Z) (t : X -> Q) x := if (counter G x <=? H)%Z then t x else 0.

Record is_curve (curve : nat -> lottery X) : Prop := {
  curve_signs : forall L, no_negative_weight (curve L);
  curve_grows : forall L L' t, (L <= L')%nat -> nonnegative t -> mean (curve L) t <= mean (curve L') t }.

(** The curve is above, or below, the source plus theta times its own inflow. *)
Definition balanced (up : bool) (theta : Q) (curve : nat -> lottery X) := forall t, nonnegative t -> is_short t ->
  late (fun L => toward up (mean (curve L) t) (t source + theta * mean (curve L) (going t))).

(** It is above, or below, the visits. *)
Definition is_over (curve : nat -> lottery X) := forall w n, nonnegative w ->
  exists L, ladder going w n source <= mean (curve L) w.
Definition is_under (curve : nat -> lottery X) := forall w, nonnegative w ->
  limit_le (fun L => mean (curve L) w) (fun n => ladder going w n source).

Lemma cut_facts H t : nonnegative t ->
  nonnegative (cut_at H t) /\ is_short (cut_at H t) /\ forall x, cut_at H t x <= t x.
Proof.
  intros Ht. unfold cut_at. split; [| split].
  - intros x. now destruct (_ <=? _)%Z.
  - exists H. intros x Hx. now rewrite (proj2 (Z.leb_gt _ _)).
  - intros x. destruct (_ <=? _)%Z; [apply Qle_refl | apply Ht].
Qed.

Lemma cut_high t x : high (fun H => cut_at H t x = t x).
Proof. exists (counter G x). unfold cut_at. now intros H ->%Z.leb_le. Qed.

(** n moves reach finitely many configurations, so a high cut changes nothing. *)
Lemma ladder_cut w n : forall x, high (fun H => ladder going w n x <= ladder going (cut_at H w) n x).
Proof.
  induction n as [| n IH]; intros x; [now exists 0%Z |].
  apply (weaken (both (cut_high w x) (for_lottery (chance G x) _ (fun o _ => IH (next G x o))))).
  intros H [Hhere Hlater]. cbn [ladder]. rewrite Hhere. apply Qplus_le_r.
  unfold Lingering.going at 1 3. rewrite !one_step_ahead.
  apply weighed_le; [now apply chance_signs |]. intros o Ho%Hlater. now destruct (stop _).
Qed.

Hypothesis Hfalls : forall t, is_short t -> is_short (going t).

(** ** From above *)

Theorem balanced_over curve : is_curve curve -> balanced true 1 curve -> is_over curve.
Proof.
  intros Hcurve Hbalanced w n Hw.
  assert (Hshort : forall t, nonnegative t -> is_short t ->
            late (fun L => ladder going t n source <= mean (curve L) t)).
  { induction n as [| n IH]; intros t Ht Hshort.
    - apply always. intros L. apply weighed_sign; [apply Hcurve | exact Ht].
    - apply (weaken (both (Hbalanced t Ht Hshort) (IH _ (kernel_sign going_kernel t Ht) (Hfalls t Hshort)))).
      intros L [Hstep Hrest]. rewrite ladder_forward by apply going_kernel. cbn [toward] in Hstep. lra. }
  destruct (some_high _ (ladder_cut w n source)) as (H & _ & Hsame).
  destruct (cut_facts H w Hw) as (Hsign & Hends & Hless). destruct (Hshort _ Hsign Hends) as [L HL].
  exists L. apply (Qle_trans _ _ _ Hsame), (Qle_trans _ _ _ (HL L (le_n L))).
  apply weighed_le; [apply Hcurve | auto].
Qed.

(** ** From below *)

Section Under.
Variables (curve : nat -> lottery X) (theta : Q).
Hypotheses (Hcurve : is_curve curve) (Htheta : 0 < theta <= 1) (Hbalanced : balanced false theta curve).

(** The balance, put into itself n times. *)
Lemma unrolled n : forall t, nonnegative t -> is_short t ->
  late (fun L => mean (curve L) t <= ladder going t n source + theta ^ Z.of_nat n * mean (curve L) (iterate going n t)).
Proof.
  induction n as [| n IH]; intros t Ht Hshort; [apply always; intros L; simpl; lra |].
  pose proof (kernel_sign going_kernel t Ht) as Hnext.
  pose proof (ladder_sign going _ n going_kernel Hnext source) as Hvisits.
  apply (weaken (both (Hbalanced t Ht Hshort) (IH _ Hnext (Hfalls t Hshort)))). intros L [Hstep Hrest].
  rewrite ladder_forward, power_S, iterate_last by (apply going_kernel || easy). cbn [toward] in Hstep. nra.
Qed.

(** What is left over in [unrolled] tends to 0. *)
Definition fades := forall eps, 0 < eps ->
  exists n, forall L, theta ^ Z.of_nat n * mean (curve L) (lingering n) <= eps.

Lemma bounded_under b eps : fades -> 0 < b -> 0 < eps ->
  exists n, forall w L, (forall x, 0 <= w x <= b) -> mean (curve L) w <= ladder going w n source + eps.
Proof.
  intros Hfades Hb Heps. destruct (quotient eps b Hb) as [e He]. destruct (Hfades e) as [n Hn]; [nra |].
  exists n. intros w L Hw.
  (* Cut w above the finitely many configurations of [curve L], and go on to a later part of the curve. *)
  destruct (some_high _ (for_lottery (curve L) _ (fun x _ => cut_high w x))) as (H & _ & Hsame).
  rewrite (mean_ext _ w (cut_at H w)) by now intros x ->%Hsame.
  destruct (cut_facts H w (fun x => proj1 (Hw x))) as (Hsign & Hends & Hless).
  destruct (unrolled n _ Hsign Hends) as [L' Hunrolled]. specialize (Hunrolled (L + L')%nat ltac:(lia)).
  apply (Qle_trans _ _ _ (curve_grows _ Hcurve L (L + L') _ ltac:(lia) Hsign)), (Qle_trans _ _ _ Hunrolled).
  apply Qplus_le_compat; [now apply ladder_le |].
  assert (Hleft : mean (curve (L + L')%nat) (iterate going n (cut_at H w))
            <= b * mean (curve (L + L')%nat) (lingering n)).
  { rewrite <- mean_scale. apply weighed_le; [apply Hcurve |]. intros x _.
    apply (kernel_bound (iterate_kernel going n going_kernel)). intros y. apply (Qle_trans _ _ _ (Hless y)), Hw. }
  assert (Hpower : 0 < theta ^ Z.of_nat n) by (apply power_range; [easy | lia]).
  specialize (Hn (L + L')%nat). clear - Hleft Hpower Hn He Hb. nra.
Qed.

(** A weight is bounded on the finitely many configurations of [curve L]. *)
Theorem balanced_under : fades -> is_under curve.
Proof.
  intros Hfades w Hw L eps Heps.
  destruct (some_large _ (for_lottery (curve L) _ (fun x _ => large_above (w x)))) as (b & Hb & Hall).
  destruct (bounded_under b eps Hfades ltac:(lra) Heps) as [n Hn]. exists n.
  rewrite (mean_ext _ w (fun x => Qmin (w x) b)) by (intros x Hx%Hall; now rewrite Q.min_l).
  eapply Qle_trans; [apply Hn; intros x; specialize (Hw x); cases_of_extremes; lra |].
  apply Qplus_le_l, ladder_le; [apply going_kernel | intros; apply Q.le_min_l].
Qed.

Theorem strictly_fades B : theta < 1 -> (forall L, mean (curve L) (fun _ => 1) <= B) -> fades.
Proof.
  intros Hstrict HB eps Heps. destruct (late_power B theta eps ltac:(lra) Heps) as [n Hn]. exists n. intros L.
  eapply Qle_trans; [| apply (Hn n (le_n n))]. rewrite (Qmult_comm B).
  apply scale_le; [apply Qlt_le_weak, power_range; [easy | lia] |].
  eapply Qle_trans; [| apply (HB L)]. apply weighed_le; [apply Hcurve | intros; apply lingering_range].
Qed.

(** From the configurations of a lower curve the run stops, as it does from the source. *)
Lemma stops_from_curve L eps : fades -> is_brief G stop source -> 0 < eps ->
  exists n, mean (curve L) (lingering n) <= eps.
Proof.
  intros Hfades Hbrief Heps. destruct (bounded_under 1 ((1 # 2) * eps) Hfades) as [k Hk]; [lra .. |].
  destruct (some_small _ (small_product (2 * of_nat k) eps Heps)) as (e & He & Hsmall).
  destruct (lingering_fades G Hplayable stop source e Hbrief He) as [n Hn]. specialize (Hn n (le_n n)).
  exists n. apply (Qle_trans _ _ _ (Hk _ L (lingering_range n))).
  pose proof (ladder_of_falling going _ k going_kernel (lingering_falls G Hplayable stop n) source) as Hsum.
  pose proof (of_nat_nonnegative k). cbv beta in Hn. nra.
Qed.
End Under.

(** Without a margin, a summable curve fades if the run stops from wherever it is positive. *)
Theorem supported_fades curve total : is_curve curve -> tends (fun L => mean (curve L) (fun _ => 1)) total ->
  (forall L eps, 0 < eps -> exists n, mean (curve L) (lingering n) <= eps) -> fades curve 1.
Proof.
  intros Hcurve [Hbelow Hnear] Hstops eps Heps. assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  (* [curve L0] has all but eps / 2 of the total, and from there the run soon stops. *)
  destruct (Hnear _ Hhalf) as [L0 Hmost]. specialize (Hmost L0 (le_n L0)).
  destruct (Hstops L0 _ Hhalf) as [n Hn]. exists n. intros L. rewrite power_of_one.
  assert (Hstopped : nonnegative (fun x => 1 - lingering n x)) by (intros x; pose proof (lingering_range n x); lra).
  pose proof (curve_grows _ Hcurve L (L + L0) _ ltac:(lia) (lingering_sign n)) as Hlater.
  pose proof (curve_grows _ Hcurve L0 (L + L0) _ ltac:(lia) Hstopped) as Hrest. rewrite !mean_sub in Hrest.
  specialize (Hbelow (L + L0)%nat). cbv beta in *. lra.
Qed.
End Visits.
