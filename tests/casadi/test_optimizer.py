"""`Optimizer` and the data of a solve, on problems whose optima are known in closed form."""

from math import exp, tanh

import numpy
import pandas
import pytest

import flatmo
from flatmo.casadi import NotSolved, Optimizer, simulate, solve
from tests.outside import ROOT

REGULATOR = flatmo.loads("""
optimization M(objectiveIntegrand = (x - r)^2 + u^2, finalTime = 2)
  parameter Real x0 = 1; parameter Real limit = 100; parameter Real twice = 2*limit; parameter Real gains[2] = {1, 1};
  Real x(start = x0, fixed = true); input Real u(min = -limit); input Real r;
equation der(x) = gains[1]*gains[2]*u;
end M;""")
DECAY = flatmo.loads("""
optimization M(finalTime = 2)
  parameter Real k(free = true, initialGuess = 1); Real x(start = 1, fixed = true); Real y = 2*x;
equation der(x) = -k*x;
end M;""")


def problem(settings, declarations, equations, constraints=""):
    return flatmo.loads(
        f"optimization M({settings}) {declarations} equation {equations} constraint {constraints} end M;"
    )


def test_new_parameters_and_inputs_need_no_new_program():
    optimizer = Optimizer(REGULATOR, 20, inputs={"r": 0})
    program = optimizer._program
    for x0, r in ((1, 0), (3, 0), (3, 1), (-2, 0.5)):
        solution = optimizer.solve(parameters={"x0": x0, "gains": numpy.ones(2)}, inputs={"r": r})
        assert solution.objective == pytest.approx((x0 - r) ** 2 * tanh(2), rel=1e-5)
        assert solution.trajectories["x0"][0] == x0
    assert optimizer.solve(parameters={"limit": 0}).objective == pytest.approx(2, rel=1e-5)
    assert optimizer.solve().objective == pytest.approx(tanh(2), rel=1e-5)
    assert optimizer._program is program


def test_the_interval_moves_along_a_known_input():
    optimizer = Optimizer(REGULATOR, 20, inputs={"r": ([0, 5, 5, 9], [0, 0, 4, 4])})
    solution = optimizer.solve(parameters={"startTime": 5, "finalTime": 8})
    assert (solution.start_time, solution.final_time) == (5, 8)
    assert solution.objective == pytest.approx(9 * tanh(3), rel=1e-5)


@pytest.mark.parametrize("changes", [{"inputs": {"r": "3 + 0*time"}}, {"inputs": {"r": 3}, "parameters": {"twice": 7}}])
def test_a_change_of_the_equations_builds_the_program_again(changes):
    optimizer = Optimizer(REGULATOR, 20, inputs={"r": 0})
    optimizer.solve()
    assert optimizer.solve(**changes).objective == pytest.approx(4 * tanh(2), rel=1e-5)


def test_a_time_point_follows_its_parameter():
    model = problem(
        "objective = x(t1)", "parameter Real t1 = 0.3; Real x(start = 0, fixed = true);", "der(x) = 2*time;"
    )
    optimizer = Optimizer(model, 4)
    assert [optimizer.solve(parameters={"t1": t}).objective for t in (0.3, 0.9)] == pytest.approx([0.09, 0.81])


def test_a_known_input_that_must_be_differentiated():
    model = problem("objective = v(0.5)", "input Real s; Real x = s; Real v;", "der(x) = v;")
    assert solve(model, 4, inputs={"s": ([0, 1], [0, 3])}).objective == pytest.approx(3)


@pytest.mark.parametrize("form", ["pair", "series", "frame"])
def test_measurements_of_an_algebraic_variable(form):
    time = numpy.array([0, 0.31, 1.2, 2])
    series = pandas.Series(2 * numpy.exp(-0.7 * time), time)
    fit = {"pair": {"y": (time, series.to_numpy())}, "series": {"y": series}, "frame": series.to_frame("y")}[form]
    assert solve(DECAY, 20, fit=fit).trajectories["k"][0] == pytest.approx(0.7, rel=1e-4)


def test_an_earlier_solution_is_a_guess_and_gives_inputs():
    first = solve(REGULATOR, 10, inputs={"r": 0})
    assert solve(REGULATOR, 30, inputs={"r": 0}, guess=first).objective == pytest.approx(tanh(2), rel=1e-6)
    assert simulate(REGULATOR, inputs=first.trajectories)["x"][-1] == pytest.approx(
        first.trajectories["x"][-1], abs=1e-3
    )


def test_the_first_guess_is_a_simulation():
    # At the start values the logarithm has no value, so a constant guess fails.
    declarations = "Real x; Real y = log(x); input Real u(min = 0, max = 1); initial equation x = 1;"
    model = problem("objectiveIntegrand = (y - time)^2", declarations, "der(x) = u*x;")
    assert solve(model, 10).trajectories["x"][-1] == pytest.approx(exp(1), rel=1e-2)


def test_only_algebraic_variables_with_bounds_stay_in_the_program():
    declarations = "Real x(start = 0, fixed = true); Real a = 2*u; Real b(max = 1) = a + 3; input Real u;"
    optimizer = Optimizer(problem("objective = -x(finalTime)", declarations, "der(x) = b;"), 5)
    assert optimizer._program.reduction.names == ["x", "b", "u"]
    assert optimizer.solve().trajectories["a"] == pytest.approx(-2, abs=1e-5)


def test_a_cost_without_a_first_value_begins_at_its_start_value():
    model = problem("objective = cost(finalTime)", "Real cost(start = 5); input Real u;", "der(cost) = u^2 + 1;")
    solution = solve(model, 5)
    assert solution.objective == pytest.approx(6)
    assert "add fixed = true" in solution.trajectories.warnings[0].message


def test_an_equation_that_is_stated_twice_counts_once():
    solution = solve(problem("objectiveIntegrand = (y - 2)^2", "Real y; input Real u;", "y = u; y = u;"), 2)
    assert solution.trajectories["u"] == pytest.approx(2)
    assert "twice" in solution.trajectories.warnings[0].message


def test_a_large_program_is_solved_by_way_of_a_coarse_one():
    assert solve(REGULATOR, 500, inputs={"r": 0}).objective == pytest.approx(tanh(2), rel=1e-7)


def test_the_time_limit():
    with pytest.raises(NotSolved, match="time limit"):
        solve(REGULATOR, time_limit=1e-9)


@pytest.mark.parametrize(
    "settings",
    [
        {"inputs": {"r": object()}},
        {"inputs": {"r": None}},
        {"inputs": 3},
        {"fit": 3},
        {"fit": {"x": "text"}},
        {"guess": [1, 2]},
        {"parameters": [1]},
        {"hold": 1.5},
        {"elements": "ten"},
        {"options": 3},
        {"time_limit": "soon"},
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(settings):
    with pytest.raises(flatmo.FlatmoError) as caught:
        solve(REGULATOR, **settings)
    assert caught.value.diagnostics[0].kind == "semantic"


def test_an_input_of_the_wrong_kind_in_a_simulation():
    with pytest.raises(flatmo.FlatmoError, match="must be a number"):
        simulate(REGULATOR, inputs={"u": [1, 2, 3]})


def test_the_last_solution_is_shifted_to_the_new_initial_state():
    iterations = []
    model = flatmo.load(ROOT / "corpus/cstr/cstr.mop", "CSTR.CSTR_Opt2")
    optimizer = Optimizer(model, _progress=lambda *_: iterations.append(1))
    plan = optimizer.solve().trajectories
    iterations.clear()
    state = {f"cstr.{name}_init": plan[f"cstr.{name}"][6] for name in ("c", "T")}
    assert optimizer.solve(parameters=state).objective == pytest.approx(232.486, rel=1e-5)
    assert len(iterations) <= 7
