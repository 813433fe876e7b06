(** * [passage-time] (Theorem P5)

    From below, the ladder of X grows linearly and meets c + E L >= L. From above, the ladder of W_n
    bounds the cost of n moves. *)

Require Export Passage Conditional TimeFields.

Section PassageTime.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Section Times.
Variables (X Y : bound_on_G state) (given : state -> option (Q * Q)).

Definition timed (q : state) : bool := if given q then true else false.
Definition fees (A : bound_on_G state) (up : bool) : state -> Z := rounded S A up given (fun _ => 0%Z).

Definition paid_ladder (A : bound_on_G state) (up : bool) : Z -> state -> Q :=
  rungs S (grain A) up (grains A) (fees A up) (fun _ => 0%Z).

Definition check_times (below above : Z -> state -> Q) : check :=
  let low := as_vector X (fees X false) in
  let high := as_vector Y (fees Y true) in
  each_state M (fun q => each_move (if timed q then rules M q else []) (fun m =>
    require "closed" (surely (outcomes m) (fun o => timed (snd o)));;
    let* less := ladder_mean S X below 1 m in
    require "lower" (low q <=? toll m + less);;
    let* more := ladder_mean S Y above 1 m in
    require "upper" (toll m + more <=? high q))).
End Times.

Definition passage_time (j : json) : result (yield state) :=
  lemma_keys ["lower"; "upper"; "times"; "cost_ranks"] j;;
  check_cost_ranks S j;;
  let* X := field j "lower" (cited_lower S) in
  let* Y := field j "upper" (cited_upper S) in
  let* given := field j "times" (for_some_states S (some as_bounds) None) in
  let below := paid_ladder given X false in
  let above := paid_ladder given Y true in
  check_times X Y given below above;;
  let bounds := ladder_bounds S X Y below above in
  Ok (here Time (fun q i => if timed given q then bounds q i else [])).

Hypotheses (Hchain : numbered_chain S) (Hpaid : no_free_runs M).
Let Hvalid := chain_valid S Hchain.
Let Hnumbered := chain_numbered S Hchain.
Let Hshape := chain_shape S Hchain.
Let Hplayable := counter_game_playable M Hvalid everywhere.
Let Hprice := chain_price M Hvalid Hshape (proj1 Hpaid).

(** ** A test at counter 1 serves for all counters (Lemma P4) *)

Lemma ladder_is_linear W t b n : kernel W -> substochastic W -> 0 <= b -> (forall q : state, t q <= b) ->
  forall q, ladder W t n q <= b * of_nat n.
Proof.
  intros HW Hrows Hb Ht. induction n as [| n IH]; intros q; cbn [ladder]; [change (of_nat 0) with 0; lra |].
  pose proof (kernel_bound HW _ _ q IH) as Hlater.
  pose proof (Qmult_le_0_compat _ _ Hb (of_nat_nonnegative n)) as Hsign.
  specialize (Hrows q). specialize (Ht q). rewrite of_nat_S. nra.
Qed.

Lemma ladder_below X theta t : contracting M X theta -> nonnegative t ->
  (forall q, t q <= fare M q + onwards M (ladder X t) q 1) ->
  forall x, secured (timing M) x (by_counter (ladder X t) x).
Proof.
  intros HX Ht Hstep. destruct (bounded_on_states M Hvalid t) as (b & Hone & Hb).
  apply (linear_rule M Hvalid Hpaid (by_counter (ladder X t)) b).
  - intros q i. replace (Z.max 0 i) with (Z.of_nat (Z.to_nat i)) by lia.
    apply ladder_is_linear; [apply HX | apply HX | lra | apply Hb].
  - intros q i Hi. right. apply can_all; [exact Hplayable | now apply live_above_zero |]. intros m Hm. left.
    unfold after. cbn [fee arena costs]. rewrite Hprice by assumption. destruct (positive_counter i Hi) as [k ->].
    rewrite chain_mean, by_counter_at, ladder_shift by (assumption || apply HX). cbn [ladder].
    assert (Hlater : X (ladder X t k) q <= series M X (ladder X t k) q).
    { apply (contracting_below M Hvalid Hshape HX), ladder_sign; [apply HX | exact Ht]. }
    specialize (Hstep q). lra.
Qed.

Lemma ladder_above (inside : state -> bool) t q0 i0 v : nonnegative t -> inside q0 = true ->
  (forall q o, inside q = true -> possible (chance_at M q) o -> inside (snd o) = true) ->
  (forall q n, inside q = true -> fare M q + onwards M (ladder (approach M n) t) q 1 <= t q) ->
  (forall n, ladder (approach M n) t (Z.to_nat i0) q0 <= v) -> time_at_most G (q0, i0) v.
Proof.
  intros Ht Hq0 Hclosed Hstep Hv. pose proof (approach_kernel M Hvalid Hshape) as HW.
  apply (bounded_cost_ends M Hvalid Hpaid (anything G)); [now apply keep_to_legal |].
  intros N smax Hsmax. eapply Qle_trans; [| apply (Hv N)].
  apply (guarantee_of_all G Hplayable Min _ (fun _ _ x => inside (fst x) = true)
                          (fun n _ => by_counter (ladder (approach M n) t)))
    with (x := (q0, i0)); auto; cbn [prefers spending per_move at_end unfinished]; try (intros; now apply ladder_sign).
  intros n _ [q i] m Hq Hi%live_is_positive Hm. split.
  - rewrite (proj1 (only_move M Hvalid Hshape q m (move_is_rule M _ _ _ _ Hi Hm))). intros o. now apply Hclosed.
  - rewrite Hprice by assumption. destruct (positive_counter i Hi) as [k ->].
    rewrite chain_mean, by_counter_at, ladder_shift, Qplus_assoc by auto.
    apply Qplus_le_compat; [now apply Hstep |]. apply (HW (Datatypes.S n)), ladder_dominated; auto using approach_next.
Qed.

(** ** The rounded ladders *)

Section Bounds.
Variables (X Y : bound_on_G state) (given : state -> option (Q * Q)) (theta : Q).
Hypotheses (HXsigned : signed (grains X)) (HX : contracting M (as_operator S X) theta) (HY : above_G S Y).
Notation low := (as_vector X (fees given X false)).
Notation high := (as_vector Y (fees given Y true)).
Notation below := (paid_ladder given X false).
Notation above := (paid_ladder given Y true).
Hypothesis Htimes : passes (check_times X Y given below above).

Lemma paid_ladder_toward A up W i q : kernel W -> substochastic W -> near S (grain A) up (grains A) W ->
  toward up (paid_ladder given A up i q) (ladder W (as_vector A (fees given A up)) (Z.to_nat i) q).
Proof.
  intros HW Hrows HA.
  pose proof (rungs_near S _ up Hvalid Hnumbered W _ HW Hrows _ (fees given A up) _ _ i q HA
                (vector_near_itself _ _ _ (rounded_sign S Hchain _ _ _ _)) (vector_near_zero _ _)) as Hnear.
  unfold rung in Hnear.
  destruct up; cbn [toward] in *; now rewrite (kernel_zero (iterate_kernel W _ HW)), Qplus_0_r in Hnear.
Qed.

Lemma below_ladder i q : below i q <= ladder (as_operator S X) low (Z.to_nat i) q.
Proof. apply (paid_ladder_toward X false); [apply HX | apply HX | now apply near_itself]. Qed.

Lemma above_ladder n i q : ladder (approach M n) high (Z.to_nat i) q <= above i q.
Proof. apply (paid_ladder_toward Y true); auto using approach_kernel, approach_rows. Qed.

Lemma move_tested q : timed given q = true ->
  (forall o, possible (chance_at M q) o -> timed given (snd o) = true)
  /\ low q <= fare M q + mean (chance_at M q) (fun o => below (1 + fst o)%Z (snd o))
  /\ fare M q + mean (chance_at M q) (fun o => above (1 + fst o)%Z (snd o)) <= high q.
Proof.
  intros Htimed. destruct (chain_move M Hvalid Hshape q) as (m & Hrules & _).
  assert (Hm : In m (rules M q)) by (rewrite Hrules; now left).
  destruct (only_move M Hvalid Hshape q m Hm) as [<- <-].
  pose proof (each_state_passes M Hvalid _ q Htimes) as H. cbv beta in H. rewrite Htimed in H.
  apply (each_move_passes _ _ m) in H; [| exact Hm]. first_check H as Hclosed.
  take H as less Hless%ladder_mean_ok. first_check H as Hlower. take H as more Hmore%ladder_mean_ok. tested H.
  reflect_tests. rewrite <- Hless, <- Hmore. rewrite surely_true in Hclosed. auto.
Qed.

Theorem passage_time_at_least q0 i0 : time_at_least G (q0, i0) (below i0 q0).
Proof.
  apply timing_sound; [exact Hvalid | apply Hpaid |]. eapply secured_le; [| apply below_ladder].
  assert (Hlow : nonnegative low) by now apply rounded_vector_sign.
  apply (ladder_below _ theta low HX Hlow) with (x := (q0, i0)). intros q. destruct (timed given q) eqn:Htimed.
  - destruct (move_tested q Htimed) as (_ & Hlower & _). apply (Qle_trans _ _ _ Hlower), Qplus_le_r.
    apply mean_le; [now apply chance_proper | intros; apply below_ladder].
  - (* A state without times has the fee 0. *)
    assert (Hfree : low q == 0).
    { unfold timed in Htimed. unfold as_vector, fees, rounded.
      rewrite stored_correct by assumption. now destruct (given q). }
    assert (Hlater : 0 <= onwards M (ladder (as_operator S X) low) q 1).
    { apply onwards_sign; try assumption. intros n. apply ladder_sign; [apply HX | exact Hlow]. }
    pose proof (fare_sign M Hvalid Hshape (proj1 Hpaid) q) as Hfare. lra.
Qed.

Theorem passage_time_at_most q0 i0 : timed given q0 = true -> time_at_most G (q0, i0) (above i0 q0).
Proof.
  intros Hq0. apply (ladder_above (timed given) high); [now apply rounded_vector_sign | exact Hq0 | | |].
  - intros q o Htimed. now apply move_tested.
  - intros q n (_ & _ & Hupper)%move_tested. eapply Qle_trans; [apply Qplus_le_r | exact Hupper].
    apply mean_le; [now apply chance_proper | intros; apply above_ladder].
  - intros n. apply above_ladder.
Qed.
End Bounds.
End PassageTime.

Theorem passage_time_sound : sound_rule (@passage_time).
Proof.
  intros state S j y Hvalid H. skip H. first_check H as Hpaid. take H as X HX. take H as Y HY. take H as given _.
  first_check H as Htimes. apply returned in H as <-. apply (check_cost_ranks_passes S j Hvalid) in Hpaid.
  apply (cited_lower_ok S Hvalid) in HX as (Hchain & HXsigned & theta & HX). apply (cited_upper_ok S Hvalid) in HY.
  apply here_sound. intros q i _. destruct (timed given q) eqn:Htimed; [| constructor]. apply ladder_bounds_sound.
  - now apply (passage_time_at_least S Hchain Hpaid X Y given theta).
  - now apply (passage_time_at_most S Hchain Hpaid X Y given).
Qed.
