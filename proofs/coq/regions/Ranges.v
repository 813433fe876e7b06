(** * Cutting the counters into runs

    The cuts and the turns are hints: whatever they are, the runs cover the counters. A test must see
    for itself that nothing changes along its run. *)

Require Export Schedules.

(** The most outcomes that may be tested in one range. *)
Definition max_range_work := 12500000%Z.

(** ** Hints, of which nothing need be proved *)

Fixpoint merge_cuts (left : list Z) : list Z -> list Z :=
  fix with_right right :=
    match left, right with
    | [], _ => right
    | _, [] => left
    | a :: left', b :: right' =>
        if (a <? b)%Z then a :: merge_cuts left' right
        else if (b <? a)%Z then b :: with_right right'
        else a :: merge_cuts left' right'
    end.

Definition not_past (last : option Z) (i : Z) : bool := match last with Some b => (i <=? b)%Z | None => true end.

(** The counters after a, up to [last], from which a change by k lands on a pivot. *)
Fixpoint cuts_of {A} (k a : Z) (last : option Z) (s : schedule A) (rest : list Z) : list Z :=
  match s with
  | Leaf _ => rest
  | Split pivot lower higher =>
      let cut := (pivot - k)%Z in
      if (cut <=? a)%Z then cuts_of k a last higher rest
      else cuts_of k a last lower (if not_past last cut then cut :: cuts_of k a last higher rest else rest)
  end.

(** ** The runs *)

Section Ranges.
Variables (turn_from : Z -> Z) (breadth : Z) (test : run -> check).

Definition run_until (a turn : Z) (last : option Z) : run :=
  {| first := a; step := turn; final := option_map (fun b => a + turn * ((b - a) / turn))%Z last |}.

(** One run for each residue of the turn, from a to [last]. *)
Definition each_phase (a : Z) (last : option Z) : check :=
  let turn := turn_from a in
  let stop := match last with Some b => Z.min (b + 1) (a + turn) | None => (a + turn)%Z end in
  afford ((0 <? turn) && ((stop - a) * breadth <=? max_range_work))%Z "the turn of a range is too long";;
  for_each (range a stop) (fun c => test (run_until c turn last)).

(** The same for each range between two cuts. *)
Fixpoint each_run (a : Z) (last : option Z) (cuts : list Z) : check :=
  match cuts with
  | [] => each_phase a last
  | b :: rest => if (a <? b)%Z then each_phase a (Some (b - 1)%Z);; each_run b last rest else each_run a last rest
  end.

(** The counter i is on a run that has passed. Its first counter, and its last if any, are less than N. *)
Definition tested_below (N i : Z) := exists r t, on_run r t i /\ passes (test r) /\ (first r < N)%Z
  /\ forall b, final r = Some b -> (b < N)%Z /\ exists t', on_run r t' b.

Lemma each_phase_passes a last : passes (each_phase a last) ->
  high (fun N => forall i, (a <= i)%Z -> up_to last i -> tested_below N i).
Proof.
  intros Hcheck. unfold each_phase in Hcheck.
  first_check Hcheck as Hwork.
  set (turn := turn_from a) in *.
  assert (Hturn : (0 < turn)%Z) by lia. clear Hwork.
  exists (Z.max (a + turn) match last with Some b => b + 1 | None => 0 end)%Z. intros N HN i Hi Hlast.
  pose proof (Z.div_mod (i - a) turn ltac:(lia)) as Hdivision.
  pose proof (Z.mod_pos_bound (i - a) turn Hturn) as Hphase.
  pose proof (Z.div_pos (i - a) turn ltac:(lia) Hturn) as Hturns.
  set (c := (a + (i - a) mod turn)%Z). set (t := ((i - a) / turn)%Z) in *.
  assert (Hc : (a <= c < a + turn /\ c <= i /\ i = c + turn * t)%Z) by nia. clearbody c t. clear Hdivision Hphase.
  assert (Hpasses : passes (test (run_until c turn last))).
  { apply (for_each_passes _ _ Hcheck), in_range. destruct last; simpl in Hlast; lia. }
  exists (run_until c turn last), t. unfold on_run. destruct last as [b |]; simpl in *.
  - assert (Hcount : (t <= (b - c) / turn)%Z) by (apply Z.div_le_lower_bound; lia).
    pose proof (Z.mul_div_le (b - c) turn Hturn) as Hfits.
    split; [nia |]. split; [exact Hpasses |]. split; [lia |]. intros ? [= <-]. split; [lia |].
    exists ((b - c) / turn)%Z. lia.
  - split; [lia |]. split; [exact Hpasses |]. split; [lia | easy].
Qed.

Theorem each_run_passes last cuts : forall a, passes (each_run a last cuts) ->
  high (fun N => forall i, (a <= i)%Z -> up_to last i -> tested_below N i).
Proof.
  induction cuts as [| b rest IH]; intros a Hpasses; cbn [each_run] in Hpasses; [now apply each_phase_passes |].
  destruct (a <? b)%Z; [| auto].
  first_check Hpasses as Hfirst.
  apply (weaken (both (each_phase_passes _ _ Hfirst) (IH b Hpasses))). intros N [Hbefore Hafter] i Hi Hlast.
  destruct (Z_lt_dec i b); [apply Hbefore; simpl; lia | apply Hafter; [lia | exact Hlast]].
Qed.
End Ranges.

Lemma on_run_first r t i : on_run r t i -> on_run r 0 (first r).
Proof. intros Hi. pose proof (on_run_above _ _ _ Hi). unfold on_run in *. destruct (final r); simpl in *; lia. Qed.

(** Tests each entry of a schedule from the counter a on, once for each run on which it is played. *)
Definition each_entry {A} (s : schedule A) (a : Z) (test : run -> A -> check) : check :=
  each_run (fun i => turns (locate s i)) 1
           (fun r => afford (steady s r) "a range is not steady";; test r (scheduled s (first r)))
           a None (cuts_of 0 a None s []).

Lemma each_entry_passes {A} (s : schedule A) a test i : passes (each_entry s a test) -> (a <= i)%Z ->
  exists r t, on_run r t i /\ passes (test r (scheduled s i)).
Proof.
  intros (N & _ & Hall)%each_run_passes%some_high Hi. destruct (Hall i Hi I) as (r & t & Hon & Hpasses & _).
  first_check Hpasses as Hsteady.
  exists r, t. now rewrite (proj2 (steady_true s r t i Hsteady Hon)).
Qed.
