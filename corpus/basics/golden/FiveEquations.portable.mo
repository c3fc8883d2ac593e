//! portable
package 'FiveEquations'
  model 'FiveEquations' "Example 9: a loop that is unrolled"
    Real 'x[1]';
    Real 'x[2]';
    Real 'x[3]';
    Real 'x[4]';
    Real 'x[5]';
  equation
    'x[1]' = 2;
    'x[2]' = 3;
    'x[3]' = 4;
    'x[4]' = 5;
    'x[5]' = 6;
  end 'FiveEquations';
end 'FiveEquations';
