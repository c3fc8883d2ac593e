//! flat
optimization Problem(objective = finalTime + x(finalTime)^2, objectiveIntegrand = u^2)
  parameter Real gain(min = 0.0, free = true, initialGuess = 1.5);
  Real x(start = 1.0, fixed = true);
  Real v(start = 0.5);
  input Real u(min = -1.0, max = 1.0, initialGuess = 0.25);
  parameter Real startTime = 0.0;
  parameter Real finalTime(min = 0.5, free = true, initialGuess = 2.0);
equation
  der(x) = v;
  der(v) = gain*u;
constraint
  v <= 2;
  x(0.25) >= 0.5;
  v(finalTime) = 0;
end Problem;
