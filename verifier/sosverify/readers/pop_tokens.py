"""The words of the problem language, with every pasted spelling brought to one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, NoReturn

from sosverify import limits
from sosverify.errors import InputError, excerpt
from sosverify.problem import SIGNS
from sosverify.readers.source import Source

BRACKETS = {"(": ")", "[": "]", "{": "}"}
_SPELLINGS = {
    "^": ["**"],
    "=": ["==", ":="],
    "<=": ["≤", "⩽", "≦"],
    ">=": ["≥", "⩾", "≧"],
    "!=": ["≠", "<>", "~="],
    "-": ["\N{MINUS SIGN}", "\N{EN DASH}", "\N{HYPHEN}", "\N{NON-BREAKING HYPHEN}"],
    "*": ["·", "⋅", "∙", "\N{MULTIPLICATION SIGN}", "\N{ASTERISK OPERATOR}"],
    "/": ["÷"],
    **{symbol: [] for symbol in (*"+<>,;:()[]{}", "..")},
}
_SYMBOLS = {text: symbol for symbol, others in _SPELLINGS.items() for text in (symbol, *others)}
_KEYWORDS = {
    **{word: word for word in ("variables", "let", "prove", "or", "and")},
    **dict.fromkeys(("minimize", "minimise", "min"), "minimize"),
    **dict.fromkeys(("maximize", "maximise", "max"), "maximize"),
}
_CONTINUING = {"+", "-", "*", "/", "^", "or", "and", *SIGNS}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_BREAKS = "\n\r\x0b\x0c\x85\u2028\u2029"
_DASHES = "".join(_SPELLINGS["-"])
AS_MINUS = str.maketrans(dict.fromkeys(_DASHES, "-"))
_INVISIBLE = "\u200b\ufeff"
_LETTER = rf"[^\W\d{_SUPERSCRIPTS}]"
_DIGITS = "[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"(?P<newline>\r\n|[{_BREAKS}])"
    rf"|(?P<blank>[^\S{_BREAKS}]+|[{_INVISIBLE}]|\#[^{_BREAKS}]*|\x1a\Z)"
    r"|(?P<subject>(?i:subject[ \t\xa0]+to\b|such[ \t\xa0]+that\b|s\.[ ]?t\b\.?))"
    rf"|(?P<number>(?:{_DIGITS}(?:\.(?!\.)(?:{_DIGITS})?)?|\.{_DIGITS})"
    rf"(?:[eE][-+{_DASHES}]?[0-9]+)?)"
    rf"|(?P<superscript>[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>{_LETTER}(?:{_LETTER}|[0-9])*)"
    rf"|(?P<symbol>{'|'.join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})"
    r"|(?P<other>.)"
)
# A summand as programs write it, such as -3/4*x^2*y, with the sign of the next one after it.
_FACTOR = r"[A-Za-z_][A-Za-z_0-9]*+(?:(?:\^|\*\*)[1-9][0-9]{0,3})?"
PRODUCT = re.compile(
    r" *(-?)(?:([0-9]{1,99})(?:\.([0-9]{1,99})|/([1-9][0-9]{0,98}))?\*)?"
    rf"({_FACTOR}(?:\*{_FACTOR})*+)(?= *([-+]))"
)
_PLAIN_NAME = re.compile("[A-Za-z_][A-Za-z_0-9]*")
OPERAND_ENDS = {"product", "name", "number", "superscript", *BRACKETS.values()}
_HINTS = {
    "√": "write sqrt(...)",
    "|": "write abs(...); between relations, write 'or'",
    "&": "write 'and', or one constraint a line",
    "%": "a comment starts with #; for a percentage, write /100",
    "±": "write two cases joined by 'or'",
}
# In the Unicode name of a letter that mathematics tells apart from the plain one.
_VARIANT = re.compile(r"\b(?:BOLD|SCRIPT|FRAKTUR|BLACK-LETTER|DOUBLE-STRUCK|SANS-SERIF|SYMBOL)\b")


def _appearance(name: str) -> str:
    return "".join(
        c if _VARIANT.search(unicodedata.name(c, "")) else unicodedata.normalize("NFKC", c)
        for c in name
    )


class Token(NamedTuple):
    kind: str  # a symbol, a keyword, or number, name, extremum, superscript, subject, ...
    text: str
    line: int
    column: int

    def place(self) -> str:
        return f"line {self.line}, column {self.column}"

    def describe(self) -> str:
        ends = {"newline": "the end of the line", "end": "the end of the text"}
        return ends.get(self.kind, f"'{excerpt(self.text)}'")


class Doubt(NamedTuple):
    """A place that its author may have meant otherwise than it is read."""

    token: Token
    text: str
    is_fatal: bool


class Tokens:
    """A cursor over a text's tokens, without the line breaks that only continue a line.

    For speed, a `PRODUCT` of names seen before, after the + or - of a sum, is kept as one token.
    """

    def __init__(self, source: Source, has_lines: bool = True) -> None:
        self.name, self._text = source.name, source.text
        self._tokens: list[Token] = []
        self._appearances: dict[str, str] = {}
        self.functions: set[str] = set()  # those that a `let` has defined
        self.declarations: set[Token] = set()  # the words that were read as `integer` or `binary`
        self.roles: dict[Token, str] = {}  # the kinds that only the reading could tell
        self._before_lists: set[Token] = set()
        self._plain: set[str] = set()  # the names that were seen written in ASCII
        if any(character in source.text for character in _INVISIBLE):
            self._refuse_invisible_gaps(source.text)
        try:
            self._scan(source.text, has_lines)
        except limits.LimitError as error:
            self.fail(self._tokens[-1], str(error))
        self.names = set(self._appearances)
        self._mark_extrema()
        self.all, self._previous = tuple(self._tokens), self._tokens[0]
        self._tokens.reverse()  # from here on a stack, whose top is the next token

    def _refuse_invisible_gaps(self, text: str) -> None:
        """The text must have the same words as it shows."""
        read, shown = (
            (match for match in _TOKEN.finditer(version) if match.lastgroup != "blank")
            for version in (text, re.sub(f"[{_INVISIBLE}]", "", text))
        )
        for word, seen in zip(read, shown, strict=False):
            if word[0] != seen[0]:
                lines = re.split(f"\r\n|[{_BREAKS}]", text[: word.start()])
                token = Token("other", seen[0], len(lines), len(lines[-1]) + 1)
                advice = "delete it, or write a space or *"
                self.fail(token, f"{token.describe()} has an invisible space in it: {advice}")

    def _mark_extrema(self) -> None:
        """Before a bracket that holds a list, min and max are functions and not goals."""
        opened: list[int] = []
        for position, token in enumerate(self._tokens):
            if token.kind in BRACKETS:
                opened.append(position)
            elif opened and token.kind in BRACKETS.values():
                opened.pop()
            elif opened and opened[-1] and token.kind == ",":
                before = self._tokens[opened[-1] - 1]
                self._before_lists.add(before)
                if before.text.lower() in ("min", "max"):
                    self._tokens[opened[-1] - 1] = before._replace(kind="extremum")

    def _scan(self, text: str, has_lines: bool) -> None:
        tokens, line_feeds = self._tokens, "\n" in text
        position, line, start, depth, comment = 0, 1, 0, 0, False
        while match := _TOKEN.match(text, position):
            kind, column, position = str(match.lastgroup), position - start + 1, match.end()
            if kind == "newline":
                token = Token(kind, match[0], line, column)
                if comment and line_feeds and token.text[0] not in "\r\n":
                    self.fail(token, f"U+{ord(token.text):04X} may or may not end this comment")
                if has_lines and depth <= 0 and not (tokens and tokens[-1].kind in _CONTINUING):
                    tokens.append(token)
                line, start = line + 1, position
            elif kind != "blank":
                tokens.append(self._spelled_plainly(Token(kind, match[0], line, column)))
                depth += (match[0] in BRACKETS) - (match[0] in ")]}")
                limits.require(depth, limits.NESTING, "the depth of brackets")
            comment = match[0][0] == "#"
            if len(tokens) > 1 and tokens[-1].kind in "+-" and tokens[-2].kind in OPERAND_ENDS:
                while product := PRODUCT.match(text, position):
                    if not self._plain.issuperset(_PLAIN_NAME.findall(product[5])):
                        break
                    tokens.append(Token("product", product[0], line, position - start + 1))
                    sign, position = product[6], product.end(6)
                    tokens.append(Token(sign, sign, line, position - start))
        tokens.append(Token("end", "", line, len(text) - start + 1))

    def open_product(self) -> None:
        """Replace the next token, a product, by the tokens that it is made of."""
        _, text, line, column = self._tokens.pop()
        parts = (m for m in _TOKEN.finditer(text) if m.lastgroup != "blank")
        tokens = [Token(str(m.lastgroup), m[0], line, column + m.start()) for m in parts]
        self._tokens += map(self._spelled_plainly, reversed(tokens))

    def _spelled_plainly(self, token: Token) -> Token:
        if token.kind == "other":
            name = unicodedata.name(token.text, f"U+{ord(token.text):04X}").lower()
            self.fail(token, _HINTS.get(token.text, f"unexpected {token.describe()} ({name})"))
        if token.kind == "symbol":
            return Token(_SYMBOLS[token.text], *token[1:])
        if token.text in self._plain or (token.kind == "number" and token.text.isascii()):
            return token
        forms = "" if token.text.isascii() else "".join(map(unicodedata.decomposition, token.text))
        if token.kind == "name" and "<super>" in forms:
            self.fail(token, "a variable in an exponent is not a polynomial")
        if "<sub>" in forms:
            lowered = ("<sub>" in unicodedata.decomposition(c) for c in token.text)
            if (True, False) in pairwise(lowered):
                advice = "write * after the subscript, or use plain digits"
                self.fail(token, f"{token.describe()} could be one name or a product: {advice}")
        text = unicodedata.normalize("NFKC", token.text).replace("\N{MINUS SIGN}", "-")
        kind = _KEYWORDS.get(text.lower(), token.kind)
        if kind == "name":
            shown = text if token.text.isascii() else _appearance(token.text)
            if (first := self._appearances.setdefault(text, shown)) != shown:
                advice = "write them alike, or rename one"
                self.fail(token, f"'{first}' and '{shown}' could be one name or two: {advice}")
            if token.text.isascii():
                self._plain.add(text)
            limits.require(len(self._appearances), limits.VARIABLES, "the number of names")
        return Token(kind, text, *token[2:])

    @cached_property
    def uses(self) -> Counter[str]:
        """How often each name is written."""
        products = " ".join(token.text for token in self.all if token.kind == "product")
        names = [token.text for token in self.all if token.kind == "name"]
        return Counter(names + _PLAIN_NAME.findall(products))

    @cached_property
    def _lines(self) -> list[str]:
        """With every dash a minus, every blank a space or a tab, and italic letters upright."""
        text = re.sub(f"[^\\S{_BREAKS} \t]", " ", self._text.translate(AS_MINUS))
        text = re.sub("[\U0001d434-\U0001d467]", lambda letter: _appearance(letter[0]), text)
        return re.split(f"\r\n|[{_BREAKS}]", text)

    def in_line(self, token: Token) -> tuple[str, int]:
        return self._lines[token.line - 1], token.column - 1

    def starts_line(self, token: Token) -> bool:
        line, start = self.in_line(token)
        return not line[:start].strip()

    def gap(self, token: Token) -> int:
        """The spaces before a token: 0, 1, or 2 for more than one or a tab."""
        line, start = self.in_line(token)
        start += len(token.text) - len(token.text.lstrip(" "))  # a product starts with its spaces
        blanks = line[max(start - 2, 0) : start].replace("\t", "  ")
        return min(2, len(blanks) - len(blanks.rstrip(" ")))

    def is_followed_by_space(self, sign: Token) -> bool:
        line, start = self.in_line(sign)
        return line[start + 1 : start + 2].isspace()

    def is_applied(self, token: Token, following: Token) -> bool:
        """Whether the next token opens the arguments of a function, or an exponent."""
        is_function = token.kind in ("extremum", "^") or token.text in self.functions
        return following.kind in BRACKETS and (is_function or self.arity(token) > 0)

    def arity(self, name: Token) -> int:
        """Of the function that a name before a bracket may be; 0 for none."""
        if name.text.lower() in ("div", "mod", "diff", "at"):
            return 2 * (name in self._before_lists)
        return int(name.text.lower() in ("abs", "sqrt", "floor"))

    def opens_matrix(self) -> bool:
        """Brackets in an expression hold no list."""
        return self.peek().kind == self.peek(1).kind == "[" and self.peek() in self._before_lists

    def assign_roles(self) -> None:
        """After the reading, so that no doubt takes a keyword for a factor."""
        if self.roles:
            self.all = tuple(t._replace(kind=self.roles.get(t, t.kind)) for t in self.all)

    def warnings(self, doubts: Iterable[Doubt]) -> tuple[str, ...]:
        """Each text once, at its first place. A fatal doubt is an error."""
        places: dict[str, str] = {}
        for token, text, is_fatal in doubts:
            if is_fatal:
                self.fail(token, text)
            places.setdefault(text, token.place())
        return tuple(f"{self.name}: {place}: {text}" for text, place in places.items())

    def fail(self, token: Token, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: {token.place()}: {cause}")

    def peek(self, ahead: int = 0) -> Token:
        """With -1, the token that was taken last."""
        if ahead < 0:
            return self._previous
        return self._tokens[-1 - ahead if ahead < len(self._tokens) else 0]

    def take(self) -> Token:
        self._previous = self._tokens.pop() if len(self._tokens) > 1 else self._tokens[0]
        return self._previous

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self._tokens[-1].kind in kinds else None

    def accept_word(self, word: str) -> Token | None:
        """A keyword that is not reserved, and so was scanned as a name."""
        if self.peek().text.lower() != word:
            return None
        self.roles[self.peek()] = "word"
        return self.take()

    def expect(self, kind: str, wanted: str) -> Token:
        if self.peek().kind != kind:
            self.fail(self.peek(), f"expected {wanted}, found {self.peek().describe()}")
        return self.take()
