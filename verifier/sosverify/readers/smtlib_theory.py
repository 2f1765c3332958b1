"""The functions of SMT-LIB's theories Core and Reals_Ints, with `sqrt` and `^`."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, pairwise

from sosverify import limits, work
from sosverify.errors import InputError
from sosverify.formula import FALSE, SIGNS
from sosverify.polynomial import Polynomial
from sosverify.readers.auxiliary import Auxiliaries
from sosverify.readers.smtlib_logic import (
    NEVER,
    ONE,
    ZERO,
    Element,
    Truth,
    Value,
    converted,
    join,
    negation,
    positive,
    relation,
)
from sosverify.readers.smtlib_sorts import ANY, BOOL, INT, REAL, Sort
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_unknowns import Signature, Unknowns

# The least and the greatest number of arguments.
FUNCTIONS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("and", "or"), (0, None)),
    **dict.fromkeys(("+", "-", "*"), (1, None)),
    **dict.fromkeys(("=>", "xor", "=", "distinct", "/", "div", "<", "<=", ">", ">="), (2, None)),
    **dict.fromkeys(("not", "abs", "sqrt", "to_real", "to_int", "is_int"), (1, 1)),
    **dict.fromkeys(("^", "pow", "mod"), (2, 2)),
    "ite": (3, 3),
}
# Not in QF_NRA, so a script may define its own.
EXTENSIONS = ("abs", "^", "pow", "to_real", "to_int", "is_int", "div", "mod", "sqrt")
_CONNECTIVES = ("and", "or", "not", "=>", "xor")
_RESULTS = {"/": REAL, "sqrt": REAL, "to_real": REAL, "to_int": INT, "div": INT, "mod": INT}
_LARGE, _DEEP = 50, limits.ALTERNATIONS // 2  # formulas that are worth a name


def _common_sort(values: Sequence[Value]) -> Sort:
    sorts = {value.sort for value in values}
    if ANY in sorts and sorts <= {ANY, INT}:
        return ANY  # it may be a Real
    return REAL if REAL in sorts else next(v.sort for v in values if v.sort != ANY)


class Theory:
    def __init__(self, is_naming: bool = False) -> None:
        self.auxiliaries, self.unknowns, self.is_naming = Auxiliaries(), Unknowns(), is_naming

    def needed(self, names: Iterable[str]) -> set[str]:
        """These variables and all that they depend on. The others restrict nothing."""
        known = {d.name: d for d in self.auxiliaries.definitions} | self.unknowns.table
        pending = list(found := set(names))
        for name in pending:
            if name in known:
                pending += (new := known[name].names() - found)
                found |= new
        return found

    def apply(self, head: Expression, values: Sequence[Value]) -> Value:
        least, most = FUNCTIONS[name := head.text]
        if not least <= len(values) <= (most or len(values)):
            raise InputError(f"'{name}' takes {'' if most else 'at least '}{least} argument(s)")
        if name == "ite":
            return self._ite(head, self._truth(values[0]), values[1:])
        sort = BOOL if name in _CONNECTIVES else _common_sort(values)
        if sort == BOOL and name in (*_CONNECTIVES, "=", "distinct"):
            return self._connective(name, list(map(self._truth, values)))
        if name in ("div", "mod"):
            sort, values = INT, list(map(self.whole, values))
        elif name not in ("=", "distinct") and sort not in (INT, ANY):
            sort = REAL
        terms = [e.polynomial for v in values if isinstance(e := converted(v, sort), Element)]
        if name == "distinct":
            return join("and", (relation(a, "!=", b) for a, b in combinations(terms, 2)))
        if name in SIGNS:
            return join("and", (relation(a, name, b) for a, b in pairwise(terms)))
        if name in ("to_int", "is_int"):
            whole = terms[0] if sort == INT else self.auxiliaries.term("floor", terms)
            return Element(whole, INT) if name == "to_int" else relation(whole, "=", terms[0])
        return Element(self._arithmetic(name, terms), _RESULTS.get(name, sort))

    def whole(self, value: Value) -> Value:
        """A foreign term where an Int belongs. Should it be a Real, Z3 rounds it down."""
        if isinstance(value, Element) and value.sort == ANY:
            return Element(self.auxiliaries.term("floor", [value.polynomial]), INT)
        return value

    def _truth(self, value: Value) -> Truth:
        truth = value if isinstance(value, Truth) else converted(value, BOOL)
        assert isinstance(truth, Truth)
        return self.shared(truth) if truth.depth > _DEEP else truth

    def shared(self, truth: Truth) -> Truth:
        """A formula that may be used more than once."""
        if not self.is_naming or truth.size <= _LARGE:
            return truth
        named = positive(self.select(truth, ONE, ZERO))
        if not truth.is_quantified:
            return named
        denied = positive(self.select(negation(truth), ONE, ZERO))
        return Truth(named.formula, denied.formula, is_quantified=True)

    def select(self, condition: Truth, then: Polynomial, otherwise: Polynomial) -> Polynomial:
        if condition.is_constant:
            return otherwise if condition.formula is FALSE else then
        work.spend(condition.size)
        return self.auxiliaries.term("ite", (then, otherwise), condition.formula)

    def _connective(self, name: str, truths: list[Truth]) -> Truth:
        match name:
            case "not":
                return negation(truths[0])
            case "=>":
                return join("or", [*map(negation, truths[:-1]), truths[-1]])
            case "xor":
                return self._parity(truths)
            case "=":
                return join("and", (negation(self._parity(pair)) for pair in pairwise(truths)))
            case "distinct":
                return self._parity(truths) if len(truths) == 2 else NEVER
        return join("and" if name == "and" else "or", truths)

    def _parity(self, truths: Sequence[Truth]) -> Truth:
        """By halves, which keeps the size quadratic."""
        if len(truths) == 1:
            return truths[0]
        half = len(truths) // 2
        second = self.shared(self._parity(truths[half:]))
        return self._choice(self._parity(truths[:half]), negation(second), second)

    def _choice(self, condition: Truth, then: Truth, otherwise: Truth) -> Truth:
        condition = self.shared(condition)
        cases = (condition, then), (negation(condition), otherwise)
        return join("or", (join("and", case) for case in cases))

    def _ite(self, place: Expression, condition: Truth, values: Sequence[Value]) -> Value:
        if (sort := _common_sort(values)) == BOOL:
            return self._choice(condition, *map(self._truth, values))
        terms = [e.polynomial for v in values if isinstance(e := converted(v, sort), Element)]
        chosen = self.select(condition, *terms)
        if condition.is_quantified:  # the definition negates the formula, which is not its denial
            remark = place.placed("a quantifier inside a term is left out")
            self.unknowns.gaps.update(dict.fromkeys(chosen.names(), remark))
        return Element(chosen, sort)

    def element(self, place: Expression, value: Value) -> Element:
        """As the argument of a function, a Bool is 1 or 0."""
        if isinstance(value, Truth):
            number = self._ite(place, value, (Element(ONE, INT), Element(ZERO, INT)))
            assert isinstance(number, Element)
            return Element(number.polynomial, BOOL)
        return value

    def _arithmetic(self, name: str, terms: list[Polynomial]) -> Polynomial:
        first, *rest = terms
        match name:
            case "-":
                return first - Polynomial.sum(rest) if rest else -first
            case "*":
                return reduce(self._product, terms)
            case "/":
                return reduce(self._division, terms)
            case "div" | "mod":
                return reduce(lambda a, b: self.euclidean(name, a, b), terms)
            case "abs":
                return self.auxiliaries.term("abs", terms)
            case "sqrt":
                return self._square_root(first)
            case "^" | "pow":
                exponent = rest[0].constant_term()
                if rest[0].degree() or exponent.denominator != 1 or exponent < 1:
                    raise InputError(f"the exponent of '{name}' must be a positive whole number")
                limits.require(int(exponent), limits.EXPONENT, "an exponent")
                return reduce(self._product, [first] * int(exponent))
        return Polynomial.sum(terms)

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        (result := left * right).require_within_limits()
        return result

    def _division(self, left: Polynomial, right: Polynomial) -> Polynomial:
        (result := self.auxiliaries.term("division", (left, right))).require_within_limits()
        return result

    def _partial(self, name: str, sort: Sort, *arguments: Polynomial) -> str:
        function = Signature(name, (sort,) * len(arguments), sort, "partial")
        return self.unknowns.application(function, (Element(a, sort) for a in arguments))

    def euclidean(self, name: str, a: Polynomial, b: Polynomial) -> Polynomial:
        """a = b div + mod and 0 <= mod < |b|. Where b = 0, each is an arbitrary function of a."""
        if b and not b.degree():
            return self.auxiliaries.term(name, (a, b))
        names = [self._partial(function, INT, a, b) for function in ("div", "mod")]
        q, r = map(Polynomial.variable, names)
        below = join("or", (relation(r, "<", b), relation(r, "<", -b)))
        exact = relation(a, "=", self._product(b, q) + r), relation(r, ">=", ZERO), below
        for unknown in names:
            self.unknowns.specify(unknown, relation(b, "!=", ZERO), join("and", exact))
        return q if name == "div" else r

    def _square_root(self, a: Polynomial) -> Polynomial:
        """Of a negative number, it is an arbitrary function."""
        root = Polynomial.variable(name := self._partial("sqrt", REAL, a))
        exact = relation(root, ">=", ZERO), relation(root * root, "=", a)
        self.unknowns.specify(name, relation(a, ">=", ZERO), join("and", exact))
        return root
