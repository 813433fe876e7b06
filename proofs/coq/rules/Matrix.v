(** * [matrix-lower] and [matrix-upper] (Theorems M3 and M4)

    A lower matrix is strictly below its image under f, and so [contracting]. An upper matrix is above
    each iterate W_n, by induction. chains/ChainValues.v turns both into bounds on the chance to end. *)

Require Export Series ChainValues.

Definition max_matrix_states := 1000%Z.
Definition max_places := 100000%Z.

(** The entries are multiples of 1 / grain. *)
Record bound_on_G (state : Type) := { grain : positive; grains : grid state }.
Arguments grain {state}. Arguments grains {state}.

Section Matrix.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

(** ** Fields *)

Definition as_grains (unit : positive) : reader Z := fun j =>
  let* x := as_number j in
  let scaled := (Qnum x * Zpos unit)%Z in
  demand ((0 <=? scaled) && (scaled mod Zpos (Qden x) =? 0))%Z "an entry is negative, or has too many places";;
  Ok (scaled / Zpos (Qden x))%Z.

Definition read_entries (read : reader (option Z)) (j : json) : result (state -> state -> option Z) :=
  field j "entries" (for_some_states S (for_some_states S read (Some 0%Z)) (fun _ => Some 0%Z)).

(** The entries, with a number for each null. *)
Definition filled_with (null_entry : grid state) (given : state -> state -> option Z) : grid state :=
  stored_grid S (fun q r => Z.max 0 match given q r with Some x => x | None => null_entry q r end).

Definition each_entry (name : string) (test : state -> state -> bool) : check :=
  each_state M (fun q => each_state M (fun r => require name (test q r))).

(** Each name is read as its state. *)
Definition check_names : check := each_state M (fun q =>
  let* r := as_state S (Text (name M q)) in demand (same S q r) "two states have one name").

(** Bounds at counter 1, for each single final state. *)
Definition by_entry (about : list string -> objective) (bounds : state -> state -> list bound) : yield state := fun a =>
  match goal a with
  | Matrix [word] | MatrixTime [word] | RateMatrix [word] =>
      match as_state S (Text word) with
      | Ok r => here (about [name M r]) (fun q i => provided (i =? 1)%Z (bounds q r)) a
      | Stop _ _ => []
      end
  | _ => []
  end.

(** ** The two rules *)

Definition verify_matrix_lower : reader (bound_on_G state) := fun j =>
  lemma_keys ["places"; "entries"] j;;
  no_guards S;;
  demand (is_chain M && (size (states M) <=? max_matrix_states)%Z)
         "this rule needs a small chain that falls by at most 1";;
  check_numbering S;;
  check_names;;
  let* places := field j "places" (integer_from 0) in
  demand (places <=? max_places)%Z "there are too many places";;
  let unit := Z.to_pos (10 ^ places) in
  let* given := read_entries (some (as_grains unit)) j in
  let X := filled_with zeros given in
  each_state M (fun q => require "rows" (add_up S (X q) <=? Zpos unit)%Z);;
  let* image := evaluate_series S unit false false X zeros in
  each_entry "step" (fun q r => (X q r =? 0)%Z || (worth unit (X q r) <? fst image q r));;
  Ok {| grain := unit; grains := X |}.

Definition cited_lower : reader (bound_on_G state) := fun j =>
  let* lemma := cited S "matrix-lower" j in verify_matrix_lower lemma.

Definition verify_matrix_upper : reader (bound_on_G state) := fun j =>
  lemma_keys ["lower"; "entries"] j;;
  let* lower := field j "lower" cited_lower in
  let unit := grain lower in
  let* given := read_entries (nullable (as_grains unit)) j in
  let missing := stored S 0%Z (fun q => Zpos unit - add_up S (grains lower q))%Z in
  let Y := filled_with (fun q r => missing q + grains lower q r)%Z given in
  let* image := evaluate_series S unit true false Y zeros in
  each_entry "step" (fun q r => if given q r then fst image q r <=? worth unit (Y q r) else true);;
  Ok {| grain := unit; grains := Y |}.

Definition cited_upper : reader (bound_on_G state) := fun j =>
  let* lemma := cited S "matrix-upper" j in verify_matrix_upper lemma.

Definition matrix_lower (j : json) : result (yield state) :=
  let* X := verify_matrix_lower j in
  Ok (by_entry Matrix (fun q r => [Lower (Finite (worth (grain X) (grains X q r)))])).

Definition matrix_upper (j : json) : result (yield state) :=
  let* Y := verify_matrix_upper j in
  Ok (by_entry Matrix (fun q r => [Upper (Finite (worth (grain Y) (grains Y q r)))])).

(** ** What they establish *)

Record numbered_chain : Prop := {
  chain_valid : valid M;
  chain_numbered : passes (check_numbering S);
  chain_shape : is_chain M = true;
  chain_named : passes check_names }.

Definition as_operator (A : bound_on_G state) := apply_grid S (grain A) (grains A).
Definition below_G (X : bound_on_G state) := signed (grains X) /\ exists theta, contracting M (as_operator X) theta.
Definition above_G (Y : bound_on_G state) := forall n, near S (grain Y) true (grains Y) (approach M n).

Lemma among_named r s : valid M -> passes check_names -> among M [name M r] s = same S r s.
Proof.
  intros Hvalid Hnamed.
  assert (Hread : forall q, as_state S (Text (name M q)) = Ok q).
  { intros q. pose proof (each_state_passes M Hvalid _ q Hnamed) as H. take H as q' Hq'. tested H.
    now apply same_true in H as <-. }
  apply eq_true_iff_eq. unfold among, contains. simpl. rewrite orb_false_r, String.eqb_eq, same_true.
  split; [| now intros ->].
  intros Hnames. pose proof (Hread s) as Hs. rewrite Hnames, Hread in Hs. now injection Hs.
Qed.

Section Facts.
Hypothesis Hchain : numbered_chain.
Let Hvalid := chain_valid Hchain.
Let Hnumbered := chain_numbered Hchain.
Let Hshape := chain_shape Hchain.

Lemma each_entry_passes {name test} q r : passes (each_entry name test) -> test q r = true.
Proof. intros H. eapply require_passes, (each_state_passes M Hvalid _ r (each_state_passes M Hvalid _ q H)). Qed.

Lemma filled_signed null_entry given : signed (filled_with null_entry given).
Proof. intros q r. unfold filled_with. rewrite stored_grid_correct by assumption. lia. Qed.

Lemma rows_substochastic unit A : (forall q, add_up S (A q) <= Zpos unit)%Z -> substochastic (apply_grid S unit A).
Proof. intros Hrows q. rewrite row_sum, <- (worth_unit unit). now apply worth_le. Qed.

Lemma among_one r s : among M [name M r] s = same S r s.
Proof. apply among_named; apply Hchain. Qed.

Lemma by_entry_sound about bounds : (forall q r, Forall (meets (value_of M (about [name M r]) q 1)) (bounds q r)) ->
  sound M (by_entry about bounds).
Proof.
  intros Hbounds a.
  assert (Hhere : forall r,
            Forall (holds M a) (here (about [name M r]) (fun q i => provided (i =? 1)%Z (bounds q r)) a)).
  { intros r. apply here_sound. intros q i _. destruct (Z.eqb_spec i 1) as [-> |]; [apply Hbounds | constructor]. }
  unfold by_entry. destruct (goal a); try constructor.
  all: destruct final as [| word []]; try constructor; now destruct (as_state S _).
Qed.

(** Theorem M3. The rounded image lies below f(X), so each positive entry of X does too. *)
Lemma strictly_below unit X image : signed X -> (forall q, add_up S (X q) <= Zpos unit)%Z ->
  evaluate_series S unit false false X zeros = Ok image ->
  (forall q r, X q r = 0%Z \/ worth unit (X q r) < fst image q r) ->
  exists theta, contracting M (apply_grid S unit X) theta.
Proof.
  intros Hsigned Hrows%rows_substochastic Himage Hstrict. pose proof (grid_kernel S unit X Hsigned) as HX.
  destruct (strict_margin S Hvalid Hnumbered _ _ HX (series_kernel M Hvalid Hshape _ HX)) as (theta & Htheta & Hbelow).
  - intros q r. rewrite grid_entry by assumption. destruct (Hstrict q r) as [-> | Hless]; [now left | right].
    apply (Qlt_le_trans _ _ _ Hless).
    apply (evaluate_series_near S unit false false Hvalid Hnumbered Hshape (apply_grid S unit X) null)
      with (4 := Himage); auto using null_kernel, near_itself, near_zeros.
  - now exists theta.
Qed.

(** The number that a null stands for. *)
Lemma null_is_above X theta n q r : contracting M (as_operator X) theta ->
  approach M n (only S r) q <= worth (grain X) (Zpos (grain X) - add_up S (grains X q) + grains X q r).
Proof.
  intros HX. apply (Qle_trans _ _ _ (leftover M Hvalid Hshape HX _ n q (only_range S r))).
  unfold as_operator. rewrite row_sum, grid_entry, worth_add by assumption.
  pose proof (worth_add (grain X) (Zpos (grain X) - add_up S (grains X q)) (add_up S (grains X q))) as Hsplit.
  rewrite Z.sub_add, worth_unit in Hsplit. lra.
Qed.

(** At counter 0 the run has ended, and is won in the state r. *)
Lemma prize_at_zero r s :
  live (counter_game M everywhere) (s, 0%Z) = false
  /\ prize (chances (counter_game M everywhere) (fun x => among M [name M r] (fst x))) (s, 0%Z) = only S r s.
Proof. split; [now apply ended_at_zero |]. cbn [prize chances fst]. now rewrite among_one. Qed.
End Facts.

Hypothesis Hvalid : valid M.

Theorem verify_matrix_lower_ok j X : verify_matrix_lower j = Ok X -> numbered_chain /\ below_G X.
Proof.
  intros H. do 2 skip H. first_check H as Hshape. first_check H as Hnumbered. first_check H as Hnamed.
  take H as places _. skip H. take H as given _.
  first_check H as Hrows. take H as image Himage. first_check H as Hstep. apply returned in H as <-.
  apply andb_prop in Hshape as [Hshape _]. assert (Hchain : numbered_chain) by now split.
  split; [exact Hchain |]. split; [now apply filled_signed |].
  apply (strictly_below Hchain _ _ image); [now apply filled_signed | | exact Himage |]; cbn [grain grains].
  - intros q. eapply Z.leb_le, require_passes, (each_state_passes M Hvalid _ q Hrows).
  - intros q r. apply (each_entry_passes Hchain q r), orb_prop in Hstep as [Hzero%Z.eqb_eq | Hless%ltb_true]; auto.
Qed.

Lemma cited_lower_ok j key X : field j key cited_lower = Ok X -> numbered_chain /\ below_G X.
Proof. intros [v H]%field_ok. take H as lemma _. now apply verify_matrix_lower_ok in H. Qed.

(** Theorem M4. *)
Theorem verify_matrix_upper_ok j Y : verify_matrix_upper j = Ok Y -> numbered_chain /\ above_G Y.
Proof.
  intros H. skip H. take H as X HX. take H as given _. take H as image Himage. first_check H as Hstep.
  apply returned in H as <-. apply cited_lower_ok in HX as (Hchain & _ & theta & HX).
  pose proof Hchain as [_ Hnumbered Hshape _]. split; [exact Hchain |].
  intros n. cbn [grain grains]. induction n as [| n IH]; (split; [now apply filled_signed |]); intros q r.
  { now apply worth_sign, filled_signed. }
  apply (each_entry_passes Hchain q r) in Hstep. cbv beta in Hstep. destruct (given q r) eqn:Hgiven.
  - apply leb_true in Hstep. eapply Qle_trans; [| exact Hstep].
    apply (evaluate_series_near S _ true false Hvalid Hnumbered Hshape (approach M n) null) with (4 := Himage);
      auto using approach_kernel, approach_rows, null_kernel, near_zeros.
  - apply (Qle_trans _ _ _ (null_is_above Hchain X theta _ q r HX)), worth_le.
    unfold filled_with. rewrite stored_grid_correct, Hgiven, stored_correct by assumption. apply Z.le_max_r.
Qed.

Lemma cited_upper_ok j key Y : field j key cited_upper = Ok Y -> above_G Y.
Proof. intros [v H]%field_ok. take H as lemma _. now apply verify_matrix_upper_ok in H. Qed.
End Matrix.

Theorem matrix_lower_sound : sound_rule (@matrix_lower).
Proof.
  intros state S j y Hvalid H. take H as X HX. injection H as <-.
  apply (verify_matrix_lower_ok S Hvalid) in HX as (Hchain & _ & theta & HX).
  pose proof Hchain as [_ Hnumbered Hshape _].
  apply by_entry_sound. intros q r. repeat constructor. apply chances_sound; [now apply counter_game_playable |].
  eapply secured_le; [| rewrite <- (grid_entry S Hvalid Hnumbered); apply Qle_refl].
  apply (powers_below _ Hvalid Hshape everywhere _ (only S r) (only_sign S r) _ _ HX) with (i0 := 1%Z); [| easy].
  intros s. destruct (prize_at_zero S Hchain r s) as [-> ->]. apply Qle_refl.
Qed.

Theorem matrix_upper_sound : sound_rule (@matrix_upper).
Proof.
  intros state S j y Hvalid H. take H as Y HY. injection H as <-.
  apply (verify_matrix_upper_ok S Hvalid) in HY as (Hchain & HY). pose proof Hchain as [_ Hnumbered Hshape _].
  apply by_entry_sound. intros q r. repeat constructor.
  apply (powers_above _ Hvalid Hshape everywhere _ (only S r) (only_sign S r)); [easy | | intros n; apply (HY n)].
  intros s. destruct (prize_at_zero S Hchain r s) as [-> ->]. apply Qle_refl.
Qed.
