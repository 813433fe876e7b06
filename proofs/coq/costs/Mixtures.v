(** * Taking a mixture of delayed copies off a sequence (the heart of Lemma H5)

    The sequence s is what a move adds to a potential, level by level, and [room] is what it may
    lose. A copy of s that is delayed by many levels takes nothing at first, at most some A in a band
    where it sets in, and at most the room after that. The bands of the copies do not overlap. *)

Require Export Sequences Checks Powers.

Definition vanishes_early (s : sequence) := high (fun n => forall t, (t < - n)%Z -> s t == 0).

(** What must be known of a move, if the potential has a degree of at most k + 1. *)
Inductive affordable (k : nat) (s room : sequence) : Prop :=
| idle : (forall t, s t == 0) -> affordable k s room
| spare eta : is_polynomial room -> 0 < eta -> high (fun t => eta <= room t /\ s t + eta <= room t) ->
  affordable k s room
| pushing : (forall t, room t == s t) -> grows k s -> affordable k s room.

(** Below the height nothing is taken, and from there on at most the room. *)
Definition fits (height : Z) (taken room : sequence) := forall t, taken t <= 0 \/ (height <= t)%Z /\ taken t <= room t.

Section Mix.
(** [left m] is the weight that is left for the copies from number m on. A band has 2 L levels. *)
Variables (left : nat -> Q) (L M : Z).

Definition delay (m : nat) : Z := (M + Z.of_nat m * (2 * L))%Z.

Fixpoint mix (n : nat) (s : sequence) : sequence :=
  match n with O => fun _ => 0 | S m => fun t => (left m - left (S m)) * s (t - delay m)%Z + mix m s t end.

Lemma mix_ext n s u t j : (forall d, s (t - d)%Z == u (j - d)%Z) -> mix n s t == mix n u j.
Proof. intros Hsame. induction n as [| n IH]; simpl; [easy | now rewrite IH, Hsame]. Qed.

Lemma mix_idle n s t : (forall m, s (t - delay m)%Z == 0) -> mix n s t == 0.
Proof. intros Hzero. induction n as [| n IH]; simpl; [easy | rewrite IH, Hzero; ring]. Qed.

Lemma delta_mix k n s : forall t, delta k (mix n s) t == mix n (delta k s) t.
Proof.
  induction n as [| n IH]; intros t; [apply delta_zero |]. cbn [mix].
  now rewrite (delta_linear k _ (fun t => s (t - delay n)%Z)), delta_shift, IH.
Qed.

Lemma mix_polynomial n s : is_polynomial s -> is_polynomial (mix n s).
Proof.
  intros Hs. induction n as [| n IH]; [apply (polynomial_const 0) |].
  now apply (polynomial_linear (left n - left (S n)) _ _ _ (polynomial_shift s (delay n) Hs) IH).
Qed.

Definition weights (n : nat) := left O == 1 /\ forall m, (m < n)%nat -> 0 <= left (S m) <= left m.

Lemma fewer_weights n : weights (S n) -> weights n.
Proof. intros [Hfirst Hfalls]. split; auto. Qed.

Hypotheses (HL : (0 < L)%Z) (HM : (2 * L <= M)%Z).

Lemma mix_lags n s eta : weights n -> 0 <= eta -> high (fun t => eta <= delta 1 s t) ->
  high (fun t => mix n s t <= (1 - left n) * (s t - eta)).
Proof.
  intros Hweights Heta Hsteps%steps_in_the_end.
  induction n as [| n IH]; [apply always; intros t; rewrite (proj1 Hweights); simpl; lra |].
  apply (weaken (both (IH (fewer_weights n Hweights)) (high_shift (delay n) _ Hsteps))). intros t [Hrest Hlag].
  assert (Hdelay : (1 <= delay n)%Z) by (unfold delay; nia). specialize (Hlag (delay n) ltac:(lia)).
  rewrite Z.sub_add in Hlag.
  apply inject_le in Hdelay. change (inject_Z 1) with 1 in Hdelay.
  destruct (proj2 Hweights n ltac:(lia)) as [Hleft Hfalls].
  assert (Hbehind : s (t - delay n)%Z <= s t - eta) by nra. cbn [mix]. nra.
Qed.

Lemma delta_rest k n s t : delta k (fun t => s t - mix n s t) t == delta k s t - mix n (delta k s) t.
Proof. rewrite (delta_ext k _ (fun t => -1 * mix n s t + s t)), delta_linear, delta_mix; intros; ring. Qed.

(** If all the weight is used, the degree falls by one. *)
Lemma rest_grows k n s : weights n -> left n == 0 -> grows (S k) s -> grows k (fun t => s t - mix n s t).
Proof.
  intros Hweights Hall (eta & Heta & Hsteps). exists eta. split; [exact Heta |].
  apply (weaken (mix_lags n (delta k s) eta Hweights (Qlt_le_weak _ _ Heta) Hsteps)). intros t.
  rewrite delta_rest, Hall. lra.
Qed.

Lemma rest_degree k n s : weights n -> left n == 0 -> degree_below (S k) s -> degree_below k (fun t => s t - mix n s t).
Proof.
  intros [Hfirst _] Hall [c Hc]%(constant_in_the_end (delta k s)).
  assert (Hmix : high (fun t => mix n (delta k s) t == (1 - left n) * c)).
  { clear Hall. induction n as [| n IH]; [apply always; intros t; rewrite Hfirst; simpl; ring |].
    apply (weaken (both IH (high_shift (delay n) _ Hc))). intros t [Hrest Hcopy]. cbn [mix]. rewrite Hrest, Hcopy.
    ring. }
  apply (weaken (both Hc Hmix)). intros t [Hhere Hmixed]. rewrite delta_rest, Hhere, Hmixed, Hall. ring.
Qed.

Record banded (s room : sequence) (A : Q) : Prop := {
  before_band : forall t, (t < - L)%Z -> s t == 0;
  in_band : forall t, (t < L)%Z -> s t <= A;
  after_band : forall t j, (L <= t <= j)%Z -> s t <= room j;
  room_sign : forall t, (L <= t)%Z -> 0 <= room t }.

(** The copy that is in its band is paid for by those that have not set in, and by a tolerance. *)
Lemma mix_fits n s room A tolerance : banded s room A -> weights n -> 0 <= tolerance ->
  (forall m t, (m < n)%nat -> (M - L <= t)%Z -> (left m - left (S m)) * A <= left m * room t + tolerance) ->
  fits (M - L) (mix n s) (fun t => room t + tolerance).
Proof.
  intros [Hbefore Hband Hafter Hsign] Hweights Htolerance Hpaid t. destruct (Z_lt_dec t (M - L)) as [Hlow | Hhigh].
  { left. rewrite mix_idle; [lra |]. intros m. apply Hbefore. unfold delay. nia. }
  right. split; [lia |]. specialize (Hsign t ltac:(lia)).
  (* Past their bands, the copies take at most their share of the room. *)
  enough (Hboth : mix n s t <= room t + tolerance /\ ((delay n - L <= t)%Z -> mix n s t <= (1 - left n) * room t))
    by apply Hboth.
  induction n as [| n IH]; [rewrite (proj1 Hweights); simpl; split; intros; lra |].
  destruct IH as [Hsofar Hpassed]; auto using fewer_weights. destruct (proj2 Hweights n ltac:(lia)) as [Hleft Hfalls].
  specialize (Hpaid n t ltac:(lia) ltac:(lia)).
  assert (Hnext : delay (S n) = (delay n + 2 * L)%Z) by (unfold delay; lia).
  assert (Hdelay : (0 <= delay n)%Z) by (unfold delay; nia). cbn [mix].
  destruct (Z_lt_dec (t - delay n) (- L)) as [Hearly | Hbegun]; [rewrite (Hbefore _ Hearly); split; [lra | lia] |].
  specialize (Hpassed ltac:(lia)). destruct (Z_lt_dec (t - delay n) L) as [Hinside | Hpast].
  - specialize (Hband _ Hinside). split; [nra | lia].
  - specialize (Hafter (t - delay n)%Z t ltac:(lia)). split; intros; nra.
Qed.
End Mix.

Lemma some_band s room : vanishes_early s -> is_polynomial room -> high (fun t => 0 <= room t /\ s t <= room t) ->
  high (fun L => (0 < L)%Z /\ exists A, 1 <= A /\ banded L s room A).
Proof.
  intros Hearly Hroom Hfar. assert (Hsign : high (fun t => 0 <= room t)) by (apply (weaken Hfar); tauto).
  destruct (both Hfar (polynomial_rises room Hroom Hsign)) as [n Hn].
  apply (weaken (both Hearly (high_above (Z.max 1 n)))). intros L [Hbefore HL]. split; [lia |].
  destruct (bounded (range (- L) L) s) as (A & HA & Hbound). exists A. repeat split; auto.
  - intros t Ht. destruct (Z_lt_dec t (- L)); [rewrite Hbefore by assumption; lra | apply Hbound, in_range; lia].
  - intros t j Ht. destruct (Hn t ltac:(lia)) as [[_ Hle] Hrises]. specialize (Hrises (j - t)%Z ltac:(lia)).
    rewrite Zplus_minus in Hrises. lra.
  - intros t Ht. apply Hn. lia.
Qed.

Lemma pushing_band k s room : vanishes_early s -> is_polynomial s -> (forall t, room t == s t) -> grows k s ->
  high (fun L => (0 < L)%Z /\ exists A, 1 <= A /\ banded L s room A).
Proof.
  intros Hearly Hs Hsame Hgrows. destruct (grows_le 0 k s Hgrows) as (eta & Heta & Hhigh); [lia |].
  apply some_band; [exact Hearly | |].
  - apply (polynomial_linear 0 s s); auto. intros t. rewrite Hsame. ring.
  - apply (weaken Hhigh). simpl. intros t. rewrite Hsame. lra.
Qed.

Lemma fits_le height taken room room' : fits height taken room -> (forall t, room t <= room' t) ->
  fits height taken room'.
Proof.
  intros Hfits Hle t. specialize (Hle t). destruct (Hfits t) as [| []]; [now left | right; split; [easy | lra]].
Qed.

Lemma idle_fits left L M n s room height : (forall t, s t == 0) -> fits height (mix left L M n s) room.
Proof. intros Hidle t. left. rewrite mix_idle by auto. apply Qle_refl. Qed.
