import json
import sys
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from benchmarks import branching, smt, sos_peers, synthesis
from benchmarks.families import box_qp
from benchmarks.programs import program_of
from benchmarks.tasks import model_of
from sosverify.readers import read_any
from sosverify.readers.source import Source
from tests.support import parse
from tests.waiting import PATIENCE


def test_a_box_qp_has_its_density_and_its_ranges():
    problem = parse(box_qp(40, 40, 1))
    terms = problem.goal.polynomial.terms
    quadratic = [c for monomial, c in terms.items() if sum(k for _, k in monomial) == 2]
    assert (len(problem.variables), len(problem.constraints)) == (40, 80)
    assert 0.35 < len(quadratic) / 820 < 0.45
    assert max(map(abs, quadratic)) <= 50 < max(map(abs, terms.values())) <= 100


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("minimize x + 4/x\nsubject to 1 <= x <= 9", 4),
        ("maximize sqrt(x) - x\nsubject to x <= 9", 0.25),
        ("minimize sqrt(sqrt(x)) + y\nsubject to 16 <= x <= 99\n y >= -5", -3),
        ("integer n\nminimize (n + 7/5)^2", 0.16),
        ("maximize floor(x) - x/2\nsubject to 0 <= x <= 7/2", 1.5),
        ("minimize max(x, 2 - x, 0) + abs(x - 3)/2 - min(x, 0)", 2),
        ("minimize (x - 1)^2\nsubject to x <= -1 or x >= 4\n -9 <= x <= 9", 4),
    ],
)
def test_scip_is_given_the_same_problem(tmp_path, text, optimum):
    scip = pytest.importorskip("benchmarks.scip")
    (path := tmp_path / "p.pop").write_text(text)
    answer = scip.solve(json.loads(json.dumps(model_of(path))), 1e-4, 300)
    assert (answer["dual"], answer["primal"]) == pytest.approx((optimum, optimum), abs=1e-3)


def test_the_report_takes_the_latest_row_of_each_solver(tmp_path, monkeypatch, capsys):
    common = {"problem": "generated/boxqp5-50", "limit": 20, "status": "", "solved": True}
    ours = {"nodes": 1000, "solving": 0.5, "bytes": 300_000, "verifying": 0.25, "primal": -7}
    rows = [
        common | {"solver": "sosproof", "seconds": 20, "solved": False},
        common | {"solver": "scip", "seconds": 0.3, "solving": 0.1, "nodes": 3, "primal": -8},
        common | {"solver": "sosproof", "seconds": 1} | ours,
    ]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows").write_text("".join(json.dumps(row) + "\n" for row in rows))
    monkeypatch.setattr(sys, "argv", ["", "boxqp:5:50", "--rows", "rows", "--plot", "p.svg"])
    monkeypatch.setattr("os.environ", {})
    branching.main()
    out = capsys.readouterr().out
    cells = " ".join(out.splitlines()[1].split()[1:])
    assert cells == "solved 1.00 1000 2000 300 25 solved 0.30 0.10 3"
    assert "they disagree" in out
    assert {"sosproof: 1", "SCIP: 1"} <= set(ElementTree.parse("p.svg").getroot().itertext())


def smt_table(monkeypatch, capsys, folder, *arguments):
    """The exit code, and the cells of each family."""
    monkeypatch.setattr(sys, "argv", ["", str(folder), "--rows", str(folder / "rows"), *arguments])
    code, lines = smt.main(), capsys.readouterr().out.splitlines()[2:]
    return code, {cells[0]: cells[1:] for cells in (x.strip("| ").split(" | ") for x in lines)}


@pytest.mark.parametrize("solver", smt.SOLVERS)
def test_each_smt_solver_is_asked_and_its_answer_kept(tmp_path, monkeypatch, capsys, solver):
    pytest.importorskip(solver)
    script = "(set-logic QF_NRA)(declare-const x Real)(assert (< (* x x) 0))(check-sat)(exit)"
    (tmp_path / "square.smt2").write_text(script)
    smt_table(monkeypatch, capsys, tmp_path, "--run", solver, "--limit", str(PATIENCE))
    assert json.loads((tmp_path / "rows").read_text())["answer"] == "unsat"
    code, table = smt_table(monkeypatch, capsys, tmp_path)
    assert (code, table["all"][1:4]) == (0, [str(int(x == solver)) for x in smt.SOLVERS])


def test_the_smt_table_compares_where_both_answer(tmp_path, monkeypatch, capsys):
    runs = [
        ("sosproof", "a/1", "unknown", 20),
        *(("sosproof", "a/1", "sat", 0.1), ("z3", "a/1", "sat", 0.05)),
        *(("sosproof", "a/2", "unsat", 0.5), ("z3", "a/2", "unsat", 0.05)),
        *(("sosproof", "b/1", "sat", 9), ("z3", "b/1", "unknown", 20), ("cvc5", "b/1", "unsat", 1)),
    ]
    with open(tmp_path / "rows", "w") as rows:
        for solver, name, answer, seconds in runs:
            (path := tmp_path / f"{name}.smt2").parent.mkdir(exist_ok=True)
            path.touch()
            row = {"solver": solver, "problem": f"{tmp_path.name}/{name}.smt2", "answer": answer}
            print(json.dumps(row | {"seconds": seconds}), file=rows)
    code, table = smt_table(monkeypatch, capsys, tmp_path)
    assert " ".join(table["a"]) == "2 2 2 0 0 300 50 - 6.0 6.0"
    assert " ".join(table["b"]) == "1 1 0 1 1 9000 - 1000 - -"
    assert (code, " ".join(table["all"])) == (1, "3 3 2 1 1 500 50 1000 6.0 6.0")


_LINE = "variables x\nfind p = polynomial(x; degree 1)\nfind e\n"
_LEVEL = "variables x\nfind r\nrequire x^4 <= 2*x^2 where x^2 <= r\nmaximize r"


def find(text):
    return read_any(Source(text, "test"))[0]


def test_a_program_has_a_claim_for_each_case_and_one_condition_for_a_range():
    text = _LINE + "require p <= e where 0 <= x <= 1 or x = 3\nminimize e"
    program = program_of(find(text), None)
    (_, (symbol, range_)), (_, (equals, _)) = program["claims"]
    assert (symbol, sorted(range_), equals) == (">=", [[[0], [], 1], [[0, 0], [], -1]], "=")
    assert (program["cost"], program["level"]) == ([[[], [2], 1]], None)


def test_only_an_objective_may_multiply_another_unknown():
    assert program_of(find(_LEVEL), None)["level"] == 0
    with pytest.raises(NotImplementedError, match="not convex"):
        program_of(find(_LINE + "require x <= 1 where p <= e\nmaximize e"), None)


@pytest.mark.parametrize(
    ("text", "cost"),
    [(_LINE + "require -e <= p - x^2 <= e where 0 <= x <= 1\nminimize e", 1 / 8), (_LEVEL, -2)],
)
@pytest.mark.parametrize(
    ("module", "solver"), [("pydrake", "Clarabel"), ("SumOfSquares", "cvxopt")]
)
def test_an_sos_peer_is_given_the_same_problem(text, cost, module, solver):
    pytest.importorskip(module)
    answer = sos_peers.solve(program_of(find(text), None), solver)
    assert answer["cost"] == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(("level", "verdict"), [(2.0, "proved"), (2 + 1e-9, "refuted")])
def test_floats_are_judged_exactly(level, verdict):
    assert synthesis.verdict(find(_LEVEL), [Fraction(level)], PATIENCE) == verdict


def test_the_synthesis_table_compares_where_both_solve(tmp_path, monkeypatch, capsys):
    runs = [
        ("sosproof", "a", {"note": "not found"}),
        ("sosproof", "a", {"process": 0.6, "warm": 0.1}),
        ("drake", "a", {"process": 0.4, "warm": 0.01}),
        ("drake check", "a", {"as they are": "refuted", "or else rounded": "proved"}),
        ("sosproof", "b", {"process": 9, "warm": 8}),
        ("drake", "b", {"note": "skipped: it is not convex"}),
    ]
    with open(tmp_path / "rows", "w") as rows:
        for run, name, row in runs:
            (tmp_path / f"{name}.pop").touch()
            print(json.dumps(row | {"run": run, "problem": f"{tmp_path.name}/{name}"}), file=rows)
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path), "--rows", str(tmp_path / "rows")])
    synthesis.main()
    assert capsys.readouterr().out.splitlines()[4:] == [
        "of 2: sosproof solves 2, drake 1 (1 skipped)",
        "process, medians of 1: sosproof 0.600 s, drake 0.400 s, ratio 1.50",
        "warm, medians of 1: sosproof 0.100 s, drake 0.010 s, ratio 10.00",
        "drake's coefficients, as they are: 1 refuted, 0 proved, 0 unknown",
        "drake's coefficients, or else rounded: 0 refuted, 1 proved, 0 unknown",
    ]
