//! flat
function ScalarProduct.F
  input Real[3] x;
  output Real[3] y;
algorithm
  y := x;
end ScalarProduct.F;

model ScalarProduct "Example 10: bindings of arrays, and a product of two array results"
  Real u[1];
  Real u[2];
  Real u[3];
  Real v[1];
  Real v[2];
  Real v[3];
  Real z;
  Real temp_1[1] annotation(__flatmo_auxiliary = true);
  Real temp_1[2] annotation(__flatmo_auxiliary = true);
  Real temp_1[3] annotation(__flatmo_auxiliary = true);
  Real temp_2[1] annotation(__flatmo_auxiliary = true);
  Real temp_2[2] annotation(__flatmo_auxiliary = true);
  Real temp_2[3] annotation(__flatmo_auxiliary = true);
equation
  u[1] = 1;
  u[2] = 2;
  u[3] = 3;
  v[1] = 3;
  v[2] = 4;
  v[3] = 5;
  ({temp_1[1], temp_1[2], temp_1[3]}) = ScalarProduct.F({u[1], u[2], u[3]});
  ({temp_2[1], temp_2[2], temp_2[3]}) = ScalarProduct.F({v[1], v[2], v[3]});
  z = temp_1[1]*temp_2[1] + temp_1[2]*temp_2[2] + temp_1[3]*temp_2[3];
end ScalarProduct;
