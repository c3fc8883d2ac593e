"""Symbolic derivatives: of expressions against CasADi's, and of function bodies against difference quotients."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.model import Equation
from flatmo.model.expressions import ONE, ZERO, Time
from flatmo.model.node import FrozenMap
from flatmo.symbolic.derivative import differentiate
from flatmo.symbolic.functions import FunctionDerivatives
from flatmo.symbolic.naming import Namer
from flatmo.symbolic.tangents import Tangents

# Each keeps its argument inside the function's domain.
UNARY = ["-A", "sin(A)", "cos(A)", "tan(sin(A))", "asin(sin(A)/2)", "acos(cos(A)/2)", "atan(A)", "sinh(sin(A))"]
UNARY += ["cosh(sin(A))", "tanh(A)", "exp(sin(A))", "log(2 + sin(A))", "log10(2 + sin(A))", "sqrt(2 + sin(A))"]
UNARY += ["abs(A + 0.011)", "A^2", "A^3", "floor(A + 0.013)*x", "noEvent(A)", "smooth(0, A)", "sign(A + 0.011)*x"]
BINARY = ["A + B", "A - B", "A*B", "A/(2 + sin(B))", "(2 + sin(A))^sin(B)", "atan2(A, 2 + sin(B))"]
BINARY += ["min(A, B + 0.017)", "max(A, B + 0.017)", "mod(A + 0.013, 2 + sin(B))", "rem(A + 0.013, 2 + sin(B))"]
BINARY += ["semiLinear(A + 0.011, B, x)", "homotopy(A, B)"]


def filled(form, first, second=""):
    return form.replace("A", "{0}").replace("B", "{1}").format(f"({first})", f"({second})")


expressions = st.recursive(
    st.sampled_from(["x", "x", "y", "1.5"]),
    lambda inner: (
        st.builds(filled, st.sampled_from(UNARY), inner) | st.builds(filled, st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=6,
)


def check_against_casadi(text, x_value):
    casadi = pytest.importorskip("casadi")
    x = casadi.SX.sym("x")
    names = {
        **vars(casadi),
        "x": x,
        "y": casadi.SX(0.37),
        "abs": casadi.fabs,
        "min": casadi.fmin,
        "max": casadi.fmax,
        "rem": casadi.fmod,
        "mod": lambda a, b: a - casadi.floor(a / b) * b,
        "noEvent": lambda a: a,
        "smooth": lambda _, a: a,
        "homotopy": lambda a, _: a,
        "semiLinear": lambda a, b, c: casadi.if_else(a >= 0, a * b, a * c),
    }
    theirs = casadi.SX(eval(text.replace("^", "**"), names))
    ours = flatmo.loads(f"model M input Real x, y; Real z = {text}; end M;").equations[0].right
    value = Evaluator({}, lambda each: {"x": x_value, "y": 0.37}[each.name]).evaluate
    for _ in range(2):
        theirs = casadi.gradient(theirs, x)
        ours = differentiate(ours, lambda each: ONE if str(each) == "x" else ZERO)
        assert value(ours) == pytest.approx(float(casadi.Function("f", [x], [theirs])(x_value)), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("form", UNARY + BINARY)
def test_each_rule_agrees_with_casadi(form):
    for x in (-1.3, 0.6):
        check_against_casadi(filled(form, "3*x*x*x + y", "x*x"), x)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(expressions, st.sampled_from([-1.31, -0.43, 0.59, 1.73]))
def test_nested_expressions_agree_with_casadi(text, x):
    check_against_casadi(text, x)


DEFINITIONS = """
  record R Real a; Integer n; Real v[2]; end R;
  record DR Real a; Real v[2]; end DR;
  function two input Real u; output Integer n; output Real p; output Real q[2];
    algorithm n := 2; p := u^3; q := {sin(u), 1}; end two;
  function power input Real u; input Integer n; output Real y;
    algorithm y := if n == 0 then 1 else u*power(u, n - 1); end power;
  function scaled input Real u[:]; input Real k; output Real y[size(u, 1)]; algorithm y := k*u; end scaled;
  function first input R r; output Real y; algorithm y := r.a*r.v[1]; annotation(derivative = d_first); end first;
  function d_first input R r; input DR d; output Real dy; algorithm dy := d.a*r.v[1] + r.a*d.v[1]; end d_first;
"""
BODIES = {
    "overwriting": "y := u; y := y*sin(y); k := y; y := 3; y := y*k;",
    "loops": "y := 1; for i in 1:9 loop y := y*u + i; if i > 3 then break; end if; end for;",
    "return": "y := u^2; if u > 0 then return; end if; y := 0;",
    "scalar product": "y := v*v + v*{1, 2, u};",
    "matrices": "A := outerProduct(v, v) + skew(v); y := sum(transpose(A)*A*v/u) + v*symmetric(A)*cross(v, {1, u, 0});",
    "element-wise": "y := sum((v .* v) ./ (2 .+ v) .- u) + sum(v .^ 2 + 2 .^ v - exp(v)) + sum(atan2(v, u));",
    "reductions": "y := product(v) + max(v)*min(v) + sum(v[i]^i for i in 1:3);",
    "slices": "A := diagonal(v); A[1, :] := v*u; A[2:3, 1] := {1, 2}; y := sum(A*cat(1, v[1:2], fill(u, 1)));",
    "records": "r := R(1, 2, {u, u^2}); r.a := r.a*u; r.v[r.n] := r.v[1]*r.v[2]; y := r.a*r.v[2];",
    "derivative record": "y := first(R(u^2, 1, {sin(u), 2}));",
    "outputs": "(n, k, v[1:2]) := two(u^2); y := n*k*v[1]*v[3]; (, k) := two(2); y := y*k;",
    "recursion": "y := power(sin(u), 4);",
    "unknown sizes": "y := sum(scaled(v, u)) + sum(scaled({1, 2}, u^2)) + sum(linspace(u, u^3, 4));",
    "if-expression of arrays": "v := if u > 0 then u*v else zeros(3); y := v[2];",
}


def model_with(body):
    return flatmo.loads(f"""model M {DEFINITIONS}
      function f input Real u; output Real y;
      protected Real k; Integer n; Real v[3] = {{u, u^2, cos(u)}}; Real A[3, 3]; R r;
      algorithm {body} end f;
      Real z = f(time); end M;""")


def two_derivatives(model):
    derivatives = FunctionDerivatives(model)
    tangents = Tangents(
        lambda each: ONE if isinstance(each, Time) else None, derivatives.tangent, model.records, Namer(())
    )
    found = [model.equations[0].right]
    for _ in range(2):
        found.append(tangents.of(found[-1]))
    return found, derivatives.functions


@pytest.mark.parametrize("name", BODIES)
def test_the_derivatives_of_a_body(name):
    found, functions = two_derivatives(model_with(BODIES[name]))

    def value(order, time):
        return Evaluator(functions, lambda _: time).evaluate(found[order])

    for order in (1, 2):
        quotient = (value(order - 1, 0.7 + 1e-6) - value(order - 1, 0.7 - 1e-6)) / 2e-6
        assert math.isclose(value(order, 0.7), quotient, rel_tol=1e-6)


@pytest.mark.parametrize("format", ["modelica", "mxml"])
@pytest.mark.parametrize("name", BODIES)
def test_a_derivative_function_reads_back(name, format):
    model = model_with(BODIES[name])
    (*_, second), functions = two_derivatives(model)
    model = replace(model, equations=(Equation(model["z"].reference, second),), functions=FrozenMap(functions))
    back = flatmo.loads(flatmo.dumps(model, format=format))
    value = Evaluator(back.functions, lambda _: 0.7).evaluate(back.equations[0].right)
    assert value == pytest.approx(Evaluator(functions, lambda _: 0.7).evaluate(second))


@pytest.mark.parametrize(
    "body", ["for e in v loop y := y + e; end for;", "y := sum(diagonal(v)^2);", "y := sum(0:u:3);"]
)
def test_what_has_no_rule_is_refused(body):
    with pytest.raises(flatmo.FlatmoError, match="needs the derivative of"):
        two_derivatives(model_with(body))
