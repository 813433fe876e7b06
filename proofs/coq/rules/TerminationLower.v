(** * [termination-lower] (Theorem C6 and Corollary C7) *)

Require Export ProbabilityCurves LiminfNegLower Switch.

Section TerminationLower.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** Without guards the value does not rise with the counter, so what holds far out holds everywhere. *)
Definition base_bound (C : curve state) (q : state) (p : Z) : bound :=
  let b := base C q p in
  if strictly (tail_test (tail_of (unscaled C)) p [- b] [(1, (0%Z, q))]) then Above (Finite b) else Lower (Finite b).

Definition verify_termination_lower : reader (curve state) := fun j =>
  lemma_keys ("stride" :: "patches" :: "ranks" :: "limit" :: "switch" :: curve_keys) j;;
  let* C := read_curve S Max false (fun _ => ended_with 1) j in
  let* l := optional j "limit" (some (cited_liminf_neg_lower S)) None in
  check_lower_curve M everywhere C (match l with Some l => nu l | None => fun _ => 0 end);;
  optional j "switch"
    (fun v => match l with Some l => check_switch S C l v | None => malformed "a switch needs a limit" end) tt;;
  Ok C.

Definition termination_lower (j : json) : result (yield state) :=
  let* C := verify_termination_lower j in
  let enclose := enclosure C in
  let guarded := has_guards M in
  Ok (either (here Termination (fun q i => [Lower (Finite (low (enclose (q, i))))]))
             (from_here Termination (fun q _ =>
                if guarded then [] else map (base_bound C q) (range 0 (period (tail_of (unscaled C))))))).

Hypothesis Hvalid : valid M.

Lemma verify_termination_lower_ok j C : verify_termination_lower j = Ok C -> exists limit,
  passes (check_lower_curve M everywhere C limit) /\ forall q i, secured (termination M) (q, i) (limit q).
Proof.
  intros Haccepts.
  skip Haccepts.
  take Haccepts as C' _.
  take Haccepts as l Hl.
  first_check Haccepts as Hcheck.
  skip Haccepts.
  injection Haccepts as ->.
  eexists. split; [exact Hcheck |]. apply optional_ok in Hl as [-> | [v Hl]].
  - intros q i. now apply secured_zero; [apply termination_well_formed |].
  - take Hl as cited Hcited.
    injection Hl as <-. apply (cited_liminf_neg_lower_ok S Hvalid _ _ Hcited).
Qed.

Lemma lower_curve_secured j C x : verify_termination_lower j = Ok C -> (0 <= snd x)%Z ->
  secured (termination M) x (low (enclosure C x)).
Proof.
  intros (limit & Hcheck & Hlimit)%verify_termination_lower_ok Hx.
  destruct (check_lower_curve_passes M _ C Hvalid _ Hcheck Hlimit) as [Hsecured _].
  apply (secured_le _ (proj2 (Hsecured x Hx))), (enclosure_encloses M), (lower_curve_shape _ _ _ _ Hcheck).
Qed.

(** Some high counter of the phase has a number above the base, or within any e of it. *)
Lemma base_bound_holds C q p i : has_guards M = false -> passes (check_shape M C) ->
  (forall x, (0 <= snd x)%Z -> secured (termination M) x (number_at (plain C) x)) ->
  (0 <= p < period (tail_of (unscaled C)))%Z -> is_constant (trend (tail_of (unscaled C)) q p) = true ->
  meets (value_of M Termination q i) (base_bound C q p).
Proof.
  intros Hunguarded Hshape Hsecured Hp Hconstant. destruct (shape_facts M C Hshape) as (Hheight & Htail & _).
  assert (Hfar : forall j, (Z.max 0 i <= j)%Z -> secured (termination M) (q, i) (number_at (plain C) (q, j))).
  { intros j Hj. apply (secured_lower_counter M Hvalid Hunguarded q i j), Hsecured; simpl; lia. }
  unfold base_bound. destruct (strictly _) eqn:Hstrict.
  - destruct (phase_recurs M C Hshape p _ Hp (high_above (Z.max 0 i))) as (j & Hj & Hlevel & Hphase).
    exists (number_at (plain C) (q, j)). split; [| now apply termination_at_least, Hfar].
    rewrite <- Hphase in Hstrict at 1.
    apply (says_strictly (phase_test_says _ Hheight Htail _ _ _ _ Hlevel)) in Hstrict.
    cbn [plain strided number_at]. unfold scaled. cbn [fst snd]. lra.
  - apply termination_at_least; [exact Hvalid |].
    apply (secured_limit _ _ _ 1), (weaken (small_below 1 eq_refl)). intros e [He _].
    destruct (phase_recurs M C Hshape p _ Hp (both (high_above (Z.max 0 i)) (curve_settles M C Hshape q e He)))
      as (j & (Hj & _ & Hclose) & _ & Hphase).
    rewrite Hphase, (evaluate_constant _ _ Hconstant) in Hclose. apply (secured_le _ (Hfar j Hj)). unfold base. lra.
Qed.
End TerminationLower.

Theorem termination_lower_sound : sound_rule (@termination_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as C HC.
  injection Haccepts as <-.
  destruct (verify_termination_lower_ok S Hvalid j C HC) as (limit & Hcheck & Hlimit).
  set (M := model_of S) in *. pose proof (lower_curve_shape _ _ _ _ Hcheck) as Hshape.
  destruct (check_lower_curve_passes M _ C Hvalid _ Hcheck Hlimit) as [Hsecured Hconstant].
  apply either_sound.
  - apply here_sound. intros q i Hi. repeat constructor. apply termination_at_least; [exact Hvalid |].
    now apply (lower_curve_secured S Hvalid j).
  - apply from_here_sound. intros q _ i _. destruct (has_guards M) eqn:Hguards; [constructor |].
    apply Forall_map, Forall_forall. intros p Hp%in_range. apply base_bound_holds; auto. apply Hsecured.
Qed.
