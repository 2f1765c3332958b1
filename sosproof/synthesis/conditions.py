"""Requirements as conditions: each is one case, which has to be empty, of a requirement's denial.

One literal of a case is its goal. Its negation is the claim that a sum of squares will show, and
the other literals are the hypotheses.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from flint import fmpq

from sosproof.options import InapplicableError
from sosproof.presolve.symmetry import SignSymmetry
from sosproof.proof.nodes import goals_of, relations
from sosproof.synthesis.templates import Numbers, coefficients_in, is_coefficient, with_numbers
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Objective, Problem, Relation
from sosverify.scope import conjuncts

_MOST_CASES = 200  # of one requirement: each has Gram matrices of its own
_TRUE = Relation(Polynomial.constant(1), ">", Polynomial())
_IDLE = _TRUE._replace(symbol="!=")  # true, and no hypothesis
_CHOICES = ("abs", "min", "max")


class Condition(NamedTuple):
    literals: tuple[Relation, ...]  # in normal form
    goal: int
    variables: tuple[str, ...] = ()
    requirement: int = -1
    vector: frozenset[str] = frozenset()  # the variables in which a matrix is a quadratic form
    is_whole: bool = False  # whether the literals are just those of the requirement's denial
    centre: Mapping[str, fmpq] = {}  # a point at which the claim is likely to be tight

    @staticmethod
    def that(claim: Relation, variables: tuple[str, ...] = ()) -> "Condition":
        return Condition((claim.negation().normal(),), 0, variables)

    @property
    def claim(self) -> Polynomial:
        return -self.literals[self.goal].left

    @property
    def is_equation(self) -> bool:
        return self.literals[self.goal].symbol == "!="

    @property
    def hypotheses(self) -> dict[int, Relation]:
        """Those of use to a multiplier: p != 0 only says that a square is positive."""
        numbered = enumerate(self.literals)
        return {i: h for i, h in numbered if i != self.goal and h.symbol != "!="}

    def claiming(self, claim: Polynomial) -> "Condition":
        literals = list(self.literals)
        literals[self.goal] = literals[self.goal]._replace(left=-claim)
        return self._replace(literals=tuple(literals))

    def without(self, hypotheses: Collection[int]) -> "Condition":
        """The other literals keep their places."""
        literals = (_IDLE if i in hypotheses else h for i, h in enumerate(self.literals))
        return self._replace(literals=tuple(literals), is_whole=self.is_whole and not hypotheses)

    def given(self, numbers: Numbers) -> "Condition":
        literals = (h._replace(left=with_numbers(h.left, numbers)) for h in self.literals)
        return self._replace(literals=tuple(literals))


def coefficients_of(conditions: Sequence[Condition]) -> list[str]:
    return coefficients_in(h.left for condition in conditions for h in condition.literals)


def conditions_of(number: int, problem: Problem, stated: Collection[str]) -> list[Condition]:
    """Of a requirement with templates put in. `stated` are the user's variables."""
    assert not isinstance(problem.goal, Objective)
    denial = problem.goal.negation()
    given = list(conjuncts([*problem.constraints, denial]))
    cases = list(islice(_cases(given), _MOST_CASES + 1))
    if len(cases) > _MOST_CASES:
        raise InapplicableError(f"requirement {number + 1} has more than {_MOST_CASES} cases")
    vector, found = frozenset(problem.stated_variables).difference(stated), []
    goals = goals_of(denial)
    for case in cases:
        literals = _with_choices(problem, [(h, h in goals) for h in case])
        kept, goal = [h for h, _ in literals], _goal(literals)
        if goal is None:
            kept, goal = [*kept, _TRUE], len(kept)
        is_whole = kept == given
        found.append(Condition(tuple(kept), goal, problem.variables, number, vector, is_whole))
    return found


def _cases(formulas: list[Formula]) -> Iterator[list[Relation]]:
    for position, formula in enumerate(formulas):
        if isinstance(formula, Junction):
            for part in formula.parts:
                rest = [*formulas[:position], *conjuncts([part]), *formulas[position + 1 :]]
                yield from _cases(rest)
            return
    yield [formula for formula in formulas if isinstance(formula, Relation)]


Marked = list[tuple[Relation, bool]]  # each literal, and whether it is part of the denial


def _with_choices(problem: Problem, literals: Marked) -> Marked:
    """abs, min and max as the argument that the case has chosen.

    Where a maximum has to be small, as in abs(p - f) <= e, each argument has to be. So the case
    need not say that its argument is the largest, which would put unknowns in a hypothesis.
    """
    choices = [d for d in problem.definitions if d.operation in _CHOICES]
    owned = [set(relations(definition.constraints())) for definition in choices]
    tagged = [(h, mark, [k for k, own in enumerate(owned) if h in own]) for h, mark in literals]
    for k, (name, operation, _, _) in reversed(list(enumerate(choices))):
        equation = next(h for h, _, owners in tagged if k in owners and h.symbol == "=")
        others = [entry for entry in tagged if k not in entry[2] or entry[1]]
        sign = -1 if operation == "min" else 1
        if all(_rises(h, name, sign) for h, _, _ in others if name in h.names()):
            tagged = others
        value = {name: Polynomial.variable(name) - equation.left}
        tagged = [(h.substitute(value), mark, owners) for h, mark, owners in tagged]
    return [(h, mark) for h, mark, _ in tagged]


def _rises(literal: Relation, name: str, sign: int) -> bool:
    """Whether it only gets truer as the variable moves that way."""
    slope = literal.left.derivative(name)
    return literal.symbol[0] == ">" and not slope.degree() and sign * slope.constant_term() > 0


def _goal(literals: Marked) -> int | None:
    """The literal of the denial that has the most coefficients, if it is no equation.

    If it has none, a lone hypothesis with a template is the better claim: that leaves no product
    of unknowns. A single number may stay where it is, since it is bisected.
    """
    counts = [len(coefficients_in([h.left])) for h, _ in literals]
    usable = [i for i, (h, is_denial) in enumerate(literals) if is_denial and h.symbol != "="]
    goal = max(usable, key=counts.__getitem__, default=None)
    having = [i for i, count in enumerate(counts) if count]
    if len(having) == 1 and counts[having[0]] > 1 and literals[having[0]][0].symbol in (">", ">="):
        return having[0]
    return goal


def without_odd_coefficients(
    conditions: Sequence[Condition], objective: Polynomial
) -> Sequence[Condition]:
    """With zero for each coefficient that a sign symmetry of all the conditions negates.

    They are convex, so the mean of a solution and its mirror image is a solution as good.
    """
    places: dict[tuple[int, str], int] = {}  # a variable flips in each condition by itself

    def words(number: int, polynomial: Polynomial) -> list[tuple[int, ...]]:
        """Each term as the places of the names that it has to an odd power."""
        odd = ([x for x, power in monomial if power % 2] for monomial in polynomial.terms)
        keys = ([(-1 if is_coefficient(x) else number, x) for x in names] for names in odd)
        return [tuple(places.setdefault(key, len(places)) for key in term) for term in keys]

    literals = [(h.symbol, words(k, h.left)) for k, c in enumerate(conditions) for h in c.literals]
    inequalities = [words(-1, objective), *(w for symbol, w in literals if symbol[0] == ">")]
    equations = [w for symbol, w in literals if symbol[0] != ">"]
    symmetry = SignSymmetry(inequalities, equations, lambda word: sum(1 << i for i in word))
    odd = [x for (number, x), place in places.items() if number < 0 and symmetry.class_of((place,))]
    return [c.given(dict.fromkeys(odd, fmpq(0))) for c in conditions] if odd else conditions
