(** * A chain strays if it cannot leave the members (Theorem V6)

    Far out f does not fall on average. The square of its distance from a high level then shows that each
    single member has the share 0, and the low members are finitely many. *)

Require Export Members.

(** The square of max(u, 0) lies below its tangent at t, but for the square of the distance. *)
Lemma square_tangent t u C : - C <= u - t <= C ->
  Qmax u 0 * Qmax u 0 <= Qmax t 0 * Qmax t 0 + 2 * Qmax t 0 * (u - t) + C * C.
Proof.
  intros Hnear. assert (Hdistance : (u - t) * (u - t) <= C * C) by nra. pose proof (square_nonnegative u) as Hsquare.
  destruct (Q.max_spec u 0) as [[Hu ->] | [Hu ->]], (Q.max_spec t 0) as [[Ht ->] | [Ht ->]]; nra.
Qed.

Section Closed.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.
Notation forced := (forced G).
Notation chance := (chance G).
Notation ahead := (ahead G).
Variables (member : X -> bool) (altitude f : X -> Q) (slope : Q) (far : Z) (samples : list X).
Hypothesis Hclimbing : climbing G member altitude f slope far samples.
Hypothesis Hclosed : forall x, In x samples -> keeps G member x.
Let Hforced := member_forced Hclimbing.
Let Hproper := member_proper Hplayable Hclimbing.

Lemma member_keeps x : member x = true -> keeps G member x.
Proof. intros (y & Hy & Hakin)%(sampled Hclimbing). eauto using akin_keeps. Qed.

(** H rises by at most eps on average. If such an H can fall by any amount at x, then x has the share 0. *)
Definition calm (eps : Q) (H : X -> Q) := (forall x, 0 <= H x) /\ forall x, member x = true -> ahead H x <= H x + eps.
Definition rare (x : X) := forall eps gain, 0 < eps -> exists H, calm eps H /\ gain + ahead H x <= H x + eps.

(** If H serves for an outcome, then the mean of H after one move serves for x. *)
Lemma rare_earlier x o : member x = true -> possible (chance x) o -> rare (next G x o) -> rare x.
Proof.
  intros Hx [p Ho] Hrare eps gain Heps. pose proof (proj1 (Hproper x Hx) p o Ho) as Hp.
  destruct (quotient gain p Hp) as [more Hmore]. destruct (Hrare eps more Heps) as (H & [Hsign Hcalm] & Hfalls).
  assert (Hnext : forall y, member y = true -> forall o, possible (chance y) o ->
                    ahead H (next G y o) <= H (next G y o) + eps).
  { intros y Hy o' Ho'. now apply Hcalm, member_keeps. }
  exists (ahead H). repeat split; [auto using ahead_sign | |].
  - intros y Hy. pose proof (mean_le _ _ _ (Hproper y Hy) (Hnext y Hy)) as Hmean.
    now rewrite mean_add, mean_const in Hmean by auto.
  - pose proof (mean_gap _ _ _ p o (Hproper x Hx) (Hnext x Hx) Ho) as Hgap.
    rewrite mean_add, mean_const in Hgap by auto. fold (ahead (ahead H) x) (ahead H x) in Hgap. nra.
Qed.

(** Let g have bounded changes and never fall on average. Where it rises, the run is rarely. *)
Lemma rare_where_rising g C x : has_jumps G member g C -> (forall y, member y = true -> g y <= ahead g y) ->
  member x = true -> g x < ahead g x -> rare x.
Proof.
  intros Hjumps Hfair Hx Hrises eps gain Heps.
  (* H is d times the square of what g lacks of the level g x + L. A small d calms it, and a large L gains. *)
  destruct (some_small _ (small_product (C * C) eps Heps)) as (d & Hd & Hsmall).
  destruct (some_large _ (large_product gain (2 * d * (ahead g x - g x)) ltac:(nra))) as (L & HL & Hgain).
  set (rest y := Qmax (L + g x - g y) 0). set (H y := d * (rest y * rest y)).
  assert (Hstep : forall y, member y = true -> ahead H y <= H y + eps - 2 * d * (rest y * (ahead g y - g y))).
  { intros y Hy.
    apply Qle_trans with (ahead (fun z => - (2 * d * rest y) * g z + (H y + eps + 2 * d * rest y * g y)) y).
    - apply mean_le; [auto |]. intros o Hnear%(Hjumps y o Hy).
      eapply Qle_trans; [apply scale_le, (square_tangent (L + g x - g y) _ C) | fold (rest y); unfold H]; lra.
    - rewrite ahead_affine by auto. lra. }
  exists H. repeat split.
  - intros y. apply Qmult_le_0_compat; [lra | apply square_nonnegative].
  - intros y Hy. specialize (Hstep y Hy). specialize (Hfair y Hy).
    assert (Hfall : 0 <= rest y * (ahead g y - g y)) by (apply Qmult_le_0_compat; [apply Q.le_max_r | lra]). nra.
  - assert (Hrest : rest x == L) by (unfold rest; cases_of_extremes; lra).
    specialize (Hstep x Hx). rewrite Hrest in Hstep. lra.
Qed.

(** The part of f above a level b. *)
Notation excess b := (fun y => Qmax (f y - b) 0).

Lemma excess_is_fair b y : member y = true -> (b < f y -> (far <= counter G y)%Z) -> excess b y <= ahead (excess b) y.
Proof.
  intros Hy Hfar. assert (Hsign : 0 <= ahead (excess b) y) by (apply ahead_sign; [easy | intros; apply Q.le_max_r]).
  apply Q.max_lub; [| exact Hsign]. destruct (Qlt_le_dec b (f y)) as [Hhigh%Hfar | Hlow]; [| lra].
  destruct (far_member Hplayable Hclimbing y Hy Hhigh) as (_ & z & Hz & Hzfar & Hdrift).
  destruct (far_samples Hclimbing z Hz Hzfar) as [_ Hup].
  apply Qle_trans with (ahead (fun z => 1 * f z + - b) y); [rewrite ahead_affine by auto; lra |].
  apply mean_le; [auto |]. intros o _. cases_of_extremes; lra.
Qed.

(** The excess over a high level rises where the run can cross that level, and the run can climb there. *)
Lemma members_are_rare x : member x = true -> rare x.
Proof.
  intros Hx. destruct (bounded_jumps Hclimbing) as (C & HC & Hjumps).
  destruct (some_large _ (both (f_tells_far Hclimbing) (large_above (f x)))) as (b & _ & Hfar & Hb).
  enough (b < f x \/ rare x) as [Hhigh | Hrare]; [lra | exact Hrare |].
  apply (by_climbing Hclimbing (fun y => b < f y \/ rare y) b); auto.
  intros y o Hy Ho _ [Hcrosses | Hrare]; [| eauto using rare_earlier].
  destruct (Qlt_le_dec b (f y)) as [Hhigh | Hlow]; [now left | right].
  apply (rare_where_rising (excess b) C); auto using excess_is_fair.
  - intros z o' Hz Hnear%(Hjumps z o' Hz). cases_of_extremes; lra.
  - apply Qle_lt_trans with (mean (chance y) (fun _ => 0)); [rewrite mean_zero; apply Q.max_lub; lra |].
    apply mean_lt with o; auto using Q.le_max_r. cases_of_extremes; lra.
Qed.

(** The sum of their functions serves for finitely many members at once. *)
Lemma rare_together l : forall eps, 0 < eps ->
  exists H, calm eps H /\ forall x, In x l -> member x = true -> 1 + ahead H x <= H x + eps.
Proof.
  induction l as [| y l IH]; intros eps Heps.
  { exists (fun _ => 0). repeat split; try easy. intros x _. unfold Forced.ahead. rewrite mean_zero. lra. }
  destruct (member y) eqn:Hy.
  2: { destruct (IH eps Heps) as (H & Hcalm & Hall). exists H. split; [easy |]. intros x [<- |]; [congruence | auto]. }
  assert (Hhalf : 0 < (1 # 2) * eps) by lra.
  destruct (IH _ Hhalf) as (H & [Hsign Hcalm] & Hall).
  destruct (members_are_rare y Hy _ 1 Hhalf) as (H' & [Hsign' Hcalm'] & Hfalls).
  assert (Hsum : forall x, ahead (fun x => H x + H' x) x == ahead H x + ahead H' x) by (intros; apply mean_add).
  exists (fun x => H x + H' x). repeat split; intros x; rewrite ?Hsum.
  - specialize (Hsign x). specialize (Hsign' x). lra.
  - intros Hx. specialize (Hcalm x Hx). specialize (Hcalm' x Hx). lra.
  - intros [<- | Hin] Hx; [specialize (Hcalm y Hx) | specialize (Hall x Hin Hx); specialize (Hcalm' x Hx)]; lra.
Qed.

Theorem closed_strays x : member x = true -> strays G x.
Proof.
  intros Hx. set (U y := if member y then 0 else 1). exists (U x). split; [unfold U; now rewrite Hx |].
  intros K eps Heps. destruct (finitely_many_low Hclimbing K) as [l Hl].
  destruct (rare_together l eps Heps) as (H & [Hsign Hcalm] & Hall).
  exists (H x). apply dwells_rule; auto; intros y; unfold U; destruct (member y) eqn:Hy; try easy; [right | now left].
  split; [auto |]. split.
  - apply mean_at_most; [auto |]. now intros o ->%(member_keeps y Hy).
  - unfold is_low. destruct (Z.leb_spec (counter G y) K); [auto | specialize (Hcalm y Hy); lra].
Qed.
End Closed.
