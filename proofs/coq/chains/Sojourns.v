(** * The specification's [sojourn] is the visits of Rates.v, in units of time

    The run starts at counter 1, so the level of the counter i is i - 1. *)

Require Export Rates Forced.

Section Sojourns.
Context {state : Type} (M : model state).
Notation G := (counter_game M nowhere).

Definition holding_time (q : state) : Q := match rules M q with m :: _ => duration m | [] => 0 end.

(** A visit to q counts for [lasts * v q] units of time in the target. *)
Variables (target : state -> bool) (v : vector state) (lasts : Q).
Hypothesis Htarget : forall q, (if target q then holding_time q else 0) == lasts * v q.
Hypotheses (Hunguarded : has_guards M = false) (Hvalid : valid M) (Hsingle : forall q, exists m, rules M q = [m]).
Variables smax smin : @strategy state (state * Z).
Hypotheses (Hmax : legal G smax) (Hmin : legal G smin).
Notation pay := (sojourn G (fun x => target (fst x)) 1).
Notation expected := (expect G pay smax smin).
Notation visits_from n := (ladder (upstairs M) (first_level v) n).

(** What n moves pay after the first, where a is [aloft] of the history. *)
Let promised (n : nat) (a : Q) (x : state * Z) :=
  if (1 <? snd x)%Z then a * lasts * visits_from n (Z.to_nat (snd x - 1), fst x) else 0.

Lemma paid_for_a_move h q i m : rules M q = [m] ->
  per_move pay h (q, i) m == aloft G 1 h * lasts * first_level v (Z.to_nat (i - 1), q).
Proof.
  intros Hm. specialize (Htarget q). unfold holding_time in Htarget. rewrite Hm in Htarget.
  unfold first_level. cbn [per_move sojourn fst snd counter counter_game].
  destruct (Z.eqb_spec i (1 + 1)), (Nat.eqb_spec (Z.to_nat (i - 1)) 1); try lia.
  - rewrite <- Qmult_assoc, <- Htarget, andb_true_r. destruct (target q); ring.
  - rewrite andb_false_r. ring.
Qed.

Lemma promised_after n a q i o :
  promised n a (next G (q, i) o)
  == a * lasts * (if (0 <? i - 1 + fst o)%Z then visits_from n (Z.to_nat (i - 1 + fst o), snd o) else 0).
Proof.
  unfold promised. cbn [next counter_game fst snd].
  destruct (Z.ltb_spec 1 (Z.max 0 (i + fst o))), (Z.ltb_spec 0 (i - 1 + fst o)); try lia; [| ring].
  now replace (Z.max 0 (i + fst o) - 1)%Z with (i - 1 + fst o)%Z by lia.
Qed.

Lemma sojourn_step n h q i a : (1 <= i)%Z ->
  (forall m y, rules M q = [m] -> expected n (((q, i), m) :: h) y == promised n a y) ->
  expected (S n) h (q, i) == aloft G 1 h * lasts * first_level v (Z.to_nat (i - 1), q)
                             + a * lasts * upstairs M (visits_from n) (Z.to_nat (i - 1), q).
Proof.
  intros Hi Hrest. destruct (Hsingle q) as [m Hm].
  assert (Hmoves : moves G (q, i) = [m]) by (rewrite moves_above_zero, all_available; auto; lia).
  assert (Hforced : forced G (q, i) = true) by (unfold forced; now rewrite Hmoves, live_above_zero by lia).
  destruct (forced_step G pay smax smin n h _ Hmax Hmin Hforced) as (m' & Hm' & ->).
  replace m' with m by congruence. apply Qplus_comp; [now apply paid_for_a_move |].
  unfold ahead, chance. unfold upstairs at 1. unfold chance_at. cbn [fst snd].
  rewrite Hforced, Hmoves, Hm, <- mean_scale, Z2Nat.id by lia. cbn [flat_map]. rewrite app_nil_r.
  apply mean_ext. intros o _. rewrite (Hrest m _ Hm). apply promised_after.
Qed.

Lemma sojourn_later n : forall last h x, expected n (last :: h) x == promised n (aloft G 1 (last :: h)) x.
Proof.
  induction n as [| n IH]; intros last h [q i]; unfold promised; cbn [fst snd].
  { cbn [expect ladder]. destruct (live G _), (1 <? i)%Z; cbn [unfinished at_end sojourn]; ring. }
  assert (Haloft : forall m, aloft G 1 (((q, i), m) :: last :: h) = if (1 <? i)%Z then aloft G 1 (last :: h) else 0)
    by reflexivity.
  destruct (Z.ltb_spec 1 i) as [Habove | Hback].
  - rewrite (sojourn_step n _ q i (aloft G 1 (last :: h))); [cbn [ladder]; ring | lia |].
    intros m y _. now rewrite IH, Haloft.
  - (* The counter is back, and nothing is paid any more. *)
    cbn [expect]. destruct (live G _); [| reflexivity].
    etransitivity; [apply mean_ext | apply mean_zero]. intros m _.
    cbn [per_move sojourn counter counter_game snd]. rewrite (proj2 (Z.eqb_neq _ _)), andb_false_r, Qplus_0_l by lia.
    etransitivity; [apply mean_ext | apply mean_zero]. intros o _.
    rewrite IH, Haloft. unfold promised. destruct (_ <? _)%Z; ring.
Qed.

Theorem sojourn_visits n q : expected n [] (q, 1%Z) == visits M n v q * (lasts / holding_time q).
Proof.
  destruct n as [| n]; [unfold visits; simpl; ring |].
  rewrite (sojourn_step n [] q 1 (/ holding_time q)); [| easy |].
  - unfold visits, Qdiv. cbn [ladder aloft].
    change (Z.to_nat (1 - 1)) with O. change (first_level v (O, q)) with 0. ring.
  - intros m y Hm. rewrite sojourn_later. unfold holding_time. now rewrite Hm.
Qed.
End Sojourns.
