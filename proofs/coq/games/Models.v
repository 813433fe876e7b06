(** * The conditions [model/positive], [model/sum] and [model/moves], and the games of a valid model *)

Require Export Probabilities Checks.

(** Most steps that a test of [model/moves] may take for one state. *)
Definition max_guard_work := 10000000%Z.

Section Models.
Context {state : Type} (M : model state).

Definition available (q : state) (i : Z) := filter (fun m => allows (guard_of m) i) (rules M q).

Record valid : Prop := {
  listed : forall q, In q (states M);
  some_available : forall q i, (0 < i)%Z -> available q i <> [];
  rules_proper : forall q m, In m (rules M q) -> proper (outcomes m);
  zero_rules_proper : forall q m, In m (zero_rules M q) -> proper (outcomes m) }.

Definition each_state (test : state -> check) : check :=
  for_each (states M) (fun q => within (AtState (name M q)) (test q)).

Definition each_move (l : list (move state)) (test : move state -> check) : check :=
  for_each l (fun m => within (AtMove (action m)) (test m)).

Lemma each_move_passes l test m : passes (each_move l test) -> In m l -> passes (test m).
Proof. intros Hall Hm. eapply within_ok, (for_each_passes _ _ Hall m Hm). Qed.

Definition check_move (m : move state) : check :=
  require "positive" (forallb (fun o => 0 <? fst o) (outcomes m));;
  require "sum" (quick_mean (outcomes m) (fun _ => 1) =? 1).

Lemma check_move_passes m : passes (check_move m) -> proper (outcomes m).
Proof.
  intros Haccepts.
  first_check Haccepts as Hpositive.
  tested Haccepts. split.
  - intros p o Ho. rewrite forallb_forall in Hpositive. apply ltb_true, (Hpositive _ Ho).
  - rewrite <- quick_mean_correct. now apply eqb_true.
Qed.

(** ** Stretches

    A stretch begins at 1, at the first counter of a guard, and just after its last. Within a stretch
    availability repeats, so one period is tested. *)

Definition beginnings (own : list (move state)) : list Z :=
  1%Z :: flat_map (fun m => min_counter (guard_of m)
                            :: match max_counter (guard_of m) with Some b => [b + 1]%Z | None => [] end) own.

Definition active (a : Z) (m : move state) : bool :=
  (min_counter (guard_of m) <=? a)%Z
  && match max_counter (guard_of m) with Some b => (a <=? b)%Z | None => true end.

Definition common_period (own : list (move state)) : Z :=
  fold_right (fun m p => Z.lcm (every (guard_of m)) p) 1%Z own.

Definition stretch_end (starts : list Z) (a limit : Z) : Z :=
  fold_right (fun b stop => if (a <? b)%Z then Z.min b stop else stop) limit starts.

Definition check_stretch (random : bool) (own : list (move state)) (a : Z) : check :=
  let acting := filter (active a) own in
  let period := common_period acting in
  let stop := stretch_end (beginnings own) a (a + period) in
  afford ((0 <? period) && ((stop - a) * size acting <=? max_guard_work))%Z "the guards take too long to test";;
  for_each (range a stop) (fun i => within (AtCounter i) (require "moves"
    match filter (fun m => allows (guard_of m) i) acting with
    | [] => false
    | [_] => true
    | _ => negb random
    end)).

Lemma latest_beginning (starts : list Z) i : (1 <= i)%Z ->
  exists a, In a (1%Z :: starts) /\ (a <= i)%Z /\ forall b, In b (1%Z :: starts) -> (b <= a \/ i < b)%Z.
Proof.
  intros Hi. induction starts as [| c starts (a & Ha & Hle & Hlatest)].
  - exists 1%Z. simpl. intuition lia.
  - assert (Hcases : (c <= a \/ i < c \/ a < c <= i)%Z) by lia. simpl in *.
    destruct Hcases as [Hc | [Hc | Hc]]; [exists a | exists a | exists c]; (repeat split; [tauto | lia |]); intros b;
      specialize (Hlatest b); intuition lia.
Qed.

Lemma before_stretch_end starts a limit j : (j < limit)%Z -> (forall b, In b starts -> b <= a \/ j < b)%Z ->
  (j < stretch_end starts a limit)%Z.
Proof.
  intros Hj. induction starts as [| b starts IH]; simpl; intros Hnone; [exact Hj |].
  pose proof (Hnone b) as Hb. specialize (IH ltac:(auto)).
  destruct (Z.ltb_spec a b); intuition lia.
Qed.

Lemma divides_common_period own m : In m own -> (every (guard_of m) | common_period own)%Z.
Proof.
  induction own as [| first own IH]; [easy |]. intros [-> | Hin]; simpl.
  - apply Z.divide_lcm_l.
  - apply (Z.divide_trans _ _ _ (IH Hin)), Z.divide_lcm_r.
Qed.

(** Lemma G1. A counter i has the moves of the counter j that has its place in the first period of its stretch. *)
Lemma check_stretches_passes random own i : (0 < i)%Z ->
  (forall a, In a (beginnings own) -> passes (check_stretch random own a)) ->
  exists m, In m own /\ allows (guard_of m) i = true.
Proof.
  intros Hi Hall.
  destruct (latest_beginning (tl (beginnings own)) i) as (a & Ha & Hle & Hlatest); [lia |].
  change (1%Z :: tl (beginnings own)) with (beginnings own) in *.
  specialize (Hall a Ha). unfold check_stretch in Hall.
  first_check Hall as Hperiod.
  set (acting := filter (active a) own) in *. set (period := common_period acting) in *.
  assert (Hpositive : (0 < period)%Z) by lia. clear Hperiod.
  set (j := (a + (i - a) mod period)%Z).
  assert (Hj : (a <= j < a + period /\ j <= i)%Z).
  { pose proof (Z.mod_pos_bound (i - a) period) as Hrange.
    pose proof (Z.mod_le (i - a) period) as Hless. lia. }
  (* The test has found a move m at j. *)
  assert (Htested : In j (range a (stretch_end (beginnings own) a (a + period)))).
  { apply in_range. split; [lia |]. apply before_stretch_end; [lia |].
    intros b Hb%Hlatest. lia. }
  apply (for_each_passes _ _ Hall) in Htested. tested Htested.
  destruct (filter _ acting) as [| m rest] eqn:Hfound; [easy |].
  assert (Hm : In m (m :: rest)) by now left.
  rewrite <- Hfound in Hm. apply filter_In in Hm as [Hacting Hallows].
  (* For its guard, i and j have one residue. *)
  assert (Hresidue :
    ((i - min_counter (guard_of m)) mod every (guard_of m) = (j - min_counter (guard_of m)) mod every (guard_of m))%Z).
  { destruct (divides_common_period acting m Hacting) as [c Hc]. fold period in Hc.
    pose proof (Z.div_mod (i - a) period ltac:(lia)) as Hdivision.
    rewrite <- (Zdiv.Z_mod_plus_full (j - _) (c * ((i - a) / period))). f_equal. unfold j. nia. }
  apply filter_In in Hacting as [Hown Hactive]. exists m. split; [exact Hown |].
  (* And the guard does not end before i, or another stretch would begin there. *)
  unfold allows, active in *. rewrite Hresidue.
  destruct (max_counter (guard_of m)) as [b |] eqn:Hlast; [| lia].
  assert (Hb : In (b + 1)%Z (beginnings own)).
  { right. apply in_flat_map. exists m. rewrite Hlast. simpl. auto. }
  apply Hlatest in Hb. lia.
Qed.

Definition check_model : check := within (InRule "model") (each_state (fun q =>
  let random := if owner M q then false else true in
  each_move (rules M q ++ zero_rules M q) check_move;;
  require "moves" (negb random || (size (zero_rules M q) <=? 1)%Z);;
  for_each (nodup Z.eq_dec (beginnings (rules M q))) (check_stretch random (rules M q)))).

Theorem check_model_passes : (forall q, In q (states M)) -> passes check_model -> valid.
Proof.
  intros Hlisted Hall%within_ok.
  assert (Hstate : forall q, (forall m, In m (rules M q ++ zero_rules M q) -> proper (outcomes m))
    /\ forall i, (0 < i)%Z -> available q i <> []).
  { intros q. pose proof (for_each_passes _ _ Hall q (Hlisted q)) as Haccepts.
    apply within_ok in Haccepts.
    first_check Haccepts as Hmoves.
    skip Haccepts.
    split.
    - intros m Hm. apply check_move_passes, (each_move_passes _ _ _ Hmoves Hm).
    - intros i Hi Hnone. edestruct check_stretches_passes as (m & Hm); [exact Hi | |].
      + intros a Ha. apply (for_each_passes _ _ Haccepts), nodup_In, Ha.
      + apply (filter_In (fun m => allows (guard_of m) i)) in Hm. unfold available in Hnone.
        now rewrite Hnone in Hm. }
  split; [exact Hlisted | apply Hstate | |]; intros q m Hm; apply (Hstate q), in_or_app; auto.
Qed.

(** ** The games *)

Lemma live_above_zero stops q i : (0 < i)%Z -> live (counter_game M stops) (q, i) = true.
Proof. simpl. intros ->%Z.ltb_lt. reflexivity. Qed.

Lemma live_nonnegative stops x : live (counter_game M stops) x = true -> (0 <= snd x)%Z.
Proof. simpl. lia. Qed.

Lemma live_everywhere x : live (counter_game M everywhere) x = (0 <? snd x)%Z.
Proof. simpl. now rewrite andb_false_r, orb_false_r. Qed.

Lemma moves_above_zero stops q i : (0 < i)%Z -> moves (counter_game M stops) (q, i) = available q i.
Proof. intros Hi. simpl. destruct (Z.eqb_spec i 0); [lia | reflexivity]. Qed.

Lemma move_is_rule stops q i m : (0 < i)%Z -> In m (moves (counter_game M stops) (q, i)) -> In m (rules M q).
Proof. intros Hi. rewrite moves_above_zero by exact Hi. now intros [Hm _]%filter_In. Qed.

Definition unguarded (m : move state) := same_guard (guard_of m) no_guard.

Lemma unguarded_allows m i : unguarded m = true -> (0 < i)%Z -> allows (guard_of m) i = true.
Proof.
  unfold unguarded, same_guard, allows. simpl. destruct (max_counter (guard_of m)); [lia |].
  intros Hsame Hi. replace (every (guard_of m)) with 1%Z by lia. rewrite Z.mod_1_r. lia.
Qed.

Hypothesis Hvalid : valid.

Lemma each_state_passes test q : passes (each_state test) -> passes (test q).
Proof. intros Hall. eapply within_ok, (for_each_passes _ _ Hall q), Hvalid. Qed.

Lemma all_available q i : has_guards M = false -> (0 < i)%Z -> available q i = rules M q.
Proof.
  intros Hnone Hi.
  assert (Hall : forall m, In m (rules M q) -> allows (guard_of m) i = true).
  { intros m Hm. apply unguarded_allows; [| exact Hi]. apply not_false_is_true.
    intros Hguarded.
    rewrite <- not_true_iff_false in Hnone. apply Hnone, existsb_exists. exists q.
    split; [apply Hvalid |].
    apply existsb_exists. exists m. now rewrite negb_true_iff. }
  unfold available. induction (rules M q) as [| m l IH]; simpl in *; [easy |].
  rewrite Hall, IH; auto.
Qed.

Lemma counter_game_playable stops : playable (counter_game M stops).
Proof.
  intros [q i]. simpl. destruct (Z.eqb_spec i 0) as [-> | Hnonzero]; intros Hlive; split.
  - destruct (zero_rules M q); [now rewrite andb_false_r in Hlive | easy].
  - apply Hvalid.
  - apply (some_available Hvalid). lia.
  - intros m [Hm _]%filter_In. now apply (rules_proper Hvalid q).
Qed.

Lemma finite_game_playable final : playable (finite_game M final).
Proof.
  intros q _. split; [| apply Hvalid]. simpl. intros Hnone.
  apply (some_available Hvalid q 1 eq_refl). unfold available. now rewrite Hnone.
Qed.

(** ** One constant for all states, moves or outcomes *)

Section Uniformly.
Context {T : Type} {F : (T -> Prop) -> Prop} {HF : Filter F}.

Lemma for_states (P : state -> T -> Prop) : (forall q, F (P q)) -> F (fun t => forall q, P q t).
Proof.
  intros Heach. apply (weaken (for_list (states M) P (fun q _ => Heach q))).
  intros t Hall q. apply Hall, Hvalid.
Qed.

Lemma for_rules (P : state -> move state -> T -> Prop) :
  (forall q m, In m (rules M q) -> F (P q m)) -> F (fun t => forall q m, In m (rules M q) -> P q m t).
Proof.
  intros Heach. apply for_states. intros q. apply for_list, Heach.
Qed.

Lemma for_outcomes (P : state -> move state -> outcome state -> T -> Prop) :
  (forall q m o, In m (rules M q) -> possible (outcomes m) o -> F (P q m o)) ->
  F (fun t => forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> P q m o t).
Proof.
  intros Heach. apply for_rules. intros q m Hm. apply for_lottery. auto.
Qed.
End Uniformly.

Lemma bounded_on_states (f : state -> Q) : exists b, 1 <= b /\ forall q, - b <= f q <= b.
Proof.
  apply some_large. apply for_states. intros q.
  apply (weaken (both (large_above (f q)) (large_above (- f q)))). intros; lra.
Qed.

Lemma largest_change : exists K, (1 <= K)%Z /\
  forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> (Z.abs (fst o) <= K)%Z.
Proof.
  apply some_high. apply for_outcomes. intros. apply high_above.
Qed.

Lemma least_probability : exists u, 0 < u <= 1 /\
  forall q m, In m (rules M q) -> forall p o, In (p, o) (outcomes m) -> 2 * u <= p.
Proof.
  assert (Hsmall : small (fun u => forall q m, In m (rules M q) -> forall o, In o (outcomes m) -> u * 2 <= fst o)).
  { apply for_rules. intros q m Hm. apply for_list. intros [p o] Ho.
    apply small_product, (proj1 (rules_proper Hvalid q m Hm) p o Ho). }
  destruct (some_fraction _ Hsmall) as (u & Hu & Hall).
  exists u. split; [exact Hu |]. intros q m Hm p o Ho.
  specialize (Hall q m Hm _ Ho). simpl in Hall. lra.
Qed.

(** The progress rule on a counter game. Far out, f need only be a lower bound up to any error. *)
Theorem progress_on_counters (R : rewarded state (state * Z)) f rank :
  well_formed R -> (forall x, live (arena R) x = true -> (0 <= snd x)%Z) ->
  (forall eps, 0 < eps -> high (fun i => forall q, secured R (q, i) (f (q, i) - eps))) ->
  (forall x, live (arena R) x = false -> f x <= prize R x) ->
  (forall x, live (arena R) x = true -> secured R x (f x) \/ can (arena R) Max x (progresses R f rank x)) ->
  forall x, secured R x (f x).
Proof.
  intros Hwf Hcounters Hfar Hended Hlive x.
  apply (secured_nearly R x _ 1). intros eps [Heps _].
  destruct (Hfar eps Heps) as [n Hhigh]. apply secured_le with (f x - eps); [| lra].
  assert (Hless : forall y, secured R y (f y) -> secured R y (f y - eps)).
  { intros y Hy. apply (secured_le R Hy). lra. }
  (* The region holds the counters below n. Outside it f - eps is known. *)
  apply (progress_rule R Hwf (fun y => f y - eps) rank (list_prod (states M) (range 0 n))).
  intros [q i].
  destruct (live (arena R) (q, i)) eqn:Hcase; [| left; apply Hless, secured_ended; auto].
  destruct (Z_le_dec n i) as [Hn | Hn]; [auto |].
  destruct (Hlive _ Hcase) as [Hknown | Hcan]; [auto | right]. repeat split.
  - apply in_prod; [apply Hvalid | apply in_range]. apply Hcounters in Hcase.
    simpl in Hcase. lia.
  - (* A move makes the same progress for f - eps as for f. *)
    apply (can_weaken _ Hcan). intros m Hm Hprogresses.
    assert (Hshift : after R (fun y => f y - eps) (q, i) m == after R f (q, i) m - eps).
    { unfold after, E. rewrite mean_sub, mean_const; [lra |].
      apply (move_proper _ (is_playable Hwf) Hcase Hm). }
    destruct Hprogresses as [Hgain | o Hkeeps Ho Hkind | o Ho Hinfinite].
    + apply gains. lra.
    + apply moves_on with o; [lra | exact Ho |]. cbv zeta in *.
      intuition (auto; right; left; lra).
    + now apply escapes with o.
Qed.
End Models.

Arguments listed {state M}. Arguments some_available {state M}.
Arguments rules_proper {state M}. Arguments zero_rules_proper {state M}.
