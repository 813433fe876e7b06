(** * The average cost under two given strategies (Lemma H6)

    Costs are multiplied by [sense side], so that the side wants much of them whoever it is. With a gain g
    and a bias b that is bounded above, g * (the time that is left) + b is a promise for the cost until
    the time t. Moves may fall short of it by a loss, which adds up over a number of moves of order t. *)

Require Export Guarantees Slopes Clocks.

Section Averages.
Context {state X : Type} {G : game state X} (P : play G) (side : player).
Notation history := (@history state X).

Definition earned (t : Q) (h : history) : Q := sense side * paid (until G t) h.

(** From this situation on, the side earns at least v for each unit of time. *)
Definition earns (h : history) (x : X) : Q -> Prop := slope_at_least (fun t n => ahead P (fun h _ => earned t h) n h x).

Lemma paid_in_full h : large (fun t => paid (until G t) h == paid (spending G) h).
Proof.
  induction h as [| [x m] h IH]; [now apply always |]. apply (weaken (both IH (large_above (clock h + 1)))).
  intros t [Hearlier Ht]. cbn [paid per_move until spending]. rewrite Hearlier. change Qle_bool with Qleb.
  destruct (Qleb_spec t (clock h)); [lra | reflexivity].
Qed.

(** ** Gains and biases *)

Section Gains.
Variables (inside : history -> X -> Prop) (h0 : history) (x0 : X).
Hypothesis Hclosed : closed P inside.
Hypothesis Hstart : inside h0 x0.
Hypothesis Hdurations : forall x m, live G x = true -> In m (moves G x) -> 0 <= duration m.
Notation expected f k := (ahead P f k h0 x0).

(** The bias b is at most B. From the move [first] on, it pays the gain g up to the loss. *)
Record gain_and_bias (g b : history -> X -> Q) (B : Q) (loss : history -> Q) (first : nat) : Prop := {
  gain_fades : exists above, fades_in_time G above /\ forall h x, g h x <= above x;
  gain_ended : forall h x, live G x = false -> g h x <= 0;
  gain_is_kept : each_played P inside (fun h x m => g h x <= E G (g ((x, m) :: h)) x m);
  bias_bounded : forall h x, inside h x -> b h x <= B;
  bias_pays : from_move P (first + length h0) inside (fun h x m =>
    duration m * g h x + b h x <= sense side * price G x m + loss ((x, m) :: h) + E G (b ((x, m) :: h)) x m);
  may_be_last : each_played P inside (fun h x m => 0 < duration m -> b h x <= sense side * price G x m + B) }.

(** The loss never falls, is at most K, and has a mean of at most delta. *)
Record slight (loss : history -> Q) (K delta : Q) : Prop := {
  loss_range : forall h, 0 <= loss h <= K;
  loss_rises : forall h x m, loss h <= loss ((x, m) :: h);
  mean_loss : forall k, expected (fun h _ => loss h) k <= delta }.

Lemma constant_is_slight K : 0 <= K -> slight (fun _ => K) K K.
Proof. intros HK. split; intros; rewrite ?ahead_const; lra. Qed.

Variables (g b : history -> X -> Q) (B : Q) (loss : history -> Q) (first : nat) (K delta : Q).
Hypothesis Hwitness : gain_and_bias g b B loss first.
Hypothesis Hloss : slight loss K delta.

Definition owed (t : Q) (h : history) (x : X) : Q := if t <=? clock h then 0 else g h x * (t - clock h) + b h x - B.

Lemma promise_step t : from_move P (first + length h0) inside (fun h x m =>
  earned t h + owed t h x
  <= earned t ((x, m) :: h) + indicator (clock h <? t) * loss ((x, m) :: h) + E G (owed t ((x, m) :: h)) x m).
Proof.
  intros h x m [Hinside Hlength] Hlive Hplayed. destruct Hwitness as [_ _ Hgain Hbounded Hbias Hlast].
  specialize (Hgain h x m Hinside Hlive Hplayed). specialize (Hlast h x m Hinside Hlive Hplayed).
  specialize (Hbias h x m (conj Hinside Hlength) Hlive Hplayed).
  destruct (loss_range _ _ _ Hloss ((x, m) :: h)) as [Hsign _].
  pose proof (Hdurations x m Hlive (played_move P h x m Hlive Hplayed)) as Hduration.
  pose proof (played_proper P h x m Hlive Hplayed) as Hproper.
  unfold earned, owed, E, Qltb in *. cbn [paid per_move until]. change (clock ((x, m) :: h)) with (duration m + clock h).
  change Qle_bool with Qleb.
  destruct (Qleb_spec t (clock h)) as [Hover | Hearly], (Qleb_spec t (duration m + clock h)) as [Hends | Hgoes_on];
    cbn [negb indicator].
  - (* Time is up. *)
    rewrite mean_zero. lra.
  - lra.
  - (* The move is the last. Its cost covers what is owed if no time is left, and if its whole duration is. *)
    assert (Hthere : mean (outcomes m) (fun o => b ((x, m) :: h) (next G x o)) <= B).
    { apply mean_at_most; [exact Hproper |]. intros o Ho. now apply Hbounded, Hclosed. }
    specialize (Hlast ltac:(lra)). rewrite mean_zero. destruct (Qlt_le_dec (g h x) 0); nra.
  - (* The move ends before t. *)
    set (left := t - (duration m + clock h)).
    rewrite mean_sub, mean_add, mean_const by exact Hproper.
    rewrite (mean_ext _ (fun o => g _ _ * left) (fun o => left * g ((x, m) :: h) (next G x o))), mean_scale
      by (intros; ring).
    apply (scale_le left) in Hgain; unfold left in *; lra.
Qed.

Lemma promise_at_first : exists c, large (fun t => g h0 x0 * t - c
  <= expected (fun h x => earned t h + owed t h x) first).
Proof.
  set (rest h x := sense side * paid (spending G) h - g h x * clock h + b h x - B). exists (- expected rest first).
  assert (Hgain : g h0 x0 <= expected g first).
  { apply (ahead_rises P inside g 0); [assumption .. | lia |]. intros h x m [Hx _].
    now apply (gain_is_kept _ _ _ _ _ Hwitness h). }
  apply (weaken (both (large_above 0)
    (ahead_local P _ first (fun h _ => both (paid_in_full h) (large_above (clock h + 1))) h0 x0))).
  intros t [Ht Hlocal]. apply Qle_trans with (expected (fun h x => t * g h x + rest h x) first).
  - rewrite ahead_add, ahead_scale. nra.
  - apply Hlocal. intros h x [Hpaid Hearly]. unfold earned, owed, rest. rewrite Hpaid.
    destruct (Qleb_spec t (clock h)); lra.
Qed.

Lemma owed_vanishes t : clock h0 < t -> late (fun n => expected (owed t) n <= 1).
Proof.
  intros Ht. destruct Hwitness as [(above & Hfades & Hbelow) Hended _ Hbounded _ _].
  destruct (Hfades t) as (theta & Y & [Htheta Hsign Hcovers Hshrinks]).
  apply (weaken (cover_vanishes theta ((t - clock h0) * Y h0 x0) 1 Htheta eq_refl)). intros n. apply Qle_trans.
  apply (ahead_shrinks P (fun h x => inside h x /\ clock h0 <= clock h) _ (fun h x => (t - clock h0) * Y h x)).
  - intros h x m o [Hinside Hclock] Hlive Hplayed Ho. split; [now apply Hclosed |].
    pose proof (Hdurations x m Hlive (played_move P h x m Hlive Hplayed)) as Hduration.
    change (clock ((x, m) :: h)) with (duration m + clock h). lra.
  - apply Htheta.
  - intros h x [Hbias%Hbounded Hclock]. specialize (Hsign h x). split; [nra |].
    unfold owed. destruct (Qleb_spec t (clock h)) as [Hover | Hearly]; [nra |].
    destruct (Hcovers h x Hearly) as [_ Habove]. specialize (Hbelow h x). nra.
  - intros h x [Hbias%Hbounded _] Hgain%(Hended h). unfold owed. destruct (Qleb_spec t (clock h)); nra.
  - intros h x m _ Hlive Hplayed. specialize (Hshrinks h x m Hlive (played_move P h x m Hlive Hplayed)).
    apply (scale_le (t - clock h0)) in Hshrinks; [| lra]. unfold E in *. rewrite mean_scale. lra.
  - split; [exact Hstart | lra].
Qed.

(** The losses of the first N moves are at most N times the latest. The reserve pays for the others. *)
Lemma promise_is_kept t N R n : late_reserve G t N R -> (first <= n)%nat ->
  expected (fun h x => earned t h + owed t h x) first
  <= expected (fun h x => earned t h + owed t h x) n + of_nat N * delta + K * R h0 x0.
Proof.
  intros [Hsign Hreserve] Hn. destruct Hloss as [Hrange Hrises Hmean].
  assert (HK : 0 <= K) by (specialize (Hrange []); lra).
  set (lost (h : history) (_ : X) := of_nat (Nat.min (length h) N) * loss h).
  set (total h x := earned t h + owed t h x + lost h x + - K * R h x).
  assert (Htotal : expected total first <= expected total n).
  { apply (ahead_rises P inside); try assumption. intros h x m Hx Hlive Hplayed.
    pose proof (promise_step t h x m Hx Hlive Hplayed) as Hstep.
    pose proof (scale_le K _ _ HK (Hreserve h x m Hlive (played_move P h x m Hlive Hplayed))) as Hpays.
    pose proof (scale_le _ _ _ (of_nat_nonnegative (Nat.min (length h) N)) (Hrises h x m)) as Hmore.
    specialize (Hrange ((x, m) :: h)). unfold total, lost, E in *.
    rewrite !mean_add, (mean_scale _ (- K)), !mean_const by now apply (played_proper P h x). cbn [length].
    destruct (Nat.leb_spec N (length h)) as [Hlate | Hearly].
    - rewrite !Nat.min_r in * by lia. destruct (clock h <? t); cbn [andb indicator] in *; lra.
    - rewrite !Nat.min_l in * by lia. rewrite of_nat_S. destruct (clock h <? t); cbn [andb indicator] in *; lra. }
  assert (Hreserve_falls : expected R first <= R h0 x0).
  { apply (ahead_falls P inside R 0); [assumption .. | lia |]. intros h x m _ Hlive Hplayed.
    specialize (Hreserve h x m Hlive (played_move P h x m Hlive Hplayed)). destruct (_ && _); simpl in Hreserve; lra. }
  assert (Hlost : expected lost n <= of_nat N * expected (fun h _ => loss h) n).
  { rewrite <- ahead_scale. apply ahead_le. intros h x. apply Qmult_le_compat_r; [apply inject_le; lia | apply Hrange]. }
  assert (Hlost_sign : 0 <= expected lost first).
  { apply ahead_nonnegative. intros h x. apply Qmult_le_0_compat; [apply of_nat_nonnegative | apply Hrange]. }
  pose proof (scale_le _ _ _ (of_nat_nonnegative N) (Hmean n)) as Hslight.
  pose proof (scale_le K _ _ HK (ahead_nonnegative P R n h0 x0 Hsign)) as Hleft.
  apply (scale_le K _ _ HK) in Hreserve_falls. unfold total in Htotal.
  rewrite !(ahead_add P _ (fun h x => - K * R h x)), !(ahead_add P _ lost), !ahead_scale in Htotal. lra.
Qed.

(** Lemma H6(b). *)
Theorem earns_gain L : brisk G L -> earns h0 x0 (g h0 x0 - delta * L).
Proof.
  intros Hbrisk. destruct (Hbrisk h0 x0) as [most Hreserves]. destruct promise_at_first as [c Hat_first].
  destruct (loss_range _ _ _ Hloss h0) as [Hsign HK]. pose proof (mean_loss _ _ _ Hloss O) as Hdelta.
  cbn [ahead] in Hdelta.
  apply (slope_of_line _ _ (c + 1 + K * most)), (weaken (both (large_above (clock h0 + 1)) (both Hat_first Hreserves))).
  intros t (Ht & Hpromise & N & R & Hfew & Hlittle & Hreserve).
  destruct (owed_vanishes t) as [n0 Hvanishes]; [lra |]. exists (first + n0)%nat. intros n Hn.
  pose proof (promise_is_kept t N R n Hreserve ltac:(lia)) as Hkept. rewrite (ahead_add P _ _ n) in Hkept.
  specialize (Hvanishes n ltac:(lia)). apply (scale_le delta) in Hfew; [| lra]. apply (scale_le K) in Hlittle; lra.
Qed.
End Gains.

(** A constant gain, for a run that does not end. Its slack shows that any move may be the last. *)
Corollary earns_constant inside h0 x0 : closed P inside -> inside h0 x0 ->
  (forall x m, live G x = true -> In m (moves G x) -> 0 <= duration m) ->
  forall a (b : X -> Q) B loss L, brisk G L -> 0 <= a -> 0 <= loss -> fades_in_time G (fun _ => a) ->
  (forall h x, inside h x -> live G x = true) -> (forall h x, inside h x -> b x <= B) ->
  each_played P inside (fun _ x m => duration m * a + b x <= sense side * price G x m + loss + E G b x m) ->
  earns h0 x0 (a - loss * L).
Proof.
  intros Hclosed Hstart Hdurations a b B loss L Hbrisk Ha Hloss Hfades Hlives Hbounded Hpays.
  set (g (_ : history) x := if live G x then a else 0).
  assert (Hgain : forall h x, inside h x -> g h x = a) by (intros h x Hx; unfold g; now rewrite (Hlives h x Hx)).
  rewrite <- (Hgain h0 x0 Hstart).
  apply (earns_gain inside h0 x0 Hclosed Hstart Hdurations g (fun _ => b) (B + loss) (fun _ => loss) 0 loss);
    [split | now apply constant_is_slight | exact Hbrisk].
  - exists (fun _ => a). split; [exact Hfades |]. intros h x. unfold g. destruct (live G x); lra.
  - intros h x Hended. unfold g. now rewrite Hended.
  - intros h x m Hx Hlive Hplayed. apply mean_at_least; [now apply (played_proper P h x) |].
    intros o Ho. rewrite !Hgain by auto. apply Qle_refl.
  - intros h x Hx%Hbounded. lra.
  - intros h x m [Hx _] Hlive Hplayed. rewrite (Hgain h x Hx). now apply (Hpays h).
  - intros h x m Hx Hlive Hplayed Htimed. specialize (Hpays h x m Hx Hlive Hplayed). cbv beta in Hpays.
    enough (Hthere : E G b x m <= B) by nra.
    apply mean_at_most; [now apply (played_proper P h x) |]. intros o Ho. now apply (Hbounded ((x, m) :: h)), Hclosed.
Qed.

(** ** The first move does not matter: Lemma H6(c) *)

Let later h x m o t n := ahead P (fun h _ => earned t h) n ((x, m) :: h) (next G x o).

Lemma earns_after_a_move h x v : live G x = true ->
  slope_at_least (fun t n => mean (lottery_at P h x) (fun m => mean (outcomes m) (fun o => later h x m o t n))) v ->
  earns h x v.
Proof.
  intros Hlive Hslope. apply (slope_after _ _ _ Hslope). intros t n. cbn [ahead]. rewrite Hlive. apply Qle_refl.
Qed.

Theorem earns_mean (w : X -> Q) h x v : live G x = true ->
  (forall m, possible (lottery_at P h x) m -> v <= E G w x m) ->
  (forall m, possible (lottery_at P h x) m -> forall o, possible (outcomes m) o ->
     earns ((x, m) :: h) (next G x o) (w (next G x o))) ->
  earns h x v.
Proof.
  intros Hlive Hmean Hearns. apply (earns_after_a_move h x v Hlive). pose proof (plays_proper P h x Hlive) as Hproper.
  apply slope_le with (mean (lottery_at P h x) (E G w x)); [| now apply mean_at_least].
  apply slope_of_mean; [exact Hproper |]. intros m Hplayed.
  apply slope_of_mean; [now apply (played_proper P h x) | now apply Hearns].
Qed.

(** With a positive probability, the run comes to a configuration of the goal. *)
Inductive finds (goal : X -> Prop) : history -> X -> Prop :=
| found h x : goal x -> finds goal h x
| finds_later h x m o : live G x = true -> possible (lottery_at P h x) m -> possible (outcomes m) o ->
    finds goal ((x, m) :: h) (next G x o) -> finds goal h x.

Theorem earns_everything inside (goal : X -> Prop) : closed P inside ->
  (forall h x, inside h x -> exists v, earns h x v) ->
  (forall h x, inside h x -> goal x -> forall v, earns h x v) ->
  forall h x, finds goal h x -> inside h x -> forall v, earns h x v.
Proof.
  intros Hclosed Hsome Hfound h x Hfinds.
  induction Hfinds as [h x Hgoal | h x m0 o0 Hlive Hplayed0 Ho0 _ IH]; intros Hinside; [now apply Hfound |].
  assert (Houtcomes : forall m, possible (lottery_at P h x) m ->
            forall o, possible (outcomes m) o -> exists v, slope_at_least (later h x m o) v).
  { intros m Hplayed o Ho. now apply Hsome, Hclosed. }
  intros v. apply (earns_after_a_move h x v Hlive), (infinite_slope _ _ m0); [now apply plays_proper | | easy |].
  - intros m Hplayed. apply some_slope; [now apply (played_proper P h x) | now apply Houtcomes].
  - apply (infinite_slope _ _ o0); [now apply (played_proper P h x) | now apply Houtcomes | exact Ho0 |].
    now apply IH, Hclosed.
Qed.
End Averages.

Definition long_run {state X} (G : game state X) (side : player) : yardstick G :=
  {| attains P := earns P side; attains_le P h x := slope_le _; attains_mean P := earns_mean P side |}.

(** What is earned against every reply bounds the average. *)
Lemma earned_average {state X} (G : game state X) (Hplayable : playable G) side x v :
  (forall eps, 0 < eps -> exists own Hown, forall other Hother,
     classically (earns (duel G side own other Hplayable Hown Hother) side [] x (sense side * v - eps))) ->
  meets (average G x) (side_bound side (Finite v)).
Proof.
  intros Hearned.
  assert (Hsigned : forall eps, 0 < eps -> exists own, legal G own /\ forall other, legal G other ->
            classically (large (fun t => late (fun n =>
              (sense side * v - eps) * t <= sense side * against G side (until G t) own other n [] x)))).
  { intros eps Heps. assert (Hhalf : 0 < (1 # 2) * eps) by lra.
    destruct (Hearned _ Hhalf) as (own & Hown & Hreplies). exists own. split; [exact Hown |].
    intros other Hother Hnot. apply (Hreplies other Hother). intros Hearns.
    apply Hnot, (weaken (Hearns _ Hhalf)). intros t Hlate. apply (weaken Hlate). intros n.
    unfold earned, until. rewrite ahead_scale, <- paid_is_ahead. lra. }
  destruct side; intros eps Heps; destruct (Hsigned eps Heps) as (own & Hown & Hreplies).
  all: exists own; split; [exact Hown |]; intros other Hother Hnot; apply (Hreplies other Hother); intros Hlarge.
  all: apply Hnot, (weaken Hlarge); intros t Hlate; apply (weaken Hlate); simpl; intros n Hn; lra.
Qed.
