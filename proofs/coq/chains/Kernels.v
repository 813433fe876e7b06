(** * Matrices with no negative entry, as maps from vectors to vectors

    A [kernel] is linear and monotone. Its indices may be states or configurations, so nothing here
    needs them to be finitely many. *)

Require Export Means.

Section Kernels.
Context {state : Type}.

Definition vector := state -> Q.
Definition operator := vector -> vector.
Definition nonnegative (v : vector) := forall q, 0 <= v q.

Record kernel (P : operator) : Prop := {
  kernel_le : forall u v q, (forall r, u r <= v r) -> P u q <= P v q;
  kernel_linear : forall a u v q, P (fun r => a * u r + v r) q == a * P u q + P v q }.

Section OneKernel.
Context {P : operator} (HP : kernel P).

Lemma kernel_ext u v q : (forall r, u r == v r) -> P u q == P v q.
Proof. intros Hsame. apply Qle_antisym; apply HP; intros r; rewrite Hsame; apply Qle_refl. Qed.

Lemma kernel_zero q : P (fun _ => 0) q == 0.
Proof. rewrite (kernel_ext _ (fun _ => -1 * 0 + 0)), (kernel_linear _ HP); intros; lra. Qed.

Lemma kernel_null v q : (forall r, v r == 0) -> P v q == 0.
Proof. intros Hzero. rewrite (kernel_ext v _ q Hzero). apply kernel_zero. Qed.

Lemma kernel_add u v q : P (fun r => u r + v r) q == P u q + P v q.
Proof. rewrite (kernel_ext _ (fun r => 1 * u r + v r)), (kernel_linear _ HP); intros; lra. Qed.

Lemma kernel_scale a u q : P (fun r => a * u r) q == a * P u q.
Proof. rewrite (kernel_ext _ (fun r => a * u r + 0)), (kernel_linear _ HP), kernel_zero; intros; lra. Qed.

Lemma kernel_sign u : nonnegative u -> nonnegative (P u).
Proof. intros Hu q. rewrite <- (kernel_zero q). now apply HP. Qed.

Lemma kernel_bound u b q : (forall r, u r <= b) -> P u q <= b * P (fun _ => 1) q.
Proof. intros Hu. rewrite <- kernel_scale. apply HP. intros r. specialize (Hu r). lra. Qed.
End OneKernel.

Definition null : operator := fun _ _ => 0.

Lemma null_kernel : kernel null.
Proof. split; unfold null; intros; lra. Qed.

Lemma compose_kernel P R : kernel P -> kernel R -> kernel (fun v => P (R v)).
Proof.
  intros HP HR. split; [intros; apply HP; intros; now apply HR |].
  intros a u v q. rewrite <- (kernel_linear _ HP). apply (kernel_ext HP). intros r. apply HR.
Qed.

Lemma combine_kernels (a : vector) P R : nonnegative a -> kernel P -> kernel R ->
  kernel (fun v q => a q * P v q + R v q).
Proof.
  intros Ha HP HR. split; [| intros; rewrite (kernel_linear _ HP), (kernel_linear _ HR); ring].
  intros u v q Huv. apply Qplus_le_compat; [apply scale_le; [apply Ha | now apply HP] | now apply HR].
Qed.

Lemma scaled_kernel c P : 0 <= c -> kernel P -> kernel (fun v q => c * P v q).
Proof.
  intros Hc HP. split.
  - intros u v q Hle. apply scale_le; [exact Hc | now apply HP].
  - intros a u v q. rewrite (kernel_linear _ HP). ring.
Qed.

Lemma sum_kernel P R : kernel P -> kernel R -> kernel (fun v q => P v q + R v q).
Proof.
  intros HP HR. split.
  - intros u v q Hle. apply Qplus_le_compat; [now apply HP | now apply HR].
  - intros a u v q. rewrite (kernel_linear _ HP), (kernel_linear _ HR). ring.
Qed.

(** P <= R, entry by entry. *)
Definition dominated (P R : operator) := forall v q, nonnegative v -> P v q <= R v q.
Definition substochastic (P : operator) := forall q, P (fun _ => 1) q <= 1.

(** ** Powers *)

Fixpoint iterate (W : operator) (n : nat) (v : vector) : vector :=
  match n with O => v | S n => W (iterate W n v) end.

Lemma iterate_add W a b v : iterate W (a + b) v = iterate W a (iterate W b v).
Proof. induction a; simpl; congruence. Qed.

Lemma iterate_last W n v : iterate W (S n) v = iterate W n (W v).
Proof. now rewrite <- Nat.add_1_r, iterate_add. Qed.

Lemma iterate_kernel W n : kernel W -> kernel (iterate W n).
Proof. intros HW. induction n as [| n IH]; [now split | now apply (compose_kernel W (iterate W n))]. Qed.

Lemma iterate_sign W n v : kernel W -> nonnegative v -> nonnegative (iterate W n v).
Proof. intros HW. now apply kernel_sign, iterate_kernel. Qed.

Lemma iterate_bound W n v b : kernel W -> substochastic W -> 0 <= b -> (forall r, v r <= b) ->
  forall q, iterate W n v q <= b.
Proof.
  intros HW Hrows Hb Hv. induction n as [| n IH]; [exact Hv |]. intros q.
  apply (Qle_trans _ _ _ (kernel_bound HW _ b q IH)). specialize (Hrows q). nra.
Qed.

Lemma iterate_dominated W W' n : kernel W -> kernel W' -> dominated W W' -> dominated (iterate W n) (iterate W' n).
Proof.
  intros HW HW' Hle. induction n as [| n IH]; intros v q Hv; [apply Qle_refl |]. simpl.
  eapply Qle_trans; [now apply Hle, iterate_sign |]. apply HW'. auto.
Qed.

(** ** The ladder t + W t + W^2 t + ..., with n summands *)

Fixpoint ladder (W : operator) (t : vector) (n : nat) : vector :=
  match n with O => fun _ => 0 | S n => fun q => t q + W (ladder W t n) q end.

Lemma ladder_add W t a b : kernel W -> forall q, ladder W t (a + b) q == ladder W t a q + iterate W a (ladder W t b) q.
Proof.
  intros HW. induction a as [| a IH]; intros q; simpl; [lra |]. rewrite (kernel_ext HW _ _ q IH), (kernel_add HW). lra.
Qed.

Lemma ladder_forward W t n : kernel W -> forall q, ladder W t (S n) q == t q + ladder W (W t) n q.
Proof.
  intros HW. induction n as [| n IH]; intros q; [simpl; now rewrite (kernel_zero HW) |].
  change (ladder W t (S (S n)) q) with (t q + W (ladder W t (S n)) q).
  now rewrite (kernel_ext HW _ _ q IH), (kernel_add HW).
Qed.

Lemma ladder_le W t u n : kernel W -> (forall q, t q <= u q) -> forall q, ladder W t n q <= ladder W u n q.
Proof. intros HW Hle. induction n; intros q; simpl; [lra |]. apply Qplus_le_compat; [easy | now apply HW]. Qed.

Lemma ladder_scale W c t n : kernel W -> forall q, ladder W (fun r => c * t r) n q == c * ladder W t n q.
Proof.
  intros HW. induction n as [| n IH]; intros q; simpl; [lra |].
  rewrite (kernel_ext HW _ _ q IH), (kernel_scale HW). lra.
Qed.

Lemma ladder_of_falling W t n : kernel W -> (forall q, W t q <= t q) -> forall q, ladder W t n q <= of_nat n * t q.
Proof.
  intros HW Hfalls. induction n as [| n IH]; intros q; cbn [ladder]; [change (of_nat 0) with 0; lra |].
  pose proof (kernel_le _ HW _ _ q IH) as Hlater. rewrite (kernel_scale HW) in Hlater.
  specialize (Hfalls q). pose proof (of_nat_nonnegative n). rewrite of_nat_S. nra.
Qed.

Lemma ladder_of_zero W n : kernel W -> forall q, ladder W (fun _ => 0) n q == 0.
Proof. intros HW. induction n as [| n IH]; intros q; simpl; [reflexivity | now rewrite (kernel_null HW)]. Qed.

Lemma ladder_sign W t n : kernel W -> nonnegative t -> nonnegative (ladder W t n).
Proof.
  intros HW Ht. induction n as [| n IH]; intros q; simpl; [lra |].
  pose proof (kernel_sign HW _ IH q). specialize (Ht q). lra.
Qed.

Lemma ladder_dominated W W' t n : kernel W -> kernel W' -> dominated W W' -> nonnegative t ->
  forall q, ladder W t n q <= ladder W' t n q.
Proof.
  intros HW HW' Hle Ht. induction n as [| n IH]; intros q; simpl; [lra |]. apply Qplus_le_r.
  eapply Qle_trans; [now apply Hle, ladder_sign | now apply HW'].
Qed.

(** ** The derivative of W^n in the direction Z *)

Fixpoint derive (W Z : operator) (n : nat) (v : vector) : vector :=
  match n with O => fun _ => 0 | S n => fun q => Z (iterate W n v) q + W (derive W Z n v) q end.

Lemma derive_add W Z a b v : kernel W ->
  forall q, derive W Z (a + b) v q == derive W Z a (iterate W b v) q + iterate W a (derive W Z b v) q.
Proof.
  intros HW. induction a as [| a IH]; intros q; simpl; [lra |].
  rewrite (kernel_ext HW _ _ q IH), (kernel_add HW), iterate_add. lra.
Qed.

Lemma derive_kernel W Z n : kernel W -> kernel Z -> kernel (derive W Z n).
Proof.
  intros HW HZ. induction n as [| n IH]; [exact null_kernel |].
  apply (sum_kernel (fun v => Z (iterate W n v)) (fun v => W (derive W Z n v)));
    auto using compose_kernel, iterate_kernel.
Qed.

Lemma derive_dominated W W' Z Z' n : kernel W -> kernel W' -> kernel Z -> kernel Z' ->
  dominated W W' -> dominated Z Z' -> dominated (derive W Z n) (derive W' Z' n).
Proof.
  intros HW HW' HZ HZ' HleW HleZ. induction n as [| n IH]; intros v q Hv; simpl; [lra |]. apply Qplus_le_compat.
  - eapply Qle_trans; [now apply HleZ, iterate_sign |]. apply HZ'. intros r. now apply iterate_dominated.
  - eapply Qle_trans; [now apply HleW, kernel_sign; [apply derive_kernel |] |]. apply HW'. auto.
Qed.

Lemma derive_linear W a Z Z' n v : kernel W ->
  forall q, derive W (fun u r => a * Z u r + Z' u r) n v q == a * derive W Z n v q + derive W Z' n v q.
Proof.
  intros HW. induction n as [| n IH]; intros q; simpl; [lra |].
  rewrite (kernel_ext HW _ _ q IH), (kernel_linear _ HW). ring.
Qed.
End Kernels.

Arguments vector : clear implicits.
Arguments operator : clear implicits.
