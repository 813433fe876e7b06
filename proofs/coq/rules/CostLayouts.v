(** * Reading the pieces of cost curves, and cutting the counters into places

    Nothing is proved here. [check_frame] refuses a place whose counters are not alike. *)

Require Export CurveFields Quantities.

Definition single (n : number) (origin : Z) : piece := {| piece_origin := origin; piece_entry := n; piece_higher := [] |}.

(** The entries of one piece, each in the distance from the first counter of the piece. *)
Definition read_values (as_entry : reader number) (j : json) : result (list piece) :=
  let* origin := field j "from" as_integer in
  let* entries := field j "values" (fun v => let* _ := list_of Ok v in one_or_more Ok v) in
  let* numbers := traverse (fun v => match v with Array _ => Ok (Finite 0) | _ => as_entry v end) entries in
  let* polynomials := traverse (fun v => match v with Array _ => as_polynomial false v | _ => Ok None end) entries in
  let number_at := table (Finite 0) numbers in
  let polynomial_at := table None (by_distance polynomials) in
  Ok (long_map (fun r =>
    match polynomial_at r with
    | Some p => {| piece_origin := origin; piece_entry := Finite (hd 0 p); piece_higher := tl p |}
    | None => single (number_at r) origin
    end) (range 0 (size entries))).

Definition read_cost_pieces (height : Z) (as_entry : reader number) : reader (schedule piece) := fun j =>
  let nothing := single (Finite 0) 0 in
  let* intervals := list_of Ok j in
  let* parts := read_intervals ["values"] (read_values as_entry) nothing 0 intervals [] in
  demand match snd parts with Some stop => (stop =? height)%Z | None => false end "the pieces must end below the height";;
  Ok (of_stretches nothing (rev_append (fst parts) [])).

(** Progressions with this step, from the counter [start] on. *)
Definition progressions (start step : Z) : stretch Z := {| origin := start; turns := step; entry := Z.add start |}.

Definition one_by_one (stop : Z) : layout := Leaf (progressions 0 stop).

(** The stretches between the cuts, from 0 on and up to [stop], with the step that each asks for. *)
Definition cut_at (cuts : list Z) (stop : Z) (step : Z -> Z) : layout :=
  let add done cut := if (hd 0 done <? cut)%Z && (cut <=? stop)%Z then cut :: done else done in
  let starts := fold_left add (CounterSort.sort cuts) [0%Z] in
  of_stretches 0%Z (fold_left (fun later a => progressions a (step a) :: later) starts []).

Fixpoint count_firsts (s : layout) (start stop : Z) : Z :=
  match s with
  | Leaf here => Z.max 0 (Z.min (stop - start) (turns here))
  | Split pivot lower higher => count_firsts lower start (Z.min pivot stop) + count_firsts higher (Z.max start pivot) stop
  end.

Section CostLayouts.
Context {state : Type} (S : setting state) (height fall : Z).
Notation M := (model_of S).

Definition has_pieces (lemma : json) (key : string) : bool :=
  match member lemma key with Some curve => has curve "pieces" | None => false end.

(** Where the polynomials of one curve change. Its numbers are not read here. *)
Definition read_outline (lemma : json) (key : string) : result (state -> schedule unit) :=
  let turns j := field j "values" (one_or_more (fun _ => Ok tt)) in
  let outline j := let* intervals := list_of Ok j in
                   let* parts := read_intervals ["values"] turns tt 0 intervals [] in
                   Ok (of_stretches tt (rev_append (fst parts) [])) in
  let curve := match member lemma key with Some j => j | None => Object [] end in
  if has curve "table"
  then sparse_field S curve "table" (fun _ => Ok (Leaf {| origin := 0; turns := height; entry _ := tt |})) (constantly tt)
  else sparse_field S curve "pieces" outline (constantly tt).

(** On each of its progressions, each of these curves is one polynomial. *)
Definition common_pieces (outlines : list (state -> schedule unit)) (q : state) : layout :=
  cut_at (fold_right (fun own => pivots (own q)) [] outlines) height
         (fun a => fold_left (fun s own => Z.lcm s (turns (locate (own q) a))) outlines 1%Z).

(** The counters stand alone where a move may leave the pieces. *)
Definition near_places (pieces : state -> layout) (plays : schedule (option string)) (q : state) : layout :=
  let reads := neighbours M 1 q in
  let cuts := pivots plays (beginnings (rules M q))
              ++ flat_map (fun '(k, r) => map (fun i => i - k)%Z (pivots (pieces r) [1%Z; height])) reads in
  cut_at cuts height (fun a =>
    let own := filter (active a) (rules M q) in
    if forallb (fun '(k, _) => (0 <? a + k) && (a + k <? height))%Z reads
    then fold_left (fun s '(k, r) => Z.lcm s (turns (locate (pieces r) (a + k)))) reads
                   (Z.lcm (turns (locate plays a)) (common_period own))
    else height + fall)%Z.

(** The pieces and the places of a lemma whose curves are among these fields. *)
Definition read_layouts (keys : list string) (plays : state -> schedule (option string)) (lemma : json) :
  result ((state -> layout) * (state -> layout)) :=
  let curves := filter (fun key => negb (String.eqb key "zero_moves")) keys in
  if existsb (has_pieces lemma) curves then
    let* outlines := traverse (fun key => within (InKey key) (read_outline lemma key)) curves in
    let* pieces := tabulate S (fun q => Ok (common_pieces outlines q)) in
    let* places := tabulate S (fun q => Ok (near_places pieces (plays q) q)) in
    Ok (pieces, places)
  else let each := one_by_one (height + fall) in Ok (fun _ => each, fun _ => each).
End CostLayouts.
