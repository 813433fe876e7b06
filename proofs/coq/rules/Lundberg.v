(** * [lundberg] (Theorem E1)

    The upper rule, for U(q, i) = b(q) + w(q) * rate^i. One test of a move serves all counters. *)

Require Export CurveFields Termination Counterless.

Record exponential (state : Type) := {
  decay : Q;
  floor_of : state -> Q;  (* b *)
  scale_of : state -> Q;  (* w *)
  exponential_moves : state -> option string }.
Arguments decay {state}. Arguments floor_of {state}. Arguments scale_of {state}. Arguments exponential_moves {state}.

(** The least multiple of 1 / unit that is at least x. *)
Definition ceiling_to (unit : positive) (x : Q) : Q := - (- Qnum x * Zpos unit / Zpos (Qden x)) # unit.

Lemma ceiling_to_above unit x : x <= ceiling_to unit x.
Proof.
  pose proof (Z.mul_div_le (- Qnum x * Zpos unit) (Zpos (Qden x)) eq_refl) as Hfloor.
  unfold Qle, ceiling_to. cbn [Qnum Qden]. lia.
Qed.

(** A bound on rate^k, or [None] for infinity. *)
Definition tilt (bits : Z) (rate : Q) (k : Z) : option Q :=
  let enclosure := power bits rate (Z.abs k) in
  let round x := Some (ceiling_to (Z.to_pos (2 ^ bits)) x) in
  if (0 <=? k)%Z then round (top enclosure) else if 0 <? low enclosure then round (/ low enclosure) else None.

Lemma tilt_above bits rate k t : 0 < rate <= 1 -> tilt bits rate k = Some t -> rate ^ k <= t.
Proof.
  intros Hrate. unfold tilt. cbv zeta.
  destruct (power_encloses bits rate (Z.abs k) Hrate ltac:(lia)) as [Hlow Htop].
  set (enclosure := power _ _ _) in *. clearbody enclosure.
  destruct (Z.leb_spec 0 k) as [Hrise | Hfall].
  - intros [= <-]. rewrite Z.abs_eq in Htop by lia.
    apply (Qle_trans _ _ _ Htop), ceiling_to_above.
  - destruct (Qltb_spec 0 (low enclosure)) as [Hpositive | Hzero]; [intros [= <-] | easy].
    eapply Qle_trans; [| apply ceiling_to_above].
    assert (Hinverse : rate ^ k * rate ^ Z.abs k == 1).
    { rewrite <- power_add by lra. now replace (k + Z.abs k)%Z with 0%Z by lia. }
    apply Qle_shift_inv_l; [exact Hpositive |].
    assert (Hsign : 0 < rate ^ k) by nra. nra.
Qed.

Lemma power_antitone rate a b : 0 < rate <= 1 -> (a <= b)%Z -> 0 < rate ^ b <= rate ^ a.
Proof.
  intros Hrate Hab. replace b with (a + (b - a))%Z by lia. rewrite power_add by lra.
  pose proof (power_range rate (b - a) Hrate ltac:(lia)) as Hfactor.
  pose proof (Qpower.Qpower_0_lt rate a (proj1 Hrate)) as Hsign. nra.
Qed.

Section Lundberg.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition check_tilted (u : exponential state) (tilts : Z -> option Q) (q : state) (m : move state) : check :=
  let b := floor_of u in
  let w := scale_of u in
  let next_floor := quick_mean (outcomes m) (fun o => b (snd o)) in
  let tilted o := match tilts (fst o) with Some t => t * w (snd o) | None => 0 end in
  require "end" (surely (outcomes m) (fun o => (0 <=? fst o)%Z || (1 <=? b (snd o) + w (snd o))));;
  require "mean" (next_floor <=? b q);;
  require "step" (surely (outcomes m) (fun o => if tilts (fst o) then true else w (snd o) =? 0)
                  && ((1 - b q) * quick_mean (outcomes m) tilted <=? (1 - next_floor) * w q)).

Definition check_exponential (bits : Z) (u : exponential state) : check :=
  demand ((0 <? decay u) && (decay u <? 1)) "the rate lies between 0 and 1";;
  let tilts := remember (tilt bits (decay u)) in
  each_state M (fun q =>
    demand ((0 <=? floor_of u q) && (0 <=? scale_of u q)) "no base or weight is negative";;
    if 1 <=? floor_of u q then pass else each_allowed M Min (exponential_moves u q) q (check_tilted u tilts q)).

Definition lundberg (j : json) : result (yield state) :=
  lemma_keys ["rate"; "weights"; "base"; "moves"; "precision"; "final"] j;;
  let* final := if has j "final" then let* F := read_final S j in Ok (Some F) else Ok None in
  let* rate := field j "rate" as_number in
  let* b := sparse_field S j "base" as_number 0 in
  let* w := field j "weights" (for_some_states S as_number 0) in
  let* named := field j "moves" (as_strategy S Min) in
  let* bits := read_precision j in
  let u := {| decay := Qred rate; floor_of := b; scale_of := w; exponential_moves := named |} in
  check_exponential bits u;;
  Ok (from_here match final with Some F => Selective F | None => Termination end (fun q i =>
    provided (0 <? i)%Z [Upper (Finite (b q + w q * top (power bits (decay u) i)))])).

Hypothesis Hvalid : valid M.
Variable u : exponential state.

(** The bound is 1 at counter 0, so it does not matter which runs go on from there, or which have won. *)
Variables (stops : state -> bool) (won : state * Z -> bool).
Notation G := (counter_game M stops).

Definition formula (q : state) (i : Z) := floor_of u q + scale_of u q * decay u ^ i.
Definition exponential_bound (x : state * Z) := if (0 <? snd x)%Z then formula (fst x) (snd x) else 1.

(** Where the run ends, the bound is 1. By [end] the formula is at least that. *)
Lemma below_formula q i k r : 0 < decay u <= 1 -> 0 <= scale_of u r ->
  ((i + k <= 0)%Z -> 1 <= floor_of u r + scale_of u r) ->
  exponential_bound (next G (q, i) (k, r)) <= formula r (i + k).
Proof.
  intros Hrate Hw Hend. unfold exponential_bound. cbn [next counter_game fst snd].
  destruct (Z.ltb_spec 0 (Z.max 0 (i + k))); [rewrite Z.max_r by lia; lra |].
  specialize (Hend ltac:(lia)).
  pose proof (power_antitone _ (i + k) 0 Hrate ltac:(lia)) as Habove.
  change (decay u ^ 0) with 1 in Habove.
  unfold formula. nra.
Qed.

(** The arithmetic of [mean] and [step]. A move takes b to b' and w to w', and p is the power of the rate. *)
Lemma step_suffices b w b' w' p : 0 <= w -> 0 < p -> b + w * p < 1 -> b' <= b -> (1 - b) * w' <= (1 - b') * w ->
  b' + p * w' <= b + w * p.
Proof.
  intros Hw Hp Hless Hmean Hstep.
  assert (Hroom : 0 < 1 - b) by nra.
  apply (scale_le p) in Hstep; [| lra]. apply Qlt_le_weak, (scale_le (b - b')) in Hless; [| lra].
  apply (Qmult_le_l _ _ _ Hroom). lra.
Qed.

Lemma check_tilted_passes bits q i m : 0 < decay u <= 1 -> (forall r, 0 <= scale_of u r) -> proper (outcomes m) ->
  passes (check_tilted u (tilt bits (decay u)) q m) -> (0 < i)%Z -> formula q i < 1 ->
  E G exponential_bound (q, i) m <= formula q i.
Proof.
  intros Hrate Hw Hproper Haccepts Hi Hless. unfold check_tilted in Haccepts.
  cbv zeta in Haccepts.
  first_check Haccepts as Hend.
  first_check Haccepts as Hmean.
  tested Haccepts. apply andb_prop in Haccepts as [Hfinite Hstep].
  rewrite surely_true in Hend, Hfinite. rewrite leb_true, quick_mean_correct in Hmean.
  rewrite leb_true, !quick_mean_correct in Hstep.
  set (tilted (o : outcome state) := match tilt bits (decay u) (fst o)
    with Some t => t * scale_of u (snd o) | None => 0 end) in *.
  destruct (power_range _ i Hrate ltac:(lia)) as [Hpower _].
  apply Qle_trans with (mean (outcomes m) (fun o => floor_of u (snd o) + decay u ^ i * tilted o)).
  2: { rewrite mean_add, mean_scale. now apply step_suffices. }
  (* Each outcome is at most the formula, with the tilt in place of the power. *)
  apply mean_le; [exact Hproper |]. intros [k r] Ho.
  specialize (Hend _ Ho). specialize (Hfinite _ Ho). specialize (Hw r).
  apply Qle_trans with (formula r (i + k)).
  - apply below_formula; [exact Hrate | exact Hw |].
    apply orb_prop in Hend as [Hrises | Hone%leb_true]; [simpl in Hrises; lia | easy].
  - unfold formula, tilted. cbn [fst snd] in *. rewrite power_add by lra.
    destruct (tilt bits (decay u) k) as [t |] eqn:Htilt.
    + apply (tilt_above _ _ _ _ Hrate), (scale_le _ _ _ Hw), (scale_le (decay u ^ i)) in Htilt; lra.
    + apply eqb_true in Hfinite as ->. lra.
Qed.

(** Only the moves of the states with b < 1 matter, and only where the formula is less than 1. *)
Lemma exponential_invariant : 0 < decay u <= 1 -> (forall q, 0 <= floor_of u q /\ 0 <= scale_of u q) ->
  (forall q, floor_of u q < 1 -> ensures M Min q (fun m =>
     forall i, (0 < i)%Z -> formula q i < 1 -> E G exponential_bound (q, i) m <= formula q i)) ->
  invariant G won Min exponential_bound.
Proof.
  intros Hrate Hsigns Hmoves [q i]. unfold held_at. unfold exponential_bound at 1 2 4.
  cbn [fst snd].
  destruct (Z.ltb_spec 0 i) as [Hi | Hended]; [| split; [| left]; lra].
  assert (Hfloor : 0 <= floor_of u q <= formula q i).
  { pose proof (power_range _ i Hrate ltac:(lia)) as Hpower. specialize (Hsigns q).
    unfold formula. nra. }
  split; [lra |]. destruct (Qlt_le_dec (formula q i) 1) as [Hless | Hone]; [right | now left].
  rewrite live_above_zero by exact Hi.
  apply (ensures_can Hvalid _ _ _ (Hmoves q ltac:(lra)) Hi). auto.
Qed.

Theorem check_exponential_passes bits : passes (check_exponential bits u) ->
  0 < decay u <= 1 /\ (forall q, 0 <= scale_of u q) /\ invariant G won Min exponential_bound.
Proof.
  intros Haccepts.
  first_check Haccepts as Hbetween.
  assert (Hrate : 0 < decay u <= 1) by (reflect_tests; lra).
  pose proof (fun q => then_ok _ _ _ (each_state_passes M Hvalid _ q Haccepts)) as Hstate.
  assert (Hsigns : forall q, 0 <= floor_of u q /\ 0 <= scale_of u q).
  { intros q. destruct (Hstate q) as [Hsigns%demand_passes _]. now reflect_tests. }
  split; [exact Hrate |]. split; [apply Hsigns |].
  apply (exponential_invariant Hrate Hsigns). intros q Hless.
  destruct (Hstate q) as [_ Hmoves]. destruct (Qleb_spec 1 (floor_of u q)); [lra |].
  apply (ensures_weaken (each_allowed_passes Hmoves)). intros m Hproper%(rules_proper Hvalid) Hpasses i.
  apply (check_tilted_passes bits); auto. apply Hsigns.
Qed.
End Lundberg.

Theorem lundberg_sound : sound_rule (@lundberg).
Proof.
  intros state S j y Hvalid Haccepts.
  skip Haccepts.
  take Haccepts as final _.
  take Haccepts as rate _.
  take Haccepts as b _.
  take Haccepts as w _.
  take Haccepts as named _.
  take Haccepts as bits _.
  first_check Haccepts as Hcheck.
  apply returned in Haccepts as <-.
  set (u := Build_exponential _ _ _ _ _) in *.
  pose proof (fun stops won => check_exponential_passes S Hvalid u stops won _ Hcheck) as Hpasses.
  destruct (Hpasses everywhere everywhere) as (Hrate & Hw & _).
  apply from_here_sound. intros q i k Hik. apply provided_one. intros Hi.
  enough (Hbelow : exponential_bound u (q, k) <= b q + w q * top (power bits (decay u) i)).
  { destruct final; (eapply upper_rule; [now apply counter_game_playable | apply Hpasses | exact Hbelow]). }
  unfold exponential_bound, formula. cbn [fst snd].
  replace (0 <? k)%Z with true by lia.
  apply Qplus_le_r, scale_le; [apply Hw |].
  apply (Qle_trans _ _ _ (proj2 (power_antitone _ i k Hrate ltac:(lia)))), power_encloses; [exact Hrate | lia].
Qed.
