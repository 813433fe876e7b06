(** * [wald-upper] and [wald-lower] (Theorems E2 and E3)

    The rules for time, for the line f(q, i) = s * i + b(q). One test of a move serves all counters. *)

Require Export TimeFields Counterless.

Record line (state : Type) := {
  steepness : Q;  (* s *)
  intercept : state -> option Q;  (* b, for the states that have a bound *)
  line_moves : state -> option string }.
Arguments steepness {state}. Arguments intercept {state}. Arguments line_moves {state}.

Section Wald.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (ruin_game M).

Definition on_line (f : line state) (q : state) : bool := if intercept f q then true else false.

Definition line_at (f : line state) (q : state) (i : Z) : Q :=
  steepness f * inject_Z i + match intercept f q with Some b => b | None => 0 end.

(** Where a run ends, the line is on the bound's side of 0. *)
Definition ends_well (side : player) (f : line state) (o : outcome state) : bool :=
  match side with
  | Min => 0 <=? line_at f (snd o) (1 + fst o)
  | Max => (0 <=? fst o)%Z || (line_at f (snd o) 0 <=? 0)
  end.

Definition check_line_move (side : player) (f : line state) (q : state) (m : move state) : check :=
  let paid := toll m + quick_mean (outcomes m) (fun o => line_at f (snd o) (fst o)) in
  require "closed" (surely (outcomes m) (fun o => on_line f (snd o)));;
  require "end" (surely (outcomes m) (ends_well side f));;
  require "step" match side with Min => paid <=? line_at f q 0 | Max => line_at f q 0 <=? paid end.

Definition read_line (side : player) (j : json) : result (line state) :=
  lemma_keys ["slope"; "base"; "moves"; "cost_ranks"] j;;
  let* s := field j "slope" as_number in
  let* b := field j "base" (for_some_states S (some as_number) None) in
  let* named := field j "moves" (as_strategy S side) in
  let f := {| steepness := s; intercept := b; line_moves := named |} in
  demand (0 <=? s) "the slope is negative";;
  check_cost_ranks S j;;
  each_state M (fun q => if on_line f q then each_allowed M side (named q) q (check_line_move side f q) else pass);;
  Ok f.

(** The line where it has a bound and the run is live, and 0 elsewhere. *)
Definition line_bound (f : line state) (x : state * Z) : Q :=
  if (0 <? snd x)%Z && on_line f (fst x) then line_at f (fst x) (snd x) else 0.

Definition wald_upper (j : json) : result (yield state) :=
  let* f := read_line Min j in
  Ok (here Time (fun q i => provided (on_line f q) [Upper (Finite (Qmax 0 (line_bound f (q, i))))])).

Definition wald_lower (j : json) : result (yield state) :=
  let* f := read_line Max j in
  Ok (here Time (fun q i => [Lower (Finite (line_bound f (q, i)))])).

Hypothesis Hvalid : valid M.

(** What the rules have tested. *)
Definition is_tested (side : player) (f : line state) :=
  0 <= steepness f /\ no_free_runs M /\
  forall q, on_line f q = true -> ensures M side q (fun m => passes (check_line_move side f q m)).

Lemma read_line_tested side j f : read_line side j = Ok f -> is_tested side f.
Proof.
  intros Haccepts. skip Haccepts.
  take Haccepts as s _. take Haccepts as b _. take Haccepts as named _.
  first_check Haccepts as Hslope. first_check Haccepts as Hpaid. first_check Haccepts as Hstates.
  apply returned in Haccepts as <-. split; [| split].
  - now apply leb_true in Hslope.
  - now apply (check_cost_ranks_passes S j).
  - intros q Hq. apply (each_state_passes M Hvalid _ q) in Hstates.
    unfold on_line in Hq, Hstates. cbn [intercept] in Hq, Hstates. destruct (b q); [| easy].
    exact (each_allowed_passes Hstates).
Qed.

Lemma line_shift f q i k : line_at f q (i + k) == steepness f * inject_Z i + line_at f q k.
Proof. unfold line_at. rewrite inject_Z_plus. ring. Qed.

Lemma line_monotone f q i k : 0 <= steepness f -> (i <= k)%Z -> line_at f q i <= line_at f q k.
Proof. intros Hslope Hik%inject_le. unfold line_at. nra. Qed.

(** The mean of the line after a move has the slope of the line, so [step] holds at every counter. *)
Lemma line_step side f q i m : plain_costs M = true -> In m (rules M q) -> passes (check_line_move side f q m) ->
  prefers side (price G (q, i) m + mean (outcomes m) (fun o => line_at f (snd o) (i + fst o))) (line_at f q i).
Proof.
  intros Hplain Hm Haccepts. unfold check_line_move in Haccepts. cbv zeta in Haccepts.
  do 2 skip Haccepts. tested Haccepts.
  destruct (plain_price M Hvalid G (q, i) q m Hplain Hm) as [Hprice _].
  pose proof (mean_ext (outcomes m) _ _ (fun o _ => line_shift f (snd o) i (fst o))) as Hmean.
  rewrite mean_add, mean_const in Hmean by apply (rules_proper Hvalid q m Hm).
  pose proof (line_shift f q i 0) as Hhere. rewrite Z.add_0_r in Hhere.
  destruct side; rewrite leb_true, quick_mean_correct in Haccepts; cbn [prefers]; lra.
Qed.

(** After each outcome the line is on the bound's side of [line_bound], and from above also of 0. *)
Lemma line_outcome side f q i m o : 0 <= steepness f -> (0 < i)%Z -> passes (check_line_move side f q m) ->
  possible (outcomes m) o ->
  on_line f (snd o) = true /\
  match side with
  | Min => Qmax 0 (line_bound f (next G (q, i) o)) <= line_at f (snd o) (i + fst o)
  | Max => line_at f (snd o) (i + fst o) <= line_bound f (next G (q, i) o)
  end.
Proof.
  intros Hslope Hi Haccepts Ho. unfold check_line_move in Haccepts. cbv zeta in Haccepts.
  first_check Haccepts as Hclosed. first_check Haccepts as Hend.
  rewrite surely_true in Hclosed, Hend. specialize (Hclosed o Ho). specialize (Hend o Ho).
  split; [exact Hclosed |]. destruct o as [k r]. unfold line_bound, ends_well in *.
  cbn [next counter_game fst snd] in *. rewrite Hclosed, andb_true_r. destruct side.
  - destruct (Z.ltb_spec 0 (Z.max 0 (i + k))) as [Hlive | Hended]; [rewrite Z.max_r by lia; lra |].
    apply orb_prop in Hend as [Hrises | Hbelow%leb_true]; [lia |].
    pose proof (line_monotone f r (i + k) 0 Hslope ltac:(lia)) as Hlower. lra.
  - apply leb_true in Hend. pose proof (line_monotone f r (1 + k) (i + k) Hslope ltac:(lia)) as Hhigher.
    apply Q.max_lub; [lra |].
    destruct (Z.ltb_spec 0 (Z.max 0 (i + k))) as [Hlive | Hended]; [rewrite Z.max_r by lia |]; lra.
Qed.

Lemma line_bound_live f q i : (0 < i)%Z -> on_line f q = true -> line_bound f (q, i) = line_at f q i.
Proof. intros Hi%Z.ltb_lt Hq. unfold line_bound. cbn [fst snd]. now rewrite Hi, Hq. Qed.

(** By Lemma W1, beta * U + w bounds the number of steps. *)
Lemma line_finishes f : is_tested Min f ->
  exists W, finishes G Min (fun x => on_line f (fst x)) (fun x => Qmax 0 (line_bound f x)) W.
Proof.
  intros (Hslope & Hpaid & Hmoves). destruct (steps_are_paid M Hvalid Hpaid) as (w & beta & Hbeta & Hw & Hpays).
  set (U x := Qmax 0 (line_bound f x)). exists (fun x => beta * U x + w (fst x)).
  intros [q i] Hq. cbn [fst] in *. specialize (Hw q).
  assert (Hsign : 0 <= U (q, i)) by apply Q.le_max_l.
  split; [exact Hsign |]. split; [nra |]. intros Hi%live_is_positive.
  apply (ensures_can Hvalid _ _ _ (Hmoves q Hq) Hi). intros m Hm Haccepts.
  pose proof (fun o => line_outcome Min f q i m o Hslope Hi Haccepts) as Houtcome.
  assert (Hstep : price G (q, i) m + E G U (q, i) m <= U (q, i)).
  { apply Qle_trans with (line_bound f (q, i)); [rewrite line_bound_live by easy | apply Q.le_max_r].
    eapply Qle_trans; [| exact (line_step Min f q i m (proj1 Hpaid) Hm Haccepts)].
    apply Qplus_le_r, mean_le; [now apply (rules_proper Hvalid q) | apply Houtcome]. }
  split; [apply Houtcome |]. split; [exact Hstep |].
  rewrite (proj1 (plain_price M Hvalid G (q, i) q m (proj1 Hpaid) Hm)) in Hstep. specialize (Hpays q m Hm).
  unfold E, ahead in *. rewrite mean_add, mean_scale. cbn [next counter_game fst snd] in *. nra.
Qed.

Lemma line_grows_linearly f : 0 <= steepness f ->
  exists b, forall q i, line_bound f (q, i) <= b * inject_Z (Z.max 0 i).
Proof.
  intros Hslope. destruct (bounded (states M) (fun q => line_at f q 0)) as (greatest & Hone & Hgreatest).
  exists (steepness f + greatest). intros q i. unfold line_bound. cbn [fst snd].
  pose proof (inject_nonnegative (Z.max 0 i) ltac:(lia)) as Hsign.
  destruct (Z.ltb_spec 0 i) as [Hi | Hended], (on_line f q); cbn [andb]; try nra.
  specialize (Hgreatest q (listed Hvalid q)). pose proof (inject_le 1 i ltac:(lia)) as Hcounter.
  rewrite Z.max_r by lia. unfold line_at in *. change (inject_Z 0) with 0 in *. change (inject_Z 1) with 1 in *. nra.
Qed.

Lemma line_secured f x : is_tested Max f -> secured (timing M) x (line_bound f x).
Proof.
  intros (Hslope & Hpaid & Hmoves). destruct (line_grows_linearly f Hslope) as [b Hb].
  apply (linear_rule M Hvalid Hpaid _ b Hb). intros q i Hi. destruct (on_line f q) eqn:Hq.
  - right. apply (ensures_can Hvalid _ _ _ (Hmoves q Hq) Hi). intros m Hm Haccepts. left.
    rewrite line_bound_live by easy. apply (Qle_trans _ _ _ (line_step Max f q i m (proj1 Hpaid) Hm Haccepts)).
    apply Qplus_le_r, mean_le; [now apply (rules_proper Hvalid q) |].
    intros o. now apply (line_outcome Max f q i m).
  - left. apply (secured_zero _ (timing_well_formed M Hvalid (proj1 Hpaid))).
    unfold line_bound. cbn [fst]. now rewrite Hq, andb_false_r.
Qed.
End Wald.

Theorem wald_upper_sound : sound_rule (@wald_upper).
Proof.
  intros state S j y Hvalid Haccepts. take Haccepts as f Hread. apply returned in Haccepts as <-.
  destruct (line_finishes S Hvalid f (read_line_tested S Hvalid _ _ _ Hread)) as [W Hfinishes].
  apply here_sound. intros q i _. apply provided_one. intros Hq.
  now apply (time_upper_rule _ (counter_game_playable _ Hvalid everywhere) _ _ _ _ Hfinishes (q, i)); [| | apply Qle_refl].
Qed.

Theorem wald_lower_sound : sound_rule (@wald_lower).
Proof.
  intros state S j y Hvalid Haccepts. take Haccepts as f Hread. apply returned in Haccepts as <-.
  apply (read_line_tested S Hvalid) in Hread as Htested.
  apply here_sound. intros q i _. repeat constructor.
  apply timing_sound; [exact Hvalid | apply Htested | now apply line_secured].
Qed.
