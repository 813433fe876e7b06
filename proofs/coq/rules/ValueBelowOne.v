(** * [value-below-one] (Theorem T4)

    The cited lemma gives an invariant U that is at most 1 - beta from some height on. Below that
    height, 1 - beta * luck does not rise. So their minimum is an invariant. *)

Require Export Thresholds LiminfNegUpper.

Definition value_below_one {state} (S : setting state) (j : json) : result (yield state) :=
  let* w := read_thresholds S Min ["limit"; "ranks"] j in
  let* l := field j "limit" (cited_liminf_neg_upper S) in
  check_climb S w Min (nu l);;
  Ok (yield_over w Termination (Below (Finite 1))).

Lemma below_one_over_thresholds {state} (S : setting state) w l : let M := model_of S in valid M ->
  limit_conditions S Min (floats l) l -> oriented Min 1 l = true -> passes (check_climb S w Min (nu l)) ->
  exists U, invariant (ruin_game M) everywhere Min U /\ forall x, under w x = false -> U x < 1.
Proof.
  intros M Hvalid Hl Horiented Hclimb. set (G := ruin_game M).
  assert (Hsmall : small (fun beta => forall q, 0 < 1 - nu l q -> beta * 2 <= 1 - nu l q)).
  { apply (for_states M Hvalid). intros q. apply if_positive, small_product. }
  destruct (some_fraction _ Hsmall) as (beta & Hbeta & Hmargin).
  destruct (limit_invariant S Hvalid l beta Hl Horiented (proj1 Hbeta)) as (U & HU & height & Hfar).
  destruct (climbing S w Hvalid Min _ height Hclimb) as (luck & Hluck & Hkeeps).
  set (C x := 1 - beta * luck x). exists (fun x => Qmin (U x) (C x)). split.
  2: { intros x Hover. specialize (Hluck x). rewrite Hover in Hluck.
       eapply Qle_lt_trans; [apply Q.le_min_r | unfold C; nra]. }
  apply (invariant_min G _ (counter_game_playable M Hvalid everywhere) Min U C HU). intros [q i] Hless.
  specialize (Hluck (q, i)). unfold held_at, C in *.
  destruct (under w (q, i)) eqn:Hover; [split; [| left]; nra |]. split; [nra | right].
  destruct (over_threshold w q i Hover) as (a & Ha & Hi & _). unfold G.
  rewrite live_above_zero by exact Hi.
  (* From the height on, U is the less of the two. *)
  assert (Hlow : (i < height)%Z).
  { apply Z.nle_gt. intros Hhigh.
    pose proof (climb_limit S w Hvalid _ _ q a Hclimb Ha) as Hlimit.
    specialize (Hfar i Hhigh q). specialize (Hmargin q ltac:(lra)). nra. }
  apply (can_weaken _ (Hkeeps q i Hover Hlow)). intros m Hm%(move_is_rule _ _ _ _ _ Hi) Hmean.
  unfold E in *. rewrite mean_sub, mean_scale, mean_const by now apply (rules_proper Hvalid q).
  fold M in Hmean. nra.
Qed.

Theorem value_below_one_sound : sound_rule (@value_below_one).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w _.
  take Haccepts as l Hl.
  first_check Haccepts as Hclimb.
  injection Haccepts as <-.
  apply field_ok in Hl as [v (Horiented & lemma & Hl%(verify_liminf_neg_upper_ok S Hvalid))%cited_limit_ok].
  destruct (below_one_over_thresholds S w l Hvalid Hl Horiented Hclimb) as (U & HU & Hless).
  apply yield_over_sound. intros q i Hover%Hless. exists (U (q, i)).
  split; [exact Hover |].
  apply (termination_at_most _ Hvalid U _ _ _ HU), Qle_refl.
Qed.
