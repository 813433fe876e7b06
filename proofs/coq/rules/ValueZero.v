(** * [value-zero] (Theorem T6)

    The function that is 1 under the thresholds and 0 over them is an invariant. *)

Require Export Thresholds.

Definition value_zero {state} (S : setting state) (j : json) : result (yield state) :=
  let* w := read_thresholds S Min [] j in
  each_finite S w Min 1 (fun _ a m => require "closed" (surely (outcomes m) (stays_over w a)));;
  Ok (yield_over w Termination (Upper (Finite 0))).

Theorem value_zero_sound : sound_rule (@value_zero).
Proof.
  intros state S j y Hvalid Haccepts.
  take Haccepts as w _.
  first_check Haccepts as Hclosed.
  injection Haccepts as <-.
  apply yield_over_sound. intros start counter Hstart.
  apply (termination_at_most _ Hvalid (fun x => if under w x then 1 else 0)); [| now rewrite Hstart].
  intros [q i]. unfold held_at.
  destruct (under w (q, i)) eqn:Hover; [now split; [| left] | split; [easy | right]].
  apply over_threshold in Hover as (a & Ha & Hi & Hai). rewrite live_above_zero by exact Hi.
  destruct (each_finite_passes S w Hvalid q a Hclosed Ha) as [Hpositive Hmoves].
  apply (ensures_can Hvalid _ _ _ (Hmoves ltac:(lia)) Hi). intros m Hm Hall%require_passes.
  (* By [closed], each outcome is over the thresholds too. *)
  rewrite surely_true in Hall. apply mean_at_most; [now apply (rules_proper Hvalid q) |].
  intros [k r] Hstays%Hall.
  unfold stays_over, gap_test, under in *. simpl in *.
  destruct (threshold w r) as [b |] eqn:Hb; [| easy].
  destruct (each_finite_passes S w Hvalid r b Hclosed Hb) as [Hthere _].
  now replace (_ || _) with false by lia.
Qed.
