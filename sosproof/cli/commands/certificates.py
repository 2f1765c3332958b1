"""A certificate that is given to a command."""

from sosproof.proof.certificate import AnyCertificate, open_certificate
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers import read_any
from sosverify.readers.source import Source
from sosverify.synthesis import Synthesis


def given_certificate(source: Source, problem: Problem | Synthesis | None = None) -> AnyCertificate:
    try:
        return open_certificate(source, problem)
    except InputError as error:
        try:
            read_any(source)
        except InputError:
            raise error from None
    raise InputError(f"{source.name} is a problem, not a certificate: run 'sosproof certify' on it")
