//! portable
package 'ScalarProduct'
  function 'ScalarProduct.F'
    input Real 'x'[3];
    output Real 'y'[3];
  algorithm
    'y' := 'x';
  end 'ScalarProduct.F';

  model 'ScalarProduct' "Example 10: bindings of arrays, and a product of two array results"
    Real 'u[1]';
    Real 'u[2]';
    Real 'u[3]';
    Real 'v[1]';
    Real 'v[2]';
    Real 'v[3]';
    Real 'z';
    Real 'temp_1[1]' annotation(__flatmo_auxiliary = true);
    Real 'temp_1[2]' annotation(__flatmo_auxiliary = true);
    Real 'temp_1[3]' annotation(__flatmo_auxiliary = true);
    Real 'temp_2[1]' annotation(__flatmo_auxiliary = true);
    Real 'temp_2[2]' annotation(__flatmo_auxiliary = true);
    Real 'temp_2[3]' annotation(__flatmo_auxiliary = true);
    Real '-call1'[3] = 'ScalarProduct.F'({'u[1]', 'u[2]', 'u[3]'}) annotation(__flatmo_outputs = ({'temp_1[1]', 'temp_1[2]', 'temp_1[3]'}));
    Real '-call2'[3] = 'ScalarProduct.F'({'v[1]', 'v[2]', 'v[3]'}) annotation(__flatmo_outputs = ({'temp_2[1]', 'temp_2[2]', 'temp_2[3]'}));
  equation
    'u[1]' = 1;
    'u[2]' = 2;
    'u[3]' = 3;
    'v[1]' = 3;
    'v[2]' = 4;
    'v[3]' = 5;
    'temp_1[1]' = '-call1'[1];
    'temp_1[2]' = '-call1'[2];
    'temp_1[3]' = '-call1'[3];
    'temp_2[1]' = '-call2'[1];
    'temp_2[2]' = '-call2'[2];
    'temp_2[3]' = '-call2'[3];
    'z' = 'temp_1[1]'*'temp_2[1]' + 'temp_1[2]'*'temp_2[2]' + 'temp_1[3]'*'temp_2[3]';
  end 'ScalarProduct';
end 'ScalarProduct';
