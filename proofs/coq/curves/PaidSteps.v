(** * The step conditions for time, at any site *)

Require Export Times Sites.

Section PaidSteps.
Context {state : Type}.

Definition is_endless (s : site state) (o : outcome state) := match endless s o with Some true => true | _ => false end.
Definition is_finite (s : site state) (o : outcome state) := match endless s o with Some false => true | _ => false end.

(** The format does not ask for [nonnegative] below the tail, where it follows from the other
    conditions. [more] is a further test of each move. *)
Definition check_paid_above (more : site state -> move state -> check) (s : site state) : check :=
  if is_endless s (stay s) then pass
  else
    each_move (allowed s) (fun m =>
      at_site s "step" (surely (outcomes m) (is_finite s) && weakly (slack s Min (cost m) m));; more s m);;
    at_site s "nonnegative" (compare s 0 1 (stay s)).

(** A lower bound on time does not exceed the cost plus its mean, unless an outcome has an infinite time. *)
Definition check_paid_below (s : site state) : check :=
  if is_endless s (stay s) then pass
  else each_move (allowed s) (fun m =>
    at_site s "step" (possibly (outcomes m) (is_endless s) || weakly (slack s Max (cost m) m))).

Context {X : Type} (G : game state X) (f : marking X).

Lemma is_endless_true {side s x o} : describes G side f s x -> is_endless s o = true ->
  endless_at f (next G x o) = true.
Proof.
  unfold is_endless. intros Hs. destruct (endless s o) as [[] |] eqn:Hanswer; try easy.
  now rewrite (endless_sound Hs _ _ Hanswer).
Qed.

Lemma check_paid_above_passes more side x : checked_at G side f (check_paid_above more) x -> endless_at f x = false ->
  0 <= number_at f x /\ can G side x (fun m =>
    (forall o, possible (outcomes m) o -> negb (endless_at f (next G x o)) = true)
    /\ price G x m + E G (number_at f) x m <= number_at f x
    /\ exists s, describes G side f s x /\ passes (more s m)).
Proof.
  intros (s & Hs & Hpasses & Hcan)%checked_site Hfinite. unfold check_paid_above in Hpasses.
  destruct (is_endless s (stay s)) eqn:Hendless.
  { apply (is_endless_true Hs) in Hendless. rewrite (stay_sound Hs) in Hendless. congruence. }
  first_check Hpasses as Hmoves.
  apply at_site_passes, (compare_sound Hs) in Hpasses. rewrite (stay_sound Hs) in Hpasses. split; [lra |].
  apply (can_weaken G Hcan). intros m Hmove Hm. apply (each_move_passes _ _ _ Hmoves) in Hm.
  first_check Hm as Hstep.
  apply at_site_passes, andb_prop in Hstep as [Hstays Hslack%(says_weakly (slack_sound _ _ _ Hs Hmove))].
  rewrite surely_true in Hstays.
  repeat split; [| unfold price; cbn [sense] in Hslack; lra | eauto]. intros o Ho%Hstays. unfold is_finite in Ho.
  destruct (endless s o) as [[] |] eqn:Hanswer; try easy. now rewrite (endless_sound Hs _ _ Hanswer).
Qed.

Lemma check_paid_below_passes x : checked_at G Max f check_paid_below x -> endless_at f x = false ->
  can G Max x (fun m => number_at f x <= price G x m + E G (number_at f) x m
                        \/ exists o, possible (outcomes m) o /\ endless_at f (next G x o) = true).
Proof.
  intros (s & Hs & Hpasses & Hcan)%checked_site Hfinite. unfold check_paid_below in Hpasses.
  destruct (is_endless s (stay s)) eqn:Hendless.
  { apply (is_endless_true Hs) in Hendless. rewrite (stay_sound Hs) in Hendless. congruence. }
  apply (can_weaken G Hcan). intros m Hmove Hm. apply (each_move_passes _ _ _ Hpasses), at_site_passes in Hm.
  apply orb_prop in Hm as [Hescapes | Hslack].
  - right. apply possibly_true in Hescapes as (o & Ho & Hthere%(is_endless_true Hs)). eauto.
  - left. apply (says_weakly (slack_sound _ _ _ Hs Hmove)) in Hslack. unfold price. cbn [sense] in Hslack. lra.
Qed.
End PaidSteps.
