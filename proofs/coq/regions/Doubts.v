(** * Regions from which Max does not win almost surely (Theorem R8)

    Fix a strategy of Max, and let Min play the named moves. If the run is won almost surely, it is so
    after every play that can happen. By induction on the rank, no lucky move is then played in the
    class of the start. But without one the saturated weight does not fall, and it is 0 where the run is won. *)

Require Export Luck.

Section Doubts.
Context {state} {M : model state} {stops : state -> bool} {R : region M stops Min}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Notation won := (fun x : X => stops (fst x)).
Hypotheses (Hvalid : valid M) (Hkept : well_kept R) (Hstay : satisfies R (stay_condition R true)).
Let Hplayable := counter_game_playable M Hvalid stops.
Let named : strategy := keep_to G (fun _ => permitted R).
Let Hnamed : legal G named := keep_to_legal G Hplayable _.

Section OneStrategy.
Variable smax : @strategy state X.
Hypothesis Hmax : legal G smax.
Let chance := against G Min (winning won) named smax.
Let plays h x m := possible (played G Min named smax h x) m.

(** After the history h, the chance to win from x stays away from 1. *)
Definition in_doubt (h : history) (x : X) := exists d, 0 < d /\ forall n, chance n h x <= 1 - d.

Lemma chance_at_most_one n h x : chance n h x <= 1.
Proof.
  apply (promise_kept G Hplayable Min named smax _ (fun _ _ _ => True) (fun _ _ _ => 1)); try easy.
  - intros _ ? y _ _. simpl. now destruct (stops (fst y)).
  - intros _ past y m _ Hlive [p Hm%(played_legal G Min _ _ Hnamed Hmax past y Hlive)]. split; [easy |].
    unfold E. cbn [prefers per_move winning]. rewrite mean_const by apply (move_proper G Hplayable Hlive Hm). lra.
Qed.

Lemma lost_in_doubt h x : is_lost M stops x = true -> in_doubt h x.
Proof.
  intros [Hended%negb_true_iff Hlost%negb_true_iff]%andb_prop. exists 1. split; [easy |]. intros n.
  unfold chance. rewrite against_step, Hended. simpl. now rewrite Hlost.
Qed.

(** Doubt after one move and outcome that can happen is doubt before them. *)
Lemma doubt_spreads h x m o : live G x = true -> plays h x m -> possible (outcomes m) o ->
  in_doubt ((x, m) :: h) (next G x o) -> in_doubt h x.
Proof.
  intros Hlive [a Hm] [p Ho] (d & Hd & Hchance).
  destruct (played_legal G Min _ _ Hnamed Hmax h x Hlive) as [Hplayed Hmoves].
  assert (Hproper : forall m', plays h x m' -> proper (outcomes m')).
  { intros m' [a' Hm'%Hmoves]. apply (move_proper G Hplayable Hlive Hm'). }
  pose proof (Hproper m (possible_in _ _ _ Hm)) as Houtcomes.
  pose proof (proj1 Hplayed a m Hm) as Ha. pose proof (proj1 Houtcomes p o Ho) as Hp.
  exists (Qmin 1 (a * (p * d))). split; [apply Q.min_glb_lt; [easy | apply Qmult_lt_0_compat; nra] |].
  intros n. unfold chance. rewrite against_step, Hlive. fold chance. destruct n as [| n].
  { cbn [unfinished winning]. cases_of_extremes; lra. }
  set (after m' := per_move (winning won) h x m' + E G (chance n ((x, m') :: h)) x m').
  assert (Hall : forall m', plays h x m' -> after m' <= 1).
  { intros m' Hm'%Hproper. unfold after. cbn [per_move winning]. rewrite Qplus_0_l.
    apply mean_at_most; auto using chance_at_most_one. }
  assert (Hthis : after m <= 1 - p * d).
  { pose proof (mean_gap _ _ (fun _ => 1) p o Houtcomes (fun o _ => chance_at_most_one n ((x, m) :: h) (next G x o)) Ho)
      as Hgap.
    rewrite mean_const in Hgap by exact Houtcomes. specialize (Hchance n). unfold after, E.
    cbn [per_move winning]. nra. }
  pose proof (mean_gap _ after (fun _ => 1) a m Hplayed Hall Hm) as Hgap. rewrite mean_const in Hgap by exact Hplayed.
  pose proof (Q.le_min_r 1 (a * (p * d))). nra.
Qed.

Lemma plays_region_move h x m : inside R x = true -> plays h x m -> region_move R x m.
Proof.
  intros Hx Hm. split; [exact Hx |].
  apply (only_good_moves G Hplayable Min (fun _ => permitted R) smax h x m Hmax (inside_live Hkept Hx)); [| exact Hm].
  apply (can_weaken G (can_keep Hkept Hx)). now intros m' _ (_ & _ & Hpermitted).
Qed.

(** Where the win is not in doubt, no lucky move is played. *)
Lemma never_lucky past y m : (forall z, is_lower R (rank_of R y) z = true -> forall h, classically (in_doubt h z)) ->
  live G y = true -> ~ in_doubt past y -> plays past y m -> lucky R y m = false.
Proof.
  intros Hlower_in_doubt Hlive Hsure Hm. apply not_true_is_false. intros (o & Ho & Hluck)%possibly_true.
  assert (Hafter : ~ in_doubt ((y, m) :: past) (next G y o)).
  { intros Hdoubt. now apply Hsure, (doubt_spreads past y m o). }
  apply orb_prop in Hluck as [Hlost | Hlower].
  - now apply Hafter, lost_in_doubt.
  - exact (Hlower_in_doubt _ Hlower _ Hafter).
Qed.

Lemma inside_in_doubt : forall x, inside R x = true -> forall h, classically (in_doubt h x).
Proof.
  apply (region_induction Hvalid Hkept (fun x => forall h, classically (in_doubt h x))).
  intros x Hx IH h Hsure.
  destruct (some_large _ (saturated_weight_rises Hvalid Hkept Hstay)) as (C & HC & Hrises).
  set (s := @saturated _ _ _ _ R C (rank_of R x)).
  assert (Hs : forall y, 0 <= s y <= 1) by (intros y; apply (saturated_range Hvalid Hkept); lra).
  assert (Houtside : forall y, in_class R (rank_of R x) y = false -> s y == 0) by apply saturated_outside.
  apply Hsure. exists (s x). split.
  { unfold s, saturated, class_weight. rewrite (in_own_class R x Hx). pose proof (weight_positive Hvalid Hkept x Hx).
    apply (saturate_rises C _ (weight_of R x)); lra. }
  intros n.
  apply (promise_kept G Hplayable Min named smax _ (fun _ past y => ~ in_doubt past y) (fun _ _ y => 1 - s y));
    cbn [prefers winning per_move at_end unfinished]; try assumption.
  - (* A run that has ended is outside the class. *)
    intros _ _ y _ Hended. rewrite Houtside; [now destruct (stops (fst y)) |].
    apply not_true_is_false. intros [Hy%(inside_live Hkept) _]%in_class_true. congruence.
  - intros _ y _ _. specialize (Hs y). lra.
  - intros _ past y m Hy Hlive Hm.
    assert (Hafter : forall o, possible (outcomes m) o -> ~ in_doubt ((y, m) :: past) (next G y o)).
    { intros o Ho Hdoubt. now apply Hy, (doubt_spreads past y m o). }
    assert (Hproper : proper (outcomes m)).
    { destruct Hm as [p Hm%(played_legal G Min _ _ Hnamed Hmax past y Hlive)].
      apply (move_proper G Hplayable Hlive Hm). }
    split; [exact Hafter |]. enough (s y <= E G s y m) by (unfold E in *; rewrite mean_sub, mean_const by easy; lra).
    destruct (in_class R (rank_of R x) y) eqn:Hclass.
    2: { rewrite (Houtside y Hclass). apply mean_at_least; [exact Hproper | intros; apply Hs]. }
    apply in_class_true in Hclass as [Hinside Hrank]. unfold s. rewrite <- Hrank.
    apply Hrises; [now apply (plays_region_move past) |]. apply (never_lucky past); [now rewrite Hrank | easy ..].
Qed.
End OneStrategy.

Theorem not_surely_won x : @sheltered _ _ _ _ R x = true -> ~ wins_almost_surely G won x.
Proof.
  intros Hx (smax & Hmax & Hwins). assert (Hdoubt : classically (in_doubt smax [] x)).
  { apply orb_prop in Hx as [Hinside | Hlost]; [now apply inside_in_doubt |]. intros Hsure.
    now apply Hsure, lost_in_doubt. }
  apply Hdoubt. intros (d & Hd & Hchance). destruct (Hwins named Hnamed ((1 # 2) * d)) as [n Hn]; [lra |].
  pose proof (Qle_trans _ _ _ (Hn n (le_n n)) (Hchance n)). lra.
Qed.
End Doubts.
