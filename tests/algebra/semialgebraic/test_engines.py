import pytest
from flint import fmpq, fmpq_poly

from sosproof.algebra.ring import space
from sosproof.algebra.semialgebraic import msolve as driver
from sosproof.algebra.semialgebraic.engine import OutOfTimeError
from sosproof.algebra.semialgebraic.point import real_points
from sosproof.algebra.semialgebraic.polynomials import UndecidedError

X, Y, Z = space(3).gens()


@pytest.mark.parametrize(
    ("equations", "count"),
    [
        ([X**2 - 2, Y**2 - 3, Z - X * Y], 4),  # no variable separates the solutions
        ([X**2, Y**3, (Z - 1) ** 2, X * Y], 1),
        ([X**2 - 2, Y - fmpq(10**30, 7), Z - 1], 2),
        ([X**2 + 1, Y, Z], 0),
        ([X, X - 1, Y], 0),
    ],
)
def test_solves_finite_systems(engine, equations, count):
    points = list(real_points(engine.solve(equations)))
    assert len(points) == count
    assert all(point.sign(e) == 0 for point in points for e in equations)


def test_tells_infinitely_many_solutions(engine):
    assert engine.solve([X * Y, X * Z, X**2]) is None
    assert [engine.dimension(e) for e in ([X * Y], [X, Y * Z], [X, X - 1])] == [2, 1, -1]


def test_eliminates(engine):
    first, second = space(2).gens()
    (relation,) = engine.relations([Y - X**2, Z - X**3], [Y, Z])
    assert relation / relation.leading_coefficient() == first**3 - second**2
    assert engine.relations([X * Y - 1], [Y, Z]) == []
    assert [p / p.leading_coefficient() for p in engine.saturation([X**2 * Y], X)] == [Y]


@pytest.mark.parametrize("function", [X + Y, X**2 + Y])
def test_values_at_solutions(engine, function):
    values = engine.values([X**2 - 2, Y**2 - 3, Z], function)
    expected = [1, 0, -10, 0, 1] if function == X + Y else [1, -4, 1]
    assert [q for q, _ in values.factor()[1]] == [fmpq_poly(expected)]


def test_a_limited_step_is_given_up(engine):
    with engine.limited(0), pytest.raises(OutOfTimeError):
        engine.basis([X * Y - 1, Y**2 - Z])
    assert engine.basis([X * Y - 1, Y**2 - Z])


@pytest.mark.parametrize("body", ["exit 1", "echo '[0, [0'", "echo '[v0+w]:'", "true"])
def test_a_broken_msolve_gives_no_answer(tmp_path, body):
    program = tmp_path / "msolve"
    program.write_text(f"#!/bin/sh\n{body}\n")
    program.chmod(0o755)
    broken = driver.Msolve(str(program))
    for question in (broken.solve, broken.basis):
        with pytest.raises(UndecidedError, match="msolve"):
            question([X, Y, Z])


@pytest.mark.parametrize(("version", "is_used"), [("0.6.5", False), ("0.10.1", True)])
def test_an_old_msolve_on_the_path_is_passed_over(tmp_path, monkeypatch, version, is_used):
    program = tmp_path / "msolve"
    program.write_text(f"#!/bin/sh\necho {version}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert (driver.find_msolve.__wrapped__() == str(program)) == is_used
