"""sosproof beside a floating-point SOS package, Drake or SumOfSquares, on `find` problems.

    python -m benchmarks.synthesis FOLDER... --rows FILE --run sosproof --run peer --run check

Each run is added to the rows, and the table shows the latest. A side is timed as a whole process,
and warm: the second of two solves in one process. sosproof's times include reading the file and
writing and verifying the certificate; the peer is handed the expanded program. A problem with
`# expect: reaches V` is solved only within 1e-3 of V. The peer's times are the least over its
solvers, and its coefficients are those of the first that succeeds. `check` puts them into the
requirements and decides those with sosproof: as they are, and if that fails, rounded to 6 decimals.
"""

import argparse
import json
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from pathlib import Path
from statistics import median

from gmpy2 import mpq

from benchmarks.compare import GRACE, installed, problem_files
from benchmarks.measure import measure
from benchmarks.programs import program_of, values_of
from benchmarks.sos_peers import SOLVERS
from benchmarks.tasks import TOLERANCE, header
from sosproof.options import Options
from sosproof.runtime.supervisor import search
from sosverify.polynomial import Polynomial
from sosverify.readers import read_any
from sosverify.readers.source import read_source
from sosverify.synthesis import Synthesis

_TWICE = """
import sys, time, pathlib, sosproof
for _ in range(2):
    started = time.monotonic()
    result = sosproof.certify(pathlib.Path(sys.argv[1]), time_limit=float(sys.argv[2]))
print(time.monotonic() - started if result.status == "found" else "null")
"""
_MODULES = {"drake": "pydrake", "sumofsquares": "SumOfSquares"}
_TIMES = ("process", "warm")
_CHECKS = ("as they are", "or else rounded")


def _read(path: Path) -> Synthesis:
    synthesis, _ = read_any(read_source(path))
    if not isinstance(synthesis, Synthesis):
        raise SystemExit(f"{path} has no 'find'")
    return synthesis


def _known(path: Path) -> float | None:
    words = header(path, "expect")
    return float(Fraction(words[1])) if words[:1] == ["reaches"] else None


def _ours(path: Path, limit: float) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        options = ["-o", f"{folder}/certificate.json", "--json", "--time-limit", str(limit)]
        whole = measure([installed("sosproof"), "certify", str(path), *options], limit + GRACE)
    answer, known = json.loads(whole.output or "{}"), _known(path)
    if answer.get("status") != "found":
        return {"note": "not found"}
    if known is not None:
        sign = -1 if _read(path).sense == "maximize" else 1
        if sign * (Fraction(answer["value"]) - known) > 1e-3 * max(1, abs(known)):
            return {"note": "short of the value"}
    twice = measure([sys.executable, "-c", _TWICE, str(path), str(limit)], 2 * limit + GRACE)
    return {"process": whole.seconds, "warm": json.loads(twice.output or "null")}


def _theirs(path: Path, limit: float, python: str, solvers: Sequence[str]) -> dict:
    try:
        program = program_of(_read(path), _known(path))
    except NotImplementedError as error:
        return {"note": f"skipped: {error}"}
    answers, note = [], "not found"
    with tempfile.TemporaryDirectory() as folder:
        (task := Path(folder, "program.json")).write_text(json.dumps(program))
        for solver in solvers:
            command = [python, "-m", "benchmarks.sos_peers", str(task), solver]
            whole = measure([*command, "1"], limit)
            answer = json.loads(whole.output or "{}")
            if answer.get("solved"):
                runs = measure([*command, "2"], 2 * limit).output.splitlines()
                warm = json.loads(runs[-1])["seconds"] if runs else answer["seconds"]
                answers.append(answer | {"solver": solver, "process": whole.seconds, "warm": warm})
                limit = min(limit, 2 * whole.seconds)  # a slower solver would not count
            elif "values" in answer:
                note = "short of the value"
    if not answers:
        return {"note": note}
    return answers[0] | {t: min(answer[t] for answer in answers) for t in _TIMES}


def verdict(synthesis: Synthesis, coefficients: Sequence[Fraction], limit: float) -> str:
    """`refuted` if one requirement is, and `proved` if all are. Each has a verified certificate."""
    values = values_of(synthesis, (Polynomial.constant(mpq(c)) for c in coefficients))
    options, overall = Options("auto", None, TOLERANCE, "auto", limit, None), "proved"
    for problem in synthesis.problems(values):
        result, is_interrupted = search(problem, options, time.monotonic(), lambda *_: None)
        if is_interrupted:
            raise KeyboardInterrupt
        if result.status == "refuted":
            return "refuted"
        overall = overall if result.status == "proved" else "unknown"
    return overall


def _check(path: Path, limit: float, peer: dict) -> dict:
    if "values" not in peer:
        return {}
    synthesis, exact = _read(path), list(map(Fraction, peer["values"]))
    first = verdict(synthesis, exact, limit)
    second = first if first == "proved" else verdict(synthesis, [round(c, 6) for c in exact], limit)
    return dict(zip(_CHECKS, (first, second), strict=True))


def _report(names: Sequence[str], rows: dict[tuple[str, str], dict], tool: str) -> None:
    def cells(row: dict) -> list[str]:
        return [f"{row[t]:.3f}" if row.get(t) else row.get("note", "-") for t in _TIMES]

    ours, theirs, checks = (
        [rows.get((run, name), {}) for name in names] for run in ("sosproof", tool, f"{tool} check")
    )
    heads = ["problem", *(f"{side}, {t}" for side in ("sosproof", tool) for t in _TIMES)]
    table = [[*heads, "solver", *_CHECKS], ["---"] * 8]
    for name, own, peer, check in zip(names, ours, theirs, checks, strict=True):
        verdicts = [check.get(kind, "-") for kind in _CHECKS]
        table.append([name, *cells(own), *cells(peer), peer.get("solver", "-"), *verdicts])
    print(*(f"| {' | '.join(line)} |" for line in table), sep="\n")
    solved = [sum("process" in row for row in side) for side in (ours, theirs)]
    skipped = sum(row.get("note", "").startswith("skipped") for row in theirs)
    print(f"of {len(names)}: sosproof solves {solved[0]}, {tool} {solved[1]} ({skipped} skipped)")
    for t in _TIMES:
        if both := [
            (a[t], b[t]) for a, b in zip(ours, theirs, strict=True) if a.get(t) and b.get(t)
        ]:
            own, peer = map(median, zip(*both, strict=True))
            medians = f"sosproof {own:.3f} s, {tool} {peer:.3f} s"
            ratio = median(a / b for a, b in both)
            print(f"{t}, medians of {len(both)}: {medians}, ratio {ratio:.2f}")
    for kind in _CHECKS:
        if counts := Counter(check[kind] for check in checks if kind in check):
            listed = ", ".join(f"{counts[x]} {x}" for x in ("refuted", "proved", "unknown"))
            print(f"{tool}'s coefficients, {kind}: {listed}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("problems", nargs="+", help="files, or folders that are searched for .pop files")
    add("--rows", type=Path, required=True, help="the file that keeps the runs")
    add("--run", action="append", default=[], choices=("sosproof", "peer", "check"))
    add("--peer", default="drake", choices=SOLVERS)
    add("--python", default=sys.executable, help="an interpreter that has the peer, from PyPI")
    add("--limit", type=float, default=60, help="seconds for each solve")
    arguments = parser.parse_args()
    tool = arguments.peer
    with tempfile.TemporaryDirectory() as folder:
        paths = problem_files(arguments.problems, Path(folder))
    if missing := [str(path) for path in paths if not path.is_file()]:
        parser.error(f"no such file: {', '.join(missing)}")
    if "peer" in arguments.run:
        probe = [arguments.python, "-c", f"import {_MODULES[tool]}; print('ready')"]
        if not shutil.which(arguments.python) or not measure(probe, 60).output:
            parser.error(f"{arguments.python} lacks the peer: pip install {tool}")
    names = [f"{path.resolve().parent.name}/{path.stem}" for path in paths]
    with open(arguments.rows, "a+", encoding="utf-8") as stored:
        stored.seek(0)
        rows = {(row["run"], row["problem"]): row for row in map(json.loads, stored)}
        for (path, name), run in product(zip(paths, names, strict=True), arguments.run):
            if run == "sosproof":
                row = _ours(path, arguments.limit)
            elif run == "peer":
                run, row = tool, _theirs(path, arguments.limit, arguments.python, SOLVERS[tool])
            else:
                found = rows.get((tool, name), {})
                run, row = f"{tool} check", _check(path, arguments.limit, found)
            rows[run, name] = row | {"run": run, "problem": name}
            print(json.dumps(rows[run, name]), file=stored, flush=True)
            print(run, name, file=sys.stderr)
    _report(names, rows, tool)


if __name__ == "__main__":
    main()
