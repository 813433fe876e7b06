(** * Costs that are not negative *)

Require Export Times Termination SignTest.

(** Most ranges that may be tested for one cost. *)
Definition max_ranges := 2000%Z.

(** Whether p is not negative at the integers from t up to [last]. Ranges that pass the sign test
    grow, and those that fail it shrink. *)
Fixpoint stays_nonnegative (fuel : nat) (p : polynomial) (last : option Z) (t width : Z) : bool :=
  let ahead := shift (inject_Z t) p in
  match last with Some b => (b <? t)%Z | None => false end || no_negative_coefficient ahead
  || match fuel with
     | O => false
     | S fuel =>
         if weakly (sign_up_to (inject_Z (width - 1)) ahead) then stays_nonnegative fuel p last (t + width) (2 * width)
         else (1 <? width)%Z && stays_nonnegative fuel p last t (width / 2)
     end.

Lemma stays_nonnegative_true p last u fuel : (forall b, last = Some b -> (u <= b)%Z) ->
  forall t width, stays_nonnegative fuel p last t width = true -> (t <= u)%Z -> 0 <= evaluate p (inject_Z u).
Proof.
  intros Hlast.
  assert (Hahead : forall t, evaluate p (inject_Z u) == evaluate (shift (inject_Z t) p) (inject_Z (u - t))).
  { intros t. now rewrite evaluate_shift, <- inject_Z_plus, Zplus_minus. }
  induction fuel as [| fuel IH]; intros t width [[Hpast | Hray]%orb_prop | Hrest]%orb_prop Ht.
  (* The test stops beyond the last integer, or where all that follow pass at once. *)
  1, 4: destruct last as [b |]; [specialize (Hlast b eq_refl); lia | easy].
  1, 3: rewrite (Hahead t); apply (evaluate_nonnegative _ _ Hray), inject_nonnegative; lia.
  - discriminate Hrest.
  - destruct (weakly _) eqn:Hrange; [| apply andb_prop in Hrest as [_ Hhalf]; eauto].
    destruct (Z_le_dec (t + width) u) as [Hlater | Hhere]; [eauto |].
    rewrite (Hahead t). revert Hrange.
    apply says_weakly, sign_up_to_says. split; [apply inject_nonnegative | apply inject_le]; lia.
Qed.

Section Costs.
Context {state : Type} (M : model state).

Definition all_rules (test : state -> move state -> bool) : bool :=
  forallb (fun q => forallb (test q) (rules M q)) (states M).

(** The condition [model/cost]. *)
Definition costs_are_nonnegative : bool :=
  let fuel := Z.to_nat max_ranges in
  all_rules (fun _ m =>
    let g := guard_of m in
    no_negative_coefficient (cost m)
    || (0 <? every g)%Z && stays_nonnegative fuel
        (dilate (inject_Z (every g)) (shift (inject_Z (min_counter g)) (cost m)))
                                             (option_map (fun b => (b - min_counter g) / every g)%Z
                                                 (max_counter g)) 0 1).

Hypothesis Hvalid : valid M.

Lemma all_rules_true test q m : all_rules test = true -> In m (rules M q) -> test q m = true.
Proof.
  unfold all_rules. rewrite forallb_forall. intros Hall.
  apply forallb_forall, Hall, Hvalid.
Qed.

Lemma ruin_game_no_refunds : costs_are_nonnegative = true -> no_refunds (ruin_game M).
Proof.
  intros Hcosts [q i] m Hi%live_is_positive. rewrite moves_above_zero by exact Hi.
  intros [Hm Hallows]%filter_In.
  apply (all_rules_true _ _ _ Hcosts), orb_prop in Hm as [Hplain | [Hstep%Z.ltb_lt Htested]%andb_prop].
  { apply (evaluate_nonnegative _ _ Hplain), inject_nonnegative. simpl. lia. }
  apply andb_prop in Hallows as [[Hfirst%Z.leb_le Hlast]%andb_prop Hresidue%Z.eqb_eq].
  set (g := guard_of m) in *. apply Z.div_exact in Hresidue; [| lia].
  apply (stays_nonnegative_true _ _ ((i - min_counter g) / every g)) in Htested.
  - rewrite evaluate_dilate, evaluate_shift, <- inject_Z_mult, <- Hresidue, <- inject_Z_plus, Zplus_minus in Htested.
    exact Htested.
  - destruct (max_counter g); intros b [= <-]. apply Z.div_le_mono; lia.
  - apply Z.div_pos; lia.
Qed.
End Costs.
