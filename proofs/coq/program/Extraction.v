(** * Extraction to OCaml

    Besides Coq's own directives for booleans, lists, strings and Zarith's integers, these are all
    that is believed: each replaces a function by one of OCaml's that computes the same. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNativeString ExtrOcamlZBigInt ExtrOcamlNatBigInt.
Require Import Checker.

(* The optimiser may move a table that is built once into a function that is called often. *)
Unset Extraction Optimize.

Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".
Extract Constant Z.pow => "Native.power".
Extract Constant Z.log2 => "Native.log2".
Extract Constant Z.leb => "Big_int_Z.le_big_int".
Extract Constant Z.ltb => "Big_int_Z.lt_big_int".
Extract Constant Z.to_pos => "Native.to_positive".
Extract Constant Z.of_nat => "fun n -> n".
Extract Constant Z.to_nat => "Big_int_Z.max_big_int Big_int_Z.zero_big_int".
Extract Constant Nat.leb => "Big_int_Z.le_big_int".
Extract Constant Nat.ltb => "Big_int_Z.lt_big_int".
Extract Constant Nat.div => "Native.quotient".
Extract Constant Nat.modulo => "Native.remainder".
Extract Constant Qred =>
  "fun x -> let g = Big_int_Z.gcd_big_int x.qnum x.qden in
            { qnum = Big_int_Z.div_big_int x.qnum g; qden = Big_int_Z.div_big_int x.qden g }".

Extract Constant contains => "Native.contains".
Extract Constant table => "Native.table".
Extract Constant by_key => "Native.by_key".
Extract Constant by_pair => "Native.by_key".
Extract Constant sorted_set => "Native.sorted_set".
Extract Constant remember => "Native.remember".
Extract Constant cut => "Native.cut".
Extract Constant text_length => "Native.text_length".
Extract Constant slice => "Native.slice".
Extract Constant digits => "Native.digits".

Extraction Inline bind.

Extraction "build/verified.ml" verify.
