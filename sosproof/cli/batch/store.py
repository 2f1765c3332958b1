"""The output folder: a certificate and a record for each problem, and the reports.

A record is written after its certificate, and names the digests of that and of the task. So a
kill at any moment leaves each problem either finished or to be done again.
"""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sosproof.cli.batch.junit import junit
from sosproof.cli.batch.task import Completion, TaskFailure
from sosproof.runtime.files import require_writable, write_atomically
from sosverify.errors import InputError, excerpt

Record = dict[str, Any]  # a line of results.jsonl


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _seal(record: Record, fingerprint: str) -> str:
    return _digest(json.dumps([record, fingerprint]).encode())


@dataclass(frozen=True)
class Store:
    folder: Path

    def create(self) -> None:
        try:
            for name in ("certificates", ".records"):
                (self.folder / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            shown = excerpt(str(self.folder), 200)
            raise InputError(f"cannot use {shown} as the output folder: {error.strerror}") from None
        require_writable(self.folder / "results.jsonl")

    def _places(self, problem: Path) -> tuple[str, Path]:
        """Of the certificate and the record. They depend on neither the other problems nor on
        the working directory, and survive moving problems and results together."""
        route = os.path.relpath(os.path.realpath(problem), os.path.realpath(self.folder))
        stem = re.sub(r"[^\w-]", "_", problem.stem)[:48]
        name = f"{stem}-{_digest(os.fsencode(route))[:12]}"
        return f"certificates/{name}.cert.json", self.folder / ".records" / name

    def recall(self, problem: Path, fingerprint: str) -> Record | None:
        """The earlier answer to this very task, if it and its certificate are intact."""
        certificate, place = self._places(problem)
        try:
            saved = json.loads(place.read_bytes())
            record: Record = saved["record"]
            if saved["seal"] != _seal(record, fingerprint):
                return None
            if record["certificate"] is not None and record["sha256"] != _digest(
                (self.folder / certificate).read_bytes()
            ):
                return None
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return record | {"problem": str(problem), "reused": True}

    def forget(self, problem: Path) -> None:
        """No certificate of an earlier text may stay behind under the problem's name."""
        certificate, place = self._places(problem)
        for path in (place, self.folder / certificate):
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                shown = excerpt(str(path), 200)
                raise InputError(f"cannot remove {shown}: {error.strerror}") from None

    def save(self, problem: Path, fingerprint: str | None, outcome: Completion) -> Record:
        (certificate, place), answer = self._places(problem), outcome.answer
        record: Record = {"problem": str(problem)}
        stored: Record = {"certificate": None, "sha256": None}
        if isinstance(answer, TaskFailure):
            cause = "input" if answer.is_bad_input else "internal"
            record |= {"status": "error", "cause": cause, "message": answer.message}
            record |= {"seconds": round(outcome.seconds, 3), "warnings": []}
        else:
            record |= replace(answer, seconds=outcome.seconds).to_json()
            record["warnings"] = list(answer.warnings)
            if (text := answer.certificate) is not None:
                write_atomically(self.folder / certificate, text)
                stored = {"certificate": certificate, "sha256": _digest(text.encode())}
        record |= stored | {"reused": False}
        if fingerprint is not None and outcome.is_final:
            saved = {"record": record, "seal": _seal(record, fingerprint)}
            write_atomically(place, json.dumps(saved))
        return record

    def report(self, problems: Sequence[Path], records: dict[Path, Record]) -> None:
        done = [records[problem] for problem in problems if problem in records]
        missing = [str(problem) for problem in problems if problem not in records]
        write_atomically(self.folder / "results.jsonl", "".join(json.dumps(r) + "\n" for r in done))
        write_atomically(self.folder / "junit.xml", junit(done, missing))
