(** * A mixture with n + 1 equal weights lowers the degree by one

    It fits into the room of each move, and leaves the move affordable for the next round. *)

Require Export Mixtures.

Definition evenly (n m : nat) : Q := 1 - of_nat m * / of_nat (S n).

Record even_share (n : nat) (share : Q) : Prop := {
  shares_add_up : share * of_nat (S n) == 1;
  share_positive : 0 < share;
  each_share : forall m, (m < S n)%nat -> evenly n m - evenly n (S m) == share /\ share <= evenly n m }.

Lemma even_weights n : weights (evenly n) (S n) /\ evenly n (S n) == 0 /\ exists share, even_share n share.
Proof.
  pose proof (of_nat_nonnegative n) as Hsign. pose proof (of_nat_S n) as Hcount.
  set (share := / of_nat (S n)). assert (Hshare : share * of_nat (S n) == 1) by (unfold share; field; lra).
  assert (Hpositive : 0 < share) by nra.
  assert (Hless : forall m, (m < S n)%nat -> of_nat (S m) == of_nat m + 1 /\ of_nat (S m) <= of_nat (S n)).
  { intros m Hm. split; [apply of_nat_S | apply inject_le; lia]. }
  split; [split | split; [| exists share; split]]; unfold evenly; fold share.
  - change (of_nat 0) with 0. lra.
  - intros m Hm%Hless. nra.
  - lra.
  - exact Hshare.
  - exact Hpositive.
  - intros m Hm%Hless. nra.
Qed.

Section EvenRound.
Variables (k : nat) (s room : sequence).
Hypothesis Hearly : vanishes_early s.
Hypothesis Hpolynomial : is_polynomial s.

(** For wide bands, many copies and a long delay, the round succeeds. *)
Definition round_succeeds := high (fun L => late (fun n => high (fun M =>
  let taken := mix (evenly n) L M (S n) s in
  fits (M - L) taken room /\ affordable k (fun t => s t - taken t) (fun t => room t - taken t)))).

Lemma idle_round : (forall t, s t == 0) -> round_succeeds.
Proof.
  intros Hidle. apply always. intros L. apply always. intros n. apply always. intros M. split; [now apply idle_fits |].
  apply idle. intros t. rewrite Hidle, mix_idle by auto. ring.
Qed.

(** So many copies that the one in its band takes at most half of what the move has to spare. *)
Lemma spare_round eta : is_polynomial room -> 0 < eta -> high (fun t => eta <= room t /\ s t + eta <= room t) ->
  round_succeeds.
Proof.
  intros Hroom Heta Hspare. eapply weaken; [apply (some_band s (fun t => room t - eta) Hearly) |].
  { apply (polynomial_linear (-1) _ _ _ (polynomial_const eta) Hroom). intros t. ring. }
  { apply (weaken Hspare). intros t Ht. lra. }
  intros L (HL & A & HA & Hband). destruct (archimedes (2 * A) eta Heta) as [n0 Hmany]. exists n0. intros n Hn.
  apply (weaken (high_above (2 * L))). intros M HM.
  destruct (even_weights n) as (Hweights & _ & share & [Hshare Hpositive Heven]).
  assert (Hlittle : share * (2 * A) <= eta).
  { assert (Hmore : of_nat n0 <= of_nat (S n)) by (apply inject_le; lia).
    assert (Henough : 2 * A <= of_nat (S n) * eta) by nra. nra. }
  assert (Hfits : fits (M - L) (mix (evenly n) L M (S n) s) (fun t => room t - eta + (1 # 2) * eta)).
  { apply (mix_fits _ L M HL HM _ _ _ A _ Hband Hweights); [lra |]. intros m t [-> Hleft]%Heven Ht.
    pose proof (room_sign _ _ _ _ Hband t ltac:(lia)) as Hsign. cbv beta in Hsign. nra. }
  split; [apply (fits_le _ _ _ _ Hfits); intros t; lra |]. apply (spare _ _ _ ((1 # 2) * eta)); [| lra |].
  - apply (polynomial_linear (-1) _ _ _ (mix_polynomial (evenly n) L M (S n) s Hpolynomial) Hroom). intros t. ring.
  - apply (weaken Hspare). intros t Ht. destruct (Hfits t) as [Hnothing | [_ Htaken]]; lra.
Qed.

(** So long a delay that the room exceeds what a copy takes in its band. *)
Lemma pushing_round : (forall t, room t == s t) -> grows (S k) s -> round_succeeds.
Proof.
  intros Hsame Hgrows. apply (weaken (pushing_band _ s room Hearly Hpolynomial Hsame Hgrows)).
  intros L (HL & A & HA & Hband). apply always. intros n.
  destruct (grows_unbounded s A (grows_le 1 _ s Hgrows ltac:(lia))) as [far Hfar].
  exists (Z.max (2 * L) (far + L)). intros M HM.
  destruct (even_weights n) as (Hweights & Hall & share & [_ Hpositive Heven]). split.
  - apply fits_le with (fun t => room t + 0); [| intros t; lra].
    apply (mix_fits _ L M HL ltac:(lia) _ _ _ A 0 Hband Hweights (Qle_refl 0)).
    intros m t [-> Hleft]%Heven Ht. specialize (Hfar t ltac:(lia)). rewrite Hsame. nra.
  - apply pushing; [intros t; now rewrite Hsame | apply rest_grows; auto; lia].
Qed.

Theorem even_round : affordable (S k) s room -> round_succeeds.
Proof.
  intros [Hidle | eta Hroom Heta Hspare | Hsame Hgrows];
    [now apply idle_round | now apply (spare_round eta) | now apply pushing_round].
Qed.
End EvenRound.
