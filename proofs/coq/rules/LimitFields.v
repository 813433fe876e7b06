(** * What the four rules for limit objectives share *)

Require Export Rules Counterless.

Record limit (state : Type) := {
  limit_side : player;  (* who names the moves *)
  direction : Q;  (* -1 if the objective negates every change *)
  nu : state -> Q;
  limit_moves : state -> option string;
  potential : state -> Q;
  limit_rank : state -> Z;
  variance : state -> Q }.
Arguments limit_side {state}. Arguments direction {state}. Arguments nu {state}. Arguments limit_moves {state}.
Arguments potential {state}. Arguments limit_rank {state}. Arguments variance {state}.

Definition falling_objectives := [("liminf-neg", 1); ("limsup-pos", -1)].
Definition rising_objectives := [("liminf-pos", 1); ("mean-pos", 1); ("limsup-neg", -1)].

Section Limits.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_limit (usual : player) (objectives : list (string * Q)) (keys : list string) (j : json) :
  result (limit state) :=
  lemma_keys ("objective" :: "values" :: "moves" :: "potential" :: keys) j;;
  let* side := side_of usual j in
  let* sign := field j "objective" (one_of objectives) in
  let* values := field j "values" (for_every_state S as_number) in
  let* named := field j "moves" (as_strategy S side) in
  let* z := sparse_field S j "potential" as_number 0 in
  let* rank := sparse_field S j "ranks" as_rank 0%Z in
  let* y := sparse_field S j "variance" as_number 0 in
  Ok {| limit_side := side; direction := sign; nu := values; limit_moves := named;
        potential := z; limit_rank := rank; variance := y |}.

Definition quick_drift (l : limit state) (q : state) (m : move state) : Q :=
  quick_mean (outcomes m) (rise (direction l) (potential l) q).

(** The conditions [range] and [mean] of a lower or an upper rule, and its own test of the level moves. *)
Definition check_limit (usual : player) (check_level : state -> move state -> check) (l : limit state) : check :=
  each_state M (fun q =>
    require "range" ((0 <=? nu l q) && (nu l q <=? 1));;
    if nu l q =? match usual with Max => 0 | Min => 1 end then pass
    else each_allowed M (limit_side l) (limit_moves l q) q (fun m =>
      if is_level (nu l) q m then check_level q m
      else let next := quick_mean (outcomes m) (fun o => nu l (snd o)) in
           require "mean" match usual with Max => nu l q <=? next | Min => next <=? nu l q end)).

Definition limit_conditions (usual : player) (on_level : state -> move state -> Prop) (l : limit state) :=
  forall q, 0 <= nu l q <= 1 /\
    (nu l q == match usual with Max => 0 | Min => 1 end
     \/ ensures M (limit_side l) q (fun m =>
          prefers usual (ahead (nu l) m) (nu l q) /\ (is_level (nu l) q m = true -> on_level q m))).

Lemma check_limit_passes usual check_level (on_level : state -> move state -> Prop) l : valid M ->
  (forall q m, passes (check_level q m) -> on_level q m) ->
  passes (check_limit usual check_level l) -> limit_conditions usual on_level l.
Proof.
  intros Hvalid Hlevel Haccepts q. apply (each_state_passes M Hvalid _ q) in Haccepts.
  first_check Haccepts as Hrange.
  reflect_tests. split; [auto |].
  destruct (Qeqb_spec (nu l q) match usual with Max => 0 | Min => 1 end); [now left | right].
  apply (ensures_weaken (each_allowed_passes Haccepts)). intros m Hm Htest.
  destruct (is_level (nu l) q m) eqn:Hcase.
  - split; [| auto].
    pose proof (ahead_level (fun a => a) _ _ _ (fun _ _ E => E) (rules_proper Hvalid q m Hm) Hcase) as Hsame.
    change (ahead (nu l) m == nu l q) in Hsame. destruct usual; simpl; lra.
  - split; [| easy]. cbv zeta in Htest. tested Htest.
    destruct usual; reflect_tests; now rewrite quick_mean_correct in Htest.
Qed.

(** Whether the lemma names the moves of this side, and has this direction. *)
Definition oriented (side : player) (sign : Q) (l : limit state) :=
  same_player (limit_side l) side && (direction l =? sign).

Lemma oriented_true side sign l : oriented side sign l = true -> limit_side l = side /\ direction l == sign.
Proof. intros [Hside Hsign%eqb_true]%andb_prop. split; [now destruct (limit_side l), side | exact Hsign]. Qed.

(** Reads a citation of a lemma with this rule, objective and orientation, and checks that lemma. *)
Definition cited_limit (rule objective : string) (side : player) (sign : Q) (verify : reader (limit state)) :
  reader (limit state) :=
  fun j =>
    let* lemma := cited S rule j in
    let* l := verify lemma in
    demand (says_text lemma "objective" objective && oriented side sign l) "the cited lemma is about something else";;
    Ok l.

Lemma cited_limit_ok rule objective side sign verify j l : cited_limit rule objective side sign verify j = Ok l ->
  oriented side sign l = true /\ exists lemma, verify lemma = Ok l.
Proof.
  intros Haccepts.
  take Haccepts as lemma _.
  take Haccepts as l' Hl.
  first_check Haccepts as Hfits.
  injection Haccepts as <-.
  apply andb_prop in Hfits as [_ Horiented]. eauto.
Qed.
End Limits.
