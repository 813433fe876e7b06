(** * A reserve for the moves that cost something or lower the rank

    Far out, a multiple of the costs and a bounded weight of the rank give each such move any amount R.
    They take nothing from a move that keeps the rank. *)

Require Export Tameness Weights Times.

Section Reserves.
Context {state : Type} (M : model state) (F : frame state) (rank : quantity F).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hcosts : no_refunds G.
Hypothesis Hrank : exists B, 1 <= B /\ forall x, - B <= amount rank x <= B.
Let Hsizes := frame_sizes F.

Lemma costs_give R : exists times, 1 <= times /\ forall y m, In y (places M F) -> In m (moves G y) ->
  is_far F y = true -> is_paid M F y m = true -> high (fun t => R <= times * price G (raised l y t) m).
Proof.
  apply some_large, (for_place_moves M F). intros y m _ _.
  destruct (is_far F y) eqn:Hfar; [| now apply always]. destruct (is_paid M F y m) eqn:Hpaid; [| now apply always].
  destruct (exact_test_true M F _ _ _ Hfar Hpaid) as (p & Hrising & Hsame).
  destruct (rising_grows l ltac:(lia) p 0 Hrising) as (c & Hc & Hleast); [lia |].
  apply (weaken (both (large_above 0) (large_product R c Hc))). intros times [Htimes Hpays] _ _.
  apply (weaken (both (high_above 0) Hleast)). intros t [Ht%Hsame Hcost]. simpl delta in Hcost. rewrite <- Ht in Hcost.
  change (meaning M F _ ?x) with (price G x m) in Hcost. nra.
Qed.

Theorem reserve R : exists (Y : X -> Q) (A times : Q), 1 <= times /\ (forall x, 0 <= Y x <= A)
  /\ far_out M F (can_lose M F rank) (fun x m => Y x + R <= times * price G x m + E G Y x m)
  /\ far_out M F (keeps_same M F rank) (fun x m => Y x <= E G Y x m).
Proof.
  destruct (some_rank_reserve M F Hvalid Hframe rank R Hrank) as (A & Y & [Hrange Hsame Hgives]).
  destruct (costs_give (A + R)) as (times & Htimes & Hpaid).
  exists Y, A, times. split; [exact Htimes | split; [exact Hrange | split]]; apply far_out_places.
  - intros y m Hplace Hmove [Hyes | Hyes]%orb_prop Hfar.
    + (* The move costs something. *)
      apply (weaken (Hpaid y m Hplace Hmove Hfar Hyes)). intros t Hcost.
      assert (Hthere : 0 <= E G Y (raised l y t) m).
      { apply mean_at_least; [apply (place_proper M F Hvalid y m Hplace Hmove) | intros; apply Hrange]. }
      specialize (Hrange (raised l y t)). lra.
    + (* It may lower the rank. *)
      exists 0%Z. intros t Ht. pose proof (picked_at M F _ _ m y Hplace (covers_far F y t Hfar Ht) Hmove Hyes) as Hpicked.
      destruct (picked_is_move M F Hvalid Hframe _ _ m Hpicked) as [Hlive Hmove'].
      specialize (Hcosts _ m Hlive Hmove'). apply Hgives in Hpicked. nra.
  - intros y m Hplace Hmove Hkeeps Hfar. exists 0%Z. intros t Ht.
    apply mean_at_least; [apply (place_proper M F Hvalid y m Hplace Hmove) |].
    intros o Ho. now apply Hsame, (keeps_same_true M F rank y m).
Qed.
End Reserves.
