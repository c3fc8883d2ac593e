//! flat
optimization ParameterEstimation(objective = (lag.y(t[1]) - measured[1])^2 + (lag.y(t[2]) - measured[2])^2 + (lag.y(t[3]) - measured[3])^2 + (lag.y(t[4]) - measured[4])^2) "Fit the lag to samples by least squares"
  constant Integer n = 4 "Number of samples";
  parameter Real t[1](unit = "s") = 1.0 "Instants of the samples";
  parameter Real t[2](unit = "s") = 2.0 "Instants of the samples";
  parameter Real t[3](unit = "s") = 3.0 "Instants of the samples";
  parameter Real t[4](unit = "s") = 4.0 "Instants of the samples";
  parameter Real measured[1] = 0.973166;
  parameter Real measured[2] = 1.472806;
  parameter Real measured[3] = 1.729329;
  parameter Real measured[4] = 1.861033;
  parameter Real lag.gain(min = 0.0, start = 1.0, free = true, initialGuess = 1.0);
  parameter Real lag.tau(unit = "s", min = 0.1, start = 1.0, free = true, initialGuess = 1.0) "Time constant";
  Real lag.y(start = 0.0, fixed = true);
  parameter Real startTime = 0.0;
  parameter Real finalTime = 4.0;
equation
  lag.tau*der(lag.y) + lag.y = lag.gain;
constraint
  lag.y(t[1]) >= 0.5*measured[1];
  lag.y(t[2]) >= 0.5*measured[2];
  lag.y(t[3]) >= 0.5*measured[3];
  lag.y(t[4]) >= 0.5*measured[4];
end ParameterEstimation;
