import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.model import Reference
from flatmo.model.counts import balance
from flatmo.passes.aliases import eliminate_aliases


def eliminated(body):
    return eliminate_aliases(flatmo.loads(f"model M {body} end M;"))


def aliases(model):
    return {each.name: "-" * each.alias.negated + each.alias.name for each in model.aliases}


def lines(clauses):
    return [" ".join(str(each).split()) for each in clauses]


def attributes(variable):
    return {name: str(value) for name, value in variable.attributes.items()}


@pytest.mark.parametrize(
    ("equation", "alias"),
    [
        ("a = b", "a"),
        ("-a = -b", "a"),
        ("0 = a - b", "a"),
        ("2*a = b*2", "a"),
        ("a = -b", "-a"),
        ("a + b = 0", "-a"),
        ("-(a - 0) - b = 0.0", "-a"),
        ("a = 2*b", None),
        ("a = b + 1", None),
        ("a = b + time", None),
        ("a = p*b", None),
        ("b = p", None),
    ],
)
def test_the_forms_of_an_alias(equation, alias):
    model = eliminated(f"parameter Real p = 1; Real a, b; equation a = sin(time); {equation};")
    assert aliases(model).get("b") == alias
    assert len(model.equations) == (1 if alias else 2)


def test_inputs_outputs_and_states_keep_their_names():
    model = eliminated(
        "Real a, b, c, x; input Real u; output Real y; equation a = u; der(x) = a; b = -x; c = b; y = c;"
    )
    assert aliases(model) == {"a": "u", "b": "-x", "c": "-x"}
    assert lines(model.equations) == ["der(x) = u;", "y = -x;"]


def test_attributes_are_merged_with_the_sign():
    model = eliminated("""parameter Real p = 4; Real x(min = -5, max = 9);
      Real y(min = -2, max = 7, start = 1, fixed = true, nominal = 10), z(max = p);
      equation der(x) = 1; y = -x; z = x;""")
    assert attributes(model["x"]) == {
        "min": "-5.0",
        "max": "min(2.0, p)",
        "start": "-1.0",
        "fixed": "true",
        "nominal": "10.0",
    }
    assert lines(model.initial_equations) == ["x = -1.0;"]


def test_fixed_values_that_agree_are_one_equation_and_others_stay():
    body = "Real x(start = 1, fixed = true), y(start = {}, fixed = true); equation der(x) = 1; x + y = 0;"
    assert lines(eliminated(body.format(-1)).initial_equations) == ["x = 1.0;"]
    assert lines(eliminated(body.format(3)).initial_equations) == ["x = 1.0;", "-x = 3.0;"]


def test_an_input_does_not_become_fixed():
    model = eliminated("input Real u; Real y(start = 2, fixed = true); equation y = u;")
    assert not model["u"].is_fixed
    assert lines(model.initial_equations) == ["u = 2.0;"]


def test_bounds_that_exclude_each_other_get_a_warning():
    (warning,) = eliminated("Real a(min = 1), b(min = 1); equation a = time; a = -b;").warnings
    assert "leave it no value" in warning.message


def test_a_wish_for_a_state_is_kept():
    model = eliminated("Real x, y(stateSelect = StateSelect.prefer); equation der(x) = 1; y = x;")
    assert attributes(model["x"]) == {"stateSelect": "StateSelect.prefer"}


def test_a_variable_with_a_memory_keeps_its_start_value():
    model = eliminated("""Boolean a, b(start = true), c(start = true); Integer n, m;
      equation a = time > 1; b = a; c = a; m = n; when edge(a) and pre(b) then n = 1; end when;""")
    assert aliases(model) == {"c": "a", "m": "n"}
    assert "start" not in model["a"].attributes


def test_a_call_gives_its_output_to_an_equal_variable_only():
    model = eliminated("""function f input Real u; output Real p[2]; algorithm p := {u, 2*u}; end f;
      Real a[2], b; equation -a = f(time); b = -a[2];""")
    (call,) = model.equations
    first, second = call.outputs[0].elements
    assert second == Reference("b", None)
    assert aliases(model)["a[1]"] == f"-{first}"


def test_operators_on_a_variable_stay_on_a_variable():
    model = eliminate_aliases(
        flatmo.loads("""optimization M(objective = b(finalTime), finalTime = 1)
          Real x, b; initial equation der(b) = 0; equation der(x) = 1 - x; b = -x; end M;""")
    )
    assert str(model.optimization.objective) == "-x(finalTime)"
    assert lines(model.initial_equations) == ["-der(x) = 0;"]


def test_a_closed_ring_keeps_an_equation():
    assert lines(eliminated("Real a, b; equation a = b; a = -b;").equations) == ["a = -a;"]


@pytest.mark.parametrize("format", ["modelica", "mxml", "fmux"])
def test_aliases_read_back(format):
    model = eliminated("Real x, y(start = 2, fixed = true), z; equation der(x) = z; y = -x; z = -y;")
    back = flatmo.loads(flatmo.dumps(model, format=format))
    assert aliases(back) == {"y": "-x", "z": "x"}
    assert balance(back) == (1, 1)
    assert len(back.initial_equations) == 1


FORMS = ["{v} = {a}", "-{a} = {v}", "0 = {v} + {a}", "{a} - {v} = 0", "{v} = {a}*{b} - {c}"]
VALUES = [*(lambda a, b, c, s=s: s * a for s in (1, -1, -1, 1)), lambda a, b, c: a * b - c]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.booleans(), *[st.integers(0, 50)] * 3), min_size=1, max_size=9),
    st.randoms(),
)
def test_the_solution_is_kept(steps, random):
    values, declarations, equations = {"v0": 0.7}, ["input Real v0;"], []
    for form, is_output, *picks in steps:
        name, (a, b, c) = f"v{len(values)}", (f"v{pick % len(values)}" for pick in picks)
        values[name] = VALUES[form](values[a], values[b], values[c])
        declarations.append(f"{'output ' * is_output}Real {name}(min = {values[name] - 1}, max = {values[name] + 2});")
        equations.append(FORMS[form].format(v=name, a=a, b=b, c=c) + ";")
    random.shuffle(equations)
    model = eliminated(" ".join([*declarations, "equation", *equations]))
    kept = {each.name: values[each.name] for each in model.variables if not each.alias}
    value = Evaluator({}, lambda reference: kept[reference.name]).evaluate
    assert len(model.equations) == len(model.unknowns)
    assert all(value(each.left) == pytest.approx(value(each.right)) for each in model.equations)
    for variable in model.aliases:
        assert values[variable.name] == kept[variable.alias.name] * (-1 if variable.alias.negated else 1)
    for variable in model.unknowns:
        assert value(variable.attributes["min"]) < kept[variable.name] < value(variable.attributes["max"])
    assert eliminate_aliases(model) == model


@pytest.mark.parametrize(
    ("declarations", "start"),
    [
        ("type T = Real(start = 1); T a; Real b(start = 2);", "2.0"),
        ("model P Real x(start = 1); end P; P p; Real a = p.x, b(start = 2);", "2.0"),
        ("model P parameter Real s; Real x(start = s), y(start = 1) = x; end P; P p(s = 2); Real a = p.y, b;", "p.s"),
    ],
)
def test_the_start_value_from_the_highest_level_wins(declarations, start):
    model = flatmo.eliminate_aliases(flatmo.loads(f"model M {declarations} equation a = b; b^2 = 9; end M;", "M"))
    assert [str(each.attributes["start"]) for each in model.unknowns] == [start]
