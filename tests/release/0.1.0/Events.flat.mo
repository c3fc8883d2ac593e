//! flat
model Events
  Real x(start = 1.0, fixed = true);
  discrete Real held(start = 2.0, fixed = true);
  Integer n(start = 0, fixed = true);
  Boolean high(start = false);
equation
  der(x) = -held*noEvent(abs(x));
  high = x > 0.75;
  when x < 0.5 then
    held = pre(held) + 1;
    reinit(x, 1);
  elsewhen sample(0, 0.25) then
    held = pre(held)/2;
  end when;
  assert(x > -1, "x is too low");
algorithm
  when edge(high) then
    n := pre(n) + 1;
  end when;
end Events;
