//! flat
optimization MinimumTime(objective = finalTime) "Move a cart from rest to rest as fast as its drive allows"
  parameter Real distance(unit = "m") = 8.0;
  parameter Real a_max(unit = "m/s2") = 2.0 "Limit of the drive";
  Real s(unit = "m", start = 0.0, fixed = true) "Position";
  Real v(unit = "m/s", start = 0.0, fixed = true) "Velocity";
  input Real a(unit = "m/s2", min = -a_max, max = a_max) "Acceleration";
  parameter Real startTime = 0.0;
  parameter Real finalTime(min = 0.1, max = 20.0, free = true, initialGuess = 5.0);
equation
  der(s) = v;
  der(v) = a;
constraint
  s(finalTime) = distance;
  v(finalTime) = 0;
end MinimumTime;
