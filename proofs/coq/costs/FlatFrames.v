(** * Flattening, for the moves of a frame (Lemma H5)

    The flattened function differs from 0 only high in the tail, so the near places do not see it. *)

Require Export Frames.

Section FlatFrames.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation N := (frame_height F).
Notation l := (frame_period F).
Notation places := (places M F).
Notation is_far := (is_far F).
Hypotheses (Hvalid : valid M) (Hframe : passes (check_frame M F)).
Let Hsizes := frame_sizes F.

Lemma added_is_change u y m t : In y places -> is_far y = true -> In m (moves G y) -> (0 <= t)%Z ->
  added l u y (outcomes m) t == E G u (raised l y t) m - u (raised l y t).
Proof.
  intros Hy Hfar Hm Ht. apply Qplus_inj_r, mean_ext. intros o Ho.
  pose proof (far_lands M F Hvalid Hframe y m o Hy Hm Ho Hfar) as Hlands.
  unfold upwards, raised. simpl. now replace (Z.max 0 _) with (snd y + fst o + l * t)%Z by nia.
Qed.

Lemma by_far_places k u : (forall y, In y places -> is_far y = true -> degree_below k (upwards l u y)) ->
  forall x, degree_below k (upwards l u x).
Proof.
  intros Hplaces x. destruct (far_class M F Hvalid x) as (y & t & Hy & Hfar & -> & _).
  apply (degree_in_the_end _ _ _ (degree_shift _ _ (- t) (Hplaces y Hy Hfar))), always. intros j.
  unfold upwards. rewrite raised_twice. now replace (j - - t)%Z with (t + j)%Z by lia.
Qed.

(** No near move reaches a high enough counter. *)
Lemma near_moves_stay_low : high (fun n => forall y m, In y places -> In m (moves G y) ->
  forall o, possible (outcomes m) o -> (N + frame_fall F + fst o <= n)%Z).
Proof. apply for_place_moves; [exact high_filter |]. intros y m _ _. apply for_lottery. intros o _. apply high_above. Qed.

(** The far moves that [counted] picks. *)
Definition far_moves (counted : X -> move state -> bool) : list (X * move state) :=
  flat_map (fun y => map (pair y) (filter (counted y) (moves G y))) (filter is_far places).

Lemma in_far_moves counted y m : In (y, m) (far_moves counted) <->
  In y places /\ is_far y = true /\ In m (moves G y) /\ counted y m = true.
Proof.
  unfold far_moves. rewrite in_flat_map. setoid_rewrite in_map_iff. repeat setoid_rewrite (filter_In (counted _)).
  setoid_rewrite (filter_In is_far). split.
  - intros (y' & Hy & m' & [= -> ->] & Hm). tauto.
  - intros Hall. exists y. split; [| exists m]; tauto.
Qed.

Theorem flatten_places k u (counted : X -> move state -> bool) (room : X -> move state -> sequence) height :
  (forall x, live G x = false -> u x == 0) ->
  (forall y, In y places -> is_far y = true -> degree_below (2 + k) (upwards l u y)) ->
  (forall y m, In y places -> is_far y = true -> In m (moves G y) -> counted y m = true ->
     affordable k (added l u y (outcomes m)) (room y m)) ->
  exists v, starts_at (Z.max 1 height) v /\ (exists B, forall x, u x - v x <= B)
    /\ forall y m x, In y places -> In m (moves G y) -> counted y m = true -> covers F y x ->
         E G v x m <= v x
         \/ is_far y = true /\ exists t, (Z.max 0 height <= t)%Z /\ x = raised l y t /\ E G v x m - v x <= room y m t.
Proof.
  intros Hended Hdegree Haffordable. assert (Hl : (0 < l)%Z) by lia.
  destruct (some_high _ (both (high_above (Z.max height (N + frame_fall F))) near_moves_stay_low))
    as (n & Hn1 & Hn & Hlow).
  destruct (flatten l Hl (far_moves counted) fst (fun a => outcomes (snd a)) k u (fun a => room (fst a) (snd a)) n)
    as (v & Hv & Hbounded & Hfits).
  { intros x Hx. apply Hended. simpl. lia. }
  { now apply by_far_places. }
  { intros [y m] Hcounted%in_far_moves. now apply Haffordable. }
  exists v. split; [intros x Hx; apply Hv; lia | split].
  - destruct (bounded_on_places M F Hvalid (fun x => u x - v x)) as (B & _ & HB); eauto.
    intros x Hx. rewrite Hended, Hv; [easy | simpl in Hx; lia | exact Hx].
  - intros y m x Hy Hm Hcounted [[_ Hnear] | (Hfar & t & Ht & ->)]%covers_cases.
    + left. unfold E. rewrite Hv, (mean_ext _ _ (fun _ => 0)), mean_zero; [easy | | lia].
      intros o Ho%(Hlow y m Hy Hm). apply Hv. simpl. lia.
    + pose proof (added_is_change v y m t Hy Hfar Hm Ht) as Hchange.
      destruct (Hfits (y, m) ltac:(now apply in_far_moves) t) as [Hnothing | [Hlate Hroom]]; cbn [fst snd] in *.
      * left. lra.
      * right. split; [exact Hfar |]. exists t. repeat split; [lia | lra].
Qed.
End FlatFrames.
