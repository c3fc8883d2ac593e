<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<classDefinition name="MinimumTime" comment="Move a cart from rest to rest as fast as its drive allows"><class kind="optimization">
  <modifier><item name="objective"><local name="finalTime"/></item><item name="startTime"><integer value="0"/></item><item name="finalTime"><modifier><item name="free"><true/></item><item name="min"><real value="0.1"/></item><item name="max"><integer value="20"/></item><item name="initialGuess"><integer value="5"/></item></modifier></item></modifier>
  <component name="distance" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m"/></item></modifier><bindingExpression><integer value="8"/></bindingExpression></component>
  <component name="a_max" comment="Limit of the drive" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m/s2"/></item></modifier><bindingExpression><integer value="2"/></bindingExpression></component>
  <component name="s" comment="Position"><builtin name="Real"/><modifier><item name="unit"><string value="m"/></item><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="v" comment="Velocity"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="a" comment="Acceleration" causality="input"><builtin name="Real"/><modifier><item name="unit"><string value="m/s2"/></item><item name="min"><apply builtin="-"><local name="a_max"/></apply></item><item name="max"><local name="a_max"/></item></modifier></component>
  <equation>
    <equal><operator name="der"><local name="s"/></operator><local name="v"/></equal>
    <equal><operator name="der"><local name="v"/></operator><local name="a"/></equal>
  </equation>
  <constraint>
    <equal><apply><function><local name="s"/></function><local name="finalTime"/></apply><local name="distance"/></equal>
    <equal><apply><function><local name="v"/></function><local name="finalTime"/></apply><integer value="0"/></equal>
  </constraint>
</class></classDefinition>
</modelica>
