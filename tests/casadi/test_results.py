import csv
import io
import json
import math
import sys

import numpy
import pytest

import flatmo
from flatmo.casadi import Trajectories, simulate
from flatmo.cli.numerics import SolveOptions, run_simulate, run_solve
from flatmo.model.definitions import Experiment

LAG = "model M input Real u; output Real[1, 2] y = {{x, -x}}; Real x(fixed = true); equation der(x) = u; end M;"
LIMITED = """
optimization M(objective = (p - 3)^2, finalTime = 2)
  parameter Real p(free = true, max = 1); parameter Real least = 0; Real x = p*time;
constraint p >= least;
end M;"""


def simulate_command(model, output=None, plot=None, stop_time=None, inputs=None):
    given, asked = [inputs or {}], Experiment(stop_time=stop_time)
    return run_simulate(model, engine="casadi", inputs=given, asked=asked, select=(), output=output, plot=plot)


def solve_command(model, **options):
    return run_solve(
        model, SolveOptions(2), **{"as_json": False, "output": None, "plot": None, "select": (), **options}
    )


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =A1", "\t=A1", "a;=A1", 'a";"=A1', "a\r=A1", "a,=A1"]
)
@pytest.mark.parametrize("separator", ",;\t")
def test_no_header_is_a_formula(name, separator):
    file = io.BytesIO()
    Trajectories(flatmo.loads("model M end M;"), numpy.zeros(1), {name: numpy.zeros(1)}).write_csv(file)
    rows = csv.reader(io.StringIO(file.getvalue().decode(), newline=""), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.strip().startswith(("=", "+", "-", "@"))]


def test_names_are_text_in_a_plot():
    figure = simulate(flatmo.loads(r"model M Real '$\\frac$'(unit = " + '"m") = time; end M;')).plot()
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_title("left") == r"'$\\frac$' [m]"


def test_the_csv_goes_to_standard_output_with_an_input_of_time(capfd):
    assert simulate_command(flatmo.loads(LAG), stop_time=2, inputs={"u": "cos(time)"}) == 0
    header, *_, last = csv.reader(capfd.readouterr().out.splitlines())
    assert header == ["time", "u", "y[1,1]", "y[1,2]", "x"]
    assert list(map(float, last)) == pytest.approx([2, math.cos(2), math.sin(2), -math.sin(2), math.sin(2)], abs=1e-5)


@pytest.mark.parametrize("text", ["fast", "nan", "1,5", "", "1; Real other = 2", "value"])
def test_a_bad_input_is_refused(text):
    with pytest.raises(flatmo.FlatmoError, match="--input u must be a number"):
        simulate_command(flatmo.loads(LAG), inputs={"u": text})


def test_without_matplotlib_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(flatmo.FlatmoError, match=r"flatmo\[plot\]"):
        simulate_command(flatmo.loads(LAG), output=tmp_path / "a.csv", plot=tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_a_solution_as_text_and_as_json(capfd):
    assert solve_command(flatmo.loads(LIMITED)) == 0
    printed = dict(line.split(" = ") for line in capfd.readouterr().out.splitlines())
    assert {name: float(value) for name, value in printed.items()} == pytest.approx({"objective": 4, "p": 1})
    assert solve_command(flatmo.loads(LIMITED), as_json=True) == 0
    expected = {"status": "Solve_Succeeded", "objective": 4, "start_time": 0, "final_time": 2}
    assert json.loads(capfd.readouterr().out) == pytest.approx(expected)


def test_a_failed_solve_gives_its_status_and_no_file(tmp_path, capfd):
    with pytest.raises(flatmo.FlatmoError, match="no optimum of M"):
        solve_command(flatmo.loads(LIMITED, parameters={"least": 2}), as_json=True, output=tmp_path / "a.csv")
    assert json.loads(capfd.readouterr().out)["status"] == "Infeasible_Problem_Detected"
    assert not list(tmp_path.iterdir())
