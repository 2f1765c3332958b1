"""Linear programs with rational data, solved in floats by HiGHS and then corrected exactly.

To minimize a form subject to rows >= 0 or = 0 is also to write it as a combination of the rows: the
weights are the dual solution. Rows can be added, and each solve starts from the last basis.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from flint import fmpq_mat
from gmpy2 import mpq

from sosproof.algebra.numbers import rational, to_gmp

Form = Mapping[Any, mpq]  # by unknown; the key () has the constant
Range = tuple[mpq | None, mpq | None]


class Tuning:
    tolerance = 1e-9  # a hundredth of the default, as errors are paid for across the whole box
    noise = 1e-13  # a scaled weight below this stands for zero
    digits = 12  # of a weight: about what the solver gets right
    # Rough seconds: for a call, for passing a coefficient, and in a pivot for each row or column
    # and for each coefficient.
    call_work, entry_work, line_work, pivot_work = 5e-4, 4e-6, 3e-8, 1.5e-9


class Solution(NamedTuple):
    weights: dict[int, mpq]  # by row, the weightiest first
    value: mpq | None  # approximate; None if the weights show the rows to be infeasible


class LinearProgram:
    def __init__(self, range_of: Callable[[Any], Range] = lambda _: (None, None)) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._range_of = range_of
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("simplex_strategy", 0),  # primal after a new cost, dual after new rows
            ("primal_feasibility_tolerance", Tuning.tolerance),
            ("dual_feasibility_tolerance", Tuning.tolerance),
        ):
            self._highs.setOptionValue(option, value)
        self.columns: dict[Hashable, int] = {}
        self.units: list[mpq] = []  # of the columns: the solver sees multiples of these
        self.scaled_values = np.zeros(0)
        self._rows: list[tuple[mpq, bool]] = []  # the unit of each, and if it is an equation
        self.work = 0.0

    def column(self, key: Hashable) -> int:
        if key not in self.columns:
            low, high = self._range_of(key)
            unit = _unit([] if low is None or high is None else [low, high])
            self.columns[key] = len(self.units)
            self.units.append(unit)
            self._highs.addVar(_float(low, unit, -np.inf), _float(high, unit, np.inf))
        return self.columns[key]

    def _scaled(self, form: Form) -> tuple[list[int], list[float], mpq]:
        entries = {(j := self.column(k)): c * self.units[j] for k, c in form.items() if k != ()}
        unit = _unit(entries.values())
        self.work += Tuning.entry_work * len(form)
        return list(entries), [float(c / unit) for c in entries.values()], unit

    def add(self, form: Form, is_equation: bool = False) -> None:
        indices, entries, unit = self._scaled(form)
        low = _float(-form.get((), mpq(0)), unit, -np.inf)
        self._highs.addRow(low, low if is_equation else np.inf, len(indices), indices, entries)
        self._rows.append((unit, is_equation))

    def minimize(self, cost: Form, most_pivots: int) -> Solution | None:
        """None if it is unbounded, or was not solved."""
        highs, (indices, entries, unit) = self._highs, self._scaled(cost)
        costs = np.zeros(len(self.units))
        costs[indices] = entries
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        highs.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        pivots = 30 + max(0, info.simplex_iteration_count)  # a factorization is worth about thirty
        each = Tuning.line_work * (len(self._rows) + len(costs))
        self.work += Tuning.call_work + pivots * (each + Tuning.pivot_work * highs.getNumNz())
        if status == highspy.HighsModelStatus.kOptimal:
            found = highs.getSolution()
            self.scaled_values, duals = np.array(found.col_value), np.array(found.row_dual)
            value = mpq(info.objective_function_value) * unit + cost.get((), 0)
        elif status == highspy.HighsModelStatus.kInfeasible and (ray := highs.getDualRay())[1]:
            value, duals = None, ray[2] / (np.abs(ray[2]).max() or 1)
        else:
            return None
        order = np.argsort(-np.abs(duals), kind="stable")[: np.sum(np.abs(duals) > Tuning.noise)]
        weights = {
            i: _decimal(duals[i]) * unit / self._rows[i][0]
            for i in order.tolist()
            if duals[i] > 0 or self._rows[i][1]
        }
        return Solution(weights, value)

    def value(self, key: Hashable) -> mpq:
        """At the last optimum."""
        return _decimal(self.scaled_values[j := self.columns[key]]) * self.units[j]


def _decimal(number: float) -> mpq:
    return mpq(f"{number:.{Tuning.digits}g}")


def _unit(numbers: Iterable[mpq]) -> mpq:
    """A power of ten near the largest, so that short decimals stay short."""
    largest = max(map(abs, numbers), default=0) or mpq(1)
    return mpq(10) ** (
        (largest.numerator.bit_length() - largest.denominator.bit_length()) * 3 // 10
    )


def _float(number: mpq | None, unit: mpq, default: float) -> float:
    largest = mpq(10**19)  # HiGHS takes ten times as much for infinity
    return default if number is None else float(max(-largest, min(number / unit, largest)))


def corrected(guess: Mapping[Any, mpq], equations: Sequence[Form]) -> dict[Any, mpq] | None:
    """An exact solution that differs from the guess in as few and as early unknowns as it can.

    Unknowns that the guess does not have are zero.
    """
    places = {key: j for j, key in enumerate(guess)}
    matrix, solution = fmpq_mat(len(equations), len(places) + 1), dict(guess)
    for i, equation in enumerate(equations):
        known = [(key, c) for key, c in equation.items() if key in places]
        for key, c in known:
            matrix[i, places[key]] = rational(c)
        error = sum((c * guess[key] for key, c in known), equation.get((), mpq(0)))
        matrix[i, len(places)] = rational(error)
    echelon, rank = matrix.rref()
    pivots = iter(places.items())
    for i in range(rank):
        if (key := next((key for key, j in pivots if echelon[i, j]), None)) is None:
            return None
        solution[key] -= to_gmp(echelon[i, len(places)])
    return solution


def balances(cost: Form, rows: Mapping[int, Form]) -> dict[Any, Form]:
    """Each unknown's coefficient in the cost less a combination, as a form in the weights."""
    found: defaultdict[Hashable, dict[Hashable, mpq]] = defaultdict(dict)
    for key, c in cost.items():
        found[key][()] = c
    for i, row in rows.items():
        for key, c in row.items():
            found[key][i] = -c
    return {key: form for key, form in found.items() if key != ()}
