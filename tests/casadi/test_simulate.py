import csv
import math
import signal
from contextlib import suppress

import numpy
import pytest

import flatmo
from flatmo.casadi import simulate
from flatmo.casadi.quiet import quietly
from flatmo.passes.aliases import eliminate_aliases
from flatmo.passes.index_reduction import reduce_index
from tests.outside import LIBRARIES, SHARED, needs_msl, needs_shared


def simulated(declarations, equations="", initial="", **options):
    return simulate(
        flatmo.loads(f"model M {declarations} initial equation {initial} equation {equations} end M;"), **options
    )


def test_the_experiment_annotation_gives_the_times():
    result = simulated(
        "Real x(start = 1, fixed = true);",
        "der(x) = -x; annotation(experiment(StartTime = 1, StopTime = 4, Interval = 0.125, Tolerance = 1e-8));",
    )
    assert result.time.tolist() == [1 + i / 8 for i in range(25)]
    assert result["x"] == pytest.approx(numpy.exp(1 - result.time), abs=1e-8)


def test_the_pendulum_keeps_its_length():
    result = simulated(
        "parameter Real L = 1; Real x(start = 0.6, fixed = true), y(start = -0.8), vx(fixed = true), vy, F;",
        "der(x) = vx; der(y) = vy; der(vx) = -F*x; der(vy) = -F*y - 9.81; x^2 + y^2 = L^2;",
        stop_time=10,
    )
    assert numpy.hypot(result["x"], result["y"]) == pytest.approx(1, abs=1e-9)
    assert (result["vx"] ** 2 + result["vy"] ** 2) / 2 + 9.81 * result["y"] == pytest.approx(-9.81 * 0.8, abs=1e-3)
    assert result["x"].min() == pytest.approx(-0.6, abs=1e-3)


PENDULUM = "der(x) = vx; der(y) = vy; der(vx) = -F*x; der(vy) = -F*y - 9.81; x^2 + y^2 = 1;"


@pytest.mark.parametrize("speed", [7, 20])
def test_a_pendulum_that_needs_other_states_is_told_so_and_never_bounces(speed):
    try:
        result = simulated(
            f"Real x(fixed = true), y(start = -1), vx(start = {speed}, fixed = true), vy, F;", PENDULUM, stop_time=2
        )
        messages = result.warnings
        assert (result["x"] * result["vy"] - result["y"] * result["vx"] > 0).all()
    except flatmo.FlatmoError as fault:
        messages = fault.diagnostics
    assert "states switched" in messages[0].message


@pytest.mark.parametrize("vy", ["vy", "vy(fixed = true)"])
def test_more_fixed_start_values_than_states(vy):
    result = simulated(
        f"Real x(start = 1, fixed = true), y(fixed = true), vx(fixed = true), {vy}, F;", PENDULUM, stop_time=0.01
    )
    assert result["vy"] == pytest.approx(-9.81 * result.time, abs=1e-6)


def test_a_pulse_between_two_output_points_is_not_missed():
    result = simulated(
        "Real x(start = 0, fixed = true);", "der(x) = if time > 0.50031 and time < 0.50032 then 1e5 else 0;"
    )
    assert result["x"][-1] == pytest.approx(1, rel=1e-5)
    assert (numpy.diff(result.time) > 0).all()


def test_a_state_event_is_located():
    result = simulated("Real x(start = 1, fixed = true); Boolean low = x < 0.5;", "der(x) = if low then -1 else -x;")
    assert result["x"][-1] == pytest.approx(0.5 - (1 - math.log(2)), abs=1e-6)
    assert result.time[result["low"].argmax()] == pytest.approx(math.log(2), abs=1e-6)


def test_stepwise_functions():
    result = simulated("Real x(fixed = true); Integer n = integer(time);", "der(x) = mod(time, 1) + n;", stop_time=3.5)
    assert result["x"][-1] == pytest.approx(3.5**2 / 2, rel=1e-6)
    assert result["n"][-1] == 3


def test_an_ideal_diode_rectifies():
    result = simulated(
        "Real u = sin(6*time), s, v, i; Boolean off(start = true) = s < 0;",
        "v = s*(if off then 1 else 0); i = s*(if off then 0 else 1); u = v + 2*i;",
    )
    assert result["i"] == pytest.approx(numpy.maximum(result["u"], 0) / 2, abs=1e-9)


def test_what_a_flow_carries_is_decided_where_the_flow_stops():
    result = simulated("Real m = max(0.5 - time, 0), h, H;", "H = semiLinear(m, 10, h); -H = semiLinear(-m, 20, h);")
    assert (result["h"][0], result["h"][-1], result["H"][-1]) == pytest.approx((10, 15, 0), abs=1e-9)


def test_hysteresis():
    result = simulated(
        "Real x(start = 0, fixed = true); Boolean up(start = true, fixed = true);",
        "up = x < -1 or pre(up) and x < 1; der(x) = if up then 1 else -1;",
        stop_time=4.5,
    )
    assert (result["x"].min(), result["x"].max(), result["x"][-1]) == pytest.approx((-1, 1, 0.5), abs=1e-6)


def test_chattering_is_refused():
    with pytest.raises(flatmo.FlatmoError, match="x > 0 changes again and again"):
        simulated("Real x(start = 0.1, fixed = true);", "der(x) = if x > 0 then -1 else 1;")


def test_a_solution_that_ends_is_refused_quietly(capfd):
    with pytest.raises(flatmo.FlatmoError, match=r"cannot go on at time 0\.(5|4999)"):
        simulated("Real x(start = 2, fixed = true);", "der(x) = x^2;")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("declarations", "equations", "initial", "expected"),
    [
        ("Real x(start = 3);", "der(x) = -x;", "", {"x": 3}),
        ("Real x(start = 1);", "der(x) = 8 - x^3;", "der(x) = 0;", {"x": 2}),
        ("Real x(start = 3), y;", "der(x) = 1; der(y) = 1;", "x + y = 10;", {"x": 3, "y": 7}),
        ("parameter Real k(fixed = false); Real x;", "der(x) = k - x^2;", "der(x) = 0; x = 2;", {"k": 4}),
        ("Real x(start = 1, fixed = true), y(start = 2, fixed = true);", "der(x) = 1; y = 2*x;", "", {"y": 2}),
        ("Real x(start = -3);", "x^2 = 4 + time;", "", {"x": -2}),
        ("Real x(min = 0);", "x^2 = 4 + time;", "", {"x": 2}),
        ("Real a(start = 1), b, c;", "b = exp(a); c = log(b) + b; c + a = 2 + exp(1);", "", {"a": 1, "b": math.e}),
        ("Real x(start = 5);", "0 = homotopy(x^2 - 4, -x - 3);", "", {"x": -2}),
        ("Real x;", "x + sign(x) = 3;", "", {"x": 2}),
        ("Real x;", "der(x) = if initial() then x - 5 else 0;", "der(x) = 0;", {"x": 5}),
    ],
)  # fmt: skip
def test_initialization(declarations, equations, initial, expected):
    result = simulated(declarations, equations, initial, stop_time=0.01)
    assert {name: result[name][0] for name in expected} == pytest.approx(expected)


def test_an_interrupt_that_a_solver_swallows_is_raised_afterwards():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), quietly(), suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)


def test_inputs():
    result = simulated(
        "input Real a, b(start = 2); input Boolean on; Real y = if on then a + b else 0;", inputs={"a": 1, "on": True}
    )
    assert result["y"] == pytest.approx(3)
    assert [each.message for each in result.warnings] == ["the input 'b' is not given, so it is 2.0"]


def test_eliminated_aliases_are_in_the_result():
    model = flatmo.loads("model M Real x(start = 1, fixed = true), y = -x; equation der(x) = y; end M;")
    assert simulate(eliminate_aliases(model))["y"][-1] == pytest.approx(-math.exp(-1), rel=1e-5)


def test_assertions():
    result = simulated("Real x = time;", 'assert(x < 0.5, "late: " + String(x), AssertionLevel.warning);')
    assert [each.message for each in result.warnings] == ["an assertion fails at time 0.5: late: 0.5"]
    with pytest.raises(flatmo.FlatmoError, match=r"at time 0\.25: late"):
        simulated("Real x = time;", 'assert(x < 0.25, "late");')


@pytest.mark.parametrize(
    ("declarations", "equations", "options", "message"),
    [
        ("discrete Real d; Real s;", "der(s) = 1; when s > 1 then d = 1; end when;", {}, "when-equation"),
        ("Real y;", "y = hold(sample(time, Clock(0.1)));", {}, "discrete-time operator Clock"),
        ("Real x, y;", "x = 1;", {}, "1 equation for 2 unknowns"),
        ("Real x(start = 1, fixed = true), y(start = 3, fixed = true);", "der(x) = 1; y = 2*x;", {}, "contradicts"),
        ("Real x;", "x^2 = -1 - time;", {}, "no solution was found for x"),
        ("Real x;", "x = 1/time;", {}, "gives no value for x"),
        ("input Real speed;", "", {"inputs": {"sped": 1}}, "did you mean 'speed'"),
        ("input Boolean on;", "", {"inputs": {"on": 1.5}}, "of type Boolean"),
        ("Real x = time;", "", {"stop_time": -1}, "stop time"),
    ],
)
def test_refusals(declarations, equations, options, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        simulated(declarations, equations, **options)


@needs_shared
@needs_msl()
@pytest.mark.parametrize(
    "path", sorted((SHARED / "reference/msl/trajectories").glob("*.csv")), ids=lambda path: path.stem
)
def test_library_models_follow_their_references(path):
    source = flatmo.load(LIBRARIES / "Modelica 4.0.0", model=path.stem)
    model = flatmo.loads(flatmo.dumps(source, format="mxml"))
    expected = dict(line.split("\t")[::2] for line in (path.parent.parent / "expected.tsv").read_text().splitlines())
    assert len(reduce_index(model).states) == int(expected[path.stem])
    result = simulate(model)
    with path.open() as file:
        (_, *names), *rows = csv.reader(file)
    time, *signals = numpy.array(rows, dtype=float).T
    for name, reference in zip(names, signals, strict=True):
        found = numpy.interp(time, result.time, result[name])
        assert found == pytest.approx(reference, abs=0.002 * abs(reference).max()), name


def test_pre_remembers_what_initialization_has_found():
    model = flatmo.loads("""model M
      Boolean latched(start = false, fixed = true);
      Real x(start = 0, fixed = true);
    equation
      latched = initial() or pre(latched);
      der(x) = if latched then 1 else 0;
    end M;""")
    assert simulate(model, stop_time=2)["x"][-1] == pytest.approx(2)
