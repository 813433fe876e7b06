(** * The chance that the sum of the changes dips

    A side keeps to good moves, and the walk stops when [dips n s] holds of the time n and the sum s. A function of the
    state, the time and the sum that no good move raises bounds the chance of that from above. One that no good move
    lowers bounds it from below. *)

Require Export Counterless.

Section Dips.
Context {state : Type} (M : model state) (sign : Z) (side : player) (good : state -> move state -> bool).
Notation walk := (walk_game M sign).
Notation free := (walk (fun _ _ => false)).
Hypotheses (Hvalid : valid M) (Hunguarded : has_guards M = false).
Hypothesis Hcan : forall q, can (counter_game M nowhere) side (q, 1%Z) (fun m => good q m = true).

Definition keeping := keep_to free (fun _ x m => good (fst (fst x)) m).

Lemma free_playable : playable free.
Proof. intros x _. now apply (finite_game_playable M Hvalid nowhere (fst (fst x))). Qed.

Lemma keeping_legal : legal free keeping.
Proof. apply keep_to_legal, free_playable. Qed.

(** The chance of a dip within k moves. *)
Definition dip_chance other q dips k :=
  against (walk dips) side (winning (fun _ => true)) keeping other k [] (q, 0%Z, 0%Z).

Notation later f n s := (fun o : outcome state => f (snd o) (n + 1)%Z (s + sign * fst o)%Z).

(** The chance is 1 at a dip, 0 if no move is left, and otherwise a mean over good moves. What these three cases keep
    holds of the chance. *)
Lemma walk_induction other dips (P : nat -> state -> Z -> Z -> Q -> Prop) : legal free other ->
  (forall k q n s, dips n s = true -> P k q n s 1) ->
  (forall q n s, dips n s = false -> P O q n s 0) ->
  (forall k q n s (d : lottery (move state)) (f : move state -> outcome state -> Q), dips n s = false -> proper d ->
     (forall m, possible d m ->
        In m (rules M q) /\ good q m = true /\ forall o, P k (snd o) (n + 1)%Z (s + sign * fst o)%Z (f m o)) ->
     P (S k) q n s (mean d (fun m => 0 + mean (outcomes m) (f m)))) ->
  forall k h q n s, P k q n s (against (walk dips) side (winning (fun _ => true)) keeping other k h (q, n, s)).
Proof.
  intros Hother Hdip Htimeout Hstep.
  induction k as [| k IH]; intros h q n s; rewrite against_step; cbn [live walk_game fst snd];
    destruct (dips n s) eqn:Hcase; cbn [negb at_end unfinished winning per_move]; auto.
  apply Hstep; [easy | apply (played_legal free side _ _ keeping_legal Hother h (q, n, s) eq_refl) |].
  intros m Hm. apply (only_good_moves free free_playable) in Hm as [Hm Hgood]; auto.
  - repeat split; auto. intros o. apply IH.
  - specialize (Hcan q). unfold can in *.
    now rewrite moves_above_zero, all_available in Hcan.
Qed.

(** The walk stays where [inside] holds. *)
Lemma dips_at_most other dips (U : state -> Z -> Z -> Q) (inside : Z -> Z -> Prop) q0 k :
  legal free other -> inside 0%Z 0%Z ->
  (forall q n s, inside n s -> 0 <= U q n s /\ (dips n s = true -> 1 <= U q n s)) ->
  (forall q n s m, inside n s -> dips n s = false -> U q n s < 1 -> In m (rules M q) -> good q m = true ->
     (forall o, possible (outcomes m) o -> inside (n + 1)%Z (s + sign * fst o)%Z)
     /\ mean (outcomes m) (later U n s) <= U q n s) ->
  dip_chance other q0 dips k <= U q0 0%Z 0%Z.
Proof.
  intros Hother Hstart Hends Hstep.
  apply (walk_induction other dips (fun _ q n s v => v <= 1 /\ (inside n s -> v <= U q n s))); auto.
  - intros _ q n s Hdip. split; [easy |]. intros Hinside. now apply Hends.
  - intros q n s _. split; [easy |]. intros Hinside. now apply Hends.
  - intros _ q n s d f Hlive Hd Hall.
    assert (Hone : mean d (fun m => 0 + mean (outcomes m) (f m)) <= 1).
    { apply (mean_at_most _ _ _ Hd). intros m (Hproper%(rules_proper Hvalid) & _ & Hf)%Hall.
      rewrite Qplus_0_l. apply (mean_at_most _ _ _ Hproper). intros o _.
      apply Hf. }
    split; [exact Hone |]. intros Hinside.
    destruct (Qlt_le_dec (U q n s) 1) as [Hless | Htrivial]; [| lra].
    apply (mean_at_most _ _ _ Hd). intros m (Hm & Hgood & Hf)%Hall.
    destruct (Hstep q n s m) as [Hstays Hkeeps]; auto.
    rewrite Qplus_0_l. eapply Qle_trans; [| exact Hkeeps].
    apply (mean_le _ _ _ (rules_proper Hvalid q m Hm)). intros o Ho. now apply Hf, Hstays.
Qed.

(** L must have come down to 0 when the T moves are over. *)
Lemma dips_at_least other dips (L : state -> Z -> Z -> Q) (inside : state -> Z -> Z -> Prop) q0 T :
  legal free other -> inside q0 0%Z 0%Z ->
  (forall q n s, inside q n s -> L q n s <= 1) ->
  (forall q s, inside q (Z.of_nat T) s -> dips (Z.of_nat T) s = false -> L q (Z.of_nat T) s <= 0) ->
  (forall q n s m, inside q n s -> dips n s = false -> 0 < L q n s -> In m (rules M q) -> good q m = true ->
     (forall o, possible (outcomes m) o -> later inside n s o) /\ L q n s <= mean (outcomes m) (later L n s)) ->
  L q0 0%Z 0%Z <= dip_chance other q0 dips T.
Proof.
  intros Hother Hstart Hone Htimeout Hstep.
  apply (walk_induction other dips
    (fun k q n s v => 0 <= v /\ (inside q n s -> (n + Z.of_nat k = Z.of_nat T)%Z -> L q n s <= v))); auto.
  - intros k q n s _. split; [easy | auto].
  - intros q n s Hlive. split; [easy |]. intros Hinside Hn.
    replace n with (Z.of_nat T) in * by lia. auto.
  - intros k q n s d f Hlive Hd Hall.
    assert (Hsign : 0 <= mean d (fun m => 0 + mean (outcomes m) (f m))).
    { apply (mean_at_least _ _ _ Hd). intros m (Hproper%(rules_proper Hvalid) & _ & Hf)%Hall.
      rewrite Qplus_0_l. apply (mean_at_least _ _ _ Hproper). intros o _.
      apply Hf. }
    split; [exact Hsign |]. intros Hinside Hn.
    destruct (Qlt_le_dec 0 (L q n s)) as [Hmore | Htrivial]; [| lra].
    apply (mean_at_least _ _ _ Hd). intros m (Hm & Hgood & Hf)%Hall.
    destruct (Hstep q n s m) as [Hstays Hkeeps]; auto.
    rewrite Qplus_0_l. apply (Qle_trans _ _ _ Hkeeps).
    apply (mean_le _ _ _ (rules_proper Hvalid q m Hm)). intros o Ho.
    apply Hf; [now apply Hstays | lia].
Qed.

Lemma largest_jump : exists J, (1 <= J)%Z /\
  forall q m, In m (rules M q) -> forall o, possible (outcomes m) o -> (Z.abs (sign * fst o) <= J)%Z.
Proof. apply some_high, (for_outcomes M Hvalid). intros q m o _ _. apply high_above. Qed.
End Dips.
