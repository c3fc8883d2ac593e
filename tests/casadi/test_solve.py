import math

import numpy
import pytest

import flatmo
from flatmo.casadi import NotSolved, solve
from flatmo.passes.aliases import eliminate_aliases
from tests.outside import ROOT, SHARED, needs_shared

MINIMUM_TIME = """
optimization M(objective = finalTime, finalTime(free = true, min = 0.1, initialGuess = 1))
  Real s(start = 0, fixed = true);
  Real v(start = 0, fixed = true);
  input Real a(min = -2, max = 1);
equation
  der(s) = v;
  der(v) = a;
constraint
  s(finalTime) = 1;
  v(finalTime) = 0;
end M;"""


def solved(text, **options):
    return solve(flatmo.loads(text, model="M"), **options)


def integrator(settings, constraints="", declarations="", start="start = 0, fixed = true", bounds=""):
    return f"""
    optimization M({settings})
      {declarations} Real x({start}); input Real u({bounds});
    equation der(x) = u;
    constraint {constraints}
    end M;"""


@pytest.mark.parametrize("format", [None, "fmux", "mxml"])
@pytest.mark.parametrize(
    ("path", "name", "optimum"),
    [
        ("van_der_pol/van_der_pol.mop", "VDP_Opt2", 23.460),
        ("van_der_pol/van_der_pol.mop", "VDP_pack.VDP_Opt", 23.460),
        ("cstr/cstr.mop", "CSTR.CSTR_Opt2", 301.150),
        ("minimum_time/minimum_time.mop", "MinimumTime", 4),
    ],
)
def test_the_corpus_reaches_its_optima_from_every_format(path, name, optimum, format):
    model = flatmo.load(ROOT / "corpus" / path, model=name)
    solution = solve(flatmo.loads(flatmo.dumps(model, format=format)) if format else model)
    assert solution.objective == pytest.approx(optimum, rel=2e-4)


@needs_shared
def test_the_export_of_jmodelica_has_the_same_optimum():
    ours = flatmo.load(ROOT / "corpus/cstr/cstr.mop", model="CSTR.CSTR_Opt2")
    theirs = flatmo.load(SHARED / "reference/fmux/CSTR_CSTR_Opt2.fmux")
    assert solve(theirs).objective == pytest.approx(solve(ours).objective, rel=1e-6)


def test_minimum_time_with_a_switch_inside_an_element():
    solution = solved(MINIMUM_TIME)
    assert (solution.objective, solution.final_time) == pytest.approx((math.sqrt(3),) * 2, rel=2e-3)


def test_a_linear_quadratic_problem_follows_the_riccati_solution():
    solution = solved(integrator("objectiveIntegrand = x^2 + u^2, finalTime = 2", start="start = 1, fixed = true"))
    result = solution.trajectories
    assert solution.objective == pytest.approx(math.tanh(2), rel=1e-7)
    assert result["x"] == pytest.approx(numpy.cosh(2 - result.time) / math.cosh(2), abs=1e-5)
    assert result["u"] == pytest.approx(-numpy.sinh(2 - result.time) / math.cosh(2), abs=1e-4)


def test_a_path_constraint():
    text = integrator("objectiveIntegrand = -x, finalTime = 2", "x <= 0.5 + time/2;", bounds="max = 1")
    assert solved(text).objective == pytest.approx(-(0.5 + 1.25), rel=1e-4)


def test_a_path_equality():
    text = integrator("objective = x(finalTime), finalTime = 1", "u = cos(time);")
    assert solved(text).objective == pytest.approx(math.sin(1), rel=1e-6)


def test_a_point_constraint_inside_an_element():
    text = integrator("objective = x(0.437), finalTime = 1", "u = 2*time;")
    assert solved(text, elements=4).objective == pytest.approx(0.437**2, rel=1e-6)


def test_a_fixed_instant_in_a_free_interval():
    settings = "objective = (finalTime - 3)^2 + x(1.3), finalTime(free = true, min = 2, initialGuess = 2)"
    solution = solved(integrator(settings, "u = 2*time;"), elements=10)
    assert (solution.objective, solution.final_time) == pytest.approx((1.69, 3), rel=1e-5)


def test_a_free_start_time():
    settings = "objective = -startTime, startTime(free = true, initialGuess = 0), finalTime = 5"
    solution = solved(integrator(settings, "x(finalTime) = 3;", bounds="min = -2, max = 2"), elements=10)
    assert (solution.start_time, solution.final_time) == pytest.approx((3.5, 5), rel=1e-5)


def test_a_state_without_an_initial_equation_is_free():
    text = integrator("objectiveIntegrand = (x - 4)^2 + u^2, finalTime = 1", start="start = 0")
    assert solved(text, elements=5).trajectories["x"] == pytest.approx(4, abs=1e-5)


def test_a_bound_moves_with_a_free_parameter():
    text = integrator(
        "objective = peak, finalTime = 2",
        "x(finalTime) = 6;",
        "parameter Real peak(free = true, initialGuess = 1);",
        bounds="max = peak",
    )
    assert solved(text, elements=5).objective == pytest.approx(3, rel=1e-5)


def test_parameter_estimation():
    result = solved(f"""
    optimization M(objective = sum((x(t[i]) - y[i])^2 for i in 1:2), finalTime = 2)
      parameter Real t[2] = {{0.5, 1.7}};
      parameter Real y[2] = {{{3 * math.exp(-0.4)}, {3 * math.exp(-1.36)}}};
      parameter Real k(free = true, initialGuess = 0.1, min = 0);
      parameter Real x0(free = true, initialGuess = 1);
      parameter Real rate = -k;
      Real x(start = x0, fixed = true);
    equation
      der(x) = rate*x;
    end M;""").trajectories
    assert list(result) == ["k", "x0", "rate", "x"]
    assert [result[name][0] for name in ("k", "x0", "rate")] == pytest.approx([0.8, 3, -0.8], rel=1e-4)


def test_a_static_problem():
    solution = solved("""
    optimization M(objective = (x - 2)^2 + p^2, static = true)
      parameter Real p(free = true);
      Real x;
    initial equation der(x) = 0;
    equation der(x) = p - x;
    constraint x <= 0.5;
    end M;""")
    assert solution.objective == pytest.approx(2.5, rel=1e-6)
    assert len(solution.trajectories.time) == 1


def test_nominal_values_scale_the_problem():
    text = integrator(
        "objectiveIntegrand = (x/1e9)^2 + (u/1e9)^2, finalTime = 2",
        start="start = 1e9, fixed = true, nominal = 1e9",
        bounds="nominal = 1e9",
    )
    assert solved(text, elements=20).objective == pytest.approx(math.tanh(2), rel=1e-5)


def test_a_model_of_high_index_with_its_aliases():
    model = flatmo.loads("""
    optimization M(objectiveIntegrand = a^2 + u^2, finalTime = 2)
      Real a(start = 1, fixed = true); Real b; Real f; Real minus = -a; input Real u;
    equation
      der(a) = 2*u - f; der(b) = 2*f; b = 2*a;
    end M;""")
    solution = solve(eliminate_aliases(model), elements=20)
    assert solution.objective == pytest.approx(math.tanh(2), rel=1e-5)
    assert solution.trajectories["minus"] == pytest.approx(-solution.trajectories["a"])


def test_a_failure_says_so(capfd):
    with pytest.raises(NotSolved, match="contradict") as caught:
        solved(integrator("objective = x(finalTime), finalTime = 1", "x(1) = 5;", bounds="max = 1"), elements=5)
    assert caught.value.status == "Infeasible_Problem_Detected"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model M Real x = time; end M;", "not an optimization class"),
        (integrator("objective = x(3), finalTime = 1"), "outside the interval"),
        (integrator("objective = x(finalTime), startTime = 2, finalTime = 1"), "later than startTime"),
        (integrator("objective = x(1), finalTime = 1", bounds="min = 2, max = 1"), "between its min"),
        (integrator("objective = x(1), finalTime = 1", declarations="Real loose;"), "1 equation for 2 unknowns"),
        (integrator("objective = n, finalTime = 1", declarations="parameter Integer n(free = true);"), "only Real"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        solved(text, elements=3)


@pytest.mark.parametrize(("declared", "final"), [("(free = false, start = 2)", 2), ("(free = false) = 6*time", 3)])
def test_an_input_that_is_not_free_is_not_chosen(declared, final):
    result = solved(f"""optimization M(objective = x(finalTime)^2) input Real d{declared};
        Real x(start = 0, fixed = true); equation der(x) = d; end M;""")
    assert result.objective == pytest.approx(final**2)


def test_a_problem_without_an_objective_gets_a_warning():
    (note,) = solved(integrator("finalTime = 1", "x(finalTime) = 1;")).trajectories.warnings
    assert "has no objective" in note.message


def test_a_file_of_options_in_the_working_folder_is_not_read(tmp_path, monkeypatch):
    expected = solved(MINIMUM_TIME, elements=10).objective
    (tmp_path / "ipopt.opt").write_text("obj_scaling_factor -1\n")
    monkeypatch.chdir(tmp_path)
    assert solved(MINIMUM_TIME, elements=10).objective == expected
