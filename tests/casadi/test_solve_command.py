"""The options of `flatmo solve`, on problems whose optima are known in closed form."""

import json
import signal
import time
from math import exp

import numpy
import pytest

from tests.cli.command import finish, start

TRACK = """optimization M(objectiveIntegrand = (u - time)^2, finalTime = 1)
  Real x(start = 0, fixed = true); input Real u, d; equation der(x) = u + d; end M;"""
DECAY = """optimization M(finalTime = 2)
  parameter Real k(free = true, initialGuess = 1); input Real u; Real x(start = 1, fixed = true);
  equation der(x) = -k*x + u; end M;"""
WELLS = """optimization M(objective = (p^2 - 4)^2, finalTime = 1)
  parameter Real p(free = true, initialGuess = 1); Real x(start = 0, fixed = true); equation der(x) = p; end M;"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(text, *options):
        (tmp_path / "m.mop").write_text(text)
        return ["solve", "m.mop", "-o", "out.csv", *options]

    return command


def run(arguments):
    return finish(start(*arguments))


def result():
    return numpy.genfromtxt("out.csv", delimiter=",", names=True)


def test_a_step_of_a_known_input_at_the_end_of_an_element_is_exact(command, tmp_path):
    (tmp_path / "d.csv").write_text("time,d\n0,1\n0.5,1\n0.5,3\n1,3\n")
    done = run(command(TRACK, "--input", "d.csv", "--elements", "4", "--select", "x"))
    assert done.stderr == ""
    assert result().dtype.names == ("time", "x")
    assert result()["x"][-1] == pytest.approx(2.5)


def test_a_held_input_takes_the_mean_of_each_stretch(command):
    run(command(TRACK, "--input", "d=0", "--elements", "4", "--hold", "2"))
    assert result()["u"] == pytest.approx([0.25] * 7 + [0.75] * 6)


def test_a_parameter_is_estimated_from_measurements(command, tmp_path):
    rows = [f"{t},3,{1.5 - 0.5 * exp(-2 * t)}" for t in (0, 0.13, 0.5, 1.27, 2, 5)]
    (tmp_path / "run.csv").write_text("\n".join(["time,u,x", *rows]))
    done = run(command(DECAY, "--input", "run.csv", "--fit", "run.csv", "--elements", "40"))
    assert done.stderr == "warning: 1 of the 6 measurements of 'x' lie outside the interval, and are left out\n"
    assert result()["k"][0] == pytest.approx(2, abs=1e-4)


def test_an_earlier_result_picks_the_optimum_near_it(command, tmp_path):
    assert "p = 2\n" in run(command(WELLS, "--elements", "2")).stdout
    (tmp_path / "guess.csv").write_text("time,x,p\n0,0,-3\n1,-3,-3\n")
    assert "p = -2\n" in run(command(WELLS, "--elements", "2", "--guess", "guess.csv")).stdout


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--option", "max_iter=1"], "Maximum_Iterations_Exceeded"),
        (["--time-limit", "0.2", "--elements", "100000"], "Maximum_WallTime_Exceeded"),
    ],
)
def test_a_limit_ends_the_solve_without_a_file(command, tmp_path, options, status):
    done = run(command(WELLS, "--json", "--verbose", *options))
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, status)
    assert not (tmp_path / "out.csv").exists()


def test_a_wrong_option_is_named(command):
    assert run(command(WELLS, "--option", "tol=tight")).stderr == "error: IPOPT has no option tol that takes 'tight'\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_it(command, tmp_path, number):
    (tmp_path / "guess.csv").write_text("time,x,other\n0,0,0\n")
    process = start(*command(WELLS, "--elements", "100000", "--guess", "guess.csv"))
    assert "'other'" in process.stderr.readline()  # The solve begins after this warning.
    time.sleep(0.3)
    process.send_signal(number)
    done = finish(process)
    assert (done.stderr, done.returncode) == ("", 128 + number)
