import json
from math import cos, sin

import numpy
import pytest
from scipy.io import loadmat

import flatmo
from flatmo.control import linearize, steady_state
from tests.cli.command import finish, start
from tests.outside import needs_msl, needs_omc

TANK = """model Tank
  parameter Real area = 2; input Real feed; output Real q; Real h(start = 4, fixed = true);
equation q^3 + q = h^1.5 + sqrt(h); area*der(h) = feed - q;
end Tank;"""
PENDULUM = """model P
  input Real f; output Real x(start = sin(0.5), fixed = true, stateSelect = StateSelect.always);
  Real vx(start = 0, fixed = true, stateSelect = StateSelect.always), y(start = -1), vy, t;
equation der(x) = vx; der(y) = vy; der(vx) = -t*x + f; der(vy) = -t*y - 9; x^2 + y^2 = 1;
end P;"""


def matrices(result):
    return numpy.block([[result.A, result.B], [result.C, result.D]])


def test_the_initial_point_through_a_nonlinear_loop():
    result = linearize(flatmo.loads(TANK), inputs={"feed": 1})
    assert matrices(result) == pytest.approx(numpy.array([[-0.125, 0.5], [0.25, 0]]))
    assert (result.states, result.inputs, result.outputs) == (("h",), ("feed",), ("q",))
    assert [*result.x0, *result.u0, *result.y0] == pytest.approx([4, 1, 2])


def test_a_steady_state_with_an_output_held():
    model = flatmo.loads(TANK)
    point = steady_state(model, outputs={"q": 3})
    assert (point["h"], point["feed"]) == pytest.approx((9, 3))
    assert linearize(model, point, outputs="h").A[0, 0] == pytest.approx(-1 / 12)
    assert linearize(model, steady=True, inputs={"feed": 3}, parameters={"area": 1}).A[0, 0] == pytest.approx(-1 / 6)


def test_a_point_in_time():
    model = flatmo.loads("model M input Real u; Real x(start = 1, fixed = true); equation der(x) = -u*x^2; end M;")
    result = linearize(model, 2, inputs={"u": "time"})
    assert [*result.x0, *result.u0, result.A[0, 0]] == pytest.approx([1 / 3, 2, -4 / 3], rel=1e-5)


def test_a_model_of_index_three():
    result = linearize(flatmo.loads(PENDULUM), inputs={"f": 0})
    assert result.states == ("x", "vx")
    assert pytest.approx(numpy.array([[0, 1], [-9 * cos(1) / cos(0.5), 0]])) == result.A
    assert result.B[1, 0] == pytest.approx(cos(0.5) ** 2)
    assert steady_state(flatmo.loads(PENDULUM), outputs={"x": sin(0.3)})["f"] == pytest.approx(9 * sin(0.3) / cos(0.3))


def test_a_steady_state_keeps_what_the_equations_conserve():
    text = """model M Real a(start = 4, fixed = true), b(start = 0, fixed = true);
        equation der(a) = b - a; 3*der(b) = a - b; end M;"""
    assert dict(steady_state(flatmo.loads(text))) == pytest.approx({"a": 1, "b": 1})


def test_a_steady_state_from_a_singular_start():
    assert steady_state(flatmo.loads("model M Real x(start = 0); equation der(x) = 1 - x^2; end M;"))[
        "x"
    ] == pytest.approx(1)


def test_discrete_variables_keep_their_values():
    model = flatmo.loads("""model M Real x(start = 0, fixed = true); discrete Real k(start = 1, fixed = true);
        equation der(x) = 2 - k*x; when x > 0.5 then k = pre(k) + 1; end when; end M;""")
    assert linearize(model).A[0, 0] == -1
    assert linearize(model, {"x": 0.9, "k": 2}).A[0, 0] == -2


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: steady_state(flatmo.loads("model M Real x; equation der(x) = 1; end M;")), "x will not settle"),
        (lambda: steady_state(flatmo.loads(TANK), inputs={"feed": 1}, outputs={"q": 1}), "need 1 input"),
        (lambda: linearize(flatmo.loads("model M Real x; equation der(x) = sqrt(x); end M;")), "no derivative by x"),
        (lambda: linearize(flatmo.loads("model M input Real u; Real x = u; Real v = der(x); end M;")), "the input u"),
        (lambda: linearize(flatmo.loads(TANK), {"q": 1}), "no value for h"),
        (lambda: linearize(flatmo.loads(TANK), "now"), "must be a time"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        action()


def test_python_control_takes_names_with_dots():
    text = "model M model G Real x, y = 3*x; end G; G g; input Real u; equation der(g.x) = u - g.x; end M;"
    system = linearize(flatmo.loads(text), outputs="g.y").to_control()
    assert (system.output_labels, system.dcgain()) == (["g_y"], 3)


def test_the_command(tmp_path):
    (tmp_path / "m.mo").write_text(TANK)

    def run(*options):
        return finish(start("linearize", str(tmp_path / "m.mo"), "--input", "feed=3", *options))

    printed = json.loads(run("--steady", "--json", "-o", str(tmp_path / "m.mat")).stdout)
    assert list(printed) == ["A", "B", "C", "D", "states", "inputs", "outputs", "x0", "u0", "y0"]
    assert (printed["x0"], printed["B"], printed["states"]) == (pytest.approx([9]), [[0.5]], ["h"])
    assert loadmat(tmp_path / "m.mat")["A"].tolist() == printed["A"]
    run("-o", str(tmp_path / "m.npz"))
    assert numpy.load(tmp_path / "m.npz")["outputs"].tolist() == ["q"]
    assert run().stdout.startswith("A       h\nh  -0.125\n")
    assert run("--steady", "--at", "1").returncode == 2


@needs_msl()
@needs_omc
def test_a_multibody_pendulum_agrees_with_omc():
    from benchmarks.linearization import differences

    assert differences("Plants.Pendulum") == pytest.approx((2, 0, 0), abs=1e-5)
