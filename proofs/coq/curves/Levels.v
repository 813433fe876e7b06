(** * A curve without stride and patches, and its three kinds of site *)

Require Export Tails Schedules SignTest.

(** Below the height, the numbers come from [pieces]: polynomials in the distance from the origin of
    their stretch. A table is one stretch of constants. [None] marks an infinite time, in the tail too. *)
Record levels (state : Type) := {
  at_zero : state -> Q;
  pieces : state -> schedule (option polynomial);
  height : Z;
  tail_of : curve_tail state;
  ranks : state -> schedule Z;
  plays : state -> schedule (option string) }.
Arguments at_zero {state}. Arguments pieces {state}. Arguments height {state}.
Arguments tail_of {state}. Arguments ranks {state}. Arguments plays {state}.

Section Levels.
Context {state : Type} (M : model state) (stops : state -> bool) (side : player) (C : levels state).
Notation G := (counter_game M stops).
Notation N := (height C).
Notation T := (tail_of C).

Definition piece_value (q : state) (i : Z) : Q :=
  let here := locate (pieces C q) i in
  match turn_at here i with
  | Some [c] => c
  | Some p => quick_evaluate p (inject_Z (i - origin here))
  | None => 0
  end.

Definition level_marking : marking (state * Z) := {|
  number_at '(q, i) := if (i <=? 0)%Z then at_zero C q
                       else if (i <? N)%Z then piece_value q i else tail_value T q (i - N);
  rank_at '(q, i) := scheduled (ranks C q) i;
  endless_at '(q, i) := (0 <? i)%Z && if scheduled (pieces C q) i then false else true |}.
Notation f := level_marking.

(** Tails and polynomials are evaluated once for each configuration. *)
Definition level_enclosure (tabled : bool) : state * Z -> interval :=
  let far := remember (fun '(q, i) => tail_interval T q (i - N)) in
  let near := remember (fun '(q, i) => piece_value q i) in
  fun '(q, i) =>
    if (i <=? 0)%Z then exactly (at_zero C q)
    else if (i <? N)%Z then exactly (if tabled then piece_value q i else near (q, i))
    else far (q, i).

(** Whether c + a * f >= 0 on the whole phase of the tail in which this configuration lies. *)
Definition on_phase (c a : Q) (y : state * Z) : bool :=
  (N <=? snd y)%Z && weakly (tail_test T (phase T (snd y - N)) [c] [(a, (0%Z, fst y))]).

(** The first kind of site: a single configuration. *)
Definition one_counter (enclose : state * Z -> interval) (q : state) (i : Z) : site state :=
  point_site G side f enclose on_phase (scheduled (plays C q) i) (q, i) (0%Z, q).

(** What the sites of a run share. Each answer is withheld unless it is the same all along the run. *)
Definition run_site (q : state) (r : run) (far : bool)
    (test : polynomial -> lottery (outcome state) -> sign) (compare : Q -> Q -> outcome state -> bool) : site state :=
  {| in_tail := far;
     allowed := if steady (plays C q) r && forallb (fun m => steady_guard r (guard_of m)) (rules M q)
                then allowed_at G side (scheduled (plays C q) (first r)) (q, first r) else [];
     stay := (0%Z, q);
     test := test;
     compare := compare;
     descends '(k, s) :=
       (0 <? first r + k)%Z && steady (ranks C s) (moved k r) && steady (ranks C q) r
       && (scheduled (ranks C s) (first r + k) <? scheduled (ranks C q) (first r))%Z
       && (negb far || weakly (test [] [(1, (k, s)); (-1, (0%Z, q))]));
     ends _ := false;
     endless '(k, s) := if (0 <? first r + k)%Z && steady (pieces C s) (moved k r)
                        then Some (endless_at f (s, first r + k)%Z) else None;
     estimate _ _ := None |}.

Definition tail_run (i : Z) := {| first := i; step := period T; final := None |}.

(** The second kind: the counters i, i + period, ... of the tail. *)
Definition one_phase (q : state) (i : Z) : site state :=
  run_site q (tail_run i) true
    (fun c e => tail_test T (i - N) (shift (inject_Z i) c) e)
    (fun c a '(k, s) => on_phase c a (s, i + k)%Z).

(** The curve along a run below the height, as a polynomial in the distance from its first counter. *)
Definition along (q : state) (r : run) : option polynomial :=
  if (0 <? first r)%Z && ends_before r N && steady (pieces C q) r then
    option_map (shift (inject_Z (first r - origin (locate (pieces C q) (first r))))) (scheduled (pieces C q) (first r))
  else None.

(** Adds factor * curve for each outcome, unless the curve is not one polynomial along its run. *)
Fixpoint sum_along (along : outcome state -> option polynomial) (e : lottery (outcome state)) (sum : polynomial) :=
  match e with
  | [] => Some sum
  | (a, o) :: rest => match along o with Some p => sum_along along rest (plus sum (times a p)) | None => None end
  end.

(** The third kind: the counters a, a + s, ..., a + s * n below the height. There each test is about one
    polynomial. *)
Definition progression (q : state) (a s n : Z) : site state :=
  let r := {| first := a; step := s; final := Some (a + s * n)%Z |} in
  let curve := remember (fun o : outcome state => along (snd o) (moved (fst o) r)) in
  let test c e := match sum_along curve e (shift (inject_Z a) c) with
                  | Some p => sign_up_to (inject_Z (s * n)) p
                  | None => Unknown
                  end in
  run_site q r false test (fun c factor o => weakly (test [c] [(factor, o)])).

(** ** Each site describes its configurations *)

Hypothesis Hheight : (0 < N)%Z.
Hypothesis Hshape : well_shaped T = true.

Lemma number_in_tail q i : (N <= i)%Z -> number_at f (q, i) = tail_value T q (i - N).
Proof. intros Hi. simpl. destruct (Z.leb_spec i 0), (Z.ltb_spec i N); try lia. reflexivity. Qed.

Lemma level_enclosure_encloses tabled y : encloses (level_enclosure tabled y) (number_at f y).
Proof.
  destruct y as [q i]. unfold level_enclosure, remember. simpl. destruct (i <=? 0)%Z; [apply encloses_exactly |].
  destruct (Z.ltb_spec i N); [destruct tabled; apply encloses_exactly |]. apply tail_interval_encloses; [easy | lia].
Qed.

Lemma phase_test_says c a q i : (N <= i)%Z ->
  says (tail_test T (phase T (i - N)) [c] [(a, (0%Z, q))]) (c + a * number_at f (q, i)).
Proof.
  intros Hi. destruct (split_periods T Hshape (i - N)) as (n & Hn & Hsplit); [lia |].
  apply (says_le _ _ _ (tail_test_says T Hshape _ _ _ n Hn)). rewrite number_in_tail by exact Hi.
  cbn [mean evaluate fst snd]. rewrite Z.add_0_r, <- Hsplit. lra.
Qed.

Lemma on_phase_true c a y : on_phase c a y = true -> 0 <= c + a * number_at f y.
Proof.
  destruct y as [q i]. intros [Hi%Z.leb_le Htest]%andb_prop. apply (says_weakly (phase_test_says c a q i Hi) Htest).
Qed.

Lemma next_above_zero q i k s : (0 <= i + k)%Z -> next G (q, i) (k, s) = (s, i + k)%Z.
Proof. intros Hi. simpl. f_equal. lia. Qed.

Lemma next_stay q i : (0 <= i)%Z -> next G (q, i) (0%Z, q) = (q, i).
Proof. intros Hi. simpl. f_equal. lia. Qed.

Lemma one_counter_describes tabled q i : (0 <= i)%Z ->
  describes G side f (one_counter (level_enclosure tabled) q i) (q, i).
Proof. intros Hi. apply point_site_describes; auto using level_enclosure_encloses, on_phase_true, next_stay. Qed.

(** Only the two tests of numbers are left to show. *)
Lemma run_site_describes q r t i far test compare : (0 < first r)%Z -> on_run r t i ->
  (forall c e, says (test c e) (evaluate c (inject_Z i) + mean e (fun o => number_at f (next G (q, i) o)))) ->
  (forall c a o, compare c a o = true -> 0 <= c + a * number_at f (next G (q, i) o)) ->
  describes G side f (run_site q r far test compare) (q, i).
Proof.
  intros Hfirst Hi Htest Hcompare. pose proof (on_run_above _ _ _ Hi) as Habove.
  split; cbn [run_site allowed stay descends ends endless]; try easy.
  - destruct (_ && _) eqn:Hsteady; [| easy]. apply andb_prop in Hsteady as [_ Hguards].
    intros Hcan%allowed_suffice. unfold can in *. rewrite !moves_above_zero in * by lia.
    replace (available M q i) with (available M q (first r)); [exact Hcan |].
    apply filter_ext_in. intros m Hm. rewrite forallb_forall in Hguards.
    symmetry. apply (steady_guard_true r _ t); auto.
  - apply next_stay. lia.
  - intros [k s] [[[[Hk Hthere]%andb_prop Hhere]%andb_prop Hlower]%andb_prop _]%andb_prop.
    rewrite next_above_zero by lia. cbn [rank_at level_marking].
    rewrite (proj2 (steady_true _ _ _ _ Hhere Hi)), (proj2 (steady_true _ _ _ _ Hthere (on_run_moved k _ _ _ Hi))).
    now apply Z.ltb_lt.
  - intros [k s] b. destruct (_ && _) eqn:Hsteady; [| easy]. apply andb_prop in Hsteady as [Hk Hthere].
    intros [= <-]. rewrite next_above_zero by lia. cbn [endless_at level_marking].
    rewrite (proj2 (steady_true _ _ _ _ Hthere (on_run_moved k _ _ _ Hi))). f_equal. lia.
Qed.

Lemma one_phase_describes q i n : (N <= i)%Z -> whole_periods T n -> describes G side f (one_phase q i) (q, i + n)%Z.
Proof.
  intros Hi Hn. pose proof (period_positive T Hshape) as Hperiod. pose proof Hn as [Hn0 [t Ht]].
  apply run_site_describes with t; [simpl; lia | split; simpl; [nia | easy] | |].
  - intros c e. destruct (tail_test_inside T (i - N) (shift (inject_Z i) c) e) as [-> | Hinside]; [exact I |].
    apply (says_le _ _ _ (tail_test_says T Hshape _ _ _ n Hn)). rewrite evaluate_shift, inject_Z_plus.
    apply Qplus_le_r, Qle_lteq. right. apply mean_ext. intros [k s] Ho%Hinside. cbn [fst snd] in *.
    rewrite next_above_zero, number_in_tail by lia. now replace (i + n + k - N)%Z with (i - N + k + n)%Z by lia.
  - intros c a [k s] Hphase. assert (Hk : (N <= i + k)%Z) by (unfold on_phase in Hphase; simpl in Hphase; lia).
    rewrite next_above_zero by lia. apply on_phase_true. unfold on_phase in *. cbn [fst snd] in *.
    replace (i + n + k - N)%Z with (i + k - N + n)%Z by lia. rewrite phase_periodic by exact Hn.
    apply andb_prop in Hphase as [_ ->]. lia.
Qed.

Lemma along_correct q r t i p : along q r = Some p -> on_run r t i ->
  (0 < i)%Z /\ number_at f (q, i) == evaluate p (inject_Z (i - first r)).
Proof.
  unfold along. destruct (_ && _) eqn:Hsteady; [| easy].
  apply andb_prop in Hsteady as [[Hfirst Hbefore]%andb_prop Hsteady]. intros Hp Hi.
  pose proof (on_run_above _ _ _ Hi). pose proof (ends_before_true _ _ _ _ Hbefore Hi). split; [lia |].
  simpl. destruct (Z.leb_spec i 0), (Z.ltb_spec i N); try lia.
  destruct (steady_true _ _ _ _ Hsteady Hi) as [Hstretch Hentry]. unfold piece_value. cbv zeta.
  fold (scheduled (pieces C q) i). rewrite Hentry, Hstretch.
  destruct (scheduled _ (first r)) as [piece |]; [| easy]. injection Hp as <-.
  rewrite evaluate_shift, <- inject_Z_plus. set (o := origin _).
  replace (first r - o + (i - first r))%Z with (i - o)%Z by lia.
  destruct piece as [| c [| d rest]]; try apply quick_evaluate_correct. simpl. ring.
Qed.

Lemma sum_along_correct q r t i : on_run r t i -> forall e c p,
  sum_along (fun o => along (snd o) (moved (fst o) r)) e c = Some p ->
  evaluate p (inject_Z (i - first r))
  == evaluate c (inject_Z (i - first r)) + mean e (fun o => number_at f (next G (q, i) o)).
Proof.
  intros Hi. induction e as [| [factor [k u]] e IH]; cbn [sum_along mean fst snd]; intros c p; [intros [= <-]; lra |].
  destruct (along u (moved k r)) as [piece |] eqn:Hpiece; [| easy]. intros ->%IH.
  destruct (along_correct _ _ _ _ _ Hpiece (on_run_moved k _ _ _ Hi)) as [Hlive Hvalue].
  cbn [first moved] in Hvalue. replace (i + k - (first r + k))%Z with (i - first r)%Z in Hvalue by lia.
  rewrite next_above_zero, evaluate_plus, evaluate_times, Hvalue by lia. lra.
Qed.

Lemma progression_describes q a s n t : (0 < a)%Z -> (0 < s)%Z -> (0 <= t <= n)%Z ->
  describes G side f (progression q a s n) (q, a + s * t)%Z.
Proof.
  intros Ha Hs Ht. unfold progression, remember. cbv zeta. set (i := (a + s * t)%Z).
  set (r := {| first := a |}). set (curve := fun o : outcome state => along _ _).
  assert (Hi : on_run r t i) by (split; simpl; nia).
  assert (Htest : forall c e,
    says match sum_along curve e (shift (inject_Z a) c) with
         | Some p => sign_up_to (inject_Z (s * n)) p
         | None => Unknown
         end
         (evaluate c (inject_Z i) + mean e (fun o => number_at f (next G (q, i) o)))).
  { intros c e. destruct (sum_along _ _ _) as [p |] eqn:Hp; [| exact I].
    apply says_le with (evaluate p (inject_Z (i - first r))).
    - apply sign_up_to_says. split; [apply inject_nonnegative | apply inject_le]; simpl; nia.
    - rewrite (sum_along_correct q r t i Hi _ _ _ Hp), evaluate_shift, <- inject_Z_plus.
      cbn [first r]. rewrite Zplus_minus. apply Qle_refl. }
  apply run_site_describes with t; auto. intros c factor o Hyes%(says_weakly (Htest _ _)).
  cbn [mean evaluate] in Hyes. lra.
Qed.
End Levels.
