"""The folder of `--certificates`, and the script of each query, for `sosverify --problem`.

Such a script has one query. It keeps every term that was read before, even one that is no longer in
force, because the reader numbers its auxiliary variables as it meets them.
"""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.smt import printing
from sosproof.cli.smt.objectives import Posed
from sosproof.runtime.files import require_writable, write_atomically
from sosverify.errors import InputError, excerpt
from sosverify.readers.smtlib import read_query
from sosverify.readers.smtlib_script import QUERIES, Script
from sosverify.readers.smtlib_syntax import Expression

_DIGITS = 12  # of a digest: a million scripts of one name are unlikely to share them
_LONGEST_STEM = 200  # bytes, of the 255 that a file's name may have


class Archive:
    def __init__(self, path: str, file: str | None, text: str, keeps_scripts: bool) -> None:
        """`text` is that of the file, unless the script comes from standard input."""
        try:
            (folder := Path(path)).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make {excerpt(path, 200)}: {error.strerror}") from None
        require_writable(folder / "query.cert.json")
        self._folder, self._keeps_scripts = folder, keeps_scripts
        self._stem = Path(file).stem if file else "query"
        if keeps_scripts:  # Why3 starts the name of each temporary file with a random number
            stem = re.sub("^why_[0-9a-f]+_", "", self._stem).encode(errors="replace")
            self._stem = stem[:_LONGEST_STEM].decode(errors="ignore")
        is_one_query = re.findall("check-sat|minimize|maximize", text) == ["check-sat"]
        self._original = text if keeps_scripts and is_one_query and _is_problem(text) else None
        self._commands: list[Expression] = []  # the last is the query
        self._number, self._is_stale = 0, False

    def note(self, name: str, command: Expression) -> None:
        """Of each command that the reader has accepted."""
        self._number += name in QUERIES
        if name == "reset":
            self._commands = []
        elif self._keeps_scripts and (name == "set-logic" or not re.match("[gs]et-|echo", name)):
            self._commands.append(command)

    def note_refusal(self) -> None:
        self._original, self._is_stale = None, self._keeps_scripts

    def replayed(self) -> Script | None:
        """The state that the kept script leads to: a refused command may have used up numbers."""
        if self._is_stale:
            script, self._is_stale = Script(), False
            with suppress(InputError):  # past a limit, which is lower for a shorter script
                for command in self._commands:
                    script.execute(command)
                return script
        return None

    def keep(self, certificate: str | None, posed: Posed | None = None) -> None:
        """For the last query, or for one of its objectives."""
        name = f"{self._stem}-{self._number}" + (f"-objective-{posed.number}" if posed else "")
        if self._keeps_scripts:
            if certificate is None:
                return
            # A comment may have a byte that is not UTF-8.
            script = (self._original or self._script(posed)).encode(errors="replace")
            name += f"-{hashlib.sha256(script).hexdigest()[:_DIGITS]}"
            write_atomically(self._folder / f"{name}.smt2", script)
        CertificateFile(self._folder / f"{name}.cert.json").save(certificate)

    def _script(self, posed: Posed | None) -> str:
        *earlier, query = self._commands
        lines = []
        for command in earlier:
            head, last = command.parts[0].text, command.parts[-1]
            if head in QUERIES:
                lines += [f"(push 1) (assert {_mention(t)}) (pop 1)" for t in last.parts if t.parts]
            elif head in ("minimize", "maximize") and not (posed and last is posed.term):
                # Its labels must last, and an assertion would be one more constraint.
                lines.append(f"(define-const |objective {len(lines)}| Bool {_mention(last)})")
            else:
                lines.append(printing.term(command))
        return "\n".join([*lines, *(posed.assertions if posed else ()), printing.term(query), ""])


def _is_problem(text: str) -> bool:
    with suppress(InputError, RecursionError):
        read_query(text)
        return True
    return False


def _mention(term: Expression) -> str:
    return f"(let ((unused {printing.term(term)})) true)"
