(** * The onward bound of a curve (Theorem G6)

    The bound is computed with no proof, and then tested: the curve is at most that number at every
    counter from the start on. *)

Require Export Curves.

Section Onward.
Context {state : Type} (M : model state) (C : curve state).
Notation L := (unscaled C).
Notation N := (height L).
Notation T := (tail_of L).

(** ** Below the height: the greatest number of a range, by halving *)

(** Whether the pieces are at most b on the progressions from a to stop - 1. *)
Definition pieces_at_most (q : state) (a stop : Z) (b : Q) : bool :=
  let s := turns (locate (pieces L q) a) in
  (0 <? s)%Z && (2 * s <=? stop - a)%Z && forallb (fun i =>
    compare (progression M everywhere Min L q i s ((stop - 1 - i) / s)) b (-1) (0%Z, q)) (range a (a + s)).

Definition greatest_of (value : Z -> Q) (counters : list Z) (b : Q) : Q :=
  fold_left (fun b i => Qmax b (value i)) counters b.

Lemma greatest_of_correct value counters : forall b,
  b <= greatest_of value counters b /\ forall i, In i counters -> value i <= greatest_of value counters b.
Proof.
  induction counters as [| i rest IH]; intros b; simpl; [split; [lra | easy] |].
  destruct (IH (Qmax b (value i))) as [[Hb Hi]%Q.max_lub_iff Hrest]. split; [exact Hb |]. intros j [<- | Hj]; auto.
Qed.

(** The greatest of b and of [value] from a to stop - 1. A range with a patch is always halved. *)
Fixpoint greatest_between (fuel : nat) (q : state) (value : Z -> Q) (a stop : Z) (b : Q) : Q :=
  match fuel with
  | S fuel =>
      if (stop - a <=? short_range)%Z then greatest_of value (range a stop) b
      else
        let b := greatest_of value [a; stop - 1]%Z b in
        if forallb (fun p => (patch_level p <? a) || (stop <=? patch_level p))%Z (patches C q)
          && pieces_at_most q a stop b then b
        else let middle := ((a + stop) / 2)%Z in
             greatest_between fuel q value middle stop (greatest_between fuel q value a middle b)
  | O => greatest_of value (range a stop) b
  end.

(** ** In the tail: the greatest running sum *)

(** A guess at the greatest number on the phase of the offset j, from there on. [onward_bound] tests it. *)
Definition greatest_running_sum (q : state) (j : Z) : Q :=
  let base := hd 0 (trend T q (phase T j)) in
  snd (fold_left (fun '(sum, greatest) t => let sum := add sum (fading_end T most 1 t q j) in (sum, Qmax greatest sum))
                 (terms T) (base, base)).

Definition onward_bound (q : state) (i : Z) : option Q :=
  let enclose := patched_enclosure C in
  let offset := Z.max (i - N) 0 in
  let offsets := range offset (offset + period T) in
  let far := greatest_of (greatest_running_sum q) offsets 0 in
  if (0 <? i)%Z && (stride C =? 1)%Z && forallb (fun j => weakly (tail_test T j [far] [(-1, (0%Z, q))])) offsets
  then Some (greatest_between (Z.to_nat (bit_length N)) q (fun i => top (enclose (q, i))) i N far)
  else None.

Hypothesis Hchecked : passes (check_shape M C).
Let Hheight := proj1 (shape_facts M C Hchecked).
Let Hshape := proj1 (proj2 (shape_facts M C Hchecked)).

Lemma pieces_at_most_true q a stop b i : pieces_at_most q a stop b = true -> (0 < a <= i /\ i < stop)%Z ->
  number_at (level_marking L) (q, i) <= b.
Proof.
  unfold pieces_at_most. cbv zeta. set (s := turns _). intros [[Hs%Z.ltb_lt _]%andb_prop Hall]%andb_prop Hi.
  destruct (on_some_progression a stop s i ltac:(lia)) as (start & t & Hstart & Ht & ->).
  rewrite forallb_forall in Hall. specialize (Hall start (proj2 (in_range _ _ _) Hstart)).
  apply (compare_sound (progression_describes M everywhere Min L Hheight q start s _ t ltac:(lia) Hs Ht)) in Hall.
  rewrite next_stay in Hall by lia. lra.
Qed.

Lemma greatest_between_correct q fuel : forall a stop b, (0 < a)%Z ->
  let greatest := greatest_between fuel q (fun i => top (patched_enclosure C (q, i))) a stop b in
  b <= greatest /\ forall i, (a <= i < stop)%Z -> number_at (patched_levels C) (q, i) <= greatest.
Proof.
  set (value i := top (patched_enclosure C (q, i))).
  assert (Hone_by_one : forall a stop b, b <= greatest_of value (range a stop) b
            /\ forall i, (a <= i < stop)%Z ->
              number_at (patched_levels C) (q, i) <= greatest_of value (range a stop) b).
  { intros a stop b. split; [apply greatest_of_correct |]. intros i Hi%in_range.
    apply Qle_trans with (value i); [now apply (patched_enclosure_encloses M) | now apply greatest_of_correct]. }
  induction fuel as [| fuel IH]; intros a stop b Ha; cbn [greatest_between]; [apply Hone_by_one |].
  destruct (Z.leb_spec (stop - a) short_range) as [_ | Hlong]; [apply Hone_by_one |]. unfold short_range in Hlong.
  pose proof (proj1 (greatest_of_correct value [a; stop - 1]%Z b)) as Hends. set (b' := greatest_of _ _ b) in *.
  destruct (_ && _) eqn:Hsettled.
  - apply andb_prop in Hsettled as [Hunpatched Hpieces]. split; [exact Hends |]. intros i Hi.
    cbn [number_at patched_levels]. unfold patch_at. cbn [fst snd]. destruct (Z.ltb_spec 0 i); [| lia].
    destruct (find _ _) as [p |] eqn:Hp; [| apply (pieces_at_most_true _ _ _ _ _ Hpieces); lia].
    apply find_some in Hp as [Hp Hlevel]. rewrite forallb_forall in Hunpatched. apply Hunpatched in Hp. lia.
  - assert (Hmiddle : (0 < (a + stop) / 2)%Z) by (apply Z.div_str_pos; lia). set (middle := ((a + stop) / 2)%Z) in *.
    destruct (IH a middle b' Ha) as [Hb1 Hlower]. set (b1 := greatest_between _ _ _ a middle b') in *.
    destruct (IH middle stop b1 Hmiddle) as [Hb2 Hhigher]. split; [lra |].
    intros i Hi. destruct (Z_lt_dec i middle); [specialize (Hlower i ltac:(lia)); lra | apply Hhigher; lia].
Qed.

(** The value is at most both curves, so it is enough that one of them is at most b. *)
Theorem onward_bound_correct q i j b : onward_bound q i = Some b -> (i <= j)%Z ->
  number_at (patched C) (q, j) <= b \/ number_at (plain C) (q, j) <= b.
Proof.
  unfold onward_bound. cbv zeta. set (offset := Z.max _ 0). set (far := greatest_of _ _ 0).
  destruct (_ && _) eqn:Htests; [| easy]. intros [= <-] Hij.
  apply andb_prop in Htests as [[Hi%Z.ltb_lt Hstride%Z.eqb_eq]%andb_prop Htail].
  destruct (greatest_between_correct q (Z.to_nat (bit_length N)) i N far Hi) as [Hfar Hnear].
  cbn [patched plain strided number_at]. unfold scaled, level. cbn [fst snd]. rewrite Hstride, Z.div_1_r, Z.add_simpl_r.
  destruct (Z.lt_ge_cases j N); [left; apply Hnear; lia | right]. eapply Qle_trans; [| exact Hfar].
  destruct (split_periods T Hshape (j - N - offset)) as (n & Hn & Hsplit); [lia |].
  pose proof (phase_range T Hshape (j - N - offset)) as Hphase. set (p := phase _ _) in *.
  rewrite forallb_forall in Htail. specialize (Htail (offset + p)%Z ltac:(apply in_range; lia)).
  apply (says_weakly (tail_test_says T Hshape _ _ _ n Hn)) in Htail. cbn [mean evaluate fst snd] in Htail.
  rewrite number_in_tail by (auto; lia). replace (offset + p + 0 + n)%Z with (j - N)%Z in Htail by lia. lra.
Qed.
End Onward.
