(** * Covers that shrink (Lemma H2)

    Let Y = A * (1 + e)^pace. It is above a regular function, since that grows only like a polynomial.
    For small e, a move that takes no time lowers the mean of Y, and any other move raises it by less
    than a given factor takes off. *)

Require Export Paces Exponentials.

Section Covers.
Context {state : Type} (M : model state) (F : frame state) (z : cost_curve state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hpace : passes (check_pace M F z).
Let Hsizes := frame_sizes F.

Lemma regular_subexponential f r : regular M F f -> 1 < r ->
  exists A, 1 <= A /\ forall x, f x <= A * r ^ Z.max 0 (snd x).
Proof.
  intros (u & Hended & Htails) Hr. assert (Hpower : forall t, 0 < r ^ t) by (intros; apply power_positive; lra).
  destruct (bounded_on_places M F Hvalid (fun x => f x / r ^ Z.max 0 (snd x))) as (A & HA & Hbound).
  - intros x [-> _]%Hended. unfold Qdiv. lra.
  - intros y _ Hfar. unfold is_far in Hfar. destruct (Htails y ltac:(lia)) as [Hpolynomial Hclose].
    destruct (polynomial_subexponential r _ Hr Hpolynomial) as [B HB]. exists (Qmax 0 B + 1).
    apply (weaken (both (high_above 0) (both HB (Hclose 1 eq_refl)))). intros t (Ht & Hbelow & Hnear).
    apply Qle_shift_div_r; [apply Hpower |].
    assert (Hone : 1 <= r ^ t) by (apply (power_rises r 0); [lra | lia]).
    assert (Hmore : r ^ t <= r ^ Z.max 0 (snd (raised (frame_period F) y t))).
    { apply power_rises; [lra | simpl; nia]. }
    unfold upwards in *. cases_of_extremes; nra.
  - exists A. split; [exact HA |]. intros x. specialize (Hpower (Z.max 0 (snd x))).
    setoid_replace (f x) with (f x / r ^ Z.max 0 (snd x) * r ^ Z.max 0 (snd x)) by (field; lra).
    apply Qmult_le_compat_r; [apply Hbound | lra].
Qed.

Lemma mean_of_power zeta K e x m : 1 <= K -> slow M F K (fun x => inject_Z (zeta x)) ->
  0 <= e -> e * (4 * K * K) <= 1 -> live G x = true -> In m (moves G x) ->
  let change := E G (fun y => inject_Z (zeta y)) x m - inject_Z (zeta x) in
  E G (fun y => (1 + e) ^ zeta y) x m <= (1 + e) ^ zeta x * (1 + (1 # 2) * e + e * change).
Proof.
  intros HK Hslow He Hlittle Hlive Hmove. pose proof (outcomes_proper M F Hvalid x m Hlive Hmove) as Hproper.
  cbv zeta. unfold E.
  rewrite <- (mean_const _ (inject_Z (zeta x)) Hproper), <- mean_sub, <- mean_scale.
  rewrite <- (mean_const _ (1 + (1 # 2) * e) Hproper), <- mean_add, <- mean_scale.
  apply mean_le; [exact Hproper |]. intros o Ho. specialize (Hslow x m o Hlive Hmove Ho). cbv beta in Hslow.
  set (k := (zeta (next G x o) - zeta x)%Z).
  assert (Hk : inject_Z (zeta (next G x o)) - inject_Z (zeta x) == inject_Z k).
  { unfold k, Z.sub. now rewrite inject_Z_plus, inject_Z_opp. }
  rewrite Hk in *. replace (zeta (next G x o)) with (zeta x + k)%Z by lia. rewrite power_add by lra.
  apply scale_le; [apply Qlt_le_weak, power_positive; lra |].
  pose proof (nearly_linear e k K He Hslow Hlittle HK) as Hlinear. lra.
Qed.

(** A factor that is less than 1, unless the move takes no time. *)
Definition proper_factor (beta : Q) (m : move state) := 0 <= beta /\ (beta < 1 \/ beta == 1 /\ duration m == 0).

Record discounted_cover (beta : move state -> Q) (f : X -> Q) (theta : Q) (Y : X -> Q) : Prop := {
  factor_range : 0 < theta < 1;
  cover_above : forall x, 1 <= Y x /\ f x <= Y x;
  cover_step : forall x m, live G x = true -> In m (moves G x) -> proper_factor (beta m) m ->
    beta m * E G Y x m <= theta * Y x }.

(** Lemma H2(b). *)
Theorem shrinking_cover beta f : regular M F f -> exists theta Y, discounted_cover beta f theta Y.
Proof.
  intros Hregular. destruct (some_whole_pace M F z Hvalid Hframe Hpace) as (zeta & K & HK & [Habove Hslow Hfalls]).
  pose proof (for_moves M F Hvalid Hframe _ (fun m =>
    if_positive (1 - beta m) _ (small_product (K + 1) (1 - beta m)))) as Hfactors.
  destruct (some_small _ (both (both (small_below 1 eq_refl) (small_product (4 * K * K) 1 eq_refl)) Hfactors))
    as (e & _ & [He Hlittle] & Htakes_off).
  destruct (regular_subexponential f (1 + e) Hregular ltac:(lra)) as (A & HA & Hcovered).
  assert (Hpower : forall x, 0 < (1 + e) ^ zeta x) by (intros; apply power_positive; lra).
  exists (1 - (1 # 2) * e), (fun x => A * (1 + e) ^ zeta x). split; [lra | |].
  - intros x. specialize (Habove x). split.
    + assert (Hone : 1 <= (1 + e) ^ zeta x) by (apply (power_rises _ 0); [lra | lia]). nra.
    + apply (Qle_trans _ _ _ (Hcovered x)), scale_le, power_rises; [lra | lra | exact Habove].
  - intros x m Hlive Hmove [Hsign Hfactor].
    pose proof (mean_of_power zeta K e x m HK Hslow ltac:(lra) Hlittle Hlive Hmove) as Hmean.
    cbv zeta in Hmean. set (change := _ - inject_Z (zeta x)) in Hmean.
    assert (Hshrinks : beta m * (1 + (1 # 2) * e + e * change) <= 1 - (1 # 2) * e).
    { destruct Hfactor as [Hless | [-> Hinstant]].
      - (* The factor outweighs any rise of the pace. *)
        assert (Hchange : e * change <= e * K).
        { pose proof (slow_mean M F Hvalid _ _ x m Hslow Hlive Hmove) as Hrise. cbv beta in Hrise.
          apply scale_le; unfold change; lra. }
        assert (HeK : 0 <= e * K) by nra.
        specialize (Htakes_off x m Hlive Hmove ltac:(lra)). clear - Hchange HeK Htakes_off Hsign Hless He. nra.
      - (* The pace falls. *)
        destruct (Hfalls x m Hlive Hmove) as [Htimed | [_ Hlower]]; [lra |].
        assert (Hchange : change <= -1) by (unfold change; lra). nra. }
    apply (scale_le _ _ _ Hsign) in Hmean. apply (scale_le _ _ _ (Qlt_le_weak _ _ (Hpower x))) in Hshrinks.
    assert (Hunscaled : beta m * E G (fun y => (1 + e) ^ zeta y) x m <= (1 - (1 # 2) * e) * (1 + e) ^ zeta x) by lra.
    apply (scale_le A) in Hunscaled; [| lra]. unfold E in *. rewrite mean_scale. lra.
Qed.
End Covers.
