(** * [rate-matrix] (Theorem V7)

    The entries and the nulls are rounded as the format says. f is evaluated on a much finer grid. That X
    is summable is shown by a vector t with 1 + X t <= t; nothing is proved of how it is found. *)

Require Import ChainFields CurveFields Matrix Sojourns Significant Elimination.

(** The grid is finer than the entries by so many digits more than the precision. *)
Definition spare_digits := 20%Z.

Section RateMatrix.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation matrix := (state -> state -> Q).

(** ** Fields and conditions *)

Definition by_position {A} (read : reader A) (default : A) : reader (state -> A) := fun j =>
  let* items := list_of_length (size (states M)) read j in
  let entry := table default items in Ok (fun q => entry (position S q)).

Definition as_rows {A} (read : reader A) (default : A) := by_position (by_position read default) (fun _ => default).

Definition stored_matrix (X : matrix) : matrix := stored S (fun _ => 0) (fun q => stored S 0 (X q)).
Definition apply_matrix (X : matrix) : operator state := fun v q => summed S (fun r => X q r * v r).
Definition on_grid (unit : positive) (up : bool) (X : matrix) := stored_grid S (fun q r => to_grains unit up (X q r)).

Definition greatest (f : state -> state -> Z) : Z :=
  fold_left (fun most q => fold_left (fun most r => Z.max most (f q r)) (states M) most) (states M) 1%Z.

Definition fine_unit (digits : Z) (X : matrix) : positive :=
  Z.to_pos (greatest (fun q r => Zpos (Qden (X q r))) * greatest (fun q r => Qnum (X q r) / Zpos (Qden (X q r)))
            * 10 ^ (digits + spare_digits))%Z.

(** A_k, and Horner's scheme for [image_from k n X]. *)
Definition block_grid (unit : positive) (up : bool) : Z -> grid state := coefficient S unit up (fun _ => 1%positive).

Fixpoint image_grid (unit : positive) (up : bool) (X : grid state) (k : Z) (n : nat) : grid state :=
  match n with
  | O => zeros
  | Datatypes.S O => block_grid unit up k
  | Datatypes.S (Datatypes.S _ as n) =>
      let lower_changes := image_grid unit up X (k - 1) n in
      plus_grid S (times_grid S unit up X lower_changes) (block_grid unit up k)
  end.

Definition quick_summed (f : state -> Q) : Q := fold_right (fun s sum => add (f s) sum) 0 (states M).

Definition check_signs (X : matrix) : check :=
  each_state M (fun q => each_state M (fun r => demand (0 <=? X q r) "a number of visits is negative")).

(** A vector t with t = 2 + X t, but for rounding, so that 1 + X t <= t has room. It is 0 if none is found. *)
Definition guessed_total (digits : Z) (X : matrix) : vector state :=
  let state_at := by_number None (map Some (states M)) in
  let transposed a c := match state_at a, state_at c with Some r, Some q => X q r | _, _ => 0 end in
  match solver (to_decimals (digits + spare_digits) true) (length (states M)) transposed with
  | Some solve => let t := solve (fun _ => 2) in stored S 0 (fun q => Qmax 0 (t (Z.to_nat (position S q))))
  | None => fun _ => 0
  end.

Definition check_summable (total : vector state) (X : matrix) : check :=
  each_state M (fun q =>
    require "summable" ((0 <=? total q) && (1 + quick_summed (fun r => X q r * total r) <=? total q))).

Definition check_lower (D : nat) (digits : Z) (X : matrix) : check :=
  check_signs X;;
  check_summable (guessed_total digits X) X;;
  let unit := fine_unit digits X in
  let fX := image_grid unit false (on_grid unit false X) 1 D in
  each_entry S "lower" (fun q r => (X q r =? 0) || (X q r <? worth unit (fX q r))).

Definition check_upper (D : nat) (digits : Z) (null : state -> state -> bool) (Y : matrix) : check :=
  check_signs Y;;
  if forallb (fun q => forallb (null q) (states M)) (states M) then pass
  else let unit := fine_unit digits Y in
       let fY := image_grid unit true (on_grid unit true Y) 1 D in
       each_entry S "upper" (fun q r => null q r || (worth unit (fY q r) <=? Y q r)).

Definition check_weights (alpha : vector state) : check :=
  let into := stored S (fun _ => []) (fun q => by_key (map (fun o => (name M (snd (snd o)), o)) (chance_at M q))) in
  let chance q r := quick_mean (into q (name M r)) (fun o => only S r (snd o)) in
  each_state M (fun r =>
    demand (0 <=? alpha r) "a weight is negative";;
    require "weights" (quick_summed (fun q => alpha q * chance q r) <=? alpha r)).

(** What the rest of its column leaves to an entry. *)
Definition leftovers (digits : Z) (alpha : vector state) (X : matrix) : matrix :=
  let down := significant_to digits false in
  let up := significant_to digits true in
  let least := stored S 0 (fun q => down (alpha q)) in
  let spare := stored S 0 (fun r =>
    up (Qmax (up (alpha r) - fold_left (fun sum q => down (sum + down (least q * X q r))) (states M) 0) 0)) in
  fun q r => up (X q r + up (spare r / least q)).

Definition rises_by_one (D : Z) : bool :=
  forallb (fun q => match rules M q with [m] => 0 <? duration m | _ => false end) (states M)
  && all_changes S (fun k => (1 - D <? k) && (k <=? 1))%Z.

Definition rate_matrix (j : json) : result (yield state) :=
  lemma_keys ["precision"; "lower"; "upper"; "weights"] j;;
  no_guards S;;
  let n := size (states M) in
  let D := (2 - Z.min 1 (hd 1 (changes S)))%Z in
  demand (rises_by_one D && (n <=? max_matrix_states)%Z)
         "this rule needs a small chain that rises by at most 1, and takes time";;
  check_numbering S;;
  check_names S;;
  let* digits := field j "precision" (integer_from 1) in
  demand (digits <=? max_precision)%Z "the precision is too large";;
  let* lower := field j "lower" (as_rows as_number 0) in
  let* upper := field j "upper" (as_rows (nullable as_number) None) in
  let* weights := optional j "weights" (by_position as_whole 0) (fun _ => 0) in
  let X := stored_matrix (fun q r => significant_to digits false (lower q r)) in
  check_lower (Z.to_nat D) digits X;;
  let T := denominators S in
  let alpha := stored S 0 (fun q => weights q * inject_Z (Zpos (T q))) in
  check_weights alpha;;
  let null q r := if upper q r then false else true in
  each_state M (fun q => demand (negb (existsb (null q) (states M)) || (0 <? significant_to digits false (alpha q)))
                                "a row with a null needs a positive weight");;
  let left := leftovers digits alpha X in
  let Y := stored_matrix (fun q r =>
    match upper q r with Some y => significant_to digits true y | None => left q r end) in
  check_upper (Z.to_nat D) digits null Y;;
  Ok (by_entry S RateMatrix (fun q r =>
    let ratio := holding_time M r / holding_time M q in
    [Lower (Finite (X q r * ratio)); Upper (Finite (Y q r * ratio))])).

(** ** What the conditions show *)

Variable D : nat.
Hypotheses (Hvalid : valid M) (Hnumbered : passes (check_numbering S)) (Hproper : forall q, proper (chance_at M q)).
Hypothesis Hchanges : forall q o, possible (chance_at M q) o -> (1 - Z.of_nat D < fst o <= 1)%Z.

Definition no_negative_entry (X : matrix) := forall q r, 0 <= X q r.

(** X <= V. *)
Definition reached (X : matrix) := forall q r eps, 0 < eps -> late (fun n => X q r - eps <= visits M n (only S r) q).

Lemma stored_matrix_correct X q r : stored_matrix X q r = X q r.
Proof. unfold stored_matrix. now rewrite !stored_correct. Qed.

Lemma quick_summed_correct f : quick_summed f == summed S f.
Proof.
  unfold quick_summed, summed. induction (states M) as [| s l IH]; simpl; [easy | now rewrite add_correct, IH].
Qed.

Lemma every_entry test q r : passes (each_state M (fun q => each_state M (test q))) -> passes (test q r).
Proof. intros H. apply (each_state_passes M Hvalid _ r (each_state_passes M Hvalid _ q H)). Qed.

Lemma check_signs_passes X : passes (check_signs X) -> no_negative_entry X.
Proof. intros H q r. apply (every_entry _ q r) in H. tested H. now apply leb_true. Qed.

Lemma matrix_kernel X : no_negative_entry X -> kernel (apply_matrix X).
Proof.
  intros HX. unfold apply_matrix. split.
  - intros u v q Hle. apply summed_le. intros r. now apply scale_le.
  - intros a u v q. rewrite <- summed_linear. apply summed_ext. intros r. ring.
Qed.

Lemma matrix_entry X q r : apply_matrix X (only S r) q == X q r.
Proof. now apply summed_only. Qed.

Lemma on_grid_near unit up X P : no_negative_entry X -> (forall q r, toward up (X q r) (P (only S r) q)) ->
  near S unit up (on_grid unit up X) P.
Proof.
  intros HX HP. split; intros q r; unfold on_grid; rewrite stored_grid_correct by assumption.
  - now apply to_grains_sign.
  - exact (toward_trans _ _ _ (to_grains_toward unit up (X q r)) (HP q r)).
Qed.

Lemma block_near unit up k : near S unit up (block_grid unit up k) (block M k).
Proof.
  set (A q r := 1 * quick_mean (outcomes_by_name S q k (name M r)) (fun o => only S r (snd o))).
  assert (HA : forall q r, A q r == block M k (only S r) q).
  { intros q r. unfold A. rewrite outcomes_by_name_mean. apply Qmult_1_l. }
  apply (on_grid_near unit up A); intros q r; [| destruct up; simpl; rewrite HA; apply Qle_refl].
  rewrite HA. apply kernel_sign, only_sign. now apply block_kernel.
Qed.

Lemma image_near unit up A W n : kernel W -> near S unit up A W ->
  forall k, near S unit up (image_grid unit up A k n) (image_from M k n W).
Proof.
  intros HW HA. induction n as [| [| n] IH]; intros k; [apply near_zeros | |].
  - apply (near_ext _ _ _ _ _ _ (block_near unit up k)). intros v q. unfold image_from. simpl. rewrite Z.sub_0_r. lra.
  - eapply near_ext; [| intros v q; symmetry; now apply image_horner].
    apply (plus_near S Hvalid Hnumbered _ _ _ _ (fun v => W (image_from M (k - 1) (Datatypes.S n) W v))), block_near.
    exact (times_near S Hvalid Hnumbered unit up _ _ W _ HW HA (IH (k - 1)%Z)).
Qed.

Lemma check_summable_passes total X : passes (check_summable total X) ->
  nonnegative total /\ forall q, 1 + apply_matrix X total q <= total q.
Proof.
  intros H. split; intros q; apply (each_state_passes M Hvalid _ q) in H; tested H; reflect_tests; [easy |].
  unfold apply_matrix. now rewrite <- quick_summed_correct.
Qed.

Theorem check_lower_passes digits X : passes (check_lower D digits X) -> no_negative_entry X /\ reached X.
Proof.
  intros H. first_check H as Hsigns. apply check_signs_passes in Hsigns. split; [exact Hsigns |].
  first_check H as Hsummable. apply check_summable_passes in Hsummable as [Htotal Hsummable].
  set (unit := fine_unit digits X) in *. pose proof (matrix_kernel X Hsigns) as HX.
  assert (Hnear : near S unit false (on_grid unit false X) (apply_matrix X)).
  { apply on_grid_near; [exact Hsigns |]. intros q r. rewrite matrix_entry. apply toward_refl. }
  destruct (strict_margin S Hvalid Hnumbered _ _ HX (image_kernel M Hproper 1 D _ HX)) as (theta & Htheta & Hbelow).
  { intros q r. rewrite matrix_entry. apply (every_entry _ q r) in H. tested H.
    apply orb_prop in H as [Hzero%eqb_true | Hless%ltb_true]; [now left | right].
    apply (Qlt_le_trans _ _ _ Hless), (image_near unit false _ _ D HX Hnear 1). }
  intros q r eps Heps.
  apply (weaken (visits_reach M D Hproper Hchanges _ theta _ (only S r) q eps HX Htheta Hbelow Htotal Hsummable
                              (only_range S r) Heps)).
  intros n. now rewrite matrix_entry.
Qed.

Theorem check_upper_passes digits null Y : passes (check_upper D digits null Y) ->
  (forall n q r, null q r = true -> rising M D n (only S r) q <= Y q r) ->
  forall n q r, rising M D n (only S r) q <= Y q r.
Proof.
  intros H Hnulls. first_check H as Hsigns. apply check_signs_passes in Hsigns. destruct (forallb _ _) eqn:Hall.
  { intros n q r. apply Hnulls. rewrite forallb_forall in Hall. specialize (Hall q (listed Hvalid q)).
    rewrite forallb_forall in Hall. apply Hall, Hvalid. }
  induction n as [| n IH]; intros q r; [apply Hsigns |]. apply (every_entry _ q r) in H. tested H.
  apply orb_prop in H as [Hnull | Hle%leb_true]; [auto |]. eapply Qle_trans; [| exact Hle].
  apply (image_near _ true _ (rising M D n)); [now apply rising_kernel | now apply on_grid_near].
Qed.

(** ** The nulls *)

Lemma outcomes_into (d : lottery (outcome state)) r :
  mean (by_key (map (fun o => (name M (snd (snd o)), o)) d) (name M r)) (fun o => only S r (snd o))
  == mean d (fun o => only S r (snd o)).
Proof.
  unfold by_key. induction d as [| [p [k s]] d IH]; simpl; [reflexivity |].
  destruct (String.eqb_spec (name M s) (name M r)) as [_ | Hother]; simpl; [lra |].
  unfold only at 2. destruct (same S r s) eqn:Hsame; [apply same_true in Hsame; congruence | lra].
Qed.

(** alpha V_n <= alpha. *)
Lemma check_weights_passes alpha : passes (check_weights alpha) ->
  nonnegative alpha /\ forall n r, summed S (fun q => alpha q * rising M D n (only S r) q) <= alpha r.
Proof.
  intros H.
  assert (Htested : forall r, 0 <= alpha r
            /\ summed S (fun q => alpha q * mean (chance_at M q) (fun o => only S r (snd o))) <= alpha r).
  { intros r. apply (each_state_passes M Hvalid _ r) in H. first_check H as Hsign. tested H. reflect_tests.
    split; [exact Hsign |]. eapply Qle_trans; [| exact H]. rewrite quick_summed_correct. apply summed_le. intros q.
    rewrite stored_correct, quick_mean_correct, outcomes_into by assumption. apply Qle_refl. }
  assert (Hsign : nonnegative alpha) by (intros r; apply Htested).
  split; [exact Hsign |]. intros n r.
  (* Take alpha as a matrix whose rows are all the same. *)
  pose proof (matrix_kernel (fun _ => alpha) (fun _ => Hsign)) as Halpha.
  assert (Hchain : kernel (fun v q => mean (chance_at M q) (fun o => v (snd o)))).
  { split; intros; [now apply mean_le | now rewrite mean_add, mean_scale]. }
  rewrite <- (matrix_entry (fun _ => alpha) r r).
  apply (rising_conserves M D Hproper Hchanges _ r Halpha); [| apply only_sign]. intros v.
  apply (dominated_entries S Hvalid Hnumbered _ _ (compose_kernel _ _ Halpha Hchain) Halpha).
  intros q s. rewrite matrix_entry. apply Htested.
Qed.

Lemma summed_term f q : (forall s, 0 <= f s) -> f q <= summed S f.
Proof.
  intros Hf. rewrite <- (summed_only S Hvalid Hnumbered q f). apply summed_le. intros s.
  pose proof (only_range S q s). specialize (Hf s). nra.
Qed.

(** The other entries of the column are at least those of X, so this one has at most what they leave. *)
Lemma column_leaves alpha X n q r : passes (check_weights alpha) -> reached X ->
  alpha q * (rising M D n (only S r) q - X q r) <= alpha r - summed S (fun s => alpha s * X s r).
Proof.
  intros [Hsign Hconserves]%check_weights_passes HX. apply Qnot_lt_le. intros Hmore.
  set (excess := alpha q * (rising M D n (only S r) q - X q r) - (alpha r - summed S (fun s => alpha s * X s r))).
  destruct (some_small _ (small_product (2 * summed S alpha) excess ltac:(unfold excess; lra)))
    as (eps & Heps & Hsmall).
  (* V is a column of a late iterate, which is within eps of being above X. *)
  destruct (for_states M Hvalid _ (fun s => HX s r eps Heps)) as [k Hclose]. specialize (Hclose (k + n)%nat ltac:(lia)).
  specialize (Hconserves (k + n)%nat r). pose proof (rising_later M D Hproper n k _ q (only_sign S r)) as Hlater.
  pose proof (fun s => visits_below_rising M D Hproper Hchanges (k + n) _ s (only_sign S r)) as Hvisits.
  set (V := rising M D (k + n) (only S r)) in *.
  set (gap s := eps * alpha s + (-1 * (alpha s * X s r) + alpha s * V s)).
  assert (Hterm : gap q <= summed S gap).
  { apply summed_term. intros s. specialize (Hclose s). specialize (Hsign s). specialize (Hvisits s).
    unfold gap. cbv beta in Hclose. nra. }
  unfold gap in Hterm. rewrite !summed_linear in Hterm. specialize (Hsign q). unfold excess in Hsmall. nra.
Qed.

Lemma rounded_sum_below digits (f g : state -> Q) : (forall s, f s <= g s) ->
  fold_left (fun sum s => significant_to digits false (sum + f s)) (states M) 0 <= summed S g.
Proof.
  intros Hle. unfold summed. rewrite <- (Qplus_0_l (fold_right _ _ _)). generalize 0 at 1 2.
  induction (states M) as [| s l IH]; intros sum; cbn [fold_left fold_right]; [lra |].
  apply (Qle_trans _ _ _ (IH _)). pose proof (rounded_down digits (sum + f s)). specialize (Hle s). lra.
Qed.

Lemma leftovers_above digits alpha X n q r : passes (check_weights alpha) -> no_negative_entry X -> reached X ->
  0 < significant_to digits false (alpha q) -> rising M D n (only S r) q <= leftovers digits alpha X q r.
Proof.
  intros Hweights Hsigns HX Hleast. pose proof (column_leaves alpha X n q r Hweights HX) as Hcolumn.
  unfold leftovers. cbv zeta. rewrite !stored_correct by assumption. set (covered := fold_left _ _ _).
  assert (Hcovered : covered <= summed S (fun s => alpha s * X s r)).
  { apply rounded_sum_below. intros s. apply (Qle_trans _ _ _ (rounded_down _ _)).
    rewrite stored_correct by assumption. apply Qmult_le_compat_r; [apply rounded_down | apply Hsigns]. }
  set (gap := rising M D n (only S r) q - X q r) in *.
  assert (Hspare : gap * significant_to digits false (alpha q)
            <= Qmax (significant_to digits true (alpha r) - covered) 0).
  { pose proof (rounded_up digits (alpha r)) as Hup. pose proof (rounded_down digits (alpha q)) as Hdown.
    apply Q.max_le_iff. destruct (Qlt_le_dec 0 gap); [left | right]; nra. }
  (* The three further roundings are upwards. *)
  apply Qle_trans with (X q r + gap); [unfold gap; lra |].
  eapply Qle_trans; [| apply rounded_up]. apply Qplus_le_r.
  eapply Qle_trans; [| apply rounded_up].
  apply Qle_shift_div_l; [exact Hleast |]. apply (Qle_trans _ _ _ Hspare), rounded_up.
Qed.
End RateMatrix.

Section Entries.
Context {state : Type} (S : setting state) (D : Z).
Notation M := (model_of S).
Hypotheses (Hvalid : valid M) (Hshape : rises_by_one S D = true).

Lemma one_lasting_move q : exists m, rules M q = [m] /\ 0 < holding_time M q.
Proof.
  apply andb_prop in Hshape as [Hmoves _]. rewrite forallb_forall in Hmoves. specialize (Hmoves q (listed Hvalid q)).
  unfold holding_time. destruct (rules M q) as [| m []]; try easy. exists m. now rewrite <- ltb_true.
Qed.

Lemma rising_chain_proper q : proper (chance_at M q).
Proof.
  destruct (one_lasting_move q) as (m & Hm & _). unfold chance_at. rewrite Hm.
  apply (rules_proper Hvalid q). rewrite Hm. now left.
Qed.

Lemma rising_chain_changes q o : possible (chance_at M q) o -> (1 - Z.of_nat (Z.to_nat D) < fst o <= 1)%Z.
Proof. apply andb_prop in Hshape as [_ Hrange]. intros Ho%(all_changes_true S Hvalid _ _ _ Hrange). lia. Qed.

(** Bounds on the visits are bounds on R. *)
Theorem entry_bounds q r x y : has_guards M = false -> passes (check_names S) ->
  (forall eps, 0 < eps -> late (fun n => x - eps <= visits M n (only S r) q)) ->
  (forall n, visits M n (only S r) q <= y) ->
  let ratio := holding_time M r / holding_time M q in
  Forall (meets (value_of M (RateMatrix [name M r]) q 1)) [Lower (Finite (x * ratio)); Upper (Finite (y * ratio))].
Proof.
  intros Hunguarded Hnamed Hx Hy ratio. set (G := counter_game M nowhere).
  assert (Hratio : 0 < ratio).
  { destruct (one_lasting_move q) as (m' & _ & Hq), (one_lasting_move r) as (m & _ & Hr). apply Qlt_shift_div_l; lra. }
  assert (Hlegal : legal G (anything G)) by now apply keep_to_legal, counter_game_playable.
  set (pay := sojourn G (fun x => among M [name M r] (fst x)) 1).
  assert (Hvisits : forall smax smin n, legal G smax -> legal G smin ->
            expect G pay smax smin n [] (q, 1%Z) == visits M n (only S r) q * ratio).
  { intros smax smin n Hmax Hmin. apply sojourn_visits; auto; intros s.
    - rewrite among_named by assumption. unfold only.
      destruct (same S r s) eqn:Hsame; [apply same_true in Hsame as <- |]; ring.
    - destruct (one_lasting_move s) as (m & Hm & _). now exists m. }
  repeat constructor; intros eps Heps; exists (anything G); (split; [exact Hlegal |]).
  - destruct (quotient eps ratio Hratio) as [e He]. assert (Hsmall : 0 < e) by nra.
    apply (weaken (Hx e Hsmall)). intros n Hn smin Hmin.
    change (x * ratio - eps <= expect G pay (anything G) smin n [] (q, 1%Z)). rewrite Hvisits by assumption. nra.
  - apply always. intros n smax Hmax. specialize (Hy n).
    change (expect G pay smax (anything G) n [] (q, 1%Z) <= y * ratio + eps). rewrite Hvisits by assumption. nra.
Qed.
End Entries.

Theorem rate_matrix_sound : sound_rule (@rate_matrix).
Proof.
  intros state S j y Hvalid H. skip H. first_check H as Hunguarded. apply no_guards_passes in Hunguarded.
  first_check H as Hshape. first_check H as Hnumbered. first_check H as Hnamed.
  take H as digits _. skip H. take H as lower _. take H as upper _. take H as weights _.
  first_check H as Hlower. first_check H as Hweights. first_check H as Hpositive. first_check H as Hupper.
  apply returned in H as <-. apply andb_prop in Hshape as [Hshape _].
  pose proof (rising_chain_proper S _ Hvalid Hshape) as Hproper.
  pose proof (rising_chain_changes S _ Hvalid Hshape) as Hchanges.
  apply check_lower_passes in Hlower as [Hsigns Hreached]; auto.
  apply by_entry_sound. intros q0 r0. apply (entry_bounds S _ Hvalid Hshape); auto.
  intros n0. apply (Qle_trans _ _ _ (visits_below_rising _ _ Hproper Hchanges n0 _ q0 (only_sign S r0))).
  apply (check_upper_passes S _ Hvalid Hnumbered Hproper _ _ _ Hupper).
  (* It remains to bound the nulls. *)
  intros n q r Hnull. rewrite stored_matrix_correct by assumption. destruct (upper q r) eqn:Hgiven; [easy |].
  apply leftovers_above; auto. apply (each_state_passes _ Hvalid _ q) in Hpositive. tested Hpositive.
  rewrite (proj2 (existsb_exists _ _)) in Hpositive; [now apply ltb_true |].
  exists r. rewrite Hgiven. split; [apply Hvalid | reflexivity].
Qed.
