package Plants "Examples of the standard library, each with an input and an output added, for linearization.py"
  import Modelica.Electrical.Analog;
  import Modelica.Mechanics.MultiBody;
  import Modelica.Mechanics.Rotational;
  import Modelica.Mechanics.Translational;
  import Modelica.Thermal;

  model Pendulum
    extends MultiBody.Examples.Elementary.Pendulum(rev(phi(start = 0.7)));
    input Real u;
    output Real y = rev.phi;
    Rotational.Sources.Torque torque(tau = u);
  equation
    connect(torque.flange, rev.axis);
  end Pendulum;

  model DoublePendulum
    extends MultiBody.Examples.Elementary.DoublePendulum(
      revolute1(phi(start = -1), w(start = 0.5)), revolute2(phi(start = 0.4)));
    input Real u;
    output Real y = revolute2.phi;
    Rotational.Sources.Torque torque(tau = u);
  equation
    connect(torque.flange, revolute1.axis);
  end DoublePendulum;

  model SpringMassSystem
    extends MultiBody.Examples.Elementary.SpringMassSystem;
    input Real u;
    output Real y = p1.s;
    Translational.Sources.Force push(f = u);
  equation
    connect(push.flange, p1.axis);
  end SpringMassSystem;

  model First
    extends Rotational.Examples.First;
    input Real u;
    output Real y = inertia1.w;
    Rotational.Sources.Torque load(tau = u);
  equation
    connect(load.flange, inertia3.flange_b);
  end First;

  model ElasticBearing
    extends Rotational.Examples.ElasticBearing;
    input Real u;
    output Real y = shaft.w;
    Rotational.Sources.Torque brake(tau = u);
  equation
    connect(brake.flange, load.flange_b);
  end ElasticBearing;

  model Oscillator
    extends Translational.Examples.Oscillator;
    input Real u;
    output Real y = mass2.s;
    Translational.Sources.Force push(f = u);
  equation
    connect(push.flange, mass2.flange_a);
  end Oscillator;

  model CauerLowPassAnalog
    extends Analog.Examples.CauerLowPassAnalog;
    input Real u;
    output Real y = R2.v;
    Analog.Sources.SignalCurrent source(i = u);
  equation
    connect(source.p, G.p);
    connect(source.n, C1.p);
  end CauerLowPassAnalog;

  model ChuaCircuit
    extends Analog.Examples.ChuaCircuit;
    input Real u;
    output Real y = C1.v;
    Analog.Sources.SignalCurrent source(i = u);
  equation
    connect(source.p, Gnd.p);
    connect(source.n, C2.p);
  end ChuaCircuit;

  model TwoMasses
    extends Thermal.HeatTransfer.Examples.TwoMasses;
    input Real u;
    output Real y = mass2.T;
    Thermal.HeatTransfer.Sources.PrescribedHeatFlow heater(Q_flow = u);
  equation
    connect(heater.port, mass1.port);
  end TwoMasses;

  model DCPM_Start
    extends Modelica.Electrical.Machines.Examples.DCMachines.DCPM_Start;
    input Real u;
    output Real y = dcpm.ia;
    Rotational.Sources.Torque brake(tau = u);
  equation
    connect(brake.flange, loadInertia.flange_b);
  end DCPM_Start;

  annotation(uses(Modelica(version = "4.0.0")));
end Plants;
