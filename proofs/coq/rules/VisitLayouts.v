(** * Where the table of the rule [stationary] ends, and how the chain moves in its tail

    Here the blocks are numbered from the window on: the blocks 0, ..., K - 1 are the window, and the
    format's block 0 is the block K. *)

Require Export ChainFields Visits.

Record layout (state : Type) := {
  window_start : Z;
  block_width : Z;
  phase_count : nat;
  older : nat;  (* K - 1 *)
  span : nat;  (* the changes of block are K - e, for e < span *)
  phase_at : nat -> state * Z;
  flow : stack  (* for each e, the probabilities from phase to phase *) }.
Arguments window_start {state}. Arguments block_width {state}. Arguments phase_count {state}.
Arguments older {state}. Arguments span {state}. Arguments phase_at {state}. Arguments flow {state}.

Definition max_phases := 1000%Z.

Section Blocks.
Context {state : Type} (S : setting state) (lay : layout state).
Notation G := (counter_game (model_of S) nowhere).
Notation X := (state * Z)%type.
Notation m := (phase_count lay).
Notation K := (Datatypes.S (older lay)).

Definition table_height : Z := (window_start lay + Z.of_nat K * block_width lay)%Z.

(** The configuration of the phase a in the block j. A counter below 0 is counter 0. *)
Definition in_block (j : Z) (a : nat) : X :=
  (fst (phase_at lay a), Z.max 0 (window_start lay + j * block_width lay + snd (phase_at lay a))).

(** A function of the configurations, as rows. *)
Definition in_tail (t : X -> Q) : window := fun j a => t (in_block (Z.of_nat j) a).

Definition target_block (n e : nat) : Z := (Z.of_nat n + Z.of_nat K - Z.of_nat e)%Z.

(** The block of a counter, or 0 if it lies below the window. *)
Definition block_number (i : Z) : nat := Z.to_nat ((i - window_start lay) / block_width lay).

(** The layout describes the chain: each phase has one move, the same in all blocks, and [flow] has its outcomes. *)
Record fits : Prop := {
  fits_width : (1 <= block_width lay)%Z;
  fits_places : forall a, (a < m)%nat -> (1 <= window_start lay /\ 0 <= snd (phase_at lay a) < block_width lay)%Z;
  fits_moves : forall j a, (a < m)%nat ->
    forced G (in_block (Z.of_nat j) a) = true /\ moves G (in_block (Z.of_nat j) a) = moves G (in_block 0 a);
  fits_signs : forall e, signed_matrix m (flow lay e);
  fits_flow : forall t j a, (a < m)%nat ->
    in_tail (one_step G t) j a
    == sigma (span lay) (fun e => dot m (flow lay e a) (fun b => t (in_block (target_block j e) b))) }.

Hypothesis Hfits : fits.

Lemma tail_counter j a : (a < m)%nat ->
  snd (in_block (Z.of_nat j) a) = (window_start lay + Z.of_nat j * block_width lay + snd (phase_at lay a))%Z.
Proof. intros Ha%(fits_places Hfits). cbn [in_block snd]. nia. Qed.

Lemma beyond_table j a : (a < m)%nat -> (K <= j)%nat -> (table_height <= snd (in_block (Z.of_nat j) a))%Z.
Proof. intros Ha Hj. rewrite tail_counter by exact Ha. apply (fits_places Hfits) in Ha. unfold table_height. nia. Qed.

Lemma later_block i j a : (a < m)%nat -> (block_number i < j)%nat -> (i < snd (in_block (Z.of_nat j) a))%Z.
Proof.
  intros Ha Hj. rewrite tail_counter by exact Ha. apply (fits_places Hfits) in Ha.
  pose proof (Z.mul_succ_div_gt (i - window_start lay) (block_width lay) ltac:(lia)) as Hfloor.
  assert (Hblock : ((i - window_start lay) / block_width lay < Z.of_nat j)%Z) by (unfold block_number in Hj; lia).
  nia.
Qed.

Lemma earlier_block i j a : (a < m)%nat -> (j < block_number i)%nat -> (snd (in_block (Z.of_nat j) a) < i)%Z.
Proof.
  intros Ha Hj. rewrite tail_counter by exact Ha. apply (fits_places Hfits) in Ha.
  pose proof (Z.mul_div_le (i - window_start lay) (block_width lay) ltac:(lia)) as Hfloor.
  assert (Hblock : (Z.of_nat j < (i - window_start lay) / block_width lay)%Z) by (unfold block_number in Hj; lia).
  nia.
Qed.
End Blocks.

(** The weights of a lottery, added up by a pair of integers. *)
Definition weight_by {A} (key : A -> Z * Z) (d : lottery A) : Z * Z -> Q :=
  let under := by_pair (map (fun o => (key (snd o), o)) d) in fun wanted => quick_mean (under wanted) (fun _ => 1).

Lemma weight_by_correct {A} (key : A -> Z * Z) d e c :
  weight_by key d (e, c) == mean d (fun a => indicator ((fst (key a) =? e) && (snd (key a) =? c))%Z).
Proof.
  unfold weight_by, by_pair. rewrite quick_mean_correct.
  induction d as [| [p a] d IH]; simpl in *; [reflexivity |]. destruct (_ && _); simpl; lra.
Qed.

Section Making.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (counter_game M nowhere).
Notation X := (state * Z)%type.

Section Given.
(** [number_of] finds the number of a phase. It is tested, so nothing need be known of it. *)
Variables (first b : Z) (m older : nat) (phase : nat -> X) (number_of : X -> Z).
Notation K := (Z.of_nat (Datatypes.S older)).

Definition first_of (a : nat) : X := (fst (phase a), Z.max 0 (first + 0 * b + snd (phase a))).

(** The number e of an outcome's change of block, and the phase that it leads to. *)
Definition landing (a : nat) (o : outcome state) : Z * Z :=
  let place := (snd (phase a) + fst o)%Z in (K - place / b, number_of (snd o, place mod b))%Z.

Definition lands_well (span : Z) (a : nat) (o : outcome state) : bool :=
  let (e, c) := landing a o in
  ((0 <=? e) && (e <? span) && (0 <=? c) && (c <? Z.of_nat m))%Z
  && same_configuration S (phase (Z.to_nat c)) (snd o, snd (phase a) + fst o - (K - e) * b)%Z.

Definition is_periodic (a : nat) : bool :=
  ((1 <=? first) && (0 <=? snd (phase a)) && (snd (phase a) <? b))%Z
  && forallb (fun move => repeats first b (guard_of move)) (rules M (fst (phase a))).

Definition make_layout : result (layout state) :=
  let widen most a := fold_left (fun most o => Z.max most (K - (snd (phase a) + fst (snd o)) / b + 1))
                                (chance G (first_of a)) most in
  let span := fold_left widen (seq 0 m) 0%Z in
  demand (1 <=? b)%Z "the width is too small";;
  demand (all_below m is_periodic)
         "the tail begins too low, a place is not within the width, or a guard does not repeat";;
  demand (all_below m (fun a => forced G (first_of a) && surely (chance G (first_of a)) (lands_well span a)))
         "a phase has a choice, or an outcome that leaves the phases or rises too far";;
  let leaving := array m (fun a => weight_by (landing a) (chance G (first_of a))) in
  Ok {| window_start := first; block_width := b; phase_count := m; VisitLayouts.older := older;
        span := Z.to_nat span; phase_at := phase; flow e a c := leaving a (Z.of_nat e, Z.of_nat c) |}.

Lemma periodic_moves a j : is_periodic a = true ->
  let x := (fst (phase a), Z.max 0 (first + Z.of_nat j * b + snd (phase a))) in
  moves G x = moves G (first_of a) /\ chance G x = chance G (first_of a).
Proof.
  intros [Hplace Hguards]%andb_prop. unfold first_of.
  replace (Z.max 0 (first + Z.of_nat j * b + snd (phase a)))
    with (Z.max 0 (first + 0 * b + snd (phase a)) + Z.of_nat j * b)%Z by nia.
  apply (moves_repeat S _ _ _ _ _ Hguards); [lia | apply Z.mul_nonneg_nonneg; lia].
Qed.

(** An outcome that lands well counts for one change of block and one phase. *)
Lemma landing_once span a o (t : nat -> nat -> Q) : lands_well span a o = true ->
  sigma (Z.to_nat span) (fun e => sigma m (fun c =>
    t e c * indicator ((fst (landing a o) =? Z.of_nat e) && (snd (landing a o) =? Z.of_nat c))%Z))
  == t (Z.to_nat (fst (landing a o))) (Z.to_nat (snd (landing a o))).
Proof.
  unfold lands_well. destruct (landing a o) as [e c]. cbn [fst snd]. intros [Hranges _]%andb_prop.
  rewrite (sigma_single (Z.to_nat e)), (sigma_single (Z.to_nat c)); try lia.
  - rewrite !Z2Nat.id, !Z.eqb_refl by lia. apply Qmult_1_r.
  - intros c' _ Hother. rewrite (proj2 (Z.eqb_neq c _)), andb_false_r by lia. apply Qmult_0_r.
  - intros e' _ Hother. apply sigma_zero. intros c' _. rewrite (proj2 (Z.eqb_neq e _)) by lia. apply Qmult_0_r.
Qed.

Theorem make_layout_fits lay : valid M -> make_layout = Ok lay -> fits S lay.
Proof.
  intros Hvalid H. unfold make_layout in H. cbv zeta in H. set (span := fold_left _ (seq 0 m) 0%Z) in H. clearbody span.
  first_check H as Hwidth. first_check H as Hguards. first_check H as Hmoves. apply returned in H as <-.
  pose proof (all_below_true _ _ Hguards) as Hperiodic. pose proof (all_below_true _ _ Hmoves) as Hmove.
  assert (Hplaces : forall a, (a < m)%nat -> (1 <= first /\ 0 <= snd (phase a) < b)%Z).
  { intros a [Hplace _]%Hperiodic%andb_prop. lia. }
  split; unfold in_tail, in_block, target_block;
    cbn [window_start block_width phase_count VisitLayouts.older VisitLayouts.span phase_at flow].
  - lia.
  - exact Hplaces.
  - intros j a Ha. destruct (periodic_moves a j (Hperiodic a Ha)) as [Hsame _]. split; [| exact Hsame].
    specialize (Hplaces a Ha). apply Hmove, andb_prop in Ha as [[_ Hone]%andb_prop _].
    unfold forced. rewrite Hsame, Hone, andb_true_r. apply live_above_zero. nia.
  - intros e a _ c _. rewrite array_correct, weight_by_correct.
    apply weighed_sign; [now apply chance_signs, counter_game_playable | intros o; apply indicator_range].
  - intros t j a Ha. destruct (periodic_moves a j (Hperiodic a Ha)) as [_ Hsame].
    rewrite one_step_ahead. unfold ahead. rewrite Hsame.
    specialize (Hplaces a Ha). apply Hmove, andb_prop in Ha as [_ Hlands]. rewrite surely_true in Hlands.
    set (value e c := t (fst (phase c), Z.max 0 (first + (Z.of_nat j + K - Z.of_nat e) * b + snd (phase c)))).
    (* Each outcome leads to the configuration of its landing. Then exchange the sums. *)
    rewrite (mean_ext _ _ (fun o => value (Z.to_nat (fst (landing a o))) (Z.to_nat (snd (landing a o))))).
    2: { intros o Ho%Hlands. unfold lands_well in Ho. destruct (landing a o) as [e c].
         apply andb_prop in Ho as [Hranges Htarget%same_configuration_true].
         unfold value. cbn [fst snd next counter_game]. rewrite Htarget, Z2Nat.id by lia. cbn [fst snd].
         rewrite (Z.max_r 0 (first + Z.of_nat j * b + _)) by nia.
         now replace (first + (Z.of_nat j + K - e) * b + (snd (phase a) + fst o - (K - e) * b))%Z
           with (first + Z.of_nat j * b + snd (phase a) + fst o)%Z by ring. }
    rewrite <- (mean_ext _ _ _ (fun o Ho => landing_once span a o value (Hlands o Ho))).
    etransitivity; [apply mean_sigma with (g := fun e o => sigma m _) |]. apply sigma_ext. intros e _.
    etransitivity; [apply mean_sigma with (g := fun c o => value e c * _) |]. apply sigma_ext. intros c _.
    rewrite array_correct, weight_by_correct, mean_scale. apply Qmult_comm.
Qed.
End Given.

Fixpoint all_different (l : list X) : bool :=
  match l with [] => true | x :: rest => negb (existsb (same_configuration S x) rest) && all_different rest end.

Lemma same_configuration_iff x y : same_configuration S x y = true <-> x = y.
Proof. split; [apply same_configuration_true | intros <-; unfold same_configuration; now rewrite !Z.eqb_refl]. Qed.

Lemma all_different_true l : all_different l = true -> NoDup l.
Proof.
  induction l as [| x l IH]; [constructor |]. intros [Hnew%negb_true_iff Hrest]%andb_prop.
  constructor; [| auto]. intros Hx.
  rewrite (proj2 (existsb_exists _ _)) in Hnew; [easy |]. exists x. now rewrite same_configuration_iff.
Qed.

(** The place of a configuration in a list, or -1. *)
Definition number_in (l : list X) : X -> Z :=
  let key (x : X) := (position S (fst x), snd x) in
  let numbers := by_pair (combine (map key l) (range 0 (size l))) in
  fun x => hd (-1)%Z (numbers (key x)).

Definition read_layout (some : X) (j : json) : result (layout state) :=
  let* N := field j "height" (integer_from 1) in
  let* b := optional j "width" (integer_from 1) 1%Z in
  let* phases := optional j "phases" (list_of (as_configuration S)) [] in
  let* given := field j "upper" (fun side => optional side "matrices" (list_of Ok) []) in
  demand ((size phases <=? max_phases)%Z && all_different phases) "the phases are too many, or not different";;
  demand (Bool.eqb (size phases =? 0)%Z (size given =? 0)%Z) "a tail has both phases and matrices";;
  let older := pred (length given) in
  make_layout (N - Z.of_nat (Datatypes.S older) * b) b (length phases) older (by_number some phases) (number_in phases).

Theorem read_layout_fits some j lay : valid M -> read_layout some j = Ok lay -> fits S lay.
Proof. intros Hvalid H. do 6 skip H. now apply make_layout_fits in H. Qed.
End Making.
