(** * All weighted sums of a window, by one product of long integers *)

Require Export Packing.
Local Open Scope Z_scope.

(** Pairs of a weight and a delay. *)
Definition taps := list (Z * Z).

Definition weighted (l : taps) (g : Z -> Z) : Z := fold_right (fun tap sum => fst tap * g (snd tap) + sum) 0 l.

(** The weights at their places in one integer. The delays are below 2^depth. *)
Fixpoint laid_out (bits : Z) (depth : nat) (l : taps) : Z :=
  match depth, l with
  | S depth, _ :: _ =>
      let half := 2 ^ Z.of_nat depth in
      let (early, later) := partition (fun tap => snd tap <? half) l in
      laid_out bits depth early + Z.shiftl (laid_out bits depth (map (fun tap => (fst tap, snd tap - half)) later))
          (bits * half)
  | _, _ => weighted l (fun _ => 1)
  end.

Fixpoint values_from (g : Z -> Z) (start : Z) (n : nat) : list Z :=
  match n with O => [] | S n => g start :: values_from g (start + 1) n end.

(** The sums of weight * g(t - delay), where g is taken as 0 outside 0, ..., size - 1. *)
Definition convolve (l : taps) (g : Z -> Z) (size : Z) : option (Z -> Z) :=
  let window := values_from g 0 (Z.to_nat size) in
  let largest := fold_left Z.max window 0 in
  let bits := bits_for (weighted l (fun _ => largest)) in
  let depth := Z.to_nat (bits_for size) in
  let reach := 2 ^ Z.of_nat depth in
  if forallb (fun x => (0 <=? x) && (x <=? largest)) window && (0 <=? largest)
     && forallb (fun tap => (0 <=? fst tap) && (0 <=? snd tap) && (snd tap <? reach)) l
  then let whole := laid_out bits depth l * pack bits window in Some (fun t => slice whole (bits * t) bits)
  else None.

Lemma partition_as_filter {A} (test : A -> bool) l :
  partition test l = (filter test l, filter (fun a => negb (test a)) l).
Proof. induction l as [| a l IH]; simpl; [easy |]. rewrite IH. now destruct (test a). Qed.

Lemma weighted_le l g h : (forall tap, In tap l -> 0 <= fst tap /\ g (snd tap) <= h (snd tap)) ->
  weighted l g <= weighted l h.
Proof.
  induction l as [| tap l IH]; simpl; intros Hle; [lia |]. specialize (IH ltac:(auto)).
  specialize (Hle tap ltac:(auto)). nia.
Qed.

Lemma weighted_ext l g h : (forall tap, In tap l -> g (snd tap) = h (snd tap)) -> weighted l g = weighted l h.
Proof. induction l as [| tap l IH]; simpl; intros Hsame; [easy | rewrite IH, Hsame; auto]. Qed.

Lemma weighted_linear l a g h : weighted l (fun s => g s + a * h s) = weighted l g + a * weighted l h.
Proof. induction l as [| tap l IH]; simpl; lia. Qed.

Lemma weighted_zero l : weighted l (fun _ => 0) = 0.
Proof. induction l as [| tap l IH]; simpl; lia. Qed.

Lemma laid_out_correct bits depth : 0 <= bits ->
  forall l, (forall tap, In tap l -> 0 <= snd tap < 2 ^ Z.of_nat depth) ->
  laid_out bits depth l = weighted l (fun s => 2 ^ (bits * s)).
Proof.
  intros Hbits. induction depth as [| depth IH]; intros l Hl.
  - apply weighted_ext. intros tap Htap%Hl.
    now replace (bits * snd tap) with 0 by (simpl in Htap; nia).
  - rewrite Nat2Z.inj_succ, Z.pow_succ_r in Hl by lia. destruct l as [| first rest]; [easy |].
    cbn [laid_out].
    generalize dependent (first :: rest). intros l Hl.
    pose proof (Z.pow_nonneg 2 (Z.of_nat depth) ltac:(lia)) as Hhalf. set (half := 2 ^ _) in *.
    rewrite partition_as_filter, !IH, Z.shiftl_mul_pow2; [| nia | |].
    + clear Hl IH. induction l as [| [w s] l IHl]; [easy |]. cbn [filter snd].
      unfold weighted in *.
      destruct (Z.ltb_spec s half); cbn [negb map fold_right fst snd]; [lia |].
      replace (bits * s) with (bits * (s - half) + bits * half) by lia. rewrite Z.pow_add_r by nia. lia.
    + intros tap (other & <- & [Hin%Hl Hlater]%filter_In)%in_map_iff. simpl. lia.
    + intros tap [Hin%Hl Hearly]%filter_In. lia.
Qed.

Lemma nth_values g n : forall start j, (j < n)%nat -> nth j (values_from g start n) 0 = g (start + Z.of_nat j).
Proof.
  induction n as [| n IH]; intros start [| j] Hj; cbn [values_from nth]; try lia; [| rewrite IH by lia]; f_equal; lia.
Qed.

Lemma in_values g n : forall start x,
  In x (values_from g start n) <-> exists t, start <= t < start + Z.of_nat n /\ x = g t.
Proof.
  induction n as [| n IH]; intros start x; cbn [values_from In].
  { split; [easy | intros (t & Ht & _); lia]. }
  rewrite IH. split.
  - intros [<- | (t & Ht & ->)]; [exists start | exists t]; lia.
  - intros (t & Ht & ->).
    destruct (Z.eq_dec t start) as [-> | Hlater]; [now left | right; exists t; lia].
Qed.

Section Digits.
Variable bits : Z.
Hypothesis Hbits : 0 <= bits.
Let number g start n := packed bits (values_from g start n).

Lemma number_S g start n : number g start (S n) = g start + 2 ^ bits * number g (start + 1) n.
Proof. reflexivity. Qed.

(** Zeros at the top change nothing. *)
Lemma number_padded g h n : forall k a b,
  (forall t, 0 <= t < Z.of_nat (n + k) -> g (a + t) = if t <? Z.of_nat n then h (b + t) else 0) ->
  number g a (n + k) = number h b n.
Proof.
  induction n as [| n IH]; intros k.
  - induction k as [| k IHk]; intros a b Hsame; [easy |]. cbn [Nat.add] in *.
    pose proof (Hsame 0 ltac:(lia)) as Hfirst. rewrite Z.add_0_r in Hfirst.
    rewrite number_S, Hfirst, (IHk (a + 1) b); [unfold number; simpl; lia |]. intros t Ht.
    rewrite <- Z.add_assoc, Hsame by lia.
    destruct (Z.ltb_spec (1 + t) (Z.of_nat 0)), (Z.ltb_spec t (Z.of_nat 0)); lia.
  - intros a b Hsame. cbn [Nat.add] in *.
    pose proof (Hsame 0 ltac:(lia)) as Hfirst. rewrite !Z.add_0_r in Hfirst.
    rewrite !number_S, Hfirst, (IH k (a + 1) (b + 1)); [reflexivity |]. intros t Ht.
    rewrite <- !Z.add_assoc, Hsame by lia.
    destruct (Z.ltb_spec (1 + t) (Z.of_nat (S n))), (Z.ltb_spec t (Z.of_nat n)); lia.
Qed.

(** Zeros at the bottom shift the number. *)
Lemma number_delayed g s n : forall a, (forall t, a <= t < a + Z.of_nat s -> g t = 0) ->
  number g a (s + n) = 2 ^ (bits * Z.of_nat s) * number g (a + Z.of_nat s) n.
Proof.
  induction s as [| s IH]; intros a Hzero; [now rewrite Z.mul_0_r, Z.add_0_r, Z.mul_1_l |].
  cbn [Nat.add].
  rewrite number_S, Hzero, IH by (intros; try apply Hzero; lia).
  replace (bits * Z.of_nat (S s)) with (bits + bits * Z.of_nat s) by lia.
  replace (a + Z.of_nat (S s)) with (a + 1 + Z.of_nat s) by lia. rewrite Z.pow_add_r by nia. ring.
Qed.

Lemma number_weighted l g n : forall a,
  number (fun t => weighted l (g t)) a n = weighted l (fun s => number (fun t => g t s) a n).
Proof.
  induction n as [| n IH]; intros a; [symmetry; apply weighted_zero |]. rewrite number_S, IH.
  symmetry.
  apply weighted_linear.
Qed.
End Digits.

Definition windowed (g : Z -> Z) (size t : Z) : Z := if (0 <=? t) && (t <? size) then g t else 0.

(** Each tap adds a shifted copy of the window. So the product has the weighted sums at its places. *)
Lemma product_of_sums bits depth l g size : 0 <= bits -> 0 <= size ->
  let reach := 2 ^ Z.of_nat depth in
  (forall tap, In tap l -> 0 <= snd tap < reach) ->
  laid_out bits depth l * pack bits (values_from g 0 (Z.to_nat size))
  = packed bits (values_from (fun t => weighted l (fun s => windowed g size (t - s))) 0 (Z.to_nat (size + reach))).
Proof.
  intros Hbits Hsize reach Htaps.
  rewrite (number_weighted bits l (fun t s => windowed g size (t - s))).
  rewrite laid_out_correct, pack_correct, Z.mul_comm by assumption.
  rewrite <- (Z.add_0_l (_ * _)), <- (weighted_zero l) at 1. rewrite <- weighted_linear.
  apply weighted_ext. intros [w s] Htap%Htaps.
  cbn [fst snd] in *.
  replace (Z.to_nat (size + reach)) with (Z.to_nat s + (Z.to_nat size + Z.to_nat (reach - s)))%nat by lia.
  rewrite (number_delayed bits Hbits), Z2Nat.id; [| lia |].
  - rewrite (number_padded bits _ g (Z.to_nat size) (Z.to_nat (reach - s)) (0 + s) 0); [lia |].
    intros u Hu. unfold windowed.
    replace (0 + s + u - s) with u by lia. rewrite Z2Nat.id by lia.
    now destruct (Z.leb_spec 0 u); [| lia].
  - intros u Hu. unfold windowed.
    now destruct (Z.leb_spec 0 (u - s)); [lia |].
Qed.

Theorem convolve_correct l g size sums : convolve l g size = Some sums ->
  (forall t, 0 <= t < size -> 0 <= g t)
  /\ forall t, 0 <= t < size -> (forall tap, In tap l -> 0 <= t - snd tap) -> sums t = weighted l (fun s => g (t - s)).
Proof.
  unfold convolve. cbv zeta.
  set (largest := fold_left _ _ _).
  destruct (bits_for_enough (weighted l (fun _ => largest))) as [Hbits Hroom].
  set (bits := bits_for (weighted _ _)) in *.
  set (depth := Z.to_nat (bits_for size)).
  destruct (_ && _) eqn:Htests; [intros [= <-] | easy].
  apply andb_prop in Htests as [[Hwindow Hlargest]%andb_prop Htaps].
  rewrite forallb_forall in Hwindow, Htaps.
  assert (Hg : forall t, 0 <= t < size -> 0 <= g t <= largest).
  { intros t Ht. specialize (Hwindow (g t) ltac:(apply in_values; exists t; lia)). lia. }
  split; [intros t Ht; now apply Hg |]. intros t Ht Hinside.
  rewrite product_of_sums; [| exact Hbits | lia | intros tap Htap%Htaps; lia].
  set (digits := values_from _ 0 _).
  (* No sum is so large as to carry into the next place. *)
  assert (Hcut : forall u, 0 <= windowed g size u <= largest).
  { intros u. specialize (Hg u).
    unfold windowed.
    destruct (Z.leb_spec 0 u), (Z.ltb_spec u size); simpl; lia. }
  assert (Hsmall : Forall (fun x => 0 <= x < 2 ^ bits) digits).
  { apply Forall_forall. intros x (u & _ & ->)%in_values.
    split; [rewrite <- (weighted_zero l) at 1 | eapply Z.le_lt_trans; [| exact Hroom]]; apply weighted_le;
      intros tap Htap%Htaps; specialize (Hcut (u - snd tap)); lia. }
  pose proof (slice_packed bits _ Hbits Hsmall (Z.to_nat t)) as Hslice.
  unfold digits in Hslice at 2. rewrite nth_values, Z2Nat.id in Hslice by lia.
  rewrite Hslice, Z.add_0_l. apply weighted_ext.
  intros tap Htap. specialize (Hinside tap Htap).
  apply Htaps in Htap. unfold windowed.
  now destruct (Z.leb_spec 0 (t - snd tap)), (Z.ltb_spec (t - snd tap) size); try lia.
Qed.
