(** * Few moves start before a given time (Lemma H2(c) and (d))

    Give each move that takes time the factor 1/2, and double a cover for each such move that may still
    start before t. The product shrinks with every move, and is at least the cover until t. *)

From Coq Require Import Qround.
Require Export Covers.

Section Definitions.
Context {state X : Type} (G : game state X).
Notation history := (@history state X).

Record timed_cover (f : X -> Q) (t theta : Q) (Y : history -> X -> Q) : Prop := {
  cover_factor : 0 < theta < 1;
  cover_sign : forall h x, 0 <= Y h x;
  covers_until : forall h x, clock h < t -> 1 <= Y h x /\ f x <= Y h x;
  cover_shrinks : forall h x m, live G x = true -> In m (moves G x) -> E G (Y ((x, m) :: h)) x m <= theta * Y h x }.

Definition fades_in_time (f : X -> Q) := forall t, exists theta Y, timed_cover f t theta Y.

(** R pays 1 for each move that starts before the time t, after at least N earlier moves. *)
Record late_reserve (t : Q) (N : nat) (R : history -> X -> Q) : Prop := {
  reserve_sign : forall h x, 0 <= R h x;
  reserve_pays : forall h x m, live G x = true -> In m (moves G x) ->
    indicator ((N <=? length h)%nat && (clock h <? t)) + E G (R ((x, m) :: h)) x m <= R h x }.

(** On average, at most a constant number of moves start before t beyond the first L * t. *)
Definition brisk (L : Q) := forall h x, exists B, large (fun t =>
  exists N R, of_nat N <= L * t /\ R h x <= B /\ late_reserve t N R).

Lemma reserve_of_cover f t theta Y c N : timed_cover f t theta Y -> c * (1 - theta) == 1 ->
  late_reserve t N (fun h x => c * theta ^ Z.of_nat (N - length h) * Y h x).
Proof.
  intros [Htheta Hsign Hcovers Hshrinks] Hc. assert (Hpositive : forall n, 0 < c * theta ^ n).
  { intros n. apply Qmult_lt_0_compat; [nra | now apply power_positive]. }
  split; [intros h x; apply Qmult_le_0_compat; auto using Qlt_le_weak |].
  intros h x m Hlive Hmove. cbn [length].
  pose proof (scale_le _ _ _ (Qlt_le_weak _ _ (Hpositive (Z.of_nat (N - S (length h))))) (Hshrinks h x m Hlive Hmove))
    as Hless.
  unfold E in *. rewrite mean_scale. destruct (Nat.leb_spec N (length h)) as [Hlate | Hearly]; cbn [andb].
  - (* What the cover loses pays for the move. *)
    replace (N - length h)%nat with O by lia. replace (N - S (length h))%nat with O in * by lia.
    change (theta ^ Z.of_nat 0) with 1 in *. specialize (Hsign h x). specialize (Hcovers h x).
    assert (Hrest : c * (1 - theta) * Y h x == Y h x) by (rewrite Hc; ring).
    destruct (Qltb_spec (clock h) t) as [[Hone _]%Hcovers | _]; cbn [indicator]; lra.
  - replace (N - length h)%nat with (S (N - S (length h))) by lia.
    rewrite Nat2Z.inj_succ, power_succ by apply Htheta. cbn [indicator]. lra.
Qed.
End Definitions.

Section Clocks.
Context {state : Type} (M : model state) (F : frame state) (z : cost_curve state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hpace : passes (check_pace M F z).

Lemma doubled_cover f : regular M F f -> exists a theta (Y : X -> Q), 1 <= a
  /\ forall t, timed_cover G f t theta (fun h x => 2 ^ Qfloor (a * (t - clock h)) * Y x).
Proof.
  intros Hregular. set (beta (m : move state) := if 0 <? duration m then 1 # 2 else 1).
  destruct (shrinking_cover M F z Hvalid Hframe Hpace beta f Hregular) as (theta & Y & [Htheta Hcover Hshrinks]).
  destruct (some_large _ (for_moves M F Hvalid Hframe _ (fun m =>
    if_positive (duration m) _ (large_product 1 (duration m))))) as (a & Ha & Hshortest).
  exists a, theta, Y. split; [exact Ha |]. intros t.
  set (weight (h : @history state X) := 2 ^ Qfloor (a * (t - clock h))).
  assert (Hweight : forall h, 0 < weight h) by (intros; now apply power_positive).
  change (timed_cover G f t theta (fun h x => weight h * Y x)). split; [exact Htheta | | |].
  - intros h x. specialize (Hcover x). specialize (Hweight h). nra.
  - intros h x Hearly. specialize (Hcover x).
    assert (Hone : 1 <= weight h) by (apply (power_rises 2 0); [lra | apply (Qfloor_resp_le 0); nra]). nra.
  - intros h x m Hlive Hmove. pose proof (duration_sign M F z Hvalid Hframe Hpace x m Hlive Hmove) as Hduration.
    assert (Hhalved : weight ((x, m) :: h) <= beta m * weight h /\ proper_factor (beta m) m).
    { unfold weight, beta, proper_factor. change (clock ((x, m) :: h)) with (duration m + clock h).
      destruct (Qltb_spec 0 (duration m)) as [Htimed | Hinstant]; (split; [| lra]).
      - specialize (Hshortest x m Hlive Hmove Htimed).
        pose proof (floor_less (a * (t - (duration m + clock h))) (a * (t - clock h)) ltac:(lra)) as Hless.
        apply Zlt_le_succ, (power_rises 2) in Hless; [| lra]. rewrite power_succ in Hless; lra.
      - rewrite Qmult_1_l. apply power_rises, Qfloor_resp_le; nra. }
    destruct Hhalved as [Hhalved Hfactor].
    assert (Hmean : 0 <= E G Y x m).
    { apply mean_at_least; [now apply (outcomes_proper M F Hvalid x) |]. intros o _. specialize (Hcover (next G x o)).
      lra. }
    pose proof (scale_le _ _ _ Hmean Hhalved) as Hfirst.
    pose proof (scale_le _ _ _ (Qlt_le_weak _ _ (Hweight h)) (Hshrinks x m Hlive Hmove Hfactor)) as Hsecond.
    unfold E in *. rewrite mean_scale. lra.
Qed.

Theorem regular_fades f : regular M F f -> fades_in_time G f.
Proof. intros (a & theta & Y & _ & Hcover)%doubled_cover t. eauto. Qed.

Corollary constant_fades a : 1 <= a -> fades_in_time G (fun _ => a).
Proof.
  intros Ha t. destruct (regular_fades _ (curve_regular M F z) t) as (theta & Y & [Htheta Hsign Hcovers Hshrinks]).
  exists theta, (fun h x => a * Y h x). split; [exact Htheta | | |].
  - intros h x. specialize (Hsign h x). nra.
  - intros h x [Hone _]%(Hcovers h x). nra.
  - intros h x m Hlive Hmove. pose proof (scale_le a _ _ ltac:(lra) (Hshrinks h x m Hlive Hmove)) as Hless.
    unfold E in *. rewrite mean_scale. lra.
Qed.

(** Some number l of moves halves the cover, so l moves for each doubling undo them all. *)
Theorem time_is_brisk : exists L, brisk G L.
Proof.
  destruct (doubled_cover _ (curve_regular M F z)) as (a & theta & Y & Ha & Hcover).
  destruct (Hcover 0) as [Htheta _ _ _]. destruct (quotient 1 (1 - theta)) as [c Hc]; [lra |].
  destruct (some_high _ (power_decays theta 2 1 Htheta eq_refl)) as (l & Hl & Hhalves).
  exists (inject_Z l * a + 1). intros h x. exists (c * Y x).
  apply (weaken (both (large_above (clock h + 1)) (large_above (of_nat (length h) - inject_Z l * a * clock h)))).
  intros t [Hlater Hlong]. set (doublings := Qfloor (a * (t - clock h))).
  assert (Hdoublings : (0 <= doublings)%Z) by (apply (Qfloor_resp_le 0); nra).
  eexists (Z.to_nat (l * doublings) + length h)%nat, _.
  split; [| split; [| apply (reserve_of_cover G _ _ _ _ c _ (Hcover t) Hc)]].
  - pose proof (scale_le (inject_Z l) _ _ (inject_nonnegative l ltac:(lia)) (Qfloor_le (a * (t - clock h)))) as Hfloor.
    unfold of_nat in *. rewrite Nat2Z.inj_add, Z2Nat.id, inject_Z_plus, inject_Z_mult by nia. fold doublings in Hfloor.
    lra.
  - cbv beta. rewrite Nat.add_sub, Z2Nat.id by nia. fold doublings.
    pose proof (power_positive theta l ltac:(lra)) as Hpositive.
    destruct (power_range (2 * theta ^ l) doublings ltac:(lra) Hdoublings) as [_ Hundone].
    rewrite Qpower.Qmult_power, <- Qpower.Qpower_mult in Hundone.
    pose proof (cover_sign _ _ _ _ _ (Hcover t) h x) as Hsign. cbv beta in Hsign. fold doublings in Hsign.
    pose proof (power_positive 2 doublings eq_refl) as Hweight.
    assert (Hscale : 0 <= c * Y x) by (apply Qmult_le_0_compat; nra). apply (scale_le _ _ _ Hscale) in Hundone. lra.
Qed.
End Clocks.
