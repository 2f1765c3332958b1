"""Random SMT-LIB scripts. Most constants are pinned, so that a misread term changes the answer."""

CONSTANTS = {"Int": ["m", "n"], "Real": ["x", "y"], "Bool": ["p", "q"], "U": ["u", "v"]}
HEADER = "\n".join(
    [
        "(set-logic ALL)(declare-sort U 0)(define-sort Whole () Int)",
        *(f"(declare-const {x} {sort})" for sort, names in CONSTANTS.items() for x in names),
        "(declare-fun f (Whole) Int)(declare-fun g (Real Bool) Real)(declare-fun h (U Int) U)",
        "(declare-fun r (U) Bool)",
        "(define-fun twice ((n Int)) Int (+ n n m))",
        "(define-fun below ((x Int)) Bool (exists ((m Int)) (and (< n m) (< m x))))",
        "(declare-const a (Array Int Int))(declare-const b (_ BitVec 1))",
        "(declare-datatypes ((T 0)) (((nil) (box (inside Int)))))",
    ]
)
_NUMBERS = {
    "Int": ["0", "0", "1", "2", "3", "(- 1)", "(- 2)", "(- 7)"],
    "Real": ["0.0", "1.0", "0.25", "4.0", "2.5", "(- 1.0)", "(- 1.5)"],
    "Bool": ["true", "false"],
    "U": [],
}
# B, I, R and U stand for a term of that sort.
_EXACT = {
    "Int": "(+ I I);(- I I I);(- I);(* I I);(div I I);(div I I I);(mod I I);(div I 0);(mod I 0);"
    "(div I (- 3));(mod I (- 2));(abs I);(to_int R);(f I);(twice I);(ite B I I)",
    "Real": "(+ R R);(- R R);(* R R);(/ R R);(/ R 0.0);(to_real I);(abs R);(g R B);(ite B R R)",
    "Bool": "(not B);(and B B);(or B B);(=> B B B);(xor B B B);(= B B);(distinct B B);(ite B B B);"
    "(< I I);(<= I I I);(= I I);(distinct I I I);(> R R);(>= R R);(= R R);(= U U);(distinct U U);"
    "(is_int R);(r U)",
    "U": "(h U I);(ite B U U)",
}
_FEATURES = {
    "plain": {},
    "cvc5": {"Real": "(sqrt R);(sqrt R);(sqrt (- R))", "Bool": "((_ divisible 3) I)"},
    "quantifiers": {"Bool": "forall;exists;forall;exists;forall;exists;(below I)"},
    "foreign": {
        "Int": "(select a I);(select (store a I I) I);(inside (box I));(bv2nat (ite B b #b1))",
        "Bool": "(= b #b0);(bvult b (bvnot b));"
        "((_ is box) (ite B nil (box I)));(= a (store a I I))",
    },
}
FEATURES = list(_FEATURES)
_SORTS = {sort[0]: sort for sort in CONSTANTS}


def term(chance, sort, depth, feature="plain"):
    """Binders reuse the names of the constants, which tests their scopes."""
    if depth == 0 or chance.random() < 0.1:
        return chance.choice(CONSTANTS[sort] * 3 + _NUMBERS[sort])

    def inner(kind):
        return term(chance, kind, depth - 1, feature)

    extra = _FEATURES[feature].get(sort, "let")
    shape = chance.choice(f"{_EXACT[sort]};{extra};let".split(";"))
    if shape not in ("let", "forall", "exists"):
        return "".join(inner(_SORTS[c]) if c in _SORTS else c for c in shape)
    bound = [(chance.choice(CONSTANTS[s]), s) for s in chance.sample(list(CONSTANTS), 2)]
    pairs = "".join(f"({x} {inner(s) if shape == 'let' else s})" for x, s in bound)
    return f"({shape} ({pairs}) {inner(sort)})"


def script(chance, feature):
    pinned = [
        f"(= {x} {chance.choice(_NUMBERS[sort])})"
        for sort in ("Int", "Real", "Bool")
        for x in CONSTANTS[sort]
        if chance.random() < 0.9
    ]
    asserted = [term(chance, "Bool", chance.randint(1, 3), feature) for _ in range(2)]
    # Two terms of one shape differ only if congruence lets them.
    first = term(chance, chance.choice(["Int", "Real"]), 2, feature)
    second = first.replace(" m", " n").replace(" x", " y")
    asserted += [f"(distinct {first} {second})"] * (chance.random() < 0.3)
    return "\n".join([HEADER, *(f"(assert {formula})" for formula in pinned + asserted)])
