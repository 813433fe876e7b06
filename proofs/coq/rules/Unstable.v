(** * [unstable] (Theorem V6)

    The members below [far] + [period] are tested. Each higher one is like one of these, so
    chains/RisingMembers.v or chains/ClosedMembers.v applies. *)

Require Import RisingMembers ClosedMembers ChainFields CurveFields Grids Sweeps.

Record climb (state : Type) := {
  floor : Z;  (* the height *)
  lap : Z;  (* the period *)
  steepness : Q;
  low_rows : state -> list (option Q);
  high_rows : state -> list (option (Q * Q)) }.
Arguments floor {state}. Arguments lap {state}. Arguments steepness {state}.
Arguments low_rows {state}. Arguments high_rows {state}.

Section Unstable.
Context {state : Type} (S : setting state).
Notation M := (model_of S).
Notation G := (counter_game M nowhere).
Notation configuration := (state * Z)%type.

Definition read_climb (j : json) : result (climb state) :=
  let* N := field j "height" (integer_from 1) in
  let* l := optional j "period" (integer_from 1) 1%Z in
  let* s := field j "slope" as_whole in
  let* rows := sparse_field S j "table" (list_of_length N (nullable as_number)) [] in
  let* tails := field j "tail" (for_some_states S (list_of_length l (nullable (as_pair as_number as_whole))) []) in
  Ok {| floor := N; lap := l; steepness := s; low_rows := rows; high_rows := tails |}.

Section Conditions.
Variables (N l far : Z) (s : Q) (low_at : state -> Z -> option Q) (high_at : state -> Z -> option (Q * Q)).

Definition phase_of (x : configuration) := high_at (fst x) (snd x mod l).

Definition is_member (x : configuration) : bool :=
  if (snd x <? N)%Z then (if low_at (fst x) (snd x) then true else false) else (if phase_of x then true else false).

Definition altitude (x : configuration) : Q :=
  if (snd x <? N)%Z then match low_at (fst x) (snd x) with Some a => a | None => 0 end
  else inject_Z (snd x) + match phase_of x with Some (offset, _) => offset | None => 0 end.

Definition potential (x : configuration) : Q :=
  s * inject_Z (snd x) + match phase_of x with Some (_, z) => z | None => 0 end.

Definition quick_drift (x : configuration) : Q :=
  quick_mean (chance G x) (fun o => potential (next G x o) - potential x).
Definition stays (x : configuration) : bool := surely (chance G x) (fun o => is_member (next G x o)).

Definition can_climb (x : configuration) : bool :=
  possibly (chance G x) (fun o => is_member (next G x o) && (altitude x <? altitude (next G x o))).

Fixpoint check_path (x : configuration) (rest : list configuration) : check :=
  match rest with
  | [] => at_configuration S x (require "path" (is_member x))
  | y :: rest =>
      let leads_there o := same_configuration S (next G x o) y in
      at_configuration S x (require "path" (possibly (chance G x) leads_there));;
      check_path y rest
  end.

Definition check_far (x : configuration) : check :=
  demand (forallb (fun m => repeats N l (guard_of m)) (rules M (fst x))) "a guard does not repeat with the period";;
  require "drift" (surely (chance G x) (fun o => N <=? snd x + fst o)%Z && stays x && (0 <=? quick_drift x)).

Definition check_members (samples : list configuration) : check :=
  let distant := filter (fun x => far <=? snd x)%Z samples in
  for_each distant (fun x => at_configuration S x (check_far x));;
  for_each samples (fun x => at_configuration S x (require "climb" (can_climb x)));;
  if forallb (fun x => 0 <? quick_drift x) distant then pass
  else for_each samples (fun x => at_configuration S x (require "closed" (stays x))).

Hypothesis Hvalid : valid M.
Hypothesis Hsizes : (1 <= N <= far /\ 1 <= l)%Z.

Lemma path_strays rest : (forall x, is_member x = true -> strays G x) ->
  forall x, passes (check_path x rest) -> strays G x.
Proof.
  intros Hmembers. induction rest as [| y rest IH]; intros x H; cbn [check_path] in H; unfold at_configuration in H.
  - tested H. auto.
  - first_check H as Hstep. apply possibly_true in Hstep as (o & Ho & <-%same_configuration_true).
    apply (strays_earlier G (counter_game_playable M Hvalid _) x o); auto.
Qed.

Lemma periods_later q i t : (N <= i)%Z -> (0 <= t * l)%Z ->
  is_member (q, i + t * l)%Z = is_member (q, i)
  /\ altitude (q, i + t * l)%Z == altitude (q, i) + inject_Z (t * l)
  /\ potential (q, i + t * l)%Z == potential (q, i) + s * inject_Z (t * l).
Proof.
  intros Hi Ht. unfold is_member, altitude, potential, phase_of. cbn [fst snd]. rewrite Zdiv.Z_mod_plus_full.
  destruct (Z.ltb_spec i N), (Z.ltb_spec (i + t * l) N); try lia. rewrite inject_Z_plus. repeat split; ring.
Qed.

Notation akin := (akin G is_member altitude potential s far).

Lemma far_akin q i t : (far <= i)%Z -> (0 <= t * l)%Z -> passes (check_far (q, i)) -> akin (q, i + t * l)%Z (q, i).
Proof.
  intros Hi Ht H. first_check H as Hguards. tested H.
  apply andb_prop in H as [[Hlanding _]%andb_prop _]. rewrite surely_true in Hlanding. cbn [fst snd] in *.
  destruct (periods_later q i t ltac:(lia) Ht) as (_ & Haltitude & Hpotential).
  split; cbn [counter counter_game snd]; rewrite ?inject_Z_plus; try lra; [| easy |].
  - apply (moves_repeat S N); auto. lia.
  - intros [k r] Hlands%Hlanding. cbn [next counter_game fst snd] in *.
    replace (Z.max 0 (i + t * l + k)) with (i + k + t * l)%Z by lia. rewrite Z.max_r by lia.
    destruct (periods_later r (i + k) t ltac:(lia) Ht) as (Hmember & Haltitude' & Hpotential').
    repeat split; [exact Hmember | lra | lra].
Qed.

Section Samples.
Variable samples : list configuration.
Hypothesis Hlisted : forall x, is_member x = true -> (snd x < far + l)%Z -> In x samples.
Hypothesis Hsigns : forall x, is_member x = true -> (0 <= snd x)%Z.

(** A member below [far] is its own sample, and a higher one lies some periods above its sample. *)
Lemma members_are_sampled : (forall x, In x samples -> (far <= snd x)%Z -> passes (check_far x)) ->
  forall x, is_member x = true -> exists y, In y samples /\ akin x y.
Proof.
  intros Hfar [q i] Hx. destruct (Z_lt_le_dec i far) as [Hlow | Hhigh].
  { exists (q, i). split; [apply Hlisted; [easy | simpl; lia] | now split]. }
  assert (Hparts : exists first t, (i = first + t * l /\ far <= first < far + l /\ 0 <= t * l)%Z).
  { exists (far + (i - far) mod l)%Z, ((i - far) / l)%Z.
    pose proof (Z.mod_pos_bound (i - far) l).
    pose proof (Z.mod_le (i - far) l). pose proof (Z.div_mod (i - far) l). lia. }
  destruct Hparts as (first & t & -> & Hfirst & Ht).
  rewrite (proj1 (periods_later q first t ltac:(lia) Ht)) in Hx.
  assert (Hsample : In (q, first) samples) by (apply Hlisted; [easy | simpl; lia]).
  exists (q, first). split; [exact Hsample |]. apply far_akin, Hfar; simpl; auto; lia.
Qed.

Lemma members_climb : 0 < s ->
  (forall x, In x samples -> (far <= snd x)%Z -> passes (check_far x)) ->
  (forall x, In x samples -> can_climb x = true) ->
  climbing G is_member altitude potential s far samples.
Proof.
  intros Hs Hfar Hclimbs. split; [exact Hs | now apply members_are_sampled | | |].
  - intros K. exists (list_prod (states M) (range 0 (K + 1))). intros [q i] Hi%Hsigns HK.
    apply in_prod; [apply Hvalid | apply in_range; simpl in *; lia].
  - intros x (o & Ho & [Hmember Hgain%ltb_true]%andb_prop)%Hclimbs%possibly_true. eauto.
  - intros x Hx Htest%(Hfar x Hx). skip Htest. tested Htest.
    apply andb_prop in Htest as [[_ Hstays]%andb_prop Hup%leb_true].
    split; [exact (proj1 (surely_true _ _) Hstays) |]. unfold drift. now rewrite <- quick_mean_correct.
Qed.

Theorem members_stray : 0 < s -> passes (check_members samples) -> forall x, is_member x = true -> strays G x.
Proof.
  intros Hs H. unfold check_members, at_configuration in H. first_check H as Hdistant. first_check H as Hclimbs.
  set (distant := filter _ samples) in *. pose proof (counter_game_playable M Hvalid nowhere) as Hplayable.
  assert (Hin : forall x, In x samples -> (far <= snd x)%Z -> In x distant).
  { intros x Hx Hhigh. apply filter_In. split; [exact Hx | lia]. }
  assert (Hclimbing : climbing G is_member altitude potential s far samples).
  { apply (members_climb Hs).
    - intros x Hx Htest%(Hin x Hx)%(for_each_passes _ _ Hdistant). now tested Htest.
    - intros x Htest%(for_each_passes _ _ Hclimbs). now tested Htest. }
  destruct (forallb _ distant) eqn:Hrises.
  - apply (rising_strays G Hplayable _ _ _ _ _ _ Hclimbing). intros x Hx Hhigh.
    rewrite forallb_forall in Hrises. unfold drift. rewrite <- quick_mean_correct. now apply ltb_true, Hrises, Hin.
  - apply (closed_strays G Hplayable _ _ _ _ _ _ Hclimbing).
    intros x Htest%(for_each_passes _ _ H). tested Htest. exact (proj1 (surely_true _ _) Htest).
Qed.
End Samples.
End Conditions.

(** The counters below [stop] at which a state can be a member. *)
Definition candidates (c : climb state) (stop : Z) (q : state) : list Z :=
  range (if low_rows c q then floor c else 0) (if high_rows c q then floor c else stop).

Definition unstable (j : json) : result (yield state) :=
  lemma_keys ["path"; "height"; "period"; "slope"; "table"; "tail"] j;;
  check_numbering S;;
  let* c := read_climb j in
  let* path := field j "path" (list_of (as_configuration S)) in
  let far := (floor c + largest_fall M 1)%Z in
  demand (0 <? steepness c) "the slope is not positive";;
  demand ((1 <=? floor c) && (floor c <=? far) && (1 <=? lap c))%Z "the height or the period is too small";;
  afford ((far + lap c - floor c) * size (filter (fun q => if high_rows c q then false else true) (states M))
          <=? max_configurations)%Z "too many configurations would be checked";;
  let low_at := stored S (fun _ => None) (fun q => table None (low_rows c q)) in
  let high_at := stored S (fun _ => None) (fun q => table None (high_rows c q)) in
  let member := is_member (floor c) (lap c) low_at high_at in
  let samples := flat_map (fun q => filter member (long_map (pair q) (candidates c (far + lap c) q))) (states M) in
  match path with
  | [] => malformed "the path is empty"
  | first :: rest =>
      check_path (floor c) (lap c) low_at high_at first rest;;
      check_members (floor c) (lap c) far (steepness c) low_at high_at samples;;
      Ok (here Stable (fun q i => provided (same_configuration S (q, i) first) [Below (Finite 1)]))
  end.
End Unstable.

Lemma table_nil {A} (default : A) i : table default [] i = default.
Proof. unfold table. now destruct (i <? 0)%Z, (Z.to_nat i). Qed.

Lemma member_is_candidate {state} (c : climb state) stop q i : (1 <= floor c)%Z ->
  is_member (floor c) (lap c) (fun q => table None (low_rows c q))
    (fun q => table None (high_rows c q)) (q, i) = true ->
  (0 <= i)%Z /\ ((i < stop)%Z -> In i (candidates c stop q)).
Proof.
  unfold is_member, phase_of, candidates. cbn [fst snd]. rewrite in_range. intros Hfloor.
  destruct (Z.ltb_spec i (floor c)) as [Hlow | Hhigh].
  - destruct (low_rows c q); [now rewrite table_nil |]. unfold table.
    destruct (Z.ltb_spec i 0); [easy |]. destruct (high_rows c q); lia.
  - destruct (high_rows c q); [now rewrite table_nil |]. destruct (low_rows c q); lia.
Qed.

Theorem unstable_sound : sound_rule (@unstable).
Proof.
  intros state S j y Hvalid H. skip H. first_check H as Hnumbered. take H as c _. take H as path _.
  first_check H as Hslope. first_check H as Hsizes. skip H. destruct path as [| first rest]; [easy |].
  first_check H as Hpath. first_check H as Hmembers. apply returned in H as <-. apply ltb_true in Hslope.
  set (far := (floor c + _)%Z) in *. set (member := is_member _ _ _ _) in *.
  assert (Hcandidate : forall q i, member (q, i) = true ->
            (0 <= i)%Z /\ ((i < far + lap c)%Z -> In i (candidates c (far + lap c) q))).
  { intros q i Hmember. apply member_is_candidate; [lia |]. revert Hmember.
    unfold member, is_member, phase_of. now rewrite !stored_correct. }
  apply here_sound. intros q0 i0 _. apply provided_one. intros <-%same_configuration_true.
  apply strays_sound; [now apply counter_game_playable |].
  eapply path_strays; [exact Hvalid | | exact Hpath].
  eapply members_stray; [exact Hvalid | | | | exact Hslope | exact Hmembers]; [lia | |]; intros [q i] Hmember.
  - intros Hi. apply in_flat_map. exists q. split; [apply Hvalid |].
    apply filter_In. split; [| exact Hmember]. rewrite long_map_correct. now apply in_map, Hcandidate.
  - now apply (Hcandidate q).
Qed.
