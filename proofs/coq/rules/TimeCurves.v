(** * What the two curves for time share *)

Require Export CurveFields TimeFields PaidSteps.

(** Whether a schedule has an entry at every counter from a on, and before [stop] if there is one. *)
Fixpoint filled {A} (s : schedule (option A)) (a : Z) (stop : option Z) : bool :=
  match stop with Some b => (b <=? a)%Z | None => false end
  || match s with
     | Leaf here =>
         let limit := match stop with Some b => Z.min b (a + turns here) | None => (a + turns here)%Z end in
         (0 <? turns here)%Z && forallb (fun i => if turn_at here i then true else false) (range a limit)
     | Split pivot lower higher =>
         filled lower a (Some match stop with Some b => Z.min b pivot | None => pivot end)
           && filled higher (Z.max a pivot) stop
     end.

Lemma filled_true {A} (s : schedule (option A)) i : forall a stop, filled s a stop = true ->
  (a <= i)%Z -> (forall b, stop = Some b -> (i < b)%Z) -> scheduled s i <> None.
Proof.
  unfold scheduled.
  induction s as [here | pivot lower IHlower higher IHhigher]; intros a stop [Hempty | Htests]%orb_prop Ha Hstop.
  1, 3: destruct stop as [b |]; [specialize (Hstop b eq_refl); lia | easy].
  - (* The counter j of the first turn has the entry of i, and has been tested. *)
    apply andb_prop in Htests as [Hturns%Z.ltb_lt Hentries]. rewrite forallb_forall in Hentries. simpl.
    set (j := (a + (i - a) mod turns here)%Z).
    assert (Hsame : turn_at here j = turn_at here i).
    { unfold turn_at, j. f_equal.
      replace (a + _ - _)%Z with ((i - a) mod turns here + (a - origin here))%Z by lia.
      rewrite Zdiv.Zplus_mod_idemp_l. f_equal. lia. }
    intros Hnone. specialize (Hentries j). rewrite Hsame, Hnone in Hentries.
    apply diff_false_true, Hentries, in_range.
    pose proof (Z.mod_pos_bound (i - a) _ Hturns) as Hrange.
    pose proof (Z.mod_le (i - a) (turns here)) as Hless.
    destruct stop as [b |]; [specialize (Hstop b eq_refl) |]; lia.
  - apply andb_prop in Htests as [Hlower Hhigher]. simpl. destruct (Z.ltb_spec i pivot).
    + apply (IHlower _ _ Hlower Ha). intros c [= <-].
      destruct stop as [b |]; [specialize (Hstop b eq_refl) |]; lia.
    + apply (IHhigher _ _ Hhigher); [lia | exact Hstop].
Qed.

Section TimeCurves.
Context {state : Type} (S : setting state).
Notation M := (model_of S).

Definition read_time_curve (side : player) (keys : list string) (j : json) : result (curve state) :=
  lemma_keys ("stride" :: "slopes" :: "cost_ranks" :: keys ++ curve_keys) j;;
  let* C := read_curve S side true (fun _ => ended_with 0) j in
  check_cost_ranks S j;;
  check_shape M C;;
  each_state M (fun q => demand (at_zero (unscaled C) q =? 0) "a wrong number at the end");;
  Ok C.

Lemma read_time_curve_ok side keys j C : valid M -> read_time_curve side keys j = Ok C ->
  no_free_runs M /\ passes (check_shape M C)
  /\ forall x, (snd x <= 0)%Z -> number_at (plain C) x == 0 /\ endless_at (plain C) x = false.
Proof.
  intros Hvalid Haccepts.
  skip Haccepts.
  take Haccepts as C' _.
  first_check Haccepts as Hpaid.
  first_check Haccepts as Hshape.
  first_check Haccepts as Hends.
  injection Haccepts as ->.
  split; [now apply (check_cost_ranks_passes S j) | split; [exact Hshape |]]. intros x Hx.
  destruct (number_at_zero M C Hshape x Hx) as (-> & _ & Hfinite). split; [| exact Hfinite].
  eapply eqb_true, demand_passes, (each_state_passes M Hvalid _ _ Hends).
Qed.

(** An end of the curve's interval at a configuration. *)
Definition time_bound (end_of : interval -> Q) (C : curve state) : state -> Z -> number :=
  let enclose := level_enclosure (unscaled C) (tabled C) in
  fun q i => if endless_at (plain C) (q, i) then Infinity else Finite (end_of (enclose (scaled (stride C) (q, i)))).

Lemma plain_enclosure C x : passes (check_shape M C) ->
  encloses (level_enclosure (unscaled C) (tabled C) (scaled (stride C) x)) (number_at (plain C) x).
Proof. intros (Hheight & Htail & _)%shape_facts. now apply level_enclosure_encloses. Qed.

Lemma filled_finite (C : curve state) q a stop i : filled (pieces (unscaled C) q) (Z.max 1 a) stop = true ->
  (a <= level (stride C) i)%Z -> (forall b, stop = Some b -> (level (stride C) i < b)%Z) ->
  endless_at (plain C) (q, i) = false.
Proof.
  intros Hfilled Ha Hstop. simpl.
  destruct (Z.ltb_spec 0 (level (stride C) i)); [| reflexivity].
  apply (filled_true _ (level (stride C) i)) in Hfilled; [| lia | exact Hstop].
  now destruct (scheduled _ _).
Qed.
End TimeCurves.
