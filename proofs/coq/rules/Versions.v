(** * What a certificate of version 1 may not use, and the spelling of an origin

    No claim depends on these, so nothing is proved. *)

Require Export Rules.

Definition items_of (j : json) (key : string) : list json :=
  match member j key with Some (Array items) => items | _ => [] end.

Definition new_transition (j : json) : bool :=
  existsb (has j) ["rate"; "lump"; "duration"; "denominator"]
  || match member j "cost" with
     | Some c => match as_number c with Ok x => x <? 0 | Stop _ _ => true end
     | None => false
     end.

Definition new_claim (j : json) : bool :=
  has j "complement" || has j "every"
  || existsb (says_text j "objective") ["discounted"; "average"; "stationary"; "stable"; "rate-matrix"]
  || match member j "strategy" with Some strategy => says_text strategy "side" "both" | None => false end.

Definition new_lemma (j : json) : bool :=
  has j "pieces" || existsb (says_text j "rule")
    ["discounted"; "average"; "average-barrier"; "average-trips"; "cost-lower"; "cost-upper";
     "lundberg"; "stationary"; "unstable"; "rate-matrix";
     "region-positive"; "region-one"; "region-finite"; "region-zero"; "region-below-one"; "region-endless";
     "region-unsure"; "termination-far"; "wald-upper"; "wald-lower"].

Definition is_sha256 (s : string) : bool :=
  (text_length s =? 64)%Z && forallb (fun c => if cut c "0123456789abcdef" then true
    else false) (list_ascii_of_string s).

Definition check_file : reader unit := fun j =>
  only_keys ["name"; "sha256"] j;;
  let* _ := field j "name" as_text in
  let* hash := field j "sha256" as_text in
  demand (is_sha256 hash) "a hash has 64 hexadecimal digits".

Definition check_origin : reader unit := fun j =>
  only_keys ["files"; "example"; "constants"; "property"; "written_by"] j;;
  let* _ := optional j "files" (list_of check_file) [] in
  let* constants := optional j "constants" as_object [] in
  let* _ := within (InKey "constants") (traverse as_text (long_map snd constants)) in
  for_each ["example"; "property"; "written_by"] (fun key => let* _ := optional j key as_text "" in pass).

Definition check_version (certificate : json) : check :=
  let* version := field certificate "version" as_integer in
  let* model := field certificate "model" Ok in
  optional certificate "origin" check_origin tt;;
  demand ((1 <? version)%Z
          || negb (has certificate "origin"
                   || existsb new_transition (items_of model "rules")
                     || existsb new_transition (items_of model "zero_rules")
                   || existsb new_claim (items_of certificate "claims")
                     || existsb new_lemma (items_of certificate "witness")))
         "this needs version 2".
