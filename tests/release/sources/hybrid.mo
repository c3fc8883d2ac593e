model BouncingBall "A ball that loses speed at each impact until it lies still"
  type Phase = enumeration(flying "In the air", resting "On the floor");
  parameter Real e(min = 0, max = 1) = 0.8 "Coefficient of restitution";
  parameter Real g(unit = "m/s2") = 9.81;
  parameter Real v_min(unit = "m/s") = 0.01 "A slower rebound ends the flight";
  Real h(unit = "m", start = 1, fixed = true) "Height";
  Real v(unit = "m/s", start = 0, fixed = true) "Velocity";
  discrete Real rebound(unit = "m/s", start = 0, fixed = true) "Velocity after the last impact";
  Phase phase(start = Phase.flying, fixed = true);
  Integer bounces(start = 0, fixed = true);
equation
  der(h) = v;
  der(v) = if phase == Phase.flying then -g else 0;
  when h < 0 then
    rebound = -e * pre(v);
    phase = if rebound < v_min then Phase.resting else Phase.flying;
    reinit(v, if phase == Phase.flying then rebound else 0);
  end when;
  assert(h > -0.1, "The ball fell through the floor");
algorithm
  when h < 0 then
    bounces := pre(bounces) + 1;
  end when;
  annotation(experiment(StopTime = 3, Tolerance = 1e-6));
end BouncingBall;
