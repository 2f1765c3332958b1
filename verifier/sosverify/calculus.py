"""`diff` and `at`: their values, and where they may be taken.

Both act on a polynomial, in which an auxiliary variable passes for a constant. That is right only
if its term does not depend on a variable that the operation changes.
"""

from collections.abc import Collection, Mapping

from sosverify import costs
from sosverify.definitions import CALCULUS, Definition
from sosverify.errors import InputError, excerpt
from sosverify.polynomial import Polynomial
from sosverify.work import priced


class MisuseError(InputError):
    """A term stands where it has no sound reading."""


def changed_variables(definition: Definition) -> list[str]:
    """The arguments are p, x for `diff`, and p, x, u, y, v, ... for `at`."""
    return [name for variable in definition.arguments[1::2] for name in variable.names()]


def evaluated(definition: Definition) -> Polynomial:
    operand, changed = definition.arguments[0], changed_variables(definition)
    if definition.operation == "diff":
        return operand.derivative(changed[0])
    value = operand.substitute(dict(zip(changed, definition.arguments[2::2], strict=True)))
    value.require_within_limits()
    return value


@priced(costs.union)
def _union(table: Mapping[str, set[str]], names: set[str]) -> set[str]:
    return set().union(*(table.get(name, ()) for name in names))


class Dependence:
    """What each defined name may depend on, whatever the unknowns turn out to be."""

    @priced(costs.templates)
    def __init__(self, unknowns: Mapping[str, Collection[str]]) -> None:
        """From each unknown to the variables of its template."""
        self.unknowns = set(unknowns)
        self._sources = {name: {name, *variables} for name, variables in unknowns.items()}
        self._enclosed: dict[str, set[str]] = {}  # the sources inside terms that are no polynomials

    def sources(self, names: set[str]) -> set[str]:
        """The variables and the unknowns behind these names."""
        return {name for name in names if name not in self._sources} | _union(self._sources, names)

    def add(self, definition: Definition) -> None:
        self.check(definition)
        name, arguments = definition.name, definition.arguments
        if definition.operation not in CALCULUS:
            self._sources[name] = self._enclosed[name] = self.sources(definition.names())
            return
        sources = self.sources(arguments[0].names())
        if definition.operation == "at":
            sources -= set(changed_variables(definition))
        put = {name for value in arguments[2::2] for name in value.names()}
        self._sources[name] = sources | self.sources(put)
        self._enclosed[name] = _union(self._enclosed, definition.names())

    def check(self, definition: Definition) -> None:
        if definition.operation in CALCULUS:
            enclosed = _union(self._enclosed, definition.arguments[0].names())
            if found := enclosed.intersection(changed_variables(definition)):
                raise MisuseError(
                    f"{definition.operation}(...) needs a polynomial in '{excerpt(min(found))}', "
                    "which here is inside a quotient, a root, abs, min, max or floor"
                )
        elif (gap := definition.undefined()) and (
            found := self.sources(gap.names()) & self.unknowns
        ):
            raise MisuseError(
                f"the unknown '{excerpt(min(found))}' is in a divisor or under a root, where its "
                "value could exclude every point: multiply out, or square both sides"
            )
