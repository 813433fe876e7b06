(** * [average] (Theorem H7)

    Fix the opponent's strategy. If the run never comes to a boundless configuration, the gain is
    earned. If it may, every multiple of the share is earned there, less a constant. *)

Require Export CostFields Biases Averages.

Section Average.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Section Conditions.
Variables (F : frame state) (gain : cost_curve state) (g h b p f : quantity F) (shared : bool).
Notation G := (framed_game M F).
Notation s := (sense (frame_side F)).

Definition is_void (x : state * Z) : bool :=
  match entry_at M F gain x, frame_side F with MinusInfinity, Max | Infinity, Min => true | _, _ => false end.

Definition finite_move (y : state * Z) (m : move state) : bool :=
  finite_at M F gain y && surely (outcomes m) (fun o => finite_at M F gain (next G y o)).

Definition with_cost (u : quantity F) (m : move state) : expression F :=
  Scale s (Sum (Polynomial (cost m)) (Change u m)).
Definition less_gain (e : expression F) (m : move state) : expression F := Sum e (Scale (- s * duration m) (Here g)).

Definition check_finite_move (y : state * Z) (m : move state) : check :=
  require "gain" (weakly (sign_at M F y (Scale s (Change g m))));;
  require "bias" (weakly (sign_at M F y (less_gain (with_cost h m) m)));;
  require "floor" (far_test M F y (less_gain (with_cost b m) m) zero_or_rising).

Definition check_share (y : state * Z) (m : move state) : check :=
  let timed := Scale (- duration m) (Here p) in
  require "share" (weakly (sign_at M F y (Change p m)));;
  require "rise" (weakly (sign_at M F y (Sum (Change f m) timed)));;
  require "growth" (far_test M F y (Scale (-1) (Scale (-1) (with_cost b m))) bounded_below
                    && (far_test M F y (with_cost b m) soars || far_test M F y timed zero_or_rising)).

Definition check_average : check := each_place M F (fun y => if is_void y then pass else
  require "floor-bounded" (far_test M F y (Scale (-1) (Scale s (Here b))) bounded_below);;
  require "infinite" (finite_at M F gain y || shared && strictly (sign_at M F y (Here p)));;
  (if shared then require "share-nonnegative" (weakly (sign_at M F y (Here p))) else pass);;
  each_allowed_at M F y (fun m =>
    require "closed" (surely (outcomes m) (fun o => negb (is_void (next G y o))));;
    (if finite_move y m then check_finite_move y m else pass);;
    if shared then check_share y m else pass)).
End Conditions.

Definition average_rule (j : json) : result (yield state) :=
  let* side := field j "side" as_side in
  let* F := read_frame S side true ["side"; "zero_moves"; "gain"; "bias"; "floor"; "share"; "rise"; "pace"] j in
  required j "gain";;
  let* gain := read_cost_curve S F j "gain" ["base"; "terms"; "table"] as_extended in
  let* bias := read_cost_curve S F j "bias" all_keys as_finite in
  let* floor := read_cost_curve S F j "floor" ["base"; "powers"] as_finite in
  let* share := read_cost_curve S F j "share" ["base"; "terms"; "table"] as_finite in
  let* rise := read_cost_curve S F j "rise" all_keys as_finite in
  let* z := read_cost_curve S F j "pace" plain_keys as_finite in
  let g := of_curve M F gain in
  let p := of_curve M F share in
  check_bounded M F g;;
  check_bounded M F p;;
  check_pace M F z;;
  check_average F gain g (of_curve M F bias) (of_curve M F floor) p (of_curve M F rise) (has j "share");;
  Ok (here Average (fun q i => [side_bound side (curve_bound M F gain g (q, i))])).

Hypothesis Hvalid : valid M.
Variables (F : frame state) (gain bias floor share rise z : cost_curve state) (shared : bool).
Notation G := (framed_game M F).
Notation s := (sense (frame_side F)).
Notation l := (frame_period F).
Notation value C := (amount (of_curve M F C)).
Notation void := (is_void F gain).
Hypothesis Hframe : passes (check_frame M F).
Hypotheses (Hgain : passes (check_bounded M F (of_curve M F gain))) (Hshare :
  passes (check_bounded M F (of_curve M F share))).
Hypothesis Hpace : passes (check_pace M F z).
Hypothesis Hchecked : passes (check_average F gain (of_curve M F gain) (of_curve M F bias) (of_curve M F floor)
    (of_curve M F share) (of_curve M F rise) shared).
Variable other : @strategy state (state * Z).
Hypothesis Hother : legal G other.
Let Hplayable := counter_game_playable M Hvalid (frame_stops F).
Let Hown := named_moves_legal M F Hvalid.
Let Hsizes := frame_sizes F.
Notation plays := (played G (frame_side F) (named_moves M F) other).
Notation earns := (earns G (frame_side F) (named_moves M F) other).
Notation closed := (closed G (frame_side F) (named_moves M F) other).

Lemma meaning_with_cost u m x :
  meaning M F (with_cost F u m) x == s * price G x m + s * E G (amount u) x m - s * amount u x.
Proof. unfold E, price. simpl. ring. Qed.

Lemma same_void y x : covers F y x -> void x = void y /\ finite_at M F gain x = finite_at M F gain y.
Proof. intros Hx. unfold is_void, finite_at. now rewrite (same_entry M F gain y x Hx). Qed.

Lemma tests_of_move y m : In y (places M F) -> void y = false -> In m (moves G y) -> is_allowed M F y m = true ->
  (forall o, possible (outcomes m) o -> void (next G y o) = false)
  /\ (finite_move F gain y m = true ->
    passes (check_finite_move F (of_curve M F gain) (of_curve M F bias) (of_curve M F floor) y m))
  /\ (shared = true -> passes (check_share F (of_curve M F floor) (of_curve M F share) (of_curve M F rise) y m)).
Proof.
  intros Hy Hvoid Hm Hallowed. pose proof (each_place_passes Hvalid Hchecked Hy) as H. cbv beta in H.
  rewrite Hvoid in H. do 3 skip H.
  pose proof (each_allowed_at_passes H Hm Hallowed) as Htests. first_check Htests as Hclosed.
  first_check Htests as Hfinite. rewrite surely_true in Hclosed.
  repeat split; [now intros o Ho%Hclosed%negb_true_iff | intros Hyes; now rewrite Hyes in Hfinite | intros Hyes;
    now rewrite Hyes in Htests].
Qed.

Lemma played_at_place h x m : live G x = true -> void x = false -> possible (plays h x) m ->
  exists y, In y (places M F) /\ covers F y x /\ In m (moves G y) /\ is_allowed M F y m = true /\ void y = false.
Proof.
  intros Hlive Hvoid [Hm Hallowed]%(named_moves_played M F Hvalid Hframe); auto.
  destruct (place_of M F Hvalid Hframe x m Hlive Hm) as (y & Hy & Hx & Hmy & Hsame). exists y.
  now rewrite Hsame, <- (proj1 (same_void y x Hx)).
Qed.

Lemma never_void : closed (fun _ x => void x = false).
Proof.
  intros h x m o Hvoid Hlive (y & Hy & Hx & Hm & Hallowed & Hvoidy)%played_at_place Ho; auto.
  unfold is_void. rewrite (same_entry_after M F Hvalid Hframe gain y x m o Hy Hx Hm Ho). now apply (tests_of_move y m).
Qed.

Lemma floor_bounded : exists B, forall x, void x = false -> s * value floor x <= B.
Proof.
  destruct (bounded_on_places M F Hvalid (fun x => if void x then 0 else s * value floor x)) as (B & _ & HB).
  - intros x [_ Hzero]%(curve_ended M F floor). destruct (void x); [| rewrite Hzero]; lra.
  - intros y Hy Hfar. pose proof (each_place_passes Hvalid Hchecked Hy) as H. cbv beta in H.
    assert (Hsame : high (fun t => void (raised l y t) = void y))
      by (exists 0%Z; intros t Ht; now apply same_void, covers_far). unfold upwards.
    destruct (void y); [exists 0; apply (weaken Hsame); intros t ->; lra |]. first_check H as Hbounded.
    destruct (far_bounded M F y _ Hfar Hbounded) as [B HB]. exists B. apply (weaken (both Hsame HB)).
    now intros t [-> Hle].
  - exists B. intros x Hvoid. specialize (HB x). cbv beta in HB. now rewrite Hvoid in HB.
Qed.

(** Lemma H6, for the costs + K. *)
Lemma earns_by_bias : exists C, forall inside (counted : state * Z -> move state -> bool) (g h : state * Z ->
  Q) K loss Bg,
  0 < loss -> 0 <= K -> closed inside -> regular M F (fun x => h x - s * value floor x) ->
  (forall x, - Bg <= g x <= Bg /\ (live G x = false -> g x == 0)) ->
  (forall past x, inside past x -> void x = false) ->
  (forall past x m y, inside past x -> live G x = true -> possible (plays past x) m -> In y (places M F) ->
    covers F y x -> In m (moves G y) ->
     is_allowed M F y m = true -> void y = false -> counted y m = true) ->
  (forall y m, In y (places M F) -> In m (moves G y) -> counted y m = true ->
     (forall x, covers F y x -> g x <= E G g x m /\ duration m * g x + h x <= s * price G x m + K + E G h x m)
     /\ (is_far F y = true -> forall eps, 0 < eps ->
           high (fun t => let x := raised l y t in
           duration m * g x - eps <= K + meaning M F (with_cost F (of_curve M F floor) m) x))) ->
  forall past x, inside past x -> earns past x (g x - 2 * (K + loss) * C).
Proof.
  destruct (time_pays M F z Hvalid Hframe Hpace) as (W & C & longest & HC & HW & Hpays).
  destruct floor_bounded as [Bf Hfloor]. exists C.
  intros inside counted g h K loss Bg Hloss HK Hclosed Hregular Hg Hvoid Hcounted Hmoves.
  destruct (flat_bias M F Hvalid Hframe counted (fun x m => s * price G x m + K - duration m * g x) h (fun x =>
    s * value floor x) loss Hloss Hregular)
    as (flat & B & Hflat & Hslack).
  { intros y m Hy Hm Hyes. destruct (Hmoves y m Hy Hm Hyes) as [Hnear Hfar]. split; [intros x Hx%Hnear; lra |].
    intros Hy' eps Heps.
    apply (weaken (Hfar Hy' eps Heps)). cbv zeta. intros t. rewrite meaning_with_cost. unfold E. rewrite mean_scale.
    lra. }
  apply (earns_gain G _ _ _ Hplayable Hown Hother inside (Qmax 0 longest) Hclosed)
    with (W := W) (b := flat) (B := Qmax Bg (Bf + B));
    try lra; auto using Q.le_max_l; try (intros; now apply Hpays).
  - intros x m Hlive Hm. destruct (Hpays x m Hlive Hm). cases_of_extremes; lra.
  - intros past x Hx%Hvoid%Hfloor. destruct (Hg x) as [Hrange Hended]. specialize (Hflat x).
    repeat split; try (cases_of_extremes; lra). now intros ->%Hended.
  - intros past x m Hinside Hlive Hplayed.
    destruct (played_at_place past x m Hlive (Hvoid _ _ Hinside) Hplayed) as (y & Hy & Hx & Hm & Hallowed & Hvoidy).
    assert (Hyes : counted y m = true) by eauto. specialize (Hslack y m x Hy Hm Hyes Hx). cbv beta in Hslack.
    split; [now apply (Hmoves y m Hy Hm Hyes) | lra].
Qed.

Definition boundless (x : state * Z) := finite_at M F gain x = false.
Notation finds := (finds G (frame_side F) (named_moves M F) other boundless).

Lemma finite_gain x : void x = false -> ~ finds [] x -> earns [] x (s * value gain x).
Proof.
  intros Hvoid Hnever. destruct earns_by_bias as [C Hearns].
  destruct (check_bounded_passes M F Hvalid _ Hgain) as (B & _ & HB).
  apply (earns_limit _ _ _ _ _ _ _ (2 * C)), (weaken (small_below 1 eq_refl)). intros loss [Hloss _].
  apply earns_le with (s * value gain x - 2 * (0 + loss) * C); [| lra].
  apply (Hearns (fun past x => void x = false /\ ~ finds past x) (fun y m => negb (void y) && is_allowed M F y m
    && finite_move F gain y m)
                (fun x => s * value gain x) (fun x => s * value bias x) 0 loss B Hloss (Qle_refl 0)); try tauto;
                  clear x Hvoid Hnever Hearns.
  - intros past x m o [Hvoid Hnever] Hlive Hm Ho.
    split; [now apply (never_void past x m o) | intros Hlater; eapply Hnever, finds_later; eauto].
  - apply (regular_linear M F (- s) (value floor) (fun x => s * value bias x)); [apply curve_regular | | intros; ring].
    now apply (regular_scale M F s (value bias)); [apply curve_regular |].
  - intros x. specialize (HB x).
    split; [destruct (frame_side F); simpl sense; lra | intros [_ ->]%(curve_ended M F gain); ring].
  - intros past x m y [_ Hnever] Hlive Hplayed Hy Hx Hm -> ->. cbn [negb andb]. apply andb_true_intro. split.
    + rewrite <- (proj2 (same_void y x Hx)). apply not_false_is_true. intros Hboundless. now apply Hnever, found.
    + apply surely_true. intros o Ho. unfold finite_at.
      rewrite <- (same_entry_after M F Hvalid Hframe gain y x m o Hy Hx Hm Ho).
      apply not_false_is_true. intros Hboundless. eapply Hnever, finds_later; eauto. now apply found.
  - intros y m Hy Hm [[Hvoid%negb_true_iff Hallowed]%andb_prop Hfinite]%andb_prop.
    apply (tests_of_move y m Hy Hvoid Hm Hallowed) in Hfinite as H. first_check H as Hrises.
    apply then_ok in H as [Hbias Hfloor%require_passes]. split.
    + intros x Hx. pose proof (says_weakly (sign_at_says _ Hx) Hrises) as Hchange.
      pose proof (holds_at Hbias Hx) as Hslack.
      unfold E, price. rewrite !mean_scale. cbn [less_gain with_cost Change meaning counter counter_game] in *. lra.
    + intros Hfar eps Heps. apply (weaken (far_nonnegative M F y _ eps Hfar Hfloor Heps)). cbn [less_gain meaning].
      cbv zeta. intros; lra.
Qed.

Lemma share_earned : shared = true -> exists fee, forall a past x, 0 < a -> void x = false ->
  earns past x (a * value share x - fee).
Proof.
  intros Hshared. destruct earns_by_bias as [C Hearns].
  destruct (check_bounded_passes M F Hvalid _ Hshare) as (B & HB1 & HB).
  set (counted y m := negb (void y) && is_allowed M F y m).
  assert (Htests : forall y m, In y (places M F) -> In m (moves G y) -> counted y m = true ->
            passes (check_share F (of_curve M F floor) (of_curve M F share) (of_curve M F rise) y m)).
  { intros y m Hy Hm [Hvoid%negb_true_iff Hallowed]%andb_prop. now apply tests_of_move. }
  assert (Hlarge : large (fun K => forall y m, In y (places M F) -> In m (moves G y) -> counted y m = true ->
                                    forall x, covers F y x ->
                                      meaning M F (Scale (-1) (with_cost F (of_curve M F floor) m)) x <= K)).
  { apply for_place_moves; [exact large_filter |]. intros y m Hy Hm. specialize (Htests y m Hy Hm).
    destruct (counted y m); [| now apply always].
    specialize (Htests eq_refl). unfold check_share in Htests. cbv zeta in Htests. do 2 skip Htests. tested Htests.
    apply andb_prop in Htests as [Hbounded _].
    apply (weaken (bounded_at_place F _ y (fun Hfar => far_bounded M F y _ Hfar Hbounded))). auto. }
  destruct (some_large _ Hlarge) as (K & HK1 & HK). exists (2 * (K + 1) * C). intros a past0 x0 Ha.
  apply (Hearns (fun _ x => void x = false) counted (fun x => a * value share x) (fun x =>
    s * value floor x + a * value rise x) K 1 (a * B) eq_refl) with (past := past0);
    auto using never_void; try lra; clear past0 x0 Hearns.
  - apply (regular_scale M F a (value rise)); [apply curve_regular | intros; ring].
  - intros x. specialize (HB x). split; [nra | intros [_ ->]%(curve_ended M F share); ring].
  - intros _ x m y _ _ _ _ _ _ Hallowed Hvoid. unfold counted. now rewrite Hallowed, Hvoid.
  - intros y m Hy Hm Hyes. specialize (HK y m Hy Hm Hyes). pose proof (Htests y m Hy Hm Hyes) as H.
    unfold check_share in H. cbv zeta in H.
    apply then_ok in H as [Hrises [Hrise [_ Hgrowth]%require_passes%andb_prop]%then_ok]. split.
    + intros x Hx. pose proof (scale_le a _ _ ltac:(lra) (holds_at Hrises Hx)) as Hchange.
      pose proof (scale_le a _ _ ltac:(lra) (holds_at Hrise Hx)) as Hslack.
      specialize (HK x Hx). unfold E, price. rewrite mean_add, !mean_scale.
      cbn [with_cost Change meaning counter counter_game] in *. lra.
    + intros Hfar eps Heps. cbv zeta.
      apply orb_prop in Hgrowth as [(cost & Hsoars & Hclose)%(far_test_true M F _ _ _ Hfar) | Hfades].
      * apply (weaken (both (soars_unbounded l ltac:(lia) cost
            (Qmax (a * duration m * B) (- (a * duration m * B)) + 1) Hsoars) (Hclose 1 eq_refl))).
        intros t. unfold upwards. specialize (HB (raised l y t)). cases_of_extremes; intros; nra.
      * destruct (some_small _ (small_product a eps Heps)) as (e & He & Hlittle).
        apply (weaken (both (high_above 0) (far_nonnegative M F y _ e Hfar Hfades He))). intros t [Ht Htimed].
        specialize (HK _ (covers_far F y t Hfar Ht)). apply (scale_le a) in Htimed; [| lra].
        cbn [meaning] in Htimed, HK. lra.
Qed.

Lemma share_signs x : void x = false -> (shared = true -> 0 <= value share x)
  /\ (boundless x -> shared = true /\ 0 < value share x).
Proof.
  intros Hvoid. unfold boundless. destruct (live G x) eqn:Hlive.
  2: { unfold finite_at. now rewrite (proj1 (curve_ended M F gain x Hlive)), (proj2 (curve_ended M F share x Hlive)). }
  destruct (covered M F Hvalid Hframe x Hlive) as (y & Hy & Hx). destruct (same_void y x Hx) as [Hsame ->].
  pose proof (each_place_passes Hvalid Hchecked Hy) as H. cbv beta in H. rewrite <- Hsame, Hvoid in H. skip H.
  first_check H as Hinfinite. first_check H as Hsign. split.
  - intros Hyes. rewrite Hyes in Hsign. apply (holds_at Hsign Hx).
  - intros Hboundless. rewrite Hboundless in Hinfinite. apply andb_prop in Hinfinite as [Hyes Hstrict].
    split; [exact Hyes | apply (says_strictly (sign_at_says _ Hx) Hstrict)].
Qed.

Lemma infinite_gain x v : void x = false -> finds [] x -> earns [] x v.
Proof.
  intros Hvoid Hfinds. assert (Hshared : shared = true).
  { induction Hfinds as [past x Hboundless | past x m o Hlive Hm Ho _ IH];
      [now apply (share_signs x) | now apply IH, (never_void past x m o)]. }
  destruct (share_earned Hshared) as [fee Hearns].
  apply (earns_everything G _ _ _ Hplayable Hown Hother _ boundless (- fee) never_void); auto; clear x v Hvoid Hfinds.
  - intros past x Hvoid. apply (earns_le _ _ _ _ _ _ _ _ (Hearns 1 past x eq_refl Hvoid)).
    pose proof (proj1 (share_signs x Hvoid) Hshared). lra.
  - intros past x Hvoid [_ Hpositive]%(share_signs x Hvoid) v.
    destruct (some_large _ (large_product (v + fee) _ Hpositive)) as (a & Ha & Hlarge).
    apply (earns_le _ _ _ _ _ _ _ _ (Hearns a past x ltac:(lra) Hvoid)). lra.
Qed.

Theorem gain_earned x v : void x = false -> boundless x \/ v <= s * value gain x -> classically (earns [] x v).
Proof.
  intros Hvoid [Hboundless | Hle] Hnot; [now apply Hnot, infinite_gain, found |].
  apply Hnot, earns_le with (s * value gain x), Hle. apply finite_gain; [exact Hvoid |]. intros Hfinds.
  now apply Hnot, infinite_gain.
Qed.
End Average.

Theorem average_sound : sound_rule (@average_rule).
Proof.
  intros state S j y Hvalid H. take H as side _. take H as F (Hframe & <- & Hstops)%read_frame_ok. skip H.
  take H as gain _. take H as bias _. take H as floor _. take H as share _. take H as rise _. take H as z _.
  first_check H as Hgain. first_check H as Hshare. first_check H as Hpace. first_check H as Hchecked.
  apply returned in H as <-.
  apply here_sound. intros q i Hi. repeat constructor. cbn [value_of]. rewrite <- Hstops. set (M := model_of S) in *.
  pose proof (fun other Hother =>
    gain_earned S Hvalid F _ _ _ _ _ _ _ Hframe Hgain Hshare Hpace Hchecked other Hother (q, i)) as Hearned.
  assert (Hbound : forall v, is_void S F gain (q, i) = false ->
            boundless S F gain (q, i) \/ prefers (frame_side F) (amount (of_curve M F gain) (q, i)) v ->
            meets (average (framed_game M F) (q, i)) (side_bound (frame_side F) (Finite v))).
  { intros v Hvoid Hv. rewrite prefers_sense in Hv. specialize (fun other Hother => Hearned other Hother _ Hvoid Hv).
    clear Hchecked.
    destruct (frame_side F); intros eps Heps; exists (named_moves M F); (split; [now apply named_moves_legal |]);
      intros other Hother Hnot;
      apply (Hearned other Hother); intros Hearns; apply Hnot, (weaken (Hearns eps Heps)); intros t Hlate;
        apply (weaken Hlate);
      cbn [sense against]; fold M; intros; lra. }
  pose proof (first_prefers F (of_curve M F gain) (q, i) Hi) as Hend.
  unfold curve_bound, is_void, boundless, finite_at in *. fold M in Hbound.
  destruct (entry_at M F gain (q, i)); [apply Hbound; auto | ..]; destruct (frame_side F); try exact I; intros v;
    apply Hbound; auto.
Qed.
