(** * The claims about a given strategy

    Such a claim is about the fixed game, in which the strategy's side can play nothing else. Its
    states become random, with one copy of a move for each turn of an interval, guarded so that it is
    available just where the strategy plays it. A switch doubles the states, to remember that it has
    happened. The program prints this game back. *)

From Coq Require DecimalString.
Require Export Decoding.

(** The most turns that one interval may have. *)
Definition max_turns := 2000000%Z.

Section Copies.
Context {state : Type}.

(** The move with another name, guard and next states. *)
Definition copy_of {other} (label : string) (g : guard) (rename : state -> option other) (m : move state) :=
  let renamed '(p, (k, q)) := match rename q with Some r => [(p, (k, r))] | None => [] end in
  {| action := label; guard_of := g; cost := cost m; lump := lump m; lumpy := lumpy m; duration := duration m;
     continuous := continuous m; outcomes := flat_map renamed (outcomes m) |}.

Definition guarded_by (g : guard) (m : move state) : move state := copy_of (action m) g Some m.

(** Whether g allows every counter that [wanted] does. The first two and the last one tell. *)
Definition guard_covers (g wanted : guard) : bool :=
  let (a, last, step) := wanted in
  match last with
  | Some b => let top := (b - (b - a) mod step)%Z in allows g a && allows g (Z.min (a + step) top) && allows g top
  | None => allows g a && allows g (a + step) && if max_counter g then false else true
  end.

Definition played_at (g : guard) (m : move state) : result (move state) :=
  within (InRule "strategy") (within (AtMove (action m)) (require "available" (guard_covers (guard_of m) g)));;
  Ok (guarded_by g m).

(** The moves at the counters from [low] to [high]. *)
Definition narrowed (low : Z) (high : option Z) (own : list (move state)) : list (move state) :=
  flat_map (fun m =>
    let (a, last, step) := guard_of m in
    let a := Z.max a (low + (a - low) mod step) in
    let last := match last, high with Some b, Some c => Some (Z.min b c) | None, b | b, None => b end in
    if match last with Some b => (a <=? b)%Z | None => true end
    then [guarded_by {| min_counter := a; max_counter := last; every := step |} m] else []) own.

Definition as_move_of (own : list (move state)) : reader (move state) := fun j =>
  let* a := as_text j in
  match find (fun m => String.eqb (action m) a) own with
  | Some m => Ok m
  | None => within (AtMove a) (malformed "unknown move")
  end.

(** The turns of the intervals from the counter [start] on. [done] has the earlier ones, the latest first. *)
Fixpoint read_turns (own : list (move state)) (start : Z) (intervals : list json) (done : list (move state)) :
  result (list (move state)) :=
  match intervals with
  | [] => malformed "the last interval must have no end"
  | j :: rest =>
      only_keys ["from"; "to"; "play"; "each"] j;;
      let* a := field j "from" as_integer in
      demand (a =? start)%Z "an interval does not begin where the last one ends";;
      let* last := optional j "to" (some (integer_from a)) None in
      let* cycle := field j "play" (one_or_more (as_move_of own)) in
      let* each := optional j "each" (integer_from 1) 1%Z in
      let period := (size cycle * each)%Z in
      let count := match last with Some b => Z.min period (b - a + 1) | None => period end in
      afford (count + (if (1 <? count)%Z then size done else 0) <=? max_turns)%Z "the strategy has too many turns";;
      let element := table None (long_map Some cycle) in
      let copy_for t :=
        match element (t / each)%Z with
        | Some m => played_at {| min_counter := a + t; max_counter := last; every := period |} m
        | None => malformed "a list is empty"
        end in
      let* copies := traverse copy_for (range 0 count) in
      match last, rest with
      | Some b, _ => read_turns own (b + 1) rest (rev_append copies done)
      | None, [] => Ok (rev_append done copies)
      | None, _ => malformed "an interval has no end"
      end
  end.

(** The moves and the zero moves that a state of the side keeps. *)
Definition read_plan (M : model state) (q : state) : reader (list (move state) * list (move state)) := fun j =>
  let* intervals := list_of Ok j in
  match zero_rules M q, intervals with
  | _ :: _, zero :: rest =>
      only_keys ["from"; "to"; "play"] zero;;
      let* a := field zero "from" as_integer in
      let* b := field zero "to" as_integer in
      demand ((a =? 0) && (b =? 0))%Z "the first interval must be the counter 0";;
      let* m := field zero "play" (as_move_of (zero_rules M q)) in
      let* kept := read_turns (rules M q) 1 rest [] in Ok (kept, [m])
  | _, _ => let* kept := read_turns (rules M q) 1 intervals [] in Ok (kept, [])
  end.

(** The move at place n gets n after its name. *)
Definition numbered (own : list (move state)) : list (move state) :=
  let label m n := (action m ++ " " ++ DecimalString.NilZero.string_of_uint (Pos.to_uint n))%string in
  let number '(n, done) m := (Pos.succ n, copy_of (label m n) (guard_of m) Some m :: done) in
  rev_append (snd (fold_left number own (1%positive, []))) [].
End Copies.

(** All that a model says of one state. *)
Record row (state : Type) := {
  row_name : string;
  row_owner : option player;
  row_rules : list (move state);
  row_zero_rules : list (move state) }.
Arguments row_name {state}. Arguments row_owner {state}. Arguments row_rules {state}. Arguments row_zero_rules {state}.

Definition model_of_rows (n : Z) (rows : list (row (below n))) : model (below n) :=
  let row_at := table {| row_name := ""; row_owner := None; row_rules := []; row_zero_rules := [] |} rows in
  {| states := all_states n;
     name q := row_name (row_at (proj1_sig q));
     owner q := row_owner (row_at (proj1_sig q));
     rules q := row_rules (row_at (proj1_sig q));
     zero_rules q := row_zero_rules (row_at (proj1_sig q)) |}.

Definition joined_lists {A} (a b : list A) : list A := rev_append (rev_append a []) b.

Section FixedGame.
Context {n : Z} (M : model (below n)) (as_state : reader (below n)).

(** An object whose keys are states. *)
Definition as_state_map : reader (below n -> option json) := fun j =>
  let* members := as_object j in
  for_each members (fun entry => let* _ := as_state (Text (fst entry)) in pass);;
  let under := by_key members in Ok (fun q => hd_error (under (name M q))).

Definition as_sides : reader (below n -> bool) := fun j =>
  let* sides := one_of [("max", (true, false)); ("min", (false, true)); ("both", (true, true))] j in
  Ok (fun q => match owner M q with Some Max => fst sides | Some Min => snd sides | None => false end).

(** Each state with the moves that the intervals leave it. *)
Definition read_rows (ours : below n -> bool) : reader (list (below n * row (below n))) := fun j =>
  let* given := as_state_map j in
  traverse (fun q => within (AtState (name M q))
    match ours q, given q with
    | true, Some intervals =>
        let* kept := read_plan M q intervals in Ok (q, Build_row _ (name M q) None (fst kept) (snd kept))
    | false, None => Ok (q, Build_row _ (name M q) (owner M q) (rules M q) (zero_rules M q))
    | true, None => malformed "the state is missing"
    | false, Some _ => malformed "the state is not this side's"
    end) (states M).

(** Of 2n states, the first n are those before the switch. A trigger has, from the switch's counter
    on, the moves of its second copy. *)
Definition read_switch (ours : below n -> bool) (rows : list (below n * row (below n))) :
  reader (list (row (below (2 * n)))) := fun j =>
  only_keys ["counter"; "moves"; "states"] j;;
  let* level := field j "counter" (integer_from 1) in
  let* given := field j "moves" as_state_map in
  let* triggers := optional j "states" (as_final as_state M) [] in
  let is_trigger := match triggers with [] => everywhere | _ => contains triggers end in
  let in_copy copy (q : below n) := to_state (2 * n) (proj1_sig q + copy * n) in
  let into copy := long_map (fun m => copy_of (action m) (guard_of m) (in_copy copy) m) in
  let* pairs := traverse (fun '(q, r) => within (AtState (name M q)) (
    let* switched := match given q with
                     | Some play => demand (ours q) "the state is not this side's";;
                                    let* m := as_move_of (rules M q) play in let* m := played_at no_guard m in Ok [m]
                     | None => Ok (row_rules r)
                     end in
    let own := into 0%Z (row_rules r) in
    let later := into 1%Z switched in
    let earlier := if is_trigger (name M q)
                   then joined_lists (narrowed 1 (Some (level - 1)%Z) own) (narrowed level None later)
                   else own in
    Ok (Build_row _ (String.append "before " (name M q)) (row_owner r) earlier (into 0%Z (row_zero_rules r)),
        Build_row _ (String.append "after " (name M q)) (row_owner r) later (into 1%Z (row_zero_rules r))))) rows in
  Ok (joined_lists (long_map fst pairs) (long_map snd pairs)).
End FixedGame.

(** ** The statements of a certificate *)

Definition with_members (change : string * json -> list (string * json)) (j : json) : json :=
  match j with Object members => Object (flat_map change members) | _ => j end.

Definition without_strategy : json -> json :=
  with_members (fun entry => if String.eqb (fst entry) "strategy" then [] else [entry]).

(** A run starts before the switch, and both copies of a final state are final. *)
Definition across_switch : json -> json := with_members (fun '(key, v) =>
  let copy prefix j := match j with Text s => Text (String.append prefix s) | _ => j end in
  let both_copies F := joined_lists (long_map (copy "before ") F) (long_map (copy "after ") F) in
  [(key, match v with
         | Array F => if String.eqb key "final" then Array (both_copies F) else v
         | _ => if String.eqb key "from" then copy "before " v else v
         end)]).

Definition fixed_statement (n : Z) (rows : list (row (below n))) (claims : list json) : result statement :=
  let M := model_of_rows n (long_map (fun r =>
    Build_row _ (row_name r) (row_owner r) (numbered (row_rules r)) (row_zero_rules r)) rows) in
  let* read := traverse (read_claim (state_reader n (long_map row_name rows)) M (has_guards M)) claims in
  Ok {| state_count := n; the_model := M; the_claims := read |}.

Definition read_strategy (said : statement) (claims : list json) : reader statement := fun j =>
  let M := the_model said in
  let as_state := state_reader (state_count said) (long_map (name M) (states M)) in
  only_keys ["side"; "moves"; "switch"] j;;
  let* ours := field j "side" (as_sides M) in
  let* rows := field j "moves" (read_rows M as_state ours) in
  if has j "switch" then
    demand (forallb (fun claim => match member claim "counter" with Some Null => false | _ => true end) claims)
           "an objective without a counter has no switch";;
    let* doubled := field j "switch" (read_switch M as_state ours rows) in
    fixed_statement _ doubled (long_map across_switch claims)
  else fixed_statement _ (long_map snd rows) claims.

(** What a certificate says of its model, and of the fixed game if it has a strategy. Every claim
    must first make sense in the model itself. *)
Definition statements (certificate : json) : result (statement * option statement) :=
  let with_claims change := with_members (fun entry =>
    match entry with
    | (key, Array claims) => [(key, Array (if String.eqb key "claims" then change claims else claims))]
    | _ => [entry]
    end) in
  let* said := decode (with_claims (long_map without_strategy) certificate) in
  let* claims := field certificate "claims" (list_of Ok) in
  match filter (fun j => has j "strategy") claims with
  | [] => Ok (said, None)
  | holder :: later =>
      for_each later (fun j => field j "strategy" (one_of [("same", tt)]));;
      let* fixed := field holder "strategy" (read_strategy said (long_map without_strategy (holder :: later))) in
      let plain := filter (fun entry => negb (has (fst entry) "strategy")) (combine claims (the_claims said)) in
      Ok ({| state_count := state_count said; the_model := the_model said; the_claims := long_map snd plain |},
          Some fixed)
  end.
