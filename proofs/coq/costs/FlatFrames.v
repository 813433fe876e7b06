(** * Flattening, for the moves of a frame (Lemma H5)

    Let u be a polynomial for each state and phase. There is a v that is 0 up to a given height, is
    nowhere far below u, and that no move raises by much more than it raises u. So h - v has about the
    slack of h or that of h - u, and is at most h - u + a constant. *)

Require Export Places.

Lemma positive_part_polynomial s eta : is_polynomial s -> is_polynomial (fun t => Qmax 0 (s t) + eta).
Proof.
  intros Hs. destruct (polynomial_sides s 0 Hs) as [Hbelow | Habove].
  - apply (polynomial_in_the_end _ _ (polynomial_const eta)), (weaken Hbelow). intros t Ht. cases_of_extremes; lra.
  - assert (Hsum : is_polynomial (fun t => s t + eta)).
    { apply (polynomial_linear 1 _ _ _ Hs (polynomial_const eta)). intros t. ring. }
    apply (polynomial_in_the_end _ _ Hsum), (weaken Habove). intros t Ht. cases_of_extremes; lra.
Qed.

Section FlatFrames.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Let Hsizes := frame_sizes F.

Lemma added_is_change u y m t : In y (places M F) -> is_far F y = true -> In m (moves G y) -> (0 <= t)%Z ->
  added l u y (outcomes m) t == E G u (raised l y t) m - u (raised l y t).
Proof.
  intros Hy Hfar Hm Ht. apply Qplus_inj_r, mean_ext. intros o Ho.
  pose proof (far_lands M F Hvalid Hframe y m o Hy Hm Ho Hfar) as Hlands.
  unfold upwards, raised. simpl. now replace (Z.max 0 _) with (snd y + fst o + l * t)%Z by nia.
Qed.

Lemma by_far_places k u : (forall y, In y (places M F) -> is_far F y = true -> degree_below k (upwards l u y)) ->
  forall x, degree_below k (upwards l u x).
Proof.
  intros Hplaces x. destruct (far_class M F Hvalid x) as (y & t & Hy & Hfar & -> & _).
  apply (degree_in_the_end _ _ _ (degree_shift _ _ (- t) (Hplaces y Hy Hfar))), always. intros j.
  unfold upwards. rewrite raised_twice. now replace (j - - t)%Z with (t + j)%Z by lia.
Qed.

Definition change (f : X -> Q) (x : X) (m : move state) : Q := E G f x m - f x.

(** u has a degree of at most k + 1. The moves that are [exact] cannot afford any loss. *)
Variables (k : nat) (u : X -> Q) (exact : X -> move state -> bool).
Hypothesis Hended : forall x, live G x = false -> u x == 0.
Hypothesis Hdegree : forall y, In y (places M F) -> is_far F y = true -> degree_below (2 + k) (upwards l u y).
Hypothesis Hexact : forall y m, In y (places M F) -> is_far F y = true -> In m (moves G y) -> exact y m = true ->
  (forall t, added l u y (outcomes m) t == 0) \/ grows k (added l u y (outcomes m)).

Record flattened (height : Z) (eps : Q) (v : X -> Q) : Prop := {
  zero_below : starts_at height v;
  rest_is_bounded : exists B, forall x, u x - v x <= B;
  unchanged_below : forall x m, live G x = true -> In m (moves G x) -> (snd x < height)%Z -> change v x m == 0;
  small_loss : forall x m, live G x = true -> In m (moves G x) -> change v x m <= Qmax 0 (change u x m) + eps;
  no_loss : forall x m, picked M F exact x m -> change v x m <= Qmax 0 (change u x m) }.

Let far_moves := flat_map (fun y => map (pair y) (moves G y)) (filter (is_far F) (places M F)).

Lemma in_far_moves y m : In (y, m) far_moves <-> In y (places M F) /\ is_far F y = true /\ In m (moves G y).
Proof.
  unfold far_moves. rewrite in_flat_map. split.
  - intros (y' & [Hplace Hfar]%filter_In & (m' & [= -> ->] & Hmove)%in_map_iff). auto.
  - intros (Hplace & Hfar & Hmove). exists y. split; [now apply filter_In | now apply in_map].
Qed.

Let room eps y m : sequence :=
  let s := added l u y (outcomes m) in if exact y m then s else fun t => Qmax 0 (s t) + eps.

Lemma room_is_affordable eps y m : 0 < eps -> In (y, m) far_moves ->
  affordable k (added l u y (outcomes m)) (room eps y m).
Proof.
  intros Heps (Hplace & Hfar & Hmove)%in_far_moves. unfold room. destruct (exact y m) eqn:Hyes.
  - destruct (Hexact y m Hplace Hfar Hmove Hyes) as [Hidle | Hgrows]; [now apply idle | now apply pushing].
  - apply (spare _ _ _ eps); [| exact Heps |].
    + apply positive_part_polynomial, added_polynomial. intros x. exists (2 + k)%nat.
      now apply by_far_places.
    + apply always. intros t. cases_of_extremes; lra.
Qed.

Theorem flattening height eps : 0 < eps -> exists v, flattened height eps v.
Proof.
  intros Heps. destruct (longest_jump M F Hvalid Hframe) as (J & HJ & Hjumps).
  set (low := Z.max height (frame_height F + frame_fall F)).
  destruct (flatten l ltac:(lia) far_moves fst (fun a => outcomes (snd a)) k u (fun a => room eps (fst a) (snd a))
              (low + J)%Z) as (v & Hstarts & Hbounded & Hfits).
  { intros x Hnegative. apply Hended. simpl. lia. }
  { now apply by_far_places. }
  { intros [y m]. now apply room_is_affordable. }
  assert (Hlow : forall x m, live G x = true -> In m (moves G x) -> (snd x < low)%Z -> change v x m == 0).
  { intros x m Hlive Hmove Hx. unfold change, E.
    rewrite Hstarts, (mean_ext _ _ (fun _ => 0)), mean_zero; [reflexivity | | lia].
    intros o Ho. specialize (Hjumps x m o Hlive Hmove Ho). apply Hstarts. lia. }
  assert (Hloss : forall y m x, In y (places M F) -> In m (moves G y) -> covers F y x ->
            change v x m <= Qmax 0 (change u x m) + if exact y m then 0 else eps).
  { intros y m x Hplace Hmove Hcovers. destruct (Z_lt_dec (snd x) low) as [Hx | Hx].
    - destruct (same_moves M F Hvalid Hframe y x Hplace Hcovers) as (Hlive & Hsame & _). rewrite <- Hsame in Hmove.
      rewrite (Hlow x m Hlive Hmove Hx). destruct (exact y m); cases_of_extremes; lra.
    - destruct (covers_far_out F y x Hcovers) as (Hfar & t & Ht & ->); [unfold is_far; lia |].
      unfold change. rewrite <- !(added_is_change _ y m t Hplace Hfar Hmove Ht).
      assert (Hlisted : In (y, m) far_moves) by now apply in_far_moves.
      destruct (Hfits (y, m) Hlisted t) as [Htaken | [_ Htaken]]; revert Htaken; unfold room; cbn [fst snd];
        destruct (exact y m); cases_of_extremes; lra. }
  exists v. split.
  - intros x Hx. apply Hstarts. lia.
  - destruct (bounded_on_places M F Hvalid (fun x => u x - v x)) as (B & _ & HB); [| now intros | now exists B].
    intros x Hx. rewrite Hended, Hstarts; [easy | simpl in Hx; lia | exact Hx].
  - intros x m Hlive Hmove Hx. apply Hlow; auto. lia.
  - intros x m Hlive Hmove. destruct (place_of M F Hvalid Hframe x m Hlive Hmove) as (y & Hplace & Hcovers & Hmove' & _).
    specialize (Hloss y m x Hplace Hmove' Hcovers). destruct (exact y m); lra.
  - intros x m [y Hplace Hcovers Hmove Hyes]. specialize (Hloss y m x Hplace Hmove Hcovers). rewrite Hyes in Hloss. lra.
Qed.
End FlatFrames.
