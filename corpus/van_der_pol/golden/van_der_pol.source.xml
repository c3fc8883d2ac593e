<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<declarations>
<classDefinition name="VDP" comment="Van der Pol oscillator with a force input"><class kind="model">
  <component name="x1_0" comment="Velocity at the start" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="0"/></bindingExpression></component>
  <component name="x2_0" comment="Position at the start" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
  <component name="x1" comment="Velocity"><builtin name="Real"/><modifier><item name="start"><local name="x1_0"/></item></modifier></component>
  <component name="x2" comment="Position"><builtin name="Real"/><modifier><item name="start"><local name="x2_0"/></item></modifier></component>
  <component name="u" comment="Force" causality="input"><builtin name="Real"/></component>
  <equation>
    <equal><operator name="der"><local name="x1"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><apply builtin="-"><integer value="1"/><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><local name="x1"/></apply><local name="x2"/></apply><local name="u"/></apply></equal>
    <equal><operator name="der"><local name="x2"/></operator><local name="x1"/></equal>
  </equation>
</class></classDefinition>
<classDefinition name="VDP_scaled_input" comment="The oscillator with a nominal value on its input"><class kind="model">
  <extends><local name="VDP"/><modifier><item name="u"><modifier><item name="nominal"><integer value="10"/></item></modifier></item></modifier></extends>
</class></classDefinition>
<classDefinition name="VDP_Opt2" comment="Lagrange form: the cost is an integrand, and the limit on the force is a bound"><class kind="optimization">
  <modifier><item name="objectiveIntegrand"><apply builtin="*"><apply><function><local name="exp"/></function><local name="p1"/></apply><apply builtin="+"><apply builtin="+"><apply builtin="^"><local name="x1"/><integer value="2"/></apply><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><apply builtin="^"><local name="u"/><integer value="2"/></apply></apply></apply></item><item name="startTime"><integer value="0"/></item><item name="finalTime"><integer value="20"/></item></modifier>
  <component name="p1" comment="Logarithm of the cost's weight" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="2"/></bindingExpression></component>
  <extends><local name="VDP"/><modifier><item name="x1"><modifier><item name="fixed"><true/></item></modifier></item><item name="x2"><modifier><item name="fixed"><true/></item></modifier></item><item name="u"><modifier><item name="max"><real value="0.75"/></item></modifier></item></modifier></extends>
</class></classDefinition>
<classDefinition name="VDP_pack"><class kind="package">
  <classDefinition name="VDP_Opt" comment="Mayer form: the cost is a state, and the limit on the force is a path constraint"><class kind="optimization">
    <modifier><item name="objective"><apply><function><local name="cost"/></function><local name="finalTime"/></apply></item><item name="startTime"><integer value="0"/></item><item name="finalTime"><integer value="20"/></item></modifier>
    <component name="p1" comment="Gain from velocity to position" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="p2" comment="Not used by any equation" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
    <component name="p3" comment="Logarithm of the cost's weight" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="2"/></bindingExpression></component>
    <component name="x1" comment="Velocity"><builtin name="Real"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
    <component name="x2" comment="Position"><builtin name="Real"/><modifier><item name="start"><integer value="1"/></item><item name="fixed"><true/></item></modifier></component>
    <component name="u" comment="Force" causality="input"><builtin name="Real"/></component>
    <component name="cost" comment="Cost so far"><builtin name="Real"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
    <equation>
      <equal><operator name="der"><local name="x1"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><apply builtin="-"><integer value="1"/><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><local name="x1"/></apply><local name="x2"/></apply><local name="u"/></apply></equal>
      <equal><operator name="der"><local name="x2"/></operator><apply builtin="*"><local name="p1"/><local name="x1"/></apply></equal>
      <equal><operator name="der"><local name="cost"/></operator><apply builtin="*"><apply><function><local name="exp"/></function><local name="p3"/></apply><apply builtin="+"><apply builtin="+"><apply builtin="^"><local name="x1"/><integer value="2"/></apply><apply builtin="^"><local name="x2"/><integer value="2"/></apply></apply><apply builtin="^"><local name="u"/><integer value="2"/></apply></apply></apply></equal>
    </equation>
    <constraint>
      <lessThan><local name="u"/><real value="0.75"/></lessThan>
    </constraint>
  </class></classDefinition>
</class></classDefinition>
</declarations>
</modelica>
