//! flat
record Functions.Pair
  Real a;
  Real b;
end Functions.Pair;

function Functions.doubled
  input Real u;
  output Real[2] y;
algorithm
  y := {u, 2*u};
end Functions.doubled;

function Functions.pair
  input Real u;
  output Functions.Pair p = Functions.Pair(u + 1, u - 1);
end Functions.pair;

function Functions.split
  input Real u;
  output Real half;
  output Real[2] powers;
algorithm
  half := u/2;
  powers := {u, u*u};
end Functions.split;

function Functions.total
  input Real[:] v;
  input Real scale;
  output Real y = 0;
algorithm
  for i in 1:size(v, 1) loop
    if v[i] > 0 then
      y := y + scale*v[i];
    else
      y := y - v[i];
    end if;
  end for;
end Functions.total;

model Functions "Functions, records, and parameters from a call with several outputs"
  parameter Real late[1];
  parameter Real late[2];
  parameter Real early[1];
  parameter Real early[2];
  parameter Real both.a = temp_1.a;
  parameter Real both.b = temp_1.b;
  parameter Real k = 1.5;
  Real x(start = 1.0, fixed = true);
  Real h;
  Real v[1];
  Real v[2];
  Real y;
  parameter Real temp_1.a annotation(__flatmo_auxiliary = true);
  parameter Real temp_1.b annotation(__flatmo_auxiliary = true);
parameter equation
  ({late[1], late[2]}) = Functions.doubled(early[2]);
  ({early[1], early[2]}) = Functions.doubled(k);
  (Functions.Pair(temp_1.a, temp_1.b)) = Functions.pair(k);
equation
  der(x) = -late[2]*x + both.a;
  (h, {v[1], v[2]}) = Functions.split(x);
  y = Functions.total({h, -v[1], v[2]}, 2);
end Functions;
