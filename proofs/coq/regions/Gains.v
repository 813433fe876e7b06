(** * A function that falls at every region move

    By induction on the rank there is a bounded function that no region move lowers on average, and
    that any finitely many of them raise as much as one likes. Taken from counter + potential, it
    makes up for the moves whose drift is wrong. What is left falls at every region move. *)

Require Export Uniformity.

Section Gains.
Context {state} {M : model state} {stops : state -> bool} {side : player} {R : region M stops side}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Hypotheses (Hvalid : valid M) (Hkept : well_kept R) (Hdescent : satisfies R (descent_condition R)).

Lemma descends_to {x m} : region_move R x m -> exists p o, In (p, o) (outcomes m) /\ 0 < p
  /\ (is_won M stops (next G x o) = true \/ is_lower R (rank_of R x) (next G x o) = true).
Proof.
  intros Hm. pose proof (near_holds Hdescent Hm) as (o & [p Ho] & Hkind%orb_prop)%possibly_true.
  exists p, o. repeat split; [exact Ho | apply (proj1 (region_move_proper Hvalid Hkept Hm) p o Ho) | exact Hkind].
Qed.

(** ** Bounded functions that rise *)

Definition gain (h : X -> Q) x m := E G h x m - h x.

Definition rising (h : X -> Q) := (exists b, forall y, 0 <= h y <= b) /\ forall x m, region_move R x m ->
  0 <= gain h x m.

(** P holds of every function that gains at least as much as some rising one. *)
Definition if_steep (P : (X -> Q) -> Prop) :=
  exists h0, rising h0 /\ forall h, (forall x m, region_move R x m -> gain h0 x m <= gain h x m) -> P h.

Lemma gain_add g h x m : gain (fun y => g y + h y) x m == gain g x m + gain h x m.
Proof. unfold gain, E. rewrite mean_add. ring. Qed.

Lemma gain_scale a h x m : gain (fun y => a * h y) x m == a * gain h x m.
Proof. unfold gain, E. rewrite mean_scale. ring. Qed.

#[export] Instance if_steep_filter : Filter if_steep.
Proof.
  split.
  - intros P HP. exists (fun _ => 0). repeat split; [now exists 0 | | auto]. intros x m _. unfold gain, E.
    now rewrite mean_zero.
  - intros P P' P'' (g & [[a Ha] Hg] & HP) (g' & [[a' Ha'] Hg'] & HP') Hboth. exists (fun y => g y + g' y).
    repeat split.
    + exists (a + a'). intros y. specialize (Ha y). specialize (Ha' y). lra.
    + intros x m Hm. rewrite gain_add. specialize (Hg x m Hm). specialize (Hg' x m Hm). lra.
    + intros h Hh. apply Hboth; [apply HP | apply HP']; intros x m Hm; specialize (Hh x m Hm); rewrite gain_add in Hh;
        specialize (Hg x m Hm); specialize (Hg' x m Hm); lra.
Qed.

Lemma some_steep P : if_steep P -> exists h, rising h /\ P h.
Proof. intros (h & Hrising & HP). exists h. split; [exact Hrising |]. apply HP. intros; lra. Qed.

Hypothesis state_dec : forall q r : state, {q = r} + {q <> r}.

Let same_place (x y : X) : {x = y} + {x <> y}.
Proof. decide equality. apply Z.eq_dec. Qed.

(** Reward a visit to the outcome y. That loses at most 1 on the moves at y, which gain as much already. *)
Lemma reward_outcome x m p o c : region_move R x m -> In (p, o) (outcomes m) -> 0 < p ->
  if_steep (fun h => forall m', region_move R (next G x o) m' -> 1 <= gain h (next G x o) m') ->
    if_steep (fun h => c <= gain h x m).
Proof.
  intros Hm Ho Hp (h & [[b Hb] Hrises] & Hthere)%some_steep. set (y := next G x o) in *.
  set (visit z := if same_place z y then 1 else 0).
  assert (Hvisit : forall z, 0 <= visit z <= 1) by (intros z; unfold visit; now destruct same_place).
  assert (Hgain : forall z m', region_move R z m' -> E G visit z m' <= gain (fun z => visit z + h z) z m').
  { intros z m' Hm'. rewrite gain_add. unfold gain at 1. unfold visit at 3. specialize (Hrises z m' Hm').
    destruct (same_place z y) as [-> | _]; [apply Hthere in Hm' |]; lra. }
  destruct (some_large _ (large_product c p Hp)) as (A & HA & Hc). exists (fun z => A * (visit z + h z)). repeat split.
  - exists (A * (1 + b)). intros z. specialize (Hvisit z). specialize (Hb z). nra.
  - intros z m' Hm'. rewrite gain_scale. specialize (Hgain z m' Hm').
    assert (0 <= E G visit z m')
      by (apply mean_at_least; [apply (region_move_proper Hvalid Hkept Hm') | intros; apply Hvisit]). nra.
  - intros h' Hh'. specialize (Hh' x m Hm). rewrite gain_scale in Hh'. specialize (Hgain x m Hm).
    pose proof (mean_gap _ (fun _ => 0) (fun o => visit (next G x o)) p o (region_move_proper Hvalid Hkept Hm)
                         (fun _ _ => proj1 (Hvisit _)) Ho) as Hterm.
    rewrite mean_zero in Hterm. fold y (E G visit x m) in Hterm. unfold visit at 1 in Hterm.
    destruct (same_place y y); [nra | easy].
Qed.

(** By induction on the rank: reward the outcome that descends. *)
Theorem any_gain x m c : region_move R x m -> if_steep (fun h => c <= gain h x m).
Proof.
  intros Hm. pose proof (proj1 Hm) as Hx. revert m c Hm. pattern x. revert x Hx. apply (region_induction Hvalid Hkept).
  intros x _ IH m c Hm. destruct (descends_to Hm) as (p & o & Ho & Hp & Hkind).
  apply (reward_outcome x m p o c Hm Ho Hp).
  destruct Hkind as [[Hended%negb_true_iff _]%andb_prop | Hlower].
  - apply always. intros h m' [Hlive%(inside_live Hkept) _]. congruence.
  - eapply weaken; [apply (for_list (moves G (next G x o)) (fun m' h => permitted R (next G x o) m' = true ->
      1 <= gain h (next G x o) m')) |].
    + intros m' Hm'. apply if_it_holds. intros Hpermitted. apply (IH _ Hlower). now apply andb_prop in Hlower.
    + intros h Hall m' (_ & Hm' & Hpermitted). auto.
Qed.

(** ** The falling function *)

Lemma drift_is_gain x m : region_drift R x m == gain (altitude R) x m.
Proof. unfold region_drift. now rewrite quick_mean_correct. Qed.

Lemma drift_recurs q m i j : proper (outcomes m) -> recurs R q m i j ->
  region_drift R (q, j) m == region_drift R (q, i) m.
Proof.
  intros Hproper (Hle & Halike & Habove). rewrite !drift_is_gain. unfold gain, E. pose proof (both_positive Halike).
  rewrite (mean_ext _ _ (fun o => altitude R (next G (q, i) o) + (inject_Z j - inject_Z i))), mean_add, mean_const;
    [| exact Hproper |].
  - unfold altitude at 2 4. cbn [snd]. rewrite (same_potential Halike), !Z.max_r by lia. ring.
  - intros o Ho. specialize (Habove o Ho). destruct (same_outcomes Halike o Ho) as [Hended | (_ & _ & Hsame)]; [lia |].
    unfold altitude. cbn [next counter_game fst snd]. rewrite !Z.max_r, Hsame, !inject_Z_plus by lia. ring.
Qed.

Lemma potential_bounded_below : large (fun c => forall q i, - c <= potential_at R (q, i)).
Proof.
  apply (for_states M Hvalid). intros q. set (z := potentials R q).
  apply (weaken (for_list (range 0 (turns z)) _ (fun n _ => large_above (- entry z n)))). intros c Hall i.
  pose proof (Z.mod_pos_bound (i - origin z) _ (potentials_repeat Hkept q)) as Hphase%in_range%Hall.
  unfold potential_at, turn_at. cbn [fst snd]. fold z in Hphase |- *. lra.
Qed.

(** Counter + potential, less a rising function that makes up for the finitely many moves that are not far. *)
Theorem falling_function c pace : satisfies R c ->
  (forall x m, region_move R x m -> far c x m = true -> region_drift R x m <= - pace) ->
  exists W, (forall x, inject_Z (Z.max 0 (snd x)) <= W x) /\ forall x m, region_move R x m -> gain W x m <= - pace.
Proof.
  intros Hc Hfar.
  assert (Hsteep : if_steep (fun h => forall x m, region_move R x m ->
    region_drift R x m + pace <= Qmax 0 (gain h x m))).
  { apply (for_region_moves Hvalid Hkept c _ Hc).
    - intros x m Hm. apply (weaken (any_gain x m (region_drift R x m + pace) Hm)). intros h. cases_of_extremes; lra.
    - intros q i m Hm Hdrift%Hfar; [| exact Hm]. apply always. intros h j Hrecurs.
      rewrite (drift_recurs q m i j (region_move_proper Hvalid Hkept Hm) Hrecurs). cases_of_extremes; lra. }
  apply some_steep in Hsteep as (h & [[b Hb] Hrises] & Hmakes_up).
  destruct (some_large _ potential_bounded_below) as (z & _ & Hz).
  exists (fun x => altitude R x - h x + (b + z)). split.
  - intros [q i]. specialize (Hb (q, i)). specialize (Hz q i). unfold altitude. lra.
  - intros x m Hm. specialize (Hmakes_up x m Hm). rewrite Q.max_r, drift_is_gain in Hmakes_up by auto.
    unfold gain, E in *. rewrite mean_add, mean_sub, mean_const by apply (region_move_proper Hvalid Hkept Hm). lra.
Qed.
End Gains.
