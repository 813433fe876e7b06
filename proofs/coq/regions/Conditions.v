(** * The conditions of the rules for regions

    A condition has a [near] test for every region move, and a [far] test for those that recur at
    ever higher counters. Each is shown to hold along a run if it holds at the run's ends. *)

Require Export Regions.

Record requirement (state : Type) := {
  condition_name : string;
  near : state * Z -> move state -> bool;
  far : state * Z -> move state -> bool }.
Arguments condition_name {state}. Arguments near {state}. Arguments far {state}.

Lemma surely_mono {A} (d : lottery A) (f g : A -> bool) :
  (forall a, possible d a -> f a = true -> g a = true) -> surely d f = true -> surely d g = true.
Proof. rewrite !surely_true. auto. Qed.

Lemma possibly_ext {A} (d : lottery A) (f g : A -> bool) :
  (forall a, possible d a -> f a = g a) -> possibly d f = possibly d g.
Proof.
  intros Hsame. apply eq_true_iff_eq. rewrite !possibly_true.
  split; intros (a & Ha & Htest); exists a; [rewrite <- Hsame | rewrite Hsame]; auto.
Qed.

Section Conditions.
Context {state} {M : model state} {stops : state -> bool} {side : player} (R : region M stops side).
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Notation move := (move state).

Definition no_test (_ : X) (_ : move) := true.

(** Weights are positive, and ranks do not fall for ever. *)
Definition format_condition := {|
  condition_name := "format";
  near x _ := 0 <? weight_of R x;
  far x _ := match kind_of (graded R x) with Up => false | _ => true end |}.

Definition ended_as (won : bool) (y : X) := if won then is_won M stops y else is_lost M stops y.

(** Every outcome stays in the region, or ends the run in this way. *)
Definition closed_condition (won : bool) := {|
  condition_name := "closed";
  near x m := surely (outcomes m) (fun o => let y := next G x o in inside R y || ended_as won y);
  far := no_test |}.

(** Some outcome is lower, or ends the run in this way. *)
Definition advances (won : bool) (x : X) (m : move) : bool :=
  let rank := rank_of R x in
  possibly (outcomes m) (fun o => let y := next G x o in ended_as won y || is_lower R rank y).

Definition descent_condition := {| condition_name := "descent"; near := advances true; far := no_test |}.

Definition altitude (x : X) : Q := inject_Z (Z.max 0 (snd x)) + potential_at R x.

Definition region_drift (x : X) (m : move) : Q := quick_mean (outcomes m) (fun o => altitude (next G x o)) - altitude x.

(** Far out, counter + potential falls on average, or does not rise. *)
Definition drift_condition (strict : bool) := {|
  condition_name := "drift";
  near := no_test;
  far x m := if strict then region_drift x m <? 0 else region_drift x m <=? 0 |}.

(** Some outcome is lower, or is lost. *)
Definition lucky := advances false.

(** By how much an outcome changes the weight, which is 0 outside the class. *)
Definition weight_change (x : X) (o : outcome state) : Q := class_weight R (rank_of R x) (next G x o) - weight_of R x.

Definition stays (x : X) (o : outcome state) : bool := in_class R (rank_of R x) (next G x o).

(** The weight does not fall on average. If [strict], it rises or stands still at every outcome. *)
Definition holds_weight (strict : bool) (x : X) (m : move) : bool :=
  let change := quick_mean (outcomes m) (weight_change x) in
  if strict then (0 <? change) || surely (outcomes m) (fun o => stays x o && (weight_change x o =? 0))
  else 0 <=? change.

Definition stay_condition (strict : bool) := {|
  condition_name := "stay";
  near x m := lucky x m || holds_weight strict x m;
  far x m := lucky x m || surely (outcomes m) (stays x) |}.

(** Far out, a lucky move from a fixed rank can reach a lower one that is fixed too. *)
Definition uniform_condition := {|
  condition_name := "uniform";
  near := no_test;
  far x m := negb (fixed_rank R x && lucky x m)
             || possibly (outcomes m) (fun o => let y := next G x o in is_lower R (rank_of R x) y && fixed_rank R y) |}.

(** ** From the ends of a run to its inside (Lemma R1) *)

(** The near test holds at i if it does at a lower counter, and either at a higher one or with the far test. *)
Definition interpolates (c : requirement state) := forall q m a i, proper (outcomes m) ->
  (a <= i)%Z -> looks_alike R q m a i -> near c (q, a) m = true ->
  far c (q, a) m = true \/ (exists b, (i <= b)%Z /\ looks_alike R q m i b /\ near c (q, b) m = true) ->
  near c (q, i) m = true.

Lemma format_interpolates : interpolates format_condition.
Proof.
  intros q m a i _ Hle Halike Hpositive%ltb_true _. apply ltb_true.
  pose proof (weight_rises R q a i (same_grade Halike) Hle). lra.
Qed.

Lemma alike_ended won {q m i j o} : looks_alike R q m i j -> possible (outcomes m) o ->
  ended_as won (next G (q, j) o) = ended_as won (next G (q, i) o).
Proof. intros Halike Ho. destruct won; [apply (alike_won R Halike Ho) | apply (alike_lost R Halike Ho)]. Qed.

Lemma closed_interpolates won : interpolates (closed_condition won).
Proof.
  intros q m a i _ _ Halike Hclosed _. revert Hclosed. apply surely_mono. intros o Ho. cbv zeta.
  now rewrite (alike_inside R Halike Ho), (alike_ended won Halike Ho).
Qed.

Lemma alike_advances won {q m i j} : looks_alike R q m i j -> advances won (q, j) m = advances won (q, i) m.
Proof.
  intros Halike. apply possibly_ext. intros o Ho. cbv zeta.
  now rewrite (alike_ended won Halike Ho), (proj1 (alike_order R Halike Ho)).
Qed.

Lemma descent_interpolates : interpolates descent_condition.
Proof. intros q m a i _ _ Halike Hdescent _. simpl. now rewrite (alike_advances true Halike). Qed.

Lemma drift_interpolates strict : interpolates (drift_condition strict).
Proof. easy. Qed.

Lemma uniform_interpolates : interpolates uniform_condition.
Proof. easy. Qed.

Lemma alike_stays {q m i j o} : looks_alike R q m i j -> possible (outcomes m) o -> stays (q, j) o = stays (q, i) o.
Proof. intros Halike Ho. apply (alike_order R Halike Ho). Qed.

Lemma alike_change {q m i j o} : looks_alike R q m i j -> possible (outcomes m) o -> stays (q, i) o = true ->
  weight_change (q, j) o == weight_change (q, i) o.
Proof.
  intros Halike Ho Hstays. unfold weight_change, class_weight. fold (stays (q, j) o) (stays (q, i) o).
  rewrite (alike_stays Halike Ho), Hstays. now apply (alike_weights R Halike Ho).
Qed.

(** To leave the class costs more at a higher counter. *)
Lemma change_falls {q m i j o} : looks_alike R q m i j -> (i <= j)%Z -> possible (outcomes m) o ->
  weight_change (q, j) o <= weight_change (q, i) o.
Proof.
  intros Halike Hle Ho. destruct (stays (q, i) o) eqn:Hstays; [rewrite (alike_change Halike Ho Hstays); lra |].
  unfold weight_change, class_weight. fold (stays (q, j) o) (stays (q, i) o). rewrite (alike_stays Halike Ho), Hstays.
  pose proof (weight_rises R q i j (same_grade Halike) Hle). lra.
Qed.

Lemma holds_weight_mono strict x x' m : proper (outcomes m) ->
  (forall o, possible (outcomes m) o -> weight_change x o <= weight_change x' o
     /\ (stays x o = true -> stays x' o = true /\ weight_change x' o == weight_change x o)) ->
  holds_weight strict x m = true -> holds_weight strict x' m = true.
Proof.
  intros Hproper Hbetter. pose proof (mean_le _ _ _ Hproper (fun o Ho => proj1 (Hbetter o Ho))) as Hmean.
  rewrite <- !quick_mean_correct in Hmean. unfold holds_weight. destruct strict; [| rewrite !leb_true; lra].
  rewrite !orb_true_iff, !ltb_true. intros [Hrises | Hstands]; [left; lra | right].
  revert Hstands. apply surely_mono. intros o Ho [Hstays Hzero%eqb_true]%andb_prop.
  destruct (proj2 (Hbetter o Ho) Hstays) as [-> Hsame]. apply eqb_true. lra.
Qed.

Lemma stay_interpolates strict : interpolates (stay_condition strict).
Proof.
  intros q m a i Hproper Hle Halike. cbn [near far stay_condition]. unfold lucky.
  pose proof (alike_advances false Halike) as Hluck. destruct (advances false (q, a) m); rewrite Hluck; [easy |].
  intros Hfirst [Hstays | (b & Hb & Hlater & Hlast)].
  - cbn [orb] in *. rewrite surely_true in Hstays. revert Hfirst. apply holds_weight_mono; [exact Hproper |].
    intros o Ho.
    rewrite (alike_stays Halike Ho). pose proof (alike_change Halike Ho (Hstays o Ho)). split; [lra | auto].
  - rewrite (alike_advances false Hlater), Hluck in Hlast. revert Hlast. apply holds_weight_mono; [exact Hproper |].
    intros o Ho.
    split; [apply (change_falls Hlater Hb Ho) |]. rewrite (alike_stays Hlater Ho). intros Hstays.
    now rewrite (alike_change Hlater Ho Hstays).
Qed.

(** ** What the checker establishes *)

(** The move is at j as it is at the lower counter i, where no outcome comes down to 0. *)
Definition recurs q m i j :=
  (i <= j)%Z /\ looks_alike R q m i j /\ forall o, possible (outcomes m) o -> (0 < i + fst o)%Z.

(** From some N on, each region move recurs from a lower counter at which it has passed the far test. *)
Record satisfies (c : requirement state) : Prop := {
  near_holds : forall x m, region_move R x m -> near c x m = true;
  far_holds : exists N, forall q j m, (N <= j)%Z -> region_move R (q, j) m ->
    exists i, (i < N)%Z /\ region_move R (q, i) m /\ recurs q m i j /\ far c (q, i) m = true }.

(** What holds of every region that is accepted, whatever its rule. *)
Record well_kept : Prop := {
  inside_live : forall x, inside R x = true -> live G x = true;
  can_keep : forall x, inside R x = true -> can G side x (region_move R x);
  format_holds : satisfies format_condition;
  potentials_repeat : forall q, (0 < turns (potentials R q))%Z }.
End Conditions.

Arguments near_holds {state M stops side R c} _ {x m}. Arguments far_holds {state M stops side R c}.
Arguments inside_live {state M stops side R} _ {x}. Arguments can_keep {state M stops side R} _ {x}.
Arguments format_holds {state M stops side R}. Arguments potentials_repeat {state M stops side R}.
