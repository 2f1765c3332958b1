"""The verifier's one entry point."""

from sosverify import document, work
from sosverify.certificate import check_certificate
from sosverify.errors import InputError, RejectedError
from sosverify.problem import Problem
from sosverify.readers import read_problem
from sosverify.readers.source import Input, Source, read_source
from sosverify.report import Report


def verify(certificate: Input, problem: Input | None = None) -> Report:
    """Check a certificate; if a problem is given, the certificate must be about exactly that one.

    Each argument is a path or the text itself. Raises `InputError` if one cannot be read.
    """
    source = read_source(certificate)
    return verify_sources(source, None if problem is None else read_source(problem))


def verify_sources(certificate: Source, problem: Source | None) -> Report:
    expected, warnings = (None, ()) if problem is None else read_problem(problem)
    return verify_against(certificate, expected)._replace(warnings=warnings)


def verify_against(certificate: Source, problem: Problem | None) -> Report:
    try:
        with work.metered(len(certificate.text)):
            return check_certificate(document.parse(certificate.text), problem)
    except RejectedError as error:
        return Report("invalid", reason=error.reason, place=error.place)
    except InputError as error:
        raise type(error)(f"{certificate.name}: {error}") from None
    except RecursionError:
        raise InputError(f"{certificate.name}: the JSON is nested too deeply") from None
