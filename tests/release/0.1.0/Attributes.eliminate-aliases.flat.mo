//! flat
model Attributes "Inputs, guesses, units and aliases"
  constant Real c = 4.0;
  parameter Real k(unit = "1/s", min = 0.0) = 3.0 "Rate";
  parameter Real guessed(start = 2.0) = 2.0;
  parameter Real p(fixed = false);
  parameter Real q(start = 1.5, fixed = false);
  parameter Real twice = 2*k;
  parameter Real four = 4.0;
  input Real u;
  input Real w(max = 5.0, start = 2.0);
  output Real y(min = 0.0, max = 9.0, start = 5.0);
  Real T(quantity = "ThermodynamicTemperature", unit = "K", displayUnit = "degC", start = 300.0, fixed = true, nominal = 100.0);
  Real x(fixed = true, stateSelect = StateSelect.prefer);
  Real z(start = 7.0) "A state with a guess";
  Real a(min = 0.0, max = 9.0, start = 5.0) annotation(__flatmo_alias = y);
  Real b(start = 2.0) annotation(__flatmo_alias = -y);
  Real loose(start = 1.0, fixed = false);
  Real angle(unit = "rad", displayUnit = "deg", fixed = false);
initial equation
  p = 2*k;
  q = p + 1;
  z = 3;
equation
  der(T) = -k*(T - 280) + u;
  der(x) = twice*w - four*x;
  der(z) = q - p*z;
  y = 4.0*x + guessed;
  loose = 2*y + z;
  angle = sin(time);
  annotation(experiment(StopTime = 2.0, Tolerance = 1e-07, Interval = 0.01));
end Attributes;
