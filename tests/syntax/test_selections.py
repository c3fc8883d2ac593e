"""What Modelica 3.7 adds to expressions: a subscript or a member after parentheses."""

import flatmo
from tests.examples import check_values

MODEL = """model M
  record R Real a; Real v[2]; end R;
  function f
    input Real x;
    output Real v[2] = {x, 2 * x};
    output Real other = 7;
  end f;
  function g
    input Real x;
    output R r = R(x, {x + 1, x + 2});
  end g;
  Real u[2] = {1, 2};
  Real element = (3 * u)[end];
  Real slice[2] = ([1, 2; 3, 4])[:, 2];
  Real result = (f(time + 5))[2];
  Real member = (g(time + 5)).a;
  Real both = ((g(time + 5)).v)[2];
end M;"""


def test_subscripts_and_members_of_expressions():
    expected = {"element": 6, "slice[1]": 2, "slice[2]": 4, "result": 10, "member": 5, "both": 7}
    check_values(flatmo.loads(MODEL, "M"), expected)
