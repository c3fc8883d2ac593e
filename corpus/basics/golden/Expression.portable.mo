//! portable
package 'Expression'
  model 'Expression' "Example 2: operators, a function and a derivative"
    Real 'x'(start = 1.0, fixed = true);
  equation
    der('x') + 3.5*sin('x')^2 = 0;
  end 'Expression';
end 'Expression';
