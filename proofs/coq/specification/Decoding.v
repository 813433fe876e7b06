(** * The model and the claims that a JSON tree states

    The main theorem is about what [decode] returns. The program prints that back. *)

Require Export Reading.

(** The states of a model with n states are 0, ..., n - 1. *)
Definition below (n : Z) := {q : Z | ((0 <=? q) && (q <? n))%Z = true}.

Definition to_state (n q : Z) : option (below n) :=
  match bool_dec ((0 <=? q) && (q <? n))%Z true with
  | left inside => Some (exist _ q inside)
  | right _ => None
  end.

Definition all_states (n : Z) : list (below n) :=
  flat_map (fun q => match to_state n q with Some s => [s] | None => [] end) (range 0 n).

Definition no_guard := {| min_counter := 1; max_counter := None; every := 1 |}.

Definition same_guard (a b : guard) : bool :=
  (min_counter a =? min_counter b)%Z && (every a =? every b)%Z
  && match max_counter a, max_counter b with
     | Some x, Some y => (x =? y)%Z
     | None, None => true
     | _, _ => false
     end.

Definition has_guards {state} (M : model state) : bool :=
  existsb (fun q => existsb (fun m => negb (same_guard (guard_of m) no_guard)) (rules M q)) (states M).

Fixpoint same_list {A} (same : A -> A -> bool) (a b : list A) : bool :=
  match a, b with
  | [], [] => true
  | x :: a, y :: b => same x y && same_list same a b
  | _, _ => false
  end.

Fixpoint same_polynomial (p r : polynomial) : bool :=
  match p with
  | [] => forallb (Qeq_bool 0) r
  | c :: rest => Qeq_bool c (hd 0 r) && same_polynomial rest (tl r)
  end.

Definition sum (l : list Q) : Q := fold_left (fun s x => Qred (s + x)) l 0.

(** Entries grouped by their keys, in the order in which the keys first occur. *)
Definition grouped {A} (key : A -> string) (entries : list A) : list (list A) :=
  let numbered := snd (fold_left (fun done a => (Z.succ (fst done), (key a, (fst done, a)) :: snd done))
                                 entries (0%Z, [])) in
  let under := by_key (rev_append numbered []) in
  fold_left (fun groups entry =>
    match under (fst entry) with
    | (first, _) :: _ => if (first =? fst (snd entry))%Z then long_map snd (under (fst entry)) :: groups else groups
    | [] => groups
    end) numbered [].

Section Decoding.
Context {state : Type}.
Variable as_state : reader state.

Definition read_guard (j : json) : result guard :=
  let* first := optional j "min_counter" (integer_from 1) 1%Z in
  let* last := optional j "max_counter" (some (integer_from first)) None in
  let* step := optional j "every" (integer_from 1) 1%Z in
  Ok {| min_counter := first; max_counter := last; every := step |}.

Definition max_cost_coefficients := 21%Z.

Definition as_cost : reader polynomial := fun j =>
  let* p := one_or_more as_number j in
  demand (size p <=? max_cost_coefficients)%Z "the cost has too many coefficients";; Ok p.

Definition max_bundle_digits := 300%Z.

Definition as_digits : reader Z := fun j =>
  let* s := as_text j in
  demand (text_length s <=? max_bundle_digits)%Z "the number is too long";; natural s.

(** The weight, under this key, the change and the next state of a transition. *)
Definition read_outcome (key : string) (j : json) : result (lottery (outcome state)) :=
  let* weight := field j key as_number in
  let* k := field j "change" as_integer in
  let* target := field j "to" as_state in
  Ok [(weight, (k, target))].

(** A bundle has three lists in their place. Its weights are whole numbers over one denominator. *)
Definition read_bundle (key : string) (j : json) : result (lottery (outcome state)) :=
  let* d := field j "denominator" as_digits in
  demand (0 <? d)%Z "a denominator is 0";;
  let* weights := field j key (list_of (fun v => let* w := as_digits v in Ok (w # Z.to_pos d))) in
  let* changes := field j "change" (list_of as_integer) in
  let* targets := field j "to" (list_of as_state) in
  demand ((0 <? size weights) && (size weights =? size changes) && (size weights =? size targets))%Z
         "the lists of a bundle are empty, or differ in length";;
  Ok (combine weights (combine changes targets)).

(** A transition or a bundle is read as a part of a move, under the name of its state. A weight is
    still a rate if it is given as one, and the cost is still without the lump. *)
Definition read_transition (guard_keys : list string) : reader (string * move state) := fun j =>
  let timing := if has j "rate" then ["rate"] else ["probability"; "duration"] in
  let bundled := has j "denominator" in
  only_keys ("from" :: "action" :: "change" :: "to" :: (if bundled then "denominator" else "lump")
             :: timing ++ "cost" :: guard_keys) j;;
  let* _ := field j "from" as_state in
  let* source := field j "from" as_text in
  let* label := field j "action" as_text in
  let* weighted := if bundled then read_bundle (hd "" timing) j else read_outcome (hd "" timing) j in
  let* c := optional j "cost" as_cost [1] in
  let* paid := optional j "lump" as_number 0 in
  let* lasts := optional j "duration" as_number 1 in
  demand (Qle_bool 0 lasts) "a duration is negative";;
  let* g := read_guard j in
  Ok (source, {| action := label; guard_of := g; cost := c; lump := paid; lumpy := negb (Qeq_bool paid 0);
                 duration := lasts; continuous := has j "rate"; outcomes := weighted |}).

Definition alike (a b : move state) : bool :=
  same_guard (guard_of a) (guard_of b) && same_polynomial (cost a) (cost b)
  && Qeq_bool (duration a) (duration b) && Bool.eqb (continuous a) (continuous b).

(** With rates, the mean stay is 1 / their sum. It turns rates into probabilities, and a cost per
    unit of time into one per move. *)
Definition join (parts : list (move state)) : result (move state) :=
  match parts with
  | [] => malformed "a move has no outcome"
  | m :: others =>
      within (AtMove (action m)) (
        demand (forallb (alike m) others) "the outcomes of a move differ in their costs, guards or durations";;
        let weighted := flat_map outcomes parts in
        within (InRule "model") (require "positive" (forallb (fun o => negb (Qle_bool (fst o) 0)) weighted));;
        let stay := if continuous m then / sum (map fst weighted) else duration m in
        let per_move x := if continuous m then Qred (x * stay) else x in
        let lumps part := map (fun o => fst o * lump part) (outcomes part) in
        let paid := per_move (sum (flat_map lumps (filter lumpy parts))) in
        let c := map per_move (cost m) in
        Ok {| action := action m; guard_of := guard_of m; cost := sum [hd 0 c; paid] :: tl c; lump := paid;
              lumpy := existsb lumpy parts; duration := stay; continuous := continuous m;
              outcomes := map (fun o => (per_move (fst o), snd o)) weighted |})
  end.

(** The moves of each state, in the order of the names. *)
Definition read_moves (names guard_keys : list string) : reader (list (list (move state))) := fun j =>
  let* transitions := list_of (read_transition guard_keys) j in
  let leaving := by_key transitions in
  traverse (fun q => within (AtState q) (traverse join (grouped action (leaving q)))) names.

(** Labels, start and description are tested, and no claim depends on them. *)
Definition check_remarks (j : json) : check :=
  let* labels := optional j "labels" as_object [] in
  let* _ := within (InKey "labels") (traverse (fun label => list_of as_state (snd label)) labels) in
  let* _ := optional j "description" as_text "" in
  optional j "start" (fun s =>
    only_keys ["state"; "counter"] s;;
    let* _ := field s "state" as_state in
    let* _ := field s "counter" (integer_from 0) in pass) tt.

Variable M : model state.

(** A set of states, as their names in alphabetical order. *)
Definition as_final : reader (list string) := fun j =>
  let* members := list_of as_state j in
  Ok (sorted_set (long_map (name M) members)).

Definition max_factor_bits := 1000000%Z.

Definition suits (d : discount) (m : move state) : bool :=
  match d with
  | Factor b => let t := Qred (duration m) in
                negb (continuous m) && (Zpos (Qden t) =? 1)%Z && (Qnum t * (Z.log2 (Zpos (Qden b)) + 1) <=? max_factor_bits)%Z
  | Rate _ => continuous m || Qeq_bool (duration m) 0
  end.

Definition read_discount (j : json) : result discount :=
  demand (xorb (has j "discount") (has j "discount_rate")) "there must be either a discount or a discount rate";;
  let* d := if has j "discount"
            then let* b := field j "discount" as_number in
                 demand (Qle_bool 0 b && negb (Qle_bool 1 b)) "a discount is at least 0 and less than 1";; Ok (Factor (Qred b))
            else let* a := field j "discount_rate" as_number in
                 demand (negb (Qle_bool a 0)) "a discount rate is positive";; Ok (Rate (Qred a)) in
  demand (forallb (fun q => forallb (suits d) (rules M q ++ zero_rules M q)) (states M)) "a move does not suit the discount";;
  Ok d.

Definition max_moment := 20%Z.

Definition as_measure : reader measure := fun j =>
  only_keys ["counter"; "tail"; "moment"] j;;
  let* members := as_object j in
  match members with
  | [] => Ok (Moment 0)
  | [(key, v)] =>
      let* n := integer_from 0 v in
      if String.eqb key "counter" then Ok (Exactly n)
      else if String.eqb key "tail" then Ok (AtLeast n)
      else demand (n <=? max_moment)%Z "the moment is too high";; Ok (Moment (Z.to_nat n))
  | _ => malformed "a measure has at most one key"
  end.

Definition read_objective (j : json) : result objective :=
  let* word := field j "objective" as_text in
  let plain (goal : objective) := demand (negb (has j "final")) "this objective has no final states";; Ok goal in
  let with_final (goal : list string -> objective) := let* F := field j "final" as_final in Ok (goal F) in
  if String.eqb word "termination" then plain Termination
  else if String.eqb word "selective" then with_final Selective
  else if String.eqb word "almost-surely" then with_final AlmostSurely
  else if String.eqb word "time" then plain Time
  else if String.eqb word "reach" then with_final Reach
  else if String.eqb word "reach-time" then with_final ReachTime
  else if String.eqb word "matrix" then with_final Matrix
  else if String.eqb word "matrix-time" then with_final MatrixTime
  else if String.eqb word "discounted" then let* d := read_discount j in plain (Discounted d)
  else if String.eqb word "average" then plain Average
  else if String.eqb word "stationary" then
    let* F := optional j "final" as_final (long_map (name M) (states M)) in
    let* what := field j "measure" as_measure in Ok (Stationary F what)
  else if String.eqb word "stable" then plain Stable
  else if String.eqb word "rate-matrix" then with_final RateMatrix
  else if String.eqb word "liminf-neg" then plain (Limit Sinks 1)
  else if String.eqb word "limsup-pos" then plain (Limit Sinks (-1))
  else if String.eqb word "liminf-pos" then plain (Limit Soars 1)
  else if String.eqb word "limsup-neg" then plain (Limit Soars (-1))
  else if String.eqb word "mean-pos" then plain (Limit Gains 1)
  else within (InKey word) (malformed "unknown objective").

Definition allows_guards (goal : objective) :=
  match goal with
  | Termination | Selective _ | AlmostSurely _ | Time | Discounted _ | Average | Stationary _ _ | Stable => true
  | _ => false
  end.
Definition has_counter (goal : objective) := match goal with Reach _ | ReachTime _ | Limit _ _ => false | _ => true end.
Definition as_bound (goal : objective) : reader number :=
  match goal with
  | Time | ReachTime _ | MatrixTime _ | Stationary _ _ | RateMatrix _ => as_time
  | Discounted _ | Average => as_extended
  | _ => as_finite
  end.

Definition read_bounds (j : json) (read : reader number) : result (list bound) :=
  let one key (relation : number -> bound) := optional j key (fun v => let* b := read v in Ok [relation b]) [] in
  let* bounds := traverse (fun entry => one (fst entry) (snd entry))
                   [("lower", Lower); ("above", Above); ("upper", Upper); ("below", Below)] in
  match concat bounds with [] => malformed "a claim has no bound" | all => Ok all end.

(** A claim about 1 - the value is read as the claim about the value that says the same. *)
Definition opposite (b : bound) : bound :=
  let rest x := match x with Finite v => Finite (1 - v) | other => other end in
  match b with
  | Lower x => Upper (rest x) | Above x => Below (rest x) | Upper x => Lower (rest x) | Below x => Above (rest x)
  end.

Definition has_complement (goal : objective) := match goal with Termination | Selective _ | Reach _ => true | _ => false end.

Definition read_claim (guarded : bool) : reader (question state * list bound) := fun j =>
  let* about := read_objective j in
  let own_keys := match about with Discounted _ => ["discount"; "discount_rate"] | Stationary _ _ => ["measure"] | _ => [] end in
  only_keys (["objective"; "from"; "counter"; "lower"; "upper"; "above"; "below"; "final"; "onward"; "every";
              "complement"] ++ own_keys) j;;
  let* q := field j "from" as_state in
  let* i := field j "counter" (nullable (integer_from 0)) in
  demand (Bool.eqb (has_counter about) (if i then true else false)) "the counter does not suit the objective";;
  demand (allows_guards about || negb guarded) "this objective allows no guards";;
  let* later := optional j "onward" as_true false in
  demand (negb later || match about with Termination => true | _ => false end) "only termination allows onward";;
  let first := match i with Some i => i | None => 0%Z end in
  let* step := optional j "every" (integer_from 1) 1%Z in
  demand (negb (has j "every") || later && (0 <? first)%Z) "every needs onward, and a counter above 0";;
  let* flipped := optional j "complement" as_true false in
  demand (negb flipped || has_complement about && negb later) "this claim has no complement";;
  let* bounds := read_bounds j (as_bound about) in
  Ok ({| goal := about; from := q; start := first; onward := later; spacing := Z.to_pos step |},
      if flipped then map opposite bounds else bounds).
End Decoding.

Record statement := {
  state_count : Z;
  the_model : model (below state_count);
  the_claims : list (question (below state_count) * list bound) }.

(** Reads the name of a state. *)
Definition state_reader (n : Z) (names : list string) : reader (below n) :=
  let name_at := table "" names in
  let positions := by_key (long_map (fun q => (name_at q, to_state n q)) (range 0 n)) in
  fun j =>
    let* s := as_text j in
    match positions s with Some q :: _ => Ok q | _ => within (InKey s) (malformed "unknown state") end.

Definition read_model (n : Z) (owners : list (string * json)) (j : json) : result (model (below n)) :=
  let names := long_map fst owners in
  let as_state := state_reader n names in
  only_keys ["states"; "rules"; "zero_rules"; "labels"; "start"; "description"] j;;
  demand (0 <? n)%Z "there are no states";;
  let* sides := traverse (fun entry => within (AtState (fst entry))
                  (one_of [("max", Some Max); ("min", Some Min); ("random", None)] (snd entry))) owners in
  let* above_zero := field j "rules" (read_moves as_state names ["min_counter"; "max_counter"; "every"]) in
  let* at_zero := optional j "zero_rules" (read_moves as_state names []) [] in
  check_remarks as_state j;;
  let name_at := table "" names in
  let owner_at := table None sides in
  let rules_at := table [] above_zero in
  let zero_rules_at := table [] at_zero in
  Ok {| states := all_states n;
        name q := name_at (proj1_sig q);
        owner q := owner_at (proj1_sig q);
        rules q := rules_at (proj1_sig q);
        zero_rules q := zero_rules_at (proj1_sig q) |}.

Definition newest_version := 2%Z.

Definition decode (certificate : json) : result statement :=
  let* _ := field certificate "format" (one_of [("exactoc-certificate", tt)]) in
  let* version := field certificate "version" (integer_from 1) in
  demand (version <=? newest_version)%Z "unknown version";;
  only_keys ["format"; "version"; "model"; "claims"; "witness"; "origin"] certificate;;
  let* owners := field certificate "model" (fun j => field j "states" as_object) in
  let n := size owners in
  let* M := field certificate "model" (read_model n owners) in
  let* claims := field certificate "claims"
                   (list_of (read_claim (state_reader n (long_map fst owners)) M (has_guards M))) in
  demand (0 <? size claims)%Z "there are no claims";;
  Ok {| state_count := n; the_model := M; the_claims := claims |}.
