(** * The total cost as a yardstick

    No cost is negative, so the mean cost rises with the horizon, and the first move only adds to it. *)

Require Export Guarantees Times.

Section Spending.
Context {state X : Type} (G : game state X).
Hypothesis Hcosts : no_refunds G.
Notation history := (@history state X).

Section OnePlay.
Variable P : play G.

Definition ends_from (h : history) (x : X) :=
  forall eps, 0 < eps -> late (fun n => ahead P (fun _ y => indicator (live G y)) n h x <= eps).

Definition spent_within (n : nat) (h : history) (x : X) : Q := ahead P (fun h _ => paid (spending G) h) n h x.

(** If the run ends almost surely, it costs at least v from here on. *)
Definition spends (h : history) (x : X) (v : Q) :=
  ends_from h x -> late (fun n => paid (spending G) h + v <= spent_within n h x).

Lemma spent_rises n k h x : (n <= k)%nat -> spent_within n h x <= spent_within k h x.
Proof.
  intros Hn. apply (ahead_rises P (fun _ _ => True)); try easy. intros h' y m _ Hlive Hplayed.
  specialize (Hcosts y m Hlive (played_move P h' y m Hlive Hplayed)).
  unfold E. rewrite mean_const by now apply (played_proper P h' y). cbn [paid per_move spending]. lra.
Qed.

Lemma ends_later h x m o : ends_from h x -> live G x = true -> possible (lottery_at P h x) m -> possible (outcomes m) o ->
  ends_from ((x, m) :: h) (next G x o).
Proof.
  intros Hends Hlive Hplayed [r Ho] eps Heps. pose proof (played_proper P h x m Hlive Hplayed) as Hproper.
  destruct Hplayed as [p Hplayed]. pose proof (plays_proper P h x Hlive) as Hchoices.
  pose proof (proj1 Hchoices p m Hplayed) as Hp. pose proof (proj1 Hproper r o Ho) as Hr.
  destruct (Hends (p * (r * eps))) as [n0 Hrare]; [now repeat apply Qmult_lt_0_compat |].
  exists n0. intros n Hn. specialize (Hrare (S n) ltac:(lia)). cbn [ahead] in Hrare. rewrite Hlive in Hrare.
  set (going := ahead P _ n) in *.
  assert (Hsign : forall h y, 0 <= going h y) by (intros; apply ahead_nonnegative; intros _ z; now destruct (live G z)).
  pose proof (mean_gap _ (fun _ => 0) (fun o => going ((x, m) :: h) (next G x o)) r o Hproper (fun _ _ => Hsign _ _) Ho)
    as Houtcome.
  pose proof (mean_gap _ (fun _ => 0) (fun m => E G (going ((x, m) :: h)) x m) p m Hchoices (fun m' Hm' =>
    mean_at_least _ _ 0 (played_proper P h x m' Hlive Hm') (fun _ _ => Hsign _ _)) Hplayed) as Hmove.
  rewrite mean_zero in Houtcome. rewrite mean_zero in Hmove. apply (Qmult_le_l _ _ r Hr), (Qmult_le_l _ _ p Hp).
  apply (scale_le p) in Houtcome; unfold E in *; lra.
Qed.

Lemma spends_le h x v w : spends h x v -> w <= v -> spends h x w.
Proof. intros Hspends Hle Hends%Hspends. apply (weaken Hends). intros n Hn. lra. Qed.

Lemma spends_mean (w : X -> Q) h x v : live G x = true ->
  (forall m, possible (lottery_at P h x) m -> v <= E G w x m) ->
  (forall m, possible (lottery_at P h x) m -> forall o, possible (outcomes m) o ->
     spends ((x, m) :: h) (next G x o) (w (next G x o))) ->
  spends h x v.
Proof.
  intros Hlive Hmean Hspends Hends.
  destruct (for_lottery (lottery_at P h x) _ (fun m Hplayed => for_lottery (outcomes m) _ (fun o Ho =>
    Hspends m Hplayed o Ho (ends_later h x m o Hends Hlive Hplayed Ho)))) as [n0 Hlater].
  exists (S n0). intros [| n] Hn; [lia |]. unfold spent_within in *. cbn [ahead]. rewrite Hlive.
  apply mean_at_least; [now apply plays_proper |]. intros m Hplayed.
  pose proof (played_proper P h x m Hlive Hplayed) as Hproper.
  pose proof (mean_le _ _ _ Hproper (Hlater n ltac:(lia) m Hplayed)) as Hthere.
  rewrite mean_add, mean_const in Hthere by exact Hproper.
  specialize (Hmean m Hplayed). specialize (Hcosts x m Hlive (played_move P h x m Hlive Hplayed)).
  cbn [paid per_move spending] in Hthere. unfold E in *. lra.
Qed.
End OnePlay.

Definition total_cost : yardstick G := {| attains := spends; attains_le := spends_le; attains_mean := spends_mean |}.

(** What is spent against every reply bounds the time. *)
Lemma spent_time (Hplayable : playable G) side x v : side = Max ->
  (forall eps, 0 < eps -> exists own Hown, forall other Hother,
     classically (spends (duel G side own other Hplayable Hown Hother) [] x (sense side * v - eps))) ->
  meets (time G x) (side_bound side (Finite v)).
Proof.
  intros -> Hreach eps Heps. destruct (Hreach ((1 # 2) * eps)) as (smax & Hmax & Hreplies); [lra |].
  exists smax. split; [exact Hmax |]. intros smin Hmin Hends Hnot. apply (Hreplies smin Hmin). intros [n Hspent].
  - intros e He. apply (weaken (Hends e He)). intros n. now rewrite <- running_is_ahead.
  - apply Hnot. exists n. specialize (Hspent n (le_n n)). unfold spent_within, spending in *.
    rewrite <- paid_is_ahead in Hspent. cbn [paid sense against] in Hspent. lra.
Qed.
End Spending.
