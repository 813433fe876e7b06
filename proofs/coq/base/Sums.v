(** * Sums over the first n natural numbers *)

Require Export Means.

Fixpoint sigma (n : nat) (g : nat -> Q) : Q := match n with O => 0 | S n => sigma n g + g n end.

Lemma sigma_le n g h : (forall j, (j < n)%nat -> g j <= h j) -> sigma n g <= sigma n h.
Proof. induction n as [| n IH]; intros Hle; simpl; [lra | apply Qplus_le_compat; auto]. Qed.

Lemma sigma_ext n g h : (forall j, (j < n)%nat -> g j == h j) -> sigma n g == sigma n h.
Proof. intros Hsame. apply Qle_antisym; apply sigma_le; intros j ->%Hsame; apply Qle_refl. Qed.

Lemma sigma_zero n g : (forall j, (j < n)%nat -> g j == 0) -> sigma n g == 0.
Proof. induction n as [| n IH]; intros Hzero; simpl; [easy | now rewrite IH, Hzero by auto]. Qed.

Lemma sigma_sign n g : (forall j, (j < n)%nat -> 0 <= g j) -> 0 <= sigma n g.
Proof. intros Hg. rewrite <- (sigma_zero n (fun _ => 0)) by easy. now apply sigma_le. Qed.

Lemma sigma_grows a b g : (forall j, 0 <= g j) -> (a <= b)%nat -> sigma a g <= sigma b g.
Proof. intros Hg. induction 1 as [| b _ IH]; simpl; [| specialize (Hg b)]; lra. Qed.

Lemma sigma_add n g h : sigma n (fun j => g j + h j) == sigma n g + sigma n h.
Proof. induction n; simpl; lra. Qed.

Lemma sigma_scale n c g : sigma n (fun j => c * g j) == c * sigma n g.
Proof. induction n; simpl; lra. Qed.

Lemma sigma_split a b g : sigma (a + b) g == sigma a g + sigma b (fun j => g (a + j)%nat).
Proof. induction b; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; simpl; lra. Qed.

Lemma sigma_first n g : sigma (S n) g == g O + sigma n (fun j => g (S j)).
Proof. rewrite (sigma_split 1 n). simpl. lra. Qed.

Lemma sigma_swap a b (g : nat -> nat -> Q) :
  sigma a (fun i => sigma b (g i)) == sigma b (fun j => sigma a (fun i => g i j)).
Proof. induction a as [| a IH]; simpl; [now rewrite sigma_zero | now rewrite sigma_add, IH]. Qed.

(** Only the summands from [first] on, [count] of them, are not 0. *)
Lemma sigma_window first count n g : (first + count <= n)%nat ->
  (forall j, (j < first \/ first + count <= j < n)%nat -> g j == 0) ->
    sigma n g == sigma count (fun j => g (first + j)%nat).
Proof.
  intros Hn Hzero. replace n with (first + count + (n - (first + count)))%nat by lia.
  rewrite !sigma_split, (sigma_zero first), (sigma_zero (n - _)); [lra | |]; intros; apply Hzero; lia.
Qed.

Lemma sigma_single i n g : (i < n)%nat -> (forall j, (j < n)%nat -> j <> i -> g j == 0) -> sigma n g == g i.
Proof.
  intros Hi Hzero. rewrite (sigma_window i 1); [simpl; rewrite Nat.add_0_r; lra | lia | intros; apply Hzero; lia].
Qed.

Lemma mean_sigma {A} (d : lottery A) n (g : nat -> A -> Q) :
  mean d (fun a => sigma n (fun j => g j a)) == sigma n (fun j => mean d (g j)).
Proof. induction n as [| n IH]; simpl; [apply mean_zero | now rewrite mean_add, IH]. Qed.
