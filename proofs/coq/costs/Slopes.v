(** * The lower limit of f(t) / t

    Here f t n is a mean cost before the time t, within n moves. The lower limit of a mean over a lottery
    is at least the mean of the lower limits. *)

Require Export Filters.

Definition slope_at_least (f : Q -> nat -> Q) (v : Q) :=
  forall eps, 0 < eps -> large (fun t => late (fun n => (v - eps) * t <= f t n)).

Lemma slope_le f v w : slope_at_least f v -> w <= v -> slope_at_least f w.
Proof.
  intros Hv Hle eps Heps. apply (weaken (both (large_above 0) (Hv eps Heps))). intros t [Ht Hlate].
  apply (weaken Hlate). intros n Hn. nra.
Qed.

Lemma slope_limit f v c : (forall e, 0 < e -> slope_at_least f (v - e * c)) -> slope_at_least f v.
Proof.
  intros Hnearly eps Heps. destruct (some_small _ (small_product (c + 1) eps Heps)) as (e & He & Hlittle).
  apply (weaken (both (large_above 0) (Hnearly e He e He))). intros t [Ht Hlate].
  apply (weaken Hlate). intros n Hn. nra.
Qed.

(** A constant does not matter. *)
Lemma slope_of_line f v c : large (fun t => late (fun n => v * t - c <= f t n)) -> slope_at_least f v.
Proof.
  intros Habove eps Heps. apply (weaken (both Habove (large_product c eps Heps))). intros t [Hlate Hlong].
  apply (weaken Hlate). intros n Hn. lra.
Qed.

(** Nor does one more move. *)
Lemma slope_after f g v : slope_at_least f v -> (forall t n, f t n <= g t (S n)) -> slope_at_least g v.
Proof.
  intros Hv Hstep eps Heps. apply (weaken (Hv eps Heps)). intros t [n0 Hlate].
  exists (S n0). intros [| n] Hn; [lia |]. specialize (Hlate n ltac:(lia)). specialize (Hstep t n). lra.
Qed.

Lemma slope_linear p f g v w : 0 < p -> slope_at_least f v -> slope_at_least g w ->
  slope_at_least (fun t n => p * f t n + g t n) (p * v + w).
Proof.
  intros Hp Hv Hw. apply (slope_limit _ _ (p + 1)). intros e He. apply (slope_of_line _ _ 0).
  apply (weaken (both (Hv e He) (Hw e He))). intros t [Hf Hg]. apply (weaken (both Hf Hg)). intros n [Hfirst Hsecond].
  apply (scale_le p) in Hfirst; lra.
Qed.

Section Means.
Context {A : Type} (f : A -> Q -> nat -> Q).
Let mixed (d : lottery A) t n := mean d (fun a => f a t n).
Let positive (d : lottery A) := forall p a, In (p, a) d -> 0 < p.

Lemma slope_of_nothing : slope_at_least (mixed []) 0.
Proof. apply (slope_of_line _ _ 0), always. intros t. apply always. intros n. unfold mixed. simpl. lra. Qed.

Lemma slope_of_mean d (v : A -> Q) : proper d -> (forall a, possible d a -> slope_at_least (f a) (v a)) ->
  slope_at_least (mixed d) (mean d v).
Proof.
  intros Hproper Heach eps Heps. apply (weaken (for_lottery d _ (fun a Ha => Heach a Ha eps Heps))). intros t Hall.
  apply (weaken (for_lottery d _ Hall)). intros n Hbounds%(mean_le _ _ _ Hproper).
  rewrite (mean_ext _ _ (fun a => t * (v a - eps))), mean_scale, mean_sub, mean_const in Hbounds
    by (assumption || intros; ring).
  unfold mixed. lra.
Qed.

Lemma some_slope d : positive d -> (forall a, possible d a -> exists v, slope_at_least (f a) v) ->
  exists v, slope_at_least (mixed d) v.
Proof.
  unfold positive, possible. induction d as [| [p a] d IH]; intros Hpositive Heach.
  - exists 0. apply slope_of_nothing.
  - simpl in Hpositive, Heach. destruct (Heach a) as [v Hfirst]; [eauto |].
    destruct IH as [w Hrest]; [eauto | intros b [p' Hb]; eauto |].
    exists (p * v + w). apply (slope_linear p (f a) (mixed d)); eauto.
Qed.

(** One infinite slope makes the mean infinite, if no other is -infinity. *)
Lemma infinite_slope d b : positive d -> (forall a, possible d a -> exists v, slope_at_least (f a) v) ->
  possible d b -> (forall v, slope_at_least (f b) v) -> forall v, slope_at_least (mixed d) v.
Proof.
  intros Hpositive Heach [pb Hb] Hinfinite. induction d as [| [p a] d IH]; [easy |]. intros target.
  assert (Hp : 0 < p) by (apply (Hpositive p a); now left).
  assert (Hpositive' : positive d) by (intros p' c Hc; apply (Hpositive p' c); now right).
  assert (Heach' : forall c, possible d c -> exists v, slope_at_least (f c) v).
  { intros c [p' Hc]. apply Heach. exists p'. now right. }
  destruct Hb as [[= -> ->] | Hb].
  - destruct (some_slope d Hpositive' Heach') as [w Hrest]. destruct (quotient (target - w) pb Hp) as [v Hv].
    apply (slope_le _ _ _ (slope_linear pb _ _ v w Hp (Hinfinite v) Hrest)). lra.
  - destruct (Heach a) as [v Hfirst]; [exists p; now left |].
    apply (slope_le _ _ _ (slope_linear p _ _ v _ Hp Hfirst (IH Hpositive' Heach' Hb (target - p * v)))). lra.
Qed.
End Means.
