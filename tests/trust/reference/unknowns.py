"""The section "Unknowns". Putting the values in rewrites a requirement's JSON into a problem's."""

from tests.trust.reference.algebra import variable
from tests.trust.reference.encodings import (
    declared,
    encoded,
    fields,
    items,
    monomial,
    natural,
    polynomial,
    require,
    word,
)
from tests.trust.reference.formulas import ARITIES


def with_values(problem, given):
    """Each requirement as an ordinary problem; and the lower and upper bound that are shown."""
    fields(problem, "variables find require", "definitions minimize maximize")
    variables = declared([], items(problem["variables"]))
    require(items(problem["find"]) and items(problem["require"]) and isinstance(given, dict))
    templates, values = {}, {}
    for unknown in problem["find"]:
        fields(unknown, "name", "variables least most monomials")
        name = declared([*variables, *templates], [unknown["name"]])[-1]
        templates[name] = declared([], items(unknown.get("variables", [])))
        require(name in given and set(templates[name]) <= set(variables))
        values[name] = polynomial(given[name], templates[name])
        _check_template(unknown, values[name])
    require(len(given) == len(values))
    problems = [_requirement(r, variables, templates, values) for r in problem["require"]]
    senses = problem.keys() & {"minimize", "maximize"}
    require(len(senses) == 1 or len(problem) == 3)
    if not senses:
        return problems, [None, None]
    (sense,), objective = senses, _Substitution(variables, templates, values)
    require(not objective.definitions(problem))
    value = objective.polynomial(problem[sense])
    require(not value.names())
    return problems, [value.constant(), None][:: 1 if sense == "maximize" else -1]


def _check_template(unknown, value):
    if "monomials" in unknown:
        fields(unknown, "name variables monomials")
        require(all(isinstance(text, str) for text in items(unknown["monomials"])))
        listed = {monomial(text, unknown["variables"]) for text in unknown["monomials"]}
        require(value.terms.keys() <= listed)
    elif len(unknown) > 1:
        fields(unknown, "name variables least", "most")
        least, most = natural(unknown["least"]), natural(unknown.get("most", value.degree()))
        require(all(least <= sum(k for _, k in term) <= most for term in value.terms))


def _requirement(stated, variables, templates, values):
    fields(stated, "variables constraints prove", "integers definitions")
    own = declared([], items(stated["variables"]))
    require(set(variables) <= set(own))
    put = _Substitution(own, templates, values)
    return stated | {
        "definitions": put.definitions(stated),
        "constraints": [put.formula(constraint) for constraint in items(stated["constraints"])],
        "prove": put.formula(stated["prove"]),
    }


class _Substitution:
    def __init__(self, variables, templates, values):
        self.variables, self.unknowns, self.values = variables, set(templates), dict(values)
        self.names = declared(variables, templates)
        self.sources = {name: {name, *templates.get(name, [])} for name in self.names}
        self.enclosed = {name: set() for name in self.names}

    def polynomial(self, value):
        return polynomial(value, self.names).at(self.values)

    def formula(self, value):
        require(isinstance(value, dict))
        junctions, sides = value.keys() & {"and", "or"}, value.keys() & {"left", "right"}
        parts = {key: [self.formula(part) for part in items(value[key])] for key in junctions}
        return value | parts | {side: encoded(self.polynomial(value[side])) for side in sides}

    def _of(self, table, polynomials):
        return {s for p in polynomials for n in polynomial(p, self.names).names() for s in table[n]}

    def definitions(self, owner):
        """Those that stay."""
        kept = []
        for entry in items(owner.get("definitions", [])):
            fields(entry, "name operation arguments", "condition")
            names = declared(self.names, [entry["name"]])
            if word(entry, "operation", [*ARITIES, "diff", "at"]) in ARITIES:
                kept.append(self._opaque(entry))
            else:
                self._evaluate(entry)
            self.names = names
        return kept

    def _opaque(self, entry):
        name, operation, arguments = entry["name"], entry["operation"], items(entry["arguments"])
        put = {"arguments": [encoded(self.polynomial(p)) for p in arguments]}
        if "condition" in entry:
            put["condition"] = self.formula(entry["condition"])
        guarded = {"quotient": arguments[1:], "sqrt": arguments}.get(operation, [])
        if operation == "root":
            index = polynomial(items(arguments, 2)[1], self.names)
            require(not index.names())
            guarded = arguments * (index.constant() % 2 == 0)
        require(not self._of(self.sources, guarded) & self.unknowns)
        parts = [*arguments, *_sides(entry.get("condition", {}))]
        self.sources[name] = self.enclosed[name] = self._of(self.sources, parts)
        return entry | put

    def _evaluate(self, entry):
        fields(entry, "name operation arguments")
        name, arguments, is_diff = entry["name"], entry["arguments"], entry["operation"] == "diff"
        count = len(items(arguments))
        require(count == 2 if is_diff else count >= 3 and count % 2 == 1)
        operands = [polynomial(x, self.names) for x in arguments[1::2]]
        changed = [v for x in operands for v in self.variables if x == variable(v)]
        require(len(set(changed)) == len(operands))
        require(not self._of(self.enclosed, arguments[:1]) & set(changed))
        p, *put = map(self.polynomial, arguments[::2])
        pairs = dict(zip(changed, put, strict=False))
        self.values[name] = p.derivative(*changed) if is_diff else p.at(pairs)
        inner = self._of(self.sources, arguments[:1]) - pairs.keys()
        self.sources[name] = inner | self._of(self.sources, arguments[2::2])
        self.enclosed[name] = self._of(self.enclosed, arguments[::2])


def _sides(formula):
    parts = [*formula.get("and", []), *formula.get("or", [])]
    own = [formula[side] for side in ("left", "right") if side in formula]
    return own + [side for part in parts for side in _sides(part)]
