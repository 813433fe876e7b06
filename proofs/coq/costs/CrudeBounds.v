(** * A tame curve is a crude bound on the cost (Lemma H9)

    Flatten the part of f that is large. A move that costs something or lowers the rank may lose a
    constant by that, which a reserve pays for. Any other move keeps f as it is, or raises it enough. *)

Require Export Totals LargeParts Reserves.

Section CrudeBounds.
Context {state : Type} (M : model state) (F : frame state) (f rank : quantity F).
Variables (picks : state * Z -> move state -> bool) (counted : state * Z -> move state -> Prop).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hcosts : no_refunds G.
Hypothesis Hrank : exists B, 1 <= B /\ forall x, - B <= amount rank x <= B.
Hypothesis Hended : forall x, live G x = false -> amount f x == 0.
Hypothesis Hpicked : forall x m, live G x = true -> In m (moves G x) -> counted x m -> picked M F picks x m.
Hypothesis Hstep : forall x m, picked M F picks x m -> amount f x <= price G x m + E G (amount f) x m.
Let Hsizes := frame_sizes F.

(** It is enough that the costs support a function far out: lower it until it is negative elsewhere, and
    cut it off at 0. *)
Lemma stand_in_of (raw : X -> Q) times A start height : 0 <= times -> (0 < start)%Z ->
  (exists B, forall x, raw x <= B) ->
  (forall x, (snd x < start)%Z -> raw x <= A) ->
  (forall x, (snd x < height)%Z -> amount f x <= raw x) ->
  (forall x m, picked M F picks x m -> (start <= snd x)%Z -> raw x <= times * price G x m + E G raw x m) ->
  stand_in G counted (amount f) times A height (fun x => Qmax 0 (raw x - A)).
Proof.
  intros Htimes Hstart [B Hbounded] Hlow Hclose Hsupported. split.
  - intros x. apply Q.le_max_l.
  - exists (Qmax 0 (B - A)). intros x. specialize (Hbounded x). cases_of_extremes; lra.
  - intros x Hx. specialize (Hlow x ltac:(simpl in Hx; lia)). cases_of_extremes; lra.
  - intros x Hx%Hclose. cases_of_extremes; lra.
  - intros x m Hlive Hmove Hcounted. pose proof (outcomes_proper M F Hvalid x m Hlive Hmove) as Hproper.
    assert (Hsign : 0 <= times * price G x m + E G (fun y => Qmax 0 (raw y - A)) x m).
    { pose proof (mean_at_least _ _ _ Hproper (fun o _ => Q.le_max_l 0 (raw (next G x o) - A))) as Hthere.
      specialize (Hcosts x m Hlive Hmove). unfold E. nra. }
    apply Q.max_lub; [exact Hsign |]. destruct (Z_lt_dec (snd x) start) as [Hx%Hlow | Hx]; [lra |].
    specialize (Hsupported x m (Hpicked x m Hlive Hmove Hcounted) ltac:(lia)).
    pose proof (mean_le _ _ _ Hproper (fun o _ => Q.le_max_r 0 (raw (next G x o) - A))) as Hthere.
    rewrite mean_sub, mean_const in Hthere by exact Hproper. unfold E in *. lra.
Qed.

(** Case 1. *)
Lemma bounded_is_crude B : 0 <= B -> (forall x, amount f x <= B) -> crude G counted (amount f).
Proof.
  intros HB Hbounded. exists 0, B. split; [lra | split; [exact HB |]]. intros height. exists (fun _ => 0). split.
  - easy.
  - now exists 0.
  - easy.
  - intros x _. specialize (Hbounded x). lra.
  - intros x m _ _ _. unfold E. rewrite mean_zero. lra.
Qed.

Lemma growing_is_crude k :
  (forall y, In y (places M F) -> is_far F y = true -> degree_below (2 + k) (upwards (frame_period F) (amount f) y)) ->
  (forall y m, In y (places M F) -> is_far F y = true -> In m (moves G y) -> picks y m = true ->
     is_tame M F f rank k y m = true) ->
  crude G counted (amount f).
Proof.
  intros Hdegree Htame.
  destruct (trimming M F f k Hvalid Hframe Hended Hdegree) as (loss & exact_from & Htrimming).
  destruct (reserve M F rank Hvalid Hframe Hcosts Hrank loss) as (Y & AY & times & Htimes & HY & Hgives & Hkeeps).
  destruct (some_high _ (both (high_above (Z.max exact_from (frame_height F + frame_fall F))) (both Hgives Hkeeps)))
    as (start & Hpositive & Hstart & Hreserve_gives & Hreserve_keeps).
  destruct (bounded_low M F Hvalid (amount f) start Hended) as (A & HA & Hlow).
  exists (times + 1), (A + Qmax 0 AY). split; [lra | split; [cases_of_extremes; lra |]]. intros height.
  destruct (Htrimming (Z.max height start)) as (v & [Hbelow [B Hbounded] Hloss Hexactly]).
  eexists. apply (stand_in_of (fun x => amount f x - v x + Y x) _ _ start); [lra | lia | ..].
  - exists (B + AY). intros x. specialize (Hbounded x). specialize (HY x). lra.
  - intros x Hx. rewrite Hbelow by lia. specialize (Hlow x Hx). specialize (HY x). cases_of_extremes; lra.
  - intros x Hx. rewrite Hbelow by lia. specialize (HY x). lra.
  - intros x m Hyes Hx. specialize (Hstep x m Hyes).
    destruct (picked_is_move M F Hvalid Hframe _ x m Hyes) as [Hlive Hmove]. specialize (Hcosts x m Hlive Hmove).
    destruct Hyes as [y Hplace Hcovers Hmove' Hpicks].
    destruct (covers_far_out F y x Hcovers) as [Hfar _]; [unfold is_far; lia |].
    pose proof (fun kind => picked_at M F kind x m y Hplace Hcovers Hmove') as Hkind.
    unfold E. rewrite mean_add, mean_sub.
    destruct (orb_prop _ _ (Htame y m Hplace Hfar Hmove' Hpicks)) as [Hcan_lose | [Hlevel Hexact]%andb_prop].
    + (* Cases 2 and 3: the reserve pays for the loss. *)
      specialize (Hreserve_gives x m (Hkind _ Hcan_lose) Hx). generalize (Hloss x m Hlive Hmove).
      unfold change, E in *. cases_of_extremes; lra.
    + (* Cases 4 and 5: nothing is lost. *)
      specialize (Hreserve_keeps x m (Hkind _ Hlevel) Hx). generalize (Hexactly x m (Hkind _ Hexact) ltac:(lia)).
      unfold change, E in *. cases_of_extremes; nra.
Qed.

Theorem tame_is_crude : passes (check_tame M F f rank picks) -> crude G counted (amount f).
Proof.
  intros Hchecked. destruct (check_tame_passes M F f rank Hvalid picks Hchecked Hended)
    as [(B & HB & Hbounded) | [k Htame]].
  - apply (bounded_is_crude B); [lra | exact Hbounded].
  - apply (growing_is_crude k); [apply Htame |]. intros y m Hplace Hfar. now apply Htame.
Qed.
End CrudeBounds.
