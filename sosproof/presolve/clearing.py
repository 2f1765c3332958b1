"""Clearing the variables that an equation defines as a quotient or as a square root.

With q d = n, a literal is multiplied by a power of d, or of d^2 where the sign of d is not known,
and then n takes the place of q d. With r^2 d = n the same goes for r^2, and an inequality that
still has r is squared, if one of its two parts is known not to be positive. That is done once only:
a sum of several roots is easier as it stands.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence

from flint import fmpq_mpoly
from gmpy2 import mpq

from sosproof.algebra.assignment import used_variables
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.lemmas import Lemma, Lemmas, coefficients, key
from sosproof.proof.literals import Conflict, Literal, Literals
from sosverify.definitions import Definition

_MOST_TERMS = 20_000  # of a cleared relation: no relaxation of a longer one is affordable
_HIGHEST_SQUARED_DEGREE = 10  # nor is one of more than twice this degree

Refuter = Callable[[Sequence[Literal]], Conflict | None]


class Clearing:
    """`current` has what has become of each given literal that has not served its purpose."""

    def __init__(self, literals: Literals, relations: Sequence[Literal], refute: Refuter) -> None:
        """`refute` is asked for signs."""
        self._literals, self._algebra, self._refute = literals, Lemmas(literals), refute
        self._signs: dict[str, Literal] = {}
        self._lemmas: list[Lemma] = []
        self._has_squared = False
        self.current = {literal: literal for literal in relations}

    def remove(self, quotient: Definition) -> bool:
        """False if that is not possible. Those inside its arguments must have been removed."""
        nonzero, defining = self._literals.of(*quotient.constraints())
        variable = self._literals.variables.index(quotient.name)
        return self._remove(variable, defining, self.current[nonzero])

    def remove_defined(self, auxiliaries: Collection[str]) -> bool:
        """The variables that equations single out. Whether there were some, and all went."""
        count = 0
        while any(self._remove(*pair, None) for pair in list(self._defined(auxiliaries))):
            count += 1
        return count > 0 and not any(self._defined(auxiliaries))

    def _defined(self, auxiliaries: Collection[str]) -> Iterator[tuple[int, Literal]]:
        """Each variable that one equation has, as the only one that it could be solved for.

        So a*b*c = 1 defines nothing, and its symmetry is kept.
        """
        algebra = self._algebra
        equations = {
            g: literal for g, literal in self.current.items() if algebra.symbol(literal) == "="
        }
        used = {g: used_variables(algebra.polynomial(literal)) for g, literal in equations.items()}
        uses = Counter(x for variables in used.values() for x in variables)
        for given, literal in equations.items():
            equation = algebra.polynomial(literal)
            own = [x for x in used[given] if uses[x] == 1 and _is_solvable(equation, x)]
            own = [x for x in own if self._literals.variables[x] in auxiliaries] or own
            if len(own) == 1:
                yield own[0], given

    def _remove(self, variable: int, defining: Literal, nonzero: Literal | None) -> bool:
        algebra, equation = self._algebra, self.current[defining]
        *lower, slope = coefficients(algebra.polynomial(equation), variable)
        factors = [factor for factor, _ in algebra.factors(slope)]
        if not lower or not all(self._has_sign(factor, equation, nonzero) for factor in factors):
            return False
        changed = {given: literal for given, literal in self.current.items() if given != defining}
        kept = [self._signs[key(factor)] for factor in factors if nonzero is None]
        if len(lower) == 2:
            square = self._added(algebra.square_of(algebra.ring.context.gen(variable)))
            changed[square] = square
        for given, literal in list(changed.items()):
            if not (became := self._without(literal, equation, variable)):
                return False
            changed[given] = became[0]
            kept += became[1:]
        self.current = {literal: literal for literal in kept} | changed
        return True

    def _without(self, literal: Literal, equation: Literal, variable: int) -> list[Literal]:
        """Literals that follow and do not have the variable, the chief one first; or none."""
        algebra = self._algebra
        *lower, slope = coefficients(algebra.polynomial(equation), variable)
        if (power := int(algebra.polynomial(literal).degrees()[variable]) // len(lower)) > 0:
            if len(algebra.polynomial(literal)) * len(slope) ** power > _MOST_TERMS:
                return []
            literal = self._added(algebra.substituted(literal, equation, variable, self._signs))
            shorter = algebra.symbol(literal) != "!=" and algebra.stripped(literal, self._signs)
            literal = self._added(shorter) if shorter else literal
        whole = algebra.polynomial(literal)
        if whole.degrees()[variable] <= 0:
            return [literal]
        if algebra.symbol(literal) == "!=" or whole.total_degree() > _HIGHEST_SQUARED_DEGREE:
            return []
        free = whole.subs({variable: 0})
        if free.is_zero():
            return self._without(self._added(algebra.squared(literal)), equation, variable)
        for part in () if self._has_squared else (whole - free, free):
            if (other := self._proved(-part, ">=")) is not None:
                self._has_squared = True
                square = self._without(
                    self._added(algebra.squared(literal, other)), equation, variable
                )
                rest = [] if part is free else [self._added(algebra.added(literal, other))]
                return square and square + rest
        return []

    def _added(self, lemma: Lemma) -> Literal:
        self._lemmas.append(lemma)
        return lemma.literal

    def _proved(self, polynomial: fmpq_mpoly, symbol: str, *more: Literal) -> Literal | None:
        """A relation, if the linear literals and those in its own variables show it."""
        literals, lowered = self._literals, self._algebra.ring.lower(polynomial)
        names, wanted = lowered.names(), literals.sign(lowered, symbol)
        nearby = [
            literal
            for literal in self.current.values()
            if (relation := literals.relation(literal)).symbol != "!="
            and (relation.left.degree() <= 1 or relation.names() <= names)
        ]
        denied = self._refute([*dict.fromkeys([*nearby, *more]), literals.negation(wanted)])
        return self._added(Lemma(wanted, denied)) if denied else None

    def _has_sign(self, factor: fmpq_mpoly, equation: Literal, nonzero: Literal | None) -> bool:
        """Whether the factor is known not to be zero. Its side is recorded too, if it has one."""
        algebra, literals = self._algebra, self._literals
        if key(factor) in self._signs:
            return True
        if nonzero is None:
            known = self._proved(factor, "!=", equation)
        elif divmod(algebra.polynomial(nonzero), factor)[1].is_zero():
            known = self._added(algebra.nonzero(nonzero, factor))
        else:
            known = None
        if known is None:
            return False
        self._signs[key(factor)] = known
        for side in (factor, -factor):
            if (weak := self._proved(side, ">=")) is not None:
                lowered = algebra.ring.lower(side)
                both = weak, literals.sign(lowered, "<=")
                zero = combination(literals, [Summand(mpq(1), (known,)), Summand(mpq(1), both)])
                self._signs[key(factor)] = self._added(Lemma(literals.sign(lowered, ">"), zero))
                break
        return True

    def restored(self, found: Conflict) -> Conflict:
        """From a refutation of the current literals, one of the given literals."""
        return self._algebra.discharged(self._lemmas, found)


def _is_solvable(equation: fmpq_mpoly, variable: int) -> bool:
    """As a quotient or a root. A constant coefficient of x itself needs no clearing."""
    *lower, slope = coefficients(equation, variable)
    return lower[1].is_zero() if len(lower) == 2 else len(lower) == 1 and not slope.is_constant()
