"""The lowering changes no value: not in the lowered Model, not read back, and not through the stylesheet."""

import math
from functools import cache

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.lowering import lower
from flatmo.formats.fmux.lowering.expressions import KEPT
from flatmo.model import Binary, BuiltinCall, Call, CallEquation, Comprehension, Equation, IfExpression, arrays
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import literal
from flatmo.model.rewrite import function_expressions, model_expressions
from flatmo.model.traverse import walk_all
from tests.formats.residuals import Point, through
from tests.outside import SHARED, needs_msl, needs_shared


@cache
def published():
    path = SHARED / "reference/schemas/fmux/all.xsd"
    return etree.XMLSchema(etree.parse(path)) if path.exists() else None


def check_form(model):
    lowered = lower(model)
    roots = [*model_expressions(lowered), *(e for f in lowered.functions.values() for e in function_expressions(f))]
    for each in walk_all(roots):
        assert not isinstance(each, IfExpression | Comprehension)
        assert not isinstance(each, BuiltinCall) or each.name in {*KEPT, "assert"}
        assert not isinstance(each, Binary) or each.operator[0] != "."
    assert all(isinstance(each, Equation | CallEquation) for each in lowered.equations)
    assert all(isinstance(each, Equation) for each in lowered.initial_equations + lowered.bindings)
    assert lower(lowered) == lowered
    document = flatmo.dumps(model, "fmux")
    if published() is not None:
        published().assertValid(etree.fromstring(document.encode()))
    read = flatmo.loads(document)
    assert flatmo.dumps(read, "fmux", validate=False) == document
    return lowered, read


def roads(model):
    return (*check_form(model), through(model, "xslt"))


def messages(text):
    return [(each.line, each.message) for each in lower(flatmo.loads(text)).warnings]


@pytest.mark.parametrize(
    "expression",
    [
        "v .* w",
        "v ./ w .+ 1",
        "2 .- v",
        "v .^ 2",
        "2 .^ v",
        "A .* A .- A ./ 2",
        "A * v + w[1:2] * 2",
        "floor(A / 2)",
        "mod(v, 2)",
        "homotopy(v, w)",
        "sum(A) + product(v)",
        "min(A) + max(w)",
        "sum(v[i] * i for i in 1:n)",
        "{v[i] * w[j] for i in 1:n, j in 1:2}",
        "{A[i, :] * y1 for i in 1:size(A, 1)}",
        "{u1 + k for u1 in v, k in w}",
        "transpose(A)",
        "outerProduct(v, w)",
        "symmetric(outerProduct(v, w))",
        "cross(v, w)",
        "skew(v)",
        "identity(n)",
        "diagonal(v)",
        "linspace(y1, 2, n)",
        "fill(v, 2, n)",
        "zeros(n, 2) + ones(n, 2)",
        "cat(1, v, w, v[1:2])",
        "cat(2, A, A[:, 2:3], A)",
        "[A; transpose([v])]",
        "[y1, 2; 3, n]",
        "vector(A[1:1, :])",
        "matrix(v)",
        "scalar(A[1:1, 2:2])",
        "ndims(A) + size(A, 2)",
        "size(A)",
        "if y1 > 1 then v elseif n > 2 then w else -w",
        "1 + (if n > 3 then v[n + 1] else v[n])",
        "smooth(1, noEvent(if y1 > 0 then y1 else 0))",
        "semiLinear(v, 2, y1)",
        "rs.x",
        "rs[2].z[1] + rs[n - 2].x",
        "rs.z[2]",
        "Integer(e) + (if e == E.b then 10 else 20)",
        "Integer(E(n - 1))",
        '{if String(e) == "b" then 1 else 0, if String(Integer(e)) == "2" then 1 else 0}',
    ],
)
def test_expressions_in_a_function(expression):
    """The function takes a weighted sum of the value, so that a misplaced element shows."""
    declarations = "input Real v[:], w[:], A[:, :], y1; input Integer n; input R rs[:]; input E e;"
    arguments = "{p, -2, 3.5}, {4, 5, p}, {{1, p, 3}, {-4, 5, 7}}, p, n, {R(p, {2, 3}), R(4, {5, 6})}, E.b"
    shared = "type E = enumeration(a, b, c); record R Real x; Real z[2]; end R;"

    def model(rank):
        indices = "ijk"[:rank]
        loops = ", ".join(f"{index} in 1:size(t, {position})" for position, index in enumerate(indices, 1))
        weight = " + ".join(f"{10**position} * {index}" for position, index in enumerate(indices))
        total = f"for {loops} loop y := y + t[{', '.join(indices)}] * ({weight})^2; end for;" if rank else "y := t;"
        return flatmo.loads(f"""model M {shared}
            function f {declarations} output Real y = 0;
            protected Real t{f"[{', '.join(':' * rank)}]" if rank else ""};
            algorithm t := {expression}; {total} end f;
            parameter Real p = 0.75; parameter Integer n = 3; parameter Real y = f({arguments});
            end M;""")

    for rank in range(4):
        try:
            source = model(rank)
            break
        except flatmo.FlatmoError:
            assert rank < 3, model(0)
    expected = ParameterValues(source).values["y"]
    assert [ParameterValues(each).values["y"] for each in roads(source)] == [expected] * 3


@cache
def rounding(name, type, count):
    """The builtin's generated function, as a Python function."""
    given = ", ".join("ab"[:count])
    model = lower(flatmo.loads(f"model M input {type} {given}; Real y = {name}({given}); end M;"))
    call = model.equations[0].right
    assert call.function.startswith("flatmo.")
    return lambda *values: Evaluator(model.functions).evaluate(Call(call.function, (*map(literal, values),), call.type))


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(st.floats(-1e300, 1e300) | st.floats(-40, 40) | st.integers(-(2**53), 2**53).map(float))
@example(2.0**52 - 0.5)
@example(-5e-324)
@example(math.nextafter(1, 0))
def test_rounding_is_exact(x):
    assert rounding("floor", "Real", 1)(x) == math.floor(x)
    assert rounding("ceil", "Real", 1)(x) == math.ceil(x)
    assert abs(x) >= 2**52 or rounding("integer", "Real", 1)(x) == math.floor(x)


@pytest.mark.parametrize("name", ["div", "mod", "rem"])
@pytest.mark.parametrize(
    ("type", "values"),
    [("Integer", [-(2**31) + 1, -7, -3, 1, 3, 6, 2**31 - 1]), ("Real", [-7.5, -0.3, 0.1, 2.5, 1e20])],
)
def test_quotients(name, type, values):
    pairs = [(x, y) for x in (0, *values) for y in values]
    assert [rounding(name, type, 2)(*each) for each in pairs] == [BUILTINS[name].value(*each) for each in pairs]


SPLIT = "function split input Real u; output Real v[2] = {u, 2 * u}; output Real w = 3 * u; end split;"


@pytest.mark.parametrize(
    ("text", "above", "below"),
    [
        # The residuals of a = 1, b = 2, c = 4, at x = 3 and at x = -3.
        ("equation a = if x > 0 then sqrt(x) ^ 2 else x; b = 0; c = floor(x / 2);", [-2, 2, 3], [4, 2, 6]),
        ("equation if x > 0 then a = x; b = 1; else b = 5; a = 7; end if; c = 0;", [-2, 1, 4], [-6, -3, 4]),
        ("equation if x > 0 then a + b = x; else a * c = 1; end if; b = 0; c = 0;", [0, 2, 4], [-3, 2, 4]),
        (
            "equation if x > 5 then a = 0; elseif x > 0 then a = 2; else a = 3; end if; b = a; c = a;",
            [-1, 1, 3],
            [-2, 1, 3],
        ),
        ("equation if x > 0 then ({a, b}, c) = split(x); else a = b; b = 9; c = a; end if;", [-2, -4, -5], [-1, -7, 3]),
        ("equation if x > 0 then ({a, b}, c) = split(x); else 0 = a; b = 9; c = 1; end if;", [2, -4, -5], [1, -7, 3]),
        (
            "algorithm a := x; b := 0; for i in 1:3 loop b := b + i * a; end for; c := a + b;",
            [-2, -16, -17],
            [4, 20, 25],
        ),
        ("algorithm a := a + x; if x > 0 then b := 1; end if; c := b;", [-12, 1, 3], [-6, -18, -16]),
        ("algorithm a := 1; while a < x loop a := 2 * a; end while; equation b = 0; c = 0;", [-3, 2, 4], [0, 2, 4]),
    ],
)
def test_equations(text, above, below):
    source = flatmo.loads(f"""model M {SPLIT}
        parameter Real p = 20; input Real x; Real a(start = 10), b(start = p), c; {text} end M;""")
    for model in roads(source):
        for x, expected in ((3.0, above), (-3.0, below)):
            residuals = Point(model, {"x": x, "a": 1, "b": 2, "c": 4}).residuals(model.equations)
            assert residuals == pytest.approx(expected), str(model)


def test_an_if_equation_pairs_equations_of_one_type():
    source = flatmo.loads("""model M input Boolean u; Boolean b; Real x;
        equation if u then b = true; 2 * x = 1; else x = 3; false = b; end if; end M;""")
    for model in roads(source):
        assert Point(model, {"u": True, "b": True, "x": 0.5}).residuals(model.equations) == [0, 0]
        assert Point(model, {"u": False, "b": False, "x": 3}).residuals(model.equations) == [0, 0]
        assert all(Point(model, {"u": False, "b": True, "x": 0.5}).residuals(model.equations))


def test_calls_among_bindings_and_initial_equations():
    source = flatmo.loads(f"""model M {SPLIT}
        parameter Real p = 2, q[2] = split(p), r(fixed = false), s(fixed = false, start = 5); Real x[2];
        initial equation (x, r) = split(q[2]);
        initial algorithm s := s + r;
        equation der(x) = -x; end M;""")
    for model in roads(source):
        point = Point(model, {"x[1]": 0, "x[2]": 0, "r": 1, "s": 0})
        assert (point.values["q[1]"], point.values["q[2]"]) == (2, 4)
        assert point.residuals(model.initial_equations) == [-4, -8, -11, -6]


def test_a_subscript_that_varies_and_an_enumeration():
    source = flatmo.loads("""model M
        type E = enumeration(low, high); input Integer i; parameter Real t[2] = {5, 7}; parameter E first = E.low;
        parameter E other = if first == E.low then E.high else E.low;
        E e = if i > 1 then other else first; Real y = t[i] + Integer(e); end M;""")
    for model in roads(source):
        assert Point(model, {"i": 2, "e": 1, "y": 0}).residuals(model.equations) == [-1, -8]


def test_assignments_to_parts_and_an_else_of_several_statements():
    source = flatmo.loads("""model M
        record R Real z[2]; end R;
        function f input Real u; output Real y[2, 2]; protected R rs[2];
        algorithm
          rs.z := {{1, 2}, {3, 4}};
          if u < 0 then return; else rs.z[2] := {u, -u}; y := rs.z; end if;
        end f;
        parameter Real p = 9, y[2, 2] = f(p); end M;""")
    for model in roads(source):
        values = ParameterValues(model).values
        assert arrays.tabulate((2, 2), lambda i, j: values[f"y[{i + 1},{j + 1}]"]) == [[1, 9], [3, -9]]  # noqa: B023


def test_an_empty_matrix_keeps_its_other_size():
    source = flatmo.loads("""model M
        function f input Real A[:, :]; input Boolean b[:]; input Real u; output Real y = u * size(A, 2); end f;
        parameter Real A[0, 3], p = 2, y = f(A, fill(true, 0), p); end M;""")
    assert [ParameterValues(each).values["y"] for each in check_form(source)] == [6, 6]


def test_equal_functions_are_shared_and_no_name_is_taken_twice():
    source = flatmo.loads("""model M
        input Real x, y; Real a = if x > 0 then x else 1, b = if y > 0 then y else 1, c = flatmo.floor(x) + floor(y);
        end M;
        package flatmo function floor input Real x; output Real y = x + 100; end floor; end flatmo;""")
    assert list(lower(source).functions) == ["flatmo.floor", "flatmo.floor_1", "flatmo.if_1"]
    for model in roads(source):
        assert Point(model, {"x": 0.5, "y": 1.5, "a": 0, "b": 0, "c": 0}).residuals(model.equations)[2] == -101.5


def test_the_fixed_functions_are_read_back_as_builtins():
    source = flatmo.loads("""model M input Real x; input Integer i;
        Real a = floor(x) + ceil(x) + integer(x) + div(x, 2) + mod(x, 2) + rem(x, 2) + semiLinear(x, 1, 2);
        Integer b = div(i, 2) + mod(i, 2) + rem(i, 2); end M;""")
    assert through(source, "fmux") == source
    changed = flatmo.dumps(source, "fmux").replace("4503599627370496.0", "8.0")
    assert "flatmo.floor" in flatmo.loads(changed).functions


def test_external_functions_are_calls_by_name():
    text = """model M
        function sine input Real x; output Real y; external "C" y = sin(x); end sine;
        function f input Real x[:]; output Real y; external "FORTRAN 77" work(x, size(x, 1), y); end f;
        Real y = f({sine(time), 1}); end M;"""
    source = flatmo.loads(text)
    for model in roads(source):
        assert model.functions["M.f"].external == source.functions["M.f"].external
        assert str(model.functions["M.sine"].body[0]) == "y := sin(x);"
    assert [line for line, message in messages(text) if "external" in message] == [3]


def test_derivatives_and_inverses_are_embedded():
    source = flatmo.loads("""model M
        function f input Real x, k, c; input Integer n; output Real y = k * x;
          annotation(derivative(zeroDerivative = k, noDerivative = c) = df, inverse(x = g(k, y)));
        end f;
        function df input Real x, k, c; input Integer n; input Real dx; output Real dy = k * dx; end df;
        function g input Real gain, value; output Real result = value / gain; end g;
        Real y = f(time, 2, 3, 4); end M;""")
    for model in roads(source):
        function = model.functions["M.f"]
        assert function.derivatives == source.functions["M.f"].derivatives
        (inverse,) = function.inverses
        assert (inverse.name, Point(model, {"k": 2, "y": 7, "c": 0, "n": 0}).value(inverse.value)) == ("x", 3.5)


@pytest.mark.parametrize(("instant", "words"), [("2", "cannot be told from the guess"), ("finalTime / 2", "is none")])
def test_an_instant_that_fmux_cannot_tell(instant, words):
    model = flatmo.loads(f"""optimization M(objective = finalTime, finalTime(free = true, initialGuess = 2))
        Real x; equation der(x) = 1;
        constraint x({instant}) = 1; end M;""")
    with pytest.raises(flatmo.FlatmoError, match=words) as caught:
        flatmo.dumps(model, "fmux")
    assert caught.value.diagnostics[0].line == 3


def test_an_instant_inside_a_generated_function():
    source = flatmo.loads("""optimization M(objective = x(finalTime), finalTime = 2)
        parameter Real p(free = true); Real x; input Real u; equation der(x) = u;
        constraint x(1) <= floor(p); u <= (if time > 1 then x(finalTime) else 2); end M;""")
    for model in roads(source)[:2]:
        (path,) = (each for each in model.optimization.constraints if str(each.left) == "u")
        assert [Point(model, {"time": t}, at=lambda _: 5).value(path.right) for t in (0, 2)] == [2, 5]


def test_one_warning_of_each_kind():
    found = messages("""model M
        parameter Real p = 1, q(fixed = false); Real x(start = q, fixed = true), a, b, c, d, e(nominal = q);
        initial equation q = if x > 0 then 1 else 2;
        equation
          a = if p > 0 then x else noEvent(if x > 0 then 1 else 2);
          b = smooth(0, if x > 0 then x else 0);
          c = if x > 0 then 1 else 2;
          d = floor(x);
          assert(x > 0, "x");
          if initial() then assert(x > 1, "x"); end if;
          der(x) = 1; e = 1;
        end M;""")
    assert [(line, message.count("1 more place")) for line, message in found] == [(7, 1), (9, 1), (2, 0)]
    assert ["no event" in found[0][1], "assertions" in found[1][1], "attributes" in found[2][1]] == [True] * 3


def test_a_parameter_that_takes_its_start_value_stays_dependent():
    model = through(flatmo.loads("model M parameter Real p = 2, q(start = 3 * p); end M;"), "fmux")
    assert str(model["q"].binding) == "3*p"


def test_the_start_of_a_discrete_variable_is_no_event():
    text = (
        "model M Boolean b(start = true, fixed = true) = time > 1; Integer i = 1; initial equation pre(i) = 0; end M;"
    )
    assert ["pre()" in message for _, message in messages(text)] == [True]
    assert [str(each) for each in roads(flatmo.loads(text))[1].initial_equations] == ["pre(b) = true;"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Real y; equation\nwhen x > 0 then y = 1; end when;", "'when'"),
        ("Real y; algorithm\nwhen x > 0 then y := 1; end when;", "'when'"),
        ("Real y; equation\ny = delay(x, 1);", "delay()"),
        ("Real y; equation if x > 0 then y = 1; else\ny = if initial() then 1 else 2; end if;", "initial()"),
        ("Boolean b; equation\nb = x > 0 or pre(b);", "pre()"),
        ('equation if x > 0 then\nterminate("done"); end if;', "terminate()"),
        ("Integer i; algorithm\ni := i + 1;", "'i' may keep its previous value"),
        ("Integer i;\nalgorithm if x > 0 then i := 1; end if;", "'i' may keep its previous value"),
        ("Integer i;\nalgorithm for k in 1:2 loop if x > 0 then break; end if; i := k; end for;", "'i' may keep"),
        (
            "class T extends ExternalObject; function constructor output T t; external; end constructor; "
            "function destructor input T t; external; end destructor; end T;\nparameter T t = T();",
            "external object 't'",
        ),
    ],
)
def test_refusals(text, words):
    model = flatmo.loads(f"model M input Real x; {text} end M;")
    with pytest.raises(flatmo.FlatmoError) as caught:
        lower(model)
    (fault,) = caught.value.diagnostics
    assert (fault.kind, fault.line, words in fault.message, "-f mxml" in fault.message) == (
        "unsupported",
        2,
        True,
        True,
    )


@needs_shared
@needs_msl()
@pytest.mark.parametrize(
    "name", ["Blocks.Examples.PID_Controller", "Blocks.Examples.Filter", "Media.Examples.MixtureGases"]
)
def test_standard_library(name):
    source = flatmo.load(model=f"Modelica.{name}")
    expected = ParameterValues(source).values
    assert [ParameterValues(each).values for each in check_form(source)] == [expected] * 2
