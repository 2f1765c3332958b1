"""Short texts that ask for far too much, each by another route."""

import json
from random import Random

from gmpy2 import mpz

from tests.verifier.builders import DISK_BOUND, certificate, edited, identity, poly, proved, squares

LEAF = identity([0])
NAMES = [f"x{i}" for i in range(16)]
LONG = "9" * 5_000
TOTAL = " + ".join(NAMES)
AT_ONCE = {"rule": "derivation", "steps": [["combination", ["1", 0]]]}


def lets(first, step, count=60):
    lines = (f"let a{i + 1} = {step.replace('@', f'a{i}')}" for i in range(count))
    return "\n".join([f"let a0 = {first}", *lines, f"minimize a{count}"])


def script(*commands):
    return "".join(f"(declare-const {name} Real)" for name in NAMES) + "".join(commands)


def definitions(first, step, count=60):
    lines = (f"(define-const a{i + 1} Real {step.replace('@', f'a{i}')})" for i in range(count))
    return script(f"(define-const a0 Real {first})", *lines)


def poema(term, count=1):
    polynomial = f'{{"terms": [{", ".join([term] * count)}]}}'
    objective = f'{{"set": "inf", "polynomial": {polynomial}}}'
    return f'{{"type": "polynomial", "nvar": 1, "objective": {objective}}}'


def dense(side, digits, triangular=False):
    """Diagonally dominant, with unrelated denominators."""
    random = Random(0)
    return [
        [
            "1" if i == j else f"1/{random.randrange(10**digits, 10 ** (digits + 1))}"
            for j in range(i + 1 if triangular else side)
        ]
        for i in range(side)
    ]


def gram(side, digits, *fields):
    block = {"basis": [{}] * side, **dict.fromkeys(fields, dense(side, digits, triangular=True))}
    return edited(DISK_BOUND, "/proof/terms/0", {"factors": [], "gram": block})


def minor():
    random = Random(0)
    rows = (" + ".join(f"{random.randrange(9)}*{name}^2" for name in NAMES) for _ in range(15))
    minors = [{"inequalities": [], "columns": NAMES}]
    rule = {"objective": 15, "constraints": list(range(15)), "minors": minors, "proof": LEAF}
    text = f"prove {TOTAL} >= 0 subject to " + "; ".join(f"{row} = 1" for row in rows)
    return proved(text, {"rule": "fritz-john", **rule})


def polar(side, digits):
    text = "prove " + " + ".join(f"x{i}" for i in range(side)) + " >= 0"
    rule = {"objective": 0, "slacks": [], "matrix": dense(side, digits), "varieties": []}
    return proved(text, {"rule": "polar", **rule})


def refuted(text, **point):
    return certificate(f"prove {text} < 0", "refuted", point=point)


def algebraic(text, polynomial, x):
    root = {"polynomial": poly(polynomial), "interval": ["0", "2"]}
    return refuted(text, kind="algebraic", root=root, coordinates={"x": poly(x)})


def box(text, names):
    return refuted(
        text,
        kind="box",
        centre=dict.fromkeys(names, "1/3"),
        radius="1/7",
        unknowns=names,
        equations=[poly(text)] * len(names),
        preconditioner=dense(len(names), 1),
    )


def curve(text, x, denominator, **more):
    fields = {"numerators": {"x": poly(x)}, "denominator": poly(denominator), **more}
    return certificate(f"minimize {text}", "unbounded", curve=fields)


def nested(formula, depth):
    for _ in range(depth):
        formula = {"or": [formula, {"left": {}, "relation": ">", "right": {}}]}
    return formula


def derived(text, *steps):
    """The constraints are numbered from 1. Hypothesis 0 is 0 != 0, which ends the proof."""
    proof = {"rule": "derivation", "steps": [*steps, *AT_ONCE["steps"]]}
    return edited(proved(f"prove y > 0 subject to 0 != 0; {text}", proof), "/version", 2)


def lemmas(count, *steps):
    return [["suppose", "y", "=", "0"], *steps] * count


def series(count, term, joint=" + "):
    return joint.join(term.replace("@", str(k)) for k in range(1, count + 1))


def defining(operation, *arguments):
    return ["define", {"name": "w", "operation": operation, "arguments": list(arguments)}]


def fractions(count):
    """With unrelated denominators."""
    random = Random(0)
    return [f"1/{random.randrange(10**29, 10**30)}" for _ in range(count)]


WIDE = series(500, "x@")
RATIO = f"{mpz(3) ** 20_000}/{mpz(7) ** 11_000}"
_DERIVATIONS = {
    "many factors": lambda: derived(f"{TOTAL} >= 0", ["combination", ["1", *[1] * 99]]),
    "many squares": lambda: derived("x0 + x1 >= 0", ["combination", ["1", *[poly("x0 + 1")] * 50]]),
    "many short factors": lambda: derived("7*x0/3 >= 0", ["combination", ["1", *[1] * 30_000]]),
    "a growing monomial": lambda: derived(
        series(3_500, "x@ >= 0", "; "), ["combination", ["1", *range(1, 3_501)]]
    ),
    "long weights": lambda: derived(f"{series(99, 'x@')} >= 0", ["combination", [RATIO, 1, 1]]),
    "powers of long bounds": lambda: derived(
        f"0 <= x0 <= {RATIO}; x0^10000 >= 0", ["combination", ["1", 3]]
    ),
    "products of long bounds": lambda: derived(
        f"1 <= x0 <= {RATIO}; 1 <= x1 <= {RATIO}; x0*x1 + x0^2 <= 0",
        *lemmas(300, ["combination", ["1", 5]]),
    ),
    "distinct denominators in weights": lambda: derived(
        f"{TOTAL} >= 0", ["combination", *([weight, 1] for weight in fractions(1_000))]
    ),
    "distinct denominators in bounds": lambda: derived(
        f"{WIDE} >= 1",
        *(["suppose", f"x{k}", "<", end] for k, end in enumerate(fractions(500), start=1)),
        *lemmas(20, ["combination", ["1", 1]]),
    ),
    "a long hypothesis again and again": lambda: derived(
        f"{WIDE} >= 0", ["combination", *[["1", 1]] * 2_000]
    ),
    "a long bound again and again": lambda: derived(
        f"{LONG}*x0 >= {RATIO}", *lemmas(1_200, ["proof", AT_ONCE, 0, 1])
    ),
    "rounding again and again": lambda: edited(
        derived(f"x0 >= {RATIO}", *[["round", 1]] * 9_000), "/problem/integers", ["x0"]
    ),
    "a long clause again and again": lambda: derived(
        f"{series(300, 'x@ > 0', ' or ')}; {series(300, 'x@ <= 0', '; ')}",
        *lemmas(9_000, ["propagation", 1]),
    ),
    "a long literal again and again": lambda: derived(
        f"x0 > {RATIO} or x0 < 0; x0 >= 0", ["propagation", *[1] * 9_000]
    ),
    "nested derivations": lambda: derived(f"{WIDE} >= 0", *lemmas(600, ["proof", AT_ONCE, 0])),
    "proofs between definitions": lambda: derived(
        f"{series(4_000, 'x@')} >= 0", *lemmas(300, defining("floor", {}), ["proof", LEAF, 0])
    ),
    "exponents of ten": lambda: derived(
        "x0 >= 0; x0^9999 >= 0", ["suppose", "x0", "<", "7e-999"], ["combination", ["1", 2]]
    ),
    "a root's index": lambda: derived("x0 >= 0", defining("root", poly("x0"), {"1": LONG})),
}
PROBLEMS = {
    "power": lambda: "minimize (x+y+z+w)^100000",
    "lower power": lambda: "minimize (x+y+z+w)^100",
    "binomial": lambda: "minimize (x+1)^5000",
    "tower": lambda: "minimize 10^(10^10)",
    "exponent of ten": lambda: "minimize 1e999999999",
    "many long numbers": lambda: "minimize " + " + ".join(["1e999999"] * 5_000),
    "many long powers": lambda: "minimize " + " + ".join(["(7/5)^999999"] * 5_000),
    "long denominators": lambda: "minimize " + "+".join(f"1/{n}^9999" for n in range(2, 999)),
    "brackets": lambda: "minimize " + "(" * 100_000 + "x" + ")" * 100_000,
    "lets double the degree": lambda: lets("x", "@*@"),
    "lets double the digits": lambda: lets("3", "@*@"),
    "lets double the terms": lambda: lets("x + y + z", "@*@"),
    "lets double the definitions": lambda: (
        "let f0(u) = abs(u)\n"
        + "".join(f"let f{i + 1}(u) = f{i}(f{i}(u) - 1)\n" for i in range(60))
    ),
    "small expansions": lambda: "minimize " + " + ".join(["(x+y+z+w)^12"] * 1_000),
    "a product of sums": lambda: "minimize " + "".join(f"(x{i} + 1)" for i in range(60)),
    "long copies": lambda: "minimize 1e999999*(x+y+z+w)^20",
    "borderbasix": lambda: "0; 0; (x0+x1+x2+x3)^100;",
    "smt power": lambda: script(f"(assert (> (^ (+ {' '.join(NAMES)}) 99) 0))"),
    "smt degree": lambda: definitions("x0", "(* @ @)"),
    "smt digits": lambda: definitions("(/ 3 7)", "(* @ @)"),
    "smt commands": lambda: script("(assert (> (^ (+ x0 x1 x2 x3) 12) 0))" * 500),
    "smt calls": lambda: script(
        "(define-fun f0 ((u Real)) Real u)",
        *(f"(define-fun f{i + 1} ((u Real)) Real (f{i} (f{i} u)))" for i in range(60)),
    ),
    "smt distinct": lambda: script(f"(assert (distinct {' '.join(NAMES * 200)}))"),
    "smt levels": lambda: script("(push 9999)" * 1_000),
    "poema variables": lambda: '{"type": "polynomial", "nvar": 999999999}',
    "poema exponent": lambda: poema("[1, [10001]]"),
    "poema numbers": lambda: poema("[1e999999]", 5_000),
}
_CERTIFICATES = {
    **_DERIVATIONS,
    "elimination": lambda: gram(60, 6, "matrix"),
    "factor": lambda: gram(100, 9, "matrix", "factor"),
    "common denominator": lambda: edited(
        gram(100, 0, "matrix"), "/proof/terms/0/gram/matrix/99/99", f"-1/{LONG * 10}"
    ),
    "determinant": minor,
    "inverse": lambda: polar(50, 9),
    "factors": lambda: proved(f"prove {TOTAL} <= 0", identity([0] * 99)),
    "many terms": lambda: proved(
        f"prove {TOTAL} <= 0", identity([0], *[squares("1", times=[0] * 4)] * 300)
    ),
    "value": lambda: refuted("x^10000", kind="rational", coordinates={"x": LONG}),
    "values": lambda: refuted(
        " + ".join(f"x^{9000 + k}" for k in range(500)),
        kind="rational",
        coordinates={"x": f"{3**70}/{7**40}"},
    ),
    "substitution": lambda: algebraic("x^2000", "r^2 - 2", "r^2 + r + 1"),
    "remainder": lambda: algebraic("x", f"r^2 + r/{LONG} - 2", "r^10000"),
    "box": lambda: box("*".join(f"{name}^3" for name in NAMES), NAMES),
    "curve": lambda: curve(" + ".join(f"x^{k}" for k in range(300)), "t^2 + t + 1", "t + 3"),
    "branch": lambda: curve(
        "x", "t + r + 1", "1", branch={"equation": poly("x^5000"), "interval": ["0", "1"]}
    ),
    "formula": lambda: edited(
        DISK_BOUND, "/problem/constraints/0", nested(DISK_BOUND["problem"]["constraints"][0], 151)
    ),
}
CERTIFICATES = {
    name: lambda build=build: json.dumps(build()) for name, build in _CERTIFICATES.items()
}
