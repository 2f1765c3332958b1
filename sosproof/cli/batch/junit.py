"""Results as a JUnit report. Only a certified answer that refutes nothing passes."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any
from xml.etree import ElementTree

from sosverify.errors import excerpt
from sosverify.report import readable_claim

_FAULTS = {"refuted": "failure", "conditional": "failure", "unknown": "failure", "error": "error"}
_WIDTH = 2000  # of a message, which may quote a problem of any length


def _clean(text: object) -> str:
    """XML cannot hold control characters, even escaped."""
    return excerpt(str(text), _WIDTH)


def explanation(record: Mapping[str, Any]) -> str:
    if record["status"] == "conditional":
        return _clean("assuming, without proof, that " + "; ".join(record["assumptions"]))
    claim = readable_claim(record.get("claim") or "")
    return _clean(record.get("message") or record.get("reason") or claim)


def junit(records: Sequence[Mapping[str, Any]], unfinished: Sequence[str]) -> str:
    """Unfinished problems are errors, so that a batch cut short never looks like a success."""
    pending = {"status": "error", "message": "the batch did not get this far", "seconds": 0}
    records = [*records, *({"problem": problem, **pending} for problem in unfinished)]
    faults = [_FAULTS.get(record["status"]) for record in records]
    totals = {
        "name": "sosproof",
        "tests": str(len(records)),
        "failures": str(faults.count("failure")),
        "errors": str(faults.count("error")),
        "time": f"{sum(record['seconds'] for record in records):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped="0")
    for record, fault in zip(records, faults, strict=True):
        path, text = PurePath(record["problem"]), f"{record['status']}: {explanation(record)}"
        names = {"classname": _clean(path.parent), "name": _clean(path)}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{record['seconds']:.3f}")
        details = {"type": record["status"], "message": text} if fault else {}
        ElementTree.SubElement(case, fault or "system-out", details).text = text
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
