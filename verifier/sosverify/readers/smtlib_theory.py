"""The functions of SMT-LIB's theories Core and Reals. A Boolean variable b stands for b > 0."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, pairwise
from typing import Literal

from sosverify import limits, work
from sosverify.errors import InputError
from sosverify.formula import FALSE, SIGNS, Formula, Junction, Relation
from sosverify.polynomial import Polynomial
from sosverify.readers.auxiliary import Auxiliaries

# The least and the greatest number of arguments.
FUNCTIONS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("and", "or"), (0, None)),
    **dict.fromkeys(("+", "-", "*"), (1, None)),
    **dict.fromkeys(("=>", "xor", "=", "distinct", "/", "<", "<=", ">", ">="), (2, None)),
    **dict.fromkeys(("not", "abs", "to_real"), (1, 1)),
    "^": (2, 2),
    "ite": (3, 3),
}


@dataclass(frozen=True)
class Truth:
    """A term of sort Bool. Its parts may be shared, so its size as a tree is kept beside it."""

    formula: Formula
    size: int = 3  # a relation counts one, and one for each term
    depth: int = 0


Value = Polynomial | Truth
CONSTANTS = {"true": Truth(FALSE.negation()), "false": Truth(FALSE)}


def sort_of(value: Value) -> str:
    return "Bool" if isinstance(value, Truth) else "Real"


def unknown(name: str, sort: str) -> Value:
    variable = Polynomial.variable(name)
    return Truth(Relation(variable, ">", Polynomial())) if sort == "Bool" else variable


class Theory:
    def __init__(self) -> None:
        self.auxiliaries = Auxiliaries()

    def apply(self, name: str, values: Sequence[Value]) -> Value:
        least, most = FUNCTIONS[name]
        if not least <= len(values) <= (most or len(values)):
            raise InputError(f"'{name}' takes {'' if most else 'at least '}{least} argument(s)")
        truths = [value for value in values if isinstance(value, Truth)]
        reals = [value for value in values if isinstance(value, Polynomial)]
        if name == "ite":
            if isinstance(values[0], Truth) and len(truths) != 2:
                return self._choice(*truths) if not reals else self._real_choice(truths[0], reals)
            raise InputError("'ite' takes a Bool, and two terms of one sort")
        if name in ("and", "or", "not", "=>", "xor") or (name in ("=", "distinct") and truths):
            if reals:
                raise InputError(f"'{name}' takes terms of sort Bool here, and one is Real")
            return self._connective(name, truths)
        if truths:
            raise InputError(f"'{name}' takes terms of sort Real, and one is Bool")
        if name == "distinct":
            return self._join("and", (self._atom(a, "!=", b) for a, b in combinations(reals, 2)))
        if name in SIGNS:
            return self._join("and", (self._atom(a, name, b) for a, b in pairwise(reals)))
        return self._arithmetic(name, reals)

    def _connective(self, name: str, truths: list[Truth]) -> Truth:
        match name:
            case "not":
                return self._not(truths[0])
            case "=>":
                return self._join("or", [*map(self._not, truths[:-1]), truths[-1]])
            case "xor":
                return self._parity(truths)
            case "=":
                return self._join("and", (self._not(self._parity(p)) for p in pairwise(truths)))
            case "distinct":
                return self._parity(truths) if len(truths) == 2 else CONSTANTS["false"]
        return self._join("and" if name == "and" else "or", truths)

    def _parity(self, truths: Sequence[Truth]) -> Truth:
        """By halves, which keeps the size quadratic."""
        if len(truths) == 1:
            return truths[0]
        half = len(truths) // 2
        second = self._parity(truths[half:])
        return self._choice(self._parity(truths[:half]), self._not(second), second)

    def _choice(self, condition: Truth, then: Truth, otherwise: Truth) -> Truth:
        cases = (condition, then), (self._not(condition), otherwise)
        return self._join("or", (self._join("and", case) for case in cases))

    def _real_choice(self, condition: Truth, reals: list[Polynomial]) -> Polynomial:
        if condition in CONSTANTS.values():
            return reals[condition.formula == FALSE]
        work.spend(condition.size)
        return self.auxiliaries.term("ite", reals, condition.formula)

    def _not(self, truth: Truth) -> Truth:
        work.spend(truth.size)
        return Truth(truth.formula.negation(), truth.size, truth.depth)

    def _atom(self, left: Polynomial, symbol: str, right: Polynomial) -> Truth:
        work.spend(8)
        if (difference := left - right).degree():
            return Truth(Relation(left, symbol, right), 1 + len(left.terms) + len(right.terms))
        value = difference.constant_term()
        return CONSTANTS["true" if (value > 0) - (value < 0) in SIGNS[symbol] else "false"]

    def _join(self, word: Literal["and", "or"], truths: Iterable[Truth]) -> Truth:
        neutral = CONSTANTS["true" if word == "and" else "false"]
        kept = list({id(truth): truth for truth in truths if truth != neutral}.values())
        if deciding := [truth for truth in kept if truth in CONSTANTS.values()]:
            return deciding[0]
        if len(kept) < 2:
            return kept[0] if kept else neutral
        size, depth = sum(truth.size for truth in kept), 1
        limits.require(size, limits.EXPANSION, "the size of a formula once it is written out")
        work.spend(8 + 2 * len(kept) + size // 64)
        parts: list[Formula] = []
        for truth in kept:
            if isinstance(truth.formula, Junction) and truth.formula.word == word:
                parts += truth.formula.parts
                depth = max(depth, truth.depth)
            else:
                parts.append(truth.formula)
                depth = max(depth, truth.depth + 1)
        limits.require(depth, limits.ALTERNATIONS, "the depth of alternating 'and' and 'or'")
        return Truth(Junction(word, tuple(parts)), size, depth)

    def _arithmetic(self, name: str, reals: list[Polynomial]) -> Polynomial:
        first, *rest = reals
        match name:
            case "-":
                return first - Polynomial.sum(rest) if rest else -first
            case "*":
                return reduce(self._product, reals)
            case "/":
                return reduce(self._division, reals)
            case "abs":
                return self.auxiliaries.term("abs", reals)
            case "^":
                exponent = rest[0].constant_term()
                if rest[0].degree() or exponent.denominator != 1 or exponent < 1:
                    raise InputError("the exponent of '^' must be a positive whole number")
                limits.require(int(exponent), limits.EXPONENT, "an exponent")
                return reduce(self._product, [first] * int(exponent))
        return Polynomial.sum(reals)

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        (result := left * right).require_within_limits()
        return result

    def _division(self, left: Polynomial, right: Polynomial) -> Polynomial:
        (result := self.auxiliaries.term("division", (left, right))).require_within_limits()
        return result
