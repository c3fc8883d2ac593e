<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="Attributes" comment="Inputs, guesses, units and aliases"><class kind="model">
  <component name="c" variability="constant"><builtin name="Real"/><bindingExpression><real value="4.0"/></bindingExpression></component>
  <component name="k" comment="Rate" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="1/s"/></item><item name="min"><real value="0.0"/></item></modifier><bindingExpression><real value="3.0"/></bindingExpression></component>
  <component name="guessed" variability="parameter"><builtin name="Real"/><modifier><item name="start"><real value="2.0"/></item></modifier><bindingExpression><real value="2.0"/></bindingExpression></component>
  <component name="p" variability="parameter"><builtin name="Real"/><modifier><item name="fixed"><false/></item></modifier></component>
  <component name="q" variability="parameter"><builtin name="Real"/><modifier><item name="start"><real value="1.5"/></item><item name="fixed"><false/></item></modifier></component>
  <component name="twice" variability="parameter"><builtin name="Real"/><bindingExpression><apply builtin="*"><integer value="2"/><local name="k"/></apply></bindingExpression></component>
  <component name="four" variability="parameter"><builtin name="Real"/><bindingExpression><real value="4.0"/></bindingExpression></component>
  <component name="u" causality="input"><builtin name="Real"/></component>
  <component name="w" causality="input"><builtin name="Real"/><modifier><item name="max"><real value="5.0"/></item><item name="start"><real value="2.0"/></item></modifier></component>
  <component name="y" causality="output"><builtin name="Real"/><modifier><item name="min"><real value="0.0"/></item><item name="max"><real value="9.0"/></item><item name="start"><real value="5.0"/></item></modifier></component>
  <component name="T"><builtin name="Real"/><modifier><item name="quantity"><string value="ThermodynamicTemperature"/></item><item name="unit"><string value="K"/></item><item name="displayUnit"><string value="degC"/></item><item name="start"><real value="300.0"/></item><item name="fixed"><true/></item><item name="nominal"><real value="100.0"/></item></modifier></component>
  <component name="x"><builtin name="Real"/><modifier><item name="fixed"><true/></item><item name="stateSelect"><reference><global name="StateSelect"/><member name="prefer"/></reference></item></modifier></component>
  <component name="z" comment="A state with a guess"><builtin name="Real"/><modifier><item name="start"><real value="7.0"/></item></modifier></component>
  <component name="a"><builtin name="Real"/><modifier><item name="min"><real value="0.0"/></item><item name="max"><real value="9.0"/></item><item name="start"><real value="5.0"/></item></modifier><annotation><item name="alias"><local name="y"/></item></annotation></component>
  <component name="b"><builtin name="Real"/><modifier><item name="start"><real value="2.0"/></item></modifier><annotation><item name="negatedAlias"><local name="y"/></item></annotation></component>
  <component name="loose"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><false/></item></modifier></component>
  <component name="angle"><builtin name="Real"/><modifier><item name="unit"><string value="rad"/></item><item name="displayUnit"><string value="deg"/></item><item name="fixed"><false/></item></modifier></component>
  <equation kind="initial">
    <equal><local name="T"/><real value="300.0"/></equal>
    <equal><local name="x"/><real value="0.0"/></equal>
    <equal><local name="p"/><apply builtin="*"><integer value="2"/><local name="k"/></apply></equal>
    <equal><local name="q"/><apply builtin="+"><local name="p"/><integer value="1"/></apply></equal>
    <equal><local name="z"/><integer value="3"/></equal>
  </equation>
  <equation>
    <equal><operator name="der"><local name="T"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><local name="k"/><apply builtin="-"><local name="T"/><integer value="280"/></apply></apply></apply><local name="u"/></apply></equal>
    <equal><operator name="der"><local name="x"/></operator><apply builtin="-"><apply builtin="*"><local name="twice"/><local name="w"/></apply><apply builtin="*"><local name="four"/><local name="x"/></apply></apply></equal>
    <equal><operator name="der"><local name="z"/></operator><apply builtin="-"><local name="q"/><apply builtin="*"><local name="p"/><local name="z"/></apply></apply></equal>
    <equal><local name="y"/><apply builtin="+"><apply builtin="*"><real value="4.0"/><local name="x"/></apply><local name="guessed"/></apply></equal>
    <equal><local name="loose"/><apply builtin="+"><apply builtin="*"><integer value="2"/><local name="y"/></apply><local name="z"/></apply></equal>
    <equal><local name="angle"/><apply builtin="sin"><builtin name="time"/></apply></equal>
  </equation>
</class><annotation><item name="experiment"><apply builtin="experiment"><item name="StopTime"><real value="2.0"/></item><item name="Tolerance"><real value="1e-07"/></item><item name="Interval"><real value="0.01"/></item></apply></item></annotation></classDefinition>
</modelica>
