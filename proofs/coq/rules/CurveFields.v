(** * Reading a curve

    Nothing is proved here, and nothing need be. *)

Require Export Rules Curves.

(** The most configurations that a curve may ask to have tested one by one. *)
Definition max_configurations := 20000000%Z.
Definition max_coefficients := 101%Z.

Definition curve_keys := ["height"; "period"; "base"; "terms"; "table"; "pieces"; "moves"; "precision"].

(** With one denominator, sums of the coefficients need no greatest common divisor. *)
Definition on_one_denominator (p : polynomial) : polynomial :=
  let d := fold_left (fun d c => Z.lcm d (Zpos (Qden c))) p 1%Z in
  map (fun c => (Qnum c * (d / Zpos (Qden c))) # Z.to_pos d) p.

(** What a rule adds to a curve at counter 0. *)
Record zero_entry := { zero_value : Q; zero_rank : Z; zero_play : option string }.
Definition ended_with (v : Q) := {| zero_value := v; zero_rank := 0; zero_play := None |}.

(** Intervals that partition the counters from 1 on. Only the last may lack an end. *)
Fixpoint read_intervals {A} (keys : list string) (read : json -> result (list A)) (default : A)
    (start : Z) (intervals : list json) (done : list (stretch A)) : result (list (stretch A) * option Z) :=
  match intervals with
  | [] => Ok (done, Some start)
  | j :: rest =>
      only_keys ("from" :: "to" :: keys) j;;
      let* a := field j "from" as_integer in
      demand (a =? start)%Z "an interval does not begin where the last one ends";;
      let* b := optional j "to" (some (integer_from a)) None in
      let* entries := read j in
      let done := in_turn a default entries :: done in
      match b, rest with
      | Some b, _ => read_intervals keys read default (b + 1) rest done
      | None, [] => Ok (done, None)
      | None, _ => malformed "an interval has no end"
      end
  end.

Definition read_schedule {A} (height period : Z) (key : string) (read : reader A) (default : A) : reader (schedule A) :=
  fun j =>
  let* intervals := list_of Ok j in
  let* parts := read_intervals [key] (fun j => field j key (one_or_more read)) default 1 intervals [] in
  match parts with
  | ((last :: _) as reversed, None) =>
      demand ((origin last <=? height) && (period mod turns last =? 0))%Z
             "the last interval must cover the tail, and repeat with its period";;
      Ok (of_stretches default (rev_append reversed []))
  | _ => malformed "the last interval must have no end"
  end.

Definition list_of_length {A} (n : Z) (read : reader A) : reader (list A) := fun j =>
  let* items := list_of read j in demand (size items =? n)%Z "the list has the wrong length";; Ok items.

(** One entry for each phase, or one for all. *)
Definition phased {A} (period : Z) (read : reader A) (default : A) : reader (stretch A) := fun j =>
  let* entries := match j with Array _ => list_of_length period read j | _ => traverse read [j] end in
  Ok (in_turn 0 default entries).

Definition as_entry (timed : bool) : reader (option polynomial) := fun j =>
  let* x := (if timed then as_time else as_finite) j in
  Ok match x with Finite c => Some [c] | _ => None end.

Definition as_polynomial (timed : bool) : reader (option polynomial) := fun j =>
  match j with
  | Array _ =>
      let* p := one_or_more as_number j in
      demand (size p <=? max_coefficients)%Z "the polynomial is too long";; Ok (Some p)
  | _ => as_entry timed j
  end.

(** A piece's variable counts the turns of its list. A stretch's is the distance from its origin. *)
Definition by_distance (values : list (option polynomial)) : list (option polynomial) :=
  let turns := size values in
  let convert r p := on_one_denominator (shift (- inject_Z r) (dilate (/ inject_Z turns) p)) in
  let value := table None values in
  long_map (fun r => option_map (convert r) (value r)) (range 0 turns).

Definition read_pieces (height : Z) (timed : bool) : reader (schedule (option polynomial)) := fun j =>
  let* intervals := list_of Ok j in
  let values j := field j "values" (fun v =>
    let* _ := list_of Ok v in let* given := one_or_more (as_polynomial timed) v in Ok (by_distance given)) in
  let* parts := read_intervals ["values"] values None 1 intervals [] in
  demand match snd parts with Some stop => (stop =? height)%Z | None => false end
         "the pieces must end below the height";;
  Ok (of_stretches None (rev_append (fst parts) [])).

Definition read_precision (j : json) : result Z :=
  let* bits := optional j "precision" (integer_from 16) 256%Z in
  demand (bits <=? 262144)%Z "the precision is too high";; Ok bits.

Section CurveFields.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_term (period bits : Z) : reader (term state) := fun j =>
  only_keys ["rate"; "weights"] j;;
  let* r := field j "rate" as_number in
  let* w := field j "weights" (for_some_states S (some (phased period as_number 0)) None) in
  Ok (make_term bits r (fun q p => match w q with Some own => turn_at own p | None => 0 end)).

Definition read_patches (side : player) : reader (state -> list patch) := fun j =>
  let* entries := list_of (fun j =>
    only_keys ["state"; "counter"; "value"; "play"] j;;
    let* q := field j "state" (as_state S) in
    let* i := field j "counter" (integer_from 1) in
    let* v := field j "value" as_number in
    demand (Bool.eqb (owns S side q) (has j "play")) "a patch has a move exactly in the side's states";;
    let* play := optional j "play" (as_action (rules M q)) None in
    Ok (name M q, {| patch_level := i; patch_value := v; patch_play := play |})) j in
  let under := by_key entries in
  tabulate S (fun q =>
    let own := under (name M q) in
    demand (size (nodup Z.eq_dec (map patch_level own)) =? size own)%Z "a patch is repeated";; Ok own).

Definition read_stride (j : json) : result Z :=
  let* g := optional j "stride" (integer_from 1) 1%Z in
  demand ((g =? 1)%Z || forallb (fun q => forallb (fun m => surely (outcomes m) (divisible g)) (rules M q)) (states M))
         "the stride must divide every change";;
  Ok g.

(** The coefficients of j, j^2, ... in the tail, by phase. *)
Definition read_growth (period : Z) (j : json) : result (state -> list (stretch Q)) :=
  sparse_field S j "slopes" (fun v => traverse (phased period as_number 0) [v]) [].

Definition read_curve (side : player) (timed : bool) (zero : state -> zero_entry) (j : json) : result (curve state) :=
  let* g := read_stride j in
  let* N := field j "height" (integer_from 1) in
  let* l := optional j "period" (integer_from 1) 1%Z in
  let* bits := read_precision j in
  let tabled := negb (has j "pieces") in
  demand (tabled || negb (has j "table")) "a curve has a table or pieces, and not both";;
  afford (((if tabled then N else 0) + largest_fall M g + l) * size (states M) <=? max_configurations)%Z
         "too many configurations would be checked";;
  let* base := field j "base" (for_every_state S (phased l (as_entry timed) None)) in
  let* growth := read_growth l j in
  let* ts := optional j "terms" (list_of (read_term l bits)) [] in
  let* near :=
    if tabled
    then sparse_field S j "table" (some (fun v =>
           let* column := list_of_length (N - 1) (as_entry timed) v in Ok (Leaf (in_turn 1 None column)))) None
    else sparse_field S j "pieces" (some (read_pieces N timed)) None in
  let* named := field j "moves" (for_side S side
                  (fun q => read_schedule N l "play" (as_action (rules M q)) None) (constantly None)) in
  let* ranked := sparse_field S j "ranks" (read_schedule N l "rank" as_rank 0%Z) (constantly 0%Z) in
  let* all_pieces := tabulate S (fun q =>
    let below := match near q with Some own => own | None => constantly (turn_at (base q) 0) end in
    Ok (Split N below (Leaf {| origin := N; turns := turns (base q); entry := entry (base q) |}))) in
  let* all_ranks := tabulate S (fun q => Ok (Split 1 (constantly (zero_rank (zero q))) (ranked q))) in
  let* all_plays := tabulate S (fun q => Ok (Split 1 (constantly (zero_play (zero q))) (named q))) in
  let* own_patches := optional j "patches" (read_patches side) (fun _ => []) in
  let trend q p :=
    match turn_at (base q) p with Some c => c ++ map (fun s => turn_at s p) (growth q) | None => [] end in
  Ok {| unscaled := {| at_zero q := zero_value (zero q); pieces := all_pieces; height := N;
                       tail_of := {| period := l; trend := trend; terms := ts |};
                       ranks := all_ranks; plays := all_plays |};
        tabled := tabled; stride := g; patches := own_patches;
        same_state q r := (position S q =? position S r)%Z;
        same_state_true q r Hsame := position_injective _ S q r (proj1 (Z.eqb_eq _ _) Hsame) |}.
End CurveFields.
