(** * The conditions of [liminf-pos-lower] and [liminf-pos-upper] *)

Require Export LimitFields.

Section LiminfPos.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition verify_liminf_pos_lower : reader (limit state) := fun j =>
  let* l := read_limit S Max rising_objectives ["swapped"] j in
  check_limit S Max (fun q m => require "drift" (0 <? quick_drift l q m)) l;;
  Ok l.

Definition verify_liminf_pos_upper : reader (limit state) := fun j =>
  let* l := read_limit S Min rising_objectives ["swapped"] j in
  check_limit S Min (fun q m => require "drift" (quick_drift l q m <=? 0)) l;;
  Ok l.

Definition rises (l : limit state) q m := 0 < drift (direction l) (potential l) q m.
Definition does_not_rise (l : limit state) q m := drift (direction l) (potential l) q m <= 0.

Hypothesis Hvalid : valid M.

Lemma verify_liminf_pos_lower_ok j l : verify_liminf_pos_lower j = Ok l -> limit_conditions S Max (rises l) l.
Proof.
  intros Haccepts.
  take Haccepts as l' _.
  first_check Haccepts as Hcheck.
  injection Haccepts as ->. revert Hcheck.
  apply check_limit_passes; [exact Hvalid |].
  intros q m Haccepts%require_passes%ltb_true. unfold quick_drift in Haccepts.
  now rewrite quick_mean_correct in Haccepts.
Qed.

Lemma verify_liminf_pos_upper_ok j l : verify_liminf_pos_upper j = Ok l -> limit_conditions S Min (does_not_rise l) l.
Proof.
  intros Haccepts.
  take Haccepts as l' _.
  first_check Haccepts as Hcheck.
  injection Haccepts as ->. revert Hcheck.
  apply check_limit_passes; [exact Hvalid |].
  intros q m Haccepts%require_passes%leb_true. unfold quick_drift in Haccepts.
  now rewrite quick_mean_correct in Haccepts.
Qed.
End LiminfPos.
