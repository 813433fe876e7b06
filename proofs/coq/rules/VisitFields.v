(** * Reading the sides of the rule [stationary]

    Nothing is proved of what is read here. The checks hold of any tables and matrices. *)

Require Import CurveFields.
Require Export VisitCurves.

Record side (state : Type) := {
  side_matrices : stack;
  cycles : list (given_curve state);
  approach_curve : option (given_curve state) }.
Arguments side_matrices {state}. Arguments cycles {state}. Arguments approach_curve {state}.

Section VisitFields.
Context {state : Type} (S : setting state) (lay : layout state).
Notation m := (phase_count lay).
Notation K := (Datatypes.S (older lay)).

(** The first counter of one state's table, and its numbers. *)
Definition read_column (number : reader Q) : reader (Z * list Q) := fun j =>
  only_keys ["from"; "values"] j;;
  let* values := field j "values" (list_of number) in
  let* first := field j "from" (integer_from 0) in
  demand (first + size values <=? table_height lay)%Z "the table is too long";;
  Ok (first, values).

(** The window is taken out of the table. *)
Definition read_table (number : reader Q) : reader (given_curve state) :=
  let phase_number := number_in S (map (phase_at lay) (seq 0 m)) in
  let is_in_window (x : state * Z) :=
    ((window_start lay <=? snd x) && (0 <=? phase_number (fst x, (snd x - window_start lay) mod block_width lay)))%Z in
  fun j =>
    let* column := for_some_states S (read_column number) (0%Z, []) j in
    let listed q := let (first, values) := column q in
                    combine values (map (pair q) (range first (first + size values))) in
    let positive := filter (fun entry => negb (is_zero (fst entry))) (flat_map listed (states (model_of S))) in
    let (inside, outside) := partition (fun entry => is_in_window (snd entry)) positive in
    let key (x : state * Z) := (position S (fst x), snd x) in
    let value := weight_by key inside in
    Ok (outside, array2 K m (fun k a => value (key (in_block lay (Z.of_nat k) a)))).

Definition read_stack (number : reader Q) : reader stack := fun j =>
  let listed {A} (n : nat) (read : reader A) default v :=
    let* items := list_of_length (Z.of_nat n) read v in Ok (by_number default items) in
  let read_matrix := listed m (listed m number 0) (fun _ => 0) in
  let* newest_first := listed (if (m =? 0)%nat then O else K) read_matrix (fun _ _ => 0) j in
  Ok (fun k => newest_first (older lay - k)%nat).

Definition read_side (rounded : Q -> Q) : reader (side state) := fun j =>
  only_keys ["matrices"; "cycles"; "approach"] j;;
  let number v := let* x := as_number v in Ok (rounded x) in
  demand ((m =? 0)%nat || has j "matrices") "the matrices are missing";;
  let* R := optional j "matrices" (read_stack number) (fun _ _ _ => 0) in
  let* own := field j "cycles" (list_of (read_table number)) in
  let* first := optional j "approach" (some (read_table number)) None in
  Ok {| side_matrices := R; cycles := own; approach_curve := first |}.
End VisitFields.
