"""What a caller needs a certificate to show. A valid refutation, or a weak bound, is not that."""

import re
from numbers import Rational
from typing import NamedTuple

from gmpy2 import mpq, mpz

from sosverify.errors import InputError, excerpt
from sosverify.readers.numerals import decimal
from sosverify.report import Report, fraction, readable_text

STATUSES = ("proved", "refuted", "bounded", "unbounded", "infeasible", "found")
_NUMBER = r"(-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?:/(0*[1-9][0-9]*))?"


class Expectation(NamedTuple):
    status: str | None = None
    lower: mpq | None = None
    upper: mpq | None = None

    def applied_to(self, report: Report) -> Report:
        """The report, or an invalid one if it falls short."""
        if report.verdict == "invalid" or self == Expectation():
            return report
        if report.assumptions:
            return _unmet("status", "is conditional, and so shows nothing that was expected")
        if self.status not in (None, report.status):
            return _unmet("status", f"shows '{report.status}', and '{self.status}' was expected")
        sides = ("lower", report.lower, self.lower, 1), ("upper", report.upper, self.upper, -1)
        for side, shown, wanted, sign in sides:
            if wanted is not None and (shown is None or sign * (shown - fraction(wanted)) < 0):
                has = "none" if shown is None else excerpt(readable_text(shown))
                needs = f"{'>=' if sign > 0 else '<='} {excerpt(readable_text(fraction(wanted)))}"
                return _unmet(side, f"has no {side} bound {needs}: it shows {has}")
        return report


def _unmet(field: str, cause: str) -> Report:
    return Report("invalid", reason=f"the certificate {cause}", place=f"/claim/{field}")


def read_expectation(status: object, lower: object, upper: object) -> Expectation:
    if status is not None and status not in STATUSES:
        choices = ", ".join(STATUSES)
        raise InputError(f"cannot expect '{excerpt(str(status))}': choose from {choices}")
    wanted = None if status is None else str(status)
    return Expectation(wanted, _bound(lower, "lower"), _bound(upper, "upper"))


def _bound(given: object, side: str) -> mpq | None:
    """A float means the decimal that it prints as."""
    if given is None:
        return None
    if isinstance(given, Rational) and not isinstance(given, bool):
        return mpq(int(given.numerator), int(given.denominator))
    if not (match := re.fullmatch(_NUMBER, str(given).strip().removeprefix("+"))):
        shown = excerpt(str(given))
        raise InputError(f"the {side} bound must be a number such as -0.25 or 1/3, not '{shown}'")
    return decimal(match[1]) / mpz(match[2] or "1", 10)
