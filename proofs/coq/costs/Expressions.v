(** * Expressions, and their germs and polynomials at a place

    An expression has a meaning at each configuration. A germ describes those of a far place or of a single
    counter, and a polynomial those of a long place. *)

Require Export Germs Frames.

Section Expressions.
Context {state : Type} (M : model state) (F : frame state).
Notation X := (state * Z)%type.
Notation G := (framed_game M F).
Notation N := (frame_height F).
Notation l := (frame_period F).
Notation is_far := (is_far F).
Let Hsizes := frame_sizes F.

(** A function of the configuration, with its germs and its polynomials. *)
Record quantity := {
  amount : X -> Q;
  germ_at : X -> germ;
  piece_at : X -> polynomial;
  tracks : forall y step, (0 <= snd y)%Z -> (step = 0 \/ step = l /\ N <= snd y)%Z ->
    denotes step (germ_at y) (upwards step amount y);
  follows : forall y x, same_piece F y x -> amount x == evaluate (piece_at y) (inject_Z (snd x - snd y)) }.

Inductive expression :=
| Polynomial (p : polynomial)  (* in the counter *)
| Here (f : quantity)
| After (f : quantity) (d : lottery (outcome state))
| Scale (a : Q) (e : expression)
| Sum (e e' : expression).

Definition Change (f : quantity) (m : move state) := Sum (After f (outcomes m)) (Scale (-1) (Here f)).

Fixpoint meaning (e : expression) (x : X) : Q :=
  match e with
  | Polynomial p => evaluate p (inject_Z (snd x))
  | Here f => amount f x
  | After f d => mean d (fun o => amount f (next G x o))
  | Scale a e => a * meaning e x
  | Sum e e' => meaning e x + meaning e' x
  end.

(** By how much f falls if this outcome is taken. *)
Definition Drop (f : quantity) (o : outcome state) := Sum (Here f) (After f [(-1, o)]).

Lemma meaning_drop f o x : meaning (Drop f o) x == amount f x - amount f (next G x o).
Proof. cbn [Drop meaning mean]. ring. Qed.

Lemma meaning_change f m x : meaning (Change f m) x == E G (amount f) x m - amount f x.
Proof. unfold E. simpl. ring. Qed.

Fixpoint all_outcomes (test : outcome state -> bool) (e : expression) : bool :=
  match e with
  | After _ d => surely d test
  | Scale _ e => all_outcomes test e
  | Sum e e' => all_outcomes test e && all_outcomes test e'
  | _ => true
  end.

(** ** Germs *)

Definition step_at (y : X) : Z := if is_far y then l else 0%Z.

(** The germ of a * e + sum. *)
Fixpoint add_germ (y : X) (a : Q) (e : expression) (sum : germ) : germ :=
  match e with
  | Polynomial p => accumulate a (polynomial_germ (if is_far y then shift (inject_Z (snd y)) p
    else [quick_evaluate p (inject_Z (snd y))])) sum
  | Here f => accumulate a (germ_at f y) sum
  | After f d => fold_left (fun sum o => accumulate (a * fst o) (germ_at f (next G y (snd o))) sum) d sum
  | Scale b e => add_germ y (a * b) e sum
  | Sum e e' => add_germ y a e (add_germ y a e' sum)
  end.

Definition germ_of (y : X) (e : expression) : germ := add_germ y 1 e (polynomial_germ []).

Definition readable (y : X) (e : expression) : bool :=
  (0 <=? snd y)%Z && (negb (is_far y) || all_outcomes (fun o => N <=? snd y + fst o)%Z e).

Lemma step_sign y : (0 <= step_at y)%Z.
Proof. unfold step_at. destruct (is_far y); lia. Qed.

Lemma far_step y : is_far y = true -> step_at y = l.
Proof. unfold step_at. now intros ->. Qed.

Section OnePlace.
Variable y : X.
Hypothesis Hy : (0 <= snd y)%Z.
Notation up := (upwards (step_at y)).
Notation denoted := (denotes (step_at y)).

Lemma polynomial_denoted p :
  denoted (polynomial_germ (if is_far y then shift (inject_Z (snd y)) p else [quick_evaluate p (inject_Z (snd y))]))
          (up (meaning (Polynomial p)) y).
Proof.
  apply denotes_polynomial. intros t _. unfold upwards, sample, step_at. cbn [meaning raised snd]. destruct (is_far y).
  - now rewrite evaluate_shift, inject_Z_plus.
  - rewrite Z.mul_0_l, Z.add_0_r. simpl. rewrite quick_evaluate_correct. ring.
Qed.

Lemma quantity_denoted f z : (0 <= snd z)%Z -> (is_far y = true -> N <= snd z)%Z ->
  denoted (germ_at f z) (up (amount f) z).
Proof. intros Hz Htail. apply tracks; [exact Hz |]. unfold step_at. destruct (is_far y); auto. Qed.

Lemma outcome_denoted f o : (is_far y = true -> N <= snd y + fst o)%Z ->
  denoted (germ_at f (next G y o)) (up (fun x => amount f (next G x o)) y).
Proof.
  intros Hlands. eapply denotes_ext; [apply quantity_denoted; simpl; [lia | intros Hfar%Hlands; lia] |].
  intros t Ht. unfold upwards, step_at. destruct (is_far y).
  - now rewrite next_raised by auto.
  - now rewrite !raised_by_nothing.
Qed.

Lemma add_germ_denotes e : (is_far y = true -> all_outcomes (fun o => N <=? snd y + fst o)%Z e = true) ->
  forall a sum u, denoted sum u -> denoted (add_germ y a e sum) (fun t => a * up (meaning e) y t + u t).
Proof.
  induction e as [p | f | f d | b e IH | e IH e' IH']; intros Htail a sum u Hu; cbn [add_germ all_outcomes] in *.
  - now apply accumulate_denotes; [apply polynomial_denoted |].
  - apply accumulate_denotes; [| exact Hu]. apply quantity_denoted; [exact Hy | unfold Frames.is_far; lia].
  - revert sum u Hu. induction d as [| [p o] d IH]; intros sum u Hu.
    + apply (denotes_ext _ _ _ _ Hu). intros. unfold upwards. simpl. ring.
    + eapply denotes_ext; [apply IH; [now intros [_ Hrest]%Htail%andb_prop |] |].
      * apply accumulate_denotes; [| exact Hu]. apply outcome_denoted.
        intros [Hfirst _]%Htail%andb_prop. simpl in *. lia.
      * intros. unfold upwards. cbn [meaning mean fst snd]. ring.
  - apply (denotes_ext _ _ _ _ (IH Htail (a * b) sum u Hu)). intros. unfold upwards. simpl. ring.
  - eapply denotes_ext; [apply IH, IH', Hu; now intros []%Htail%andb_prop |]. intros. unfold upwards. simpl. ring.
Qed.
End OnePlace.

Theorem germ_of_denotes y e : readable y e = true ->
  denotes (step_at y) (germ_of y e) (upwards (step_at y) (meaning e) y).
Proof.
  intros [Hy%Z.leb_le Htail]%andb_prop. eapply denotes_ext; [apply (add_germ_denotes y Hy e) with (u := fun _ => 0) |].
  - intros Hfar. now rewrite Hfar in Htail.
  - now apply denotes_polynomial.
  - intros. cbv beta. ring.
Qed.

(** ** Polynomials, in the distance from the first counter of a long place *)

Fixpoint polynomial_of (y : X) (e : expression) : polynomial :=
  match e with
  | Polynomial p => shift (inject_Z (snd y)) p
  | Here f => piece_at f y
  | After f d => fold_right (fun '(p, o) => plus (times p (piece_at f (next G y o)))) [] d
  | Scale a e => times a (polynomial_of y e)
  | Sum e e' => plus (polynomial_of y e) (polynomial_of y e')
  end.

Theorem polynomial_of_correct y x e : is_far y = false -> is_long F y = true -> covers F y x ->
  all_outcomes (stays_in_piece F y) e = true -> meaning e x == evaluate (polynomial_of y e) (inject_Z (snd x - snd y)).
Proof.
  intros Hnear Hlong Hx.
  induction e as [p | f | f d | a e IH | e IH e' IH']; cbn [all_outcomes meaning polynomial_of]; intros Hstays.
  - now rewrite evaluate_shift, <- inject_Z_plus, Zplus_minus.
  - apply follows. unfold covers in Hx. now rewrite Hnear, Hlong in Hx.
  - induction d as [| [p o] d IH]; [reflexivity |]. apply andb_prop in Hstays as [Hfirst Hrest].
    destruct (next_in_piece M F y x o Hnear Hx Hfirst) as [Hsame Hdistance]. cbn [mean fold_right].
    now rewrite evaluate_plus, evaluate_times, (IH Hrest), (follows f _ _ Hsame), Hdistance.
  - now rewrite evaluate_times, IH.
  - apply andb_prop in Hstays as [Hleft Hright]. now rewrite evaluate_plus, IH, IH'.
Qed.
End Expressions.

Arguments amount {state F}. Arguments germ_at {state F}. Arguments piece_at {state F}.
Arguments Polynomial {state F}. Arguments Here {state F}. Arguments After {state F}. Arguments Scale {state F}.
Arguments Sum {state F}. Arguments Change {state F}. Arguments Drop {state F}.
