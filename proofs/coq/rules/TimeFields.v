(** * What the rules for time ask of the costs *)

Require Export Rules LinearBounds.

Section TimeFields.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition check_plain_costs : check := demand (plain_costs M) "this rule needs constant costs that are not negative".

Definition check_cost_ranks (j : json) : check :=
  check_plain_costs;;
  let* rank := sparse_field S j "cost_ranks" as_rank 0%Z in
  each_state M (fun q => each_move (rules M q) (fun m => require "cost-ranks" (paid_or_ranked rank q m))).

Lemma check_cost_ranks_passes j : valid M -> passes (check_cost_ranks j) -> no_free_runs M.
Proof.
  intros Hvalid Hpasses.
  first_check Hpasses as Hplain.
  take Hpasses as rank _.
  split; [now apply demand_passes in Hplain |]. exists rank.
  apply forallb_forall. intros q _. apply forallb_forall. intros m Hm.
  apply (each_state_passes M Hvalid _ q) in Hpasses. eapply require_passes, (each_move_passes _ _ m Hpasses Hm).
Qed.
End TimeFields.
