(** * The claims about costs say what one expects

    For a machine that repeats one move for ever, the true claims are exactly those that the closed forms
    give. Nothing here uses a rule of the checker. *)

Require Import Strategies Powers Decoding Sanity.

Definition machine (m : move unit) : game unit unit :=
  finite_game {| states := [tt]; name _ := "q"; owner _ := Some Max; rules _ := [m]; zero_rules _ := [] |} nowhere.

Definition stay : lottery (outcome unit) := [(1, (0%Z, tt))].

(** Each move costs 5 and takes 2 units of time. *)
Definition work := plain_move "work" [5] 2 stay.

Definition only (m : move unit) : @strategy unit unit := fun _ _ => [(1, m)].

Lemma only_is_legal m : legal (machine m) (only m).
Proof. intros h x _. repeat split; simpl; intros p m' [[= <- <-] | []]; now auto. Qed.

Lemma one_more_move m pay smax smin n h : outcomes m = stay -> legal (machine m) smax ->
  expect (machine m) pay smax smin (S n) h tt == per_move pay h tt m + expect (machine m) pay smax smin n
    ((tt, m) :: h) tt.
Proof.
  intros Hstays Hlegal. destruct (Hlegal h tt eq_refl) as [Hproper Hmoves].
  rewrite <- (mean_const _ (_ + _) Hproper). apply mean_ext. intros m' [p [<- | []]%Hmoves].
  rewrite Hstays. apply Qplus_inj_l. cbn [mean stay]. rewrite Qplus_0_r. apply Qmult_1_l.
Qed.

(** ** The average is 5/2 *)

Lemma work_until t smax smin n : legal (machine work) smax -> forall h,
  (5 # 2) * Qmin (t - clock h) (2 * of_nat n) <= expect (machine work) (until (machine work) t) smax smin n h tt
  <= (5 # 2) * Qmax 0 (t - clock h + 2).
Proof.
  intros Hlegal. induction n as [| n IH]; intros h.
  - change (of_nat 0) with 0. simpl. cases_of_extremes; lra.
  - rewrite one_more_move by easy. pose proof (of_nat_S n) as Hnext. pose proof (of_nat_nonnegative n) as Hsign.
    assert (Hover : t <= clock h -> expect (machine work) (until (machine work) t) smax smin n ((tt, work) :: h) tt == 0).
    { clear - Hlegal. revert h. induction n as [| n IH]; intros h Hover; [reflexivity |].
      assert (Hlater : t <= clock ((tt, work) :: h)) by (change (t <= 2 + clock h); lra).
      rewrite one_more_move, IH by easy. cbn [per_move until]. now rewrite (proj2 (Qle_bool_iff _ _) Hlater). }
    specialize (IH ((tt, work) :: h)). change (clock ((tt, work) :: h)) with (2 + clock h) in IH.
    cbn [per_move until]. change Qle_bool with Qleb. assert (Hprice : price (machine work) tt work == 5) by reflexivity.
    revert IH. destruct (Qleb_spec t (clock h)) as [Hlate | Hearly]; [specialize (Hover Hlate) |]; cases_of_extremes; lra.
Qed.

Lemma average_of_work : average_at_least (machine work) tt (5 # 2) /\ average_at_most (machine work) tt (5 # 2).
Proof.
  split; intros eps Heps; exists (only work); (split; [apply only_is_legal |]); intros other Hother Hnot; apply Hnot.
  - exists 0. intros t Ht. destruct (archimedes t 2 eq_refl) as [n0 Hlong]. exists n0. intros n Hn.
    assert (Hmore : of_nat n0 <= of_nat n) by (apply inject_le; lia).
    destruct (work_until t _ other n (only_is_legal work) []) as [Hlower _]. revert Hlower. cbn [clock fold_right].
    cases_of_extremes; nra.
  - apply (weaken (both (large_above 0) (large_product 5 eps Heps))). intros t [Ht Hlong]. apply always. intros n.
    destruct (work_until t other (only work) n Hother []) as [_ Hupper]. revert Hupper. cbn [clock fold_right].
    cases_of_extremes; lra.
Qed.

Theorem true_averages v :
  (average_at_least (machine work) tt v <-> v <= 5 # 2) /\ (average_at_most (machine work) tt v <-> 5 # 2 <= v).
Proof.
  destruct average_of_work as [Hlower Hupper]. split; (split; [eauto using averages_do_not_cross |]); intros Hv eps Heps.
  - destruct (Hlower eps Heps) as (smax & Hmax & Hreplies). exists smax. split; [exact Hmax |].
    intros smin Hmin Hnot. apply (Hreplies smin Hmin). intros Hlarge. apply Hnot, (weaken (both (large_above 0) Hlarge)).
    intros t [Ht Hlate]. apply (weaken Hlate). intros n Hn. nra.
  - destruct (Hupper eps Heps) as (smin & Hmin & Hreplies). exists smin. split; [exact Hmin |].
    intros smax Hmax Hnot. apply (Hreplies smax Hmax). intros Hlarge. apply Hnot, (weaken (both (large_above 0) Hlarge)).
    intros t [Ht Hlate]. apply (weaken Hlate). intros n Hn. nra.
Qed.

(** ** With the discount 1/2, the cost is 5 / (1 - 1/4) *)

Notation halving := (discounting (machine work) (Factor (1 # 2))).

Lemma work_discounted smax smin n : legal (machine work) smax -> forall h,
  expect (machine work) halving smax smin n h tt == carried (Factor (1 # 2)) h * (20 # 3) * (1 - (1 # 4) ^ Z.of_nat n).
Proof.
  intros Hlegal. induction n as [| n IH]; intros h; [simpl; ring |].
  rewrite one_more_move, IH, Nat2Z.inj_succ, power_succ by easy.
  change (carried _ ((tt, work) :: h)) with ((1 # 4) * carried (Factor (1 # 2)) h). cbn [per_move discounting].
  setoid_replace (present_cost (machine work) (Factor (1 # 2)) tt work) with 5 by reflexivity. ring.
Qed.

Theorem true_discounted_costs v :
  (value_at_least (machine work) halving tt v <-> v <= 20 # 3)
    /\ (value_at_most (machine work) halving tt v <-> 20 # 3 <= v).
Proof.
  assert (Hlower : forall w, w <= 20 # 3 -> value_at_least (machine work) halving tt w).
  { intros w Hw eps Heps. exists (only work). split; [apply only_is_legal |].
    destruct (power_decays (1 # 4) (20 # 3) eps ltac:(lra) Heps) as [n0 Hrest]. exists (Z.to_nat n0). intros n Hn smin _.
    rewrite work_discounted by apply only_is_legal. specialize (Hrest (Z.of_nat n) ltac:(lia)).
    cbn [carried fold_right]. lra. }
  assert (Hupper : forall w, 20 # 3 <= w -> value_at_most (machine work) halving tt w).
  { intros w Hw eps Heps. exists (only work). split; [apply only_is_legal |]. apply always. intros n smax Hmax.
    rewrite work_discounted by exact Hmax. destruct (power_range (1 # 4) (Z.of_nat n)) as [Hrest _]; [lra | lia |].
    cbn [carried fold_right]. lra. }
  split; (split; [intros Hv | auto]); eapply values_do_not_cross; eauto using Qle_refl.
Qed.

(** ** A run that never ends takes an infinite time, even at no cost *)

Definition idle := plain_move "idle" [] 1 stay.

Theorem idling_is_endless v : time_at_least (machine idle) tt v /\ ~ time_at_most (machine idle) tt v.
Proof.
  assert (Hevery : forall w, time_at_least (machine idle) tt w).
  { assert (Hrunning : forall smin n h, expect (machine idle) running (only idle) smin n h tt == 1).
    { induction n as [| n IH]; intros h; [reflexivity |]. now rewrite one_more_move, IH by auto using only_is_legal. }
    intros w eps Heps. exists (only idle). split; [apply only_is_legal |]. intros smin _ Hends.
    destruct (Hends (1 # 2) eq_refl) as [n Hrare]. specialize (Hrare n (le_n n)). rewrite Hrunning in Hrare. lra. }
  split; [apply Hevery |]. intros Hupper%(times_do_not_cross _ _ _ _ (Hevery (v + 1))). lra.
Qed.

(** ** Lumps, rates, and moves that take no time *)

Definition sum_of (m : move unit) (what : game unit unit -> payoff) (n : nat) :=
  expect (machine m) (what (machine m)) (only m) (only m) n [] tt.

(** 2 is paid at the start of each move, and a lump of 3 at its end. *)
Definition deliver : move unit :=
  {| action := "deliver"; guard_of := no_guard; cost := [5]; lump := 3; lumpy := true; duration := 1; continuous := false;
     outcomes := stay |}.

Example lumps_fall_due_late : sum_of deliver (fun G => discounting G (Factor (1 # 2))) 2
  == 2 + (1 # 2) * (3 + 2) + (1 # 4) * 3.
Proof. reflexivity. Qed.

(** A cost of 6 per unit of time, during stays with the rate 3, under the discount rate 1. The first stay is
    worth 6 / (3 + 1), and the limit is 6 / 1. *)
Definition hold : move unit :=
  {| action := "hold"; guard_of := no_guard; cost := [2]; lump := 0; lumpy := false; duration := 1 # 3;
    continuous := true;
     outcomes := stay |}.

Example rates_discount_continuously : sum_of hold (fun G => discounting G (Rate 1)) 3 == 6 * (1 - (3 # 4) ^ 3).
Proof. reflexivity. Qed.

Example instant_moves_all_count : sum_of (plain_move "tap" [5] 0 stay) (fun G => until G 1) 7 == 35.
Proof. reflexivity. Qed.

(** The queue is refilled at 0, at no cost. The moves at the times 0, 2, 3 and 5 start before 6. *)
Example zero_rules_go_on :
  let serve := plain_move "serve" [1; 1] 2 [(1, ((-1)%Z, tt))] in
  let refill := plain_move "refill" [] 1 [(1, (2%Z, tt))] in
  let G := counter_game {| states := [tt]; name _ := "q"; owner _ := None; rules _ := [serve];
    zero_rules _ := [refill] |} nowhere in
  let first := fun _ x => [(1, hd serve (moves G x))] in
  expect G (until G 6) first first 9 [] (tt, 1%Z) == 2 + 0 + 3 + 2.
Proof. reflexivity. Qed.
