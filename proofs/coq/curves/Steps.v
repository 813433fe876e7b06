(** * The step conditions for probabilities, at any site *)

Require Export Sites.

Section Steps.
Context {state : Type}.

(** An upper bound is not negative, and where it is below 1, no allowed move raises it on average. *)
Definition check_above (s : site state) : check :=
  at_site s "nonnegative" (compare s 0 1 (stay s));;
  if compare s (-1) 1 (stay s) then pass
  else each_move (allowed s) (fun m => at_site s "step" (weakly (slack s Min [] m))).

(** [limit] holds the numbers at or below which a configuration is exempt. *)
Definition exempt (limit : state -> Q) (s : site state) (o : outcome state) := compare s (limit (snd o)) (-1) o.

(** The outcome shows that the run cannot loop for ever at one value: it ends, has a lower rank, is exempt, or has
    another value. *)
Definition moves_away (limit : state -> Q) (s : site state) (o : outcome state) : bool :=
  ends s o || descends s o || exempt limit s o
  || strictly (test s [] [(1, o); (-1, stay s)]) || strictly (test s [] [(-1, o); (1, stay s)]).

(** At a patch only a [strict] step counts as progress. *)
Definition check_below (limit : state -> Q) (strict : bool) (s : site state) : check :=
  if exempt limit s (stay s) then pass
  else each_move (allowed s) (fun m =>
    match slack s Max [] m with
    | Unknown => at_site s "step" false
    | Nonnegative => at_site s "progress" (negb strict && possibly (outcomes m) (moves_away limit s))
    | Positive => pass
    end).

Context {X : Type} (G : game state X) (won : X -> bool) (f : marking X).

(** The hypothesis of the upper rule. *)
Lemma check_above_passes side x : live G x = true ->
  checked_at G side f check_above x -> held_at G won side (number_at f) x.
Proof.
  intros Hlive (s & Hs & Hpasses & Hcan)%checked_site. unfold check_above in Hpasses.
  first_check Hpasses as Hsign.
  apply at_site_passes, (compare_sound Hs) in Hsign. rewrite (stay_sound Hs) in Hsign. split; [lra |].
  destruct (compare s (-1) 1 (stay s)) eqn:Hsaturated.
  - left. apply (compare_sound Hs) in Hsaturated. rewrite (stay_sound Hs) in Hsaturated. lra.
  - right. rewrite Hlive. apply (can_weaken G Hcan). intros m Hmove Hm.
    apply (each_move_passes _ _ _ Hpasses), at_site_passes, (says_weakly (slack_sound _ _ _ Hs Hmove)) in Hm.
    simpl in Hm. lra.
Qed.

Notation R := (chances G won).

(** The hypothesis of the progress rule. *)
Lemma check_below_passes limit strict x :
  (forall y o, secured R (next G y o) (limit (snd o))) ->
  (forall y, live G y = false -> number_at f y <= prize R y) ->
  checked_at G Max f (check_below limit strict) x ->
  secured R x (number_at f x) \/ can G Max x (progresses R (number_at f) (rank_at f) x).
Proof.
  intros Hlimit Hended (s & Hs & Hpasses & Hcan)%checked_site. unfold check_below in Hpasses.
  assert (Hexempt : forall o, exempt limit s o = true -> secured R (next G x o) (number_at f (next G x o))).
  { intros o Ho%(compare_sound Hs). apply (secured_le R (Hlimit x o)). lra. }
  destruct (exempt limit s (stay s)) eqn:Hhere; [left; rewrite <- (stay_sound Hs); auto | right].
  apply (can_weaken G Hcan). intros m Hmove Hm. apply (each_move_passes _ _ _ Hpasses) in Hm.
  pose proof (slack_sound Max [] m Hs Hmove) as Hslack. pose proof (after_chances G won (number_at f) x m) as Hafter.
  destruct (slack s Max [] m); simpl in Hslack; [easy | | apply gains; lra].
  apply at_site_passes, andb_prop in Hm as [_ (o & Ho & Haway)%possibly_true].
  apply moves_on with o; [lra | exact Ho |]. cbn [arena chances].
  assert (Hdiffers : forall a b, a == - b -> strictly (test s [] [(a, o); (b, stay s)]) = true ->
                       ~ number_at f (next G x o) == number_at f x).
  { intros a b Hab Htest%(says_strictly (test_sound Hs _ _)) Hsame. simpl in Htest.
    rewrite (stay_sound Hs), Hsame, Hab in Htest. lra. }
  unfold moves_away in Haway. rewrite !orb_true_iff in Haway.
  destruct Haway as [[[[Hends | Hdescends] | Hlow] | Hhigher] | Hlower].
  - left. apply (ends_sound Hs) in Hends. apply secured_ended; auto.
  - right. right. now apply (descends_sound Hs).
  - auto.
  - right. left. now apply (Hdiffers 1 (-1)).
  - right. left. now apply (Hdiffers (-1) 1).
Qed.
End Steps.
