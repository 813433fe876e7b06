(** * [passage] (Theorem P3)

    The witness bounds the values at counter 0 by two vectors. Ladders carry them up to any counter, and
    each zero move is tested against those. chains/ChainValues.v has the argument. *)

Require Export Matrix Ladders.

Section Passage.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** ** What [passage] and [passage-time] share *)

Definition as_bounds : reader (Q * Q) := fun j =>
  let* numbers := list_of as_number j in
  match numbers with
  | [low; high] => demand ((0 <=? low) && (0 <=? high)) "a bound is negative";; Ok (low, high)
  | _ => malformed "expected two numbers"
  end.

(** The rounded number of each pair, and [otherwise] where there is none. *)
Definition rounded (A : bound_on_G state) (up : bool) (given : state -> option (Q * Q)) (otherwise : state -> Z) :=
  stored S 0%Z (fun q => Z.max 0 match given q with
                                 | Some (low, high) => to_grains (grain A) up (if up then high else low)
                                 | None => otherwise q
                                 end).

Definition as_vector (A : bound_on_G state) (w : state -> Z) : vector state := fun q => worth (grain A) (w q).

(** The mean of a ladder after the move m at the counter i. *)
Definition ladder_mean (A : bound_on_G state) (v : Z -> state -> Q) (i : Z) (m : move state) : result Q :=
  let reaches := within_reach S (grain A) in
  afford (surely (outcomes m) (fun o => reaches (i + fst o)%Z)) "a move rises too far for so large a matrix";;
  Ok (quick_mean (outcomes m) (fun o => v (i + fst o)%Z (snd o))).

Definition ladder_bounds (X Y : bound_on_G state) (below above : Z -> state -> Q) : state -> Z -> list bound :=
  let reaches_below := within_reach S (grain X) in
  let reaches_above := within_reach S (grain Y) in
  fun q i => (if reaches_below i then [Lower (Finite (below i q))] else [])
             ++ (if reaches_above i then [Upper (Finite (above i q))] else []).

(** ** The rule *)

Section AtZero.
Variables (X Y : bound_on_G state) (stops : state -> bool) (given : state -> option (Q * Q)).

(** Where the run has ended, the value is 1 or 0. *)
Definition values_at_zero (A : bound_on_G state) (up : bool) : state -> Z :=
  rounded A up given (fun q => if stops q then Zpos (grain A) else 0%Z).

Definition free_ladder (A : bound_on_G state) (up : bool) : Z -> state -> Q :=
  rungs S (grain A) up (grains A) (fun _ => 0%Z) (values_at_zero A up).

Definition check_zero_moves (below above : Z -> state -> Q) : check :=
  let low := values_at_zero X false in
  let high := values_at_zero Y true in
  each_state M (fun q =>
    let goes_on := live (counter_game M stops) (q, 0%Z) in
    demand (Bool.eqb goes_on (if given q then true else false))
           "zero must have exactly the states that are live at counter 0";;
    each_move (if goes_on then zero_rules M q else []) (fun m =>
      (if (low q =? 0)%Z then pass
       else let* mean := ladder_mean X below 0 m in require "lower" (as_vector X low q <? mean));;
      let* mean := ladder_mean Y above 0 m in require "upper" (mean <=? as_vector Y high q))).
End AtZero.

Definition passage (j : json) : result (yield state) :=
  lemma_keys ["lower"; "upper"; "final"; "zero"] j;;
  let* X := field j "lower" (cited_lower S) in
  let* Y := field j "upper" (cited_upper S) in
  let* final := optional j "final" (some (as_final (as_state S) M)) None in
  let stops := match final with Some F => member_of S F | None => everywhere end in
  let* given := sparse_field S j "zero" (some as_bounds) None in
  let below := free_ladder stops given X false in
  let above := free_ladder stops given Y true in
  check_zero_moves X Y stops given below above;;
  let reaches := within_reach S (grain Y) in
  let from_here_on q i := if final then [] else if reaches i then [Upper (Finite (above i q))] else [] in
  Ok (either (here match final with Some F => Selective F | None => Termination end (ladder_bounds X Y below above))
             (if_onward (from_here Termination from_here_on))).

(** ** Soundness *)

Lemma ladder_mean_ok A v i m result : ladder_mean A v i m = Ok result ->
  result == mean (outcomes m) (fun o => v (i + fst o)%Z (snd o)).
Proof.
  intros H. unfold ladder_mean in H. cbv zeta in H. skip H. apply returned in H as <-. apply quick_mean_correct.
Qed.

Lemma ladder_bounds_sound val X Y below above q i :
  at_least val (below i q) -> at_most val (above i q) -> Forall (meets val) (ladder_bounds X Y below above q i).
Proof.
  intros Hbelow Habove. unfold ladder_bounds. cbv zeta. do 2 destruct (within_reach _ _ _); now repeat constructor.
Qed.

Hypothesis Hchain : numbered_chain S.
Let Hvalid := chain_valid S Hchain.
Let Hnumbered := chain_numbered S Hchain.
Let Hshape := chain_shape S Hchain.

Lemma rounded_sign A up given otherwise q : (0 <= rounded A up given otherwise q)%Z.
Proof. unfold rounded. rewrite stored_correct by assumption. lia. Qed.

Lemma rounded_vector_sign A up given otherwise : nonnegative (as_vector A (rounded A up given otherwise)).
Proof. intros q. apply worth_sign, rounded_sign. Qed.

Section Bounds.
Variables (X Y : bound_on_G state) (stops : state -> bool) (given : state -> option (Q * Q)).
Hypothesis HY : above_G S Y.
Notation low := (as_vector X (values_at_zero stops given X false)).
Notation high := (as_vector Y (values_at_zero stops given Y true)).
Notation below := (free_ladder stops given X false).
Notation above := (free_ladder stops given Y true).
Notation value q i := (probability (counter_game M stops) (fun x => stops (fst x)) (q, i)).
Hypothesis Hzero : passes (check_zero_moves X Y stops given below above).

Lemma free_ladder_toward A up W i q : kernel W -> substochastic W -> near S (grain A) up (grains A) W ->
  toward up (free_ladder stops given A up i q)
            (iterate W (Z.to_nat i) (as_vector A (values_at_zero stops given A up)) q).
Proof.
  intros HW Hrows HA.
  pose proof (rungs_near S _ up Hvalid Hnumbered W _ HW Hrows _ _ (values_at_zero stops given A up) _ i q HA
                (vector_near_zero _ _) (vector_near_itself _ _ _ (rounded_sign _ _ _ _))) as Hnear.
  unfold rung in Hnear. destruct up; cbn [toward] in *; now rewrite ladder_of_zero, Qplus_0_l in Hnear.
Qed.

Lemma above_powers n i q : iterate (approach M n) (Z.to_nat i) high q <= above i q.
Proof. apply (free_ladder_toward Y true); auto using approach_kernel, approach_rows. Qed.

Lemma value_at_the_end A up q : live (counter_game M stops) (q, 0%Z) = false ->
  as_vector A (values_at_zero stops given A up) q == if stops q then 1 else 0.
Proof.
  intros Hended. pose proof (each_state_passes M Hvalid _ q Hzero) as H. first_check H as Hgiven.
  unfold as_vector, values_at_zero, rounded. rewrite stored_correct by assumption. rewrite Hended in Hgiven.
  destruct (given q); [easy |]. destruct (stops q); [apply worth_unit | apply worth_zero].
Qed.

Lemma zero_move_tested q m : live (counter_game M stops) (q, 0%Z) = true -> In m (zero_rules M q) ->
  (low q == 0 \/ low q < mean (outcomes m) (fun o => below (fst o) (snd o)))
  /\ mean (outcomes m) (fun o => above (fst o) (snd o)) <= high q.
Proof.
  intros Hlive Hm. pose proof (each_state_passes M Hvalid _ q Hzero) as H. cbv zeta in H. skip H. rewrite Hlive in H.
  apply (each_move_passes _ _ m) in H; [| exact Hm].
  first_check H as Hlower. take H as more Hmore%ladder_mean_ok. tested H. apply leb_true in H.
  split; [| now rewrite Hmore in H].
  destruct (Z.eqb_spec (values_at_zero stops given X false q) 0) as [Hnothing | _].
  - left. unfold as_vector. now rewrite Hnothing.
  - right. take Hlower as less Hless%ladder_mean_ok. tested Hlower.
    apply ltb_true in Hlower. now rewrite Hless in Hlower.
Qed.

Lemma passage_at_most q0 i0 v : (0 <= i0)%Z -> (forall n, iterate (approach M n) (Z.to_nat i0) high q0 <= v) ->
  at_most (value q0 i0) v.
Proof.
  intros Hi0. apply (powers_above M Hvalid Hshape stops stops high (rounded_vector_sign _ _ _ _) _ _ _ Hi0).
  intros q. destruct (live _ (q, 0%Z)) eqn:Hlive; [| rewrite value_at_the_end by exact Hlive; apply Qle_refl].
  intros m n Hm. destruct (zero_move_tested q m Hlive Hm) as [_ Hmore]. eapply Qle_trans; [| exact Hmore].
  apply mean_le; [now apply (zero_rules_proper Hvalid q) | intros; apply above_powers].
Qed.

(** If every state is final, the bound at a counter holds at all higher ones. *)
Lemma passage_onward q0 i k : (forall q, stops q = true) -> (0 <= i <= k)%Z -> at_most (value q0 k) (above i q0).
Proof.
  intros Hfinal Hik. apply passage_at_most; [lia |]. intros n. eapply Qle_trans; [| apply (above_powers n)].
  pose proof (approach_kernel M Hvalid Hshape n) as HW.
  assert (Hone : forall q, high q == 1).
  { intros q. rewrite value_at_the_end; [now rewrite Hfinal | simpl; now rewrite Hfinal]. }
  replace (Z.to_nat k) with (Z.to_nat i + Z.to_nat (k - i))%nat by lia. rewrite iterate_add.
  apply (iterate_kernel _ _ HW). intros q. rewrite Hone.
  apply iterate_bound; auto using approach_rows; [easy | intros r; now rewrite Hone].
Qed.

Variable theta : Q.
Hypotheses (HXsigned : signed (grains X)) (HX : contracting M (as_operator S X) theta).

Lemma below_powers i q : below i q <= iterate (as_operator S X) (Z.to_nat i) low q.
Proof. apply (free_ladder_toward X false); [apply HX | apply HX | now apply near_itself]. Qed.

Theorem passage_at_least q0 i0 : (0 <= i0)%Z -> at_least (value q0 i0) (below i0 q0).
Proof.
  intros Hi0. apply chances_sound; [now apply counter_game_playable |]. eapply secured_le; [| apply below_powers].
  apply (powers_below M Hvalid Hshape stops stops low (rounded_vector_sign _ _ _ _) _ theta HX); [| exact Hi0].
  intros q. destruct (live _ (q, 0%Z)) eqn:Hlive; [| rewrite value_at_the_end by exact Hlive; apply Qle_refl].
  intros m Hm. destruct (zero_move_tested q m Hlive Hm) as [[Hnothing | Hless] _]; [now left | right].
  apply (Qlt_le_trans _ _ _ Hless), mean_le; [now apply (zero_rules_proper Hvalid q) | intros; apply below_powers].
Qed.
End Bounds.
End Passage.

Theorem passage_sound : sound_rule (@passage).
Proof.
  intros state S j y Hvalid H. skip H. take H as X HX. take H as Y HY. take H as final _. take H as given _.
  first_check H as Hzero. apply returned in H as <-.
  apply (cited_lower_ok S Hvalid) in HX as (Hchain & HXsigned & theta & HX). apply (cited_upper_ok S Hvalid) in HY.
  set (stops := match final with Some F => member_of S F | None => _ end) in *. apply either_sound.
  - apply here_sound. intros q i Hi.
    replace (value_of _ _ q i) with (probability (counter_game (model_of S) stops) (fun x => stops (fst x)) (q, i))
      by now destruct final.
    apply ladder_bounds_sound; [now apply (passage_at_least S Hchain X Y stops given) with theta |].
    apply (passage_at_most S Hchain X Y stops given HY Hzero); [exact Hi |]. intros n. now apply above_powers.
  - apply if_onward_sound, from_here_sound. intros q i k Hik. destruct final; [constructor |].
    destruct (within_reach _ _ _); repeat constructor. now apply (passage_onward S Hchain X Y stops given).
Qed.
