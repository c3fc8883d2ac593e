"""Parameters that are set from outside, and which parameters the structure of a model fixes."""

import pytest

import flatmo
from tests.examples import check_values

TEXT = """
model M
  type E = enumeration(a, b);
  model A parameter Real k = 1; Real y = k; end A;
  parameter Integer m = 1, n = m + 1;
  parameter Boolean on = false;
  parameter E e = E.a;
  parameter Real v[:] = {1, 2}, gain = 3, marked = 4 annotation(Evaluate = true);
  final parameter Real twice = 2*gain;
  A a, b if on;
  Real x[n] = fill(twice, n), s = sum(v)*Integer(e);
end M;
"""


@pytest.mark.parametrize(
    ("parameters", "values"),
    [
        ({"m": 2, "gain": 5}, {"x[3]": 10}),
        ({"on": True, "a.k": 7, "b.k": "2*gain"}, {"a.y": 7, "b.y": 6}),
        ({"v": [1, 2, 4], "e": "E.b"}, {"s": 14}),
        ({"v[2]": 9}, {"s": 10}),
    ],
)
def test_a_setting_is_the_outermost_modifier(parameters, values):
    check_values(flatmo.loads(TEXT, "M", parameters=parameters), values)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"gian": 1}, "did you mean 'gain'"),
        ({"s": 1}, "not a parameter"),
        ({"twice": 1}, "final"),
        ({"m": 1.5}, "its value is Real"),
    ],
)
def test_a_wrong_setting_is_refused(parameters, words):
    with pytest.raises(flatmo.FlatmoError, match=words):
        flatmo.loads(TEXT, "M", parameters=parameters)


def test_only_what_decides_the_structure_is_structural():
    assert {each.name for each in flatmo.loads(TEXT, "M").parameters if each.structural} == {"m", "n", "on", "marked"}
