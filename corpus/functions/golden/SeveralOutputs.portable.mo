//! portable
package 'SeveralOutputs'
  record 'SeveralOutputs/R1'
    Real X;
    Real Y[2, 2];
  end 'SeveralOutputs/R1';

  function 'SeveralOutputs.F1'
    input Real 'x';
    output Real 'y'[2];
    output 'SeveralOutputs/R1' 'r';
  algorithm
    'y' := {'x' + 1, 'x' - 1};
    'r'.X := 'x'^2;
    'r'.Y := {{'x', 2*'x'}, {3*'x', 4*'x'}};
  end 'SeveralOutputs.F1';

  function '-SeveralOutputs.F1:1'
    input Real _u1;
    output Real _y1;
    output Real _y2;
    output Real _y3;
    output Real _y4;
    output Real _y5;
    output Real _y6;
    output Real _y7;
  protected
    Real _r1[2];
    'SeveralOutputs/R1' _r2;
  algorithm
    (_r1, _r2) := 'SeveralOutputs.F1'(_u1);
    _y1 := _r1[1];
    _y2 := _r1[2];
    _y3 := _r2.X;
    _y4 := _r2.Y[1, 1];
    _y5 := _r2.Y[1, 2];
    _y6 := _r2.Y[2, 1];
    _y7 := _r2.Y[2, 2];
    annotation(__flatmo_means = 'SeveralOutputs.F1'(_u1), __flatmo_outputs = ({_y1, _y2}, 'SeveralOutputs/R1'(_y3, {{_y4, _y5}, {_y6, _y7}})));
  end '-SeveralOutputs.F1:1';

  function '-SeveralOutputs.F1:2'
    input Real _u1;
    output Real _y1;
    output Real _y2;
    output Real _y3;
    output Real _y4;
    output Real _y5;
  protected
    'SeveralOutputs/R1' _r2;
  algorithm
    (, _r2) := 'SeveralOutputs.F1'(_u1);
    _y1 := _r2.X;
    _y2 := _r2.Y[1, 1];
    _y3 := _r2.Y[1, 2];
    _y4 := _r2.Y[2, 1];
    _y5 := _r2.Y[2, 2];
    annotation(__flatmo_means = 'SeveralOutputs.F1'(_u1), __flatmo_outputs = (, 'SeveralOutputs/R1'(_y1, {{_y2, _y3}, {_y4, _y5}})));
  end '-SeveralOutputs.F1:2';

  model 'SeveralOutputs' "Example 6: an array and a record from one call, and a call with an empty place"
    Real 'x';
    Real 'v[1]';
    Real 'v[2]';
    Real 'r.X';
    Real 'r.Y[1,1]';
    Real 'r.Y[1,2]';
    Real 'r.Y[2,1]';
    Real 'r.Y[2,2]';
    Real 's.X';
    Real 's.Y[1,1]';
    Real 's.Y[1,2]';
    Real 's.Y[2,1]';
    Real 's.Y[2,2]';
  equation
    'x' = time;
    ('v[1]', 'v[2]', 'r.X', 'r.Y[1,1]', 'r.Y[1,2]', 'r.Y[2,1]', 'r.Y[2,2]') = '-SeveralOutputs.F1:1'('x');
    ('s.X', 's.Y[1,1]', 's.Y[1,2]', 's.Y[2,1]', 's.Y[2,2]') = '-SeveralOutputs.F1:2'(2*'x');
  end 'SeveralOutputs';
end 'SeveralOutputs';
