//! flat
optimization VDP_Opt2(objectiveIntegrand = exp(p1)*(x1^2 + x2^2 + u^2)) "Lagrange form: the cost is an integrand, and the limit on the force is a bound"
  parameter Real p1 = 2.0 "Logarithm of the cost's weight";
  parameter Real x1_0 = 0.0 "Velocity at the start";
  parameter Real x2_0 = 1.0 "Position at the start";
  Real x1(start = x1_0, fixed = true) "Velocity";
  Real x2(start = x2_0, fixed = true) "Position";
  input Real u(max = 0.75) "Force";
  parameter Real startTime = 0.0;
  parameter Real finalTime = 20.0;
equation
  der(x1) = (1 - x2^2)*x1 - x2 + u;
  der(x2) = x1;
end VDP_Opt2;
