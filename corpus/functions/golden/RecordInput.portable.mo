//! portable
package 'RecordInput'
  record 'RecordInput/R'
    Real X;
    Real Y[3];
  end 'RecordInput/R';

  function 'RecordInput.F'
    input 'RecordInput/R' 'X';
    output Real 'Y';
  algorithm
    'Y' := 'X'.X + sum('X'.Y);
  end 'RecordInput.F';

  model 'RecordInput' "Example 4: a record argument becomes a constructor of scalars"
    Real 'x';
    Real 'y[1]';
    Real 'y[2]';
    Real 'y[3]';
  equation
    'y[1]' = time;
    'y[2]' = 2*time;
    'y[3]' = 3*time;
    'RecordInput.F'('RecordInput/R'('x', {'y[1]', 'y[2]', 'y[3]'})) - 3 = 0;
  end 'RecordInput';
end 'RecordInput';
