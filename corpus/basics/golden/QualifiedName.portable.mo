//! portable
package 'QualifiedName'
  model 'QualifiedName' "Example 1: an element of an array in a record"
    Real 'R.x[1]';
    Real 'R.x[2]';
  equation
    'R.x[1]' = time;
    'R.x[2]' = 2*'R.x[1]';
  end 'QualifiedName';
end 'QualifiedName';
