//! portable
package 'ArrayOutput'
  function 'ArrayOutput.f' "The first three powers"
    input Real 'X';
    output Real 'Y'[3];
  algorithm
    for 'i' in 1:3 loop
      'Y'['i'] := 'X'^'i';
    end for;
  end 'ArrayOutput.f';

  model 'ArrayOutput' "Example 5: each call with an array result is made once, into auxiliary variables"
    Real 'x';
    Real 'y';
    Real 'z';
    Real 'w[1]';
    Real 'w[2]';
    Real 'w[3]';
    Real 'temp_1[1]' annotation(__flatmo_auxiliary = true);
    Real 'temp_1[2]' annotation(__flatmo_auxiliary = true);
    Real 'temp_1[3]' annotation(__flatmo_auxiliary = true);
    Real 'temp_2[1]' annotation(__flatmo_auxiliary = true);
    Real 'temp_2[2]' annotation(__flatmo_auxiliary = true);
    Real 'temp_2[3]' annotation(__flatmo_auxiliary = true);
    Real 'temp_3[1]' annotation(__flatmo_auxiliary = true);
    Real 'temp_3[2]' annotation(__flatmo_auxiliary = true);
    Real 'temp_3[3]' annotation(__flatmo_auxiliary = true);
    Real 'temp_4[1]' annotation(__flatmo_auxiliary = true);
    Real 'temp_4[2]' annotation(__flatmo_auxiliary = true);
    Real 'temp_4[3]' annotation(__flatmo_auxiliary = true);
    Real '-call1'[3] = 'ArrayOutput.f'('y') annotation(__flatmo_outputs = ({'temp_1[1]', 'temp_1[2]', 'temp_1[3]'}));
    Real '-call2'[3] = 'ArrayOutput.f'('z') annotation(__flatmo_outputs = ({'temp_2[1]', 'temp_2[2]', 'temp_2[3]'}));
    Real '-call3'[3] = 'ArrayOutput.f'('x') annotation(__flatmo_outputs = ({'temp_3[1]', 'temp_3[2]', 'temp_3[3]'}));
    Real '-call4'[3] = 'ArrayOutput.f'(-3*'x') annotation(__flatmo_outputs = ({'temp_4[1]', 'temp_4[2]', 'temp_4[3]'}));
  equation
    'y' = time;
    'z' = 1 - time;
    'temp_1[1]' = '-call1'[1];
    'temp_1[2]' = '-call1'[2];
    'temp_1[3]' = '-call1'[3];
    'temp_2[1]' = '-call2'[1];
    'temp_2[2]' = '-call2'[2];
    'temp_2[3]' = '-call2'[3];
    'x' + ('temp_1[1]'*'temp_2[1]' + 'temp_1[2]'*'temp_2[2]' + 'temp_1[3]'*'temp_2[3]') = 0;
    'temp_3[1]' = '-call3'[1];
    'temp_3[2]' = '-call3'[2];
    'temp_3[3]' = '-call3'[3];
    'temp_4[1]' = '-call4'[1];
    'temp_4[2]' = '-call4'[2];
    'temp_4[3]' = '-call4'[3];
    'w[1]' + 'temp_3[1]' - 'temp_4[1]' = 0;
    'w[2]' + 'temp_3[2]' - 'temp_4[2]' = 0;
    'w[3]' + 'temp_3[3]' - 'temp_4[3]' = 0;
  end 'ArrayOutput';
end 'ArrayOutput';
