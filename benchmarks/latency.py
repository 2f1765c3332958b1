"""How long small problems take, in units of one `python -c pass` that is measured beside them.

Usage: python benchmarks/latency.py [--count N] [--seed N] [WORD...]

Each family is drawn at random, and no problem is posed twice. A word selects the rows that hold it.
The exit code is 1 if a median misses its target.
"""

import argparse
import random
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

import sympy

import sosproof

COMMAND = str(Path(sysconfig.get_path("scripts"), "sosproof"))
x, y, z = sympy.symbols("x y z")

# Of five whole numbers from 1 to 9: the assertions, and the answer.
Query = Callable[[int, int, int, int, int], list[sympy.Basic]]
QUERIES: dict[str, tuple[Query, str]] = {
    "linear, sat": (
        lambda a, b, c, d, e: [a * x + b * y > c, x - y < d, sympy.Eq(x + z, e), z <= 0],
        "sat",
    ),
    "linear, unsat": (
        lambda a, b, c, d, e: [x >= a, y >= x + b, z > c * y + d, z <= c * (a + b) - e],
        "unsat",
    ),
    "quadratic, sat": (
        lambda a, b, c, d, e: [(a * x - b * y) ** 2 + (y - c) ** 2 < d / sympy.S(e)],
        "sat",
    ),
    "quadratic, unsat": (
        lambda a, b, c, d, e: [(a * x - b * y) ** 2 + (x + c * z - d) ** 2 + e * (y - z) ** 2 < 0],
        "unsat",
    ),
    "quadratic on a disc, sat": (
        lambda a, b, c, d, e: [
            (x - c) ** 2 + y**2 <= d,
            a * x + b * y > a * c + sympy.S(b) / (e + 1),
        ],
        "sat",
    ),
    "quadratic on a disc, unsat": (
        lambda a, b, c, d, e: [x**2 + y**2 <= c, a * x + b * y > (a + b) * c + d],
        "unsat",
    ),
    "quadratic on a polytope, sat": (
        lambda a, b, c, d, e: [x >= 0, y >= 0, x + y <= 2 * a + b, x * y > a * a + c * x / 100],
        "sat",
    ),
    "quadratic on a polytope, unsat": (
        lambda a, b, c, d, e: [x >= 0, y >= 0, b * x + c * y <= 2 * a, b * c * x * y > a * a],
        "unsat",
    ),
    "quadratic on a box, unsat": (
        lambda a, b, c, d, e: [
            x >= 0,
            x <= a,
            y >= -b,
            y <= c,
            x**2 + x * y + y**2 > (a + b + c) ** 2,
        ],
        "unsat",
    ),
    "quadratic on a circle, sat": (
        lambda a, b, c, d, e: [sympy.Eq(x**2 + y**2, a * a + b * b), c * x > d * y],
        "sat",
    ),
    "quadratic with an irrational model": (
        lambda a, b, c, d, e: [sympy.Eq(x**2 + y**2, 4 * a + 3), x > 0, b * y > -c * x],
        "sat",
    ),
    "quadratic on a sphere, unsat": (
        lambda a, b, c, d, e: [
            sympy.Eq(x**2 + y**2 + z**2, a),
            b * x * y + c * y * z > a * (b + c),
        ],
        "unsat",
    ),
}
# The goal and the constraints, and the status.
QUARTICS: dict[str, tuple[Query, str]] = {
    "claim": (
        lambda a, b, c, d, e: [a * x**4 + b * y**4 + c * x**2 + d * y + 30 + e >= 4 * x * y],
        "proved",
    ),
    "claim with a rational zero": (
        lambda a, b, c, d, e: [
            b * x**4 + b * y**4 + 2 * b * a**4 + c * (x - y) ** 2 >= 4 * b * a**2 * x * y
        ],
        "proved",
    ),
    "claim with an irrational zero": (
        lambda a, b, c, d, e: [
            (x**2 - a * y) ** 2 + b * (x * y - c) ** 2 * d + e * (x**2 - a * y + x * y - c) ** 2
            >= 0
        ],
        "proved",
    ),
    "false claim": (lambda a, b, c, d, e: [x**4 + y**4 + a >= (a + b + 2) * x * y], "refuted"),
    "claim on a disc": (
        lambda a, b, c, d, e: [a * x**4 - b * x * y**3 + c * y <= a + b + c + d, x**2 + y**2 <= 1],
        "proved",
    ),
    "objective in x": (lambda a, b, c, d, e: [a * x**4 - b * x**2 + c * x + d], "bounded"),
    "objective": (lambda a, b, c, d, e: [a * x**4 + b * y**4 - c * x * y + d * x + e], "bounded"),
    "objective with two minimizers": (
        lambda a, b, c, d, e: [x**4 + y**4 - 4 * a * x * y + 10 * b + c],
        "bounded",
    ),
}
LINEAR_CLAIM = "prove {0}*x + {1}*y + {4} >= 0 subject to x >= {2}, y >= x - {2}, y <= {3}"


def expanded(given: sympy.Basic) -> sympy.Basic:
    return given.func(*map(sympy.expand, given.args)) if given.is_Relational else given.expand()


def smtlib(given: sympy.Basic) -> str:
    if given.is_Rational:
        size = f"{abs(given.p)}" if given.q == 1 else f"(/ {abs(given.p)} {given.q})"
        return f"(- {size})" if given.p < 0 else size
    if given.is_Symbol:
        return str(given)
    parts = [given.base] * int(given.exp) if given.is_Pow else given.args
    head = given.rel_op.replace("==", "=") if given.is_Relational else "+" if given.is_Add else "*"
    return f"({head} {' '.join(map(smtlib, parts))})"


def text(goal: sympy.Basic, *constraints: sympy.Basic) -> str:
    given = " subject to " + ", ".join(map(str, constraints)) if constraints else ""
    return f"{'prove' if goal.is_Relational else 'minimize'} {goal}{given}".replace("**", "^")


@contextmanager
def dialogue() -> Iterator[Callable[[str], str]]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "smt"], text=True, bufsize=1, **pipes) as solver:
        print(*(f"(declare-const {name} Real)" for name in "xyz"), file=solver.stdin)

        def check(assertions: str) -> str:
            print(f"(push 1) {assertions} (check-sat) (pop 1)", file=solver.stdin)
            return solver.stdout.readline().strip()

        yield check


def command(problem: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([COMMAND, "certify", "-e", problem], cwd=folder, capture_output=True)
    return done.stdout.decode().partition("\n")[0]


def seconds(call: Callable[..., object], *given: object) -> tuple[float, object]:
    started = time.perf_counter()
    answer = call(*given)
    return time.perf_counter() - started, answer


def rows(check: Callable[[str], str]) -> Iterator[tuple]:
    """A name, the target, what makes a problem of five numbers, what solves it, and the answer."""
    for name, (query, answer) in QUERIES.items():

        def script(*numbers: int, query: Query = query) -> str:
            return " ".join(f"(assert {smtlib(expanded(f))})" for f in query(*numbers))

        yield f"check-sat, {name}", 1, script, check, answer
    for name, (query, status) in QUARTICS.items():

        def objects(*numbers: int, query: Query = query) -> list[sympy.Basic]:
            return list(map(expanded, query(*numbers)))

        def words(*numbers: int, objects: Query = objects) -> str:
            return text(*objects(*numbers))

        yield f"certify, text, {name}", 3, words, lambda p: sosproof.certify(p).status, status
        yield (
            f"certify, SymPy, {name}",
            3,
            objects,
            lambda p: sosproof.certify(p[0], p[1:]).status,
            status,
        )
    yield "command, linear claim", 8, LINEAR_CLAIM.format, command, "proved"
    yield (
        "command, false linear claim",
        8,
        LINEAR_CLAIM.replace("x >= {2}, ", "").format,
        command,
        "refuted",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--count", type=int, default=21)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance, misses = random.Random(arguments.seed), 0
    print("| family | unit, ms | median | upper quartile | target |\n|---|---|---|---|---|")
    with dialogue() as check:
        for name, target, make, solve, expected in rows(check):
            if arguments.words and not any(word in name for word in arguments.words):
                continue
            drawn = (make(*chance.choices(range(1, 10), k=5)) for _ in range(arguments.count))
            units, times = [], []
            for problem in {str(problem): problem for problem in drawn}.values():
                units.append(seconds(subprocess.run, [sys.executable, "-c", "pass"])[0])
                taken, answer = seconds(solve, problem)
                assert answer == expected, f"{problem}: {answer}"
                times.append(taken)
            unit = median(units)
            middle, upper = (quantile / unit for quantile in quantiles(times)[1:])
            misses += middle > target
            print(
                f"| {name} | {1000 * unit:.1f} | {middle:.2f} | {upper:.2f} | {target} |",
                flush=True,
            )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
