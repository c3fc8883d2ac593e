<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="Lag" comment="Step response of a first-order lag"><class kind="model">
  <component name="gain" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression></component>
  <component name="tau" comment="Time constant" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><real value="1.0"/></bindingExpression></component>
  <component name="y" causality="output"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <equation kind="initial">
    <equal><local name="y"/><real value="0.0"/></equal>
  </equation>
  <equation>
    <equal><apply builtin="+"><apply builtin="*"><local name="tau"/><operator name="der"><local name="y"/></operator></apply><local name="y"/></apply><local name="gain"/></equal>
  </equation>
</class></classDefinition>
</modelica>
