(** * A tame curve is a crude bound on the cost (Lemma H9)

    Flatten the part of f that is large. A move that costs something or lowers the rank may lose a
    constant by that, which a multiple of the costs and a function of the rank pay for. Any other
    move keeps f as it is, or raises it enough. *)

From Coq Require Import Qround.
Require Export Totals Descents Paces.

Section CrudeBounds.
Context {state : Type} (M : model state) (F : frame state) (f rank : quantity F).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).

Definition is_paid (y : X) (m : move state) := exact_test M F y (Polynomial (cost m)) rising.
Definition is_ranked (y : X) (m : move state) := possibly (outcomes m) (fun o => margin_at M F y (Drop rank o)).
Definition keeps_same (u : quantity F) (y : X) (m : move state) :=
  surely (outcomes m) (fun o => exact_test M F y (Drop u o) is_zero).
Definition is_steep (y : X) (e : expression F) := exact_test M F y e soars || exact_test M F y (Scale (-1) e) soars.

Definition pushes (k : nat) (y : X) (m : move state) :=
  is_steep y (Here f) && surely (outcomes m) (fun o => is_steep y (After f [(1, o)]))
  && exact_test M F y (Change f m) (fun p => rising p && (k <=? pred (true_length p))%nat).

(** The cases 2 to 5, for a curve whose degree is at most k + 1. *)
Definition is_tame (k : nat) (y : X) (m : move state) :=
  is_paid y m || is_ranked y m || keeps_same rank y m && (keeps_same f y m || pushes k y m).

Definition far_places : list X :=
  list_prod (states M) (range (frame_height F + frame_fall F) (frame_height F + frame_fall F + l)).

Definition check_tame (counted : X -> move state -> bool) : check :=
  if forallb (fun y => far_test M F y (Scale (-1) (Here f)) bounded_below) far_places then pass
  else
    let k := (fold_left (fun k y => Nat.max k (true_length (drift_part (germ_at f y)))) far_places O - 2)%nat in
    each_place M F (fun y => if negb (is_far F y) then pass else
      demand (exact_test M F y (Here f) (fun p => true_length p <=? 2 + k)%nat) "this curve may have no terms";;
      each_move (filter (counted y) (moves G y)) (fun m => require "free" (is_tame k y m))).

Hypotheses (Hvalid : valid M) (Hframe : passes (check_frame M F)) (Hcosts : no_refunds G).
Hypothesis Hended : forall x, live G x = false -> amount f x == 0.
Hypothesis Hrank : exists B, 1 <= B /\ forall x, - B <= amount rank x <= B.
Let Hplayable := counter_game_playable M Hvalid (frame_stops F).
Let Hsizes := frame_sizes F.
Let Hl : (0 < l)%Z := proj1 (proj2 Hsizes).

Lemma far_move y m t : In y (places M F) -> is_far F y = true -> In m (moves G y) -> (0 <= t)%Z ->
  In m (rules M (fst y)) /\ proper (outcomes m) /\ 0 <= price G (raised l y t) m.
Proof.
  intros Hy Hfar Hm Ht. destruct (same_moves M F Hvalid Hframe y _ Hy (covers_far F y t Hfar Ht))
    as (Hlive & Hmoves & _).
  split; [destruct y as [q i]; apply (move_is_rule M _ q i m) in Hm;
    [easy | unfold is_far in Hfar; simpl in Hfar; lia] |].
  rewrite <- Hmoves in Hm. split; [eauto using move_proper | auto].
Qed.

Lemma keeps_same_true u y m o t : is_far F y = true -> keeps_same u y m = true -> possible (outcomes m) o ->
  (0 <= t)%Z ->
  amount u (next G (raised l y t) o) == amount u (raised l y t).
Proof.
  intros Hfar Hsame Ho Ht. unfold keeps_same in Hsame. rewrite surely_true in Hsame.
  destruct (exact_test_true M F _ _ _ Hfar (Hsame o Ho)) as (p & Hzero & Hp). specialize (Hp t Ht). unfold sample in Hp.
  rewrite meaning_drop, (evaluate_zero _ _ Hzero) in Hp. lra.
Qed.

(** A multiple of the costs and a function of the rank give each paid or ranked move any amount R. *)
Lemma reserve R : 0 <= R -> exists (Y : X -> Q) (A times : Q), 1 <= times /\ (forall x, 0 <= Y x <= A) /\
  high (fun t => forall y m, In y (places M F) -> In m (moves G y) -> is_far F y = true -> let x := raised l y t in
          if is_paid y m || is_ranked y m then Y x + R <= (times - 1) * price G x m + E G Y x m
          else keeps_same rank y m = true -> Y x <= (times - 1) * price G x m + E G Y x m).
Proof.
  intros HR. destruct Hrank as (B & HB1 & HB). destruct (steep_weights M Hvalid) as [weight [Hrange Hfalls Hdoubles]].
  destruct (some_small _ (for_place_moves M F _ (fun y m _ _ =>
    for_lottery (outcomes m) _ (fun o _ => margin_at_true M F y (Drop rank o))))) as (eta & Heta & Hmargins).
  destruct (some_large _ (large_product 1 eta Heta)) as (a & Ha & Hunit).
  set (index x := Qfloor (a * (amount rank x + B + 1))).
  destruct (some_large _ (large_product R _ (proj1 (Hrange (Qfloor (a * (2 * B + 1))))))) as (A & HA & Hsteep).
  set (Y x := A * weight (index x)). assert (HY : forall x, R <= Y x <= A).
  { intros x. specialize (HB x).
    assert (weight (Qfloor (a * (2 * B + 1))) <= weight (index x)) by (apply Hfalls, Qfloor_resp_le; nra).
    specialize (Hrange (index x)). unfold Y. nra. }
  assert (Hlarge : large (fun times => forall y m, In y (places M F) -> In m (moves G y) ->
            high (fun t => is_far F y = true -> is_paid y m = true ->
              A + R <= (times - 1) * price G (raised l y t) m))).
  { apply for_place_moves; [exact large_filter |]. intros y m _ _.
    destruct (is_far F y) eqn:Hfar; [destruct (is_paid y m) eqn:Hpaid |]; try (do 2 (apply always; intros ?); easy).
    destruct (exact_test_true M F _ _ _ Hfar Hpaid) as (p & Hrising & Hp).
    destruct (rising_grows l Hl p 0 Hrising) as (c & Hc & Hleast); [lia |].
    apply (weaken (both (large_above 1) (large_product (A + R + c) c Hc))). intros times [Htimes Hpays].
    apply (weaken (both (high_above 0) Hleast)).
    intros t [Ht%Hp Hcost] _ _. simpl delta in Hcost. rewrite <- Ht in Hcost.
    change (meaning M F _ ?x) with (price G x m) in Hcost. nra. }
  destruct (some_large _ Hlarge) as (times & Htimes & Hpaid). exists Y, A, times.
  split; [exact Htimes | split; [intros x; specialize (HY x); lra |]].
  apply for_place_moves; [exact high_filter |]. intros y m Hy Hm.
  apply (weaken (both (high_above 0) (Hpaid y m Hy Hm))). intros t [Ht Hpays] Hfar x.
  destruct (far_move y m t Hy Hfar Hm Ht) as (Hrule & Hproper & Hprice). fold x in Hprice, Hpays.
  pose proof (HY x) as Hhere.
  assert (Hsign : 0 <= E G Y x m)
    by (apply mean_at_least; [exact Hproper | intros o _; specialize (HY (next G x o)); lra]).
  assert (Hfee : 0 <= (times - 1) * price G x m) by nra.
  destruct (is_paid y m); [specialize (Hpays Hfar eq_refl); simpl orb; cbv iota; lra |].
  destruct (is_ranked y m) eqn:Hranked; simpl orb; cbv iota.
  - apply possibly_true in Hranked as (o & Ho & Hmargin).
    pose proof (Hmargins y m Hy Hm o Ho Hmargin x (covers_far F y t Hfar Ht)) as Hdrop. rewrite meaning_drop in Hdrop.
    assert (Hdoubled : 2 * weight (index x) <= mean (outcomes m) (fun o => weight (index (next G x o)))).
    { apply (Hdoubles (fst y) m _ o _ (index (next G x o))); auto using Qle_refl; [intros; apply Qlt_le_weak, Hrange |].
      specialize (HB x). split; [| apply (floor_less 0)]; try apply floor_less; nra. }
    unfold E, Y in *. rewrite mean_scale. nra.
  - intros Hsame. enough (E G Y x m == Y x) by lra. rewrite <- (mean_const _ (Y x) Hproper). apply mean_ext.
    intros o Ho.
    unfold Y, index, x. now rewrite (keeps_same_true rank y m o t Hfar Hsame Ho Ht).
Qed.

Lemma bounded_low height : exists T, 1 <= T /\ forall x, (snd x < height)%Z -> - T <= amount f x <= T.
Proof.
  destruct (bounded (list_prod (states M) (range 0 height)) (fun x => Qmax (amount f x) (- amount f x)))
    as (T & HT1 & HT). exists T. split; [exact HT1 |].
  intros [q i] Hi. destruct (Z_lt_dec i 0); [rewrite Hended by (simpl; lia); lra |].
  enough (Hbound : Qmax (amount f (q, i)) (- amount f (q, i)) <= T) by (apply Q.max_lub_iff in Hbound; lra).
  apply HT, in_prod; [apply Hvalid | apply in_range; simpl in Hi; lia].
Qed.

Section LargePart.
Variables (k : nat) (T : Q).
Hypothesis Hdegree : forall x, degree_below (2 + k) (upwards l (amount f) x).
Hypothesis HT : 1 <= T.
Hypothesis Hlow : forall y m, In y (places M F) -> In m (moves G y) -> forall o, possible (outcomes m) o ->
  forall x, (snd x <= Z.max (snd y) (snd y + fst o))%Z -> - T <= amount f x <= T.

Definition large_part (v : Q) : Q := if (- T <=? v) && (v <=? T) then 0 else v.
Let u x := large_part (amount f x).

Lemma large_part_spec v : - T <= v <= T /\ large_part v = 0 \/ (v < - T \/ T < v) /\ large_part v = v.
Proof. unfold large_part. destruct (Qleb_spec (- T) v), (Qleb_spec v T); auto. Qed.

Lemma large_part_degree x : degree_below (2 + k) (upwards l u x).
Proof.
  set (s := upwards l (amount f) x).
  assert (Hside : forall a, high (fun t => a * s t <= T) \/ high (fun t => T < a * s t)).
  { intros a. destruct (polynomial_definite (fun t => a * s t + - T)) as [H | [(e & He & H) | (e & He & H)]];
      [now apply (polynomial_linear a s (fun _ => - T));
        [eexists; apply Hdegree | apply polynomial_const |] | left | right | left]; apply (weaken H); intros; lra. }
  destruct (Hside 1) as [Hup | Hup], (Hside (-1)) as [Hdown | Hdown];
    [apply (degree_in_the_end _ _ _ (degree_zero _)) | apply (degree_in_the_end _ _ _ (Hdegree x)) ..];
    apply (weaken (both Hup Hdown)); intros t; unfold s, upwards, u;
      destruct (large_part_spec (amount f (raised l x t))) as [[? ->] | [? ->]]; lra.
Qed.

Lemma steep_is_large y e : is_far F y = true -> is_steep y e = true ->
  high (fun t => forall v, v == meaning M F e (raised l y t) -> large_part v == v).
Proof.
  intros Hfar [(p & Hsoars & Hp)%(exact_test_true M F _ _ _ Hfar) |
      (p & Hsoars & Hp)%(exact_test_true M F _ _ _ Hfar)]%orb_prop;
    apply (weaken (both (high_above 0) (soars_unbounded l Hl p (T + 1) Hsoars))); intros t [Ht%Hp Hlarge] v Hv;
      cbn [meaning] in Ht;
    destruct (large_part_spec v) as [[? ->] | [? ->]]; lra.
Qed.

Definition room (y : X) (m : move state) : sequence := fun t =>
  if is_paid y m || is_ranked y m then price G (raised l y t) m + added l (amount f) y (outcomes m) t + (2 * T + 1)
    else added l u y (outcomes m) t.

(** A free move that keeps the rank adds nothing to the large part, or in the end as much as to f. *)
Lemma free_move y m : In y (places M F) -> is_far F y = true -> In m (moves G y) -> keeps_same f y m
  || pushes k y m = true ->
  affordable k (added l u y (outcomes m)) (added l u y (outcomes m))
  /\ high (fun t => added l u y (outcomes m) t == added l (amount f) y (outcomes m) t).
Proof.
  intros Hy Hfar Hm Hkind. destruct (far_move y m 0 Hy Hfar Hm (Z.le_refl 0)) as (_ & Hproper & _).
  pose proof (fun v t => added_is_change M F Hvalid Hframe v y m t Hy Hfar Hm) as Hchange.
  apply orb_prop in Hkind as [Hsame | [[Hhere Hthere]%andb_prop Hrises]%andb_prop].
  - assert (Hnothing : forall phi, (forall a b, a == b -> phi a == phi b) -> forall t, (0 <= t)%Z ->
      added l (fun x => phi (amount f x)) y (outcomes m) t == 0).
    { intros phi Hphi t Ht. rewrite Hchange by exact Ht. unfold E.
      rewrite (mean_ext _ _ _ (fun o Ho => Hphi _ _ (keeps_same_true f y m o t Hfar Hsame Ho Ht))), mean_const
        by exact Hproper. ring. }
    assert (Hidle : forall t, added l u y (outcomes m) t == 0).
    { intros t. destruct (Z_le_dec 0 t).
      - apply Hnothing; [| assumption]. intros a b Hab.
        destruct (large_part_spec a) as [[? ->] | [? ->]], (large_part_spec b) as [[? ->] | [? ->]]; lra.
      - unfold added. rewrite <- (mean_const _ (upwards l u y t) Hproper), <- mean_sub, (mean_ext _ _ (fun _ => 0));
          [apply mean_zero |]. intros o Ho.
        assert (Hzero : forall x, (snd x <= Z.max (snd y) (snd y + fst o))%Z -> u x == 0).
        { intros x Hx%(Hlow y m Hy Hm o Ho). unfold u.
          destruct (large_part_spec (amount f x)) as [[? ->] | [? ->]]; lra. }
        unfold upwards. rewrite !Hzero by (simpl; nia). ring. }
    split; [now apply idle |]. exists 0%Z. intros t Ht. rewrite Hidle. symmetry. now apply (Hnothing (fun a => a)).
  - rewrite surely_true in Hthere.
    assert (Hsame : high (fun t => added l u y (outcomes m) t == added l (amount f) y (outcomes m) t)).
    { apply (weaken (both (high_above 0) (both (steep_is_large y _ Hfar Hhere) (for_lottery (outcomes m) _ (fun o Ho =>
        steep_is_large y _ Hfar (Hthere o Ho)))))).
      intros t (Ht & Hsource & Htargets). rewrite !Hchange by exact Ht. unfold E, u. rewrite Hsource by reflexivity.
      apply Qplus_inj_r, mean_ext. intros o Ho. apply (Htargets o Ho). cbn [meaning mean]. ring. }
    split; [apply pushing; [easy |] | exact Hsame].
    destruct (exact_test_true M F _ _ _ Hfar Hrises) as (p & [Hrising Horder%Nat.leb_le]%andb_prop & Hp).
    assert (Hsample : high (fun t => sample l p t == added l u y (outcomes m) t)).
    { apply (weaken (both (high_above 0) Hsame)). intros t [Ht ->]. now rewrite Hchange, <- Hp, meaning_change. }
    apply (stays_positive_le _ _ (rising_grows l Hl p k Hrising Horder)), (weaken (delta_in_the_end k _ _ Hsample)).
    intros; lra.
Qed.

Lemma tame_affordable y m : In y (places M F) -> is_far F y = true -> In m (moves G y) -> is_tame k y m = true ->
  (forall x, covers F y x -> amount f x <= price G x m + E G (amount f) x m) ->
    affordable k (added l u y (outcomes m)) (room y m).
Proof.
  intros Hy Hfar Hm Htame Hstep. unfold is_tame, room in *.
  destruct (is_paid y m || is_ranked y m); [| apply andb_prop in Htame as [_ Hkind]; now apply free_move].
  assert (Hpolynomial : forall x, is_polynomial (upwards l (amount f) x)) by (intros x; eexists; apply Hdegree).
  apply (spare _ _ _ 1); [| easy |].
  - eapply (polynomial_linear 1); [| apply (polynomial_const (2 * T + 1)) | intros t; apply Qplus_comp;
      [symmetry; apply Qmult_1_l | reflexivity]].
    apply (polynomial_linear 1 _ _ _ (sample_polynomial l Hl (shift (inject_Z (snd y)) (cost m)))
        (added_polynomial l (amount f) y (outcomes m) Hpolynomial)).
    intros t. unfold sample, price. cbn [counter counter_game raised snd]. rewrite evaluate_shift, inject_Z_plus. ring.
  - exists 0%Z. intros t Ht. destruct (far_move y m t Hy Hfar Hm Ht) as (_ & Hproper & Hprice).
    specialize (Hstep _ (covers_far F y t Hfar Ht)).
    rewrite !(added_is_change M F Hvalid Hframe _ y m t Hy Hfar Hm Ht). set (x := raised l y t) in *.
    assert (Hclose : forall z, - T <= u z - amount f z <= T)
      by (intros z; unfold u; destruct (large_part_spec (amount f z)) as [[? ->] | [? ->]]; lra).
    pose proof (mean_at_most _ _ _ Hproper (fun o _ => proj2 (Hclose (next G x o)))) as Hmean.
    rewrite mean_sub in Hmean. specialize (Hclose x). unfold E in *. lra.
Qed.
End LargePart.

Theorem check_tame_passes (counted : X -> move state -> bool) (P : X -> move state -> Prop) :
  passes (check_tame counted) ->
  (forall y m x, In y (places M F) -> In m (moves G y) -> covers F y x -> P x m -> counted y m = true) ->
  (forall y m x, In y (places M F) -> In m (moves G y) -> counted y m = true -> covers F y x ->
    amount f x <= price G x m + E G (amount f) x m) ->
  crude G P (amount f).
Proof.
  unfold check_tame. intros H Hcounted Hstep. destruct (forallb _ far_places) eqn:Hbounded.
  { (* Case 1: the bound 0 will do. *)
    destruct (bounded_on_places M F Hvalid (meaning M F (Here f))) as (B & HB1 & HB); [now intros x ->%Hended | |].
    - intros [q i] [_ Hy]%(in_places M F Hvalid) Hfar. apply far_bounded; [exact Hfar |].
      rewrite forallb_forall in Hbounded.
      apply Hbounded, in_prod; [apply Hvalid | apply in_range; unfold is_far in Hfar; simpl in *; lia].
    - exists 1, B. repeat split; try lra. intros height. exists (fun _ => 0), 0.
      split; [intros x; specialize (HB x); simpl in HB; repeat split; intros; lra |].
      intros x m Hlive Hm _. specialize (Hcosts x m Hlive Hm). unfold E. rewrite mean_zero. lra. }
  cbv zeta in H. set (k := (_ - 2)%nat) in H. clearbody k. clear Hbounded.
  assert (Hfar : forall y, In y (places M F) -> is_far F y = true ->
            degree_below (2 + k) (upwards l (amount f) y) /\ forall m, In m (moves G y) -> counted y m = true ->
              is_tame k y m = true).
  { intros y Hy Hfar. pose proof (each_place_passes Hvalid H Hy) as Htests. cbv beta in Htests. rewrite Hfar in Htests.
    cbn [negb] in Htests. first_check Htests as Horder. split.
    - destruct (exact_test_true M F _ _ _ Hfar Horder) as (p & Hle%Nat.leb_le & Hp).
      apply (degree_in_the_end _ _ _ (degree_le _ _ _ (sample_degree l Hl p) Hle)). exists 0%Z. intros t Ht%Hp.
      now symmetry.
    - intros m Hm Hyes. now apply (require_passes "free"), (each_move_passes _ _ m Htests), filter_In. }
  pose proof (by_far_places M F Hvalid _ _ (fun y Hy Hy' => proj1 (Hfar y Hy Hy'))) as Hdegree.
  destruct (some_high _ (for_place_moves M F _ (fun y m _ _ =>
    for_lottery (outcomes m) _ (fun o _ => high_above (Z.max (snd y) (snd y + fst o) + 1))))) as (top & _ & Htop).
  destruct (bounded_low top) as (T & HT & Hsmall).
  assert (Hlow : forall y m, In y (places M F) -> In m (moves G y) -> forall o, possible (outcomes m) o ->
            forall x, (snd x <= Z.max (snd y) (snd y + fst o))%Z -> - T <= amount f x <= T).
  { intros y m Hy Hm o Ho%(Htop y m Hy Hm) x Hx. apply Hsmall. lia. }
  set (u x := large_part T (amount f x)).
  destruct (reserve (2 * T + 1)) as (Y & AY & times & Htimes & HY & Hreserve); [lra |].
  assert (Hfree : high (fun t => forall y m, In y (places M F) -> In m (moves G y) -> is_far F y = true ->
    keeps_same f y m || pushes k y m = true ->
                          added l u y (outcomes m) t == added l (amount f) y (outcomes m) t)).
  { apply for_place_moves; [exact high_filter |]. intros y m Hy Hm.
    destruct (is_far F y) eqn:Hy'; [destruct (_ || _) eqn:Hkind |]; try now apply always.
    apply (weaken (proj2 (free_move k T HT Hlow y m Hy Hy' Hm Hkind))). auto. }
  destruct (both (high_above 0) (both Hreserve Hfree)) as [start Hstart].
  pose proof (proj1 (Hstart start (Z.le_refl _))) as Hstart0.
  set (settled := (frame_height F + frame_fall F + l + l * start)%Z). destruct (bounded_low settled) as (A & HA1 & HA).
  exists times, (A + Qmax 0 AY). split; [exact Htimes | split; [cases_of_extremes; lra |]]. intros height.
  destruct (flatten_places M F Hvalid Hframe k u counted (room T) (Z.max height settled)) as (v & Hv & [B HB] & Hfits).
  { intros x Hx%Hended. unfold u. destruct (large_part_spec T (amount f x)) as [[? ->] | [? ->]]; lra. }
  { intros y _ _. now apply large_part_degree. }
  { intros y m Hy Hy' Hm Hyes. apply tame_affordable; eauto. now apply Hfar. }
  set (raw x := amount f x - v x + Y x - (A + Qmax 0 AY)).
  assert (Hnear : forall x, (snd x < settled)%Z -> raw x <= 0)
    by (intros x Hx; unfold raw; rewrite Hv by lia; specialize (HA x Hx); specialize (HY x); cases_of_extremes; lra).
  exists (fun x => Qmax 0 (raw x)), (Qmax 0 (T + B)). split.
  - intros x. pose proof (HY x).
    repeat split; [apply Q.le_max_l | apply Q.max_le_compat_l | intros Hx; apply Q.max_lub;
      [easy | apply Hnear; simpl in Hx; nia] |].
    + specialize (HB x). unfold raw, u in *.
      destruct (large_part_spec T (amount f x)) as [[? Hpart] | [? Hpart]]; rewrite Hpart in HB; cases_of_extremes; lra.
    + intros Hx. pose proof (Q.le_max_r 0 (raw x)) as Hmore. unfold raw in Hmore at 1.
      rewrite Hv in Hmore by (simpl in Hx; lia). lra.
  - intros x m Hlive Hm HP. pose proof (move_proper G Hplayable Hlive Hm) as Hproper.
    pose proof (Hcosts x m Hlive Hm) as Hprice.
    assert (Hsign : 0 <= times * price G x m + E G (fun x => Qmax 0 (raw x)) x m).
    { assert (0 <= E G (fun x => Qmax 0 (raw x)) x m)
        by (apply mean_at_least; [exact Hproper | intros; apply Q.le_max_l]). nra. }
    apply Q.max_lub; [exact Hsign |]. destruct (Z_lt_dec (snd x) settled) as [Hx%Hnear | Hhigh]; [lra |].
    eapply Qle_trans; [| apply Qplus_le_r, (mean_le _ (fun o => raw (next G x o)));
      [exact Hproper | intros; apply Q.le_max_r]].
    destruct (place_of M F Hvalid Hframe x m Hlive Hm) as (y & Hy & Hx & Hmy & _).
    pose proof (Hcounted y m x Hy Hmy Hx HP) as Hyes.
    specialize (Hstep y m x Hy Hmy Hyes Hx). specialize (Hfits y m x Hy Hmy Hyes Hx).
    pose proof (proj2 (in_places M F Hvalid y Hy)) as Hplace.
    destruct (covers_cases F y x Hx) as [[_ Hbelow] | (Hy' & t & Ht & ->)]; [nia |].
    destruct (Hstart t) as (_ & Hpays & Hsame); [simpl in Hhigh; nia |].
    specialize (Hpays y m Hy Hmy Hy'). specialize (Hsame y m Hy Hmy Hy').
    pose proof (proj2 (Hfar y Hy Hy') m Hmy Hyes) as Htame.
    pose proof (added_is_change M F Hvalid Hframe (amount f) y m t Hy Hy' Hmy Ht) as Hchange.
    assert (Htaken : E G v (raised l y t) m <= v (raised l y t)
      \/ E G v (raised l y t) m - v (raised l y t) <= room T y m t).
    { destruct Hfits as [| (_ & t' & _ & Hsame' & Hroom)]; [now left | right].
      now replace t with t' at 3 by (apply (f_equal snd) in Hsame'; simpl in Hsame'; nia). }
    unfold raw. rewrite mean_sub, mean_add, mean_sub, mean_const by exact Hproper. unfold is_tame, room, E in *.
    cbv zeta in Hpays. fold u in Htaken.
    destruct (is_paid y m || is_ranked y m); [lra |]. apply andb_prop in Htame as [Hlevel%Hpays Hkind%Hsame]. lra.
Qed.
End CrudeBounds.
