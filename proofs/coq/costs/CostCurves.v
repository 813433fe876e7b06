(** * What a cost curve bounds, and how it behaves at high counters *)

Require Export Quantities.

Section CostCurves.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation N := (frame_height F).
Notation l := (frame_period F).
Notation of_curve := (of_curve M F).
Let Hsizes := frame_sizes F.

(** The bound that a curve gives for the side. *)
Definition side_bound (side : player) (n : number) : bound := match side with Max => Lower n | Min => Upper n end.

Definition boundless_for (side : player) : number := match side with Max => Infinity | Min => MinusInfinity end.

Lemma every_number side val : (forall v, meets val (side_bound side (Finite v))) ->
  meets val (side_bound side (boundless_for side)).
Proof. now destruct side. Qed.

Definition curve_bound (C : cost_curve state) (f : quantity F) (x : X) : number :=
  match entry_at M F C x with
  | Finite _ => Finite (at_first match frame_side F with Max => low | Min => top end (germ_at f x))
  | infinite => infinite
  end.

Lemma first_encloses (f : quantity F) x : (0 <= snd x)%Z ->
  at_first low (germ_at f x) <= amount f x <= at_first top (germ_at f x).
Proof.
  intros Hx. pose proof (at_first_encloses 0 _ _ 0%Z (tracks F f x 0%Z Hx (or_introl eq_refl)) ltac:(lia)) as Hends.
  unfold upwards in Hends. now rewrite raised_by_nothing in Hends by lia.
Qed.

Lemma first_prefers (f : quantity F) x : (0 <= snd x)%Z ->
  prefers (frame_side F) (amount f x) (at_first match frame_side F with Max => low | Min => top end (germ_at f x)).
Proof. intros [Hlow Htop]%(first_encloses f). now destruct (frame_side F). Qed.

(** ** Regular functions: a polynomial for each phase, and something that tends to 0 *)

Definition regular (f : X -> Q) := exists u, (forall x, live G x = false -> f x == 0 /\ u x == 0)
  /\ forall y, (N <= snd y)%Z -> is_polynomial (upwards l u y) /\ approaches (upwards l f y) (upwards l u y).

Lemma curve_regular C : regular (amount (of_curve C)).
Proof.
  set (smooth := {| near_piece := near_piece C; far_entry := far_entry C; higher := higher C; curve_terms := [] |}).
  exists (curve_amount M F smooth). split.
  { intros x Hx. split; [apply (curve_ended M F C x Hx) | apply (curve_ended M F smooth x Hx)]. }
  intros y Hy.
  assert (Hsame : high (fun t => sample l (trend_at M F C y) t == upwards l (curve_amount M F smooth) y t)).
  { exists 0%Z. intros t Ht. unfold upwards, curve_amount, sample, terms_at.
    destruct (periodic M F l smooth y t) as (_ & -> & _); try lia.
    rewrite trend_at_correct. destruct (N <=? _)%Z; symmetry; apply Qplus_0_r. }
  split.
  - eexists. apply (degree_in_the_end _ _ _ (sample_degree l ltac:(lia) _) Hsame).
  - intros eps Heps.
    pose proof (germ_settles l ltac:(lia) _ _ ltac:(lia) (curve_tracks M F C y l ltac:(lia) ltac:(lia)) eps Heps)
      as Hclose.
    rewrite drift_part_in_tail in Hclose by exact Hy.
    apply (weaken (both Hsame Hclose)). cbn [amount Quantities.of_curve]. intros; lra.
Qed.

Lemma regular_linear a f g w : regular f -> regular g -> (forall x, w x == a * f x + g x) -> regular w.
Proof.
  intros (u & Hu0 & Hu) (v & Hv0 & Hv) Hw. exists (fun x => a * u x + v x). split.
  - intros x Hx. rewrite Hw. destruct (Hu0 x Hx) as [-> ->], (Hv0 x Hx) as [-> ->]. split; ring.
  - intros y Hy. destruct (Hu y Hy) as [Hupoly Huclose], (Hv y Hy) as [Hvpoly Hvclose].
    split; [now apply (polynomial_linear a _ _ _ Hupoly Hvpoly) |].
    intros eps Heps. destruct (some_small _ (both (small_product (1 + a) eps Heps) (small_product (1 - a) eps Heps)))
      as (e & He & Hup & Hdown).
    apply (weaken (both (Huclose e He) (Hvclose e He))). intros t. unfold upwards. rewrite Hw. intros.
    destruct (Qlt_le_dec a 0); nra.
Qed.

Lemma regular_scale a f w : regular f -> (forall x, w x == a * f x) -> regular w.
Proof. intros Hf Hw. apply (regular_linear (a - 1) f f); auto. intros x. rewrite Hw. ring. Qed.

(** ** Bounded curves *)

Definition check_bounded (f : quantity F) : check := each_place M F (fun y =>
  demand (far_test M F y (Scale (-1) (Here f)) bounded_below
    && far_test M F y (Scale (-1) (Scale (-1) (Here f))) bounded_below) "this curve must be bounded").

Hypothesis Hvalid : valid M.

Lemma check_bounded_passes C : passes (check_bounded (of_curve C)) ->
  exists B, 1 <= B /\ forall x, - B <= amount (of_curve C) x <= B.
Proof.
  intros Hchecked. pose proof (fun x Hx => proj2 (curve_ended M F C x Hx)) as Hended. set (f := of_curve C) in *.
  pose proof (fun y Hy => andb_prop _ _ (demand_passes _ _ (each_place_passes Hvalid Hchecked (y := y) Hy))) as Htests.
  destruct (bounded_on_places M F Hvalid (meaning M F (Here f))) as (above & Habove1 & Habove).
  { intros x Hzero%Hended. cbn [meaning]. lra. }
  { intros y [Htest _]%Htests Hfar. now apply far_bounded. }
  destruct (bounded_on_places M F Hvalid (meaning M F (Scale (-1) (Here f)))) as (below & Hbelow1 & Hbelow).
  { intros x Hzero%Hended. cbn [meaning]. lra. }
  { intros y [_ Htest]%Htests Hfar. now apply far_bounded. }
  exists (above + below). split; [lra |]. intros x. specialize (Habove x). specialize (Hbelow x). cbn [meaning] in *. lra.
Qed.
End CostCurves.
