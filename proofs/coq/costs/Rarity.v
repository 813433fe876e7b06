(** * Moves that are made only finitely often (Lemma H3(b))

    A supermartingale that is bounded below converges. So the moves that may lower it by a fixed amount
    are made only finitely often. The same holds if the function is a supermartingale only apart from
    moves that are made finitely often. *)

Require Export Plays.

(** A sequence that is bounded below comes close to its infimum. *)
Lemma nearly_least (s : nat -> Q) n d : (forall k, 0 <= s k) -> 0 < d ->
  classically (exists least, (n <= least)%nat /\ forall k, (n <= k)%nat -> s least <= s k + d).
Proof.
  intros Hsign Hd Hnone.
  assert (Hhigh : forall j k, (n <= k)%nat -> of_nat j * d <= s k).
  { induction j as [| j IH]; intros k Hk; [specialize (Hsign k); change (of_nat 0) with 0; lra |].
    apply Qnot_lt_le. rewrite of_nat_S. intros Hlow. apply Hnone. exists k. split; [exact Hk |].
    intros k' Hk'%IH. lra. }
  destruct (archimedes (s n + 1) d Hd) as [j Hj]. specialize (Hhigh j n (le_n n)). lra.
Qed.

Lemma above_mean {A} (d : lottery A) f c : proper d -> c <= mean d f -> exists a, possible d a /\ c <= f a.
Proof.
  intros Hproper Hmean. destruct (surely d (fun a => f a <? c)) eqn:Htest.
  - rewrite surely_true in Htest. destruct d as [| [p a] rest]; [now destruct Hproper |].
    assert (Ha : possible ((p, a) :: rest) a) by (exists p; now left).
    assert (Hless : mean ((p, a) :: rest) f < mean ((p, a) :: rest) (fun _ => c)).
    { apply mean_lt with a; auto; intros; try apply Qlt_le_weak; now apply ltb_true, Htest. }
    rewrite mean_const in Hless by exact Hproper. lra.
  - apply surely_false in Htest as (a & Ha & Hnot). exists a. now destruct (Qltb_spec (f a) c).
Qed.

(** ** A concave function that rises from 0 at 0 to 1 at 1, and stays there *)

Definition capped (a : Q) : Q := 1 - Qmax 0 (1 - a) * Qmax 0 (1 - a).

Lemma capped_range a : 0 <= a -> 0 <= capped a <= 1 /\ capped a <= 2 * a.
Proof. intros Ha. unfold capped. cases_of_extremes; nra. Qed.

Lemma capped_top a : 1 <= a -> capped a == 1.
Proof. intros Ha. unfold capped. cases_of_extremes; nra. Qed.

Lemma capped_concave {A} (d : lottery A) (f : A -> Q) a : proper d -> mean d f <= a ->
  mean d (fun o => capped (f o)) <= capped a
  /\ forall p o, In (p, o) d -> f o <= a <= 1 -> mean d (fun o => capped (f o)) + p * ((a - f o) * (a - f o)) <= capped a.
Proof.
  intros Hproper Hmean. set (slope := 2 * Qmax 0 (1 - a)). set (tangent o := capped a + slope * (f o - a)).
  assert (Hbelow : forall o, possible d o -> capped (f o) <= tangent o).
  { intros o _. pose proof (square_nonnegative (f o - a)) as Hsquare.
    pose proof (square_nonnegative (1 - f o)) as Hsquare'.
    unfold tangent, slope, capped. cases_of_extremes; nra. }
  assert (Htangent : mean d tangent <= capped a).
  { unfold tangent. rewrite mean_add, mean_scale, mean_sub, !mean_const by exact Hproper.
    unfold slope. cases_of_extremes; nra. }
  split; [now apply Qle_trans with (mean d tangent); [apply mean_le |] |].
  intros p o Ho Hless. pose proof (mean_gap d _ tangent p o Hproper Hbelow Ho) as Hgap.
  assert (Hsquare : tangent o - capped (f o) == (a - f o) * (a - f o)).
  { unfold tangent, slope, capped. rewrite !Q.max_r by lra. ring. }
  cbv beta in Hgap. rewrite Hsquare in Hgap. lra.
Qed.

Section Rarity.
Context {state X : Type} {G : game state X} (P : play G).
Notation history := (@history state X).
Implicit Types A B : X -> move state -> bool.

(** Whether the history has a move of A, after at least n earlier moves. *)
Fixpoint made A (n : nat) (h : history) : bool :=
  match h with
  | [] => false
  | (x, m) :: earlier => (n <=? length earlier)%nat && A x m || made A n earlier
  end.

Lemma made_early A n h : (length h <= n)%nat -> made A n h = false.
Proof.
  induction h as [| [x m] h IH]; simpl; [easy |]. intros Hshort. now rewrite IH, (proj2 (Nat.leb_gt _ _)) by lia.
Qed.

Lemma made_next A n h x m : (n <= length h)%nat -> made A n ((x, m) :: h) = A x m || made A n h.
Proof. intros Hlong%Nat.leb_le. simpl. now rewrite Hlong. Qed.

Variables (inside : history -> X -> Prop) (h0 : history) (x0 : X).
Hypothesis Hclosed : closed P inside.
Hypothesis Hstart : inside h0 x0.
Notation expected f k := (ahead P f k h0 x0).
Notation since A n := (made A (n + length h0)).

(** After n more moves, a move of A has a probability of at most delta. *)
Definition rare_after A n delta := forall k, expected (fun h _ => indicator (since A n h)) k <= delta.

Definition finitely_often A := forall delta, 0 < delta -> classically (exists n, rare_after A n delta).

Lemma never_is_finitely_often : finitely_often (fun _ _ => false).
Proof.
  intros delta Hdelta Hnot. apply Hnot. exists O. intros k. rewrite <- (ahead_const P delta k h0 x0).
  apply ahead_le. intros h _. induction h as [| [x m] h IH]; cbn [made]; [simpl; lra | now rewrite andb_false_r].
Qed.

Variables (A : X -> move state -> bool) (D : X -> Q) (eta least : Q).
Hypothesis Heta : 0 < eta.
Hypothesis Hleast : 0 < least.
Hypothesis Hchances : forall x m, live G x = true -> In m (moves G x) -> forall p o, In (p, o) (outcomes m) -> least <= p.
Hypothesis Hsign : forall h x, inside h x -> 0 <= D x.
Hypothesis Hfalls : each_played P inside (fun _ x m => A x m = false -> E G D x m <= D x).

Definition may_lower (x : X) (m : move state) : bool := possibly (outcomes m) (fun o => D (next G x o) + eta <=? D x).

Let B x m := A x m || may_lower x m.

Section Capped.
Variables (n : nat) (e : Q).
Hypothesis He : 0 < e.
Let level x := capped (e * D x).
Let gap := least * (e * eta * (e * eta)).

Lemma gap_positive : 0 < gap.
Proof. unfold gap. now repeat apply Qmult_lt_0_compat. Qed.

Lemma level_range h x : inside h x -> 0 <= level x <= 1 /\ level x <= 2 * (e * D x).
Proof. intros Hx%Hsign. apply capped_range. nra. Qed.

(** Below the cap, a move that may lower D lowers the mean level by the gap. *)
Lemma level_falls : each_played P inside (fun _ x m => A x m = false ->
  E G level x m <= level x /\ (may_lower x m = true -> level x == 1 \/ E G level x m + gap <= level x)).
Proof.
  intros h x m Hx Hlive Hplayed HA. specialize (Hfalls h x m Hx Hlive Hplayed HA).
  destruct (capped_concave _ (fun o => e * D (next G x o)) (e * D x) (played_proper P h x m Hlive Hplayed))
    as [Hweak Hstrict].
  { rewrite mean_scale. apply scale_le; [lra | exact Hfalls]. }
  split; [exact Hweak |]. intros (o & [p Ho] & Hlower%leb_true)%possibly_true.
  destruct (Qlt_le_dec (e * D x) 1) as [Hbelow | Htop]; [right | left; now apply capped_top].
  apply (scale_le e) in Hlower; [| lra]. assert (Hstep : 0 < e * eta) by nra.
  specialize (Hstrict p o Ho ltac:(lra)). cbv beta in Hstrict. set (fall := e * D x - _) in Hstrict.
  assert (Hsquare : e * eta * (e * eta) <= fall * fall) by (assert (e * eta <= fall) as Hle by (unfold fall; lra); nra).
  pose proof (Hchances x m Hlive (played_move P h x m Hlive Hplayed) p o Ho) as Hp.
  assert (Hgap : gap <= p * (fall * fall)) by (unfold gap; clear - Hsquare Hp Hleast Hstep; nra).
  unfold E, level. lra.
Qed.

(** The level, until a late move of A. *)
Let stopped h x := if since A n h then 0 else level x.

Lemma stopped_falls k k' : (n <= k <= k')%nat -> expected stopped k' <= expected stopped k.
Proof.
  intros Hk. apply (ahead_falls P inside); [assumption .. | lia |]. intros h x m [Hx Hlength] Hlive Hplayed.
  destruct (level_range h x Hx) as [Hrange _]. unfold stopped, E. rewrite made_next by lia.
  destruct (A x m) eqn:HA, (since A n h); cbn [orb]; rewrite ?mean_zero; try lra.
  now apply (level_falls h x m Hx).
Qed.

(** From move k on, a move of B is one of A, or is made at the cap, or uses up some of the level. *)
Lemma late_moves_cost k k' : (n <= k <= k')%nat ->
  gap * expected (fun h _ => indicator (since B k h)) k' + expected stopped k'
  <= gap * expected (fun h _ => indicator (since A n h)) k' + (gap + 1) * expected stopped k.
Proof.
  intros Hk. pose proof gap_positive as Hgap.
  set (risk h x := if since A n h then 0 else gap * (if since B k h then 1 else level x) + level x).
  assert (Hrisk_falls : expected risk k' <= expected risk k).
  { apply (ahead_falls P inside); [assumption .. | lia |]. intros h x m [Hx Hlength] Hlive Hplayed.
    destruct (level_range h x Hx) as [Hrange _]. unfold risk, E. rewrite !made_next by lia. unfold B at 1.
    destruct (since A n h); [rewrite orb_true_r, mean_zero; lra |].
    destruct (A x m) eqn:HA; cbn [orb]; [rewrite mean_zero; destruct (since B k h); nra |].
    destruct (level_falls h x m Hx Hlive Hplayed HA) as [Hweak Hstrict]. unfold E in Hweak, Hstrict.
    rewrite mean_add, mean_scale.
    destruct (may_lower x m), (since B k h); cbn [orb]; rewrite ?mean_const by (now apply (played_proper P h x));
      [lra | destruct (Hstrict eq_refl); nra | lra | nra]. }
  assert (Hat_first : expected risk k <= (gap + 1) * expected stopped k).
  { rewrite <- ahead_scale. apply (ahead_le_inside P inside); try assumption. intros h x _ Hshort.
    unfold risk, stopped. rewrite (made_early B) by exact Hshort. destruct (since A n h); lra. }
  enough (Hat_last : expected (fun h x => gap * indicator (since B k h) + stopped h x) k'
                     <= expected (fun h x => gap * indicator (since A n h) + risk h x) k').
  { rewrite !ahead_add, !ahead_scale in Hat_last. lra. }
  apply (ahead_le_inside P inside); try assumption. intros h x [Hrange _]%level_range _.
  unfold risk, stopped. destruct (since A n h), (since B k h); cbn [indicator]; nra.
Qed.

Lemma rare_if_low delta : 0 < delta -> rare_after A n delta -> e * (2 * expected (fun _ => D) n) <= delta ->
  classically (exists k, rare_after B k (3 * delta)).
Proof.
  intros Hdelta Hrare Hlow Hnot. pose proof gap_positive as Hgap.
  assert (Hstopped_sign : forall k, 0 <= expected stopped k).
  { intros k. rewrite <- (ahead_const P 0 k h0 x0). apply (ahead_le_inside P inside); try assumption.
    intros h x [Hrange _]%level_range _. unfold stopped. destruct (since A n h); lra. }
  assert (Hlittle : expected stopped n <= 2 * e * expected (fun _ => D) n).
  { rewrite <- ahead_scale. apply (ahead_le_inside P inside); try assumption.
    intros h x Hrange%level_range _. unfold stopped. destruct (since A n h); lra. }
  apply (nearly_least _ n (gap * delta) Hstopped_sign); [nra |]. intros (k & Hk & Hsettled).
  apply Hnot. exists k. intros k'. destruct (le_ge_dec k' k) as [Hearly | Hlate].
  - rewrite <- (ahead_const P (3 * delta) k' h0 x0). apply (ahead_le_inside P inside); try assumption.
    intros h x _ Hshort. rewrite made_early by lia. simpl. lra.
  - pose proof (late_moves_cost k k' ltac:(lia)) as Hcost. pose proof (stopped_falls n k ltac:(lia)) as Hless.
    specialize (Hsettled k' ltac:(lia)). specialize (Hrare k').
    assert (Hsum : expected (fun h _ => indicator (since A n h)) k' + expected stopped k <= 2 * delta) by lra.
    apply (scale_le gap) in Hsum; [| lra]. apply (Qmult_le_l _ _ gap Hgap). lra.
Qed.
End Capped.

(** Wait until moves of A are rare, and put the cap far above the mean of D at that time. *)
Theorem lowered_finitely_often : finitely_often A -> finitely_often B.
Proof.
  intros HA delta Hdelta Hnot. assert (Hthird : 0 < (1 # 3) * delta) by lra. apply (HA _ Hthird). intros [n Hrare].
  destruct (some_small _ (small_product (2 * expected (fun _ => D) n) _ Hthird)) as (e & He & Hlow).
  apply (rare_if_low n e He _ Hthird Hrare Hlow). intros [k Hk]. apply Hnot. exists k. intros k'. specialize (Hk k'). lra.
Qed.
End Rarity.
