(** * The window of a recurrence any number of rows further on, rounded one way

    A near one is found row by row. A far one is found by squaring the matrix that takes a window,
    written as one long vector, to the next. *)

Require Export Recurrences.

Section Leaps.
Variables (m older : nat) (R : stack) (up : bool) (shorten : Q -> Q).
Notation K := (S older).
Notation N := (K * m)%nat.
Notation moved := (moved m older R).

Definition approx_window (v u : window) := in_window m older (fun k a => approx up (v k a) (u k a)).
Definition approx_stack (H H' : stack) := in_stack m older (fun k a c => approx up (H k a c) (H' k a c)).

Definition rounded_applied (H : stack) (v : window) : entries :=
  array m (fun c => shorten (quick_sigma K (fun k => let own := H k in quick_dot m (v k) (fun a => own a c)))).

Definition step (v : window) : window :=
  array K (fun k => if (k <? older)%nat then v (S k) else rounded_applied R v).

Definition flattened (v : window) : entries := fun i => v (i / m)%nat (i mod m)%nat.

(** The first K - 1 rows are shifted, and the last follows from the recurrence. *)
Definition companion : matrix := fun s i =>
  if (i / m <? older)%nat then indicator (s =? i + m)%nat else R (s / m)%nat (s mod m)%nat (i mod m)%nat.

Definition row_times (v : entries) (L : matrix) : entries :=
  array N (fun i => shorten (quick_dot N v (fun s => L s i))).

(** n times as far as [powers level] goes. Each of the powers goes twice as far as the one before. *)
Fixpoint leap (powers : nat -> matrix) (level : nat) (n : positive) (v : entries) : entries :=
  match n with
  | xH => row_times v (powers level)
  | xO half => leap powers (S level) half v
  | xI half => leap powers (S level) half (row_times v (powers level))
  end.

(** So many single steps cost as much as a few squarings. *)
Definition most_steps : nat := (4 * K * N)%nat.

(** The squares are shared by all windows, and the steps by all distances. *)
Definition travel : window -> nat -> window :=
  let powers := iterates (fun L => times_matrix up shorten N L L) companion in
  fun u =>
    let stepped := iterates step u in
    memo (fun j =>
      if (j <=? most_steps)%nat then stepped j
      else let v := leap powers O (Z.to_pos (Z.of_nat j)) (flattened u) in fun k a => v (k * m + a)%nat).

Hypotheses (Hrounds : rounds up shorten) (Hsigns : signed_stack m older R).

Lemma approx_window_refl u : signed_window m older u -> approx_window u u.
Proof. intros Hu k a Hk Ha. now apply approx_refl, Hu. Qed.

Lemma approx_stack_refl : approx_stack R R.
Proof. intros k a Hk Ha c Hc. now apply approx_refl, Hsigns. Qed.

Lemma applied_approx H H' v u c : approx_stack H H' -> approx_window v u -> (c < m)%nat ->
  approx up (applied m older H v c) (applied m older H' u c).
Proof.
  intros HH Hv Hc. apply approx_sigma. intros k Hk. apply approx_dot; intros a Ha; [now apply Hv | now apply HH].
Qed.

Lemma rounded_applied_approx H H' v u c : approx_stack H H' -> approx_window v u -> (c < m)%nat ->
  approx up (rounded_applied H v c) (applied m older H' u c).
Proof.
  intros HH Hv Hc. unfold rounded_applied. rewrite array_correct. apply approx_rounded; [exact Hrounds |].
  rewrite quick_sigma_correct, (sigma_ext K _ _ (fun k _ => quick_dot_correct m _ _)). now apply applied_approx.
Qed.

Lemma step_approx v u : approx_window v u -> approx_window (step v) (advance m older R u).
Proof.
  intros Hv k a Hk Ha. unfold step, advance. rewrite array_correct.
  destruct (Nat.ltb_spec k older); [apply Hv; lia | auto using rounded_applied_approx, approx_stack_refl].
Qed.

Lemma steps_approx j : forall v u, approx_window v u -> approx_window (iterates step v j) (moved u j).
Proof. induction j as [| j IH]; intros v u Hv; [exact Hv | now apply (IH (step v)), step_approx]. Qed.

(** ** Windows as long vectors *)

Lemma place_in_window k a : (a < m)%nat -> ((k * m + a) / m = k /\ (k * m + a) mod m = a)%nat.
Proof.
  intros Ha. split; symmetry; [apply (Nat.div_unique _ _ _ a) | apply (Nat.mod_unique _ _ k)]; lia.
Qed.

Lemma index_in_window i : (i < N)%nat -> (i / m < K /\ i mod m < m /\ i = i / m * m + i mod m)%nat.
Proof.
  intros Hi. assert (Hm : m <> O) by lia. pose proof (Nat.div_mod i m Hm).
  repeat split; [apply Nat.div_lt_upper_bound | apply Nat.mod_upper_bound |]; lia.
Qed.

Definition approx_flat (v : entries) (u : window) := approx_window (fun k a => v (k * m + a)%nat) u.

Lemma approx_flat_sign v u : approx_flat v u -> signed_entries N v.
Proof. intros Hv i (Hk & Ha & ->)%index_in_window. now apply Hv. Qed.

(** Multiplying by L moves a window by n rows. *)
Definition moves_by (n : nat) (L : matrix) := signed_matrix N L /\
  forall v u, approx_flat v u -> approx_flat (fun i => dot N v (fun s => L s i)) (moved u n).

Lemma companion_moves : moves_by 1 companion.
Proof.
  split.
  { intros s (Hk & Ha & _)%index_in_window i (_ & Hc & _)%index_in_window. unfold companion.
    destruct (_ <? _)%nat; [now destruct (_ =? _)%nat | now apply Hsigns]. }
  intros v u Hv k c Hk Hc. unfold companion. destruct (place_in_window k c Hc) as [-> ->].
  cbn [Recurrences.moved]. unfold advance, dot. destruct (Nat.ltb_spec k older).
  - rewrite (sigma_single (k * m + c + m)); [| nia |].
    + rewrite Nat.eqb_refl, Qmult_1_r. replace (k * m + c + m)%nat with (S k * m + c)%nat by lia. apply Hv; lia.
    + intros s _ ->%Nat.eqb_neq. apply Qmult_0_r.
  - rewrite sigma_by_rows. apply approx_sigma. intros i Hi. apply approx_sigma. intros a Ha.
    destruct (place_in_window i a Ha) as [-> ->]. apply approx_mul; [now apply Hv | now apply approx_stack_refl].
Qed.

Lemma square_moves n L : moves_by n L -> moves_by (n + n) (times_matrix up shorten N L L).
Proof.
  intros [HL Hmoves].
  assert (Hitself : approx_matrix up N L L) by (intros s i Hs Hi; now apply approx_refl, HL).
  pose proof (times_matrix_approx up shorten N L L L L Hrounds Hitself Hitself) as Hsquare.
  split; [intros s Hs i Hi; now apply Hsquare |]. intros v u Hv k a Hk Ha. rewrite moved_add.
  apply (fun H => approx_trans _ _ _ H (Hmoves _ _ (Hmoves v u Hv) k a Hk Ha)). rewrite <- dot_matrix.
  apply approx_dot; intros s Hs; [now apply approx_refl, (approx_flat_sign v u) | apply Hsquare; nia].
Qed.

Lemma row_times_approx n L v u : moves_by n L -> approx_flat v u -> approx_flat (row_times v L) (moved u n).
Proof.
  intros [_ Hmoves] Hv k a Hk Ha. unfold row_times. rewrite array_correct.
  apply approx_rounded; [exact Hrounds |]. rewrite quick_dot_correct. now apply (Hmoves v u).
Qed.

Lemma leap_approx powers : (forall level, moves_by (2 ^ level) (powers level)) -> forall n level v u,
  approx_flat v u -> approx_flat (leap powers level n v) (moved u (Pos.to_nat n * 2 ^ level)).
Proof.
  intros Hpowers.
  assert (Hdouble : forall n level, (2 * n * 2 ^ level = n * 2 ^ S level)%nat) by (intros; simpl; lia).
  induction n as [half IH | half IH |]; intros level v u Hv; cbn [leap].
  - rewrite Pos2Nat.inj_xI. rewrite Nat.mul_succ_l, Nat.add_comm, moved_add, Hdouble. now apply IH, row_times_approx.
  - rewrite Pos2Nat.inj_xO, Hdouble. now apply IH.
  - rewrite Nat.mul_1_l. now apply row_times_approx.
Qed.

Theorem travel_approx u j : signed_window m older u -> approx_window (travel u j) (moved u j).
Proof.
  intros Hu%approx_window_refl. unfold travel, memo, remember.
  destruct (Nat.leb_spec j most_steps) as [_ | Hfar]; [now apply steps_approx |].
  replace (moved u j) with (moved u (Pos.to_nat (Z.to_pos (Z.of_nat j)) * 2 ^ 0)) by (f_equal; simpl; lia).
  apply leap_approx.
  - induction level as [| level IH]; [apply companion_moves |].
    replace (2 ^ S level)%nat with (2 ^ level + 2 ^ level)%nat by (simpl; lia).
    rewrite iterates_last. now apply square_moves.
  - intros k a Hk Ha. unfold flattened. destruct (place_in_window k a Ha) as [-> ->]. now apply Hu.
Qed.
End Leaps.

(** ** Where a row is positive

    A far row may be too small for any rounding. So each positive number is replaced by 1, and each
    result is cut at 1, which is a way of rounding down. *)

Definition is_positive_at (m older : nat) (R : stack) (u : window) (j a : nat) : bool :=
  let pattern x := indicator (0 <? x) in
  0 <? travel m older (fun k b c => pattern (R k b c)) false (Qmin 1) (fun k b => pattern (u k b)) j O a.

Theorem is_positive_at_true m older R u j a : signed_stack m older R -> signed_window m older u -> (a < m)%nat ->
  is_positive_at m older R u j a = true -> 0 < row m older R u j a.
Proof.
  intros HR Hu Ha Htest%ltb_true.
  set (R' := fun k b c => indicator _) in Htest. set (u' := fun k b => indicator _) in Htest.
  assert (Hpattern : forall x, 0 <= indicator (0 <? x) /\ (0 < indicator (0 <? x) -> 0 < x)).
  { intros x. now destruct (Qltb_spec 0 x). }
  assert (HR' : signed_stack m older R') by (intros k b _ _ c _; apply Hpattern).
  assert (Hu' : signed_window m older u') by (intros k b _ _; apply Hpattern).
  assert (Hcut : rounds false (Qmin 1)) by (intros x Hx; unfold approx, toward; cases_of_extremes; lra).
  destruct (travel_approx m older R' false _ Hcut HR' u' j Hu' O a) as (_ & _ & Hbelow); [lia | easy |].
  apply (rows_supported m older R' R j HR' HR) with (u := u'); try assumption.
  - intros k b _ _ c _. apply Hpattern.
  - intros k b _ _. apply Hpattern.
  - apply (Qlt_le_trans _ _ _ Htest Hbelow).
Qed.
