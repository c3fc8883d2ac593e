"""A later instance of a class takes the layout of the first, and must still get its own modifiers and their checks."""

import pytest

import flatmo
from flatmo.evaluation.parameters import ParameterValues

CLASSES = """
model Base parameter Real a = 1, b = 2; final parameter Real f = 3; protected parameter Real hidden = 4; end Base;
model Part extends Base(a = 2*c); parameter Real c = 5; end Part;
model Twice extends Base(a = 7); extends Base(a = 7); end Twice;
package One model Core parameter Real one = 1; end Core; type T = Real(start = 1); end One;
package Two model Core parameter Real one = 2, two = 2; end Core; type T = Real(start = 2); end Two;
model Chosen replaceable package P = One; P.Core core; parameter P.T t; end Chosen;
"""


def values(body):
    return ParameterValues(flatmo.loads(f"{CLASSES} model M {body} end M;", "M")).values


def test_the_modifiers_of_the_first_instance_are_its_own():
    found = values("Part p(a = 0, b = 9), q, r(c = 1);")
    assert [[found[f"{each}.{name}"] for name in "abc"] for each in "pqr"] == [[0, 9, 5], [10, 2, 5], [2, 2, 1]]


def test_a_modifier_that_the_first_instance_repeats_still_holds_for_the_second():
    assert values("Twice p(a = 7), q;")["q.a"] == 7


def test_a_redeclared_package_gives_its_own_classes():
    found = values("Chosen p, q(redeclare package P = Two), r;")
    assert [(found[f"{each}.core.one"], found[f"{each}.t"]) for each in "pqr"] == [(1, 1), (2, 2), (1, 1)]


@pytest.mark.parametrize(
    ("modifier", "message"), [("f = 0", "is final"), ("hidden = 0", "is protected"), ("d = 0", "no element 'd'")]
)
def test_a_wrong_modifier_of_a_later_instance_is_refused(modifier, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        values(f"Part p, q({modifier});")


def test_equal_numbers_of_other_types_do_not_share_attributes():
    model = flatmo.loads("model M Real x(start = 1) = time; Real y(start = 1.0) = time; end M;")
    assert model["x"].attributes == model["y"].attributes
    with pytest.raises(flatmo.FlatmoError, match="must be Real"):
        flatmo.loads("model M Real x(start = 1) = time; Real y(start = true) = time; end M;")
