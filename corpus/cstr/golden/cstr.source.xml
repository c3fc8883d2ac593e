<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<classDefinition name="CSTR"><class kind="package">
  <classDefinition name="VolumeFlowRate" kind="type"><builtin name="Real"/><modifier><item name="quantity"><string value="VolumeFlowRate"/></item><item name="unit"><string value="m3/s"/></item></modifier></classDefinition>
  <classDefinition name="Concentration" kind="type"><builtin name="Real"/><modifier><item name="quantity"><string value="Concentration"/></item><item name="unit"><string value="mol/m3"/></item></modifier></classDefinition>
  <classDefinition name="Temperature" kind="type"><builtin name="Real"/><modifier><item name="quantity"><string value="ThermodynamicTemperature"/></item><item name="unit"><string value="K"/></item><item name="displayUnit"><string value="degC"/></item><item name="min"><integer value="0"/></item><item name="nominal"><integer value="300"/></item></modifier></classDefinition>
  <classDefinition name="Length" kind="type"><builtin name="Real"/><modifier><item name="quantity"><string value="Length"/></item><item name="unit"><string value="m"/></item></modifier></classDefinition>
  <classDefinition name="Volume" kind="type"><builtin name="Real"/><modifier><item name="quantity"><string value="Volume"/></item><item name="unit"><string value="m3"/></item></modifier></classDefinition>
  <classDefinition name="Signal" kind="connector" causality="input"><builtin name="Real"/></classDefinition>
  <classDefinition name="CSTR" comment="Mass and energy balance of the tank"><class kind="model">
    <component name="F0" comment="Feed rate" variability="parameter"><local name="VolumeFlowRate"/><bindingExpression><apply builtin="/"><apply builtin="/"><integer value="100"/><integer value="1000"/></apply><integer value="60"/></apply></bindingExpression></component>
    <component name="c0" comment="Reactant in the feed" variability="parameter"><local name="Concentration"/><bindingExpression><integer value="1000"/></bindingExpression></component>
    <component name="Tc" comment="Temperature of the coolant"><local name="Signal"/></component>
    <component name="F" comment="Drain rate" variability="parameter"><local name="VolumeFlowRate"/><bindingExpression><apply builtin="/"><apply builtin="/"><integer value="100"/><integer value="1000"/></apply><integer value="60"/></apply></bindingExpression></component>
    <component name="T0" comment="Temperature of the feed" variability="parameter"><local name="Temperature"/><bindingExpression><integer value="350"/></bindingExpression></component>
    <component name="r" comment="Radius of the tank" variability="parameter"><local name="Length"/><bindingExpression><real value="0.219"/></bindingExpression></component>
    <component name="k0" comment="Arrhenius factor" variability="parameter"><builtin name="Real"/><bindingExpression><apply builtin="/"><real value="7.2e10"/><integer value="60"/></apply></bindingExpression></component>
    <component name="EdivR" comment="Activation energy over the gas constant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="8750"/></bindingExpression></component>
    <component name="U" comment="Heat transfer coefficient of the wall" variability="parameter"><builtin name="Real"/><bindingExpression><real value="915.6"/></bindingExpression></component>
    <component name="rho" comment="Density" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1000"/></bindingExpression></component>
    <component name="Cp" comment="Specific heat capacity" variability="parameter"><builtin name="Real"/><bindingExpression><apply builtin="*"><real value="0.239"/><integer value="1000"/></apply></bindingExpression></component>
    <component name="dH" comment="Enthalpy of the reaction" variability="parameter"><builtin name="Real"/><bindingExpression><apply builtin="-"><real value="5e4"/></apply></bindingExpression></component>
    <component name="V" comment="Volume of the tank" variability="parameter"><local name="Volume"/><bindingExpression><integer value="100"/></bindingExpression></component>
    <component name="c_init" comment="Reactant at the start" variability="parameter"><local name="Concentration"/><bindingExpression><integer value="1000"/></bindingExpression></component>
    <component name="T_init" comment="Temperature at the start" variability="parameter"><local name="Temperature"/><bindingExpression><integer value="350"/></bindingExpression></component>
    <component name="c" comment="Reactant in the tank"><builtin name="Real"/><modifier><item name="start"><local name="c_init"/></item><item name="fixed"><true/></item><item name="nominal"><local name="c0"/></item></modifier></component>
    <component name="T" comment="Temperature in the tank"><builtin name="Real"/><modifier><item name="start"><local name="T_init"/></item><item name="fixed"><true/></item><item name="nominal"><local name="T0"/></item></modifier></component>
    <equation>
      <equal><operator name="der"><local name="c"/></operator><apply builtin="-"><apply builtin="/"><apply builtin="*"><local name="F0"/><apply builtin="-"><local name="c0"/><local name="c"/></apply></apply><local name="V"/></apply><apply builtin="*"><apply builtin="*"><local name="k0"/><local name="c"/></apply><apply><function><local name="exp"/></function><apply builtin="-"><apply builtin="/"><local name="EdivR"/><local name="T"/></apply></apply></apply></apply></apply></equal>
      <equal><operator name="der"><local name="T"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="/"><apply builtin="*"><local name="F0"/><apply builtin="-"><local name="T0"/><local name="T"/></apply></apply><local name="V"/></apply><apply builtin="*"><apply builtin="*"><apply builtin="*"><apply builtin="/"><local name="dH"/><apply builtin="*"><local name="rho"/><local name="Cp"/></apply></apply><local name="k0"/></apply><local name="c"/></apply><apply><function><local name="exp"/></function><apply builtin="-"><apply builtin="/"><local name="EdivR"/><local name="T"/></apply></apply></apply></apply></apply><apply builtin="*"><apply builtin="/"><apply builtin="*"><integer value="2"/><local name="U"/></apply><apply builtin="*"><apply builtin="*"><local name="r"/><local name="rho"/></apply><local name="Cp"/></apply></apply><apply builtin="-"><local name="Tc"/><local name="T"/></apply></apply></apply></equal>
    </equation>
  </class></classDefinition>
  <classDefinition name="CSTR_Init" comment="The tank starting from a steady state"><class kind="model">
    <extends><local name="CSTR"/><modifier><item name="c"><modifier><item name="fixed"><false/></item></modifier></item><item name="T"><modifier><item name="fixed"><false/></item></modifier></item></modifier></extends>
    <equation kind="initial">
      <equal><operator name="der"><local name="c"/></operator><integer value="0"/></equal>
      <equal><operator name="der"><local name="T"/></operator><integer value="0"/></equal>
    </equation>
  </class></classDefinition>
  <classDefinition name="CSTR_Init_Optimization" comment="The cost of constant cooling, as a first guess for the optimization"><class kind="model">
    <component name="cstr"><local name="CSTR"/></component>
    <component name="cost" comment="Cost so far"><builtin name="Real"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
    <component name="u"><builtin name="Real"/><bindingExpression><local name="Tc_ref"/></bindingExpression></component>
    <component name="c_ref" comment="Set point of the reactant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="500"/></bindingExpression></component>
    <component name="T_ref" comment="Set point of the temperature" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="320"/></bindingExpression></component>
    <component name="Tc_ref" comment="Set point of the coolant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="350"/></bindingExpression></component>
    <component name="q_c" comment="Weight of the reactant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="q_T" comment="Weight of the temperature" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="q_Tc" comment="Weight of the coolant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <equation>
      <equal><reference><local name="cstr"/><member name="Tc"/></reference><local name="Tc_ref"/></equal>
      <equal><operator name="der"><local name="cost"/></operator><apply builtin="+"><apply builtin="+"><apply builtin="*"><local name="q_c"/><apply builtin="^"><apply builtin="-"><local name="c_ref"/><reference><local name="cstr"/><member name="c"/></reference></apply><integer value="2"/></apply></apply><apply builtin="*"><local name="q_T"/><apply builtin="^"><apply builtin="-"><local name="T_ref"/><reference><local name="cstr"/><member name="T"/></reference></apply><integer value="2"/></apply></apply></apply><apply builtin="*"><local name="q_Tc"/><apply builtin="^"><apply builtin="-"><local name="Tc_ref"/><reference><local name="cstr"/><member name="Tc"/></reference></apply><integer value="2"/></apply></apply></apply></equal>
    </equation>
  </class></classDefinition>
  <classDefinition name="CSTR_Opt2" comment="Reach the set points without overheating the tank"><class kind="optimization">
    <modifier><item name="objectiveIntegrand"><apply builtin="*"><real value="1e-4"/><apply builtin="+"><apply builtin="+"><apply builtin="*"><local name="q_c"/><apply builtin="^"><apply builtin="-"><local name="c_ref"/><reference><local name="cstr"/><member name="c"/></reference></apply><integer value="2"/></apply></apply><apply builtin="*"><local name="q_T"/><apply builtin="^"><apply builtin="-"><local name="T_ref"/><reference><local name="cstr"/><member name="T"/></reference></apply><integer value="2"/></apply></apply></apply><apply builtin="*"><local name="q_Tc"/><apply builtin="^"><apply builtin="-"><local name="Tc_ref"/><reference><local name="cstr"/><member name="Tc"/></reference></apply><integer value="2"/></apply></apply></apply></apply></item><item name="startTime"><real value="0.0"/></item><item name="finalTime"><integer value="150"/></item></modifier>
    <component name="u" comment="The control" causality="input"><builtin name="Real"/><modifier><item name="start"><integer value="350"/></item><item name="initialGuess"><integer value="350"/></item><item name="min"><integer value="230"/></item><item name="max"><integer value="370"/></item></modifier><bindingExpression><reference><local name="cstr"/><member name="Tc"/></reference></bindingExpression></component>
    <component name="cstr"><local name="CSTR"/><modifier><item name="c"><modifier><item name="initialGuess"><integer value="300"/></item></modifier></item><item name="T"><modifier><item name="initialGuess"><integer value="300"/></item><item name="max"><integer value="350"/></item></modifier></item><item name="Tc"><modifier><item name="initialGuess"><integer value="350"/></item></modifier></item></modifier></component>
    <component name="c_ref" comment="Set point of the reactant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="500"/></bindingExpression></component>
    <component name="T_ref" comment="Set point of the temperature" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="320"/></bindingExpression></component>
    <component name="Tc_ref" comment="Set point of the coolant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="300"/></bindingExpression></component>
    <component name="q_c" comment="Weight of the reactant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="q_T" comment="Weight of the temperature" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="q_Tc" comment="Weight of the coolant" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="q"><builtin name="Real"/><bindingExpression><apply builtin="*"><integer value="2"/><local name="u"/></apply></bindingExpression></component>
  </class></classDefinition>
</class></classDefinition>
</modelica>
