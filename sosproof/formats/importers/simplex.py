"""A polynomial as a combination of others with weights >= 0: the simplex method's first phase."""

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.ring import monomials


def nonnegative_weights(target: fmpq_mpoly, columns: Sequence[fmpq_mpoly]) -> list[fmpq] | None:
    support = sorted({m for column in columns for m in monomials(column)})
    if not set(monomials(target)) <= set(support):
        return None
    count = len(columns)
    rows = [[p[m] for p in (*columns, target)] for m in support]
    rows = [row if row[-1] >= 0 else [-entry for entry in row] for row in rows]
    basic = [count + i for i in range(len(rows))]
    costs = [sum((row[j] for row in rows), fmpq(0)) for j in range(count + 1)]
    # Always taking the first candidate is Bland's rule, which cannot cycle.
    while (entering := next((j for j in range(count) if costs[j] > 0), None)) is not None:
        ratios = (
            (row[-1] / row[entering], basic[i], i)
            for i, row in enumerate(rows)
            if row[entering] > 0
        )
        leaving = min(ratios)[2]
        pivot = [entry / rows[leaving][entering] for entry in rows[leaving]]
        *rows, costs = (
            [a - row[entering] * b for a, b in zip(row, pivot, strict=True)]
            if row[entering]
            else row
            for row in (*rows, costs)
        )
        rows[leaving], basic[leaving] = pivot, entering
    if costs[-1]:
        return None
    values = {column: row[-1] for column, row in zip(basic, rows, strict=True)}
    return [values.get(j, fmpq(0)) for j in range(count)]
