(** * [almost-sure] (Theorem S1), and the inference [not-almost-sure]

    The lemma is read as a region. A configuration with a rank is flat. Any other is of the kind down,
    in a layer above these, and is ordered by counter + potential and then by its loop rank. The
    conditions of [region-one] then say what the lemma's own do. *)

Require Export Bounds RegionRules.

Section AlmostSure.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition as_columns : reader (list (state -> bool)) := fun j =>
  let* columns := list_of (as_final (as_state S) M) j in
  demand (0 <? size columns)%Z "it needs a column";; Ok (long_map (member_of S) columns).

Definition read_zero_plays (stops : state -> bool) (j : json) : result (state -> option string) :=
  within (InKey "zero") (by_state S (fun q given =>
    match given, owns S Max q && live (counter_game M stops) (q, 0%Z) with
    | Some v, true => as_action (zero_rules M q) v
    | None, false => Ok None
    | Some _, false => malformed "the state is not Max's, or is not live at counter 0"
    | None, true => malformed "the state is missing"
    end) match member j "zero" with Some v => v | None => Object [] end).

Definition fold_rows {A} (combine : Z -> A -> Z) (rows : list (state -> A)) (start : Z) : Z :=
  fold_left (fun n row => fold_left (fun n q => combine n (row q)) (states M) n) rows start.

(** No proof needs these two conditions. They are tested so that this checker rejects what the other one rejects. *)
Definition check_low {stops} (R : region M stops Max) (in_set : state * Z -> bool) (low : Z) : check :=
  let G := counter_game M stops in
  each_state M (fun q =>
    require "end" (negb (in_set (q, 0%Z) && is_lost M stops (q, 0%Z)));;
    for_each (range 0 low) (fun i => let x := (q, i) in
      if in_set x && live G x then within (AtCounter i) (
        require "ranked" (inside R x && fixed_rank R x);;
        each_move (filter (permitted R x) (moves G x)) (fun m =>
          require "closed" (surely (outcomes m) (fun o => in_set (next G x o)))))
      else pass)).

(** The region, and the lemma's set, which also holds configurations that have won. *)
Definition read_winning (stops : state -> bool) (j : json) : result (region M stops Max * (state * Z -> bool)) :=
  let* stem := field j "stem" as_columns in
  let* loop := field j "loop" as_columns in
  let (N, period) := (size stem, size loop) in
  let D := largest_fall M 1 in
  afford ((N + D + period) * size (states M) <=? max_configurations)%Z "too many configurations would be checked";;
  let* named := field j "moves" (for_side S Max (fun q =>
    read_schedule N period "play" (as_action (rules M q)) None) (constantly None)) in
  let* zero := read_zero_plays stops j in
  let* z_rows := optional j "potential" (list_of_length period (for_some_states S as_number 0)) [] in
  let* y_rows := optional j "loop_ranks" (list_of_length period (for_some_states S as_rank 0%Z)) [] in
  let* rank_rows := optional j "ranks" (list_of (for_some_states S (some as_rank) None)) [] in
  let (in_stem, in_loop) := (table nowhere stem, table nowhere loop) in
  let (z, y) := (table (fun _ => 0) z_rows, table (fun _ => 0%Z) y_rows) in
  let rank := table (fun _ => None) rank_rows in
  let phase i := ((i - N) mod period)%Z in
  let in_set '(q, i) := if (i <? N)%Z then in_stem i q else in_loop (phase i) q in
  (* The loop ranks go into the offsets, in units so small that they only break ties. *)
  let grain := Z.to_pos (fold_rows (fun d c => Z.lcm d (Zpos (Qden c))) z_rows 1 * (fold_rows Z.max y_rows 0 + 1)) in
  let top_layer := (fold_rows (fun n r => match r with Some r => Z.max n r | None => n end) rank_rows 0 + 1)%Z in
  let unranked q p := {| layer := top_layer; kind_of := Down; offset := Qred (z p q + (y p q # grain)) |} in
  let low_grade q i :=
    if in_set (q, i) then Some match rank i q with Some n => flat n | None => unranked q (phase i) end else None in
  let loop_grade q p := if in_loop p q then Some (unranked q p) else None in
  let height := Z.max N (size rank_rows) in
  let* all_grades := tabulate S (fun q => Ok (Split height
    (Leaf (in_turn 0 None (long_map (low_grade q) (range 0 height))))
    (Leaf (in_turn N None (long_map (loop_grade q) (range 0 period)))))) in
  let R := Build_region _ M stops Max grain all_grades named
    (fun q => if in_set (q, 0%Z) && live (counter_game M stops) (q, 0%Z)
      then option_map (fun n => (n, zero q)) (rank 0%Z q) else None)
    (fun q => {| origin := N; turns := period; entry p := z p q |}) in
  check_low R in_set (N + D);;
  Ok (R, in_set).

Definition almost_sure (j : json) : result (yield state) :=
  lemma_keys ["final"; "stem"; "loop"; "moves"; "zero"; "potential"; "loop_ranks"; "ranks"] j;;
  no_guards S;;
  let* F := read_final S j in
  let* winning := read_winning (member_of S F) j in
  let (R, in_set) := winning in
  check_region R (sure_win_conditions S _ R);;
  Ok (sure_win S in_set _ R F).
End AlmostSure.

Theorem almost_sure_sound : sound_rule (@almost_sure).
Proof.
  intros state S j y Hvalid Haccepts.
  do 2 skip Haccepts.
  take Haccepts as F _.
  take Haccepts as [R in_set] _.
  first_check Haccepts as Hcheck.
  apply returned in Haccepts as <-. now apply sure_win_sound, check_region_passes.
Qed.

(** Max does not win almost surely where the value of [selective] is less than 1. *)
Definition not_almost_sure {state} (known : yield state) : yield state := fun a =>
  match goal a with
  | AlmostSurely F =>
      let selective :=
        known {| goal := Selective F; from := from a; start := start a; onward := onward a; spacing := spacing a |} in
      provided (existsb (fun b => implies b (Below (Finite 1))) selective) [Upper (Finite 0)]
  | _ => []
  end.

Theorem not_almost_sure_sound {state} (M : model state) known : valid M -> sound M known ->
  sound M (not_almost_sure known).
Proof.
  intros Hvalid Hknown [about q start later step]. unfold not_almost_sure. cbn [goal from].
  destruct about as [| | | F | | | | | | | | | |]; try constructor.
  apply provided_one. intros (b & Hb & Himplies)%existsb_exists i Hi.
  pose proof (proj1 (Forall_forall _ _) (Hknown _) b Hb i Hi) as Hmeets.
  apply (implies_true _ _ _ (value_monotone _ _ _ _ Hvalid) Himplies) in Hmeets as (v & Hv & Hatmost).
  right. split; [lra |]. intros (smax & Hmax & Hwins). set (eps := (1 # 3) * (1 - v)).
  assert (Heps : 0 < eps) by (unfold eps; lra).
  destruct (Hatmost eps Heps) as (smin & Hmin & Hheld). destruct (both Hheld (Hwins smin Hmin eps Heps)) as [n Hn].
  destruct (Hn n (le_n n)) as [Hupper Hlower]. pose proof (Qle_trans _ _ _ Hlower (Hupper smax Hmax)). unfold eps in *.
  lra.
Qed.
