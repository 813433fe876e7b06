(** * Lemmas that ignore the counter (Lemma G2), and the words that they share *)

Require Export Models.

Section Counterless.
Context {state : Type} (M : model state).
Notation move := (move state).

(** The side can see to it, at every counter, that the move of the state q has the property P. *)
Definition ensures (side : player) (q : state) (P : move -> Prop) :=
  (same_player (player_of M q) side = true /\ exists m, In m (rules M q) /\ unguarded m = true /\ P m)
  \/ forall m, In m (rules M q) -> P m.

Lemma ensures_weaken {side q} {P R : move -> Prop} :
  ensures side q P -> (forall m, In m (rules M q) -> P m -> R m) -> ensures side q R.
Proof. intros [(Hturn & m & Hm & Hunguarded & HP) | Hall] Himplies; [left | right]; eauto 7. Qed.

(** The named move if it is unguarded, and otherwise all moves. *)
Definition each_allowed (side : player) (named : option string) (q : state) (test : move -> check) : check :=
  each_move match named with
            | Some a =>
                match find (fun m => String.eqb (action m) a && unguarded m) (rules M q) with
                | Some m => if same_player (player_of M q) side then [m] else rules M q
                | None => rules M q
                end
            | None => rules M q
            end test.

Lemma each_allowed_passes {side named q test} :
  passes (each_allowed side named q test) -> ensures side q (fun m => passes (test m)).
Proof.
  unfold each_allowed. intros Haccepts.
  pose proof (fun m => each_move_passes _ _ m Haccepts) as Hall. clear Haccepts.
  destruct named as [a |]; [| now right]. destruct (find _ _) as [m |] eqn:Hfound; [| now right].
  destruct (same_player _ _) eqn:Hturn; [left | now right].
  apply find_some in Hfound as [Hm [_ Hunguarded]%andb_prop].
  split; [exact Hturn |]. exists m. repeat split; auto. apply Hall.
  now left.
Qed.

Hypothesis Hvalid : valid M.

Lemma ensures_can {side q P} stops i (R : move -> Prop) : ensures side q P -> (0 < i)%Z ->
  (forall m, In m (rules M q) -> P m -> R m) -> can (counter_game M stops) side (q, i) R.
Proof.
  intros [(Hturn & m & Hm & Hunguarded & HP) | Hall] Hi Himplies.
  - unfold can. cbn [turn counter_game fst]. rewrite Hturn. exists m.
    split; [| auto].
    fold (counter_game M stops). rewrite moves_above_zero by exact Hi. apply filter_In.
    auto using unguarded_allows.
  - apply can_all; [now apply counter_game_playable | now apply live_above_zero |].
    intros m Hm%move_is_rule; auto.
Qed.

(** ** Values, potentials and drifts *)

(** The mean of a function of the next state. *)
Definition ahead (v : state -> Q) (m : move) : Q := mean (outcomes m) (fun o => v (snd o)).

Definition is_level (v : state -> Q) (q : state) (m : move) : bool := surely (outcomes m) (fun o => v (snd o) =? v q).

Lemma level_outcome {v q m o} : is_level v q m = true -> possible (outcomes m) o -> v (snd o) == v q.
Proof.
  intros Hlevel Ho. apply eqb_true. revert o Ho. now apply surely_true.
Qed.

Lemma ahead_level (phi : Q -> Q) v q m : (forall a b, a == b -> phi a == phi b) -> proper (outcomes m) ->
  is_level v q m = true -> ahead (fun r => phi (v r)) m == phi (v q).
Proof.
  intros Hphi Hproper Hlevel. rewrite <- (mean_const (outcomes m) (phi (v q)) Hproper).
  apply mean_ext. intros o Ho. apply Hphi, (level_outcome Hlevel Ho).
Qed.

(** By how much the square of v rises on average. *)
Definition spread (v : state -> Q) (q : state) (m : move) : Q := ahead (fun r => v r * v r) m - v q * v q.

Lemma spread_level v q m : proper (outcomes m) -> is_level v q m = true -> spread v q m == 0.
Proof.
  intros Hproper Hlevel. unfold spread.
  rewrite (ahead_level (fun a => a * a) v q); auto; [lra |]. now intros a b ->.
Qed.

Lemma spread_not_level v q m : proper (outcomes m) -> is_level v q m = false ->
  2 * v q * (ahead v m - v q) < spread v q m.
Proof.
  intros Hproper (o & Ho & Hother%Qeq_bool_neq)%surely_false.
  pose proof (mean_square (outcomes m) (fun o => v (snd o)) (v q) o Hproper Ho Hother) as Hconvex.
  unfold spread, ahead. cbv beta in Hconvex. lra.
Qed.

(** A large multiple of the square makes up for any loss on the moves that are not level. *)
Lemma spread_pays (v : state -> Q) (loss : state -> move -> Q) : exists A, 1 <= A /\
  forall q m, In m (rules M q) -> 0 <= v q -> v q <= ahead v m -> is_level v q m = false -> loss q m < A * spread v q m.
Proof.
  assert (Hlarge : large (fun A => forall q m, In m (rules M q) -> 0 < spread v q m -> loss q m < A * spread v q m)).
  { apply (for_rules M Hvalid). intros q m _. apply if_positive, large_product. }
  destruct (some_large _ Hlarge) as (A & HA & Hpays). exists A. split; [exact HA |].
  intros q m Hm Hsign Hmean Hlevel. apply Hpays; [exact Hm |].
  pose proof (spread_not_level v q m (rules_proper Hvalid q m Hm) Hlevel) as Hconvex. nra.
Qed.

(** The change of counter + z. With the direction -1, every change of the counter is negated first. *)
Definition rise (direction : Q) (z : state -> Q) (q : state) (o : outcome state) : Q :=
  direction * inject_Z (fst o) + z (snd o) - z q.

Definition drift (direction : Q) (z : state -> Q) (q : state) (m : move) : Q := mean (outcomes m) (rise direction z q).
End Counterless.

Arguments ensures_weaken {state M side q P R}.
Arguments each_allowed_passes {state M side named q test}.
Arguments ensures_can {state M} _ {side q P}.
