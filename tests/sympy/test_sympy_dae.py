import pytest
import sympy

import flatmo
from flatmo.sympy import Dae


def test_parameters_stay_symbols():
    dae = Dae(
        flatmo.loads("""model M
          function square input Real x; output Real y = x*x; end square;
          constant Real half = 0.5; parameter Real r = 2; parameter Real area = 3*square(r);
          input Real feed; Real h(start = r, fixed = true), a, b;
        equation area*der(h) = feed - a; a + b = h; a - r*b = half*time; end M;""")
    )
    r, h, feed, a = (dae[name] for name in ("r", "h", "feed", "a"))
    assert (dae.p, dae.parameter_values, dae.dependent_parameters) == ((r,), {r: 2}, {"area": 3 * r**2})
    assert dae.residuals[0] == 3 * r**2 * dae["der(h)"] - feed + a
    assert list(dae.initial_residuals) == [h - r]
    assert sympy.simplify(dae.explicit[dae.der_x[0]] - (feed - (r * h + dae.t / 2) / (1 + r)) / (3 * r**2)) == 0


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("if x > 1 and not x > 5 then log10(100*x) else 0", 2 + 0.3979400086720376),
        ("mod(-x, 2) + rem(-x, 2) + div(-x, 2) + ceil(x) + integer(x)", 5),
        ("semiLinear(-x, 1, 2) + max(x, 3) + abs(-x) + sign(x) + atan2(x, x)", 1.5 + 0.7853981633974483),
        ("smooth(0, noEvent(if b then homotopy(x, 0) else 1))", 2.5),
    ],
)
def test_values(expression, value):
    dae = Dae(flatmo.loads(f"model M input Real x; Boolean b = x > 0; Real y = {expression}; end M;"))
    assert float(dae.explicit[dae["y"]].subs(dae["x"], 2.5)) == pytest.approx(value)


@pytest.mark.parametrize(
    "equations", ["x = time; exp(y) + y = x;", "der(x) = y; x = time;", "x = 1; y = if y > 0 then x else 2;"]
)
def test_there_is_not_always_an_explicit_form(equations):
    assert Dae(flatmo.loads(f"model M Real x, y; equation {equations} end M;")).explicit is None


def test_a_when_equation_is_refused():
    with pytest.raises(flatmo.FlatmoError, match="when-equation"):
        Dae(flatmo.loads("model M Real x; equation when time > 1 then x = 1; end when; end M;"))
