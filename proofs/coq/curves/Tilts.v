(** * The inequalities behind Theorem A1

    With a small u and the rate 1 / (1 + u), the power rate^k is 1 - u k up to the second order in u. *)

Require Export Powers.

(** Bernoulli's inequality, for any integer k. The left side is 1 at k = 0, and falls on both sides. *)
Lemma bernoulli u rate k : 0 < u -> rate * (1 + u) == 1 -> rate ^ k * (1 + u * inject_Z k) <= 1.
Proof.
  intros Hu Hrate.
  assert (Hpositive : 0 < rate) by nra.
  set (f n := rate ^ n * (1 + u * inject_Z n)). fold (f k).
  assert (Hzero : f 0%Z <= 1) by (change (1 * (1 + u * 0) <= 1); lra).
  assert (Hgap : forall n, exists c, 0 < c /\ f n == f (n + 1)%Z + c * inject_Z n).
  { intros n. exists (rate ^ (n + 1) * u * u). split.
    - repeat apply Qmult_lt_0_compat; [now apply Qpower.Qpower_0_lt | exact Hu ..].
    - assert (Hback : rate ^ n == rate ^ (n + 1) * (1 + u)).
      { rewrite power_add by exact Hpositive. change (rate ^ 1) with rate.
        now rewrite <- Qmult_assoc, Hrate, Qmult_1_r. }
      unfold f. rewrite Hback, inject_Z_plus. change (inject_Z 1) with 1. ring. }
  destruct (Z_le_dec 0 k) as [Hk | Hk].
  - revert k Hk. apply natlike_ind; [exact Hzero |]. intros n Hn%inject_nonnegative IH.
    destruct (Hgap n) as (c & Hc & Hstep). unfold Z.succ. nra.
  - replace k with (- - k)%Z by lia.
    apply (natlike_ind (fun n => f (- n)%Z <= 1)); [exact Hzero | | lia]. intros n Hn IH.
    destruct (Hgap (- Z.succ n)%Z) as (c & Hc & Hstep).
    replace (- Z.succ n + 1)%Z with (- n)%Z in Hstep by lia.
    assert (Hsign : inject_Z (- Z.succ n) <= 0) by (apply (inject_le _ 0); lia). nra.
Qed.

(** The drift x, the span s and the largest change K, with what the proof needs of u and the rate 1 / (1 + u). *)
Record slow_enough (x s K u rate : Q) : Prop := {
  u_positive : 0 < u;
  rate_is : rate * (1 + u) == 1;
  u_small : u <= 1 /\ u * s <= 1 # 2 /\ u * K <= 1 # 2;
  second_order : u * (K * s + 2 * K * K) <= x }.

Definition exponent (x s K : Q) : Q := x * x / (2 * ((s + x + K) * (s + x + K))).

Lemma exponent_is_slow x s K : 0 < x <= 1 -> 0 <= s -> 1 <= K ->
  slow_enough x s K (exponent x s K) (/ (1 + exponent x s K)).
Proof.
  intros Hx Hs HK. set (u := exponent x s K). set (b := s + x + K).
  assert (Hu : u * (2 * (b * b)) == x * x) by (unfold u, exponent, b; field; lra).
  assert (Hbelow : 1 <= b * b /\ s <= b * b /\ K <= b * b /\ K * s + 2 * K * K <= 2 * (b * b)) by (unfold b; nra).
  assert (Hsquare : 0 < x * x <= x) by nra. clearbody u b.
  assert (Hpositive : 0 < u) by (clear - Hu Hsquare Hbelow; nra).
  (* Multiply each of the four bounds by u. *)
  pose proof (fun a c => scale_le u a c (Qlt_le_weak _ _ Hpositive)) as Hscale.
  destruct Hbelow as (Hone%Hscale & Hspan%Hscale & Hchange%Hscale & Hsecond%Hscale).
  split; [exact Hpositive | field; lra | lra | lra].
Qed.

Lemma second_order_product p t w a c : p * (1 + t) <= 1 -> - a <= t <= a -> 0 <= w <= c -> a <= 1 # 2 -> c <= 1 # 2 ->
  p * (1 - w) <= 1 - t - w + a * c + 2 * a * a.
Proof.
  intros Hp Ht Hw Ha Hc.
  assert (Hsquare : 0 <= t * t <= a * a) by (clear - Ht; nra).
  assert (Hseries : p <= 1 - t + 2 * t * t).
  { apply (Qmult_le_r _ _ (1 + t)); [lra |].
    assert (Hrest : 0 <= t * t * (1 + 2 * t)) by (apply Qmult_le_0_compat; lra). lra. }
  apply (scale_le (1 - w)) in Hseries; [| lra].
  assert (Hthird : 0 <= t * t * w) by (apply Qmult_le_0_compat; lra).
  assert (Hmixed : t * w <= a * c) by (clear - Ht Hw; nra). lra.
Qed.

(** An outcome with the change k and the potential z. The drift x pays for the second order. *)
Lemma tilted_outcome x s K u rate k z : slow_enough x s K u rate -> - K <= inject_Z k <= K -> 0 <= z <= s ->
  rate ^ k * (1 - u * z) <= 1 + u * x - u * (inject_Z k + z).
Proof.
  intros [Hu Hrate (_ & Hs & HK) Hsecond] Hk Hz.
  assert (Hchange : - (u * K) <= u * inject_Z k <= u * K) by (clear - Hu Hk; nra).
  assert (Hpotential : 0 <= u * z <= u * s) by (clear - Hu Hz; nra).
  pose proof (second_order_product _ _ _ _ _ (bernoulli u rate k Hu Hrate) Hchange Hpotential HK Hs) as Hproduct.
  apply (scale_le u) in Hsecond; lra.
Qed.
