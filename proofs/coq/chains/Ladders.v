(** * Ladders: v(i) = t + W v(i - 1), by repeated squaring and rounded one way (Lemma P2)

    N levels at once take v to (t + W t + ... + W^(N-1) t) + W^N v, which has the form of one level. *)

Require Export Grids.

Section Ladders.
Context {state : Type} (S : setting state) (unit : positive) (up : bool).
Notation M := (model_of S).

(** A matrix and a fee that stand for several levels at once. *)
Definition leap := (grid state * (state -> Z))%type.

Definition jump (l : leap) (v : state -> Z) : state -> Z :=
  stored S 0%Z (fun q => snd l q + round up (add_up S (fun s => fst l q s * v s)) unit)%Z.

Definition doubled (l : leap) : leap := (at_most_one S unit (times_grid S unit up (fst l) (fst l)), jump l (snd l)).

(** Each square is computed when it is first needed, and only once. *)
CoInductive leaps := Next (l : leap) (later : leaps).
CoFixpoint after_leap (l : leap) : leaps := let l' := doubled l in Next l' (after_leap l').

Fixpoint climb (n : positive) (l : leap) (later : leaps) (v : state -> Z) : state -> Z :=
  match n with
  | xH => jump l v
  | xO half => let (l', rest) := later in climb half l' rest v
  | xI half => let (l', rest) := later in climb half l' rest (jump l v)
  end.

(** v(i), from v(0) = [start]. *)
Definition rungs (X : grid state) (fee start : state -> Z) : Z -> state -> Q :=
  let later := after_leap (X, fee) in
  let at_counter := remember (fun i => if (0 <? i)%Z then climb (Z.to_pos i) (X, fee) later start else start) in
  fun i q => worth unit (at_counter i q).

(** The format's limit on the counters that a ladder climbs to. No proof depends on it. *)
Definition within_reach : Z -> bool :=
  let m := size (states M) in
  let b := (Z.log2 (Zpos unit) + 1)%Z in
  let most := Z.min (3 * 10 ^ 9 / (m * m * (b + 300))) (10 ^ 14 / (m * m * m * b * b)) in
  fun i => ((i <=? 0) || (Z.log2 i <? most))%Z.

Hypothesis Hvalid : valid M.
Hypothesis Hnumbered : passes (check_numbering S).
Variables (W : operator state) (t : vector state).
Hypotheses (HW : kernel W) (Hrows : substochastic W).

Definition vector_near (w : state -> Z) (v : vector state) :=
  forall q, (0 <= w q)%Z /\ toward up (worth unit (w q)) (v q).

(** v, n levels further up. *)
Definition rung (n : nat) (v : vector state) : vector state := fun q => ladder W t n q + iterate W n v q.

Definition leap_near (l : leap) (n : nat) := near S unit up (fst l) (iterate W n) /\ vector_near (snd l) (ladder W t n).

Lemma vector_near_ext w u v : vector_near w u -> (forall q, u q == v q) -> vector_near w v.
Proof. intros Hnear Hsame q. specialize (Hnear q). destruct up; simpl in *; now rewrite <- Hsame. Qed.

Lemma vector_near_itself w : (forall q, 0 <= w q)%Z -> vector_near w (fun q => worth unit (w q)).
Proof. intros Hw q. split; [apply Hw | destruct up; apply Qle_refl]. Qed.

Lemma vector_near_zero : vector_near (fun _ => 0%Z) (fun _ => 0).
Proof. intros q. now destruct up. Qed.

Lemma jump_near l n w v : leap_near l n -> vector_near w v -> vector_near (jump l w) (rung n v).
Proof.
  intros [Hmatrix Hfee] Hw q. unfold jump. rewrite stored_correct by assumption.
  destruct (Hfee q) as [Hfee_sign Hfee_near].
  destruct (row_near S Hvalid Hnumbered unit up _ _ w v q (iterate_kernel W n HW) Hmatrix) as [Hrow_sign Hrow_near];
    [apply Hw .. |].
  split; [lia |]. unfold rung. destruct up; unfold toward in *; rewrite worth_add; lra.
Qed.

Lemma doubled_near l n : leap_near l n -> leap_near (doubled l) (n + n).
Proof.
  intros Hl. split.
  - apply power_at_most_one; auto.
    apply near_ext with (fun v => iterate W n (iterate W n v)); [| intros; now rewrite iterate_add].
    apply (times_near S Hvalid Hnumbered _ _ _ _ (iterate W n) (iterate W n)); [now apply iterate_kernel | apply Hl ..].
  - apply (vector_near_ext _ _ _ (jump_near l n _ _ Hl (proj2 Hl))). intros q. now rewrite ladder_add.
Qed.

Lemma climb_near p : forall l n w v, leap_near l n -> vector_near w v ->
  vector_near (climb p l (after_leap l) w) (rung (Pos.to_nat p * n) v).
Proof.
  induction p as [half IH | half IH |]; intros l n w v Hl Hw; cbn [climb].
  - apply (vector_near_ext _ _ _ (IH _ _ _ _ (doubled_near l n Hl) (jump_near l n w v Hl Hw))). intros q.
    replace (Pos.to_nat half~1 * n)%nat with (Pos.to_nat half * (n + n) + n)%nat by lia.
    unfold rung. rewrite ladder_add, iterate_add, (kernel_add (iterate_kernel W _ HW)) by exact HW. lra.
  - replace (Pos.to_nat half~0 * n)%nat with (Pos.to_nat half * (n + n))%nat by lia.
    apply (IH _ _ _ _ (doubled_near l n Hl) Hw).
  - rewrite Nat.mul_1_l. now apply jump_near.
Qed.

Theorem rungs_near X fee start s i q : near S unit up X W -> vector_near fee t -> vector_near start s ->
  toward up (rungs X fee start i q) (rung (Z.to_nat i) s q).
Proof.
  intros HX Hfee Hstart. unfold rungs, remember. cbv zeta. destruct (Z.ltb_spec 0 i).
  - replace (Z.to_nat i) with (Pos.to_nat (Z.to_pos i) * 1)%nat by lia. apply climb_near; [| exact Hstart].
    split; [exact HX |]. apply (vector_near_ext _ _ _ Hfee). intros r. simpl. rewrite (kernel_zero HW). lra.
  - replace (Z.to_nat i) with O by lia. apply (vector_near_ext _ _ _ Hstart). intros r. unfold rung. simpl. lra.
Qed.
End Ladders.
