(** * Comparing a curve with its inflow, and with another curve (Lemma V2)

    Up to the end of the window the inflow is listed, and compared with the curve at each configuration.
    From there on the matrices decide it. *)

Require Export VisitCurves.

Definition compares (up : bool) (a b : Q) : bool := if up then b <=? a else a <=? b.

Lemma compares_true up a b : compares up a b = true -> toward up a b.
Proof. destruct up; apply leb_true. Qed.

Section Balance.
Context {state : Type} (S : setting state) (lay : layout state).
Notation M := (model_of S).
Notation G := (counter_game M nowhere).
Notation X := (state * Z)%type.
Notation m := (phase_count lay).
Notation K := (Datatypes.S (older lay)).
Notation matrices c := (meter_matrices (meter_of c)).
Notation rows c := (row m (older lay) (matrices c) (opening c)).
Notation in_block := (in_block lay).
Notation in_tail := (in_tail lay).
Notation points := (points lay).
Notation dot := (dot m).
Implicit Types (c : visit_curve state) (t : X -> Q).

(** At each configuration the weights add up to at least 0 if [up], and otherwise to at most 0. *)
Definition check_weights_toward (condition : string) (up : bool) (d : lottery X) : check :=
  let before (x y : X) := ((snd x <? snd y) || (snd x =? snd y) && (position S (fst x) <? position S (fst y)))%Z in
  for_each (collect (same_configuration S) before d) (fun entry =>
    at_configuration S (snd entry) (require condition (compares up (fst entry) 0))).

Definition outflow (shorten : Q -> Q) (d : lottery X) : lottery X :=
  flat_map (fun '(visits, x) => map (fun '(p, o) => (shorten (visits * p), next G x o)) (chance G x)) d.

(** What all rows, those of the window included, send to the blocks below K. *)
Definition early_flow c : lottery X :=
  let g := meter_of c in
  pile (span lay) (fun i =>
    block_of lay (rounded_applied m (older lay) (shortened g) (inflows g (Datatypes.S i)) (opening c))
             (target_block lay O (Datatypes.S i))).

(** The curve is above, or below, 1 at the source plus theta times its inflow where the run does not stop. *)
Definition check_balance (condition tail_condition : string) (up : bool) (theta : Q)
                         (stop : X -> bool) (source : X) c : check :=
  let C := inflows (meter_of c) O in
  require tail_condition (test_stack m (older lay) (fun k a b => compares up (matrices c k a b) (theta * C k a b)));;
  let inflow := filter (fun entry => negb (stop (snd entry)))
                       (early_flow c ++ outflow (shortened (meter_of c)) (tabled_visits c)) in
  check_weights_toward condition up (with_blocks lay c (opening c) K ++ (-1, source) :: reweigh (- theta) inflow).

(** The first curve is positive only where the second is. *)
Definition check_support c c' : check :=
  let within x y := (x <=? 0) || (0 <? y) in
  require "support" (test_stack m (older lay) (fun k a b => within (matrices c k a b) (matrices c' k a b))
                     && test_window m (older lay) (fun k a => within (opening c k a) (opening c' k a)));;
  (* So great a multiple of any positive number of the second table exceeds all of the first. *)
  let greatest (part : Q -> Z) c := fold_left (fun most entry => Z.max most (part (fst entry))) (tabled_visits c) 1%Z in
  let factor := inject_Z (greatest Qnum c * greatest (fun x => Zpos (Qden x)) c') in
  check_weights_toward "support" true (reweigh factor (tabled_visits c') ++ reweigh (-1) (tabled_visits c)).

Lemma weights_toward condition up d t : passes (check_weights_toward condition up d) -> nonnegative t ->
  toward up (mean d t) 0.
Proof.
  unfold check_weights_toward. cbv zeta. set (before := fun x y : X => _). intros Hall Ht.
  rewrite <- (mean_collect _ before (same_configuration_true S) d t).
  pose proof (for_each_passes _ _ Hall) as Heach. clear Hall.
  induction (collect _ before d) as [| [p x] rest IH]; [apply toward_refl |].
  specialize (IH (fun entry Hlater => Heach entry (or_intror Hlater))).
  specialize (Heach _ (or_introl eq_refl)). unfold at_configuration in Heach. tested Heach.
  apply compares_true in Heach. specialize (Ht x). destruct up; simpl in *; nra.
Qed.

Theorem check_support_passes up up' c c' L : sound_curve lay up c -> sound_curve lay up' c' ->
  passes (check_support c c') ->
  large (fun f => forall t, nonnegative t -> mean (points c L) t <= f * mean (points c' L) t).
Proof.
  intros Hc Hc' H. unfold check_support in H. cbv zeta in H. set (factor := inject_Z _) in H. clearbody factor.
  first_check H as Htail. apply andb_prop in Htail as [Hmatrices%test_stack_true Hopening%test_window_true].
  assert (Hwithin : forall x y, (x <=? 0) || (0 <? y) = true -> 0 < x -> 0 < y).
  { intros x y [Hzero%leb_true | Hpositive%ltb_true]%orb_prop; lra. }
  assert (Hpositive : forall j a, (a < m)%nat -> 0 < rows c j a -> 0 < rows c' j a).
  { intros j. apply rows_supported; try apply Hc; try apply Hc'.
    - intros k a Hk Ha b Hb. now apply Hwithin, Hmatrices.
    - intros k a Hk Ha. now apply Hwithin, Hopening. }
  (* The rows below L have finitely many entries, so one factor serves for all. *)
  assert (Hrows : large (fun f =>
            forall j, In j (seq 0 L) -> forall a, In a (seq 0 m) -> rows c j a <= f * rows c' j a)).
  { apply for_list. intros j _. apply for_list. intros a [_ Ha]%in_seq.
    apply (weaken (both (large_above 0) (if_positive _ _ (large_product (rows c j a) (rows c' j a))))).
    intros f [Hf Hlarge]. pose proof (curve_rows_sign lay _ _ Hc' j a Ha) as Hsign.
    destruct (Qlt_le_dec 0 (rows c j a)) as [Hentry%Hpositive%Hlarge | Hzero]; [lra | exact Ha | nra]. }
  apply (weaken (both Hrows (large_above factor))). intros f [Hf Hlarge] t Ht.
  unfold VisitCurves.points. rewrite !mean_blocks, Qmult_plus_distr_r. apply Qplus_le_compat.
  - apply (weights_toward _ _ _ t) in H; [| exact Ht]. cbn [toward] in H. rewrite mean_joined, !mean_reweigh in H.
    pose proof (weighed_sign _ t (table_signs lay _ _ Hc') Ht). nra.
  - apply (@sigma_toward false). intros j Hj. apply (@sigma_toward false). intros a Ha.
    cbn [toward]. rewrite Qmult_assoc. apply Qmult_le_compat_r; [apply Hf; apply in_seq; lia | apply Ht].
Qed.

Hypotheses (Hvalid : valid M) (Hfits : fits S lay).

Lemma outflow_toward up shorten d t : rounds up shorten -> no_negative_weight d -> nonnegative t ->
  toward up (mean (outflow shorten d) t) (mean d (one_step G t)).
Proof.
  intros Hrounds Hd Ht. induction d as [| [visits x] d IH]; [apply toward_refl |].
  assert (Hvisits : 0 <= visits) by (apply (Hd visits x); now left).
  cbn [outflow flat_map mean]. rewrite mean_joined, one_step_ahead.
  apply toward_add; [| apply IH; intros p y Hy; apply (Hd p y); now right].
  pose proof (chance_signs G (counter_game_playable M Hvalid nowhere) x) as Hchance. unfold ahead.
  induction (chance G x) as [| [p o] rest IHrest]; cbn [map mean]; [rewrite Qmult_0_r; apply toward_refl |].
  rewrite Qmult_plus_distr_r, Qmult_assoc.
  apply toward_add; [| apply IHrest; intros p' o' Ho; apply (Hchance p' o'); now right].
  apply approx_mul; [| apply approx_refl, Ht].
  apply Hrounds, Qmult_le_0_compat; [exact Hvisits | apply (Hchance p o); now left].
Qed.

(** What the row n sends by the change number e, weighed by t. *)
Definition sent (r : window) t (n e : nat) : Q :=
  dot (fun b => dot (r n) (fun a => flow lay e a b)) (fun b => t (in_block (target_block lay n e) b)).

(** It comes to a block below K if n < e. *)
Definition sent_early (r : window) t : Q :=
  sigma (span lay) (fun n => sigma (span lay) (fun e => if (n <? e)%nat then sent r t n e else 0)).

(** The inflow into the block K + i. *)
Definition late_inflow (r : window) (i : nat) : entries :=
  fun b => sigma (span lay) (fun e => dot (r (i + e)%nat) (fun a => flow lay e a b)).

Lemma early_flow_toward up c t : sound_curve lay up c -> nonnegative t ->
  toward up (mean (early_flow c) t) (sent_early (rows c) t).
Proof.
  intros Hc Ht. unfold early_flow, sent_early. rewrite mean_pile, sigma_triangle.
  apply approx_sigma. intros i _. rewrite mean_block. set (e := Datatypes.S i).
  (* All of these summands come to one block, and Horner's scheme adds them up. *)
  set (there b := t (in_block (target_block lay O e) b)).
  rewrite (sigma_ext _ _ (fun n => dot (fun b => dot (rows c n) (fun a => flow lay (e + n)%nat a b)) there)).
  2: { intros n _. unfold sent, there.
       now replace (target_block lay n (e + n)) with (target_block lay O e) by (unfold target_block; lia). }
  rewrite <- (sigma_dot m _ (fun n b => dot (rows c n) (fun a => flow lay (e + n)%nat a b))).
  apply approx_dot; intros b Hb; [| apply approx_refl, Ht].
  rewrite (reduced_correct m (older lay) (matrices c) (flow lay) (opening c) b _ e O).
  apply rounded_applied_approx; [apply Hc | apply Hc | | exact Hb].
  intros k a Hk Ha. cbn [Nat.add]. rewrite row_in_window by exact Hk. now apply approx_refl, Hc.
Qed.

(** The inflow from the rows, for a weight that is 0 from the block K + top on. *)
Lemma rows_inflow (r : window) t top L : (top + span lay <= L)%nat ->
  (forall i b, (top <= i)%nat -> (b < m)%nat -> in_tail t (i + K)%nat b == 0) ->
  partial_sum m r (in_tail (one_step G t)) L
  == sent_early r t + sigma top (fun i => dot (late_inflow r i) (in_tail t (i + K)%nat)).
Proof.
  intros HL Hzero.
  assert (Hrow : forall n, dot (r n) (in_tail (one_step G t) n)
                   == sigma (span lay) (fun e => if (n <? e)%nat then sent r t n e else 0)
                      + sigma (span lay) (fun e => if (n <? e)%nat then 0 else sent r t n e)).
  { intros n. rewrite (dot_ext m _ _ _ _ (fun _ _ => Qeq_refl _) (fits_flow S lay Hfits t n)), <- sigma_add.
    rewrite (dot_sigma m (r n) _ (fun e a => dot (flow lay e a) (fun b => t (in_block (target_block lay n e) b)))).
    apply sigma_ext. intros e _. rewrite dot_matrix. unfold sent. destruct (n <? e)%nat; lra. }
  unfold partial_sum. rewrite (sigma_ext L _ _ (fun n _ => Hrow n)), sigma_add. apply Qplus_comp.
  - apply (sigma_window 0 (span lay)); [lia |].
    intros n Hn. apply sigma_zero. intros e He. now rewrite (proj2 (Nat.ltb_ge _ _)) by lia.
  - assert (Hblock : forall i, dot (late_inflow r i) (in_tail t (i + K)%nat)
                               == sigma (span lay) (fun e => sent r t (i + e) e)).
    { intros i. unfold late_inflow. rewrite (sigma_dot m _ (fun e b => dot (r (i + e)%nat) (fun a => flow lay e a b))).
      apply sigma_ext. intros e _. unfold sent.
      now replace (target_block lay (i + e) e) with (Z.of_nat (i + K)) by (unfold target_block; lia). }
    rewrite (sigma_ext top _ _ (fun i _ => Hblock i)), (sigma_swap L), (sigma_swap top).
    apply sigma_ext. intros e He. rewrite (sigma_window e top); [| lia |].
    + apply sigma_ext. intros i _. now rewrite (proj2 (Nat.ltb_ge _ _)), Nat.add_comm by lia.
    + intros n Hn. destruct (Nat.ltb_spec n e); [reflexivity |]. apply dot_zero. intros b Hb.
      replace (target_block lay n e) with (Z.of_nat (n - e + K)) by (unfold target_block; lia).
      apply Hzero; [lia | exact Hb].
Qed.

(** The curve's own sum, for such a weight. *)
Lemma points_split c t top L : (K + top <= L)%nat ->
  (forall i b, (top <= i)%nat -> (b < m)%nat -> in_tail t (i + K)%nat b == 0) ->
  mean (points c L) t
  == mean (with_blocks lay c (opening c) K) t + sigma top (fun i => dot (rows c (i + K)%nat) (in_tail t (i + K)%nat)).
Proof.
  intros HL Hzero. unfold VisitCurves.points. rewrite !mean_blocks, <- Qplus_assoc. apply Qplus_inj_l.
  unfold partial_sum. rewrite (sigma_window 0 (K + top) L), sigma_split; [apply Qplus_comp | lia |].
  - apply sigma_ext. intros k Hk. cbn [Nat.add]. now rewrite row_in_window.
  - apply sigma_ext. intros i _. now rewrite (Nat.add_comm i).
  - intros j Hj. apply dot_zero. intros b Hb. replace j with (j - K + K)%nat by lia. apply Hzero; [lia | exact Hb].
Qed.

Theorem check_balance_passes condition tail_condition up theta stop source c : sound_curve lay up c -> 0 <= theta ->
  (forall x, stop x = true -> (snd x < table_height lay)%Z) ->
  passes (check_balance condition tail_condition up theta stop source c) -> balanced G stop source up theta (points c).
Proof.
  intros Hc Htheta Hstops H t Ht [height Hheight].
  unfold check_balance in H. cbv zeta in H. first_check H as Hmatrices. apply test_stack_true in Hmatrices.
  (* g is t where the run goes on. Beyond the table they are the same, and from the block K + top on 0. *)
  set (g y := if stop y then 0 else t y). change (going G stop t) with (one_step G g).
  assert (Hg : nonnegative g) by (intros y; unfold g; now destruct (stop y)).
  assert (Hsame : forall i a, (a < m)%nat -> in_tail g (i + K)%nat a = in_tail t (i + K)%nat a).
  { intros i a Ha. unfold VisitLayouts.in_tail, g. destruct (stop _) eqn:Hstop; [| reflexivity].
    apply Hstops in Hstop. pose proof (beyond_table S lay Hfits (i + K) a Ha). lia. }
  set (top := block_number lay height).
  assert (Hzero : forall i a, (top <= i)%nat -> (a < m)%nat -> in_tail t (i + K)%nat a == 0).
  { intros i a Hi Ha. apply Hheight, (later_block S lay Hfits); [exact Ha | lia]. }
  exists (K + top + span lay)%nat. intros L HL.
  rewrite (points_split c t top L) by (lia || exact Hzero).
  unfold VisitCurves.points. rewrite (mean_blocks lay c (rows c)), (rows_inflow _ g top L); [| lia |].
  2: { intros i a Hi Ha. rewrite Hsame by exact Ha. now apply Hzero. }
  set (own := sigma top (fun i => dot (rows c _) _)). set (fed := sigma top _).
  assert (Hfar : toward up own (theta * fed)).
  { apply sigma_toward. intros i _. apply sigma_toward. intros b Hb.
    rewrite Hsame, Qmult_assoc, !(Qmult_comm _ (in_tail t _ _)) by exact Hb. apply toward_scale; [apply Ht |].
    apply rows_balanced; [apply Hc | apply Hc | exact Hb |]. intros k a Hk Ha.
    apply (toward_trans _ _ _ (compares_true _ _ _ (Hmatrices k a Hk Ha b Hb))), toward_scale; [exact Htheta |].
    rewrite <- (Nat.sub_0_r (span lay)). now apply (meter_inflows lay up _ (curve_meter lay up c Hc) O). }
  assert (Hnear : toward up (mean (with_blocks lay c (opening c) K) t)
                            (t source + theta * (sent_early (rows c) g + mean (tabled_visits c) (one_step G g)))).
  { apply (weights_toward _ _ _ t) in H; [| exact Ht].
    rewrite mean_joined in H. cbn [mean] in H. rewrite mean_reweigh, mean_without, mean_joined in H. fold g in H.
    assert (Htable := outflow_toward up _ _ g (meter_rounds lay up _ (curve_meter lay up c Hc))
                                     (table_signs lay up c Hc) Hg).
    assert (Hlisted := toward_scale theta _ _ Htheta (toward_add _ _ _ _ (early_flow_toward up c g Hc Hg) Htable)).
    destruct up; cbn [toward] in *; lra. }
  destruct up; cbn [toward] in *; lra.
Qed.
End Balance.
