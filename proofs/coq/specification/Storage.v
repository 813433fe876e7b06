(** * Tables, indexes and digits

    Each function here has a plain definition, which is what the proofs see. program/Extraction.v
    replaces it by a faster one from OCaml's library. *)

From Coq Require Import Ascii.
Require Export Specification.

(** The entry number i of a list, counted from 0. *)
Definition table {A} (default : A) (entries : list A) : Z -> A :=
  fun i => if (i <? 0)%Z then default else nth (Z.to_nat i) entries default.

(** The entries under a key, in their order. *)
Definition by_key {A} (entries : list (string * A)) : string -> list A :=
  fun key => map snd (filter (fun entry => String.eqb (fst entry) key) entries).

Definition by_pair {A} (entries : list (Z * Z * A)) : Z * Z -> list A := fun key =>
  map snd (filter (fun entry => (fst (fst entry) =? fst key) && (snd (fst entry) =? snd key))%Z entries).

(** The same words in alphabetical order, each once. *)
Fixpoint insert_word (word : string) (sorted : list string) : list string :=
  match sorted with
  | [] => [word]
  | first :: rest =>
      match String.compare word first with
      | Lt => word :: sorted
      | Eq => sorted
      | Gt => first :: insert_word word rest
      end
  end.

Definition sorted_set (words : list string) : list string := fold_right insert_word [] words.

(** The same function, with its results remembered. Its arguments are integers, or tuples of them. *)
Definition remember {K A} (f : K -> A) : K -> A := f.

(** The text before and after the first occurrence of a character. *)
Fixpoint cut (c : ascii) (s : string) : option (string * string) :=
  match s with
  | EmptyString => None
  | String first rest =>
      if Ascii.eqb first c then Some (EmptyString, rest)
      else option_map (fun parts => (String first (fst parts), snd parts)) (cut c rest)
  end.

Definition text_length (s : string) : Z := Z.of_nat (String.length s).

(** The number that one or more decimal digits spell. *)
Definition digits (s : string) : option Z :=
  let values := map (fun c => Z.of_N (N_of_ascii c) - 48)%Z (list_ascii_of_string s) in
  if negb (String.eqb s "") && forallb (fun d => (0 <=? d) && (d <=? 9))%Z values
  then Some (fold_left (fun n d => 10 * n + d)%Z values 0%Z)
  else None.

(** ** Lists that may be too long for the stack *)

Definition size {A} (l : list A) : Z := fold_left (fun n _ => Z.succ n) l 0%Z.

Definition long_map {A B} (f : A -> B) (l : list A) : list B :=
  rev_append (fold_left (fun done a => f a :: done) l []) [].

Fixpoint range_onto (first : Z) (count : positive) (rest : list Z) : list Z :=
  match count with
  | xH => first :: rest
  | xO half => range_onto first half (range_onto (first + Zpos half) half rest)
  | xI half => first :: range_onto (first + 1) half (range_onto (first + 1 + Zpos half) half rest)
  end.

(** The integers i with first <= i < stop. *)
Definition range (first stop : Z) : list Z :=
  if (first <? stop)%Z then range_onto first (Z.to_pos (stop - first)) [] else [].

(** The [width] binary digits of n from the digit number [first] on. *)
Definition slice (n first width : Z) : Z := ((n / 2 ^ first) mod 2 ^ width)%Z.
