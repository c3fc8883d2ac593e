import math
import subprocess
import sys

import casadi
import pytest

import flatmo
from flatmo.casadi import Dae, Problem
from flatmo.passes.aliases import eliminate_aliases

TANK = """
model M
  constant Real g = 10;
  parameter Real r = 2;
  parameter Real area = 3*r^2;
  parameter Real h0 = 4;
  Real h(start = h0, fixed = true, min = 0, max = 2*h0, nominal = 5);
  Real q(start = 1);
  input Real u(max = 3);
equation
  area*der(h) = u - q;
  q^2 = 2*g*h + time;
end M;"""


def dae_of(text):
    return Dae(flatmo.loads(text, model="M"))


def test_the_variables_and_their_attributes():
    dae = dae_of(TANK)
    assert [each.names for each in (dae.der_x, dae.x, dae.z, dae.u, dae.p)] == [
        ("der(h)",), ("h",), ("q",), ("u",), ("r", "h0")
    ]  # fmt: skip
    assert [*dae.x.start, *dae.x.minimum, *dae.x.maximum, *dae.x.nominal] == [4, 0, 8, 5]
    assert [*dae.u.minimum, *dae.u.maximum, *dae.p.start] == [-math.inf, 3, 2, 4]


def test_the_equations_follow_the_parameters():
    dae = dae_of(TANK)
    point = {"der_x": 0.5, "x": 2, "z": 3, "u": 1, "p": [10, 7], "t": 6}
    assert dae.residual_function(**point)["result"].elements() == [300 * 0.5 - (1 - 3), 9 - 46]
    assert dae.initial_function(**point)["result"].elements() == [2 - 7]
    assert float(dae.function("area", dae.dependent_parameters["area"])(**point)["result"]) == 300


def test_an_eliminated_alias_has_an_expression():
    model = flatmo.loads("model M Real x; Real y; equation der(x) = y; y = -x; end M;")
    dae = Dae(eliminate_aliases(model))
    assert not dae.z.names
    assert float(casadi.Function("y", [dae["x"]], [dae["y"]])(2)) == -2


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("abs(u) + sign(u) + min(u, 1) + max(u, 1)", 7.5 - 1 - 7.5 + 1),
        ("div(u, 2) + 10*mod(u, 2) + 100*rem(u, 2)", -3 + 5 - 150),
        ("floor(u) + 10*ceil(u) + 100*integer(u)", -8 - 70 - 800),
        ("atan2(u, -1) + log10(-u) + tanh(u)", math.atan2(-7.5, -1) + math.log10(7.5) + math.tanh(-7.5)),
        ("semiLinear(u, 2, 3) + homotopy(u, 0) + smooth(0, noEvent(u))", -7.5 * 5),
        ("if u > 0 then sqrt(u) elseif u < -1 and not u < -9 or u > 5 then 1 else 2", 1),
    ],
)
def test_builtins(expression, expected):
    dae = dae_of(f"model M input Real u; Real y = {expression}; end M;")
    assert -float(dae.residual_function(u=-7.5)["result"]) == pytest.approx(expected)


def test_a_branch_that_is_not_taken_spoils_no_derivative():
    dae = dae_of("model M input Real u; Real y = noEvent(if u > 0 then sqrt(u) else u^3); end M;")
    curvature = dae.function("curvature", casadi.hessian(dae.residuals, dae["u"])[0])
    assert float(curvature(u=-2)["result"]) == 12


def test_functions_with_loops_branches_arrays_and_records():
    dae = dae_of("""
    record P Real c[3]; Real limit; end P;
    function f input P p; input Real x; output Real y[2];
    algorithm
      y := {0, 0};
      for c in p.c loop y[1] := y[1]*x + c; end for;
      if y[1] > p.limit then y[2] := y[1] - p.limit; end if;
    end f;
    model M input Real u; Real y[2] = f(P({1, 2, 3}, 10), u); end M;""")
    for u, expected in ((1, [6, 0]), (3, [18, 8])):
        solver = casadi.rootfinder("s", "newton", {"x": dae.z.symbols, "p": dae["u"], "g": dae.residuals})
        found = dict(zip(dae.z.names, solver(0, u).elements(), strict=True))
        assert [found["y[1]"], found["y[2]"]] == pytest.approx(expected)


HALVE = "function f input Real x; output Real y = x; algorithm while y > 1 loop y := y/2; end while; end f;"


def test_a_parameter_that_only_an_iteration_gives_is_a_number_with_those_it_needs():
    dae = dae_of(HALVE + "model M parameter Real a = 12; parameter Real b = f(a); Real y = b; end M;")
    assert "a" not in dae.p.names
    assert float(dae.residual_function(p=dae.p.start)["result"]) == -0.75


def test_a_call_equation_that_parameters_decide_is_evaluated():
    dae = dae_of(
        HALVE
        + """
    function g input Real x; output Real skipped = 0; output Real v[2] = {f(x), x}; algorithm end g;
    model M parameter Real a = 12; Real y[2]; equation (, y) = g(a); end M;"""
    )
    assert dae.residual_function()["result"].elements() == [-0.75, -12]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model M\ndiscrete Real d; input Real u; equation when u > 1 then d = 1; end when; end M;", "when-equation"),
        ("model M\nReal y = delay(time, 1); end M;", "operator delay"),
        ("model M\nString s = String(time > 1); end M;", "'s', which is of type String"),
        ("model M\ninput Real u; Real y = der(u); end M;", "der(u)"),
        ('function e input Real x; output Real y; external "C"; end e; model M\nReal y = e(time); end M;',
         "external function e"),
        (HALVE + "model M\nReal y = f(time); end M;", "call of f: the length of a while-loop"),
    ],
)  # fmt: skip
def test_what_casadi_cannot_hold_is_refused_by_name_and_place(text, message):
    with pytest.raises(flatmo.FlatmoError) as caught:
        dae_of(text)
    (fault,) = caught.value.diagnostics
    assert (fault.kind, fault.line) == ("unsupported", 2)
    assert message in fault.message


def test_an_optimization_problem():
    problem = Problem(
        dae_of("""
    optimization M(objective = x(finalTime), objectiveIntegrand = u^2, finalTime(free = true, initialGuess = 3))
      Real x(start = 1, fixed = true);
      input Real u;
    equation
      der(x) = u;
    constraint
      u >= -x;
      x(0.5) = 2;
    end M;""")
    )
    dae = problem.dae
    assert problem.free_parameters == ("finalTime",)
    assert dae.p.guess[dae.p.names.index("finalTime")] == 3
    assert [(str(each.expression), str(each.instant)) for each in problem.time_points] == [
        ("x", "finalTime"), ("x", "0.5")
    ]  # fmt: skip
    rows = casadi.vertcat(problem.objective, problem.integrand, problem.path_inequalities, problem.point_equalities)
    symbols = [dae["x"], dae["u"], *(each.symbol for each in problem.time_points)]
    assert casadi.Function("rows", symbols, [rows])(1, 3, 5, 7).elements() == [5, 9, -4, 5]


def test_without_the_extra_the_message_says_what_to_install():
    program = """
import sys, flatmo
sys.modules["casadi"] = None
try:
    import flatmo.casadi
except flatmo.FlatmoError as fault:
    print(isinstance(fault, ImportError), fault)"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("True")
    assert "pip install 'flatmo[casadi]'" in printed
