(** * Frames, and their places

    Finitely many places cover all live configurations. A near place stands for a progression of counters
    below the height + D, and in a table for one counter. A far place stands for all configurations that are
    whole periods above it. The allowed moves are the same at all configurations of a place. *)

Require Export Layouts Flattening.

Record frame (state : Type) := {
  frame_height : Z;
  frame_period : Z;
  frame_fall : Z;
  frame_stops : state -> bool;
  frame_side : player;
  frame_plays : state -> schedule (option string);
  frame_pieces : state -> layout;  (* on each of its progressions, every curve is one polynomial *)
  frame_places : state -> layout;  (* its progressions are the near places *)
  frame_sizes : (0 < frame_height /\ 0 < frame_period /\ 0 <= frame_fall)%Z }.
Arguments frame_height {state}. Arguments frame_period {state}. Arguments frame_fall {state}.
Arguments frame_stops {state}. Arguments frame_side {state}. Arguments frame_plays {state}.
Arguments frame_pieces {state}. Arguments frame_places {state}. Arguments frame_sizes {state}.

Notation framed_game M F := (counter_game M (frame_stops F)).

Section Frames.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation N := (frame_height F).
Notation l := (frame_period F).
Notation first_far := (N + frame_fall F)%Z.

(** ** Places *)

Definition is_far (y : X) : bool := (first_far <=? snd y)%Z.

Definition near_counters (q : state) : list Z := 0%Z :: firsts (frame_places F q) 1 first_far.
Definition far_counters : list Z := range first_far (first_far + l).

Definition places : list X :=
  filter (live G) (flat_map (fun q => map (pair q) (near_counters q ++ far_counters)) (states M)).

Definition near_run (y : X) : run := run_from (frame_places F (fst y)) (snd y) first_far.
Definition far_run (y : X) : run := {| first := snd y; step := l; final := None |}.

(** Whether a near place stands for several counters. *)
Definition is_long (y : X) : bool := let r := near_run y in negb (ends_before r (first r + step r)).

Definition piece_of (x : X) : Z := scheduled (frame_pieces F (fst x)) (snd x).
Definition same_piece (y x : X) := fst x = fst y /\ (0 < snd y < N /\ 0 < snd x < N)%Z /\ piece_of x = piece_of y.

Definition covers (y x : X) :=
  if is_far y then exists t, (0 <= t)%Z /\ x = raised l y t
  else (exists t, on_run (near_run y) t (snd x)) /\ if is_long y then same_piece y x else x = y.

(** Whether an outcome leads from all counters of a near place into one piece. *)
Definition stays_in_piece (y : X) (o : outcome state) : bool :=
  let r := moved (fst o) (near_run y) in
  (0 <? first r)%Z && ends_before r N && steady (frame_pieces F (snd o)) r.

Definition is_allowed (x : X) (m : move state) : bool :=
  match scheduled (frame_plays F (fst x)) (snd x) with
  | Some a => negb (same_player (turn G x) (frame_side F)) || String.eqb (action m) a
  | None => true
  end.

Definition each_place (test : X -> check) : check :=
  each_state M (fun q =>
    let visit i := if live G (q, i) then within (AtCounter i) (test (q, i)) else pass in
    for_each (near_counters q) visit;; for_each far_counters visit).

Definition each_allowed_at (y : X) (test : move state -> check) : check :=
  each_move (filter (is_allowed y) (moves G y)) test.

Definition steady_guards (q : state) (r : run) : bool := forallb (fun m => steady_guard r (guard_of m)) (rules M q).
Definition steady_moves (q : state) (r : run) : bool := steady_guards q r && steady (frame_plays F q) r.
Definition every_outcome (y : X) (test : outcome state -> bool) : bool :=
  forallb (fun m => surely (outcomes m) test) (moves G y).

(** Whether all counters of a place are alike. *)
Definition repeats (y : X) : bool :=
  if is_far y then steady_moves (fst y) (far_run y) && every_outcome y (fun o => N <=? snd y + fst o)%Z
  else if is_long y
  then steady_moves (fst y) (near_run y) && stays_in_piece y (0%Z, fst y) && every_outcome y (stays_in_piece y)
  else true.

Definition check_frame : check :=
  each_state M (fun q => require "guards" (steady_guards q (far_run (q, N))));;
  each_place (fun y =>
    require "available" (existsb (is_allowed y) (moves G y));;
    demand (repeats y) "the tail does not repeat").

Let Hsizes := frame_sizes F.

(** ** What a place covers *)

Lemma raised_by_nothing step (y : X) t : (step * t = 0)%Z -> raised step y t = y.
Proof. intros Hzero. unfold raised. rewrite Hzero, Z.add_0_r. now destruct y. Qed.

Lemma next_raised y o t : (0 <= t)%Z -> (N <= snd y + fst o)%Z ->
  next G (raised l y t) o = raised l (next G y o) t.
Proof. intros Ht Hlands. unfold raised. simpl. f_equal. nia. Qed.

Lemma covers_far y t : is_far y = true -> (0 <= t)%Z -> covers y (raised l y t).
Proof. intros Hfar Ht. unfold covers. rewrite Hfar. now exists t. Qed.

Lemma covers_near y x : is_far y = false -> covers y x -> fst x = fst y /\ (snd y <= snd x < first_far)%Z.
Proof.
  unfold covers. intros -> [[t Hrun] Hsame]. split.
  - destruct (is_long y); [apply Hsame | now rewrite Hsame].
  - pose proof (on_run_above _ _ _ Hrun) as Habove. destruct Hrun as [_ Hbelow].
    pose proof (stop_of_le (frame_places F (fst y)) (snd y) first_far) as Hstop. simpl in *. lia.
Qed.

Lemma covers_cases y x : covers y x ->
  is_far y = false /\ (snd x < first_far)%Z \/ is_far y = true /\ exists t, (0 <= t)%Z /\ x = raised l y t.
Proof.
  intros Hx. destruct (is_far y) eqn:Hfar.
  - right. unfold covers in Hx. now rewrite Hfar in Hx.
  - left. now apply covers_near in Hx.
Qed.

(** A near place covers finitely many configurations, so one constant serves them all. *)
Lemma for_covered {T Fl} {HF : @Filter T Fl} y (P : X -> T -> Prop) : is_far y = false ->
  (forall x, Fl (P x)) -> Fl (fun t => forall x, covers y x -> P x t).
Proof.
  intros Hnear Heach. apply (weaken (for_list (range (snd y) first_far) _ (fun i _ => Heach (fst y, i)))).
  intros t Hall [q i] [Hq Hi]%(covers_near y _ Hnear). cbn [fst] in Hq. subst q. now apply Hall, in_range.
Qed.

Lemma stays_in_piece_true y o t i : stays_in_piece y o = true -> on_run (near_run y) t i ->
  same_piece (snd o, snd y + fst o)%Z (snd o, i + fst o)%Z.
Proof.
  intros [[Hpositive Hbelow]%andb_prop Hsteady]%andb_prop Hrun%(on_run_moved (fst o)).
  pose proof (on_run_above _ _ _ Hrun) as Habove. apply (ends_before_true _ _ t (i + fst o)) in Hbelow; [| exact Hrun].
  split; [easy | split; [simpl in *; lia | apply (steady_true _ _ _ _ Hsteady Hrun)]].
Qed.

Lemma next_in_piece y x o : is_far y = false -> covers y x -> stays_in_piece y o = true ->
  same_piece (next G y o) (next G x o) /\ (snd (next G x o) - snd (next G y o) = snd x - snd y)%Z.
Proof.
  unfold covers. intros -> [[t Hrun] _] Hstays. pose proof (stays_in_piece_true y o t _ Hstays Hrun) as Hsame.
  pose proof Hsame as (_ & Hinside & _). cbn [next counter_game snd] in *. rewrite !Z.max_r by lia.
  split; [exact Hsame | lia].
Qed.

(** ** The places cover all live configurations *)

Hypothesis Hvalid : valid M.

Lemma places_spec y : In y places <->
  live G y = true /\ (In (snd y) (near_counters (fst y)) \/ In (snd y) far_counters).
Proof.
  unfold places. rewrite filter_In, in_flat_map, <- in_app_iff. setoid_rewrite in_map_iff. split.
  - now intros [(q & _ & i & <- & Hi) Hlive].
  - destruct y as [q i]. intros [Hlive Hi]. pose proof (listed Hvalid q) as Hq. eauto 6.
Qed.

Lemma in_places y : In y places -> live G y = true /\ (snd y < first_far + l)%Z.
Proof. intros [Hlive [[Hzero | Hnear%firsts_inside] | Hfar%in_range]]%places_spec; split; auto; lia. Qed.

Lemma each_place_passes {test y} : passes (each_place test) -> In y places -> passes (test y).
Proof.
  destruct y as [q i]. intros [Hnear Hfar]%(each_state_passes M Hvalid _ q)%then_ok [Hlive Hi]%places_spec.
  assert (Htest : passes (if live G (q, i) then within (AtCounter i) (test (q, i)) else pass)).
  { destruct Hi as [Hi | Hi]; [apply (for_each_passes _ _ Hnear i Hi) | apply (for_each_passes _ _ Hfar i Hi)]. }
  rewrite Hlive in Htest. now apply within_ok in Htest.
Qed.

Lemma each_allowed_at_passes {y test m} : passes (each_allowed_at y test) -> In m (moves G y) ->
  is_allowed y m = true -> passes (test m).
Proof. intros Hall Hm Hallowed. now apply (each_move_passes _ _ m Hall), filter_In. Qed.

(** Each configuration is some periods above or below a far place. *)
Lemma far_class (x : X) : exists y t, In y places /\ is_far y = true /\ x = raised l y t
  /\ (is_far x = true -> 0 <= t)%Z.
Proof.
  pose proof (Z.mod_pos_bound (snd x - first_far) l ltac:(lia)) as Hremainder.
  pose proof (Z.div_mod (snd x - first_far) l ltac:(lia)) as Hdivision.
  exists (fst x, first_far + (snd x - first_far) mod l)%Z, ((snd x - first_far) / l)%Z.
  unfold is_far, raised. cbn [fst snd]. repeat split.
  - apply places_spec. split; [apply live_above_zero | right; apply in_range; simpl]; lia.
  - lia.
  - destruct x. simpl in *. f_equal. lia.
  - intros Hfar. apply Z.div_pos; lia.
Qed.

(** ** Bounds that hold at all places *)

Lemma for_place_moves {T Fl} {HF : @Filter T Fl} (P : X -> move state -> T -> Prop) :
  (forall y m, In y places -> In m (moves G y) -> Fl (P y m)) ->
  Fl (fun t => forall y m, In y places -> In m (moves G y) -> P y m t).
Proof.
  intros Heach. eapply weaken.
  - apply (for_list places (fun y t => forall m, In m (moves G y) -> P y m t)). intros y Hy. apply for_list. auto.
  - cbv beta. auto.
Qed.

Lemma bounded_at_place (u : X -> Q) y : (is_far y = true -> exists B, high (fun t => upwards l u y t <= B)) ->
  large (fun B => forall x, covers y x -> u x <= B).
Proof.
  intros Hhigh. destruct (is_far y) eqn:Hfar; [| apply (for_covered y _ Hfar); intros x; apply large_above].
  destruct (Hhigh eq_refl) as (B & n & Hlate). destruct (bounded (range 0 n) (upwards l u y)) as (B' & _ & Hearly).
  apply (weaken (both (large_above B) (large_above B'))). unfold covers, upwards in *. rewrite Hfar.
  intros b Hb x (t & Ht & ->). destruct (Z_le_dec n t) as [Hn | Hn].
  - specialize (Hlate t Hn). lra.
  - specialize (Hearly t ltac:(apply in_range; lia)). lra.
Qed.

Theorem bounded_on_places (u : X -> Q) : (forall x, live G x = false -> u x <= 0) ->
  (forall y, In y places -> is_far y = true -> exists B, high (fun t => upwards l u y t <= B)) ->
  exists B, 1 <= B /\ forall x, u x <= B.
Proof.
  intros Hended Hhigh. pose proof (for_list places _ (fun y Hy => bounded_at_place u y (Hhigh y Hy))) as Hlarge.
  destruct (bounded (list_prod (states M) (range 0 first_far)) u) as (Bnear & _ & Hnear).
  destruct (some_large _ (both Hlarge (large_above Bnear))) as (B & HB1 & HB & Hmore).
  exists B. split; [exact HB1 |]. intros x.
  destruct (live G x) eqn:Hlive; [| specialize (Hended x Hlive); lra].
  destruct (is_far x) eqn:Hfar.
  - destruct (far_class x) as (y & t & Hy & Hyfar & -> & Ht). eauto using covers_far.
  - apply live_nonnegative in Hlive. unfold is_far in Hfar. destruct x as [q i].
    apply Qle_trans with Bnear; [| lra]. apply Hnear, in_prod; [apply Hvalid | apply in_range; simpl in *; lia].
Qed.

(** ** The configurations of a place are alike *)

Hypothesis Hframe : passes check_frame.

Lemma place_checked y : In y places -> existsb (is_allowed y) (moves G y) = true /\ repeats y = true.
Proof.
  intros Hy. pose proof Hframe as Hall. unfold check_frame in Hall. skip Hall.
  pose proof (each_place_passes Hall Hy) as Hrepeats. first_check Hrepeats as Hsome. now tested Hrepeats.
Qed.

Lemma every_outcome_true {y test m o} : every_outcome y test = true -> In m (moves G y) -> possible (outcomes m) o ->
  test o = true.
Proof. unfold every_outcome. rewrite forallb_forall. intros Hall Hm%Hall. now apply surely_true. Qed.

Theorem covered x : live G x = true -> exists y, In y places /\ covers y x.
Proof.
  intros Hlive. destruct (is_far x) eqn:Hfar.
  { destruct (far_class x) as (y & t & Hy & Hyfar & -> & Ht). eauto using covers_far. }
  destruct x as [q i]. pose proof (live_nonnegative _ _ _ Hlive) as Hi. unfold is_far in Hfar. cbn [snd] in Hi, Hfar.
  assert (exists j t, In (q, j) places /\ on_run (near_run (q, j)) t i) as (j & t & Hy & Hrun).
  { setoid_rewrite places_spec. destruct (Z.eq_dec i 0) as [-> | Hpositive].
    - exists 0%Z, 0%Z. split; [split; [exact Hlive | left; now left] | apply run_from_begins; simpl; lia].
    - destruct (firsts_cover (frame_places F q) i 1 first_far) as (j & t & Hj & Hrun); [lia |].
      exists j, t. split; [split; [| left; now right] | exact Hrun]. apply firsts_inside in Hj. apply live_above_zero.
      lia. }
  exists (q, j). split; [exact Hy |]. destruct (place_checked _ Hy) as [_ Hrepeats].
  pose proof (on_run_above _ _ _ Hrun) as Habove. cbn [first near_run run_from snd] in Habove.
  unfold covers, repeats in *. replace (is_far (q, j)) with false in * by (unfold is_far; simpl; lia).
  split; [now exists t |]. destruct (is_long (q, j)) eqn:Hlong.
  - apply andb_prop in Hrepeats as [[_ Hstays]%andb_prop _].
    pose proof (stays_in_piece_true _ _ t i Hstays Hrun) as Hsame. cbn [fst snd] in Hsame.
    now rewrite !Z.add_0_r in Hsame.
  - apply negb_false_iff, (ends_before_true _ _ t i) in Hlong; [| exact Hrun].
    destruct Hrun as [Hturn _]. cbn [first step near_run run_from snd] in *. f_equal. assert (t = 0)%Z by nia. nia.
Qed.

Lemma far_lands y m o : In y places -> In m (moves G y) -> possible (outcomes m) o ->
  (is_far y = true -> N <= snd y + fst o)%Z.
Proof.
  intros [_ Hrepeats]%place_checked Hm Ho Hfar. unfold repeats in Hrepeats. rewrite Hfar in Hrepeats.
  apply andb_prop in Hrepeats as [_ Hlands]. apply Z.leb_le, (every_outcome_true Hlands Hm Ho).
Qed.

Lemma near_lands y x m o : In y places -> is_far y = false -> covers y x -> In m (moves G y) ->
  possible (outcomes m) o -> x = y \/ same_piece (next G y o) (next G x o).
Proof.
  intros [_ Hrepeats]%place_checked Hnear Hx Hm Ho. unfold repeats in Hrepeats. rewrite Hnear in Hrepeats.
  destruct (is_long y) eqn:Hlong.
  - right. apply andb_prop in Hrepeats as [_ Hstays]. apply (next_in_piece y x o Hnear Hx).
    apply (every_outcome_true Hstays Hm Ho).
  - left. unfold covers in Hx. now rewrite Hnear, Hlong in Hx.
Qed.

Lemma same_end y x m o : In y places -> is_far y = false -> covers y x -> In m (moves G y) ->
  possible (outcomes m) o -> live G (next G x o) = live G (next G y o).
Proof.
  intros Hy Hnear Hx Hm Ho. destruct (near_lands y x m o Hy Hnear Hx Hm Ho) as [-> | (_ & Hinside & _)]; [easy |].
  destruct (next G x o), (next G y o). now rewrite !live_above_zero.
Qed.

Lemma steady_moves_true q r t i : steady_moves q r = true -> (0 < first r)%Z -> on_run r t i ->
  live G (q, i) = true /\ moves G (q, i) = moves G (q, first r)
  /\ forall m, is_allowed (q, i) m = is_allowed (q, first r) m.
Proof.
  intros [Hguards Hplays]%andb_prop Hpositive Hrun. pose proof (on_run_above _ _ _ Hrun) as Habove.
  split; [apply live_above_zero; lia | split].
  - rewrite !moves_above_zero by lia. apply filter_ext_in. intros m Hm.
    apply (steady_guard_true _ _ _ _ (proj1 (forallb_forall _ _) Hguards m Hm) Hrun).
  - intros m. unfold is_allowed. cbn [fst snd]. now rewrite (proj2 (steady_true _ _ _ _ Hplays Hrun)).
Qed.

Theorem same_moves y x : In y places -> covers y x -> live G x = true /\ moves G x = moves G y
  /\ forall m, is_allowed x m = is_allowed y m.
Proof.
  intros Hy Hx. destruct (place_checked y Hy) as [_ Hrepeats]. unfold covers, repeats in *.
  destruct (is_far y) eqn:Hfar; [| destruct (is_long y)].
  - destruct Hx as (t & Ht & ->), y as [q i]. apply andb_prop in Hrepeats as [Hsteady _]. unfold is_far in Hfar.
    apply (steady_moves_true q (far_run (q, i)) t _ Hsteady); [| split; [| exact I]]; simpl in *; lia.
  - destruct x as [q i], y as [q' j], Hx as ([t Hrun] & Hq & Hinside & _). cbn [fst snd] in *. subst q'.
    apply andb_prop in Hrepeats as [[Hsteady _]%andb_prop _]. now apply (steady_moves_true q _ t i Hsteady).
  - destruct Hx as [_ ->]. now apply in_places in Hy.
Qed.

(** A move at a live configuration is one at a place. *)
Lemma place_of x m : live G x = true -> In m (moves G x) ->
  exists y, In y places /\ covers y x /\ In m (moves G y) /\ is_allowed y m = is_allowed x m.
Proof.
  intros (y & Hy & Hx)%covered Hm. destruct (same_moves y x Hy Hx) as (_ & Hmoves & Hallowed). exists y.
  now rewrite <- Hmoves, Hallowed.
Qed.

(** ** The side's strategy *)

Lemma can_keep_to x : live G x = true -> can G (frame_side F) x (fun m => is_allowed x m = true).
Proof.
  intros (y & Hy & Hx)%covered. destruct (same_moves y x Hy Hx) as (_ & Hmoves & Hallowed). unfold can.
  destruct same_player eqn:Hturn.
  - destruct (place_checked y Hy) as [(m & Hm)%existsb_exists _]. exists m. now rewrite Hmoves, Hallowed.
  - intros m _. unfold is_allowed. rewrite Hturn. now destruct (scheduled _ _).
Qed.

Definition named_moves : @strategy state X := keep_to G (fun _ => is_allowed).

Lemma named_moves_legal : legal G named_moves.
Proof. now apply keep_to_legal, counter_game_playable. Qed.

Lemma named_moves_played other h x m : legal G other -> live G x = true ->
  possible (played G (frame_side F) named_moves other h x) m -> In m (moves G x) /\ is_allowed x m = true.
Proof.
  intros Hother Hlive. apply (only_good_moves G (counter_game_playable M Hvalid _) _ (fun _ => is_allowed));
    auto using can_keep_to.
Qed.
End Frames.

Arguments each_place_passes {state M F} _ {test y}. Arguments each_allowed_at_passes {state M F y test m}.
