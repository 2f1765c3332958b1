"""The search for values, in this process."""

from sosproof.runtime.messages import Improvement
from sosproof.synthesis.conditions import conditions_of
from sosproof.synthesis.settle import settle
from sosproof.synthesis.templates import templates
from sosverify import verify
from sosverify.readers import read_any
from sosverify.readers.source import Source
from tests.support import options

GENERAL_PROOF = "identity"  # the engine that shows in the statistics if a proof was searched anew


def text_of(*lines):
    return "\n".join(lines) + "\n"


def lyapunov(variables, field, template, *more, margin=None):
    squares = " + ".join(f"{x}^2" for x in variables)
    slope = " + ".join(f"diff(V, {x})*({f})" for x, f in zip(variables, field, strict=True))
    return text_of(
        f"find V = polynomial({', '.join(variables)}{template})",
        f"require at(V, {', '.join(f'{x} = 0' for x in variables)}) = 0",
        f"require V >= {margin or squares}",
        f"require {slope} <= 0",
        *more,
    )


def messages(text, **chosen):
    sent = []
    settle(read_any(Source(text, "test"))[0], options(**chosen), sent.append)
    return sent


def answer(text, **chosen):
    results = [m.result for m in messages(text, **chosen) if isinstance(m, Improvement)]
    if results[-1].status == "found":
        report = verify(results[-1].certificate, text, expect="found")
        assert (report.verdict, report.values) == ("valid", results[-1].values)
    return results[-1]


def found(text, **chosen):
    result = answer(text, **chosen)
    assert result.status == "found", result.reason
    return result


def conditions(text, degree=2):
    synthesis = read_any(Source(text, "test"))[0]
    problems = enumerate(synthesis.problems(templates(synthesis.unknowns, degree)))
    return [c for k, problem in problems for c in conditions_of(k, problem, synthesis.variables)]
