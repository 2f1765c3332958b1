"""`sosproof STUB -AMPL`: AMPL's solver protocol. It reads STUB.nl, and answers in STUB.sol.

The caller deletes those files, so the certificate goes elsewhere, with a copy of the model.
"""

import contextlib
import os
import re
import shlex
import time
from collections.abc import Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from pathlib import Path

from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.commands.files import output_path, parsed_in_time
from sosproof.cli.progress import watching
from sosproof.formats.summary import safe_decimal
from sosproof.options import DEFAULT_TIME_LIMIT, DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.result import Result
from sosproof.runtime.files import is_same_file, write_atomically
from sosproof.runtime.messages import CRASHED, FAILED
from sosproof.runtime.supervisor import search
from sosverify import __version__, limits
from sosverify.errors import InputError, excerpt
from sosverify.readers import read_problem
from sosverify.readers.nl_records import Header, Records
from sosverify.readers.source import read_argument

_KEYS = ("time_limit", "tolerance", "certificate", "limit_factor")
_SETTING = re.compile(r"""([^\s=]+)\s*=?\s*(?:"([^"]*)"|'([^']*)'|(\S*))""")
_MODEL_FILES = (".nl", ".col", ".row")  # the last two hold names, if they were asked for


class SolveResult(IntEnum):
    """AMPL's solve_result_num. Its hundreds are what Pyomo goes by."""

    OPTIMAL = 0
    INFEASIBLE = 200
    UNBOUNDED = 300
    GAP = 400
    NO_POINT = 470
    FAILURE = 500


_HEADLINES = {
    SolveResult.OPTIMAL: "optimal within the tolerance, certified",
    SolveResult.INFEASIBLE: "infeasible, certified",
    SolveResult.UNBOUNDED: "unbounded, certified",
    SolveResult.GAP: "stopped with a feasible point that is not shown to be optimal",
    SolveResult.NO_POINT: "stopped without a feasible point",
    SolveResult.FAILURE: "failed",
}


def _settings(words: Sequence[str]) -> dict[str, str]:
    """Those of the command line win over those of the environment."""
    listed = _SETTING.findall(os.environ.get("sosproof_options", ""))  # noqa: SIM112
    settings = {key: "".join(value) for key, *value in listed}
    settings |= {key: value for key, _, value in (word.partition("=") for word in words)}
    for key, value in settings.items():
        if key not in _KEYS:
            raise InputError(f"unknown option '{excerpt(key)}': choose from {', '.join(_KEYS)}")
        if not value:
            raise InputError(f"the option {key} needs a value: write {key}=VALUE")
    return settings


def _options(settings: dict[str, str]) -> Options:
    try:
        seconds = float(settings.get("time_limit", DEFAULT_TIME_LIMIT))
    except ValueError:
        raise InputError("time_limit must be a number of seconds") from None
    tolerance = read_tolerance(settings.get("tolerance", DEFAULT_TOLERANCE))
    return Options("auto", None, tolerance, "auto", seconds, None)


def solve_result(result: Result, tolerance: Fraction) -> SolveResult:
    if result.status in ("infeasible", "unbounded"):
        return SolveResult[result.status.upper()]
    lower, upper = result.lower, result.upper
    if result.status == "bounded" and lower is not None and upper is not None:
        is_closed = upper - lower <= tolerance * max(Fraction(1), abs(lower), abs(upper))
        return SolveResult.OPTIMAL if is_closed else SolveResult.GAP
    if result.feasible_point is not None:
        return SolveResult.GAP
    is_broken = (result.reason or "").startswith((CRASHED, FAILED))
    return SolveResult.FAILURE if is_broken else SolveResult.NO_POINT


def _copy_stem(certificate: Path) -> str:
    """It ends in .cert, so that a copy replaces no model of the user's."""
    return re.sub(r"(\.cert)?(\.json)?(\.gz)?$", "", str(certificate)) + ".cert"


def _keep_model(files: dict[str, bytes], stub: str, certificate: Path) -> None:
    stem = _copy_stem(certificate)
    if is_same_file(Path(f"{stem}.nl"), f"{stub}.nl"):
        return
    for extension in _MODEL_FILES:
        if extension in files:
            write_atomically(Path(stem + extension), files[extension])
        else:  # an earlier model's names would mislead
            with contextlib.suppress(OSError):
                os.unlink(stem + extension)


def _message(result: Result, code: SolveResult, certificate: Path | None) -> Iterator[str]:
    """Pyomo garbles a colon, so ours have none."""
    yield f"sosproof {__version__}, {_HEADLINES[code]}"
    if result.status == "bounded":
        sides = {"lower": result.lower, "upper": result.upper}
        bounds = (f"{k} bound {safe_decimal(v, k)}" for k, v in sides.items() if v is not None)
        yield "certified " + " and ".join(bounds)
    if result.reason and code != SolveResult.OPTIMAL:
        reason = result.reason.replace("--time-limit", "time_limit").replace(":", "")
        yield reason.replace("--tolerance", "tolerance")
    yield from result.warnings
    if certificate is None:
        yield "no certificate was written"
    else:
        check = "sosverify", str(certificate), "--problem", f"{_copy_stem(certificate)}.nl"
        yield f"check the certificate with {shlex.join(check)}"


def _solution(message: Sequence[str], header: Header, result: Result, code: SolveResult) -> str:
    """The text of a .sol file. It has no dual values."""
    point = (result.feasible_point or {}) if code in (SolveResult.OPTIMAL, SolveResult.GAP) else {}
    values = [repr(point[f"v{index}"]) for index in range(len(point))]
    count, *options = header.options or ["0"]
    sizes: list[object] = [header.constraints, 0, header.variables, len(values)]
    if count.isdigit() and len(options) > int(count):  # a tolerance follows, which counts twice
        count, sizes = str(int(count) + 2), [*sizes, options.pop()]
    lines = [*message, "", "Options", count, *options, *sizes, *values, f"objno 0 {code:d}"]
    return "".join(f"{line}\n" for line in lines)


def execute(arguments: Sequence[str]) -> int:
    """With an answer in STUB.sol the exit code is 0, since callers read it only then."""
    started, words = time.monotonic(), [word for word in arguments if word != "-AMPL"]
    if not words:
        raise InputError("-AMPL needs a model: sosproof STUB -AMPL [key=value ...]")
    stub, settings = words[0].removesuffix(".nl"), _settings(words[1:])
    options, model = _options(settings), f"{stub}.nl"
    if "limit_factor" in settings:
        limits.set_limit_factor(settings["limit_factor"])
    source = read_argument(model)
    paths = {extension: Path(stub + extension) for extension in _MODEL_FILES}
    files = {extension: path.read_bytes() for extension, path in paths.items() if path.is_file()}
    problem, header = parsed_in_time(source, options, read_problem), Records(source).header()
    solution = output_path(f"{stub}.sol", model)
    name = settings.get("certificate", f"{Path(stub).name}.cert.json")
    certificate = None if name == "none" else output_path(os.path.abspath(name), model)
    output = CertificateFile(certificate)
    if certificate and not certificate.exists():  # a run that is killed may leave one
        _keep_model(files, stub, certificate)
    if isinstance(problem, str):
        result = Result("unknown", options.method, reason=problem)
    else:
        with watching(started, output) as watch:
            result, _ = search(problem, options, started, watch)
    if output.save(result.certificate) and certificate:
        _keep_model(files, stub, certificate)
    code = solve_result(result, options.tolerance)
    lines = _message(result, code, certificate if result.certificate else None)
    message = [excerpt(line, 2000) for line in lines]
    assert solution is not None
    write_atomically(solution, _solution(message, header, result, code))
    print(*message, sep="\n")
    return 0
