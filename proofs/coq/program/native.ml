(* Fast forms of the functions of specification/Storage.v, and of a few on integers. *)

let ten = Z.of_int 10
let small_powers_of_ten = Array.init 256 (Z.pow ten)

let power base exponent =
  if Z.sign exponent < 0 then Z.zero
  else
    let exponent = Z.to_int exponent in
    if Z.equal base ten && exponent < Array.length small_powers_of_ten then small_powers_of_ten.(exponent)
    else Z.pow base exponent

let log2 n = if Z.sign n <= 0 then Z.zero else Z.of_int (Z.log2 n)
let to_positive n = if Z.sign n <= 0 then Z.one else n

(* For natural numbers. Coq says that n / 0 is 0, and that n mod 0 is n. *)
let quotient n d = if Z.sign d = 0 then Z.zero else Z.div n d
let remainder n d = if Z.sign d = 0 then n else Z.rem n d

let table default entries =
  let entries = Array.of_list entries in
  let length = Z.of_int (Array.length entries) in
  fun i -> if Z.sign i >= 0 && Z.lt i length then entries.(Z.to_int i) else default

let by_key entries =
  let under = Hashtbl.create (List.length entries) in
  let find key = Option.value (Hashtbl.find_opt under key) ~default:[] in
  List.iter (fun (key, entry) -> Hashtbl.replace under key (entry :: find key)) (List.rev entries);
  find

let contains names =
  let under = by_key (List.rev_map (fun name -> (name, ())) names) in
  fun name -> under name <> []

let sorted_set words = List.sort_uniq String.compare words

(* A check reads the same few levels again and again, so old results may be forgotten. *)
let most_remembered = 1 lsl 18

let remember f =
  let results = Hashtbl.create 8 in
  fun key ->
    match Hashtbl.find_opt results key with
    | Some result -> result
    | None ->
        let result = f key in
        if Hashtbl.length results >= most_remembered then Hashtbl.clear results;
        Hashtbl.add results key result;
        result

let cut character text =
  String.index_opt text character
  |> Option.map (fun i -> (String.sub text 0 i, String.sub text (i + 1) (String.length text - i - 1)))

let text_length text = Z.of_int (String.length text)

let digits text =
  if text <> "" && String.for_all (fun c -> '0' <= c && c <= '9') text then Some (Z.of_string_base 10 text)
  else None

let slice n first width =
  if Z.sign first < 0 || Z.sign width = 0 then Z.zero
  else if Z.sign width < 0 then Z.shift_right n (Z.to_int first)
  else Z.extract n (Z.to_int first) (Z.to_int width)
