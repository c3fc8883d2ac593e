//! portable
package 'VDP_scaled_input'
  model 'VDP_scaled_input' "The oscillator with a nominal value on its input"
    parameter Real 'x1_0' = 0.0 "Velocity at the start";
    parameter Real 'x2_0' = 1.0 "Position at the start";
    Real 'x1'(start = 'x1_0') "Velocity";
    Real 'x2'(start = 'x2_0') "Position";
    input Real 'u'(nominal = 10.0) "Force";
  equation
    der('x1') = (1 - 'x2'^2)*'x1' - 'x2' + 'u';
    der('x2') = 'x1';
  end 'VDP_scaled_input';
end 'VDP_scaled_input';
