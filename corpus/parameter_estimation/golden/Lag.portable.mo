//! portable
package 'Lag'
  model 'Lag' "Step response of a first-order lag"
    parameter Real 'gain' = 1.0;
    parameter Real 'tau'(unit = "s") = 1.0 "Time constant";
    output Real 'y'(start = 0.0, fixed = true);
  equation
    'tau'*der('y') + 'y' = 'gain';
  end 'Lag';
end 'Lag';
