(** * Matrices of integers that stand for multiples of a grain, and their rounded products

    A grid has a row and a column for each state. It is [near] an operator if each of its entries errs
    to one known side. Rounded sums and products keep that relation. *)

Require Export Rules Kernels Products.

(** The approximation a lies above b if [up], and otherwise below. *)
Definition toward (up : bool) (a b : Q) := if up then b <= a else a <= b.

(** x / d, rounded to an integer. *)
Definition round (up : bool) (x : Z) (d : positive) : Z := if up then (- (- x / Zpos d))%Z else (x / Zpos d)%Z.

Lemma round_toward up x d : toward up (inject_Z (round up x d)) (x # d).
Proof.
  pose proof (Z.mul_div_le x (Zpos d) eq_refl). pose proof (Z.mul_div_le (- x) (Zpos d) eq_refl).
  destruct up; unfold toward, round, Qle; cbn [Qnum Qden inject_Z]; lia.
Qed.

Lemma round_sign up x d : (0 <= x -> 0 <= round up x d)%Z.
Proof.
  intros Hx. pose proof (Z.mul_div_le (- x) (Zpos d) eq_refl).
  destruct up; unfold round; [nia | now apply Z.div_pos].
Qed.

Section Grids.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition same (q r : state) : bool := (position S q =? position S r)%Z.

(** Each state stands once in the list of states, at its position. *)
Definition check_numbering : check :=
  let entry := table None (map Some (states M)) in
  each_state M (fun q =>
    demand (match entry (position S q) with Some r => same q r | None => false end
            && (length (filter (same q) (states M)) =? 1)%nat)
           "the states are not numbered in order").

(** The same function, with its values in a table. *)
Definition stored {A} (default : A) (f : state -> A) : state -> A :=
  let entry := table default (map f (states M)) in fun q => entry (position S q).

Definition grid := state -> state -> Z.
Definition stored_grid (A : grid) : grid := stored (fun _ => 0%Z) (fun q => stored 0%Z (A q)).
Definition zeros : grid := fun _ _ => 0%Z.

Definition add_up : (state -> Z) -> Z := sum_over (states M).
Definition summed (f : state -> Q) : Q := fold_right (fun s sum => f s + sum) 0 (states M).

Definition product (A B : grid) : grid :=
  let exact := integer_product (states M) A B in
  fun q => let row := exact q in fun r => row (position S r).

Hypothesis Hvalid : valid M.
Hypothesis Hnumbered : passes check_numbering.

Lemma same_true q r : same q r = true <-> q = r.
Proof. unfold same. rewrite Z.eqb_eq. split; [apply position_injective | now intros ->]. Qed.

Lemma at_position {A} (default : A) f q :
  (0 <= position S q)%Z /\ nth (Z.to_nat (position S q)) (map f (states M)) default = f q.
Proof.
  pose proof (each_state_passes M Hvalid _ q Hnumbered) as [Hentry _]%demand_passes%andb_prop.
  unfold table in Hentry. destruct (Z.ltb_spec (position S q) 0) as [| Hsign]; [easy |].
  split; [exact Hsign |]. revert Hentry. generalize (Z.to_nat (position S q)).
  induction (states M) as [| s l IH]; intros [| n]; simpl; auto; try easy.
  now intros ->%same_true.
Qed.

Lemma stored_correct {A} (default : A) f q : stored default f q = f q.
Proof.
  destruct (at_position default f q) as [Hsign Hentry]. unfold stored, table.
  destruct (Z.ltb_spec (position S q) 0); [lia | exact Hentry].
Qed.

Lemma stored_grid_correct A q r : stored_grid A q r = A q r.
Proof. unfold stored_grid. now rewrite !stored_correct. Qed.

(** ** Sums over the states *)

Lemma add_up_sign f : (forall s, 0 <= f s)%Z -> (0 <= add_up f)%Z.
Proof. intros Hsign. now apply sum_over_sign. Qed.

Lemma summed_le f g : (forall s, f s <= g s) -> summed f <= summed g.
Proof. intros Hle. unfold summed. induction (states M) as [| s l IH]; simpl; [| specialize (Hle s)]; lra. Qed.

Lemma summed_ext f g : (forall s, f s == g s) -> summed f == summed g.
Proof. intros Hsame. apply Qle_antisym; apply summed_le; intros s; rewrite Hsame; apply Qle_refl. Qed.

Lemma summed_linear a f g : summed (fun s => a * f s + g s) == a * summed f + summed g.
Proof. unfold summed. induction (states M); simpl; lra. Qed.

Lemma summed_scale a f : summed (fun s => a * f s) == a * summed f.
Proof. unfold summed. induction (states M); simpl; lra. Qed.

Lemma inject_add_up f : inject_Z (add_up f) == summed (fun s => inject_Z (f s)).
Proof.
  unfold add_up, sum_over, summed.
  induction (states M); simpl fold_right; [reflexivity | rewrite inject_Z_plus; lra].
Qed.

(** The unit vector at r. An operator P has the entries [P (only r) q]. *)
Definition only (r : state) : vector state := fun s => if same r s then 1 else 0.

Lemma only_range r s : 0 <= only r s <= 1.
Proof. unfold only. now destruct (same r s). Qed.

Lemma only_sign r : nonnegative (only r).
Proof. intros s. apply only_range. Qed.

Lemma summed_only r f : summed (fun s => f s * only r s) == f r.
Proof.
  assert (Hcount : summed (fun s => f s * only r s) == of_nat (length (filter (same r) (states M))) * f r).
  { unfold summed, only. induction (states M) as [| s l IH]; simpl; [change (of_nat 0) with 0; lra |].
    destruct (same r s) eqn:Hsame; [| lra].
    apply same_true in Hsame as <-. simpl length. rewrite of_nat_S. lra. }
  pose proof (each_state_passes M Hvalid _ r Hnumbered) as [_ Honce%Nat.eqb_eq]%demand_passes%andb_prop.
  rewrite Hcount, Honce. apply Qmult_1_l.
Qed.

(** A kernel is determined by its entries. *)
Lemma kernel_entries P v q : kernel P -> P v q == summed (fun r => P (only r) q * v r).
Proof.
  intros HP.
  assert (Hbasis : forall s, v s == summed (fun r => v r * only r s)).
  { intros s. rewrite <- (summed_only s v). apply summed_ext. intros r. unfold only, same. now rewrite Z.eqb_sym. }
  rewrite (kernel_ext HP _ _ q Hbasis). clear Hbasis. unfold summed.
  induction (states M) as [| r l IH]; simpl; [apply (kernel_zero HP) |].
  rewrite (kernel_linear _ HP), IH. lra.
Qed.

Lemma dominated_entries P R : kernel P -> kernel R -> (forall q r, P (only r) q <= R (only r) q) -> dominated P R.
Proof.
  intros HP HR Hle v q Hv. rewrite (kernel_entries P), (kernel_entries R) by assumption.
  apply summed_le. intros r. now apply Qmult_le_compat_r.
Qed.

(** The entries are finitely many, so strict inequalities between them have a common margin. *)
Lemma strict_margin P F : kernel P -> kernel F ->
  (forall q r, P (only r) q == 0 \/ P (only r) q < F (only r) q) ->
  exists theta, 0 < theta < 1 /\ dominated P (fun v q => theta * F v q).
Proof.
  intros HP HF Hstrict. set (gap q r := F (only r) q - P (only r) q).
  assert (Hsmall : small (fun e => forall q r, 0 < gap q r -> e * F (only r) q <= gap q r)).
  { apply (for_states M Hvalid). intros q. apply (for_states M Hvalid). intros r. apply if_positive, small_product. }
  destruct (some_small _ (both (small_below (1 # 2) eq_refl) Hsmall)) as (e & _ & He & Hslack).
  exists (1 - e). split; [lra |]. apply dominated_entries; [exact HP | apply scaled_kernel; [lra | exact HF] |].
  intros q r. specialize (Hslack q r). unfold gap in Hslack.
  pose proof (kernel_sign HF _ (only_sign r) q) as Hsign. destruct (Hstrict q r); nra.
Qed.

Definition signed (A : grid) := forall q r, (0 <= A q r)%Z.

Lemma product_correct A B q r : signed A -> signed B -> product A B q r = add_up (fun s => A q s * B s r)%Z.
Proof.
  intros HA HB.
  destruct (at_position 0%Z (fun r => add_up (fun s => A q s * B s r)%Z) r) as [Hposition Hentry].
  unfold product. rewrite <- (Z2Nat.id _ Hposition), <- Hentry.
  apply integer_product_correct; [intros ? ? _ _; apply HA | intros ? ? _ _; apply HB | apply Hvalid].
Qed.

(** ** What a grid stands for *)

(** The grain is 1 / unit. *)
Variable unit : positive.

Definition worth (x : Z) : Q := inject_Z x * (1 # unit).
Definition apply_grid (A : grid) : operator state := fun v q => summed (fun r => worth (A q r) * v r).

Lemma worth_le x y : (x <= y)%Z -> worth x <= worth y.
Proof. intros Hle%inject_le. now apply Qmult_le_compat_r. Qed.

Lemma worth_sign x : (0 <= x)%Z -> 0 <= worth x.
Proof. intros Hx%inject_nonnegative. now apply Qmult_le_0_compat. Qed.

Lemma worth_add x y : worth (x + y) == worth x + worth y.
Proof. unfold worth. rewrite inject_Z_plus. ring. Qed.

Lemma worth_zero : worth 0 == 0.
Proof. reflexivity. Qed.

Lemma worth_unit : worth (Zpos unit) == 1.
Proof. unfold worth, Qeq. simpl. lia. Qed.

Definition to_grains (up : bool) (x : Q) : Z := round up (Qnum x * Zpos unit) (Qden x).

Lemma to_grains_toward up x : toward up (worth (to_grains up x)) x.
Proof.
  pose proof (round_toward up (Qnum x * Zpos unit) (Qden x)) as Hround. unfold to_grains, worth.
  destruct up; unfold toward, Qle in *; cbn [Qnum Qden inject_Z Qmult] in *; lia.
Qed.

Lemma to_grains_sign up x : 0 <= x -> (0 <= to_grains up x)%Z.
Proof. unfold Qle. simpl. intros Hx. apply round_sign. nia. Qed.

Lemma grid_kernel A : signed A -> kernel (apply_grid A).
Proof.
  intros HA. unfold apply_grid. split.
  - intros u v q Hle. apply summed_le. intros r. apply scale_le; auto using worth_sign.
  - intros a u v q. rewrite <- summed_linear. apply summed_ext. intros r. ring.
Qed.

Lemma grid_entry A q r : apply_grid A (only r) q == worth (A q r).
Proof. apply (summed_only r (fun s => worth (A q s))). Qed.

Lemma row_sum A q : apply_grid A (fun _ => 1) q == worth (add_up (A q)).
Proof.
  unfold apply_grid, worth. rewrite inject_add_up, Qmult_comm, <- summed_scale. apply summed_ext. intros r. ring.
Qed.

(** ** Rounded operations *)

Variable up : bool.

Definition near (A : grid) (P : operator state) := signed A /\ forall q r, toward up (worth (A q r)) (P (only r) q).

Lemma near_applied A P v q : kernel P -> near A P -> nonnegative v -> toward up (apply_grid A v q) (P v q).
Proof.
  intros HP [HA Hnear] Hv. unfold toward in *.
  destruct up; apply dominated_entries; auto using grid_kernel; intros; rewrite grid_entry; apply Hnear.
Qed.

Lemma near_ext A P R : near A P -> (forall v q, P v q == R v q) -> near A R.
Proof.
  intros [HA Hnear] Hsame. split; [exact HA |]. intros q r. specialize (Hnear q r).
  destruct up; simpl in *; now rewrite <- Hsame.
Qed.

Lemma near_itself A : signed A -> near A (apply_grid A).
Proof. intros HA. split; [exact HA |]. intros q r. destruct up; simpl; rewrite grid_entry; apply Qle_refl. Qed.

Lemma near_zeros : near zeros null.
Proof. split; [easy |]. now destruct up. Qed.

(** One row times a vector w, which errs to the same side of v, and then rounded. *)
Lemma row_near A P (w : state -> Z) v q : kernel P -> near A P ->
  (forall s, 0 <= w s)%Z -> (forall s, toward up (worth (w s)) (v s)) ->
  let result := round up (add_up (fun s => A q s * w s)%Z) unit in
  (0 <= result)%Z /\ toward up (worth result) (P v q).
Proof.
  intros HP HA Hsign Hw. set (exact := add_up _). split.
  { apply round_sign, add_up_sign. intros s. apply Z.mul_nonneg_nonneg; [apply HA | apply Hsign]. }
  set (given s := worth (w s)).
  assert (Hexact : apply_grid A given q == (exact # unit) * (1 # unit)).
  { setoid_replace (exact # unit) with (inject_Z exact * (1 # unit)) by (unfold Qeq; simpl; lia).
    unfold exact. rewrite inject_add_up, <- Qmult_assoc, Qmult_comm, <- summed_scale.
    apply summed_ext. intros s. unfold given, worth. rewrite inject_Z_mult. ring. }
  (* The errors of the rounding, of the row and of the vector all lie on one side. *)
  assert (Hrounding : toward up (worth (round up exact unit)) (apply_grid A given q)).
  { pose proof (round_toward up exact unit). destruct up; cbn [toward]; rewrite Hexact; now apply Qmult_le_compat_r. }
  assert (Hrow : toward up (apply_grid A given q) (P given q)).
  { apply near_applied; [exact HP | exact HA | intros s; now apply worth_sign]. }
  assert (Hvector : toward up (P given q) (P v q)) by (destruct up; now apply HP).
  destruct up; cbn [toward] in *; lra.
Qed.

Definition times_grid (A B : grid) : grid :=
  let exact := product A B in stored_grid (fun q => let row := exact q in fun r => round up (row r) unit).

Definition plus_grid (A B : grid) : grid := stored_grid (fun q r => A q r + B q r)%Z.
Definition at_most_one (A : grid) : grid := stored_grid (fun q r => Z.min (A q r) (Zpos unit)).

Lemma times_near A B P R : kernel P -> near A P -> near B R -> near (times_grid A B) (fun v => P (R v)).
Proof.
  intros HP HA [HB Hnear]. unfold times_grid. cbv zeta.
  split; intros q r; rewrite stored_grid_correct, product_correct by (apply HA || exact HB).
  all: apply (row_near A P (fun s => B s r) (R (only r))); auto.
Qed.

Lemma plus_near A B P R : near A P -> near B R -> near (plus_grid A B) (fun v q => P v q + R v q).
Proof.
  intros [HA HP] [HB HR]. split; intros q r; unfold plus_grid; rewrite stored_grid_correct.
  - now apply Z.add_nonneg_nonneg.
  - specialize (HP q r). specialize (HR q r). destruct up; simpl in *; rewrite worth_add; lra.
Qed.

(** No entry of a power of a substochastic matrix is above 1, so an approximation may be cut there. *)
Lemma power_at_most_one A W n : kernel W -> substochastic W ->
  near A (iterate W n) -> near (at_most_one A) (iterate W n).
Proof.
  intros HW Hrows [HA Hnear]. split; intros q r; unfold at_most_one; rewrite stored_grid_correct.
  - specialize (HA q r). lia.
  - specialize (Hnear q r).
    destruct (Z.min_spec (A q r) (Zpos unit)) as [[_ ->] | [Hover%worth_le ->]]; [exact Hnear |].
    assert (Hentry : iterate W n (only r) q <= 1) by (apply iterate_bound; try easy; apply only_range).
    pose proof worth_unit. destruct up; simpl in *; lra.
Qed.
End Grids.

Arguments grid : clear implicits.
