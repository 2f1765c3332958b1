"""Hypotheses that probably play no part in a proof. Leaving one out is always sound."""

from collections import Counter
from collections.abc import Collection

from sosverify.problem import Formula, Relation
from sosverify.scope import Scope


def relevant(scope: Scope, goals: Collection[int]) -> list[int]:
    """Those that reach a goal through shared variables, and do not merely define one."""
    names = {i: h.left.names() for i, h in enumerate(scope.hypotheses) if isinstance(h, Relation)}
    if not goals:
        return list(names)
    while True:
        uses = Counter(name for used in names.values() for name in used)
        free = [i for i in names if i not in goals and _is_definition(scope.hypotheses[i], uses)]
        if not free:
            break
        names = {i: used for i, used in names.items() if i not in free}
    users: dict[str, list[int]] = {}
    for i, used in names.items():
        for name in used:
            users.setdefault(name, []).append(i)
    reached, pending = set(goals), list(goals)
    while pending:
        for name in names[pending.pop()]:
            pending += [i for i in users.get(name, ()) if i not in reached]
            reached.update(users.pop(name, ()))
    return sorted(reached)


def _is_definition(hypothesis: Formula, uses: Counter[str]) -> bool:
    """Whether a variable that occurs nowhere else occurs here alone and to an odd top power."""
    assert isinstance(hypothesis, Relation)
    for name in hypothesis.left.names():
        if uses[name] == 1:
            power, coefficient = max(hypothesis.left.coefficients(name).items())
            if power % 2 and coefficient.degree() == 0:
                return True
    return False
