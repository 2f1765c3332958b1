"""Which tables are Gram matrices, which are their bases, and what multiplies them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, combinations_with_replacement
from math import comb, prod

from flint import fmpq, fmpq_mat, fmpq_mpoly

from sosproof.algebra.ring import monomials
from sosproof.formats.importers.cone import ConeSum, ConeTerm, cone_of, cone_product, cone_sum
from sosproof.formats.importers.decomposition import Decomposition, balance
from sosproof.formats.importers.expression import Expression, atom, multiply, power
from sosproof.formats.importers.readers.names import alphabetical
from sosproof.formats.importers.readers.tables import Table, is_numeric
from sosproof.formats.importers.recognition import Recognizer
from sosproof.formats.importers.statement import Statement
from sosverify.errors import InputError, excerpt

_ROLES = {
    "matrix": "[QG]|block|(?i:q|gram.*)",
    "basis": "(?i:z|basis|mon(?:s|om.*)?|exponents)",
    "multiplier": "g|(?i:multiplier|constraint)",
    "denominator": "D|(?i:den|denom|denominator)",
    "variables": "(?i:vars|variables|vartable|varname)",
}
_NUMBERED = re.compile(r"(.*?)_?[{(\[]?(\d{0,9})[})\]]?", re.DOTALL)
_NO_BASIS = (
    "no basis was given, and no full monomial basis in a common order fits; state it with --basis, "
    "or in the file as Z = [...]"
)
_NO_VARIABLES = (
    "the exponents were matched with the problem's variables in order; name them as vars = [...]"
)
_NO_MULTIPLIERS = (
    "the matrices were matched with 1 and the problem's inequalities in order; number them Q0, Q1, "
    "... and give the multiplier of each Qk as gk"
)

Basis = tuple[fmpq_mpoly, ...]


def _parts(table: Table) -> tuple[str, str]:
    """A name's stem and its number."""
    match = _NUMBERED.fullmatch(table.name)
    assert match is not None
    return match[1], match[2]


def _named(tables: Sequence[Table], role: str) -> list[Table]:
    found = [t for t in tables if t.rows and re.fullmatch(_ROLES[role], _parts(t)[0])]
    return sorted(found, key=lambda table: int(_parts(table)[1] or 0))


def _unnamed(tables: Sequence[Table]) -> list[Table]:
    known = [table for role in _ROLES for table in _named(tables, role)]
    return [table for table in tables if table.rows and table not in known]


def matrices_in(tables: Sequence[Table]) -> list[Table]:
    named = [t for t in _named(tables, "matrix") if any(map(is_numeric, t.cells()))]
    return named or [
        table
        for table in _unnamed(tables)
        if all(map(is_numeric, table.cells()))
        and (len(table.rows) > 1 < len(table.rows[-1]) or isinstance(table.rows[0][0], fmpq))
    ]


def read_gram(
    statement: Statement, tables: Sequence[Table], given_bases: Sequence[Table] | None
) -> Iterator[Decomposition]:
    matrices = matrices_in(tables)
    if not matrices:
        raise InputError("there is no matrix in it: expected Q = [...], and its basis as Z = [...]")
    grams = [_symmetric(statement, table) for table in matrices]
    bases = list(given_bases or _named(tables, "basis")) or [
        table
        for table in _unnamed(tables)
        if table.name or len(table.cells()) in [gram.nrows() for gram in grams]
        if len(table.cells()) > 1 and not all(map(is_numeric, table.cells()))
    ]
    if not bases and len(matrices) == 1:
        for basis in _usual_bases(statement, matrices[0]):
            listed = excerpt(", ".join(map(statement.show, basis)), 200)
            note = f"no basis was given (see --basis), so it was taken to be {listed}"
            found = _decomposition(statement, tables, [(matrices[0], grams[0], basis)])
            yield found.noting(note).guessing(_NO_BASIS)
        return
    if len(bases) == 1:
        bases *= len(matrices)
    if len(bases) != len(matrices):
        raise InputError(
            f"it has {len(matrices)} matrices and {len(bases)} bases: name them Q0, Z0, Q1, Z1, ..."
        )
    read = [_basis(statement, tables, b, q.nrows()) for b, q in zip(bases, grams, strict=True)]
    found = _decomposition(statement, tables, list(zip(matrices, grams, read, strict=True)))
    has_exponents = any(len(b.rows[0]) > 1 and all(map(is_numeric, b.cells())) for b in bases)
    yield found.guessing(*[_NO_VARIABLES] * (has_exponents and not _named(tables, "variables")))


def _symmetric(statement: Statement, table: Table) -> fmpq_mat:
    """The quadratic form sees only the symmetric part. A lower triangle is mirrored."""
    rows = table.numbers(statement.ring)
    side = len(rows)
    if [len(row) for row in rows] == list(range(1, side + 1)):
        rows = [[rows[max(i, j)][min(i, j)] for j in range(side)] for i in range(side)]
    for number, row in enumerate(rows, start=1):
        if len(row) != side:
            raise table.error(
                f"the matrix is not square: it has {side} rows, and row {number} has {len(row)} "
                "entries"
            )
    matrix = fmpq_mat(rows)
    return (matrix + matrix.transpose()) / 2


def _basis(statement: Statement, tables: Sequence[Table], table: Table, side: int) -> Basis:
    ring = statement.ring
    if all(map(is_numeric, table.cells())) and (side > 1 or len(table.cells()) > 1):
        listed = _named(tables, "variables")
        variables = listed[0].expressions(ring) if listed else list(map(atom, ring.context.gens()))
        rows = table.numbers(ring)
        if len(variables) == 1:
            rows = [[entry] for row in rows for entry in row]
        if any(len(r) != len(variables) or any(k.q != 1 or k < 0 for k in r) for r in rows):
            raise table.error(f"each row must have {len(variables)} exponents, one a variable")
        one = atom(statement.one)
        elements = [
            multiply([one, *(power(x, int(k)) for x, k in zip(variables, row, strict=True))])
            for row in rows
        ]
    else:
        elements = table.expressions(ring)
    if len(elements) != side:
        raise table.error(f"the basis has {len(elements)} elements, but the matrix has {side} rows")
    if not all(element.bottom.is_one() for element in elements):
        raise table.error("the basis must be made of polynomials")
    scale = replace(table, rows=[["1"]]).numbers(ring)[0][0]
    return tuple(element.top * scale for element in elements)


def _usual_bases(statement: Statement, table: Table) -> list[Basis]:
    """All the monomials up to a degree, or of one degree, in the common orders."""
    side, variables = len(table.rows), statement.ring.context.gens()
    names = statement.problem.stated_variables
    orders = [range(len(variables)), range(len(names)), alphabetical(names)]
    bases: dict[str, Basis] = {}
    for order in ([variables[i] for i in o][::way] for o in orders for way in (1, -1) if o):
        sizes = [comb(len(order) + k - 1, k) for k in range(side)]
        for low, top in ((start, k) for k in range(side) for start in (0, k)):
            if sum(sizes[low : top + 1]) != side:
                continue
            degrees = [
                [prod(c, start=statement.one) for c in combinations_with_replacement(order, k)]
                for k in range(low, top + 1)
            ]
            rising, falling = tuple(chain(*degrees)), tuple(chain(*degrees[::-1]))
            lexical = tuple(sorted(rising, key=lambda m: monomials(m)[0]))
            bases |= {str(b): b for b in (rising, rising[::-1], falling, falling[::-1], lexical)}
    if not bases:
        raise table.error("the matrix has no basis: add one as Z = [...], or use --basis")
    return list(bases.values())


def _visible(statement: Statement, node: Expression) -> ConeSum | None:
    found = Recognizer(statement).signed(node)
    return found.top if found and found.sign > 0 and found.top.terms and not found.bottom else None


def _only(statement: Statement, table: Table) -> Expression:
    if len(table.cells()) != 1:
        raise table.error("expected one polynomial")
    return table.expression(statement.ring, 0, 0)


def _decomposition(
    statement: Statement, tables: Sequence[Table], blocks: list[tuple[Table, fmpq_mat, Basis]]
) -> Decomposition:
    stated = {_parts(t)[1]: t for t in _named(tables, "multiplier")}
    if len(blocks) == 1 or not all(key in [_parts(b[0])[1] for b in blocks] for key in stated):
        stated = {key: t for key, t in stated.items() if key == _parts(blocks[0][0])[1] and key}
    defaults = [statement.one, *statement.inequalities.values()]
    # A `block` continues the matrix before it. With no inequalities, all can only multiply 1.
    steps = (table.name != "block" and len(defaults) > 1 for table, _, _ in blocks[1:])
    positions = list(accumulate(steps, initial=0))
    if not stated and positions[-1] >= len(defaults):
        raise InputError(
            f"it has {len(blocks)} matrices, but the problem has {len(defaults) - 1} inequalities: "
            "give the multiplier of each Qk as gk"
        )
    scale, denominators, faults, cones = fmpq(1), [], [], []
    for table in _named(tables, "denominator")[:1]:
        if len(table.cells()) > 1:  # findsos also returns the squares under this name
            continue
        node = _only(statement, table)
        if (cone := _visible(statement, node)) is None:
            faults.append(f"the denominator {statement.show(node.top)} is not a sum of squares")
        elif cone.value.is_constant():
            scale = cone.value.leading_coefficient()
        else:
            denominators.append((cone, 1))
    for number, (table, gram, basis) in zip(positions, blocks, strict=True):
        node = atom(statement.one if stated else defaults[number])
        if (key := _parts(table)[1]) in stated:
            node = _only(statement, stated[key])
        name = f"the matrix {excerpt(table.name)}".strip()
        if (multiplier := _visible(statement, node)) is None:
            faults.append(f"{name} multiplies {statement.show(node.top)}, which is no constraint")
        else:
            block = cone_of(statement, [ConeTerm((), basis, gram / scale, name)])
            cones.append(cone_product(statement, block, multiplier))
    found = balance(statement, cone_sum(statement, cones), denominators)
    found = replace(found, faults=tuple(faults))
    return found.guessing(*[_NO_MULTIPLIERS] * (not stated and positions[-1] > 0))
