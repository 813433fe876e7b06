(** * [value-one] (Theorem T1)

    The progress rule, for the function that is 1 under the thresholds and 0 over them. *)

Require Export Thresholds LiminfNegLower.

Definition value_one {state} (S : setting state) (j : json) : result (yield state) :=
  let* w := read_thresholds S Max ["limit"; "ranks"] j in
  let* l := field j "limit" (cited_liminf_neg_lower S) in
  check_descent S w Max (nu l);;
  Ok (yield_under w Termination (Lower (Finite 1))).

Lemma secured_under_thresholds {state} (S : setting state) w v : let M := model_of S in valid M ->
  descends_by S w Max v -> (forall q i, secured (termination M) (q, i) (v q)) ->
  forall x, secured (termination M) x (if under w x then 1 else 0).
Proof.
  intros M Hvalid Hdescent Hlimit. pose proof (termination_well_formed M Hvalid) as Hwf.
  set (f x := if under w x then 1 else 0).
  assert (Hf : forall x, f x <= 1) by (intros x; unfold f; now destruct (under w x)).
  (* f is known over the thresholds, where it is 0, and where there is none, by the cited lemma. *)
  assert (Hknown : forall q i, (forall a, threshold w q = Some a -> (0 < i /\ a <= i)%Z) ->
    secured (termination M) (q, i) (f (q, i))).
  { intros q i Hover. specialize (Hdescent q). destruct (threshold w q) as [a |] eqn:Ha.
    - specialize (Hover a eq_refl). apply (secured_zero _ Hwf). unfold f, under. simpl.
      rewrite Ha.
      now replace (_ || _) with false by lia.
    - apply (secured_le _ (Hlimit q i)). rewrite Hdescent. apply Hf. }
  destruct (descent_order S w Hvalid) as (index & top & _ & Hindex).
  apply (progress_on_counters M Hvalid _ f index Hwf); [apply live_nonnegative | | intros x _; apply Hf |].
  - intros eps Heps. destruct (bounded_thresholds S w Hvalid) as (T & Hpositive & HT).
    exists T. intros i Hi q.
    eapply secured_le; [apply Hknown; intros a Ha%HT; lia | lra].
  - intros [q i] Hi%live_is_positive. specialize (Hdescent q).
    destruct (threshold w q) as [a |] eqn:Ha; [| left; apply Hknown; now rewrite Ha].
    destruct (Z_lt_dec i a) as [Hlow | Hover]; [right | left; apply Hknown; rewrite Ha; intros b [= <-]; lia].
    (* At a low configuration [closed] keeps f, and [gain] lowers the index. *)
    apply (can_weaken _ (Hdescent i ltac:(lia))).
    intros m Hm%(move_is_rule _ _ _ _ _ Hi) [Hclosed (o & Ho & Hgains)].
    apply moves_on with o; [| exact Ho | right; right; apply (Hindex q a); auto].
    rewrite after_chances. apply mean_at_least; [now apply (rules_proper Hvalid q) |].
    intros o' Ho'. unfold f at 2. rewrite Hclosed by exact Ho'. apply Hf.
Qed.

Theorem value_one_sound : sound_rule (@value_one).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w _.
  take Haccepts as l Hl.
  first_check Haccepts as Hdescent.
  injection Haccepts as <-.
  apply field_ok in Hl as [v Hl]. pose proof (cited_liminf_neg_lower_ok S Hvalid _ _ Hl) as Hlimit.
  apply (check_descent_passes S w Hvalid) in Hdescent.
  apply yield_under_sound. intros q i _ Hunder.
  apply termination_at_least; [exact Hvalid |].
  pose proof (secured_under_thresholds S w _ Hvalid Hdescent Hlimit (q, i)) as Hsecured.
  now rewrite Hunder in Hsecured.
Qed.
