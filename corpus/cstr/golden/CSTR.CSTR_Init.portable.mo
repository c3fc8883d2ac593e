//! portable
package 'CSTR.CSTR_Init'
  model 'CSTR.CSTR_Init' "The tank starting from a steady state"
    parameter Real 'F0'(quantity = "VolumeFlowRate", unit = "m3/s") = 0.0016666666666666668 "Feed rate";
    parameter Real 'c0'(quantity = "Concentration", unit = "mol/m3") = 1000.0 "Reactant in the feed";
    input Real 'Tc' "Temperature of the coolant";
    parameter Real 'F'(quantity = "VolumeFlowRate", unit = "m3/s") = 0.0016666666666666668 "Drain rate";
    parameter Real 'T0'(quantity = "ThermodynamicTemperature", unit = "K", displayUnit = "degC", min = 0.0, nominal = 300.0) = 350.0 "Temperature of the feed";
    parameter Real 'r'(quantity = "Length", unit = "m") = 0.219 "Radius of the tank";
    parameter Real 'k0' = 1200000000.0 "Arrhenius factor";
    parameter Real 'EdivR' = 8750.0 "Activation energy over the gas constant";
    parameter Real 'U' = 915.6 "Heat transfer coefficient of the wall";
    parameter Real 'rho' = 1000.0 "Density";
    parameter Real 'Cp' = 239.0 "Specific heat capacity";
    parameter Real 'dH' = -50000.0 "Enthalpy of the reaction";
    parameter Real 'V'(quantity = "Volume", unit = "m3") = 100.0 "Volume of the tank";
    parameter Real 'c_init'(quantity = "Concentration", unit = "mol/m3") = 1000.0 "Reactant at the start";
    parameter Real 'T_init'(quantity = "ThermodynamicTemperature", unit = "K", displayUnit = "degC", min = 0.0, nominal = 300.0) = 350.0 "Temperature at the start";
    Real 'c'(start = 'c_init', fixed = false, nominal = 'c0') "Reactant in the tank";
    Real 'T'(start = 'T_init', fixed = false, nominal = 'T0') "Temperature in the tank";
  initial equation
    der('c') = 0;
    der('T') = 0;
  equation
    der('c') = 'F0'*('c0' - 'c')/'V' - 'k0'*'c'*exp(-'EdivR'/'T');
    der('T') = 'F0'*('T0' - 'T')/'V' - 'dH'/('rho'*'Cp')*'k0'*'c'*exp(-'EdivR'/'T') + 2*'U'/('r'*'rho'*'Cp')*('Tc' - 'T');
  end 'CSTR.CSTR_Init';
end 'CSTR.CSTR_Init';
