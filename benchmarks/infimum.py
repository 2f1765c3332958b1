"""Time the exact infimum on Greuet's random families, beside one bare call of msolve.

    python benchmarks/infimum.py [--compact] [--limit SECONDS] [N,d,D,s ...]

A row has a dense objective of degree d and s dense equations of degree D in N variables. The rows
are those that took under ten minutes in section 6.6.2 of the thesis. Most such problems are
unbounded; with --compact the first equation is given a positive definite top form, so that there
is an optimum to compute. The bare call solves the Lagrange system, and so only finds the critical
points. Times are CPU seconds, with those of subprocesses.
"""

import argparse
import os
import random
import time
from collections.abc import Sequence
from itertools import combinations_with_replacement

from flint import fmpq_mpoly

import sosproof
from sosproof.algebra.ring import space
from sosproof.algebra.semialgebraic.msolve import Msolve, find_msolve
from sosproof.algebra.semialgebraic.polynomials import composed

ROWS = [
    *((n, 2, 2, 1) for n in (8, 12, 16, 20)),
    *((n, 2, 2, 2) for n in (7, 8)),
    *((n, 2, 3, 1) for n in (4, 5, 6)),
    (4, 2, 3, 2),
    *((n, 3, 4, 1) for n in (2, 3, 4)),
    (3, 3, 4, 2),
    *((n, 2, 4, 1) for n in (2, 3, 4)),
    *((n, 1, 3, 1) for n in (4, 5, 6)),
    (4, 1, 4, 1),
    (4, 1, 3, 2),
]
_HEIGHT = 99


def dense(size: int, degree: int, generator: random.Random) -> fmpq_mpoly:
    words = combinations_with_replacement(range(size + 1), degree)
    powers = (tuple(map(word.count, range(size))) for word in words)
    return space(size).from_dict({m: generator.randint(-_HEIGHT, _HEIGHT) for m in powers})


def family(row: Sequence[int], is_compact: bool) -> list[fmpq_mpoly]:
    """The objective, then the equations."""
    size, objective, degree, count = row
    generator = random.Random(str(tuple(row)))
    found = [dense(size, d, generator) for d in (objective, *[degree] * count)]
    if is_compact:
        weight = _HEIGHT * size
        found[1] += weight * (sum(x**degree for x in space(size).gens()) - 10)
    return found


def cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def bare_call(functions: list[fmpq_mpoly], program: str, limit: float) -> float | None:
    size, engine = functions[0].context().nvars(), Msolve(program)
    wide = space(size + len(functions) - 1)
    multipliers, variables = wide.gens()[: len(functions) - 1], wide.gens()[len(functions) - 1 :]
    objective, *equations = (composed(f, variables, wide) for f in functions)
    lagrangian = objective + sum(m * e for m, e in zip(multipliers, equations, strict=True))
    before = os.times()
    with engine.limited(limit):
        engine.solve([lagrangian.derivative(i) for i in range(wide.nvars())])
        return sum(os.times()[2:4]) - sum(before[2:4])
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="N,d,D,s")
    parser.add_argument("--compact", action="store_true")
    parser.add_argument("--limit", type=float, default=60)
    arguments, program = parser.parse_args(), find_msolve()
    if program is None:
        parser.error("this benchmark needs msolve")
    print("| n, d, D, s | answer | degree | ours | msolve | ratio |\n|---|---|---|---|---|---|")
    for row in [tuple(map(int, text.split(","))) for text in arguments.rows] or ROWS:
        if arguments.compact and row[2] % 2:
            continue
        functions = family(row, arguments.compact)
        equations = "".join(f"{equation} = 0\n" for equation in functions[1:])
        text = f"minimize {functions[0]}\nsubject to\n{equations}"
        before = cpu_seconds()
        answer = sosproof.infimum(text, time_limit=arguments.limit)
        ours, bare = cpu_seconds() - before, bare_call(functions, program, arguments.limit)
        degree = len(answer.polynomial) - 1 if answer.polynomial else ""
        floor = "- | -" if bare is None else f"{bare:.2f} | {ours / max(bare, 0.01):.2f}"
        cells = (", ".join(map(str, row)), answer.status, degree, f"{ours:.2f}", floor)
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
