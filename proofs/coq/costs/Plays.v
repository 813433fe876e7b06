(** * The run under two given strategies

    A situation is a history with the configuration that it has led to. [ahead f n] is the mean of f at the
    situation n moves later, or at the end of the run. Each proof about costs is a comparison of such means. *)

Require Export Strategies Powers.

Record play {state X} (G : game state X) := {
  lottery_at : @strategy state X;
  plays_legal : legal G lottery_at;
  game_playable : playable G }.
Arguments lottery_at {state X G}.

Section Plays.
Context {state X : Type} {G : game state X} (P : play G).
Notation history := (@history state X).
Implicit Types (f g Y : history -> X -> Q) (inside : history -> X -> Prop).

Lemma plays_proper h x : live G x = true -> proper (lottery_at P h x).
Proof. intros Hlive. now apply (plays_legal G P). Qed.

Lemma played_move h x m : live G x = true -> possible (lottery_at P h x) m -> In m (moves G x).
Proof. intros Hlive [p Hplayed]. now apply (plays_legal G P h x Hlive) in Hplayed. Qed.

Lemma played_proper h x m : live G x = true -> possible (lottery_at P h x) m -> proper (outcomes m).
Proof. intros Hlive Hplayed. apply (move_proper G (game_playable G P) Hlive), (played_move h x m Hlive Hplayed). Qed.

(** A set of situations that the run does not leave. *)
Definition closed inside := forall h x m o,
  inside h x -> live G x = true -> possible (lottery_at P h x) m -> possible (outcomes m) o ->
  inside ((x, m) :: h) (next G x o).

(** A property of each move that is played inside; and of those that follow at least n earlier moves. *)
Definition each_played inside (R : history -> X -> move state -> Prop) := forall h x m,
  inside h x -> live G x = true -> possible (lottery_at P h x) m -> R h x m.

Definition from_move (n : nat) inside := each_played (fun h x => inside h x /\ (n <= length h)%nat).

Fixpoint ahead f (n : nat) (h : history) (x : X) : Q :=
  match n with
  | O => f h x
  | S n => if live G x then mean (lottery_at P h x) (fun m => E G (ahead f n ((x, m) :: h)) x m) else f h x
  end.

Lemma ahead_ended f n h x : live G x = false -> ahead f n h x = f h x.
Proof. intros Hended. destruct n; simpl; now rewrite ?Hended. Qed.

(** ** The mean is linear *)

Lemma ahead_add f g n : forall h x, ahead (fun h x => f h x + g h x) n h x == ahead f n h x + ahead g n h x.
Proof.
  induction n as [| n IH]; intros h x; cbn [ahead]; [reflexivity |]. destruct (live G x); [| reflexivity].
  rewrite <- mean_add. apply mean_ext. intros m _. unfold E. rewrite <- mean_add. now apply mean_ext.
Qed.

Lemma ahead_scale c f n : forall h x, ahead (fun h x => c * f h x) n h x == c * ahead f n h x.
Proof.
  induction n as [| n IH]; intros h x; cbn [ahead]; [reflexivity |]. destruct (live G x); [| reflexivity].
  rewrite <- mean_scale. apply mean_ext. intros m _. unfold E. rewrite <- mean_scale. now apply mean_ext.
Qed.

Lemma ahead_const c n : forall h x, ahead (fun _ _ => c) n h x == c.
Proof.
  induction n as [| n IH]; intros h x; cbn [ahead]; [reflexivity |]. destruct (live G x) eqn:Hlive; [| reflexivity].
  rewrite (mean_ext _ _ (fun _ => c)); [now apply mean_const, plays_proper |]. intros m Hplayed.
  unfold E. rewrite (mean_ext _ _ _ (fun o _ => IH _ _)). now apply mean_const, (played_proper h x).
Qed.

(** ** It is monotone *)

Lemma step_le (u v : move state -> X -> Q) h x : live G x = true ->
  (forall m o, possible (lottery_at P h x) m -> possible (outcomes m) o -> u m (next G x o) <= v m (next G x o)) ->
  mean (lottery_at P h x) (fun m => E G (u m) x m) <= mean (lottery_at P h x) (fun m => E G (v m) x m).
Proof.
  intros Hlive Hle. apply mean_le; [now apply plays_proper |]. intros m Hplayed.
  apply mean_le; [now apply (played_proper h x) | auto].
Qed.

Lemma ahead_le_inside inside f g n h0 x0 : closed inside -> inside h0 x0 ->
  (forall h x, inside h x -> (length h <= n + length h0)%nat -> f h x <= g h x) -> ahead f n h0 x0 <= ahead g n h0 x0.
Proof.
  intros Hclosed. revert h0 x0. induction n as [| n IH]; intros h0 x0 Hinside Hle; cbn [ahead]; [now apply Hle |].
  destruct (live G x0) eqn:Hlive; [| apply Hle; [exact Hinside | lia]].
  apply (step_le _ _ h0 x0 Hlive). intros m o Hplayed Ho. apply IH; [now apply Hclosed |].
  intros h x Hx Hlength. apply Hle; [exact Hx | simpl in Hlength; lia].
Qed.

Lemma ahead_le f g n h0 x0 : (forall h x, f h x <= g h x) -> ahead f n h0 x0 <= ahead g n h0 x0.
Proof. intros Hle. now apply (ahead_le_inside (fun _ _ => True)). Qed.

Lemma ahead_ext f g n h0 x0 : (forall h x, f h x == g h x) -> ahead f n h0 x0 == ahead g n h0 x0.
Proof. intros Hsame. apply Qle_antisym; apply ahead_le; intros h x; rewrite Hsame; apply Qle_refl. Qed.

Lemma ahead_nonnegative f n h0 x0 : (forall h x, 0 <= f h x) -> 0 <= ahead f n h0 x0.
Proof. intros Hsign. rewrite <- (ahead_const 0 n h0 x0). now apply ahead_le. Qed.

(** Only finitely many situations are reached in n moves, so one constant serves them all. *)
Lemma ahead_local {T Fl} {HF : @Filter T Fl} (R : history -> X -> T -> Prop) n : (forall h x, Fl (R h x)) ->
  forall h0 x0, Fl (fun t => forall f g, (forall h x, R h x t -> f h x <= g h x) -> ahead f n h0 x0 <= ahead g n h0 x0).
Proof.
  intros Heach. induction n as [| n IH]; intros h0 x0; cbn [ahead]; [apply (weaken (Heach h0 x0)); auto |].
  destruct (live G x0) eqn:Hlive; [| apply (weaken (Heach h0 x0)); auto].
  apply (weaken (for_lottery (lottery_at P h0 x0) _ (fun m _ =>
    for_lottery (outcomes m) _ (fun o _ => IH ((x0, m) :: h0) (next G x0 o))))).
  intros t Hlater f g Hle. apply (step_le _ _ h0 x0 Hlive). intros m o Hplayed Ho. now apply Hlater.
Qed.

(** ** Submartingales and supermartingales *)

Theorem ahead_rises inside f n k h0 x0 : closed inside -> inside h0 x0 -> (n <= k)%nat ->
  from_move (n + length h0) inside (fun h x m => f h x <= E G (f ((x, m) :: h)) x m) ->
  ahead f n h0 x0 <= ahead f k h0 x0.
Proof.
  intros Hclosed. revert n h0 x0. induction k as [| k IH]; intros n h0 x0 Hinside Hn Hrises.
  { replace n with O by lia. apply Qle_refl. }
  destruct (live G x0) eqn:Hlive; [| rewrite !ahead_ended by exact Hlive; apply Qle_refl].
  apply Qle_trans with (ahead f (S (pred n)) h0 x0); cbn [ahead]; rewrite Hlive.
  - destruct n as [| n]; cbn [ahead pred]; [| rewrite Hlive; apply Qle_refl].
    apply mean_at_least; [now apply plays_proper |]. intros m Hplayed. apply Hrises; auto.
  - apply (step_le _ _ h0 x0 Hlive). intros m o Hplayed Ho. apply IH; [now apply Hclosed | lia |].
    intros h x m' [Hx Hlength]. apply Hrises. split; [exact Hx | simpl in Hlength; lia].
Qed.

Corollary ahead_falls inside f n k h0 x0 : closed inside -> inside h0 x0 -> (n <= k)%nat ->
  from_move (n + length h0) inside (fun h x m => E G (f ((x, m) :: h)) x m <= f h x) ->
  ahead f k h0 x0 <= ahead f n h0 x0.
Proof.
  intros Hclosed Hinside Hn Hfalls.
  enough (Hnegated : ahead (fun h x => -1 * f h x) n h0 x0 <= ahead (fun h x => -1 * f h x) k h0 x0).
  { rewrite !ahead_scale in Hnegated. lra. }
  apply (ahead_rises inside); try assumption. intros h x m Hx Hlive Hplayed.
  specialize (Hfalls h x m Hx Hlive Hplayed). unfold E in *. rewrite mean_scale. lra.
Qed.

(** Let f lie below a cover Y >= 0, whose mean each move multiplies by at most theta. *)
Theorem ahead_shrinks inside f Y theta : closed inside -> 0 < theta ->
  (forall h x, inside h x -> 0 <= Y h x /\ f h x <= Y h x) ->
  (forall h x, inside h x -> live G x = false -> f h x <= 0) ->
  each_played inside (fun h x m => E G (Y ((x, m) :: h)) x m <= theta * Y h x) ->
  forall n h x, inside h x -> ahead f n h x <= theta ^ Z.of_nat n * Y h x.
Proof.
  intros Hclosed Htheta Hcover Hended Hshrinks.
  assert (Hpower : forall n, 0 < theta ^ Z.of_nat n) by (intros n; now apply Qpower.Qpower_0_lt).
  induction n as [| n IH]; intros h x Hinside; destruct (Hcover h x Hinside) as [Hsign Habove]; [simpl; lra |].
  cbn [ahead]. destruct (live G x) eqn:Hlive.
  - apply mean_at_most; [now apply plays_proper |]. intros m Hplayed.
    pose proof (mean_le _ _ _ (played_proper h x m Hlive Hplayed)
      (fun o Ho => IH _ _ (Hclosed h x m o Hinside Hlive Hplayed Ho))) as Hlater.
    pose proof (scale_le _ _ _ (Qlt_le_weak _ _ (Hpower n)) (Hshrinks h x m Hinside Hlive Hplayed)) as Hless.
    rewrite mean_scale in Hlater. rewrite Nat2Z.inj_succ, power_succ by exact Htheta. unfold E in *. lra.
  - specialize (Hended h x Hinside Hlive). specialize (Hpower (S n)). nra.
Qed.
End Plays.

Lemma cover_vanishes theta size eps : 0 < theta < 1 -> 0 < eps -> late (fun n => theta ^ Z.of_nat n * size <= eps).
Proof.
  intros Htheta Heps. destruct (power_decays theta size eps Htheta Heps) as [n0 Hsmall].
  exists (Z.to_nat n0). intros n Hn. rewrite Qmult_comm. apply Hsmall. lia.
Qed.

(** ** The expected payments of the specification *)

Section Payments.
Context {state X : Type} (G : game state X).
Notation history := (@history state X).

(** What has been paid for the moves of a history. *)
Fixpoint paid (pay : payoff) (h : history) : Q :=
  match h with [] => 0 | (x, m) :: earlier => per_move pay earlier x m + paid pay earlier end.

Variables (side : player) (own other : @strategy state X).
Hypotheses (Hplayable : playable G) (Hown : legal G own) (Hother : legal G other).

Definition duel : play G :=
  {| lottery_at := played G side own other; plays_legal := played_legal G side own other Hown Hother;
     game_playable := Hplayable |}.

Theorem against_is_ahead pay n : forall h x, paid pay h + against G side pay own other n h x
  == ahead duel (fun h x => paid pay h + if live G x then unfinished pay else at_end pay h x) n h x.
Proof.
  induction n as [| n IH]; intros h x; rewrite against_step; cbn [ahead]; [reflexivity |].
  destruct (live G x) eqn:Hlive; [| reflexivity].
  rewrite <- (mean_const _ (paid pay h) (plays_proper duel h x Hlive)), <- mean_add. apply mean_ext. intros m Hplayed.
  unfold E. rewrite <- (mean_ext _ _ _ (fun o _ => IH _ (next G x o))), mean_add.
  rewrite mean_const by apply (played_proper duel h x m Hlive Hplayed). cbn [paid]. ring.
Qed.

Corollary paid_is_ahead fee n x : let pay := {| per_move := fee; at_end _ _ := 0; unfinished := 0 |} in
  against G side pay own other n [] x == ahead duel (fun h _ => paid pay h) n [] x.
Proof.
  intros pay. rewrite <- (Qplus_0_l (against _ _ _ _ _ _ _ _)). rewrite (against_is_ahead pay n []).
  apply ahead_ext. intros h y. destruct (live G y); apply Qplus_0_r.
Qed.

Corollary running_is_ahead n x :
  against G side running own other n [] x == ahead duel (fun _ y => indicator (live G y)) n [] x.
Proof.
  rewrite <- (Qplus_0_l (against _ _ _ _ _ _ _ _)). rewrite (against_is_ahead running n []). apply ahead_ext. intros h y.
  assert (Hfree : paid running h == 0) by (induction h as [| [z m] h IH]; simpl; lra).
  rewrite Hfree. apply Qplus_0_l.
Qed.
End Payments.
