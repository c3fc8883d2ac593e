<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="VDP_pack.VDP_Opt" comment="Mayer form: the cost is a state, and the limit on the force is a path constraint"><class kind="optimization">
  <component name="p1" comment="Gain from velocity to position" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="p2" comment="Not used by any equation" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="p3" comment="Logarithm of the cost's weight" variability="parameter"><builtin name="Real"/><bindingExpression><real value="2.0"/></bindingExpression><value><real value="2.0"/></value></component>
  <component name="x1" comment="Velocity"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="x2" comment="Position"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="u" comment="Force" causality="input" interface="true"><builtin name="Real"/></component>
  <component name="cost" comment="Cost so far"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="startTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression><value><real value="0.0"/></value></component>
  <component name="finalTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="20.0"/></bindingExpression><value><real value="20.0"/></value></component>
  <equation>
    <equal><operator name="der"><local name="x1"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><apply builtin="-"><integer value="1"/><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><local name="x1"/></apply><local name="x2"/></apply><local name="u"/></apply></equal>
    <equal><operator name="der"><local name="x2"/></operator><apply builtin="*"><local name="p1"/><local name="x1"/></apply></equal>
    <equal><operator name="der"><local name="cost"/></operator><apply builtin="*"><apply builtin="exp"><local name="p3"/></apply><apply builtin="+"><apply builtin="+"><apply builtin="^"><local name="x1"/><integer value="2"/></apply><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><apply builtin="^"><local name="u"/><integer value="2"/></apply></apply></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
  <objective><operator name="at"><local name="cost"/><local name="finalTime"/></operator></objective>
  <startTime><real value="0.0"/></startTime>
  <finalTime><real value="20.0"/></finalTime>
  <constraint>
    <lessThan><local name="u"/><real value="0.75"/></lessThan>
  </constraint>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
