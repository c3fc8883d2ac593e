import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model import Action, Algorithm, Call, CallEquation, Equation, Reference, Time, When
from flatmo.model.arrays import scalars
from flatmo.model.rewrite import model_expressions
from flatmo.model.traverse import output_names, walk_all
from flatmo.passes.inline import inline


def load(text):
    return flatmo.loads(text, model="M")


def values(model, time=0.0, **inputs):
    """Of a model whose equations are explicit. Each is evaluated, so a lost guard is a fault; assertions come last."""
    known = {**ParameterValues(model).values, **inputs}
    givers = {}
    for clause in model.equations:
        if isinstance(clause, Equation | CallEquation):
            outputs = [clause.left] if isinstance(clause, Equation) else clause.outputs
            givers |= dict.fromkeys(output_names(outputs), clause)

    def lookup(part):
        if isinstance(part, Time):
            return time
        if part.name not in known:
            clause, evaluator = givers[part.name], Evaluator(model.functions, lookup)
            if isinstance(clause, Equation):
                known[part.name] = evaluator.evaluate(clause.right)
            else:
                for output, value in zip(clause.outputs, evaluator.evaluate_outputs(clause.call), strict=False):
                    known.update(zip(output_names([output]), scalars(value), strict=True) if output else ())
        return known[part.name]

    found = {each.name: lookup(each.reference) for each in model.unknowns}
    for clause in model.equations:
        if isinstance(clause, Action):
            Evaluator(model.functions, lookup).evaluate(clause.call)
    return {name: value for name, value in found.items() if not model[name].auxiliary}


def size(model):
    return sum(1 for _ in walk_all(model_expressions(model)))


def assert_inlined_alike(text, points):
    model = load(text)
    result = inline(model)
    assert not result.functions
    assert not any(isinstance(each, Call) for each in walk_all(model_expressions(result)))
    # The result is legal Modelica.
    reread = flatmo.loads(str(result))
    for x in points:
        expected = pytest.approx(values(model, x=x), rel=1e-9, abs=1e-9)
        assert values(result, x=x) == expected
        assert values(reread, x=x) == expected
    return result


def with_body(body, local=""):
    return f"""
    function f input Real x; output Real y; {"protected " * bool(local)}{local} algorithm {body} end f;
    model M input Real x; Real y = f(x); end M;"""


@pytest.mark.parametrize(
    ("body", "local"),
    [
        ("t := x + 1; y := t*t - t;", "Real t;"),
        ("if x > 1 then y := x; elseif x > 0 then y := 2*x; else y := -x; end if;", ""),
        ("y := 1; for i in 1:5 loop y := y*x + i; end for;", ""),
        ("y := 0; for i in 1:5 loop if i > x then break; end if; y := y + i; end for;", ""),
        ("y := 7; if x < 0 then return; end if; y := sqrt(x); y := y*y*y + y;", ""),
        ("y := 0; while i < 4 loop i := i + 1; y := y + x^i; end while;", "Integer i = 0;"),
        ("while i < 3 and x > a[i] loop i := i + 1; end while; y := a[i];", "Real a[3] = {0, 1, 2}; Integer i = 1;"),
        ("a[if x > 0 then 1 else 3] := x; y := a*{1, 10, 100};", "Real a[3] = {1, 2, 3};"),
        ("A := [x, 1; 2, x]; y := sum(A*transpose(A)) + max(A[:, 1]);", "Real A[2, 2];"),
        ("y := if x == 0 then 1 else sin(x)/x;", ""),
        ("b := x*x*x + x > 1; n := integer(x*x + x + 1); y := if b then n else -n; y := if b then y + n else y;",
         "Boolean b; Integer n;"),
    ],
)  # fmt: skip
def test_a_body_becomes_expressions(body, local):
    assert_inlined_alike(with_body(body, local), [-2.0, 0.0, 0.5, 1.5, 2.5, 9.0])


def test_records_and_several_outputs():
    text = """
    record R Real a; Real b[2]; end R;
    function make input Real x; output R r; output Real skipped; output Real v[2];
    algorithm r.a := x; r.b := {x^2, x^3}; skipped := 1; v := r.b*r.a; end make;
    function total input R r; output Real s = r.a + sum(r.b); algorithm end total;
    model M input Real x; R r; Real v[2]; Real s = total(r); equation (r, , v) = make(x); end M;"""
    assert values(assert_inlined_alike(text, [2.0]), x=2.0)["s"] == 14


def test_growth_is_linear():
    def inlined_size(rounds):
        text = with_body(f"y := x; for i in 1:{rounds} loop y := if y > 0 then sin(y)*y else y*y; end for;")
        return size(assert_inlined_alike(text, [0.9, -0.9]))

    assert inlined_size(80) < 2.2 * inlined_size(40)


def test_a_shared_value_keeps_its_guard():
    text = """
    function f input Real x; output Real y; protected Real t = log(x*x*x + x + x); algorithm y := t*t + t; end f;
    model M input Real x; Real y = if noEvent(x > 0) then f(x) else 0; end M;"""
    assert any(each.auxiliary for each in assert_inlined_alike(text, [-1.0, 2.0]).variables)


def test_relations_of_a_function_raise_no_events():
    assert "noEvent(x > 0)" in str(inline(load(with_body("y := if x > 0 then x else 0;"))))


def test_an_assertion_becomes_the_models_where_its_branch_is_taken():
    result = inline(load(with_body('if x > 0 then assert(x < 5, "too large"); end if; y := x;')))
    assert values(result, x=-9.0) == {"y": -9}
    with pytest.raises(flatmo.FlatmoError, match="too large"):
        values(result, x=9.0)


def test_a_parameter_that_decides_a_loop_becomes_structural():
    text = """
    function f input Real x; input Integer n; output Real y; algorithm y := if n <= 1 then x else x*f(x, n - 1); end f;
    model M parameter Integer n = 3; parameter Real k = 2; input Real x; Real y = f(k*x, n); end M;"""
    result = assert_inlined_alike(text, [1.5])
    assert (result["n"].structural, result["k"].structural) == (True, False)


def test_bindings_stay_symbolic():
    result = inline(
        load("""
    function f input Real x; output Real y[2]; algorithm y := {x + 1, x*x}; end f;
    model M parameter Real a = 3; parameter Real b[2] = f(a); end M;""")
    )
    assert not result.parameter_equations
    assert not result["a"].structural
    assert [ParameterValues(result).values[name] for name in ("b[1]", "b[2]")] == [4, 9]


def test_an_algorithm_section_becomes_equations():
    result = inline(
        load("""
    model M input Real x; Real a(start = 5); Real b;
    algorithm if x > 0 then a := x; end if; b := a; for i in 1:2 loop b := b*a; end for; end M;""")
    )
    assert not any(isinstance(each, Algorithm) for each in result.equations)
    assert values(result, x=2.0) == {"a": 2, "b": 8}
    assert values(result, x=-2.0) == {"a": 5, "b": 125}


def test_a_when_equation_keeps_its_shape():
    result = inline(
        load("""
    function f input Real x; output Real y; algorithm y := 2*x; end f;
    model M discrete Real d; equation when time > 1 then d = f(time); end when; end M;""")
    )
    (clause,) = result.equations
    assert isinstance(clause, When)
    assert clause.branches[0][1][0].left == Reference("d", None)
    assert not result.functions


def test_a_loop_of_unknown_length_stays_a_call_with_a_warning():
    result = inline(load(with_body("y := x; while y > 1 loop y := y/2; end while;")))
    assert values(result, x=12.0) == {"y": 0.75}
    assert [each.message for each in result.warnings] == [
        "a call of f is not inlined: the length of a while-loop in it is not known at translation time"
    ]


def test_an_external_function_stays_a_call():
    result = inline(
        load("""
    function e input Real x; output Real y; external "C"; end e;
    function f input Real x; output Real y; algorithm y := 2*e(x + 1); end f;
    model M Real y = f(time); end M;""")
    )
    assert list(result.functions) == ["e"]
    assert not result.warnings


def test_a_model_with_arrays_is_refused():
    with pytest.raises(flatmo.FlatmoError, match="scalar model"):
        inline(flatmo.loads("model M Real x[2] = {time, 1}; end M;", keep_arrays=True))


INDICES = st.sampled_from(["1", "2", "3", "k"])
VARIABLES = st.sampled_from(["y", "t", "r.a"]) | INDICES.map("a[{}]".format)
REALS = st.recursive(
    VARIABLES | st.sampled_from(["x", "k", "0", "1", "0.375"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-"), inner),
        st.builds("sin({})*{}".format, inner, inner),
        st.builds("g({}, {})".format, inner, inner),
        st.builds("(if {0} > 0.011 then log({0}) else {1})".format, inner, inner),
    ),
    max_leaves=5,
)
CONDITIONS = st.recursive(
    st.builds("{} {} {} + 0.0123".format, REALS, st.sampled_from("<>"), REALS) | st.just("k == 2"),
    lambda inner: st.builds("({}) {} ({})".format, inner, st.sampled_from(["and", "or", "and not"]), inner),
    max_leaves=2,
)


def statements(depth, in_loop=False):
    choices = [
        st.builds("{} := {};".format, VARIABLES, REALS),
        st.just("k := mod(k, 3) + 1;"),
        st.just("a := a[{3, 1, 2}];"),
    ]
    choices.append(st.builds("if {} then {}; end if;".format, CONDITIONS, st.just("break" if in_loop else "return")))
    if depth:
        inner = statements(depth - 1, in_loop)
        choices += [
            st.builds(
                "if {} then {} elseif {} then {} else {} end if;".format, CONDITIONS, inner, CONDITIONS, inner, inner
            ),
            st.builds("if {} then {} return; end if;".format, CONDITIONS, inner),
            statements(depth - 1, True).map(f"for i{depth} in 1:3 loop {{}} end for;".format),
        ]
    return st.lists(st.one_of(choices), min_size=1, max_size=3).map(" ".join)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(statements(2))
def test_generated_functions_keep_their_values(body):
    text = f"""
    record R Real a; end R;
    function g input Real u; input Real v; output Real w = v; algorithm if u > 0.017 then w := sqrt(u); end if; end g;
    function f input Real x; output Real y = x; output Real a[3] = {{x, 1, -x}};
    protected Real t = 0.5; R r = R(2); Integer k = 1; algorithm {body} y := y + t + r.a + k; end f;
    model M input Real x; Real y; Real a[3]; equation (y, a) = f(x); end M;"""
    assert_inlined_alike(text, [-math.e, -0.3, 0.7, math.pi])


def test_a_constructor_without_rows_keeps_its_other_size():
    model = flatmo.loads("""model M
      function f input Integer n; output Real y[2]; protected Real A[n, 2] = {{i, i} for i in 1:n};
      algorithm y := ones(n)*A + {1, 2}; end f;
      Real a[2] = f(0);
    end M;""")
    assert [each.right.value for each in flatmo.inline(model).equations] == [1, 2]


def test_calls_that_double_at_each_level_stay_calls():
    levels = "".join(
        f"function f{i + 1} input Real x; output Real y = f{i}(x + 1) + f{i}(2*x); end f{i + 1};" for i in range(60)
    )
    text = f"model M function f0 input Real x; output Real y = x*x; end f0; {levels} Real x = f60(time); end M;"
    assert "it makes more than 30,000 calls" in flatmo.inline(flatmo.loads(text)).warnings[0].message
