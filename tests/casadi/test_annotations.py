"""The bodies here are staircases, so a derivative that is not zero comes from the annotation."""

import casadi
import pytest

import flatmo
from flatmo.casadi import Dae, simulate
from flatmo.formats.fmux.for_casadi import for_casadi

STEP = "function step input Real x; output Real y; algorithm y := floor(x*1e12)/1e12; end step;"
SQUARE = """
function f input Real x; input Real k; output Real y; algorithm assert(x < 9, "x is " + String(x)); y := k*step(x^2);
  annotation(derivative(zeroDerivative = k) = df); end f;
function df input Real x; input Real k; input Real dx; output Real dy; algorithm dy := 2*k*x*dx; end df;"""
SHAPES = """
record R Real a; Integer n; Real v[2]; end R;
function g input Real x[:]; output Real y[size(x, 1)]; output R r;
algorithm y := {step(e^2) for e in x}; r := R(step(x[1]*x[end]), 7, {step(3*x[1]), 0});
  annotation(derivative = dg); end g;
function dg input Real x[:]; input Real dx[:]; output Real dy[size(x, 1)]; output R dr;
algorithm dy := 2*x .* dx; dr := R(dx[1]*x[2] + x[1]*dx[2], 0, {3*dx[1], 0}); end dg;"""


def load(functions, text):
    return flatmo.loads(f"{STEP} {functions} model M {text} end M;", model="M")


def at(dae, expression, u):
    zeros = [[0] * len(each) for each in (dae.der_x, dae.x, dae.z)]
    return dae.function("at", expression)(*zeros, u, dae.p.start, 0).full()


def test_the_jacobian_and_the_hessian_follow_the_annotation():
    dae = Dae(load(SQUARE, "parameter Real k = 5; input Real u; Real y = f(u, k);"))
    [residual] = (each for each in casadi.vertsplit(dae.residuals) if casadi.depends_on(each, dae["y"]))
    assert at(dae, residual, 3) == pytest.approx(-45)
    assert at(dae, casadi.jacobian(residual, dae["u"]), 3) == pytest.approx(-30)
    assert at(dae, casadi.hessian(residual, dae["u"])[0], 3) == pytest.approx(-10)
    # The annotation says nothing of `k`, so this comes from the body.
    assert at(dae, casadi.jacobian(residual, dae["k"]), 3) == pytest.approx(-9)


def test_arrays_records_and_several_outputs():
    dae = Dae(load(SHAPES, "input Real u[2]; Real y[2]; R r; equation (y, r) = g(u);"))
    slopes = at(dae, casadi.jacobian(-dae.residuals, dae.u.symbols), [2, 5])
    assert slopes.tolist() == [[4, 0], [0, 10], [5, 2], [0, 0], [3, 0], [0, 0]]


def test_newton_s_method_uses_it():
    assert simulate(load(SQUARE, "Real x(start = 1); equation f(x, 2) = 8;"))["x"][-1] == pytest.approx(2)


def test_the_assertions_of_the_body_remain():
    with pytest.raises(flatmo.FlatmoError, match="x is 9"):
        simulate(load(SQUARE, "Real y = f(10*time, 2);"))


def test_a_parameter_in_such_a_call_stays_a_symbol():
    assert Dae(load(SHAPES, "parameter Real p = 2; Real y[1] = g({p});")).p.names == ("p",)


def test_a_derivative_that_is_another_input_is_no_jacobian():
    functions = """
    function position input Real s; input Real v; input Real t; output Real y; algorithm y := 2*s;
      annotation(derivative(noDerivative = s, noDerivative = v) = speed); end position;
    function speed input Real s; input Real v; input Real t; input Real dt; output Real dy;
      algorithm dy := 2*v; end speed;"""
    dae = Dae(load(functions, "input Real s, v; Real y = position(s, v, time);"))
    assert at(dae, casadi.jacobian(-dae.residuals, dae.u.symbols), [1, 1]).tolist() == [[2, 0]]


def test_fmux_for_casadi_warns_that_it_loses_the_annotation():
    warnings = for_casadi(
        load(SQUARE.replace("step(x^2)", "(if x > 0 then x^2 else 0)"), "Real y = f(time, 2);")
    ).warnings
    assert any("differentiate the body of f" in each.message for each in warnings)
