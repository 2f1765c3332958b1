"""Problems with unknowns, from SymPy objects.

V(u, v) is `at`. SymPy's chain rule leaves only derivatives by an argument that is a symbol, under a
`Subs` if need be, and each of those is `diff` and then `at`. So the verifier does the calculus on
the values itself.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import sympy
from sympy.core.function import AppliedUndef

from sosproof.formats.symbolic import SympyReader, free_symbols, require_names
from sosverify import limits
from sosverify.errors import InputError, excerpt
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Objective, Problem
from sosverify.readers.terms import Terms, synthesis_fault
from sosverify.synthesis import Statement, Synthesis, Unknown


def read_sympy_synthesis(
    unknowns: Sequence[tuple[Any, Unknown]],
    requirements: Sequence[object],
    goal: tuple[Literal["minimize", "maximize"], object] | None,
) -> Synthesis:
    templates = tuple(unknown for _, unknown in unknowns)
    numbers = {term for term, unknown in unknowns if not unknown.variables}
    for term, _ in unknowns:
        if shared := numbers.intersection(term.args):
            raise InputError(f"'{min(map(str, shared))}' is an unknown, and a variable of {term}")
    trees = [*dict(unknowns), *requirements, *(goal or ())]
    symbols: dict[str, Any] = {}
    names = {str(getattr(s, "name", s)) for s in [*free_symbols(trees), *dict(unknowns)]}

    def reader() -> _StatementReader:
        return _StatementReader(names, symbols, unknowns)

    for symbol in sorted(free_symbols(trees), key=str):
        reader().polynomial(symbol)  # two of one name show here, in whatever statements they are
    variables = tuple(name for name in sorted(symbols) if symbols[name] not in numbers)
    require_names([*variables, *(unknown.name for unknown in templates)])
    stated = []
    for number, given in enumerate(requirements, start=1):
        with _naming(f"requirement {number}"):
            stated.append(reader().requirement(given, variables))
    for name in (unknown.name for unknown in templates if not unknown.variables):
        signs = reader().assumed(name)  # SymPy has simplified with them, so they are required too
        stated += [reader().statement(sign, [], variables) for sign in signs]
    objective = None
    if goal is not None:
        with _naming("the objective"):
            objective = reader().objective(*goal, variables)
    synthesis = Synthesis(variables, templates, tuple(stated), objective)
    if fault := synthesis_fault(synthesis):
        raise InputError(fault[1])
    return synthesis


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _ambiguity(given: Any) -> InputError:
    advice = "differentiate by fresh symbols, as in V(u, v).diff(u).subs({u: y, v: x})"
    return InputError(f"SymPy may have mixed up the symbols of '{excerpt(repr(given))}': {advice}")


class _StatementReader(SympyReader):
    def __init__(
        self, taken: set[str], symbols: dict[str, Any], unknowns: Sequence[tuple[Any, Unknown]]
    ) -> None:
        super().__init__(taken, Terms(taken, [unknown for _, unknown in unknowns]), symbols)
        self._functions = {term.func: unknown for term, unknown in unknowns if unknown.variables}
        self._numbers = {term for term, unknown in unknowns if not unknown.variables}
        self._bound: Mapping[Any, Polynomial] = {}  # by the `Subs` around what is being read

    def requirement(self, given: Any, variables: Sequence[str]) -> Statement:
        claim, premises = given, []
        while isinstance(claim, sympy.Implies):
            premise, claim = claim.args
            premises.append(premise)
        if given is sympy.false:
            raise InputError("SymPy has evaluated it to False, whatever the unknowns are")
        wanted, conditions = self.formula(claim, is_claim=True), self.conditions(premises)
        free = free_symbols([given])
        conditions += [r for x in variables if self.symbols[x] in free for r in self.assumed(x)]
        return self.statement(wanted, conditions, variables)

    def statement(
        self, claim: Formula, where: Sequence[Formula], variables: Sequence[str]
    ) -> Statement:
        integers = [name for name in variables if self.symbols[name].is_integer]
        stated, definitions = [*variables, *self.vectors], self.auxiliaries.definitions
        return Statement(Problem.defining(stated, where, claim, definitions, integers))

    def objective(
        self, sense: Literal["minimize", "maximize"], given: object, variables: Sequence[str]
    ) -> Statement:
        goal = Objective(sense, self.polynomial(given))
        return Statement(Problem.defining(variables, (), goal, self.auxiliaries.definitions))

    def polynomial(self, given: Any) -> Polynomial:
        if isinstance(given, sympy.Symbol) and given in self._bound:
            return self._bound[given]
        if isinstance(given, AppliedUndef) and given.func in self._functions:
            return self._applied(given, ())
        if isinstance(given, sympy.Subs) and all(x.is_Symbol for x in given.variables):
            return self._substituted(given)
        if isinstance(given, sympy.Derivative):
            return self._derivative(given)
        return super().polynomial(given)

    def _substituted(self, given: Any) -> Polynomial:
        """SymPy substitutes sometimes in turn and sometimes at once, so that must not matter."""
        variables, point, outer = given.variables, given.point, self._bound
        if any(
            {variables[k], *u.free_symbols} & {*variables[k + 1 :]} for k, u in enumerate(point)
        ):
            raise _ambiguity(given)
        self._bound = {**outer, **dict(zip(variables, map(self.polynomial, point), strict=True))}
        value, self._bound = self.polynomial(given.expr), outer
        return value

    def _derivative(self, given: Any) -> Polynomial:
        operand, free = given.expr, given.expr.free_symbols
        if not all(x.is_Symbol and k.is_Integer for x, k in given.variable_count):
            raise InputError(f"'{excerpt(repr(given))}' is not a whole derivative by symbols")
        limits.require(int(given.derivative_count), limits.EXPONENT, "the order of a derivative")
        if isinstance(operand, AppliedUndef) and operand.func in self._functions:
            # `diff` makes no others. `subs` does by mistake, if a value has the same symbol.
            if any(
                [u for u in operand.args if x in u.free_symbols] != [x] for x in given.variables
            ):
                raise _ambiguity(given)
            return self._applied(operand, [operand.args.index(x) for x in given.variables])
        by = set(given.variables)
        if free & self._bound.keys() or by & self._numbers or by - free:
            raise InputError(f"'{excerpt(repr(given))}' is not evaluated: use .diff, or .doit()")
        value = self.polynomial(operand)
        for variable in map(self.polynomial, given.variables):
            value = self.auxiliaries.term("diff", [value, variable])
        return value

    def _applied(self, term: Any, positions: Sequence[int]) -> Polynomial:
        """The unknown's derivative by the variables in these positions, at the term's arguments."""
        unknown = self._functions[term.func]
        variables = list(map(Polynomial.variable, unknown.variables))
        if len(term.args) != len(variables):
            declared = f"{unknown.name}({', '.join(unknown.variables)})"
            raise InputError(f"'{excerpt(repr(term))}' has not as many arguments as {declared}")
        value = Polynomial.variable(unknown.name)
        for position in positions:
            value = self.auxiliaries.term("diff", [value, variables[position]])
        pairs = zip(variables, map(self.polynomial, term.args), strict=True)
        changes = [side for x, u in pairs if x != u for side in (x, u)]
        return self.auxiliaries.term("at", [value, *changes]) if changes else value
