import math
from itertools import permutations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.model import BuiltinCall, Equation, Time
from flatmo.passes.aliases import eliminate_aliases
from flatmo.passes.index_reduction import reduce_index
from flatmo.structure import blocks, incidence
from flatmo.structure.diagnosis import diagnose
from tests.outside import needs_msl

PENDULUM = """Real x({x}), y({y}), vx, vy, f; equation
  der(x) = vx; der(y) = vy; der(vx) = -f*x; der(vy) = -f*y - 9.81; x^2 + y^2 = 1;"""


def reduced(body):
    model = reduce_index(flatmo.loads(f"model M {body} end M;"))
    assert diagnose(model) == []
    return model


def states(model):
    return [each.name for each in model.states]


def lines(model):
    return [str(each) for each in model.equations]


def solution(model, time, **known):
    """Solves the blocks in turn. Each must be one equation that is linear in its unknown, or a call."""
    values = dict(known)
    evaluator = Evaluator(model.functions, lambda each: time if isinstance(each, Time) else values[str(each)])
    for (equation,), unknowns in blocks(incidence(model)):
        if isinstance(equation, Equation):
            residuals = []
            for values[str(unknowns[0])] in (0.0, 1.0):
                residuals.append(evaluator.evaluate(equation.left) - evaluator.evaluate(equation.right))
            values[str(unknowns[0])] = residuals[0] / (residuals[0] - residuals[1])
        else:
            values.update(zip(map(str, equation.outputs), evaluator.evaluate_outputs(equation.call), strict=True))
    return values


def test_a_model_of_index_one_is_left_alone():
    model = flatmo.loads("model M Real x, y; equation der(x) = y; y + sin(y) = x; end M;")
    assert reduce_index(model) is model


def test_a_chain_of_differentiators_has_no_state():
    model = reduced("Real x, v, a; equation x = sin(2*time); der(x) = v; der(v) = a;")
    assert states(model) == []
    assert solution(model, 0.3)["a"] == pytest.approx(-4 * math.sin(0.6))
    assert model["der2_x"].description == "der(der(x))"


@pytest.mark.parametrize(
    ("x", "y", "chosen"),
    [
        ("start = 0.6", "start = -0.8", ["x", "vx"]),
        ("start = 0.8", "start = -0.6", ["y", "vy"]),
        ("start = 0.8, fixed = true", "start = -0.6", ["x", "vx"]),
        ("start = 0.6", "start = -0.8, stateSelect = StateSelect.prefer", ["y", "vy"]),
        ("start = 0.6, stateSelect = StateSelect.avoid", "start = -0.8", ["y", "vy"]),
        ("start = 0.6, stateSelect = StateSelect.never", "start = -0.8", ["y", "vy"]),
        # Wanted, but not regular where the constraint puts y.
        ("start = 1, fixed = true", "start = 0", ["y", "vy"]),
        ("start = 1, fixed = true", "start = -0.3", ["y", "vy"]),
        # The start values are not on the constraint.
        ("start = 0, fixed = true", "", ["x", "vx"]),
    ],
)
def test_the_states_of_a_pendulum(x, y, chosen):
    model = reduced(PENDULUM.format(x=x, y=y))
    assert states(model) == chosen
    (warning,) = model.warnings
    assert "may need its states switched" in warning.message
    assert warning.line == 2


def test_a_linear_constraint_needs_no_switching():
    model = reduced("Real a, b, i; equation der(a) = i; 2*der(b) = 1 - i; a = 3*b;")
    assert (len(model.states), model.warnings) == (1, ())


def test_a_preferred_variable_becomes_a_state_though_it_is_not_differentiated():
    model = reduced("Real U, T(stateSelect = StateSelect.prefer); equation der(U) = 10 - T; U = 4*T;")
    assert states(model) == ["T"]
    assert solution(model, 0, T=2)["der(T)"] == pytest.approx(2)


def test_nothing_is_differentiated_for_a_wish_that_cannot_be_met():
    model = reduced("""input Real u; Real x, v(stateSelect = StateSelect.always), w(stateSelect = StateSelect.prefer),
      s(stateSelect = StateSelect.prefer); equation der(x) = -x; v = der(x); w = x + u; s = sin(time);""")
    assert len(model.equations) == 4
    assert [each.message for each in model.warnings] == ["v has stateSelect = always, but cannot be a state"]


def test_a_derivative_can_be_a_state():
    model = reduced("""Real x(stateSelect = StateSelect.always), y, v(stateSelect = StateSelect.never);
      equation der(y) = v; der(v) = -y; x = 2*y;""")
    assert "x" in states(model)
    assert len(model.states) == 2


def test_reinit_keeps_its_state():
    body = "Real a, b, i; equation der(a) = i; der(b) = 1 - i; a = b; when a > 1 then {} end when;"
    assert states(reduced(body.format("reinit(a, 0);"))) == ["a"]
    assert states(reduced(body.format("reinit(b, 0);"))) == ["b"]
    with pytest.raises(flatmo.FlatmoError, match=r"reinit needs . to be a state"):
        reduced(body.format("reinit(a, 0); reinit(b, 0);"))


def test_initial_equations_use_the_dummy_derivative():
    model = reduced("""Real a(stateSelect = StateSelect.prefer), b, i; initial equation der(b) = 0;
      equation der(a) = i; der(b) = 1 - a - i; a = b;""")
    assert [str(each) for each in model.initial_equations] == ["der_b = 0;"]


def test_discrete_variables_are_constant_between_events():
    model = reduced("""Real x, v; discrete Real k; Boolean late = time > 2; equation der(x) = v;
      when time > 1 then k = pre(k) + x; end when; if late then x = k*time; else x = time^2; end if;""")
    assert "der_x = if late then k else 2*time;" in lines(model)


def test_a_parameter_that_hides_a_constraint_becomes_structural():
    model = reduced("""parameter Boolean rigid = true; parameter Real c = 2; Real x, f;
      equation der(x) = f; 0 = if rigid then x - c*time else f + x;""")
    assert (states(model), model["rigid"].structural, model["c"].structural) == ([], True, False)


def test_a_parameter_that_is_zero_is_given_up_only_if_it_takes_away_a_state():
    model = reduced("""parameter Real C = 0, R = 0, k = 0; input Real u; Real v, a, b, i;
      equation C*der(v) = u - v; der(a) = i + k*v; der(b) = v - i; a - b = R*i;""")
    assert len(model.states) == 1
    assert [each.name for each in model.parameters if each.structural] == ["C", "R"]
    model = flatmo.loads("model M parameter Real k = 0; Real x, y = sin(x); equation der(x) = k*y; end M;")
    assert reduce_index(model) is model


def test_a_constraint_that_only_a_sum_of_equations_shows():
    model = reduced("Real x, y, p, q; equation der(x) = p; der(y) = q; p + q + x = 1; 2*p + 2*q = y;")
    assert len(model.states) == 1
    assert len(model.equations) == 5


def test_avoid_holds_for_every_name_of_a_quantity():
    model = reduced("""Real a, b(stateSelect = StateSelect.avoid) = a, c, i;
      equation der(a) = i; der(c) = 1 - i; c = 2*a;""")
    assert states(model) == ["c"]


def test_a_variable_that_is_hard_to_solve_for_stays_a_state():
    model = reduced("Real x(start = 3), y, i; equation der(x) = i; der(y) = 1 - i; y = x^2;")
    assert (states(model), model.warnings) == (["x"], ())


def test_a_preferred_position_replaces_one_that_is_differentiated_twice():
    model = reduced("Real s(stateSelect = StateSelect.prefer) = 2*x, x, v = der(x); equation der(v) = -x;")
    assert states(model) == ["s", "v"]


def test_a_preferred_velocity_replaces_another():
    model = reduced("Real x, v = der(x), s = 2*x, w(stateSelect = StateSelect.prefer) = der(s); equation der(v) = -x;")
    assert "w" in states(model)
    assert len(model.states) == 2


def test_no_derivative_can_pass_a_derivative_along():
    model = reduced("""
      function position input Real q[2]; input Real t; output Real y; algorithm y := q[1];
        annotation(derivative(noDerivative = q) = speed); end position;
      function speed input Real q[2]; input Real t; input Real dt; output Real dy; algorithm dy := q[2]; end speed;
      input Real u[2]; Real x = position(u, time), v = der(x);""")
    assert solution(model, 0, **{"u[1]": 3, "u[2]": 5})["v"] == 5


def test_a_dummy_takes_no_name_that_is_in_use():
    model = reduced("Real x[2], der_x[2], 'a b', w; equation der(x) = der_x; x = {time, 1}; der('a b') = w; 'a b' = 1;")
    assert {"der_2_x[1]", "der_2_x[2]", "'der_a b'"} <= {each.name for each in model.variables}


def test_an_output_depends_only_on_the_inputs_that_reach_it():
    model = reduced("""function f input Real a, b; output Real p, q; algorithm p := a^2; q := a*b; end f;
      Real x(start = 1), v, p, q; equation der(x) = v; (p, q) = f(x, v); p = 1 + time;""")
    assert states(model) == []
    assert "der_v" not in model


ANNOTATED = """
  function f input Real x; input Real k; output Real y; external "C";
    annotation(derivative(zeroDerivative = k) = f_x, derivative = f_all); end f;
  function f_x input Real x; input Real k; input Real dx; output Real dy; external "C";
    annotation(derivative(order = 2, zeroDerivative = k) = f_xx); end f_x;
  function f_xx input Real x; input Real k; input Real dx; input Real ddx; output Real ddy; external "C"; end f_xx;
  function f_all input Real x; input Real k; input Real dx; input Real dk; output Real dy; external "C"; end f_all;
  Real s = sin(time), x, v; """


def test_the_first_annotation_that_fits_is_used():
    assert "der_x = M.f_x(s, 2.0, der_s);" in lines(reduced(ANNOTATED + "equation x = f(s, 2); der(x) = v;"))
    assert "der_x = M.f_all(2.0, s, 0.0, der_s);" in lines(reduced(ANNOTATED + "equation x = f(2, s); der(x) = v;"))


def test_an_annotation_of_second_order():
    model = reduced(ANNOTATED + "Real a = der(v); equation x = f(s, 2); der(x) = v;")
    assert "der2_x = M.f_xx(s, 2.0, der_s, der2_s);" in lines(model)


NO_DERIVATIVE = """
  function f input Real x; input Real e; output Real y; algorithm y := x*e;
    annotation(derivative(noDerivative = e) = df); end f;
  function df input Real x; input Real e; input Real dx; output Real dy; algorithm dy := (1 + x)*e*dx; end df;
  Real s = 2*time, e = exp(s), x = f(s, e), v = der(x); """


def test_what_no_derivative_excludes_is_differentiated_only_if_needed():
    first = reduced(NO_DERIVATIVE)
    assert "der_e" not in first
    assert solution(first, 0.5)["v"] == pytest.approx(4 * math.e)
    assert solution(reduced(NO_DERIVATIVE + "Real a = der(v);"), 0.5)["a"] == pytest.approx(12 * math.e)


ITERATIVE = """
  function root input Real a; output Real x, cube; algorithm x := a;
    while abs(x*x - a) > 1e-14 loop x := (x + a/x)/2; end while; cube := x^3; end root;
  Real r, c, v = der(r), a = der(v), w = der(c); equation (r, c) = root(3 + time);"""


def test_a_function_that_cannot_be_inlined_is_differentiated_by_its_body():
    values = solution(reduced(ITERATIVE), 1.0)
    assert (values["v"], values["a"], values["w"]) == pytest.approx((1 / 4, -1 / 32, 3))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("input Real u; Real x = u, v = der(x);", "the derivative of the input u"),
        ("Real x = delay(time, 1), v = der(x);", r"the derivative of delay\(time, 1\)"),
        (
            'function f input Real u; output Real y; external "C"; end f; Real x = f(time), v = der(x);',
            "the external function M.f by u; give it a derivative annotation",
        ),
        (
            "Real x, v = der(x); Integer n; algorithm when time > 1 then n := 1; end when; x := n*time;",
            "an algorithm section; move it into a function",
        ),
        ("Real x, y; equation der(x) = 1; x = 2;", "no equation determines y"),
        (
            "Real x, y, a, b; equation der(x) = a; der(y) = b; x + y = 1; 2*x + 2*y = 2;",
            "follows from those of other equations",
        ),
    ],
)
def test_a_refusal_has_a_cause_and_a_place(body, message):
    with pytest.raises(flatmo.FlatmoError, match=message) as caught:
        reduced(body)
    assert caught.value.diagnostics[0].line == 1


@pytest.mark.parametrize("format", ["modelica", "base", "mxml", "fmux"])
@pytest.mark.parametrize(
    "body", [PENDULUM.format(x="start = 0.6", y="start = -0.8"), ITERATIVE], ids=["pendulum", "body"]
)
def test_the_result_reads_back(body, format):
    model = reduced(body)
    back = flatmo.loads(flatmo.dumps(model, format=format))
    assert states(back) == states(model)
    assert {each.name for each in model.unknowns} <= {each.name for each in back.unknowns}
    assert diagnose(back) == []


def test_the_pendulum_keeps_its_length():
    pytest.importorskip("casadi")
    from flatmo.casadi import simulate

    model = flatmo.loads(f"model M {PENDULUM.format(x='start = 0.8, fixed = true', y='start = -0.5')} end M;")
    result = simulate(model, stop_time=10)
    assert min(result["x"]) == pytest.approx(-0.8, abs=1e-2)
    assert max(abs(math.hypot(x, y) - 1) for x, y in zip(result["x"], result["y"], strict=True)) < 1e-6


RATES = (0.5, -0.7, 1.1, 0.3)
SHAPES = ("{}", "sin({})", "{}^3", "exp({}/2)*(2 + time)")
terms = st.tuples(st.integers(0, 3), st.integers(0, 1), st.sampled_from(SHAPES))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 1), st.lists(terms, max_size=2)), min_size=4, max_size=4))
def test_the_solution_is_kept_with_the_right_number_of_states(rows):
    """Each right side is made so that x[j] = exp(RATES[j]*time) solves the model."""
    rows = [[(i, order, "{}"), *others] for i, (order, others) in enumerate(rows)]
    orders = [{j: max(o for k, o, _ in row if k == j) for j, _, _ in row} for row in rows]
    assume(any(1 in row.values() for row in orders))

    def side(i, spell):
        return " + ".join(
            f"{math.sqrt(2 + 3 * i + 13 * n)}*{s.format(spell(j, o))}" for n, (j, o, s) in enumerate(rows[i])
        )

    left, right = (
        (lambda j, o: f"der(x{j})" if o else f"x{j}"),
        (lambda j, o: f"({RATES[j] ** o}*exp({RATES[j]}*time))"),
    )
    declarations = " ".join(f"Real x{j}(start = 1);" for j in range(4))
    model = reduced(f"{declarations} equation {' '.join(f'{side(i, left)} = {side(i, right)};' for i in range(4))}")
    transversals = (p for p in permutations(range(4)) if all(j in row for j, row in zip(p, orders, strict=True)))
    assert len(model.states) == max(sum(row[j] for j, row in zip(p, orders, strict=True)) for p in transversals)

    def exact(expression):
        if isinstance(expression, Time):
            return 0.4
        is_derived = isinstance(expression, BuiltinCall)
        variable = model[str(expression.arguments[0] if is_derived else expression)]
        rate = RATES[int(variable.name[-1])]
        return rate ** (variable.description.count("der") + is_derived) * math.exp(rate * 0.4)

    value = Evaluator({}, exact).evaluate
    assert [value(each.left) for each in model.equations] == pytest.approx(
        [value(each.right) for each in model.equations]
    )


@needs_msl()
@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("Mechanics.Rotational.Examples.First", 4),
        ("Electrical.Analog.Examples.CauerLowPassAnalog", 5),
        ("Mechanics.MultiBody.Examples.Elementary.Pendulum", 2),
    ],
)
def test_library_models_with_and_without_their_aliases(name, chosen):
    model = flatmo.load(None, model=f"Modelica.{name}")
    for result in (reduce_index(model), reduce_index(eliminate_aliases(model))):
        assert len(result.states) == chosen
        assert diagnose(result) == []
        assert result.warnings == model.warnings
