(** * Shields (Theorem R5)

    A shield is a bounded function that no region move lowers on average, and that is 0 unless the
    run is in the region or lost. Where it is positive, the run may never be won. *)

Require Export Probabilities Uniformity.

Section Shields.
Context {state} {M : model state} {stops : state -> bool} {side : player} {R : region M stops side}.
Notation G := (counter_game M stops).
Notation X := (state * Z)%type.
Hypotheses (Hvalid : valid M) (Hkept : well_kept R).

Definition sheltered (y : X) : bool := inside R y || is_lost M stops y.

Record shield (b : Q) (h : X -> Q) : Prop := {
  shield_range : forall y, 0 <= h y <= b;
  shield_support : forall y, sheltered y = false -> h y == 0;
  shield_rises : forall x m, region_move R x m -> h x <= E G h x m }.

Lemma shield_scale b h a : 0 <= a -> shield b h -> shield (a * b) (fun y => a * h y).
Proof.
  intros Ha [Hrange Hsupport Hrises]. split.
  - intros y. specialize (Hrange y). nra.
  - intros y ->%Hsupport. ring.
  - intros x m Hm%Hrises. unfold E in *. rewrite mean_scale. nra.
Qed.

(** 1 - h is an invariant for the upper rule. *)
Theorem shield_bound h x : side = Min -> shield 1 h -> at_most (probability G (fun y => stops (fst y)) x) (1 - h x).
Proof.
  intros Hside [Hrange Hsupport Hrises].
  apply (upper_rule G _ (counter_game_playable M Hvalid stops) (fun y => 1 - h y)); [| lra].
  intros y. split; [specialize (Hrange y); lra |].
  destruct (sheltered y) eqn:Hy; [right | left; rewrite (Hsupport y Hy); lra].
  apply orb_prop in Hy as [Hy | [->%negb_true_iff Hlost%negb_true_iff]%andb_prop]; [| exact Hlost].
  rewrite (inside_live Hkept Hy), <- Hside. apply (can_weaken G (can_keep Hkept Hy)). intros m _ Hm.
  specialize (Hrises y m Hm).
  unfold E in *. rewrite mean_sub, mean_const by apply (region_move_proper Hvalid Hkept Hm). lra.
Qed.

(** In a closed region, the shield is 1 on all of it. *)
Theorem never_won x : side = Min -> satisfies R (closed_condition R false) -> inside R x = true ->
  at_most (probability G (fun y => stops (fst y)) x) 0.
Proof.
  intros Hside Hclosed Hx. assert (Hshield : shield 1 (fun y => if sheltered y then 1 else 0)).
  { split; [intros y; now destruct (sheltered y) | now intros y -> |]. intros y m Hm.
    apply mean_at_least; [apply (region_move_proper Hvalid Hkept Hm) |]. intros o Ho.
    replace (sheltered (next G y o)) with true; [now destruct (sheltered y) |].
    symmetry. revert o Ho. apply surely_true, (near_holds Hclosed Hm). }
  pose proof (shield_bound _ x Hside Hshield) as Hbound. unfold sheltered in Hbound. now rewrite Hx in Hbound.
Qed.

(** P holds of every function above some shield. *)
Definition if_tall (P : (X -> Q) -> Prop) := exists b h0, shield b h0 /\ forall h, (forall y, h0 y <= h y) -> P h.

#[export] Instance if_tall_filter : Filter if_tall.
Proof.
  split.
  - intros P HP. exists 0, (fun _ => 0). split; [| auto]. split; try easy. intros x m _. unfold E.
    now rewrite mean_zero.
  - intros P P' P'' (b & g & [Hrange Hsupport Hrises] & HP) (b' & g' & [Hrange' Hsupport' Hrises'] & HP') Hboth.
    exists (b + b'), (fun y => g y + g' y). split; [split |].
    + intros y. specialize (Hrange y). specialize (Hrange' y). lra.
    + intros y Hy. now rewrite Hsupport, Hsupport'.
    + intros x m Hm. unfold E. rewrite mean_add. apply Qplus_le_compat; [now apply Hrises | now apply Hrises'].
    + intros h Hh. apply Hboth; [apply HP | apply HP']; intros y; specialize (Hh y); specialize (Hrange y);
        specialize (Hrange' y); lra.
Qed.

Lemma some_tall P : if_tall P -> exists b h, shield b h /\ P h.
Proof. intros (b & h & Hshield & HP). exists b, h. split; [exact Hshield |]. apply HP. intros; lra. Qed.

(** Shields can be as tall as one likes on the set. *)
Definition shielded (set : X -> bool) := forall c, if_tall (fun h => forall y, set y = true -> c <= h y).

Lemma shielded_by b h a (set : X -> bool) : shield b h -> 0 < a -> (forall y, set y = true -> a <= h y) -> shielded set.
Proof.
  intros Hshield Ha Hset c. destruct (some_large _ (large_product c a Ha)) as (A & HA & Hc).
  exists (A * b), (fun y => A * h y). split; [apply shield_scale; [lra | exact Hshield] |].
  intros h' Hh' y Hy%Hset. specialize (Hh' y). nra.
Qed.

Lemma lost_shielded : shielded (is_lost M stops).
Proof.
  apply (shielded_by 1 (fun y => if is_lost M stops y then 1 else 0) 1); [split | easy | now intros y ->].
  - intros y. now destruct (is_lost M stops y).
  - now intros y [_ ->]%orb_false_elim.
  - intros x m Hm. unfold is_lost at 1. rewrite (inside_live Hkept (proj1 Hm)).
    apply mean_at_least; [apply (region_move_proper Hvalid Hkept Hm) |]. intros o _. now destruct (is_lost M stops _).
Qed.
End Shields.
