"""A Model's categories, bindings, parameter values and names."""

import dataclasses
import pickle

import pytest

import flatmo
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.bindings import dependencies_first
from flatmo.model.names import escape, fresh_names, join_name, split_name, unescape

TEXT = """
model M
  function f input Real x; output Real v[2] = {x, 2*x}; end f;
  constant Real c = 2;
  parameter Real last = v[2] + 1, v[2] = f(first), first = 3*c, open(fixed = false), later = 2*open;
  parameter Real wrong = 1/(first - 6);
  input Real u;
  output Real x(start = first, fixed = true);
  Real a = x + u, held(start = 1, fixed = true);
  Integer n = 1;
initial equation
  open = x;
equation
  der(x) = a;
  when x > 1 then held = x; end when;
end M;
"""


@pytest.fixture(scope="module")
def model():
    return flatmo.loads(TEXT)


@pytest.mark.parametrize(
    ("category", "names"),
    [
        ("constants", "c"),
        ("parameters", "last v[1] v[2] first open later wrong"),
        ("inputs", "u"),
        ("outputs", "x"),
        ("unknowns", "x a held n"),
        ("states", "x"),
        ("algebraics", "a"),
        ("discretes", "held n"),
    ],
)
def test_the_categories(model, category, names):
    assert [each.name for each in getattr(model, category)] == names.split()


def test_bindings_come_in_the_order_of_evaluation(model):
    lefts = [str(each).partition(" = ")[0] for each in model.bindings]
    assert lefts == ["c", "first", "({v[1], v[2]})", "last", "later", "wrong"]


def test_fixed_stands_for_an_initial_equation(model):
    assert [str(each) for each in model.initial_equations] == ["x = first;", "pre(held) = 1.0;", "open = x;"]


def test_the_values_of_parameters(model):
    known = ParameterValues(model)
    assert known.values == {"c": 2, "first": 6, "v[1]": 6, "v[2]": 12, "last": 13}
    assert list(known.faults) == ["wrong"]
    assert (known.of(model["x"].attributes["start"]), known.of(model["later"].binding)) == (6, None)


def test_a_model_is_immutable_and_survives_pickling_and_printing(model):
    for owner in (model, model["x"]):
        with pytest.raises(dataclasses.FrozenInstanceError):
            owner.name = "other"
    assert pickle.loads(pickle.dumps(model)) == model
    assert flatmo.loads(str(model)) == model


def test_a_long_chain_of_dependencies_needs_no_recursion():
    order = dependencies_first([50_000], lambda item: [item - 1] if item else [], pytest.fail)
    assert order == list(range(50_001))


def test_a_cycle_is_told_by_its_members():
    cycles = []
    dependencies_first("a", {"a": "b", "b": "c", "c": "b"}.get, cycles.append)
    assert cycles == [["b", "c", "b"]]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("a.b[1,2].c", [("a", ()), ("b", (1, 2)), ("c", ())]),
        (r"'a.b[1]'[3].'\''", [("'a.b[1]'", (3,)), (r"'\''", ())]),
        ("no name", [("no name", ())]),
    ],
)
def test_flat_names(name, parts):
    assert (split_name(name), join_name(parts)) == (parts, name)


def test_escapes():
    text = "a\\n \"b\" 'c'\n\t"
    assert [unescape(escape(text, quote)[1:-1]) for quote in "'\""] == [text, text]


def test_an_auxiliary_name_begins_no_other():
    assert next(fresh_names(["temp_1[2]", "temp_2.x", "temp_30"])) == "temp_3"
