// Names, expressions and loops. "Example n" is the worked example of that number in Parrotto (2010).

model Example "Listing 2.1 of Landin (2014): one algebraic and one differential equation"
  Real x;
  Real y;
equation
  x = 2 + 4;
  der(y) = sin(x);
end Example;

model QualifiedName "Example 1: an element of an array in a record"
  record Pair
    Real x[2];
  end Pair;
  Pair R;
equation
  R.x[1] = time;
  R.x[2] = 2 * R.x[1];
end QualifiedName;

model Expression "Example 2: operators, a function and a derivative"
  Real x(start = 1, fixed = true);
equation
  der(x) + 3.5 * sin(x)^2 = 0;
end Expression;

class FiveEquations "Example 9: a loop that is unrolled"
  Real[5] x;
equation
  for i in 1:5 loop
    x[i] = i + 1;
  end for;
end FiveEquations;
