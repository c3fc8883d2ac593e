import numpy
import pytest

import flatmo
from flatmo.control import invert
from tests.outside import needs_msl

ARM = """model Arm "Two point masses on rods of unit length"
  parameter Real q0[2] = {0.2, 1.2};
  input Real tau[2]; output Real x, y;
  Real q[2](start = q0, each fixed = true), w[2](each start = 0, each fixed = true);
equation
  x = cos(q[1]) + cos(q[1] + q[2]); y = sin(q[1]) + sin(q[1] + q[2]); der(q) = w;
  [3 + 2*cos(q[2]), 1 + cos(q[2]); 1 + cos(q[2]), 1]*der(w) + sin(q[2])*{-2*w[1]*w[2] - w[2]^2, w[1]^2}
    + 9.81*{2*cos(q[1]) + cos(q[1] + q[2]), cos(q[1] + q[2])} = tau;
end Arm;"""
BODIES = """model Arm
  import Modelica.Mechanics.MultiBody;
  parameter Real q0[2] = {0.2, 1.2};
  input Real tau[2]; output Real x = rod[2].frame_b.r_0[1], y = rod[2].frame_b.r_0[2]; Real q[2] = joint.phi;
  inner MultiBody.World world(enableAnimation = false);
  MultiBody.Joints.Revolute joint[2](each useAxisFlange = true,
    phi(start = q0, each fixed = true), each w(fixed = true));
  MultiBody.Parts.BodyShape rod[2](each r = {1, 0, 0}, each r_CM = {0.5, 0, 0}, each m = 1, each I_33 = 0.1);
  Modelica.Mechanics.Rotational.Sources.Torque2 motor[2](tau = tau);
equation
  connect(world.frame_b, joint[1].frame_a); connect(joint.frame_b, rod.frame_a);
  connect(rod[1].frame_b, joint[2].frame_a);
  connect(motor.flange_a, joint.axis); connect(motor.flange_b, joint.support);
  annotation(uses(Modelica(version = "4.0.0")));
end Arm;"""
PATH = {"x": "1 + 0.3*(1 - cos(3*time))", "y": "1 - 0.2*time^2"}


@pytest.mark.parametrize("text", [ARM, pytest.param(BODIES, marks=needs_msl())], ids=["equations", "MultiBody"])
def test_the_computed_torque_reproduces_the_path(text):
    arm = flatmo.loads(text)
    inverse = invert(arm)
    assert [each.name for each in inverse.inputs] == ["x", "der_x", "der2_x", "y", "der_y", "der2_y"]
    assert not inverse.states
    plan = flatmo.simulate(inverse, inputs=PATH, interval=1e-3)
    assert plan["q"][0] == pytest.approx([0, numpy.pi / 2], abs=1e-8)
    run = flatmo.simulate(arm, inputs=plan, parameters={"q0": plan["q"][0]}, tolerance=1e-8, interval=0.01)
    assert run["x"] == pytest.approx(1 + 0.3 * (1 - numpy.cos(3 * run.time)), abs=1e-3)
    assert run["y"] == pytest.approx(1 - 0.2 * run.time**2, abs=1e-3)


LAG = """model M input Real u; output Real y(start = 1, fixed = true); Real z(start = 2, fixed = true);
  equation der(y) = u + z; der(z) = -z; end M;"""


def test_the_zero_dynamics_keep_their_initial_equation():
    result = flatmo.simulate(invert(flatmo.loads(LAG)), engine="casadi", inputs={"y": "time^2"})
    assert result["u"] == pytest.approx(2 * result.time - 2 * numpy.exp(-result.time), abs=1e-5)


@pytest.mark.parametrize("engine", [None, "casadi"])
def test_a_table_is_not_differentiated(engine):
    with pytest.raises(flatmo.FlatmoError, match="'der_y' must be given"):
        flatmo.simulate(invert(flatmo.loads(LAG)), engine=engine, inputs={"y": ([0, 1], [0, 1])})


def test_the_counts_must_agree():
    with pytest.raises(flatmo.FlatmoError, match="1 input and 2 outputs"):
        invert(flatmo.loads(LAG), outputs=["y", "z"])
