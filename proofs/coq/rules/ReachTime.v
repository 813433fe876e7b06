(** * [reach-time-upper] and [reach-time-lower] (Theorems W6 and W7) *)

Require Export Reach TimeFields PaidSteps.

Section ReachTime.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition flat_time (w : flat state) (q : state) : number :=
  if endless_at (flat_marking w 0) q then Infinity else Finite (number_at (flat_marking w 0) q).

(** A final state has a rank below all others. *)
Definition arrival_rank (w : flat state) (q : state) : Z := if stops w q then (-1)%Z else flat_rank w q.

Definition reach_time_upper (j : json) : result (yield state) :=
  let* w := read_flat S Min as_time ["ranks"] j in
  check_plain_costs S;;
  flat_sites S w 0 Min (check_paid_above (fun s m =>
    require "progress" (paid_or_ranked (arrival_rank w) (snd (stay s)) m)));;
  Ok (here (ReachTime (flat_final w)) (fun q _ => [Upper (flat_time w q)])).

Definition cited_missed : reader (flat state) := fun j =>
  let* lemma := cited S "reach-upper" j in
  let* missed := verify_reach_upper S lemma in
  demand (same_player (flat_side missed) Max) "the cited lemma is not swapped";; Ok missed.

(** A bound on the probability that a final state is reached, if Max tries to miss them. *)
Definition arrival (w : flat state) (missed : option (flat state)) : state -> Q :=
  match missed with
  | Some m => if same_list String.eqb (flat_final m) (flat_final w) then chance m else fun _ => 1
  | None => fun _ => 1
  end.

Definition reach_time_lower (j : json) : result (yield state) :=
  let* w := read_flat S Max as_time ["missed"] j in
  check_plain_costs S;;
  let* missed := optional j "missed" (some cited_missed) None in
  let U := arrival w missed in
  each_state M (fun q => require "infinite" (negb (endless_at (flat_marking w 0) q) || (U q <? 1)));;
  flat_sites S w 0 Max check_paid_below;;
  Ok (here (ReachTime (flat_final w)) (fun q _ => [Lower (flat_time w q)])).

Hypothesis Hvalid : valid M.

(** Max secures K times his chance to miss the final states. A large K makes an escape to such a state worth B. *)
Lemma escapes_pay final U B : let G := finite_game M final in invariant G everywhere Max U ->
  large (fun K => forall q m o, In m (rules M q) -> possible (outcomes m) o -> U (snd o) < 1 ->
    B <= E G (stalling U K) q m).
Proof.
  intros G HU. destruct (least_probability M Hvalid) as (u & Hu & Hleast).
  assert (Hlarge : large (fun K => forall q, 0 < u * (1 - capped U q) -> B < K * (u * (1 - capped U q)))).
  { apply (for_states M Hvalid). intros q. apply if_positive, large_product. }
  apply (weaken (both (large_above 0) Hlarge)). intros K [HK Hescape] q m o Hm [p Ho] Hmissed.
  assert (Hsign : forall r, 0 <= stalling U K r).
  { intros r. pose proof (capped_range G _ _ _ r HU) as Hrange. unfold stalling. nra. }
  apply Qle_trans with (p * stalling U K (snd o)).
  - assert (Hchance : 0 < 1 - capped U (snd o)) by (unfold capped; cases_of_extremes; lra).
    specialize (Hescape (snd o) ltac:(nra)). specialize (Hleast q m Hm p o Ho).
    pose proof (scale_le _ u p (Hsign (snd o)) ltac:(lra)) as Hlikely. unfold stalling in *. lra.
  - apply (mean_term _ (fun o => stalling U K (snd o)) p o (rules_proper Hvalid q m Hm)); auto.
Qed.

(** Theorem W7. The greater of L and that multiple is a bounded function that Max can keep. *)
Lemma flat_lower_rule w U : plain_costs M = true -> let G := finite_game M (stops w) in
  invariant G everywhere Max U -> (forall q, endless_at (flat_marking w 0) q = true -> U q < 1) ->
  passes (flat_sites S w 0 Max check_paid_below) -> forall q, meets (time G q) (Lower (flat_time w q)).
Proof.
  intros Hplain G HU Hmissed Hsites start. set (L := number_at (flat_marking w 0)).
  pose proof (finite_game_playable M Hvalid (stops w)) as Hplayable.
  assert (Hcosts : no_refunds G).
  { intros q m _ Hm. now destruct (plain_price M Hvalid G q q m Hplain Hm) as [-> Hsign]. }
  unfold flat_time.
  destruct (endless_at _ start) eqn:Hstart; [intros v; apply (may_never_end G Hplayable U); auto |].
  destruct (bounded_on_states M Hvalid L) as (B & Hpositive & HB).
  destruct (some_large _ (both (large_above B) (escapes_pay (stops w) U B HU))) as (K & Hone & HK & Hescape).
  set (best q := Qmax (L q) (stalling U K q)).
  apply (bounded_lower_rule G Hplayable best K); [| apply Q.le_max_l].
  intros q. destruct (stalling_bound G Hplayable U K q Hcosts HU ltac:(lra)) as [Hrange Hstep].
  specialize (HB q). destruct (live G q) eqn:Hlive.
  2: { unfold best, L. rewrite (proj1 (flat_ended S w 0 q Hlive)). cases_of_extremes; lra. }
  split; [unfold best; cases_of_extremes; lra |].
  assert (Hmore : forall m, In m (moves G q) -> E G L q m <= E G best q m /\ E G (stalling U K) q m <= E G best q m).
  { intros m Hproper%(rules_proper Hvalid q).
    split; apply (mean_le _ _ _ Hproper); intros o _; [apply Q.le_max_l | apply Q.le_max_r]. }
  unfold best at 1. destruct (Qlt_le_dec (stalling U K q) (L q)) as [Hless | Hgreater].
  - (* L is the greater, so it is finite, and its move keeps it or escapes. *)
    assert (Hfinite : endless_at (flat_marking w 0) q = false).
    { unfold L in Hless. simpl in *.
      destruct (flat_value w q); [easy | ..]; destruct (stops w q); lra. }
    pose proof (flat_sites_exhaustive S w 0 Max Hvalid _ Hsites q Hlive) as Hchecked.
    apply (can_weaken G (check_paid_below_passes G _ q Hchecked Hfinite)). intros m Hm Hkind.
    specialize (Hmore m Hm). specialize (Hcosts q m Hlive Hm). rewrite Q.max_l by lra.
    destruct Hkind as [Hkeeps | (o & Ho & Hendless%Hmissed)].
    + fold L in Hkeeps. lra.
    + specialize (Hescape q m o Hm Ho Hendless). fold G in Hescape. lra.
  - apply (can_weaken G Hstep). intros m Hm%Hmore Hkeeps. rewrite Q.max_r by exact Hgreater. lra.
Qed.
End ReachTime.

(** By Lemma W1, beta * U + a weight of the rank bounds the number of steps. *)
Theorem reach_time_upper_sound : sound_rule (@reach_time_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w Hw.
  first_check Haccepts as Hplain.
  first_check Haccepts as Hsites.
  injection Haccepts as <-.
  apply demand_passes in Hplain. apply here_sound. intros start i _.
  repeat constructor.
  cbn [value_of]. rewrite <- (read_flat_ok _ _ _ _ _ _ Hw). set (M := model_of S) in *.
  set (G := finite_game _ _).
  unfold flat_time. set (f := flat_marking w 0).
  destruct (endless_at f start) eqn:Hstart; [exact I |].
  destruct (costs_pay M Hvalid (arrival_rank w)) as (steps & beta & Hbeta & Hsteps & Hpays).
  apply (time_upper_rule G (finite_game_playable M Hvalid _) Min (fun q => negb (endless_at f q)) (number_at f)
    (fun q => beta * number_at f q + steps q)); [| easy | now rewrite Hstart | apply Qle_refl].
  intros q Hfinite%negb_true_iff. specialize (Hsteps q). destruct (live G q) eqn:Hlive.
  2: { unfold f. rewrite (proj1 (flat_ended S w 0 q Hlive)). repeat split; easy || lra. }
  pose proof (flat_sites_exhaustive S w 0 Min Hvalid _ Hsites q Hlive) as Hchecked.
  destruct (check_paid_above_passes G f _ Min q Hchecked Hfinite) as [Hsign Hcan].
  repeat split; [exact Hsign | nra |]. intros _. apply (can_weaken G Hcan).
  intros m Hm (Hstays & Hstep & s & Hs & Hranked%require_passes). repeat split; auto.
  change (snd (stay s)) with (next G q (stay s)) in Hranked. rewrite (stay_sound Hs) in Hranked.
  destruct (plain_price M Hvalid G q q m Hplain Hm) as [Hprice Htoll]. rewrite Hprice in Hstep.
  specialize (Hpays q m Hm Htoll Hranked).
  unfold E, ahead in *. rewrite mean_add, mean_scale. cbn [next G finite_game] in *. nra.
Qed.

Theorem reach_time_lower_sound : sound_rule (@reach_time_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w Hw.
  first_check Haccepts as Hplain.
  take Haccepts as missed Hmissed.
  first_check Haccepts as Hinfinite.
  first_check Haccepts as Hsites.
  injection Haccepts as <-. apply demand_passes in Hplain.
  apply here_sound. intros q i _. repeat constructor. cbn [value_of].
  apply read_flat_ok in Hw. rewrite <- Hw.
  apply (flat_lower_rule S Hvalid w (arrival w missed) Hplain); [| | exact Hsites].
  - (* The cited lemma gives an invariant for Max. Without one, 1 will do. *)
    apply optional_ok in Hmissed as [-> | [v Hmissed]]; [apply invariant_one |].
    take Hmissed as m Hm.
    injection Hmissed as <-.
    take Hm as lemma _.
    take Hm as m' Hverified.
    first_check Hm as Hside.
    injection Hm as ->. simpl.
    destruct (same_list _ _ _) eqn:Hsame; [| apply invariant_one]. apply same_list_strings in Hsame.
    apply (verify_reach_upper_ok S _ _ Hvalid) in Hverified. rewrite Hw, <- Hsame.
    now destruct (flat_side m).
  - intros r Hendless. apply (each_state_passes _ Hvalid _ r), require_passes in Hinfinite.
    rewrite Hendless in Hinfinite. now apply ltb_true.
Qed.
