<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="Problem"><class kind="optimization">
  <component name="gain" variability="parameter"><builtin name="Real"/><modifier><item name="min"><real value="0.0"/></item><item name="free"><true/></item><item name="initialGuess"><real value="1.5"/></item></modifier></component>
  <component name="x"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="v"><builtin name="Real"/><modifier><item name="start"><real value="0.5"/></item></modifier></component>
  <component name="u" causality="input"><builtin name="Real"/><modifier><item name="min"><real value="-1.0"/></item><item name="max"><real value="1.0"/></item><item name="initialGuess"><real value="0.25"/></item></modifier></component>
  <component name="startTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression></component>
  <component name="finalTime" variability="parameter"><builtin name="Real"/><modifier><item name="min"><real value="0.5"/></item><item name="free"><true/></item><item name="initialGuess"><real value="2.0"/></item></modifier></component>
  <equation kind="initial">
    <equal><local name="x"/><real value="1.0"/></equal>
  </equation>
  <equation>
    <equal><operator name="der"><local name="x"/></operator><local name="v"/></equal>
    <equal><operator name="der"><local name="v"/></operator><apply builtin="*"><local name="gain"/><local name="u"/></apply></equal>
  </equation>
  <objective><apply builtin="+"><local name="finalTime"/><apply builtin="^"><operator name="at"><local name="x"/><local name="finalTime"/></operator><integer value="2"/></apply></apply></objective>
  <objectiveIntegrand><apply builtin="^"><local name="u"/><integer value="2"/></apply></objectiveIntegrand>
  <startTime><real value="0.0"/></startTime>
  <finalTime><local name="finalTime"/></finalTime>
  <constraint>
    <lessThan><local name="v"/><integer value="2"/></lessThan>
    <greaterThan><operator name="at"><local name="x"/><real value="0.25"/></operator><real value="0.5"/></greaterThan>
    <equal><operator name="at"><local name="v"/><local name="finalTime"/></operator><integer value="0"/></equal>
  </constraint>
</class></classDefinition>
</modelica>
