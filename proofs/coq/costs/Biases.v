(** * A bias can be flattened to its floor, at any small loss on each move (Lemma H6(a)) *)

Require Export FlatFrames.

Section Biases.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation l := (frame_period F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Let Hsizes := frame_sizes F.

Record polynomial_part (f u : X -> Q) (k : nat) : Prop := {
  part_ended : forall x, live G x = false -> u x == 0;
  part_degree : forall y, In y (places M F) -> is_far F y = true -> degree_below (2 + k) (upwards l u y);
  part_close : forall eps, 0 < eps -> high (fun n => forall x, (n <= snd x)%Z -> - eps <= f x - u x <= eps);
  part_bound : exists B, forall x, f x - u x <= B }.

Lemma has_polynomial_part f : regular M F f -> exists u k, polynomial_part f u k.
Proof.
  intros (u & Hended & Htails).
  assert (Htail : forall y, is_far F y = true -> (frame_height F <= snd y)%Z) by (unfold is_far; lia).
  assert (Hdegrees : late (fun k => forall y, In y (places M F) -> is_far F y = true -> degree_below k (upwards l u y))).
  { apply for_list. intros y _. destruct (is_far F y) eqn:Hfar; [| now apply always].
    destruct (Htails y (Htail y Hfar)) as [[k Hk] _]. exists k. intros k' Hle _. now apply (degree_le k). }
  assert (Hclose : forall eps, 0 < eps -> high (fun n => forall x, (n <= snd x)%Z -> - eps <= f x - u x <= eps)).
  { intros eps Heps. apply (everywhere_far M F Hvalid Hframe). intros y _ Hfar. now apply (Htails y (Htail y Hfar)). }
  destruct Hdegrees as [k Hdegree]. exists u, k. split; [apply Hended | apply Hdegree; lia | exact Hclose |].
  destruct (some_high _ (Hclose 1 eq_refl)) as (n & _ & Hhigh).
  destruct (bounded_low M F Hvalid (fun x => f x - u x) n) as (B & HB & Hlow).
  { intros x [-> ->]%Hended. reflexivity. }
  exists B. intros x. destruct (Z_lt_dec (snd x) n) as [Hx | Hx]; [now apply Hlow |].
  specialize (Hhigh x ltac:(lia)). lra.
Qed.

(** Far out, a move changes a function and its polynomial part by nearly the same. *)
Lemma nearly_same_change f u k eps : polynomial_part f u k -> 0 < eps ->
  high (fun n => forall x m, live G x = true -> In m (moves G x) -> (n <= snd x)%Z ->
          change M F u x m <= change M F f x m + 2 * eps).
Proof.
  intros Hpart Heps. destruct (longest_jump M F Hvalid Hframe) as (J & HJ & Hjumps).
  apply (weaken (high_shift J _ (part_close _ _ _ Hpart eps Heps))). intros n Hclose x m Hlive Hmove Hx.
  assert (Hthere : - eps <= E G (fun y => f y - u y) x m).
  { apply mean_at_least; [now apply (outcomes_proper M F Hvalid x) |].
    intros o Ho. specialize (Hjumps x m o Hlive Hmove Ho). apply Hclose. lia. }
  specialize (Hclose x ltac:(lia)). unfold change, E in *. rewrite mean_sub in Hthere. lra.
Qed.

(** [net] is what a move earns beyond the gain. Flatten the polynomial part of h - b, and take it off h. *)
Theorem flat_bias (counted : X -> move state -> Prop) (net : X -> move state -> Q) (h b : X -> Q) loss :
  0 < loss -> (forall x m, counted x m -> live G x = true /\ In m (moves G x)) -> regular M F (fun x => h x - b x) ->
  (forall x m, counted x m -> h x <= net x m + E G h x m) ->
  (forall eps, 0 < eps -> high (fun n => forall x m, counted x m -> (n <= snd x)%Z -> b x - eps
    <= net x m + E G b x m)) ->
  exists flat, (forall x, flat x <= b x)
    /\ forall x m, counted x m -> flat x <= net x m + loss + E G flat x m.
Proof.
  intros Hloss Hmoves (u & k & Hpart)%has_polynomial_part Hbias Hfloor.
  destruct (quotient loss 4 eq_refl) as [eps Hquarter]. assert (Heps : 0 < eps) by lra.
  destruct (some_high _ (both (Hfloor eps Heps) (nearly_same_change _ u k eps Hpart Heps)))
    as (height & _ & Hfloor_pays & Hsame_change).
  destruct Hpart as [Hended Hdegree _ [B Hnear]].
  destruct (flattening M F Hvalid Hframe k u (fun _ _ => false) Hended Hdegree ltac:(easy) height eps Heps)
    as (v & [_ [B' Hrest] Hunchanged Hsmall_loss _]).
  exists (fun x => h x - v x - (B + B')). split.
  - intros x. specialize (Hnear x). specialize (Hrest x). lra.
  - intros x m Hcounted. destruct (Hmoves x m Hcounted) as [Hlive Hmove].
    unfold E at 1. rewrite mean_sub, mean_const by apply (outcomes_proper M F Hvalid x m Hlive Hmove).
    specialize (Hbias x m Hcounted). destruct (Z_lt_dec (snd x) height) as [Hlow | Hhigh].
    + (* The slack is that of h. *)
      specialize (Hunchanged x m Hlive Hmove Hlow). unfold change, E in *. rewrite mean_sub. lra.
    + (* It is nearly that of h or that of b. *)
      specialize (Hfloor_pays x m Hcounted ltac:(lia)). specialize (Hsame_change x m Hlive Hmove ltac:(lia)).
      specialize (Hsmall_loss x m Hlive Hmove). revert Hsmall_loss.
      unfold change, E in *. rewrite mean_sub in *. cases_of_extremes; lra.
Qed.
End Biases.
