import math

import casadi
import pytest

import flatmo
from flatmo.formats.fmux.for_casadi import for_casadi
from flatmo.model import Reference, walk
from tests.outside import LIBRARIES, ROOT, needs_msl


def built(model, folder):
    path = folder / "modelDescription.xml"
    flatmo.dump(model, path, format="fmux-casadi")
    flatmo.validate(path)
    dae = casadi.DaeBuilder("model", str(folder))
    dae.eliminate("w")
    return dae


def derivatives(dae, **values):
    """By the name of the state. What is not given has its start value."""
    function = dae.create("f", ["x", "u", "p"], ["ode"])
    arguments = [[values.get(name, dae.start(name)[0]) for name in names] for names in (dae.x(), dae.u(), dae.p())]
    return dict(zip(dae.x(), function(*arguments).elements(), strict=True))


def of_text(text, folder):
    return built(flatmo.loads(text, model="M"), folder)


def test_components_arrays_and_parameters(tmp_path):
    dae = of_text(
        """
    model Tank
      parameter Real r = 2 "Radius"; parameter Real area = 3*r^2;
      Real h[2](each start = r, each fixed = true); Real q; input Real feed;
    equation
      area*der(h[2]) = q - der(h[1]); h[1] - h[2] = 4*q; area*der(h[1]) + q = feed;
    end Tank;
    model M input Real u; Tank tank(feed = u); end M;""",
        tmp_path,
    )
    assert (dae.u(), dae.start("tank.r"), dae.description("tank.r")) == (["u"], [2], "PARAMETER: Radius")
    point = {"tank.h[1]": 9, "tank.h[2]": 1, "u": 8, "tank.r": 1}
    assert derivatives(dae, **point) == pytest.approx({"tank.h[1]": 2, "tank.h[2]": 0})


def test_equations_are_solved_and_in_order():
    model = for_casadi(flatmo.loads("model M Real a, b, c; equation a + b = 2*c; 3*b = c; c - 1 = 0; end M;"))
    known = set()
    for equation in model.equations:
        assert {each.name for each in walk(equation.right) if isinstance(each, Reference)} <= known
        known.add(equation.left.name)
    assert known == {"a", "b", "c"}


def test_time_is_a_state(tmp_path):
    dae = of_text("model M Real x; equation der(x) = time^2; annotation(experiment(StartTime = 3)); end M;", tmp_path)
    assert derivatives(dae) == {"x": 9, "temp_1": 1}


def test_a_linear_loop_is_solved_with_pivoting(tmp_path):
    dae = of_text(
        """
    model M parameter Real k = 0; Real x(start = 1), y, z; equation
      k*der(x) + der(y) + der(z) = 5*x; der(x) + 2*der(y) + x*der(z) = 8; der(x) - der(y) + 3*der(z) = 8;
    end M;""",
        tmp_path,
    )
    assert derivatives(dae) == pytest.approx({"x": 1, "y": 2, "z": 3})


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("abs(x) + sign(x)", lambda x: abs(x) + (x > 0) - (x < 0)),
        ("sinh(x) + 2*cosh(x) + tanh(1000*x)", lambda x: math.sinh(x) + 2 * math.cosh(x) + math.tanh(1000 * x)),
        ("atan2(x, 1) + 2*atan2(x, -1) + 4*atan2(-1, x) + 8*atan2(x, 0)",
         lambda x: math.atan2(x, 1) + 2 * math.atan2(x, -1) + 4 * math.atan2(-1, x) + 8 * math.atan2(x, 0)),
        ("semiLinear(x, 2, 3)", lambda x: x * (2 if x > 0 else 3)),
        ("noEvent(if x > 0 then log10(x) elseif x < 0 then 1/x + sqrt(-x) else 7)",
         lambda x: math.log10(x) if x > 0 else 1 / x + math.sqrt(-x) if x < 0 else 7),
        ("if on and (x > 1 or not x > -1) then 1 else 2", lambda x: 1 if abs(x) > 1 else 2),
        ("f(x)", lambda x: x**3 if x else 5),
    ],
)  # fmt: skip
def test_what_the_reader_lacks_is_written_with_what_it_has(expression, expected, tmp_path):
    function = "function f input Real x; output Real y; algorithm y := if x == 0 then 5 else x^4/x; end f;"
    text = f"{function} model M parameter Boolean on = true; Real x; equation der(x) = {expression}; end M;"
    dae = of_text(text, tmp_path)
    for x in (-3, -0.5, 0, 0.5, 3):
        assert derivatives(dae, x=x)["x"] == pytest.approx(expected(x))


def test_if_equations_and_initial_equations(tmp_path):
    dae = of_text(
        """
    model M Real x, y; Boolean high = x > 1;
    initial equation der(x) = 0;
    equation der(x) = y; if high then y = -x; else 2*y = x; end if; end M;""",
        tmp_path,
    )
    assert (derivatives(dae, x=4), derivatives(dae, x=1)) == ({"x": -4}, {"x": 0.5})


def test_a_parameter_that_is_not_fixed_is_a_state_if_it_is_used(tmp_path):
    dae = of_text(
        """
    model M parameter Real k(fixed = false), shown(fixed = false); Real x(start = 3, fixed = true);
    initial equation 2*k = x; shown = x^2;
    equation der(x) = -k*x; end M;""",
        tmp_path,
    )
    assert dae.start("shown") == [9]
    assert derivatives(dae, k=2) == {"k": 0, "x": -6}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Real x; equation\nx^3 + x = time;", "not linear in x; use flatmo.casadi"),
        ("Real x; equation\nx = floor(time);", "the builtin floor; use flatmo.casadi"),
        ("Real x; initial equation\nx^2 = 2; equation der(x) = 1;", "this initial equation"),
        ("discrete Real x; equation\nwhen time > 1 then x = 1; end when;", "a when-clause; use -f mxml"),
    ],
)
def test_refusals(body, message):
    with pytest.raises(flatmo.FlatmoError, match=message) as caught:
        for_casadi(flatmo.loads(f"model M {body} end M;"))
    assert (caught.value.diagnostics[0].kind, caught.value.diagnostics[0].line) == ("unsupported", 2)


def test_the_reactor_with_its_component(tmp_path):
    dae = built(flatmo.load(ROOT / "corpus/cstr/cstr.mop", model="CSTR.CSTR_Opt2"), tmp_path)
    c, T, u = 800, 340, 300
    flow, reaction, capacity = 100 / 1000 / 60 / 100, 7.2e10 / 60 * c * math.exp(-8750 / T), 1000 * 239
    heating = flow * (350 - T) + 5e4 / capacity * reaction + 2 * 915.6 / (0.219 * capacity) * (u - T)
    expected = {"cstr.c": flow * (1000 - c) - reaction, "cstr.T": heating}
    assert derivatives(dae, **{"cstr.c": c, "cstr.T": T, "u": u}) == pytest.approx(expected)


def test_base_modelica_is_read_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # CasADi makes a folder there.
    flatmo.dump(flatmo.load(ROOT / "corpus/van_der_pol/van_der_pol.mop", model="VDP"), tmp_path / "vdp.bmo")
    dae = casadi.DaeBuilder("vdp", str(tmp_path / "vdp.bmo"))
    slopes = casadi.Function(
        "f", [dae.var(name) for name in ("x1", "x2", "u")], [dae.beq("der(x1)"), dae.beq("der(x2)")]
    )
    assert [float(each) for each in slopes(2, 3, 5)] == [(1 - 9) * 2 - 3 + 5, 2]


@needs_msl()
def test_a_library_model(tmp_path):
    name = "Modelica.Thermal.HeatTransfer.Examples.TwoMasses"
    model = flatmo.load(LIBRARIES / "Modelica 4.0.0", model=name)
    rate = 10 * (373.15 - 273.15) / 15
    assert derivatives(built(model, tmp_path)) == pytest.approx({"mass1.T": -rate, "mass2.T": rate})
