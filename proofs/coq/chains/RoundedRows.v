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

(** The stacks of Horner's scheme for the matrices from A e on, from A (e + 1) on, and so on. *)
Fixpoint horner_stacks (times_R : nat -> matrix -> matrix) (A : stack) (e n : nat) : list stack :=
  match n with
  | O => []
  | S n =>
      let later := horner_stacks times_R A (S e) n in
      let H := hd (fun _ _ _ => 0) later in
      let first := array2 m m (fun a c => shorten (A e a c)) in
      let summed k := let own := prepended first H k in
                      let through := times_R k (H older) in
                      array2 m m (fun a c => add (own a c) (through a c)) in
      array K summed :: later
  end.

Definition inflow_stacks (A : stack) (span : nat) : nat -> stack :=
  by_number (fun _ _ _ => 0) (horner_stacks (array K (fun k => times_matrix up shorten m (R k))) A O span).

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

Lemma horner_stacks_approx times_R A : (forall k, times_R k = times_matrix up shorten m (R k)) ->
  (forall e, signed_matrix m (A e)) -> forall n e i,
  approx_stack (nth i (horner_stacks times_R A e n) (fun _ _ _ => 0)) (reduced m older R A (e + i) (n - i)).
Proof.
  intros Htimes HA. induction n as [| n IH]; intros e i.
  { intros k a _ _ c _. destruct i; now apply approx_refl. }
  destruct i as [| i]; [| rewrite Nat.add_succ_r; apply (IH (S e))].
  assert (Hlater : approx_stack (hd (fun _ _ _ => 0) (horner_stacks times_R A (S e) n)) (reduced m older R A (S e) n)).
  { specialize (IH (S e) O). rewrite Nat.add_0_r, Nat.sub_0_r in IH. now destruct (horner_stacks _ _ _ n). }
  intros k a Hk Ha c Hc. rewrite Nat.add_0_r. cbn [horner_stacks nth reduced Nat.sub].
  rewrite array_correct, array2_correct, add_correct, Htimes. apply approx_add.
  - destruct k as [| k]; cbn [prepended]; [rewrite array2_correct; now apply Hrounds, HA | apply Hlater; lia].
  - apply (times_matrix_approx up shorten m _ (R k) _ (reduced m older R A (S e) n older)); try assumption.
    + intros a' c' Ha' Hc'. now apply approx_refl, Hsigns.
    + intros a' c' Ha' Hc'. apply Hlater; lia.
Qed.

Theorem inflow_stacks_approx A span e : (forall e, signed_matrix m (A e)) ->
  approx_stack (inflow_stacks A span e) (reduced m older R A e (span - e)).
Proof.
  intros HA. unfold inflow_stacks, by_number, table. rewrite (proj2 (Z.ltb_ge _ _)), Nat2Z.id by lia.
  apply (horner_stacks_approx _ A (array_correct _ _) HA span O).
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
