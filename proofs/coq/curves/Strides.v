(** * Stride (Lemma C3)

    With a stride g, the counter i is read as its level, the ceiling of i / g. A site of levels is
    one of counters, once the changes in each question have been divided by g. *)

Require Export Sites.

Section Strides.
Context {state : Type} (M : model state) (stops : state -> bool) (side : player) (g : Z).
Notation G := (counter_game M stops).

Definition level (i : Z) : Z := ((i + g - 1) / g)%Z.
Definition scaled (x : state * Z) : state * Z := (fst x, level (snd x)).

Definition strided (f : marking (state * Z)) : marking (state * Z) :=
  {| number_at x := number_at f (scaled x);
     rank_at x := rank_at f (scaled x);
     endless_at x := endless_at f (scaled x) |}.

Definition divisible (o : outcome state) : bool := (fst o mod g =? 0)%Z.
Definition divided (o : outcome state) : outcome state := ((fst o / g)%Z, snd o).

(** It withholds every answer about a change that g does not divide, or about a cost that depends on the counter. *)
Definition stride_site (s : site state) : site state :=
  if (g =? 1)%Z then s else
  {| in_tail := in_tail s;
     allowed := allowed s;
     stay := (0%Z, snd (stay s));
     test c e := if is_constant c && surely e divisible
                 then test s c (map (fun o => (fst o, divided (snd o))) e) else Unknown;
     compare c a o := divisible o && compare s c a (divided o);
     descends o := divisible o && descends s (divided o);
     ends o := divisible o && ends s (divided o);
     endless o := if divisible o then endless s (divided o) else None;
     estimate _ _ := None |}.

(** A guard could tell two counters of one level apart. *)
Definition stride_fits := (0 <? g)%Z && ((g =? 1)%Z || negb (has_guards M)).

Hypothesis Hvalid : valid M.
Hypothesis Hstride : stride_fits = true.

Lemma stride_positive : (0 < g)%Z.
Proof. unfold stride_fits in Hstride. lia. Qed.

Lemma level_le i n : (level i <= n <-> i <= g * n)%Z.
Proof.
  pose proof stride_positive as Hg. unfold level.
  pose proof (Z.mul_div_le (i + g - 1) g Hg). pose proof (Z.mul_succ_div_gt (i + g - 1) g Hg). nia.
Qed.

Lemma level_multiple n : level (g * n) = n.
Proof. pose proof stride_positive. pose proof (level_le (g * n) n). pose proof (level_le (g * n) (n - 1)). lia. Qed.

Lemma level_sign i : ((0 < level i <-> 0 < i) /\ (0 <= i -> 0 <= level i))%Z.
Proof. pose proof stride_positive. pose proof (level_le i 0). pose proof (level_le i (-1)). lia. Qed.

Lemma high_level P : high P -> high (fun i => P (level i)).
Proof. intros [n HP]. exists (g * n + 1)%Z. intros i Hi. apply HP. pose proof (level_le i n). lia. Qed.

Lemma live_scaled x : (0 <= snd x)%Z -> live G (scaled x) = live G x.
Proof. intros Hx. pose proof (level_sign (snd x)). simpl. f_equal; [| do 2 f_equal]; lia. Qed.

(** Scaling commutes with the changes that g divides. *)
Lemma next_scaled x o : divisible o = true -> next G (scaled x) (divided o) = scaled (next G x o).
Proof.
  intros Hdivisible%Z.eqb_eq. pose proof stride_positive as Hg. unfold scaled. simpl. f_equal.
  apply Z.div_exact in Hdivisible; [| lia].
  assert (Hsum : level (snd x + fst o) = (level (snd x) + fst o / g)%Z).
  { unfold level. rewrite <- Z.div_add by lia. f_equal. lia. }
  rewrite <- Hsum. pose proof (level_sign (snd x + fst o)). pose proof (level_sign 0).
  destruct (Z_le_dec (snd x + fst o) 0); [rewrite (Z.max_l 0 (snd x + _)) | rewrite (Z.max_r 0 (snd x + _))]; lia.
Qed.

Lemma moves_scaled x : has_guards M = false -> (0 <= snd x)%Z -> moves G (scaled x) = moves G x.
Proof.
  destruct x as [q i]. unfold scaled. cbn [fst snd]. intros Hunguarded Hx. pose proof (level_sign i) as Hsign.
  destruct (Z.eq_dec i 0) as [-> | Hi].
  - now replace (level 0) with 0%Z by lia.
  - now rewrite !moves_above_zero, !all_available by (auto; lia).
Qed.

Lemma scaled_by_one y : g = 1%Z -> scaled y = y.
Proof. intros Hone. destruct y as [q i]. unfold scaled, level. simpl. rewrite Hone, Z.div_1_r. f_equal. lia. Qed.

Lemma stride_site_describes f s x : (0 <= snd x)%Z ->
  describes G side f s (scaled x) -> describes G side (strided f) (stride_site s) x.
Proof.
  intros Hx Hs. unfold stride_site. destruct (Z.eqb_spec g 1) as [Hone | Hmore].
  { rewrite scaled_by_one in Hs by exact Hone. revert Hs. apply describes_alike.
    intros o. cbn [strided number_at rank_at endless_at]. now rewrite scaled_by_one. }
  assert (Hunguarded : has_guards M = false).
  { unfold stride_fits in Hstride. destruct (has_guards M); simpl in *; lia. }
  split; cbn [allowed stay test compare descends ends endless strided number_at rank_at endless_at].
  - intros Hcan%(allowed_sound _ _ _ _ _ Hs). unfold can in *. now rewrite <- moves_scaled.
  - pose proof (f_equal fst (stay_sound Hs)) as Hstate. destruct x as [q i]. simpl in *.
    f_equal; [exact Hstate | lia].
  - intros c e. destruct (_ && _) eqn:Hfits; [| exact I]. apply andb_prop in Hfits as [Hconstant Hall].
    apply (says_le _ _ _ (test_sound Hs _ _)). rewrite !(evaluate_constant c _ Hconstant), mean_map.
    apply Qplus_le_r, Qle_lteq. right. apply mean_ext. intros o Ho. rewrite next_scaled; [reflexivity |].
    revert o Ho. now apply surely_true.
  - intros c a o [Ho Hyes]%andb_prop. rewrite <- next_scaled by exact Ho. now apply Hs.
  - intros o [Ho Hyes]%andb_prop. rewrite <- next_scaled by exact Ho. now apply Hs.
  - intros o [Ho Hyes]%andb_prop. rewrite <- live_scaled, <- next_scaled by (auto; simpl; lia). now apply Hs.
  - intros o b. destruct (divisible o) eqn:Ho; [| easy]. rewrite <- next_scaled by exact Ho. apply Hs.
  - easy.
Qed.

Lemma stride_checked f rule_check x : (0 <= snd x)%Z ->
  checked_at G side f (fun s => rule_check (stride_site s)) (scaled x) -> checked_at G side (strided f) rule_check x.
Proof.
  intros Hx (s & Hs & Hpasses). exists (stride_site s). split; [now apply stride_site_describes |].
  unfold visit in *. replace (allowed (stride_site s)) with (allowed s); [exact Hpasses |].
  unfold stride_site. now destruct (g =? 1)%Z.
Qed.
End Strides.
