"""Whatever ends a command: a message, the best certificate so far, whole files, and no process."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from sosproof import certify, cli
from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.commands import files
from sosproof.result import Result
from sosproof.runtime import supervisor
from sosverify import verify
from tests.problems import ENDLESS
from tests.waiting import PATIENCE, wait_for

if sys.platform != "linux":
    pytest.skip("needs /proc and /dev/full", allow_module_level=True)

import resource

ROOT = Path(__file__).parents[1]
CLAIM = "prove x^2 + 1 >= 2*x"
CERTIFICATE = Path("p.cert.json")
PLAIN = [sys.executable, "-m", "sosproof"]
TROUBLED = [
    sys.executable,
    "-c",
    f"""
import sys
sys.path.append({str(ROOT)!r})
from sosproof import cli
from sosproof.runtime import supervisor
real = supervisor.supervise
supervisor.supervise = lambda task, *rest: real("tests.runtime.troubled", *rest)
sys.exit(cli.main())
""",
]
CERTIFY = ["certify", "p.pop", "--json", "--time-limit", "600"]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    Path("p.pop").write_text(CLAIM)


@pytest.fixture
def trouble(monkeypatch):
    """Names what the searches of this process will meet."""
    real = supervisor.supervise
    monkeypatch.setattr(
        supervisor, "supervise", lambda task, *rest: real("tests.runtime.troubled", *rest)
    )
    return lambda name: monkeypatch.setenv("TROUBLE", name)


@pytest.fixture
def stalled(monkeypatch):
    """Starts a command, and waits until it has a certificate and three processes that are stuck."""
    monkeypatch.setenv("TROUBLE", "stall_in_forks")
    with ExitStack() as stack:

        def start(*ignored):
            def dispose():
                for number in ignored:
                    signal.signal(number, signal.SIG_IGN)

            command = subprocess.Popen(
                [*TROUBLED, *CERTIFY], stdout=subprocess.PIPE, preexec_fn=dispose
            )
            stack.enter_context(command)
            stack.callback(command.kill)
            wait_for(lambda: CERTIFICATE.exists() and len(searchers()) == 3)
            return command

        yield start
    for pid in searchers():
        os.kill(pid, signal.SIGKILL)


def searchers():
    """The stuck processes that are still alive."""
    alive = []
    for marker in Path().glob("*.pid"):
        with suppress(OSError):
            if Path("/proc", marker.stem, "cwd").samefile("."):
                alive.append(int(marker.stem))
    return alive


def assert_kept_and_tidy():
    assert verify(CERTIFICATE, CLAIM).verdict == "valid"
    assert not list(Path().glob(".*"))
    wait_for(lambda: not searchers())


def run(*arguments, command=PLAIN, **options):
    piped = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run([*command, *arguments], text=True, timeout=PATIENCE, **piped | options)


def limit(kind, size):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (size, size))}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_request_to_stop(stalled, number):
    command = stalled()
    command.send_signal(number)
    answer = json.loads(command.communicate(timeout=PATIENCE)[0])
    assert (command.returncode, answer["certificate"]) == (128 + number, str(CERTIFICATE))
    assert "interrupted" in answer["reason"]
    assert_kept_and_tidy()


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT, signal.SIGQUIT])
def test_signal_that_nohup_or_the_shell_ignores_stays_ignored(stalled, number):
    command = stalled(number)
    command.send_signal(number)
    command.terminate()
    assert command.wait(PATIENCE) == 128 + signal.SIGTERM


def test_command_is_killed_while_native_code_runs(stalled):
    stalled().kill()
    assert_kept_and_tidy()


def test_worker_is_killed_while_its_forks_run(stalled):
    command = stalled()
    os.kill(os.getpgid(searchers()[0]), signal.SIGKILL)
    assert "crashed" in json.loads(command.communicate(timeout=PATIENCE)[0])["reason"]
    assert_kept_and_tidy()


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("crash", "the search crashed or ran out of memory"),
        ("exhaust_memory", "the search crashed or ran out of memory"),
        ("fail_to_load", "the search crashed or ran out of memory"),
        ("fail_to_allocate", "the search crashed or ran out of memory"),
        ("lose_an_attempt", "1 of the attempts crashed"),
        ("fail", "the search failed (ZeroDivisionError: in a solver)"),
    ],
)
def test_search_that_breaks_down(trouble, capsys, name, reason):
    trouble(name)
    assert cli.main(CERTIFY) == 0
    assert json.loads(capsys.readouterr().out)["reason"].startswith(reason)
    assert_kept_and_tidy()


@pytest.mark.parametrize("command", ["certify", "infimum"])
def test_time_limit_covers_the_reading(monkeypatch, capsys, command):
    monkeypatch.setattr(files, "_LEAST_READING_SECONDS", 0)
    monkeypatch.setattr("sosverify.readers.pop.parse", lambda source: time.sleep(PATIENCE))
    assert cli.main([command, "p.pop", "--time-limit", "0.01"]) == 3
    assert "while reading the problem" in capsys.readouterr().out


def test_limit_on_address_space_is_named():
    Path("p.pop").write_text(ENDLESS)
    script = f"""
from sosproof import cli
from sosproof.cli.commands import files
files._LEAST_READING_SECONDS = {PATIENCE}
raise SystemExit(cli.main())
"""
    capped = limit(resource.RLIMIT_AS, 200 << 20)
    done = run(*CERTIFY, "--time-limit", "0.5", command=[sys.executable, "-c", script], **capped)
    assert (done.returncode, done.stderr) == (3, "")
    assert "memory limited to 200 MiB" in json.loads(done.stdout)["reason"]


def test_interrupted_call_hands_over_the_best_answer(trouble, monkeypatch):
    def watch(activity, best):
        if best.certificate and searchers():
            raise KeyboardInterrupt

    monkeypatch.setattr(
        "sosproof.api.certify.search", lambda *given: supervisor.search(*given[:-1], watch)
    )
    trouble("stall")
    with pytest.raises(KeyboardInterrupt) as interruption:
        certify(CLAIM)
    assert verify(interruption.value.args[0].certificate, CLAIM).verdict == "valid"
    assert not searchers()


def test_earlier_file_outlasts_a_search_that_does_not_end(monkeypatch, capsys):
    CERTIFICATE.write_text("earlier")
    output = CertificateFile(CERTIFICATE)
    monkeypatch.setattr(time, "monotonic", lambda: float("inf"))
    output.save_so_far(Result("bounded", "direct", certificate="weaker"))
    assert output.save(None) is None
    assert CERTIFICATE.read_text() == "earlier"
    assert "is not from this run" in capsys.readouterr().err


def test_disk_that_fills_up_leaves_the_earlier_file_whole():
    CERTIFICATE.write_text("earlier")
    done = run(*CERTIFY, **limit(resource.RLIMIT_FSIZE, 20))
    assert (done.returncode, done.stderr) == (
        2,
        "error: cannot write p.cert.json: File too large\n",
    )
    assert CERTIFICATE.read_text() == "earlier"
    assert sorted(os.listdir()) == ["p.cert.json", "p.pop"]


def test_certificate_that_cannot_be_written_is_kept_elsewhere():
    done = run(*CERTIFY, "-o", "/dev/full")
    (rescued,) = Path.cwd().glob("sosproof-*.cert.json")
    assert done.returncode == 2
    assert f"No space left on device; the certificate is in {rescued}" in done.stderr
    assert verify(rescued, CLAIM).verdict == "valid"


def test_disk_that_is_full_is_found_before_the_search():
    Path("p.pop").write_text(ENDLESS)
    done = run(*CERTIFY, **limit(resource.RLIMIT_FSIZE, 0))
    assert (done.returncode, os.listdir()) == (2, ["p.pop"])


WRITERS = [
    "certify p.pop -o",
    "infimum p.pop -o",
    "import squares.txt --problem p.pop -o",
    "export p.pop --to coq -o",
    "explain p.pop --html",
]


@pytest.mark.parametrize("line", WRITERS)
@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("missing/out", "its folder does not exist"),
        ("new/", "it is a folder"),
        ("/proc/out", "cannot write /proc/out"),
        ("", "needs the name of a file"),
        ("./p.pop", "would overwrite an input"),
        ("link", "would overwrite an input"),
    ],
)
def test_impossible_output_is_found_before_the_work(capsys, line, output, message):
    Path("link").symlink_to("p.pop")
    assert cli.main([*line.split(), output]) == 2
    assert message in capsys.readouterr().err
    assert Path("p.pop").read_text() == CLAIM


def test_problem_on_standard_input_is_not_overwritten():
    with open("p.pop") as problem:
        assert run("certify", "-", "-o", "p.pop", stdin=problem).returncode == 2
    assert Path("p.pop").read_text() == CLAIM


def test_log_behind_standard_output_is_not_replaced():
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        assert run("certify", "p.pop", "-o", "/dev/stdout", stdout=log).returncode == 0
    assert Path("log").read_text().startswith("earlier\n{")


def shielding(trouble):
    """The command `import`, with a check that meets the trouble."""
    script = f"""
import sys
sys.path.append({str(ROOT)!r})
from sosproof import cli
from sosproof.cli.commands import import_certificate
from tests.runtime import troubled
import_certificate.check = lambda *arguments: troubled.{trouble}()
sys.exit(cli.main(["import", "squares.txt", "--problem", "p.pop"]))
"""
    return subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True)


def test_library_that_exits_does_not_pass_for_a_verdict():
    with shielding("give_up") as command:
        assert "crashed or ran out of memory" in command.communicate(timeout=PATIENCE)[1]
    assert command.returncode == 4


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_import_that_is_stuck_in_native_code_can_be_ended(number):
    with shielding("stall") as command:
        wait_for(searchers)
        command.send_signal(number)
        command.wait(PATIENCE)
    wait_for(lambda: not searchers())


def test_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    done = run(*CERTIFY, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (2, "error: cannot write the output: Broken pipe\n")
    assert_kept_and_tidy()


@pytest.mark.parametrize(
    "spoil",
    [lambda: (os.close(0), os.close(2)), lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 2)],
    ids=["closed", "full"],
)
def test_warning_that_cannot_be_shown_costs_nothing(spoil):
    done = run("certify", "-e", "prove x^2 + y^2 >= xy", "--json", preexec_fn=spoil)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "refuted")
