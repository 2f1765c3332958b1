import pytest

from sosproof.cli import main
from sosproof.cli.commands import smt
from tests.cli.smt.solving import dialogue

PRODUCTS = ["assertions", "assignments", "proofs", "unsat-assumptions", "unsat-cores"]
OPTIONS = {
    **{f":produce-{product}": ("false", "true") for product in PRODUCTS},
    ":produce-models": ("true", "false"),
    ":interactive-mode": ("false", "true"),
    ":random-seed": ("0", "17"),
    ":verbosity": ("1", "0"),
    ":timeout": ("0", "2500"),
    ":global-declarations": ("false", "false"),
    ":reproducible-resource-limit": ("0", "0"),
    ":diagnostic-output-channel": ('"stderr"', '"stdout"'),
    ":regular-output-channel": ('"stdout"', '"stderr"'),
}
TALK = "(set-option :print-success true)"


@pytest.mark.parametrize("option", OPTIONS)
def test_an_option_lasts_until_reset(option):
    (default, value), get = OPTIONS[option], f"(get-option {option})"
    text = f"{TALK}{get}(set-option {option} {value})(reset-assertions){get}(reset){get}"
    assert dialogue(text) == ["success", default, "success", "success", value, "success", default]


@pytest.mark.parametrize("option", [":smt.mbqi false", ":reproducible-resource-limit 5"])
def test_only_a_client_that_expects_responses_hears_of_an_unsupported_option(option):
    command = f"(set-option {option})"
    assert dialogue(command + TALK + command) == ["success", "unsupported"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        (":produce-proofs 1", "expected true or false"),
        (":random-seed x", "expected a number"),
        (":opt.priority pareto", "expected lex or box"),
        (":regular-output-channel stdout", "in double quotes"),
        (':regular-output-channel "."', "cannot write .: "),
    ],
)
def test_a_wrong_value_is_ignored_with_a_warning(setting, cause, capsys):
    get = f"(get-option {setting.split()[0]})"
    _, before, response, after = dialogue(f"{TALK}{get}(set-option {setting}){get}")
    assert (before, response) == (after, "unsupported")
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("option", [":print-success", ":produce-models", ":timeout"])
def test_a_wrong_value_of_a_basic_option_is_an_error(option):
    assert dialogue(f"(set-option {option} x)")[0].startswith('(error "line 1, column ')


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Each search fails, with a warning."""

    def fail(*_):
        raise RuntimeError("no luck")

    def running(text):
        (tmp_path / "a.smt2").write_text(text)
        return main(["smt", "a.smt2"]), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(smt, "answer", fail)
    return running


WARNING = "warning: internal failure: no luck\n"
TO_STDOUT = '(set-option :diagnostic-output-channel "stdout")'


@pytest.mark.parametrize(
    ("text", "out", "err"),
    [
        ("", "unknown\n", WARNING),
        ("(set-option :verbosity 0)", "unknown\n", ""),
        (TO_STDOUT, WARNING + "unknown\n", ""),
        (TO_STDOUT + TALK, "success\nunknown\n", ""),
        ('(set-option :regular-output-channel "stderr")', "", WARNING + "unknown\n"),
    ],
)
def test_where_warnings_and_responses_go(text, out, err, run):
    assert run(text + "(check-sat)") == (0, out, err)


def test_what_is_ignored_or_unsupported_fails_no_script(run):
    text = "(set-option :verbosity -1)(set-option :opt.priority pareto)(get-proof)(get-unsat-core)"
    text += "(get-objectives)(get-assignment)(get-assertions 1)"
    assert run(text)[:2] == (0, "unsupported\n" * 5)


def test_a_channel_is_appended_to_its_file(run, tmp_path):
    (tmp_path / "out").write_text("before\n")
    text = '(set-option :regular-output-channel "out")(set-option :diagnostic-output-channel "log")'
    assert run(f'{TALK}{text}(check-sat)(reset)(echo "a")') == (0, 'success\nsuccess\n"a"\n', "")
    assert (tmp_path / "out").read_text() == "before\nsuccess\nsuccess\nunknown\n"
    assert (tmp_path / "log").read_text() == WARNING


@pytest.mark.parametrize(
    ("assertion", "ending"), [("(let ((.def_0 (= x 1))) .def_0)", ""), ("(= x 1)", "\n")]
)
def test_only_pysmt_gets_no_line_feed_after_values(assertion, ending, tmp_path, capsys):
    start = f"{TALK}{TO_STDOUT}(set-option :produce-models true)(declare-const x Real)"
    (path := tmp_path / "a.smt2").write_text(
        f"{start}(assert {assertion})(check-sat)(get-value (x))"
    )
    assert main(["smt", str(path)]) == 0
    assert capsys.readouterr().out.endswith("sat\n((x 1.0))" + ending)
