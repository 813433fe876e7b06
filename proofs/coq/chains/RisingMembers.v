(** * A chain strays if all drifts of its far members are positive (Theorem V6)

    For a large A, the function min(A / f, 1) falls on average wherever it is below 1. So it bounds the
    share of the low counters, and a multiple of it pays for the low moves. *)

Require Export Members.

(** 1 / u lies below its tangent at t, but for a term of the second order. *)
Lemma inverse_tangent t u e : 0 < t -> 0 < u -> (u - t) * (u - t) <= e * u -> / u <= / t - / t * / t * (u - t - e).
Proof.
  intros Ht Hu Hnear%(Qle_shift_div_r _ _ _ Hu).
  setoid_replace (/ u) with (/ t - / t * / t * (u - t) + / t * / t * ((u - t) * (u - t) / u)) by (field; lra).
  pose proof (scale_le _ _ _ (square_nonnegative (/ t)) Hnear) as Hsecond_order. lra.
Qed.

Section Rising.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.
Notation forced := (forced G).
Notation chance := (chance G).
Notation ahead := (ahead G).
Variables (member : X -> bool) (altitude f : X -> Q) (slope : Q) (far : Z) (samples : list X).
Hypothesis Hclimbing : climbing G member altitude f slope far samples.
Hypothesis Hrises : forall x, In x samples -> (far <= counter G x)%Z -> 0 < drift G f x.
Let Hforced := member_forced Hclimbing.

Definition inverse (A : Q) (x : X) : Q := if member x && (A <? f x) then A * / f x else 1.

Lemma inverse_range A x : 0 < A -> 0 <= inverse A x /\ (member x = true -> A < f x -> inverse A x < 1).
Proof.
  intros HA. unfold inverse. destruct (member x); [simpl | easy].
  destruct (Qltb_spec A (f x)) as [Hhigh | Hlow]; [| split; intros; lra].
  split; [apply Qle_shift_div_l | intros; apply Qlt_shift_div_r]; lra.
Qed.

Lemma inverse_at_most A x : member x = true -> 0 < f x -> inverse A x <= A * / f x.
Proof.
  intros Hx Hpositive. unfold inverse. rewrite Hx. simpl.
  destruct (Qltb_spec A (f x)); [lra | apply Qle_shift_div_l; lra].
Qed.

Lemma inverse_falls : large (fun A => forall x, member x = true -> A < f x -> ahead (inverse A) x < inverse A x).
Proof.
  destruct (bounded_jumps Hclimbing) as (C & HC & Hjumps).
  assert (Hsmall : small (fun e => forall y, In y samples -> 0 < drift G f y -> e * 2 <= drift G f y)).
  { apply for_list. intros y _. apply if_positive, small_product. }
  destruct (some_small _ Hsmall) as (e & He & Hleast).
  apply (weaken (both (f_tells_far Hclimbing) (both (large_above C) (large_product (C * C + C * e) e He)))).
  intros A (Hfar & HAC & HA) x Hx Hfx.
  destruct (far_member Hplayable Hclimbing x Hx (Hfar x Hx Hfx)) as (Hkeeps & y & Hy & Hyfar & Hdrift).
  specialize (Hleast y Hy (Hrises y Hy Hyfar)). rewrite Hdrift in Hleast.
  (* The tangent has the slope -k. The drift is at least 2 e, and the second order costs at most e. *)
  set (k := A * (/ f x * / f x)).
  assert (Hk : 0 < k) by (repeat apply Qmult_lt_0_compat; try apply Qinv_lt_0_compat; lra).
  apply Qle_lt_trans with (ahead (fun z => - k * f z + (A * / f x + k * (f x + e))) x).
  - apply mean_le; [now apply (member_proper Hplayable Hclimbing) |]. intros o Ho.
    specialize (Hjumps x o Hx Ho). cbv beta in Hjumps. apply Hkeeps in Ho. set (z := next G x o) in *.
    apply (Qle_trans _ _ _ (inverse_at_most A z Ho ltac:(lra))).
    assert (Hsecond_order : (f z - f x) * (f z - f x) <= e * f z) by (apply Qle_trans with (C * C); nra).
    apply inverse_tangent, (scale_le A) in Hsecond_order; unfold k; lra.
  - rewrite ahead_affine by auto. unfold inverse. rewrite Hx, (proj2 (ltb_true _ _) Hfx). simpl. nra.
Qed.

Theorem rising_strays x : member x = true -> strays G x.
Proof.
  destruct (some_large _ inverse_falls) as (A & HA & Hfalls).
  apply (by_climbing Hclimbing (strays G) A); [clear x | eauto using strays_earlier].
  assert (Hsign : forall x, 0 <= inverse A x) by (intros x; apply inverse_range; lra).
  intros x Hx Hfx. exists (inverse A x). split; [apply inverse_range; auto; lra |]. intros K eps Heps.
  (* The low members are finitely many, so c times the fall is above 1 at each of them. *)
  destruct (finitely_many_low Hclimbing K) as [l Hl]. set (fall y := inverse A y - ahead (inverse A) y).
  assert (Hlarge : large (fun c => forall y, In y l -> 0 < fall y -> 1 < c * fall y)).
  { apply for_list. intros y _. apply if_positive, large_product. }
  destruct (some_large _ Hlarge) as (c & Hc & Hpays).
  eexists. apply (dwells_rule G Hplayable K eps (inverse A) (fun y => c * inverse A y + 0) Heps Hsign); intros y.
  { specialize (Hsign y). nra. }
  destruct (member y && (A <? f y)) eqn:Hcase; [right | left; unfold inverse; now rewrite Hcase].
  apply andb_prop in Hcase as [Hy Hfy%ltb_true]. specialize (Hfalls y Hy Hfy).
  split; [auto |]. split; [lra |]. rewrite ahead_affine by auto.
  unfold is_low. destruct (Z.leb_spec (counter G y) K) as [Hlow | _]; [| nra].
  specialize (Hpays y (Hl y Hy Hlow)). unfold fall in Hpays. lra.
Qed.
End Rising.
