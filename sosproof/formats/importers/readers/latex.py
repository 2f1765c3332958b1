"""LaTeX, as SymPy and triples print it, respelled as plain text of about the same columns."""

import re

from sosproof.formats.importers.readers.tokens import PRODUCT, SUM

_MARK = re.compile(r"\\(?:frac|left|sum|prod|cdot|displaystyle)(?![a-z])|[_^]\{")
_PIECE = re.compile(
    r"""(?P<fraction>\\+[dt]?frac\s*\{)
    |\\+(?P<operator>sum|prod)(?:\\+limits)?(?:_\{(?:\\+[a-z]+\{(?P<a>\w+)\}|(?P<b>\w+))\})?
    |(?P<layout>\\+(?:left|right|[bB]igg?[lr]?|displaystyle|q?quad|(?:begin|end)\{[a-z*]+\})
        (?![a-z])|\\+[,;!\[\] ]|\\\\(?![a-z])|[$&])
    |(?P<times>\\+(?:cdot|times))|\\+(?P<letter>[A-Za-z]+)|_\{(?P<index>[\w, ]+)\}
    |(?P<brace>\}\s*\{|[{}])""",
    re.VERBOSE,
)


def without_latex(text: str) -> str:
    closers: list[str] = []

    def respelled(match: re.Match[str]) -> str:
        word = match.group()
        if match["fraction"]:
            closers.append(")/(")
            return "((".ljust(len(word) - 2)
        if match["brace"]:
            closer = closers.pop() if word[0] == "}" and closers else ")"
            if word[-1] == "{":
                closers.append("))" if closer == ")/(" else ")")
                closer = closer if closer == ")/(" else closer * (word[0] == "}") + "("
            return closer + "\n" * word.count("\n")
        if match["operator"]:
            label = match["a"] or match["b"]
            plain = (SUM if match["operator"] == "sum" else PRODUCT) + f"_{label}" * bool(label)
            return plain.ljust(len(word))
        if match["index"]:
            return ("_" + re.sub("[, ]+", "_", match["index"])).ljust(len(word))
        return (match["letter"] or "*" * bool(match["times"])).rjust(len(word))

    if not _MARK.search(text):
        return text
    return _PIECE.sub(respelled, text).replace("\n", "\\\n")  # a line end means nothing
