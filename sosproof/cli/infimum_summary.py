"""An exact optimum in a few lines."""

from collections.abc import Iterator
from fractions import Fraction

from sosproof.formats.summary import safe_decimal
from sosproof.optimum import Infimum
from sosverify.errors import excerpt
from sosverify.report import exact_text

_DIGITS = 16
_WIDTH = 200


def _polynomial(coefficients: tuple[int, ...]) -> str:
    text = ""
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient:
            number = [] if abs(coefficient) == 1 and power else [Fraction(abs(coefficient))]
            variable = [] if power == 0 else ["t" if power == 1 else f"t^{power}"]
            factors = [*(str(exact_text(n)) for n in number), *variable]
            text += f" {'+' if coefficient > 0 else '-'} {'*'.join(factors)}"
    if len(text) > _WIDTH:
        return f"a polynomial of degree {len(coefficients) - 1} (--json gives it)"
    return text.removeprefix(" + ")


def _rows(answer: Infimum, path: str | None) -> Iterator[tuple[str, str]]:
    if answer.polynomial and answer.interval and len(answer.polynomial) > 2:
        low, high = map(safe_decimal, answer.interval, ("lower", "upper"), (_DIGITS, _DIGITS))
        yield "root of", _polynomial(answer.polynomial)
        yield "between", f"{low} and {high}"
    if answer.optimizer:
        point = ", ".join(f"{name} = {value:.10g}" for name, value in answer.optimizer.items())
        yield "optimizer", f"{excerpt(point, _WIDTH)}  (rounded; --json has it exactly)"
    if answer.reason:
        yield "reason", answer.reason
    if answer.method:
        yield "method", f"{answer.method}, {answer.seconds:.1f} s"
        yield "rests on", f"{answer.engine} and sosproof, not on sosverify"
    if path:
        yield "certificate", f"{path} (checked by sosverify)"


def summary(answer: Infimum, sense: str, path: str | None) -> str:
    name, side = ("infimum", "-") if sense == "minimize" else ("supremum", "+")
    heading: str = answer.status
    if answer.interval:
        value = answer.closed_form or f"about {safe_decimal(answer.interval[0], 'lower')}"
        heading += f": the {name} is {value}, and is {'' if answer.attained else 'not '}attained"
    elif answer.status == "unbounded":
        heading += f": the {name} is {side}infinity"
    elif answer.status == "infeasible":
        heading += ": no real point satisfies the constraints"
    return "\n".join([heading, *(f"  {label:13}{text}" for label, text in _rows(answer, path))])
