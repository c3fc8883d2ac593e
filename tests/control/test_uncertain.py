import control
import numpy
import pytest

import flatmo
from flatmo.control import lft, linearize
from tests.outside import needs_msl

SPRING = flatmo.loads("""model M
  parameter Real m = 2, k = 30, c = 0.4; parameter Real rate = k/m; parameter Real odd = 1;
  input Real f; output Real s(start = 1, fixed = true); Real v(start = 0, fixed = true);
equation der(s) = v; m*der(v) = f - rate*m*s - c*v*sqrt(odd);
end M;""")
ARM = flatmo.loads("""model M
  parameter Real a = 3, b = 1, l = 0.5; input Real u; Real p(start = 0.4, fixed = true), q(start = 0.9, fixed = true);
  Real v(start = 1, fixed = true), w(start = -2, fixed = true); output Real y = der(w);
equation der(p) = v; der(q) = w;
  (a + b*l^2*cos(q))*der(v) + b*l*cos(q)*der(w) = u - a*sin(p) + b*w^2; b*l*cos(q)*der(v) + b*der(w) = -sin(p + q)/l;
end M;""")


def assert_closes(model, nominal, deviations, **settings):
    result = lft(model, list(nominal), **settings)
    closed = result.close(deviations)
    wanted = linearize(model, parameters={name: nominal[name] + deviations[name] for name in nominal}, **settings)
    for name in "ABCD":
        assert getattr(closed, name) == pytest.approx(getattr(wanted, name), rel=1e-7, abs=1e-9)
    return result


def test_closing_gives_the_linearization_at_those_parameters():
    result = assert_closes(SPRING, {"m": 2, "k": 30, "c": 0.4}, {"m": 1.5, "k": -20, "c": 3})
    assert (result.blocks["k"], result.blocks["c"]) == (1, 1)


def test_a_parameter_in_a_linear_loop():
    assert_closes(ARM, {"a": 3, "b": 1, "l": 0.5}, {"a": 1, "b": -0.3, "l": 0.2})


def test_python_control_closes_it_too():
    result = lft(SPRING, {"c": 0.1})
    assert (result.system.inputs, result.system.outputs) == (("w_c_1", "f"), ("z_c_1", "s"))
    closed = control.ss([], [], [], [[-1]]).lft(result.system.to_control(), 1, 1)
    assert numpy.allclose(closed.A, [[0, 1], [-15, -0.15]])


@needs_msl()
@pytest.mark.parametrize(
    ("name", "nominal"),
    [
        ("Mechanics.MultiBody.Examples.Elementary.Pendulum", {"body.m": 1, "damper.d": 0.1}),
        ("Electrical.Analog.Examples.CauerLowPassAnalog", {"l1": 1.304, "R2.R": 1}),
    ],
)
def test_library_models(name, nominal):
    model = flatmo.load(model=f"Modelica.{name}")
    assert_closes(model, nominal, {key: 0.4 * value for key, value in nominal.items()})


@pytest.mark.parametrize(("names", "message"), [(["odd"], "not a rational function of odd"), (["mass"], "no variable")])
def test_refusals(names, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        lft(SPRING, names)
