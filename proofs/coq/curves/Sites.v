(** * Sites

    A site stands for some configurations of one state that are tested at once: a single one, a
    range of counters, or one phase of the tail. The rules state their conditions once, for any site.
    Each kind of site only has to answer a few questions soundly. *)

Require Export Models Polynomials Powers.

(** What a test has shown of a number. *)
Inductive sign := Unknown | Nonnegative | Positive.

Definition says (s : sign) (v : Q) := match s with Unknown => True | Nonnegative => 0 <= v | Positive => 0 < v end.
Definition weakly (s : sign) := match s with Unknown => false | _ => true end.
Definition strictly (s : sign) := match s with Positive => true | _ => false end.

Definition sign_of_number (v : Q) : sign :=
  match (Qnum v ?= 0)%Z with Lt => Unknown | Eq => Nonnegative | Gt => Positive end.

Lemma sign_of_number_says v : says (sign_of_number v) v.
Proof. unfold sign_of_number. destruct (Z.compare_spec (Qnum v) 0); simpl; unfold Qle, Qlt; simpl; auto; lia. Qed.

Lemma says_le s v w : says s v -> v <= w -> says s w.
Proof. destruct s; simpl; intros; auto; lra. Qed.

Lemma says_mean {A} s c (d : lottery A) f g :
  says s (c + mean d f) -> (forall a, possible d a -> f a == g a) -> says s (c + mean d g).
Proof. intros Hsays Hsame. apply (says_le _ _ _ Hsays). rewrite (mean_ext _ _ _ Hsame). apply Qle_refl. Qed.

Lemma says_weakly {s v} : says s v -> weakly s = true -> 0 <= v.
Proof. destruct s; simpl; intros; try easy; lra. Qed.

Lemma says_strictly {s v} : says s v -> strictly s = true -> 0 < v.
Proof. now destruct s. Qed.

(** What a witness says of each configuration. Where it is [endless], its number is ignored. *)
Record marking (X : Type) := { number_at : X -> Q; rank_at : X -> Z; endless_at : X -> bool }.
Arguments number_at {X}. Arguments rank_at {X}. Arguments endless_at {X}.

Record site (state : Type) := {
  in_tail : bool;  (* the names of the conditions differ there *)
  allowed : list (move state);
  stay : outcome state;  (* leads to the configuration itself *)
  (* The sign of: a polynomial in the counter + the sum of factor * f(where the outcome leads). *)
  test : polynomial -> lottery (outcome state) -> sign;
  (* Whether constant + factor * f(where the outcome leads) >= 0. *)
  compare : Q -> Q -> outcome state -> bool;
  descends : outcome state -> bool;
  ends : outcome state -> bool;
  endless : outcome state -> option bool;
  (* A quick bound on the mean after a move, if there is one. The player likes the mean at least as much. *)
  estimate : player -> move state -> option Q }.
Arguments in_tail {state}. Arguments allowed {state}. Arguments stay {state}. Arguments test {state}.
Arguments compare {state}. Arguments descends {state}. Arguments ends {state}. Arguments endless {state}.
Arguments estimate {state}.

Section Sites.
Context {state X : Type} (G : game state X) (side : player).

(** The moves that a lemma allows at x, if it names this one. *)
Definition allowed_at (named : option string) (x : X) : list (move state) :=
  match named with
  | Some a => if same_player (turn G x) side then filter (fun m => String.eqb (action m) a) (moves G x) else moves G x
  | None => moves G x
  end.

Lemma allowed_suffice named x : allowed_at named x <> [] -> can G side x (fun m => In m (allowed_at named x)).
Proof.
  intros Hsome. unfold can. destruct (same_player (turn G x) side) eqn:Hturn.
  - assert (Hmoves : incl (allowed_at named x) (moves G x)).
    { unfold allowed_at. rewrite Hturn. destruct named; [apply incl_filter | apply incl_refl]. }
    destruct (allowed_at named x) as [| m rest]; [easy |]. exists m. split; [apply Hmoves |]; now left.
  - unfold allowed_at. rewrite Hturn. now destruct named.
Qed.

Variable f : marking X.

(** Every answer of the site is true of the configuration x. *)
Record describes (s : site state) (x : X) : Prop := {
  allowed_sound : allowed s <> [] -> can G side x (fun m => In m (allowed s));
  stay_sound : next G x (stay s) = x;
  test_sound : forall c terms, says (test s c terms)
    (evaluate c (inject_Z (counter G x)) + mean terms (fun o => number_at f (next G x o)));
  compare_sound : forall c a o, compare s c a o = true -> 0 <= c + a * number_at f (next G x o);
  descends_sound : forall o, descends s o = true -> (rank_at f (next G x o) < rank_at f x)%Z;
  ends_sound : forall o, ends s o = true -> live G (next G x o) = false;
  endless_sound : forall o b, endless s o = Some b -> endless_at f (next G x o) = b;
  estimate_sound : forall who m e, estimate s who m = Some e -> In m (moves G x) ->
    prefers who (E G (number_at f) x m) e }.

(** ** A single configuration

    [enclose] holds f. [known] may answer a comparison that the enclosure leaves open. *)

Definition point_site (enclose : X -> interval) (known : Q -> Q -> X -> bool)
                      (named : option string) (x : X) (self : outcome state) : site state :=
  {| in_tail := false;
     allowed := allowed_at named x;
     stay := self;
     test c terms := sign_of_number (add (quick_evaluate c (inject_Z (counter G x)))
                                         (total terms (fun a o => least a (enclose (next G x o)))));
     compare c a o := known c a (next G x o) || (- c <=? least a (enclose (next G x o)));
     descends o := (rank_at f (next G x o) <? rank_at f x)%Z;
     ends o := negb (live G (next G x o));
     endless o := Some (endless_at f (next G x o));
     estimate _ _ := None |}.

Lemma point_site_describes enclose known named x self :
  (forall y, encloses (enclose y) (number_at f y)) ->
  (forall c a y, known c a y = true -> 0 <= c + a * number_at f y) ->
  next G x self = x -> describes (point_site enclose known named x self) x.
Proof.
  intros Hencloses Hknown Hself. split; simpl.
  - apply allowed_suffice.
  - exact Hself.
  - intros c terms. apply (says_le _ _ _ (sign_of_number_says _)).
    rewrite add_correct, quick_evaluate_correct. apply Qplus_le_r, total_le_mean.
    intros a o _. apply product_ends, Hencloses.
  - intros c a o [Hyes | Hyes%leb_true]%orb_prop; [auto |].
    pose proof (product_ends a _ _ (Hencloses (next G x o))). lra.
  - intros o. apply Z.ltb_lt.
  - intros o. apply negb_true_iff.
  - now intros o b [= <-].
  - easy.
Qed.

Definition with_estimate (s : site state) (quick : player -> move state -> option Q) : site state :=
  {| in_tail := in_tail s; allowed := allowed s; stay := stay s; test := test s; compare := compare s;
     descends := descends s; ends := ends s; endless := endless s; estimate := quick |}.

(** ** All sites of a witness

    A sweep runs a check on sites that together describe every live configuration. *)

Definition sweep := (site state -> check) -> check.

Definition visit (rule_check : site state -> check) (s : site state) : check :=
  require "available" (match allowed s with [] => false | _ => true end);; rule_check s.

(** The check has passed at some site that describes x. *)
Definition checked_at (rule_check : site state -> check) (x : X) :=
  exists s, describes s x /\ passes (visit rule_check s).

Definition exhaustive (all_sites : sweep) := forall rule_check, passes (all_sites rule_check) ->
  forall x, live G x = true -> checked_at rule_check x.

Lemma checked_site rule_check x : checked_at rule_check x ->
  exists s, describes s x /\ passes (rule_check s) /\ can G side x (fun m => In m (allowed s)).
Proof.
  intros (s & Hs & Hpasses).
  first_check Hpasses as Hsome.
  exists s. split; [exact Hs | split; [exact Hpasses |]].
  apply Hs. now destruct (allowed s).
Qed.

(** The sign of what the player gains by c + E f - f, where c is a polynomial in the counter. *)
Definition slack (s : site state) (who : player) (c : polynomial) (m : move state) : sign :=
  let direction := sense who in
  if match estimate s who m with
     | Some e => strictly (test s (times direction (plus [e] c)) [(- direction, stay s)])
     | None => false
     end
  then Positive
  else test s (times direction c) ((- direction, stay s) :: reweigh direction (outcomes m)).

Lemma slack_sound {s x} who c m : describes s x -> In m (moves G x) -> says (slack s who c m)
  (sense who * (evaluate c (inject_Z (counter G x)) + E G (number_at f) x m - number_at f x)).
Proof.
  intros Hs Hm. unfold slack. cbv zeta. destruct (match estimate s who m with Some _ => _ | None => _ end) eqn:Hquick.
  - destruct (estimate s who m) as [e |] eqn:He; [| easy].
    pose proof (estimate_sound s x Hs who m e He Hm) as Hmean%prefers_sense.
    apply (says_strictly (test_sound s x Hs _ _)) in Hquick. cbn [mean says] in *.
    rewrite evaluate_times, evaluate_plus, (stay_sound s x Hs) in Hquick. cbn [evaluate] in Hquick. lra.
  - apply (says_le _ _ _ (test_sound s x Hs _ _)). cbn [mean].
    rewrite evaluate_times, mean_reweigh, (stay_sound s x Hs). unfold E. lra.
Qed.
End Sites.

Arguments stay_sound {state X G side f s x}. Arguments test_sound {state X G side f s x}.
Arguments compare_sound {state X G side f s x}. Arguments descends_sound {state X G side f s x}.
Arguments ends_sound {state X G side f s x}. Arguments endless_sound {state X G side f s x}.
Arguments slack_sound {state X G side f s x}. Arguments checked_site {state X G side f rule_check x}.

(** A site looks only at the configuration and at those that outcomes lead to. *)
Lemma describes_alike {state X} (G : game state X) side (f g : marking X) s x :
  (forall o, let y := next G x o in
     number_at g y = number_at f y /\ rank_at g y = rank_at f y /\ endless_at g y = endless_at f y) ->
  describes G side f s x -> describes G side g s x.
Proof.
  intros Halike Hs. cbv zeta in Halike.
  pose proof (fun o => proj1 (Halike o)) as Hnumber.
  pose proof (fun o => proj1 (proj2 (Halike o))) as Hrank.
  pose proof (fun o => proj2 (proj2 (Halike o))) as Hendless.
  split; try apply Hs.
  - intros c e. apply (says_mean _ _ _ _ _ (test_sound Hs c e)). intros o _. now rewrite Hnumber.
  - intros c a o. rewrite Hnumber. apply Hs.
  - pose proof (Hrank (stay s)) as Hhere. rewrite (stay_sound Hs) in Hhere.
    intros o. rewrite Hrank, Hhere. apply Hs.
  - intros o. rewrite Hendless. apply Hs.
  - intros who m e He Hm. apply prefers_sense. unfold E.
    rewrite (mean_ext _ _ (fun o => number_at f (next G x o))) by (intros; now rewrite Hnumber).
    now apply prefers_sense, Hs.
Qed.

(** The name of a condition at a site. *)
Definition at_site {state} (s : site state) (name : string) (b : bool) : check :=
  if b then pass else Stop (Fails (if in_tail s then String.append "tail-" name else name)) [].

Lemma at_site_passes {state} (s : site state) name b : passes (at_site s name b) -> b = true.
Proof. now destruct b. Qed.
