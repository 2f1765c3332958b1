"""The answers of `certify` and `infimum` in a few lines."""

import decimal
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from gmpy2 import mpq

from sosproof.algebra.printing import point_text, to_decimal
from sosproof.result import Result
from sosverify.errors import excerpt
from sosverify.polynomial import Polynomial
from sosverify.report import readable_claim, readable_text

if TYPE_CHECKING:
    from sosproof.optimum import Infimum

_DIGITS = 12  # of a bound: well past the default tolerance
_EXACT_DIGITS = 16  # an exact optimum's interval has 15 places
# A summary should fit a screen; --json has everything.
_CLAIM_WIDTH, _OPTIMUM_WIDTH, _LONGEST_POLYNOMIAL, _LISTED = 400, 200, 197, 10
_VALUE_WIDTH = 2000  # found values are the answer itself, so they get a screen of their own


def safe_decimal(value: Fraction, side: str, digits: int = _DIGITS) -> str:
    """A decimal that is still a lower, or an upper, bound."""
    rounding = decimal.ROUND_FLOOR if side == "lower" else decimal.ROUND_CEILING
    return format(to_decimal(value, digits, rounding), "g")


def _digits(result: Result) -> int:
    """Enough to tell the two sides apart."""
    if result.lower is None or result.upper is None or result.lower == result.upper:
        return _DIGITS
    ratio = int(max(abs(result.lower), abs(result.upper)) / abs(result.upper - result.lower))
    return max(_DIGITS, ratio.bit_length() * 3 // 10 + 3)


def _point(point: Mapping[str, float]) -> str:
    return excerpt(point_text(point), _CLAIM_WIDTH)


def _layout(heading: str, rows: Iterable[tuple[str, str]], path: str | None) -> str:
    saved = [("certificate", f"{path} (checked by sosverify)")] if path else []
    return "\n".join([heading, *(f"  {label:13}{text}" for label, text in (*rows, *saved))])


def _found_rows(result: Result) -> Iterator[tuple[str, str]]:
    """The claim lists the values, each requirement after its number, and the objective."""
    for number, (name, text) in enumerate((result.values or {}).items()):
        shown = text if len(text) <= _VALUE_WIDTH else f"{excerpt(text)}  (--json has all of it)"
        yield "" if number else "values", f"{name} = {shown}"
    if result.value is not None:
        exact = excerpt(readable_text(result.value), _CLAIM_WIDTH)
        rounded = f", about {to_decimal(result.value, _DIGITS):g}" if "/" in exact else ""
        yield "objective", f"{exact}{rounded}  (reached; not claimed to be the best)"
    claim = (result.claim or "").partition("; the objective ")[0]
    requirements = re.split(r"; (?=\(\d+\) )", claim)[1:]
    for number, text in enumerate(requirements[:_LISTED]):
        yield "" if number else "they meet", excerpt(text, _CLAIM_WIDTH)
    if len(requirements) > _LISTED:
        yield "", f"and {len(requirements) - _LISTED} more; --json lists them all"


def _claim_rows(result: Result) -> Iterator[tuple[str, str]]:
    if result.claim:
        yield "claim", excerpt(readable_claim(result.claim), _CLAIM_WIDTH)
    for assumption in result.assumptions:
        yield "assuming", f"{excerpt(assumption, _CLAIM_WIDTH)} (not proved)"
    for side, value in (("lower", result.lower), ("upper", result.upper)):
        if value is not None:
            exact, rounded = readable_text(value), safe_decimal(value, side, _digits(result))
            is_short = len(exact) <= _CLAIM_WIDTH and "/" not in exact
            yield f"{side} bound", exact if is_short else f"{rounded}  (exactly {exact})"


def labelled_rows(result: Result) -> Iterator[tuple[str, str]]:
    yield from _found_rows(result) if result.status == "found" else _claim_rows(result)
    if result.counterexample:
        yield "false at", f"{_point(result.counterexample)}  (approximate)"
    if result.feasible_point and result.feasible_value is not None and not result.optimizers:
        yield "best point", f"{_point(result.feasible_point)}  (approximate)"
        if result.status == "unknown":
            yield "it reaches", f"{excerpt(readable_text(result.feasible_value))}  (no certificate)"
    if result.optimizers:
        yield "optimizers", f"{_point(result.optimizers[0])}  (approximate)"
        yield from (("", _point(optimizer)) for optimizer in result.optimizers[1:_LISTED])
    if len(result.optimizers) > _LISTED:
        yield "", f"and {len(result.optimizers) - _LISTED} more; --json lists them all"
    if result.optimizer_ideal and not result.flat_extension:
        equations = ", ".join(f"{generator} = 0" for generator in result.optimizer_ideal)
        yield "they satisfy", f"{excerpt(equations, _CLAIM_WIDTH)}  (approximate)"
    if result.reason:
        yield "reason" if result.status == "unknown" else "note", result.reason
    size = result.relaxation
    detail = f", order {size.order}, largest matrix {size.side} x {size.side}" if size else ""
    yield "method", f"{result.method}{detail}, {result.seconds:.1f} s"


def heading(result: Result) -> str:
    if result.status == "conditional":
        return "conditional: NOT a proof"
    if result.lower is not None and result.lower == result.upper:
        return f"{result.status}: the optimum is exactly {readable_text(result.lower)}"
    return result.status


def summary(result: Result, path: str | None) -> str:
    import textwrap  # JSON has no need of it

    rows = []
    for label, text in labelled_rows(result):
        is_prose = label in ("reason", "note")
        lines = textwrap.wrap(text, 84, break_long_words=False) if is_prose else [text]
        rows += [("" if number else label, line) for number, line in enumerate(lines)]
    return _layout(heading(result), rows, path)


def _infimum_rows(answer: "Infimum") -> Iterator[tuple[str, str]]:
    if answer.polynomial and answer.interval and (degree := len(answer.polynomial) - 1) > 1:
        powers = enumerate(map(mpq, answer.polynomial))
        text = str(Polynomial(((("t", k),) if k else (), c) for k, c in powers))
        if len(text) > _LONGEST_POLYNOMIAL:
            text = f"a polynomial of degree {degree} (--json gives it)"
        yield "root of", text
        ends = zip(answer.interval, ("lower", "upper"), strict=True)
        yield "between", " and ".join(safe_decimal(end, side, _EXACT_DIGITS) for end, side in ends)
    if answer.optimizer:
        point = excerpt(point_text(answer.optimizer), _OPTIMUM_WIDTH)
        yield "optimizer", f"{point}  (rounded; --json has it exactly)"
    if answer.reason:
        yield "reason", answer.reason
    if answer.method:
        yield "method", f"{answer.method}, {answer.seconds:.1f} s"
        yield "rests on", f"{answer.engine} and sosproof, not on sosverify"


def infimum_summary(answer: "Infimum", sense: str, path: str | None) -> str:
    name, side = ("infimum", "-") if sense == "minimize" else ("supremum", "+")
    title: str = answer.status
    if answer.interval:
        value = answer.closed_form or f"about {safe_decimal(answer.interval[0], 'lower')}"
        title += f": the {name} is {value}, and is {'' if answer.attained else 'not '}attained"
    elif answer.status == "unbounded":
        title += f": the {name} is {side}infinity"
    elif answer.status == "infeasible":
        title += ": no real point satisfies the constraints"
    return _layout(title, _infimum_rows(answer), path)


def statistics_table(result: Result) -> str:
    lines = [f"  {'engine':20}{'calls':>8}{'successes':>11}{'work':>9}{'seconds':>9}"]
    for name, tally in result.statistics.items():
        numbers = "{calls:8}{successes:11}{work:9.2f}{seconds:9.2f}".format_map(tally)
        lines.append(f"  {name:20}{numbers}")
    return "\n".join(lines)
