(** * The moves of [average] that pass are made only finitely often

    First those that may lower the rank: a bounded function of the rank is a supermartingale. Apart from
    them the descent is one too. *)

Require Export GainCurves Weights Rarity.

Section PassingMoves.
Context {state : Type} (M : model state) (F : frame state) (W : gain_curves state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation rank := (of_curve M F (pass_ranks W)).
Notation d := (of_curve M F (descent W)).
Notation finite_tested := (picked M F (finite_tested_move M F W)).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hchecked : passes (check_gains M F W).

Lemma passes_or_lasts x m : finite_tested x m ->
  picked M F (lasting_move M F W) x m \/ has_passing W = true
  /\ (picked M F (may_drop M F rank) x m \/ picked M F (may_drop M F d) x m).
Proof.
  intros [y Hplace Hcovers Hmove Htested].
  pose proof (fun picks => picked_at M F picks x m y Hplace Hcovers Hmove) as Hpicked.
  destruct (is_passing M F W rank d y m) eqn:Hpassing.
  - right. apply andb_prop in Hpassing as [Hsome Hdrops%orb_prop]. split; [exact Hsome |].
    destruct Hdrops as [Hyes | Hyes]; [left | right]; apply (Hpicked _ Hyes).
  - left. apply Hpicked. unfold lasting_move. now rewrite Htested, Hpassing.
Qed.

Lemma drops_or_descends x m : has_passing W = true -> finite_tested x m ->
  picked M F (may_drop M F rank) x m
  \/ (forall o, possible (outcomes m) o -> amount rank (next G x o) == amount rank x) /\ E G (amount d) x m <= amount d x.
Proof.
  intros Hsome [y Hplace Hcovers Hmove Htests%(tests_of_finite_move M F W Hvalid Hchecked y m Hplace Hmove)].
  skip Htests. apply then_ok in Htests as [Htests _]. unfold check_passing in Htests. rewrite Hsome in Htests.
  destruct (may_drop M F rank y m) eqn:Hdrops; [left; now apply (picked_at M F _ x m y) | right].
  cbn [negb orb] in Htests. first_check Htests as Hranks. rewrite surely_true in Hranks. split.
  - intros o [Hdown Hup]%Hranks%andb_prop. apply (says_weakly (sign_at_says _ Hcovers)) in Hdown, Hup.
    cbn [Drop meaning mean] in Hdown, Hup. lra.
  - pose proof (holds_at Htests Hcovers) as Hfalls. cbn [Change meaning] in Hfalls. unfold E. lra.
Qed.

Variables (P : play G) (inside : @history state X -> X -> Prop) (h0 : @history state X) (x0 : X).
Hypothesis Hclosed : closed P inside.
Hypothesis Hstart : inside h0 x0.
Hypothesis Hnot_void : forall h x, inside h x -> void_at M F (gain W) x = false.
Hypothesis Hfinite : each_played P inside (fun _ => finite_tested).

(** The run makes only finitely many of some moves, and these include all that may lower the quantity. *)
Definition settles (f : quantity F) (A : X -> move state -> bool) :=
  finitely_often P h0 x0 A /\ forall x m, picked M F (may_drop M F f) x m -> A x m = true.

Lemma rank_settles : has_passing W = true -> exists A, settles rank A.
Proof.
  intros Hsome. destruct (half_the_least_probability M F Hvalid Hframe) as (least & Hleast & Hchances).
  destruct (some_rank_reserve M F Hvalid Hframe rank 1 (ranks_are_bounded M F W Hvalid Hchecked))
    as (top & Y & [Hrange Hsame Hgives]).
  exists (fun x m => false || may_lower (G := G) (fun y => top - Y y) 1 x m). split.
  - apply (lowered_finitely_often P inside h0 x0 Hclosed Hstart (fun _ _ => false) _ 1 (least * 2));
      [lra | lra | exact Hchances | | | apply never_is_finitely_often].
    + intros _ x _. specialize (Hrange x). lra.
    + intros h x m Hx Hlive Hplayed _. pose proof (played_proper P h x m Hlive Hplayed) as Hproper.
      unfold E. rewrite mean_sub, mean_const by exact Hproper.
      enough (Hrises : Y x <= E G Y x m) by (unfold E in Hrises; lra).
      destruct (drops_or_descends x m Hsome (Hfinite h x m Hx Hlive Hplayed)) as [Hmore%Hgives | [Hkept _]]; [lra |].
      apply mean_at_least; auto.
  - intros x m Hpicked. apply possibly_true.
    destruct (above_mean (outcomes m) _ _ (picked_proper M F Hvalid Hframe _ x m Hpicked) (Hgives x m Hpicked))
      as (o & Ho & Hmore).
    exists o. split; [exact Ho |]. apply leb_true. lra.
Qed.

Theorem others_last : exists passing, finitely_often P h0 x0 passing
  /\ forall x m, finite_tested x m -> passing x m = false -> picked M F (lasting_move M F W) x m.
Proof.
  destruct (has_passing W) eqn:Hsome.
  2: { exists (fun _ _ => false). split; [apply never_is_finitely_often |].
       intros x m [Hlasts | [Hyes _]]%passes_or_lasts _; congruence. }
  destruct (rank_settles Hsome) as (A & Hfew & Hranked). destruct (least_drop M F d) as (eta & Heta & Hdrops).
  destruct (half_the_least_probability M F Hvalid Hframe) as (least & Hleast & Hchances).
  destruct (descent_bounded M F W Hvalid Hframe Hchecked) as [B Hbounded].
  exists (fun x m => A x m || may_lower (G := G) (fun y => amount d y + B) eta x m). split.
  - apply (lowered_finitely_often P inside h0 x0 Hclosed Hstart A _ eta (least * 2));
      [exact Heta | lra | exact Hchances | | | exact Hfew].
    + intros h x Hx%Hnot_void%Hbounded. lra.
    + intros h x m Hx Hlive Hplayed HA. unfold E. rewrite mean_add, mean_const by now apply (played_proper P h x).
      destruct (drops_or_descends x m Hsome (Hfinite h x m Hx Hlive Hplayed)) as [Hyes%Hranked | [_ Hfalls]];
        [congruence |].
      unfold E in Hfalls. lra.
  - intros x m [Hlasts | [_ [Hyes%Hranked | (o & Ho & Hdrop)%Hdrops]]]%passes_or_lasts [HA Hno]%orb_false_elim;
      [exact Hlasts | congruence | exfalso].
    apply not_true_iff_false in Hno. apply Hno, possibly_true. exists o. split; [exact Ho |]. apply leb_true. lra.
Qed.
End PassingMoves.
