"""`minimize` and `maximize`, in Z3's notation. Each number is one that a certificate shows."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.cli.smt import printing
from sosproof.result import Result
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem
from sosverify.readers.smtlib_logic import Truth, relation
from sosverify.readers.smtlib_script import Script
from sosverify.readers.smtlib_syntax import Expression

_INFINITIES = {"minimize": "(* (- 1) oo)", "maximize": "oo"}


class Posed(NamedTuple):
    """An objective's problem, and the assertions that it adds to the query to fix earlier ones."""

    problem: Problem
    number: int
    term: Expression
    assertions: tuple[str, ...]


def optima(
    script: Script,
    truths: Sequence[Truth],
    optimize: Callable[[Posed, float], Result],
    priority: str | None,
) -> list[Result]:
    """In lexicographic order, an objective can be posed only if those before it are attained.

    Only the first is the same under every priority. `optimize` gets its share of the time left.
    """
    results, fixed, assertions = list[Result](), list(truths), list[str]()
    for number, (term, objective) in enumerate(script.objectives[: None if priority else 1], 1):
        problem = script.query(fixed).problem(objective)
        share = 1 / (len(script.objectives) - len(results)) if priority == "box" else 1
        results.append(best := optimize(Posed(problem, number, term, tuple(assertions)), share))
        if priority == "lex":
            if best.lower is None or best.lower != best.upper:
                break
            fixed.append(
                relation(
                    objective.polynomial,
                    "=",
                    Polynomial.constant(mpq(*best.lower.as_integer_ratio())),
                )
            )
            bare = printing.term(term, has_attributes=False)  # a label is defined only once
            assertions.append(f"(assert (= {bare} {_number(best.lower)}))")
    return results


def objectives_text(script: Script, results: Sequence[Result]) -> str:
    lines, rest = [], iter(results)
    for term, objective in script.objectives:
        lines.append(f" ({printing.term(term)} {_optimum(next(rest, None), objective.sense)})")
    return "\n".join(["(objectives", *lines, ")"])


def _optimum(result: Result | None, sense: str) -> str:
    if result and result.status == "unbounded":
        return _INFINITIES[sense]
    bounds = (result.lower, result.upper) if result else (None, None)
    ends = zip(bounds, _INFINITIES.values(), strict=True)
    lower, upper = (infinity if bound is None else _number(bound) for bound, infinity in ends)
    return lower if lower == upper else f"(interval {lower} {upper})"


def _number(value: Fraction) -> str:
    return printing.number(mpq(*value.as_integer_ratio()), "" if value.denominator == 1 else ".0")
