"""A result in a few lines."""

import decimal
import textwrap
from collections.abc import Iterator, Mapping
from fractions import Fraction

from sosproof.result import Result
from sosverify.errors import excerpt
from sosverify.report import readable_claim, readable_text

_DIGITS = 12
_CLAIM_WIDTH = 400
_LISTED = 10
_LABEL_WIDTH = 13


def safe_decimal(value: Fraction, side: str, digits: int = _DIGITS) -> str:
    """A decimal that is still a lower, or an upper, bound."""
    rounding = decimal.ROUND_FLOOR if side == "lower" else decimal.ROUND_CEILING
    context = decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)
    return format(context.divide(value.numerator, value.denominator), "g")


def _digits(result: Result) -> int:
    """Enough to tell the two sides apart."""
    if result.lower is None or result.upper is None or result.lower == result.upper:
        return _DIGITS
    ratio = int(max(abs(result.lower), abs(result.upper)) / abs(result.upper - result.lower))
    return max(_DIGITS, ratio.bit_length() * 3 // 10 + 3)


def _point(point: Mapping[str, float]) -> str:
    return excerpt(
        ", ".join(f"{name} = {value:.10g}" for name, value in point.items()), _CLAIM_WIDTH
    )


def labelled_rows(result: Result, path: str | None) -> Iterator[tuple[str, str]]:
    if result.claim:
        yield "claim", excerpt(readable_claim(result.claim), _CLAIM_WIDTH)
    for assumption in result.assumptions:
        yield "assuming", f"{excerpt(assumption, _CLAIM_WIDTH)} (not proved)"
    for side, value in (("lower", result.lower), ("upper", result.upper)):
        if value is not None:
            exact, rounded = readable_text(value), safe_decimal(value, side, _digits(result))
            is_short = len(exact) <= _CLAIM_WIDTH and "/" not in exact
            yield f"{side} bound", exact if is_short else f"{rounded}  (exactly {exact})"
    if result.counterexample:
        yield "false at", f"{_point(result.counterexample)}  (approximate)"
    if result.feasible_point and result.feasible_value is not None and not result.optimizers:
        yield "best point", f"{_point(result.feasible_point)}  (approximate)"
        if result.status == "unknown":
            yield "it reaches", f"{excerpt(readable_text(result.feasible_value))}  (no certificate)"
    for number, optimizer in enumerate(result.optimizers[:_LISTED]):
        yield (
            "" if number else "optimizers",
            _point(optimizer) + ("" if number else "  (approximate)"),
        )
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
    if path:
        yield "certificate", f"{path} (checked by sosverify)"


def summary(result: Result, path: str | None) -> str:
    heading: str = result.status
    if result.status == "conditional":
        heading += ": NOT a proof"
    elif result.lower is not None and result.lower == result.upper:
        heading += f": the optimum is exactly {readable_text(result.lower)}"
    lines = [heading]
    for label, text in labelled_rows(result, path):
        pieces = (
            textwrap.wrap(text, 84, break_long_words=False)
            if label in ("reason", "note")
            else [text]
        )
        lines.append(f"  {label:{_LABEL_WIDTH}}" + ("\n  " + " " * _LABEL_WIDTH).join(pieces))
    return "\n".join(lines)


def statistics_table(result: Result) -> str:
    lines = [f"  {'engine':20}{'calls':>8}{'successes':>11}{'work':>9}{'seconds':>9}"]
    for name, tally in result.statistics.items():
        numbers = "{calls:8}{successes:11}{work:9.2f}{seconds:9.2f}".format_map(tally)
        lines.append(f"  {name:20}{numbers}")
    return "\n".join(lines)
