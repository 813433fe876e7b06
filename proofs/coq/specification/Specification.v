(** * What a claim means

    This file defines games, strategies and values, and proves nothing. Every number is rational, and
    every expectation is a finite sum over the plays of n moves. README.md links these definitions to
    the usual ones. *)

From Coq Require Export String Bool QArith List.
Export ListNotations.
#[global] Open Scope string_scope.
#[global] Open Scope list_scope.
#[global] Open Scope Q_scope.

(** ** Chance *)

(** A lottery lists results with their probabilities. *)
Definition lottery (A : Type) := list (Q * A).

Fixpoint mean {A} (d : lottery A) (f : A -> Q) : Q :=
  match d with
  | [] => 0
  | (p, a) :: rest => p * f a + mean rest f
  end.

Definition proper {A} (d : lottery A) :=
  (forall p a, In (p, a) d -> 0 < p) /\ mean d (fun _ => 1) == 1.

(** A property holds for all large integers, and for all large rationals. *)
Definition late (P : nat -> Prop) := exists n0, forall n, (n0 <= n)%nat -> P n.
Definition large (P : Q -> Prop) := exists t0, forall t, t0 <= t -> P t.

(** Coq's logic does not assume that a statement is true or false. In the usual logic this is just P. *)
Definition classically (P : Prop) := ~ ~ P.

(** ** Models *)

(** The list c0, c1, c2, ... stands for c0 + c1 x + c2 x^2 + ... *)
Definition polynomial := list Q.

Fixpoint evaluate (p : polynomial) (x : Q) : Q :=
  match p with
  | [] => 0
  | c :: rest => c + x * evaluate rest x
  end.

Inductive player := Max | Min.

Record guard := { min_counter : Z; max_counter : option Z; every : Z }.

Definition allows (g : guard) (i : Z) : bool :=
  (min_counter g <=? i)%Z
  && match max_counter g with Some b => (i <=? b)%Z | None => true end
  && ((i - min_counter g) mod every g =? 0)%Z.

Definition contains (names : list string) : string -> bool :=
  fun s => existsb (String.eqb s) names.

(** An outcome is a change of the counter, and the next state. *)
Notation outcome state := (Z * state)%type.

Inductive discount := Factor (per_unit : Q) | Rate (per_time : Q).

(** A weight of the counter i: whether i = c, whether i >= c, or i^d. *)
Inductive measure := Exactly (c : Z) | AtLeast (c : Z) | Moment (d : nat).

Definition indicator (b : bool) : Q := if b then 1 else 0.

Definition measured (what : measure) (i : Z) : Q :=
  match what with
  | Exactly c => indicator (i =? c)%Z
  | AtLeast c => indicator (c <=? i)%Z
  | Moment d => inject_Z (i ^ Z.of_nat d)
  end.

Definition is_share (what : measure) := match what with Moment (S _) => false | _ => true end.

(** Of two sequences that rise, the first has a limit that is at most that of the second. *)
Definition limit_le (a b : nat -> Q) := forall n eps, 0 < eps -> exists m, a n <= b m + eps.

Section Games.
Context {state : Type}.

Record move := {
  action : string;
  guard_of : guard;
  cost : polynomial;  (* the mean, with lumps, in the counter before the move *)
  lump : Q;  (* the part of it that falls due at the end *)
  lumpy : bool;  (* some outcome has a lump *)
  duration : Q;  (* the mean *)
  continuous : bool;  (* the move has rates, and lasts an exponential time *)
  outcomes : lottery (outcome state) }.

Record model := {
  states : list state;
  name : state -> string;
  owner : state -> option player;  (* [None] for a random state *)
  rules : state -> list move;
  zero_rules : state -> list move }.

(** ** Games on a set X of configurations *)

Record game (X : Type) := {
  turn : X -> player;
  live : X -> bool;  (* the run has not ended *)
  moves : X -> list move;
  next : X -> outcome state -> X;
  counter : X -> Z }.
Arguments turn {X}. Arguments live {X}. Arguments moves {X}. Arguments next {X}. Arguments counter {X}.

(** A random state has one move, so it does not matter who plays it. *)
Definition player_of (M : model) (q : state) : player :=
  match owner M q with Some side => side | None => Min end.

(** The counter never falls below 0. There the run goes on by the zero rules, unless the state has
    none, or is one in which the run [stops]. *)
Definition counter_game (M : model) (stops : state -> bool) : game (state * Z) := {|
  turn x := player_of M (fst x);
  live x := (0 <? snd x)%Z
            || (snd x =? 0)%Z && negb (stops (fst x))
               && match zero_rules M (fst x) with [] => false | _ => true end;
  moves x := if (snd x =? 0)%Z then zero_rules M (fst x)
             else filter (fun m => allows (guard_of m) (snd x)) (rules M (fst x));
  next x o := (snd o, Z.max 0 (snd x + fst o));
  counter x := snd x |}.

(** The game on the states alone, until a final one. *)
Definition finite_game (M : model) (final : state -> bool) : game state := {|
  turn q := player_of M q;
  live q := negb (final q);
  moves q := rules M q;
  next _ o := snd o;
  counter _ := 0%Z |}.

(** ** Strategies and values *)

Section Play.
Context {X : Type} (G : game X).

(** A strategy sees the whole past, the latest move first, and may randomise. *)
Definition history := list (X * move).
Definition strategy := history -> X -> lottery move.

Definition legal (s : strategy) := forall h x, live G x = true ->
  proper (s h x) /\ forall p m, In (p, m) (s h x) -> In m (moves G x).

(** Min pays Max for each move, and when the run ends or time is up. *)
Record payoff := {
  per_move : history -> X -> move -> Q;
  at_end : history -> X -> Q;
  unfinished : Q }.

(** The expected payment within n moves from x, after the history h. *)
Fixpoint expect (pay : payoff) (smax smin : strategy) (n : nat) (h : history) (x : X) : Q :=
  if live G x then
    match n with
    | O => unfinished pay
    | S n =>
        mean (match turn G x with Max => smax h x | Min => smin h x end) (fun m =>
          per_move pay h x m
          + mean (outcomes m) (fun o => expect pay smax smin n ((x, m) :: h) (next G x o)))
    end
  else at_end pay h x.

(** Max can secure v, and Min can hold him to v, up to any error and for all long horizons. *)
Definition value_at_least (pay : payoff) (x : X) (v : Q) := forall eps, 0 < eps ->
  exists smax, legal smax /\
    late (fun n => forall smin, legal smin -> v - eps <= expect pay smax smin n [] x).

Definition value_at_most (pay : payoff) (x : X) (v : Q) := forall eps, 0 < eps ->
  exists smin, legal smin /\
    late (fun n => forall smax, legal smax -> expect pay smax smin n [] x <= v + eps).

(** The probability that the run has ended and is won, and that it has not ended. *)
Definition winning (won : X -> bool) :=
  {| per_move _ _ _ := 0; at_end _ x := if won x then 1 else 0; unfinished := 0 |}.
Definition running :=
  {| per_move _ _ _ := 0; at_end _ _ := 0; unfinished := 1 |}.

(** One strategy of Max wins with probability 1, whatever Min does. *)
Definition wins_almost_surely (won : X -> bool) (x : X) :=
  exists smax, legal smax /\ forall smin, legal smin -> forall eps, 0 < eps ->
    late (fun n => 1 - eps <= expect (winning won) smax smin n [] x).

Definition price (x : X) (m : move) : Q := evaluate (cost m) (inject_Z (counter G x)).

Definition spending := {| per_move _ x m := price x m; at_end _ _ := 0; unfinished := 0 |}.

(** A time is a sum of costs, and is infinite for a run that never ends. So a lower bound need only
    hold against the strategies that end the run almost surely, and an upper bound needs one. *)
Definition ends_surely (smax smin : strategy) (x : X) :=
  forall eps, 0 < eps -> late (fun n => expect running smax smin n [] x <= eps).

Definition time_at_least (x : X) (v : Q) := forall eps, 0 < eps ->
  exists smax, legal smax /\ forall smin, legal smin -> ends_surely smax smin x ->
    classically (exists n, v - eps < expect spending smax smin n [] x).

Definition time_at_most (x : X) (v : Q) :=
  exists smin, legal smin
    /\ (forall n smax, legal smax -> expect spending smax smin n [] x <= v)
    /\ forall eps, 0 < eps ->
         late (fun n => forall smax, legal smax -> expect running smax smin n [] x <= eps).

Definition spent (h : history) : Q := fold_right (fun '(x, m) sum => price x m + sum) 0 h.

(** The mean cost, given that the run is won, exceeds v if this has a positive mean. *)
Definition surplus (won : X -> bool) (v : Q) :=
  {| per_move _ _ _ := 0; at_end h x := if won x then spent h - v else 0; unfinished := 0 |}.

(** A move's factor, and its cost as valued at its start. Only whole durations suit a [Factor]. *)
Definition factor (d : discount) (m : move) : Q :=
  match d with Factor b => b ^ Qnum (Qred (duration m)) | Rate a => / (1 + a * duration m) end.

Definition present_cost (d : discount) (x : X) (m : move) : Q :=
  match d with Factor _ => price x m - (1 - factor d m) * lump m | Rate _ => factor d m * price x m end.

Definition carried (d : discount) (h : history) : Q := fold_right (fun '(_, m) product => factor d m * product) 1 h.

Definition discounting (d : discount) :=
  {| per_move h x m := carried d h * present_cost d x m; at_end _ _ := 0; unfinished := 0 |}.

(** The cost of the moves that start before the time t. Each takes its mean duration. *)
Definition clock (h : history) : Q := fold_right (fun '(_, m) sum => duration m + sum) 0 h.

Definition until (t : Q) :=
  {| per_move h x m := if Qle_bool t (clock h) then 0 else price x m; at_end _ _ := 0; unfinished := 0 |}.

Definition average_at_least (x : X) (v : Q) := forall eps, 0 < eps ->
  exists smax, legal smax /\ forall smin, legal smin ->
    classically (large (fun t => late (fun n => (v - eps) * t <= expect (until t) smax smin n [] x))).

Definition average_at_most (x : X) (v : Q) := forall eps, 0 < eps ->
  exists smin, legal smin /\ forall smax, legal smax ->
    classically (large (fun t => late (fun n => expect (until t) smax smin n [] x <= (v + eps) * t))).

(** The number of moves that are made at a counter of at most K. Their long-run share, for large K, is
    the probability that a chain enters a positive recurrent class. *)
Definition dwelling (K : Z) :=
  {| per_move _ x _ := if (counter G x <=? K)%Z then 1 else 0; at_end _ _ := 0; unfinished := 0 |}.

Definition stable_at_least (x : X) (v : Q) := forall eps, 0 < eps ->
  exists K smax, legal smax /\ late (fun n => forall smin, legal smin ->
    (v - eps) * inject_Z (Z.of_nat n) <= expect (dwelling K) smax smin n [] x).

Definition stable_at_most (x : X) (v : Q) := forall eps, 0 < eps ->
  forall K, exists smin, legal smin /\ late (fun n => forall smax, legal smax ->
    expect (dwelling K) smax smin n [] x <= (v + eps) * inject_Z (Z.of_nat n)).

(** 1 / the duration of the first move, while the counter has been above i ever since. Otherwise 0. *)
Fixpoint aloft (i : Z) (h : history) : Q :=
  match h with
  | [] => 0
  | [(_, first)] => / duration first
  | (x, _) :: earlier => if (i <? counter G x)%Z then aloft i earlier else 0
  end.

(** The time at the counter i + 1 in a target, before the counter is back at i or below, per unit of
    the time of the first move. *)
Definition sojourn (target : X -> bool) (i : Z) :=
  {| per_move h x m := if target x && (counter G x =? i + 1)%Z then aloft i h * duration m else 0;
     at_end _ _ := 0; unfinished := 0 |}.

(** ** Stationary means of a chain, by its cycles *)

(** The mean of f after the one move at x, and that move's duration. Both are 0 if there is a choice, or no move. *)
Definition one_step (f : X -> Q) (x : X) : Q :=
  match live G x, moves G x with true, [m] => mean (outcomes m) (fun o => f (next G x o)) | _, _ => 0 end.
Definition lasting (x : X) : Q := match moves G x with [m] => duration m | _ => 0 end.

(** The expected sum of f over the first n configurations from x, until a move leads to a [stop]. *)
Fixpoint gathered (stop : X -> bool) (f : X -> Q) (n : nat) (x : X) : Q :=
  match n with O => 0 | S n => f x + one_step (fun y => if stop y then 0 else gathered stop f n y) x end.

(** The chance that the run stops within n moves, and in the [target]. *)
Definition arrival (stop target : X -> bool) (x : X) (n : nat) :=
  gathered stop (one_step (fun y => indicator (target y))) n x.

(** The run stops almost surely, after finitely many moves on average. *)
Definition comes_to (stop : X -> bool) (x : X) :=
  limit_le (fun _ => 1) (arrival stop stop x) /\ exists B, forall n, gathered stop (fun _ => 1) n x <= B.

(** A positive recurrent configuration, with bounds on the chance to come there before the other homes,
    and on the mean of w over the time of a cycle. [le] tells from which side. *)
Record recurrent_class := { home : X; is_home : X -> bool; class_chance : Q; class_mean : Q }.

Definition bounds_class (le : (nat -> Q) -> (nat -> Q) -> Prop) w (homes : X -> bool) (x : X) (c : recurrent_class) :=
  let cycle f n := gathered (is_home c) f n (home c) in
  (forall y, is_home c y = true <-> y = home c) /\ comes_to (is_home c) (home c) /\ (exists n, 0 < cycle lasting n)
  /\ 0 <= class_chance c /\ le (fun _ => class_chance c) (arrival homes (is_home c) x)
  /\ 0 <= class_mean c /\ le (fun n => class_mean c * cycle lasting n) (cycle (fun y => w y * lasting y)).

Definition mixes le (w : X -> Q) (x : X) (classes : list recurrent_class) :=
  let homes y := existsb (fun c => is_home c y) classes in
  NoDup (map home classes) /\ comes_to homes x /\ Forall (bounds_class le w homes x) classes.

Definition mixed_mean (classes : list recurrent_class) : Q :=
  fold_right (fun c sum => class_chance c * class_mean c + sum) 0 classes.
End Play.

(** ** Claims *)

(** The lower limit of the sum of the changes is -infinity; it is +infinity; that of their mean is positive. *)
Inductive trend_event := Sinks | Soars | Gains.

(** With [sign] = -1 every change is negated first. *)
Inductive objective :=
| Limit (event : trend_event) (sign : Z)
| Termination
| Selective (final : list string)
| AlmostSurely (final : list string)
| Time
| Reach (final : list string)
| ReachTime (final : list string)
| Matrix (final : list string)
| MatrixTime (final : list string)
| Discounted (d : discount)
| Average
| Stationary (final : list string) (what : measure)
| Stable
| RateMatrix (final : list string).

(** What it means that some value is at least v, and that it is at most v. *)
Record value := { at_least : Q -> Prop; at_most : Q -> Prop }.

Definition probability {X} (G : game X) (won : X -> bool) (x : X) :=
  {| at_least := value_at_least G (winning won) x; at_most := value_at_most G (winning won) x |}.

(** The value of a statement is 1 if it is true, and 0 if it is false. *)
Definition truth (P : Prop) :=
  {| at_least v := v <= 0 \/ v <= 1 /\ P; at_most v := 1 <= v \/ 0 <= v /\ ~ P |}.

Definition time {X} (G : game X) (x : X) :=
  {| at_least := time_at_least G x; at_most := time_at_most G x |}.

Definition conditional_time {X} (G : game X) (won : X -> bool) (x : X) :=
  {| at_least v := value_at_least G (surplus G won v) x 0; at_most v := value_at_most G (surplus G won v) x 0 |}.

Definition discounted {X} (G : game X) (d : discount) (x : X) :=
  {| at_least := value_at_least G (discounting G d) x; at_most := value_at_most G (discounting G d) x |}.

Definition average {X} (G : game X) (x : X) :=
  {| at_least := average_at_least G x; at_most := average_at_most G x |}.

(** Every mean is at least 0, and a share is at most 1. *)
Definition stationary_mean {X} (G : game X) (target : X -> bool) (what : measure) (x : X) :=
  let w y := if target y then measured what (Z.max 0 (counter G y)) else 0 in
  {| at_least v := v <= 0 \/ exists classes, mixes G limit_le w x classes /\ v <= mixed_mean classes;
     at_most v := is_share what = true /\ 1 <= v
                  \/ exists classes, mixes G (fun a b => limit_le b a) w x classes /\ mixed_mean classes <= v |}.

Definition stability {X} (G : game X) (x : X) :=
  {| at_least := stable_at_least G x; at_most := stable_at_most G x |}.

Definition sojourn_rate {X} (G : game X) (target : X -> bool) (x : X) :=
  let pay := sojourn G target (counter G x) in
  {| at_least := value_at_least G pay x; at_most := value_at_most G pay x |}.

(** The state, the number n of moves, and the sum s of the changes, until [dips n s]. *)
Definition walk_game (M : model) (sign : Z) (dips : Z -> Z -> bool) : game (state * Z * Z) := {|
  turn x := player_of M (fst (fst x));
  live x := negb (dips (snd (fst x)) (snd x));
  moves x := rules M (fst (fst x));
  next x o := (snd o, snd (fst x) + 1, snd x + sign * fst o)%Z;
  counter x := snd x |}.

(** Let [p dips k] be the chance of a dip within k moves. These say that the event has a probability of
    at least w, and of at most w. A sum soars if it stays above some -c, and in the end above each K. *)
Definition likely (event : trend_event) (w : Q) (p : (Z -> Z -> bool) -> nat -> Q) : Prop :=
  match event with
  | Sinks => forall c, exists k, w <= p (fun _ s => s <=? - c)%Z k
  | Soars => exists c, forall K, exists N, forall k, p (fun n s => (s <=? - c) || (N <=? n) && (s <=? K))%Z k <= 1 - w
  | Gains => exists c d, (0 < d)%Z /\ forall k, p (fun n s => d * s <=? n - c)%Z k <= 1 - w
  end.

Definition unlikely (event : trend_event) (w : Q) (p : (Z -> Z -> bool) -> nat -> Q) : Prop :=
  match event with
  | Sinks => exists c, forall k, p (fun _ s => s <=? - c)%Z k <= w
  | Soars => forall c, exists K, forall N, exists k, 1 - w <= p (fun n s => (s <=? - c) || (N <=? n) && (s <=? K))%Z k
  | Gains => forall c d, (0 < d)%Z -> exists k, 1 - w <= p (fun n s => d * s <=? n - c)%Z k
  end.

Definition limit_probability (M : model) (event : trend_event) (sign : Z) (q : state) :=
  let allowed := legal (walk_game M sign (fun _ _ => false)) in
  let p smax smin dips k := expect (walk_game M sign dips) (winning (fun _ => true)) smax smin k [] (q, 0%Z, 0%Z) in
  {| at_least v := v <= 0 \/ forall w, w < v ->
       exists smax, allowed smax /\ forall smin, allowed smin -> likely event w (p smax smin);
     at_most v := 1 <= v \/ forall w, v < w ->
       exists smin, allowed smin /\ forall smax, allowed smax -> unlikely event w (p smax smin) |}.

Definition nowhere {A} (_ : A) := false.
Definition everywhere {A} (_ : A) := true.
Definition among (M : model) (final : list string) (q : state) := contains final (name M q).

Definition value_of (M : model) (goal : objective) (q : state) (i : Z) : value :=
  match goal with
  | Limit event sign => limit_probability M event sign q
  | Termination => probability (counter_game M everywhere) everywhere (q, i)
  | Selective F => probability (counter_game M (among M F)) (fun x => among M F (fst x)) (q, i)
  | AlmostSurely F => truth (wins_almost_surely (counter_game M (among M F)) (fun x => among M F (fst x)) (q, i))
  | Time => time (counter_game M everywhere) (q, i)
  | Reach F => probability (finite_game M (among M F)) everywhere q
  | ReachTime F => time (finite_game M (among M F)) q
  | Matrix F => probability (counter_game M everywhere) (fun x => among M F (fst x)) (q, i)
  | MatrixTime F => conditional_time (counter_game M everywhere) (fun x => among M F (fst x)) (q, i)
  | Discounted d => discounted (counter_game M nowhere) d (q, i)
  | Average => average (counter_game M nowhere) (q, i)
  | Stationary F what => stationary_mean (counter_game M nowhere) (fun x => among M F (fst x)) what (q, i)
  | Stable => stability (counter_game M nowhere) (q, i)
  | RateMatrix F => sojourn_rate (counter_game M nowhere) (fun x => among M F (fst x)) (q, i)
  end.

Inductive number := Finite (v : Q) | Infinity | MinusInfinity.

(** The value is >=, >, <=, < a number. *)
Inductive bound := Lower (b : number) | Above (b : number) | Upper (b : number) | Below (b : number).

Definition meets (val : value) (b : bound) : Prop :=
  match b with
  | Lower (Finite v) => at_least val v
  | Above (Finite v) => exists w, v < w /\ at_least val w
  | Upper (Finite v) => at_most val v
  | Below (Finite v) => exists w, w < v /\ at_most val w
  | Lower Infinity => forall w, at_least val w
  | Upper MinusInfinity => forall w, at_most val w
  | Above MinusInfinity => exists w, at_least val w
  | Below Infinity => exists w, at_most val w
  | Lower MinusInfinity | Upper Infinity => True
  | Above Infinity | Below MinusInfinity => False
  end.

(** With [onward], a question is about the counters start, start + spacing, start + 2 spacing, ... *)
Record question := { goal : objective; from : state; start : Z; onward : bool; spacing : positive }.

Definition asks_about (a : question) (i : Z) :=
  if onward a then (start a <= i)%Z /\ (Zpos (spacing a) | i - start a)%Z else i = start a.

Definition holds (M : model) (a : question) (b : bound) :=
  forall i, asks_about a i -> meets (value_of M (goal a) (from a) i) b.
End Games.

Arguments move : clear implicits.
Arguments model : clear implicits.
Arguments game : clear implicits.
Arguments question : clear implicits.
Arguments turn {state X}. Arguments live {state X}. Arguments moves {state X}.
Arguments next {state X}. Arguments counter {state X}.
