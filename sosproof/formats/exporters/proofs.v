(* Polynomials over Z in Horner form, from the standard library. *)

Notation poly := (Pol Z).
Notation K := (@Pc Z).
Notation Skip := (@Pinj Z).
Notation X := (@PX Z).
Definition eval := Pphi Rplus Rmult IZR.
Definition add := Padd 0%Z Z.add Zeq_bool.
Definition mul := Pmul 0%Z 1%Z Z.add Z.mul Zeq_bool.
Definition square := Psquare 0%Z 1%Z Z.add Z.mul Zeq_bool.
Definition times (n : Z) (p : poly) := PmulC 0%Z 1%Z Z.mul Zeq_bool p n.
Definition variable := mk_X 0%Z 1%Z.

Definition extensional := Eq_ext Rplus Rmult Ropp.
Definition almost_ring := Rth_ARth (Eqsth R) extensional RTheory.

Lemma eval_K x n : eval x (K n) = IZR n. Proof. reflexivity. Qed.
Lemma eval_add x p q : eval x (add p q) = eval x p + eval x q.
Proof. apply (Padd_ok (Eqsth R) extensional almost_ring R_rm). Qed.
Lemma eval_mul x p q : eval x (mul p q) = eval x p * eval x q.
Proof. apply (Pmul_ok (Eqsth R) extensional almost_ring R_rm). Qed.
Lemma eval_square x p : eval x (square p) = eval x p * eval x p.
Proof. apply (Psquare_ok (Eqsth R) extensional almost_ring R_rm). Qed.
Lemma eval_times x n p : eval x (times n p) = eval x p * IZR n.
Proof. apply (PmulC_ok (Eqsth R) extensional almost_ring R_rm). Qed.
Lemma eval_variable x i : eval x (variable i) = x i.
Proof. symmetry. apply (mkX_ok (Eqsth R) extensional almost_ring R_rm). Qed.
Ltac expand := repeat rewrite ?eval_add, ?eval_mul, ?eval_square, ?eval_times, ?eval_variable, ?eval_K.

Fixpoint is_zero (p : poly) : bool :=
  match p with Pc n => Z.eqb n 0 | Pinj _ q => is_zero q | PX p _ q => is_zero p && is_zero q end.

Lemma is_zero_sound p : is_zero p = true -> forall x, eval x p = 0.
Proof.
  unfold eval. induction p; simpl; intros H x; auto.
  - apply Z.eqb_eq in H. now subst.
  - apply andb_prop in H as [H1 H2]. rewrite IHp1, IHp2 by assumption. ring.
Qed.

Lemma positive_above_zero n : 0 < IZR (Zpos n). Proof. now apply IZR_lt. Qed.

(* Clearing denominators: [cleared n e] is n * e, provided that [clears n e]. *)

Fixpoint denominator (e : expr) : Z :=
  match e with
  | Frac _ d => Zpos d
  | Neg a | Mul a _ => denominator a
  | Add a b | Sub a b => Z.lcm (denominator a) (denominator b)
  | _ => 1%Z
  end.

Fixpoint clears (n : Z) (e : expr) : bool :=
  match e with
  | Frac _ d => Z.eqb n (n / Zpos d * Zpos d)
  | Neg a => clears (- n) a
  | Add a b => clears n a && clears n b
  | Sub a b => clears n a && clears (- n) b
  | Mul a b => clears n a && clears 1 b
  | _ => true
  end.

Fixpoint cleared (n : Z) (e : expr) : poly :=
  match e with
  | Int m => K (n * m)%Z
  | Frac m d => K (n / Zpos d * m)%Z
  | Var i => times n (variable i)
  | Pow i k => Nat.iter k (mul (variable i)) (K n)
  | Neg a => cleared (- n) a
  | Add a b => add (cleared n a) (cleared n b)
  | Sub a b => add (cleared n a) (cleared (- n) b)
  | Mul a b => mul (cleared n a) (cleared 1 b)
  end.

Lemma cleared_sound x e : forall n, clears n e = true -> eval x (cleared n e) = IZR n * value x e.
Proof.
  induction e; intros m H; cbn [clears cleared value] in *; try apply andb_prop in H as [H H'];
    expand; rewrite ?IHe, ?IHe1, ?IHe2, ?opp_IZR, ?mult_IZR by assumption; try ring.
  - apply Z.eqb_eq in H. rewrite H at 2. rewrite mult_IZR. field.
    apply Rgt_not_eq, positive_above_zero.
  - induction k; simpl; expand; rewrite ?IHk; simpl; ring.
Qed.

(* The hypotheses in scope. Wherever a check fails below, the result is something trivially true. *)

Inductive fact := Weak (p : poly) | Strict (p : poly) | Zero (p : poly) | Either (f g : formula).
Definition trivial_fact := Zero (K 0%Z).

Definition known x (h : fact) : Prop :=
  match h with
  | Weak p => 0 <= eval x p
  | Strict p => 0 < eval x p
  | Zero p => eval x p = 0
  | Either f g => holds x f \/ holds x g
  end.

Definition normal (a : expr) (s : symbol) (b : expr) : fact :=
  let n := Zpos (Z.to_pos (denominator (Sub a b))) in
  let p := cleared n (Sub a b) in
  if clears n (Sub a b) then
    match s with
    | GE => Weak p | GT => Strict p | LE => Weak (times (-1) p) | LT => Strict (times (-1) p)
    | EQ => Zero p | NE => Strict (square p)
    end
  else trivial_fact.

Lemma normal_sound x a s b : holds x (Rel a s b) -> known x (normal a s b).
Proof.
  unfold normal. generalize (Z.to_pos (denominator (Sub a b))). intros n H.
  destruct (clears _ _) eqn:E; [|reflexivity].
  apply (cleared_sound x) in E. pose proof (positive_above_zero n).
  destruct s; cbn [known holds related value] in *; expand; rewrite E; try nra.
  apply Rsqr_pos_lt, Rmult_integral_contrapositive_currified; lra.
Qed.

Fixpoint assume (scope : list fact) (f : formula) : list fact :=
  match f with
  | Rel a s b => scope ++ [normal a s b]
  | And f g => assume (assume scope f) g
  | Or f g => scope ++ [Either f g]
  end.

Lemma assume_sound x f : forall scope,
  Forall (known x) scope -> holds x f -> Forall (known x) (assume scope f).
Proof.
  induction f; intros scope H F; cbn [assume].
  - apply Forall_app. auto using normal_sound.
  - destruct F. auto.
  - apply Forall_app. auto.
Qed.

Definition cited (scope : list fact) (i : nat) := List.nth i scope trivial_fact.

Lemma cited_sound x scope i : Forall (known x) scope -> known x (cited scope i).
Proof. intro H. revert i. induction H; destruct i; try reflexivity; [assumption | apply IHForall]. Qed.

(* Polynomials that cannot be negative where the hypotheses hold. *)

Inductive cone :=
| Square (p : poly) | Given (i : nat) | Multiple (p : poly) (equation : nat)
| Sum (a b : cone) | Product (a b : cone) | Times (n : positive) (a : cone) | Over (n : positive) (a : cone).

Fixpoint quotient (n : Z) (p : poly) : poly :=
  match p with
  | Pc m => K (m / n)%Z
  | Pinj j q => Skip j (quotient n q)
  | PX p i q => X (quotient n p) i (quotient n q)
  end.

Fixpoint expansion (scope : list fact) (c : cone) : poly :=
  match c with
  | Square p => square p
  | Given i => match cited scope i with Weak p | Strict p => p | _ => K 0%Z end
  | Multiple p i => match cited scope i with Zero e => mul p e | _ => K 0%Z end
  | Sum a b => add (expansion scope a) (expansion scope b)
  | Product a b => mul (expansion scope a) (expansion scope b)
  | Times n a => times (Zpos n) (expansion scope a)
  | Over n a =>
      let p := expansion scope a in
      let q := quotient (Zpos n) p in
      if is_zero (add p (times (- Zpos n) q)) then q else K 0%Z
  end.

Lemma expansion_sound x scope c : Forall (known x) scope -> 0 <= eval x (expansion scope c).
Proof.
  intro H. induction c as [p|i|p i| | |n|n]; cbn [expansion];
    try (pose proof (cited_sound x scope i H) as F; destruct (cited scope i); cbn [known] in F);
    try pose proof (positive_above_zero n); expand; try nra.
  destruct (is_zero _) eqn:E; [|expand; lra].
  generalize (is_zero_sound _ E x). expand. rewrite opp_IZR. nra.
Qed.

Fixpoint strict_product (scope : list fact) (n : positive) (strict : list nat) : poly :=
  match strict with
  | [] => K (Zpos n)
  | i :: rest => mul (match cited scope i with Strict p => p | _ => K 1%Z end) (strict_product scope n rest)
  end.

Lemma strict_product_sound x scope n strict :
  Forall (known x) scope -> 0 < eval x (strict_product scope n strict).
Proof.
  intro H. induction strict as [|i]; cbn [strict_product]; expand; [apply positive_above_zero|].
  pose proof (cited_sound x scope i H) as F. destruct (cited scope i); cbn [known] in F; expand; nra.
Qed.

(* Proofs that a scope has no solution. [Split] assumes a disjunction that covers every sign. *)

Inductive proof :=
| Identity (n : positive) (strict : list nat) (c : cone)
| Cases (i : nat) (left right : proof)
| Split (e : expr) (s : symbol) (others : list symbol) (next : proof).

Fixpoint signs (e : expr) (s : symbol) (others : list symbol) : formula :=
  match others with [] => Rel e s (Int 0) | t :: rest => Or (Rel e s (Int 0)) (signs e t rest) end.

Definition covers (symbols : list symbol) : bool :=
  existsb (allows Lt) symbols && existsb (allows Eq) symbols && existsb (allows Gt) symbols.

Lemma signs_sound x e s others : covers (s :: others) = true -> holds x (signs e s others).
Proof.
  assert (A : forall c, compares c (value x e) 0 -> existsb (allows c) (s :: others) = true ->
                        holds x (signs e s others)).
  { intros c C. revert s. induction others; intros s H; apply orb_prop in H as [H|H];
      try discriminate; simpl; eauto using allows_sound. }
  unfold covers. rewrite !andb_true_iff. intros [[? ?] ?].
  destruct (Rtotal_order (value x e) 0) as [?|[?|?]]; [apply (A Lt) | apply (A Eq) | apply (A Gt)]; assumption.
Qed.

Fixpoint refutes (scope : list fact) (p : proof) : bool :=
  match p with
  | Identity n strict c => is_zero (add (strict_product scope n strict) (expansion scope c))
  | Cases i p q =>
      match cited scope i with
      | Either f g => refutes (assume scope f) p && refutes (assume scope g) q
      | _ => false
      end
  | Split e s others p => covers (s :: others) && refutes (assume scope (signs e s others)) p
  end.

Lemma refutes_sound x p : forall scope, refutes scope p = true -> Forall (known x) scope -> False.
Proof.
  induction p; intros scope E H; cbn [refutes] in E.
  - generalize (is_zero_sound _ E x), (strict_product_sound x scope n strict H), (expansion_sound x scope c H).
    expand. lra.
  - pose proof (cited_sound x scope i H) as F. destruct (cited scope i); try discriminate.
    apply andb_prop in E as [E1 E2]. destruct F; eauto using assume_sound.
  - apply andb_prop in E as [E1 E2]. eauto using assume_sound, signs_sound.
Qed.

(* Theorems: hypotheses imply a conclusion, or False if there is none. *)

Fixpoint negation (f : formula) : formula :=
  match f with
  | Rel a s b => Rel a (match s with GE => LT | GT => LE | LE => GT | LT => GE | EQ => NE | NE => EQ end) b
  | And f g => Or (negation f) (negation g)
  | Or f g => And (negation f) (negation g)
  end.

Lemma negation_sound x f : holds x f \/ holds x (negation f).
Proof. induction f; simpl; try tauto. destruct s; simpl; lra. Qed.

Fixpoint implies x (hypotheses : list formula) (conclusion : option formula) : Prop :=
  match hypotheses with
  | [] => match conclusion with Some f => holds x f | None => False end
  | f :: rest => holds x f -> implies x rest conclusion
  end.

Fixpoint proves scope (hypotheses : list formula) (conclusion : option formula) (p : proof) : bool :=
  match hypotheses with
  | [] => refutes (match conclusion with Some f => assume scope (negation f) | None => scope end) p
  | f :: rest => proves (assume scope f) rest conclusion p
  end.

Theorem proof_sound hypotheses conclusion p :
  proves [] hypotheses conclusion p = true -> forall x, implies x hypotheses conclusion.
Proof.
  intros E x. generalize (Forall_nil (known x)). revert E. generalize (@nil fact).
  induction hypotheses; simpl; intros scope E H; [|eauto using assume_sound].
  destruct conclusion as [f|]; [destruct (negation_sound x f); [assumption|exfalso]|];
    eauto using refutes_sound, assume_sound.
Qed.

Strategy expand [implies].
