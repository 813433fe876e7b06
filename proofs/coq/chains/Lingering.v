(** * The run of a chain until it stops

    [going] is the matrix Q of the prose: one move, after which the run has not stopped. So the expected
    sum of a weight is a ladder of Q. A run stops almost surely if it is brief and never gets stuck. *)

Require Export Kernels Forced.

(** ** Lists of weights that need not add up to 1 *)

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

Section Lingering.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.

(** ** One move *)

Lemma one_step_ahead f x : one_step G f x = ahead G f x.
Proof.
  unfold one_step, ahead, chance, forced. destruct (live G x), (moves G x) as [| m []]; try easy. simpl.
  now rewrite app_nil_r.
Qed.

Lemma chance_signs x : no_negative_weight (chance G x).
Proof.
  intros p o Ho. assert (Hforced : forced G x = true) by (apply (possible_forced G x o); now exists p).
  destruct (forced_proper G Hplayable x Hforced) as [Hpositive _]. now apply Qlt_le_weak, (Hpositive p o).
Qed.

Lemma one_step_kernel : kernel (one_step G).
Proof.
  split; intros; rewrite !one_step_ahead; unfold ahead.
  - now apply weighed_le; [apply chance_signs |].
  - now rewrite mean_add, mean_scale.
Qed.

(** The run has ended, or has a choice. *)
Definition stuck (x : X) : Q := indicator (negb (forced G x)).

Lemma indicator_range b : 0 <= indicator b <= 1.
Proof. now destruct b. Qed.

Lemma stuck_or_steps x : stuck x + one_step G (fun _ => 1) x == 1.
Proof.
  rewrite one_step_ahead. unfold stuck, ahead.
  destruct (forced G x) eqn:Hforced; [| unfold chance; now rewrite Hforced].
  now rewrite mean_const by now apply forced_proper.
Qed.

(** ** Until it stops *)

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
  unfold going. split.
  - intros u v x Hle. apply one_step_kernel. intros y. destruct (stop y); [lra | apply Hle].
  - intros a u v x. rewrite <- (kernel_linear _ one_step_kernel).
    apply (kernel_ext one_step_kernel). intros y. destruct (stop y); lra.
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
  assert (Hsplit : forall y, 1 == indicator (stop y) + if stop y then 0 else 1) by (intros y; now destruct (stop y)).
  pose proof (stuck_or_steps x) as Hall.
  rewrite (kernel_ext one_step_kernel _ _ x Hsplit), (kernel_add one_step_kernel) in Hall. unfold going. lra.
Qed.

(** After n moves the run has stopped, has got stuck, or lingers. *)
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
  induction n as [| n IH]; intros x; [| now apply going_kernel].
  assert (Hstops : 0 <= one_step G (fun y => indicator (stop y)) x).
  { apply (kernel_sign one_step_kernel). intros y. apply indicator_range. }
  assert (Hstuck : 0 <= stuck x) by apply indicator_range.
  pose proof (three_fates x) as Hall. unfold lingering. simpl. lra.
Qed.

Lemma lingering_range n x : 0 <= lingering n x <= 1.
Proof.
  split; [apply lingering_sign |]. induction n as [| n IH]; [easy | apply (Qle_trans _ _ _ (lingering_falls n x) IH)].
Qed.

(** The expected number of moves is finite. *)
Definition is_brief (x : X) := exists B, forall n, ladder going (fun _ => 1) n x <= B.

(** Markov's inequality. *)
Lemma lingering_fades x eps : is_brief x -> 0 < eps -> late (fun n => lingering n x <= eps).
Proof.
  intros [B HB] Heps.
  assert (Hsum : forall n y, of_nat n * lingering n y <= ladder going (fun _ => 1) n y).
  { induction n as [| n IH]; intros y; [change (of_nat 0) with 0; simpl; lra |].
    pose proof (kernel_le _ going_kernel _ _ y IH) as Hlater. rewrite (kernel_scale going_kernel) in Hlater.
    pose proof (lingering_range (S n) y). rewrite of_nat_S. unfold lingering in *. simpl in *. lra. }
  destruct (archimedes (B + 1) eps Heps) as [n0 Hn0]. exists n0. intros n Hn.
  specialize (Hsum n x). specialize (HB n).
  assert (Hlater : of_nat n0 <= of_nat n) by (apply inject_le; lia). pose proof (of_nat_nonnegative n0). nra.
Qed.

Theorem comes_to_stop x : is_brief x -> (forall n, ladder going stuck n x <= 0) -> comes_to G stop x.
Proof.
  intros Hbrief Hsafe. split; [| destruct Hbrief as [B HB]; exists B; intros n; now rewrite gathered_ladder].
  intros _ eps Heps. destruct (lingering_fades x eps Hbrief Heps) as [n Hn]. exists n.
  unfold arrival. rewrite gathered_ladder.
  specialize (Hn n (le_n n)). specialize (Hsafe n). pose proof (all_fates n x). cbv beta in Hn. lra.
Qed.

Lemma arrival_at_most_one x n : arrival G stop stop x n <= 1.
Proof.
  unfold arrival. rewrite gathered_ladder. pose proof (all_fates n x). pose proof (lingering_sign n x).
  pose proof (ladder_sign going stuck n going_kernel (fun y => proj1 (indicator_range _)) x). lra.
Qed.

(** Let the run from the source visit x, whose indicator is [there]. What is gathered from x, times the
    visits to x within k moves, is at most k times what is gathered from the source. *)
Lemma visited_bound source (there f : X -> Q) x B k n : nonnegative f ->
  (forall g y, nonnegative g -> g x * there y <= g y) -> (forall n, ladder going f n source <= B) ->
  ladder going f n x * ladder going there k source <= of_nat k * B.
Proof.
  intros Hf Hthere HB. rewrite <- ladder_scale by apply going_kernel.
  apply Qle_trans with (ladder going (ladder going f n) k source).
  { apply ladder_le; [apply going_kernel |]. intros y. now apply Hthere, ladder_sign; [apply going_kernel |]. }
  (* Each of the k summands is a part of one longer sum from the source. *)
  induction k as [| k IH]; [change (of_nat 0) with 0; simpl; lra |].
  assert (Hlast : iterate going k (ladder going (ladder going f n) 1) source
            == iterate going k (ladder going f n) source).
  { apply (kernel_ext (iterate_kernel going k going_kernel)). intros y.
    cbn [ladder]. rewrite (kernel_zero going_kernel). lra. }
  specialize (HB (k + n)%nat). rewrite ladder_add in HB by apply going_kernel.
  pose proof (ladder_sign going f k going_kernel Hf source) as Hearlier.
  rewrite of_nat_S, <- Nat.add_1_r, ladder_add by apply going_kernel. lra.
Qed.
End Lingering.
