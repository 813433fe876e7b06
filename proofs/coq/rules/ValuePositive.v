(** * [value-positive] (Theorem T5)

    A value is positive if Max can ensure a move with an outcome whose value is. Induct on
    counter + potential where the threshold is infinite, and then on (excess, rank). *)

Require Export Thresholds.

Section ValuePositive.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition sinks_freely (w : thresholds state) (z : state -> Q) (q : state) (o : outcome state) : bool :=
  (if threshold w (snd o) then false else true) && (rise 1 z q o <? 0).

Definition value_positive (j : json) : result (yield state) :=
  let* w := read_thresholds S Max ["ranks"; "potential"] j in
  let* z := sparse_field S j "potential" as_number 0 in
  each_finite S w Max 2 (fun q a m => require "gain" (possibly (outcomes m) (gains_on w q a)));;
  each_state M (fun q => if threshold w q then pass else
    each_allowed M Max (threshold_moves w q) q (fun m =>
      require "descent" (possibly (outcomes m) (sinks_freely w z q))));;
  Ok (yield_under w Termination (Above (Finite 0))).

Hypothesis Hvalid : valid M.

Notation hopeful := (hopeful G everywhere).

Lemma hopeful_ended q i : (i <= 0)%Z -> hopeful (q, i).
Proof. intros Hi. now apply hopeful_won; [apply ended_at_zero |]. Qed.

(** The outcome of [descent] lowers counter + z by at least some d. Induct on the number of such steps that are left. *)
Lemma hopeful_without_threshold w z :
  (forall q, threshold w q = None -> ensures M Max q (fun m => possibly (outcomes m) (sinks_freely w z q) = true)) ->
  forall q i, threshold w q = None -> hopeful (q, i).
Proof.
  intros Hdescent. destruct (bounded_on_states M Hvalid z) as (c & _ & Hc).
  assert (Hsmall : small (fun d => forall q m, In m (rules M q) -> forall o, possible (outcomes m) o ->
    0 < - rise 1 z q o -> d * 1 <= - rise 1 z q o)).
  { apply (for_outcomes M Hvalid). intros q m o _ _. apply if_positive, small_product. }
  destruct (some_small _ Hsmall) as (d & Hd & Hleast).
  enough (Hlevels : forall n q i, threshold w q = None -> inject_Z i + z q + c <= of_nat n * d -> hopeful (q, i)).
  { intros q i Hnone. destruct (archimedes (inject_Z i + z q + c) d Hd) as [n Hn]. eauto. }
  induction n as [| n IH]; intros q i Hnone Hn; (destruct (Z_le_dec i 0) as [Hended | Hi]; [now apply hopeful_ended |]).
  - assert (Hone : 1 <= inject_Z i) by (apply (inject_le 1); lia).
    specialize (Hc q). change (of_nat 0) with 0 in Hn. lra.
  - apply (hopeful_step G _ (counter_game_playable M Hvalid _)); [apply live_above_zero; lia |].
    apply (ensures_can Hvalid _ _ _ (Hdescent q Hnone)); [lia |].
    intros m Hm (o & Ho & [Hthere Hlower%ltb_true]%andb_prop)%possibly_true. exists o.
    split; [exact Ho |]. simpl.
    destruct (Z_le_dec (i + fst o) 0) as [Hended | Hlive]; [apply hopeful_ended; lia |].
    apply IH; [now destruct (threshold w (snd o)) |].
    specialize (Hleast q m Hm o Ho ltac:(lra)). unfold rise in Hleast.
    rewrite of_nat_S in Hn.
    rewrite Z.max_r, inject_Z_plus by lia. lra.
Qed.

Lemma hopeful_under_thresholds w :
  passes (each_finite S w Max 2 (fun q a m => require "gain" (possibly (outcomes m) (gains_on w q a)))) ->
  (forall q i, threshold w q = None -> hopeful (q, i)) -> forall x, under w x = true -> hopeful x.
Proof.
  intros Hgain Hinfinite. destruct (descent_order S w Hvalid) as (index & top & Hsign & Hindex).
  enough (Hall : forall n, (0 <= n)%Z -> forall x, index x = n -> under w x = true -> hopeful x) by eauto.
  refine (Wf_Z.Z_lt_induction _ _). intros n IH [q i] <- Hunder.
  destruct (Z_le_dec i 0) as [Hended | Hlive]; [now apply hopeful_ended |].
  destruct (threshold w q) as [a |] eqn:Ha; [| now apply Hinfinite].
  assert (Hi : (0 < i < a)%Z) by (unfold under in Hunder; simpl in Hunder; rewrite Ha in Hunder; lia).
  destruct (each_finite_passes S w Hvalid q a Hgain Ha) as [_ Hmoves].
  apply (hopeful_step G _ (counter_game_playable M Hvalid _)); [now apply live_above_zero |].
  apply (ensures_can Hvalid _ _ _ (Hmoves ltac:(lia))); [lia |].
  intros m _ (o & Ho & Hgains)%require_passes%possibly_true. exists o. split; [exact Ho |].
  apply (IH (index (next G (q, i) o))).
  - split; [apply Hsign | now apply (Hindex q a)].
  - reflexivity.
  - apply (stays_under_next S w q a); [lia | eauto using gains_stays_under].
Qed.
End ValuePositive.

Theorem value_positive_sound : sound_rule (@value_positive).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w _.
  take Haccepts as z _.
  first_check Haccepts as Hgain.
  first_check Haccepts as Hdescent.
  injection Haccepts as <-.
  apply yield_under_sound. intros q i _ Hunder.
  apply (hopeful_under_thresholds S Hvalid w Hgain) in Hunder as (v & Hv & Hsecured)%some_small.
  - exists v. split; [exact Hv | now apply termination_at_least].
  - apply (hopeful_without_threshold S Hvalid w z). intros r Hnone.
    apply (each_state_passes _ Hvalid _ r) in Hdescent. cbv beta in Hdescent.
    rewrite Hnone in Hdescent.
    apply (ensures_weaken (each_allowed_passes Hdescent)). intros m _. apply require_passes.
Qed.
