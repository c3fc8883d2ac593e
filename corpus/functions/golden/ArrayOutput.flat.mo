//! flat
function ArrayOutput.f "The first three powers"
  input Real X;
  output Real[3] Y;
algorithm
  for i in 1:3 loop
    Y[i] := X^i;
  end for;
end ArrayOutput.f;

model ArrayOutput "Example 5: each call with an array result is made once, into auxiliary variables"
  Real x;
  Real y;
  Real z;
  Real w[1];
  Real w[2];
  Real w[3];
  Real temp_1[1] annotation(__flatmo_auxiliary = true);
  Real temp_1[2] annotation(__flatmo_auxiliary = true);
  Real temp_1[3] annotation(__flatmo_auxiliary = true);
  Real temp_2[1] annotation(__flatmo_auxiliary = true);
  Real temp_2[2] annotation(__flatmo_auxiliary = true);
  Real temp_2[3] annotation(__flatmo_auxiliary = true);
  Real temp_3[1] annotation(__flatmo_auxiliary = true);
  Real temp_3[2] annotation(__flatmo_auxiliary = true);
  Real temp_3[3] annotation(__flatmo_auxiliary = true);
  Real temp_4[1] annotation(__flatmo_auxiliary = true);
  Real temp_4[2] annotation(__flatmo_auxiliary = true);
  Real temp_4[3] annotation(__flatmo_auxiliary = true);
equation
  y = time;
  z = 1 - time;
  ({temp_1[1], temp_1[2], temp_1[3]}) = ArrayOutput.f(y);
  ({temp_2[1], temp_2[2], temp_2[3]}) = ArrayOutput.f(z);
  x + (temp_1[1]*temp_2[1] + temp_1[2]*temp_2[2] + temp_1[3]*temp_2[3]) = 0;
  ({temp_3[1], temp_3[2], temp_3[3]}) = ArrayOutput.f(x);
  ({temp_4[1], temp_4[2], temp_4[3]}) = ArrayOutput.f(-3*x);
  w[1] + temp_3[1] - temp_4[1] = 0;
  w[2] + temp_3[2] - temp_4[2] = 0;
  w[3] + temp_3[3] - temp_4[3] = 0;
end ArrayOutput;
