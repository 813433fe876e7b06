(** * One constant for all region moves, and induction on the rank

    A region has infinitely many moves, but all but finitely many of them recur. *)

Require Export Conditions.

Lemma if_it_holds {T F} {HF : @Filter T F} (b : bool) (P : T -> Prop) : (b = true -> F P) ->
  F (fun t => b = true -> P t).
Proof. destruct b; intros HP; [apply (weaken (HP eq_refl)); auto | now apply always]. Qed.

Section Uniformity.
Context {state} {M : model state} {stops : state -> bool} {side : player} {R : region M stops side}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Hypotheses (Hvalid : valid M) (Hkept : well_kept R).

Lemma region_move_proper {x m} : region_move R x m -> proper (outcomes m).
Proof.
  intros (Hx%(inside_live Hkept) & Hm & _). apply (move_proper G (counter_game_playable M Hvalid stops) Hx Hm).
Qed.

Lemma some_region_move x : inside R x = true -> exists m, region_move R x m.
Proof.
  intros Hx. pose proof (can_keep Hkept Hx) as Hcan. unfold can in Hcan.
  destruct same_player; [destruct Hcan as (m & _ & Hm); eauto |].
  destruct (counter_game_playable M Hvalid stops x (inside_live Hkept Hx)) as [Hsome _].
  destruct (moves G x) as [| m rest]; [easy |]. exists m. apply Hcan. now left.
Qed.

Lemma weight_positive x : inside R x = true -> 0 < weight_of R x.
Proof. intros [m Hm]%some_region_move. apply ltb_true, (near_holds (format_holds Hkept) Hm). Qed.

Lemma class_weight_nonnegative rank y : 0 <= class_weight R rank y.
Proof.
  unfold class_weight. destruct (in_class R rank y) eqn:Hy; [| lra]. apply in_class_true in Hy as [Hy _].
  now apply Qlt_le_weak, weight_positive.
Qed.

Section AnyFilter.
Context {T : Type} {F : (T -> Prop) -> Prop} {HF : Filter F}.

Lemma for_moves_below N (P : X -> move state -> T -> Prop) : (forall x m, region_move R x m -> F (P x m)) ->
  F (fun t => forall x m, (snd x < N)%Z -> region_move R x m -> P x m t).
Proof.
  intros Heach.
  assert (Hfinite : F (fun t => forall x, In x (list_prod (states M) (range 0 N)) -> forall m, In m (moves G x) ->
                                  inside R x = true -> permitted R x m = true -> P x m t)).
  { apply for_list. intros x _. apply for_list. intros m Hm. apply if_it_holds. intros Hx. apply if_it_holds.
    intros Hpermitted. now apply Heach. }
  apply (weaken Hfinite). intros t Hall [q i] m Hi (Hx & Hm & Hpermitted). apply Hall; try assumption.
  apply (inside_live Hkept), live_nonnegative in Hx. apply in_prod; [apply Hvalid | now apply in_range].
Qed.

(** It is enough to find a constant for each move, and one for all the recurrences of a move that has passed
    a far test. *)
Lemma for_region_moves c (P : X -> move state -> T -> Prop) : satisfies R c ->
  (forall x m, region_move R x m -> F (P x m)) ->
  (forall q i m, region_move R (q, i) m -> far c (q, i) m = true ->
    F (fun t => forall j, recurs R q m i j -> P (q, j) m t)) ->
  F (fun t => forall x m, region_move R x m -> P x m t).
Proof.
  intros [N Hrecurs]%far_holds Heach Hfar.
  assert (Hlater : F (fun t => forall x m, (snd x < N)%Z -> region_move R x m -> far c x m = true ->
                                 forall j, recurs R (fst x) m (snd x) j -> P (fst x, j) m t)).
  { apply for_moves_below. intros [q i] m Hm. apply if_it_holds. now apply Hfar. }
  apply (weaken (both (for_moves_below N P Heach) Hlater)). intros t [Hlow Hhigh] [q j] m Hm.
  destruct (Z_lt_dec j N); [now apply Hlow |].
  destruct (Hrecurs q j m ltac:(lia) Hm) as (i & Hi & Hearlier & Hsame & Hpassed). now apply (Hhigh (q, i)).
Qed.

(** The same for configurations. Far out no rank is of the kind up. *)
Lemma for_region (P : X -> T -> Prop) : (forall x, inside R x = true -> F (P x)) ->
  (forall q i, inside R (q, i) = true -> kind_of (graded R (q, i)) <> Up ->
     F (fun t => forall j, (0 < i <= j)%Z -> graded R (q, j) = graded R (q, i) -> P (q, j) t)) ->
  F (fun t => forall x, inside R x = true -> P x t).
Proof.
  intros Heach Hfar. eapply weaken; [apply (for_region_moves _ (fun x _ => P x) (format_holds Hkept)) |].
  - intros x m [Hx _]. auto.
  - intros q i m [Hx _] Hkind.
    eapply weaken; [apply (Hfar q i Hx); intros Hup; simpl in Hkind; now rewrite Hup in Hkind |].
    intros t Hall j (Hle & Halike & _). pose proof (both_positive Halike).
    apply Hall; [lia | apply (alike_here R Halike)].
  - intros t Hall x [m Hm]%some_region_move. apply (Hall x m Hm).
Qed.
End AnyFilter.

(** ** The order is well founded *)

Lemma ranks_bounded_below :
  high (fun B => forall x, inside R x = true -> (- B <= fst (rank_of R x) /\ - B <= snd (rank_of R x))%Z).
Proof.
  apply for_region.
  - intros x _. exists (Z.max (- fst (rank_of R x)) (- snd (rank_of R x))). lia.
  - intros q i _ Hkind. exists (Z.max (- fst (rank_of R (q, i))) (- snd (rank_of R (q, i)))). intros B HB j Hj Hsame.
    revert HB. unfold rank_of, rank_from. rewrite Hsame. destruct (kind_of _); cbn [fst snd]; easy || nia.
Qed.

(** The lexicographic order is well founded on a quadrant. *)
Theorem rank_induction (P : Z * Z -> Prop) :
  (forall rank, (forall y, is_lower R rank y = true -> P (rank_of R y)) -> P rank) -> forall rank, P rank.
Proof.
  intros Hstep. destruct (some_high _ ranks_bounded_below) as (B & _ & HB).
  assert (Hquadrant : forall a, (- B <= a)%Z -> forall b, (- B <= b)%Z -> P (a, b)).
  { refine (Zlt_lower_bound_ind _ _ _). intros a IHfirst _. refine (Zlt_lower_bound_ind _ _ _). intros b IHsecond _.
    apply Hstep. intros y [Hy%HB Hprecedes]%andb_prop. unfold precedes in Hprecedes. destruct (rank_of R y) as [a' b'].
    simpl in *.
    destruct (Z.eq_dec a' a) as [-> | Hother]; [apply IHsecond | apply IHfirst]; lia. }
  intros rank. apply Hstep. intros y [Hy%HB _]%andb_prop. destruct (rank_of R y). now apply Hquadrant.
Qed.

Corollary region_induction (P : X -> Prop) :
  (forall x, inside R x = true -> (forall y, is_lower R (rank_of R x) y = true -> P y) -> P x) ->
    forall x, inside R x = true -> P x.
Proof.
  intros Hstep x Hx. apply (rank_induction (fun rank => forall y, inside R y = true -> rank_of R y = rank -> P y))
    with (rank_of R x); auto.
  intros rank IH y Hy <-. apply (Hstep y Hy). intros z Hlower.
  apply (IH z Hlower); [now apply andb_prop in Hlower | reflexivity].
Qed.

(** ** The weights *)

Lemma least_weight : small (fun g => forall x, inside R x = true -> g <= weight_of R x).
Proof.
  apply for_region.
  - intros x Hx%weight_positive. now apply (weaken (small_below _ Hx)).
  - intros q i Hx%weight_positive _. apply (weaken (small_below _ Hx)). intros g Hg j [_ Hj%inject_le] Hsame.
    revert Hg. unfold weight_of. rewrite Hsame. destruct (kind_of _); simpl; lra.
Qed.

Lemma linear_weights : large (fun b => forall x, inside R x = true -> weight_of R x <= inject_Z (snd x) + b).
Proof.
  apply for_region.
  - intros x _. exists (weight_of R x - inject_Z (snd x)). intros; lra.
  - intros q i _ _. exists (weight_of R (q, i) - inject_Z i). intros b Hb j [_ Hj%inject_le] Hsame.
    revert Hb. unfold weight_of. rewrite Hsame. destruct (kind_of _); simpl; lra.
Qed.

(** A class of the kind down or up is finite. *)
Lemma finite_class rank : high (fun N => forall x, inside R x = true -> rank_of R x = rank -> fixed_rank R x = false ->
  (snd x < N)%Z).
Proof.
  apply for_region.
  - intros x _. exists (snd x + 1)%Z. lia.
  - intros q i _ Hkind. exists (i + Z.abs (snd rank - snd (rank_of R (q, i))) + 1)%Z. intros N HN j Hj Hsame <-.
    revert HN. unfold fixed_rank, rank_of, rank_from. rewrite Hsame. destruct (kind_of _); cbn [fst snd]; easy || nia.
Qed.
End Uniformity.
