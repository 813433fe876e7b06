(** * Finitely many progressions cover an interval of counters

    A layout cuts the counters into stretches, and each stretch into as many progressions as it has turns.
    A table is the layout whose progressions are single counters. *)

Require Export Schedules SignTest.

(** Its entry at a counter is the first counter of that progression. No proof depends on this. *)
Definition layout := schedule Z.

Definition stride_of (s : layout) (i : Z) : Z := Z.max 1 (turns (locate s i)).

(** Where the stretch of i stops, if that is before [stop]. *)
Fixpoint stop_of (s : layout) (i stop : Z) : Z :=
  match s with
  | Leaf _ => stop
  | Split pivot lower higher => if (i <? pivot)%Z then stop_of lower i (Z.min pivot stop) else stop_of higher i stop
  end.

Definition run_from (s : layout) (i stop : Z) : run :=
  {| first := i; step := stride_of s i; final := Some (stop_of s i stop - 1)%Z |}.

(** The first counters of the progressions from [start] on and below [stop]. *)
Fixpoint firsts (s : layout) (start stop : Z) : list Z :=
  match s with
  | Leaf here => range start (Z.min stop (start + Z.max 1 (turns here)))
  | Split pivot lower higher => firsts lower start (Z.min pivot stop) ++ firsts higher (Z.max start pivot) stop
  end.

Lemma stop_of_le s i : forall stop, (stop_of s i stop <= stop)%Z.
Proof.
  induction s as [here | pivot lower IHlower higher IHhigher]; intros stop; cbn [stop_of]; [lia |].
  destruct (i <? pivot)%Z; [specialize (IHlower (Z.min pivot stop)); lia | apply IHhigher].
Qed.

Lemma stop_of_above s i : forall stop, (i < stop -> i < stop_of s i stop)%Z.
Proof.
  induction s as [here | pivot lower IHlower higher IHhigher]; intros stop Hi; cbn [stop_of]; [exact Hi |].
  destruct (Z.ltb_spec i pivot); [apply IHlower | apply IHhigher]; lia.
Qed.

Lemma run_from_begins s i stop : (i < stop)%Z -> on_run (run_from s i stop) 0 i.
Proof. intros Hi%(stop_of_above s). unfold on_run, run_from, stride_of. cbn [first step final up_to]. lia. Qed.

Lemma firsts_inside s i : forall start stop, In i (firsts s start stop) -> (start <= i < stop)%Z.
Proof.
  induction s as [here | pivot lower IHlower higher IHhigher]; intros start stop; cbn [firsts].
  - rewrite in_range. lia.
  - intros [Hi%IHlower | Hi%IHhigher]%in_app_or; lia.
Qed.

Theorem firsts_cover s i : forall start stop, (start <= i < stop)%Z ->
  exists j t, In j (firsts s start stop) /\ on_run (run_from s j stop) t i.
Proof.
  unfold run_from, stride_of.
  induction s as [here | pivot lower IHlower higher IHhigher]; intros start stop Hi; cbn [firsts locate stop_of].
  - set (n := Z.max 1 (turns here)). exists (start + (i - start) mod n)%Z, ((i - start) / n)%Z.
    pose proof (Z.mod_pos_bound (i - start) n) as Hremainder. pose proof (Z.div_pos (i - start) n) as Hquotient.
    pose proof (Z.div_mod (i - start) n) as Hdivision.
    rewrite in_range. unfold on_run. cbn [first step final up_to]. nia.
  - destruct (Z_lt_dec i pivot) as [Hlow | Hhigh].
    + destruct (IHlower start (Z.min pivot stop)) as (j & t & Hj & Hrun); [lia |].
      exists j, t. split; [apply in_or_app; now left |].
      apply firsts_inside in Hj. now replace (j <? pivot)%Z with true by lia.
    + destruct (IHhigher (Z.max start pivot) stop) as (j & t & Hj & Hrun); [lia |].
      exists j, t. split; [apply in_or_app; now right |].
      apply firsts_inside in Hj. now replace (j <? pivot)%Z with false by lia.
Qed.

(** ** The sign of a polynomial at 0, ..., n

    Where the sign test fails, the interval is halved. *)

Definition weaker (s s' : sign) : sign :=
  match s, s' with
  | Positive, other | other, Positive => other
  | Nonnegative, Nonnegative => Nonnegative
  | _, _ => Unknown
  end.

Lemma weaker_says s s' v : says s v \/ says s' v -> says (weaker s s') v.
Proof. destruct s, s'; simpl; intros [Hsays | Hsays]; auto; lra. Qed.

Fixpoint sign_at_integers (fuel : nat) (n : Z) (p : polynomial) : sign :=
  match sign_up_to (inject_Z n) p, fuel with
  | Unknown, S fuel =>
      let half := (n / 2)%Z in
      let lower := if hd 0 p <? 0 then Unknown else sign_at_integers fuel half p in
      if weakly lower then weaker lower (sign_at_integers fuel (n - half - 1) (shift (inject_Z (half + 1)) p))
      else Unknown
  | settled, _ => settled
  end.

Theorem sign_at_integers_says fuel : forall n p t, (0 <= t <= n)%Z ->
  says (sign_at_integers fuel n p) (evaluate p (inject_Z t)).
Proof.
  assert (Hwhole : forall n p t, (0 <= t <= n)%Z -> says (sign_up_to (inject_Z n) p) (evaluate p (inject_Z t))).
  { intros n p t Ht. apply sign_up_to_says. split; [apply inject_nonnegative | apply inject_le]; lia. }
  induction fuel as [| fuel IH]; intros n p t Ht; specialize (Hwhole n p t Ht); cbn [sign_at_integers].
  - now destruct (sign_up_to _ p).
  - destruct (sign_up_to _ p); [| exact Hwhole ..]. cbv zeta.
    destruct (hd 0 p <? 0); [exact I |]. destruct (weakly _); [| exact I].
    apply weaker_says. destruct (Z_le_dec t (n / 2)) as [Hlow | Hhigh].
    + left. apply IH. lia.
    + right. apply (says_le _ _ _ (IH (n - n / 2 - 1)%Z _ (t - (n / 2 + 1))%Z ltac:(lia))).
      rewrite evaluate_shift, <- inject_Z_plus, Zplus_minus. apply Qle_refl.
Qed.

(** The sign along a run, of a polynomial in the distance from its first counter. *)
Definition sign_on_run (r : run) (p : polynomial) : sign :=
  match final r with
  | Some last => let n := ((last - first r) / step r)%Z in
                 sign_at_integers (Z.to_nat (bit_length n)) n (dilate (inject_Z (step r)) p)
  | None => Unknown
  end.

Theorem sign_on_run_says r p t i : on_run r t i -> says (sign_on_run r p) (evaluate p (inject_Z (i - first r))).
Proof.
  intros [(Ht & Hstep & ->) Hlast]. unfold sign_on_run. destruct (final r) as [last |]; [| exact I].
  cbn [up_to] in Hlast. assert (Hturns : (t <= (last - first r) / step r)%Z) by (apply Z.div_le_lower_bound; lia).
  apply (says_le _ _ _ (sign_at_integers_says _ _ _ t (conj Ht Hturns))).
  rewrite evaluate_dilate, <- inject_Z_mult, Z.add_simpl_l. apply Qle_refl.
Qed.
