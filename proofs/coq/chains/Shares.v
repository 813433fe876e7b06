(** * The long-run share of the moves at low counters

    A chain [strays] from x if that share stays below 1, however many counters count as low. *)

Require Export Bounds Forced.

Section Shares.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.
Notation forced := (forced G).
Notation chance := (chance G).
Notation ahead := (ahead G).

Definition is_low (K : Z) (x : X) : Q := if (counter G x <=? K)%Z then 1 else 0.

(** Of n moves from x, at most w n + B are expected at the counters up to K. *)
Definition dwells (K : Z) (x : X) (w B : Q) := forall smax smin, legal G smax -> legal G smin ->
  forall n h, expect G (dwelling G K) smax smin n h x <= w * of_nat n + B.

Definition share (x : X) (w : Q) := forall K eps, 0 < eps -> exists B, dwells K x (w + eps) B.
Definition strays (x : X) := exists w, w < 1 /\ share x w.

Theorem strays_sound x : strays x -> meets (stability G x) (Below (Finite 1)).
Proof.
  intros (w & Hw & Hshare). exists w. split; [exact Hw |]. intros eps Heps K.
  assert (Hlegal : legal G (anything G)) by now apply keep_to_legal.
  exists (anything G). split; [exact Hlegal |].
  assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  destruct (Hshare K _ Hhalf) as [B HB]. destruct (archimedes B _ Hhalf) as [n0 Hn0].
  exists n0. intros n Hn smax Hmax. fold (of_nat n). specialize (HB smax _ Hmax Hlegal n []).
  assert (Hlater : of_nat n0 <= of_nat n) by (apply inject_le; lia). nra.
Qed.

(** U is a supermartingale that bounds the share. Where it is below 1, H pays for the low moves. *)
Lemma dwells_rule K eps U H : 0 < eps -> (forall x, 0 <= U x) -> (forall x, 0 <= H x) ->
  (forall x, 1 <= U x \/ forced x = true /\ ahead U x <= U x /\ is_low K x + ahead H x <= H x + eps) ->
  forall x, dwells K x (U x + eps) (H x).
Proof.
  intros Heps HU HH Hstep x smax smin Hmax Hmin n. revert x.
  induction n as [| n IH]; intros x h; pose proof (HH x) as Hsign.
  { simpl. change (of_nat 0) with 0. destruct (live G x); lra. }
  destruct (Hstep x) as [Hone | (Hforced & Hkept & Hpaid)].
  { pose proof (dwelling_range G Hplayable K smax smin (S n) h x Hmax Hmin) as Hall. nra. }
  destruct (forced_step G (dwelling G K) smax smin n h x Hmax Hmin Hforced) as (m & _ & ->).
  assert (Hlater : ahead (expect G (dwelling G K) smax smin n ((x, m) :: h)) x
                   <= ahead (fun y => of_nat n * U y + of_nat n * eps) x + ahead H x).
  { unfold Forced.ahead. rewrite <- mean_add. apply mean_le; [now apply forced_proper |].
    intros o _. specialize (IH (next G x o) ((x, m) :: h)). lra. }
  rewrite ahead_affine in Hlater by assumption.
  change (per_move _ h x m) with (is_low K x). rewrite of_nat_S.
  pose proof (of_nat_nonnegative n). specialize (HU x). nra.
Qed.

(** If an outcome of probability p has the share w, then x has at most 1 - p (1 - w). *)
Lemma strays_earlier x o : possible (chance x) o -> strays (next G x o) -> strays x.
Proof.
  intros Ho (w & Hw & Hshare). pose proof (possible_forced G x o Ho) as Hforced.
  pose proof (forced_proper G Hplayable x Hforced) as Hproper.
  destruct Ho as [p Ho]. pose proof (proj1 Hproper p o Ho) as Hp.
  exists (1 - p * (1 - w)). split; [nra |]. intros K eps Heps.
  destruct (quotient eps p Hp) as [e He]. destruct (Hshare K e) as [B HB]; [nra |].
  exists (p * (B + 1 - w)). intros smax smin Hmax Hmin [| n] h.
  { specialize (HB smax smin Hmax Hmin O h). revert HB. simpl. change (of_nat 0) with 0.
    destruct (live G x), (live G (next G x o)); nra. }
  destruct (forced_step G (dwelling G K) smax smin n h x Hmax Hmin Hforced) as (m & _ & ->).
  set (later := expect G (dwelling G K) smax smin n ((x, m) :: h)).
  assert (Hothers : ahead later x + p * (of_nat n - later (next G x o)) <= of_nat n).
  { rewrite <- (mean_const _ (of_nat n) Hproper) at 2.
    apply (mean_gap _ (fun o => later (next G x o)) (fun _ => of_nat n) p o Hproper); [| exact Ho].
    intros o' _. now apply dwelling_range. }
  assert (Hbranch : p * later (next G x o) <= p * ((w + e) * of_nat n + B)) by (apply scale_le; [lra | now apply HB]).
  assert (Hsame : e * p * of_nat n == eps * of_nat n) by now rewrite He.
  rewrite of_nat_S. cbn [per_move dwelling]. destruct (_ <=? _)%Z; lra.
Qed.
End Shares.
