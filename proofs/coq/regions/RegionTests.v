(** * Deciding the conditions of a region (Lemma R1)

    The counters of a move's guard are cut into runs along which the move looks the same. A run with
    an end is tested at both ends. One without is tested at its first counter, with the far tests too. *)

Require Export Conditions Ranges.

Section RegionTests.
Context {state} {M : model state} {stops : state -> bool} {side : player} (R : region M stops side).
Notation G := (counter_game M stops).
Notation move := (move state).

(** ** One run *)

Definition steady_state (q : state) (r : run) : bool :=
  (0 <? first r)%Z && steady (grades R q) r && steady (Leaf (potentials R q)) r.

(** Along the run nothing changes at the state or at an outcome, unless that outcome ends at counter 0
    throughout. *)
Definition steady_move (q : state) (m : move) (r : run) : bool :=
  steady_guard r (guard_of m) && steady (plays R q) r && steady_state q r
  && surely (outcomes m) (fun o => let there := moved (fst o) r in ends_before there 1 || steady_state (snd o) there).

Lemma steady_state_true q r t i t' j : steady_state q r = true -> on_run r t i -> on_run r t' j ->
  (0 < i /\ 0 < j)%Z /\ grade_at R (q, j) = grade_at R (q, i) /\ potential_at R (q, j) = potential_at R (q, i).
Proof.
  intros [[Hfirst Hgrades]%andb_prop Hpotentials]%andb_prop Hi Hj.
  pose proof (on_run_above _ _ _ Hi). pose proof (on_run_above _ _ _ Hj). split; [lia | split].
  - unfold grade_at. cbn [fst snd]. replace (0 <? i)%Z with true by lia. replace (0 <? j)%Z with true by lia.
    now rewrite (proj2 (steady_true _ _ _ _ Hgrades Hi)), (proj2 (steady_true _ _ _ _ Hgrades Hj)).
  - exact (eq_trans (proj2 (steady_true _ _ _ _ Hpotentials Hj)) (eq_sym (proj2 (steady_true _ _ _ _ Hpotentials Hi)))).
Qed.

Lemma steady_alike {q m r t i t' j} : steady_move q m r = true -> on_run r t i -> on_run r t' j ->
  looks_alike R q m i j.
Proof.
  intros [[_ Hhere]%andb_prop Houtcomes]%andb_prop Hi Hj. rewrite surely_true in Houtcomes.
  destruct (steady_state_true q r t i t' j Hhere Hi Hj) as (Hpositive & Hgrade & Hpotential). split; try assumption.
  intros o Ho. apply (on_run_moved (fst o)) in Hi, Hj. destruct (orb_prop _ _ (Houtcomes o Ho)) as [Hends | Hthere].
  - left. apply (ends_before_true _ _ _ _ Hends) in Hi, Hj. lia.
  - right. apply (steady_state_true _ _ _ _ _ _ Hthere Hi Hj).
Qed.

Definition is_region_move (q : state) (i : Z) (m : move) : bool :=
  allows (guard_of m) i && inside R (q, i) && permitted R (q, i) m.

Lemma is_region_move_true q i m : (0 < i)%Z ->
  region_move R (q, i) m <-> In m (rules M q) /\ is_region_move q i m = true.
Proof.
  intros Hi. unfold region_move, is_region_move. rewrite moves_above_zero by exact Hi. unfold available.
  rewrite filter_In, !andb_true_iff. tauto.
Qed.

Lemma steady_region_move {q m r t i} : steady_move q m r = true -> on_run r t i ->
  is_region_move q i m = is_region_move q (first r) m.
Proof.
  intros Hsteady Hi. destruct (steady_alike Hsteady (on_run_first _ _ _ Hi) Hi) as [Hpositive Hgrade _ _].
  apply andb_prop in Hsteady as [[[Hguard Hplays]%andb_prop _]%andb_prop _].
  unfold is_region_move, inside, permitted, named. cbn [fst snd turn counter_game].
  rewrite Hgrade, (steady_guard_true _ _ _ _ Hguard Hi), (proj2 (steady_true _ _ _ _ Hplays Hi)).
  now replace (0 <? i)%Z with (0 <? first r)%Z by lia.
Qed.

Variable conditions : list (requirement state).

Definition check_at (test : requirement state -> state * Z -> move -> bool) (q : state) (i : Z) (m : move) : check :=
  within (AtCounter i) (for_each conditions (fun c => require (condition_name c) (test c (q, i) m))).

Lemma check_at_passes {test q i m c} : passes (check_at test q i m) -> In c conditions -> test c (q, i) m = true.
Proof. intros Hpasses%within_ok Hc. eapply require_passes, (for_each_passes _ _ Hpasses c Hc). Qed.

Definition check_run (q : state) (m : move) (r : run) : check :=
  afford (steady_move q m r) "a range is not steady";;
  if is_region_move q (first r) m then
    check_at near q (first r) m;;
    match final r with
    | Some b => if (b =? first r)%Z then pass else check_at near q b m
    | None => check_at far q (first r) m
    end
  else pass.

Hypothesis Hvalid : valid M.

(** A counter from N on can only be on a run without an end, whose first counter has passed the far tests. *)
Lemma check_run_passes c N q m j : In c conditions -> interpolates R c -> (0 < j)%Z -> region_move R (q, j) m ->
  tested_below (check_run q m) N j -> near c (q, j) m = true /\
  ((N <= j)%Z -> exists i, (i < N)%Z /\ region_move R (q, i) m /\ recurs R q m i j /\ far c (q, i) m = true).
Proof.
  intros Hc Hinterpolates Hj [Hm Hmove]%is_region_move_true (r & t & Hon & Hpasses & Hfirst & Hlast); [| exact Hj].
  first_check Hpasses as Hsteady.
  rewrite (steady_region_move Hsteady Hon) in Hmove. rewrite Hmove in Hpasses.
  first_check Hpasses as Hnear.
  pose proof (on_run_first _ _ _ Hon) as Hstart. pose proof (on_run_above _ _ _ Hon) as Hle.
  pose proof (steady_alike Hsteady Hstart Hon) as Halike.
  specialize (Hinterpolates q m _ j (rules_proper Hvalid q m Hm) Hle Halike (check_at_passes Hnear Hc)).
  destruct (final r) as [b |] eqn:Hfinal.
  - destruct (Hlast b eq_refl) as (Hb & t' & Hend). pose proof (proj2 Hon) as Hupto. rewrite Hfinal in Hupto.
    simpl in Hupto.
    split; [| lia]. apply Hinterpolates. right. exists b. split; [exact Hupto |].
    split; [apply (steady_alike Hsteady Hon Hend) |].
    destruct (Z.eqb_spec b (first r)) as [-> | _]; [apply (check_at_passes Hnear Hc) | apply (check_at_passes Hpasses Hc)].
  - pose proof (check_at_passes Hpasses Hc) as Hfar. split; [auto |]. intros _. exists (first r).
    split; [exact Hfirst |]. split; [apply is_region_move_true; [apply Halike | auto] |]. split; [| exact Hfar].
    split; [exact Hle |]. split; [exact Halike |]. intros o Ho.
    apply andb_prop in Hsteady as [_ Houtcomes]. rewrite surely_true in Houtcomes. specialize (Houtcomes o Ho).
    unfold ends_before, steady_state in Houtcomes. cbn [moved final first] in Houtcomes. rewrite Hfinal in Houtcomes.
    apply andb_prop in Houtcomes as [[Hlive _]%andb_prop _]. lia.
Qed.

(** ** All runs of a move *)

Definition turn_of_state (q : state) (i : Z) : Z :=
  if (0 <? i)%Z then Z.lcm (turns (locate (grades R q) i)) (turns (potentials R q)) else 1%Z.

(** The step with which everything that the move looks at repeats, from i until the next cut. *)
Definition turn_of_move (q : state) (m : move) (i : Z) : Z :=
  fold_left (fun turn '(_, (k, r)) => Z.lcm turn (turn_of_state r (i + k))) (outcomes m)
            (Z.lcm (every (guard_of m)) (Z.lcm (turn_of_state q i) (turns (locate (plays R q) i)))).

Definition check_region_move (q : state) (m : move) : check :=
  let a := min_counter (guard_of m) in
  let last := max_counter (guard_of m) in
  let landing k r := cuts_of k a last (Split 1 (constantly None) (grades R r)) [] in
  each_run (turn_of_move q m) (size (outcomes m)) (check_run q m) a last
    (fold_left (fun cuts '(_, (k, r)) => merge_cuts (landing k r) cuts) (outcomes m)
               (merge_cuts (landing 0%Z q) (cuts_of 0 a last (plays R q) []))).

Definition check_zero (q : state) : check :=
  if inside R (q, 0%Z) then
    let allowed := filter (permitted R (q, 0%Z)) (zero_rules M q) in
    demand (live G (q, 0%Z)) "the state is not live at counter 0";;
    require "available" (if allowed then false else true);;
    each_move allowed (check_at near q 0)
  else pass.

Definition check_conditions : check :=
  each_state M (fun q => check_zero q;; each_move (rules M q) (check_region_move q)).

Lemma inside_nonnegative x : inside R x = true -> (0 <= snd x)%Z.
Proof. unfold inside, grade_at. destruct (Z.ltb_spec 0 (snd x)), (Z.eqb_spec (snd x) 0); easy || lia. Qed.

Theorem check_conditions_passes c : passes check_conditions -> In c conditions -> interpolates R c -> satisfies R c.
Proof.
  intros Hall Hc Hinterpolates. pose proof (fun q => then_ok _ _ _ (each_state_passes M Hvalid _ q Hall)) as Hstate.
  destruct (some_high _ (for_rules M Hvalid _ (fun q m Hm =>
    each_run_passes _ _ _ _ _ _ (each_move_passes _ _ m (proj2 (Hstate q)) Hm))))
    as (N & HN & Hruns).
  assert (Htested : forall q j m, (0 < j)%Z -> region_move R (q, j) m -> tested_below (check_run q m) N j).
  { intros q j m Hj [Hm [[Hallows _]%andb_prop _]%andb_prop]%is_region_move_true; [| exact Hj].
    unfold allows in Hallows. apply Hruns; [exact Hm | lia |]. destruct (max_counter _); simpl; [lia | easy]. }
  split.
  - intros [q j] m Hmove. destruct (Z_lt_dec 0 j) as [Hj | Hj]; [apply (check_run_passes c N); auto |].
    destruct Hmove as (Hinside & Hm & Hpermitted).
    assert (j = 0%Z) as -> by (apply inside_nonnegative in Hinside; simpl in *; lia).
    destruct (Hstate q) as [Hpasses _]. unfold check_zero in Hpasses. rewrite Hinside in Hpasses.
    do 2 skip Hpasses.
    refine (check_at_passes (each_move_passes _ _ m Hpasses _) Hc). now apply filter_In.
  - exists N. intros q j m Hj Hmove. apply (check_run_passes c N); auto; [| apply Htested; auto]; lia.
Qed.

(** ** The named moves *)

(** Each named move is available wherever it is named. *)
Definition check_available (q : state) : check :=
  each_entry (plays R q) 1 (fun r play => within (AtCounter (first r)) (require "available"
    match play with
    | Some a => existsb (fun m => String.eqb (action m) a && allows (guard_of m) (first r)
                                  && (ends_before r (first r + 1) || steady_guard r (guard_of m))) (rules M q)
    | None => true
    end)).

Lemma check_available_passes q i : passes (check_available q) -> (0 < i)%Z ->
  exists m, In m (available M q i) /\ permitted R (q, i) m = true.
Proof.
  intros Hpasses Hi. apply (each_entry_passes _ _ _ i) in Hpasses as (r & t & Hon & Hpasses); [| lia]. tested Hpasses.
  unfold permitted, named. cbn [fst snd]. replace (0 <? i)%Z with true by lia. destruct (scheduled _ i) as [a |].
  - apply existsb_exists in Hpasses as (m & Hm & [[Hname Hallows]%andb_prop Hsteady]%andb_prop).
    exists m. rewrite Hname, orb_true_r. split; [| easy]. apply filter_In. split; [exact Hm |].
    apply orb_prop in Hsteady as [Hsingle | Hsteady]; [| now rewrite (steady_guard_true _ _ _ _ Hsteady Hon)].
    pose proof (ends_before_true _ _ _ _ Hsingle Hon). pose proof (on_run_above _ _ _ Hon).
    now replace i with (first r) by lia.
  - pose proof (some_available Hvalid q i Hi). destruct (available M q i) as [| m rest]; [easy |]. exists m. simpl.
    auto.
Qed.

Lemma can_permit x : inside R x = true -> (exists m, In m (moves G x) /\ permitted R x m = true) ->
  can G side x (region_move R x).
Proof.
  intros Hx (m & Hm & Hpermitted). unfold can, region_move. destruct (same_player _ _) eqn:Hturn; [eauto |].
  intros other Hother. unfold permitted. rewrite Hturn. now destruct (named R x).
Qed.
End RegionTests.

Section CheckRegion.
Context {state} {M : model state} {stops : state -> bool} {side : player} (R : region M stops side).

Definition check_region (conditions : list (requirement state)) : check :=
  each_state M (fun q => demand (0 <? turns (potentials R q))%Z "a list is empty";; check_available R q);;
  check_conditions R (format_condition R :: conditions).

Lemma inside_playable conditions : valid M ->
  (forall q, passes (check_available R q)) -> passes (check_conditions R conditions) ->
  forall x, inside R x = true ->
  live (counter_game M stops) x = true /\ exists m, In m (moves (counter_game M stops) x) /\ permitted R x m = true.
Proof.
  intros Hvalid Havailable Hconditions [q i] Hx. destruct (Z_lt_dec 0 i) as [Hi | Hi].
  - rewrite live_above_zero, moves_above_zero by exact Hi. split; [easy | now apply check_available_passes].
  - assert (i = 0%Z) as -> by (apply inside_nonnegative in Hx; simpl in *; lia).
    apply (each_state_passes M Hvalid _ q) in Hconditions.
    first_check Hconditions as Hzero.
    unfold check_zero in Hzero. rewrite Hx in Hzero.
    first_check Hzero as Hlive.
    first_check Hzero as Hsome.
    split; [exact Hlive |].
    destruct (filter _ _) as [| m rest] eqn:Hallowed; [easy |]. exists m. apply filter_In.
    cbn [moves counter_game fst snd Z.eqb]. rewrite Hallowed. now left.
Qed.

Theorem check_region_passes conditions : valid M -> passes (check_region conditions) ->
  well_kept R /\ forall c, In c conditions -> interpolates R c -> satisfies R c.
Proof.
  intros Hvalid Hpasses.
  first_check Hpasses as Hstates.
  pose proof (fun q => then_ok _ _ _ (each_state_passes M Hvalid _ q Hstates)) as Hstate.
  pose proof (inside_playable _ Hvalid (fun q => proj2 (Hstate q)) Hpasses) as Hplayable.
  split; [split |].
  - apply Hplayable.
  - intros x Hx. now apply can_permit, Hplayable.
  - apply (check_conditions_passes R _ Hvalid _ Hpasses); [now left | apply format_interpolates].
  - intros q. apply Z.ltb_lt. eapply demand_passes, Hstate.
  - intros c Hc. apply (check_conditions_passes R _ Hvalid _ Hpasses). now right.
Qed.
End CheckRegion.
