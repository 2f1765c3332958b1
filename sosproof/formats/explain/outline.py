"""An explanation, apart from how it is shown. In all its texts, `backticks` enclose formulas."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Row:
    label: str
    formula: str
    remark: str = ""


Block = str | list[Row]  # a paragraph, or displayed formulas


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
    depth: int = 0
