<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<declarations>
<classDefinition name="Lag" comment="Step response of a first-order lag"><class kind="model">
  <component name="gain" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="1"/></bindingExpression></component>
  <component name="tau" comment="Time constant" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><integer value="1"/></bindingExpression></component>
  <component name="y" causality="output"><builtin name="Real"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <equation>
    <equal><apply builtin="+"><apply builtin="*"><local name="tau"/><operator name="der"><local name="y"/></operator></apply><local name="y"/></apply><local name="gain"/></equal>
  </equation>
</class></classDefinition>
<classDefinition name="ParameterEstimation" comment="Fit the lag to samples by least squares"><class kind="optimization">
  <modifier><item name="objective"><apply><function><local name="sum"/></function><apply builtin="for"><apply builtin="^"><apply builtin="-"><apply><function><reference><local name="lag"/><member name="y"/></reference></function><reference><local name="t"/><subscripts><local name="i"/></subscripts></reference></apply><reference><local name="measured"/><subscripts><local name="i"/></subscripts></reference></apply><integer value="2"/></apply><item name="i"><apply builtin=":"><integer value="1"/><local name="n"/></apply></item></apply></apply></item><item name="startTime"><integer value="0"/></item><item name="finalTime"><integer value="4"/></item></modifier>
  <component name="n" comment="Number of samples" variability="constant"><builtin name="Integer"/><bindingExpression><integer value="4"/></bindingExpression></component>
  <component name="t" comment="Instants of the samples" variability="parameter"><builtin name="Real"/><dimension><local name="n"/></dimension><modifier><item name="unit" each="true"><string value="s"/></item></modifier><bindingExpression><apply builtin="array"><integer value="1"/><integer value="2"/><integer value="3"/><integer value="4"/></apply></bindingExpression></component>
  <component name="measured" variability="parameter"><builtin name="Real"/><dimension><local name="n"/></dimension><bindingExpression><apply builtin="array"><real value="0.973166"/><real value="1.472806"/><real value="1.729329"/><real value="1.861033"/></apply></bindingExpression></component>
  <component name="lag"><local name="Lag"/><modifier><item name="gain"><modifier><item name="free"><true/></item><item name="initialGuess"><integer value="1"/></item><item name="min"><integer value="0"/></item></modifier></item><item name="tau"><modifier><item name="free"><true/></item><item name="initialGuess"><integer value="1"/></item><item name="min"><real value="0.1"/></item></modifier></item></modifier></component>
  <constraint>
    <for><index name="i"><apply builtin=":"><integer value="1"/><local name="n"/></apply></index><loop>
      <greaterThan><apply><function><reference><local name="lag"/><member name="y"/></reference></function><reference><local name="t"/><subscripts><local name="i"/></subscripts></reference></apply><apply builtin="*"><real value="0.5"/><reference><local name="measured"/><subscripts><local name="i"/></subscripts></reference></apply></greaterThan>
    </loop></for>
  </constraint>
</class></classDefinition>
</declarations>
</modelica>
