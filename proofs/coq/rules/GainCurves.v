(** * The curves of [average], its conditions, and what they say of all configurations *)

Require Export CostFields.

Record gain_curves (state : Type) := {
  gain : cost_curve state;
  bias : cost_curve state;
  floor : cost_curve state;
  ground : cost_curve state;
  pass_ranks : cost_curve state;
  descent : cost_curve state;
  has_passing : bool;
  share : cost_curve state;
  rise : cost_curve state;
  has_share : bool }.
Arguments gain {state}. Arguments bias {state}. Arguments floor {state}. Arguments ground {state}.
Arguments pass_ranks {state}. Arguments descent {state}. Arguments has_passing {state}.
Arguments share {state}. Arguments rise {state}. Arguments has_share {state}.

Definition read_gain_curves {state} (S : setting state) (F : frame state) (j : json) : result (gain_curves state) :=
  required j "gain";;
  let* g := read_cost_curve S F j "gain" all_keys as_extended in
  let* h := read_cost_curve S F j "bias" all_keys as_finite in
  let* b := read_cost_curve S F j "floor" ["base"; "powers"] as_finite in
  let* u := if has j "ground" then read_cost_curve S F j "ground" ["base"; "powers"] as_finite else Ok b in
  let* r := read_cost_curve S F j "ranks" plain_keys as_finite in
  let* d := read_cost_curve S F j "descent" ["base"; "powers"; "table"] as_finite in
  let* p := read_cost_curve S F j "share" all_keys as_finite in
  let* f := read_cost_curve S F j "rise" all_keys as_finite in
  Ok {| gain := g; bias := h; floor := b; ground := u;
        pass_ranks := r; descent := d; has_passing := has j "ranks" || has j "descent";
        share := p; rise := f; has_share := has j "share" |}.

Section GainCurves.
Context {state : Type} (M : model state) (F : frame state) (W : gain_curves state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation s := (sense (frame_side F)).

Notation is_void := (void_at M F (gain W)).

Definition gain_slack (g u : quantity F) (m : move state) : expression F :=
  Sum (with_cost F u m) (Scale (- s * duration m) (Here g)).

Section Conditions.
Variables g h b u rank d p f : quantity F.

Definition is_passing (y : X) (m : move state) : bool := has_passing W && (may_drop M F rank y m || may_drop M F d y m).

Definition check_passing (y : X) (m : move state) : check :=
  if negb (has_passing W) || may_drop M F rank y m then pass else
  require "ranks" (surely (outcomes m) (fun o =>
    weakly (sign_at M F y (Drop rank o)) && weakly (sign_at M F y (Scale (-1) (Drop rank o)))));;
  require "descent" (weakly (sign_at M F y (Scale (-1) (Change d m)))).

Definition check_lasting (y : X) (m : move state) : check :=
  require "bias" (weakly (sign_at M F y (gain_slack g h m)));;
  require "floor" (far_test M F y (gain_slack g b m) zero_or_rising).

Definition beyond_ground (m : move state) : expression F := Scale s (Sum (Polynomial (cost m)) (Scale (-1) (Here u))).

Definition check_finite_move (y : X) (m : move state) : check :=
  require "gain" (weakly (sign_at M F y (Scale s (Change g m))));;
  check_passing y m;;
  (if is_passing y m then pass else check_lasting y m);;
  require "ground" (far_test M F y (gain_slack g u m) bounded_below);;
  require "last" ((duration m <=? 0) || far_test M F y (beyond_ground m) bounded_below).

Definition check_share (y : X) (m : move state) : check :=
  require "share" (weakly (sign_at M F y (Change p m)));;
  require "rise" (let change := sign_at M F y (Change f m) in
                  strictly change || weakly change && weakly (sign_at M F y (Scale (- duration m) (Here p))));;
  require "growth" (far_test M F y (with_cost F b m) bounded_below
                    && outgrows M F y (with_cost F b m) (Scale (duration m) (Here p))).

Definition check_place (y : X) : check :=
  require "ground-bounded" (far_test M F y (Scale (- s) (Here u)) bounded_below);;
  require "ground-floor" (far_test M F y (Scale s (Sum (Here u) (Scale (-1) (Here b)))) bounded_below);;
  require "descent-bounded" (far_test M F y (Here d) bounded_below);;
  require "infinite" (finite_at M F (gain W) y || has_share W && strictly (sign_at M F y (Here p)));;
  each_allowed_at M F y (fun m =>
    require "closed" (surely (outcomes m) (fun o => negb (is_void (next G y o))));;
    (if finite_move M F (gain W) y m then check_finite_move y m else pass);;
    if has_share W then check_share y m else pass).

Definition check_places : check :=
  check_bounded M F rank;;
  each_place M F (fun y => if is_void y then pass else check_place y).
End Conditions.

Notation g := (of_curve M F (gain W)).
Notation h := (of_curve M F (bias W)).
Notation b := (of_curve M F (floor W)).
Notation u := (of_curve M F (ground W)).
Notation rank := (of_curve M F (pass_ranks W)).
Notation d := (of_curve M F (descent W)).
Notation p := (of_curve M F (share W)).
Notation f := (of_curve M F (rise W)).

Definition check_gains : check := check_places g h b u rank d p f.

Definition tested_move (y : X) (m : move state) : bool := negb (is_void y) && is_allowed M F y m.
Definition finite_tested_move (y : X) (m : move state) : bool := tested_move y m && finite_move M F (gain W) y m.
Definition lasting_move (y : X) (m : move state) : bool := finite_tested_move y m && negb (is_passing rank d y m).

Hypothesis Hvalid : valid M.
Hypothesis Hframe : passes (check_frame M F).
Hypothesis Hchecked : passes check_gains.

(** ** What was tested *)

Lemma ranks_are_bounded : exists B, 1 <= B /\ forall x, - B <= amount rank x <= B.
Proof. apply (check_bounded_passes M F Hvalid), (then_ok _ _ _ Hchecked). Qed.

Lemma tests_of_place y : In y (places M F) -> is_void y = false -> passes (check_place g h b u rank d p f y).
Proof.
  intros Hplace Hvoid. pose proof (each_place_passes Hvalid (proj2 (then_ok _ _ _ Hchecked)) Hplace) as Hhere.
  cbv beta in Hhere. now rewrite Hvoid in Hhere.
Qed.

Lemma tests_of_move y m : In y (places M F) -> In m (moves G y) -> tested_move y m = true ->
  (forall o, possible (outcomes m) o -> is_void (next G y o) = false)
  /\ (finite_move M F (gain W) y m = true -> passes (check_finite_move g h b u rank d y m))
  /\ (has_share W = true -> passes (check_share b p f y m)).
Proof.
  intros Hplace Hmove [Hvoid%negb_true_iff Hallowed]%andb_prop. pose proof (tests_of_place y Hplace Hvoid) as Hhere.
  do 4 skip Hhere. pose proof (each_allowed_at_passes Hhere Hmove Hallowed) as Htests.
  first_check Htests as Hclosed. first_check Htests as Hfinite. rewrite surely_true in Hclosed. repeat split.
  - now intros o Ho%Hclosed%negb_true_iff.
  - intros Hyes. now rewrite Hyes in Hfinite.
  - intros Hyes. now rewrite Hyes in Htests.
Qed.

Lemma tests_of_finite_move y m : In y (places M F) -> In m (moves G y) -> finite_tested_move y m = true ->
  passes (check_finite_move g h b u rank d y m).
Proof. intros Hplace Hmove [Htested Hfinite]%andb_prop. now apply tests_of_move. Qed.

Lemma tests_of_lasting_move y m : In y (places M F) -> In m (moves G y) -> lasting_move y m = true ->
  passes (check_lasting g h b y m).
Proof.
  intros Hplace Hmove [Htests%(tests_of_finite_move y m Hplace Hmove) Hlasts%negb_true_iff]%andb_prop.
  do 2 skip Htests. rewrite Hlasts in Htests. apply (then_ok _ _ _ Htests).
Qed.

(** ** Void and boundless configurations *)

Lemma allowed_is_tested x m : live G x = true -> In m (moves G x) -> is_void x = false -> is_allowed M F x m = true ->
  picked M F tested_move x m.
Proof.
  intros Hlive Hmove Hvoid Hallowed. apply (picked_by M F Hvalid Hframe _ x m Hlive Hmove). intros y Hplace Hcovers _.
  unfold tested_move. now rewrite <- (same_void M F _ y x Hcovers), (same_allowed M F Hvalid Hframe y x), Hvoid, Hallowed.
Qed.

Lemma finite_is_tested x m : picked M F tested_move x m -> finite_move M F (gain W) x m = true ->
  picked M F finite_tested_move x m.
Proof.
  intros [y Hplace Hcovers Hmove Htested] Hfinite. apply (picked_at M F _ x m y Hplace Hcovers Hmove).
  unfold finite_tested_move. rewrite Htested. now apply (same_finite_move M F Hvalid Hframe _ y x).
Qed.

Lemma never_void x m o : picked M F tested_move x m -> possible (outcomes m) o -> is_void (next G x o) = false.
Proof.
  intros [y Hplace Hcovers Hmove Htested] Ho. unfold void_at.
  rewrite (same_entry_after M F Hvalid Hframe (gain W) y x m o Hplace Hcovers Hmove Ho). now apply (tests_of_move y m).
Qed.

Lemma boundless_has_share x : is_void x = false -> finite_at M F (gain W) x = false ->
  has_share W = true /\ 0 < amount p x.
Proof.
  intros Hvoid Hboundless.
  destruct (covered M F Hvalid Hframe x (infinite_is_live M F _ x Hboundless)) as (y & Hplace & Hcovers).
  rewrite (same_void M F _ y x Hcovers) in Hvoid. pose proof (tests_of_place y Hplace Hvoid) as Hhere.
  do 3 skip Hhere. first_check Hhere as Hinfinite. rewrite <- (same_finite M F _ y x Hcovers), Hboundless in Hinfinite.
  apply andb_prop in Hinfinite as [Hshare Hstrict].
  split; [exact Hshare | apply (says_strictly (sign_at_says _ Hcovers) Hstrict)].
Qed.

(** ** Bounds on the curves *)

Lemma bounded_unless_void e : (forall x, live G x = false -> meaning M F e x == 0) ->
  (forall y, passes (check_place g h b u rank d p f y) -> far_test M F y e bounded_below = true) ->
  exists B, forall x, is_void x = false -> - B <= meaning M F e x.
Proof.
  intros Hended Htest. destruct (bounded_where M F Hvalid Hframe (fun x => negb (is_void x)) e) as [B Hbound].
  - now intros y x ->%(same_void M F (gain W)).
  - exact Hended.
  - intros y Hplace Hvoid%negb_true_iff. now apply Htest, tests_of_place.
  - exists B. intros x Hvoid. now apply Hbound, negb_true_iff.
Qed.

Lemma ground_bounded : exists B, forall x, is_void x = false -> s * amount u x <= B.
Proof.
  destruct (bounded_unless_void (Scale (- s) (Here u))) as [B Hbound]; cbn [meaning] in *.
  - intros x Hended. rewrite (zero_when_ended M F _ x Hended). ring.
  - intros y Htests. now first_check Htests as Htest.
  - exists B. intros x Hx%Hbound. lra.
Qed.

Lemma floor_below_ground : exists B, forall x, is_void x = false -> s * amount b x <= s * amount u x + B.
Proof.
  destruct (bounded_unless_void (Scale s (Sum (Here u) (Scale (-1) (Here b))))) as [B Hbound]; cbn [meaning] in *.
  - intros x Hended. rewrite !(zero_when_ended M F _ x Hended). ring.
  - intros y Htests. skip Htests. now first_check Htests as Htest.
  - exists B. intros x Hx%Hbound. lra.
Qed.

Lemma descent_bounded : exists B, forall x, is_void x = false -> - B <= amount d x.
Proof.
  apply (bounded_unless_void (Here d)); [apply zero_when_ended |].
  intros y Htests. do 2 skip Htests. now first_check Htests as Htest.
Qed.
End GainCurves.
