"""A proof tree as numbered steps, each of which rules out a set of hypotheses."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from sosproof.formats.explain.abridged import Abridged, counted
from sosproof.formats.explain.derivation import narrate, summarize
from sosproof.formats.explain.identity import describe_identity
from sosproof.formats.explain.outline import Block, Line, Section
from sosproof.formats.explain.reductions import TITLES, describe_reduction, purpose
from sosproof.proof.certificate import BASIC_RULES, Certificate, Step
from sosverify.formula import FALSE
from sosverify.scope import Scope

_MOST_HYPOTHESES, _MOST_STEPS = 30, 40  # in one list, and in all: few would read more


def describe_proof(
    certificate: Certificate, root: Step, notation: Abridged, requirement: int | None = None
) -> Iterator[Section]:
    problem = certificate.problem
    stated, given = (
        len(Scope(()).assuming(*constraints).hypotheses)
        for constraints in (problem.stated_constraints, problem.constraints)
    )
    denied = "claim" if certificate.status == "proved" else "bound"
    remarks = {i: "given" if i < stated else "by definition" for i in range(given)}
    remarks |= dict.fromkeys(range(given, len(root.scope.hypotheses)), f"denies the {denied}")
    supposed = f"violates the {denied}"
    if certificate.conclusion() in (None, FALSE):
        supposed, remarks[given] = "is feasible", "trivially"
    opening = (
        f"Suppose that some point {supposed}. Then the hypotheses below hold there, and we derive "
        "a contradiction. In a formula, a hypothesis's number stands for its left side."
    )
    title = f"Proof of ({requirement})" if requirement else "Proof"
    yield Section(title, [opening, _hypotheses(root.scope, 0, remarks, notation)])
    pending: list[tuple[Step, str, list[Block]]] = [(root, str(requirement or 1), [])]
    shown = 0
    while pending and (notation.is_full or shown < _MOST_STEPS):
        step, label, blocks = pending.pop()
        title, depth, below = "A derivation", 1 + label.count("."), list[Section]()
        if step.rule != "derivation":
            title, argument = _argument(step, label, notation)
        elif step.is_long and not notation.is_full:
            argument = summarize(step, notation)
        else:
            argument, below = narrate(step, (f"step {label}.{i}" for i in count(1)), notation)
        yield Section(f"Step {label}. {title}", blocks + argument, depth)
        yield from (replace(section, depth=depth + section.depth) for section in below)
        for position, child in reversed(list(enumerate(step.children(), start=1))):
            setting = _setting(step, child, position, notation)
            pending.append((child, f"{label}.{position}", setting))
        shown += 1
    if pending:
        notation.has_abridged = True
        text = f"Not shown: {counted(len(pending), 'more step')}, with the steps below them."
        yield Section("Further steps", [text], 1)


def _hypotheses(
    scope: Scope, start: int, remarks: dict[int, str], notation: Abridged
) -> list[Line]:
    """When abridged, the list keeps its last hypothesis: at the top, that is the denial."""
    numbers = range(start, len(scope.hypotheses))
    first, omitted = notation.first(numbers[:-1], _MOST_HYPOTHESES)
    rows = [
        notation.line(scope.hypotheses[i], remarks.get(i, ""), f"[{i}]")
        for i in (*first, *numbers[-1:])
    ]
    if omitted:
        rows.insert(-1, Line("", f"... {{{omitted} more hypotheses}}"))
    return rows


def _setting(parent: Step, child: Step, position: int, notation: Abridged) -> list[Block]:
    if parent.rule in BASIC_RULES:
        added = _hypotheses(child.scope, len(parent.scope.hypotheses), {}, notation)
        return [f"Case {position} keeps the hypotheses, and adds:", added]
    if parent.rule == "derivation":
        text = f"The hypotheses of sub-proof {position}, numbered afresh:"
        return [text, _hypotheses(child.scope, 0, {}, notation)]
    kept = len(parent.node["constraints"].items()) if "constraints" in parent.node else 0
    remarks = dict.fromkeys(range(kept), "constraint") | {kept: "the function is negative"}
    text = f"{purpose(parent, child, position)} The hypotheses are numbered afresh:"
    return [text, _hypotheses(child.scope, 0, remarks, notation)]


def _argument(step: Step, label: str, notation: Abridged) -> tuple[str, list[Block]]:
    if step.rule == "identity":
        return "An identity", describe_identity(step, notation)
    if step.rule not in BASIC_RULES:
        return TITLES[step.rule], list(describe_reduction(step, label, notation))
    title, opening = "Split on a sign", "One"
    if step.rule == "cases":
        title = "Take the alternatives in turn"
        opening = f"By `[{step.node['hypothesis'].natural()}]` one"
    cases = enumerate(step.alternatives(), start=1)
    lines = [notation.line(case, f"step {label}.{i}") for i, case in cases]
    return title, [f"{opening} of these holds, and each is impossible:", lines]
