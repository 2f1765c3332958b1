"""The driver and the configuration, with the real Why3."""

import os
import re
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from sosproof import certify
from sosproof.cli import main
from sosproof.cli.commands import why3_config
from tests.formats.exporters.samples import program
from tests.test_manual import ROOT, blocks

SQUARE = "module M use real.Real goal square: forall x. x * x >= 0.0 end"
USES = """
use int.Int use int.Abs use int.MinMax use int.Power use number.Parity use bool.Bool
use int.EuclideanDivision as E use int.ComputerDivision as C use array.Array use mach.int.Int32 as W
use real.RealInfix use real.Abs as R use real.MinMax as M use real.Square use real.FromInt
use real.Truncate
"""
CLONES = """
clone int.EuclideanDivision as E2 with axiom . clone int.ComputerDivision as C2 with axiom .
clone real.Square as S2 with axiom . clone int.Int as I2 with axiom . use real.Real as R1
clone real.Real as R2 with axiom .
function f real : int function g int : real
clone real.Truncate as T2 with function floor = f, goal .
clone real.FromInt as F2 with function from_int = g, goal .
"""


def values(module, quotient):
    """In every case of signs, with a remainder and without."""
    return " /\\ ".join(
        f"{module}.div ({a}) ({b}) = {q} /\\ {module}.mod ({a}) ({b}) = {a - b * q}"
        for a, b in product((-7, -6, 0, 6, 7), (-3, 3))
        for q in [quotient(a, b)]
    )


TRUE = {
    "euclidean": values("E", lambda a, b: a // abs(b) * (b // abs(b))),
    "computer": values("C", lambda a, b: int(a / b)),
    "computer_law": "forall a b. b <> 0 -> a = b * C.div a b + C.mod a b /\\ a * C.mod a b >= 0",
    "rounding": "truncate (-. 2.5) = -2 /\\ truncate 2.5 = 2 /\\ floor (-. 2.5) = -3"
    " /\\ ceil (-. 2.5) = -2 /\\ ceil 2.0 = 2 /\\ from_int (-3) = -. 3.0",
    "choices": "abs (-2) = 2 /\\ min 1 2 = 1 /\\ max 1 2 = 2 /\\ R.abs (-. 2.0) = 2.0"
    " /\\ M.min 1.0 2.0 = 1.0 /\\ M.max 1.0 2.0 = 2.0",
    "reals": "sqrt 9.0 = 3.0 /\\ sqr 3.0 = 9.0 /\\ inv 4.0 = 0.25 /\\ 1.0 /. 4.0 = 0.25",
    "parity": "odd (-3) /\\ even (-4) /\\ not (odd 0) /\\ not (even 1)",
    "booleans": "implb False True /\\ notb (implb True False) /\\ notb (xorb True True)"
    " /\\ orb True False /\\ notb (andb True False)",
    "powers": "forall x. power x 3 = x * x * x",
    "arrays": "forall a i x. a[i <- x * x][i] >= 0",
    "machine": "forall x. W.to_int x * W.to_int x <= 0x4000000000000000",
    "names": "forall to_int mod. floor (from_int to_int) = to_int /\\ E.mod mod 2 < 2",
}
FALSE = {
    "wrong": "forall x. x *. x >=. x",
    "quotients_at_zero": "forall a. C.div a 0 = E.div a 0 \\/ C.div a 0 = 0 \\/ E.div a 0 = 0",
    "remainders_at_zero": "forall a. C.mod a 0 = E.mod a 0 \\/ C.mod a 0 = a \\/ E.mod a 0 = a",
    "sign_at_zero": "forall a. C.div (-a) 0 = - C.div a 0",
    "real_at_zero": "1.0 /. 0.0 = 0.0",
    "negative_root": "sqrt (-. 1.0) >=. 0.0 \\/ sqrt (-. 1.0) = -. 1.0",
}
# A clone's axioms allow another function, even another addition.
FALSE_OF_CLONES = {
    "euclidean": "E2.div 1 0 = E.div 1 0 \\/ E2.mod 1 0 = E.mod 1 0",
    "computer": "C2.div 1 0 = C.div 1 0 \\/ C2.mod 1 0 = C.mod 1 0",
    "root": "S2.sqrt (-. 1.0) = sqrt (-. 1.0)",
    "inverse": "R2.inv 0.0 = R1.inv 0.0 \\/ R2.(/) 1.0 0.0 = R1.(/) 1.0 0.0",
    "unproved": "f 1.5 = 1 \\/ g 1 = 1.0",
    "sum": "I2.(+) 1 1 = 2 \\/ R2.(+) 1.0 1.0 = 2.0",
}
TRUE_OF_CLONES = {"defined": "E2.div (-7) 2 = -4 /\\ C2.div (-7) 2 = -3 /\\ S2.sqrt 9.0 = 3.0"}


def run(*command, folder, text=None):
    done = subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True)
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scripts")
    modules = {"M": ("", TRUE | FALSE), "N": (CLONES, TRUE_OF_CLONES | FALSE_OF_CLONES)}
    with (folder / "a.mlw").open("w") as file:
        for module, (clones, goals) in modules.items():
            stated = "\n".join(f"goal {name}: {goal}" for name, goal in goals.items())
            print(f"module {module} {USES} {clones} {stated} end", file=file)
    run(program("why3"), "prove", "-D", why3_config.DRIVER, "-o", ".", "a.mlw", folder=folder)
    return folder


@pytest.mark.parametrize("name", TRUE)
def test_a_mapped_symbol_has_its_meaning(scripts, name):
    assert certify(scripts / f"a-M-{name}.smt2").status == "proved"


@pytest.mark.parametrize("name", FALSE)
def test_what_why3_leaves_open_stays_open(scripts, name):
    result = certify(scripts / f"a-M-{name}.smt2")
    assert (result.status, result.reason[:17]) == ("unknown", "a point satisfies")


@pytest.mark.parametrize("name", FALSE_OF_CLONES)
def test_a_clone_has_functions_of_its_own(scripts, name):
    assert certify(scripts / f"a-N-{name}.smt2").reason.startswith("a point satisfies")


def test_a_clone_keeps_its_defining_axioms(scripts):
    assert certify(scripts / "a-N-defined.smt2").status == "proved"


@pytest.mark.parametrize("option", ["--config", "--extra-config"])
def test_the_section_alone_is_a_configuration(option, tmp_path, capfdbinary):
    assert main(["why3-config"]) == 0
    (tmp_path / "a.conf").write_bytes(capfdbinary.readouterr().out)
    (tmp_path / "gmpy2.py").write_text("raise SystemExit('a module of the user')")
    text = SQUARE.replace("end", "goal wrong: forall x. x * x > 0.0 end")
    command = program("why3"), option, "a.conf", "prove", "-P", "sosproof", "-t", "0"
    output = run(*command, "-F", "whyml", "-", folder=tmp_path, text=text)
    assert re.findall(r"result is: (\w+)", output) == ["Valid", "Unknown"]


def test_paths_stay_text(tmp_path, capfdbinary, monkeypatch):
    why3, folder = program("why3"), tmp_path / "a b %f 100% 'c' \"d\" \\n\t#é $HOME"
    folder.mkdir()
    (folder / "python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    (folder / "python").chmod(0o755)
    monkeypatch.setattr(why3_config, "DRIVER", Path(shutil.copy(why3_config.DRIVER, folder)))
    monkeypatch.setattr(sys, "executable", str(folder / "python"))
    monkeypatch.chdir(folder)
    assert main(["why3-config", "--certificates", "kept"]) == 0
    (tmp_path / "a.conf").write_bytes(capfdbinary.readouterr().out)
    (tmp_path / "a.mlw").write_text(SQUARE)
    command = why3, "-C", "a.conf", "prove", "-P", "sosproof", "-t", "0", "a.mlw"
    assert "Valid" in run(*command, folder=tmp_path)
    assert sorted(path.suffix for path in (folder / "kept").iterdir()) == [".json", ".smt2"]


@pytest.mark.parametrize("name", ["a;b", "a\nb"])
def test_a_path_that_why3_would_split_is_refused(name, capsys):
    assert main(["why3-config", "--certificates", name]) == 2
    output = capsys.readouterr()
    assert (output.out, "a semicolon or a line break" in output.err) == ("", True)


def test_the_manual(tmp_path, monkeypatch):
    program("why3")
    page = ROOT / "docs" / "why3.md"
    assert blocks(page, "whyml") == [(ROOT / "examples" / "oscillator.mlw").read_text("utf-8")]
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    steps = re.split(r"^\$ (.*)\n", "".join(blocks(page, "console")), flags=re.M)[1:]
    assert len(steps) == 6
    for command, shown in zip(steps[::2], steps[1::2], strict=True):
        assert re.sub("warning: .*\n", "", run("sh", "-c", command, folder=tmp_path)) == shown
