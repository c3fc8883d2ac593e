//! portable
package 'VDP'
  model 'VDP' "Van der Pol oscillator with a force input"
    parameter Real 'x1_0' = 0.0 "Velocity at the start";
    parameter Real 'x2_0' = 1.0 "Position at the start";
    Real 'x1'(start = 'x1_0') "Velocity";
    Real 'x2'(start = 'x2_0') "Position";
    input Real 'u' "Force";
  equation
    der('x1') = (1 - 'x2'^2)*'x1' - 'x2' + 'u';
    der('x2') = 'x1';
  end 'VDP';
end 'VDP';
