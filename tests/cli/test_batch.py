"""Many models at once."""

import os
import pty
import signal
from pathlib import Path

import pytest

import flatmo
from tests.cli.command import finish, json_lines, run, start, wait_for

RUN = "annotation(experiment(StopTime = 1));"
LIBRARY = {
    "package.mo": f"package Lib model Outside {RUN} end Outside; end Lib;",
    "Examples/package.mo": f"""within Lib; package Examples
      model A Real x = 1; {RUN} end A;
      model Helper end Helper;
      partial model Base {RUN} end Base;
      model Wrong Real x = y; {RUN} end Wrong;
    end Examples;""",
    "Examples/Cut.mo": "within Lib.Examples; model Cut Real",
    "Examples/Deep/package.mo": "within Lib.Examples; package Deep end Deep;",
    "Examples/Deep/B.mo": f"within Lib.Examples.Deep; model B Real x = 2; {RUN} end B;",
}
# The model A kills its process, or waits for ever.
_MISBEHAVING = """import multiprocessing, os, time, flatmo.cli, flatmo.formats.output as output
multiprocessing.set_start_method("fork")
real = output.write
def write(model, *rest):
    if model.name.endswith(".A"):
        {}
    return real(model, *rest)
output.write = write
flatmo.cli.main()"""
KILLING = ("-c", _MISBEHAVING.format("os.kill(os.getpid(), 9)"))
STALLING = ("-c", _MISBEHAVING.format("print('writing', flush=True); time.sleep(300)"))
# As lxml does while it is imported, the model A discards the first interrupt, and then does one of two things.
_DISCARDING = """try: print('writing', flush=True); time.sleep(300)
        except BaseException: pass
        {}"""
_SLOW_CLEANUP = """try: time.sleep(300)
        finally: time.sleep(0.5); print('cleaned up', flush=True)"""
TWO = ("Lib", "-m", "Lib.Examples.A", "-m", "Lib.Examples.Deep.B", "-o", "out", "-j", "2")


@pytest.fixture(autouse=True)
def library(folder):
    for name, text in LIBRARY.items():
        (folder / "Lib" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "Lib" / name).write_text(text)


@pytest.mark.parametrize("source", ["Lib", "-L . -j 3", "Lib/Examples/Deep/B.mo -j 2"])
def test_a_glob_takes_the_experiments_at_any_depth_and_goes_on_after_failures(source):
    result = run("check", *source.split(), "-m", "Lib.Examples.*", "--json")
    verdicts = [(each["model"].removeprefix("Lib.Examples."), each["ok"]) for each in json_lines(result)]
    assert verdicts == [("A", True), ("Wrong", False), ("Cut", False), ("Deep.B", True)]
    assert (result.returncode, result.stderr) == (1, "2 models done, 2 failed\n")


def test_a_glob_is_not_spoilt_by_a_broken_file_that_it_cannot_match():
    result = run("check", "Lib", "-m", "Lib.Examples.D*", "-m", "Lib.Examples.Deep.B", "--json")
    assert (result.returncode, [each["model"] for each in json_lines(result)]) == (0, ["Lib.Examples.Deep.B"])


def test_a_glob_that_matches_nothing_is_a_failure():
    result = run("check", "decay.mo", "-m", "Decay", "-m", "De*")
    assert (result.returncode, "Decay: ok" in result.stdout) == (1, True)
    assert "no model with an experiment annotation matches De*" in result.stderr


@pytest.mark.parametrize("workers", [1, 2])
def test_export_into_a_folder(workers):
    result = run("export", "Lib", "-m", "Lib.Examples.*", "-o", "new/out", "-f", "base", "-j", workers)
    assert (result.returncode, "Lib.Examples.Wrong is not exported" in result.stderr) == (1, True)
    assert {each.name: each.read_text() for each in Path("new/out").iterdir()} == {
        f"{name}.bmo": flatmo.dumps(flatmo.load("Lib", name), "base")
        for name in ("Lib.Examples.A", "Lib.Examples.Deep.B")
    }


def test_workers_that_are_started_afresh_get_the_standard_input():
    spawning = ("-c", "import multiprocessing as m, flatmo.cli; m.set_start_method('spawn'); flatmo.cli.main()")
    result = run("check", "-", "-mA", "-mB", "-j2", "--json", text="model A end A; model B end B;", python=spawning)
    assert [each["ok"] for each in json_lines(result)] == [True, True]


def test_no_name_leads_out_of_the_folder(folder):
    names = ["'../up'", "'/../../up'", "'..'", r"'a\\b'", "'a/b'", "'a%2Fb'", f"'{'é' * 300}1'", f"'{'é' * 300}2'"]
    Path("odd.mo").write_text("".join(f"model {name} {RUN} end {name};\n" for name in names), encoding="utf-8")
    before = set(folder.rglob("*"))
    assert run("export", "odd.mo", "-m", "*", "-o", "in/out").returncode == 0
    written = [each for each in set(folder.rglob("*")) - before if each.is_file()]
    assert [each.parent for each in written] == [folder / "in/out"] * len(names)


def test_a_terminal_shows_progress():
    screen, terminal = pty.openpty()
    run("export", *TWO, stderr=terminal)
    assert b"2/2" in os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)


def test_a_killed_worker_fails_only_its_model():
    result = run("export", *TWO, python=KILLING)
    assert (result.returncode, "worked on Lib.Examples.A was killed" in result.stderr) == (1, True)
    assert [each.name for each in Path("out").glob("*.xml")] == ["Lib.Examples.Deep.B.xml"]


@pytest.mark.parametrize(("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL)])
def test_the_workers_end_with_the_run(send, number):
    process = start("export", *TWO, python=STALLING, start_new_session=True)
    assert process.stdout.readline() == "writing\n"
    wait_for(Path("out/Lib.Examples.Deep.B.xml").exists)
    send(process.pid, number)
    # This returns when every process has closed the pipes.
    result = finish(process)
    assert (result.returncode, result.stderr) == (130 if number == signal.SIGINT else -number, "")
    assert [each.name for each in Path("out").glob("*.xml")] == ["Lib.Examples.Deep.B.xml"]


@pytest.mark.parametrize(("then", "printed"), [(_SLOW_CLEANUP, "cleaned up\n"), ("raise ImportError", "")])
def test_an_interrupt_that_a_worker_discards_still_ends_it(then, printed):
    discarding = ("-c", _MISBEHAVING.format(_DISCARDING.format(then)))
    process = start("export", *TWO, python=discarding, start_new_session=True)
    assert process.stdout.readline() == "writing\n"
    wait_for(Path("out/Lib.Examples.Deep.B.xml").exists)
    os.killpg(process.pid, signal.SIGINT)
    result = finish(process)
    assert (result.returncode, result.stdout, result.stderr) == (130, printed, "")
    assert os.listdir("out") == ["Lib.Examples.Deep.B.xml"]
