//! flat
record SeveralOutputs.R1
  Real X;
  Real[2, 2] Y;
end SeveralOutputs.R1;

function SeveralOutputs.F1
  input Real x;
  output Real[2] y;
  output SeveralOutputs.R1 r;
algorithm
  y := {x + 1, x - 1};
  r.X := x^2;
  r.Y := {{x, 2*x}, {3*x, 4*x}};
end SeveralOutputs.F1;

model SeveralOutputs "Example 6: an array and a record from one call, and a call with an empty place"
  Real x;
  Real v[1];
  Real v[2];
  Real r.X;
  Real r.Y[1,1];
  Real r.Y[1,2];
  Real r.Y[2,1];
  Real r.Y[2,2];
  Real s.X;
  Real s.Y[1,1];
  Real s.Y[1,2];
  Real s.Y[2,1];
  Real s.Y[2,2];
equation
  x = time;
  ({v[1], v[2]}, SeveralOutputs.R1(r.X, {{r.Y[1,1], r.Y[1,2]}, {r.Y[2,1], r.Y[2,2]}})) = SeveralOutputs.F1(x);
  (, SeveralOutputs.R1(s.X, {{s.Y[1,1], s.Y[1,2]}, {s.Y[2,1], s.Y[2,2]}})) = SeveralOutputs.F1(2*x);
end SeveralOutputs;
