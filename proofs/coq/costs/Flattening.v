(** * Flattening (Lemma H5)

    A potential that grows like a polynomial is lowered, at high counters only, until it is bounded
    above. No move loses more than it can afford. Each round takes off a mixture of copies of the
    potential that are moved up by many periods, and so lowers the degree by one. *)

Require Export EvenMixtures GeometricMixtures.

Notation starts_at height u := (forall x : _ * Z, (snd x < height)%Z -> u x == 0).

Section Flattening.
Context {state : Type}.
Notation X := (state * Z)%type.
Variable l : Z.
Hypothesis Hl : (0 < l)%Z.

(** A configuration t periods higher, and a potential along these. *)
Definition raised (y : X) (t : Z) : X := (fst y, snd y + l * t)%Z.
Definition upwards (u : X -> Q) (y : X) : sequence := fun t => u (raised y t).

(** What a move adds to the potential on average, t periods above y. *)
Definition added (u : X -> Q) (y : X) (d : lottery (outcome state)) : sequence :=
  fun t => mean d (fun o => upwards u (snd o, snd y + fst o)%Z t) - upwards u y t.

Lemma raised_twice y t j : raised (raised y t) j = raised y (t + j).
Proof. unfold raised. simpl. f_equal. lia. Qed.

Lemma upwards_vanishes u y : starts_at 0 u -> vanishes_early (upwards u y).
Proof. intros Hu. exists (Z.abs (snd y)). intros n Hn t Ht. apply Hu. simpl. nia. Qed.

Lemma added_vanishes u y d : starts_at 0 u -> vanishes_early (added u y d).
Proof.
  intros Hu. apply (weaken (both (upwards_vanishes u y Hu) (for_lottery d _ (fun o _ =>
    upwards_vanishes u (snd o, snd y + fst o)%Z Hu)))).
  intros n [Hhere Hthere] t Ht. unfold added. rewrite Hhere, (mean_ext d _ (fun _ => 0)), mean_zero; auto. ring.
Qed.

Lemma added_polynomial u y d : (forall y, is_polynomial (upwards u y)) -> is_polynomial (added u y d).
Proof.
  intros Hu. apply (polynomial_linear (-1) _ _ _ (Hu y) (polynomial_mean d _ (fun o => Hu (snd o, snd y + fst o)%Z))).
  intros t. unfold added. ring.
Qed.

Lemma added_linear a u v w y d t : (forall x, w x == a * u x + v x) ->
  added w y d t == a * added u y d t + added v y d t.
Proof.
  intros Hw. unfold added, upwards. rewrite (mean_ext d _ _ (fun o _ => Hw _)), Hw, mean_add, mean_scale. ring.
Qed.

Section Copies.
Variables (left : nat -> Q) (L M : Z).
Hypothesis HL : (0 <= L)%Z.

Definition copies (n : nat) (u : X -> Q) (x : X) : Q := mix left L M n (upwards u x) 0%Z.

Lemma upwards_copies n u y t : upwards (copies n u) y t == mix left L M n (upwards u y) t.
Proof. apply mix_ext. intros d. unfold upwards. now rewrite raised_twice. Qed.

Lemma added_copies n u y d t : added (copies n u) y d t == mix left L M n (added u y d) t.
Proof.
  unfold added at 1. rewrite (mean_ext d _ _ (fun o _ => upwards_copies n u _ t)), upwards_copies.
  induction n as [| n IH]; cbn [mix]; [rewrite mean_zero; ring |]. rewrite mean_add, mean_scale, <- IH. unfold added.
  ring.
Qed.

Lemma copies_start n u : (0 <= M)%Z -> starts_at 0 u -> starts_at M (copies n u).
Proof.
  intros HM Hu x Hx. apply mix_idle. intros m. apply Hu. cbn [raised snd].
  assert (M <= delay L M m)%Z by (unfold delay; nia). nia.
Qed.
End Copies.

Definition bounded_upwards (u : X -> Q) := forall y, exists B, high (fun t => upwards u y t <= B).

Context {probe : Type} (probes : list probe) (source : probe -> X) (chance : probe -> lottery (outcome state)).
Notation adds u a := (added u (source a) (chance a)).

Definition flattens (u : X -> Q) (room : probe -> sequence) (height : Z) (v : X -> Q) :=
  starts_at height v /\ bounded_upwards (fun x => u x - v x) /\ forall a, In a probes ->
    fits height (adds v a) (room a).

Lemma last_round u room height : starts_at 0 u -> (forall y, degree_below 2 (upwards u y)) ->
  (forall a, In a probes -> affordable 0 (adds u a) (room a)) -> exists v, flattens u room height v.
Proof.
  intros Hu Hlinear Hkinds.
  assert (Hpolynomial : forall y, is_polynomial (upwards u y)) by (intros y; now exists 2%nat).
  destruct (some_high _ (for_list probes _ (fun a Ha =>
    geometric_round _ _ (added_vanishes u _ _ Hu) (added_polynomial u _ _ Hpolynomial) (Hkinds a Ha))))
      as (L & HL & Hbands).
  destruct (some_small _ (both (small_below 1 eq_refl) (for_list probes _ Hbands))) as (share & _ & Hshare & Hshares).
  destruct (some_high _ (both (high_above (height + L)) (for_list probes _ Hshares))) as (M & HM & Hheight & Hfits).
  (* At each configuration only finitely many copies have set in. *)
  set (sum n := copies (geometric share) L M n u). set (v x := sum (Z.to_nat (snd x)) x).
  assert (Hgone : forall x m, (Z.to_nat (snd x) <= m)%nat -> u (raised x (0 - delay L M m)) == 0).
  { intros x m Hm. apply Hu. cbn [raised snd]. assert (Z.of_nat m < delay L M m)%Z by (unfold delay; nia). nia. }
  assert (Hv : forall x, late (fun n => v x == sum n x)).
  { intros x. exists (Z.to_nat (snd x)). induction 1 as [| n Hn IH]; [easy |]. rewrite IH. unfold sum, copies.
    cbn [mix].
    unfold upwards at 2. rewrite (Hgone x n Hn). ring. }
  exists v. split; [| split].
  - intros x Hx. apply copies_start; auto; lia.
  - intros y. destruct (geometric_rest share L M _ Hshare ltac:(lia) ltac:(lia) (upwards_vanishes u y Hu) (Hlinear y))
      as [B HB].
    exists B. apply always. intros t. unfold upwards at 1, v, sum. set (n := Z.to_nat _).
    fold (upwards (copies (geometric share) L M n u) y t). rewrite upwards_copies. apply HB.
    rewrite <- (Hgone (raised y t) n (le_n n)), raised_twice. reflexivity.
  - intros a Ha t.
    destruct (both (Hv (raised (source a) t)) (for_lottery (chance a) _ (fun o _ =>
      Hv (raised (snd o, snd (source a) + fst o)%Z t)))) as [n Hn].
    destruct (Hn n (le_n n)) as [Hhere Hthere].
    assert (Hsame : adds v a t == adds (sum n) a t)
      by (unfold added, upwards; now rewrite Hhere, (mean_ext _ _ _ Hthere)).
    unfold sum in Hsame. rewrite added_copies in Hsame.
    destruct (Hfits a Ha n t) as [Hnothing | [Hhigh Htaken]]; [left; lra | right; split; [lia | lra]].
Qed.

Theorem flatten k : forall u room height, starts_at 0 u -> (forall y, degree_below (2 + k) (upwards u y)) ->
  (forall a, In a probes -> affordable k (adds u a) (room a)) -> exists v, flattens u room height v.
Proof.
  induction k as [| k IH]; [exact last_round |]. intros u room height Hu Hdegree Hkinds.
  assert (Hpolynomial : forall y, is_polynomial (upwards u y)) by (intros y; eexists; apply Hdegree).
  destruct (some_high _ (for_list probes _ (fun a Ha =>
    even_round k _ _ (added_vanishes u _ _ Hu) (added_polynomial u _ _ Hpolynomial) (Hkinds a Ha))))
      as (L & HL & Hbands).
  destruct (for_list probes _ Hbands) as [n Hn]. specialize (Hn n (le_n n)).
  destruct (some_high _ (both (high_above (height + L)) (for_list probes _ Hn))) as (M & HM & Hheight & Hround).
  cbv zeta in Hround.
  set (first := copies (evenly n) L M (S n) u). set (rest x := u x - first x).
  assert (Hfirst : starts_at M first) by (apply copies_start; auto; lia).
  assert (Hrest : forall a t, adds rest a t == adds u a t - mix (evenly n) L M (S n) (adds u a) t).
  { intros a t. rewrite (added_linear (-1) first u), <- added_copies by (intros; unfold rest; ring). fold first. ring. }
  destruct (IH rest (fun a t => room a t - mix (evenly n) L M (S n) (adds u a) t) height)
    as (v & Hv & Hbounded & Hfits).
  - intros x Hx. unfold rest. rewrite Hu, Hfirst by lia. ring.
  - intros y. destruct (even_weights n) as (Hweights & Hall & _).
    apply (degree_in_the_end _ _ _ (rest_degree _ L M _ _ _ Hweights Hall (Hdegree y))), always. intros t.
    now rewrite <- upwards_copies.
  - intros a Ha. destruct (proj2 (Hround a Ha)) as [Hidle | eta Hroom Heta Hspare | Hsame Hgrows].
    + apply idle. intros t. now rewrite Hrest.
    + apply (spare _ _ _ eta Hroom Heta), (weaken Hspare). intros t. now rewrite Hrest.
    + apply pushing; [intros t; now rewrite Hrest |]. apply (stays_positive_le _ _ Hgrows), always. intros t.
      rewrite (delta_ext k _ _ (Hrest a)). apply Qle_refl.
  - exists (fun x => first x + v x). split; [| split].
    + intros x Hx. rewrite Hv, Hfirst by lia. ring.
    + intros y. destruct (Hbounded y) as [B HB]. exists B. apply (weaken HB). unfold upwards, rest. intros; lra.
    + intros a Ha t. rewrite (added_linear 1 first v) by (intros; ring). unfold first. rewrite added_copies.
      destruct (Hfits a Ha t) as [Hnothing | [Hhigh Htaken]]; [| right; split; [lia | lra]].
      destruct (proj1 (Hround a Ha) t) as [Hnone | [Hfar Hfirst_takes]]; [left; lra | right; split; [lia | lra]].
Qed.
End Flattening.
