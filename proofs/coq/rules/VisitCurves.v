(** * The curves of the rule [stationary], and their sums with a weight

    A curve is a list of weighted configurations, and the rows that follow from its window. The list
    is the witness's table without the window. *)

Require Export Meters Piles.

(** As it is read. *)
Notation given_curve state := (lottery (state * Z) * window)%type.

Record visit_curve (state : Type) := {
  tabled_visits : lottery (state * Z);
  opening : window;
  meter_of : meter;
  tail_total : summation }.
Arguments tabled_visits {state}. Arguments opening {state}. Arguments meter_of {state}. Arguments tail_total {state}.

Section VisitCurves.
Context {state : Type} (S : setting state) (lay : layout state).
Notation G := (counter_game (model_of S) nowhere).
Notation X := (state * Z)%type.
Notation m := (phase_count lay).
Notation matrices c := (meter_matrices (meter_of c)).
Notation rows c := (row m (older lay) (matrices c) (opening c)).
Notation in_block := (in_block lay).
Notation in_tail := (in_tail lay).
Implicit Types (c : visit_curve state) (t w : X -> Q).

Definition with_meter (g : meter) (given : given_curve state) : visit_curve state :=
  {| tabled_visits := fst given; opening := snd given; meter_of := g; tail_total := summation_of g (snd given) |}.

Definition check_signs (given : given_curve state) : check :=
  demand (forallb (fun entry => 0 <=? fst entry) (fst given)
          && test_window m (older lay) (fun k a => 0 <=? snd given k a))
         "a number of visits is negative".

Definition block_of (v : entries) (j : Z) : lottery X := pile m (fun a => [(v a, in_block j a)]).
Definition with_blocks c (r : window) (L : nat) := tabled_visits c ++ pile L (fun j => block_of (r j) (Z.of_nat j)).

(** The curve up to the block L. *)
Definition points c : nat -> lottery X := with_blocks c (rows c).

Record sound_curve (up : bool) c : Prop := {
  table_signs : no_negative_weight (tabled_visits c);
  opening_signs : signed_window m (older lay) (opening c);
  curve_meter : sound_meter lay up (meter_of c);
  curve_sums : sums_toward m (older lay) (matrices c) up (opening c) (tail_total c) }.

Lemma check_signs_passes up g given : sound_meter lay up g -> passes (check_signs given) ->
  sound_curve up (with_meter g given).
Proof.
  intros Hg [Htable Hwindow%test_window_true]%demand_passes%andb_prop. rewrite forallb_forall in Htable.
  assert (Hopening : signed_window m (older lay) (snd given)) by (intros k a Hk Ha; now apply leb_true, Hwindow).
  split; [| exact Hopening | exact Hg | now apply Hg].
  intros p x Hx%Htable. now apply leb_true.
Qed.

Lemma curve_rows_sign up c : sound_curve up c -> signed_rows m (rows c).
Proof. intros Hc. apply rows_sign; apply Hc. Qed.

Lemma mean_block v j t : mean (block_of v j) t == dot m v (fun a => t (in_block j a)).
Proof. unfold block_of. rewrite mean_pile. apply sigma_ext. intros a _. apply Qplus_0_r. Qed.

Lemma mean_blocks c r L t : mean (with_blocks c r L) t == mean (tabled_visits c) t + partial_sum m r (in_tail t) L.
Proof.
  unfold with_blocks. rewrite mean_joined, mean_pile. apply Qplus_inj_l, sigma_ext. intros j _. apply mean_block.
Qed.

Lemma in_points c L p x : In (p, x) (points c L) ->
  In (p, x) (tabled_visits c) \/ exists j a, (a < m)%nat /\ p = rows c j a /\ x = in_block (Z.of_nat j) a.
Proof.
  intros [Htable | (j & _ & (a & Ha & [[= <- <-] | []])%in_pile)%in_pile]%in_app_or;
    [now left | right; now exists j, a].
Qed.

Lemma points_are_curve up c : sound_curve up c -> is_curve (points c).
Proof.
  intros Hc. pose proof (curve_rows_sign up c Hc) as Hrows. split.
  - intros L p x [Htable | (j & a & Ha & -> & _)]%in_points; [now apply (table_signs up c Hc p x) | now apply Hrows].
  - intros L L' t HL Ht. unfold points. rewrite !mean_blocks.
    apply Qplus_le_r, partial_sum_grows; [exact Hrows | intros j a _; apply Ht | exact HL].
Qed.

(** ** Where a curve is positive *)

Definition is_visited c (x : X) : bool :=
  let j := block_number lay (snd x) in
  existsb (fun entry => (0 <? fst entry) && same_configuration S (snd entry) x) (tabled_visits c)
  || existsb (fun a => same_configuration S (in_block (Z.of_nat j) a) x
                       && is_positive_at m (older lay) (matrices c) (opening c) j a) (seq 0 m).

Theorem is_visited_true up c x t : sound_curve up c -> is_visited c x = true -> nonnegative t -> 0 < t x ->
  exists L, 0 < mean (points c L) t.
Proof.
  intros Hc Htest Ht Hx. pose proof (curve_rows_sign up c Hc) as Hrows.
  pose proof (weighed_sign _ t (table_signs up c Hc) Ht) as Htable.
  apply orb_prop in Htest as [([p y] & Hy & Hfound)%existsb_exists | (a & Ha%in_seq & Hfound)%existsb_exists].
  - apply andb_prop in Hfound as [Hp%ltb_true Hsame%same_configuration_true]. cbn [fst snd] in *. subst y.
    exists O. unfold points. rewrite mean_blocks. unfold partial_sum. cbn [sigma].
    pose proof (weighed_term _ t p x (table_signs up c Hc) Ht Hy). nra.
  - apply andb_prop in Hfound as [Hsame%same_configuration_true Hpositive].
    apply is_positive_at_true in Hpositive; [| apply Hc | apply Hc | lia]. set (j := block_number _ _) in *.
    exists (Datatypes.S j). unfold points. rewrite mean_blocks.
    enough (0 < partial_sum m (rows c) (in_tail t) (Datatypes.S j)) by lra.
    apply sigma_positive; [intros i _; apply dot_sign; [apply Hrows | intros b _; apply Ht] |].
    exists j. split; [lia |].
    apply sigma_positive; [intros b Hb; apply Qmult_le_0_compat; [now apply Hrows | apply Ht] |].
    exists a. split; [lia |]. unfold VisitLayouts.in_tail. rewrite Hsame. nra.
Qed.

(** ** Sums *)

Definition curve_total c w (form : shape) : Q := add (quick_mean (tabled_visits c) w) (tail_total c (in_tail w) form).

Definition summable_weight w (form : shape) := nonnegative w /\ has_shape m (in_tail w) form.

Theorem curve_total_toward up c w form : sound_curve up c -> summable_weight w form ->
  exists v, tends (fun L => mean (points c L) w) v /\ toward up (curve_total c w form) v.
Proof.
  intros Hc [_ Hshape]. destruct (curve_sums up c Hc _ _ Hshape) as (rest & [Hbelow Hnear] & Htoward).
  exists (mean (tabled_visits c) w + rest). unfold points. split; [split |].
  - intros L. specialize (Hbelow L). rewrite mean_blocks. lra.
  - intros eps Hlate%Hnear. apply (weaken Hlate). intros L HL. rewrite mean_blocks. lra.
  - unfold curve_total. rewrite add_correct, quick_mean_correct. apply toward_add; [apply toward_refl | exact Htoward].
Qed.

Definition measure_shape (what : measure) : shape :=
  match what with
  | Exactly i => {| idle := block_number lay i; irregular := 1; degree_below := 0 |}
  | AtLeast i => {| idle := block_number lay i; irregular := 1; degree_below := 1 |}
  | Moment d => {| idle := 0; irregular := 0; degree_below := Datatypes.S d |}
  end.

(** The chance to move into the table is 0 from the block [span] on. *)
Definition arrival_shape : shape := {| idle := 0; irregular := span lay; degree_below := 0 |}.

Hypothesis Hfits : fits S lay.

Lemma measured_sign what i : 0 <= measured what (Z.max 0 i).
Proof. destruct what; try apply indicator_range. apply inject_nonnegative, Z.pow_nonneg. lia. Qed.

(** A measure, times a factor that depends on the state and its move alone. *)
Lemma measured_weight w (k : X -> Q) what : nonnegative k ->
  (forall x y, fst x = fst y -> moves G x = moves G y -> k x = k y) ->
  (forall x, w x == k x * measured what (Z.max 0 (snd x))) -> summable_weight w (measure_shape what).
Proof.
  intros Hk Hlocal Hw.
  assert (Hsign : nonnegative w) by (intros x; rewrite Hw; apply Qmult_le_0_compat; [apply Hk | apply measured_sign]).
  assert (Hrows : forall j a, (a < m)%nat ->
            in_tail w j a == k (in_block 0 a) * measured what (snd (in_block (Z.of_nat j) a))).
  { intros j a Ha. unfold VisitLayouts.in_tail. rewrite Hw, Z.max_r by apply Z.le_max_l.
    now rewrite (Hlocal _ (in_block 0 a)) by (reflexivity || now apply Hfits). }
  split; [exact Hsign |]. split; [intros j a _; apply Hsign |]. split.
  - intros j a Hj Ha. rewrite (Hrows j a Ha). destruct what as [i | i | d]; cbn [measure_shape idle measured] in *.
    + apply (earlier_block S lay Hfits i j a Ha) in Hj. rewrite (proj2 (Z.eqb_neq _ _)) by lia. apply Qmult_0_r.
    + apply (earlier_block S lay Hfits i j a Ha) in Hj. rewrite (proj2 (Z.leb_gt _ _)) by lia. apply Qmult_0_r.
    + lia.
  - intros a Ha. apply (fun H => smooth_ext _ _ _ H (fun j => Hrows _ a Ha)).
    pose proof (fun i j => later_block S lay Hfits i (block_number lay i + 1 + j) a Ha ltac:(lia)) as Hlater.
    destruct what as [i | i | d]; cbn [measure_shape idle irregular degree_below measured].
    + intros j. specialize (Hlater i j). rewrite (proj2 (Z.eqb_neq _ _)) by lia. apply Qmult_0_r.
    + apply (smooth_ext _ (fun _ => k (in_block 0 a))); [split; intros j; [apply Hk | ring] |].
      intros j. specialize (Hlater i j). rewrite (proj2 (Z.leb_le _ _)) by lia. apply Qmult_1_r.
    + pose proof (fits_places S lay Hfits a Ha) as Hplace.
      apply smooth_ext with (1 := smooth_power _ (window_start lay + snd (phase_at lay a)) (block_width lay) d
                                               (Hk (in_block 0 a)) ltac:(lia) ltac:(lia)).
      intros j. rewrite (tail_counter S lay Hfits) by exact Ha.
      apply Qmult_comp; [reflexivity |]. apply inject_Z_injective. f_equal. lia.
Qed.

Lemma arrival_weight t : nonnegative (one_step G t) -> (forall x, (table_height lay <= snd x)%Z -> t x == 0) ->
  summable_weight (one_step G t) arrival_shape.
Proof.
  intros Hsign Hzero. split; [exact Hsign |]. split; [intros j a _; apply Hsign |]. split; [easy |].
  intros a Ha j. cbn [arrival_shape idle irregular]. rewrite (fits_flow S lay Hfits) by exact Ha.
  apply sigma_zero. intros e He. apply dot_zero. intros b Hb.
  replace (target_block lay _ e) with (Z.of_nat (span lay - e + j + Datatypes.S (older lay)))
    by (unfold target_block; lia).
  apply Hzero, (beyond_table S lay Hfits); [exact Hb | lia].
Qed.

Lemma never_stuck c L : forallb (fun entry => forced G (snd entry)) (tabled_visits c) = true ->
  mean (points c L) (stuck G) == 0.
Proof.
  intros Hall. rewrite forallb_forall in Hall. rewrite <- (mean_zero (points c L)). apply mean_ext. unfold stuck.
  intros x [p [Hforced%Hall | (j & a & Ha & _ & ->)]%in_points].
  - cbn [snd] in Hforced. now rewrite Hforced.
  - now rewrite (proj1 (fits_moves S lay Hfits j a Ha)).
Qed.
End VisitCurves.
