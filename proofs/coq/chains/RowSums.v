(** * The sum of all rows of a recurrence, each times a polynomial (Lemma V3)

    The sums T j = x j + x (j + 1) + ... follow the same recurrence. Summation by parts replaces the
    rows by their sums and the polynomial by its difference, until that is 0. *)

Require Export Recurrences Smooth.

(** The sequence stays at or below v, and tends to it. *)
Definition tends (s : nat -> Q) (v : Q) :=
  (forall n, s n <= v) /\ forall eps, 0 < eps -> late (fun n => v - eps <= s n).

(** Of summands with bounded sums, some late one is small. *)
Lemma small_summand g B eps first : (forall j, 0 <= g j) -> (forall n, sigma n g <= B) -> 0 < eps ->
  exists j, (first <= j)%nat /\ g j <= eps.
Proof.
  intros Hg HB Heps.
  assert (Hsearch : forall n, (exists j, (first <= j)%nat /\ g j <= eps) \/ of_nat n * eps <= sigma (n + first) g).
  { induction n as [| n [Hfound | Hsum]]; [| now left |].
    - right. rewrite Qmult_0_l. now apply sigma_sign.
    - destruct (Qlt_le_dec eps (g (n + first)%nat)) as [Hlarge | Hsmall].
      + right. rewrite of_nat_S. simpl. lra.
      + left. exists (n + first)%nat. split; [lia | exact Hsmall]. }
  destruct (archimedes (B + 1) eps Heps) as [n Hn]. destruct (Hsearch n) as [Hfound | Hsum]; [exact Hfound |].
  specialize (HB (n + first)%nat). lra.
Qed.

Section Weights.
Variable m : nat.
Notation dot := (dot m).
Implicit Types s p T : window.

(** The first L rows of s, each weighed by its row of p. *)
Definition partial_sum s p (L : nat) : Q := sigma L (fun j => dot (s j) (p j)).
Definition smooth_rows (d : nat) p := forall a, (a < m)%nat -> smooth d (fun j => p j a).
Definition differences p : window := memo2 (fun j a => add (p (S j) a) (- p j a)).

Lemma differences_correct p j a : differences p j a == p (S j) a - p j a.
Proof. apply add_correct. Qed.

Lemma smooth_rows_sign d p : smooth_rows d p -> signed_rows m p.
Proof. intros Hp j a Ha. apply (smooth_sign _ _ j (Hp a Ha)). Qed.

Lemma smooth_differences d p : smooth_rows (S d) p -> smooth_rows d (differences p).
Proof. intros Hp a [_ Ha]%Hp. apply (smooth_ext _ _ _ Ha). intros j. apply differences_correct. Qed.

Lemma no_summands s p L : smooth_rows 0 p -> partial_sum s p L == 0.
Proof. intros Hp. apply sigma_zero. intros j _. apply dot_zero. intros a Ha. apply (Hp a Ha j). Qed.

Lemma partial_sum_grows s p L L' : signed_rows m s -> signed_rows m p -> (L <= L')%nat ->
  partial_sum s p L <= partial_sum s p L'.
Proof. intros Hs Hp. apply sigma_grows. intros j. now apply dot_sign. Qed.

Lemma tends_after s p first v : signed_rows m s -> signed_rows m p ->
  tends (partial_sum (fun j => s (first + j)%nat) (fun j => p (first + j)%nat)) v ->
  tends (partial_sum s p) (partial_sum s p first + v).
Proof.
  intros Hs Hp [Hbelow Hnear]. pose proof (fun L => sigma_split first L (fun j => dot (s j) (p j))) as Hsplit.
  split.
  - intros L. apply (Qle_trans _ _ _ (partial_sum_grows s p L (first + L) Hs Hp ltac:(lia))).
    specialize (Hbelow L). unfold partial_sum in *. rewrite Hsplit. lra.
  - intros eps [L0 HL0]%Hnear. exists (first + L0)%nat. intros L HL.
    eapply Qle_trans; [| apply (partial_sum_grows s p _ _ Hs Hp HL)].
    specialize (HL0 L0 (le_n _)). unfold partial_sum in *. rewrite Hsplit. lra.
Qed.

Section ByParts.
Variables s T p : window.
Hypothesis Hsums : forall j a, (a < m)%nat -> T j a == s j a + T (S j) a.
Hypotheses (Hs : signed_rows m s) (HT : signed_rows m T) (Hp : signed_rows m p).
Notation later := (fun j => T (S j)).

Lemma abel L :
  partial_sum s p (S L) + dot (T (S L)) (p L) == dot (T O) (p O) + partial_sum later (differences p) L.
Proof.
  assert (Hsplit : forall j v, dot (T j) v == dot (s j) v + dot (T (S j)) v).
  { intros j v. rewrite <- dot_add_l. apply dot_ext; [apply Hsums | reflexivity]. }
  unfold partial_sum. induction L as [| L IH]; cbn [sigma] in *; [rewrite (Hsplit O); ring |].
  assert (Hstep : dot (T (S L)) (p (S L)) == dot (T (S L)) (differences p L) + dot (T (S L)) (p L)).
  { rewrite <- dot_add_r. apply dot_ext; [reflexivity |]. intros a _. rewrite differences_correct. ring. }
  rewrite (Hsplit (S L) (p (S L))) in Hstep. lra.
Qed.

Lemma parts_bound B L : partial_sum later (differences p) L <= B -> partial_sum s p L <= dot (T O) (p O) + B.
Proof.
  pose proof (abel L) as Habel.
  pose proof (partial_sum_grows s p L (S L) Hs Hp ltac:(lia)) as Hgrows.
  pose proof (dot_sign m _ _ (HT (S L)) (Hp L)) as Hboundary. lra.
Qed.

(** The boundary term of Abel's identity is a summand of a bounded series, so it comes close to 0. *)
Lemma parts_limit rest B : tends (partial_sum later (differences p)) rest -> (forall L, partial_sum later p L <= B) ->
  tends (partial_sum s p) (dot (T O) (p O) + rest).
Proof.
  intros [Hbelow Hnear] HB. split; [intros L; apply parts_bound, Hbelow |].
  intros eps Heps. assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  destruct (Hnear _ Hhalf) as [L0 HL0].
  destruct (small_summand _ B _ L0 (fun j => dot_sign m _ _ (HT (S j)) (Hp j)) HB Hhalf) as (L & Hclose%HL0 & Hsmall).
  exists (S L). intros L' Hlater%(partial_sum_grows s p _ _ Hs Hp).
  pose proof (abel L) as Habel. cbv beta in *. lra.
Qed.
End ByParts.
End Weights.

Section Sums.
Variables (m older : nat) (R : stack).
Notation K := (S older).
Notation advance := (advance m older R).
Notation row := (row m older R).
Notation signed_window := (signed_window m older).
Hypothesis Hsigns : signed_stack m older R.

Definition stack_sum : matrix := fun a c => sigma K (fun k => R k a c).

(** T is the window of the sums of the rows of u. *)
Definition are_sums (u T : window) := signed_window T /\ in_window m older (fun k a => T k a == u k a + advance T k a).

(** The sum of the rows of a window from the k-th on. *)
Definition window_sum (u : window) : window := fun k a => sigma (K - k) (fun i => u (k + i)%nat a).

Lemma window_sum_sign u : signed_window u -> signed_window (window_sum u).
Proof. intros Hu k a Hk Ha. apply sigma_sign. intros i Hi. apply Hu; [lia | exact Ha]. Qed.

(** If x is the sum of the rows beyond the window, then it solves this equation. Any solution serves. *)
Lemma sums_from_solution u x : signed_window u -> signed_entries m x ->
  (forall c, (c < m)%nat -> x c == fed m stack_sum (applied m older R (window_sum u)) x c) ->
  are_sums u (fun k a => window_sum u k a + x a).
Proof.
  intros Hu Hx Hsolves. split; intros k a Hk Ha.
  - pose proof (window_sum_sign u Hu k a Hk Ha). specialize (Hx a Ha). cbv beta in *. lra.
  - assert (Hfirst : window_sum u k a == u k a + window_sum u (S k) a).
    { unfold window_sum. replace (K - k)%nat with (S (K - S k)) by lia. rewrite sigma_first, Nat.add_0_r.
      apply Qplus_inj_l, sigma_ext. intros i _. now rewrite Nat.add_succ_r. }
    rewrite Hfirst. unfold Recurrences.advance. destruct (Nat.ltb_spec k older); [ring |].
    unfold window_sum at 1. replace (K - S k)%nat with O by lia. rewrite applied_add, (Hsolves a Ha).
    unfold fed, stack_sum. rewrite (dot_sigma m x K (fun k b => R k b a)), Qplus_0_r, Qplus_assoc, Qplus_assoc.
    reflexivity.
Qed.

Lemma sums_persist j : forall u T, are_sums u T -> forall a, (a < m)%nat -> row T j a == row u j a + row T (S j) a.
Proof.
  induction j as [| j IH]; intros u T [HT Hsums] a Ha; [apply Hsums; lia |].
  apply (IH (advance u) (advance T)); [| exact Ha]. split; [now apply advance_sign |].
  intros k c Hk Hc. unfold Recurrences.advance at 1 2 3. destruct (Nat.ltb_spec k older); [apply Hsums; lia |].
  rewrite <- applied_add. now apply applied_ext.
Qed.

Hypothesis Hsolvable : solvable m stack_sum.

Lemma sums_exist u : signed_window u -> exists T, are_sums u T.
Proof.
  intros Hu. destruct (Hsolvable (applied m older R (window_sum u))) as (x & Hx & Hsolves).
  - now apply applied_sign, window_sum_sign.
  - eauto using sums_from_solution.
Qed.

Lemma sums_bounded d : forall u p, signed_window u -> smooth_rows m d p ->
  exists B, forall L, partial_sum m (row u) p L <= B.
Proof.
  induction d as [| d IH]; intros u p Hu Hp; [exists 0; intros L; now rewrite no_summands |].
  destruct (sums_exist u Hu) as [T HT]. pose proof (proj1 HT) as Hsign.
  destruct (IH (advance T) (differences p)) as [B HB]; [now apply advance_sign | now apply smooth_differences |].
  eexists. intros L. apply (parts_bound m _ (row T)); eauto using sums_persist, rows_sign, smooth_rows_sign.
Qed.

Theorem sum_by_parts d u T p rest : signed_window u -> are_sums u T -> smooth_rows m d p ->
  tends (partial_sum m (row (advance T)) (differences p)) rest ->
  tends (partial_sum m (row u) p) (dot m (T O) (p O) + rest).
Proof.
  intros Hu HT Hp Hrest. pose proof (proj1 HT) as Hsign.
  destruct (sums_bounded d (advance T) p) as [B HB]; [now apply advance_sign | exact Hp |].
  apply (parts_limit m _ (row T)) with (B := B); eauto using sums_persist, rows_sign, smooth_rows_sign.
Qed.
End Sums.
