(** * What the six rules with thresholds share

    The excess of a configuration is its counter less its threshold. Under the thresholds a move that
    [gains] has an outcome that lowers the pair (excess, rank). Over them, a move that [climbs] has one
    that raises the excess or lowers the rank, or else it keeps both. *)

Require Export Rules Descents Termination.

Record thresholds (state : Type) := {
  threshold : state -> option Z;  (* [None] for infinity *)
  threshold_rank : state -> Z;
  threshold_moves : state -> option string }.
Arguments threshold {state}. Arguments threshold_rank {state}. Arguments threshold_moves {state}.

Section Thresholds.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition read_thresholds (side : player) (keys : list string) (j : json) : result (thresholds state) :=
  lemma_keys ("thresholds" :: "moves" :: keys) j;;
  let* t := field j "thresholds" (for_every_state S (nullable (integer_from 1))) in
  let* rank := sparse_field S j "ranks" as_rank 0%Z in
  let* named := field j "moves" (as_strategy S side) in
  Ok {| threshold := t; threshold_rank := rank; threshold_moves := named |}.

Variable w : thresholds state.
Notation t := (threshold w).
Notation rank := (threshold_rank w).

Definition under (x : state * Z) : bool :=
  (snd x <=? 0)%Z || match t (fst x) with Some a => (snd x <? a)%Z | None => true end.

Lemma over_threshold q i : under (q, i) = false -> exists a, t q = Some a /\ (0 < i /\ a <= i)%Z.
Proof. unfold under. simpl. destruct (t q) as [a |]; [exists a; split; [easy |] |]; lia. Qed.

(** A test of the gap and the next rank, for an outcome of a state with the threshold a. *)
Definition gap_test (if_infinite : bool) (test : Z -> Z -> bool) (a : Z) (o : outcome state) : bool :=
  match t (snd o) with Some b => test (a + fst o - b)%Z (rank (snd o)) | None => if_infinite end.

Definition stays_under := gap_test true (fun g _ => g <=? 0)%Z.
Definition stays_over := gap_test false (fun g _ => 0 <=? g)%Z.
Definition gains_on q := gap_test true (fun g r => (g <? 0) || (g =? 0) && (r <? rank q))%Z.
Definition climbs q := gap_test false (fun g r => (0 <? g) || (g =? 0) && (r <? rank q))%Z.
Definition is_safe q := gap_test false (fun g r => (g =? 0) && (r =? rank q))%Z.

(** Tests the allowed moves of each state whose threshold is finite, and at least [least]. *)
Definition each_finite (side : player) (least : Z) (test : state -> Z -> move state -> check) : check :=
  each_state M (fun q =>
    match t q with
    | Some a => demand (0 <? a)%Z "a threshold is not positive";;
                if (a <? least)%Z then pass else each_allowed M side (threshold_moves w q) q (test q a)
    | None => pass
    end).

Definition check_descent (side : player) (nu : state -> Q) : check :=
  each_state M (fun q => require "limit" (if t q then true else nu q =? 1));;
  each_finite side 2 (fun q a m =>
    require "closed" (surely (outcomes m) (stays_under a));; require "gain" (possibly (outcomes m) (gains_on q a))).

Definition check_climb (side : player) (nu : state -> Q) : check :=
  each_state M (fun q => require "limit" (if t q then nu q <? 1 else true));;
  each_finite side 1 (fun q a m => require "climb" (possibly (outcomes m) (climbs q a)
    || surely (outcomes m) (is_safe q a))).

Hypothesis Hvalid : valid M.

Lemma each_finite_passes {side least test} q a : passes (each_finite side least test) -> t q = Some a ->
  (0 < a)%Z /\ ((least <= a)%Z -> ensures M side q (fun m => passes (test q a m))).
Proof.
  intros Haccepts%(fun Haccepts => each_state_passes M Hvalid _ q Haccepts) Ha. cbv beta in Haccepts.
  rewrite Ha in Haccepts.
  first_check Haccepts as Hpositive.
  split; [lia |]. intros Hleast.
  destruct (Z.ltb_spec a least); [lia | apply (each_allowed_passes Haccepts)].
Qed.

Lemma bounded_thresholds : exists T, (1 <= T)%Z /\ forall q a, t q = Some a -> (a <= T)%Z.
Proof.
  apply some_high, (for_states M Hvalid). intros q.
  destruct (t q) as [a |]; [| now apply always].
  apply (weaken (high_above a)). now intros T HT b [= <-].
Qed.

(** ** Under the thresholds *)

Lemma stays_under_next q a i o : (i < a)%Z -> stays_under a o = true -> under (next G (q, i) o) = true.
Proof. unfold stays_under, gap_test, under. simpl. destruct (t (snd o)); lia. Qed.

Lemma gains_stays_under q a o : gains_on q a o = true -> stays_under a o = true.
Proof. unfold gains_on, stays_under, gap_test. destruct (t (snd o)); lia. Qed.

(** The pairs (excess, rank) under the thresholds are numbered in their order, from 0 to [top]. *)
Lemma descent_order : exists (index : state * Z -> Z) (top : Z), (forall x, 0 <= index x)%Z /\
  forall q a i, t q = Some a -> (0 < i < a)%Z ->
    (index (q, i) <= top)%Z /\ forall o, gains_on q a o = true -> (index (next G (q, i) o) < index (q, i))%Z.
Proof.
  destruct (bounded_ranks M Hvalid rank) as (R & Hroom & HR).
  destruct bounded_thresholds as (T & Hpositive & HT).
  set (place q a i := ((i - a + T) * (2 * R) + rank q + R)%Z).
  exists (fun x => match t (fst x)
    with Some a => if (0 <? snd x)%Z then place (fst x) a (snd x) else 0%Z | None => 0%Z end).
  exists (T * (2 * R) + 2 * R)%Z. unfold place. split.
  - intros [q i]. cbn [fst snd]. specialize (HT q). specialize (HR q).
    destruct (t q) as [a |]; [specialize (HT a eq_refl); destruct (Z.ltb_spec 0 i) |]; nia.
  - intros q a i Ha Hi. cbn [next counter_game fst snd]. rewrite Ha.
    specialize (HT q a Ha). pose proof (HR q) as Hrank.
    destruct (Z.ltb_spec 0 i); [| lia]. split; [nia |].
    intros [k r]. unfold gains_on, gap_test. cbn [fst snd].
    specialize (HR r).
    destruct (t r) as [b |]; [| nia].
    destruct (Z.ltb_spec 0 (Z.max 0 (i + k))); [rewrite Z.max_r by lia |]; nia.
Qed.

Definition descends_by (side : player) (nu : state -> Q) := forall q,
  match t q with
  | None => nu q == 1
  | Some a => forall i, (0 < i < a)%Z -> can G side (q, i) (fun m =>
      (forall o, possible (outcomes m) o -> under (next G (q, i) o) = true)
      /\ exists o, possible (outcomes m) o /\ gains_on q a o = true)
  end.

Lemma check_descent_passes side nu : passes (check_descent side nu) -> descends_by side nu.
Proof.
  intros Haccepts q.
  first_check Haccepts as Hlimit.
  apply (each_state_passes M Hvalid _ q), require_passes in Hlimit.
  destruct (t q) as [a |] eqn:Ha; [| now apply eqb_true]. intros i Hi.
  apply (ensures_can Hvalid _ _ _ (proj2 (each_finite_passes q a Haccepts Ha) ltac:(lia))); [lia |].
  intros m _ Htests.
  first_check Htests as Hclosed.
  tested Htests. rewrite surely_true in Hclosed.
  split; [| now apply possibly_true]. intros o Ho.
  apply (stays_under_next q a); [lia | auto].
Qed.

(** ** Over the thresholds *)

Lemma climb_limit side nu q a : passes (check_climb side nu) -> t q = Some a -> nu q < 1.
Proof.
  intros Haccepts Ha.
  first_check Haccepts as Hlimit.
  apply (each_state_passes M Hvalid _ q), require_passes in Hlimit.
  rewrite Ha in Hlimit. now apply ltb_true.
Qed.

(** Lemma T2. For each height there is a function, positive exactly over the thresholds, that the side can keep
    from falling below that height. It bounds the chance to get there or to stay safe for ever. *)
Theorem climbing side nu height : passes (check_climb side nu) -> exists luck : state * Z -> Q,
  (forall x, if under x then luck x == 0 else 0 < luck x <= 1)
  /\ forall q i, under (q, i) = false -> (i < height)%Z ->
    can G side (q, i) (fun m => luck (q, i) <= E G luck (q, i) m).
Proof.
  intros Haccepts.
  skip Haccepts.
  destruct (bounded_ranks M Hvalid rank) as (R & Hroom & HR).
  destruct (steep_weights M Hvalid) as [weight [Hrange _ Hdoubles]].
  (* The luck is a steep weight of the number of lucky steps that are still needed. *)
  set (needed q a i := ((height - (i - a)) * (2 * R) + rank q + R)%Z).
  set (luck x := if under x then 0 else match t (fst x)
    with Some a => weight (needed (fst x) a (snd x)) | None => 1 end).
  assert (Hluck : forall x, if under x then luck x == 0 else 0 < luck x <= 1).
  { intros x. unfold luck. destruct (under x); [easy |].
    now destruct (t (fst x)); [apply Hrange |]. }
  assert (Hover : forall q a i, t q = Some a -> (a <= i)%Z -> luck (q, Z.max 0 i) = weight (needed q a i)).
  { intros q a i Ha Hi. destruct (each_finite_passes q a Haccepts Ha) as [Hpositive _].
    unfold luck, under. cbn [fst snd]. rewrite Ha, Z.max_r by lia.
    now replace (_ || _) with false by lia. }
  exists luck. split; [exact Hluck |]. intros q i (a & Ha & Hi)%over_threshold Hheight.
  destruct (each_finite_passes q a Haccepts Ha) as [Hpositive Hmoves].
  apply (ensures_can Hvalid _ _ _ (Hmoves ltac:(lia))); [lia |]. intros m Hm Hkind%require_passes.
  rewrite <- (Z.max_r 0 i) at 1 by lia. rewrite (Hover q a) by (auto; lia).
  apply orb_prop in Hkind as [([k r] & Ho & Hclimbs)%possibly_true | Hsafe].
  - (* A lucky move has an outcome that needs fewer steps, and that alone doubles the luck. *)
    unfold climbs, gap_test in Hclimbs. cbn [fst snd] in Hclimbs.
    destruct (t r) as [b |] eqn:Hb; [| easy].
    specialize (Hrange (needed q a i)).
    enough (Hdouble : 2 * weight (needed q a i) <= E G luck (q, i) m) by lra.
    apply (Hdoubles q m _ (k, r) _ (needed r b (i + k)%Z)); auto.
    + intros o. specialize (Hluck (next G (q, i) o)). destruct (under _); lra.
    + cbn [next counter_game fst snd]. rewrite (Hover r b) by (auto; lia). lra.
    + pose proof (HR q) as Hhere. specialize (HR r). unfold needed. nia.
  - (* A safe move keeps the luck. *)
    apply mean_at_least; [now apply (rules_proper Hvalid q) |]. rewrite surely_true in Hsafe.
    intros [k r] Ho%Hsafe. unfold is_safe, gap_test in Ho.
    cbn [next counter_game fst snd] in *.
    destruct (t r) as [b |] eqn:Hb; [| easy]. rewrite (Hover r b) by (auto; lia).
    replace (needed r b (i + k)%Z) with (needed q a i) by (unfold needed; nia). lra.
Qed.

(** ** Yields *)

(** A bound under the thresholds. Where the threshold is infinite it holds at every counter. *)
Definition yield_under (about : objective) (b : bound) : yield state :=
  either (here about (fun q i => provided (under (q, i)) [b]))
         (from_here about (fun q _ => provided (if t q then false else true) [b])).

Definition yield_over (about : objective) (b : bound) : yield state :=
  from_here about (fun q i => provided (negb (under (q, i))) [b]).

Lemma yield_under_sound about b : (forall q i, (0 <= i)%Z -> under (q, i) = true -> meets (value_of M about q i) b) ->
  sound M (yield_under about b).
Proof.
  intros Hb.
  apply either_sound; [apply here_sound | apply from_here_sound]; intros; apply provided_one; [auto |].
  intros Hinfinite. apply Hb; [lia |]. unfold under. simpl.
  destruct (t q); lia.
Qed.

Lemma yield_over_sound about b : (forall q i, under (q, i) = false -> meets (value_of M about q i) b) ->
  sound M (yield_over about b).
Proof.
  intros Hb. apply from_here_sound. intros q i j Hij. apply provided_one.
  intros Hover. apply Hb.
  unfold under in *. simpl in *. destruct (t q); lia.
Qed.
End Thresholds.
