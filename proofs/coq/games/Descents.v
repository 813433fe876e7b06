(** * Weights that reward a step down an order

    Let u be half the least probability. The weight u^k of a rank k is so steep that one outcome of a
    lower rank doubles the mean, whatever the others do. *)

Require Export Counterless Powers.

Section Descents.
Context {state : Type} (M : model state).
Hypothesis Hvalid : valid M.

Record steep (weight : Z -> Q) : Prop := {
  weight_range : forall k, 0 < weight k <= 1;
  weight_falls : forall k k', (k' <= k)%Z -> weight k <= weight k';
  weight_doubles : forall q m (g : outcome state -> Q) o k k', In m (rules M q) ->
    (forall o', 0 <= g o') -> possible (outcomes m) o -> weight k' <= g o -> (k' < k /\ 0 < k)%Z ->
    2 * weight k <= mean (outcomes m) g }.

Lemma steep_weights : exists weight, steep weight.
Proof.
  destruct (least_probability M Hvalid) as (u & Hu & Hleast).
  assert (Hrange : forall k, 0 < u ^ Z.max 0 k <= 1) by (intros k; apply power_range; [exact Hu | lia]).
  exists (fun k => u ^ Z.max 0 k). split; [exact Hrange | |].
  - intros k k' Hk. destruct (Z.eq_dec (Z.max 0 k) (Z.max 0 k')) as [-> | Hother]; [lra |].
    pose proof (power_falls u (Z.max 0 k') (Z.max 0 k) Hu ltac:(lia)) as Hfalls.
    specialize (Hrange k'). nra.
  - intros q m g o k k' Hm Hsign [p Ho] Hweight Hk.
    pose proof (mean_term _ g p o (rules_proper Hvalid q m Hm) (fun o' _ => Hsign o') Ho) as Hterm.
    pose proof (power_falls u (Z.max 0 k') (Z.max 0 k) Hu ltac:(lia)) as Hfalls.
    specialize (Hleast q m Hm p o Ho). specialize (Hrange k'). nra.
Qed.

Lemma bounded_ranks (rank : state -> Z) : exists R, (1 <= R)%Z /\ forall q, (- R < rank q < R)%Z.
Proof.
  apply some_high, (for_states M Hvalid). intros q.
  apply (weaken (high_above (Z.abs (rank q) + 1))). lia.
Qed.

(** The cost of a move, where costs are constant. *)
Definition toll (m : move state) : Q := hd 0 (cost m).

Definition paid_or_ranked (rank : state -> Z) (q : state) (m : move state) : bool :=
  (0 <? toll m) || possibly (outcomes m) (fun o => rank (snd o) <? rank q)%Z.

(** Ranks of states can be replaced by weights, large enough that a move with an outcome of a lower rank gains 1. *)
Lemma rank_weights (rank : state -> Z) : exists (g : state -> Q) A, 1 <= A /\ (forall q, 0 <= g q <= A) /\
  forall q m o, In m (rules M q) -> possible (outcomes m) o -> (rank (snd o) < rank q)%Z -> 1 + g q <= ahead g m.
Proof.
  destruct steep_weights as [weight [Hrange Hfalls Hdoubles]].
  destruct (bounded_ranks rank) as (R & _ & HR).
  destruct (some_large _ (large_product 1 (weight (2 * R)%Z) (proj1 (Hrange _)))) as (A & HA & Hunit).
  set (g q := weight (rank q + R)%Z).
  assert (Hg : forall q, 0 < g q <= 1) by (intros q; apply Hrange).
  exists (fun q => A * g q), A. split; [exact HA |].
  split; [intros q; specialize (Hg q); nra |].
  intros q m o Hm Ho Hlower. specialize (HR q).
  assert (Hleast : weight (2 * R)%Z <= g q) by (apply Hfalls; lia).
  assert (Hdouble : 2 * g q <= ahead g m).
  { apply (Hdoubles q m _ o _ (rank (snd o) + R)%Z); auto using Qle_refl; [intros o'; apply Qlt_le_weak, Hg | lia]. }
  unfold ahead in *. rewrite mean_scale. nra.
Qed.

(** Lemma W1: costs pay for steps. A free move lowers w by 1, and a paid move pays for any rise of w. *)
Theorem costs_pay rank : exists (w : state -> Q) (beta : Q), 1 <= beta /\ (forall q, 0 <= w q) /\
  forall q m, In m (rules M q) -> 0 <= toll m -> paid_or_ranked rank q m = true -> 1 + ahead w m <= w q + beta * toll m.
Proof.
  destruct (rank_weights rank) as (g & A & HA & Hg & Hgains).
  assert (Hlarge : large (fun beta => forall q m, In m (rules M q) -> 0 < toll m -> 1 + A < beta * toll m)).
  { apply (for_rules M Hvalid). intros q m _. apply if_positive, large_product. }
  destruct (some_large _ Hlarge) as (beta & Hbeta & Hpaid).
  exists (fun q => A - g q), beta. repeat split; [exact Hbeta | intros q; specialize (Hg q); lra |].
  intros q m Hm Htoll Hkind. pose proof (rules_proper Hvalid q m Hm) as Hproper.
  unfold ahead. rewrite mean_sub, mean_const by exact Hproper. fold (ahead g m).
  apply orb_prop in Hkind as [Hpositive%ltb_true | (o & Ho & Hlower%Z.ltb_lt)%possibly_true].
  - assert (Hsign : 0 <= ahead g m) by (apply mean_at_least; [easy | intros o _; apply Hg]).
    specialize (Hpaid q m Hm Hpositive). specialize (Hg q). lra.
  - specialize (Hgains q m o Hm Ho Hlower). nra.
Qed.
End Descents.
