(** * [stationary] (Theorem V5)

    The rule reads the witness, checks a leg for the approach and one for each cycle (Legs.v), and bounds
    each measure by the mixture of the classes (Classes.v). *)

Require Import Bounds Significant VisitFields Classes.

Section Rule.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation X := (state * Z)%type.

(** A number of [digits] digits that lies below another lies below this multiple of it. *)
Definition nearly_one (digits : Z) : Q := let unit := Z.to_pos (10 ^ (digits + 1)) in (Zpos unit - 1) # unit.

Record sides := { lower_side : side state; upper_side : side state; exact_side : option (side state) }.

Definition read_sides (lay : layout state) (digits : Z) (homes : list X) (j : json) : result sides :=
  let* lower := field j "lower" (read_side S lay (significant_to digits false)) in
  let* upper := field j "upper" (read_side S lay (significant_to digits true)) in
  let* exact := optional j "exact" (some (read_side S lay Qred)) None in
  let approaches (s : side state) := if approach_curve s then true else false in
  let is_complete s := (size (cycles s) =? size homes)%Z && Bool.eqb (approaches s) (approaches upper) in
  demand ((0 <? size homes)%Z && is_complete lower && is_complete upper
          && match exact with Some s => is_complete s | None => true end)
         "each side has a cycle for each home, and all or none an approach";;
  Ok {| lower_side := lower; upper_side := upper; exact_side := exact |}.

Section Legs.
Variables (lay : layout state) (all : meters) (theta : Q) (origin : X) (homes : list X) (given : sides).

Definition check_approach : result (option (leg state)) :=
  match approach_curve (lower_side given), approach_curve (upper_side given) with
  | Some lower, Some upper =>
      let exact := match exact_side given with Some s => approach_curve s | None => None end in
      let* l := check_leg S lay all theta (at_home S homes) origin lower upper exact in Ok (Some l)
  | _, _ => Ok None
  end.

Definition check_cycles (approach : option (leg state)) : result (list (cycle_data state)) :=
  let exact := match exact_side given with Some s => map Some (cycles s) | None => map (fun _ => None) homes end in
  let curves := combine homes (combine (combine (cycles (lower_side given)) (cycles (upper_side given))) exact) in
  demand (same_list (same_configuration S) (map fst curves) homes) "a home has no cycle";;
  each_of (fun '(h, (lower, upper, exact)) => check_cycle S lay all theta homes approach h lower upper exact) curves.
End Legs.

Definition stationary_bounds (lay : layout state) (origin : X) (data : list (cycle_data state)) : yield state :=
  fun a => match goal a with
           | Stationary F what =>
               if same_configuration S (from a, start a) origin && negb (onward a)
               then let target := member_of S F in
                    mixed_bound S lay target what false data ++ mixed_bound S lay target what true data
               else []
           | _ => []
           end.

Definition stationary (j : json) : result (yield state) :=
  lemma_keys ["start"; "homes"; "height"; "width"; "phases"; "precision"; "lower"; "upper"; "exact"] j;;
  let* origin := field j "start" (as_configuration S) in
  let* homes := field j "homes" (list_of (as_configuration S)) in
  let* lay := read_layout S origin j in
  demand (all_different S homes && forallb (fun h => snd h <? table_height lay)%Z homes)
         "the homes are different, and lie in the table";;
  demand (durations_are_nonnegative M) "a duration is negative";;
  let* digits := field j "precision" (integer_from 1) in
  demand (digits <=? max_precision)%Z "the precision is too large";;
  let theta := nearly_one digits in
  demand ((0 <? theta) && (theta <? 1)) "the precision is too small";;
  let* given := read_sides lay digits homes j in
  let* all := make_meters lay digits (side_matrices (lower_side given)) (side_matrices (upper_side given))
                          (option_map side_matrices (exact_side given)) in
  let* approach := check_approach lay all theta origin homes given in
  let* data := check_cycles lay all theta homes given approach in
  check_start S lay origin approach data;;
  Ok (stationary_bounds lay origin data).

Lemma same_configurations a : forall b, same_list (same_configuration S) a b = true -> a = b.
Proof.
  induction a as [| x a IH]; intros [| y b]; try easy. now intros [->%same_configuration_true ->%IH]%andb_prop.
Qed.

Section Soundness.
Variables (lay : layout state) (all : meters) (theta : Q) (origin : X) (homes : list X).
Hypotheses (Hvalid : valid M) (Hfits : fits S lay) (Hmeters : sound_meters lay all) (Htheta : 0 < theta < 1).
Hypothesis Hlasts : durations_are_nonnegative M = true.
Hypothesis Hhomes : forall h, In h homes -> (snd h < table_height lay)%Z.

Lemma check_approach_ok given approach : check_approach lay all theta origin homes given = Ok approach ->
  sound_approach S lay origin homes approach.
Proof.
  unfold check_approach. intros H l ->.
  destruct (approach_curve (lower_side given)), (approach_curve (upper_side given)); try easy.
  take H as found Hfound. injection H as ->. revert Hfound. apply check_leg_ok; try assumption.
  intros x (h & Hh & ->%same_configuration_true)%existsb_exists. auto.
Qed.

Lemma check_cycles_ok given approach data : sound_approach S lay origin homes approach ->
  check_cycles lay all theta homes given approach = Ok data ->
  map center data = homes /\ Forall (sound_cycle S lay origin homes) data.
Proof.
  intros Happroach H. unfold check_cycles in H. cbv zeta in H. first_check H as Hgiven.
  apply same_configurations in Hgiven.
  apply (each_of_ok _ fst center (sound_cycle S lay origin homes)) in H; [now rewrite Hgiven in H |].
  intros [h [[lower upper] exact]] c Hh%in_combine_l. now apply check_cycle_ok.
Qed.

Lemma stationary_bounds_sound data : NoDup homes -> map center data = homes ->
  Forall (sound_cycle S lay origin homes) data -> comes_to (counter_game M nowhere) (at_home S homes) origin ->
  sound M (stationary_bounds lay origin data).
Proof.
  intros Hdifferent Hcenters Hdata Hcomes a. unfold stationary_bounds.
  destruct (goal a) as [| | | | | | | | | | | F what | |] eqn:Hgoal; try constructor.
  destruct (_ && _) eqn:Hasked; [| constructor].
  apply andb_prop in Hasked as [Horigin%same_configuration_true Hhere%negb_true_iff].
  enough (Hside : forall up, Forall (holds M a) (mixed_bound S lay (member_of S F) what up data))
    by (apply Forall_app; auto).
  intros up. unfold mixed_bound. destruct (each_of _ data) as [classes |] eqn:Hclasses; repeat constructor.
  apply (classes_mix S lay origin homes) in Hclasses; try assumption.
  intros i. unfold asks_about. rewrite Hhere, Hgoal. intros ->. cbn [value_of]. rewrite Horigin.
  destruct up; right; exists classes; (split; [exact Hclasses |]); rewrite quick_mixed_mean_correct; apply Qle_refl.
Qed.
End Soundness.
End Rule.

Theorem stationary_sound : sound_rule (@stationary).
Proof.
  intros state S j y Hvalid H. skip H. take H as origin _. take H as homes _.
  take H as lay Hfits%(read_layout_fits S _ _ _ Hvalid).
  first_check H as Hhomes. first_check H as Hlasts. take H as digits _. skip H. first_check H as Htheta.
  take H as given _. take H as all Hmeters%(make_meters_ok S lay Hfits).
  take H as approach Happroach. take H as data Hdata. first_check H as Hstart. apply returned in H as <-.
  apply andb_prop in Hhomes as [Hdifferent%all_different_true Htest]. rewrite forallb_forall in Htest.
  assert (Hhomes : forall h, In h homes -> (snd h < table_height lay)%Z) by (intros h Hh%Htest; lia).
  assert (Hmargin : 0 < nearly_one digits < 1) by now reflect_tests.
  apply check_approach_ok in Happroach; try assumption.
  apply (check_cycles_ok S lay all _ origin) in Hdata as [Hcenters Hdata]; try assumption.
  apply (check_start_passes S lay origin homes) in Hstart; try assumption.
  now apply (stationary_bounds_sound S lay origin homes).
Qed.
