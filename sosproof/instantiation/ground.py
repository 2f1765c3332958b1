"""The terms that are present in a query, and their text in SMT-LIB."""

from collections.abc import Iterable

from gmpy2 import mpq

from sosverify import work
from sosverify.formula import Formula, Junction
from sosverify.names import legal_name
from sosverify.polynomial import Polynomial
from sosverify.readers.smtlib_logic import ONE, ZERO, Element, Truth
from sosverify.readers.smtlib_query import Query
from sosverify.readers.smtlib_sorts import ANY, BOOL, INT, REAL, Sort
from sosverify.readers.smtlib_unknowns import Signature

Arguments = tuple[Polynomial, ...]
_SYMBOLS = {"floor": "to_int", "division": "/", "!=": "distinct"}


class GroundTerms:
    """As they are when it is made."""

    def __init__(self, query: Query) -> None:
        theory, self.quantifiers = query.terms.theory, query.terms.quantifiers
        self.table = theory.unknowns.table
        self.definitions = {d.name: d for d in theory.auxiliaries.definitions}
        self.applications: dict[Signature | None, dict[Arguments, str]] = {}
        self._sorts: dict[str, Sort] = {}
        self._texts: dict[str, str] = {}
        for symbol, meaning in query.terms.symbols.items():
            if isinstance(meaning, Element | Truth) and (name := legal_name(symbol)) in query.used:
                self._sorts.setdefault(name, meaning.sort)
                self._texts[name] = f"|{symbol}|"
        for name, unknown in self.table.items():
            if name in query.used and name not in self.quantifiers:
                self._sorts[name] = unknown.sort
                if unknown.function:
                    arguments = tuple(argument.polynomial for argument in unknown.arguments)
                    self.applications.setdefault(unknown.function, {})[arguments] = name

    def of_sort(self, sort: Sort) -> list[Polynomial]:
        names = [] if sort == BOOL else [n for n, own in self._sorts.items() if own == sort]
        return [*map(Polynomial.variable, names), *([ZERO, ONE] * (sort in (BOOL, INT, REAL)))]

    def subterms(self, names: Iterable[str]) -> set[str]:
        """With these themselves."""
        pending = list(found := set(names))
        for name in pending:
            work.spend(2)
            if term := self.definitions.get(name) or self.table.get(name):
                pending += (new := term.names() - found)
                found |= new
        return found

    def has_text(self, values: Arguments) -> bool:
        """An instance can hold no quantifier, nor a term of unknown sort."""
        names = self.subterms(name for value in values for name in value.names())
        sorts = (self.table[name].sort for name in names & self.table.keys())
        return names.isdisjoint(self.quantifiers) and ANY not in sorts

    def text(self, value: Polynomial, sort: Sort = REAL) -> str:
        if sort == BOOL:  # 1, 0, or a choice between them
            conditions = [self.definitions[name].condition for name in value.names()]
            return next((self._formula(c) for c in conditions if c), "true" if value else "false")
        terms = []
        for monomial, coefficient in value.sorted_terms():
            factors = [self._variable(name) for name, k in monomial for _ in range(k)]
            number = [] if factors and coefficient == 1 else [_number(coefficient)]
            terms.append(_joined("*", number + factors))
        text = _joined("+", terms or ["0"])
        work.spend(len(text) // 4)  # what the terms share is written out
        return text

    def _variable(self, name: str) -> str:
        if name in self._texts:
            return self._texts[name]
        if definition := self.definitions.get(name):
            head = _SYMBOLS.get(definition.operation, definition.operation)
            parts = [self._formula(definition.condition)] if definition.condition else []
            parts += map(self.text, definition.arguments)
        elif function := self.table[name].function:
            head = function.name if function.origin == "foreign" else f"|{function.name}|"
            parts = [self.text(*argument) for argument in self.table[name].arguments]
        else:
            head, parts = name, []
        return f"({head} {' '.join(parts)})" if parts else head

    def _formula(self, formula: Formula) -> str:
        if isinstance(formula, Junction):
            return f"({formula.word} {' '.join(map(self._formula, formula.parts))})"
        left, symbol, right = formula
        for name in left.names():
            if self._sorts.get(name) == BOOL:  # it occurs only as b > 0 and b <= 0
                return self._variable(name) if symbol == ">" else f"(not {self._variable(name)})"
        return f"({_SYMBOLS.get(symbol, symbol)} {self.text(left)} {self.text(right)})"


def _number(value: mpq) -> str:
    if value < 0:
        return f"(- {_number(-value)})"
    return str(value) if value.denominator == 1 else f"(/ {value.numerator} {value.denominator})"


def _joined(operation: str, parts: list[str]) -> str:
    return f"({operation} {' '.join(parts)})" if len(parts) > 1 else parts[0]
