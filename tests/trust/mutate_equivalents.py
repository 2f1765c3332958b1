"""Mutants that change no verdict: the module, the mutant as `mutate` prints it, and the reason."""

_COUNT = "The other line of `new_names` checks the count too."
_DENOMINATOR = "A denominator is at least 1."
_EITHER_END = "A singular C makes one row's range reach both edges, so either test finds it."
_NOT_ZERO = "No term has the coefficient zero."
_ONE_BIT = "It moves by one bit the size from which a step of work is counted."
_QUICKER = "It only takes a quicker way to the same result."
_READ = "The check of the point's kind has read it already."
_REMAINDER = "A remainder is not negative."
_SET = "Making a set or a dictionary adds no entry."
_SHORTCUT = "It only saves a call of `factor()`, which is at least 1."

EQUIVALENT = [
    (
        "certificate",
        "_unbounded: signs == {sign} => signs <= {sign}",
        "A set of possible signs is never empty.",
    ),
    ("definitions", "Definition.undefined: index % 2 == 0 => index % 2 <= 0", _REMAINDER),
    ("document", "_number: value in _COMMON => False", _QUICKER),
    (
        "document",
        "Node.__init__: self._depth > limits.JSON_DEPTH => self._depth >= limits.JSON_DEPTH",
        "`limits.require` makes the strict comparison again.",
    ),
    (
        "document",
        "Node.decimal: isinstance((text := self.value), str) and text not in _COMMON"
        " and _DECIMAL.fullmatch(text)"
        " => isinstance((text := self.value), str) and _DECIMAL.fullmatch(text)",
        _QUICKER,
    ),
    (
        "document",
        "Node.polynomial: _number(value) or self[key].number() => self[key].number()",
        _QUICKER,
    ),
    ("document", "Node._monomial: text == '1' or text in variables => text == '1'", _QUICKER),
    (
        "document",
        "_without_duplicates: len(fields) < len(pairs) => len(fields) <= len(pairs)",
        _QUICKER,
    ),
    ("document", "Node.new_names: self._list(count) => self._list(None)", _COUNT),
    ("document", "Node.new_names: self.items(count) => self.items(None)", _COUNT),
    (
        "document",
        "Node.polynomial: len(terms) == len(self._object()) => len(terms) >= len(self._object())",
        _SET,
    ),
    *(
        ("intervals", f"_times: {end} > 0 => {end} >= 0", "A zero was dealt with before.")
        for end in "ab"
    ),
    ("intervals", "_power: interval[1] <= 0 => interval[1] < 0", "At 0 the two formulas agree."),
    ("intervals", "upper_bound: exponent > 1 => exponent >= 1", "A first power changes nothing."),
    ("intervals", "upper_bound: coefficient > _ZERO => coefficient >= _ZERO", _NOT_ZERO),
    (
        "limits",
        "require: size > limit and size > (raised := (limit * factor()))"
        " => size > (raised := (limit * factor()))",
        _SHORTCUT,
    ),
    ("limits", "require: size > limit => size >= limit", _SHORTCUT),
    (
        "matrix",
        "is_positive_semidefinite: pivot == 0 => pivot <= 0",
        "A negative pivot fails anyway.",
    ),
    ("matrix", "dominates_factor: i == j => i <= j", "j is at most i."),
    (
        "matrix",
        "inverse: i != column and row[column] => i != column",
        "Taking zero times a row away changes nothing.",
    ),
    (
        "names",
        "legal_name: symbol == shape_of(symbol) => symbol <= shape_of(symbol)",
        "A Latin letter sorts before its Greek twin.",
    ),
    (
        "points",
        "box: len(set(unknowns)) == len(unknowns) => len(set(unknowns)) >= len(unknowns)",
        _SET,
    ),
    ("points", "box: low > -1 and high < 1 => high < 1", _EITHER_END),
    ("points", "box: low > -1 and high < 1 => low > -1", _EITHER_END),
    ("points", "box: low > -1 => low >= -1", _EITHER_END),
    ("points", "box: high < 1 => high <= 1", _EITHER_END),
    ("points", "check_point: name.text() => name.value", _READ),
    (
        "points",
        "check_point: given[name].polynomial({ROOT})"
        " => given[name].polynomial(type('AnyName', (), {'__contains__': lambda *_: True})())",
        _READ,
    ),
    (
        "points",
        "check_point: given[name].number().denominator == 1"
        " => given[name].number().denominator <= 1",
        _DENOMINATOR,
    ),
    (
        "points",
        "_is_integer_multiple: (digit := (numerator.sorted_terms()[0][1] / leading)).denominator"
        " != 1 => (digit := (numerator.sorted_terms()[0][1] / leading)).denominator > 1",
        _DENOMINATOR,
    ),
    (
        "points",
        "check_curve: denominator.sorted_terms()[0][1] > 0"
        " => denominator.sorted_terms()[0][1] >= 0",
        _NOT_ZERO,
    ),
    (
        "points",
        "_branch: ends == {-1, 1} => ends >= {-1, 1}",
        "With a number for r, each of the two curves gives one sign.",
    ),
    (
        "costs",
        "value: (size := sum([sizes[name] * k for name, k in monomial])) > LONG_BITS"
        " => (size := sum([sizes[name] * k for name, k in monomial])) >= LONG_BITS",
        _ONE_BIT,
    ),
    (
        "problem",
        "Problem.difference: self._replace(weakening=other.weakening) == other => False",
        _QUICKER,
    ),
    (
        "rules.derivation",
        "suppose: len(arguments) == 1 => len(arguments) <= 1",
        "There are one or three.",
    ),
    (
        "rules.derivation",
        "combination: greatest == 0 => greatest >= 0",
        "A positive one is rejected anyway.",
    ),
    (
        "rules.identity",
        "_quadratic_form: all((list(entry.terms.values()) == [1] for entry in basis)) => False",
        _QUICKER,
    ),
    (
        "rules.splits",
        "split: covered == {-1, 0, 1} => covered >= {-1, 0, 1}",
        "There is no other sign.",
    ),
    *(
        (
            "stack",
            f"Stack._append: len(monomial) == exponent == 1 => len(monomial) {bent} 1",
            "The length and the exponent are at least 1.",
        )
        for bent in ("<= exponent ==", "== exponent <=")
    ),
    ("stack", "Stack.undenied: index.natural() => index.value", "`alternatives` has checked it."),
    ("stack", "Stack._append: slope > 0 => slope >= 0", _NOT_ZERO),
    ("stack", "Stack._append: slope < 0 => slope <= 0", _NOT_ZERO),
    (
        "stack",
        "Stack.scope: self._bare or self._snapshot() => self._snapshot()",
        _QUICKER,
    ),
    (
        "statements",
        "read_definition: index.denominator == 1 => index.denominator <= 1",
        _DENOMINATOR,
    ),
    (
        "work",
        "spend: running.spent + ahead > running.allowed"
        " => running.spent + ahead >= running.allowed",
        "`limits.require` makes the strict comparison again.",
    ),
    ("readers.auxiliary", "_rational_root: index % 2 == 0 => index % 2 <= 0", _REMAINDER),
    (
        "readers.nl_expressions",
        "Expressions._exponent: near.denominator == 1 => near.denominator <= 1",
        _DENOMINATOR,
    ),
    (
        "readers.nl_records",
        "Records.header: max(sizes[:3]) > len(self._text) => max(sizes[:3]) >= len(self._text)",
        "The header takes room too, so such a file is refused either way.",
    ),
    ("readers.poema", "_types: entry.text() => entry.value", "The message has read it as text."),
    (
        "readers.poema",
        "_variables: len(set(names)) == len(names) => len(set(names)) >= len(names)",
        _SET,
    ),
    (
        "readers.poema",
        "_term: len(parts) == 3 => len(parts) >= 3",
        "More than three parts were rejected above.",
    ),
    (
        "readers.pop_symbols",
        "Symbols.finish: self._idle[name] == self.tokens.uses[name]"
        " => self._idle[name] >= self.tokens.uses[name]",
        "The idle uses of a name are among its uses.",
    ),
    (
        "readers.pop_expressions",
        "Expressions._exponent: exponent.constant_term().denominator != 1"
        " => exponent.constant_term().denominator > 1",
        _DENOMINATOR,
    ),
    (
        "readers.pop_expressions",
        "Expressions.refuse_decimal_comma: "
        "(after.line, after.column) == (comma.line, comma.column + 1)"
        " => (after.line, after.column) <= (comma.line, comma.column + 1)",
        "The next token starts after the comma.",
    ),
    (
        "readers.smtlib_theory",
        "Theory._arithmetic: exponent.denominator != 1 => exponent.denominator > 1",
        _DENOMINATOR,
    ),
    (
        "readers.smtlib_script",
        "Script._ask: sum((t.size for t in truths)) > self._length"
        " => sum((t.size for t in truths)) >= self._length",
        "It only chooses between two readings that have the same solutions.",
    ),
]
