(** * What a rule is

    A rule reads a lemma, checks it, and yields bounds. Nothing is proved of the reading: a theorem
    about a rule holds for every witness that passes its check. A rule that cites a lemma reads and
    checks that lemma again, so no rule needs to know what the others export. *)

Require Export Models.

Record setting (state : Type) := {
  model_of : model state;
  position : state -> Z;  (* in the list of states *)
  position_injective : forall q r, position q = position r -> q = r;
  as_state : reader state;
  earlier : list json  (* the lemmas that may be cited *) }.
Arguments model_of {state}. Arguments position {state}. Arguments as_state {state}. Arguments earlier {state}.

Definition yield (state : Type) := question state -> list bound.

Definition sound {state} (M : model state) (y : yield state) := forall a, Forall (holds M a) (y a).

Definition sound_rule (apply_rule : forall state, setting state -> json -> result (yield state)) :=
  forall state (S : setting state) j y, valid (model_of S) -> apply_rule state S j = Ok y -> sound (model_of S) y.

Record rule := proved {
  rule_name : string;
  apply_rule : forall state, setting state -> json -> result (yield state);
  rule_is_sound : sound_rule apply_rule }.

(** ** Yields *)

Definition same_objective (a b : objective) : bool :=
  match a, b with
  | Termination, Termination | Time, Time | Average, Average | Stable, Stable => true
  | Discounted (Factor x), Discounted (Factor y) | Discounted (Rate x), Discounted (Rate y) => (Qnum x =? Qnum y)%Z
    && (Zpos (Qden x) =? Zpos (Qden y))%Z
  | Selective F, Selective F' | AlmostSurely F, AlmostSurely F' | Reach F, Reach F' | ReachTime F, ReachTime F'
  | Matrix F, Matrix F' | MatrixTime F, MatrixTime F' | RateMatrix F, RateMatrix F' => same_list String.eqb F F'
  | _, _ => false
  end.

Lemma same_objective_true a b : same_objective a b = true -> a = b.
Proof.
  destruct a as [| | | | | | | | | [[] | []] | | | |], b as [| | | | | | | | | [[] | []] | | | |]; simpl; try easy;
    (now intros ->%same_list_strings) || now intros [->%Z.eqb_eq ->%Pos.eqb_eq]%andb_prop.
Qed.

Section Yields.
Context {state : Type}.

Definition nothing : yield state := fun _ => [].
Definition either (y z : yield state) : yield state := fun a => y a ++ z a.

(** Bounds for one objective that hold at a configuration; and bounds that hold from there on. *)
Definition here (about : objective) (bounds : state -> Z -> list bound) : yield state := fun a =>
  if same_objective about (goal a) && (0 <=? start a)%Z && negb (onward a) then bounds (from a) (start a) else [].

Definition from_here (about : objective) (bounds : state -> Z -> list bound) : yield state := fun a =>
  if same_objective about (goal a) && (0 <=? start a)%Z then bounds (from a) (start a) else [].

(** Bounds that hold at the counters i, i + e, i + 2 e, ... *)
Definition in_steps (about : objective) (bounds : state -> Z -> Z -> list bound) : yield state := fun a =>
  if same_objective about (goal a) && onward a then bounds (from a) (start a) (Zpos (spacing a)) else [].

Definition if_onward (y : yield state) : yield state := fun a => if onward a then y a else [].

Definition provided (b : bool) (bounds : list bound) : list bound := if b then bounds else [].

Lemma provided_one (P : bound -> Prop) b one : (b = true -> P one) -> Forall P (provided b [one]).
Proof. destruct b; repeat constructor; auto. Qed.

Variable M : model state.

Lemma nothing_sound : sound M nothing.
Proof. now constructor. Qed.

Lemma either_sound y z : sound M y -> sound M z -> sound M (either y z).
Proof. intros Hy Hz a. now apply Forall_app. Qed.

Lemma if_onward_sound y : sound M y -> sound M (if_onward y).
Proof. intros Hy a. unfold if_onward. now destruct (onward a). Qed.

Lemma here_sound about bounds :
  (forall q i, (0 <= i)%Z -> Forall (meets (value_of M about q i)) (bounds q i)) -> sound M (here about bounds).
Proof.
  intros Hbounds a. unfold here. destruct (_ && _) eqn:Hfits; [| constructor].
  apply andb_prop in Hfits as [[->%same_objective_true Hstart%Z.leb_le]%andb_prop Hhere%negb_true_iff].
  eapply Forall_impl; [| apply Hbounds, Hstart]. intros b Hb i. unfold asks_about. rewrite Hhere. now intros ->.
Qed.

Lemma from_here_sound about bounds :
  (forall q i j, (0 <= i <= j)%Z -> Forall (meets (value_of M about q j)) (bounds q i)) ->
    sound M (from_here about bounds).
Proof.
  intros Hbounds a. unfold from_here. destruct (_ && _) eqn:Hfits; [| constructor].
  apply andb_prop in Hfits as [->%same_objective_true Hstart%Z.leb_le].
  apply Forall_forall. intros b Hb i Hi. revert b Hb. apply Forall_forall, Hbounds.
  unfold asks_about in Hi. destruct (onward a); lia.
Qed.

Lemma in_steps_sound about bounds :
  (forall q i e t, (0 < e /\ 0 <= t)%Z -> Forall (meets (value_of M about q (i + e * t))) (bounds q i e)) ->
  sound M (in_steps about bounds).
Proof.
  intros Hbounds a. unfold in_steps. destruct (_ && _) eqn:Hfits; [| constructor].
  apply andb_prop in Hfits as [->%same_objective_true Honward].
  apply Forall_forall. intros b Hb i Hi. revert b Hb. apply Forall_forall.
  unfold asks_about in Hi. rewrite Honward in Hi. destruct Hi as [Hle [t Ht]].
  replace i with (start a + Zpos (spacing a) * t)%Z by lia. apply Hbounds. nia.
Qed.
End Yields.

(** ** Reading the fields of lemmas *)

Section Fields.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition lemma_keys (keys : list string) : json -> check := only_keys ("name" :: "rule" :: "fixed" :: keys).

Definition as_rank : reader Z := integer_from 0.

Definition tabulate {A} (f : state -> result A) : result (state -> A) :=
  let* values := traverse (fun q => within (AtState (name M q)) (f q)) (states M) in
  match values with
  | [] => malformed "there are no states"
  | default :: _ => let entry := table default values in Ok (fun q => entry (position S q))
  end.

(** An object whose keys are states. [read] is told of those that are missing. *)
Definition by_state {A} (read : state -> option json -> result A) : reader (state -> A) := fun j =>
  let* members := as_object j in
  for_each members (fun entry => let* _ := as_state S (Text (fst entry)) in pass);;
  let under := by_key members in
  tabulate (fun q => read q (hd_error (under (name M q)))).

Definition for_every_state {A} (read : reader A) : reader (state -> A) :=
  by_state (fun _ entry => match entry with Some v => read v | None => malformed "the state is missing" end).

Definition for_some_states {A} (read : reader A) (default : A) : reader (state -> A) :=
  by_state (fun _ entry => match entry with Some v => read v | None => Ok default end).

Definition sparse_field {A} (j : json) (key : string) (read : reader A) (default : A) : result (state -> A) :=
  optional j key (for_some_states read default) (fun _ => default).

Definition owns (side : player) (q : state) : bool :=
  match owner M q with Some p => same_player p side | None => false end.

(** An object with exactly the side's states as its keys. *)
Definition for_side {A} (side : player) (read : state -> reader A) (default : A) : reader (state -> A) :=
  by_state (fun q entry =>
    match entry, owns side q with
    | Some v, true => read q v
    | None, false => Ok default
    | Some _, false => malformed "the state is not this side's"
    | None, true => malformed "the state is missing"
    end).

Definition as_action (among : list (move state)) : reader (option string) := fun j =>
  let* a := as_text j in
  within (AtMove a) (demand (existsb (fun m => String.eqb (action m) a) among) "unknown move");; Ok (Some a).

Definition as_strategy (side : player) : reader (state -> option string) :=
  for_side side (fun q => as_action (rules M q)) None.

Definition opponent (side : player) := match side with Max => Min | Min => Max end.

(** A swapped lemma names the moves of the other side. *)
Definition side_of (usual : player) (j : json) : result player :=
  let* swapped := optional j "swapped" as_true false in Ok (if swapped then opponent usual else usual).

Definition says_text (j : json) (key word : string) : bool :=
  match member j key with Some (Text s) => String.eqb s word | _ => false end.

(** Reads a citation of an earlier lemma of this rule. *)
Definition cited (rule : string) : reader json := fun j =>
  let* label := as_text j in
  match find (fun lemma => says_text lemma "name" label) (earlier S) with
  | Some lemma => demand (says_text lemma "rule" rule) "the cited lemma has another rule";; Ok lemma
  | None => malformed "no earlier lemma has this name"
  end.

Definition no_guards : check := demand (negb (has_guards M)) "this rule allows no guards".

Definition read_final (j : json) : result (list string) := field j "final" (as_final (as_state S) M).

(** [among M final], with the set built once. *)
Definition member_of (final : list string) : state -> bool :=
  let inside := contains final in fun q => inside (name M q).
End Fields.

Lemma field_ok {A} j key (read : reader A) a : field j key read = Ok a -> exists v, read v = Ok a.
Proof. intros H%within_ok. destruct (member j key); [eauto | easy]. Qed.

Lemma optional_ok {A} j key (read : reader A) default a :
  optional j key read default = Ok a -> a = default \/ exists v, read v = Ok a.
Proof. unfold optional. destruct (member j key); [intros H%within_ok; eauto | intros [= <-]; auto]. Qed.

Lemma no_guards_passes {state} (S : setting state) : passes (no_guards S) -> has_guards (model_of S) = false.
Proof. intros H%demand_passes. now apply negb_true_iff. Qed.
