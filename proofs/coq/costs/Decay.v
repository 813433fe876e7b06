(** * What is left of an expression beyond its polynomial part falls faster than any power *)

Require Export Places Exponentials.

Lemma power_beats_polynomial r w : 0 < r < 1 -> is_polynomial w -> exists B, high (fun t => w t * r ^ t <= B).
Proof.
  intros Hr Hw. destruct (quotient 1 r (proj1 Hr)) as [inverse Hinverse].
  destruct (polynomial_subexponential inverse w ltac:(nra) Hw) as [B HB]. exists B. apply (weaken HB). intros t Hbelow.
  assert (Hone : inverse ^ t * r ^ t == 1) by now rewrite <- Qpower.Qmult_power, Hinverse, power_of_one.
  apply (scale_le _ _ _ (Qlt_le_weak _ _ (power_positive r t (proj1 Hr)))) in Hbelow.
  setoid_replace (r ^ t * (B * inverse ^ t)) with (B * (inverse ^ t * r ^ t)) in Hbelow by ring. rewrite Hone in Hbelow.
  lra.
Qed.

Lemma fading_beats_polynomial step w : (0 < step)%Z -> is_polynomial w -> (forall t, 0 <= w t) ->
  forall terms s, fading_away step terms s -> exists B, high (fun t => - B <= w t * s t).
Proof.
  intros Hstep Hw Hsign. induction terms as [| [r c] terms IH]; intros s Hs; simpl in Hs.
  - exists 0, 0%Z. intros t ->%Hs. lra.
  - destruct Hs as (a & Hr & _ & [B HB]%IH). destruct (power_beats_polynomial r w Hr Hw) as [B' HB'].
    exists (B + Qmax 0 (- a) * B'). apply (weaken (both (high_above 0) (both HB HB'))). intros t (Ht & Hrest & Hterm).
    assert (Hless : 0 < r ^ (step * t) <= r ^ t).
    { replace (step * t)%Z with (t + (step - 1) * t)%Z by lia. rewrite power_add by apply Hr.
      pose proof (power_range r ((step - 1) * t) ltac:(lra) ltac:(nia)) as Hrange.
      pose proof (power_positive r t (proj1 Hr)) as Hpositive. nra. }
    assert (Hrange : 0 <= w t * r ^ (step * t) <= B') by (specialize (Hsign t); nra).
    assert (Hfirst : - (Qmax 0 (- a) * B') <= a * (w t * r ^ (step * t))).
    { revert Hrange. generalize (w t * r ^ (step * t)). intros product Hrange. cases_of_extremes; nra. }
    lra.
Qed.

Section Decay.
Context {state : Type} (M : model state) (F : frame state).
Notation l := (frame_period F).
Let Hsizes := frame_sizes F.

(** If its polynomial part is 0 or rising, an expression is at least -B / counter^2. *)
Theorem nearly_nonnegative y e : is_far F y = true -> far_test M F y e zero_or_rising = true ->
  large (fun B => forall x, covers F y x -> - B <= inject_Z (snd x) * inject_Z (snd x) * meaning M F e x).
Proof.
  intros Hfar Htest. unfold far_test in Htest. rewrite Hfar in Htest.
  apply andb_prop in Htest as [Hdenotes%(germ_of_denotes M) Hsign%(rising_or_zero l ltac:(lia))].
  rewrite far_step in Hdenotes by exact Hfar.
  set (i := inject_Z (snd y)). set (square := sample l [i * i; 2 * i; 1]).
  assert (Hsquare : forall t, square t == inject_Z (snd (raised l y t)) * inject_Z (snd (raised l y t))).
  { intros t. unfold square, sample, i. cbn [raised snd evaluate]. rewrite inject_Z_plus. ring. }
  assert (Hpositive : forall t, 0 <= square t) by (intros t; rewrite Hsquare; apply square_nonnegative).
  destruct (fading_beats_polynomial l square ltac:(lia) (sample_polynomial l ltac:(lia) _) Hpositive _ _ Hdenotes)
    as [B HB].
  assert (Hbounded : large (fun B => forall x, covers F y x -> - (inject_Z (snd x) * inject_Z (snd x) * meaning M F e x)
    <= B)).
  { apply bounded_at_place. intros _. exists B. apply (weaken (both Hsign HB)). unfold upwards. intros t [Hpart Hrest].
    rewrite <- Hsquare. apply (scale_le _ _ _ (Hpositive t)) in Hpart. lra. }
  apply (weaken Hbounded). intros K HK x Hx%HK. lra.
Qed.

(** The polynomial part has a degree of at most 1, or is bounded above. *)
Definition at_most_linear (y : state * Z) (e : expression F) : bool :=
  let slope := if is_far F y then Qmax 0 (nth 1 (drift_part (germ_of M F y e)) 0) else 0 in
  far_test M F y (Sum (Polynomial [0; slope]) (Scale (-1) e)) bounded_below.

Theorem at_most_linear_true y e : at_most_linear y e = true ->
  large (fun a => forall x, covers F y x -> (0 <= snd x)%Z -> meaning M F e x <= a * (inject_Z (snd x) + 1)).
Proof.
  unfold at_most_linear. set (slope := if is_far F y then _ else _). clearbody slope. intros Htest.
  apply (weaken (both (large_above slope) (bounded_below_at M F y _ Htest))).
  intros a [Hsteeper Hbound] x Hx%Hbound Hsign%inject_nonnegative. cbn [meaning evaluate] in Hx. nra.
Qed.
End Decay.
