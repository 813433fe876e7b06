(** * [liminf-neg-lower], as a bound on termination at every counter (Theorem L3)

    Apply the progress rule to nu - e * Phi, where Phi = counter + z + A * (1 - nu^2) + a constant, and
    let e tend to 0. A move that is not level raises nu^2, so it gains if A is large. For a level move,
    [drift] and [progress] are what the rule asks. Far out the function is negative. *)

Require Export LimitFields Termination.

Section LiminfNegLower.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition falls (l : limit state) (q : state) (o : outcome state) : bool :=
  let s := rise (direction l) (potential l) q o in
  (s <? 0) || (s =? 0) && (limit_rank l (snd o) <? limit_rank l q)%Z.

Definition verify_liminf_neg_lower : reader (limit state) := fun j =>
  let* l := read_limit S Max falling_objectives ["ranks"] j in
  check_limit S Max (fun q m =>
    require "drift" (quick_drift l q m <=? 0);;
    require "progress" (possibly (outcomes m) (falls l q))) l;;
  Ok l.

Definition liminf_neg_lower (j : json) : result (yield state) :=
  let* l := verify_liminf_neg_lower j in
  Ok (from_here Termination (fun q _ => provided (oriented Max 1 l) [Lower (Finite (nu l q))])).

Definition cited_liminf_neg_lower := cited_limit S "liminf-neg-lower" "liminf-neg" Max 1 verify_liminf_neg_lower.

Hypothesis Hvalid : valid M.

Definition sinks (l : limit state) q m :=
  drift (direction l) (potential l) q m <= 0 /\ possibly (outcomes m) (falls l q) = true.

Lemma verify_liminf_neg_lower_ok j l : verify_liminf_neg_lower j = Ok l -> limit_conditions S Max (sinks l) l.
Proof.
  intros Haccepts.
  take Haccepts as l' _.
  first_check Haccepts as Hcheck.
  injection Haccepts as ->. revert Hcheck.
  apply check_limit_passes; [exact Hvalid |].
  intros q m Haccepts.
  first_check Haccepts as Hdrift.
  tested Haccepts. split; [| exact Haccepts].
  apply leb_true in Hdrift. unfold quick_drift in Hdrift.
  now rewrite quick_mean_correct in Hdrift.
Qed.

Section Sinking.
Variables (l : limit state) (K : Z) (c A : Q).
Notation v := (nu l).
Notation z := (potential l).
Hypotheses (Hl : limit_conditions S Max (sinks l) l) (Hdirection : direction l == 1).

(** K bounds the changes and c the potential. On a move that is not level, A * nu^2 gains more than the drift. *)
Hypothesis HK : forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> (Z.abs (fst o) <= K)%Z.
Hypotheses (Hjump : (1 <= K)%Z) (Hc : forall q, - c <= z q <= c) (HA : 1 <= A).
Hypothesis Hpays : forall q m, In m (rules M q) -> 0 <= v q -> v q <= ahead v m -> is_level v q m = false ->
  drift (direction l) z q m < A * spread v q m.

Let Phi q i := inject_Z i + inject_Z K + z q + c + A * (1 - v q * v q).
Let g e q i := v q - e * Phi q i.
Let f e (x : state * Z) := if (snd x <=? 0)%Z then 1 else g e (fst x) (snd x).

Lemma f_live e q i : (0 < i)%Z -> f e (q, i) = g e q i.
Proof.
  intros Hi. unfold f. simpl. now destruct (Z.leb_spec i 0); [lia |].
Qed.

Lemma g_below e q i : 0 < e -> g e q i <= v q - e * inject_Z (i + K).
Proof.
  intros He. unfold g, Phi. rewrite inject_Z_plus.
  destruct (Hl q) as [Hrange _]. specialize (Hc q).
  assert (Hsquare : 0 <= A * (1 - v q * v q)) by (apply Qmult_le_0_compat; nra). nra.
Qed.

Lemma g_outcome e q i o : g e (snd o) (i + fst o)%Z
  == (g e q i - v q - e * A * (v q * v q)) + v (snd o) - e * rise (direction l) z q o + e * A * (v (snd o) * v (snd o)).
Proof. unfold g, Phi, rise. rewrite inject_Z_plus, Hdirection. ring. Qed.

(** What a move gains. An outcome that ends the run pays 1, which is at least g. *)
Lemma f_gain e q i m : 0 < e -> (0 < i)%Z -> In m (rules M q) ->
  g e q i + (ahead v m - v q) + e * (A * spread v q m - drift (direction l) z q m)
  <= after (termination M) (f e) (q, i) m.
Proof.
  intros He Hi Hm. pose proof (rules_proper Hvalid q m Hm) as Hproper.
  rewrite after_chances. apply Qle_trans with (mean (outcomes m) (fun o => g e (snd o) (i + fst o)%Z)).
  - rewrite (mean_ext _ _ _ (fun o _ => g_outcome e q i o)).
    rewrite mean_add, mean_sub, mean_add, !mean_scale, mean_const by exact Hproper.
    unfold spread, ahead, drift. change (fun a => rise ?d z q a) with (rise d z q). lra.
  - apply mean_le; [exact Hproper |]. intros o Ho%(HK q m Hm). unfold f. simpl.
    destruct (Z.leb_spec (Z.max 0 (i + fst o)) 0) as [Hended | Hlive]; [| rewrite Z.max_r by lia; apply Qle_refl].
    apply (Qle_trans _ _ _ (g_below e _ _ He)). destruct (Hl (snd o)) as [Hrange _].
    pose proof (inject_nonnegative (i + fst o + K) ltac:(lia)) as Hsign. nra.
Qed.

Lemma f_progresses e q i m : 0 < e -> (0 < i)%Z -> In m (rules M q) ->
  v q <= ahead v m -> (is_level v q m = true -> sinks l q m) ->
  progresses (termination M) (f e) (fun x => limit_rank l (fst x)) (q, i) m.
Proof.
  intros He Hi Hm Hmean Hlevel. pose proof (f_gain e q i m He Hi Hm) as Hafter.
  destruct (is_level v q m) eqn:Hcase.
  - (* By [drift] the move keeps f. The outcome of [progress] ends the run, raises f, or lowers the rank. *)
    destruct (Hlevel eq_refl) as [Hdrift (o & Ho & Hfalls)%possibly_true].
    rewrite (spread_level v q m (rules_proper Hvalid q m Hm) Hcase) in Hafter.
    apply moves_on with o; [rewrite f_live by exact Hi; nra | exact Ho |].
    cbn [arena chances next counter_game fst snd].
    destruct (Z_le_dec (i + fst o) 0) as [Hended | Hlive].
    { left. apply secured_at_zero; [lia |]. unfold f.
      now rewrite Z.max_l by lia. }
    right. rewrite Z.max_r, !f_live by lia.
    apply orb_prop in Hfalls as [Hstep%ltb_true | Hrank]; [left | right; lia].
    rewrite (g_outcome e q), (level_outcome Hcase Ho). nra.
  - apply gains. rewrite f_live by exact Hi.
    specialize (Hpays q m Hm (proj1 (proj1 (Hl q))) Hmean Hcase). nra.
Qed.

Lemma f_secured e : limit_side l = Max -> 0 < e -> forall x, secured (termination M) x (f e x).
Proof.
  intros Hside He. pose proof (termination_well_formed M Hvalid) as Hwf.
  assert (Hnegative : forall q i, (0 < i)%Z -> v q <= e * inject_Z i -> secured (termination M) (q, i) (f e (q, i))).
  { intros q i Hi Hsmall. apply (secured_zero _ Hwf). rewrite f_live by exact Hi.
    apply (Qle_trans _ _ _ (g_below e q i He)). pose proof (inject_le i (i + K) ltac:(lia)) as Hhigher. nra. }
  apply (progress_on_counters M Hvalid _ (f e) (fun x => limit_rank l (fst x)) Hwf); [apply live_nonnegative | | |].
  - (* Far out, f is negative. *)
    intros eps Heps. apply (weaken (both (high_above 1) (high_large _ (large_product 1 e He)))).
    intros i [Hi Hlarge] q. destruct (Hl q) as [Hrange _].
    eapply secured_le; [apply Hnegative; [lia | lra] | lra].
  - intros [q i]. cbn [arena chances]. rewrite live_everywhere. unfold f.
    simpl.
    destruct (Z.leb_spec i 0); [easy | lia].
  - intros [q i] Hi%live_is_positive. destruct (Hl q) as [_ [Hzero | Hensures]].
    + left. apply (Hnegative q i Hi). pose proof (inject_nonnegative i ltac:(lia)) as Hsign. nra.
    + right. rewrite Hside in Hensures. apply (ensures_can Hvalid _ _ _ Hensures Hi).
      intros m Hm [Hmean Hlevel]. now apply f_progresses.
Qed.

Lemma nu_secured q i : limit_side l = Max -> secured (termination M) (q, i) (v q).
Proof.
  intros Hside.
  destruct (Z_le_dec i 0) as [Hended | Hi]; [apply secured_at_zero; [exact Hended | apply Hl] |].
  apply (secured_nearly _ _ _ (Phi q i)). intros e [He _].
  fold (g e q i). rewrite <- f_live by lia. now apply f_secured.
Qed.
End Sinking.

Theorem limit_secured l : limit_conditions S Max (sinks l) l -> oriented Max 1 l = true ->
  forall q i, secured (termination M) (q, i) (nu l q).
Proof.
  intros Hl [Hside Hdirection]%oriented_true q i.
  destruct (largest_change M Hvalid) as (K & Hjump & HK).
  destruct (bounded_on_states M Hvalid (potential l)) as (c & _ & Hc).
  destruct (spread_pays M Hvalid (nu l) (drift (direction l) (potential l))) as (A & HA & Hpays).
  now apply (nu_secured l K c A).
Qed.

Lemma cited_liminf_neg_lower_ok j l : cited_liminf_neg_lower j = Ok l ->
  forall q i, secured (termination M) (q, i) (nu l q).
Proof. intros (Horiented & lemma & Hl%verify_liminf_neg_lower_ok)%cited_limit_ok. now apply limit_secured. Qed.
End LiminfNegLower.

Theorem liminf_neg_lower_sound : sound_rule (@liminf_neg_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as l Hl.
  injection Haccepts as <-.
  apply from_here_sound. intros q _ i _. apply provided_one.
  intros Horiented.
  apply termination_at_least, limit_secured; eauto using verify_liminf_neg_lower_ok.
Qed.
