(** * The members of a witness of instability

    They are infinitely many, but each is [akin] to one of finitely many samples. So what the rule tests
    of the samples holds of all members, with constants that serve for all. *)

Require Export Shares.

Section Members.
Context {state X : Type} (G : game state X).
Hypothesis Hplayable : playable G.
Notation forced := (forced G).
Notation chance := (chance G).
Notation ahead := (ahead G).
Variables (member : X -> bool) (altitude f : X -> Q) (slope : Q) (far : Z) (samples : list X).
Notation change g x := (fun o => g (next G x o) - g x).
Notation level x := (inject_Z (counter G x)).

Record akin (x y : X) : Prop := {
  akin_chance : chance x = chance y;
  akin_far : (far <= counter G x -> far <= counter G y)%Z;
  akin_altitude : altitude x - level x == altitude y - level y;
  akin_potential : f x - slope * level x == f y - slope * level y;
  akin_outcomes : forall o, possible (chance y) o ->
    member (next G x o) = member (next G y o)
    /\ change altitude x o == change altitude y o /\ change f x o == change f y o }.

Definition keeps (x : X) := forall o, possible (chance x) o -> member (next G x o) = true.
Definition drift (x : X) : Q := mean (chance x) (change f x).

(** The conditions [climb] and [drift], and that the samples stand for all members. *)
Record climbing : Prop := {
  slope_positive : 0 < slope;
  sampled : forall x, member x = true -> exists y, In y samples /\ akin x y;
  finitely_many_low : forall K, exists l, forall x, member x = true -> (counter G x <= K)%Z -> In x l;
  samples_climb : forall x, In x samples ->
    exists o, possible (chance x) o /\ member (next G x o) = true /\ altitude x < altitude (next G x o);
  far_samples : forall x, In x samples -> (far <= counter G x)%Z -> keeps x /\ 0 <= drift x }.

Lemma akin_keeps x y : akin x y -> keeps y -> keeps x.
Proof.
  intros Hakin Hy o. rewrite (akin_chance _ _ Hakin). intros Ho.
  destruct (akin_outcomes _ _ Hakin o Ho) as [-> _]. auto.
Qed.

Lemma akin_drift x y : akin x y -> drift x == drift y.
Proof. intros Hakin. unfold drift. rewrite (akin_chance _ _ Hakin). apply mean_ext. intros o Ho. now apply Hakin. Qed.

Hypothesis Hclimbing : climbing.
Let Hsampled := sampled Hclimbing.

Lemma member_forced x : member x = true -> forced x = true.
Proof.
  intros (y & (o & Ho & _)%(samples_climb Hclimbing) & Hakin)%Hsampled.
  apply (possible_forced G x o). now rewrite (akin_chance _ _ Hakin).
Qed.

Lemma member_proper x : member x = true -> proper (chance x).
Proof. auto using forced_proper, member_forced. Qed.

Lemma drift_ahead x : member x = true -> drift x == ahead f x - f x.
Proof. intros Hproper%member_proper. unfold drift. now rewrite mean_sub, mean_const. Qed.

(** A far member keeps the run among the members, and has the drift of a far sample. *)
Lemma far_member x : member x = true -> (far <= counter G x)%Z ->
  keeps x /\ exists y, In y samples /\ (far <= counter G y)%Z /\ drift y == ahead f x - f x.
Proof.
  intros Hx Hfar. destruct (Hsampled x Hx) as (y & Hy & Hakin). apply (akin_far _ _ Hakin) in Hfar. split.
  - now apply (akin_keeps _ _ Hakin), (far_samples Hclimbing).
  - exists y. now rewrite <- (akin_drift _ _ Hakin), drift_ahead.
Qed.

Definition has_jumps (g : X -> Q) (C : Q) :=
  forall x o, member x = true -> possible (chance x) o -> - C <= change g x o <= C.

Lemma bounded_jumps : exists C, 1 <= C /\ has_jumps f C.
Proof.
  assert (Hlarge : large (fun C =>
            forall y, In y samples -> forall o, possible (chance y) o -> - C <= change f y o <= C)).
  { apply for_list. intros y _. apply for_lottery. intros o _.
    apply (weaken (both (large_above (change f y o)) (large_above (- change f y o)))). intros; lra. }
  destruct (some_large _ Hlarge) as (C & HC & Hall). exists C. split; [exact HC |].
  intros x o (y & Hy & Hakin)%Hsampled. rewrite (akin_chance _ _ Hakin). intros Ho.
  destruct (akin_outcomes _ _ Hakin o Ho) as (_ & _ & ->). now apply Hall.
Qed.

(** ** f is great exactly where the counter is *)

Lemma f_grows b : high (fun i => forall x, member x = true -> (i <= counter G x)%Z -> b < f x).
Proof.
  pose proof (slope_positive Hclimbing) as Hslope.
  destruct (bounded samples (fun y => slope * level y - f y)) as (B & _ & HB).
  apply (weaken (high_large _ (large_product (b + B) slope Hslope))).
  intros i Hi x (y & Hy%HB & Hsame%akin_potential)%Hsampled Hx%inject_le. nra.
Qed.

Lemma f_tells_far : large (fun b => forall x, member x = true -> b < f x -> (far <= counter G x)%Z).
Proof.
  destruct (finitely_many_low Hclimbing far) as [l Hl]. destruct (bounded l f) as (b & _ & Hb).
  exists b. intros c Hc x Hx Hfx. apply Z.nlt_ge. intros Hlow. specialize (Hb x (Hl x Hx ltac:(lia))). lra.
Qed.

(** ** Climbing *)

Lemma least_gain : exists gap, 0 < gap /\ forall x, member x = true ->
  exists o, possible (chance x) o /\ member (next G x o) = true /\ gap <= change altitude x o.
Proof.
  assert (Hsmall : small (fun gap => forall y, In y samples ->
            exists o, possible (chance y) o /\ member (next G y o) = true /\ gap <= change altitude y o)).
  { apply for_list. intros y (o & Ho & Hmember & Hgain)%(samples_climb Hclimbing).
    exists (change altitude y o). split; [lra | eauto]. }
  destruct (some_small _ Hsmall) as (gap & Hgap & Hgains). exists gap. split; [exact Hgap |].
  intros x (y & (o & Ho & Hmember & Hgain)%Hgains & Hakin)%Hsampled. exists o.
  destruct (akin_outcomes _ _ Hakin o Ho) as (-> & -> & _). now rewrite (akin_chance _ _ Hakin).
Qed.

(** From each member the run can climb to high counters, so what passes backwards holds of all members. *)
Lemma by_climbing (P : X -> Prop) b : (forall x, member x = true -> b < f x -> P x) ->
  (forall x o, member x = true -> possible (chance x) o -> member (next G x o) = true -> P (next G x o) -> P x) ->
  forall x, member x = true -> P x.
Proof.
  intros Hhigh Hback. destruct (some_high _ (f_grows b)) as (top & _ & Htop).
  destruct (bounded samples (fun y => altitude y - level y)) as (B & _ & HB).
  destruct least_gain as (gap & Hgap & Hgains).
  (* From the altitude top + B on, the counter is at least top. Count the gains that are missing. *)
  assert (Hsteps : forall n x, member x = true -> inject_Z top + B - altitude x <= of_nat n * gap -> P x).
  { induction n as [| n IH]; intros x Hx Hnear.
    - destruct (Hsampled x Hx) as (y & Hy%HB & Hsame%akin_altitude).
      apply Hhigh, Htop; auto. rewrite Zle_Qle. change (of_nat 0) with 0 in Hnear. lra.
    - destruct (Hgains x Hx) as (o & Ho & Hmember & Hgain).
      apply (Hback x o), IH; auto. rewrite of_nat_S in Hnear. lra. }
  intros x Hx. destruct (archimedes (inject_Z top + B - altitude x) gap Hgap) as [n Hn]. eauto.
Qed.
End Members.

Arguments member_forced {state X G} {member altitude f slope far samples}.
Arguments member_proper {state X G} Hplayable {member altitude f slope far samples}.
Arguments far_member {state X G} Hplayable {member altitude f slope far samples}.
Arguments bounded_jumps {state X G} {member altitude f slope far samples}.
Arguments f_tells_far {state X G} {member altitude f slope far samples}.
Arguments by_climbing {state X G} {member altitude f slope far samples}.
Arguments finitely_many_low {state X G} {member altitude f slope far samples}.
Arguments sampled {state X G} {member altitude f slope far samples}.
Arguments far_samples {state X G} {member altitude f slope far samples}.
