(** * [cost-lower] (Theorem H11)

    Both curves are tame, and so are crude bounds on the cost. [Totals] draws the conclusion: the run
    does not come to where the growth is positive, and the cost is at least L. *)

Require Export CostUpper CrudeBounds Spending.

Section CostLower.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation X := (state * Z)%type.

Definition finite_allowed (F : frame state) (C : cost_curve state) (y : X) (m : move state) : bool :=
  is_allowed M F y m && finite_move M F C y m.

Definition check_cost_lower (F : frame state) (C : cost_curve state) (L growth : quantity F) : check :=
  each_place M F (fun y =>
    require "infinite" (finite_at M F C y || strictly (sign_at M F y (Here growth)));;
    each_allowed_at M F y (fun m =>
      (if finite_move M F C y m then require "step" (weakly (sign_at M F y (Sum (Polynomial (cost m)) (Change L m))))
       else pass);;
      require "growth" (weakly (sign_at M F y (Change growth m))))).

Definition cost_lower_keys := ["values"; "ranks"; "growth"].

(** The frame and the bound of a lemma that passes. *)
Definition read_cost_lower (j : json) : result (frame state * cost_curve state) :=
  let* F := read_frame S Max false cost_lower_keys j in
  check_costs S;;
  required j "values";;
  let* C := read_cost_curve S F j "values" ["base"; "powers"; "table"] as_time in
  let* ranks := read_cost_curve S F j "ranks" plain_keys as_finite in
  let* grown := read_cost_curve S F j "growth" ["base"; "powers"; "table"] as_finite in
  let L := of_curve M F C in
  let rank := of_curve M F ranks in
  let growth := of_curve M F grown in
  check_bounded M F rank;;
  check_cost_lower F C L growth;;
  check_tame M F L rank (finite_allowed F C);;
  check_tame M F growth rank (is_allowed M F);;
  Ok (F, C).

Definition cost_lower (j : json) : result (yield state) :=
  let* lemma := read_cost_lower j in
  let L := of_curve M (fst lemma) (snd lemma) in
  Ok (here Time (fun q i => [Lower (curve_bound M (fst lemma) (snd lemma) L (q, i))])).

Hypothesis Hvalid : valid M.
Variables (F : frame state) (C ranks grown : cost_curve state).
Notation G := (framed_game M F).
Notation L := (of_curve M F C).
Notation rank := (of_curve M F ranks).
Notation growth := (of_curve M F grown).
Notation finite := (finite_at M F C).
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hside : frame_side F = Max.
Hypothesis Hcosts : no_refunds G.
Hypothesis Hranks : passes (check_bounded M F rank).
Hypothesis Hchecked : passes (check_cost_lower F C L growth).
Hypothesis Hbound_is_tame : passes (check_tame M F L rank (finite_allowed F C)).
Hypothesis Hgrowth_is_tame : passes (check_tame M F growth rank (is_allowed M F)).

Let allowed x m := is_allowed M F x m = true.

Lemma allowed_is_picked x m : live G x = true -> In m (moves G x) -> allowed x m -> picked M F (is_allowed M F) x m.
Proof.
  intros Hlive Hmove Hallowed. apply (picked_by M F Hvalid Hframe _ x m Hlive Hmove).
  intros y Hplace Hcovers _. now rewrite (same_allowed M F Hvalid Hframe y x).
Qed.

Lemma finite_is_picked x m : live G x = true -> In m (moves G x) -> finite_step G allowed finite x m ->
  picked M F (finite_allowed F C) x m.
Proof.
  intros Hlive Hmove [Hallowed Hfinite%(finite_move_true M F C x m)].
  destruct (allowed_is_picked x m Hlive Hmove Hallowed) as [y Hplace Hcovers Hmove' Hyes].
  apply (picked_at M F _ x m y Hplace Hcovers Hmove'). unfold finite_allowed. rewrite Hyes.
  now apply (same_finite_move M F Hvalid Hframe C y x).
Qed.

Lemma growth_rises x m : picked M F (is_allowed M F) x m -> amount growth x <= E G (amount growth) x m.
Proof.
  intros [y Hplace Hcovers Hmove Hallowed]. pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. skip Hhere.
  destruct (then_ok _ _ _ (each_allowed_at_passes Hhere Hmove Hallowed)) as [_ Hgrowth].
  pose proof (holds_at Hgrowth Hcovers) as Hslack. rewrite meaning_change in Hslack. lra.
Qed.

Lemma bound_step x m : picked M F (finite_allowed F C) x m -> amount L x <= price G x m + E G (amount L) x m.
Proof.
  intros [y Hplace Hcovers Hmove [Hallowed Hfinite]%andb_prop].
  pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. skip Hhere.
  destruct (then_ok _ _ _ (each_allowed_at_passes Hhere Hmove Hallowed)) as [Hstep _]. rewrite Hfinite in Hstep.
  pose proof (holds_at Hstep Hcovers) as Hslack. unfold E, price. cbn [Change meaning counter counter_game] in *. lra.
Qed.

Lemma infinite_has_growth x : finite x = false -> 0 < amount growth x.
Proof.
  intros Hinfinite. destruct (covered M F Hvalid Hframe x (infinite_is_live M F C x Hinfinite)) as (y & Hplace & Hcovers).
  pose proof (each_place_passes Hvalid Hchecked Hplace) as Hhere. first_check Hhere as Hstrict.
  rewrite <- (same_finite M F C y x Hcovers), Hinfinite in Hstrict.
  apply (says_strictly (sign_at_says _ Hcovers) Hstrict).
Qed.

Let Hrank_range := check_bounded_passes M F Hvalid ranks Hranks.

Lemma growth_is_crude : crude G allowed (amount growth).
Proof.
  apply (tame_is_crude M F growth rank _ allowed Hvalid Hframe Hcosts Hrank_range (zero_when_ended M F grown)
           allowed_is_picked); [| exact Hgrowth_is_tame].
  intros x m Hpicked. destruct (picked_is_move M F Hvalid Hframe _ x m Hpicked) as [Hlive Hmove].
  specialize (Hcosts x m Hlive Hmove). apply growth_rises in Hpicked. lra.
Qed.

Lemma bound_is_crude : crude G (finite_step G allowed finite) (amount L).
Proof.
  apply (tame_is_crude M F L rank _ _ Hvalid Hframe Hcosts Hrank_range (zero_when_ended M F C)
           finite_is_picked bound_step Hbound_is_tame).
Qed.

Theorem cost_is_guaranteed : guaranteed M F (total_cost G Hcosts) C.
Proof.
  intros P obeying Hclosed Hobeys h0 x0 v Hstart [_ Hbelow] Hnot. rewrite Hside in Hbelow. apply Hnot. intros Hends.
  exfalso.
  enough (Htotal : finite x0 = true /\ paid (spending G) h0 + amount L x0 <= paid (spending G) h0 + v).
  { destruct Htotal as [Hless%Hbelow Hle]. cbn [sense] in Hless. lra. }
  apply (total_at_least G P h0 x0 _ Hends) with (allowed := allowed) (growth := amount growth) (obeying := obeying).
  - intros n. apply Qnot_lt_le. intros Hmore. apply Hnot. intros _. exists n. intros k Hk.
    apply (Qle_trans _ _ _ (Qlt_le_weak _ _ Hmore) (spent_rises G Hcosts P n k h0 x0 Hk)).
  - now split.
  - intros x Hended. now rewrite !(zero_when_ended M F _ x Hended).
  - exact infinite_has_growth.
  - intros x m Hlive Hmove Hallowed. now apply growth_rises, allowed_is_picked.
  - exact growth_is_crude.
  - intros x m Hlive Hmove Hfinite. now apply bound_step, finite_is_picked.
  - exact bound_is_crude.
Qed.
End CostLower.

Lemma read_cost_lower_ok {state} (S : setting state) j F C : valid (model_of S) -> read_cost_lower S j = Ok (F, C) ->
  passes (check_frame (model_of S) F) /\ frame_side F = Max /\ frame_stops F = everywhere
  /\ exists Hcosts, guaranteed (model_of S) F (total_cost _ Hcosts) C.
Proof.
  intros Hvalid Hread. take Hread as F' (Hframe & Hside & Hstops)%read_frame_ok. first_check Hread as Hcosts.
  skip Hread. take Hread as C' _. take Hread as ranks _. take Hread as grown _.
  first_check Hread as Hranks. first_check Hread as Hchecked.
  first_check Hread as Hbound_is_tame. first_check Hread as Hgrowth_is_tame. apply returned in Hread. inversion Hread.
  subst F' C'.
  apply within_ok, require_passes, (ruin_game_no_refunds _ Hvalid) in Hcosts. rewrite <- Hstops in Hcosts.
  repeat (split; [assumption |]). exists Hcosts.
  exact (cost_is_guaranteed S Hvalid F C ranks grown Hframe Hside Hcosts Hranks Hchecked Hbound_is_tame Hgrowth_is_tame).
Qed.

Theorem cost_lower_sound : sound_rule (@cost_lower).
Proof.
  intros state S j y Hvalid Hread.
  take Hread as [F C] (Hframe & Hside & Hstops & Hcosts & Hguaranteed)%(read_cost_lower_ok S j _ _ Hvalid).
  apply returned in Hread as <-. apply here_sound. intros q i Hi. repeat constructor. cbn [value_of fst snd].
  rewrite <- Hstops.
  change Lower with (side_bound Max). rewrite <- Hside.
  apply (curve_is_bound _ F Hvalid _ _ (q, i) _ Hframe Hguaranteed Hi). intros v. now apply spent_time.
Qed.
