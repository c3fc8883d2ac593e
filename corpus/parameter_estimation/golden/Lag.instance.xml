<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="Lag" comment="Step response of a first-order lag"><class kind="model">
  <component name="gain" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="tau" comment="Time constant" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><real value="1.0"/></bindingExpression><value><real value="1.0"/></value></component>
  <component name="y" causality="output" interface="true"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <equation>
    <equal><apply builtin="+"><apply builtin="*"><local name="tau"/><operator name="der"><local name="y"/></operator></apply><local name="y"/></apply><local name="gain"/></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
