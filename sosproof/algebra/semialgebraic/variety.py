"""Algebraic sets, and their splitting into simpler ones with the same real points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from sosproof.algebra.ring import degree, space, to_univariate
from sosproof.algebra.semialgebraic.engine import GroebnerEngine, Solutions
from sosproof.algebra.semialgebraic.point import RealPoint, real_points
from sosproof.algebra.semialgebraic.polynomials import (
    UndecidedError,
    composed,
    dimension,
    independent_variables,
    is_plainly_nonnegative,
)

_ONE = fmpq_poly([1])
_ROOT = fmpq_poly([0, 1])


@dataclass(frozen=True)
class Variety:
    """The zeros of the equations, in coordinates of their own.

    `embedding` gives the problem's variables in those coordinates, which are some of them.
    """

    context: fmpq_mpoly_ctx
    embedding: tuple[fmpq_mpoly, ...]
    equations: tuple[fmpq_mpoly, ...] = ()

    @staticmethod
    def whole(context: fmpq_mpoly_ctx) -> "Variety":
        return Variety(context, tuple(context.gens()))

    def pulled(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """A polynomial of the problem, in the variety's coordinates."""
        return composed(polynomial, self.embedding, self.context)

    def cut(self, equations: Iterable[fmpq_mpoly]) -> "Variety":
        return Variety(self.context, self.embedding, (*self.equations, *equations))


@dataclass(frozen=True)
class Piece:
    """A variety that splits no further at small cost. A finite one has its real points listed."""

    variety: Variety
    dimension: int
    basis: tuple[fmpq_mpoly, ...] = ()
    points: tuple[RealPoint, ...] = ()

    def restricted(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """A polynomial of the problem, as a function on the piece."""
        rest, before = self.variety.pulled(polynomial), None
        while rest != before:
            before = rest
            for element in self.basis:
                rest = divmod(rest, element)[1]
        return rest


def _normalized(equations: Iterable[fmpq_mpoly]) -> tuple[fmpq_mpoly, ...]:
    """Monic, distinct and simplest first. A sum of square terms is zero only term by term."""
    found: dict[str, fmpq_mpoly] = {}
    for equation in equations:
        if not equation.is_zero():
            parts = [equation / equation.leading_coefficient()]
            if is_plainly_nonnegative(parts[0]):
                parts = [equation.context().term(exp_vec=m) for m in equation.monoms()]
            found |= {str(part): part for part in parts}
    return tuple(found[k] for k in sorted(found, key=lambda k: (degree(found[k]), len(k), k)))


def _substituted(variety: Variety, candidates: Sequence[fmpq_mpoly]) -> Variety | None:
    """Without one variable, if an equation gives it as a polynomial in the others."""
    size = variety.context.nvars()
    for equation in candidates:
        for index in range(size):
            if equation.degrees()[index] != 1 or not equation.derivative(index).is_constant():
                continue
            users = sum(e.degrees()[index] > 1 for e in variety.equations)
            if degree(equation) > 1 and users and len(variety.equations) >= size:
                continue  # it would raise the degrees of a system that the engine can take as it is
            smaller = space(size - 1)
            images = list(smaller.gens())
            images.insert(index, smaller.constant(0))
            slope = equation.derivative(index).leading_coefficient()
            images[index] = -composed(equation, images, smaller) / slope
            return Variety(
                smaller,
                tuple(composed(x, images, smaller) for x in variety.embedding),
                tuple(composed(e, images, smaller) for e in variety.equations),
            )
    return None


def _split(variety: Variety, candidates: Sequence[fmpq_mpoly]) -> list[Variety] | None:
    """Simpler varieties, from polynomials that vanish on this one."""
    if simpler := _substituted(variety, [e for e in candidates if degree(e) == 1]):
        return [simpler]
    for equation in candidates:
        factors = equation.factor()[1]
        if len(factors) > 1 or factors[0][1] > 1:
            others = tuple(e for e in variety.equations if e != equation)
            return [replace(variety, equations=(*others, factor)) for factor, _ in factors]
    simpler = _substituted(variety, candidates)
    return [simpler] if simpler else None


def _solutions(engine: GroebnerEngine, variety: Variety) -> Solutions | None:
    size, equations = variety.context.nvars(), variety.equations
    if len(equations) < size:
        return None
    if size == 0:
        return Solutions(_ROOT, (), _ONE)
    if size == 1:
        common = fmpq_poly()
        for equation in equations:
            common = common.gcd(to_univariate(equation))
        return Solutions(common, (_ROOT,), _ONE)
    return engine.solve(equations)


def _finite(engine: GroebnerEngine, variety: Variety, solutions: Solutions) -> Piece:
    points = list(real_points(solutions))
    weighted = (e * (2 * i * i + 3) for i, e in enumerate(variety.equations))
    mixture = sum(weighted, variety.context.constant(0))
    if any(not point.enclosure(mixture).contains(0) for point in points):
        raise UndecidedError("the Groebner engine gave a point that is not a solution")
    known: dict[str, fmpq_poly] = {}

    def values(function: fmpq_mpoly) -> fmpq_poly:
        if (key := str(function)) not in known:
            known[key] = engine.values(variety.equations, variety.pulled(function))
        return known[key]

    return Piece(variety, 0, points=tuple(p.mapped(variety.embedding, values) for p in points))


def pieces(engine: GroebnerEngine, variety: Variety) -> Iterator[Piece]:
    """Their real points together are those of the variety."""
    waiting, seen = [variety], set()
    while waiting:
        engine.seconds_left()
        current = waiting.pop()
        equations = _normalized(current.equations)
        current = replace(current, equations=equations)
        key = str((current.embedding, equations))
        if key in seen or any(equation.is_constant() for equation in equations):
            continue
        seen.add(key)
        if parts := _split(current, equations):
            waiting += parts
        elif solutions := _solutions(engine, current):
            if (piece := _finite(engine, current, solutions)).points:
                yield piece
        else:
            basis = engine.basis(equations) if len(equations) > 1 else list(equations)
            if (found := dimension(basis, current.context.nvars())) < 0:
                continue
            if found == 0:
                raise UndecidedError("the Groebner engine could not solve a finite system")
            if parts := _split(current, basis):
                waiting += parts
            else:
                yield Piece(current, found, tuple(sorted(basis, key=degree)))


def separated(engine: GroebnerEngine, piece: Piece) -> Iterator[Piece]:
    """The same real points, with multiple components made simple, and others told apart.

    Over a largest set of independent variables each other variable is algebraic. Squarefree
    equations for those make the ideal radical along the components that these variables span.
    """
    variety, variables = piece.variety, piece.variety.context.gens()
    free = [variables[i] for i in independent_variables(piece.basis, len(variables)) or ()]
    others = [x for x in variables if x not in free]
    mixed = sum((x * (2 * i + 1) for i, x in enumerate(others)), variety.context.constant(0))
    found = [
        composed(relation, [function, *free], variety.context)
        for function in ([*others, mixed] if others else ())
        for relation in engine.relations(piece.basis, [function, *free])[:1]
    ]
    return pieces(engine, variety.cut(found))
