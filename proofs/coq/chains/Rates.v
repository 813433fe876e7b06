(** * Neuts's R (Theorem V7)

    The visits to the levels above the start are weighed against the row vectors of W^j. One move turns
    W^(j+1) into W^j f(W). So the visits within n moves are at most V_n, where V_0 = 0 and V_(n+1) = f(V_n).
    If X is summable and X <= theta f(X), they are at least X, but for theta^n times a constant. *)

Require Export Series Sums.

Lemma kernel_sigma {A} (P : operator A) n (g : nat -> vector A) q : kernel P ->
  P (fun r => sigma n (fun j => g j r)) q == sigma n (fun j => P (g j) q).
Proof. intros HP. induction n as [| n IH]; simpl; [apply (kernel_zero HP) | now rewrite (kernel_add HP), IH]. Qed.

Section Rates.
Context {state : Type} (M : model state).
Notation vector := (vector state).
Notation operator := (operator state).

(** The changes are 1, 0, ..., 2 - D. *)
Variable D : nat.
Hypothesis Hproper : forall q, proper (chance_at M q).
Hypothesis Hchanges : forall q o, possible (chance_at M q) o -> (1 - Z.of_nat D < fst o <= 1)%Z.

(** ** f and its iterates *)

(** A_k. *)
Definition block (k : Z) : operator :=
  fun v q => mean (chance_at M q) (fun o => if (fst o =? k)%Z then v (snd o) else 0).

(** A_k + W A_(k-1) + W^2 A_(k-2) + ..., with n summands. For k = 1 it is f(W). *)
Definition image_from (k : Z) (n : nat) (W : operator) : operator :=
  fun v q => sigma n (fun d => iterate W d (block (k - Z.of_nat d) v) q).
Definition image := image_from 1 D.

(** V_n. *)
Fixpoint rising (n : nat) : operator := match n with O => null | S n => image (rising n) end.

Lemma block_kernel k : kernel (block k).
Proof.
  unfold block. split.
  - intros u v q Hle. apply mean_le; [easy |]. intros o _. destruct (_ =? _)%Z; [apply Hle | lra].
  - intros a u v q. rewrite <- mean_scale, <- mean_add. apply mean_ext. intros o _. destruct (_ =? _)%Z; lra.
Qed.

Lemma block_outside k v q : ~ (1 - Z.of_nat D < k <= 1)%Z -> block k v q == 0.
Proof.
  intros Hk. rewrite <- (mean_zero (chance_at M q)). apply mean_ext. intros o Ho%Hchanges.
  destruct (Z.eqb_spec (fst o) k); [lia | easy].
Qed.

Lemma image_kernel k n W : kernel W -> kernel (image_from k n W).
Proof.
  intros HW. pose proof (fun d c => compose_kernel _ _ (iterate_kernel W d HW) (block_kernel c)) as Hterm.
  unfold image_from. split.
  - intros u v q Hle. apply sigma_le. intros d _. now apply (Hterm d).
  - intros a u v q. rewrite <- sigma_scale, <- sigma_add. apply sigma_ext. intros d _. apply (Hterm d).
Qed.

Lemma image_horner k n W v q : kernel W -> image_from k (S n) W v q == W (image_from (k - 1) n W v) q + block k v q.
Proof.
  intros HW. unfold image_from. rewrite sigma_first, kernel_sigma, Z.sub_0_r, Qplus_comm by exact HW.
  apply Qplus_inj_r, sigma_ext. intros d _. now replace (k - Z.of_nat (S d))%Z with (k - 1 - Z.of_nat d)%Z by lia.
Qed.

Lemma rising_kernel n : kernel (rising n).
Proof. induction n; [apply null_kernel | now apply image_kernel]. Qed.

Lemma rising_next n : dominated (rising n) (rising (S n)).
Proof.
  induction n as [| n IH]; intros v q Hv; [now apply (kernel_sign (rising_kernel 1)) |]. apply sigma_le. intros d _.
  apply (iterate_dominated _ _ d (rising_kernel n) (rising_kernel (S n)) IH), (kernel_sign (block_kernel _)), Hv.
Qed.

Lemma rising_later n k : dominated (rising n) (rising (k + n)).
Proof. intros v q Hv. induction k as [| k IH]; [apply Qle_refl | now apply (Qle_trans _ _ _ IH), rising_next]. Qed.

(** ** Functions of the level above the start, and the state *)

Notation levels := (Kernels.vector (nat * state)).

(** One move. The run stops when it comes to the level 0 or below. *)
Definition upstairs (t : levels) : levels := fun x => mean (chance_at M (snd x)) (fun o =>
  if (0 <? Z.of_nat (fst x) + fst o)%Z then t (Z.to_nat (Z.of_nat (fst x) + fst o), snd o) else 0).

Definition vanishes (t : levels) (L : nat) := forall j r, (L < j)%nat -> t (j, r) == 0.

(** The sum of t, with the weights W^j[q, r] at the levels j from 0 to L. *)
Definition mass (W : operator) (L : nat) (t : levels) q := sigma (S L) (fun j => iterate W j (fun r => t (j, r)) q).

(** The same from level 1 on, with W^(j-1) V in place of W^j. *)
Definition raised (W V : operator) (L : nat) (t : levels) q :=
  sigma L (fun l => iterate W l (V (fun r => t (S l, r))) q).

Lemma upstairs_kernel : kernel upstairs.
Proof.
  unfold upstairs. split.
  - intros u v x Hle. apply mean_le; [easy |]. intros o _. destruct (_ <? _)%Z; [apply Hle | lra].
  - intros a u v x. rewrite <- mean_scale, <- mean_add. apply mean_ext. intros o _. destruct (_ <? _)%Z; lra.
Qed.

Lemma upstairs_vanishes t L : vanishes t L -> vanishes (upstairs t) (L + D).
Proof.
  intros Ht j r Hj. rewrite <- (mean_zero (chance_at M r)). apply mean_ext. intros o Ho%Hchanges. cbn [fst].
  destruct (_ <? _)%Z; [apply Ht; lia | easy].
Qed.

Lemma upstairs_blocks t L j q : vanishes t L ->
  upstairs t (j, q) == sigma L (fun l => block (Z.of_nat (S l) - Z.of_nat j) (fun r => t (S l, r)) q).
Proof.
  intros Ht. unfold block. rewrite <- mean_sigma. apply mean_ext. intros [k r] _. cbn [fst snd].
  assert (Hother : forall l, (Z.of_nat j + k <> Z.of_nat (S l))%Z ->
            (if (k =? Z.of_nat (S l) - Z.of_nat j)%Z then t (S l, r) else 0) == 0).
  { intros l Hl. destruct (Z.eqb_spec k (Z.of_nat (S l) - Z.of_nat j)); [lia | easy]. }
  destruct (Z.ltb_spec 0 (Z.of_nat j + k)); [| rewrite sigma_zero; [easy | intros; apply Hother; lia]].
  destruct (Z.to_nat (Z.of_nat j + k)) as [| l] eqn:Hl; [lia |].
  destruct (le_lt_dec L l); [rewrite sigma_zero; [apply Ht | intros; apply Hother]; lia |].
  rewrite (sigma_single l); [| easy | intros; apply Hother; lia]. now rewrite (proj2 (Z.eqb_eq _ _)) by lia.
Qed.

Lemma mass_split W L t q : mass W L t q == t (O, q) + raised W W L t q.
Proof. unfold mass. rewrite sigma_first. apply Qplus_inj_l, sigma_ext. intros l _. now rewrite iterate_last. Qed.

(** The inflow of the weights W^j at the level j + 1 is W^j f(W). *)
Lemma mass_upstairs W L t q : kernel W -> vanishes t L -> mass W (L + D) (upstairs t) q == raised W (image W) L t q.
Proof.
  intros HW Ht. pose proof (fun j => iterate_kernel W j HW) as Hpower. unfold mass.
  rewrite (sigma_ext _ _ (fun j =>
    sigma L (fun l => iterate W j (block (Z.of_nat (S l) - Z.of_nat j) (fun r => t (S l, r))) q))).
  2: { intros j _. rewrite (kernel_ext (Hpower j) _ _ q (fun r => upstairs_blocks t L j r Ht)).
       now apply (kernel_sigma (iterate W j)). }
  rewrite sigma_swap. apply sigma_ext. intros l Hl. unfold image, image_from. rewrite kernel_sigma by easy.
  rewrite (sigma_window l D); [| lia | intros j Hj; apply kernel_null; [easy | intros; apply block_outside; lia]].
  apply sigma_ext. intros d _. rewrite iterate_add.
  now replace (Z.of_nat (S l) - Z.of_nat (l + d))%Z with (1 - Z.of_nat d)%Z by lia.
Qed.

(** ** The visits within n moves, from above and from below *)

Lemma visits_at_most n : forall t L q, nonnegative t -> vanishes t L ->
  ladder upstairs t n (O, q) <= mass (rising n) L t q.
Proof.
  induction n as [| n IH]; intros t L q Hsign Ht.
  - apply Qle_trans with (sigma (S L) (fun _ => 0)); [now rewrite sigma_zero |]. apply sigma_le. intros j _.
    now apply iterate_sign; [apply null_kernel | intros r].
  - rewrite ladder_forward, mass_split by apply upstairs_kernel. apply Qplus_le_r.
    apply (Qle_trans _ _ _ (IH _ _ q (kernel_sign upstairs_kernel _ Hsign) (upstairs_vanishes t L Ht))).
    rewrite mass_upstairs by auto using rising_kernel. apply sigma_le. intros l _.
    apply (iterate_dominated _ _ l (rising_kernel n) (rising_kernel (S n)) (rising_next n)).
    apply (kernel_sign (rising_kernel (S n))). intros r. apply Hsign.
Qed.

Section Below.
(** [total] shows that X is summable. *)
Variables (X : operator) (theta : Q) (total : vector).
Hypotheses (HX : kernel X) (Htheta : 0 < theta < 1) (Hbelow : dominated X (fun v q => theta * image X v q)).
Hypotheses (Hsign : nonnegative total) (Hsummable : forall q, 1 + X total q <= total q).

Lemma powers_bounded n : forall g : nat -> vector, (forall j r, g j r <= 1) ->
  forall q, sigma n (fun j => iterate X j (g j) q) <= total q.
Proof.
  induction n as [| n IH]; intros g Hg q; [apply Hsign |]. rewrite sigma_first. cbn [iterate].
  rewrite <- (kernel_sigma X n (fun j => iterate X j (g (S j)))) by exact HX.
  eapply Qle_trans; [| apply Hsummable]. apply Qplus_le_compat; [apply Hg |]. apply HX. now apply IH.
Qed.

Lemma visits_at_least n : forall t L q, nonnegative t -> (forall x, t x <= 1) -> vanishes t L ->
  mass X L t q - total q * theta ^ Z.of_nat n <= ladder upstairs t n (O, q).
Proof.
  induction n as [| n IH]; intros t L q Hlow Hhigh Ht.
  - pose proof (powers_bounded (S L) (fun j r => t (j, r)) (fun j r => Hhigh _) q) as Hmass.
    change (mass X L t q <= total q) in Hmass. change (mass X L t q - total q * 1 <= 0). lra.
  - pose proof (kernel_sign upstairs_kernel _ Hlow) as Hlow'.
    assert (Hhigh' : forall x, upstairs t x <= 1).
    { intros x. apply mean_at_most; [easy |]. intros o _. now destruct (_ <? _)%Z. }
    specialize (IH _ _ q Hlow' Hhigh' (upstairs_vanishes t L Ht)). rewrite mass_upstairs in IH by assumption.
    assert (Hstep : raised X X L t q <= theta * raised X (image X) L t q).
    { unfold raised. rewrite <- sigma_scale. apply sigma_le. intros l _.
      rewrite <- (kernel_scale (iterate_kernel X l HX)).
      apply (iterate_kernel X l HX). intros r. now apply Hbelow; intros s. }
    pose proof (ladder_sign _ _ n upstairs_kernel Hlow' (O, q)) as Hvisits.
    rewrite ladder_forward, mass_split, power_S by (apply upstairs_kernel || easy). nra.
Qed.
End Below.

(** ** The visits to the level 1 *)

Definition first_level (v : vector) : levels := fun x => if (fst x =? 1)%nat then v (snd x) else 0.
Definition visits (n : nat) : operator := fun v q => ladder upstairs (first_level v) n (O, q).

Lemma first_level_facts v : nonnegative v ->
  nonnegative (first_level v) /\ vanishes (first_level v) 1 /\ forall W q, mass W 1 (first_level v) q == W v q.
Proof.
  intros Hv. unfold first_level. repeat split.
  - intros x. now destruct (_ =? _)%nat.
  - intros [| [| j]] r Hj; [lia | lia | easy].
  - intros W q. unfold mass. simpl. change (fun r => v r) with v. lra.
Qed.

Theorem visits_below_rising n : dominated (visits n) (rising n).
Proof.
  intros v q (Hsign & Hends & Hmass)%first_level_facts. rewrite <- (Hmass (rising n)). now apply visits_at_most.
Qed.

Theorem visits_reach X theta total v q eps : kernel X -> 0 < theta < 1 ->
  dominated X (fun v q => theta * image X v q) ->
  nonnegative total -> (forall q, 1 + X total q <= total q) -> (forall r, 0 <= v r <= 1) -> 0 < eps ->
  late (fun n => X v q - eps <= visits n v q).
Proof.
  intros HX Htheta Hbelow Htotal Hsummable Hv Heps.
  destruct (first_level_facts v) as (Hsign & Hends & Hmass); [intros r; apply Hv |].
  apply (weaken (late_power (total q) theta eps Htheta Heps)). intros n Hn.
  eapply Qle_trans; [| apply (visits_at_least X theta total) with (L := 1%nat); auto]; [rewrite Hmass; lra |].
  intros x. unfold first_level. now destruct (_ =? _)%nat; [apply Hv |].
Qed.

(** ** Invariant weights *)

Lemma blocks_add_up v q : sigma D (fun d => block (1 - Z.of_nat d) v q) == mean (chance_at M q) (fun o => v (snd o)).
Proof.
  unfold block. rewrite <- mean_sigma. apply mean_ext. intros o Ho%Hchanges.
  rewrite (sigma_single (Z.to_nat (1 - fst o))); [| lia |].
  - now rewrite (proj2 (Z.eqb_eq _ _)) by lia.
  - intros d _ Hd. now rewrite (proj2 (Z.eqb_neq _ _)) by lia.
Qed.

(** A row vector that the chain of the states does not raise is not raised by R. It is the row s of alpha. *)
Theorem rising_conserves (alpha : operator) s : kernel alpha ->
  (forall v, nonnegative v -> alpha (fun q => mean (chance_at M q) (fun o => v (snd o))) s <= alpha v s) ->
  forall n v, nonnegative v -> alpha (rising n v) s <= alpha v s.
Proof.
  intros Halpha Hinvariant. induction n as [| n IH]; intros v Hv; [now apply Halpha |].
  assert (Hpowers : forall d u, nonnegative u -> alpha (iterate (rising n) d u) s <= alpha u s).
  { induction d as [| d IHd]; intros u Hu; [apply Qle_refl |].
    eapply Qle_trans; [| now apply IHd]. apply IH, iterate_sign; auto using rising_kernel. }
  eapply Qle_trans; [| now apply Hinvariant]. rewrite <- (kernel_ext Halpha _ _ s (blocks_add_up v)).
  cbn [rising]. unfold image, image_from. rewrite !kernel_sigma by exact Halpha.
  apply sigma_le. intros d _. now apply Hpowers, (kernel_sign (block_kernel _)).
Qed.
End Rates.
