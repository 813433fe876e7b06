(** * Powers of G bound the values of a chain that goes on at counter 0 (Theorem P3)

    The vector s stands for the values at counter 0. From the counter i, the value is then G^i s. *)

Require Export FirstPassage.

Section ChainValues.
Context {state : Type} (M : model state).
Hypotheses (Hvalid : valid M) (Hchain : is_chain M = true).
Variables (stops won : state -> bool) (s : vector state).
Hypothesis Hs : nonnegative s.
Notation G := (counter_game M stops).
Notation R := (chances G (fun x => won (fst x))).
Let Hplayable := counter_game_playable M Hvalid stops.

(** W^i s, as a function of the configuration. *)
Notation powers W := (by_counter (fun i => iterate W i s)).

(** Its mean after a zero move. *)
Definition from_zero (W : operator state) (m : move state) : Q :=
  mean (outcomes m) (fun o => iterate W (Z.to_nat (fst o)) s (snd o)).

Lemma zero_mean W q m : E G (powers W) (q, 0%Z) m == from_zero W m.
Proof.
  apply mean_ext. intros o _. unfold by_counter. cbn [next counter_game fst snd].
  now replace (Z.to_nat (Z.max 0 _)) with (Z.to_nat (fst o)) by lia.
Qed.

Lemma ended_counter q i : live G (q, i) = false -> (0 <= i)%Z -> i = 0%Z.
Proof. simpl. lia. Qed.

(** ** From above: with n moves left, the chance to win is at most W_n^i s *)

Definition high_at_zero := forall q,
  if live G (q, 0%Z) then forall m n, In m (zero_rules M q) -> from_zero (approach M n) m <= s q
  else prize R (q, 0%Z) <= s q.

Lemma powers_fall n x m : high_at_zero -> live G x = true -> In m (moves G x) ->
  E G (powers (approach M n)) x m <= powers (approach M (S n)) x.
Proof.
  intros Hzero Hlive Hm. destruct x as [q i].
  destruct (counter_cases i (live_nonnegative _ _ _ Hlive)) as [-> | [k ->]].
  - specialize (Hzero q). rewrite Hlive in Hzero. rewrite zero_mean. now apply Hzero.
  - rewrite chain_mean, by_counter_at by assumption. now apply approach_step.
Qed.

Theorem powers_above q0 i0 v : (0 <= i0)%Z -> high_at_zero ->
  (forall n, iterate (approach M n) (Z.to_nat i0) s q0 <= v) ->
  at_most (probability G (fun x => won (fst x)) (q0, i0)) v.
Proof.
  intros Hi0 Hzero Hv eps Heps. exists (anything G). split; [now apply keep_to_legal |].
  apply always. intros N smax Hsmax.
  apply Qle_trans with (powers (approach M N) (q0, i0)); [| specialize (Hv N); unfold by_counter; simpl; lra].
  apply (guarantee_of_all G Hplayable Min _ (fun _ _ x => 0 <= snd x)%Z (fun n _ => powers (approach M n)))
    with (x := (q0, i0)); auto; cbn [prefers winning per_move at_end unfinished].
  - (* The run has ended. *)
    intros n _ [q i] Hi Hended. assert (i = 0%Z) as -> by now apply (ended_counter q).
    specialize (Hzero q). now rewrite Hended in Hzero.
  - (* Time is up. *)
    intros _ x _ _. apply iterate_sign; auto using approach_kernel.
  - intros n _ x m _ Hlive Hm. split; [intros; simpl; lia |]. rewrite Qplus_0_l. now apply powers_fall.
Qed.

(** ** From below: X^i s is at most rate times its mean after any move, for some rate below 1 *)

Section Below.
Variables (X : operator state) (theta : Q).
Hypothesis HX : contracting M X theta.
Notation L := (powers X).

Definition low_at_zero := forall q,
  if live G (q, 0%Z) then forall m, In m (zero_rules M q) -> s q == 0 \/ s q < from_zero X m
  else s q <= prize R (q, 0%Z).

Hypothesis Hzero : low_at_zero.

Lemma powers_bounded_above : exists B, 0 <= B /\ forall x, 0 <= L x <= B.
Proof.
  destruct (bounded_on_states M Hvalid s) as (B & Hone & HB). exists B. split; [lra |]. intros x. split.
  - apply iterate_sign; [apply HX | exact Hs].
  - apply iterate_bound; [apply HX | apply HX | lra | apply HB].
Qed.

Lemma powers_grow : exists rate, 0 < rate < 1 /\
  forall x m, live G x = true -> In m (moves G x) -> L x <= rate * E G L x m.
Proof.
  (* The zero moves are finitely many, so their strict inequalities have a common margin e. *)
  assert (Hmargin : small (fun e => forall q m, In m (zero_rules M q) ->
                             0 < from_zero X m - s q -> e * from_zero X m <= from_zero X m - s q)).
  { apply (for_states M Hvalid). intros q. apply for_list. intros m _. apply if_positive, small_product. }
  pose proof (theta_range _ _ _ HX) as Htheta. assert (Hroom : 0 < 1 - theta) by lra.
  destruct (some_small _ (both (small_below _ Hroom) Hmargin)) as (e & _ & He & Hslack).
  exists (1 - e). split; [lra |]. intros [q i] m Hlive Hm.
  assert (Hsign : 0 <= E G L (q, i) m).
  { apply mean_at_least; [eauto using move_proper | intros o _; apply iterate_sign; [apply HX | exact Hs]]. }
  revert Hsign. destruct (counter_cases i (live_nonnegative _ _ _ Hlive)) as [-> | [k ->]].
  - rewrite zero_mean. change (L (q, 0%Z)) with (s q). specialize (Hslack q m Hm).
    pose proof (Hzero q) as Hhere. rewrite Hlive in Hhere. destruct (Hhere m Hm); nra.
  - rewrite chain_mean, by_counter_at by assumption.
    pose proof (contracting_step M Hvalid Hchain HX s q k Hs). nra.
Qed.

(** So n rounds of value iteration come within a multiple of rate^n. *)
Theorem powers_below q0 i0 : (0 <= i0)%Z -> secured R (q0, i0) (iterate X (Z.to_nat i0) s q0).
Proof.
  intros Hi0. pose proof (chances_well_formed G (fun x => won (fst x)) Hplayable) as Hwf.
  destruct powers_bounded_above as (B & HB & HL). destruct powers_grow as (rate & Hrate & Hgrows).
  assert (Hhorizon : forall n x, (0 <= snd x)%Z -> L x - B * rate ^ Z.of_nat n <= V R n x).
  { induction n as [| n IH]; intros x Hx.
    { pose proof (V_nonnegative R Hwf O x). specialize (HL x). simpl Qpower. lra. }
    destruct (live G x) eqn:Hlive.
    - apply (V_step R Hwf), can_all; auto. intros m Hm. rewrite after_chances, power_S by lra.
      pose proof (move_proper G Hplayable Hlive Hm) as Hproper.
      assert (Hlater : E G L x m - B * rate ^ Z.of_nat n <= E G (V R n) x m).
      { unfold E. rewrite <- (mean_const _ (B * _) Hproper), <- mean_sub.
        apply mean_le; [exact Hproper |]. intros o _. apply IH. simpl. lia. }
      assert (Hsign : 0 <= E G (V R n) x m) by (apply mean_at_least; auto using V_nonnegative).
      specialize (Hgrows x m Hlive Hm). nra.
    - rewrite V_ended by exact Hlive. destruct x as [q i]. assert (i = 0%Z) as -> by now apply (ended_counter q).
      pose proof (Hzero q) as Hhere. rewrite Hlive in Hhere. change (L (q, 0%Z)) with (s q).
      pose proof (power_range rate (Z.of_nat (S n)) ltac:(lra) ltac:(lia)). nra. }
  intros eps Heps. apply (weaken (late_power B _ eps Hrate Heps)). intros n Hn.
  specialize (Hhorizon n (q0, i0) Hi0). unfold by_counter in Hhorizon. cbn [fst snd] in Hhorizon. lra.
Qed.
End Below.
End ChainValues.
