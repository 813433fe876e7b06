(** * Schedules, and runs of counters on which nothing changes *)

Require Export Models.

(** The counters first, first + step, ..., as far as they are at most [final], if there is one. *)
Record run := { first : Z; step : Z; final : option Z }.

Definition up_to (limit : option Z) (i : Z) := match limit with Some b => (i <= b)%Z | None => True end.

(** The counter i comes t steps after the first of the run. *)
Definition on_run (r : run) (t i : Z) := (0 <= t /\ 0 < step r /\ i = first r + step r * t)%Z /\ up_to (final r) i.

Definition moved (k : Z) (r : run) :=
  {| first := first r + k; step := step r; final := option_map (fun b => b + k)%Z (final r) |}.

Lemma on_run_moved k r t i : on_run r t i -> on_run (moved k r) t (i + k).
Proof. unfold on_run. simpl. destruct (final r); simpl; intuition lia. Qed.

Lemma on_run_above r t i : on_run r t i -> (first r <= i)%Z.
Proof. intros [Hi _]. nia. Qed.

Definition ends_before (r : run) (limit : Z) : bool :=
  match final r with Some b => (b <? limit)%Z | None => false end.

Lemma ends_before_true r limit t i : ends_before r limit = true -> on_run r t i -> (i < limit)%Z.
Proof. unfold ends_before, on_run. destruct (final r); simpl; [lia | easy]. Qed.

Lemma residue_on_run r t i a n : (step r mod n = 0)%Z -> on_run r t i -> ((i - a) mod n = (first r - a) mod n)%Z.
Proof.
  intros Hdivides [(_ & _ & ->) _]. pose proof (Zdiv.Z_div_mod_eq_full (step r) n) as Hstep.
  rewrite <- (Zdiv.Z_mod_plus_full (first r - a) (step r / n * t)). f_equal. nia.
Qed.

(** ** Guards *)

(** The run lies below the guard, above it, or inside it with a step that keeps its residue. *)
Definition steady_guard (r : run) (g : guard) : bool :=
  ends_before r (min_counter g)
  || match max_counter g with Some b => (b <? first r)%Z | None => false end
  || (min_counter g <=? first r)%Z && (step r mod every g =? 0)%Z
     && match max_counter g with Some b => ends_before r (b + 1) | None => true end.

Lemma steady_guard_true r g t i : steady_guard r g = true -> on_run r t i -> allows g i = allows g (first r).
Proof.
  intros Hsteady Hi. pose proof (on_run_above _ _ _ Hi) as Habove. unfold steady_guard, allows in *.
  pose proof (fun limit Hends => ends_before_true r limit t i Hends Hi) as Hbefore.
  apply orb_prop in Hsteady as [[Hearly%Hbefore | Hlate]%orb_prop | [[Hbegun Hdivides]%andb_prop Hinside]%andb_prop].
  - lia.
  - destruct (max_counter g); lia.
  - rewrite (residue_on_run r t i) by (auto; lia). f_equal.
    destruct (max_counter g); [apply Hbefore in Hinside |]; lia.
Qed.

(** ** Schedules

    A search tree of intervals. From its [origin] on, each plays [turns] entries in turn. *)

Record stretch (A : Type) := { origin : Z; turns : Z; entry : Z -> A }.
Arguments origin {A}. Arguments turns {A}. Arguments entry {A}.

Inductive schedule (A : Type) :=
| Leaf (s : stretch A)
| Split (pivot : Z) (lower higher : schedule A).
Arguments Leaf {A}. Arguments Split {A}.

Section Schedules.
Context {A : Type}.

Fixpoint locate (s : schedule A) (i : Z) : stretch A :=
  match s with
  | Leaf here => here
  | Split pivot lower higher => locate (if (i <? pivot)%Z then lower else higher) i
  end.

Definition turn_at (here : stretch A) (i : Z) : A := entry here ((i - origin here) mod turns here).
Definition scheduled (s : schedule A) (i : Z) : A := turn_at (locate s i) i.

(** The run lies in one interval, and meets only one of its entries. *)
Fixpoint steady (s : schedule A) (r : run) : bool :=
  match s with
  | Leaf here => (step r mod turns here =? 0)%Z
  | Split pivot lower higher =>
      if (first r <? pivot)%Z then ends_before r pivot && steady lower r else steady higher r
  end.

Lemma steady_true s r t i : steady s r = true -> on_run r t i ->
  locate s i = locate s (first r) /\ scheduled s i = scheduled s (first r).
Proof.
  intros Hsteady Hi. pose proof (on_run_above _ _ _ Hi). unfold scheduled.
  induction s as [here | pivot lower IHlower higher IHhigher]; simpl in *.
  - unfold turn_at. now rewrite (residue_on_run r t i) by (auto; lia).
  - destruct (Z.ltb_spec (first r) pivot).
    + apply andb_prop in Hsteady as [Hbefore Hsteady]. apply (ends_before_true _ _ t i) in Hbefore; [| exact Hi].
      destruct (Z.ltb_spec i pivot); [auto | lia].
    + destruct (Z.ltb_spec i pivot); [lia | auto].
Qed.

(** ** Building schedules, of which nothing need be proved *)

Definition in_turn (origin : Z) (default : A) (entries : list A) : stretch A :=
  {| origin := origin; turns := size entries; entry := table default entries |}.

Definition constantly (a : A) : schedule A := Leaf (in_turn 0 a [a]).

Fixpoint pair_up (trees : list (Z * schedule A)) : list (Z * schedule A) :=
  match trees with
  | (a, lower) :: (b, higher) :: rest => (a, Split b lower higher) :: pair_up rest
  | _ => trees
  end.

Fixpoint balance (fuel : nat) (default : A) (trees : list (Z * schedule A)) : schedule A :=
  match trees, fuel with
  | [(_, tree)], _ => tree
  | _ :: _, S fuel => balance fuel default (pair_up trees)
  | _, _ => constantly default
  end.

Definition of_stretches (default : A) (stretches : list (stretch A)) : schedule A :=
  balance 64 default (long_map (fun s => (origin s, Leaf s)) stretches).

Fixpoint pivots (s : schedule A) (rest : list Z) : list Z :=
  match s with
  | Leaf _ => rest
  | Split pivot lower higher => pivots lower (pivot :: pivots higher rest)
  end.
End Schedules.
