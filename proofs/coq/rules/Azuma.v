(** * [azuma] (Theorems A1 and A2)

    Azuma's inequality is not needed. With u = x^2 / (2 (s + x + K)^2) and the potential shifted into
    [0, s], the upper rule applies to nu + 2 (1 - u z) / (1 + u)^i, and from the height on its second
    summand is at most the error. *)

Require Export ProbabilityCurves LiminfNegLower LiminfNegUpper Switch Lundberg Tilts.

Section Azuma.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

(** ** From the height on *)

(** The potential z is already shifted. Its span s, and the largest change K, are hints that are tested here. *)
Definition check_program (l : limit state) (x s K : Q) (z : state -> Q) : check :=
  require "drift" ((0 <? x) && (x <=? 1));;
  demand ((0 <=? s) && (1 <=? K)) "the span is negative";;
  each_state M (fun q =>
    demand ((0 <=? nu l q) && (0 <=? z q) && (z q <=? s)) "a potential lies outside the span";;
    if 1 <=? nu l q then pass else each_allowed M Min (limit_moves l q) q (fun m =>
      demand (surely (outcomes m) (fun o => (- K <=? inject_Z (fst o)) && (inject_Z (fst o) <=? K)))
             "a change is too large";;
      require "limit" (quick_mean (outcomes m) (fun o => nu l (snd o)) <=? nu l q);;
      require "program" (x + z q <=? quick_mean (outcomes m) (fun o => inject_Z (fst o) + z (snd o))))).

Definition check_error (u c error : Q) (bits N : Z) : check :=
  let D := largest_fall M 1 in
  require "rate" ((/ (1 + u) <=? c) && (c <? 1));;
  require "error" (top (power bits c (Z.max 0 (Z.min N ((N + D - 1) / D)))) <=? error * (1 - c)).

(** Min can hold the value to U, which from the height N on is at most nu + error. *)
Definition close_from (v : state -> Q) (N : Z) (error : Q) (U : state * Z -> Q) :=
  0 <= error /\ invariant G everywhere Min U /\ forall q i, (N <= i)%Z -> U (q, i) <= v q + error.

Hypothesis Hvalid : valid M.

(** The function of Theorem A1. *)
Definition tilted_limit (l : limit state) (z : state -> Q) (u rate : Q) : exponential state :=
  {| decay := rate; floor_of := nu l; scale_of q := 2 * (1 - u * z q); exponential_moves := limit_moves l |}.

Lemma tilted_move l x s K z u rate q i m : slow_enough x s K u rate -> 0 < rate <= 1 -> proper (outcomes m) ->
  (forall r, 0 <= nu l r /\ 0 <= z r <= s /\ 1 <= 2 * (1 - u * z r)) ->
  (forall o, possible (outcomes m) o -> - K <= inject_Z (fst o) <= K) ->
  ahead (nu l) m <= nu l q -> x + z q <= mean (outcomes m) (fun o => inject_Z (fst o) + z (snd o)) ->
  E G (exponential_bound (tilted_limit l z u rate)) (q, i) m <= formula (tilted_limit l z u rate) q i.
Proof.
  intros Hslow Hrate Hproper Hsigns Hchanges Hmean Hprogram. set (e := tilted_limit l z u rate).
  pose proof (Qpower.Qpower_0_lt rate i (proj1 Hrate)) as Hpower.
  pose proof (u_positive _ _ _ _ _ Hslow) as Hu.
  apply Qle_trans
    with (mean (outcomes m) (fun o => nu l (snd o) + 2 * rate ^ i * (1 + u * x - u * (inject_Z (fst o) + z (snd o))))).
  - apply mean_le; [exact Hproper |]. intros [k r] Hk%Hchanges.
    destruct (Hsigns r) as (Hnu & Hz & Hweight).
    apply Qle_trans with (formula e r (i + k)).
    + apply (below_formula S); [exact Hrate | simpl; lra | simpl; lra].
    + pose proof (scale_le (2 * rate ^ i) _ _ ltac:(lra) (tilted_outcome _ _ _ _ _ k _ Hslow Hk Hz)) as Htilted.
      unfold formula. cbn [fst snd e tilted_limit decay floor_of scale_of].
      rewrite power_add by lra. lra.
  - rewrite mean_add, mean_scale, mean_sub, mean_const, mean_scale by exact Hproper.
    apply (scale_le u), (scale_le (rate ^ i)) in Hprogram; [| lra ..].
    unfold formula, ahead in *. cbn [e tilted_limit decay floor_of scale_of]. lra.
Qed.

(** The rate is between 1 / 2 and c. So 2 * rate^i is at most c^(N / D) / (1 - c). *)
Lemma check_error_passes u c error bits N i : 1 # 2 <= / (1 + u) -> (0 < N <= i)%Z ->
  passes (check_error u c error bits N) -> 0 < (/ (1 + u)) ^ i /\ 2 * (/ (1 + u)) ^ i <= error.
Proof.
  intros Hhalf Hi Haccepts.
  first_check Haccepts as Hc.
  tested Haccepts.
  apply andb_prop in Hc as [Hrate%leb_true Hc%ltb_true]. apply leb_true in Haccepts.
  set (rate := / (1 + u)) in *. set (falls := Z.max 0 _) in Haccepts.
  pose proof (power_antitone rate falls i ltac:(lra) ltac:(lia)) as Hless.
  pose proof (power_monotone rate c falls ltac:(lra) ltac:(lra) ltac:(lia)) as Hslower.
  pose proof (proj2 (power_encloses bits c falls ltac:(lra) ltac:(lia))) as Htop.
  assert (Hbound : 0 < rate ^ i <= error * (1 - c)) by lra.
  assert (Hgap : 0 < 1 - c <= 1 # 2) by lra.
  clear - Hbound Hgap.
  assert (Hpositive : 0 < error) by nra. nra.
Qed.

Theorem tail_is_close l x s K z c error bits N : (0 < N)%Z -> passes (check_program l x s K z) ->
  passes (check_error (exponent x s K) c error bits N) -> exists U, close_from (nu l) N error U.
Proof.
  intros HN Haccepts Herror.
  first_check Haccepts as Hx.
  first_check Haccepts as Hspan.
  assert (Hslow : slow_enough x s K (exponent x s K) (/ (1 + exponent x s K)))
    by (reflect_tests; apply exponent_is_slow; lra).
  pose proof Hslow as [Hu Hinverse Hsmall _]. set (u := exponent x s K) in *.
  assert (Hrate : 1 # 2 <= / (1 + u) <= 1) by (clear - Hu Hinverse Hsmall; nra).
  pose proof (fun i (Hi : (N <= i)%Z) => check_error_passes u c error bits N i (proj1 Hrate) (conj HN Hi) Herror)
    as Hfar.
  set (rate := / (1 + u)) in *. clear Herror. clearbody rate u.
  pose proof (fun q => then_ok _ _ _ (each_state_passes M Hvalid _ q Haccepts)) as Hstate.
  assert (Hsigns : forall q, 0 <= nu l q /\ 0 <= z q <= s /\ 1 <= 2 * (1 - u * z q) <= 2).
  { intros q. destruct (Hstate q) as [Hrange%demand_passes _]. clear - Hrange Hu Hsmall.
    reflect_tests. repeat split; nra. }
  exists (exponential_bound (tilted_limit l z u rate)). split; [| split].
  - specialize (Hfar N (Z.le_refl N)). lra.
  - apply (exponential_invariant S Hvalid); cbn [tilted_limit decay floor_of scale_of];
      [lra | intros q; specialize (Hsigns q); lra |].
    intros q Hless. destruct (Hstate q) as [_ Hmoves].
    destruct (Qleb_spec 1 (nu l q)); [lra |].
    apply (ensures_weaken (each_allowed_passes Hmoves)).
    intros m Hproper%(rules_proper Hvalid) Hprogram i _ _.
    first_check Hprogram as Hchanges.
    first_check Hprogram as Hmean.
    tested Hprogram.
    rewrite surely_true in Hchanges. rewrite leb_true, quick_mean_correct in Hmean, Hprogram.
    apply (tilted_move l x s K); [exact Hslow | lra | exact Hproper | | | exact Hmean | exact Hprogram].
    + intros r. specialize (Hsigns r). lra.
    + now intros o [Hlow%leb_true Hhigh%leb_true]%Hchanges%andb_prop.
  - intros q i Hi. unfold exponential_bound, formula.
    cbn [fst snd tilted_limit decay floor_of scale_of].
    replace (0 <? i)%Z with true by lia.
    specialize (Hfar i Hi). specialize (Hsigns q). clear - Hfar Hsigns. nra.
Qed.

(** ** The cut *)

Definition cut_value (v : state -> Q) (N : Z) (C : curve state) : state * Z -> Q :=
  let enclose := enclosure C in
  fun x => if (snd x <=? 0)%Z then 1 else if (snd x <? N)%Z then top (enclose x) else v (fst x).

Definition check_cut (V : state * Z -> Q) (N : Z) (named : state -> schedule (option string)) : check :=
  each_state M (fun q => for_each (range 1 N) (fun i => within (AtCounter i) (
    let value := V (q, i) in
    require "nonnegative" (0 <=? value);;
    if 1 <=? value then pass
    else each_allowed M Min (scheduled (named q) i) q (fun m =>
           require "step" (quick_mean (outcomes m) (fun o => V (next G (q, i) o)) <=? value))))).

(** Theorem A2, from above. V + error is less than U only below the height, where the cut has been checked. *)
Theorem cut_invariant v N C named error U : close_from v N error U -> passes (check_cut (cut_value v N C) N named) ->
  invariant G everywhere Min (fun x => Qmin (U x) (cut_value v N C x + error)).
Proof.
  intros (Herror & HU & Hclose) Haccepts. set (V := cut_value v N C) in *.
  apply (invariant_min G _ (counter_game_playable M Hvalid everywhere) Min U (fun x => V x + error) HU).
  intros [q i] Hbetter.
  assert (Hcases : V (q, i) = 1 \/ (1 <= i < N)%Z).
  { revert Hbetter. unfold V, cut_value. cbn [fst snd].
    destruct (Z.leb_spec i 0); [auto |].
    destruct (Z.ltb_spec i N) as [Hlow | Hhigh%(Hclose q)]; [lia | lra]. }
  destruct Hcases as [Hone | Hi]; [split; [| left]; rewrite Hone; lra |].
  apply (each_state_passes M Hvalid _ q) in Haccepts.
  pose proof (within_ok _ _ _ (for_each_passes _ _ Haccepts i (proj2 (in_range _ _ _) Hi))) as Hhere.
  first_check Hhere as Hsign.
  apply leb_true in Hsign. split; [lra |].
  destruct (Qleb_spec 1 (V (q, i))); [left; lra | right].
  rewrite live_above_zero by lia. apply (ensures_can Hvalid _ _ _ (each_allowed_passes Hhere)); [lia |].
  intros m Hm Hstep%require_passes%leb_true. rewrite quick_mean_correct in Hstep.
  unfold E. rewrite mean_add, mean_const by apply (rules_proper Hvalid q m Hm). lra.
Qed.
End Azuma.

(** ** The rule *)

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** The cut as a curve, with the moves of one side. Its base is spelled as the cited lemma spells its values. *)
Definition read_cut (lemma : json) (side : player) (key : string) : reader (curve state) := fun cut =>
  let* below := field lemma "lower" (cited S "liminf-neg-lower") in
  let* base := field below "values" Ok in
  let* N := field lemma "height" Ok in
  let* columns := field cut "table" Ok in
  let* named := field cut key Ok in
  let* ranked := optional cut "ranks" Ok (Object []) in
  read_curve S side false (fun _ => ended_with 1)
             (Object [("height", N); ("base", base); ("table", columns); ("moves", named); ("ranks", ranked)]).

Definition cut_bounds (lemma : json) (below above : limit state) (N : Z) (error : Q) : reader (yield state) :=
  fun cut =>
  only_keys ["table"; "max"; "min"; "ranks"] cut;;
  let* lower := read_cut lemma Max "max" cut in
  let* upper := read_cut lemma Min "min" cut in
  check_limit_moves S lower below;;
  check_lower_curve M everywhere lower (nu below);;
  let V := cut_value (nu above) N upper in
  check_cut S V N (Levels.plays (unscaled upper));;
  let enclose := enclosure lower in
  Ok (either (here Termination (fun q i => [Lower (Finite (low (enclose (q, i))))]))
             (from_here Termination (fun q i => [Upper (Finite (V (q, i) + error))]))).

Definition largest_step : Z :=
  fold_left (fun K q => fold_left (fun K m =>
    fold_left (fun K o => Z.max K (Z.abs (fst (snd o)))) (outcomes m) K) (rules M q) K) (states M) 1%Z.

Definition azuma (j : json) : result (yield state) :=
  lemma_keys ["lower"; "upper"; "drift"; "potential"; "trap"; "rate"; "height"; "error"; "precision"; "cut"] j;;
  no_guards S;;
  let* below := field j "lower" (cited_liminf_neg_lower S) in
  let* above := field j "upper" (cited_liminf_neg_upper S) in
  let* x := field j "drift" as_number in
  let* trap := field j "trap" as_number in
  let* z := field j "potential" (by_state S (fun q given =>
    match given, nu above q <? 1 with
    | Some v, true => as_number v
    | None, false => Ok trap
    | _, _ => malformed "there is a potential exactly where the limit value is less than 1"
    end)) in
  let* c := field j "rate" as_number in
  let* error := field j "error" as_number in
  let* N := field j "height" (integer_from 1) in
  let* bits := read_precision j in
  let least := fold_left (fun a q => Qmin a (z q)) (states M) trap in
  let s := Qred (fold_left (fun a q => Qmax a (z q)) (states M) trap - least) in
  let K := inject_Z largest_step in
  each_state M (fun q => require "limit" (nu below q =? nu above q));;
  require "height" ((0 <? N)%Z && (s <=? inject_Z N));;
  check_program S above x s K (fun q => add (z q) (- least));;
  check_error S (exponent x s K) (Qred c) error bits N;;
  let* near := optional j "cut" (cut_bounds j below above N error) nothing in
  Ok (either near (from_here Termination (fun q i => provided (N <=? i)%Z [Upper (Finite (nu above q + error))]))).
End Rule.

Lemma cut_bounds_sound {state} (S : setting state) lemma below above N error U cut y :
  valid (model_of S) -> has_guards (model_of S) = false ->
  (forall q i, secured (termination (model_of S)) (q, i) (nu below q)) -> close_from S (nu above) N error U ->
  cut_bounds S lemma below above N error cut = Ok y -> sound (model_of S) y.
Proof.
  intros Hvalid Hunguarded Hlimit Hclose Haccepts.
  skip Haccepts.
  take Haccepts as lower _.
  take Haccepts as upper _.
  skip Haccepts.
  first_check Haccepts as Hlower.
  first_check Haccepts as Hcut.
  apply returned in Haccepts as <-. apply either_sound.
  - (* With Max's moves, the cut is a curve of [termination-lower]. *)
    pose proof (lower_curve_shape _ _ _ _ Hlower) as Hshape.
    destruct (check_lower_curve_passes _ _ lower Hvalid _ Hlower Hlimit) as [Hsecured _].
    apply here_sound. intros q i Hi. repeat constructor.
    apply termination_at_least; [exact Hvalid |].
    eapply secured_le; [apply (proj2 (Hsecured (q, i) Hi)) | now apply (enclosure_encloses (model_of S))].
  - pose proof (cut_invariant S Hvalid _ _ _ _ _ _ Hclose Hcut) as Hinvariant.
    apply from_here_sound. intros q i k Hik. repeat constructor.
    apply (at_most_higher_counter _ Hvalid Hunguarded _ q i _ _ Hinvariant Hik), Q.le_min_r.
Qed.

Theorem azuma_sound : sound_rule (@azuma).
Proof.
  intros state S j y Hvalid Haccepts.
  skip Haccepts.
  first_check Haccepts as Hunguarded.
  apply no_guards_passes in Hunguarded.
  take Haccepts as below Hbelow.
  take Haccepts as above _.
  do 4 skip Haccepts.
  take Haccepts as error _.
  take Haccepts as N _.
  do 2 skip Haccepts.
  first_check Haccepts as Hheight.
  first_check Haccepts as Hprogram.
  first_check Haccepts as Herror.
  take Haccepts as near Hnear.
  apply returned in Haccepts as <-.
  apply andb_prop in Hheight as [HN%Z.ltb_lt _].
  apply field_ok in Hbelow as [v Hbelow].
  pose proof (cited_liminf_neg_lower_ok S Hvalid _ _ Hbelow) as Hlimit.
  destruct (tail_is_close S Hvalid _ _ _ _ _ _ _ _ _ HN Hprogram Herror) as [U Hclose].
  apply either_sound.
  - apply optional_ok in Hnear as [-> | [cut Hcut]]; [apply nothing_sound |].
    exact (cut_bounds_sound S _ _ _ _ _ _ _ _ Hvalid Hunguarded Hlimit Hclose Hcut).
  - apply from_here_sound. intros q i k Hik. apply provided_one. intros Hi.
    destruct Hclose as (_ & HU & Hclose). apply (termination_at_most _ Hvalid U _ _ _ HU), Hclose. lia.
Qed.
