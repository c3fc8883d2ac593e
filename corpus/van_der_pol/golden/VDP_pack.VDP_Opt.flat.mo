//! flat
optimization VDP_pack.VDP_Opt(objective = cost(finalTime)) "Mayer form: the cost is a state, and the limit on the force is a path constraint"
  parameter Real p1 = 1.0 "Gain from velocity to position";
  parameter Real p2 = 1.0 "Not used by any equation";
  parameter Real p3 = 2.0 "Logarithm of the cost's weight";
  Real x1(start = 0.0, fixed = true) "Velocity";
  Real x2(start = 1.0, fixed = true) "Position";
  input Real u "Force";
  Real cost(start = 0.0, fixed = true) "Cost so far";
  parameter Real startTime = 0.0;
  parameter Real finalTime = 20.0;
equation
  der(x1) = (1 - x2^2)*x1 - x2 + u;
  der(x2) = p1*x1;
  der(cost) = exp(p3)*(x1^2 + x2^2 + u^2);
constraint
  u <= 0.75;
end VDP_pack.VDP_Opt;
