"""Named grids of cells: what every notation for a Gram matrix is reduced to."""

import re
from dataclasses import dataclass

from flint import fmpq

from sosproof.algebra.ring import Ring
from sosproof.formats.importers.expression import Expression, atom
from sosproof.formats.importers.readers.syntax import parse_expression
from sosproof.formats.importers.readers.tokens import NUMBER, exact_number
from sosverify.errors import InputError, excerpt

Cell = str | fmpq

_DECIMAL = re.compile(f"[-+]?{NUMBER}")
_NUMERIC = re.compile(rf"[-+]?(?:{NUMBER}(?://?{NUMBER})?|inf|nan)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    name: str
    rows: list[list[Cell]]
    place: str
    scale: str = "1"  # a factor of every cell

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    def expression(self, ring: Ring, i: int, j: int) -> Expression:
        cell, place = self.rows[i][j], f"{self.place}, row {i + 1}, entry {j + 1}"
        if isinstance(cell, str) and not _DECIMAL.fullmatch(cell):
            if cell.lower().lstrip("+-") in ("nan", "inf", ""):
                raise InputError(f"{place}: '{cell}' is not a finite number")
            return parse_expression(ring, cell, place)
        value = exact_number(cell) if isinstance(cell, str) else cell
        return atom(ring.context.constant(value), place)

    def expressions(self, ring: Ring) -> list[Expression]:
        return [self.expression(ring, i, j) for i, r in enumerate(self.rows) for j in range(len(r))]

    def numbers(self, ring: Ring) -> list[list[fmpq]]:
        scale = _number(parse_expression(ring, self.scale, self.place), self.scale)
        return [
            [_number(self.expression(ring, i, j), cell) * scale for j, cell in enumerate(row)]
            for i, row in enumerate(self.rows)
        ]


def _number(node: Expression, cell: Cell) -> fmpq:
    if not node.top.is_constant() or not node.bottom.is_one():
        raise InputError(f"{node.place}: '{excerpt(str(cell))}' is not a number")
    return node.top.leading_coefficient()


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.fullmatch(cell))
