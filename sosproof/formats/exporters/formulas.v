(* The syntax of statements. [holds point f] unfolds to the text of a theorem. *)

Inductive expr :=
| Int (n : Z) | Frac (n : Z) (d : positive) | Var (i : positive) | Pow (i : positive) (k : nat)
| Neg (a : expr) | Add (a b : expr) | Sub (a b : expr) | Mul (a b : expr).
Inductive symbol := GE | GT | LE | LT | EQ | NE.
Inductive formula := Rel (a : expr) (s : symbol) (b : expr) | And (f g : formula) | Or (f g : formula).

Fixpoint value (x : positive -> R) (e : expr) : R :=
  match e with
  | Int n => IZR n
  | Frac n d => IZR n / IZR (Zpos d)
  | Var i => x i
  | Pow i k => x i ^ k
  | Neg a => - value x a
  | Add a b => value x a + value x b
  | Sub a b => value x a - value x b
  | Mul a b => value x a * value x b
  end.

Definition related (s : symbol) (a b : R) : Prop :=
  match s with GE => a >= b | GT => a > b | LE => a <= b | LT => a < b | EQ => a = b | NE => a <> b end.

Fixpoint holds (x : positive -> R) (f : formula) : Prop :=
  match f with
  | Rel a s b => related s (value x a) (value x b)
  | And f g => holds x f /\ holds x g
  | Or f g => holds x f \/ holds x g
  end.

Definition coordinate {A} (zero : A) (point : list A) (i : positive) : A :=
  List.nth (pred (Pos.to_nat i)) point zero.

Definition allows (c : comparison) (s : symbol) : bool :=
  match c, s with Lt, (LE | LT | NE) | Eq, (GE | LE | EQ) | Gt, (GE | GT | NE) => true | _, _ => false end.

Definition compares (c : comparison) (a b : R) : Prop :=
  match c with Lt => a < b | Eq => a = b | Gt => b < a end.

Lemma allows_sound c s a b : compares c a b -> allows c s = true -> related s a b.
Proof. destruct c, s; simpl; try discriminate; lra. Qed.

Strategy expand [value related holds coordinate].
