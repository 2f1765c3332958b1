"""Which multipliers and monomials an identity may use, and what finding it is likely to cost.

A truncation of depth 1 is Putinar's, at Lasserre order degree/2. Greater depths multiply
inequalities together, up to Schmuedgen's full preordering. A goal's own multiplier is a
denominator.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from sosproof.sos.system import System

Factors = tuple[int, ...]

_MOST_PRODUCTS, _MOST_MONOMIALS = 3000, 5000  # far past any budget, so counting stops there
_HIGHEST_DEGREE_RISE = 40  # on a finite variety sizes stop growing, and no budget ends the list
_DEPTHS = (1, 2, 3, 8)  # past three factors, only nearly the whole preordering adds much


@dataclass(frozen=True)
class Truncation:
    degree: int
    depth: int = 1

    @property
    def order(self) -> int:
        return (self.degree + 1) // 2

    def __str__(self) -> str:
        products = f", products of up to {self.depth} constraints" if self.depth > 1 else ""
        return f"degree {self.degree}{products}"


@dataclass(frozen=True)
class Size:
    rows: int
    sides: tuple[tuple[int, int], ...]  # each side of a Gram matrix, and how many have it

    def total(self, power: int) -> int:
        return sum(side**power * number for side, number in self.sides)


def multipliers(system: System, truncation: Truncation) -> Iterator[tuple[Factors, range]]:
    """Each product of inequalities, with the degrees of the monomials that it multiplies."""

    def extend(factors: Factors, rest: list[int], room: int) -> Iterator[tuple[Factors, range]]:
        if not system.is_homogeneous:
            yield factors, range(room // 2 + 1)
        elif room % 2 == 0:
            yield factors, range(room // 2, room // 2 + 1)
        for position, index in enumerate(rest):
            longer = (*factors, index)
            # Beyond Putinar's truncation a goal is a free factor: it makes the rest a denominator.
            free = truncation.depth > 1 and any(i in system.goals for i in longer)
            left = room - system.inequalities[index].degree
            if left >= 0 and len(longer) - free <= truncation.depth:
                yield from extend(longer, rest[position + 1 :], left)

    return extend((), list(system.inequalities), truncation.degree)


def size_of(system: System, truncation: Truncation) -> Size | None:
    """An estimate from above, or None for a truncation that is out of all reach."""
    listed = islice(multipliers(system, truncation), _MOST_PRODUCTS)
    blocks = Counter(degrees for _, degrees in listed)
    if blocks.total() == _MOST_PRODUCTS:
        return None
    sides: Counter[int] = Counter()
    for degrees, number in blocks.items():
        total = sum(system.quotient.count_standard(k, _MOST_MONOMIALS) for k in degrees)
        if total > _MOST_MONOMIALS:
            return None
        classes: Counter[int] = sum(map(system.class_sizes, degrees), Counter())
        for side in classes.values():
            sides[side] += number
    degrees = range(truncation.degree if system.is_homogeneous else 0, truncation.degree + 1)
    rows = sum(system.quotient.count_standard(k, _MOST_MONOMIALS) for k in degrees)
    copies = 2 ** max(0, len(system.ring.names) - system.symmetry.rank - system.is_homogeneous)
    return Size(max(1, rows // copies), tuple(sorted(sides.items())))


def lowest_degree(system: System) -> int:
    """The degree at which the goals enter an identity; with no goal, every inequality."""
    entering = system.goals or system.inequalities
    return max((system.inequalities[i].degree for i in entering), default=0)


def hierarchy(
    system: System, depth: int, is_affordable: Callable[[Size], bool], lowest: int
) -> Iterator[tuple[Truncation, Size]]:
    """The truncations of one depth by rising degree, less those that add nothing to others."""
    shallower = max((d for d in _DEPTHS if d < depth), default=None)
    # Without products, an odd degree seldom helps: only inequalities can cancel its leading terms.
    step = 2 if depth == 1 and not system.is_homogeneous else 1
    start = lowest + lowest % step
    previous = None
    for degree in range(start, start + _HIGHEST_DEGREE_RISE, step):
        truncation = Truncation(degree, depth)
        size = size_of(system, truncation)
        if size is None or (size.sides and not is_affordable(size)):
            return
        is_repeated = shallower and size == size_of(system, Truncation(degree, shallower))
        is_new_parity = depth == 2 and degree % 2 and not system.is_homogeneous
        if size.sides and size.sides != previous and (not is_repeated or is_new_parity):
            yield truncation, size
        previous = size.sides


def truncations(
    system: System, is_affordable: Callable[[Size], bool]
) -> Iterator[tuple[Truncation, Size]]:
    """Every affordable truncation, of every depth that makes a difference."""
    constraints = len(system.inequalities) - bool(system.goals)
    for depth, shallower in zip(_DEPTHS, (-1, 0, *_DEPTHS[1:]), strict=False):
        if constraints > shallower:
            yield from hierarchy(system, depth, is_affordable, lowest_degree(system))
