(** * Reading a frame and its cost curves

    Nothing is proved of the reading. *)

Require Export CostLayouts Paces.

Definition max_powers := 22%Z.

(** The same frame, with other named moves. *)
Definition with_plays {state} (F : frame state) (plays : state -> schedule (option string)) : frame state :=
  {| frame_stops := frame_stops F; frame_side := frame_side F; frame_plays := plays;
     frame_pieces := frame_pieces F; frame_places := frame_places F; frame_sizes := frame_sizes F |}.

(** The only infinity is the one that claims nothing for the side. *)
Definition as_void_or_number (side : player) : reader number := fun j =>
  let* n := as_extended j in
  match n, side with
  | Infinity, Max | MinusInfinity, Min => malformed "this infinity is not allowed here"
  | _, _ => Ok n
  end.

Section CostFields.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition as_side : reader player := one_of [("max", Max); ("min", Min)].

Definition read_zero_moves (side : player) (j : json) : result (state -> option string) :=
  within (InKey "zero_moves") (by_state S (fun q entry =>
    match entry, owns S side q && match zero_rules M q with [] => false | _ => true end with
    | Some v, true => as_action (zero_rules M q) v
    | None, false => Ok None
    | Some _, false => malformed "the side has no move here at counter 0"
    | None, true => malformed "the state is missing"
    end) match member j "zero_moves" with Some v => v | None => Object [] end).

Definition as_named_moves (side : player) (N l : Z) : reader (state -> schedule (option string)) :=
  for_side S side (fun q => read_schedule N l "play" (as_action (rules M q)) None) (constantly None).

Lemma sizes_made_good N l D : (0 < Z.max 1 N /\ 0 < Z.max 1 l /\ 0 <= Z.max 0 D)%Z.
Proof. lia. Qed.

(** With [goes_on], the zero rules apply at counter 0. *)
Definition read_frame (side : player) (goes_on : bool) (keys : list string) (j : json) : result (frame state) :=
  lemma_keys ("height" :: "period" :: "precision" :: "moves" :: keys) j;;
  let* N := field j "height" (integer_from 1) in
  let* l := optional j "period" (integer_from 1) 1%Z in
  let D := fold_left (fun d q =>
    fold_left (fun d m => fold_left (fun d o => Z.max d (- fst (snd o))) (outcomes m) d) (rules M q) d)
      (states M) 0%Z in
  let* _ := read_precision j in
  let* named := field j "moves" (as_named_moves side N l) in
  let* at_zero := if goes_on then read_zero_moves side j else Ok (fun _ => None) in
  let* plays := tabulate S (fun q => Ok (Split 1 (constantly (at_zero q)) (named q))) in
  let* layouts := read_layouts S N D keys plays j in
  let count := fold_left (fun n q => n + count_firsts (snd layouts q) 0 (N + D) + l)%Z (states M) 0%Z in
  afford (count <=? max_configurations)%Z "too many configurations would be checked";;
  let F := {| frame_stops := if goes_on then nowhere else everywhere; frame_side := side; frame_plays := plays;
              frame_pieces := fst layouts; frame_places := snd layouts; frame_sizes := sizes_made_good N l D |} in
  check_frame M F;;
  Ok F.

Lemma read_frame_ok side goes_on keys j F : read_frame side goes_on keys j = Ok F ->
  passes (check_frame M F) /\ frame_side F = side /\ frame_stops F = if goes_on then nowhere else everywhere.
Proof. intros Hread. do 9 skip Hread. first_check Hread as Hframe. now apply returned in Hread as <-. Qed.

(** The field [key], which may have these keys, and pieces in place of a table. If it is left out, the curve is 0. *)
Definition read_cost_curve (F : frame state) (lemma : json) (key : string) (keys : list string) (as_entry :
  reader number) : result (cost_curve state) :=
  let j := match member lemma key with Some j => j | None => Object [] end in
  let l := frame_period F in
  let* bits := read_precision lemma in
  within (InKey key) (
    only_keys (if existsb (String.eqb "table") keys then "pieces" :: keys else keys) j;;
    demand (negb (has j "table" && has j "pieces")) "a curve has a table or pieces, and not both";;
    let* base := sparse_field S j "base" (phased l as_entry (Finite 0)) (in_turn 0 (Finite 0) [Finite 0]) in
    let* powers := optional j "powers" (list_of (for_some_states S (phased l as_number 0) (in_turn 0 0 [0]))) [] in
    demand (size powers <=? max_powers)%Z "there are too many powers";;
    let* ts := optional j "terms" (list_of (read_term S l bits)) [] in
    demand (falling 1 ts) "the rates must fall strictly, and lie between 0 and 1";;
    let* columns := sparse_field S j "table" (some (fun v => let* column :=
      list_of_length (frame_height F) as_entry v in Ok (table (Finite 0) column))) None in
    let* pieces := sparse_field S j "pieces" (some (read_cost_pieces (frame_height F) as_entry)) None in
    Ok {| near_piece q i := match columns q, pieces q with
                            | Some column, _ => single (column i) 0
                            | None, Some own => scheduled own i
                            | None, None => single (turn_at (base q) 0) 0
                            end;
          far_entry q p := turn_at (base q) p;
          higher q p := map (fun own => turn_at (own q) p) powers;
          curve_terms := ts |}).

Definition all_keys := ["base"; "powers"; "terms"; "table"].
Definition plain_keys := ["base"; "table"].

Definition required (j : json) (key : string) : check := let* _ := field j key Ok in pass.
End CostFields.
