(** * x = b + x W, by Gaussian elimination with every step rounded one way (Lemma V3)

    The last phase is eliminated first. With the sum l = 1 / (1 - W[n, n]) over its loops, the others
    get the weights W[a, c] + W[a, n] l W[n, c]. All of this is monotone in W and b. *)

Require Export Rounding.

Definition signed_matrix (n : nat) (W : matrix) := forall a, (a < n)%nat -> signed_entries n (W a).

(** b + x W. *)
Definition fed (n : nat) (W : matrix) (b x : entries) (c : nat) : Q := b c + dot n x (fun a => W a c).

Section Elimination.
Variable shorten : Q -> Q.

(** v + x w. No entry is computed before it is needed, which is once. *)
Definition plus_multiple (v : nat -> tally) (x : Q) (w : entries) : nat -> tally :=
  if is_zero x then v else fun c => plus_product (v c) x (w c).

Notation row_of v := (fun c => tallied (v c)).
Notation matrix_of W := (fun a c => tallied (W a c)).

Fixpoint eliminate (n : nat) (W : nat -> nat -> tally) : option ((nat -> tally) -> entries) :=
  match n with
  | O => Some (fun b => row_of b)
  | S n =>
      let loop := tallied (W n n) in
      if loop <? 1 then
        let loops := shorten (/ (1 - loop)) in
        let into := array n (fun a => shorten (tallied (W a n))) in
        let onward := array n (fun c => shorten (loops * tallied (W n c))) in
        match eliminate n (array n (fun a => plus_multiple (W a) (into a) onward)) with
        | Some solve => Some (fun b =>
            let direct := shorten (tallied (b n)) in
            let x := solve (plus_multiple b direct onward) in
            let last := shorten (loops * add direct (quick_dot n x into)) in
            array (S n) (fun c => if (c =? n)%nat then last else x c))
        | None => None
        end
      else None
  end.

(** The map from b to x, unless a loop has a weight of 1 or more. *)
Definition solver (n : nat) (W : matrix) : option (entries -> entries) :=
  option_map (fun solve b => solve (fun c => tally_of (b c))) (eliminate n (fun a c => tally_of (W a c))).

Lemma plus_multiple_correct v x w c : tallied (plus_multiple v x w c) == tallied (v c) + x * w c.
Proof.
  unfold plus_multiple. destruct (is_zero x) eqn:Hx; [rewrite (is_zero_true _ Hx); ring | apply plus_product_correct].
Qed.

Variable up : bool.
Hypothesis Hrounds : rounds up shorten.

(** What one step of the elimination computes. *)
Record pivot (n : nat) (W : matrix) (l : Q) (into onward : entries) (rest : matrix) : Prop := {
  pivot_below_one : W n n < 1;
  pivot_loops : approx up l (/ (1 - W n n));
  pivot_into : forall a, (a < n)%nat -> approx up (into a) (W a n);
  pivot_onward : forall c, (c < n)%nat -> approx up (onward c) (l * W n c);
  pivot_rest : forall a c, rest a c == W a c + into a * onward c;
  pivot_signs : signed_matrix n rest }.

Lemma first_pivot n T : let W := matrix_of T in signed_matrix (S n) W -> W n n < 1 ->
  let l := shorten (/ (1 - W n n)) in
  let into := array n (fun a => shorten (W a n)) in
  let onward := array n (fun c => shorten (l * W n c)) in
  pivot n W l into onward (matrix_of (array n (fun a => plus_multiple (T a) (into a) onward))).
Proof.
  intros W HW Hloop l into onward.
  assert (Hl : approx up l (/ (1 - W n n))) by (apply Hrounds, Qinv_le_0_compat; lra).
  assert (Hinto : forall a, (a < n)%nat -> approx up (into a) (W a n)).
  { intros a Ha. unfold into. rewrite array_correct. apply Hrounds, HW; lia. }
  assert (Honward : forall c, (c < n)%nat -> approx up (onward c) (l * W n c)).
  { intros c Hc. unfold onward. rewrite array_correct. apply Hrounds, Qmult_le_0_compat; [apply Hl | apply HW; lia]. }
  split; try assumption.
  - intros a c. rewrite array_correct. apply plus_multiple_correct.
  - intros a Ha c Hc. rewrite array_correct, plus_multiple_correct. fold (W a c).
    destruct (Hinto a Ha) as [Hfirst _], (Honward c Hc) as [Hsecond _].
    assert (Hdirect : 0 <= W a c) by (apply HW; lia). nra.
Qed.

Lemma eliminate_approx n : forall T solve given y, eliminate n T = Some solve ->
  signed_matrix n (matrix_of T) -> signed_entries n (row_of given) -> signed_entries n y ->
  (forall c, (c < n)%nat -> toward up (fed n (matrix_of T) (row_of given) y c) (y c)) ->
  forall c, (c < n)%nat -> approx up (solve given c) (y c).
Proof.
  induction n as [| n IH]; intros T solve given y Hsolver HW Hb Hy Hfed; [lia |].
  cbn [eliminate] in Hsolver. destruct (Qltb_spec (tallied (T n n)) 1) as [Hloop | _]; [| easy].
  destruct (first_pivot n T HW Hloop) as [_ Hl Hinto Honward Hrest Hsigns].
  cbv beta in Hl, Hinto, Honward, Hrest, Hsigns.
  set (l := shorten (/ _)) in *. set (into := array n (fun a => shorten (tallied (T a n)))) in *.
  set (onward := array n (fun c => shorten (l * _))) in *. set (rest := array n _) in Hsolver, Hrest, Hsigns.
  destruct (eliminate n rest) as [solve_rest |] eqn:Hsolve_rest; [| easy]. injection Hsolver as <-.
  assert (Hdirect : approx up (shorten (tallied (given n))) (tallied (given n))) by (apply Hrounds, Hb; lia).
  set (direct := shorten (tallied (given n))) in *.
  (* What comes to the last phase from elsewhere, times its loops, bounds y there. *)
  set (arriving := direct + dot n y into).
  set (elsewhere := fed n (matrix_of T) (row_of given) y).
  assert (Hsplit : forall c, fed (S n) (matrix_of T) (row_of given) y c == elsewhere c + y n * tallied (T n c)).
  { intros c. apply Qplus_assoc. }
  assert (Harriving : approx up arriving (elsewhere n)) by (apply approx_add, approx_dot; auto using approx_refl).
  assert (Hlast : approx up (l * arriving) (y n)).
  { apply (approx_trans _ _ _ (approx_mul _ _ _ _ Hl Harriving)).
    specialize (Hfed n ltac:(lia)). rewrite Hsplit in Hfed. set (loop := tallied (T n n)) in *.
    assert (Hinverse : / (1 - loop) * (1 - loop) == 1) by (field; lra).
    destruct Hl as (_ & Hloops & _), Harriving as (_ & Hcomes & _).
    repeat split; [nra | auto | destruct up; cbn [toward] in *; nra]. }
  (* So y satisfies the inequalities of the other phases, with the last one eliminated. *)
  assert (Hothers : forall c, (c < n)%nat -> approx up (solve_rest (plus_multiple given direct onward) c) (y c)).
  { apply (IH rest); [easy | easy | | intros c Hc; auto |]; intros c Hc.
    - rewrite plus_multiple_correct. destruct Hdirect as [Hfirst _], (Honward c Hc) as [Hsecond _].
      specialize (Hb c ltac:(lia)). cbv beta in Hb. nra.
    - assert (Hreduced : fed n (matrix_of rest) (row_of (plus_multiple given direct onward)) y c
                         == elsewhere c + arriving * onward c).
      { unfold elsewhere, fed, arriving. rewrite plus_multiple_correct.
        rewrite (dot_ext n y y _ _ (fun _ _ => Qeq_refl _) (fun a _ => Hrest a c)), dot_add_r, dot_scale_r. ring. }
      assert (Hthrough : approx up (arriving * onward c) (y n * tallied (T n c))).
      { eapply approx_trans; [apply approx_mul; [apply approx_refl, Harriving | now apply Honward] |].
        rewrite Qmult_assoc, (Qmult_comm arriving). apply approx_mul; [exact Hlast | apply approx_refl, HW; lia]. }
      apply (fun H => toward_trans _ _ _ H (Hfed c ltac:(lia))). rewrite Hreduced, Hsplit.
      apply toward_add; [apply toward_refl | apply Hthrough]. }
  intros c Hc. rewrite array_correct. destruct (Nat.eqb_spec c n) as [-> | Hother]; [| apply Hothers; lia].
  apply approx_rounded, (fun H => approx_trans _ _ _ H Hlast), approx_mul; [easy | apply approx_refl, Hl |].
  rewrite add_correct, quick_dot_correct. apply approx_add; [apply approx_refl, Hdirect |].
  apply approx_dot; [exact Hothers | intros a Ha; now apply approx_refl, Hinto].
Qed.

(** Rounding up gives a bound on every y <= b + y W, and rounding down on every y >= b + y W. *)
Theorem solver_approx n W solve b y : solver n W = Some solve ->
  signed_matrix n W -> signed_entries n b -> signed_entries n y ->
  (forall c, (c < n)%nat -> toward up (fed n W b y c) (y c)) ->
  forall c, (c < n)%nat -> approx up (solve b c) (y c).
Proof.
  unfold solver. destruct (eliminate n _) as [found |] eqn:Hfound; [| easy]. intros [= <-] HW Hb Hy Hfed.
  apply (eliminate_approx n _ _ _ _ Hfound); [| | exact Hy |].
  - intros a Ha c Hc. rewrite tally_of_correct. now apply HW.
  - intros c Hc. rewrite tally_of_correct. now apply Hb.
  - intros c Hc. unfold fed.
    rewrite tally_of_correct, (dot_ext n y y _ _ (fun _ _ => Qeq_refl _) (fun a _ => tally_of_correct (W a c))).
    now apply Hfed.
Qed.
End Elimination.

(** Every b >= 0 has a solution x >= 0. That is so exactly if the spectral radius of W is below 1. *)
Definition solvable (n : nat) (W : matrix) := forall b, signed_entries n b ->
  exists x, signed_entries n x /\ forall c, (c < n)%nat -> x c == fed n W b x c.

Lemma eliminate_solvable shorten n : rounds true shorten -> forall T V solve, eliminate shorten n T = Some solve ->
  approx_matrix true n (fun a c => tallied (T a c)) V -> solvable n V.
Proof.
  intros Hrounds. induction n as [| n IH]; intros T V solve Hsolver HV b Hb; [now exists b |].
  cbn [eliminate] in Hsolver. destruct (Qltb_spec (tallied (T n n)) 1) as [Hloop | _]; [| easy].
  assert (HW : signed_matrix (S n) (fun a c => tallied (T a c))) by (intros a Ha c Hc; now apply HV).
  destruct (first_pivot shorten true Hrounds n T HW Hloop) as [_ Hl Hinto Honward Hrest _].
  cbv beta in Hl, Hinto, Honward, Hrest. set (rest := array n (fun a => plus_multiple _ _ _)) in *.
  destruct (eliminate shorten n rest) as [solve_rest |] eqn:Hsolve_rest; [| easy].
  destruct (HV n n) as (_ & _ & Hless); [lia .. |]. cbn [toward] in Hless. set (loop := tallied (T n n)) in *.
  set (l := / (1 - V n n)).
  assert (Hinverse : l * (1 - V n n) == 1) by (unfold l; field; lra).
  assert (Hloops : approx true (/ (1 - loop)) l).
  { assert (Hrounded : / (1 - loop) * (1 - loop) == 1) by (field; lra).
    assert (Hsign : 0 <= l) by nra. repeat split; cbn [toward]; nra. }
  (* Solve for the other phases, and put their solution into the equation of the last. *)
  destruct (IH rest (fun a c => V a c + V a n * (l * V n c)) _ Hsolve_rest) with (b := fun c => b c + b n * (l * V n c))
    as (x & Hx & Hsolves).
  { intros a c Ha Hc. rewrite Hrest. apply approx_add; [auto | apply approx_mul].
    - apply (approx_trans _ _ _ (Hinto a Ha)). auto.
    - apply (approx_trans _ _ _ (Honward c Hc)), approx_mul; [exact (approx_trans _ _ _ Hl Hloops) | auto]. }
  { intros c Hc. destruct Hloops as (_ & Hsign & _), (HV n c) as (_ & Hentry & _); [lia .. |].
    pose proof (Hb c ltac:(lia)). pose proof (Hb n ltac:(lia)). assert (0 <= l * V n c) by nra. nra. }
  set (last := l * fed n V b x n).
  exists (fun c => if (c =? n)%nat then last else x c). split; intros c Hc.
  - destruct (Nat.eqb_spec c n); [| apply Hx; lia]. apply Qmult_le_0_compat; [apply Hloops |].
    assert (0 <= dot n x (fun a => V a n)) by (apply dot_sign; [exact Hx | intros a Ha; apply HV; lia]).
    specialize (Hb n ltac:(lia)). unfold fed. lra.
  - assert (Hall : fed (S n) V b (fun c => if (c =? n)%nat then last else x c) c == fed n V b x c + last * V n c).
    { unfold fed, dot. cbn [sigma]. rewrite Nat.eqb_refl, Qplus_assoc. apply Qplus_inj_r, Qplus_inj_l, sigma_ext.
      intros a Ha. now rewrite (proj2 (Nat.eqb_neq a n)) by lia. }
    rewrite Hall. unfold last. destruct (Nat.eqb_spec c n) as [-> | Hother].
    + unfold l. field. lra.
    + rewrite Hsolves by lia. unfold fed. rewrite dot_add_r, dot_scale_r. ring.
Qed.

(** If the elimination succeeds with rounding up, it also does in exact numbers, and for any smaller matrix. *)
Theorem solver_solvable shorten n : rounds true shorten -> forall W V solve, solver shorten n W = Some solve ->
  approx_matrix true n W V -> solvable n V.
Proof.
  intros Hrounds W V solve. unfold solver. destruct (eliminate _ _ _) as [found |] eqn:Hfound; [| easy].
  intros _ HV. apply (eliminate_solvable shorten n Hrounds _ _ _ Hfound).
  intros a c Ha Hc. rewrite tally_of_correct. now apply HV.
Qed.
