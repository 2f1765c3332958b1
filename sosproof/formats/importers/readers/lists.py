"""RealCertify and multivsos: [c1, p1, c2, p2, ...] and how many squares each multiplier has."""

from collections.abc import Iterator

from sosproof.formats.importers.decomposition import Decomposition, decompose, largest
from sosproof.formats.importers.expression import Expression, add, atom, multiply, power
from sosproof.formats.importers.readers.srepr import Value, expression, whole_number
from sosproof.formats.importers.readers.syntax import Parser
from sosproof.formats.importers.readers.tokens import Token, tokenize
from sosproof.formats.importers.statement import Statement
from sosverify.errors import InputError

_ORDER = (
    "the counts were matched with the problem's inequalities in order; list those in the order "
    "that the tool was given"
)


def read_lists(statement: Statement, text: str) -> Iterator[Decomposition]:
    lists = lists_in(statement, text.replace("\\\n", ""))  # Maple breaks long numbers so
    (start, items), *others = lists
    flat = [x for item in items for x in (item if isinstance(item, list) else [item])]
    if not flat or len(flat) % 2:
        raise start.error(f"expected weights and polynomials in turn, but there are {len(flat)}")
    squares = weighted_squares(flat[::2], flat[1::2], start)
    if len(others) > 1:
        raise others[1][0].error("a third list: expected only the squares and their counts")
    counts, where = [len(squares)], start
    if others:
        where = others[0][0]
        counts = [whole_number(count, where, "a count") for count in others[0][1]]
    if sum(counts) != len(squares) or min(counts) < 0:
        raise where.error(f"the counts must add up to the number of squares, {len(squares)}")
    constraints = [statement.one, *statement.inequalities.values()]
    if len(counts) > len(constraints):
        raise where.error(
            f"there are counts for {len(counts) - 1} inequalities, but the problem has "
            f"{len(constraints) - 1}"
        )
    multipliers = [g for g, count in zip(constraints, counts, strict=False) for _ in range(count)]
    guessed = [_ORDER] * (len(counts) > 1 and len(constraints) > 2)
    yield decompose(statement, _total(squares, [atom(g) for g in multipliers])).guessing(*guessed)
    normalized = [atom(g / (largest(g) or 1)) for g in multipliers]
    note = "each constraint is divided by its largest coefficient, as multivsos does"
    yield decompose(statement, _total(squares, normalized)).guessing(*guessed).noting(note)


def weighted_squares(weights: list[Value], roots: list[Value], start: Token) -> list[Expression]:
    pairs = zip(weights, roots, strict=True)
    return [multiply([expression(w, start), power(expression(p, start), 2)]) for w, p in pairs]


def _total(squares: list[Expression], multipliers: list[Expression]) -> Expression:
    return add([multiply(pair) for pair in zip(squares, multipliers, strict=True)])


def lists_in(statement: Statement, text: str) -> list[tuple[Token, list[Value]]]:
    parser = Parser(statement.ring, tokenize(text))
    lists: list[tuple[Token, list[Value]]] = []
    while parser.has_statement():
        if [parser.peek(k).kind for k in range(4)] == ["name", ",", "name", "="]:
            parser.accept("name")
            parser.accept(",")
        parser.label()
        start, value = parser.peek(), parser.value()
        if not isinstance(value, list):
            raise start.error("expected a list in square brackets")
        lists.append((start, value))
    if not lists:
        raise InputError("there is no certificate in it")
    match lists:
        case [(start, [list(squares), list(counts)])] if are_numbers(counts):
            return [(start, squares), (start, counts)]
    return lists


def are_numbers(items: list[Value]) -> bool:
    return all(isinstance(item, Expression) and item.top.is_constant() for item in items)
