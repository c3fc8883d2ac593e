<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="VDP_Opt2" comment="Lagrange form: the cost is an integrand, and the limit on the force is a bound"><class kind="optimization">
  <base name="VDP"/>
  <component name="p1" comment="Logarithm of the cost's weight" variability="parameter"><builtin name="Real"/><bindingExpression><real value="2.0"/></bindingExpression><value><real value="2.0"/></value></component>
  <component name="x1_0" comment="Velocity at the start" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression><value><real value="0.0"/></value></component>
  <component name="x2_0" comment="Position at the start" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="x1" comment="Velocity"><builtin name="Real"/><modifier><item name="start"><local name="x1_0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="x2" comment="Position"><builtin name="Real"/><modifier><item name="start"><local name="x2_0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="u" comment="Force" causality="input" interface="true"><builtin name="Real"/><modifier><item name="max"><real value="0.75"/></item></modifier></component>
  <component name="startTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression><value><real value="0.0"/></value></component>
  <component name="finalTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="20.0"/></bindingExpression><value><real value="20.0"/></value></component>
  <equation>
    <equal><operator name="der"><local name="x1"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><apply builtin="-"><integer value="1"/><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><local name="x1"/></apply><local name="x2"/></apply><local name="u"/></apply></equal>
    <equal><operator name="der"><local name="x2"/></operator><local name="x1"/></equal>
  </equation>
  <equation connections="00000000">
  </equation>
  <objectiveIntegrand><apply builtin="*"><apply builtin="exp"><local name="p1"/></apply><apply builtin="+"><apply builtin="+"><apply builtin="^"><local name="x1"/><integer value="2"/></apply><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><apply builtin="^"><local name="u"/><integer value="2"/></apply></apply></apply></objectiveIntegrand>
  <startTime><real value="0.0"/></startTime>
  <finalTime><real value="20.0"/></finalTime>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="VDP" comment="Van der Pol oscillator with a force input"/>
</classes>
</modelica>
