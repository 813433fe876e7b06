(** * A barrier that rises with the number of moves (Lemma H14)

    Below the barrier the side plays low moves, which keep the gain. Above it, it plays high moves, which
    do not raise the pace Z, and lose less and less of the gain as the barrier rises. So the run stays near
    the barrier, and a bias that is linear in Z costs only the barrier's slope. *)

Require Export Averages.

Section Barriers.
Context {state X : Type} {G : game state X} (side : player).
Notation history := (@history state X).
Notation s := (sense side).
Notation height x := (inject_Z (counter G x)).
Variables (g h offset pace : X -> Q) (K slope B : Q).

(** What is asked of a low move, and of a high move that is played from the counter [far] on. *)
Record low_move (x : X) (m : move state) : Prop := {
  low_gain : g x <= E G g x m;
  low_bias : duration m * g x + h x <= s * price G x m + E G h x m }.

Record high_move (e : Q) (x : X) (m : move state) : Prop := {
  high_gain : - B <= height x * height x * (E G g x m - g x);
  high_bias : duration m * g x + h x + offset x <= s * price G x m + e + E G h x m + E G offset x m;
  high_pace : E G pace x m <= pace x }.

Hypothesis HK : 1 <= K.
Hypothesis Hslope : 0 <= slope.
Hypothesis HB : 0 <= B.
Hypothesis Hoffset : forall x, - K <= offset x <= K.
Hypothesis Hpace : forall x, live G x = true -> pace x <= height x + K.
Hypothesis Hslow : forall x m o, live G x = true -> In m (moves G x) -> possible (outcomes m) o ->
  - K <= pace (next G x o) - pace x <= K.

(** The barrier rises by e with each move, and is so high that no high move is played below [far]. *)
Variables (e w far : Q).
Hypothesis He : 0 < e <= 1.
Hypothesis Hw : w * e == 1.
Hypothesis Hfar : 1 <= far.

Definition lowest (past : history) : Q := far + e * of_nat (length past).
Definition barrier (past : history) : Q := lowest past + K * w + K.
Definition excess (past : history) (x : X) : Q := e * (pace x - barrier past).
Definition is_high (past : history) (x : X) : bool := 0 <? offset x + excess past x.

Lemma lowest_range past : far <= lowest past.
Proof. pose proof (of_nat_nonnegative (length past)) as Hsign. unfold lowest. nra. Qed.

Lemma lowest_next past x m : lowest ((x, m) :: past) == lowest past + e.
Proof. unfold lowest. cbn [length]. rewrite of_nat_S. ring. Qed.

Lemma high_is_high past x : live G x = true -> is_high past x = true -> lowest past <= height x.
Proof.
  intros Hnear%Hpace Hhigh%ltb_true. specialize (Hoffset x). unfold excess, barrier in Hhigh.
  assert (Hunit : K * (w * e) == K) by (rewrite Hw; ring). apply (Qmult_le_l _ _ e (proj1 He)).
  apply (scale_le e) in Hnear; lra.
Qed.

(** ** The bias *)

Definition penalty (past : history) (x : X) : Q := Qmax 0 (excess past x) * Qmax 0 (excess past x).

Definition barrier_bias (past : history) (x : X) : Q :=
  h x + Qmax 0 (offset x + excess past x) - slope * barrier past - penalty past x.

Lemma barrier_bias_bounded : exists top, forall past x, barrier_bias past x <= h x - slope * pace x + top.
Proof.
  exists (K + (slope * w + 1) * (slope * w + 1)). intros past x. specialize (Hoffset x). unfold barrier_bias, penalty.
  assert (Hlinear : slope * (pace x - barrier past) == slope * w * excess past x).
  { unfold excess. transitivity (slope * (w * e) * (pace x - barrier past)); [rewrite Hw |]; ring. }
  assert (Hsteep : 0 <= slope * w) by (apply Qmult_le_0_compat; nra).
  revert Hlinear Hsteep. generalize (excess past x) (slope * w). intros u a Hlinear Ha.
  pose proof (square_nonnegative (u - (a + 1))) as Hsquare. pose proof (square_nonnegative (a + 1)) as Hsquare'.
  clear - Hlinear Ha Hsquare Hsquare' Hoffset HK. cases_of_extremes; nra.
Qed.

Lemma excess_next past x m y : excess ((x, m) :: past) y == excess past x + e * (pace y - pace x) - e * e.
Proof. unfold excess, barrier. rewrite lowest_next. ring. Qed.

Lemma penalty_step past x m : live G x = true -> In m (moves G x) -> proper (outcomes m) ->
  E G (penalty ((x, m) :: past)) x m
  <= penalty past x + e * K * K + 2 * Qmax 0 (excess past x) * e * (E G pace x m - pace x).
Proof.
  intros Hlive Hmove Hproper. unfold E.
  rewrite <- (mean_const _ (pace x) Hproper), <- mean_sub, <- mean_scale.
  rewrite <- (mean_const _ (penalty past x + e * K * K) Hproper), <- mean_add.
  apply mean_le; [exact Hproper |]. intros o Ho. specialize (Hslow x m o Hlive Hmove Ho).
  pose proof (excess_next past x m (next G x o)) as Hnext. unfold penalty.
  set (step := pace (next G x o) - pace x) in *. set (u := Qmax 0 (excess past x)).
  assert (Hsquare : e * step * (e * step) <= e * K * K).
  { assert (Hstep : 0 <= step * step <= K * K) by (clear - Hslow; nra).
    assert (Hscaled : e * (step * step) <= K * K) by (clear - Hstep He; nra). apply (scale_le e) in Hscaled; lra. }
  assert (Hbelow : excess ((x, m) :: past) (next G x o) <= u + e * step)
    by (unfold u; clear - Hnext; cases_of_extremes; nra).
  enough (Hless : Qmax 0 (excess ((x, m) :: past) (next G x o)) * Qmax 0 (excess ((x, m) :: past) (next G x o))
                  <= (u + e * step) * (u + e * step)) by lra.
  revert Hbelow. generalize (u + e * step) (excess ((x, m) :: past) (next G x o)). clear. intros a b Hbelow.
  cases_of_extremes; nra.
Qed.

Definition barrier_loss : Q := 3 * K * K + K + slope + 2.

Lemma barrier_bias_pays past x m : live G x = true -> In m (moves G x) -> proper (outcomes m) ->
  (if is_high past x then high_move e x m else low_move x m) ->
  duration m * g x + barrier_bias past x <= s * price G x m + e * barrier_loss + E G (barrier_bias ((x, m) :: past)) x m.
Proof.
  intros Hlive Hmove Hproper Hkind. pose proof (penalty_step past x m Hlive Hmove Hproper) as Hpenalty.
  assert (Hchange : - K <= E G pace x m - pace x <= K).
  { unfold E. rewrite <- (mean_const _ (pace x) Hproper), <- mean_sub.
    split; [apply mean_at_least | apply mean_at_most]; try exact Hproper; intros o Ho; now apply (Hslow x m). }
  set (bonus := E G (fun y => Qmax 0 (offset y + excess ((x, m) :: past) y)) x m).
  assert (Hnext : E G (barrier_bias ((x, m) :: past)) x m
                  == E G h x m + bonus - slope * (barrier past + e) - E G (penalty ((x, m) :: past)) x m).
  { unfold barrier_bias, bonus, E. rewrite !mean_sub, mean_add, mean_const by exact Hproper.
    unfold barrier at 1 2. rewrite lowest_next. ring. }
  rewrite Hnext. unfold barrier_bias, barrier_loss, is_high in *. clear Hnext.
  assert (HeK : 0 <= e * K) by (clear - He HK; nra). assert (HeKK : 0 <= e * K * K) by (clear - HeK HK; nra).
  set (u := Qmax 0 (excess past x)) in *. assert (Hu : 0 <= u) by apply Q.le_max_l.
  destruct (Qltb_spec 0 (offset x + excess past x)) as [Hhigh | Hlow].
  - (* The offset counts before and after the move, and the penalty does not rise. *)
    destruct Hkind as [_ Hbias Hfalls]. rewrite Q.max_r by lra.
    assert (Hbonus : E G offset x m + (excess past x - e * K - e) <= bonus).
    { unfold E. rewrite <- (mean_const _ (excess past x - e * K - e) Hproper), <- mean_add.
      apply mean_le; [exact Hproper |]. intros o Ho. eapply Qle_trans; [| apply Q.le_max_r]. rewrite excess_next.
      specialize (Hslow x m o Hlive Hmove Ho). clear - Hslow He. nra. }
    apply (scale_le (2 * u * e)) in Hfalls; [lra | clear - Hu He; nra].
  - (* The offset does not count, and the excess is at most K. *)
    destruct Hkind as [_ Hbias]. rewrite Q.max_l by lra.
    assert (Hbonus : 0 <= bonus) by (apply mean_at_least; [exact Hproper | intros; apply Q.le_max_l]).
    assert (Hlittle : u <= K) by (specialize (Hoffset x); apply Q.max_lub; lra).
    assert (Hrise : u * (E G pace x m - pace x) <= K * K) by (clear - Hu Hlittle Hchange; nra).
    apply (scale_le e) in Hrise; lra.
Qed.

(** ** The gain *)

(** It pays for all that the high moves will lose of the gain. *)
Definition gain_reserve (past : history) : Q := 2 * B * w / lowest past.

Lemma gain_reserve_spec past : gain_reserve past * lowest past == 2 * B * w /\ 0 <= gain_reserve past.
Proof.
  pose proof (lowest_range past) as Hlowest. unfold gain_reserve. split; [field; lra |].
  apply Qle_shift_div_l; [lra |]. assert (Hpositive : 0 < w) by nra. nra.
Qed.

Lemma barrier_gain_rises past x m : live G x = true -> (if is_high past x then high_move e x m else low_move x m) ->
  g x - gain_reserve past <= E G g x m - gain_reserve ((x, m) :: past).
Proof.
  intros Hlive Hkind. pose proof (lowest_range past) as Hlowest. pose proof (high_is_high past x Hlive) as Hhigh.
  destruct (gain_reserve_spec past) as [Hnow _], (gain_reserve_spec ((x, m) :: past)) as [Hnext Hsign].
  rewrite lowest_next in Hnext. set (T := lowest past) in *.
  set (R := gain_reserve past) in *. set (R' := gain_reserve ((x, m) :: past)) in *. clearbody T R R'.
  assert (Hfreed : B <= T * T * (R - R')).
  { assert (Hstep : T * (R - R') == R' * e) by lra.
    assert (Hall : R' * e * (T + e) == 2 * B).
    { transitivity (R' * (T + e) * e); [ring |]. rewrite Hnext, <- Qmult_assoc, Hw. ring. }
    rewrite <- Qmult_assoc, Hstep. assert (Hpositive : 0 <= R' * e) by (clear - Hsign He; nra).
    apply (scale_le _ e T) in Hpositive; lra. }
  assert (HT : 1 <= T * T) by (clear - Hlowest Hfar; nra).
  assert (Hfalls : 0 <= R - R') by (clear - Hfreed HT HB; nra).
  destruct (is_high past x); [| destruct Hkind as [Hgain _]; lra].
  destruct Hkind as [Hgain _ _]. specialize (Hhigh eq_refl).
  assert (Hsquares : T * T <= height x * height x) by (clear - Hhigh Hlowest Hfar; nra).
  apply (scale_le _ _ _ Hfalls) in Hsquares as Hmore. apply (Qmult_le_l _ _ (height x * height x)); lra.
Qed.

(** ** The average *)

Variables (P : play G) (claimed : X -> Prop) (L A : Q).
Hypothesis Hbrisk : brisk G L.
Hypothesis Hdurations : forall x m, live G x = true -> In m (moves G x) -> 0 <= duration m.
Hypothesis Hleast_gain : forall x m, live G x = true -> In m (moves G x) -> - K <= duration m * g x.
Hypothesis Hfades : fades_in_time G g.
Hypothesis Hended : forall x, live G x = false -> g x <= 0.
Hypothesis Hlinear : forall x, claimed x -> h x <= slope * pace x + A.
Hypothesis Hclosed : closed P (fun _ => claimed).
Hypothesis Hplays : each_played P (fun _ => claimed) (fun past x m =>
  if is_high past x then high_move e x m else low_move x m).

Theorem barrier_earns x0 : claimed x0 -> earns P side [] x0 (g x0 - gain_reserve [] - e * barrier_loss * L).
Proof.
  intros Hstart. destruct barrier_bias_bounded as [top Htop].
  pose proof (fun past => proj2 (gain_reserve_spec past)) as Hsign.
  assert (Hloss : 0 <= e * barrier_loss) by (apply Qmult_le_0_compat; unfold barrier_loss; nra).
  assert (Hbounded : forall past x, claimed x -> barrier_bias past x <= top + A).
  { intros past x Hx%Hlinear. specialize (Htop past x). lra. }
  pose proof (fun past x m Hx Hlive Hplayed => barrier_bias_pays past x m Hlive (played_move P past x m Hlive Hplayed)
    (played_proper P past x m Hlive Hplayed) (Hplays past x m Hx Hlive Hplayed)) as Hpays.
  apply (earns_gain P side _ [] x0 Hclosed Hstart Hdurations (fun past x => g x - gain_reserve past) barrier_bias
           (top + A + K + e * barrier_loss) (fun _ => e * barrier_loss) 0 (e * barrier_loss));
    [split | now apply constant_is_slight | exact Hbrisk].
  - exists g. split; [exact Hfades |]. intros past x. specialize (Hsign past). lra.
  - intros past x Hx%Hended. specialize (Hsign past). lra.
  - intros past x m Hx Hlive Hplayed. unfold E. rewrite mean_sub, mean_const by now apply (played_proper P past x).
    apply (barrier_gain_rises past x m Hlive), Hplays; assumption.
  - intros past x Hx%(Hbounded past). lra.
  - intros past x m [Hx _] Hlive Hplayed. specialize (Hpays past x m Hx Hlive Hplayed).
    pose proof (scale_le _ _ _ (Hdurations x m Hlive (played_move P past x m Hlive Hplayed)) (Hsign past)) as Hless. lra.
  - (* As the gain is bounded, a move that pays it may be the last. *)
    intros past x m Hx Hlive Hplayed _. specialize (Hpays past x m Hx Hlive Hplayed).
    specialize (Hleast_gain x m Hlive (played_move P past x m Hlive Hplayed)).
    enough (Hthere : E G (barrier_bias ((x, m) :: past)) x m <= top + A) by lra.
    apply mean_at_most; [now apply (played_proper P past x) |]. intros o Ho. now apply Hbounded, (Hclosed past x m).
Qed.
End Barriers.
