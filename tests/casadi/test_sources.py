"""Tables and when-clauses that depend on time alone. The standard library's C code is the oracle for its tables."""

from itertools import product

import numpy
import pytest
from scipy.io import savemat

import flatmo
from flatmo.casadi import Dae, simulate, solve
from tests.outside import needs_compiler, needs_msl

USES = 'annotation(uses(Modelica(version = "4.0.0")));'
TYPES = "Modelica.Blocks.Types"
CUBIC = ["ContinuousDerivative", "MonotoneContinuousDerivative1", "MonotoneContinuousDerivative2"]
SMOOTHNESS = ["LinearSegments", "ConstantSegments", *CUBIC, "ModifiedContinuousDerivative"]
EXTRAPOLATION = ["HoldLastPoint", "LastTwoPoints", "Periodic"]
CURVES = ["[1, 2; 1.5, 3; 3, 3; 3.25, -1; 4, 0.5; 6, 4]", "[1, 2; 2, 5; 4, 1]", "[1, 2; 3, 5]", "[2, 7]"]
SURFACES = [
    "[0, 1, 2, 4, 4.5; 1, 1, 3, 2, 0; 1.5, 4, 4, -1, 2; 3, 0, 2, 5, 1; 5, 2, -3, 1, 1]",
    "[0, 1, 2, 4; 1, 1, 3, 2; 3, 4, 4, -1]",
    "[0, 1, 2; 1, 1, 3; 3, 4, 7]",
    "[0, 1, 2, 4; 1, 1, 3, 2]",
    "[0, 1; 1, 3; 2, 5; 4, 0]",
]


def blocks(kind, tables, smoothness):
    settings = product(tables, smoothness, EXTRAPOLATION)
    return [
        f"{kind}table = {table}, smoothness = {TYPES}.Smoothness.{s}, extrapolation = {TYPES}.Extrapolation.{e})"
        for table, s, e in settings
    ]


def assert_as_compiled(components, stop=9.0):
    lines = (f"Modelica.Blocks.{each.replace('(', f' b{i}(', 1)};" for i, each in enumerate(components))
    model = flatmo.loads(f"model M {' '.join(lines)} {USES} end M;")
    settings = {"stop_time": stop, "interval": stop / 211, "select": "b*.y"}
    compiled, ours = (flatmo.simulate(model, engine=engine, **settings) for engine in ("fmu", "casadi"))
    instants = numpy.linspace(0, stop, 212)[1:-1]
    rows = [abs(each.time[:, None] - instants).argmin(axis=0) for each in (ours, compiled)]
    for name in compiled:
        assert ours[name][rows[0]] == pytest.approx(compiled[name][rows[1]], abs=1e-8), components[
            int(name[1:].split(".")[0])
        ]


@needs_msl()
@needs_compiler
@pytest.mark.parametrize(
    "components",
    [
        blocks("Tables.CombiTable1Ds(u = 2*time - 5, ", CURVES, SMOOTHNESS),
        blocks("Tables.CombiTable2Ds(u1 = time - 2, u2 = 2.5 + 4*sin(5*time), ", SURFACES, SMOOTHNESS[:3]),
        blocks("Sources.CombiTimeTable(startTime = 0.3, shiftTime = 0.2, offset = {1}, ", CURVES, SMOOTHNESS)
        + blocks("Sources.CombiTimeTable(timeScale = 2, ", ["[0, 1; 1, 2; 1, 5; 2, 0; 2, 3]"], SMOOTHNESS[:2]),
        [
            "Sources.Pulse(period = 0.7, width = 30, startTime = 0.5, nperiod = 6)",
            "Sources.Pulse(period = 2, startTime = -0.4)",
            "Sources.SawTooth(period = 1.1, startTime = 1)",
            "Sources.Trapezoid(period = 2, rising = 0.3, width = 0.4, falling = 0.5)",
            "Sources.TimeTable(table = [0, 0; 1, 1; 1, 2; 4, 0], startTime = 0.5)",
            "Sources.BooleanPulse(period = 1.3, startTime = 0.2)",
            "Sources.BooleanTable(table = {1, 2.5, 7})",
            "Sources.IntegerTable(table = [0, 1; 2, 5; 3, -1])",
        ],
    ],
    ids=["1D", "2D", "time", "sources"],
)
def test_the_library_agrees_with_its_compiled_code(components):
    assert_as_compiled(components)


@needs_msl()
@pytest.mark.parametrize("file", ["t.txt", "t.mat"])
def test_a_table_from_a_file(tmp_path, file):
    (tmp_path / "t.txt").write_text("#1\ndouble other(1,2)\n9 9\ndouble tab(3, 2) # remark\n0, 0\n# line\n1; 2\n3\t0\n")
    savemat(tmp_path / "t.mat", {"tab": numpy.array([[0.0, 0], [1, 2], [3, 0]])}, format="4")
    text = f"""optimization M(objectiveIntegrand = (t.y[1] - 1)^2) input Real u(min = 1, max = 3, initialGuess = 1.5);
        Modelica.Blocks.Tables.CombiTable1Ds t(u = u, tableOnFile = true, tableName = "tab", fileName = "FILE");
        {USES} end M;"""
    assert solve(flatmo.loads(text.replace("FILE", (tmp_path / file).as_posix())), 2).trajectories[
        "u"
    ] == pytest.approx(2)
    with pytest.raises(flatmo.FlatmoError, match="there is no file"):
        Dae(flatmo.loads(text.replace("FILE", (tmp_path / "none.txt").as_posix())))


COUNTER = """
  parameter Real period = 0.25;
  Integer n(start = 0, fixed = true);
  Real x(start = 0, fixed = true);
equation
  when CONDITION then n = pre(n) + 1; end when;
  der(x) = n;
end M;"""


@pytest.mark.parametrize(
    ("condition", "integral"),
    [("sample(0, period)", 2.5), ("time >= (pre(n) + 1)*period", 1.5), ("cos(4*asin(1)*time/0.5) < 0", 1.25)],
)
def test_a_when_clause_of_time_alone(condition, integral):
    model = flatmo.loads("optimization M(objective = x(finalTime))" + COUNTER.replace("CONDITION", condition))
    assert solve(model, 8).objective == pytest.approx(integral)
    assert simulate(model)["x"][-1] == pytest.approx(integral, rel=1e-5)


def test_a_dae_has_no_value_past_the_events_that_it_knows():
    dae = Dae(flatmo.loads("model M" + COUNTER.replace("CONDITION", "sample(0, period)")))
    row = [float(dae.residual_function(t=t)["result"][-1]) for t in (0.1, 30.1, 1e4)]
    assert row[:2] == [-1, -121] and numpy.isnan(row[2])


@pytest.mark.parametrize("condition", ["x > 1", "time > finalTime/2"])
def test_a_when_clause_that_the_optimizer_moves_is_refused(condition):
    text = "optimization M(objective = x(1), finalTime(free = true, min = 1))" + COUNTER.replace("CONDITION", condition)
    with pytest.raises(flatmo.FlatmoError, match="when-equation"):
        solve(flatmo.loads(text))
