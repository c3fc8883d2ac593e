<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="CSTR.CSTR_Init_Optimization" comment="The cost of constant cooling, as a first guess for the optimization"><class kind="model">
  <component name="cstr" type="CSTR.CSTR"><class kind="model">
    <component name="F0" comment="Feed rate" variability="parameter" type="CSTR.VolumeFlowRate"><builtin name="Real"/><modifier><item name="quantity"><string value="VolumeFlowRate"/></item><item name="unit"><string value="m3/s"/></item></modifier><bindingExpression><real value="0.0016666666666666668"/></bindingExpression><value><real value="0.0016666666666666668"/></value></component>
    <component name="c0" comment="Reactant in the feed" variability="parameter" type="CSTR.Concentration"><builtin name="Real"/><modifier><item name="quantity"><string value="Concentration"/></item><item name="unit"><string value="mol/m3"/></item></modifier><bindingExpression><real value="1000.0"/></bindingExpression><value><real value="1000.0"/></value></component>
    <component name="Tc" comment="Temperature of the coolant" type="CSTR.Signal" causality="input"><builtin name="Real"/></component>
    <component name="F" comment="Drain rate" variability="parameter" type="CSTR.VolumeFlowRate"><builtin name="Real"/><modifier><item name="quantity"><string value="VolumeFlowRate"/></item><item name="unit"><string value="m3/s"/></item></modifier><bindingExpression><real value="0.0016666666666666668"/></bindingExpression><value><real value="0.0016666666666666668"/></value></component>
    <component name="T0" comment="Temperature of the feed" variability="parameter" type="CSTR.Temperature"><builtin name="Real"/><modifier><item name="quantity"><string value="ThermodynamicTemperature"/></item><item name="unit"><string value="K"/></item><item name="displayUnit"><string value="degC"/></item><item name="min"><real value="0.0"/></item><item name="nominal"><real value="300.0"/></item></modifier><bindingExpression><real value="350.0"/></bindingExpression><value><real value="350.0"/></value></component>
    <component name="r" comment="Radius of the tank" variability="parameter" type="CSTR.Length"><builtin name="Real"/><modifier><item name="quantity"><string value="Length"/></item><item name="unit"><string value="m"/></item></modifier><bindingExpression><real value="0.219"/></bindingExpression><value><real value="0.219"/></value></component>
    <component name="k0" comment="Arrhenius factor" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1200000000.0"/></bindingExpression><value><real value="1200000000.0"/></value></component>
    <component name="EdivR" comment="Activation energy over the gas constant" variability="parameter"><builtin name="Real"/><bindingExpression><real value="8750.0"/></bindingExpression><value><real value="8750.0"/></value></component>
    <component name="U" comment="Heat transfer coefficient of the wall" variability="parameter"><builtin name="Real"/><bindingExpression><real value="915.6"/></bindingExpression><value><real value="915.6"/></value></component>
    <component name="rho" comment="Density" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1000.0"/></bindingExpression><value><real value="1000.0"/></value></component>
    <component name="Cp" comment="Specific heat capacity" variability="parameter"><builtin name="Real"/><bindingExpression><real value="239.0"/></bindingExpression><value><real value="239.0"/></value></component>
    <component name="dH" comment="Enthalpy of the reaction" variability="parameter"><builtin name="Real"/><bindingExpression><real value="-50000.0"/></bindingExpression><value><real value="-50000.0"/></value></component>
    <component name="V" comment="Volume of the tank" variability="parameter" type="CSTR.Volume"><builtin name="Real"/><modifier><item name="quantity"><string value="Volume"/></item><item name="unit"><string value="m3"/></item></modifier><bindingExpression><real value="100.0"/></bindingExpression><value><real value="100.0"/></value></component>
    <component name="c_init" comment="Reactant at the start" variability="parameter" type="CSTR.Concentration"><builtin name="Real"/><modifier><item name="quantity"><string value="Concentration"/></item><item name="unit"><string value="mol/m3"/></item></modifier><bindingExpression><real value="1000.0"/></bindingExpression><value><real value="1000.0"/></value></component>
    <component name="T_init" comment="Temperature at the start" variability="parameter" type="CSTR.Temperature"><builtin name="Real"/><modifier><item name="quantity"><string value="ThermodynamicTemperature"/></item><item name="unit"><string value="K"/></item><item name="displayUnit"><string value="degC"/></item><item name="min"><real value="0.0"/></item><item name="nominal"><real value="300.0"/></item></modifier><bindingExpression><real value="350.0"/></bindingExpression><value><real value="350.0"/></value></component>
    <component name="c" comment="Reactant in the tank"><builtin name="Real"/><modifier><item name="start"><local name="cstr.c_init"/></item><item name="fixed"><true/></item><item name="nominal"><local name="cstr.c0"/></item></modifier></component>
    <component name="T" comment="Temperature in the tank"><builtin name="Real"/><modifier><item name="start"><local name="cstr.T_init"/></item><item name="fixed"><true/></item><item name="nominal"><local name="cstr.T0"/></item></modifier></component>
    <equation>
      <equal><operator name="der"><local name="cstr.c"/></operator><apply builtin="-"><apply builtin="/"><apply builtin="*"><local name="cstr.F0"/><apply builtin="-"><local name="cstr.c0"/><local name="cstr.c"/></apply></apply><local name="cstr.V"/></apply><apply builtin="*"><apply builtin="*"><local name="cstr.k0"/><local name="cstr.c"/></apply><apply builtin="exp"><apply builtin="-"><apply builtin="/"><local name="cstr.EdivR"/><local name="cstr.T"/></apply></apply></apply></apply></apply></equal>
      <equal><operator name="der"><local name="cstr.T"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="/"><apply builtin="*"><local name="cstr.F0"/><apply builtin="-"><local name="cstr.T0"/><local name="cstr.T"/></apply></apply><local name="cstr.V"/></apply><apply builtin="*"><apply builtin="*"><apply builtin="*"><apply builtin="/"><local name="cstr.dH"/><apply builtin="*"><local name="cstr.rho"/><local name="cstr.Cp"/></apply></apply><local name="cstr.k0"/></apply><local name="cstr.c"/></apply><apply builtin="exp"><apply builtin="-"><apply builtin="/"><local name="cstr.EdivR"/><local name="cstr.T"/></apply></apply></apply></apply></apply><apply builtin="*"><apply builtin="/"><apply builtin="*"><integer value="2"/><local name="cstr.U"/></apply><apply builtin="*"><apply builtin="*"><local name="cstr.r"/><local name="cstr.rho"/></apply><local name="cstr.Cp"/></apply></apply><apply builtin="-"><local name="cstr.Tc"/><local name="cstr.T"/></apply></apply></apply></equal>
    </equation>
  </class></component>
  <component name="cost" comment="Cost so far"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="u"><builtin name="Real"/></component>
  <component name="c_ref" comment="Set point of the reactant" variability="parameter"><builtin name="Real"/><bindingExpression><real value="500.0"/></bindingExpression><value><real value="500.0"/></value></component>
  <component name="T_ref" comment="Set point of the temperature" variability="parameter"><builtin name="Real"/><bindingExpression><real value="320.0"/></bindingExpression><value><real value="320.0"/></value></component>
  <component name="Tc_ref" comment="Set point of the coolant" variability="parameter"><builtin name="Real"/><bindingExpression><real value="350.0"/></bindingExpression><value><real value="350.0"/></value></component>
  <component name="q_c" comment="Weight of the reactant" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="q_T" comment="Weight of the temperature" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="q_Tc" comment="Weight of the coolant" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <equation>
    <equal><local name="u"/><local name="Tc_ref"/></equal>
    <equal><local name="cstr.Tc"/><local name="Tc_ref"/></equal>
    <equal><operator name="der"><local name="cost"/></operator><apply builtin="+"><apply builtin="+"><apply builtin="*"><local name="q_c"/><apply builtin="^"><apply builtin="-"><local name="c_ref"/><local name="cstr.c"/></apply><integer value="2"/></apply></apply><apply builtin="*"><local name="q_T"/><apply builtin="^"><apply builtin="-"><local name="T_ref"/><local name="cstr.T"/></apply><integer value="2"/></apply></apply></apply><apply builtin="*"><local name="q_Tc"/><apply builtin="^"><apply builtin="-"><local name="Tc_ref"/><local name="cstr.Tc"/></apply><integer value="2"/></apply></apply></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="CSTR.CSTR" comment="Mass and energy balance of the tank"/>
  <class name="CSTR.VolumeFlowRate"/>
  <class name="CSTR.Concentration"/>
  <class name="CSTR.Signal"/>
  <class name="CSTR.Temperature"/>
  <class name="CSTR.Length"/>
  <class name="CSTR.Volume"/>
</classes>
</modelica>
