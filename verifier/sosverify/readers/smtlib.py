"""An SMT-LIB 2 script as a problem file.

The assertions are the constraints, and the claim is false: proved is unsat, and refuted is sat.
"""

from sosverify import limits, work
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers.smtlib_query import Query
from sosverify.readers.smtlib_script import QUERIES, Script, command_name
from sosverify.readers.smtlib_syntax import Expression, expressions
from sosverify.readers.source import Source
from sosverify.statements import read_instance


def _read(text: str) -> tuple[Query, Problem, list[str]]:
    """The script's only query, or one at its end if it has none; its problem; and warnings."""
    script, asked, warnings, command = Script(), None, [], None
    for command in expressions([text]):
        if (name := command_name(command)) == "exit":
            script.refuse_swallowed(command)
            break
        if asked and name in QUERIES:
            command.fail("a problem has one query; 'sosproof smt' answers several")
        if asked and name == "assert":
            warnings = ["assertions after the query are not part of it"]
        if name in ("minimize", "maximize") and (asked or script.objectives):
            command.fail("a problem has one objective, before its query; 'sosproof smt' takes more")
        if name in QUERIES:
            asked = _ask(script, command, text)
        else:
            script.execute(command)
    if command is None:
        raise InputError("there is no command")
    (last := Expression("list", "", command.line, command.column)).parts += expressions(QUERIES[:1])
    return *(asked or _ask(script, last, text)), warnings


def _ask(script: Script, command: Expression, text: str) -> tuple[Query, Problem]:
    problem, query = script.execute(command), script.asked
    assert problem is not None
    assert query is not None
    query.script, query.objective = text, next((goal for _, goal in script.objectives), None)
    if problem.weakening or query.objective:
        problem = query.problem(query.objective)
    return query, problem


def read_query(text: str) -> Query:
    with work.metered(len(text)), work.without_collector():
        return _read(text)[0]


def parse(source: Source) -> tuple[Problem, tuple[str, ...]]:
    try:
        with work.without_collector():
            _, problem, warnings = _read(source.text)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    if problem.weakening:
        warnings.append(f"{problem.weakening}; so no point can be certified")
    return problem, tuple(f"{source.name}: {warning}" for warning in warnings)


def instantiated(problem: Problem, listed: Node, length: int) -> Problem:
    """A script's problem, with the instances that a certificate of that length lists."""
    instances, weakening = tuple(map(read_instance, listed.items())), problem.weakening
    if weakening is None or weakening.script is None or weakening.instances == instances:
        return problem
    query = read_query(weakening.script)
    with work.metered(min(len(weakening.script) + length, limits.FILE_SIZE)):
        for node, instance in zip(listed.items(), instances, strict=True):
            try:
                query.add(instance)
            except limits.LimitError:
                raise
            except InputError as error:
                node.reject(str(error))
        return query.problem(query.objective)
