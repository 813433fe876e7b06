(** * Weights that reward a fall of a rank

    As in [Descents], but for the moves of a frame and for ranks that are rational. With u half the
    least probability, the weight is u to the power of the scaled rank. *)

From Coq Require Import Qround.
Require Export Paces.

Section Weights.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).

(** From the rank [least] on, one outcome whose rank is less by eta doubles the mean weight. *)
Record doubling (least eta : Q) (weight : Q -> Q) : Prop := {
  doubling_range : forall r, 0 < weight r <= 1;
  doubling_falls : forall r r', r' <= r -> weight r <= weight r';
  doubles : forall (rank : X -> Q) x m o, live G x = true -> In m (moves G x) -> possible (outcomes m) o ->
    least <= rank x -> rank (next G x o) + eta <= rank x -> 2 * weight (rank x) <= E G (fun y => weight (rank y)) x m }.

Lemma half_the_least_probability : exists u, 0 < u <= 1 /\
  forall x m, live G x = true -> In m (moves G x) -> forall p o, In (p, o) (outcomes m) -> u * 2 <= p.
Proof.
  destruct (some_small _ (both (small_below 1 eq_refl) (for_moves M F Hvalid Hframe _ (fun m =>
    for_list (outcomes m) _ (fun o _ => if_positive (fst o) _ (small_product 2 (fst o))))))) as (u & _ & Hu & Hleast).
  exists u. split; [exact Hu |]. intros x m Hlive Hmove p o Ho.
  apply (Hleast x m Hlive Hmove (p, o) Ho), (proj1 (outcomes_proper M F Hvalid x m Hlive Hmove) p o Ho).
Qed.

Theorem doubling_weights least eta : 0 < eta -> exists weight, doubling least eta weight.
Proof.
  intros Heta. destruct half_the_least_probability as (u & Hu & Hleast).
  destruct (some_large _ (large_product 1 eta Heta)) as (a & Ha & Hunit).
  set (level r := Z.max 0 (Qfloor (a * (r - least) + 1))).
  assert (Hrange : forall r, 0 < u ^ level r <= 1) by (intros r; apply power_range; [exact Hu | apply Z.le_max_l]).
  assert (Hsteep : forall r r', (level r' < level r)%Z -> u ^ level r <= u * u ^ level r').
  { intros r r' Hless. apply power_falls; [exact Hu |]. unfold level in *. lia. }
  exists (fun r => u ^ level r). split; [exact Hrange | |].
  - intros r r' Hle. assert (Hlevels : (level r' <= level r)%Z) by (apply Z.max_le_compat_l, Qfloor_resp_le; nra).
    destruct (Z.eq_dec (level r') (level r)) as [-> | Hother]; [lra |].
    specialize (Hsteep r r' ltac:(lia)). specialize (Hrange r'). nra.
  - intros rank x m o Hlive Hmove [p Ho] Hhigh Hfalls.
    assert (Hless : (level (rank (next G x o)) < level (rank x))%Z).
    { pose proof (floor_less 0 (a * (rank x - least) + 1) ltac:(nra)) as Hpositive.
      pose proof (floor_less (a * (rank (next G x o) - least) + 1) (a * (rank x - least) + 1) ltac:(nra)) as Hlower.
      change (Qfloor 0) with 0%Z in Hpositive. unfold level. lia. }
    pose proof (mean_gap _ (fun _ => 0) (fun o => u ^ level (rank (next G x o))) p o
      (outcomes_proper M F Hvalid x m Hlive Hmove) (fun _ _ => Qlt_le_weak _ _ (proj1 (Hrange _))) Ho) as Hone_outcome.
    rewrite mean_zero in Hone_outcome. apply Hsteep in Hless.
    specialize (Hleast x m Hlive Hmove p o Ho). specialize (Hrange (rank (next G x o))). unfold E. nra.
Qed.

(** A bounded function of a bounded rank, whose mean each move that may lower the rank raises by R. *)
Record rank_reserve (rank : quantity F) (R A : Q) (Y : X -> Q) : Prop := {
  reserve_range : forall x, 0 <= Y x <= A;
  reserve_same : forall x x', amount rank x' == amount rank x -> Y x <= Y x';
  reserve_gives : forall x m, picked M F (may_drop M F rank) x m -> Y x + R <= E G Y x m }.

Corollary some_rank_reserve rank R : (exists B, 1 <= B /\ forall x, - B <= amount rank x <= B) ->
  exists A Y, rank_reserve rank R A Y.
Proof.
  intros (B & _ & Hbounded). destruct (least_drop M F rank) as (eta & Heta & Hdrops).
  destruct (doubling_weights (- B) eta Heta) as [weight [Hrange Hfalls Hdoubles]].
  destruct (some_large _ (large_product R _ (proj1 (Hrange B)))) as (A & HA & Henough).
  exists A, (fun x => A * weight (amount rank x)). split.
  - intros x. specialize (Hrange (amount rank x)). nra.
  - intros x x' Hsame. apply scale_le, Hfalls; lra.
  - intros x m Hpicked. destruct (picked_is_move M F Hvalid Hframe _ x m Hpicked) as [Hlive Hmove].
    destruct (Hdrops x m Hpicked) as (o & Ho & Hdrop).
    pose proof (Hdoubles (amount rank) x m o Hlive Hmove Ho (proj1 (Hbounded x)) Hdrop) as Hdoubled.
    pose proof (Hfalls B _ (proj2 (Hbounded x))) as Hleast. unfold E in *. rewrite mean_scale. nra.
Qed.
End Weights.
