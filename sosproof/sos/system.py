"""A scope made ready for relaxation: scaled, and with its equations turned into a quotient."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from flint import fmpq_mpoly

from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Exponents, Ring, degree, monomials
from sosproof.presolve.ranges import variable_ranges
from sosproof.presolve.scaling import AffineScaling, Location, choose_scalings
from sosproof.presolve.symmetry import SignSymmetry
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope


@dataclass(frozen=True)
class Inequality:
    polynomial: fmpq_mpoly
    strict: bool
    degree: int  # modulo the equations


@dataclass(frozen=True)
class System:
    """Polynomials are in the scaling's coordinates; keys are the hypotheses' numbers in the scope.

    The goals are the hypotheses that deny the user's claim: a proof is expected to use them.
    """

    ring: Ring
    scaling: AffineScaling
    inequalities: Mapping[int, Inequality]
    equations: tuple[int, ...]
    quotient: Quotient
    goals: tuple[int, ...]
    may_be_graded: bool = True  # false when a constant will be added to a goal
    _class_sizes: dict[int, Counter[int]] = field(default_factory=dict)

    def up_to(self, degree: int) -> "System":
        """With normal forms that are unique up to this degree."""
        return replace(self, quotient=self.quotient.up_to(degree))

    def product(self, factors: Collection[int]) -> fmpq_mpoly:
        one = self.ring.context.constant(1)
        return math.prod((self.inequalities[index].polynomial for index in factors), start=one)

    def is_strict(self, factors: Collection[int]) -> bool:
        return all(self.inequalities[index].strict for index in factors)

    def lower(self, polynomial: fmpq_mpoly) -> Polynomial:
        """A polynomial of the scaling, in the user's variables."""
        return self.ring.lower(self.scaling.to_global(polynomial))

    @cached_property
    def _supports(self) -> tuple[list[list[Exponents]], list[list[Exponents]]]:
        inequalities = [monomials(g.polynomial) for g in self.inequalities.values()]
        return inequalities, [monomials(equation) for equation in self.quotient.equations]

    @cached_property
    def is_homogeneous(self) -> bool:
        """If so, one graded piece of an identity is an identity too. Constants do not count."""
        inequalities, equations = self._supports
        graded = all(len(set(map(sum, support))) <= 1 for support in inequalities + equations)
        has_goal = any(g.strict and g.degree for g in self.inequalities.values())
        return self.may_be_graded and graded and has_goal

    @cached_property
    def symmetry(self) -> SignSymmetry:
        return SignSymmetry(*self._supports, _parity)

    def class_sizes(self, degree: int) -> Counter[int]:
        """How many standard monomials of this degree each symmetry class has."""
        if degree not in self._class_sizes:
            standard = self.quotient.standard_monomials(degree)
            self._class_sizes[degree] = Counter(map(self.symmetry.class_of, standard))
        return self._class_sizes[degree]


def _parity(monomial: Exponents) -> int:
    return sum(1 << i for i, exponent in enumerate(monomial) if exponent & 1)


def prepare(
    scope: Scope, kept: Collection[int], goals: Collection[int], locations: Mapping[str, Location]
) -> Iterator[System]:
    """One system for each scaling, from the relations among the kept hypotheses."""
    relations = {i: h for i in sorted(kept) if isinstance(h := scope.hypotheses[i], Relation)}
    ring = Ring.of((relation.left for relation in relations.values()), scope.variables)
    lifted = {i: ring.lift(r.left) ** (2 if r.symbol == "!=" else 1) for i, r in relations.items()}
    ranges = variable_ranges(relations.values())
    equations = tuple(i for i, relation in relations.items() if relation.symbol == "=")
    for scaling in choose_scalings(ring, list(lifted.values()), ranges, locations):
        local = {i: scaling.to_local(polynomial) for i, polynomial in lifted.items()}
        quotient, inequalities = Quotient(ring.context, [local.pop(i) for i in equations], 0), {}
        for index, polynomial in local.items():
            reduced, strict = (
                quotient.normal_form(polynomial),
                relations[index].symbol in (">", "!="),
            )
            if not is_trivial(reduced, strict):
                inequalities[index] = Inequality(polynomial, strict, degree(reduced))
        used_goals = tuple(index for index in goals if index in inequalities)
        yield System(ring, scaling, inequalities, equations, quotient, used_goals)


def is_trivial(reduced: fmpq_mpoly, strict: bool) -> bool:
    if reduced.is_zero():
        return not strict
    return reduced.is_constant() and reduced.leading_coefficient() > 0
