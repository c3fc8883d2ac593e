"""Whatever goes wrong around a run, it leaves no partial or clobbered output."""

import os
import signal
from pathlib import Path

import pytest

import flatmo
from tests.cli.command import DECAY, finish, run, start

LARGE = "model M Real x[2000] = fill(time, 2000); end M;"
# Stops for good in the middle of the output, and says so.
STALLING = (
    "-c",
    """import time, flatmo.cli, flatmo.formats.output as output
def write(model, file, *_):
    file.write(b"half"); file.flush(); print("writing", flush=True); time.sleep(300)
output.write = write
flatmo.cli.main()""",
)
not_as_root = pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")


@pytest.fixture
def untouched(folder):
    Path("old.xml").write_text("old")
    yield
    assert {each.name: each.read_text() for each in folder.iterdir()} == {"decay.mo": DECAY, "old.xml": "old"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.mo -o old.xml", "absent.mo: error: cannot read this: no such file"),
        (". -o old.xml", "has no package.mo; name one of decay.mo"),
        ("decay.mo -L absent -o old.xml", "the library folder absent does not exist"),
        ("decay.mo -m Decoy -o old.xml", "did you mean 'Decay'?"),
        ("decay.mo --set K=1 -o old.xml", "did you mean 'k'?"),
        ("decay.mo -o absent/new.xml", "absent/new.xml: error: cannot write this: no such file"),
        ("decay.mo -o old.xml/new.xml", "not a directory"),
        ("decay.mo -o new/", "it is not the name of a file"),
        ("decay.mo -o .", "is a directory"),
        ("decay.mo -o ./decay.mo", "is an input"),
        ("decay.mo -m Decay -m Other -o old.xml", "cannot write this"),
    ],
)
def test_a_refusal_touches_nothing(untouched, arguments, message):
    result = run("export", *arguments.split())
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr


def test_a_format_that_refuses_touches_nothing(untouched):
    text = "model M Real x; equation when time > 1 then x = 1; end when; end M;"
    assert run("export", "-", "-f", "fmux", "-o", "old.xml", text=text).returncode == 1


def test_the_file_on_standard_input_is_an_input(untouched):
    with open("decay.mo") as file:
        assert "is an input" in run("export", "-", "-o", "decay.mo", stdin=file).stderr


def test_a_library_file_or_a_link_to_it_is_an_input():
    os.mkdir("lib")
    os.rename("decay.mo", "lib/Decay.mo")
    os.symlink("lib/Decay.mo", "link.mo")
    for command in ("export -o lib/Decay.mo", "export -o link.mo", "check --report link.mo"):
        assert "is an input" in run(*command.split(), "-L", "lib", "-m", "Decay").stderr
    assert Path("lib/Decay.mo").read_text() == DECAY


def test_a_replaced_file_keeps_its_mode_and_its_links():
    Path("real.xml").touch(mode=0o600)
    os.symlink("real.xml", "link.xml")
    run("export", "decay.mo", "-o", "link.xml")
    assert Path("link.xml").is_symlink()
    assert (os.stat("real.xml").st_mode & 0o777, flatmo.validate("real.xml")) == (0o600, None)


@not_as_root
@pytest.mark.parametrize("locked", [".", "old.xml"])
def test_no_permission(untouched, locked):
    os.chmod(locked, 0o555)
    result = run("export", "decay.mo", "-o", "old.xml")
    os.chmod(locked, 0o755)
    assert (result.returncode, "cannot write this" in result.stderr) == (1, True)


def test_a_disk_that_fills_up(untouched):
    result = run("export", "-", "-o", "old.xml", text=LARGE, caps={"RLIMIT_FSIZE": 4096})
    assert (result.returncode, result.stderr) == (1, "old.xml: error: cannot write this: file too large\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize("command", ["export", "check"])
def test_a_full_standard_output(command):
    with open("/dev/full", "w") as full:
        result = run(command, "decay.mo", stdout=full)
    assert (result.returncode, result.stderr) == (1, "error: no space left on device\n")


@pytest.mark.parametrize("arguments", ["export decay.mo", "check decay.mo --json", "check decay.mo -m A -m Decay -j 2"])
def test_a_closed_pipe_ends_the_run_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    result = run(*arguments.split(), stdout=writing)
    os.close(writing)
    assert (result.returncode, "pipe" in result.stderr.lower()) == (141, False)


def test_closed_standard_streams():
    closed = start("export", "decay.mo", "-o", "new.xml", preexec_fn=lambda: os.closerange(0, 3))
    assert finish(closed).returncode == 0
    assert Path("new.xml").read_text() == flatmo.dumps(flatmo.loads(DECAY))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_in_the_middle_of_the_output(untouched, folder, number):
    if number == signal.SIGKILL:
        try:
            os.close(os.open(folder, os.O_TMPFILE | os.O_WRONLY))
        except (AttributeError, OSError):
            pytest.skip("this file system has no files without names")
    process = start("export", "decay.mo", "-o", "old.xml", python=STALLING)
    assert process.stdout.readline() == "writing\n"
    process.send_signal(number)
    result = finish(process)
    assert (result.returncode, result.stderr) == (-number if number == signal.SIGKILL else 128 + number, "")


def test_runs_at_once_with_one_output_and_an_empty_cache(folder):
    os.mkdir("lib")
    Path("lib/M.mo").write_text(LARGE)
    env = {"FLATMO_CACHE_DIR": str(folder / "cache")}
    runs = [start("export", "-L", "lib", "-m", "M", "-o", "m.xml", env=env) for _ in range(3)]
    assert [(each.returncode, each.stderr) for each in map(finish, runs)] == [(0, "")] * 3
    assert Path("m.xml").read_text() == flatmo.dumps(flatmo.loads(LARGE))
    assert sorted(os.listdir()) == ["cache", "decay.mo", "lib", "m.xml"]


def test_pipes_as_source_and_output():
    assert run("export", "/dev/stdin", "-o", "/dev/stdout", text=DECAY).stdout == flatmo.dumps(flatmo.loads(DECAY))
