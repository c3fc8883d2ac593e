//! portable
package 'Example'
  model 'Example' "Listing 2.1 of Landin (2014): one algebraic and one differential equation"
    Real 'x';
    Real 'y';
  equation
    'x' = 6;
    der('y') = sin('x');
  end 'Example';
end 'Example';
