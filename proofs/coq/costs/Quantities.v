(** * Cost curves, and the counter, as quantities *)

Require Export Tails PlaceTests.

(** [piece_entry] + [piece_higher] as the coefficients of d, d^2, ..., where d is the distance from [piece_origin]. *)
Record piece := { piece_origin : Z; piece_entry : number; piece_higher : polynomial }.

Record cost_curve (state : Type) := {
  near_piece : state -> Z -> piece;  (* by the first counter of a progression of the frame's pieces *)
  far_entry : state -> Z -> number;  (* the base, by phase *)
  higher : state -> Z -> polynomial;  (* the coefficients of j, j^2, ..., by phase *)
  curve_terms : list (term state) }.
Arguments near_piece {state}. Arguments far_entry {state}. Arguments higher {state}. Arguments curve_terms {state}.

(** Where a curve is infinite its amount is 0. *)
Definition piece_polynomial (p : piece) : polynomial :=
  match piece_entry p with Finite c => c :: piece_higher p | _ => [] end.

Section Quantities.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation N := (frame_height F).
Notation l := (frame_period F).
Let Hsizes := frame_sizes F.

Definition phase_at (x : X) : Z := ((snd x - N) mod l)%Z.

Definition piece_for (C : cost_curve state) (x : X) : piece :=
  if (N <=? snd x)%Z then Build_piece N (far_entry C (fst x) (phase_at x)) (higher C (fst x) (phase_at x))
  else if live G x then near_piece C (fst x) (piece_of F x)
  else Build_piece 0 (Finite 0) [].

Definition entry_at (C : cost_curve state) (x : X) : number := piece_entry (piece_for C x).

Definition finite_at (C : cost_curve state) (x : X) : bool := match entry_at C x with Finite _ => true | _ => false end.

(** The curve without its terms, in the distance from x. *)
Definition trend_at (C : cost_curve state) (x : X) : polynomial :=
  let p := piece_for C x in shift (inject_Z (snd x - piece_origin p)) (piece_polynomial p).

Definition terms_at (C : cost_curve state) (x : X) : list (term state) :=
  if (N <=? snd x)%Z
  then filter (fun t => (0 <? rate t) && (rate t <? 1) && negb (weight t (fst x) (phase_at x) =? 0)) (curve_terms C)
  else [].

Definition curve_amount (C : cost_curve state) (x : X) : Q :=
  evaluate (piece_polynomial (piece_for C x)) (inject_Z (snd x - piece_origin (piece_for C x)))
  + over (terms_at C x) (fun t => weight t (fst x) (phase_at x) * rate t ^ (snd x - N)).

Definition curve_germ (C : cost_curve state) : X -> germ :=
  let in_tail := remember (fun x : X =>
    let enclosed t := let w := weight t (fst x) (phase_at x) in let power := powers t (snd x - N) in
                      (rate t, {| low := least w power; top := most w power |}) in
    {| drift_part := trend_at C x; fades := map enclosed (terms_at C x) |}) in
  fun x => if (N <=? snd x)%Z then in_tail x else
    let p := piece_for C x in
    polynomial_germ match piece_polynomial p with
                    | [c] => [c]
                    | longer => [quick_evaluate longer (inject_Z (snd x - piece_origin p))]
                    end.

Lemma periodic step C y t : (step = 0 \/ step = l)%Z -> (N <= snd y)%Z -> (0 <= t)%Z ->
  let x := raised step y t in phase_at x = phase_at y /\ piece_for C x = piece_for C y /\ terms_at C x = terms_at C y.
Proof.
  intros Hstep Hy Ht x. assert (Hphase : phase_at x = phase_at y).
  { unfold phase_at, x. cbn [raised snd]. destruct Hstep as [-> | ->]; [f_equal; lia |].
    rewrite <- (Zdiv.Z_mod_plus_full (snd y - N) t). f_equal. lia. }
  unfold terms_at, piece_for. rewrite Hphase. replace (N <=? snd x)%Z with true by (simpl; nia).
  now replace (N <=? snd y)%Z with true by lia.
Qed.

Lemma same_piece_for C y x : same_piece F y x -> piece_for C x = piece_for C y.
Proof.
  destruct x as [q i], y as [q' j]. intros (Hq & Hinside & Hpiece). unfold piece_for. cbn [fst snd] in *.
  rewrite !live_above_zero, Hpiece, Hq by lia. now rewrite !(proj2 (Z.leb_gt N _)) by lia.
Qed.

Lemma trend_at_correct C y d : evaluate (trend_at C y) (inject_Z d)
  == evaluate (piece_polynomial (piece_for C y)) (inject_Z (snd y + d - piece_origin (piece_for C y))).
Proof. unfold trend_at. rewrite evaluate_shift, <- inject_Z_plus, Z.add_sub_swap. reflexivity. Qed.

Lemma terms_fade C y step : (N <= snd y)%Z -> fading_away step (fades (curve_germ C y)) (fun t =>
  over (terms_at C y) (fun term => weight term (fst y) (phase_at y) * rate term ^ (snd y - N + step * t))).
Proof.
  intros Hy. assert (Hrates : forall term, In term (terms_at C y) -> 0 < rate term < 1).
  { unfold terms_at. destruct (N <=? snd y)%Z; [| easy]. intros term [_ Htests]%filter_In. now reflect_tests. }
  unfold curve_germ, remember. replace (N <=? snd y)%Z with true by lia. cbn [fades].
  induction (terms_at C y) as [| term rest IH]; [easy |].
  pose proof (Hrates term (or_introl eq_refl)) as Hrate.
  exists (weight term (fst y) (phase_at y) * rate term ^ (snd y - N)). split; [exact Hrate | split].
  - apply product_ends, powers_enclose; [lra | lia].
  - apply (fading_ext _ _ _ _ (IH (fun t Ht => Hrates t (or_intror Ht)))). intros t _. cbn [over].
    rewrite power_add by apply Hrate. ring.
Qed.

Lemma drift_part_in_tail C y : (N <= snd y)%Z -> drift_part (curve_germ C y) = trend_at C y.
Proof. intros Hy. unfold curve_germ. now replace (N <=? snd y)%Z with true by lia. Qed.

Lemma curve_tracks C y step : (0 <= snd y)%Z -> (step = 0 \/ step = l /\ N <= snd y)%Z ->
  denotes step (curve_germ C y) (upwards step (curve_amount C) y).
Proof.
  intros _ Hstep. destruct (Z_le_dec N (snd y)) as [Htail | Hnear].
  - apply (fading_ext _ _ _ _ (terms_fade C y step Htail)). intros t Ht. unfold upwards, curve_amount, sample.
    destruct (periodic step C y t) as (-> & -> & ->); try lia.
    rewrite drift_part_in_tail, trend_at_correct by exact Htail. cbn [raised fst snd].
    replace (snd y + step * t - N)%Z with (snd y - N + step * t)%Z by lia. ring.
  - unfold curve_germ. replace (N <=? snd y)%Z with false by lia. apply denotes_polynomial. intros t _.
    unfold upwards. rewrite raised_by_nothing by nia. unfold curve_amount, sample, terms_at.
    replace (N <=? snd y)%Z with false by lia.
    destruct (piece_polynomial _) as [| c [| c' rest]]; cbn [evaluate over]; rewrite ?quick_evaluate_correct; simpl; ring.
Qed.

Lemma curve_follows C y x : same_piece F y x ->
  curve_amount C x == evaluate (remember (trend_at C) y) (inject_Z (snd x - snd y)).
Proof.
  intros Hsame. unfold remember, curve_amount, terms_at.
  rewrite trend_at_correct, Zplus_minus, (same_piece_for C y x Hsame).
  destruct Hsame as (_ & Hinside & _). replace (N <=? snd x)%Z with false by lia. simpl. ring.
Qed.

Definition of_curve (C : cost_curve state) : quantity F :=
  {| amount := curve_amount C; germ_at := curve_germ C; piece_at := remember (trend_at C);
     tracks := curve_tracks C; follows := curve_follows C |}.

Lemma curve_ended C x : live G x = false -> entry_at C x = Finite 0 /\ amount (of_curve C) x == 0.
Proof.
  intros Hended. assert (Hlow : (N <=? snd x)%Z = false) by (simpl in Hended; lia).
  cbn [amount of_curve]. unfold curve_amount, terms_at, entry_at, piece_for. rewrite Hlow, Hended.
  split; [easy | simpl; ring].
Qed.

(** ** The counter plus a quantity *)

Lemma counted_tracks (z : quantity F) y step : (0 <= snd y)%Z -> (step = 0 \/ step = l /\ N <= snd y)%Z ->
  denotes step (accumulate 1 (polynomial_germ [inject_Z (snd y); 1]) (germ_at z y))
          (upwards step (fun x => 1 * inject_Z (Z.max 0 (snd x)) + amount z x) y).
Proof.
  intros Hy Hstep. apply accumulate_denotes; [| now apply tracks]. apply denotes_polynomial. intros t Ht.
  unfold sample. cbn [raised snd evaluate]. rewrite Z.max_r, inject_Z_plus by nia. ring.
Qed.

Lemma counted_follows (z : quantity F) y x : same_piece F y x ->
  1 * inject_Z (Z.max 0 (snd x)) + amount z x
  == evaluate (plus [inject_Z (snd y); 1] (piece_at z y)) (inject_Z (snd x - snd y)).
Proof.
  intros Hsame. rewrite evaluate_plus, (follows F z y x Hsame). destruct Hsame as (_ & Hinside & _).
  rewrite Z.max_r by lia. set (rest := evaluate (piece_at z y) _). cbn [evaluate].
  unfold Z.sub. rewrite inject_Z_plus, inject_Z_opp. ring.
Qed.

Definition with_counter (z : quantity F) : quantity F := {| tracks := counted_tracks z; follows := counted_follows z |}.

(** ** A curve is infinite at all configurations of a place, or at none *)

Lemma same_entry C y x : covers F y x -> entry_at C x = entry_at C y.
Proof.
  unfold covers, entry_at. destruct (is_far F y) eqn:Hfar; [| destruct (is_long F y)].
  - intros (t & Ht & ->). f_equal. apply periodic; auto. unfold is_far in Hfar. lia.
  - intros [_ Hsame]. now rewrite (same_piece_for C y x Hsame).
  - now intros [_ ->].
Qed.

Hypotheses (Hvalid : valid M) (Hframe : passes (check_frame M F)).

Lemma same_entry_after C y x m o : In y (places M F) -> covers F y x -> In m (moves G y) -> possible (outcomes m) o ->
  entry_at C (next G x o) = entry_at C (next G y o).
Proof.
  intros Hy Hx Hm Ho. unfold entry_at. f_equal.
  destruct (covers_cases F y x Hx) as [[Hnear _] | (Hfar & t & Ht & ->)].
  - destruct (near_lands M F Hvalid Hframe y x m o Hy Hnear Hx Hm Ho) as [-> | Hsame]; [easy | now apply same_piece_for].
  - pose proof (far_lands M F Hvalid Hframe y m o Hy Hm Ho Hfar) as Hlands.
    rewrite next_raised by assumption. apply periodic; auto. simpl. lia.
Qed.
End Quantities.
