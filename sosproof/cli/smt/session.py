"""A solver's side of the dialogue: one response, or none, for each command."""

from collections.abc import Callable

from sosproof import __version__
from sosproof.cli.smt import printing
from sosproof.cli.smt.doubts import Doubts
from sosproof.cli.smt.model import Model
from sosproof.cli.smt.stream import refuse_undecoded_bytes
from sosproof.result import Result
from sosverify.errors import InputError
from sosverify.names import legal_name
from sosverify.problem import Problem
from sosverify.readers.smtlib import Script, command_name
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_logic import Truth, variable

Solver = Callable[[Problem, float], Result]  # given a time limit in seconds

_ANSWERS = {"proved": "unsat", "refuted": "sat"}
_FLAGS = (":print-success", ":produce-models")
_INFORMATION = {
    ":name": '"sosproof"',
    ":version": f'"{__version__}"',
    ":authors": '"the sosproof developers"',
    ":error-behavior": "continued-execution",
}


class Session:
    def __init__(self, solve: Solver, time_limit: float) -> None:
        self._solve, self._longest = solve, time_limit
        self.has_ended = self.has_failed = False
        self._reset()

    def _reset(self) -> None:
        self._script, self._time_limit = Script(), self._longest
        self._flags = dict(zip(_FLAGS, ("false", "true"), strict=True))
        self._model: Model | None = None
        self._reason: str | None = None
        self._doubts = Doubts(self._script)

    def respond(self, command: Expression) -> str | None:
        was_talkative = self._flags[":print-success"] == "true"
        try:
            refuse_undecoded_bytes(command)
            response = self._respond(command_name(command), command)
        except (InputError, RecursionError) as error:
            self.has_failed = True
            if self._doubts.refused(command):
                self._model = None
            return _error(error)
        is_talkative = self._flags[":print-success"] == "true"
        is_reset = command_name(command) == "reset"
        return response or ("success" if is_talkative or (was_talkative and is_reset) else None)

    def _respond(self, name: str, command: Expression) -> str | None:
        if name == "exit":
            self.has_ended = True
            return None
        problem = self._script.execute(command)
        match name, command.parts[1:]:
            case _ if problem is not None:
                return self._answer(problem)
            case "set-option", [Expression(kind="keyword") as option, value]:
                return self._set_option(option.text, value)
            case "get-option", [option]:
                return self._flags.get(option.text, "unsupported")
            case "get-info", [flag]:
                return self._information(flag)
            case "get-model", []:
                return self._get_model(command)
            case "get-value", [terms]:
                values = [self._get_value(term) for term in terms.items("a list of terms", 1)]
                return "(" + "\n ".join(values) + ")"
            case "echo", [Expression(kind="string") as text]:
                return printing.term(text)
            case "reset", _:
                self._reset()
            case (
                ("set-option" | "get-option" | "get-info" | "get-model" | "get-value" | "echo"),
                _,
            ):
                command.fail(f"'{name}' has wrong arguments")
            case _ if name.startswith("get-"):
                return "unsupported"
            case _ if not name.startswith("set-"):
                self._model = None
                self._doubts.accepted(name)
        return None

    def _answer(self, problem: Problem) -> str:
        self._model = None
        result = self._solve(problem, self._time_limit)
        answer, self._reason = _ANSWERS.get(result.status, "unknown"), result.reason
        if doubt := self._doubts.against(answer):
            self._reason = doubt
            return "unknown"
        if answer == "sat" and result.certificate:
            self._model = Model(problem, result.certificate)
        return answer

    def _set_option(self, option: str, value: Expression) -> str | None:
        if option in _FLAGS:
            if value.text not in ("true", "false"):
                value.fail("expected true or false")
            self._flags[option] = value.text
        elif option == ":timeout":
            if value.kind != "number":
                value.fail("expected a number of milliseconds")
            self._time_limit = min(float(value.text) / 1000 or self._longest, self._longest)
        elif self._flags[":print-success"] == "true":
            return "unsupported"  # a caller that expects silence would take this for an answer
        return None

    def _information(self, flag: Expression) -> str:
        known = _INFORMATION | {":assertion-stack-levels": str(len(self._script.levels) - 1)}
        known[":reason-unknown"] = printing.string(self._reason or "")
        return f"({flag.text} {known[flag.text]})" if flag.text in known else "unsupported"

    def _current_model(self, place: Expression) -> Model:
        if self._model is None:
            place.fail("there is no model: the last query was not sat, or the assertions changed")
        return self._model

    def _get_model(self, command: Expression) -> str:
        model, lines = self._current_model(command), []
        if model.radius is not None:
            lines.append(f"; approximate: a solution is within {printing.number(model.radius)}")
        for name, sort in self._script.constants.items():
            value = model.text(variable(legal_name(name), sort))
            lines.append(f"(define-fun {printing.symbol(name)} () {sort} {value})")
        if body := model.division_by_zero():
            lines.append(f"(define-fun /0 ((x Real) (y Real)) Real {body})")
        return "\n".join(["(", *(f"  {line}" for line in lines), ")"])

    def _get_value(self, term: Expression) -> str:
        model, value = self._current_model(term), self._script.terms.value(term)
        names = value.formula.names() if isinstance(value, Truth) else value.polynomial.names()
        theory = self._script.terms.theory
        needed = theory.needed(names)
        model.define(d for d in theory.auxiliaries.definitions if d.name in needed)
        return f"({printing.term(term)} {model.text(value)})"


def _error(error: Exception) -> str:
    cause = "the term is nested too deeply" if isinstance(error, RecursionError) else str(error)
    return f"(error {printing.string(cause)})"
