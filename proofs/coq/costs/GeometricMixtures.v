(** * A mixture with geometric weights leaves a linear sequence bounded above

    The weights never run out, so a constant margin pays for every band. *)

Require Export Mixtures.

Fixpoint geometric (share : Q) (m : nat) : Q := match m with O => 1 | S m => (1 - share) * geometric share m end.

Lemma geometric_sign share m : share <= 1 -> 0 <= geometric share m.
Proof. intros Hshare. induction m as [| m IH]; simpl; nra. Qed.

Lemma idle_or_roomy s room : vanishes_early s -> is_polynomial s -> affordable 0 s room ->
  (forall t, s t == 0) \/ stays_positive room /\ high (fun L => (0 < L)%Z /\ exists A, 1 <= A /\ banded L s room A).
Proof.
  intros Hearly Hs [Hidle | eta Hroom Heta Hspare | Hsame Hgrows]; [now left | right; split ..].
  - exists eta. split; [exact Heta |]. apply (weaken Hspare). tauto.
  - apply (some_band s room Hearly Hroom), (weaken Hspare). intros t Ht. lra.
  - apply (stays_positive_le _ _ Hgrows), always. intros t. rewrite Hsame. apply Qle_refl.
  - now apply (pushing_band 0).
Qed.

Theorem geometric_round s room : vanishes_early s -> is_polynomial s -> affordable 0 s room ->
  high (fun L => small (fun share => high (fun M => forall n, fits (M - L) (mix (geometric share) L M n s) room))).
Proof.
  intros Hearly Hs Hkind. destruct (idle_or_roomy s room Hearly Hs Hkind) as [Hidle | [(eta & Heta & far & Hfar) Hbands]].
  { apply always. intros L. apply always. intros share. apply always. intros M n. now apply idle_fits. }
  apply (weaken Hbands). intros L (HL & A & HA & Hband).
  apply (weaken (both (small_below 1 eq_refl) (small_product A eta Heta))). intros share [Hshare Hlittle].
  exists (Z.max (2 * L) (far + L)). intros M HM n. pose proof (fun m => geometric_sign share m (proj2 Hshare)) as Hsign.
  apply fits_le with (fun t => room t + 0); [| intros t; lra].
  apply (mix_fits _ L M HL ltac:(lia) _ _ _ A 0 Hband); [| easy |].
  - split; [easy |]. intros m _. specialize (Hsign m). simpl. nra.
  - intros m t _ Ht. specialize (Hfar t ltac:(lia)). specialize (Hsign m).
    assert (Hpaid : share * A <= room t) by lra. simpl. nra.
Qed.

(** ** What is left *)

Lemma steps_are_bounded s : vanishes_early s -> degree_below 2 s -> exists D, 0 <= D /\ forall t, delta 1 s t <= D.
Proof.
  intros [early Hearly] [c [far Hfar]]%(constant_in_the_end (delta 1 s)).
  destruct (bounded (range (- early) far) (delta 1 s)) as (D & HD & Hbetween).
  exists (Qmax D c). split; [cases_of_extremes; lra |]. intros t.
  destruct (Z_le_dec far t) as [Hlate | Hnear]; [rewrite Hfar by exact Hlate; apply Q.le_max_r |].
  apply Qle_trans with D; [| apply Q.le_max_l].
  destruct (Z_lt_dec t (- early)) as [Hbefore | Hbegun]; [| apply Hbetween, in_range; lia].
  simpl. rewrite !(Hearly early) by lia. lra.
Qed.

Lemma lag_is_bounded s D d t : (forall t, delta 1 s t <= D) -> (0 <= d)%Z -> s t - s (t - d)%Z <= inject_Z d * D.
Proof.
  intros HD Hd. assert (Hsteps : forall u, (t - d < u)%Z -> - D <= delta 1 (fun t => - s t) u).
  { intros u _. specialize (HD u). simpl in *. lra. }
  pose proof (steps_add_up _ _ _ Hsteps _ (Z.le_refl _) d Hd) as Hsum. rewrite Z.sub_add in Hsum. lra.
Qed.

(** It is at most the greatest step times the mean delay. *)
Theorem geometric_rest share L M s : 0 < share <= 1 -> (0 <= L)%Z -> (0 <= M)%Z -> vanishes_early s ->
  degree_below 2 s ->
  exists B, forall n t, s (t - delay L M n)%Z == 0 -> s t - mix (geometric share) L M n s t <= B.
Proof.
  intros Hshare HL HM Hearly Hlinear. destruct (steps_are_bounded s Hearly Hlinear) as (D & HD & Hsteps).
  set (lag m := inject_Z (delay L M m) * D). set (step := inject_Z (2 * L) * D).
  assert (Hlag : forall m t, s t - s (t - delay L M m)%Z <= lag m).
  { intros m t. apply (lag_is_bounded s D _ t Hsteps). unfold delay. nia. }
  assert (Hnext : forall m, lag (S m) == lag m + step).
  { intros m. unfold lag, step. replace (delay L M (S m)) with (delay L M m + 2 * L)%Z by (unfold delay; lia).
    rewrite inject_Z_plus. ring. }
  assert (Hstep : 0 <= step) by (apply Qmult_le_0_compat; [apply inject_nonnegative; lia | exact HD]).
  (* The copies from number m on lag by at most lag m + later on average. *)
  destruct (quotient step share (proj1 Hshare)) as [later Hlater]. assert (Hlater_sign : 0 <= later) by nra.
  exists (lag O + later). intros n t Hzero. pose proof (fun m => geometric_sign share m (proj2 Hshare)) as Hsign.
  assert (Hinvariant : forall m,
    s t - mix (geometric share) L M m s t + geometric share m * (lag m + later - s t) <= lag O + later).
  { induction m as [| m IH]; cbn [mix geometric]; [lra |]. rewrite Hnext.
    assert (Hone : share * (s t - s (t - delay L M m)%Z - lag m) + (1 - share) * step - share * later <= 0).
    { specialize (Hlag m t). nra. }
    apply (scale_le _ _ _ (Hsign m)) in Hone. lra. }
  specialize (Hinvariant n). specialize (Hlag n t). specialize (Hsign n). nra.
Qed.
