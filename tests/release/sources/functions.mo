// Records and function calls. "Example n" is the worked example of that number in Parrotto (2010).
// Where the example gives only a function's signature, the body is ours.

record ComplexNumber
  Real im;
  Real re;
end ComplexNumber;

model Records "Example 3: a record that holds a record, a constant and an array"
  record A
    ComplexNumber c;
    constant Real pi = 3.14;
    Real x[2] = {1.2, 5.5};
  end A;

  function weigh
    input A a;
    output Real y;
  algorithm
    y := a.pi * (a.x[1] * a.c.re + a.x[2] * a.c.im);
  end weigh;

  A a(c(im = time, re = 2));
  Real y = weigh(a);
end Records;

model RecordInput "Example 4: a record argument becomes a constructor of scalars"
  record R
    Real X;
    Real Y[3];
  end R;

  function F
    input R X;
    output Real Y;
  algorithm
    Y := X.X + sum(X.Y);
  end F;

  Real x;
  Real y[3] = {1, 2, 3} * time;
equation
  F(R(x, y)) - 3 = 0;
end RecordInput;

model ArrayOutput "Example 5: each call with an array result is made once, into auxiliary variables"
  function f "The first three powers"
    input Real X;
    output Real Y[3];
  algorithm
    for i in 1:3 loop
      Y[i] := X^i;
    end for;
  end f;

  Real x;
  Real y = time;
  Real z = 1 - time;
  Real w[3];
equation
  x + f(y) * f(z) = 0;
  w + f(x) - f(-3 * x) = zeros(3);
end ArrayOutput;

model SeveralOutputs "Example 6: an array and a record from one call, and a call with an empty place"
  record R1
    Real X;
    Real Y[2, 2];
  end R1;

  function F1
    input Real x;
    output Real y[2];
    output R1 r;
  algorithm
    y := {x + 1, x - 1};
    r.X := x^2;
    r.Y := [x, 2 * x; 3 * x, 4 * x];
  end F1;

  Real x = time;
  Real v[2];
  R1 r;
  R1 s;
equation
  (v, r) = F1(x);
  (, s) = F1(2 * x);
end SeveralOutputs;

model GreatestReal "Examples 7 and 8: a function's interface and its algorithm"
  function getGreatestReal "The larger of two real parts"
    input ComplexNumber c1;
    input ComplexNumber c2;
    output Real y;
  algorithm
    if c1.re >= c2.re then
      y := c1.re;
    else
      y := c2.re;
    end if;
    return;
  end getGreatestReal;

  ComplexNumber a(im = sin(time), re = cos(time));
  ComplexNumber b(im = 0, re = 0.5);
  Real y = getGreatestReal(a, b);
end GreatestReal;

class ScalarProduct "Example 10: bindings of arrays, and a product of two array results"
  function F
    input Real[3] x;
    output Real[3] y;
  algorithm
    y := x;
    return;
  end F;

  Real[3] u = {1, 2, 3};
  Real[3] v = {3, 4, 5};
  Real z;
equation
  z = F(u) * F(v);
end ScalarProduct;
