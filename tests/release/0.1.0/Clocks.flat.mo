//! flat
model Clocks
  Real x(start = 1.0, fixed = true);
  Real u(start = 0.0);
  Real slow;
  Integer ticks(start = 0);
equation
  der(x) = hold(u) - x;
  when Clock(1, 10) then
    u = previous(u) - 0.5*sample(x);
    ticks = previous(ticks) + 1;
  end when;
  slow = subSample(u, 2);
end Clocks;
