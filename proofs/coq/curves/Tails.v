(** * Tails, and the running-sum test (Lemmas C2 and W3)

    At the offset j >= 0 above the height, a tail is a polynomial in j plus a sum of weight * rate^j.
    The polynomial and the weights depend on the state and on the phase, j modulo the period. *)

Require Export Sites Storage.

Section Tails.
Context {state : Type}.

(** A term carries its own cache of enclosed powers. *)
Record term := {
  rate : Q;
  weight : state -> Z -> Q;
  powers : Z -> interval;
  powers_enclose : 0 < rate <= 1 -> forall j, (0 <= j)%Z -> encloses (powers j) (rate ^ j) }.

Definition make_term (bits : Z) (r : Q) (w : state -> Z -> Q) : term :=
  let r := Qred r in
  {| rate := r; weight := w; powers := remember (power bits r);
     powers_enclose Hr j := power_encloses bits r j Hr |}.

Record curve_tail := { period : Z; trend : state -> Z -> polynomial; terms : list term }.

(** The rates are positive, and fall strictly from [above] on. *)
Fixpoint falling (above : Q) (ts : list term) : bool :=
  match ts with
  | [] => true
  | t :: rest => (0 <? rate t) && (rate t <? above) && falling (rate t) rest
  end.

Lemma falling_rates ts : forall above t, falling above ts = true -> In t ts -> 0 < rate t < above.
Proof.
  induction ts as [| first ts IH]; simpl; [easy |]. intros above t Hfalling Ht. reflect_tests.
  destruct Ht as [<- | Ht]; [lra |]. apply (IH (rate first)) in Ht; [lra | assumption].
Qed.

Fixpoint over (ts : list term) (f : term -> Q) : Q :=
  match ts with [] => 0 | t :: rest => f t + over rest f end.

Variable T : curve_tail.

Definition well_shaped := (0 <? period T)%Z && falling 1 (terms T).
Definition phase (j : Z) := (j mod period T)%Z.
Definition fading (t : term) (q : state) (j : Z) := weight t q (phase j) * rate t ^ j.
Definition tail_value (q : state) (j : Z) :=
  evaluate (trend T q (phase j)) (inject_Z j) + over (terms T) (fun t => fading t q j).

(** An end of the interval of a * [fading t q j]. No power is computed for a weight of 0. *)
Definition fading_end (end_of : Q -> interval -> Q) (a : Q) (t : term) (q : state) (j : Z) : Q :=
  let w := weight t q (phase j) in
  if (Qnum w =? 0)%Z then 0 else end_of (a * w) (powers t j).

Definition tail_interval (q : state) (j : Z) : interval :=
  let polynomial_part := quick_evaluate (trend T q (phase j)) (inject_Z j) in
  let sum end_of := fold_right (fun t s => add (fading_end end_of 1 t q j) s) polynomial_part (terms T) in
  {| low := sum least; top := sum most |}.

(** The sign of the last running sum, if none before it is negative. *)
Fixpoint running_sums (coefficient : term -> Q) (ts : list term) (sum : Q) : sign :=
  match ts with
  | [] => sign_of_number sum
  | t :: rest => if 0 <=? sum then running_sums coefficient rest (add sum (coefficient t)) else Unknown
  end.

(** The polynomial part of the sum of a * f(r, j + k + n), in n. *)
Definition polynomial_part (j : Z) (c : polynomial) (e : lottery (outcome state)) : polynomial :=
  fold_left (fun p '(a, (k, r)) => plus p (times a (shift (inject_Z (j + k)) (trend T r (phase (j + k)))))) e c.

(** The sign of c(n) + the sum of a * f(r, j + k + n), for all multiples n >= 0 of the period. *)
Definition tail_test (j : Z) (c : polynomial) (e : lottery (outcome state)) : sign :=
  let p := polynomial_part j c e in
  if surely e (fun o => 0 <=? j + fst o)%Z && no_negative_coefficient (tl p)
  then running_sums (fun t => total e (fun a o => fading_end least a t (snd o) (j + fst o))) (terms T) (hd 0 p)
  else Unknown.

Hypothesis Hshape : well_shaped = true.

Lemma period_positive : (0 < period T)%Z.
Proof. unfold well_shaped in Hshape. lia. Qed.

Lemma rates_range t : In t (terms T) -> 0 < rate t < 1.
Proof. apply falling_rates. now apply andb_prop in Hshape. Qed.

Lemma phase_range j : (0 <= phase j < period T)%Z.
Proof. apply Z.mod_pos_bound, period_positive. Qed.

Definition whole_periods (n : Z) := (0 <= n)%Z /\ (period T | n)%Z.

Lemma phase_periodic j n : whole_periods n -> phase (j + n) = phase j.
Proof. intros [_ [c ->]]. apply Zdiv.Z_mod_plus_full. Qed.

Lemma split_periods j : (0 <= j)%Z -> exists n, whole_periods n /\ j = (phase j + n)%Z.
Proof.
  intros Hj. pose proof period_positive. pose proof (Z.div_mod j (period T)). pose proof (Z.div_pos j (period T)).
  exists (j / period T * period T)%Z. unfold phase. repeat split; [nia | apply Z.divide_factor_r | lia].
Qed.

Lemma fading_ends a t q j : In t (terms T) -> (0 <= j)%Z ->
  fading_end least a t q j <= a * fading t q j <= fading_end most a t q j.
Proof.
  intros Ht%rates_range Hj. unfold fading_end, fading. cbv zeta. set (w := weight t q _).
  destruct (Z.eqb_spec (Qnum w) 0) as [Hzero | _].
  - assert (Hw : w == 0) by (unfold Qeq; simpl; lia). rewrite Hw. lra.
  - rewrite Qmult_assoc. apply product_ends, powers_enclose; [lra | exact Hj].
Qed.

Lemma tail_interval_encloses q j : (0 <= j)%Z -> encloses (tail_interval q j) (tail_value q j).
Proof.
  intros Hj. unfold encloses, tail_value. simpl. pose proof (fun t Ht => fading_ends 1 t q j Ht Hj) as Hends.
  induction (terms T) as [| t ts IH]; simpl in *; [rewrite quick_evaluate_correct; lra |].
  rewrite !add_correct. specialize (IH ltac:(auto)). specialize (Hends t ltac:(auto)). lra.
Qed.

(** Summation by parts: a sum that is not negative can be carried on to the next, smaller, rate. *)
Lemma running_sums_says (coefficient exact : term -> Q) n : (0 <= n)%Z ->
  forall ts above sum, 0 < above -> falling above ts = true ->
  (forall t, In t ts -> coefficient t <= exact t) ->
  says (running_sums coefficient ts sum) (sum * above ^ n + over ts (fun t => exact t * rate t ^ n)).
Proof.
  intros Hn. induction ts as [| t ts IH]; intros above sum Habove Hfalling Hbelow; simpl in *.
  - pose proof (power_monotone above above n Habove (Qle_refl _) Hn). pose proof (sign_of_number_says sum).
    destruct (sign_of_number sum); simpl in *; auto; nra.
  - reflect_tests. destruct (Qleb_spec 0 sum) as [Hsum | _]; [| exact I].
    eapply says_le; [apply (IH (rate t)); auto |]. rewrite add_correct.
    pose proof (power_monotone (rate t) above n ltac:(lra) ltac:(lra) Hn). specialize (Hbelow t ltac:(auto)). nra.
Qed.

Lemma evaluate_polynomial_part j n e : forall c,
  evaluate (polynomial_part j c e) (inject_Z n) == evaluate c (inject_Z n)
  + mean e (fun o => evaluate (trend T (snd o) (phase (j + fst o))) (inject_Z (j + fst o + n))).
Proof.
  unfold polynomial_part. induction e as [| [a [k r]] e IH]; intros c; simpl; [lra |].
  rewrite IH, evaluate_plus, evaluate_times, evaluate_shift, <- inject_Z_plus. lra.
Qed.

(** The test answers only if every outcome lands in the tail. *)
Lemma tail_test_inside j c e :
  tail_test j c e = Unknown \/ forall o, possible e o -> (0 <= j + fst o)%Z.
Proof.
  unfold tail_test. destruct (surely e _) eqn:Hinside; [right | now left]. intros o Ho.
  apply Z.leb_le. revert o Ho. now apply surely_true.
Qed.

(** Whole periods later, each term has faded by the same factor at every outcome. *)
Lemma terms_fade_together j (e : lottery (outcome state)) n : whole_periods n ->
  mean e (fun o => over (terms T) (fun t => fading t (snd o) (j + fst o + n)))
  == over (terms T) (fun t => mean e (fun o => fading t (snd o) (j + fst o)) * rate t ^ n).
Proof.
  intros Hn. pose proof rates_range as Hrates. induction (terms T) as [| t ts IH]; simpl in *; [apply mean_zero |].
  rewrite mean_add, IH by auto. apply Qplus_inj_r. rewrite Qmult_comm, <- mean_scale.
  apply mean_ext. intros o _. unfold fading. rewrite phase_periodic, power_add by (auto; apply Hrates; auto). ring.
Qed.

Theorem tail_test_says j c e n : whole_periods n ->
  says (tail_test j c e) (evaluate c (inject_Z n) + mean e (fun o => tail_value (snd o) (j + fst o + n))).
Proof.
  intros Hn. unfold tail_test. cbv zeta.
  destruct (surely e _ && _) eqn:Htests; [| exact I]. apply andb_prop in Htests as [Hsurely Hgrowth].
  rewrite surely_true in Hsurely.
  set (exact t := mean e (fun o => fading t (snd o) (j + fst o))).
  eapply says_le; [apply (running_sums_says _ exact n (proj1 Hn) _ 1); [lra | now apply andb_prop in Hshape |] |].
  { intros t Ht. apply total_le_mean. intros a o Ho. apply fading_ends; [exact Ht |]. apply Z.leb_le. eauto. }
  unfold tail_value, exact. rewrite mean_add, (terms_fade_together j e n Hn), power_of_one.
  rewrite (mean_ext e _ (fun o => evaluate (trend T (snd o) (phase (j + fst o))) (inject_Z (j + fst o + n))))
    by (intros; now rewrite phase_periodic).
  pose proof (evaluate_polynomial_part j n e c) as Hpolynomial. rewrite evaluate_split in Hpolynomial.
  pose proof (inject_nonnegative n (proj1 Hn)) as Hn0. pose proof (evaluate_nonnegative _ _ Hgrowth Hn0). nra.
Qed.

(** Far out, a tail is as close as we like to its polynomial part. *)
Theorem tail_settles q eps : 0 < eps ->
  high (fun j => - eps <= tail_value q j - evaluate (trend T q (phase j)) (inject_Z j) <= eps).
Proof.
  intros Heps. enough (Hfar : high (fun j => - eps <= over (terms T) (fun t => fading t q j) <= eps)).
  { apply (weaken Hfar). unfold tail_value. intros; lra. }
  pose proof rates_range as Hrates. revert eps Heps.
  induction (terms T) as [| t ts IH]; intros eps Heps; simpl in *; [apply always; intros; lra |].
  assert (Hhalf : 0 < (1 # 2) * eps) by lra. specialize (IH ltac:(auto) _ Hhalf). specialize (Hrates t ltac:(auto)).
  destruct (bounded (range 0 (period T)) (fun p => Qmax (weight t q p) (- weight t q p))) as (w & _ & Hw).
  apply (weaken (both (high_above 0) (both IH (power_decays _ w _ Hrates Hhalf)))). intros j (Hj & Hrest & Hfirst).
  specialize (Hw (phase j) (proj2 (in_range _ _ _) (phase_range j))). apply Q.max_lub_iff in Hw.
  pose proof (power_range (rate t) j ltac:(lra) Hj). unfold fading at 1 3. nra.
Qed.
End Tails.

Arguments term : clear implicits.
Arguments curve_tail : clear implicits.
