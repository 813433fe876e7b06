(** * A whole curve: levels, stride and patches

    This is all that the rules need to know of curves. *)

Require Export Sweeps Strides.

(** A patch replaces the number and the move at one level of one state. *)
Record patch := { patch_level : Z; patch_value : Q; patch_play : option string }.

Record curve (state : Type) := {
  unscaled : levels state;
  tabled : bool;  (* it has a table, and no pieces *)
  stride : Z;
  patches : state -> list patch;
  same_state : state -> state -> bool;
  same_state_true : forall q r, same_state q r = true -> q = r }.
Arguments unscaled {state}. Arguments tabled {state}. Arguments stride {state}. Arguments patches {state}.

Section Curves.
Context {state : Type} (M : model state) (stops : state -> bool) (side : player) (C : curve state).
Notation G := (counter_game M stops).
Notation L := (unscaled C).
Notation N := (height L).
Notation T := (tail_of L).
Notation g := (stride C).

(** The curve without its patches. *)
Definition plain : marking (state * Z) := strided g (level_marking L).

Definition all_sites : sweep := fun rule_check =>
  level_sites M stops side L (tabled C) g (same_state state C) (fun s => rule_check (stride_site g s)).

Definition patch_at (y : state * Z) : option patch :=
  if (0 <? snd y)%Z then find (fun p => patch_level p =? snd y)%Z (patches C (fst y)) else None.

Definition patched_levels : marking (state * Z) := {|
  number_at y := match patch_at y with Some p => patch_value p | None => number_at (level_marking L) y end;
  rank_at := rank_at (level_marking L);
  endless_at := endless_at (level_marking L) |}.

Definition patched : marking (state * Z) := strided g patched_levels.

Definition patched_enclosure : state * Z -> interval :=
  let enclose := level_enclosure L (tabled C) in
  fun y => match patch_at y with Some p => exactly (patch_value p) | None => enclose y end.

(** The interval of the patched curve at a configuration. *)
Definition enclosure : state * Z -> interval :=
  let enclose := patched_enclosure in fun x => enclose (scaled g x).

Definition each_patch (test : state -> patch -> check) : check :=
  each_state M (fun q => for_each (patches C q) (fun p => within (AtCounter (patch_level p)) (test q p))).

Definition patch_sites : sweep := fun rule_check =>
  let enclose := patched_enclosure in
  each_patch (fun q p => visit (fun s => rule_check (stride_site g s))
    (point_site G side patched_levels enclose (fun _ _ _ => false) (patch_play p) (q, patch_level p) (0%Z, q))).

(** Each patch is better than the curve that it replaces. *)
Definition check_patches (better : Q -> interval -> bool) : check :=
  let enclose := level_enclosure L (tabled C) in
  each_patch (fun q p => require "patch" (better (patch_value p) (enclose (q, patch_level p)))).

(** What every rule asks of a curve. The guards must repeat with the period from the height on. *)
Definition check_shape : check :=
  demand (0 <? N)%Z "the height is not positive";;
  demand (well_shaped T) "the rates must fall strictly, and lie between 0 and 1";;
  demand (stride_fits M g) "the stride must be 1 with guards";;
  require "guards" (forallb (fun q =>
    forallb (fun m => steady_guard (tail_run L N) (guard_of m)) (rules M q)) (states M)).

Hypothesis Hvalid : valid M.
Hypothesis Hchecked : passes check_shape.

Lemma shape_facts : (0 < N)%Z /\ well_shaped T = true /\ stride_fits M g = true.
Proof.
  pose proof Hchecked as Hpasses.
  first_check Hpasses as Hheight.
  first_check Hpasses as Hshape.
  first_check Hpasses as Hstride.
  now split; [lia |].
Qed.

Let Hheight := proj1 shape_facts.
Let Hshape := proj1 (proj2 shape_facts).
Let Hstride := proj2 (proj2 shape_facts).

Theorem all_sites_exhaustive : exhaustive G side plain all_sites.
Proof.
  intros rule_check Hpasses x Hlive. pose proof (live_nonnegative _ _ _ Hlive) as Hx.
  apply (stride_checked M stops side g Hvalid Hstride _ _ _ Hx).
  apply (level_sites_exhaustive M stops side L _ _ _ Hvalid Hheight Hshape (same_state_true state C) _ Hpasses).
  now rewrite live_scaled.
Qed.

Lemma patched_enclosure_encloses y : encloses (patched_enclosure y) (number_at patched_levels y).
Proof.
  unfold patched_enclosure. cbn [number_at patched_levels].
  destruct (patch_at y); [apply encloses_exactly | now apply level_enclosure_encloses].
Qed.

Theorem enclosure_encloses x : encloses (enclosure x) (number_at patched x).
Proof. apply patched_enclosure_encloses. Qed.

Lemma each_patch_passes test y p : passes (each_patch test) -> patch_at y = Some p ->
  (0 < snd y)%Z /\ patch_level p = snd y /\ passes (test (fst y) p).
Proof.
  intros Hpasses. unfold patch_at. destruct (Z.ltb_spec 0 (snd y)); [| easy]. intros [Hin Hlevel]%find_some.
  repeat split; try lia. apply (each_state_passes M Hvalid _ (fst y)) in Hpasses.
  eapply within_ok, (for_each_passes _ _ Hpasses p Hin).
Qed.

(** A configuration has no patch, or its patch has been checked. *)
Theorem patch_sites_passes rule_check x : passes (patch_sites rule_check) ->
  number_at patched x = number_at plain x \/ live G x = true /\ checked_at G side patched rule_check x.
Proof.
  intros Hpasses. cbn [patched plain strided number_at patched_levels].
  destruct (patch_at (scaled g x)) as [p |] eqn:Hp; [right | now left].
  destruct (each_patch_passes _ _ _ Hpasses Hp) as (Hpositive & Hlevel & Hvisit). rewrite Hlevel in Hvisit.
  destruct x as [q i]. pose proof (level_sign M g Hstride i). simpl in Hpositive. split; [apply live_above_zero; lia |].
  apply (stride_checked M stops side g Hvalid Hstride); [simpl; lia |]. eexists. split; [| exact Hvisit].
  apply point_site_describes; [apply patched_enclosure_encloses | easy | apply next_stay; simpl; lia].
Qed.

Theorem patches_lower_curve x : passes (check_patches (fun v curve => v <=? low curve)) ->
  number_at patched x <= number_at plain x.
Proof.
  intros Hpasses. cbn [patched plain strided number_at patched_levels].
  destruct (patch_at (scaled g x)) as [p |] eqn:Hp; [| apply Qle_refl].
  destruct (each_patch_passes _ _ _ Hpasses Hp) as (_ & Hlevel & Hbetter). tested Hbetter. rewrite Hlevel in Hbetter.
  apply leb_true in Hbetter. apply (Qle_trans _ _ _ Hbetter). now apply level_enclosure_encloses.
Qed.

Theorem number_at_zero x : (snd x <= 0)%Z ->
  number_at plain x = at_zero L (fst x) /\ number_at patched x = at_zero L (fst x) /\ endless_at plain x = false.
Proof.
  intros Hx. pose proof (level_sign M g Hstride (snd x)). simpl. unfold patch_at. simpl.
  destruct (Z.ltb_spec 0 (level g (snd x))), (Z.leb_spec (level g (snd x)) 0); try lia. auto.
Qed.

(** There are only finitely many patches. *)
Theorem patches_end q : high (fun i => number_at patched (q, i) = number_at plain (q, i)).
Proof.
  assert (Hfar : high (fun j => forall p, In p (patches C q) -> (patch_level p + 1 <= j)%Z)).
  { apply for_list. intros p _. apply high_above. }
  apply (weaken (high_level M g Hstride _ Hfar)). intros i Habove.
  cbn [patched plain strided number_at patched_levels]. unfold patch_at. destruct (0 <? _)%Z; [| reflexivity].
  destruct (find _ _) as [p |] eqn:Hp; [| reflexivity]. apply find_some in Hp as [Hp%Habove Hlevel]. simpl in Hlevel.
  lia.
Qed.

(** Far out, the curve is close to the polynomial part of its tail. *)
Theorem curve_settles q eps : 0 < eps -> high (fun i =>
  let j := (level g i - N)%Z in
  (0 <= j)%Z /\ - eps <= number_at plain (q, i) - evaluate (trend T q (phase T j)) (inject_Z j) <= eps).
Proof.
  intros Heps. destruct (tail_settles T Hshape q eps Heps) as [n Hclose].
  apply (weaken (high_level M g Hstride _ (high_above (N + Z.max 0 n)))). intros i Hi.
  cbn [plain strided number_at]. unfold scaled. rewrite number_in_tail by (auto; simpl; lia).
  split; [lia |]. apply Hclose. simpl. lia.
Qed.

(** Each phase of the tail has counters as high as we like. *)
Theorem phase_recurs p P : (0 <= p < period T)%Z -> high P ->
  exists i, P i /\ (N <= level g i)%Z /\ phase T (level g i - N) = p.
Proof.
  intros Hp [n HP]. pose proof (stride_positive M g Hstride).
  exists (g * (N + p + Z.abs n * period T))%Z. rewrite (level_multiple M g Hstride).
  assert (Z.abs n <= Z.abs n * period T)%Z by nia. repeat split; [apply HP; nia | lia |].
  unfold phase. symmetry. apply Z.mod_unique with (Z.abs n); lia.
Qed.
End Curves.
