import pytest

from sosproof.cli import main
from sosproof.cli.smt.archive import Archive
from sosverify import verify
from tests.cli.smt.solving import dialogue

X = "(declare-const x Real)"
GOAL = X + "; a goal\n(assert (< (+ x {}) x))(check-sat)\n"


def statuses(folder):
    """Of each certificate, checked against the script beside it."""
    paths = sorted(folder.glob("*.cert.json"))
    scripts = (path.with_name(path.name.replace(".cert.json", ".smt2")) for path in paths)
    return [verify(path, script).status for path, script in zip(paths, scripts, strict=True)]


def test_goals_of_one_name_keep_their_own_files(tmp_path):
    for random, constant in (("3fa9", 1), ("77c0", 2), ("0b1e", 1)):
        (script := tmp_path / f"why_{random}_m-T-g.smt2").write_text(GOAL.format(constant))
        command = ["smt", str(script), "--certificates", str(tmp_path / "kept"), "--keep-scripts"]
        assert main([*command, "--time-limit", "0"]) == 0
        script.unlink()
    kept = list((tmp_path / "kept").glob("m-T-g-1-*.smt2"))
    assert sorted(path.read_text() for path in kept) == [GOAL.format(1), GOAL.format(2)]
    assert statuses(tmp_path / "kept") == ["proved", "proved"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "(push)(assert (< (abs x) 0))(check-sat)(pop)(check-sat-assuming ((> (/ 1 x) 2)))"
            "(get-value ((abs (+ x 1))))(assert (< (abs (- x 1)) 0))(check-sat)"
            f"(reset){X}(assert (> (abs x) 1))(check-sat)",
            ["proved", "refuted", "proved", "refuted"],
        ),
        ("(assert (< (abs x) z))(assert (< (abs (+ x 1)) 0))(check-sat)", ["proved"]),
        (
            "(declare-const y Real)(assert (<= 0 y x 1))(maximize (abs x))(minimize (abs y))"
            "(check-sat)",
            ["refuted", "bounded", "bounded"],
        ),
        (
            "(assert (>= x 0))(minimize (! (+ x 1) :named o))(maximize (- o))(check-sat)",
            ["refuted", "bounded", "bounded"],
        ),
    ],
)
def test_each_query_of_a_dialogue_gets_a_script(text, expected, tmp_path):
    dialogue(X + text, archive=Archive(str(tmp_path), None, "", keeps_scripts=True))
    assert sorted(statuses(tmp_path)) == sorted(expected)


def test_a_file_that_is_refused_after_its_query_is_not_copied(tmp_path):
    text = X + "(assert (> x 0))(check-sat)(frob)"
    dialogue(text, archive=Archive(str(tmp_path), "a.smt2", text, keeps_scripts=True))
    assert statuses(tmp_path) == ["refuted"]


def test_without_scripts_the_names_are_plain(tmp_path):
    text = X + "(assert (> x 0))(check-sat)(maximize x)(check-sat)"
    dialogue(text, archive=Archive(str(tmp_path), "a/b.smt2", text, keeps_scripts=False))
    names = {path.name.removesuffix(".cert.json") for path in tmp_path.iterdir()}
    assert names == {"b-1", "b-2", "b-2-objective-1"}


def test_a_reused_proof_gets_a_certificate_of_its_own(tmp_path):
    text = X + "(assert (< (* x x) 0))(check-sat)(assert (> x 1))(check-sat)"
    archive = Archive(str(tmp_path), None, "", keeps_scripts=True)
    assert ":reused-proofs 1" in dialogue(text + "(get-info :all-statistics)", archive=archive)[-1]
    assert statuses(tmp_path) == ["proved", "proved"]


def test_scripts_need_a_folder(capsys):
    assert main(["smt", "--keep-scripts"]) == 2
    assert "--keep-scripts needs --certificates" in capsys.readouterr().err
