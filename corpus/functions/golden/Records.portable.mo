//! portable
package 'Records'
  record 'ComplexNumber'
    Real im;
    Real re;
  end 'ComplexNumber';

  record 'Records/A'
    'ComplexNumber' c;
    Real pi;
    Real x[2];
  end 'Records/A';

  function 'Records.weigh'
    input 'Records/A' 'a';
    output Real 'y';
  algorithm
    'y' := 'a'.pi*('a'.x[1]*'a'.c.re + 'a'.x[2]*'a'.c.im);
  end 'Records.weigh';

  model 'Records' "Example 3: a record that holds a record, a constant and an array"
    Real 'a.c.im';
    Real 'a.c.re';
    constant Real 'a.pi' = 3.14;
    Real 'a.x[1]';
    Real 'a.x[2]';
    Real 'y';
  equation
    'a.c.im' = time;
    'a.c.re' = 2;
    'a.x[1]' = 1.2;
    'a.x[2]' = 5.5;
    'y' = 'Records.weigh'('Records/A'('ComplexNumber'('a.c.im', 'a.c.re'), 3.14, {'a.x[1]', 'a.x[2]'}));
  end 'Records';
end 'Records';
