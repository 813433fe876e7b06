(** * [time-finite] (Theorem T7)

    A function W bounds the number of steps. In the states with nu = 1 it is a multiple of
    counter - z + a constant. In the other states it is larger, and falls along (excess, rank). *)

Require Export Thresholds LiminfPos TimeFields.

Section TimeFinite.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition time_finite (j : json) : result (yield state) :=
  let* w := read_thresholds S Min ["limit"; "ranks"] j in
  check_plain_costs S;;
  let* l := field j "limit" (cited_limit S "liminf-pos-lower" "limsup-neg" Min (-1) (verify_liminf_pos_lower S)) in
  check_descent S w Min (nu l);;
  Ok (yield_under w Time (Below Infinity)).

Hypothesis Hvalid : valid M.
Variable l : limit state.
Hypothesis Hl : limit_conditions S Max (rises l) l.
Hypothesis Horiented : oriented Min (-1) l = true.

Definition settled (q : state) : bool := nu l q =? 1.

(** From a state with nu = 1, an allowed move stays among such states, and so is level. *)
Lemma settled_moves q : settled q = true ->
  ensures M Min q (fun m => (forall o, possible (outcomes m) o -> settled (snd o) = true) /\ rises l q m).
Proof.
  intros Hone%eqb_true. destruct (Hl q) as [_ [Hzero | Hmoves]]; [lra |].
  rewrite (proj1 (oriented_true _ _ _ Horiented)) in Hmoves. apply (ensures_weaken Hmoves).
  intros m Hm [Hmean Hlevel].
  pose proof (rules_proper Hvalid q m Hm) as Hproper.
  assert (Hrange : forall r, nu l r <= 1) by apply Hl.
  assert (Hall : forall o, possible (outcomes m) o -> nu l (snd o) == 1).
  { intros o Ho. apply Qle_antisym; [apply Hrange |]. apply Qnot_lt_le.
    intros Hless.
    pose proof (mean_lt _ (fun o => nu l (snd o)) (fun _ => 1) o Hproper (fun o _ => Hrange _) Ho Hless) as Hlt.
    rewrite mean_const in Hlt by exact Hproper. simpl in Hmean. unfold ahead in Hmean. lra. }
  split; [intros o Ho; now apply eqb_true, Hall |].
  apply Hlevel, surely_true. intros o Ho. apply eqb_true. now rewrite Hall.
Qed.

(** On the set, Min can stay inside and lower W by 1 on average. *)
Definition counts_steps (inside : state * Z -> bool) (W : state * Z -> Q) :=
  (forall x, 0 <= W x) /\
  forall q i, (0 < i)%Z -> inside (q, i) = true -> can G Min (q, i) (fun m =>
    (forall o, possible (outcomes m) o -> inside (next G (q, i) o) = true) /\ 1 + E G W (q, i) m <= W (q, i)).

(** Where nu = 1, counter - z has a negative drift. A large multiple of it counts the steps. *)
Lemma settled_steps : exists W, counts_steps (fun x => settled (fst x)) W.
Proof.
  destruct (largest_change M Hvalid) as (K & Hjump & HK).
  destruct (bounded_on_states M Hvalid (potential l)) as (c & _ & Hc).
  assert (Hlarge :
    large (fun A => forall q m, In m (rules M q) -> rises l q m -> 1 < A * drift (direction l) (potential l) q m)).
  { apply (for_rules M Hvalid). intros q m _. apply if_positive, large_product. }
  destruct (some_large _ Hlarge) as (A & HA & Hpace).
  set (g q i := A * (inject_Z (i + K) - potential l q + c)).
  assert (Hg : forall q i, (- K <= i)%Z -> 0 <= g q i).
  { intros q i Hi. pose proof (inject_nonnegative (i + K) ltac:(lia)) as Hsign.
    specialize (Hc q). unfold g. nra. }
  exists (fun x => if (snd x <=? 0)%Z then 0 else g (fst x) (snd x)). split.
  { intros [q i]. simpl. destruct (Z.leb_spec i 0); [easy | apply Hg; lia]. }
  intros q i Hi Hq. apply (ensures_can Hvalid _ _ _ (settled_moves q Hq) Hi).
  intros m Hm [Hstays Hrises].
  split; [exact Hstays |]. cbn [fst snd]. destruct (Z.leb_spec i 0); [lia |].
  pose proof (rules_proper Hvalid q m Hm) as Hproper.
  apply Qle_trans with (1 + mean (outcomes m) (fun o => g q i - A * rise (direction l) (potential l) q o)).
  - apply Qplus_le_r, mean_le; [exact Hproper |]. intros o Ho%(HK q m Hm).
    apply Qle_trans with (g (snd o) (i + fst o)%Z).
    + simpl.
      destruct (Z.leb_spec (Z.max 0 (i + fst o)) 0); [apply Hg; lia | rewrite Z.max_r by lia; lra].
    + unfold g, rise. rewrite (proj2 (oriented_true _ _ _ Horiented)), !inject_Z_plus. lra.
  - rewrite mean_sub, mean_scale, mean_const by exact Hproper.
    specialize (Hpace q m Hm Hrises). unfold drift in Hpace. lra.
Qed.

(** At the low configurations, a steep weight of (excess, rank) counts the steps. It can be made at least B. *)
Lemma low_steps w B : exists W : state * Z -> Q, (forall x, B <= W x) /\
  forall q a i m o, threshold w q = Some a -> (0 < i < a)%Z -> In m (rules M q) ->
    possible (outcomes m) o -> gains_on w q a o = true -> 1 + E G W (q, i) m <= W (q, i).
Proof.
  destruct (descent_order S w Hvalid) as (index & top & Hsign & Hindex).
  destruct (steep_weights M Hvalid) as [weight [Hrange Hfalls Hdoubles]].
  destruct (some_large _ (large_product 1 (weight top) (proj1 (Hrange _)))) as (A & HA & Hunit).
  exists (fun x => B + A - A * weight (index x)).
  split; [intros x; specialize (Hrange (index x)); nra |].
  intros q a i m o Ha Hi Hm Ho Hgains. destruct (Hindex q a i Ha Hi) as [Htop%Hfalls Hlower].
  specialize (Hlower o Hgains). specialize (Hsign (next G (q, i) o)).
  assert (Hdouble : 2 * weight (index (q, i)) <= mean (outcomes m) (fun o => weight (index (next G (q, i) o)))).
  { apply (Hdoubles q m _ o _ (index (next G (q, i) o))); auto using Qle_refl;
      [intros o'; apply Qlt_le_weak, Hrange | lia]. }
  unfold E. rewrite mean_sub, mean_scale, mean_const by now apply (rules_proper Hvalid q). nra.
Qed.

(** The two fit together if B bounds the first wherever a move from a low configuration can lead. *)
Lemma steps_under w : descends_by S w Min (nu l) -> exists W, counts_steps (fun x => settled (fst x) || under w x) W.
Proof.
  intros Hdescent. destruct settled_steps as (late_steps & Hsign & Hsettled).
  destruct (bounded_thresholds S w Hvalid) as (T & _ & HT).
  destruct (largest_change M Hvalid) as (K & _ & HK).
  destruct (bounded (list_prod (states M) (range 0 (T + K))) late_steps) as (B & Hpositive & HB).
  destruct (low_steps w B) as (early_steps & Habove & Hlow).
  exists (fun x => if settled (fst x) then late_steps x else early_steps x). split.
  { intros x. specialize (Habove x). destruct (settled _); [apply Hsign | lra]. }
  intros q i Hi. cbn [fst]. destruct (settled q) eqn:Hq; intros Hunder.
  - apply (can_weaken G (Hsettled q i Hi Hq)). intros m _ [Hstays Hstep].
    split; [intros o Ho; now rewrite Hstays |].
    unfold E in *. erewrite mean_ext; [exact Hstep |]. intros o Ho.
    cbv beta. now rewrite Hstays.
  - specialize (Hdescent q). unfold under in Hunder. simpl in Hunder.
    destruct (threshold w q) as [a |] eqn:Ha; [| apply eqb_true in Hdescent; unfold settled in Hq; congruence].
    apply (can_weaken G (Hdescent i ltac:(lia))).
    intros m Hm%(move_is_rule _ _ _ _ _ Hi) [Hclosed (o & Ho & Hgains)].
    split; [intros o' Ho'; rewrite Hclosed by exact Ho'; apply orb_true_r |].
    eapply Qle_trans; [| apply (Hlow q a i m o); auto; lia].
    apply Qplus_le_r, mean_le; [now apply (rules_proper Hvalid q) |]. intros o' Ho'%(HK q m Hm).
    destruct (settled (fst _)); [| lra].
    eapply Qle_trans; [apply HB | apply Habove]. apply HT in Ha.
    apply in_prod; [apply Hvalid | apply in_range; simpl; lia].
Qed.
End TimeFinite.

Theorem time_finite_sound : sound_rule (@time_finite).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w _.
  first_check Haccepts as Hplain.
  take Haccepts as l Hl.
  first_check Haccepts as Hdescent.
  injection Haccepts as <-.
  apply field_ok in Hl as [v (Horiented & lemma & Hl%(verify_liminf_pos_lower_ok S Hvalid))%cited_limit_ok].
  apply demand_passes in Hplain. apply (check_descent_passes S w Hvalid) in Hdescent.
  destruct (steps_under S Hvalid l Hl Horiented w Hdescent) as (W & HW & Hsteps).
  apply yield_under_sound. intros q i _ Hunder.
  apply (few_steps_finite_time _ Hvalid (fun x => settled l (fst x) || under w x) W (q, i) Hplain HW Hsteps).
  rewrite Hunder. apply orb_true_r.
Qed.
