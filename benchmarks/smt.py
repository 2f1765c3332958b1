"""sosproof beside Z3 and cvc5 on SMT-LIB files, each as a whole process, by family.

    python -m benchmarks.smt FOLDER... --rows rows.jsonl --run z3 --run cvc5
    python -m benchmarks.smt FOLDER... --rows rows.jsonl --run sosproof

Each run is added to the rows, and the table shows each solver's latest. A family is the folder that
holds a file, and a file's answer is that of its first query. Times are medians over the files that
a solver answers, and ratios are over those that both sosproof and Z3 do. Without a `cvc5` program,
cvc5 is run through its Python module, whose start its times then include. The exit code is 1 if
two solvers disagree.
"""

import argparse
import json
import shutil
import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from sysconfig import get_path

from benchmarks.measure import measure

SOLVERS = ("sosproof", "z3", "cvc5")
_VERDICTS = ("sat", "unsat")
_CVC5 = """
import sys, cvc5
terms = cvc5.TermManager()
solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
parser = cvc5.InputParser(solver, symbols)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, symbols), end="", flush=True)
"""

Times = dict[str, dict[str, float]]  # of each solver, for each file that it answers


def _command(solver: str, limit: float) -> list[str] | None:
    """None if the solver is not installed."""
    if program := shutil.which(solver, path=get_path("scripts")) or shutil.which(solver):
        return [program, *(["smt", "--time-limit", str(limit)] if solver == "sosproof" else [])]
    return [sys.executable, "-c", _CVC5] if solver == "cvc5" and find_spec("cvc5") else None


def _name(path: Path) -> str:
    return "/".join(path.parts[-3:])  # families of two logics may have one name


def _run(solver: str, path: Path, limit: float) -> dict:
    taken = measure([*_command(solver, limit), str(path)], limit)
    answers = (line for line in taken.output.splitlines() if line in (*_VERDICTS, "unknown"))
    row = {"solver": solver, "problem": _name(path), "limit": limit}
    return row | {"answer": next(answers, "unknown"), "seconds": round(taken.seconds, 4)}


def _cells(names: Sequence[str], times: Times, disputed: set[str]) -> list[object]:
    own = [[times[solver][x] for x in names if x in times[solver]] for solver in SOLVERS]
    ours, theirs = times["sosproof"], times["z3"]
    both = [x for x in names if x in ours and x in theirs]
    ratios = ["-", "-"]
    if both:
        of_medians = median(ours[x] for x in both) / median(theirs[x] for x in both)
        ratios = [f"{of_medians:.1f}", f"{median(ours[x] / theirs[x] for x in both):.1f}"]
    medians = [f"{1000 * median(seconds):.0f}" if seconds else "-" for seconds in own]
    return [len(names), *map(len, own), len(disputed.intersection(names)), *medians, *ratios]


def _report(paths: Sequence[Path], rows: Path) -> set[str]:
    """Print the table, and give the files on which solvers disagree."""
    stored = map(json.loads, rows.read_text("utf-8").splitlines())
    times, answers, families = defaultdict(dict), defaultdict(set), defaultdict(list)
    for (solver, name), row in {(r["solver"], r["problem"]): r for r in stored}.items():
        if row["answer"] in _VERDICTS:
            times[solver][name] = row["seconds"]
            answers[name].add(row["answer"])
    for path in paths:
        families[path.parent].append(_name(path))
    every = list(map(_name, paths))
    disputed = {name for name in every if len(answers[name]) > 1}
    heads = ["family", "files", *SOLVERS, "disagreements", *(f"{x}, ms" for x in SOLVERS)]
    heads += ["ratio of medians to Z3", "median ratio to Z3"]
    table = [heads, ["---"] * len(heads)]
    for folder, names in families.items():
        is_unique = sum(other.name == folder.name for other in families) == 1
        label = folder.name if is_unique else f"{folder.parent.name}/{folder.name}"
        table.append([label, *_cells(names, times, disputed)])
    for line in [*table, ["all", *_cells(every, times, disputed)]]:
        print(f"| {' | '.join(map(str, line))} |")
    return disputed


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("folders", nargs="+", type=Path, help="searched for .smt2 files")
    add("--rows", type=Path, required=True, help="the file that keeps the runs")
    add("--run", action="append", default=[], choices=SOLVERS, help="may be given several times")
    add("--limit", type=float, default=20, help="seconds for each run")
    add("--jobs", type=int, default=1, help="runs at a time")
    arguments = parser.parse_args()
    paths = []
    for folder in arguments.folders:
        if not (found := sorted(folder.resolve().rglob("*.smt2"))):
            parser.error(f"no .smt2 file is in {folder}")
        paths += [path for path in found if path not in paths]
    if len(set(map(_name, paths))) < len(paths):
        parser.error("two files have one name, in folders of the same names")
    if missing := [solver for solver in arguments.run if not _command(solver, arguments.limit)]:
        parser.error(f"not installed: {', '.join(missing)}")
    runs = [(solver, path, arguments.limit) for solver in arguments.run for path in paths]
    pool = ThreadPoolExecutor(arguments.jobs)
    with open(arguments.rows, "a", encoding="utf-8") as stored, pool:
        for row in pool.map(lambda run: _run(*run), runs):
            print(json.dumps(row), file=stored, flush=True)
            print(row["solver"], row["problem"], row["answer"], row["seconds"], file=sys.stderr)
    for name in sorted(disputed := _report(paths, arguments.rows)):
        print(f"error: the solvers disagree on {name}", file=sys.stderr)
    return int(bool(disputed))


if __name__ == "__main__":
    sys.exit(main())
