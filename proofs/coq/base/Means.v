(** * The mean over a lottery is linear and monotone *)

Require Export Rationals.

Section Means.
Context {A : Type}.
Implicit Types (d : lottery A) (f g : A -> Q).

Definition possible d (a : A) := exists p, In (p, a) d.

Lemma possible_in d p a : In (p, a) d -> possible d a.
Proof. now exists p. Qed.
Hint Resolve possible_in : core.

Lemma mean_ext d f g : (forall a, possible d a -> f a == g a) -> mean d f == mean d g.
Proof.
  induction d as [| [p a] d IH]; simpl; intros Hsame; [reflexivity |].
  rewrite IH, (Hsame a); [reflexivity | exists p; now left |].
  intros b [p' Hb]. apply Hsame. exists p'. now right.
Qed.

Lemma mean_add d f g : mean d (fun a => f a + g a) == mean d f + mean d g.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.

Lemma mean_sub d f g : mean d (fun a => f a - g a) == mean d f - mean d g.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.

Lemma mean_scale d c f : mean d (fun a => c * f a) == c * mean d f.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.

Lemma mean_zero d : mean d (fun _ => 0) == 0.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.

Lemma mean_const d c : proper d -> mean d (fun _ => c) == c.
Proof.
  intros [_ Hsum]. rewrite (mean_ext d _ (fun _ => c * 1)), mean_scale, Hsum; intros; lra.
Qed.

Lemma mean_nonnegative d f : (forall p a, In (p, a) d -> 0 < p /\ 0 <= f a) ->
  0 <= mean d f /\ forall p a, In (p, a) d -> p * f a <= mean d f.
Proof.
  induction d as [| [p a] d IH]; simpl; intros Hsigns; [split; [lra | tauto] |].
  destruct IH as [Hrest Hterm]; [auto |].
  assert (Hfirst : 0 <= p * f a) by (destruct (Hsigns p a); auto; nra).
  split; [lra |]. intros p' b [[= <- <-] | Hb]; [| apply Hterm in Hb]; lra.
Qed.

(** If f <= g, their means differ by at least what any one result contributes. *)
Lemma mean_gap d f g p a : proper d -> (forall b, possible d b -> f b <= g b) -> In (p, a) d ->
  mean d f + p * (g a - f a) <= mean d g.
Proof.
  intros [Hpositive _] Hle Ha.
  destruct (mean_nonnegative d (fun b => g b - f b)) as [_ Hterm].
  - intros p' b Hb. split; [eauto |]. specialize (Hle b ltac:(eauto)). lra.
  - apply Hterm in Ha. rewrite mean_sub in Ha. lra.
Qed.

(** The mean of a function that is not negative is at least what any one result contributes. *)
Lemma mean_term d g p a : proper d -> (forall b, possible d b -> 0 <= g b) -> In (p, a) d -> p * g a <= mean d g.
Proof.
  intros Hd Hsign Ha.
  pose proof (mean_gap d (fun _ => 0) g p a Hd Hsign Ha) as Hgap. rewrite mean_zero in Hgap. lra.
Qed.

Lemma mean_le d f g : proper d -> (forall a, possible d a -> f a <= g a) -> mean d f <= mean d g.
Proof.
  intros [Hpositive _] Hle.
  destruct (mean_nonnegative d (fun b => g b - f b)) as [Hmean _].
  - intros p b Hb. split; [eauto |]. specialize (Hle b ltac:(eauto)). lra.
  - rewrite mean_sub in Hmean. lra.
Qed.

Lemma mean_lt d f g a : proper d -> (forall b, possible d b -> f b <= g b) ->
  possible d a -> f a < g a -> mean d f < mean d g.
Proof.
  intros Hd Hle [p Ha] Hlt.
  pose proof (mean_gap d f g p a Hd Hle Ha) as Hgap.
  pose proof (proj1 Hd p a Ha) as Hp. nra.
Qed.

Lemma mean_at_most d f c : proper d -> (forall a, possible d a -> f a <= c) -> mean d f <= c.
Proof. intros Hd Hle. rewrite <- (mean_const d c Hd). now apply mean_le. Qed.

Lemma mean_at_least d f c : proper d -> (forall a, possible d a -> c <= f a) -> c <= mean d f.
Proof. intros Hd Hle. rewrite <- (mean_const d c Hd). now apply mean_le. Qed.

(** Tests of the results of a lottery. *)
Definition surely d (test : A -> bool) := forallb (fun o => test (snd o)) d.
Definition possibly d (test : A -> bool) := existsb (fun o => test (snd o)) d.

Lemma surely_true d test : surely d test = true <-> forall a, possible d a -> test a = true.
Proof.
  unfold surely. rewrite forallb_forall. split.
  - intros Hall a [p Ha]. apply (Hall _ Ha).
  - intros Hall [p a] Ha. eauto.
Qed.

Lemma possibly_true d test : possibly d test = true <-> exists a, possible d a /\ test a = true.
Proof.
  unfold possibly. rewrite existsb_exists. split.
  - intros ([p a] & Ha & Htest). eauto.
  - intros (a & [p Ha] & Htest). eauto.
Qed.

Lemma surely_false d test : surely d test = false -> exists a, possible d a /\ test a = false.
Proof.
  induction d as [| [p a] d IH]; simpl; [easy |]. destruct (test a) eqn:Htest.
  - intros Hrest. destruct (IH Hrest) as (b & [p' Hb] & Hfails). exists b.
    split; [exists p'; now right | easy].
  - exists a. split; [exists p; now left | easy].
Qed.

(** If the mean is at most c and f is not always c, then f can be less than c. *)
Lemma mean_spread d f c a : proper d -> mean d f <= c -> possible d a -> ~ f a == c ->
  exists b, possible d b /\ f b < c.
Proof.
  intros Hd Hmean Ha Hother. destruct (surely d (fun b => Qleb c (f b))) eqn:Htest.
  - assert (Hall : forall b, possible d b -> c <= f b).
    { intros b Hb. apply leb_true. revert b Hb. now apply surely_true. }
    assert (Hlt : c < f a) by (specialize (Hall a Ha); lra).
    pose proof (mean_lt d (fun _ => c) f a Hd Hall Ha Hlt) as Hgreater.
    rewrite mean_const in Hgreater by exact Hd. lra.
  - apply surely_false in Htest as (b & Hb & Hfails). exists b.
    now destruct (Qleb_spec c (f b)).
Qed.

(** Strict convexity of the square. *)
Lemma mean_square d f c a : proper d -> possible d a -> ~ f a == c ->
  2 * c * mean d f - c * c < mean d (fun b => f b * f b).
Proof.
  intros Hd Ha Hother. rewrite <- mean_scale, <- (mean_const d (c * c) Hd), <- mean_sub.
  apply mean_lt with (a := a); auto.
  - intros b _.
    pose proof (square_nonnegative (f b - c)) as Hsquare. lra.
  - destruct (Q_dec (f a) c) as [[Hlt | Hgt] | Heq]; [nra | nra | tauto].
Qed.

(** The sum of [term weight result], as the checker computes it. *)
Definition total d (term : Q -> A -> Q) : Q := fold_left (fun sum o => add sum (term (fst o) (snd o))) d 0.

Lemma total_cons p a d term : total ((p, a) :: d) term == term p a + total d term.
Proof.
  unfold total. set (step := fun sum o => add sum _).
  assert (Hstart : forall l s, fold_left step l s == s + fold_left step l 0).
  { induction l as [| o l IH]; intros s; simpl; [lra |].
    rewrite IH, (IH (step 0 o)). unfold step at 1 3. rewrite !add_correct. lra. }
  simpl. rewrite Hstart. unfold step at 1. rewrite add_correct. simpl. lra.
Qed.

Lemma total_le_mean d term f : (forall p a, In (p, a) d -> term p a <= p * f a) -> total d term <= mean d f.
Proof.
  induction d as [| [p a] d IH]; intros Hle; [apply Qle_refl |].
  rewrite total_cons. simpl in *. apply Qplus_le_compat; auto.
Qed.

Definition quick_mean d f : Q := total d (fun p a => p * f a).

Lemma quick_mean_correct d f : quick_mean d f == mean d f.
Proof.
  unfold quick_mean. induction d as [| [p a] d IH]; [reflexivity |].
  now rewrite total_cons, IH.
Qed.

Definition reweigh (c : Q) d : lottery A := map (fun o => (c * fst o, snd o)) d.

Lemma mean_reweigh c d f : mean (reweigh c d) f == c * mean d f.
Proof. induction d as [| [p a] d IH]; simpl; lra. Qed.
End Means.

#[export] Hint Resolve possible_in : core.

Lemma mean_map {A B} (d : lottery A) (h : A -> B) f :
  mean (map (fun o => (fst o, h (snd o))) d) f = mean d (fun a => f (h a)).
Proof. induction d as [| [p a] d IH]; simpl; congruence. Qed.
