(** * The means of a move with many outcomes, at all low counters at once (Lemma C13)

    The curve and the probabilities are rounded against the bound, and the means are convolutions of
    integers. They only ever save work: where one leaves doubt, the step is tested as usual. *)

Require Export Convolutions Sites.

(** A move with fewer outcomes is not worth it. *)
Definition many_outcomes := 48%Z.
Definition max_targets := 64%nat.
Definition max_window := 200000%Z.

(** The unit of rounding is its reciprocal. A margin of 10^-50 survives it. *)
Definition sieve_unit : positive := Z.to_pos (2 ^ 192).

(** Rounded so that the side likes the true number at least as much. *)
Definition against_side (side : player) (x : Q) : Z :=
  match side with
  | Max => Qnum x * Zpos sieve_unit / Zpos (Qden x)
  | Min => - (- (Qnum x * Zpos sieve_unit) / Zpos (Qden x))
  end%Z.

Lemma against_side_prefers side x : prefers side x (against_side side x # sieve_unit).
Proof.
  unfold against_side. generalize sieve_unit. intros unit.
  pose proof (Z.mul_div_le (Qnum x * Zpos unit) (Zpos (Qden x)) eq_refl).
  pose proof (Z.mul_div_le (- (Qnum x * Zpos unit)) (Zpos (Qden x)) eq_refl).
  destruct side; unfold prefers, Qle; cbn [Qnum Qden]; lia.
Qed.

Global Opaque sieve_unit against_side.

Section Sieves.
Context {state : Type} (same : state -> state -> bool) (enclose : state * Z -> interval) (side : player) (stop : Z).

(** The curve + 1, since rounded probabilities bound a mean only of numbers that are not negative. *)
Definition lifted (r : state) (i : Z) : Z :=
  let c := enclose (r, Z.max 0 i) in against_side side (match side with Max => low c | Min => top c end + 1).

(** For outcomes that all lead to r: the sums of probability * lifted, at the counters below [stop]. *)
Definition sums_into (r : state) (d : lottery (outcome state)) : option (Z -> Z) :=
  let least := fold_left (fun k o => Z.min k (fst (snd o))) d 0%Z in
  let most := fold_left (fun k o => Z.max k (fst (snd o))) d 0%Z in
  let size := (stop + most - least)%Z in
  if (size <=? max_window)%Z && (least <=? most)%Z && surely d (fun o => (least <=? fst o) && (fst o <=? most))%Z then
    option_map (fun sums i => sums (i + most - least)%Z)
      (convolve (map (fun o => (against_side side (fst o), most - fst (snd o))%Z) d)
                (fun t => lifted r (t + least)) size)
  else None.

(** Adds these up over the target states, of which there may be at most [fuel]. *)
Fixpoint all_sums (fuel : nat) (d : lottery (outcome state)) : option (Z -> Z) :=
  match d, fuel with
  | [], _ => Some (fun _ => 0%Z)
  | (_, (_, r)) :: _, S fuel =>
      let (own, others) := partition (fun o => same r (snd (snd o))) d in
      match sums_into r own, all_sums fuel others with
      | Some first, Some rest => Some (fun i => first i + rest i)%Z
      | _, _ => None
      end
  | _, O => None
  end.

(** Takes off the 1 that [lifted] has added. *)
Definition sieved_means (m : move state) : option (Z -> Q) :=
  if (size (outcomes m) <? many_outcomes)%Z then None
  else let square := (sieve_unit * sieve_unit)%positive in
       option_map (fun sums i => (sums i - Zpos square) # square) (all_sums max_targets (outcomes m)).

Variable f : state * Z -> Q.
Hypothesis Hsame : forall q r, same q r = true -> q = r.
Hypothesis Hencloses : forall y, encloses (enclose y) (f y).
Let grain := 1 # sieve_unit.
Let above i (o : outcome state) := f (snd o, Z.max 0 (i + fst o)) + 1.

Lemma in_grains x : x # sieve_unit == inject_Z x * grain.
Proof. unfold Qeq. simpl. lia. Qed.

Lemma lifted_prefers r i k : prefers side (above i (k, r)) (inject_Z (lifted r (i + k)) * grain).
Proof.
  unfold lifted, above. cbv zeta. cbn [fst snd]. destruct (Hencloses (r, Z.max 0 (i + k))) as [Hlow Htop].
  set (x := _ + 1) at 2. pose proof (against_side_prefers side x) as Hround. unfold x in *.
  destruct side; cbn [prefers] in *; rewrite in_grains in Hround; lra.
Qed.

(** Both factors are rounded to the same side, and neither is negative. *)
Lemma product_prefers p r i k : 0 < p -> (0 <= lifted r (i + k))%Z ->
  prefers side (p * above i (k, r)) (inject_Z (against_side side p * lifted r (i + k)) * (grain * grain)).
Proof.
  intros Hp Hsign%inject_nonnegative.
  pose proof (lifted_prefers r i k) as Hvalue.
  pose proof (against_side_prefers side p) as Hweight.
  assert (Hgrain : 0 < grain) by reflexivity.
  assert (Hlifted : 0 <= inject_Z (lifted r (i + k)) * grain) by nra. clear - Hvalue Hweight Hlifted Hp.
  destruct side; cbn [prefers] in *; rewrite in_grains in Hweight; rewrite inject_Z_mult;
    pose proof (scale_le _ _ _ Hlifted Hweight); pose proof (scale_le p _ _ (Qlt_le_weak _ _ Hp) Hvalue); lra.
Qed.

Lemma sums_into_prefers r d sums i : sums_into r d = Some sums -> (forall p o, In (p, o) d -> 0 < p /\ snd o = r) ->
  (0 <= i < stop)%Z ->
  prefers side (mean d (above i)) (inject_Z (sums i) * (grain * grain)).
Proof.
  unfold sums_into. cbv zeta.
  generalize (fold_left (fun k o => Z.min k (fst (snd o))) d 0%Z), (fold_left (fun k o => Z.max k (fst (snd o))) d 0%Z).
  intros least most. destruct (_ && _) eqn:Htests; [| easy]. apply andb_prop in Htests as [Hsizes Hrange].
  rewrite surely_true in Hrange.
  destruct (convolve _ _ _) as [whole |] eqn:Hwhole; [intros [= <-] Hd Hi | easy].
  apply convolve_correct in Hwhole as [Hsign ->]; [| lia |].
  2: { intros tap ([p o] & <- & Ho)%in_map_iff. specialize (Hrange o ltac:(eauto)). simpl. lia. }
  assert (Hall : forall p o, In (p, o) d -> (0 < p /\ snd o = r) /\ (least <= fst o <= most)%Z)
    by (intros p o Ho; split; [eauto | specialize (Hrange o ltac:(eauto)); lia]).
  clear Hd Hrange. induction d as [| [p [k s]] d IH]; [destruct side; simpl; change (inject_Z 0) with 0; lra |].
  specialize (IH (fun p o Ho => Hall p o (or_intror Ho))). destruct (Hall p (k, s) (or_introl eq_refl)) as [[Hp Hs] Hk].
  cbn [fst snd] in Hs, Hk. subst s.
  cbn [map weighted fold_right mean fst snd]. unfold weighted in IH. specialize (Hsign (i + k - least)%Z ltac:(lia)).
  cbv beta in Hsign.
  replace (i + most - least - (most - k) + least)%Z with (i + k)%Z by lia. rewrite Z.sub_add in Hsign.
  pose proof (product_prefers p r i k Hp Hsign) as Hfirst. clear - IH Hfirst.
  destruct side; cbn [prefers] in *; rewrite inject_Z_plus; lra.
Qed.

Lemma all_sums_prefers i fuel : (0 <= i < stop)%Z -> forall d sums, all_sums fuel d = Some sums ->
  (forall p o, In (p, o) d -> 0 < p) ->
  prefers side (mean d (above i)) (inject_Z (sums i) * (grain * grain)).
Proof.
  intros Hi. induction fuel as [| fuel IH]; intros [| [p [k r]] rest] sums; cbn [all_sums]; try easy;
    try (intros [= <-] _; destruct side; simpl; change (inject_Z 0) with 0; lra).
  generalize ((p, (k, r)) :: rest). intros d. rewrite partition_as_filter. set (is_own o := same r _).
  destruct (sums_into _ _) as [first |] eqn:Hfirst; [destruct (all_sums _ _) as [others |] eqn:Hothers |]; try easy.
  intros [= <-] Hd.
  apply (sums_into_prefers _ _ _ i) in Hfirst; [| intros p' o [Hin Hown%Hsame]%filter_In; eauto | exact Hi].
  apply IH in Hothers; [| intros p' o [Hin _]%filter_In; eauto].
  assert (Hsplit : mean d (above i) == mean (filter is_own d) (above i)
                                      + mean (filter (fun o => negb (is_own o)) d) (above i)).
  { clear. induction d as [| [p' o] d IH]; cbn [filter mean]; [lra |].
    destruct (is_own (p', o)); cbn [negb mean]; lra. }
  unfold is_own in *. destruct side; cbn [prefers] in *; rewrite inject_Z_plus; lra.
Qed.

Theorem sieved_means_prefers m means i : sieved_means m = Some means -> proper (outcomes m) -> (0 <= i < stop)%Z ->
  prefers side (mean (outcomes m) (fun o => f (snd o, Z.max 0 (i + fst o)))) (means i).
Proof.
  unfold sieved_means. destruct (_ <? _)%Z; [easy |]. cbv zeta. destruct (all_sums _ _) as [sums |] eqn:Hsums; [| easy].
  intros Hmeans Hproper Hi.
  apply (all_sums_prefers i _ Hi) in Hsums; [| apply Hproper].
  assert (Hvalue : means i == inject_Z (sums i) * (grain * grain) - 1).
  { apply (f_equal (fun o => match o with Some g => g i | None => 0 end)) in Hmeans. cbn [option_map] in Hmeans.
    rewrite <- Hmeans.
    unfold grain, Qeq, Qminus, Qplus, Qmult, Qopp. cbn [Qnum Qden inject_Z]. lia. }
  unfold above in Hsums. destruct side; cbn [prefers] in *; rewrite mean_add, mean_const in Hsums by exact Hproper; lra.
Qed.
End Sieves.
