(** * What the tests of an expression at a place say of the configurations that it covers (Lemma H1) *)

Require Export Expressions.

Section PlaceTests.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation l := (frame_period F).
Notation is_far := (is_far F).
Let Hsizes := frame_sizes F.

(** ** Signs *)

Definition sign_at (y : X) (e : expression F) : sign :=
  if negb (is_far y) && is_long F y
  then if all_outcomes F (stays_in_piece F y) e then sign_on_run (near_run F y) (polynomial_of M F y e) else Unknown
  else if readable F y e then germ_sign (step_at F y) (germ_of M F y e) else Unknown.

(** Whether the expression is positive, and keeps away from 0. *)
Definition margin_at (y : X) (e : expression F) : bool :=
  if is_far y then readable F y e && has_margin l (germ_of M F y e) else strictly (sign_at y e).

Theorem sign_at_says {y x} e : covers F y x -> says (sign_at y e) (meaning M F e x).
Proof.
  intros Hx. unfold sign_at. destruct (negb (is_far y) && is_long F y) eqn:Hkind.
  - apply andb_prop in Hkind as [Hnear%negb_true_iff Hlong]. destruct (all_outcomes _ _ e) eqn:Hstays; [| exact I].
    pose proof (polynomial_of_correct M F y x e Hnear Hlong Hx Hstays) as Hmeaning.
    unfold covers in Hx. rewrite Hnear in Hx. destruct Hx as [[t Hrun] _].
    apply (says_le _ _ _ (sign_on_run_says _ _ _ _ Hrun)). rewrite Hmeaning. apply Qle_refl.
  - destruct (readable F y e) eqn:Hreadable; [| exact I].
    assert (exists t, (0 <= t)%Z /\ x = raised (step_at F y) y t) as (t & Ht & ->).
    { unfold covers, step_at in *. destruct (is_far y); [exact Hx |]. cbn [negb andb] in Hkind. rewrite Hkind in Hx.
      exists 0%Z. now rewrite raised_by_nothing. }
    apply (germ_sign_says _ (step_sign F y) _ _ t (germ_of_denotes M F y e Hreadable) Ht).
Qed.

Lemma holds_at {name y x e} : passes (require name (weakly (sign_at y e))) -> covers F y x -> 0 <= meaning M F e x.
Proof. intros Hweak%require_passes Hx. apply (says_weakly (sign_at_says e Hx) Hweak). Qed.

Theorem margin_at_true y e :
  small (fun eta => margin_at y e = true -> forall x, covers F y x -> eta <= meaning M F e x).
Proof.
  destruct (margin_at y e) eqn:Hmargin; [| now apply always]. unfold margin_at in Hmargin. destruct (is_far y) eqn:Hfar.
  - apply andb_prop in Hmargin as [Hdenotes%(germ_of_denotes M) Hmargin]. rewrite far_step in Hdenotes by exact Hfar.
    destruct (has_margin_true l ltac:(lia) _ _ Hdenotes Hmargin) as (eta & Heta & Hleast).
    exists eta. split; [exact Heta |]. unfold covers. rewrite Hfar.
    intros d _ Hd _ x (t & Ht%Hleast & ->). apply (Qle_trans _ _ _ Hd Ht).
  - apply (weaken (for_covered F y _ Hfar (fun x => if_positive (meaning M F e x) _ (small_below _)))).
    intros eta Hall _ x Hx. apply (Hall x Hx), (says_strictly (sign_at_says e Hx) Hmargin).
Qed.

(** ** Tests of the polynomial part, at a far place *)

Definition far_test (y : X) (e : expression F) (test : polynomial -> bool) : bool :=
  negb (is_far y) || readable F y e && test (drift_part (germ_of M F y e)).

Theorem far_test_true y e test : is_far y = true -> far_test y e test = true ->
  exists p, test p = true /\ approaches (upwards l (meaning M F e) y) (sample l p).
Proof.
  intros Hfar Htest. unfold far_test in Htest. rewrite Hfar in Htest.
  apply andb_prop in Htest as [Hreadable%(germ_of_denotes M) Htest].
  rewrite far_step in Hreadable by exact Hfar. eexists.
  split; [exact Htest | apply germ_settles; [lia .. | exact Hreadable]].
Qed.

(** The same, for an expression without powers, which is its polynomial part. *)
Definition exact_test (y : X) (e : expression F) (test : polynomial -> bool) : bool :=
  let g := germ_of M F y e in readable F y e && match fades g with [] => test (drift_part g) | _ => false end.

Theorem exact_test_true y e test : is_far y = true -> exact_test y e test = true ->
  exists p, test p = true /\ forall t, (0 <= t)%Z -> meaning M F e (raised l y t) == sample l p t.
Proof.
  intros Hfar [Hreadable%(germ_of_denotes M) Htest]%andb_prop. rewrite far_step in Hreadable by exact Hfar.
  unfold denotes in Hreadable.
  destruct (fades _); [| easy]. eexists. split; [exact Htest |]. intros t Ht%Hreadable. unfold upwards in Ht. lra.
Qed.

Lemma far_bounded y e : is_far y = true -> far_test y (Scale (-1) e) bounded_below = true ->
  exists B, high (fun t => upwards l (meaning M F e) y t <= B).
Proof.
  intros Hfar (p & [B HB]%(bounded_below_true l ltac:(lia)) & Hclose)%far_test_true; [| exact Hfar]. exists (1 - B).
  apply (weaken (both HB (Hclose 1 eq_refl))). unfold upwards. simpl. intros; lra.
Qed.

Definition zero_or_rising (p : polynomial) := (true_length p =? 0)%nat || rising p.

Lemma far_nonnegative y e eps : is_far y = true -> far_test y e zero_or_rising = true -> 0 < eps ->
  high (fun t => - eps <= meaning M F e (raised l y t)).
Proof.
  intros Hfar (p & Hsign%(rising_or_zero l ltac:(lia)) & Hclose)%far_test_true Heps; [| exact Hfar].
  apply (weaken (both Hsign (Hclose eps Heps))). unfold upwards. intros; lra.
Qed.
End PlaceTests.

Arguments holds_at {state M F name y x e}. Arguments sign_at_says {state M F y x}.
