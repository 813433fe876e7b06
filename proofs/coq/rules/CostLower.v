(** * [cost-lower] (Theorem H11) *)

Require Export CostUpper CrudeBounds.

Section CostLower.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition finite_allowed (F : frame state) (C : cost_curve state) (y : state * Z) (m : move state) : bool :=
  is_allowed M F y m && finite_at M F C y
    && surely (outcomes m) (fun o => finite_at M F C (next (framed_game M F) y o)).

Definition check_cost_lower (F : frame state) (C : cost_curve state) (L growth : quantity F) : check :=
  each_place M F (fun y =>
  require "infinite" (finite_at M F C y || strictly (sign_at M F y (Here growth)));;
  each_allowed_at M F y (fun m =>
    (if finite_allowed F C y m then require "step" (weakly (sign_at M F y (Sum (Polynomial (cost m)) (Change L m))))
      else pass);;
    require "growth" (weakly (sign_at M F y (Change growth m))))).

Definition cost_lower (j : json) : result (yield state) :=
  let* F := read_frame S Max false ["values"; "ranks"; "growth"] j in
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
  Ok (here Time (fun q i => [Lower (curve_bound M F C L (q, i))])).
End CostLower.

Theorem cost_lower_sound : sound_rule (@cost_lower).
Proof.
  intros state S j y Hvalid H. take H as F (Hframe & Hside & Hstops)%read_frame_ok. first_check H as Hcosts. skip H.
  take H as C _. take H as ranks _. take H as grown _. first_check H as Hranks. first_check H as Hchecked.
  first_check H as Htame. first_check H as Hgrowth_tame.
  apply returned in H as <-. apply within_ok, require_passes, (ruin_game_no_refunds _ Hvalid) in Hcosts.
  apply (check_bounded_passes _ F Hvalid) in Hranks.
  apply here_sound. intros q i Hi. repeat constructor. cbn [value_of]. rewrite <- Hstops in *.
  set (M := model_of S) in *. set (G := framed_game M F) in *.
  set (L := amount (of_curve M F C)). set (growth := amount (of_curve M F grown)).
  set (allowed x m := is_allowed M F x m = true).
  assert (Htests : forall y m x, In y (places M F) -> In m (moves G y) -> is_allowed M F y m = true -> covers F y x ->
            (finite_allowed S F C y m = true -> L x <= price G x m + E G L x m) /\ growth x <= E G growth x m).
  { intros y m x Hy Hm Hallowed Hx. pose proof (each_place_passes Hvalid Hchecked Hy) as H. skip H.
    apply (fun H => each_allowed_at_passes H Hm Hallowed), then_ok in H as [Hstep Hgrowth].
    unfold L, growth, E, price, G. split.
    - intros Hyes. rewrite Hyes in Hstep. pose proof (holds_at Hstep Hx) as Hslack.
      cbn [Change meaning counter counter_game] in *. fold M in Hslack. lra.
    - pose proof (holds_at Hgrowth Hx) as Hslack. cbn [Change meaning] in Hslack. fold M in Hslack. lra. }
  assert (Hfinite : forall y m x, In y (places M F) -> In m (moves G y) -> covers F y x ->
    finite_step G allowed (finite_at M F C) x m -> finite_allowed S F C y m = true).
  { intros y m x Hy Hm Hx (Hallowed & Hhere & Hthere). unfold finite_allowed, finite_at in *. fold M.
    rewrite <- (proj2 (proj2 (same_moves M F Hvalid Hframe y x Hy Hx))), Hallowed, <- (same_entry M F C y x Hx), Hhere.
    apply surely_true.
    intros o Ho. rewrite <- (same_entry_after M F Hvalid Hframe C y x m o); auto. }
  assert (Hbound : forall v, finite_at M F C (q, i) = false \/ v <= L (q, i) -> time_at_least G (q, i) v).
  { intros v Hv eps Heps. pose proof (named_moves_legal M F Hvalid) as Hmax. exists (named_moves M F).
    split; [exact Hmax |]. intros smin Hmin Hends Hnever.
    destruct (total_at_least G (counter_game_playable M Hvalid _) _ _ Hmax Hmin _ (v - eps) Hends)
      with (allowed := allowed) (finite := finite_at M F C) (L := L) (growth := growth)
      as [Hyes Hle]; [.. | destruct Hv; [congruence | lra]].
    - intros n. apply Qnot_lt_le. eauto.
    - intros h x m Hlive Hm. apply (named_moves_played M F Hvalid Hframe smin h x m Hmin Hlive). now rewrite Hside.
    - intros x Hx. unfold L, growth. now rewrite !(fun C => proj2 (curve_ended M F C x Hx)).
    - intros x Hinfinite. unfold finite_at in Hinfinite.
      destruct (live G x) eqn:Hlive; [| now rewrite (proj1 (curve_ended M F C x Hlive)) in Hinfinite].
      destruct (covered M F Hvalid Hframe x Hlive) as (y & Hy & Hx). pose proof (each_place_passes Hvalid Hchecked Hy) as H.
      first_check H as Hstrict.
      unfold finite_at in Hstrict. fold M in Hstrict. rewrite <- (same_entry M F C y x Hx), Hinfinite in Hstrict.
      apply (says_strictly (sign_at_says _ Hx) Hstrict).
    - intros x m Hlive Hm Hallowed. destruct (place_of M F Hvalid Hframe x m Hlive Hm) as (y & Hy & Hx & Hmy & Hsame).
      apply (Htests y); auto. now rewrite Hsame.
    - apply (check_tame_passes M F _ _ Hvalid Hframe Hcosts (fun x Hx =>
        proj2 (curve_ended M F grown x Hx)) Hranks _ _ Hgrowth_tame).
      + intros y m x Hy _ Hx Hallowed. now rewrite <- (proj2 (proj2 (same_moves M F Hvalid Hframe y x Hy Hx))).
      + intros y m x Hy Hm Hallowed Hx. destruct (Htests y m x Hy Hm Hallowed Hx) as [_ Hrises].
        destruct (same_moves M F Hvalid Hframe y x Hy Hx) as (Hlive & Hmoves & _).
        rewrite <- Hmoves in Hm. specialize (Hcosts x m Hlive Hm). fold G growth. lra.
    - intros x m Hlive Hm Hstep. destruct (place_of M F Hvalid Hframe x m Hlive Hm) as (y & Hy & Hx & Hmy & Hsame).
      apply (Htests y); eauto. rewrite Hsame. apply Hstep.
    - apply (check_tame_passes M F _ _ Hvalid Hframe Hcosts (fun x Hx =>
        proj2 (curve_ended M F C x Hx)) Hranks _ _ Htame Hfinite).
      intros y m x Hy Hm Hyes Hx. apply (Htests y); auto. now apply andb_prop in Hyes as [[? _]%andb_prop _]. }
  pose proof (first_prefers F (of_curve M F C) (q, i) Hi) as Hend. unfold curve_bound, finite_at in *.
  rewrite Hside in *.
  destruct (entry_at M F C (q, i)); [apply Hbound; auto | intros v; apply Hbound; auto | exact I].
Qed.
