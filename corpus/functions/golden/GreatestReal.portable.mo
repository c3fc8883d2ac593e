//! portable
package 'GreatestReal'
  record 'ComplexNumber'
    Real im;
    Real re;
  end 'ComplexNumber';

  function 'GreatestReal.getGreatestReal' "The larger of two real parts"
    input 'ComplexNumber' 'c1';
    input 'ComplexNumber' 'c2';
    output Real 'y';
  algorithm
    if 'c1'.re >= 'c2'.re then
      'y' := 'c1'.re;
    else
      'y' := 'c2'.re;
    end if;
  end 'GreatestReal.getGreatestReal';

  model 'GreatestReal' "Examples 7 and 8: a function's interface and its algorithm"
    Real 'a.im';
    Real 'a.re';
    Real 'b.im';
    Real 'b.re';
    Real 'y';
  equation
    'a.im' = sin(time);
    'a.re' = cos(time);
    'b.im' = 0;
    'b.re' = 0.5;
    'y' = 'GreatestReal.getGreatestReal'('ComplexNumber'('a.im', 'a.re'), 'ComplexNumber'('b.im', 'b.re'));
  end 'GreatestReal';
end 'GreatestReal';
