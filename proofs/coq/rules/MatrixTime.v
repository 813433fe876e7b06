(** * [matrix-time-lower] and [matrix-time-upper] (Theorems M6 and M7)

    The conditions, entry by entry, give the inequalities between matrices that chains/ChargedDescents.v
    and chains/Conditional.v ask for. A bound on the cost is then divided by one on the chance. *)

Require Export Matrix ChargedDescents TimeFields.

Section MatrixTime.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_both (j : json) : result (bound_on_G state * bound_on_G state) :=
  lemma_keys ["lower"; "upper"; "entries"] j;;
  demand (all_rules M (fun _ m => negb (lumpy m))) "this rule allows no lumps";;
  check_plain_costs S;;
  let* X := field j "lower" (cited_lower S) in
  let* Y := field j "upper" (cited_upper S) in
  demand (Zpos (grain X) =? Zpos (grain Y))%Z "the two cited lemmas differ in their places";;
  Ok (X, Y).

Definition ratio (a b : Z) : Q := a # Z.to_pos b.

Definition matrix_time_lower (j : json) : result (yield state) :=
  let* both := read_both j in
  let (X, Y) := both in
  let unit := grain X in
  let* given := read_entries S (some (as_grains unit)) j in
  let J := filled_with S zeros given in
  each_entry S "support" (fun q r => (J q r =? 0) || (0 <? grains X q r))%Z;;
  let* image := evaluate_series S unit false true (grains X) J in
  each_entry S "step" (fun q r => worth unit (J q r) <=? fare M q * worth unit (grains X q r) + snd image q r);;
  Ok (by_entry S MatrixTime (fun q r =>
    provided (0 <? grains Y q r)%Z [Lower (Finite (ratio (J q r) (grains Y q r)))])).

Definition matrix_time_upper (j : json) : result (yield state) :=
  let* both := read_both j in
  let (X, Y) := both in
  let unit := grain Y in
  let* given := read_entries S (nullable (as_grains unit)) j in
  let K := filled_with S zeros given in
  let N := filled_with S (fun _ _ => 1%Z) (fun q r => option_map (fun _ => 0%Z) (given q r)) in
  let where_finite name test := each_entry S name (fun q r => if given q r then test q r else true) in
  let* infinite := evaluate_series S unit true true (grains Y) N in
  where_finite "finite" (fun q r => snd infinite q r <=? 0);;
  let* image := evaluate_series S unit true true (grains Y) K in
  where_finite "step" (fun q r => fare M q * worth unit (grains Y q r) + snd image q r <=? worth unit (K q r));;
  Ok (by_entry S MatrixTime (fun q r =>
        provided (if given q r then 0 <? grains X q r else false)%Z [Upper (Finite (ratio (K q r) (grains X q r)))])).

Lemma read_both_ok j X Y : valid M -> read_both j = Ok (X, Y) ->
  plain_costs M = true /\ numbered_chain S /\ below_G S X /\ above_G S Y /\ grain X = grain Y.
Proof.
  intros Hvalid H. do 2 skip H. first_check H as Hplain. take H as X' HX. take H as Y' HY. first_check H as Hsame.
  injection H as -> ->. apply demand_passes in Hplain.
  apply cited_lower_ok in HX as [Hchain HX]; [| exact Hvalid]. apply cited_upper_ok in HY; [| exact Hvalid].
  repeat (split; [assumption |]). lia.
Qed.

Lemma ratio_facts unit a b : (0 <= a)%Z -> (0 < b)%Z -> 0 <= ratio a b /\ ratio a b * worth unit b == worth unit a.
Proof. intros Ha Hb. unfold ratio, worth, Qle, Qeq. cbn [Qnum Qden Qmult inject_Z]. split; nia. Qed.

Hypotheses (Hchain : numbered_chain S) (Hplain : plain_costs M = true).
Let Hvalid := chain_valid S Hchain.
Let Hnumbered := chain_numbered S Hchain.
Let Hshape := chain_shape S Hchain.
Let Hfare := fare_sign M Hvalid Hshape Hplain.

Lemma goal_is_only P r q : kernel P -> P (goal_vector (among M [name M r])) q == P (only S r) q.
Proof. intros HP. apply (kernel_ext HP). intros s. unfold goal_vector. now rewrite (among_one S Hchain). Qed.

(** The condition [support]: J is at most some multiple of X. *)
Lemma supported_entries unit J X : signed J -> signed X -> (forall q r, J q r = 0 \/ 0 < X q r)%Z ->
  exists share, 0 <= share /\ dominated (apply_grid S unit J) (fun u q => share * apply_grid S unit X u q).
Proof.
  intros HJ HX Hsupport.
  assert (Hlarge : large (fun a => forall q r, 0 < worth unit (X q r) -> worth unit (J q r) < a * worth unit (X q r))).
  { apply (for_states M Hvalid). intros q. apply (for_states M Hvalid). intros r. apply if_positive, large_product. }
  destruct (some_large _ Hlarge) as (share & Hshare & Hcovers). exists share. split; [lra |].
  apply (dominated_entries S Hvalid Hnumbered);
    [now apply grid_kernel | apply scaled_kernel; [lra | now apply grid_kernel] |].
  intros q r. rewrite !grid_entry by assumption. destruct (Hsupport q r) as [-> | Hpositive].
  - rewrite worth_zero. pose proof (worth_sign unit _ (HX q r)). nra.
  - apply Qlt_le_weak, Hcovers. unfold worth, Qlt. simpl. lia.
Qed.

(** The condition [step] from below: J <= C X + f'(X) J. *)
Lemma step_from_below X theta J image : signed (grains X) -> contracting M (as_operator S X) theta -> signed J ->
  evaluate_series S (grain X) false true (grains X) J = Ok image ->
  (forall q r, worth (grain X) (J q r) <= fare M q * worth (grain X) (grains X q r) + snd image q r) ->
  let cost := apply_grid S (grain X) J in
  dominated cost (fun u q => fare M q * as_operator S X u q + slope M (as_operator S X) cost u q).
Proof.
  intros HXsigned [HX Hrows _ _] HJsigned Himage Hstep cost. assert (HJ : kernel cost) by now apply grid_kernel.
  apply (dominated_entries S Hvalid Hnumbered _ _ HJ); [apply combine_kernels; auto using slope_kernel |].
  intros q r. unfold cost at 1. unfold as_operator at 1. rewrite !grid_entry by assumption.
  apply (Qle_trans _ _ _ (Hstep q r)), Qplus_le_r.
  apply (evaluate_series_near S _ false true Hvalid Hnumbered Hshape _ _ HX Hrows HJ _ _ _ _ _ Himage);
    try apply near_itself; auto.
Qed.

Section FromAbove.
(** N has one grain at the nulls, and is 0 elsewhere. *)
Variables (Y : bound_on_G state) (K N : grid state) (is_null : state -> state -> bool).
Notation unit := (grain Y).
Notation padded a := (fun u q => a * apply_grid S unit N u q + apply_grid S unit K u q).
Hypotheses (HY : above_G S Y) (HKsigned : signed K) (HN : forall q r, N q r = if is_null q r then 1%Z else 0%Z).

Lemma nulls_signed : signed N.
Proof. intros q r. rewrite HN. now destruct (is_null q r). Qed.

Lemma slope_at_most Z image n q r : signed Z -> evaluate_series S unit true true (grains Y) Z = Ok image ->
  slope M (approach M n) (apply_grid S unit Z) (only S r) q <= snd image q r.
Proof.
  intros HZ Himage.
  apply (evaluate_series_near S unit true true Hvalid Hnumbered Hshape (approach M n)) with (4 := Himage);
    auto using approach_kernel, approach_rows, grid_kernel, near_itself.
Qed.

(** The conditions [finite] and [step] serve where there is a number, and more of N serves at the nulls. *)
Lemma step_from_above infinite image :
  evaluate_series S unit true true (grains Y) N = Ok infinite ->
  evaluate_series S unit true true (grains Y) K = Ok image ->
  (forall q r, is_null q r = false ->
     snd infinite q r <= 0 /\ fare M q * worth unit (grains Y q r) + snd image q r <= worth unit (K q r)) ->
  forall n a, 0 <= a -> exists b, a <= b /\ dominated (cost_step M n (padded a)) (padded b).
Proof.
  intros Hinfinite Himage Htests n a Ha. pose proof nulls_signed as HNsigned.
  assert (Hpadded : forall c, 0 <= c -> kernel (padded c)).
  { intros c Hc. apply (combine_kernels (fun _ => c)); [now intros q | now apply grid_kernel ..]. }
  assert (Hlarge : large (fun b => forall q r, cost_step M n (padded a) (only S r) q < b * worth unit 1)).
  { apply (for_states M Hvalid). intros q. apply (for_states M Hvalid). intros r. now apply large_product. }
  destruct (some_large _ (both (large_above a) Hlarge)) as (b & Hb & Hab & Hcovers). exists b. split; [exact Hab |].
  apply (dominated_entries S Hvalid Hnumbered); [| apply Hpadded; lra |].
  { apply combine_kernels; auto using slope_kernel, approach_kernel. }
  intros q r. rewrite !grid_entry, HN by assumption. destruct (is_null q r) eqn:Hnull.
  - specialize (Hcovers q r). pose proof (worth_sign unit _ (HKsigned q r)). lra.
  - destruct (Htests q r Hnull) as [Hfinite Hstep].
    assert (Hfirst : fare M q * approach M (Datatypes.S n) (only S r) q <= fare M q * worth unit (grains Y q r)).
    { apply scale_le; [apply Hfare | apply (HY (Datatypes.S n))]. }
    pose proof (scale_le _ _ _ Ha (Qle_trans _ _ _ (slope_at_most N _ n q r HNsigned Hinfinite) Hfinite)) as Hnothing.
    pose proof (slope_at_most K _ n q r HKsigned Himage) as Hlater.
    unfold cost_step. rewrite slope_linear, worth_zero by auto using approach_kernel. lra.
Qed.
End FromAbove.
End MatrixTime.

Theorem matrix_time_lower_sound : sound_rule (@matrix_time_lower).
Proof.
  intros state S j y Hvalid H. take H as [X Y] Hboth. take H as given _.
  first_check H as Hsupport. take H as image Himage. first_check H as Hstep. apply returned in H as <-.
  apply (read_both_ok S _ _ _ Hvalid) in Hboth as (Hplain & Hchain & (HXsigned & theta & HX) & HY & Hgrain).
  pose proof Hchain as [_ Hnumbered Hshape _].
  pose proof (filled_signed S Hchain zeros given) as HJsigned. set (J := filled_with _ _ _) in *.
  pose proof (grid_kernel S (grain X) J HJsigned) as HJ.
  destruct (supported_entries S Hchain (grain X) J _ HJsigned HXsigned) as (share & Hshare & Hcovers).
  { intros q r. apply (each_entry_passes S Hchain q r) in Hsupport. cbv beta in Hsupport. lia. }
  apply by_entry_sound. intros q r. apply provided_one. intros Hpositive%Z.ltb_lt.
  destruct (ratio_facts (grain X) _ _ (HJsigned q r) Hpositive) as [Hsign Hratio].
  apply (conditional_at_least _ _ Hvalid Hshape Hplain _ _ theta share HX HJ Hshare Hcovers); [| exact Hsign |].
  - apply (step_from_below S Hchain Hplain X theta J image); try assumption.
    intros a b. now apply (each_entry_passes S Hchain a b), leb_true in Hstep.
  - (* The chance is at most Y. *)
    intros n. rewrite !(goal_is_only S Hchain), grid_entry, <- Hratio by auto using approach_kernel.
    apply (scale_le _ _ _ Hsign). rewrite Hgrain. apply (HY n).
Qed.

Theorem matrix_time_upper_sound : sound_rule (@matrix_time_upper).
Proof.
  intros state S j y Hvalid H. take H as [X Y] Hboth. take H as given _.
  take H as infinite Hinfinite. first_check H as Hfinite. take H as image Himage. first_check H as Hstep.
  apply returned in H as <-.
  apply (read_both_ok S _ _ _ Hvalid) in Hboth as (Hplain & Hchain & (_ & theta & HX) & HY & Hgrain).
  pose proof Hchain as [_ Hnumbered Hshape _].
  set (K := filled_with S zeros _) in *. set (N := filled_with S (fun _ _ => 1%Z) _) in *.
  set (is_null q r := if given q r then false else true).
  assert (HKsigned : signed K) by now apply filled_signed.
  assert (Hnulls : forall q r, N q r = if is_null q r then 1%Z else 0%Z).
  { intros q r. unfold N, filled_with, is_null. rewrite stored_grid_correct by assumption. now destruct (given q r). }
  pose proof (grid_kernel S (grain Y) K HKsigned) as HK.
  pose proof (grid_kernel S (grain Y) N (nulls_signed N is_null Hnulls)) as HN.
  apply by_entry_sound. intros q0 r0. apply provided_one.
  destruct (given q0 r0) eqn:Hgiven; [intros Hpositive%Z.ltb_lt | easy].
  destruct (ratio_facts (grain Y) _ _ (HKsigned q0 r0) Hpositive) as [Hsign Hratio].
  apply (conditional_at_most _ _ Hvalid Hshape Hplain _ _ _ _ HX Hsign). intros n.
  destruct (paid_at_most _ (among (model_of S) [name (model_of S) r0]) Hvalid Hshape Hplain _ _ HK HN) with (n := n)
    as (a & _ & Hpaid).
  - apply (step_from_above S Hchain Hplain Y K N is_null HY HKsigned Hnulls infinite image Hinfinite Himage).
    intros q r. apply (each_entry_passes S Hchain q r) in Hfinite, Hstep. cbv beta in Hfinite, Hstep. unfold is_null.
    destruct (given q r); [now reflect_tests | easy].
  - (* This entry is no null, so the cost is at most K. The chance is at least X. *)
    apply (Qle_trans _ _ _ (Hpaid 1%nat q0)). cbn [derive iterate].
    rewrite (kernel_zero (approach_kernel _ Hvalid Hshape n)).
    rewrite (goal_is_only S Hchain _ _ _ HN), (goal_is_only S Hchain _ _ _ HK).
    rewrite (goal_is_only S Hchain _ _ _ (contracting_kernel _ _ _ HX)). unfold as_operator.
    rewrite !grid_entry, Hgrain, Hratio, Hnulls by assumption. unfold is_null. rewrite Hgiven, worth_zero. lra.
Qed.
