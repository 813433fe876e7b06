(** * Curves below and above the expected visits (Lemmas V1 and V4)

    A curve is a rising sequence of finite lists of weighted configurations. It is compared with the
    visits by the sums that both give to a function. *)

Require Export Rates RowSums.

Definition no_negative_weight {A} (d : lottery A) := forall p a, In (p, a) d -> 0 <= p.

Lemma weighed_le {A} (d : lottery A) f g : no_negative_weight d -> (forall a, possible d a -> f a <= g a) ->
  mean d f <= mean d g.
Proof.
  induction d as [| [p a] d IH]; intros Hd Hle; simpl; [lra |]. apply Qplus_le_compat.
  - apply scale_le; [apply (Hd p a) | apply Hle; exists p]; now left.
  - apply IH; [intros p' b Hb; apply (Hd p' b) | intros b [p' Hb]; apply Hle; exists p']; now right.
Qed.

Lemma weighed_sign {A} (d : lottery A) f : no_negative_weight d -> nonnegative f -> 0 <= mean d f.
Proof. intros Hd Hf. rewrite <- (mean_zero d). now apply weighed_le. Qed.

Lemma weighed_term {A} (d : lottery A) f p a : no_negative_weight d -> nonnegative f -> In (p, a) d ->
  p * f a <= mean d f.
Proof.
  intros Hd Hf. induction d as [| [p' b] d IH]; [easy |].
  assert (Hrest : no_negative_weight d) by (intros r c Hc; apply (Hd r c); now right).
  assert (Hfirst : 0 <= p' * f b) by (apply Qmult_le_0_compat; [apply (Hd p' b); now left | apply Hf]).
  pose proof (weighed_sign d f Hrest Hf) as Hsign.
  intros [[= -> ->] | Hlater%(IH Hrest)]; simpl; lra.
Qed.

Lemma ladder_le {A} (W : operator A) t u n : kernel W -> (forall x, t x <= u x) -> forall x,
  ladder W t n x <= ladder W u n x.
Proof. intros HW Hle. induction n; intros x; simpl; [lra |]. apply Qplus_le_compat; [easy | now apply HW]. Qed.

Lemma ladder_scale {A} (W : operator A) c t n : kernel W -> forall x, ladder W (fun y => c * t y) n x
  == c * ladder W t n x.
Proof.
  intros HW. induction n as [| n IH]; intros x; simpl; [lra |]. rewrite (kernel_ext HW _ _ x IH), (kernel_scale HW).
  lra.
Qed.

Section Visits.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.

Lemma one_step_ahead f x : one_step G f x = ahead G f x.
Proof.
  unfold one_step, ahead, chance, forced. destruct (live G x), (moves G x) as [| m []]; try easy. simpl.
  now rewrite app_nil_r.
Qed.

Lemma chance_signs x : no_negative_weight (chance G x).
Proof.
  intros p o Ho. apply Qlt_le_weak,
    (proj1 (forced_proper G Hplayable x (possible_forced G x o (ex_intro _ p Ho))) p o Ho).
Qed.

Lemma one_step_kernel : kernel (one_step G).
Proof.
  split; intros; rewrite !one_step_ahead; unfold ahead;
    [now apply weighed_le; [apply chance_signs |] | now rewrite mean_add, mean_scale].
Qed.

Definition stuck (x : X) : Q := indicator (negb (forced G x)).

Lemma indicator_range b : 0 <= indicator b <= 1.
Proof. now destruct b. Qed.

Lemma stuck_or_steps x : stuck x + one_step G (fun _ => 1) x == 1.
Proof.
  rewrite one_step_ahead. unfold stuck, ahead.
  destruct (forced G x) eqn:Hforced; [| unfold chance; now rewrite Hforced].
  now rewrite mean_const by now apply forced_proper.
Qed.

Lemma gathered_ext stop stop' f f' n : (forall y, stop y = stop' y) -> (forall y, f y == f' y) ->
  forall x, gathered G stop f n x == gathered G stop' f' n x.
Proof.
  intros Hstop Hf. induction n as [| n IH]; intros x; [reflexivity |]. apply Qplus_comp; [apply Hf |].
  apply (kernel_ext one_step_kernel). intros y. rewrite Hstop. now destruct (stop' y).
Qed.

Lemma arrival_ext stop stop' target target' x n : (forall y, stop y = stop' y) -> (forall y, target y = target' y) ->
  arrival G stop target x n == arrival G stop' target' x n.
Proof.
  intros Hstop Htarget. apply gathered_ext; [exact Hstop |]. intros y.
  apply (kernel_ext one_step_kernel). intros z. now rewrite Htarget.
Qed.

Lemma comes_to_ext stop stop' x : (forall y, stop' y = stop y) -> comes_to G stop x -> comes_to G stop' x.
Proof.
  intros Hsame (Hsurely & B & HB). split.
  - intros n eps [k Hk]%(Hsurely n). exists k. now rewrite (arrival_ext stop' stop stop' stop).
  - exists B. intros n. now rewrite (gathered_ext stop' stop _ (fun _ => 1)).
Qed.

Variable stop : X -> bool.

(** One move, after which the run has not stopped; and the chance that it has not after n moves. *)
Definition going : operator X := fun t => one_step G (fun y => if stop y then 0 else t y).
Definition lingering (n : nat) := iterate going n (fun _ => 1).

Lemma going_kernel : kernel going.
Proof.
  split; unfold going; intros; [apply one_step_kernel | rewrite <- (kernel_linear _ one_step_kernel);
    apply (kernel_ext one_step_kernel)];
    intros y; destruct (stop y); auto; lra.
Qed.

Lemma gathered_ladder f n : forall x, gathered G stop f n x == ladder going f n x.
Proof. induction n as [| n IH]; intros x; [easy |]. apply Qplus_inj_l, (kernel_ext going_kernel _ _ x IH). Qed.

Lemma gathered_le f g n x : (forall y, f y <= g y) -> gathered G stop f n x <= gathered G stop g n x.
Proof. intros Hle. rewrite !gathered_ladder. now apply ladder_le; [apply going_kernel |]. Qed.

Lemma gathered_add f g n x : gathered G stop (fun y => f y + g y) n x == gathered G stop f n x + gathered G stop g n x.
Proof.
  rewrite !gathered_ladder. revert x. induction n as [| n IH]; intros x; cbn [ladder]; [lra |].
  rewrite (kernel_ext going_kernel _ _ x IH), (kernel_add going_kernel). lra.
Qed.

Lemma three_fates x : one_step G (fun y => indicator (stop y)) x + stuck x + going (fun _ => 1) x == 1.
Proof.
  pose proof (stuck_or_steps x) as Hall.
  rewrite (kernel_ext one_step_kernel _ (fun y => indicator (stop y) + if stop y then 0 else 1)),
    (kernel_add one_step_kernel) in Hall;
    [unfold going; lra | intros y; now destruct (stop y)].
Qed.

Lemma all_fates n : forall x,
  ladder going (one_step G (fun y => indicator (stop y))) n x + ladder going stuck n x + lingering n x == 1.
Proof.
  induction n as [| n IH]; intros x; [easy |]. pose proof (kernel_ext going_kernel _ _ x IH) as Hlater.
  rewrite !(kernel_add going_kernel) in Hlater. pose proof (three_fates x). unfold lingering in *. simpl. lra.
Qed.

Lemma lingering_sign n : nonnegative (lingering n).
Proof. now apply iterate_sign; [apply going_kernel |]. Qed.

Lemma lingering_falls n : forall x, going (lingering n) x <= lingering n x.
Proof.
  induction n as [| n IH]; intros x; [| now apply going_kernel]. pose proof (three_fates x).
  pose proof (kernel_sign one_step_kernel (fun y => indicator (stop y)) (fun y => proj1 (indicator_range _)) x).
  pose proof (indicator_range (negb (forced G x))). unfold lingering, stuck in *. simpl. lra.
Qed.

Lemma lingering_range n x : 0 <= lingering n x <= 1.
Proof.
  split; [apply lingering_sign |]. induction n as [| n IH]; [easy | apply (Qle_trans _ _ _ (lingering_falls n x) IH)].
Qed.

Definition is_brief (x : X) := exists B, forall n, ladder going (fun _ => 1) n x <= B.

Lemma lingering_fades x eps : is_brief x -> 0 < eps -> late (fun n => lingering n x <= eps).
Proof.
  intros [B HB] Heps. assert (Hsum : forall n y, of_nat n * lingering n y <= ladder going (fun _ => 1) n y).
  { induction n as [| n IH]; intros y; [change (of_nat 0) with 0; simpl; lra |].
    pose proof (kernel_le _ going_kernel _ _ y IH) as Hlater. rewrite (kernel_scale going_kernel) in Hlater.
    pose proof (lingering_range (S n) y). rewrite of_nat_S. unfold lingering in *. simpl in *. lra. }
  destruct (archimedes (B + 1) eps Heps) as [n0 Hn0]. exists n0. intros n Hn. specialize (Hsum n x). specialize (HB n).
  assert (of_nat n0 <= of_nat n) by (apply inject_le; lia). pose proof (of_nat_nonnegative n0). nra.
Qed.

Theorem comes_to_stop x : is_brief x -> (forall n, ladder going stuck n x <= 0) -> comes_to G stop x.
Proof.
  intros Hbrief Hsafe. split; [| destruct Hbrief as [B HB]; exists B; intros n; now rewrite gathered_ladder].
  intros _ eps Heps. destruct (lingering_fades x eps Hbrief Heps) as [n Hn]. exists n. unfold arrival.
  rewrite gathered_ladder.
  specialize (Hn n (le_n n)). specialize (Hsafe n). pose proof (all_fates n x). cbv beta in Hn. lra.
Qed.

Lemma arrival_at_most_one x n : arrival G stop stop x n <= 1.
Proof.
  unfold arrival. rewrite gathered_ladder. pose proof (all_fates n x). pose proof (lingering_sign n x).
  pose proof (ladder_sign going stuck n going_kernel (fun y => proj1 (indicator_range _)) x). lra.
Qed.

Variable source : X.

(** What is gathered from a configuration that the run visits is bounded by what is gathered from the source. *)
Lemma visited_bound (there f : X -> Q) x B k n : nonnegative f -> (forall g y, nonnegative g -> g x * there y <= g y) ->
  (forall n, ladder going f n source <= B) -> ladder going f n x * ladder going there k source <= of_nat k * B.
Proof.
  intros Hf Hthere HB. rewrite <- ladder_scale by apply going_kernel.
  apply (Qle_trans _ _ _ (ladder_le going _ _ k going_kernel (fun y =>
    Hthere _ y (ladder_sign going f n going_kernel Hf)) source)).
  induction k as [| k IH]; [change (of_nat 0) with 0; simpl; lra |].
  rewrite of_nat_S, <- Nat.add_1_r, ladder_add by apply going_kernel.
  specialize (HB (k + n)%nat). rewrite ladder_add in HB by apply going_kernel.
  pose proof (ladder_sign going f k going_kernel Hf source).
  rewrite (kernel_ext (iterate_kernel going k going_kernel) (ladder going (ladder going f n) 1) (ladder going f n));
    [lra |].
  intros y. cbn [ladder]. rewrite (kernel_zero going_kernel). lra.
Qed.

(** ** Curves *)

Definition is_short (t : X -> Q) := exists H, forall x, (H < counter G x)%Z -> t x == 0.
Definition cut_at (H : Z) (t : X -> Q) x := if (counter G x <=? H)%Z then t x else 0.

Record is_curve (curve : nat -> lottery X) : Prop := {
  curve_signs : forall L, no_negative_weight (curve L);
  curve_grows : forall L L' t, (L <= L')%nat -> nonnegative t -> mean (curve L) t <= mean (curve L') t }.

(** The curve is above, or below, the source plus theta times its own inflow. *)
Definition balanced (up : bool) (theta : Q) (curve : nat -> lottery X) := forall t, nonnegative t -> is_short t ->
  late (fun L => toward up (mean (curve L) t) (t source + theta * mean (curve L) (going t))).

Definition is_over (curve : nat -> lottery X) := forall w n, nonnegative w -> exists L, ladder going w n source
  <= mean (curve L) w.
Definition is_under (curve : nat -> lottery X) := forall w, nonnegative w ->
  limit_le (fun L => mean (curve L) w) (fun n => ladder going w n source).

Hypothesis Hfalls : forall t, is_short t -> is_short (going t).

Lemma cut_facts H t : nonnegative t -> nonnegative (cut_at H t) /\ is_short (cut_at H t) /\ forall x,
  cut_at H t x <= t x.
Proof.
  intros Ht. unfold cut_at. repeat split; [| exists H |]; intros x; destruct (Z.leb_spec (counter G x) H);
    (easy || lia || lra).
Qed.

Lemma cut_high t x : high (fun H => cut_at H t x = t x).
Proof. exists (counter G x). unfold cut_at. now intros H ->%Z.leb_le. Qed.

Theorem balanced_over curve : is_curve curve -> balanced true 1 curve -> is_over curve.
Proof.
  intros Hcurve Hbalanced w n Hw.
  assert (Hshort : forall t, nonnegative t -> is_short t ->
    late (fun L => ladder going t n source <= mean (curve L) t)).
  { induction n as [| n IH]; intros t Ht Hshort; [apply always; intros L; now apply weighed_sign; [apply Hcurve |] |].
    apply (weaken (both (Hbalanced t Ht Hshort) (IH _ (kernel_sign going_kernel t Ht) (Hfalls t Hshort)))).
    intros L [Hstep Hrest]. rewrite ladder_forward by apply going_kernel. cbn [toward] in Hstep. lra. }
  assert (Hcut : forall k x, high (fun H => ladder going w k x <= ladder going (cut_at H w) k x)).
  { induction k as [| k IH]; intros x; [now exists 0%Z |].
    apply (weaken (both (cut_high w x) (for_lottery (chance G x) _ (fun o _ => IH (next G x o))))).
    intros H [Hhere Hlater].
    cbn [ladder]. rewrite Hhere. apply Qplus_le_r. unfold going at 1 3. rewrite !one_step_ahead.
    apply weighed_le; [apply chance_signs |]. intros o Ho%Hlater. now destruct (stop _). }
  destruct (some_high _ (Hcut n source)) as (H & _ & Hsame). destruct (cut_facts H w Hw) as (Hsign & Hends & Hless).
  destruct (Hshort _ Hsign Hends) as [L HL]. exists L. apply (Qle_trans _ _ _ Hsame), (Qle_trans _ _ _ (HL L (le_n L))).
  now apply weighed_le; [apply Hcurve |].
Qed.

Section Under.
Variables (curve : nat -> lottery X) (theta : Q).
Hypotheses (Hcurve : is_curve curve) (Htheta : 0 < theta <= 1) (Hbalanced : balanced false theta curve).

Lemma unrolled n : forall t, nonnegative t -> is_short t ->
  late (fun L => mean (curve L) t <= ladder going t n source + theta ^ Z.of_nat n * mean (curve L) (iterate going n t)).
Proof.
  induction n as [| n IH]; intros t Ht Hshort; [apply always; intros L; simpl; lra |].
  pose proof (kernel_sign going_kernel t Ht) as Hnext.
  apply (weaken (both (Hbalanced t Ht Hshort) (IH _ Hnext (Hfalls t Hshort)))). intros L [Hstep Hrest].
  cbn [toward] in Hstep.
  rewrite ladder_forward, power_S, iterate_last by (apply going_kernel || easy).
  pose proof (ladder_sign going _ n going_kernel Hnext source). nra.
Qed.

Definition fades := forall eps, 0 < eps -> exists n, forall L, theta ^ Z.of_nat n * mean (curve L) (lingering n) <= eps.

Lemma bounded_under b eps : fades -> 0 < b -> 0 < eps ->
  exists n, forall w L, (forall x, 0 <= w x <= b) -> mean (curve L) w <= ladder going w n source + eps.
Proof.
  intros Hfades Hb Heps. destruct (quotient eps b Hb) as [e He]. destruct (Hfades e) as [n Hn]; [nra |]. exists n.
  intros w L Hw.
  destruct (some_high _ (for_lottery (curve L) _ (fun x _ => cut_high w x))) as (H & _ & Hsame).
  destruct (cut_facts H w (fun x => proj1 (Hw x))) as (Hsign & Hends & Hless).
  destruct (unrolled n _ Hsign Hends) as [L' HL']. specialize (HL' (L + L')%nat ltac:(lia)).
  specialize (Hn (L + L')%nat).
  rewrite (mean_ext _ w (cut_at H w)) by now intros x ->%Hsame.
  apply (Qle_trans _ _ _ (curve_grows _ Hcurve L (L + L') _ ltac:(lia) Hsign)), (Qle_trans _ _ _ HL'), Qplus_le_compat.
  - now apply ladder_le; [apply going_kernel |].
  - apply Qle_trans with (theta ^ Z.of_nat n * (b * mean (curve (L + L')%nat) (lingering n))); [| nra].
    apply scale_le; [apply Qlt_le_weak, power_range; [easy | lia] |]. rewrite <- mean_scale.
    apply weighed_le; [apply Hcurve |].
    intros x _. apply (kernel_bound (iterate_kernel going n going_kernel)). intros y.
    apply (Qle_trans _ _ _ (Hless y)), Hw.
Qed.

Theorem balanced_under : fades -> is_under curve.
Proof.
  intros Hfades w Hw L eps Heps. destruct (some_large _ (for_lottery (curve L) _ (fun x _ => large_above (w x))))
    as (b & Hb & Hall).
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

(** From the configurations of a lower curve the run stops. *)
Lemma stops_from_curve L eps : fades -> is_brief source -> 0 < eps -> exists n, mean (curve L) (lingering n) <= eps.
Proof.
  intros Hfades Hbrief Heps. destruct (bounded_under 1 ((1 # 2) * eps) Hfades) as [k Hk]; [lra .. |].
  destruct (some_small _ (small_product (2 * of_nat k) eps Heps)) as (e & He & Hsmall).
  destruct (lingering_fades source e Hbrief He) as [n Hn]. specialize (Hn n (le_n n)). exists n.
  apply (Qle_trans _ _ _ (Hk _ L (lingering_range n))).
  enough (Hsum : forall x, ladder going (lingering n) k x <= of_nat k * lingering n x).
  { specialize (Hsum source). pose proof (of_nat_nonnegative k). cbv beta in Hn. nra. }
  clear Hk Hsmall. induction k as [| k IH]; intros x; [change (of_nat 0) with 0; simpl; lra |].
  pose proof (kernel_le _ going_kernel _ _ x IH) as Hlater. rewrite (kernel_scale going_kernel) in Hlater.
  pose proof (lingering_falls n x). pose proof (of_nat_nonnegative k). rewrite of_nat_S. cbn [ladder]. nra.
Qed.
End Under.

(** A summable curve fades if it is positive only where the run stops from. *)
Theorem supported_fades curve total : is_curve curve -> tends (fun L => mean (curve L) (fun _ => 1)) total ->
  (forall L eps, 0 < eps -> exists n, mean (curve L) (lingering n) <= eps) -> fades curve 1.
Proof.
  intros Hcurve [Hbelow Hnear] Hstops eps Heps. assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  destruct (Hnear _ Hhalf) as [L0 HL0]. specialize (HL0 L0 (le_n L0)). destruct (Hstops L0 _ Hhalf) as [n Hn]. exists n.
  intros L.
  rewrite power_of_one. pose proof (curve_grows _ Hcurve L (L + L0) _ ltac:(lia) (lingering_sign n)).
  pose proof (curve_grows _ Hcurve L0 (L + L0) (fun x => 1 - lingering n x) ltac:(lia)
                ltac:(intros x; pose proof (lingering_range n x); lra)) as Hrest.
  rewrite !mean_sub in Hrest. specialize (Hbelow (L + L0)%nat). cbv beta in *. lra.
Qed.
End Visits.
