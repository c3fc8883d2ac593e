//! portable
package 'BouncingBall'
  type 'BouncingBall.Phase' = enumeration('flying' "In the air", 'resting' "On the floor");

  model 'BouncingBall' "A ball that loses speed at each impact until it lies still"
    parameter Real 'e'(min = 0.0, max = 1.0) = 0.8 "Coefficient of restitution";
    parameter Real 'g'(unit = "m/s2") = 9.81;
    parameter Real 'v_min'(unit = "m/s") = 0.01 "A slower rebound ends the flight";
    Real 'h'(unit = "m", start = 1.0, fixed = true) "Height";
    Real 'v'(unit = "m/s", start = 0.0, fixed = true) "Velocity";
    discrete Real 'rebound'(unit = "m/s", start = 0.0, fixed = true) "Velocity after the last impact";
    'BouncingBall.Phase' 'phase'(start = 'BouncingBall.Phase'.'flying', fixed = true);
    Integer 'bounces'(start = 0, fixed = true);
  equation
    der('h') = 'v';
    der('v') = if 'phase' == 'BouncingBall.Phase'.'flying' then -'g' else 0;
    when 'h' < 0 then
      'rebound' = -'e'*pre('v');
      'phase' = if 'rebound' < 'v_min' then 'BouncingBall.Phase'.'resting' else 'BouncingBall.Phase'.'flying';
      reinit('v', if 'phase' == 'BouncingBall.Phase'.'flying' then 'rebound' else 0);
    end when;
    assert('h' > -0.1, "The ball fell through the floor");
  algorithm
    when 'h' < 0 then
      'bounces' := pre('bounces') + 1;
    end when;
    annotation(experiment(StopTime = 3.0, Tolerance = 1e-06));
  end 'BouncingBall';
end 'BouncingBall';
