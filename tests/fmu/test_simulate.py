"""`flatmo.simulate` and `flatmo simulate`: inputs, parameters, results and the cache."""

from math import exp

import numpy
import pandas
import pytest

import flatmo
from tests.cli.command import DECAY, run
from tests.fmu.models import model

INTEGRATOR = 'input Real u(unit = "V"); Real x(start = 0, fixed = true), y(unit = "V") = 2*u; equation der(x) = u;'
CLEAN = "time,u\n0,0\n0.5,1.5\n0.5,-1\n1,-1\n"
engines = pytest.mark.parametrize("engine", ["fmu", "casadi"])


@engines
@pytest.mark.parametrize(
    ("given", "area"),
    [
        (2, 2),
        (numpy.float32(0.5), 0.5),
        ("3*time^2", 1),
        (([0, 0.5, 0.5, 1], [0, 1.5, -1, -1]), -0.125),
        (pandas.Series([0, 2], index=[0, 1]), 1),
    ],
)
def test_an_input_of_each_kind(engine, given, area):
    assert flatmo.simulate(model(INTEGRATOR), engine=engine, inputs={"u": given})["x"][-1] == pytest.approx(
        area, abs=1e-5
    )


def test_a_narrow_pulse_in_the_data_is_not_missed():
    pulse = [0, 0.5, 0.500001, 0.500002, 1], [0, 0, 1e6, 0, 0]
    assert flatmo.simulate(model(INTEGRATOR), inputs={"u": pulse})["x"][-1] == pytest.approx(1, rel=1e-4)


def test_a_discrete_input_is_held_and_raises_events():
    body = "input Boolean on; Integer n(start = 0, fixed = true); equation when on then n = pre(n) + 1; end when;"
    assert flatmo.simulate(model(body), inputs={"on": ([0, 0.2, 0.4, 0.6], [0, 1, 0, 1])})["n"][-1] == 2


@pytest.mark.parametrize("given", [None, [1, 2, 3], ([1, 0], [0, 0]), ([0, 1], ["a", "b"]), float("nan"), "speed"])
def test_an_input_of_the_wrong_kind_is_refused(given):
    with pytest.raises(flatmo.FlatmoError) as caught:
        flatmo.simulate(model(INTEGRATOR), inputs={"u": given})
    assert caught.value.diagnostics[0].kind == "semantic"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        b"time;u\r\n0;0\r\n0,5;1,5\r\n0,5;-1\r\n1;-1\r\n",
        CLEAN.replace("time", "Time").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        b"Run 7, in time\n\ntime [s], u (V)\n0,0\n\n0.5, 1.5\n,\n0.5,-1\n1,-1,\n# end\n",
        b'"u","time"\n0,0\n"1,5","0,5"\n-1,"0,5"\n-1,1\n',
        b"time,Remarks,u\n0,checked,0\n0.5,,1.5\n0.5,,-1\n1,last,-1\n",
    ],
)
def test_a_csv_as_people_save_it(data, tmp_path):
    (tmp_path / "u.csv").write_bytes(data)
    assert flatmo.simulate(model(INTEGRATOR), inputs=tmp_path / "u.csv")["x"][-1] == pytest.approx(-0.125, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,u\n0,1\n", "no row has the name 'time'"),
        ("time,u\n0,0\n0,5,1,5\n", "3:1: .*decimal commas"),
        ("time;u\n0;1.000,5\n", "2:1: .*ambiguous"),
        ("time,u\n0,n/a\n", "'n/a' in the column 'u' is not a number"),
        ("time,u\n#DIV/0!,1\n1,2\n", "2:1: .*not a number"),
        ("time,u\n1,0\n0,0\n", "3:1: .*earlier"),
        ("time [ms],u\n0,0\n", "must be in seconds"),
        ("time,u,u\n0,0,1\n", "two columns 'u'"),
        ("time,U\n0,0\n", "no column .* is an input"),
    ],
)
def test_a_csv_that_is_not_clear_gets_a_message(text, message, tmp_path):
    (tmp_path / "u.csv").write_text(text)
    with pytest.raises(flatmo.FlatmoError, match=message):
        flatmo.simulate(model(INTEGRATOR), inputs=tmp_path / "u.csv")


@engines
def test_trajectories_by_name(engine):
    body = "model A Real v[2] = {1, 2}*time; end A; A a[3]; parameter Real gain[2] = {4, 5}; Real speed = time;"
    result = flatmo.simulate(model(body), engine=engine, start_time=1, stop_time=2, interval=0.4)
    assert result["time"] == pytest.approx([1, 1.4, 1.8, 2])
    assert (result["gain"][0].tolist(), result["a[2].v"][-1].tolist(), result["a.v"].shape) == (
        [4, 5],
        [2, 4],
        (4, 3, 2),
    )
    assert result.to_pandas().loc[2.0, "speed"] == 2
    assert "sped" not in result
    with pytest.raises(KeyError, match="did you mean 'speed'"):
        result["sped"]


def test_signals_of_one_unit_share_a_panel():
    figure = flatmo.simulate(model(INTEGRATOR), inputs={"u": 1}).plot(["u", "x", "y"])
    assert [len(panel.lines) for panel in figure.axes] == [2, 1]


@engines
def test_the_command_takes_a_table_and_selects_columns(engine, tmp_path):
    (tmp_path / "m.mo").write_text(f"model M {INTEGRATOR} end M;")
    (tmp_path / "u.csv").write_text(CLEAN)
    options = tmp_path / "m.mo", "--engine", engine, "--input", tmp_path / "u.csv", "--interval", 1, "--stop-time", 0.25
    assert run("simulate", *options, "--select", "y*").stdout == "time,y\n0.0,0.0\n0.25,1.5\n"
    assert "no variable matches 'z'" in run("simulate", *options, "--select", "z").stderr
    assert "is an input" in run("simulate", *options, "-o", tmp_path / "u.csv").stderr


def test_a_sweep_compiles_once(compiler, tmp_path, monkeypatch):
    flatmo.simulate(flatmo.loads(DECAY))
    monkeypatch.setattr("subprocess.Popen", None)
    for k in (1, 3):
        assert flatmo.simulate(flatmo.loads(DECAY, parameters={"k": k}))["x"][-1] == pytest.approx(exp(-k), rel=1e-5)
        assert flatmo.simulate(flatmo.loads(DECAY), parameters={"k": k})["x"][-1] == pytest.approx(exp(-k), rel=1e-5)


def test_a_parameter_may_replace_an_expression_but_not_the_structure():
    own = model("parameter Integer n = 2; parameter Real a = 1, b = 2*a; Real x[n] = fill(b, n);")
    assert [flatmo.simulate(own, parameters=each)["x[2]"][0] for each in ({"a": 3}, {"b": 7})] == [6, 7]
    with pytest.raises(flatmo.FlatmoError, match="structure"):
        flatmo.simulate(own, parameters={"n": 3})


def test_without_a_compiler_casadi_simulates_and_points_to_the_other_engine(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    assert flatmo.simulate(flatmo.loads(DECAY))["x"][-1] == pytest.approx(exp(-2), rel=1e-5)
    with pytest.raises(flatmo.FlatmoError, match="engine fmu"):
        flatmo.simulate(model("Real x; discrete Real y; equation der(x) = 1; when x > 0.5 then y = 1; end when;"))
    with pytest.raises(flatmo.FlatmoError, match="needs a C compiler"):
        flatmo.simulate(flatmo.loads(DECAY), engine="fmu")
