(** * [selective-upper] and [selective-lower] (Theorems F1 and F3) *)

Require Export ProbabilityCurves.

Section Selective.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** The field [zero]: an entry for exactly the states that are live at counter 0. *)
Definition read_zero (side : player) (stops : state -> bool) (at_end : state -> Q) (j : json) :
  result (state -> zero_entry) :=
  within (InKey "zero") (by_state S (fun q entry =>
    match entry, live (counter_game M stops) (q, 0%Z) with
    | Some j, true =>
        only_keys ["value"; "rank"; "play"] j;;
        let* v := field j "value" as_number in
        let* rank := optional j "rank" as_rank 0%Z in
        demand (Bool.eqb (owns S side q) (has j "play")) "there is a move exactly in the side's states";;
        let* play := optional j "play" (as_action (zero_rules M q)) None in
        Ok {| zero_value := v; zero_rank := rank; zero_play := play |}
    | None, false => Ok (ended_with (at_end q))
    | Some _, false => malformed "the state is not live at counter 0"
    | None, true => malformed "the state is missing"
    end) match member j "zero" with Some v => v | None => Object [] end).

Definition read_selective (side : player) (keys : list string) (j : json) : result (list string * curve state) :=
  lemma_keys ("final" :: "zero" :: "patches" :: keys ++ curve_keys) j;;
  let* F := read_final S j in
  let stops := member_of S F in
  let* zero := read_zero side stops (fun q => if stops q then 1 else 0) j in
  let* C := read_curve S side false zero j in
  Ok (F, C).

Definition selective_upper (j : json) : result (yield state) :=
  let* witness := read_selective Min [] j in
  let (F, C) := witness in
  check_upper_curve M (member_of S F) C Min;;
  let enclose := enclosure C in
  Ok (here (Selective F) (fun q i => [Upper (Finite (top (enclose (q, i))))])).

Definition selective_lower (j : json) : result (yield state) :=
  let* witness := read_selective Max ["ranks"] j in
  let (F, C) := witness in
  check_lower_curve M (member_of S F) C (fun _ => 0);;
  let enclose := enclosure C in
  Ok (here (Selective F) (fun q i => [Lower (Finite (low (enclose (q, i))))])).
End Selective.

Theorem selective_upper_sound : sound_rule (@selective_upper).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as [F C] _.
  first_check Haccepts as Hcheck.
  injection Haccepts as <-.
  pose proof (upper_curve_shape _ _ _ _ Hcheck) as Hshape.
  destruct (check_upper_curve_passes _ _ C Hvalid Min Hcheck) as (U & HU & Hbelow).
  apply here_sound. intros q i Hi. repeat constructor.
  apply (upper_rule _ _ (counter_game_playable _ Hvalid _) U _ _ HU).
  eapply Qle_trans; [apply (proj1 (Hbelow (q, i) Hi)) | now apply (enclosure_encloses (model_of S))].
Qed.

Theorem selective_lower_sound : sound_rule (@selective_lower).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as [F C] _.
  first_check Haccepts as Hcheck.
  injection Haccepts as <-.
  pose proof (lower_curve_shape _ _ _ _ Hcheck) as Hshape.
  pose proof (counter_game_playable _ Hvalid (member_of S F)) as Hplayable.
  destruct (check_lower_curve_passes _ _ C Hvalid _ Hcheck) as [Hsecured _].
  { intros q i. now apply secured_zero; [apply chances_well_formed |]. }
  apply here_sound. intros q i Hi. repeat constructor. apply (chances_sound _ _ Hplayable).
  eapply secured_le; [apply (proj2 (Hsecured (q, i) Hi)) | now apply (enclosure_encloses (model_of S))].
Qed.
