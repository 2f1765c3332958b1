"""The .nl reader against Pyomo and SCIP, on random models that they write, read and evaluate."""

import math
import operator
import random

import pytest

from sosverify.formula import SIGNS, Relation
from sosverify.readers import read_problem
from sosverify.readers.source import read_argument

pyo = pytest.importorskip("pyomo.environ")
scip = pytest.importorskip("pyscipopt")

SEEDS = range(25)
FUNCTIONS = {
    "abs": abs,
    "sqrt": math.sqrt,
    "root": lambda x, index: x ** (1 / index),
    "quotient": operator.truediv,
    "floor": math.floor,
}


def read(path):
    return read_problem(read_argument(str(path)))[0]


def at(polynomial, point):
    terms = polynomial.terms.items()
    return sum(float(c) * math.prod(point[name] ** k for name, k in m) for m, c in terms)


def holds(formula, point):
    if isinstance(formula, Relation):
        difference = at(formula.left, point) - at(formula.right, point)
        return (difference > 0) - (difference < 0) in SIGNS[formula.symbol]
    return (all if formula.word == "and" else any)(holds(part, point) for part in formula.parts)


def completed(problem, values):
    point = {f"v{index}": value for index, value in enumerate(values)}
    for name, operation, arguments, condition in problem.definitions:
        given = [at(argument, point) for argument in arguments]
        is_else = condition is not None and not holds(condition, point)
        point[name] = given[is_else] if operation == "ite" else FUNCTIONS[operation](*given)
    return point


def slacks(rows):
    """Of rows (lower, body, upper), in an order that no writer can change."""
    found = []
    for lower, body, upper in rows:
        if lower is not None and lower == upper:
            found.append(abs(body - lower))
        else:
            found += [body - lower] if lower is not None else []
            found += [upper - body] if upper is not None else []
    return sorted(found)


def assert_same_values(problem, values, objective, rows):
    point, ours = completed(problem, values), []
    for left, symbol, right in problem.stated_constraints:
        if not any(d.operation == "root" and d.arguments[0] == left for d in problem.definitions):
            end = at(right, point)
            lower, upper = None if symbol == "<=" else end, None if symbol == ">=" else end
            ours.append((lower, at(left, point), upper))
    assert at(problem.goal.polynomial, point) == pytest.approx(objective, abs=1e-6)
    assert slacks(ours) == pytest.approx(slacks(rows), abs=1e-6)


def expression(rng, leaves, depth, more=()):
    """Defined everywhere. `more` are functions of two terms that only some systems have."""
    if not depth:
        return rng.choice(leaves) * rng.choice([1, -1, 2.5, -0.75, 3]) + rng.choice([0, 0.125])
    a, b = (expression(rng, leaves, rng.randrange(depth), more) for _ in "ab")
    exponent = rng.choice([2, 3, -1, -2, 0.5, 1.5, -0.5, 0.25, 0.6, 1 / 3])
    choices = [
        *(lambda a, b: a + 0.1 * b, operator.sub, operator.mul, lambda a, b: a / (b * b + 1)),
        *(lambda a, _: abs(a), lambda a, _: a**2, lambda a, _: (a**2 + 1.0625) ** exponent, *more),
    ]
    return rng.choice(choices)(a, b)


def random_bounds(rng):
    lower, upper = rng.randint(-4, 0), rng.randint(2, 9)
    return rng.choice([(lower, upper), (lower, None), (None, upper), (None, None)])


def random_range(rng):
    lower, upper = rng.randint(-90, 0) / 10, rng.randint(1, 90) / 10
    return rng.choice([(lower, upper), (lower, None), (None, upper), (upper, upper)])


def pyomo_model(rng, has_steps):
    """Variables of every kind fall into every block of the header."""
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(range(12)), pyo.ConstraintList()
    xs = list(model.x.values())
    for x in xs:
        x.domain = rng.choice([pyo.Reals, pyo.Reals, pyo.Integers, pyo.Binary])
        x.bounds = (0, 1) if x.is_binary() else random_bounds(rng)
        x.set_value(rng.randint(-16, 16) / 8, skip_validation=True)
    more = [
        lambda a, b: pyo.floor(rng.choice(xs)) * a + pyo.ceil(rng.choice(xs) / 2) * b,
        lambda a, b: pyo.Expr_if(rng.choice(xs) <= 0.5, a, b),
        lambda a, b: pyo.Expr_if(pyo.inequality(-1, rng.choice(xs), 1, strict=True), a, b),
    ] * has_steps

    def body(leaves):
        linear = sum(rng.randint(1, 30) / 10 * x for x in rng.sample(xs, 3))
        return expression(rng, leaves, rng.randrange(4), more) + linear

    model.shared = pyo.Expression(range(2), rule=lambda *_: expression(rng, xs[2:5], 1) + xs[2])
    for _ in range(rng.randint(1, 4)):
        lower, upper = random_range(rng)
        model.rows.add((lower, body([*xs[:5], *model.shared.values()]), upper))
    sense = rng.choice([pyo.minimize, pyo.maximize])
    model.goal = pyo.Objective(expr=body([*xs[3:8], model.shared[0]]), sense=sense)
    return model


def written(model, path):
    """The variables, in the file's order."""
    model.write(str(path), io_options={"symbolic_solver_labels": True})
    return [model.find_component(name) for name in path.with_suffix(".col").read_text().split()]


@pytest.mark.parametrize("seed", SEEDS)
def test_what_pyomo_writes_has_the_values_that_it_computes(seed, tmp_path):
    model = pyomo_model(random.Random(seed), has_steps=True)
    xs = written(model, tmp_path / "m.nl")
    problem = read(tmp_path / "m.nl")
    assert problem.stated_integers == tuple(f"v{k}" for k, x in enumerate(xs) if x.is_integer())
    assert problem.goal.sense == ("minimize" if model.goal.is_minimizing() else "maximize")
    rows = [(row.lb, pyo.value(row.body), row.ub) for row in model.rows.values()]
    rows += [(x.lb, x.value, x.ub) for x in xs]
    assert_same_values(problem, [x.value for x in xs], pyo.value(model.goal), rows)


@pytest.mark.parametrize("seed", SEEDS)
def test_scip_reads_the_same_integers(seed, tmp_path):
    model = pyomo_model(random.Random(seed), has_steps=False)
    xs, theirs = written(model, tmp_path / "m.nl"), scip.Model()
    theirs.hideOutput()
    theirs.readProblem(str(tmp_path / "m.nl"))
    integers = {x.name for x in theirs.getVars() if x.vtype() != "CONTINUOUS"}
    assert {xs[int(name[1:])].name for name in read(tmp_path / "m.nl").stated_integers} == integers


@pytest.mark.parametrize("seed", SEEDS)
def test_what_scip_writes_in_text_and_in_binary(seed, tmp_path):
    rng, model = random.Random(seed), scip.Model()
    model.hideOutput()
    kinds = rng.choices("CCIB", k=8)
    bounds = [(0, 1) if kind == "B" else random_bounds(rng) for kind in kinds]
    xs = [model.addVar(f"x{k}", kinds[k], *bounds[k]) for k in range(8)]
    values = [rng.randint(-16, 16) / 8 for _ in xs]

    def body(number, given):
        return expression(random.Random(f"{seed} {number}"), given[:5], 2) + 0.7 * given[number]

    rows = [(lower, value, upper) for (lower, upper), value in zip(bounds, values, strict=True)]
    for number in range(5, 8):
        lower, upper = random_range(rng)
        model.addCons(scip.ExprCons(body(number, xs), lower, upper))
        rows.append((lower, body(number, values), upper))
    model.setObjective(0.3 * xs[0] - xs[7] + 2, sense := rng.choice(["minimize", "maximize"]))
    for name in ("text", "binary"):
        model.setParam("reading/nlreader/binary", name == "binary")
        model.writeProblem(str(tmp_path / f"{name}.nl"), verbose=False)
    problem = read(tmp_path / "text.nl")
    assert (tmp_path / "binary.nl").read_bytes().startswith(b"b")
    assert problem == read(tmp_path / "binary.nl")
    order = [int(name[1:]) for name in (tmp_path / "text.col").read_text().split()]
    assert problem.stated_integers == tuple(f"v{i}" for i, k in enumerate(order) if kinds[k] != "C")
    assert problem.goal.sense == sense
    assert_same_values(problem, [values[k] for k in order], 0.3 * values[0] - values[7] + 2, rows)


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_complementarity_means_what_it_does_in_pyomo(signs, tmp_path):
    from pyomo.mpec import Complementarity, complements

    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    first = model.x + model.y >= 1 if signs[0] > 0 else model.x + model.y <= 1
    second = model.y >= 2 if signs[1] > 0 else model.y <= 2
    model.pair = Complementarity(expr=complements(first, second))
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    names = [x.name for x in written(model, tmp_path / "m.nl")]
    problem, steps = read(tmp_path / "m.nl"), range(-3, 4)
    for x, y in ((x, y) for x in steps for y in steps):
        a, b = signs[0] * (x + y - 1), signs[1] * (y - 2)
        points = ([{"x": x, "y": y}.get(name, own) for name in names] for own in (a, -a))
        is_feasible = any(
            all(holds(c, completed(problem, point)) for c in problem.constraints)
            for point in points
        )
        assert is_feasible == (min(a, b) == 0)
