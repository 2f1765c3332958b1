"""A solver's side of the dialogue: one response, or none, for each command."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from sosproof import __version__
from sosproof.cli.smt import printing
from sosproof.cli.smt.doubts import Doubts
from sosproof.cli.smt.outcome import Outcome
from sosproof.cli.smt.queries import Queries, Solve
from sosproof.cli.smt.settings import PRIORITY, Settings
from sosproof.cli.smt.stream import refuse_undecoded_bytes
from sosproof.options import Options
from sosproof.result import Result
from sosverify import console
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers.smtlib_script import QUERIES, Script, command_name
from sosverify.readers.smtlib_syntax import Expression

if TYPE_CHECKING:
    from sosproof.cli.smt.archive import Archive
    from sosproof.cli.smt.objectives import Posed

_ANSWERS = {"proved": "unsat", "refuted": "sat"}
# What each command needs of the last query: what it is called, and the answer that gives one.
_INSPECTIONS = {
    **dict.fromkeys(("get-model", "get-value", "get-assignment"), ("model", "sat")),
    **dict.fromkeys(("get-unsat-core", "get-unsat-assumptions"), ("core", "unsat")),
    "get-proof": ("proof", "unsat"),
}
# Misused, these get an error. Other `get-` commands are then `unsupported`, which fails no script.
_STRICT = ("set-option", "get-option", "get-info", "get-model", "get-value", "echo")
_INFORMATION = {
    ":name": '"sosproof"',
    ":version": f'"{__version__}"',
    ":authors": '"the sosproof developers"',
    ":error-behavior": "continued-execution",
}


class Session:
    def __init__(self, solve: Solve, options: Options, archive: Archive | None = None) -> None:
        self._solve, self._options, self._archive = solve, options, archive
        self.has_ended = self.has_failed = False
        self._reset()

    def _reset(self) -> None:
        self._script, self.settings, self._queries = Script(), Settings(), Queries(self._solve)
        self._doubts = Doubts(self._script)
        self._asserted: list[Expression] = []
        self._labels: list[str] = []
        self._last: Outcome | None = None
        self._reason: str | None = None

    def respond(self, command: Expression) -> str | None:
        was_talkative = self.settings.prints_success
        try:
            refuse_undecoded_bytes(command)
            response = self._respond(name := command_name(command), command)
        except (InputError, RecursionError) as error:
            self.has_failed = True
            if self._doubts.refused(command):
                self._last = None
            if any(part.text == PRIORITY for part in command.parts):
                self.settings.priority = None
            if self._archive:
                self._archive.note_refusal()
            return _error(error)
        is_talkative = self.settings.prints_success or (was_talkative and name == "reset")
        return response or ("success" if is_talkative else None)

    def _respond(self, name: str, command: Expression) -> str | None:
        if name == "exit":
            self.has_ended = True
            return None
        if self._archive and name in QUERIES:
            self._script = self._doubts.script = self._archive.replayed() or self._script
        problem = self._script.execute(command)
        if self._archive:
            self._archive.note(name, command)
        match name, command.parts[1:]:
            case _ if problem is not None:
                return self._answer(command, problem)
            case "set-option", [Expression(kind="keyword") as option, value]:
                return self.settings.set(option.text, value)
            case "get-option", [option]:
                return self.settings.get(option.text)
            case "get-info", [flag]:
                return self._information(flag.text)
            case "get-assertions", []:
                return printing.listed(list(map(printing.term, self._asserted)))
            case "get-objectives", []:
                from sosproof.cli.smt.objectives import objectives_text

                if self._last is None:
                    cause = "there are no optima: no query has followed the last change"
                    return _declined(name, command, cause)
                return objectives_text(self._script, self._last.optima)
            case _, arguments if name in _INSPECTIONS and len(arguments) == (name == "get-value"):
                return self._inspect(name, command)
            case "echo", [Expression(kind="string") as text]:
                return printing.term(text)
            case "reset", _:
                self._reset()
            case _ if name in _STRICT:
                command.fail(f"'{name}' has wrong arguments")
            case _ if name.startswith("get-"):
                return "unsupported"
            case _ if not name.startswith("set-"):
                self._changed(name, command)
        return None

    def _changed(self, name: str, command: Expression) -> None:
        self._last, terms = None, self._script.terms
        self._doubts.accepted(name)
        self._labels += (label.text for label, _ in terms.named)
        if name == "assert":
            self._asserted.append(command.parts[1])
        elif name in ("pop", "reset-assertions"):
            del self._asserted[len(self._script.assertions) :]
            self._labels = [label for label in self._labels if label in terms.symbols]

    def _limited(self) -> Options:
        return replace(self._options, time_limit=self.settings.time_limit(self._options.time_limit))

    def _kept(self, result: Result, posed: Posed | None = None) -> Result:
        if self._archive:
            self._archive.keep(result.certificate, posed)
        if self._queries.was_interrupted:
            raise KeyboardInterrupt
        return result

    def _answer(self, command: Expression, problem: Problem) -> str:
        self._last, script, queries = None, self._script, self._queries
        options, started = self._limited(), time.monotonic()
        assert script.asked is not None
        problem, result = queries.settle(script.asked, problem, options, started)
        answer, self._reason = _ANSWERS.get(self._kept(result).status, "unknown"), result.reason
        if doubt := self._doubts.against(answer):
            answer, self._reason = "unknown", doubt
        last = Outcome(script, command, problem, answer, result.certificate or "")
        last.proof = queries.proofs[0] if answer == "unsat" and result.certificate else None
        # A bound is a proof of `unsat` too.
        if answer == "sat" and script.objectives and not self._doubts.against("unsat"):
            from sosproof.cli.smt.objectives import optima

            def optimize(posed: Posed, share: float) -> Result:
                if (left := started + options.seconds - time.monotonic()) <= 0:
                    return self._kept(Result("unknown", options.method), posed)
                limited = replace(options, time_limit=share * left)
                return self._kept(queries.search(posed.problem, limited, time.monotonic()), posed)

            last.optima = optima(script, last.truths, optimize, self.settings.priority)
        self._last = last
        return answer

    def _inspect(self, name: str, command: Expression) -> str:
        (thing, answer), last = _INSPECTIONS[name], self._last
        if last is None or last.answer != answer:
            cause = f"the last query was not {answer}, or the assertions changed"
            return _declined(name, command, f"there is no {thing}: {cause}")
        match name:
            case "get-model":
                return last.model.model()
            case "get-value":
                return last.model.values(command.parts[1].items("a list of terms", 1))
            case "get-assignment":
                return last.model.assignment(self._labels)
            case "get-proof":
                return printing.string(" ".join(map(str.strip, last.certificate.splitlines())))
        return last.core(self._asserted, name == "get-unsat-core", self._limited().seconds)

    def _information(self, flag: str) -> str:
        if flag == ":all-statistics":
            return printing.listed([f"{key} {n}" for key, n in self._queries.counts.items()], " ")
        known = _INFORMATION | {":assertion-stack-levels": str(len(self._script.levels) - 1)}
        known[":reason-unknown"] = printing.string(self._reason or "")
        return f"({flag} {known[flag]})" if flag in known else "unsupported"


def _declined(name: str, command: Expression, cause: str) -> str:
    if name in _STRICT:
        command.fail(cause)
    console.print_warnings([command.placed(cause)])
    return "unsupported"


def _error(error: Exception) -> str:
    cause = "the term is nested too deeply" if isinstance(error, RecursionError) else str(error)
    return f"(error {printing.string(cause)})"
