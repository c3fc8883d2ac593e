"""Events, clocks, delays and loops, against results that are known in closed form."""

from math import exp, sin

import numpy
import pytest

import flatmo
from tests.fmu.models import last, simulate
from tests.outside import LIBRARIES, needs_msl


def test_time_events_are_hit_exactly():
    result = simulate("""
        discrete Real a(start = -1), b(start = -1), c(start = -1); Integer n(start = 0, fixed = true);
      equation
        when time >= 0.3 then a = time; end when;
        when 2*time > 1.4 then b = time; end when;
        when sample(0.05, 0.1) then n = pre(n) + 1; end when;
      algorithm
        when time >= a + 0.5 and a > 0 then c := time; end when;""")
    assert last(result, "a", "b", "c", "n") == [0.3, 0.7, 0.8, 10]


def test_a_strict_relation_changes_just_after_its_instant():
    result = simulate("Boolean strict = time > 1, loose = time >= 1, first = time > 0;")
    assert last(result, "strict", "loose") == [0, 1]
    assert (result.time[:2].tolist(), result["first"][:2].tolist()) == ([0, 0], [0, 1])


def test_an_event_has_a_row_before_it_and_one_after():
    result = simulate(
        "Real x(start = 0, fixed = true); equation der(x) = 1; when x > 0.33 then reinit(x, 0); end when;",
        interval=0.25,
        stop_time=0.5,
    )
    assert result.time == pytest.approx([0, 0.25, 0.33, 0.33, 0.5])
    assert result["x"] == pytest.approx([0, 0.25, 0.33, 0, 0.17])


def test_every_reinit_sees_the_values_before_the_event():
    body = """Real x(start = 1, fixed = true), y(start = 2, fixed = true);
        equation der(x) = 0; der(y) = 0; when time > 0.5 then reinit(x, y); reinit(y, x); end when;"""
    assert last(simulate(body), "x", "y") == [2, 1]


def test_an_event_iterates_until_nothing_changes():
    body = """Integer n(start = 0, fixed = true); String s(start = ""); Boolean done = pre(s) == "3";
        equation n = if time > 0.5 then min(pre(n) + 1, 3) else 0; s = String(n);"""
    assert last(simulate(body), "n", "done") == [3, 1]


def test_whole_parts_raise_events():
    body = """Real x(start = 0, fixed = true), a, b; equation der(x) = 1; der(a) = floor(4*x);
      der(b) = mod(x, 0.5) + ceil(-x);"""
    assert last(simulate(body), "a", "b") == pytest.approx([1.5, 0.25], abs=1e-6)


def test_friction_sticks_where_both_directions_contradict_themselves():
    body = """
        Real v(start = -1, fixed = true), s, f; Integer mode(start = -1, fixed = true); Boolean forward, backward;
      equation
        forward = pre(mode) == 0 and s > 2; backward = pre(mode) == 0 and s < -2;
        der(v) = 1 - f;
        f = if pre(mode) == 1 or forward then 2 elseif pre(mode) == -1 or backward then -2 else s;
        der(v) = if pre(mode) == 1 or forward then s - 2 elseif pre(mode) == -1 or backward then s + 2 else 0;
        mode = if (pre(mode) == 1 or forward) and v > 0 then 1 elseif (pre(mode) == -1
          or backward) and v < 0 then -1 else 0;"""
    assert last(simulate(body), "v", "f", "mode") == pytest.approx([0, 1, 0], abs=1e-9)


def test_delay():
    body = """Real x = sin(time), late = delay(x, 0.25), varying = delay(x, time/2, 1), area(start = 0, fixed = true);
        Integer step = if time < 0.2 then 0 else 1, passed = delay(step, 0.3);
        equation der(area) = passed;"""
    assert last(simulate(body), "late", "varying", "area") == pytest.approx([sin(0.75), sin(0.5), 0.5], abs=1e-6)


def test_terminate_and_terminal():
    result = simulate("""discrete Real final_time(start = -1); equation
        when time >= 0.4 then terminate("enough"); end when; when terminal() then final_time = time; end when;""")
    assert last(result, "time", "final_time") == [0.4, 0.4]
    assert [(each.message, each.line) for each in result.warnings] == [("the model terminates at time 0.4: enough", 4)]


def test_clocks():
    result = simulate(
        """Integer n(start = 0), wait(start = 1), count(start = 0); Real u, slow, step, at;
      equation
        when Clock(1, 10) then n = previous(n) + 1; u = sample(time); end when;
        slow = subSample(u, 3);
        when Clock(wait, 10) then wait = previous(wait) + 1; step = interval(); end when;
        when Clock(sin(10*time) < 0) then count = previous(count) + 1; at = sample(time); end when;""",
        stop_time=1.05,
    )
    assert last(result, "n", "slow", "wait", "step", "count", "at") == pytest.approx(
        [11, 0.9, 5, 0.4, 2, 0.3 * numpy.pi]
    )


@pytest.mark.parametrize(
    ("method", "factor"),
    [
        ("ExplicitEuler", 0.9),
        ("ExplicitMidPoint2", 0.905),
        ("ExplicitRungeKutta4", 0.9048375),
        ("ImplicitEuler", 1 / 1.1),
        ("ImplicitTrapezoid", 0.95 / 1.05),
    ],
)
def test_a_discretized_partition(method, factor):
    result = simulate(f'Real x(start = 1); equation when Clock(Clock(0.1), "{method}") then der(x) = -x; end when;')
    assert result["x"][-1] == pytest.approx(factor**10, rel=1e-9)


def test_a_linear_loop_finds_new_pivots_when_its_coefficients_change():
    body = "Real a = if time < 0.5 then 1 else 0, x, y, z; equation a*x + y = 1; x + (1 - a)*y + 2*z = 2; y - z = time;"
    result = simulate(body)
    a, t = result["a"], result.time
    assert a * result["x"] + result["y"] == pytest.approx(1)
    assert result["x"] + (1 - a) * result["y"] + 2 * result["z"] == pytest.approx(2)
    assert result["y"] - result["z"] == pytest.approx(t)


def test_a_large_sparse_loop():
    n = 300
    body = f"""Real v[{n}]; equation v[1] = 1 + time;
        for i in 2:{n - 1} loop v[i - 1] - 2*v[i] + v[i + 1] = 0; end for; v[{n}] = 0;"""
    assert simulate(body)["v"][-1] == pytest.approx(numpy.linspace(2, 0, n))


@pytest.mark.parametrize(
    ("equations", "value"),
    [
        ("Real x(start = 10); equation atan(x - 1) = 0;", 1),
        ("Real x(start = 0); equation x^3 = 8;", 2),
        ("Real x(start = 1e5, nominal = 1e5); equation 1e-12*log(x) = 1e-12*log(3);", 3),
        ("Real x(start = -5); equation homotopy(x^2 - 4, x + 1) = 0;", 2),
    ],
)
def test_nonlinear_loops(equations, value):
    assert simulate(equations, stop_time=0)["x"][0] == pytest.approx(value)


def test_a_parameter_of_zero_may_change_the_structure():
    body = "parameter Real c = 0; Real v(start = 5); equation c*der(v) = time - v;"
    assert simulate(body)["v"][-1] == pytest.approx(1)
    assert simulate(body, parameters={"c": 1})["v"][-1] == pytest.approx(6 * exp(-1), rel=1e-5)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Real x(start = 1); equation\nx^2 = 0.5 - time;", "no solution is found for x at time 0.5"),
        (
            'Real x = time; equation\nassert(x < 0.25, "x is " + String(x, significantDigits = 2));',
            "fails at time 0.25.*x is 0.25",
        ),
        (
            "Real x(start = 0.5, fixed = true); equation\nder(x) = if x > 0 then -1 else 1;",
            "chatters at time 0.5.*x > 0",
        ),
        (
            "Boolean b(start = false, fixed = true); equation\nb = time > 0.5 and not pre(b);",
            "not end at time 0.5: b keeps",
        ),
        ("Real x, y = 0; equation\nx = 1/y;", "x is infinite at time 0"),
        ("Real x; equation\nx = sqrt(0.5 - time);", r"sqrt\(-.*\) has no value at time 0.5"),
        ("Real x(start = 1, fixed = true); equation der(x) = 0; initial equation\nx = 2;", "contradicts the others"),
    ],
)
def test_a_fault_names_its_time_its_variables_and_its_line(body, message):
    with pytest.raises(flatmo.FlatmoError, match=message) as caught:
        simulate(body)
    assert caught.value.diagnostics[0].line == 4


def test_a_singular_choice_of_states_is_named():
    body = """Real x(start = 0.6, fixed = true, stateSelect = StateSelect.always), y(start = -0.8), f;
        Real u(start = 5, fixed = true, stateSelect = StateSelect.always), v;
        equation der(x) = u; der(y) = v; der(u) = -f*x; der(v) = -f*y - 9.81; x^2 + y^2 = 1;"""
    with pytest.raises(flatmo.FlatmoError, match=r"at time 0\.16.*choice of states may be singular"):
        simulate(body)


def test_an_assertion_may_only_warn():
    result = simulate('equation assert(time < 0.5, "late", AssertionLevel.warning);')
    assert result.time[-1] == 1
    assert [each.message.partition(":")[2] for each in result.warnings] == [" late"]


@needs_msl()
def test_a_poor_first_jacobian_does_not_mislead_the_solver():
    name = "Modelica.Magnetic.QuasiStatic.FluxTubes.Examples.NonLinearInductor"
    model = flatmo.load(LIBRARIES / "Modelica 4.0.0", name)
    current = flatmo.simulate(model, engine="fmu", interval=4e-5, select="coil.i")["coil.i"]
    assert current[1:4] == pytest.approx([9.193e-3, 16.469e-3, 22.883e-3], rel=1e-2)


def test_a_schmitt_trigger_jumps_to_its_other_branch():
    body = """Real x(start = 0, fixed = true), y, e(start = 5000) = 1e4*(x + y/2);
        equation der(x) = -y; y = if e > 1 then 1 elseif e < -1 then -1 else e;"""
    assert last(simulate(body, stop_time=10.25), "x", "y") == pytest.approx([-0.252, 1], abs=1e-4)
