<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="ParameterEstimation" comment="Fit the lag to samples by least squares"><class kind="optimization">
  <component name="n" comment="Number of samples" variability="constant"><builtin name="Integer"/><bindingExpression><integer value="4"/></bindingExpression></component>
  <component name="t[1]" comment="Instants of the samples" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><real value="1.0"/></bindingExpression></component>
  <component name="t[2]" comment="Instants of the samples" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><real value="2.0"/></bindingExpression></component>
  <component name="t[3]" comment="Instants of the samples" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><real value="3.0"/></bindingExpression></component>
  <component name="t[4]" comment="Instants of the samples" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><real value="4.0"/></bindingExpression></component>
  <component name="measured[1]" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.973166"/></bindingExpression></component>
  <component name="measured[2]" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.472806"/></bindingExpression></component>
  <component name="measured[3]" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.729329"/></bindingExpression></component>
  <component name="measured[4]" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.861033"/></bindingExpression></component>
  <component name="lag.gain" variability="parameter"><builtin name="Real"/><modifier><item name="min"><real value="0.0"/></item><item name="start"><real value="1.0"/></item><item name="free"><true/></item><item name="initialGuess"><real value="1.0"/></item></modifier></component>
  <component name="lag.tau" comment="Time constant" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item><item name="min"><real value="0.1"/></item><item name="start"><real value="1.0"/></item><item name="free"><true/></item><item name="initialGuess"><real value="1.0"/></item></modifier></component>
  <component name="lag.y"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="startTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression></component>
  <component name="finalTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="4.0"/></bindingExpression></component>
  <equation kind="initial">
    <equal><local name="lag.y"/><real value="0.0"/></equal>
  </equation>
  <equation>
    <equal><apply builtin="+"><apply builtin="*"><local name="lag.tau"/><operator name="der"><local name="lag.y"/></operator></apply><local name="lag.y"/></apply><local name="lag.gain"/></equal>
  </equation>
  <objective><apply builtin="+"><apply builtin="+"><apply builtin="+"><apply builtin="^"><apply builtin="-"><operator name="at"><local name="lag.y"/><local name="t[1]"/></operator><local name="measured[1]"/></apply><integer value="2"/></apply><apply builtin="^"><apply builtin="-"><operator name="at"><local name="lag.y"/><local name="t[2]"/></operator><local name="measured[2]"/></apply><integer value="2"/></apply></apply><apply builtin="^"><apply builtin="-"><operator name="at"><local name="lag.y"/><local name="t[3]"/></operator><local name="measured[3]"/></apply><integer value="2"/></apply></apply><apply builtin="^"><apply builtin="-"><operator name="at"><local name="lag.y"/><local name="t[4]"/></operator><local name="measured[4]"/></apply><integer value="2"/></apply></apply></objective>
  <startTime><real value="0.0"/></startTime>
  <finalTime><real value="4.0"/></finalTime>
  <constraint>
    <greaterThan><operator name="at"><local name="lag.y"/><local name="t[1]"/></operator><apply builtin="*"><real value="0.5"/><local name="measured[1]"/></apply></greaterThan>
    <greaterThan><operator name="at"><local name="lag.y"/><local name="t[2]"/></operator><apply builtin="*"><real value="0.5"/><local name="measured[2]"/></apply></greaterThan>
    <greaterThan><operator name="at"><local name="lag.y"/><local name="t[3]"/></operator><apply builtin="*"><real value="0.5"/><local name="measured[3]"/></apply></greaterThan>
    <greaterThan><operator name="at"><local name="lag.y"/><local name="t[4]"/></operator><apply builtin="*"><real value="0.5"/><local name="measured[4]"/></apply></greaterThan>
  </constraint>
</class></classDefinition>
</modelica>
