(** * Reading a region, and the bounds that it yields *)

Require Export CurveFields RegionTests.

(** The last interval of a schedule may begin at any integer that a certificate can spell. *)
Definition max_integer_digits := 1000%Z.

Definition as_grade : reader grade := fun j =>
  match j with
  | Object _ =>
      let (key, kind) := if has j "down" then ("down", Down) else if has j "up" then ("up", Up) else ("free", Free) in
      only_keys ["layer"; key] j;;
      let* n := field j "layer" as_rank in
      let* z := field j key as_number in
      Ok {| layer := n; kind_of := kind; offset := Qred z |}
  | _ => let* n := as_rank j in Ok (flat n)
  end.

(** The least common multiple of d and of the denominators of all offsets. *)
Fixpoint common_grain (s : schedule (option grade)) (d : Z) : Z :=
  match s with
  | Leaf here =>
      fold_left (fun d n => match entry here n with Some g => Z.lcm d (Zpos (Qden (offset g))) | None => d end)
                (range 0 (turns here)) d
  | Split _ lower higher => common_grain higher (common_grain lower d)
  end.

Definition as_potential : reader (stretch Q) := fun j => let* z := list_of as_number j in Ok (in_turn 0 0 z).

Section RegionFields.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_zero_grade (side : player) (q : state) (given : option json) : result (option (Z * option string)) :=
  match given with
  | Some j =>
      only_keys ["rank"; "play"] j;;
      let* n := field j "rank" as_rank in
      demand (Bool.eqb (owns S side q) (has j "play")) "there is a move exactly in the side's states";;
      let* play := optional j "play" (as_action (zero_rules M q)) None in
      Ok (Some (n, play))
  | None => Ok None
  end.

Definition read_region (stops : state -> bool) (side : player) (keys : list string) (j : json) :
  result (region M stops side) :=
  lemma_keys ("ranks" :: "moves" :: keys) j;;
  let anywhere := (10 ^ max_integer_digits)%Z in
  let* ranks := field j "ranks" (for_some_states S (read_schedule anywhere 0 "rank" (nullable as_grade) None)
      (constantly None)) in
  let* named := field j "moves" (for_side S side (fun q =>
    read_schedule anywhere 0 "play" (as_action (rules M q)) None) (constantly None)) in
  let* zero := optional j "zero" (by_state S (read_zero_grade side)) (fun _ => None) in
  let* z := sparse_field S j "potential" as_potential (in_turn 0 0 [0]) in
  Ok {| grain := Z.to_pos (fold_left (fun d q => common_grain (ranks q) d) (states M) 1%Z);
        grades := ranks; plays := named; at_zero := zero; potentials := z |}.

Context {stops : state -> bool} {side : player} (R : region M stops side).

(** Every counter from i on is in the region. *)
Definition inside_from (q : state) (i : Z) : bool :=
  (0 <? i)%Z
  && if each_entry (grades R q) i (fun _ g => require "onward" (if g then true else false)) then true else false.

Lemma inside_from_true q i j : inside_from q i = true -> (i <= j)%Z -> inside R (q, j) = true.
Proof.
  intros [Hi Hall]%andb_prop Hj. destruct (each_entry _ _ _) as [[] |] eqn:Hpasses; [| easy].
  destruct (each_entry_passes _ _ _ j Hpasses Hj) as (_ & _ & _ & Hsome%require_passes).
  unfold inside, grade_at. cbn [fst snd]. now replace (0 <? j)%Z with true by lia.
Qed.

(** The last interval has begun at i, and repeats with the step e. *)
Definition inside_in_steps (q : state) (i e : Z) : bool :=
  (0 <? i)%Z && steady (grades R q) {| first := i; step := e; final := None |} && inside R (q, i).

Lemma inside_in_steps_true q i e t : inside_in_steps q i e = true -> (0 < e /\ 0 <= t)%Z ->
  inside R (q, i + e * t)%Z = true.
Proof.
  intros [[Hi Hsteady]%andb_prop Hinside]%andb_prop Hsigns.
  destruct (steady_true _ _ t (i + e * t)%Z Hsteady) as [_ Hsame]; [now repeat split |].
  unfold inside, grade_at in *. cbn [fst snd first] in *. rewrite Hi in Hinside.
  replace (0 <? i + e * t)%Z with true by nia. now rewrite Hsame.
Qed.

Definition yield_inside (about : objective) (b : bound) : yield state :=
  either (here about (fun q i => provided (inside R (q, i)) [b]))
         (in_steps about (fun q i e => provided (inside_in_steps q i e || inside_from q i) [b])).

Lemma yield_inside_sound about b : (forall q i, inside R (q, i) = true -> meets (value_of M about q i) b) ->
  sound M (yield_inside about b).
Proof.
  intros Hmeets. apply either_sound.
  - apply here_sound. intros q i _. apply provided_one, Hmeets.
  - apply in_steps_sound. intros q i e t Hsigns. apply provided_one. intros [Hsteps | Hfrom]%orb_prop; apply Hmeets.
    + now apply inside_in_steps_true.
    + apply (inside_from_true _ _ _ Hfrom). nia.
Qed.
End RegionFields.
