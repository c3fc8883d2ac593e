<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="MinimumTime" comment="Move a cart from rest to rest as fast as its drive allows"><class kind="optimization">
  <component name="distance" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m"/></item></modifier><bindingExpression><real value="8.0"/></bindingExpression><value><real value="8.0"/></value></component>
  <component name="a_max" comment="Limit of the drive" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m/s2"/></item></modifier><bindingExpression><real value="2.0"/></bindingExpression><value><real value="2.0"/></value></component>
  <component name="s" comment="Position"><builtin name="Real"/><modifier><item name="unit"><string value="m"/></item><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="v" comment="Velocity"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="a" comment="Acceleration" causality="input" interface="true"><builtin name="Real"/><modifier><item name="unit"><string value="m/s2"/></item><item name="min"><apply builtin="-"><local name="a_max"/></apply></item><item name="max"><local name="a_max"/></item></modifier></component>
  <component name="startTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression><value><real value="0.0"/></value></component>
  <component name="finalTime" variability="parameter"><builtin name="Real"/><modifier><item name="min"><real value="0.1"/></item><item name="max"><real value="20.0"/></item><item name="free"><true/></item><item name="initialGuess"><real value="5.0"/></item></modifier></component>
  <equation>
    <equal><operator name="der"><local name="s"/></operator><local name="v"/></equal>
    <equal><operator name="der"><local name="v"/></operator><local name="a"/></equal>
  </equation>
  <equation connections="00000000">
  </equation>
  <objective><local name="finalTime"/></objective>
  <startTime><real value="0.0"/></startTime>
  <finalTime><local name="finalTime"/></finalTime>
  <constraint>
    <equal><operator name="at"><local name="s"/><local name="finalTime"/></operator><local name="distance"/></equal>
    <equal><operator name="at"><local name="v"/><local name="finalTime"/></operator><integer value="0"/></equal>
  </constraint>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
