(** * Regions: ranks, weights and region moves

    A region gives some configurations a grade, from which their rank and weight follow, and names
    one side's moves. *)

Require Export Schedules.

(** Within a layer, a rank is constant (flat), falls with the counter (down), or falls as the counter rises (up). A
    free rank is constant too, and has the weight counter + offset. *)
Inductive kind := Flat | Down | Up | Free.
Record grade := { layer : Z; kind_of : kind; offset : Q }.

Definition flat (n : Z) := {| layer := n; kind_of := Flat; offset := 0 |}.

(** A region of the game [counter_game M stops], with the moves of [side]. *)
Record region {state} (M : model state) (stops : state -> bool) (side : player) := {
  grain : positive;  (* a common denominator of the offsets, so that ranks are integers *)
  grades : state -> schedule (option grade);
  plays : state -> schedule (option string);
  at_zero : state -> option (Z * option string);  (* a layer and a move *)
  potentials : state -> stretch Q }.
Arguments grain {state M stops side}. Arguments grades {state M stops side}. Arguments plays {state M stops side}.
Arguments at_zero {state M stops side}. Arguments potentials {state M stops side}.

(** A rank is a pair: the layer and the kind in one number, and a number within them. *)
Definition precedes (a b : Z * Z) : bool := ((fst a <? fst b) || (fst a =? fst b) && (snd a <? snd b))%Z.

Section Regions.
Context {state} {M : model state} {stops : state -> bool} {side : player} (R : region M stops side).
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.

Definition grade_at (x : X) : option grade :=
  if (0 <? snd x)%Z then scheduled (grades R (fst x)) (snd x)
  else if (snd x =? 0)%Z then option_map (fun entry => flat (fst entry)) (at_zero R (fst x))
  else None.

Definition inside (x : X) : bool := if grade_at x then true else false.

(** Outside the region this is never used. *)
Definition graded (x : X) : grade := match grade_at x with Some g => g | None => flat 0 end.

Definition rank_from (g : grade) (i : Z) : Z * Z :=
  let scaled z := (Qnum z * (Zpos (grain R) / Zpos (Qden z)))%Z in
  match kind_of g with
  | Flat => (4 * layer g, 0)
  | Down => (4 * layer g + 1, scaled (offset g) + Zpos (grain R) * i)
  | Up => (4 * layer g + 2, scaled (offset g) - Zpos (grain R) * i)
  | Free => (4 * layer g + 3, 0)
  end%Z.

Definition rank_of (x : X) := rank_from (graded x) (snd x).

Definition weight_of (x : X) : Q :=
  match kind_of (graded x) with Free => inject_Z (snd x) + offset (graded x) | _ => 1 end.

(** The rank does not depend on the counter. *)
Definition fixed_rank (x : X) : bool := match kind_of (graded x) with Flat | Free => true | Down | Up => false end.

Definition is_lower (rank : Z * Z) (y : X) : bool := inside y && precedes (rank_of y) rank.

(** A class is the set of the configurations of one rank. *)
Definition in_class (rank : Z * Z) (y : X) : bool :=
  inside y && let own := rank_of y in ((fst own =? fst rank) && (snd own =? snd rank))%Z.

Definition class_weight (rank : Z * Z) (y : X) : Q := if in_class rank y then weight_of y else 0.

Definition is_won (y : X) : bool := negb (live G y) && stops (fst y).
Definition is_lost (y : X) : bool := negb (live G y) && negb (stops (fst y)).

Definition potential_at (x : X) : Q := turn_at (potentials R (fst x)) (snd x).

Definition named (x : X) : option string :=
  if (0 <? snd x)%Z then scheduled (plays R (fst x)) (snd x)
  else match at_zero R (fst x) with Some entry => snd entry | None => None end.

Definition permitted (x : X) (m : move state) : bool :=
  match named x with
  | Some a => negb (same_player (turn G x) side) || String.eqb (action m) a
  | None => true
  end.

(** A move of the other side, or the named one. *)
Definition region_move (x : X) (m : move state) := inside x = true /\ In m (moves G x) /\ permitted x m = true.

Lemma in_class_true rank y : in_class rank y = true <-> inside y = true /\ rank_of y = rank.
Proof.
  unfold in_class. destruct (rank_of y), rank. cbn [fst snd]. rewrite !andb_true_iff, !Z.eqb_eq, pair_equal_spec. tauto.
Qed.

Lemma in_own_class x : inside x = true -> in_class (rank_of x) x = true.
Proof. intros Hx. now apply in_class_true. Qed.

(** ** Counters at which a move looks the same *)

(** At the counters i and j the move begins at the same grade and potential, and each outcome ends at the same ones,
    or at counter 0. *)
Record looks_alike (q : state) (m : move state) (i j : Z) : Prop := {
  both_positive : (0 < i /\ 0 < j)%Z;
  same_grade : grade_at (q, j) = grade_at (q, i);
  same_potential : potential_at (q, j) = potential_at (q, i);
  same_outcomes : forall o, possible (outcomes m) o ->
    let a := (i + fst o)%Z in let b := (j + fst o)%Z in
    (a <= 0 /\ b <= 0)%Z
    \/ (0 < a /\ 0 < b)%Z /\ grade_at (snd o, b) = grade_at (snd o, a)
      /\ potential_at (snd o, b) = potential_at (snd o, a) }.

Lemma graded_at_zero q : kind_of (graded (q, 0%Z)) = Flat.
Proof. unfold graded, grade_at. simpl. now destruct (at_zero R q). Qed.

Lemma weight_rises q i j : grade_at (q, j) = grade_at (q, i) -> (i <= j)%Z -> weight_of (q, i) <= weight_of (q, j).
Proof. intros Hsame Hle%inject_le. unfold weight_of, graded. rewrite Hsame. destruct (kind_of _); simpl; lra. Qed.

Section Alike.
Context {q m i j} (Halike : looks_alike q m i j) {o} (Ho : possible (outcomes m) o).
Notation y := (next G (q, i) o).
Notation y' := (next G (q, j) o).

Lemma alike_outcome : grade_at y' = grade_at y /\ live G y' = live G y
  /\ (snd y' = snd y + (j - i) \/ kind_of (graded y) = Flat)%Z.
Proof.
  cbn [next counter_game fst snd]. fold G.
  destruct (same_outcomes _ _ _ _ Halike o Ho) as [Hended | (Hlive & Hgrade & _)].
  - rewrite !Z.max_l by lia. auto using graded_at_zero.
  - rewrite !Z.max_r, !live_above_zero by lia. repeat split; [exact Hgrade | lia].
Qed.

Lemma alike_inside : inside y' = inside y.
Proof. unfold inside. now destruct alike_outcome as [-> _]. Qed.

Lemma alike_graded : graded y' = graded y.
Proof. unfold graded. now destruct alike_outcome as [-> _]. Qed.

Lemma alike_won : is_won y' = is_won y.
Proof. unfold is_won. now destruct alike_outcome as (_ & -> & _). Qed.

Lemma alike_lost : is_lost y' = is_lost y.
Proof. unfold is_lost. now destruct alike_outcome as (_ & -> & _). Qed.

Lemma alike_here : graded (q, j) = graded (q, i).
Proof. unfold graded. now rewrite (same_grade _ _ _ _ Halike). Qed.

(** Two ranks of one layer and kind move together with the counter. *)
Lemma alike_order : is_lower (rank_of (q, j)) y' = is_lower (rank_of (q, i)) y
  /\ in_class (rank_of (q, j)) y' = in_class (rank_of (q, i)) y.
Proof.
  unfold is_lower, in_class, precedes, rank_of, rank_from. rewrite alike_inside, alike_graded, alike_here.
  destruct alike_outcome as (_ & _ & Hshift). destruct (inside y); [| easy]. cbv zeta.
  destruct Hshift as [-> | ->]; [destruct (kind_of (graded y)) |]; destruct (kind_of (graded (q, i)));
    cbn [fst snd andb]; lia.
Qed.

Lemma alike_weights : in_class (rank_of (q, i)) y = true ->
  weight_of y' - weight_of (q, j) == weight_of y - weight_of (q, i).
Proof.
  intros [_ Htier%(f_equal fst)]%in_class_true. revert Htier. unfold rank_of, rank_from, weight_of.
  rewrite alike_graded, alike_here. destruct alike_outcome as (_ & _ & Hshift).
  destruct (kind_of (graded y)), (kind_of (graded (q, i))); cbn [fst]; intros Htier; try lia; try reflexivity.
  destruct Hshift as [-> | [=]]. unfold Z.sub. rewrite !inject_Z_plus, inject_Z_opp. cbn [snd]. ring.
Qed.
End Alike.
End Regions.

Arguments both_positive {state M stops side R q m i j}. Arguments same_grade {state M stops side R q m i j}.
Arguments same_potential {state M stops side R q m i j}. Arguments same_outcomes {state M stops side R q m i j}.
Arguments is_won {state} M stops. Arguments is_lost {state} M stops.
