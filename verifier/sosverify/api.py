"""The verifier's one entry point."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sosverify import document, work
from sosverify.certificate import check_certificate
from sosverify.errors import InputError, RejectedError
from sosverify.expectation import read_expectation
from sosverify.problem import Problem
from sosverify.readers import read_any
from sosverify.readers.source import Input, Source, read_source
from sosverify.report import Report

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis


def verify(
    certificate: Input,
    problem: Input | None = None,
    *,
    expect: str | None = None,
    lower: object = None,
    upper: object = None,
) -> Report:
    """Check a certificate; if a problem is given, the certificate must be about exactly that one.

    Each of those two is a path or the text itself. Raises `InputError` if one cannot be read.
    The report is invalid unless the certificate shows the status `expect`, a lower bound of at
    least `lower` and an upper bound of at most `upper`, as far as those are given.
    """
    expectation, source = read_expectation(expect, lower, upper), read_source(certificate)
    stated, warnings = (None, ()) if problem is None else read_any(read_source(problem))
    return expectation.applied_to(verify_against(source, stated))._replace(warnings=warnings)


def verify_against(certificate: Source, problem: Problem | Synthesis | None) -> Report:
    try:
        with work.metered(len(certificate.text)), work.without_collector():
            root = document.parse(certificate.text)
        if isinstance(problem, Problem) and isinstance(root.value, dict) and "instances" in root:
            from sosverify.readers.smtlib import instantiated

            problem = instantiated(problem, root["instances"], len(certificate.text))
        with work.metered(len(certificate.text)), work.without_collector():
            return check_certificate(root, problem)
    except RejectedError as error:
        return Report("invalid", reason=error.reason, place=error.place)
    except InputError as error:
        raise type(error)(f"{certificate.name}: {error}") from None
    except RecursionError:
        raise InputError(f"{certificate.name}: the JSON is nested too deeply") from None
