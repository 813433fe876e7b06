(** * The checker, and the theorem

    Each lemma of the witness is checked by its rule, and yields bounds. Each claim must follow from one
    of these. The theorem is [verified_claims_hold], at the end. *)

Require Export FixedGame.
Require Import Table AlmostSure Bounds Versions.

Definition max_lemmas := 64%Z.

Section Witness.
Context {state : Type} (M : model state) (numbering : state -> Z) (read_state : reader state).
Hypothesis Hinjective : forall q r, numbering q = numbering r -> q = r.

Definition check_lemma (previous : list json) (j : json) : result (yield state) :=
  let* label := field j "name" as_text in
  demand (negb (existsb (fun other => says_text other "name" label) previous)) "two lemmas have one name";;
  let* word := field j "rule" as_text in
  let S := {| model_of := M; position := numbering; position_injective := Hinjective;
              as_state := read_state; earlier := previous |} in
  match find (fun r => String.eqb (rule_name r) word) proved_rules with
  | Some r => within (InRule word) (apply_rule r state S j)
  | None => unproved (String.append "the rule " word)
  end.

Fixpoint check_lemmas (previous lemmas : list json) (known : yield state) : result (yield state) :=
  match lemmas with
  | [] => Ok known
  | j :: rest => let* y := check_lemma previous j in check_lemmas (j :: previous) rest (either y known)
  end.

Definition relation_name (b : bound) :=
  match b with Lower _ => "lower" | Above _ => "above" | Upper _ => "upper" | Below _ => "below" end.

Definition check_bounds (known : yield state) (a : question state) (claimed : list bound) : check :=
  let bounds := known a in
  for_each claimed (fun b => require (relation_name b) (existsb (fun k => implies k b) bounds)).

(** A claim from counter 0 on is one claim at 0, where the run has ended, and one from 1 on. *)
Definition check_claim (known : yield state) (claim : question state * list bound) : check :=
  let (a, claimed) := claim in
  within (InRule "claim") (within (AtState (name M (from a))) (within (AtCounter (start a)) (
    if onward a && (start a =? 0)%Z
    then check_bounds known {| goal := goal a; from := from a; start := 0; onward := false; spacing := 1 |} claimed;;
         check_bounds known {| goal := goal a; from := from a; start := 1; onward := true; spacing := 1 |} claimed
    else check_bounds known a claimed))).

(** A conditional time needs a condition that can happen. Version 1 asks only that it is not ruled out. *)
Definition check_condition (version : Z) (known : yield state) (a : question state) : check :=
  match goal a with
  | MatrixTime F =>
      let event := known {| goal := Matrix F; from := from a; start := start a; onward := false; spacing := 1 |} in
      let follows b := existsb (fun k => implies k b) event in
      let can_happen := if (version =? 1)%Z then negb (follows (Upper (Finite 0))) else follows (Above (Finite 0)) in
      within (InRule "claim") (within (AtState (name M (from a))) (require "condition" can_happen))
  | _ => pass
  end.

Hypothesis Hvalid : valid M.

Lemma check_lemmas_sound lemmas : forall previous known y,
  sound M known -> check_lemmas previous lemmas known = Ok y -> sound M y.
Proof.
  induction lemmas as [| j rest IH]; intros previous known y Hknown H; [now injection H as <- |].
  cbn [check_lemmas] in H. take H as new Hnew. revert H. apply IH, either_sound; [| exact Hknown].
  unfold check_lemma in Hnew. do 3 skip Hnew. destruct (find _ _) as [r |]; [| easy].
  apply within_ok in Hnew. now apply (rule_is_sound r) in Hnew.
Qed.

Lemma check_bounds_passes known a claimed b : sound M known -> passes (check_bounds known a claimed) -> In b claimed ->
  holds M a b.
Proof.
  intros Hknown H Hb%(for_each_passes _ _ H)%require_passes i Hi. apply existsb_exists in Hb as (k & Hk & Himplies).
  apply (implies_true _ k b (value_monotone _ _ _ _ Hvalid) Himplies).
  apply (proj1 (Forall_forall _ _) (Hknown a) k Hk i Hi).
Qed.

Lemma check_claim_passes known a claimed b : sound M known -> passes (check_claim known (a, claimed)) -> In b claimed ->
  holds M a b.
Proof.
  intros Hknown H%within_ok%within_ok%within_ok Hb. destruct (_ && _) eqn:Hsplit; [| eauto using check_bounds_passes].
  apply andb_prop in Hsplit as [Honward Hstart%Z.eqb_eq]. first_check H as Hzero.
  intros i. unfold asks_about. rewrite Honward, Hstart. intros Hi. destruct (Z.eq_dec i 0) as [-> | Hpositive].
  - now apply (check_bounds_passes _ _ _ _ Hknown Hzero Hb).
  - apply (check_bounds_passes _ _ _ _ Hknown H Hb). split; [simpl; lia | apply Z.divide_1_l].
Qed.
End Witness.

Definition is_total_cost (about : objective) :=
  match about with Time | ReachTime _ | MatrixTime _ => true | _ => false end.

Definition check_statement (version : Z) (said : statement) (lemmas : list json) : check :=
  let M := the_model said in
  check_model M;;
  within (InRule "model") (require "cost"
    (negb (existsb (fun claim => is_total_cost (goal (fst claim))) (the_claims said)) || costs_are_nonnegative M));;
  demand (size lemmas <=? max_lemmas)%Z "there are too many lemmas";;
  let as_state := state_reader (state_count said) (long_map (name M) (states M)) in
  let* known := check_lemmas M (@proj1_sig _ _) as_state (below_equal _) [] lemmas (trivial M) in
  for_each (the_claims said) (check_claim M (either known (not_almost_sure known)));;
  for_each (the_claims said) (fun claim => check_condition M version known (fst claim)).

(** The lemmas that are marked [fixed] are about the fixed game, and the others about the model. *)
Definition verify (certificate : json) : result (statement * option statement) :=
  let* said := statements certificate in
  check_version certificate;;
  let* version := field certificate "version" as_integer in
  let* lemmas := field certificate "witness" (list_of (fun j => let* _ := optional j "fixed" as_true false in Ok j)) in
  let (fixed_lemmas, plain_lemmas) := partition (fun j => has j "fixed") lemmas in
  check_statement version (fst said) plain_lemmas;;
  match snd said with
  | Some fixed => check_statement version fixed fixed_lemmas
  | None => demand (if fixed_lemmas then true else false) "no claim has a strategy"
  end;;
  Ok said.

(** ** The theorem *)

Definition lists_its_states (said : statement) := forall q, In q (states (the_model said)).

Lemma decoded_states certificate said : decode certificate = Ok said -> lists_its_states said.
Proof.
  intros H. do 5 skip H. take H as M HM. do 2 skip H. injection H as <-.
  apply field_ok in HM as [j HM]. unfold read_model in HM. do 6 skip HM. injection HM as <-.
  exact (all_states_listed _).
Qed.

Lemma fixed_states n rows claims said : fixed_statement n rows claims = Ok said -> lists_its_states said.
Proof. intros H. skip H. apply returned in H as <-. exact (all_states_listed _). Qed.

Lemma stated_states certificate plain fixed : statements certificate = Ok (plain, fixed) ->
  lists_its_states plain /\ forall said, fixed = Some said -> lists_its_states said.
Proof.
  intros H. take H as whole Hwhole%decoded_states. take H as claims _.
  destruct (filter _ claims); [now injection H as <- <- |].
  skip H. take H as said Hsaid. injection H as <- <-. split; [exact Hwhole |]. intros ? [= <-].
  apply field_ok in Hsaid as [strategy H]. do 3 skip H.
  destruct (has strategy "switch"); [do 2 skip H |]; apply (fixed_states _ _ _ _ H).
Qed.

(** Every claim of the statement holds of its model. *)
Definition is_true_statement (said : statement) :=
  forall asked bounds b, In (asked, bounds) (the_claims said) -> In b bounds -> holds (the_model said) asked b.

Lemma check_statement_passes version said lemmas : lists_its_states said ->
  passes (check_statement version said lemmas) -> is_true_statement said.
Proof.
  intros Hlisted H. unfold check_statement in H. first_check H as Hmodel. do 2 skip H. take H as known Hknown.
  first_check H as Hclaims.
  pose proof (check_model_passes _ Hlisted Hmodel) as Hvalid.
  apply (check_lemmas_sound _ _ _ _ Hvalid) in Hknown; [| now apply trivial_sound].
  apply (fun Hsound => either_sound _ _ _ Hsound (not_almost_sure_sound _ _ Hvalid Hsound)) in Hknown.
  intros asked bounds b Hclaim.
  apply (check_claim_passes _ Hvalid _ _ _ _ Hknown), (for_each_passes _ _ Hclaims _ Hclaim).
Qed.

(** If [verify] accepts a certificate, it returns what the certificate states of its model, and of
    the game that its strategy fixes, if it has one. Both statements are true. *)
Theorem verified_claims_hold certificate plain fixed : verify certificate = Ok (plain, fixed) ->
  statements certificate = Ok (plain, fixed)
  /\ is_true_statement plain /\ forall said, fixed = Some said -> is_true_statement said.
Proof.
  intros H. take H as stated Hstated. do 3 skip H. destruct (partition _ _) as [fixed_lemmas plain_lemmas].
  first_check H as Hplain. first_check H as Hfixed. injection H as ->.
  destruct (stated_states _ _ _ Hstated) as [Hlisted Hlisted_fixed].
  split; [exact Hstated |]. split; [apply (check_statement_passes _ _ _ Hlisted Hplain) |].
  intros said ->. apply (check_statement_passes _ _ _ (Hlisted_fixed _ eq_refl) Hfixed).
Qed.
