(** * What the checker computes of a recurrence: its inflows and its weighted sums, rounded one way

    The work on the matrices is done once for all windows. What a window needs is kept for all weights. *)

Require Export Leaps RowSums.

(** A weight that is 0 in the first [idle] rows, and after [irregular] more is a polynomial of a degree
    below [degree_below]. *)
Record shape := { idle : nat; irregular : nat; degree_below : nat }.

Definition has_shape (m : nat) (p : window) (form : shape) :=
  signed_rows m p
  /\ (forall j a, (j < idle form)%nat -> (a < m)%nat -> p j a == 0)
  /\ smooth_rows m (degree_below form) (fun j => p (idle form + irregular form + j)%nat).

(** For a window: the sum of all rows, with a weight of some shape. *)
Definition summation := window -> shape -> Q.

Section RoundedRows.
Variables (m older : nat) (R : stack) (up : bool) (shorten : Q -> Q).
Notation K := (S older).
Notation approx_window := (approx_window m older up).
Notation approx_stack := (approx_stack m older up).
Notation step := (step m older R shorten).

(** One pass of Horner's scheme puts a matrix before the stack H. *)
Definition horner_pass (times_R : nat -> matrix -> matrix) (A : matrix) (H : stack) : stack :=
  let first := array2 m m (fun a c => shorten (A a c)) in
  copied (fun _ _ => 0) K (fun k =>
    let own := prepended first H k in
    let through := times_R k (H older) in
    copied (fun _ => 0) m (fun a => copied 0 m (fun c => add (own a c) (through a c)))).

(** [later] has the stacks for the matrices from A e on, from A (e + 1) on, and so on. *)
Fixpoint horner_stacks (times_R : nat -> matrix -> matrix) (A : stack) (e : nat) (later : list stack) : list stack :=
  match e with
  | O => later
  | S e => horner_stacks times_R A e (horner_pass times_R (A e) (hd (fun _ _ _ => 0) later) :: later)
  end.

Definition inflow_stacks (A : stack) (span : nat) : nat -> stack :=
  by_number (fun _ _ _ => 0) (horner_stacks (array K (fun k => times_matrix up shorten m (R k))) A span []).

Definition rounded_sums (solve : entries -> entries) (v : window) : window :=
  let inside := array2 K m (fun k a => quick_sigma (K - k) (fun i => v (k + i)%nat a)) in
  let beyond := solve (rounded_applied m older shorten R inside) in
  array2 K m (fun k a => add (inside k a) (beyond a)).

(** Newton's series. The i-th of the [sums] is summed i + 1 times, and meets the i-th difference of p. *)
Fixpoint newton (sums : nat -> window) (p : window) (d : nat) : Q :=
  match d with
  | O => 0
  | S d => add (quick_dot m (p O) (sums O O)) (newton (fun i => sums (S i)) (differences p) d)
  end.

Definition summation_by (solve : entries -> entries) : window -> summation :=
  let windows_of := travel m older R up shorten in
  fun u =>
    let windows := windows_of u in
    let sums := memo (fun j => iterates (fun T => rounded_sums solve (step T)) (rounded_sums solve (windows j))) in
    fun p form =>
      let regular := (idle form + irregular form)%nat in
      add (quick_sigma (irregular form) (fun i => let j := (idle form + i)%nat in quick_dot m (p j) (windows j O)))
          (newton (fun i => sums regular i) (fun j => p (regular + j)%nat) (degree_below form)).

Definition sum_solver : option (entries -> entries) :=
  solver shorten m (fun a c => quick_sigma K (fun k => R k a c)).

Definition sums_toward (u : window) (total : summation) := forall p form, has_shape m p form ->
  exists v, tends (partial_sum m (row m older R u) p) v /\ toward up (total p form) v.

Hypotheses (Hrounds : rounds up shorten) (Hsigns : signed_stack m older R).

Section Horner.
Variables (times_R : nat -> matrix -> matrix) (A : stack) (span : nat).
Hypotheses (Htimes : forall k, times_R k = times_matrix up shorten m (R k)) (HA : forall e, signed_matrix m (A e)).
Notation reduced := (reduced m older R A).

Lemma horner_pass_approx H e n : approx_stack H (reduced (S e) n) ->
  approx_stack (horner_pass times_R (A e) H) (reduced e (S n)).
Proof.
  intros HH k a Hk Ha c Hc. unfold horner_pass. cbv zeta. cbn [Recurrences.reduced].
  do 3 rewrite copied_correct, (proj2 (Nat.ltb_lt _ _)) by assumption. rewrite add_correct, Htimes. apply approx_add.
  - destruct k as [| k]; cbn [prepended]; [rewrite array2_correct; now apply Hrounds, HA | apply HH; lia].
  - apply (times_matrix_approx up shorten m _ (R k) _ (reduced (S e) n older)); try assumption.
    + intros a' c' Ha' Hc'. now apply approx_refl, Hsigns.
    + intros a' c' Ha' Hc'. apply HH; lia.
Qed.

Definition stacks_from (e : nat) (stacks : list stack) :=
  forall i, approx_stack (nth i stacks (fun _ _ _ => 0)) (reduced (i + e) (span - (i + e))).

Lemma horner_stacks_approx e : forall later, (e <= span)%nat -> stacks_from e later ->
  stacks_from O (horner_stacks times_R A e later).
Proof.
  induction e as [| e IH]; intros later He Hlater; [exact Hlater |]. apply IH; [lia |]. intros [| i].
  - cbn [nth Nat.add]. replace (span - e)%nat with (S (span - S e)) by lia.
    apply horner_pass_approx. specialize (Hlater O). now destruct later.
  - rewrite Nat.add_succ_comm. apply Hlater.
Qed.
End Horner.

Theorem inflow_stacks_approx A span e : (forall e, signed_matrix m (A e)) ->
  approx_stack (inflow_stacks A span e) (reduced m older R A e (span - e)).
Proof.
  intros HA. unfold inflow_stacks, by_number, table. rewrite (proj2 (Z.ltb_ge _ _)), Nat2Z.id by lia.
  rewrite <- (Nat.add_0_r e) at 2 3. apply (horner_stacks_approx _ A span (array_correct _ _) HA); [lia |].
  intros i k a _ _ c _. replace (span - _)%nat with O by lia. destruct i; now apply approx_refl.
Qed.

Lemma stack_sum_sign : signed_matrix m (stack_sum older R).
Proof. intros a Ha c Hc. apply sigma_sign. intros k Hk. now apply Hsigns. Qed.

Variable solve : entries -> entries.
Hypotheses (Hsolver : sum_solver = Some solve) (Hsolvable : solvable m (stack_sum older R)).

Lemma rounded_sums_approx v u : approx_window v u ->
  exists T, are_sums m older R u T /\ approx_window (rounded_sums solve v) T.
Proof.
  intros Hv. assert (Hu : signed_window m older u) by (intros k a Hk Ha; now apply Hv).
  destruct (Hsolvable (applied m older R (window_sum older u))) as (x & Hx & Hsolves);
    [now apply applied_sign, window_sum_sign |].
  eexists. split; [now apply (sums_from_solution m older R u x) |].
  unfold rounded_sums. set (inside := array2 K m (fun k a => quick_sigma _ _)).
  assert (Hinside : approx_window inside (window_sum older u)).
  { intros k a Hk Ha. unfold inside. rewrite array2_correct, quick_sigma_correct.
    apply approx_sigma. intros i Hi. apply Hv; lia. }
  pose proof (fun c => rounded_applied_approx m older up shorten Hrounds R R _ _ c
                         (approx_stack_refl m older R up Hsigns) Hinside) as Hentering.
  intros k a Hk Ha. rewrite array2_correct, add_correct. apply approx_add; [now apply Hinside |].
  apply (solver_approx shorten up Hrounds m _ solve _ x Hsolver); try assumption.
  - intros b Hb c Hc. rewrite quick_sigma_correct. now apply stack_sum_sign.
  - intros c Hc. now apply Hentering.
  - intros c Hc. rewrite (Hsolves c Hc). apply toward_add; [now apply Hentering |].
    rewrite (dot_ext m x x _ _ (fun _ _ => Qeq_refl _) (fun b _ => quick_sigma_correct K _)). apply toward_refl.
Qed.

Lemma weighed_row_toward (p v x : entries) : signed_entries m p -> (forall a, (a < m)%nat -> approx up (v a) (x a)) ->
  toward up (quick_dot m p v) (dot m x p).
Proof.
  intros Hp Hv. rewrite quick_dot_correct. apply approx_sigma. intros a Ha. rewrite Qmult_comm.
  apply approx_mul; auto using approx_refl.
Qed.

Lemma newton_toward d : forall v u p, approx_window v u -> smooth_rows m d p ->
  exists total, tends (partial_sum m (row m older R u) p) total
    /\ toward up (newton (iterates (fun T => rounded_sums solve (step T)) (rounded_sums solve v)) p d) total.
Proof.
  induction d as [| d IH]; intros v u p Hv Hp.
  { exists 0. split; [| apply toward_refl]. split; intros; [| apply always; intros]; rewrite no_summands by easy; lra. }
  destruct (rounded_sums_approx v u Hv) as (T & Hsums & HT).
  destruct (IH (step (rounded_sums solve v)) (advance m older R T) (differences p)) as (rest & Hrest & Htoward);
    [now apply step_approx | now apply smooth_differences |].
  exists (dot m (T O) (p O) + rest). split.
  - apply (sum_by_parts m older R Hsigns Hsolvable (S d)); try assumption. intros k a Hk Ha. now apply Hv.
  - cbn [newton]. rewrite add_correct. apply toward_add; [| exact Htoward].
    apply weighed_row_toward; [now apply (smooth_rows_sign m (S d)) | intros a Ha; apply HT; lia].
Qed.

Theorem summation_toward u : signed_window m older u -> sums_toward u (summation_by solve u).
Proof.
  intros Hu p form (Hp & Hidle & Hsmooth).
  pose proof (fun j => travel_approx m older R up shorten Hrounds Hsigns u j Hu) as Hwindows.
  set (regular := (idle form + irregular form)%nat) in *.
  destruct (newton_toward _ _ _ _ (Hwindows regular) Hsmooth) as (rest & Hrest & Htoward).
  exists (partial_sum m (row m older R u) p regular + rest). split.
  - apply tends_after; [now apply rows_sign | exact Hp |].
    assert (Hsame : forall L q, partial_sum m (fun j => row m older R u (regular + j)) q L
                                == partial_sum m (row m older R (moved m older R u regular)) q L).
    { intros L q. apply sigma_ext. intros j _. unfold row. now rewrite moved_add. }
    destruct Hrest as [Hbelow Hnear].
    split; [intros L | intros eps Hlate%Hnear; apply (weaken Hlate); intros L]; now rewrite Hsame.
  - unfold summation_by. cbv zeta. rewrite add_correct. apply toward_add; [| exact Htoward].
    unfold partial_sum, regular. rewrite sigma_split, (sigma_zero (idle form)) by auto using dot_zero.
    rewrite quick_sigma_correct, Qplus_0_l, <- (Qmult_1_l (sigma _ (fun j => dot _ _ _))).
    apply sigma_toward. intros i _. rewrite Qmult_1_l.
    apply weighed_row_toward; [apply Hp | intros a Ha; apply Hwindows; lia].
Qed.
End RoundedRows.
