(** * Paces: time cannot stand still (Lemma H2)

    A move that takes no time lowers the pace on average. Here the pace is scaled to whole values, with a
    margin of 1. *)

From Coq Require Import Qround.
Require Export Places.

Lemma floor_close a : a - 1 < inject_Z (Qfloor a) <= a.
Proof.
  pose proof (Qfloor_le a) as Hbelow. pose proof (Qlt_floor a) as Hnext.
  rewrite inject_Z_plus in Hnext. change (inject_Z 1) with 1 in Hnext. lra.
Qed.

Lemma floor_less a b : a + 1 <= b -> (Qfloor a < Qfloor b)%Z.
Proof.
  intros Hab. rewrite Zlt_Qlt. pose proof (floor_close a) as Ha. pose proof (floor_close b) as Hb. lra.
Qed.

Section Paces.
Context {state : Type} (M : model state) (F : frame state) (z : cost_curve state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).

Definition pace_of : quantity F := with_counter F (of_curve M F z).

Definition check_pace : check :=
  let Z := pace_of in
  check_bounded M F (of_curve M F z);;
  each_place M F (fun y => each_move (moves G y) (fun m =>
    require "pace" ((0 <? duration m) || (duration m =? 0) && margin_at M F y (Scale (-1) (Change Z m))))).

Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).

(** One move changes f by at most K. *)
Definition slow (K : Q) (f : X -> Q) := forall x m o, live G x = true -> In m (moves G x) ->
  possible (outcomes m) o -> - K <= f (next G x o) - f x <= K.

Lemma slow_mean K f x m : slow K f -> live G x = true -> In m (moves G x) -> E G f x m <= f x + K.
Proof.
  intros Hslow Hlive Hmove. apply mean_at_most; [now apply (outcomes_proper M F Hvalid x) |].
  intros o Ho. specialize (Hslow x m o Hlive Hmove Ho). lra.
Qed.

(** The pace is close to the counter, and so it is slow. *)
Lemma pace_is_slow : passes (check_bounded M F (of_curve M F z)) ->
  exists K, 1 <= K /\ (forall x, inject_Z (Z.max 0 (snd x)) <= amount pace_of x + K) /\ slow K (amount pace_of).
Proof.
  intros Hbounded. destruct (check_bounded_passes M F Hvalid z Hbounded) as (B & HB & Hrange).
  destruct (longest_jump M F Hvalid Hframe) as (J & HJ & Hjumps).
  pose proof (inject_nonnegative J ltac:(lia)) as Hsign.
  exists (inject_Z J + 2 * B). unfold slow. cbn [amount pace_of with_counter]. split; [lra | split].
  - intros x. specialize (Hrange x). lra.
  - intros x m o Hlive Hmove Ho. specialize (Hjumps x m o Hlive Hmove Ho).
    assert (Hup : (Z.max 0 (snd (next G x o)) <= Z.max 0 (snd x) + J)%Z) by lia.
    assert (Hdown : (Z.max 0 (snd x) <= Z.max 0 (snd (next G x o)) + J)%Z) by lia.
    apply inject_le in Hup, Hdown. rewrite inject_Z_plus in Hup, Hdown.
    pose proof (Hrange x) as Hhere. pose proof (Hrange (next G x o)) as Hthere. lra.
Qed.

Hypothesis Hpace : passes check_pace.

Lemma timed_or_falling : exists eta, 0 < eta /\ forall x m, live G x = true -> In m (moves G x) ->
  0 < duration m \/ duration m == 0 /\ E G (amount pace_of) x m <= amount pace_of x - eta.
Proof.
  pose proof Hpace as Hchecked. unfold check_pace in Hchecked. cbv zeta in Hchecked. skip Hchecked.
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ => margin_at_true M F y (Scale (-1) (Change pace_of m)))))
    as (eta & Heta & Hmargins).
  exists eta. split; [exact Heta |]. intros x m Hlive Hmove.
  destruct (place_of M F Hvalid Hframe x m Hlive Hmove) as (y & Hplace & Hcovers & Hmove' & _).
  pose proof (each_move_passes _ _ m (each_place_passes Hvalid Hchecked Hplace) Hmove') as Htest. tested Htest.
  apply orb_prop in Htest as [Htimed%ltb_true | [Hinstant%eqb_true Hmargin]%andb_prop].
  - now left.
  - right. split; [exact Hinstant |]. specialize (Hmargins y m Hplace Hmove' Hmargin x Hcovers).
    cbn [meaning Change] in Hmargins. unfold E. lra.
Qed.

Lemma duration_sign x m : live G x = true -> In m (moves G x) -> 0 <= duration m.
Proof.
  intros Hlive Hmove. destruct timed_or_falling as (eta & _ & Hkinds).
  destruct (Hkinds x m Hlive Hmove) as [Htimed | [Hinstant _]]; lra.
Qed.

(** A pace with whole values, which can serve as an exponent. *)
Record whole_pace (zeta : X -> Z) (K : Q) : Prop := {
  above_counter : forall x, (Z.max 0 (snd x) <= zeta x)%Z;
  whole_is_slow : slow K (fun x => inject_Z (zeta x));
  whole_falls : forall x m, live G x = true -> In m (moves G x) ->
    0 < duration m \/ duration m == 0 /\ 1 + E G (fun y => inject_Z (zeta y)) x m <= inject_Z (zeta x) }.

(** Lemma H2(a). Scale the pace until its margin is 2, and round it down. *)
Lemma some_whole_pace : exists zeta K, 1 <= K /\ whole_pace zeta K.
Proof.
  destruct (then_ok _ _ _ Hpace) as [Hbounded _].
  destruct (pace_is_slow Hbounded) as (K & HK & Hcounter & Hslow).
  destruct timed_or_falling as (eta & Heta & Hkinds).
  destruct (some_large _ (large_product 2 eta Heta)) as (A & HA & Hsteep).
  set (scaled x := A * (amount pace_of x + K)).
  exists (fun x => Qfloor (scaled x)), (A * K + 1). split; [nra | split].
  - intros x. rewrite <- (Qfloor_Z (Z.max 0 _)). apply Qfloor_resp_le. specialize (Hcounter x).
    pose proof (inject_nonnegative (Z.max 0 (snd x)) ltac:(lia)) as Hsign. unfold scaled. nra.
  - intros x m o Hlive Hmove Ho. specialize (Hslow x m o Hlive Hmove Ho).
    pose proof (floor_close (scaled x)) as Hhere. pose proof (floor_close (scaled (next G x o))) as Hthere.
    unfold scaled in *. nra.
  - intros x m Hlive Hmove. destruct (Hkinds x m Hlive Hmove) as [Htimed | [Hinstant Hfalls]]; [now left | right].
    split; [exact Hinstant |]. pose proof (outcomes_proper M F Hvalid x m Hlive Hmove) as Hproper.
    assert (Hthere : E G (fun y => inject_Z (Qfloor (scaled y))) x m <= A * (E G (amount pace_of) x m + K)).
    { unfold E. rewrite <- (mean_const _ K Hproper), <- mean_add, <- mean_scale.
      apply mean_le; [exact Hproper |]. intros o _. apply Qfloor_le. }
    pose proof (floor_close (scaled x)) as Hhere. unfold scaled in *. nra.
Qed.
End Paces.
