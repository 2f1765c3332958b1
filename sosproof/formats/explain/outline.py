"""An explanation, apart from how it is shown. In all its texts, `backticks` enclose formulas."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Line:
    label: str
    formula: str
    remark: str = ""


Block = str | list[Line]  # a paragraph, or displayed formulas


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
    depth: int = 0


@dataclass(frozen=True)
class Explanation:
    headline: str
    statement: Section
    evidence: list[Section]
    footnote: str
