(** * Intervals, and the enclosure of a power (Lemma C1) *)

From Coq Require Import Qpower.
Require Export Filters.

Record interval := { low : Q; top : Q }.

Definition encloses (i : interval) (x : Q) := low i <= x <= top i.
Definition exactly (x : Q) := {| low := x; top := x |}.

Lemma encloses_exactly x : encloses (exactly x) x.
Proof. split; apply Qle_refl. Qed.

(** The ends of the product of a number and an interval. *)
Definition least (a : Q) (i : interval) : Q := a * (if (0 <=? Qnum a)%Z then low i else top i).
Definition most (a : Q) (i : interval) : Q := a * (if (0 <=? Qnum a)%Z then top i else low i).

Lemma product_ends a i x : encloses i x -> least a i <= a * x <= most a i.
Proof.
  intros [Hlow Htop]. unfold least, most. destruct (Z.leb_spec 0 (Qnum a)).
  - assert (0 <= a) by (unfold Qle; simpl; lia). nra.
  - assert (a <= 0) by (unfold Qle; simpl; lia). nra.
Qed.

(** ** Exact powers *)

Lemma power_add r a b : 0 < r -> r ^ (a + b) == r ^ a * r ^ b.
Proof. intros Hr. apply Qpower_plus. lra. Qed.

Lemma power_of_one n : 1 ^ n == 1.
Proof. apply Qpower_1. Qed.

Lemma power_succ r a : 0 < r -> r ^ Z.succ a == r ^ a * r.
Proof. intros Hr. unfold Z.succ. now rewrite power_add. Qed.

Lemma power_monotone r s n : 0 < r -> r <= s -> (0 <= n)%Z -> 0 < r ^ n <= s ^ n.
Proof.
  intros Hr Hs. revert n. apply natlike_ind; [simpl; lra |].
  intros n _ IH. rewrite !power_succ by lra. nra.
Qed.

Lemma power_range r n : 0 < r <= 1 -> (0 <= n)%Z -> 0 < r ^ n <= 1.
Proof. intros Hr Hn. rewrite <- (Qpower_1 n). now apply power_monotone. Qed.

Lemma power_falls r a b : 0 < r <= 1 -> (0 <= a < b)%Z -> r ^ b <= r * r ^ a.
Proof.
  intros Hr Hab. replace b with (Z.succ a + (b - a - 1))%Z by lia. rewrite power_add, power_succ by lra.
  pose proof (power_range r a Hr ltac:(lia)). pose proof (power_range r (b - a - 1) Hr ltac:(lia)).
  assert (0 < r ^ a * r) by nra. nra.
Qed.

(** By Bernoulli's inequality, powers tend to 0. *)
Lemma power_decays r w eps : 0 < r < 1 -> 0 < eps -> high (fun n => w * r ^ n <= eps).
Proof.
  intros Hr Heps.
  assert (Hbernoulli : forall n, (0 <= n)%Z -> r ^ n * (1 + inject_Z n * (1 - r)) <= 1).
  { apply natlike_ind; [change (inject_Z 0) with 0; simpl; lra |]. intros n Hn IH.
    pose proof (power_range r n ltac:(lra) Hn). rewrite power_succ by lra.
    unfold Z.succ. rewrite inject_Z_plus. change (inject_Z 1) with 1.
    assert (r ^ n * r <= 1) by nra. nra. }
  assert (Hstep : 0 < eps * (1 - r)) by nra.
  apply (weaken (both (high_above 0) (high_large _ (large_product w _ Hstep)))). intros n [Hn Hlarge].
  specialize (Hbernoulli n Hn). pose proof (power_range r n ltac:(lra) Hn).
  assert (w * r ^ n <= inject_Z n * (eps * (1 - r)) * r ^ n) by nra. nra.
Qed.

(** ** Rounded powers *)

(** [up] says to which side of the true number y the approximation x lies. *)
Definition approximates (up : bool) (x y : Q) := if up then y <= x else 0 <= x <= y.

(** Rounds to a multiple of 1 / unit. *)
Definition to_grain (up : bool) (unit : positive) (x : Q) : Q :=
  (Qnum x * Zpos unit / Zpos (Qden x) + if up then 1 else 0)%Z # unit.

Lemma to_grain_approximates up unit x y : approximates up x y -> approximates up (to_grain up unit x) y.
Proof.
  pose proof (Z.mul_div_le (Qnum x * Zpos unit) (Zpos (Qden x)) eq_refl) as Hbelow.
  pose proof (Z.mul_succ_div_gt (Qnum x * Zpos unit) (Zpos (Qden x)) eq_refl) as Habove.
  unfold approximates. destruct up.
  - intros Hx. apply (Qle_trans _ _ _ Hx). unfold Qle, to_grain. cbn [Qnum Qden]. lia.
  - intros [Hsign Hx]. split; [| eapply Qle_trans; [| exact Hx]]; unfold Qle, to_grain in *; cbn [Qnum Qden] in *; nia.
Qed.

Definition bit_length (n : Z) : Z := if (0 <? n)%Z then (Z.log2 n + 1)%Z else 0%Z.

(** Below this a power is replaced by 0 or by this. *)
Definition underflow_bits := 40000%Z.
Definition underflow : Q := 1 # Z.to_pos (2 ^ underflow_bits).

(** Keeps about [bits] significant bits of a number that approximates one in (0, 1]. *)
Definition trim (up : bool) (bits : Z) (x : Q) : Q :=
  let excess := (bit_length (Qnum x) - bits)%Z in
  let short := if (0 <? excess)%Z then to_grain up (Z.to_pos (Z.shiftr (Zpos (Qden x)) excess)) x else x in
  if 1 <=? short then 1
  else if (underflow_bits <? bit_length (Zpos (Qden short)))%Z && (short <? underflow)
    then (if up then underflow else 0)
  else short.

Lemma trim_approximates up bits x y : 0 < y <= 1 -> approximates up x y -> approximates up (trim up bits x) y.
Proof.
  intros Hy Hx. unfold trim. generalize underflow. intros tiny. cbv zeta.
  set (short := if (0 <? _)%Z then _ else x).
  assert (Hshort : approximates up short y).
  { unfold short. destruct (0 <? _)%Z; [now apply to_grain_approximates | exact Hx]. }
  destruct (Qleb_spec 1 short); [destruct up; simpl in *; lra |].
  destruct (underflow_bits <? _)%Z; [| exact Hshort]. destruct (Qltb_spec short tiny); destruct up; simpl in *; lra.
Qed.

Lemma product_approximates up a b x y : 0 < x -> 0 < y ->
  approximates up a x -> approximates up b y -> approximates up (a * b) (x * y).
Proof. destruct up; simpl; nra. Qed.

(** By repeated squaring, with each product rounded to the same side. *)
Fixpoint rounded_power (up : bool) (bits : Z) (r : Q) (j : positive) : Q :=
  trim up bits match j with
               | xH => r
               | xO half => let x := rounded_power up bits r half in x * x
               | xI half => let x := rounded_power up bits r half in x * x * r
               end.

Lemma rounded_power_approximates up bits r rate j : 0 < rate <= 1 -> approximates up r rate ->
  approximates up (rounded_power up bits r j) (rate ^ Zpos j).
Proof.
  intros Hrate Hr.
  assert (Hsame : forall x y z, y == z -> approximates up x z -> approximates up x y)
    by (destruct up; simpl; intros; lra).
  induction j as [half IH | half IH |]; (apply trim_approximates; [now apply power_range |]);
    try pose proof (power_range rate (Zpos half) Hrate ltac:(lia)); cbv zeta.
  - replace (Zpos half~1) with (Z.succ (Zpos half + Zpos half)) by lia.
    eapply Hsame; [rewrite power_succ, power_add by lra; reflexivity |].
    repeat apply product_approximates; auto; nra.
  - replace (Zpos half~0) with (Zpos half + Zpos half)%Z by lia.
    eapply Hsame; [apply power_add; lra |]. apply product_approximates; auto; lra.
  - exact Hr.
Qed.

(** The rate is in lowest terms. *)
Definition power (bits : Z) (rate : Q) (j : Z) : interval :=
  let length_below := bit_length (Zpos (Qden rate)) in
  if (j =? 0)%Z || (j * length_below <=? bits)%Z then exactly (rate ^ j)
  else
    let unit := Z.to_pos (2 ^ (bits + length_below - bit_length (Qnum rate))) in
    let bound up := rounded_power up bits (to_grain up unit rate) (Z.to_pos j) in
    {| low := bound false; top := bound true |}.

Theorem power_encloses bits rate j : 0 < rate <= 1 -> (0 <= j)%Z -> encloses (power bits rate j) (rate ^ j).
Proof.
  intros Hrate Hj. unfold power. cbv zeta. destruct (Z.eqb_spec j 0); [apply encloses_exactly |].
  destruct (_ <=? _)%Z; [apply encloses_exactly |]. destruct j as [| j | j]; try lia.
  split; [apply (rounded_power_approximates false) | apply (rounded_power_approximates true)]; auto;
    apply to_grain_approximates; simpl; lra.
Qed.
