(** * The guards of the fixed game (Lemmas K1 and K2)

    No other proof needs this file. It shows that the arithmetic in FixedGame.v is what it should be:
    a turn's guard allows just the counters at which the strategy plays that turn, the model allows the
    move there, and narrowing keeps just the counters of the range. *)

From Coq Require Import Lia.
Require Import FixedGame.
Local Open Scope Z_scope.

Definition not_above (last : option Z) (i : Z) := match last with Some b => i <= b | None => True end.

Lemma allows_true g i : 0 < every g ->
  allows g i = true <-> min_counter g <= i /\ not_above (max_counter g) i /\ (every g | i - min_counter g).
Proof.
  intros Hstep. unfold allows. rewrite <- Z.mod_divide by lia. destruct (max_counter g); simpl; lia.
Qed.

(** Of an interval from a to [last], the counter i belongs to the turn (i - a) mod period alone. *)
Theorem turn_allows a last period t i : 0 <= t < period ->
  allows {| min_counter := a + t; max_counter := last; every := period |} i = true
  <-> a <= i /\ not_above last i /\ (i - a) mod period = t.
Proof.
  intros Ht. rewrite allows_true by (simpl; lia). simpl. split.
  - intros (Hfirst & Hlast & [n Hn]). repeat split; [lia | exact Hlast |]. symmetry. apply Z.mod_unique with n; lia.
  - intros (Hfirst & Hlast & Hturn). pose proof (Z.div_mod (i - a) period ltac:(lia)).
    pose proof (Z.mod_le (i - a) period).
    repeat split; [lia | exact Hlast |]. exists ((i - a) / period). lia.
Qed.

Theorem guard_covers_true g wanted i : 0 < every g -> 0 < every wanted ->
  guard_covers g wanted = true -> allows wanted i = true -> allows g i = true.
Proof.
  intros Hg Hwanted Hcovers (Hfirst & Hlast & [n Hn])%allows_true; [| exact Hwanted].
  destruct wanted as [a last step]. simpl in *. assert (Hn0 : 0 <= n) by nia.
  (* A guard that allows two successive counters of a progression allows all, up to its end. *)
  assert (Htwo : allows g a = true -> allows g (a + step) = true -> not_above (max_counter g) i -> allows g i = true).
  { rewrite !allows_true by exact Hg. intros (Ha & _ & [u Hu]) (_ & _ & [v Hv]) Hbelow.
    repeat split; [lia | exact Hbelow |]. exists (u + n * (v - u)). nia. }
  destruct last as [b |]; apply andb_prop in Hcovers as [[Hone Hsecond]%andb_prop Hend].
  - destruct (Z.eq_dec n 0) as [-> | Hlater]; [now replace i with a by lia |]. simpl in Hlast.
    pose proof (Z.div_mod (b - a) step ltac:(lia)) as Hdivision.
    pose proof (Z.div_le_lower_bound (b - a) step n Hwanted ltac:(lia)).
    assert (Htop : a + step <= i <= b - (b - a) mod step) by nia. rewrite Z.min_l in Hsecond by lia.
    apply allows_true in Hend as (_ & Hend & _); [| exact Hg]. apply Htwo; try assumption.
    destruct (max_counter g); simpl in *; [lia | easy].
  - apply Htwo; try assumption. now destruct (max_counter g).
Qed.

Theorem narrowed_allows {state} low high (m : move state) i : 0 < every (guard_of m) ->
  existsb (fun copy => allows (guard_of copy) i) (narrowed low high [m]) = true
  <-> allows (guard_of m) i = true /\ low <= i /\ not_above high i.
Proof.
  intros Hstep. rewrite allows_true by exact Hstep. unfold narrowed. cbn [flat_map]. rewrite app_nil_r.
  destruct (guard_of m) as [a last step]. cbn [every min_counter max_counter] in *.
  pose proof (Z.div_mod (a - low) step ltac:(lia)) as Hdivision.
  pose proof (Z.mod_pos_bound (a - low) step Hstep) as Hrest.
  set (raised := Z.max a _). set (lowered := match last with Some b => _ | None => _ end).
  (* The new guard ends at the lower end, and begins at its first counter from [low] on. *)
  assert (Hend : not_above lowered i <-> not_above last i /\ not_above high i)
    by (subst lowered; destruct last, high; simpl; lia).
  assert (Hstart : raised <= i /\ (step | i - raised) <-> a <= i /\ low <= i /\ (step | i - a)).
  { subst raised. set (c := (a - low) / step) in *. set (r := (a - low) mod step) in *.
    destruct (Z.max_spec a (low + r)) as [[Hless ->] | [Hmore ->]].
    - split.
      + intros (Hi & [n Hn]). repeat split; [lia | lia | exists (n - c); lia].
      + intros (_ & Hi & [n Hn]). assert (Hsteps : 0 <= n + c) by nia. split; [nia | exists (n + c); lia].
    - intuition lia. }
  destruct (match lowered with Some b => _ | None => _ end) eqn:Hsome; cbn [existsb].
  - rewrite orb_false_r, allows_true by exact Hstep. simpl. tauto.
  - split; [easy |]. intros Hallowed. assert (Hbetween : raised <= i /\ not_above lowered i) by tauto.
    destruct lowered; simpl in Hbetween; [lia | easy].
Qed.
