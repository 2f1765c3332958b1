"""The expressions of an AMPL .nl file, which are in prefix notation. Nothing here recurses.

AMPL evaluates only the branch of an `if` that is taken, and stops an `and` or `or` early. So each
term has a guard, the condition on which it is evaluated. Where that fails, a divisor or a radicand
is replaced by 1: `if x > 0 then sqrt(x) else 0` must not exclude the points with x < 0.
"""

from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, cast

from gmpy2 import mpq

from sosverify import limits
from sosverify.errors import InputError, excerpt
from sosverify.formula import SIGNS, Formula, Relation
from sosverify.polynomial import Polynomial
from sosverify.readers.nl_records import Header, Records, number
from sosverify.readers.smtlib_logic import ALWAYS, Truth, join, negation, relation
from sosverify.readers.smtlib_theory import Theory

Value = Polynomial | Truth

# By opcode, the name and the number of operands. With 0, that number follows.
_OPERATORS = {
    0: ("+", 2), 1: ("-", 2), 2: ("*", 2), 3: ("/", 2), 5: ("^", 2), 6: ("less", 2),
    11: ("min", 0), 12: ("max", 0), 13: ("floor", 1), 14: ("ceil", 1), 15: ("abs", 1),
    16: ("-", 1), 20: ("or", 2), 21: ("and", 2), 22: ("<", 2), 23: ("<=", 2), 24: ("=", 2),
    28: (">=", 2), 29: (">", 2), 30: ("!=", 2), 34: ("not", 1), 35: ("if", 3), 39: ("sqrt", 1),
    54: ("+", 0), 70: ("and", 0), 71: ("or", 0), 72: ("if", 3), 76: ("^", 2), 77: ("square", 1),
}  # fmt: skip
_REFUSED = {
    4: "mod", 37: "tanh", 38: "tan", 40: "sinh", 41: "sin", 42: "log10", 43: "log", 44: "exp",
    45: "cosh", 46: "cos", 47: "atanh", 48: "atan2", 49: "atan", 50: "asinh", 51: "asin",
    52: "acosh", 53: "acos", 55: "div", 56: "precision", 57: "round", 58: "trunc", 59: "count",
    60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost", 64: "a piecewise-linear term",
    65: "a symbolic if", 66: "exactly", 67: "not atleast", 68: "not atmost", 69: "not exactly",
    73: "<==>", 74: "alldiff",
}  # fmt: skip
_NUMBERS = {"n": "d", "l": "i", "s": "h"}  # by key, the kind of field
_HIGHEST_ROOT = 100  # enough for an exponent with two decimals
_ROUNDING = mpq(1, 2**51)  # relative: a few roundings to a double, as in 1 - 1/3
_ZERO, _ONE = Polynomial(), Polynomial.constant(1)


class Token(NamedTuple):
    start: int
    content: Polynomial | int | str  # a leaf, the index of a defined variable, or an operator
    operands: int = 0


# It yields each evaluation whose result it needs, and is sent that result.
Evaluation: TypeAlias = Generator[Any, Value, Value]


def variable(index: int) -> Polynomial:
    return Polynomial.variable(f"v{index}")


class Expressions:
    def __init__(self, records: Records, header: Header) -> None:
        self._records, self._header, self.theory = records, header, Theory()
        self.defined: dict[int, list[Token]] = {}
        self.domains: dict[Relation, None] = {}  # of fractional powers, where no definition says it
        self.warnings: dict[mpq, str] = {}
        self._values: dict[tuple[int, Formula], Value] = {}

    def read(self) -> list[Token]:
        tokens, missing = [], 1
        while missing:
            key = self._records.key()
            tokens.append(Token(self._records.start, *self._content(key)))
            missing += tokens[-1].operands - 1
        return tokens

    def _content(self, key: str) -> tuple[Polynomial | int | str, int]:
        if key in _NUMBERS:
            return Polynomial.constant(number(*self._records.fields(_NUMBERS[key]))), 0
        if key not in ("v", "o"):
            raise InputError(f"expected an expression, found '{excerpt(key) or 'the end'}'")
        (index,) = self._records.fields("u")
        if key == "v":
            if index >= self._header.may_be_nonlinear and index not in self.defined:
                raise InputError(f"v{index} is neither a nonlinear variable nor defined above")
            return index if index in self.defined else variable(index), 0
        if index not in _OPERATORS:
            raise InputError(f"{_REFUSED.get(index, 'the operator')} (o{index}) is not supported")
        name, count = _OPERATORS[index]
        if not (count := count or self._records.fields("u")[0]):
            raise InputError(f"o{index} has no operands")
        return name, count

    def value(self, tokens: list[Token]) -> Value:
        stack, value = [self._evaluate(tokens[0], iter(tokens[1:]), ALWAYS)], None
        while stack:
            try:
                stack.append(stack[-1].send(cast(Value, value)))
                value = None
            except StopIteration as finished:
                stack.pop()
                value = finished.value
        return cast(Value, value)

    def _evaluate(self, token: Token, rest: Iterator[Token], guard: Truth) -> Evaluation:
        name, missing = token.content, token.operands
        if isinstance(name, Polynomial):
            return name
        if isinstance(name, int):
            if (key := (name, guard.formula)) not in self._values:
                first, *others = self.defined[name]
                self._values[key] = yield self._evaluate(first, iter(others), guard)
            return self._values[key]
        operands: list[Value] = []
        inner = guard
        while missing:
            operand, missing = next(rest), missing - 1
            if name == "+" == operand.content:  # one sum, or a chain would take quadratic time
                missing += operand.operands
                continue
            operands.append((yield self._evaluate(operand, rest, inner)))
            if missing and name in ("if", "and", "or"):
                test = self.truth(operands[0 if name == "if" else -1])
                if name == "or" or (name == "if" and missing == 1):
                    test = negation(test)
                inner = join("and", (guard if name == "if" else inner, test))
        self._records.start = token.start
        if name in ("and", "or"):
            return join("and" if name == "and" else "or", list(map(self.truth, operands)))
        if name == "not":
            return negation(self.truth(operands[0]))
        if name == "if":
            condition = self.truth(operands[0])
            return self.theory.select(condition, *map(self.real, operands[1:]))
        if name in SIGNS:
            return relation(self.real(operands[0]), name, self.real(operands[1]))
        result = self._arithmetic(name, [self.real(value) for value in operands], guard)
        result.require_within_limits()
        return result

    def truth(self, value: Value) -> Truth:
        return value if isinstance(value, Truth) else relation(value, "!=", _ZERO)

    def real(self, value: Value) -> Polynomial:
        return self.theory.select(value, _ONE, _ZERO) if isinstance(value, Truth) else value

    def _guarded(self, operand: Polynomial, guard: Truth) -> Polynomial:
        is_safe = not operand.degree() and operand.constant_term() > 0
        return operand if is_safe else self.theory.select(guard, operand, _ONE)

    def _arithmetic(self, name: str, operands: list[Polynomial], guard: Truth) -> Polynomial:
        term, first, last = self.theory.auxiliaries.term, operands[0], operands[-1]
        match name:
            case "+":
                return Polynomial.sum(operands)
            case "-":
                return first - last if operands[1:] else -first
            case "*" | "square":
                return first * last
            case "/":
                return term("quotient", [first, self._guarded(last, guard)])
            case "^":
                return self._power(first, self._exponent(last), guard)
            case "sqrt":
                return self._power(first, mpq(1, 2), guard)
            case "less":
                return term("max", [first - last, _ZERO])
            case "ceil":
                return -term("floor", [-first])
        return first if name in ("min", "max") and not operands[1:] else term(name, operands)

    def _exponent(self, exponent: Polynomial) -> mpq:
        """No double is 1/3, so one that is as near to a short fraction as can be stands for it."""
        if exponent.degree():
            raise InputError("a variable in an exponent is not supported")
        written = exponent.constant_term()
        limits.require(int(abs(written)), limits.EXPONENT, "an exponent")
        if written.denominator <= _HIGHEST_ROOT:
            return written
        exact = Fraction(int(written.numerator), int(written.denominator))
        near = mpq(*exact.limit_denominator(_HIGHEST_ROOT).as_integer_ratio())
        if near.denominator == 1 or abs(written - near) > _ROUNDING * abs(near):
            cause = f"it is no fraction with a denominator of at most {_HIGHEST_ROOT}"
            raise InputError(f"the exponent {float(exact)} is not supported: {cause}")
        if written not in self.warnings:
            text = f"the exponent {float(exact)} is read as {near}"
            self.warnings[written] = f"{self._records.place()}: {text}"
        return near

    def _power(self, base: Polynomial, exponent: mpq, guard: Truth) -> Polynomial:
        term, index = self.theory.auxiliaries.term, int(exponent.denominator)
        if index > 1 or exponent < 0:
            base = self._guarded(base, guard)
        if index == 2:
            base = term("sqrt", [base])
        elif index > 2:
            if index % 2:
                self.domains[Relation(base, ">=", _ZERO)] = None
            base = term("root", [base, Polynomial.constant(index)])
        base = term("quotient", [_ONE, base]) if exponent < 0 else base
        return base ** abs(int(exponent.numerator))
