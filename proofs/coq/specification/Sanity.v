(** * The specification is not vacuous

    It computes the numbers that one finds by hand, and a lower and an upper claim cannot cross. So
    when the checker proves both, the specification pins the value between them. *)

Require Import Strategies Decoding.

(** ** Bounds cannot cross *)

Section Crossing.
Context {state X : Type} (G : game state X) (x : X) (v w : Q).

Lemma no_gap : (forall eps, 0 < eps -> v - w == 3 * eps -> False) -> v <= w.
Proof. intros Hnone. apply Qnot_lt_le. intros Hgap. apply (Hnone ((1 # 3) * (v - w))); lra. Qed.

(** For probabilities, discounted costs and R. *)
Theorem values_do_not_cross pay : value_at_least G pay x v -> value_at_most G pay x w -> v <= w.
Proof.
  intros Hlower Hupper. apply no_gap. intros eps Heps Hgap.
  destruct (Hlower eps Heps) as (smax & Hmax & Hmore), (Hupper eps Heps) as (smin & Hmin & Hless).
  destruct (both Hmore Hless) as [n Hn]. destruct (Hn n (le_n n)) as [Hv Hw].
  specialize (Hv smin Hmin). specialize (Hw smax Hmax). lra.
Qed.

Theorem times_do_not_cross : time_at_least G x v -> time_at_most G x w -> v <= w.
Proof.
  intros Hlower (smin & Hmin & Hcost & Hends). apply no_gap. intros eps Heps Hgap.
  destruct (Hlower eps Heps) as (smax & Hmax & Hmore).
  apply (Hmore smin Hmin); [intros e He; apply (weaken (Hends e He)); auto |]. intros [n Hn].
  specialize (Hcost n smax Hmax). lra.
Qed.

Theorem averages_do_not_cross : average_at_least G x v -> average_at_most G x w -> v <= w.
Proof.
  intros Hlower Hupper. apply no_gap. intros eps Heps Hgap.
  destruct (Hlower eps Heps) as (smax & Hmax & Hmore), (Hupper eps Heps) as (smin & Hmin & Hless).
  apply (Hmore smin Hmin). intros Hv. apply (Hless smax Hmax). intros Hw.
  destruct (some_large _ (both Hv Hw)) as (t & Ht & Hv' & Hw').
  destruct (both Hv' Hw') as [n Hn]. specialize (Hn n (le_n n)). nra.
Qed.

Theorem stabilities_do_not_cross : stable_at_least G x v -> stable_at_most G x w -> v <= w.
Proof.
  intros Hlower Hupper. apply no_gap. intros eps Heps Hgap.
  destruct (Hlower eps Heps) as (K & smax & Hmax & Hmore). destruct (Hupper eps Heps K) as (smin & Hmin & Hless).
  destruct (both Hmore Hless) as [n Hn]. destruct (Hn (S n) (le_S n n (le_n n))) as [Hv Hw].
  specialize (Hv smin Hmin). specialize (Hw smax Hmax).
  fold (of_nat (S n)) in *. pose proof (of_nat_S n). pose proof (of_nat_nonnegative n). nra.
Qed.

Theorem limits_do_not_cross event p : likely event v p -> unlikely event w p -> v <= w.
Proof.
  destruct event; intros Hlower Hupper.
  - destruct Hupper as [c Hless]. destruct (Hlower c) as [k Hmore]. specialize (Hless k). lra.
  - destruct Hlower as [c Hmore]. destruct (Hupper c) as [K Hless]. destruct (Hmore K) as [N HN].
    destruct (Hless N) as [k Hk]. specialize (HN k). lra.
  - destruct Hlower as (c & d & Hd & Hmore). destruct (Hupper c d Hd) as [k Hless]. specialize (Hmore k). lra.
Qed.
End Crossing.

(** ** Known numbers *)

Definition plain_move (word : string) (c : polynomial) (lasts : Q) (d : lottery (outcome unit)) : move unit :=
  {| action := word; guard_of := no_guard; cost := c; lump := 0; lumpy := false; duration := lasts; continuous := false;
    outcomes := d |}.

(** Max may bet, at the cost of the counter, or pay 1 in a move that costs 5 and takes 2 units of time. *)
Definition bet := plain_move "bet" [0; 1] 1 [(3 # 5, (1%Z, tt)); (2 # 5, ((-1)%Z, tt))].
Definition pay := plain_move "pay" [5] 2 [(1, ((-1)%Z, tt))].

Definition gambler : game unit (unit * Z) :=
  counter_game {| states := [tt]; name _ := "q"; owner _ := Some Max;
                  rules _ := [bet; pay]; zero_rules _ := [] |} everywhere.

Definition within_moves (what : payoff) (choice : lottery (move unit)) (n : nat) (i : Z) :=
  expect gambler what (fun _ _ => choice) (fun _ _ => []) n [] (tt, i).

(** Ruin from 1 within five bets. The coefficients 1, 1, 2 are Catalan's numbers. *)
Example ruin :
  within_moves (winning everywhere) [(1, bet)] 5 1 == (2 # 5) + (3 # 5) * (2 # 5) ^ 2 + 2 * (3 # 5) ^ 2 * (2 # 5) ^ 3.
Proof. reflexivity. Qed.

Example random_choice : within_moves (winning everywhere) [(1 # 2, bet); (1 # 2, pay)] 1 1 == 7 # 10.
Proof. reflexivity. Qed.

Example still_running : within_moves running [(1, bet)] 2 2 == 1 - (2 # 5) ^ 2.
Proof. reflexivity. Qed.

Example holding_cost : within_moves (spending gambler) [(1, bet)] 2 1 == 1 + (3 # 5) * 2.
Proof. reflexivity. Qed.

Example discounted_cost :
  within_moves (discounting gambler (Factor (1 # 2))) [(1, pay)] 9 3 == 5 * (1 + (1 # 4) + (1 # 16)).
Proof. reflexivity. Qed.

(** The moves at the times 0, 2 and 4 start before 5. *)
Example cost_until : within_moves (until gambler 5) [(1, pay)] 9 100 == 15.
Proof. reflexivity. Qed.

(** From 1 the first move is at a counter of at most 1, and the third is if the run goes up and down. *)
Example low_moves : within_moves (dwelling gambler 1) [(1, bet)] 3 1 == 1 + (3 # 5) * (2 # 5).
Proof. reflexivity. Qed.

(** The run is at 2 after up, and after up, up, down. The way up, down, up has been back at 1. *)
Example one_level_up : within_moves (sojourn gambler everywhere 1) [(1, bet)] 4 1 == (3 # 5) + (3 # 5) ^ 2 * (2 # 5).
Proof. reflexivity. Qed.

(** A queue with one place. It is empty for 1 unit of time, and each try to serve takes 2 and succeeds with 1/4. *)
Definition one_place : game unit (unit * Z) :=
  counter_game {| states := [tt]; name _ := "q"; owner _ := None;
                  rules _ := [plain_move "serve" [] 2 [(1 # 4, ((-1)%Z, tt)); (3 # 4, (0%Z, tt))]];
                  zero_rules _ := [plain_move "wait" [] 1 [(1, (1%Z, tt))]] |} nowhere.

Definition is_empty (x : unit * Z) := (snd x =? 0)%Z.

Example cycle_time : gathered one_place is_empty (lasting one_place) 4 (tt, 0%Z) == 1 + 2 * (1 + (3 # 4) + (3 # 4) ^ 2).
Proof. reflexivity. Qed.

Example cycle_ends : arrival one_place is_empty is_empty (tt, 0%Z) 4 == 1 - (3 # 4) ^ 3.
Proof. reflexivity. Qed.
