(** * [reach-upper] and [reach-lower] (Theorems C11 and C12)

    These are the upper rule and the progress rule, in the game without its counter. *)

Require Export FiniteGames Steps.

Section Reach.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** The witness, with 1 at the final states. *)
Definition chance (w : flat state) : state -> Q := number_at (flat_marking w 1).

(** A swapped lemma yields no bound. It serves [reach-time-lower], which cites it. *)
Definition verify_reach_upper : reader (flat state) := fun j =>
  let* w := read_flat S Min as_finite ["swapped"] j in
  flat_sites S w 1 (flat_side w) check_above;;
  Ok w.

Definition reach_upper (j : json) : result (yield state) :=
  let* w := verify_reach_upper j in
  Ok (here (Reach (flat_final w)) (fun q _ => provided (same_player (flat_side w) Min) [Upper (Finite (chance w q))])).

Definition reach_lower (j : json) : result (yield state) :=
  let* w := read_flat S Max as_finite ["ranks"] j in
  flat_sites S w 1 Max (check_below (fun _ => 0) false);;
  Ok (here (Reach (flat_final w)) (fun q _ => [Lower (Finite (chance w q))])).

Lemma verify_reach_upper_ok j w : valid M -> verify_reach_upper j = Ok w ->
  invariant (finite_game M (among M (flat_final w))) everywhere (flat_side w) (chance w).
Proof.
  intros Hvalid Haccepts.
  take Haccepts as w' Hw.
  first_check Haccepts as Hsites.
  injection Haccepts as ->.
  rewrite <- (read_flat_ok _ _ _ _ _ _ Hw).
  intros q. destruct (live (finite_game M (stops w)) q) eqn:Hlive.
  - now apply check_above_passes, (flat_sites_exhaustive S w 1 _ Hvalid).
  - unfold held_at, chance. rewrite (proj1 (flat_ended S w 1 q Hlive)). split; [| left]; lra.
Qed.
End Reach.

Theorem reach_upper_sound : sound_rule (@reach_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w Hw.
  injection Haccepts as <-. apply verify_reach_upper_ok in Hw; [| exact Hvalid].
  apply here_sound. intros q i _. apply provided_one. destruct (flat_side w); [easy | intros _].
  apply (upper_rule _ _ (finite_game_playable _ Hvalid _) _ _ _ Hw), Qle_refl.
Qed.

Theorem reach_lower_sound : sound_rule (@reach_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w Hw.
  first_check Haccepts as Hsites.
  injection Haccepts as <-.
  apply here_sound. intros q0 i _. repeat constructor. cbn [meets value_of]. rewrite <- (read_flat_ok _ _ _ _ _ _ Hw).
  set (G := finite_game _ _). pose proof (finite_game_playable _ Hvalid (stops w)) as Hplayable.
  pose proof (chances_well_formed G everywhere Hplayable) as Hwf.
  assert (Hended : forall q, live G q = false -> chance w q <= 1).
  { intros q Hq. unfold chance. now rewrite (proj1 (flat_ended S w 1 q Hq)). }
  apply (chances_sound _ _ Hplayable), (progress_rule _ Hwf (chance w) (flat_rank w) (states (model_of S))).
  intros q. destruct (live G q) eqn:Hlive; [| left; apply secured_ended; auto].
  destruct (check_below_passes G everywhere (flat_marking w 1) (fun _ => 0) false q) as [Hknown | Hcan]; auto.
  - intros. now apply secured_zero.
  - now apply (flat_sites_exhaustive S w 1 _ Hvalid).
  - right. auto using listed.
Qed.
