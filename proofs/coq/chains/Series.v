(** * Horner's scheme for f and its derivative, rounded one way (Lemma M2)

    Each row is first multiplied by the common denominator T of its probabilities. That makes the
    coefficients whole numbers, so only the powers are rounded. *)

Require Export Grids FirstPassage Sweeps.

Section Series.
Context {state : Type} (S : setting state) (unit : positive) (up : bool).
Notation M := (model_of S).
Notation grid := (grid state).

(** A value and its derivative. The derivative is computed only if it is [wanted]. *)
Definition dual := (grid * grid)%type.
Variable wanted : bool.

(** The product rule. *)
Definition dual_product (a b : dual) : dual :=
  let times := times_grid S unit up in
  (times (fst a) (fst b), if wanted then plus_grid S (times (snd a) (fst b)) (times (fst a) (snd b)) else zeros).

Fixpoint dual_power (x : dual) (n : positive) : dual :=
  let lowered (a : dual) := (at_most_one S unit (fst a), snd a) in
  match n with
  | xH => x
  | xO half => let a := dual_power x half in lowered (dual_product a a)
  | xI half => let a := dual_power x half in lowered (dual_product (dual_product a a) x)
  end.

(** T, the common denominator of a state's probabilities. *)
Definition denominators : state -> positive := stored S 1%positive (fun q =>
  Z.to_pos (fold_left (fun d o => Z.lcm d (Zpos (Qden (Qred (fst o))))) (chance_at M q) 1%Z)).

(** The outcomes with the change k, by the name of their state. *)
Definition outcomes_by_name (q : state) (k : Z) : string -> lottery (outcome state) :=
  by_key (map (fun o => (name M (snd (snd o)), o)) (filter (fun o => fst (snd o) =? k)%Z (chance_at M q))).

(** T A_k. *)
Definition coefficient (T : state -> positive) (k : Z) : grid := stored_grid S (fun q =>
  let own := outcomes_by_name q k in
  fun r => to_grains unit up (inject_Z (Zpos (T q)) * quick_mean (own (name M r)) (fun o => only S r (snd o)))).

(** The series from the change k on. [higher] lists the greater changes that occur. *)
Fixpoint horner (T : state -> positive) (x : dual) (k : Z) (higher : list Z) : dual :=
  match higher with
  | [] => (coefficient T k, zeros)
  | k' :: rest => let a := dual_product (horner T x k' rest) (dual_power x (Z.to_pos (k' - k))) in
                  (plus_grid S (fst a) (coefficient T k), snd a)
  end.

Definition distinct (sorted : list Z) : list Z :=
  let keep k rest := match rest with k' :: _ => if (k =? k')%Z then rest else k :: rest | [] => [k] end in
  fold_right keep [] sorted.

(** The changes that occur, in rising order. *)
Definition changes : list Z :=
  let own q := distinct (CounterSort.sort (map (fun o => fst (snd o)) (chance_at M q))) in
  distinct (CounterSort.sort (flat_map own (states M))).

Definition all_changes (test : Z -> bool) : bool :=
  forallb (fun q => surely (chance_at M q) (fun o => test (fst o))) (states M).

(** Whether the list rises, and no change lies between its members or above them. *)
Fixpoint spaced (k : Z) (higher : list Z) : bool :=
  match higher with
  | [] => all_changes (fun c => c <=? k)%Z
  | k' :: rest => (k <? k')%Z && ((k + 1 =? k')%Z || all_changes (fun c => (c <=? k) || (k' <=? c))%Z) && spaced k' rest
  end.

(** The entries of f(X) and of f'(X)H. *)
Definition evaluate_series (X H : grid) : result ((state -> state -> Q) * (state -> state -> Q)) :=
  let higher := filter (Z.leb 0) changes in
  demand (spaced (-1) higher) "the changes are not in order";;
  let T := denominators in
  let a := horner T (X, H) (-1) higher in
  let divided (A : grid) q r := worth unit (A q r) * (1 # T q) in
  Ok (divided (fst a), divided (snd a)).

Lemma outcomes_by_name_mean k q r :
  quick_mean (outcomes_by_name q k (name M r)) (fun o => only S r (snd o))
  == mean (chance_at M q) (fun o => if (fst o =? k)%Z then only S r (snd o) else 0).
Proof.
  rewrite quick_mean_correct. unfold outcomes_by_name, by_key.
  induction (chance_at M q) as [| [p [c s]] d IH]; simpl; [easy |]. destruct (c =? k)%Z; simpl; [| lra].
  destruct (String.eqb_spec (name M s) (name M r)) as [_ | Hother]; simpl; [lra |].
  unfold only at 2. destruct (same S r s) eqn:Hsame; [apply same_true in Hsame; congruence | lra].
Qed.

Hypothesis Hvalid : valid M.
Hypothesis Hnumbered : passes (check_numbering S).
Hypothesis Hchain : is_chain M = true.
Notation near := (near S unit up).

Definition dual_near (a : dual) (P P' : operator state) := near (fst a) P /\ (wanted = true -> near (snd a) P').

Lemma dual_near_ext a P P' R R' : dual_near a P P' -> (forall v q, P v q == R v q) -> (forall v q, P' v q == R' v q) ->
  dual_near a R R'.
Proof. intros [Hvalue Hslope] HR HR'. split; eauto using near_ext. Qed.

Lemma dual_product_near a b P P' R R' : kernel P -> kernel P' -> dual_near a P P' -> dual_near b R R' ->
  dual_near (dual_product a b) (fun v => P (R v)) (fun v q => P' (R v) q + P (R' v) q).
Proof.
  intros HP HP' [Ha Ha'] [Hb Hb']. split; [now apply times_near |].
  intros Hwanted. unfold dual_product. rewrite Hwanted.
  apply (plus_near S Hvalid Hnumbered _ _ _ _ (fun v => P' (R v)) (fun v => P (R' v))); apply times_near; auto.
Qed.

(** The series is evaluated at W, and its derivative in the direction Z. *)
Variables (W Z : operator state).
Hypotheses (HW : kernel W) (Hrows : substochastic W) (HZ : kernel Z).

Definition is_power (a : dual) (k : nat) := dual_near a (iterate W k) (derive W Z k).

Lemma product_of_powers a b j k : is_power a j -> is_power b k -> is_power (dual_product a b) (j + k).
Proof.
  intros Ha Hb. eapply dual_near_ext.
  - apply (dual_product_near _ _ _ _ _ _ (iterate_kernel W j HW) (derive_kernel W Z j HW HZ) Ha Hb).
  - intros v q. now rewrite iterate_add.
  - intros v q. now rewrite derive_add.
Qed.

Lemma dual_power_near x n : dual_near x W Z -> is_power (dual_power x n) (Pos.to_nat n).
Proof.
  intros Hx.
  assert (Hone : is_power x 1).
  { apply (dual_near_ext _ _ _ _ _ Hx); intros v q; simpl; rewrite ?(kernel_zero HW); lra. }
  assert (Hlowered : forall a k, is_power a k -> is_power (at_most_one S unit (fst a), snd a) k).
  { intros a k [Hvalue Hslope]. split; [now apply power_at_most_one | exact Hslope]. }
  induction n as [half IH | half IH |]; cbn [dual_power]; [| | exact Hone].
  - replace (Pos.to_nat half~1) with (Pos.to_nat half + Pos.to_nat half + 1)%nat by lia. auto using product_of_powers.
  - replace (Pos.to_nat half~0) with (Pos.to_nat half + Pos.to_nat half)%nat by lia. auto using product_of_powers.
Qed.

Section Horner.
Variable T : state -> positive.

(** T times the mean of g over the outcomes. *)
Let scaled_mean (g : BinNums.Z -> operator state) : operator state :=
  fun v q => inject_Z (Zpos (T q)) * mean (chance_at M q) (fun o => g (fst o) v (snd o)).

(** The part of the series with the changes from k on, with the power 0 for the change k. *)
Let from_change k (g : nat -> operator state) :=
  scaled_mean (fun c v r => if (k <=? c)%Z then g (Z.to_nat (c - k)) v r else 0).
Let of_change k := scaled_mean (fun c v r => if (c =? k)%Z then v r else 0).

Lemma from_change_kernel k g : (forall n, kernel (g n)) -> kernel (from_change k g).
Proof.
  intros Hg. unfold from_change, scaled_mean. split.
  - intros u v q Hle. apply scale_le; [easy |]. apply mean_le; [now apply chance_proper |].
    intros o _. destruct (_ <=? _)%Z; [now apply Hg | lra].
  - intros a u v q. rewrite (Qmult_comm a), <- Qmult_assoc, <- Qmult_plus_distr_r. apply Qmult_comp; [reflexivity |].
    rewrite (Qmult_comm _ a), <- (mean_scale _ a), <- mean_add. apply mean_ext.
    intros o _. destruct (_ <=? _)%Z; [apply Hg | lra].
Qed.

Lemma coefficient_near k : near (coefficient T k) (of_change k).
Proof.
  pose proof (outcomes_by_name_mean k) as Hentry.
  split; intros q r; unfold coefficient; rewrite stored_grid_correct by assumption; cbv zeta.
  - apply to_grains_sign, Qmult_le_0_compat; [easy |]. rewrite Hentry. apply mean_at_least; [now apply chance_proper |].
    intros o _. destruct (_ =? _)%Z; [apply only_sign | lra].
  - set (x := _ * _). pose proof (to_grains_toward unit up x) as Hround. unfold of_change, scaled_mean.
    destruct up; simpl in *; now rewrite <- Hentry.
Qed.

Lemma all_changes_true test q o : all_changes test = true -> possible (chance_at M q) o -> test (fst o) = true.
Proof. unfold all_changes. rewrite forallb_forall. intros Hall. revert o. apply surely_true, Hall, Hvalid. Qed.

(** With no change above k, the series from k on is its coefficient. *)
Lemma last_change k g v q : all_changes (fun c => c <=? k)%Z = true ->
  from_change k g v q == of_change k (g O v) q.
Proof.
  intros Hlast. apply Qmult_comp, mean_ext; [reflexivity |]. intros o Ho%(all_changes_true _ _ _ Hlast).
  destruct (Z.eqb_spec (fst o) k) as [-> | Hother].
  - now rewrite Z.leb_refl, Z.sub_diag.
  - now rewrite (proj2 (Z.leb_gt _ _)) by lia.
Qed.

(** With none between k and k', it is that coefficient plus the series from k' on, with higher powers. *)
Lemma next_change k k' g v q : (k < k')%Z ->
  (k + 1 =? k')%Z || all_changes (fun c => (c <=? k) || (k' <=? c))%Z = true ->
  from_change k g v q
  == from_change k' (fun n => g (n + Pos.to_nat (Z.to_pos (k' - k)))%nat) v q + of_change k (g O v) q.
Proof.
  intros Hrises Hgap. unfold from_change, of_change, scaled_mean. rewrite <- Qmult_plus_distr_r, <- mean_add.
  apply Qmult_comp, mean_ext; [reflexivity |]. intros [c r] Ho. cbn [fst snd].
  assert (Hcases : (c < k \/ c = k \/ k' <= c)%Z).
  { apply orb_prop in Hgap as [Hnext | Hgap]; [| apply (all_changes_true _ _ _ Hgap) in Ho; cbn [fst] in Ho]; lia. }
  destruct (Z.leb_spec k' c), (Z.leb_spec k c), (Z.eqb_spec c k) as [-> |]; try lia.
  - replace (Z.to_nat (c - k') + _)%nat with (Z.to_nat (c - k)) by lia. lra.
  - rewrite Z.sub_diag. simpl. lra.
  - lra.
Qed.

Lemma of_change_zero k q : of_change k (fun _ => 0) q == 0.
Proof.
  unfold of_change, scaled_mean. rewrite (mean_ext _ _ (fun _ => 0)), mean_zero; [ring |].
  intros o _. now destruct (_ =? _)%Z.
Qed.

Lemma horner_near x : dual_near x W Z -> forall higher k, spaced k higher = true ->
  dual_near (horner T x k higher) (from_change k (iterate W)) (from_change k (derive W Z)).
Proof.
  intros Hx. induction higher as [| k' rest IH]; intros k Hspaced; cbn [horner spaced] in *.
  - apply (dual_near_ext _ (of_change k) null); [split; [apply coefficient_near | intros _; apply near_zeros] | |].
    all: intros v q; rewrite last_change by exact Hspaced.
    + reflexivity.
    + symmetry. apply of_change_zero.
  - apply andb_prop in Hspaced as [[Hrises%Z.ltb_lt Hgap]%andb_prop Hrest].
    pose proof (from_change_kernel k' _ (fun n => iterate_kernel W n HW)) as Hvalues.
    pose proof (from_change_kernel k' _ (fun n => derive_kernel W Z n HW HZ)) as Hslopes.
    pose proof (dual_power_near x (Z.to_pos (k' - k)) Hx) as Hpower.
    destruct (dual_product_near _ _ _ _ _ _ Hvalues Hslopes (IH k' Hrest) Hpower) as [Hvalue Hslope].
    apply (fun H => plus_near S Hvalid Hnumbered _ _ _ _ _ _ H (coefficient_near k)) in Hvalue.
    eapply dual_near_ext; [exact (conj Hvalue Hslope) | |]; intros v q; rewrite (next_change k k') by assumption.
    + apply Qplus_inj_r, Qmult_comp, mean_ext; [reflexivity |]. intros o _. now rewrite iterate_add.
    + cbn [derive]. rewrite of_change_zero, Qplus_0_r. unfold from_change, scaled_mean.
      rewrite <- Qmult_plus_distr_r, <- mean_add. apply Qmult_comp, mean_ext; [reflexivity |].
      intros o _. destruct (_ <=? _)%Z; [now rewrite derive_add | lra].
Qed.

Lemma divided_near A g q r : near A (from_change (-1) g) ->
  toward up (worth unit (A q r) * (1 # T q)) (onwards M (fun n => g n (only S r)) q 1).
Proof.
  intros [_ Hnear]. specialize (Hnear q r).
  assert (Hsame : onwards M (fun n => g n (only S r)) q 1 == from_change (-1) g (only S r) q * (1 # T q)).
  { unfold from_change, scaled_mean. rewrite Qmult_comm, Qmult_assoc.
    setoid_replace ((1 # T q) * inject_Z (Zpos (T q))) with 1 by (unfold Qeq; simpl; lia). rewrite Qmult_1_l.
    apply mean_ext. intros o Ho%(falls_by_one M Hvalid Hchain). destruct (Z.leb_spec (-1) (fst o)); [| lia].
    now replace (fst o - -1)%Z with (1 + fst o)%Z by lia. }
  destruct up; unfold toward in *; rewrite Hsame; now apply Qmult_le_compat_r.
Qed.
End Horner.

Theorem evaluate_series_near X H image q r : evaluate_series X H = Ok image -> near X W -> near H Z ->
  toward up (fst image q r) (series M W (only S r) q)
  /\ (wanted = true -> toward up (snd image q r) (slope M W Z (only S r) q)).
Proof.
  intros Hresult HX HH. unfold evaluate_series in Hresult. cbv zeta in Hresult. first_check Hresult as Hspaced.
  injection Hresult as <-.
  destruct (horner_near denominators (X, H) (conj HX (fun _ => HH)) _ _ Hspaced) as [Hvalue Hslope].
  split; [now apply (divided_near _ _ (iterate W)) | intros; apply (divided_near _ _ (derive W Z)); auto].
Qed.
End Series.
