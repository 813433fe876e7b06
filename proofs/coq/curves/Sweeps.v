(** * Finitely many sites cover all counters

    Counters below N + D are visited one by one, or in progressions if the curve has pieces, and the
    rest by phases. The proof does not care how D, the cuts and the steps are chosen: a bad choice
    only makes a site withhold its answers. *)

From Coq Require Import Mergesort Orders.
Require Export Sieves Levels.

Module CounterOrder <: TotalLeBool.
  Definition t := Z.
  Definition leb := Z.leb.
  Lemma leb_total a b : leb a b = true \/ leb b a = true.
  Proof. unfold leb. lia. Qed.
End CounterOrder.
Module CounterSort := Sort CounterOrder.

(** So few counters are visited one by one. *)
Definition short_range := 8%Z.

(** The s progressions with the step s that begin at a, ..., a + s - 1 cover the range. *)
Lemma on_some_progression a b s i : (0 < s /\ a <= i < b)%Z ->
  exists start t, (a <= start < a + s /\ 0 <= t <= (b - 1 - start) / s /\ i = start + s * t)%Z.
Proof.
  intros Hi. exists (a + (i - a) mod s)%Z, ((i - a) / s)%Z.
  pose proof (Z.mod_pos_bound (i - a) s). pose proof (Z.div_pos (i - a) s). pose proof (Z.div_mod (i - a) s).
  repeat split; try lia. apply Z.div_le_lower_bound; lia.
Qed.

Section Sweeps.
Context {state : Type} (M : model state) (stops : state -> bool) (side : player) (C : levels state).
Variables (tabled : bool) (stride : Z) (same : state -> state -> bool).
Notation G := (counter_game M stops).
Notation N := (height C).
Notation T := (tail_of C).

(** D: from N + D on, no outcome leaves the tail. *)
Definition largest_fall : Z :=
  fold_left (fun d q => fold_left (fun d m => fold_left (fun d o => Z.max d (- fst (snd o) / stride))
    (outcomes m) d) (rules M q) d) (states M) 1%Z.

(** The state itself, and where its moves lead. *)
Definition neighbours (q : state) : list (outcome state) :=
  (0%Z, q) :: flat_map (fun m => map (fun '(_, (k, r)) => ((k / stride)%Z, r)) (outcomes m)) (rules M q).

(** The counters at which something changes for the state q. *)
Definition cuts (q : state) : list Z := CounterSort.sort (
  pivots (plays C q) (beginnings (rules M q))
  ++ flat_map (fun '(k, r) =>
    map (fun i => i - k)%Z (pivots (pieces C r) (pivots (ranks C r) [1%Z; N]))) (neighbours q)).

(** The step with which everything repeats from the counter i on, until the next cut. *)
Definition common_step (q : state) (i : Z) : Z :=
  fold_left (fun s '(k, r) =>
    Z.lcm (Z.lcm s (turns (locate (pieces C r) (i + k)))) (turns (locate (ranks C r) (i + k))))
    (neighbours q) (Z.lcm (turns (locate (plays C q) i)) (common_period (filter (active i) (rules M q)))).

Section OneState.
Variables (enclose : state * Z -> interval) (rule_check : site state -> check) (q : state).

Definition visit_counters (a b : Z) : check :=
  for_each (range a b) (fun i => within (AtCounter i) (visit rule_check (one_counter M stops side C enclose q i))).

Definition visit_progressions (a b s : Z) : check :=
  for_each (range a (a + s)) (fun i => visit rule_check (progression M stops side C q i s ((b - 1 - i) / s))).

(** A range that its progressions do not settle is halved. *)
Fixpoint visit_range (fuel : nat) (a b : Z) : check :=
  match fuel with
  | S fuel =>
      if (b - a <=? short_range)%Z then visit_counters a b
      else
        let s := common_step q a in
        if (0 <? s)%Z && (2 * s <=? b - a)%Z && (if visit_progressions a b s then true else false) then pass
        else let middle := ((a + b) / 2)%Z in visit_range fuel a middle;; visit_range fuel middle b
  | O => visit_counters a b
  end.

(** Visits the counters from a to the height, one range between two cuts at a time. *)
Fixpoint visit_between (fuel : nat) (a : Z) (cuts : list Z) : check :=
  match cuts with
  | [] => visit_range fuel a N
  | c :: rest => if (a <? c)%Z && (c <? N)%Z then visit_range fuel a c;; visit_between fuel c rest
                 else visit_between fuel a rest
  end.

(** The same as [visit_counters] from 1 on, with estimates. A move is found again by its name. *)
Definition visit_table (stop : Z) : check :=
  let sieves := map (fun m =>
    (m, remember (fun k : Z => sieved_means same enclose (if (k =? 0)%Z then Max else Min) stop m))) (rules M q) in
  let long := existsb (fun m => many_outcomes <=? size (outcomes m))%Z (rules M q) && (stride =? 1)%Z in
  let quick i who m :=
    match (if long then filter (fun entry => String.eqb (action (fst entry)) (action m)) sieves else []) with
    | [(_, sieve)] => option_map (fun means => means i) (sieve match who with Max => 0 | Min => 1 end%Z)
    | _ => None
    end in
  for_each (range 1 stop) (fun i =>
    within (AtCounter i) (visit rule_check (with_estimate (one_counter M stops side C enclose q i) (quick i)))).

(** Counter 0, the counters below N + D, and the phases of the tail. *)
Definition visit_state (D : Z) : check :=
  (if live G (q, 0%Z) then visit_counters 0 1 else pass);;
  (if tabled then visit_table (N + D)
   else visit_between (Z.to_nat (bit_length N)) 1 (cuts q);; visit_counters N (N + D));;
  for_each (range (N + D) (N + D + period T)) (fun i =>
    within (AtCounter i) (visit rule_check (one_phase M stops side C q i))).
End OneState.

Definition level_sites : sweep := fun rule_check =>
  let enclose := level_enclosure C tabled in
  let D := Z.max 0 largest_fall in
  each_state M (fun q => visit_state enclose rule_check q D).

Hypothesis Hvalid : valid M.
Hypothesis Hheight : (0 < N)%Z.
Hypothesis Hshape : well_shaped T = true.
Hypothesis Hsame : forall q r, same q r = true -> q = r.
Notation enclose := (level_enclosure C tabled).
Notation checked rule_check q i := (checked_at G side (level_marking C) rule_check (q, i)).

Lemma visit_counters_passes rule_check q a b i : passes (visit_counters enclose rule_check q a b) ->
  (0 <= a <= i /\ i < b)%Z -> checked rule_check q i.
Proof.
  intros Hall Hi. eexists. split; [apply (one_counter_describes M stops side C Hheight Hshape tabled); lia |].
  eapply within_ok, (for_each_passes _ _ Hall i), in_range. lia.
Qed.

Lemma visit_table_passes rule_check q stop i : passes (visit_table enclose rule_check q stop) -> (0 < i < stop)%Z ->
  checked rule_check q i.
Proof.
  intros Hall Hi. eexists. split; [| eapply within_ok, (for_each_passes _ _ Hall i), in_range; lia].
  pose proof (one_counter_describes M stops side C Hheight Hshape tabled q i ltac:(lia)) as Hs. split; try apply Hs.
  intros who m e He Hm%move_is_rule; [| lia]. cbn [estimate with_estimate] in He. destruct (_ && _); [| easy].
  set (entry m := (m, remember _)) in He. destruct (filter _ _) as [| [m' sieve] []] eqn:Hfound; try easy.
  assert (Hentry : In (entry m) [(m', sieve)])
    by (rewrite <- Hfound; apply filter_In; split; [now apply in_map | apply String.eqb_refl]).
  destruct Hentry as [[= _ ->] | []]. unfold remember in He.
  destruct (sieved_means _ _ _ _ _) as [means |] eqn:Hmeans; [injection He as <- | easy].
  apply (sieved_means_prefers same enclose who stop (number_at (level_marking C)) Hsame);
    [intros; now apply level_enclosure_encloses | now destruct who | now apply (rules_proper Hvalid q) | lia].
Qed.

Lemma visit_progressions_passes rule_check q a b s i : passes (visit_progressions rule_check q a b s) ->
  (0 < s /\ 0 < a <= i /\ i < b)%Z -> checked rule_check q i.
Proof.
  intros Hall Hi. destruct (on_some_progression a b s i ltac:(lia)) as (start & t & Hstart & Ht & ->).
  exists (progression M stops side C q start s ((b - 1 - start) / s)). split.
  - apply progression_describes; lia.
  - apply (for_each_passes _ _ Hall start), in_range. lia.
Qed.

Lemma visit_range_passes rule_check q i fuel : forall a b, passes (visit_range enclose rule_check q fuel a b) ->
  (0 < a <= i /\ i < b)%Z -> checked rule_check q i.
Proof.
  induction fuel as [| fuel IH]; intros a b Hpasses Hi; cbn [visit_range] in Hpasses; [| destruct (_ <=? short_range)%Z];
    try (apply (visit_counters_passes _ _ _ _ _ Hpasses); lia).
  cbv zeta in Hpasses. destruct (_ && _) eqn:Hsettled.
  - destruct (visit_progressions _ _ _ _ _) as [[] |] eqn:Hall; [| lia].
    apply (visit_progressions_passes _ _ _ _ _ _ Hall). lia.
  - first_check Hpasses as Hlower.
    assert (Hmiddle : (0 < (a + b) / 2)%Z) by (apply Z.div_str_pos; lia).
    destruct (Z_lt_dec i ((a + b) / 2)); [apply (IH _ _ Hlower) | apply (IH _ _ Hpasses)]; lia.
Qed.

Lemma visit_between_passes rule_check q i fuel cuts :
  forall a, passes (visit_between enclose rule_check q fuel a cuts) ->
  (0 < a <= i /\ i < N)%Z -> checked rule_check q i.
Proof.
  induction cuts as [| c rest IH]; intros a Hpasses Hi; cbn [visit_between] in Hpasses; [eapply visit_range_passes; eauto |].
  destruct (_ && _) eqn:Hinside; [| eauto].
  first_check Hpasses as Hlower.
  destruct (Z_lt_dec i c); [apply (visit_range_passes _ _ _ _ _ _ Hlower) | apply (IH _ Hpasses)]; lia.
Qed.

Theorem level_sites_exhaustive : exhaustive G side (level_marking C) level_sites.
Proof.
  intros rule_check Hpasses [q i] Hlive. apply (each_state_passes M Hvalid _ q) in Hpasses.
  pose proof (Z.le_max_l 0 largest_fall) as HD. set (D := Z.max 0 _) in *. unfold visit_state in Hpasses.
  first_check Hpasses as Hzero.
  first_check Hpasses as Hbelow.
  assert (Hcases : (i = 0 \/ 0 < i < N + D \/ N + D <= i)%Z).
  { apply live_nonnegative in Hlive. simpl in Hlive. lia. }
  destruct Hcases as [-> | [Hi | Hi]].
  - rewrite Hlive in Hzero. apply (visit_counters_passes _ _ _ _ _ Hzero). lia.
  - destruct (bool_dec tabled true) as [Htabled | Htabled%not_true_is_false]; rewrite Htabled in Hbelow at 1.
    + apply (visit_table_passes _ _ _ _ Hbelow Hi).
    + first_check Hbelow as Hpieces.
      destruct (Z_lt_dec i N) as [Hlow | Hseam].
      * apply (visit_between_passes _ _ _ _ _ _ Hpieces). lia.
      * apply (visit_counters_passes _ _ _ _ _ Hbelow). lia.
  - destruct (split_periods T Hshape (i - (N + D))) as (n & Hn & Hsplit); [lia |].
    pose proof (phase_range T Hshape (i - (N + D))) as Hphase. set (p := phase _ _) in *.
    exists (one_phase M stops side C q (N + D + p)). split.
    + replace i with (N + D + p + n)%Z by lia. apply one_phase_describes; auto; lia.
    + eapply within_ok, (for_each_passes _ _ Hpasses (N + D + p)%Z), in_range. lia.
Qed.
End Sweeps.
