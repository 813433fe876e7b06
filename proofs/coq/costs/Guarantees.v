(** * What named moves guarantee

    [average] and [cost-lower] prove the same kind of statement, about different yardsticks: from wherever
    the side begins to keep to its named moves, it attains the curve. *)

Require Export Places Plays.

(** [attains P h x v]: from this situation on, the side gets at least v. The first move does not lower that. *)
Record yardstick {state X} (G : game state X) := {
  attains : play G -> @history state X -> X -> Q -> Prop;
  attains_le : forall P h x v w, attains P h x v -> w <= v -> attains P h x w;
  attains_mean : forall P (w : X -> Q) h x v, live G x = true ->
    (forall m, possible (lottery_at P h x) m -> v <= E G w x m) ->
    (forall m, possible (lottery_at P h x) m -> forall o, possible (outcomes m) o ->
       attains P ((x, m) :: h) (next G x o) (w (next G x o))) ->
    attains P h x v }.
Arguments attains {state X G}.

Section Guarantees.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation side := (frame_side F).
Notation s := (sense (frame_side F)).
Hypothesis Hvalid : valid M.
Variable Y : yardstick G.

(** The curve at x is more than v, for the side. *)
Definition below_curve (C : cost_curve state) (x : X) (v : Q) :=
  void_at M F C x = false /\ (finite_at M F C x = true -> v < s * amount (of_curve M F C) x).

(** In the situations that are [obeying], and after them, only allowed moves are played. *)
Definition guaranteed (C : cost_curve state) := forall (P : play G) obeying,
  closed P obeying -> each_played P obeying (fun _ x m => is_allowed M F x m = true) ->
  forall h x v, obeying h x -> below_curve C x v -> classically (attains Y P h x v).

(** Some strategy of the side nearly attains v against every reply. *)
Definition within_reach (x : X) (v : Q) := forall eps, 0 < eps -> exists own Hown, forall other Hother,
  classically (attains Y (duel G side own other (counter_game_playable M Hvalid _) Hown Hother) [] x (s * v - eps)).

Theorem curve_is_bound C x val : passes (check_frame M F) -> guaranteed C -> (0 <= snd x)%Z ->
  (forall v, within_reach x v -> meets val (side_bound side (Finite v))) ->
  meets val (side_bound side (curve_bound M F C (of_curve M F C) x)).
Proof.
  intros Hframe Hguaranteed Hx Hreach.
  assert (Hbound : forall v, void_at M F C x = false ->
    (finite_at M F C x = true -> s * v <= s * amount (of_curve M F C) x) ->
            meets val (side_bound side (Finite v))).
  { intros v Hvoid Hbelow. apply Hreach. intros eps Heps.
    exists (named_moves M F), (named_moves_legal M F Hvalid). intros other Hother.
    apply (Hguaranteed _ (fun _ _ => True)); [easy | | easy |].
    - intros h y m _ Hlive Hplayed. now apply (named_moves_played M F Hvalid Hframe other h).
    - split; [exact Hvoid |]. intros Hfinite%Hbelow. lra. }
  pose proof (first_prefers F (of_curve M F C) x Hx) as Hrounded. apply prefers_sense in Hrounded.
  unfold curve_bound, void_at, finite_at in *. destruct (entry_at M F C x).
  - now apply Hbound.
  - destruct side; [intros v; now apply Hbound | exact I].
  - destruct side; [exact I | intros v; now apply Hbound].
Qed.
End Guarantees.
