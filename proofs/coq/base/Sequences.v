(** * Sequences that are polynomials from some point on

    They are known by their differences. Such a sequence is in the end 0, or keeps away from 0. *)

Require Export Filters Polynomials.

Definition sequence := Z -> Q.

Fixpoint delta (k : nat) (s : sequence) : sequence :=
  match k with O => s | S k => fun t => delta k s t - delta k s (t - 1)%Z end.

Definition degree_below (k : nat) (s : sequence) := high (fun t => delta k s t == 0).
Definition is_polynomial (s : sequence) := exists k, degree_below k s.
Definition stays_positive (s : sequence) := exists eta, 0 < eta /\ high (fun t => eta <= s t).

(** It grows at least like t^k. *)
Definition grows (k : nat) (s : sequence) := stays_positive (delta k s).

Lemma high_shift j P : high P -> high (fun t => P (t - j)%Z).
Proof. intros [n HP]. exists (n + j)%Z. intros t Ht. apply HP. lia. Qed.

Lemma delta_linear k a s u : forall t, delta k (fun t => a * s t + u t) t == a * delta k s t + delta k u t.
Proof. induction k as [| k IH]; intros t; simpl; [| rewrite !IH]; ring. Qed.

Lemma delta_shift k s j : forall t, delta k (fun t => s (t - j)%Z) t == delta k s (t - j)%Z.
Proof.
  induction k as [| k IH]; intros t; simpl; [easy |]. rewrite !IH. now replace (t - 1 - j)%Z with (t - j - 1)%Z by lia.
Qed.

Lemma delta_ext k s u : (forall t, s t == u t) -> forall t, delta k s t == delta k u t.
Proof. intros Hsame. induction k as [| k IH]; intros t; simpl; [easy | now rewrite !IH]. Qed.

Lemma delta_zero k : forall t, delta k (fun _ => 0) t == 0.
Proof. induction k as [| k IH]; intros t; simpl; [easy | now rewrite !IH]. Qed.

Lemma delta_in_the_end k s u : high (fun t => s t == u t) -> high (fun t => delta k s t == delta k u t).
Proof.
  intros Hsame. induction k as [| k IH]; [exact Hsame |]. apply (weaken (both IH (high_shift 1 _ IH))). simpl.
  intros; lra.
Qed.

(** ** Degrees *)

Lemma degree_le j k s : degree_below j s -> (j <= k)%nat -> degree_below k s.
Proof.
  intros Hs. induction 1 as [| k _ IH]; [exact Hs |]. apply (weaken (both IH (high_shift 1 _ IH))). simpl. intros; lra.
Qed.

Lemma degree_in_the_end k s u : degree_below k s -> high (fun t => s t == u t) -> degree_below k u.
Proof. intros Hs Hsame. apply (weaken (both Hs (delta_in_the_end k s u Hsame))). intros; lra. Qed.

Lemma degree_linear k a s u w : degree_below k s -> degree_below k u -> (forall t, w t == a * s t + u t) ->
  degree_below k w.
Proof.
  intros Hs Hu Hw. apply (weaken (both Hs Hu)). intros t [Hs0 Hu0].
  rewrite (delta_ext k _ _ Hw), delta_linear, Hs0, Hu0. ring.
Qed.

Lemma degree_shift k s j : degree_below k s -> degree_below k (fun t => s (t - j)%Z).
Proof. intros Hs. apply (weaken (high_shift j _ Hs)). intros t. now rewrite delta_shift. Qed.

Lemma degree_zero k : degree_below k (fun _ => 0).
Proof. apply (always (F := high)), delta_zero. Qed.

Lemma polynomial_const c : is_polynomial (fun _ => c).
Proof. exists 1%nat. apply (always (F := high)). intros t. simpl. ring. Qed.

Lemma polynomial_linear a s u w : is_polynomial s -> is_polynomial u -> (forall t, w t == a * s t + u t) ->
  is_polynomial w.
Proof.
  intros [j Hs] [k Hu] Hw. exists (j + k)%nat. apply (degree_linear _ a s u); auto; eapply degree_le; eauto; lia.
Qed.

Lemma polynomial_in_the_end s u : is_polynomial s -> high (fun t => s t == u t) -> is_polynomial u.
Proof. intros [k Hs] Hsame. exists k. now apply (degree_in_the_end k s). Qed.

Lemma polynomial_shift s j : is_polynomial s -> is_polynomial (fun t => s (t - j)%Z).
Proof. intros [k Hs]. exists k. now apply degree_shift. Qed.

Lemma polynomial_mean {A} (d : lottery A) (s : A -> sequence) : (forall a, is_polynomial (s a)) ->
  is_polynomial (fun t => mean d (fun a => s a t)).
Proof.
  intros Hs. induction d as [| [p a] d IH];
    [apply (polynomial_const 0) | now apply (polynomial_linear p _ _ _ (Hs a) IH)].
Qed.

(** ** Signs *)

Lemma steps_add_up s eta start : (forall t, (start < t)%Z -> eta <= delta 1 s t) ->
  forall t, (start <= t)%Z -> forall j, (0 <= j)%Z -> s t + inject_Z j * eta <= s (t + j)%Z.
Proof.
  intros Hstep t Ht. apply natlike_ind; [rewrite Z.add_0_r; change (inject_Z 0) with 0; lra |]. intros j Hj IH.
  specialize (Hstep (t + Z.succ j)%Z ltac:(lia)). simpl in Hstep. replace (t + Z.succ j - 1)%Z with (t + j)%Z in
  Hstep by lia.
  unfold Z.succ at 1. rewrite inject_Z_plus. change (inject_Z 1) with 1. lra.
Qed.

Lemma steps_in_the_end s eta : high (fun t => eta <= delta 1 s t) ->
  high (fun t => forall j, (0 <= j)%Z -> s t + inject_Z j * eta <= s (t + j)%Z).
Proof. intros [n Hn]. exists n. apply steps_add_up. intros. apply Hn. lia. Qed.

Lemma grows_unbounded s B : grows 1 s -> high (fun t => B <= s t).
Proof.
  intros (eta & Heta & [n Hn]%steps_in_the_end).
  apply (weaken (high_shift n _ (both (high_above 0) (high_large _ (large_product (B - s n) eta Heta))))).
  intros t [Ht Hlarge].
  specialize (Hn n (Z.le_refl n) _ Ht). rewrite Zplus_minus in Hn. lra.
Qed.

Lemma grows_le j k s : grows k s -> (j <= k)%nat -> grows j s.
Proof.
  intros Hs Hle. induction Hle as [| k _ IH]; [exact Hs |]. apply IH. exists 1.
  split; [easy | now apply (grows_unbounded (delta k s))].
Qed.

Definition definite (s : sequence) := high (fun t => s t == 0) \/ stays_positive s \/ stays_positive (fun t => - s t).

Lemma stays_positive_le s u : stays_positive s -> high (fun t => s t <= u t) -> stays_positive u.
Proof. intros (eta & Heta & Hs) Hle. exists eta. split; [exact Heta |]. apply (weaken (both Hs Hle)). intros; lra. Qed.

Lemma constant_in_the_end s : degree_below 1 s -> exists c, high (fun t => s t == c).
Proof.
  intros Hs. assert (Hup : high (fun t => 0 <= delta 1 s t)) by (apply (weaken Hs); intros; lra).
  assert (Hdown : high (fun t => 0 <= delta 1 (fun t => - s t) t)) by (apply (weaken Hs); simpl; intros; lra).
  destruct (both (steps_in_the_end _ _ Hup) (steps_in_the_end _ _ Hdown)) as [n Hn]. exists (s n), n. intros t Ht.
  destruct (Hn n (Z.le_refl n)) as [Hmore Hless]. specialize (Hmore (t - n)%Z ltac:(lia)).
  specialize (Hless (t - n)%Z ltac:(lia)).
  rewrite Zplus_minus in *. lra.
Qed.

Lemma falls_unbounded s B : stays_positive (fun t => - delta 1 s t) -> high (fun t => B <= - s t).
Proof. intros Hs. apply (grows_unbounded (fun t => - s t)), (stays_positive_le _ _ Hs), always. simpl. intros; lra. Qed.

Lemma definite_sums s : definite (delta 1 s) -> definite s.
Proof.
  intros [[c Hc]%constant_in_the_end | [Hup | Hdown]].
  - destruct (Q_dec c 0) as [[Hnegative | Hpositive] | Hzero];
      [right; right; exists (- c) | right; left; exists c | left];
      try (split; [lra |]); apply (weaken Hc); intros; lra.
  - right. left. exists 1. split; [easy | now apply grows_unbounded].
  - right. right. exists 1. split; [easy | now apply falls_unbounded].
Qed.

Theorem polynomial_definite s : is_polynomial s -> definite s.
Proof.
  intros [k Hs]. assert (H : definite (delta k s)) by now left. clear Hs. induction k; auto using definite_sums.
Qed.

Lemma polynomial_sides s c : is_polynomial s -> high (fun t => s t <= c) \/ high (fun t => c < s t).
Proof.
  intros Hs. assert (Hless : is_polynomial (fun t => s t - c)).
  { apply (polynomial_linear (-1) _ _ _ (polynomial_const c) Hs). intros t. ring. }
  destruct (polynomial_definite _ Hless) as [Hzero | [(eta & Heta & Habove) | (eta & Heta & Hbelow)]].
  - left. apply (weaken Hzero). intros t Ht. lra.
  - right. apply (weaken Habove). intros t Ht. lra.
  - left. apply (weaken Hbelow). intros t Ht. lra.
Qed.

(** A polynomial that is not negative does not fall, in the end. *)
Theorem polynomial_rises s : is_polynomial s -> high (fun t => 0 <= s t) ->
  high (fun t => forall j, (0 <= j)%Z -> s t <= s (t + j)%Z).
Proof.
  intros Hs Hsign. enough (Hsteps : high (fun t => 0 <= delta 1 s t)).
  { apply (weaken (steps_in_the_end _ _ Hsteps)). intros t Hall j Hj%Hall. lra. }
  destruct (polynomial_definite (delta 1 s)) as [Hzero | [(eta & Heta & Hup) | Hdown]].
  - apply (polynomial_linear (-1) _ _ _ (polynomial_shift s 1 Hs) Hs). intros t. simpl. ring.
  - apply (weaken Hzero). intros; lra.
  - apply (weaken Hup). intros; lra.
  - apply (weaken (both Hsign (falls_unbounded s 1 Hdown))). intros; lra.
Qed.

(** ** The values of a polynomial at 0, l, 2 l, ... *)

Fixpoint significant (p : polynomial) : polynomial :=
  match p with
  | [] => []
  | c :: rest => match significant rest with [] => if c =? 0 then [] else [c] | higher => c :: higher end
  end.

(** The degree + 1, or 0 for the polynomial 0. *)
Definition true_length (p : polynomial) : nat := length (significant p).
Definition rising (p : polynomial) : bool := 0 <? last (significant p) 0.
Definition soars (p : polynomial) : bool := rising p && (2 <=? true_length p)%nat.
Definition bounded_below (p : polynomial) : bool := (true_length p <=? 1)%nat || rising p.

Lemma evaluate_significant p x : evaluate (significant p) x == evaluate p x.
Proof.
  induction p as [| c p IH]; simpl; [easy |]. rewrite <- IH. destruct (significant p); [| easy].
  destruct (Qeqb_spec c 0); simpl; lra.
Qed.

Section Samples.
Variable l : Z.
Hypothesis Hl : (0 < l)%Z.

Definition sample (p : polynomial) : sequence := fun t => evaluate p (inject_Z (l * t)).

Lemma leibniz c g k : forall t, delta (S k) (fun t => c + inject_Z (l * t) * g t) t
  == inject_Z (l * t) * delta (S k) g t + (of_nat k + 1) * inject_Z l * delta k g (t - 1)%Z.
Proof.
  assert (Hback : forall t, inject_Z (l * t) == inject_Z (l * (t - 1)) + inject_Z l)
    by (intros; rewrite <- inject_Z_plus; now replace (l * (t - 1) + l)%Z with (l * t)%Z by lia).
  induction k as [| k IH]; intros t; [simpl; rewrite (Hback t); change (of_nat 0) with 0; ring |].
  change (delta (S (S k)) ?s t) with (delta (S k) s t - delta (S k) s (t - 1)%Z). rewrite !IH, of_nat_S, (Hback t).
  simpl. ring.
Qed.

Lemma top_difference p : exists factor, 0 < factor
  /\ forall t, delta (pred (length p)) (sample p) t == factor * last p 0.
Proof.
  induction p as [| c [| d p] (factor & Hfactor & IH)];
    try (exists 1; split; [easy | intros t; unfold sample; simpl; ring]).
  pose proof (of_nat_nonnegative (length p)). assert (0 < inject_Z l) by (unfold Qlt; simpl; lia).
  exists ((of_nat (length p) + 1) * inject_Z l * factor). split; [apply Qmult_lt_0_compat; nra |]. intros t.
  cbn [length pred] in *. rewrite (leibniz c (sample (d :: p))). cbn [delta]. rewrite !IH.
  change (last (c :: d :: p) 0) with (last (d :: p) 0). ring.
Qed.

Lemma sample_degree p : degree_below (true_length p) (sample p).
Proof.
  apply (always (F := high)). intros t.
  rewrite <- (delta_ext _ (sample (significant p)) _ (fun t => evaluate_significant p _)).
  unfold true_length. destruct (top_difference (significant p)) as (factor & _ & Htop).
  destruct (significant p); [easy |].
  cbn [length pred delta] in *. rewrite !Htop. ring.
Qed.

Lemma sample_polynomial p : is_polynomial (sample p).
Proof. eexists. apply sample_degree. Qed.

Lemma rising_grows p k : rising p = true -> (k <= pred (true_length p))%nat -> grows k (sample p).
Proof.
  intros Hrising%ltb_true. apply grows_le. destruct (top_difference (significant p)) as (factor & Hfactor & Htop).
  exists (factor * last (significant p) 0). split; [nra |]. apply always. intros t.
  rewrite <- (delta_ext _ (sample (significant p)) _ (fun t => evaluate_significant p _)), <- (Htop t). apply Qle_refl.
Qed.

Lemma soars_unbounded p B : soars p = true -> high (fun t => B <= sample p t).
Proof. intros [Hrising Horder%Nat.leb_le]%andb_prop. apply grows_unbounded, rising_grows; [exact Hrising | lia]. Qed.

Lemma rising_or_zero p : (true_length p =? 0)%nat || rising p = true -> high (fun t => 0 <= sample p t).
Proof.
  intros [Hzero%Nat.eqb_eq | Hrising]%orb_prop.
  - apply (weaken (sample_degree p)). rewrite Hzero. simpl. intros; lra.
  - destruct (rising_grows p 0 Hrising) as (eta & Heta & Hhigh); [lia |]. apply (weaken Hhigh). simpl. intros; lra.
Qed.

Lemma bounded_below_true p : bounded_below p = true -> exists B, high (fun t => B <= sample p t).
Proof.
  intros [Hconstant%Nat.leb_le | Hrising]%orb_prop.
  - destruct (constant_in_the_end _ (degree_le _ _ _ (sample_degree p) Hconstant)) as [c Hc]. exists c.
    apply (weaken Hc). intros; lra.
  - exists 0. apply rising_or_zero. rewrite Hrising. apply orb_true_r.
Qed.

Lemma sample_zero p : true_length p = O -> high (fun t => sample p t == 0).
Proof. intros Hzero. pose proof (sample_degree p) as Hdegree. now rewrite Hzero in Hdegree. Qed.

Lemma higher_degree_wins p r a : rising p = true -> (true_length r < true_length p)%nat ->
  high (fun t => a * sample r t <= sample p t).
Proof.
  intros Hrising Hlower. set (k := pred (true_length p)).
  assert (Hgrows : grows k (fun t => - a * sample r t + sample p t)).
  { apply (stays_positive_le _ _ (rising_grows p k Hrising (le_n k))).
    assert (Hdegree : degree_below k (sample r)) by (apply (degree_le _ k _ (sample_degree r)); lia).
    apply (weaken (F := high) Hdegree). intros t Hzero.
    rewrite delta_linear, Hzero. lra. }
  destruct (grows_le 0 k _ Hgrows) as (eta & Heta & Hhigh); [lia |]. apply (weaken Hhigh). simpl. intros t Ht. lra.
Qed.
End Samples.
