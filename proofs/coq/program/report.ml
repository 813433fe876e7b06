(* Prints back what the theorem is about: the decoded model and claims. *)

module Rational = Q
open Verified

(* A name stays on its line, and cannot send commands to a terminal. *)
let quoted name =
  let buffer = Buffer.create 16 in
  let length = String.length name in
  let rec copy i =
    if i < length then
      match name.[i] with
      | '\xC2' when i + 1 < length && name.[i + 1] < '\xA0' -> Printf.bprintf buffer "\\x%02x" (Char.code name.[i + 1]); copy (i + 2)
      | c when c < ' ' || c = '\x7F' -> Printf.bprintf buffer "\\x%02x" (Char.code c); copy (i + 1)
      | ('\'' | '\\') as c -> Printf.bprintf buffer "\\%c" c; copy (i + 1)
      | c -> Buffer.add_char buffer c; copy (i + 1)
  in
  copy 0;
  "'" ^ Buffer.contents buffer ^ "'"

(* Exactly: as a decimal if the denominator is a power of ten, and otherwise as a fraction. *)
let rational { qnum; qden } =
  let places = String.length (Big_int_Z.string_of_big_int qden) - 1 in
  if places > 0 && Big_int_Z.eq_big_int qden (Big_int_Z.power_int_positive_int 10 places) then
    let digits = Big_int_Z.string_of_big_int (Big_int_Z.abs_big_int qnum) in
    let digits = String.make (Stdlib.max 0 (places + 1 - String.length digits)) '0' ^ digits in
    let point = String.length digits - places in
    (if Big_int_Z.sign_big_int qnum < 0 then "-" else "") ^ String.sub digits 0 point ^ "." ^ String.sub digits point places
  else Rational.to_string (Rational.make qnum qden)

let integer = Big_int_Z.string_of_big_int
let joined separator show items = String.concat separator (List.rev (List.rev_map show items))
let extended = function Finite x -> rational x | Infinity -> "inf" | MinusInfinity -> "-inf"

let bound = function
  | Lower b -> "at least " ^ extended b
  | Above b -> "above " ^ extended b
  | Upper b -> "at most " ^ extended b
  | Below b -> "below " ^ extended b

let objective goal =
  let final word names = Printf.sprintf "%s with the final states {%s}" word (joined ", " quoted names) in
  match goal with
  | Limit (event, sign) -> (
      match (event, Big_int_Z.sign_big_int sign > 0) with
      | Sinks, true -> "liminf-neg"
      | Sinks, false -> "limsup-pos"
      | Soars, true -> "liminf-pos"
      | Soars, false -> "limsup-neg"
      | Gains, _ -> "mean-pos")
  | Termination -> "termination"
  | Selective names -> final "selective" names
  | AlmostSurely names -> final "almost-surely" names
  | Time -> "time"
  | Reach names -> final "reach" names
  | ReachTime names -> final "reach-time" names
  | Matrix names -> final "matrix" names
  | MatrixTime names -> final "matrix-time" names
  | Discounted (Factor b) -> "discounted with the discount " ^ rational b
  | Discounted (Rate a) -> "discounted with the discount rate " ^ rational a
  | Average -> "average"
  | Stationary (names, what) ->
      final "stationary" names ^ " and the weight "
      ^ (match what with
        | Exactly c -> "[counter = " ^ integer c ^ "]"
        | AtLeast c -> "[counter >= " ^ integer c ^ "]"
        | Moment d -> if Big_int_Z.sign_big_int d = 0 then "1" else "counter^" ^ integer d)
  | Stable -> "stable"
  | RateMatrix names -> final "rate-matrix" names

let claim model (asked, bounds) =
  let counter = if has_counter asked.goal then " with counter " ^ integer asked.start else "" in
  let later =
    if not asked.onward then ""
    else if integer asked.spacing = "1" then " or more"
    else " or more, in steps of " ^ integer asked.spacing
  in
  Printf.printf "From state %s%s%s, the value of %s is %s.\n" (quoted (model.name asked.from)) counter
    later (objective asked.goal) (joined " and " bound bounds)

let move where m =
  let outcome (p, (k, target)) = Printf.sprintf "%s -> %s by %s" (rational p) (where target) (integer k) in
  let g = m.guard_of in
  let guard =
    if same_guard g no_guard then ""
    else
      Printf.sprintf " from counter %s%s every %s," (integer g.min_counter)
        (match g.max_counter with Some b -> " to " ^ integer b | None -> "") (integer g.every)
  in
  Printf.sprintf "%s,%s cost [%s] with lump %s, %s %s: %s" (quoted m.action) guard (joined ", " rational m.cost)
    (rational m.lump) (if m.continuous then "mean stay" else "duration") (rational m.duration) (joined ", " outcome m.outcomes)

let whole_model model =
  let where q = quoted (model.name q) in
  let state q =
    let owner = match model.owner q with Some Max -> "max" | Some Min -> "min" | None -> "random" in
    Printf.printf "%s %s\n" owner (where q);
    List.iter (fun m -> Printf.printf "  %s\n" (move where m)) (model.rules q);
    List.iter (fun m -> Printf.printf "  at counter 0: %s\n" (move where m)) (model.zero_rules q)
  in
  List.iter state model.states

let statement ~show_model subject said =
  let model = said.the_model in
  let moves = List.fold_left (fun n q -> n + List.length (model.rules q) + List.length (model.zero_rules q)) 0 model.states in
  List.iter (claim model) said.the_claims;
  if show_model then whole_model model
  else Printf.printf "%s has %s state(s) and %d move(s); --show-model prints it.\n" subject (integer said.state_count) moves

let verified ~show_model (plain, fixed) =
  print_endline "VERIFIED";
  statement ~show_model "The model" plain;
  Option.iter
    (fun said ->
      print_endline "In the game that is left when the given strategy is kept to:";
      statement ~show_model "That game" said)
    fixed

let rejection why places =
  let rule = List.fold_left (fun rule -> function InRule name -> name | _ -> rule) "certificate" places in
  let place = function
    | InRule name -> name
    | InKey key -> quoted key
    | AtState name -> "state " ^ quoted name
    | AtCounter i -> "counter " ^ integer i
    | AtMove action -> "move " ^ quoted action
  in
  let at places = if places = [] then "" else " at " ^ joined ", " place places in
  match why with
  | Fails condition -> Printf.sprintf "%s/%s fails%s" rule condition (at (List.filter (( <> ) (InRule rule)) places))
  | Malformed cause -> Printf.sprintf "certificate/format fails%s: %s" (at places) cause
  | Unproved what -> Printf.sprintf "no proof in Coq covers %s%s" (String.escaped what) (at places)
  | TooMuchWork cause -> cause ^ at places
