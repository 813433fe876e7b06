(** * The witness of a rule for finite games: one number and one site for each state *)

Require Export Rules Sites.

Record flat (state : Type) := {
  flat_final : list string;
  stops : state -> bool;
  flat_side : player;
  flat_value : state -> number;
  flat_rank : state -> Z;
  flat_moves : state -> option string }.
Arguments flat_final {state}. Arguments stops {state}. Arguments flat_side {state}.
Arguments flat_value {state}. Arguments flat_rank {state}. Arguments flat_moves {state}.

Section FiniteGames.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_flat (usual : player) (read : reader number) (keys : list string) (j : json) : result (flat state) :=
  lemma_keys ("final" :: "values" :: "moves" :: keys) j;;
  no_guards S;;
  let* side := side_of usual j in
  let* F := read_final S j in
  let* values := field j "values" (for_every_state S read) in
  let* rank := sparse_field S j "ranks" as_rank 0%Z in
  let* named := field j "moves" (as_strategy S side) in
  Ok {| flat_final := F; stops := member_of S F; flat_side := side;
        flat_value := values; flat_rank := rank; flat_moves := named |}.

Lemma read_flat_ok usual read keys j w : read_flat usual read keys j = Ok w -> stops w = among M (flat_final w).
Proof. intros Haccepts. do 7 skip Haccepts. now injection Haccepts as <-. Qed.

Variables (w : flat state) (at_end : Q).
Notation G := (finite_game M (stops w)).

(** A final state has the number [at_end], whatever the witness says. *)
Definition flat_marking : marking state := {|
  number_at q := if stops w q then at_end else match flat_value w q with Finite v => v | _ => 0 end;
  rank_at := flat_rank w;
  endless_at q := match flat_value w q with Finite _ => false | _ => negb (stops w q) end |}.

Definition flat_sites (side : player) : sweep := fun rule_check =>
  each_state M (fun q =>
    if stops w q then pass
    else visit rule_check (point_site G side flat_marking (fun r => exactly (number_at flat_marking r))
                                      (fun _ _ _ => false) (flat_moves w q) q (0%Z, q))).

Theorem flat_sites_exhaustive side : valid M -> exhaustive G side flat_marking (flat_sites side).
Proof.
  intros Hvalid rule_check Hpasses q Hlive%negb_true_iff. apply (each_state_passes M Hvalid _ q) in Hpasses.
  cbv beta in Hpasses.
  rewrite Hlive in Hpasses.
  eexists. split; [| exact Hpasses]. apply point_site_describes; [intros; apply encloses_exactly | easy | easy].
Qed.

Lemma flat_ended q : live G q = false -> number_at flat_marking q = at_end /\ endless_at flat_marking q = false.
Proof. simpl. intros ->%negb_false_iff. now destruct (flat_value w q). Qed.
End FiniteGames.
