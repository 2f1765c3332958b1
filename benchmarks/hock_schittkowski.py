"""Linearly constrained test problems, numbered as by Hock and Schittkowski (1981) and, from 201
on, by Schittkowski (1987). `derivative_free.py` checks each optimum with SciPy on every run.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import cos, exp, pi, sin, sqrt

Row = Sequence[float]


@dataclass(frozen=True)
class Problem:
    """A row of `at_most` or `equal` is the coefficients followed by the right side."""

    number: int
    function: Callable[[Row], float]
    start: Row
    optimum: float
    at_most: Sequence[Row] = ()
    equal: Sequence[Row] = ()


def bounds(lower: Row, upper: Row = ()) -> list[Row]:
    def row(index: int, sign: int, limit: float) -> Row:
        return [*(sign * (column == index) for column in range(len(lower))), sign * limit]

    return [
        row(index, sign, limit)
        for sign, limits in ((-1, lower), (1, upper))
        for index, limit in enumerate(limits)
    ]


def hs5(x: Row) -> float:
    return sin(x[0] + x[1]) + (x[0] - x[1]) ** 2 - 1.5 * x[0] + 2.5 * x[1] + 1


def hs9(x: Row) -> float:
    return sin(pi * x[0] / 12) * cos(pi * x[1] / 16)


def hs21(x: Row) -> float:
    return x[0] ** 2 / 100 + x[1] ** 2 - 100


def hs24(x: Row) -> float:
    return ((x[0] - 3) ** 2 - 9) * x[1] ** 3 / (27 * sqrt(3))


def hs35(x: Row) -> float:
    p, q, r = x
    return 9 - 8 * p - 6 * q - 4 * r + 2 * p * p + 2 * q * q + r * r + 2 * p * q + 2 * p * r


def negative_volume(x: Row) -> float:
    return -x[0] * x[1] * x[2]


def hs38(x: Row) -> float:
    p, q, r, s = x
    valleys = 100 * (q - p * p) ** 2 + (1 - p) ** 2 + 90 * (s - r * r) ** 2 + (1 - r) ** 2
    return valleys + 10.1 * ((q - 1) ** 2 + (s - 1) ** 2) + 19.8 * (q - 1) * (s - 1)


def hs44(x: Row) -> float:
    p, q, r, s = x
    return p - q - r - p * r + p * s + q * r - q * s


def hs50(x: Row) -> float:
    return (x[0] - x[1]) ** 2 + (x[1] - x[2]) ** 2 + (x[2] - x[3]) ** 4 + (x[3] - x[4]) ** 2


def hs51(x: Row) -> float:
    return (x[0] - x[1]) ** 2 + (x[1] + x[2] - 2) ** 2 + (x[3] - 1) ** 2 + (x[4] - 1) ** 2


def hs52(x: Row) -> float:
    return (4 * x[0] - x[1]) ** 2 + (x[1] + x[2] - 2) ** 2 + (x[3] - 1) ** 2 + (x[4] - 1) ** 2


def hs76(x: Row) -> float:
    p, q, r, s = x
    return p * p + q * q / 2 + r * r + s * s / 2 - p * r + r * s - p - 3 * q + r - s


def hs118(x: Row) -> float:
    costs = [(2.3, 1e-4), (1.7, 1e-4), (2.2, 1.5e-4)] * 5
    return sum(t * (linear + square * t) for t, (linear, square) in zip(x, costs, strict=True))


def hs118_rows() -> list[Row]:
    rows = bounds([8, 43, 3] + [0] * 12, [21, 57, 16] + [90, 120, 60] * 4)
    for index, rise in enumerate([6, 7, 6] * 4):
        change = [(column == index + 3) - (column == index) for column in range(15)]
        rows += [[*change, rise], [*(-entry for entry in change), 7]]
    for period, demand in enumerate([60, 50, 70, 85, 100]):
        rows.append([*(-(column // 3 == period) for column in range(15)), -demand])
    return rows


def hs224(x: Row) -> float:
    return 2 * x[0] ** 2 + x[1] ** 2 - 48 * x[0] - 40 * x[1]


def hs262(x: Row) -> float:
    return -x[0] / 2 - x[1] - x[2] / 2 - x[3]


def hs265(x: Row) -> float:
    return sum(1 - exp(-10 * x[index] * exp(-x[index + 2])) for index in range(2))


def hs51_rows(first: float) -> list[Row]:
    return [[1, 3, 0, 0, 0, first], [0, 0, 1, 1, -2, 0], [0, 1, 0, 0, -1, 0]]


TRIANGLE = [[-1 / sqrt(3), 1, 0], [-1, -sqrt(3), 0], [1, sqrt(3), 6], *bounds([0, 0])]
GIRTH: list[Row] = [[1, 2, 2, 72], [-1, -2, -2, 0]]
HS44_ROWS: list[Row] = [
    [1, 2, 0, 0, 8],
    [4, 1, 0, 0, 12],
    [3, 4, 0, 0, 12],
    [0, 0, 2, 1, 8],
    [0, 0, 1, 2, 8],
    [0, 0, 1, 1, 5],
]
HS50_ROWS: list[Row] = [[1, 2, 3, 0, 0, 6], [0, 1, 2, 3, 0, 6], [0, 0, 1, 2, 3, 6]]
HS76_ROWS: list[Row] = [[1, 2, 1, 1, 5], [3, 1, 2, -1, 4], [0, -1, -4, 0, -1.5]]
HS224_ROWS: list[Row] = [[-1, -3, 0], [1, 3, 18], [-1, -1, 0], [1, 1, 8]]
HS262_ROWS: list[Row] = [[1, 1, 1, 1, 10], [0.2, 0.5, 1, 2, 10], [2, 1, 0.5, 0.2, 10]]

PROBLEMS = [
    Problem(5, hs5, [0, 0], -sqrt(3) / 2 - pi / 3, bounds([-1.5, -3], [4, 3])),
    Problem(9, hs9, [0, 0], -0.5, equal=[[4, -3, 0]]),
    Problem(21, hs21, [-1, -1], -99.96, [[-10, 1, -10], *bounds([2, -50], [50, 50])]),
    Problem(24, hs24, [1, 0.5], -1, TRIANGLE),
    Problem(35, hs35, [0.5] * 3, 1 / 9, [[1, 1, 2, 3], *bounds([0] * 3)]),
    Problem(36, negative_volume, [10] * 3, -3300, GIRTH[:1] + bounds([0] * 3, [20, 11, 42])),
    Problem(37, negative_volume, [10] * 3, -3456, GIRTH + bounds([0] * 3, [42] * 3)),
    Problem(38, hs38, [-3, -1, -3, -1], 0, bounds([-10] * 4, [10] * 4)),
    Problem(44, hs44, [0] * 4, -15, HS44_ROWS + bounds([0] * 4)),
    Problem(50, hs50, [35, -31, 11, 5, -5], 0, equal=HS50_ROWS),
    Problem(51, hs51, [2.5, 0.5, 2, -1, 0.5], 0, equal=hs51_rows(4)),
    Problem(52, hs52, [2] * 5, 1859 / 349, equal=hs51_rows(0)),
    Problem(76, hs76, [0.5] * 4, -103 / 22, HS76_ROWS + bounds([0] * 4)),
    Problem(118, hs118, [20, 55, 15] + [20, 60, 20] * 4, 664.82045, hs118_rows()),
    Problem(224, hs224, [0.1, 0.1], -304, HS224_ROWS + bounds([0, 0], [6, 6])),
    Problem(232, hs24, [2, 0.5], -1, TRIANGLE),
    Problem(250, negative_volume, [10] * 3, -3300, GIRTH + bounds([0] * 3, [20, 11, 42])),
    Problem(251, negative_volume, [10] * 3, -3456, GIRTH[:1] + bounds([0] * 3, [42] * 3)),
    Problem(262, hs262, [1] * 4, -10, HS262_ROWS + bounds([0] * 4), [[1, 1, 1, -2, 6]]),
    Problem(
        265,
        hs265,
        [0] * 4,
        1 - exp(-10 / exp(1)),
        bounds([0] * 4),
        [[1, 1, 0, 0, 1], [0, 0, 1, 1, 1]],
    ),
    Problem(269, hs51, [2] * 5, 176 / 43, equal=hs51_rows(0)),
]
