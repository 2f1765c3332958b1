"""A matrix as CSV. Its basis may head the columns, the rows, or both."""

import csv
import re
from collections import Counter

from sosproof.formats.importers.readers.tables import Cell, Table, is_numeric
from sosverify.errors import InputError


def read_spreadsheet(text: str) -> list[Table]:
    lines = re.sub(r"\Asep=.", "", text).split("\n")
    filled = [line for line in lines if line.strip()]
    delimiter = next(
        (d for d in "\t;|," if 2 * sum(d in line for line in filled) > len(filled)), " "
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [_cell(cell) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    rows = [(line, row) for line, row in rows if any(row)]
    if not rows:
        raise InputError("there is no certificate in it")
    margin = min(next(j for j, cell in enumerate(row) if cell) for _, row in rows)
    for _, row in rows:
        del row[:margin]
        while not row[-1]:
            row.pop()
    width = Counter(len(row) for _, row in rows).most_common(1)[0][0]
    while len(rows[0][1]) == 1 < width and not is_numeric(rows[0][1][0]):  # a title
        rows.pop(0)
    grid: list[list[Cell]] = [[*row] for _, row in rows]
    top, side = grid[0], [row[0] for row in grid]
    has_top = len(grid) > 1 and not all(map(is_numeric, top[1:] or top))
    has_top |= len(grid) == len(grid[-1]) + 1
    has_top |= len(grid) > 1 and top[0] == "" and top[1:] == side[1:]
    body = grid[has_top:]
    has_side = len(body[-1]) == len(body) + 1
    matrix = Table("Q", [row[has_side:] for row in body], f"the matrix at line {rows[has_top][0]}")
    across, down = top[-len(matrix.rows[-1]) :] if has_top else [], side[has_top:] * has_side
    # Row and column numbers, as a data frame writes them, are no basis.
    labels = [cells for cells in (across, down) if not all(map(is_numeric, cells))]
    if len(labels) == 2 and across != down:
        raise InputError(f"line {rows[0][0]}: the rows and the columns have different labels")
    return [
        matrix,
        *(Table("Z", [cells], f"the basis at line {rows[0][0]}") for cells in labels[:1]),
    ]


def _cell(text: str) -> str:
    """A comma inside a number is a decimal comma."""
    text = text.strip()
    return text.replace(",", ".") if re.fullmatch(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?", text) else text
