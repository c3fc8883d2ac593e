<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="VDP_scaled_input" comment="The oscillator with a nominal value on its input"><class kind="model">
  <base name="VDP"/>
  <component name="x1_0" comment="Velocity at the start" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression><value><real value="0.0"/></value></component>
  <component name="x2_0" comment="Position at the start" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="x1" comment="Velocity"><builtin name="Real"/><modifier><item name="start"><local name="x1_0"/></item></modifier></component>
  <component name="x2" comment="Position"><builtin name="Real"/><modifier><item name="start"><local name="x2_0"/></item></modifier></component>
  <component name="u" comment="Force" causality="input" interface="true"><builtin name="Real"/><modifier><item name="nominal"><real value="10.0"/></item></modifier></component>
  <equation>
    <equal><operator name="der"><local name="x1"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><apply builtin="-"><integer value="1"/><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><local name="x1"/></apply><local name="x2"/></apply><local name="u"/></apply></equal>
    <equal><operator name="der"><local name="x2"/></operator><local name="x1"/></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="VDP" comment="Van der Pol oscillator with a force input"/>
</classes>
</modelica>
