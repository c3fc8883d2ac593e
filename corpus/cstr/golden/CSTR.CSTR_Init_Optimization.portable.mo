//! portable
package 'CSTR.CSTR_Init_Optimization'
  model 'CSTR.CSTR_Init_Optimization' "The cost of constant cooling, as a first guess for the optimization"
    parameter Real 'cstr.F0'(quantity = "VolumeFlowRate", unit = "m3/s") = 0.0016666666666666668 "Feed rate";
    parameter Real 'cstr.c0'(quantity = "Concentration", unit = "mol/m3") = 1000.0 "Reactant in the feed";
    Real 'cstr.Tc' "Temperature of the coolant";
    parameter Real 'cstr.F'(quantity = "VolumeFlowRate", unit = "m3/s") = 0.0016666666666666668 "Drain rate";
    parameter Real 'cstr.T0'(quantity = "ThermodynamicTemperature", unit = "K", displayUnit = "degC", min = 0.0, nominal = 300.0) = 350.0 "Temperature of the feed";
    parameter Real 'cstr.r'(quantity = "Length", unit = "m") = 0.219 "Radius of the tank";
    parameter Real 'cstr.k0' = 1200000000.0 "Arrhenius factor";
    parameter Real 'cstr.EdivR' = 8750.0 "Activation energy over the gas constant";
    parameter Real 'cstr.U' = 915.6 "Heat transfer coefficient of the wall";
    parameter Real 'cstr.rho' = 1000.0 "Density";
    parameter Real 'cstr.Cp' = 239.0 "Specific heat capacity";
    parameter Real 'cstr.dH' = -50000.0 "Enthalpy of the reaction";
    parameter Real 'cstr.V'(quantity = "Volume", unit = "m3") = 100.0 "Volume of the tank";
    parameter Real 'cstr.c_init'(quantity = "Concentration", unit = "mol/m3") = 1000.0 "Reactant at the start";
    parameter Real 'cstr.T_init'(quantity = "ThermodynamicTemperature", unit = "K", displayUnit = "degC", min = 0.0, nominal = 300.0) = 350.0 "Temperature at the start";
    Real 'cstr.c'(start = 'cstr.c_init', fixed = true, nominal = 'cstr.c0') "Reactant in the tank";
    Real 'cstr.T'(start = 'cstr.T_init', fixed = true, nominal = 'cstr.T0') "Temperature in the tank";
    Real 'cost'(start = 0.0, fixed = true) "Cost so far";
    Real 'u';
    parameter Real 'c_ref' = 500.0 "Set point of the reactant";
    parameter Real 'T_ref' = 320.0 "Set point of the temperature";
    parameter Real 'Tc_ref' = 350.0 "Set point of the coolant";
    parameter Real 'q_c' = 1.0 "Weight of the reactant";
    parameter Real 'q_T' = 1.0 "Weight of the temperature";
    parameter Real 'q_Tc' = 1.0 "Weight of the coolant";
  equation
    der('cstr.c') = 'cstr.F0'*('cstr.c0' - 'cstr.c')/'cstr.V' - 'cstr.k0'*'cstr.c'*exp(-'cstr.EdivR'/'cstr.T');
    der('cstr.T') = 'cstr.F0'*('cstr.T0' - 'cstr.T')/'cstr.V' - 'cstr.dH'/('cstr.rho'*'cstr.Cp')*'cstr.k0'*'cstr.c'*exp(-'cstr.EdivR'/'cstr.T') + 2*'cstr.U'/('cstr.r'*'cstr.rho'*'cstr.Cp')*('cstr.Tc' - 'cstr.T');
    'u' = 'Tc_ref';
    'cstr.Tc' = 'Tc_ref';
    der('cost') = 'q_c'*('c_ref' - 'cstr.c')^2 + 'q_T'*('T_ref' - 'cstr.T')^2 + 'q_Tc'*('Tc_ref' - 'cstr.Tc')^2;
  end 'CSTR.CSTR_Init_Optimization';
end 'CSTR.CSTR_Init_Optimization';
