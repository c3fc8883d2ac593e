<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="ParameterEstimation" comment="Fit the lag to samples by least squares"><class kind="optimization">
  <component name="n" comment="Number of samples" variability="constant"><builtin name="Integer"/><bindingExpression><integer value="4"/></bindingExpression><value><integer value="4"/></value></component>
  <component name="t" comment="Instants of the samples" variability="parameter"><builtin name="Real"/><dimension><integer value="4"/></dimension><modifier><item name="unit"><string value="s"/></item></modifier><bindingExpression><apply builtin="array"><integer value="1"/><integer value="2"/><integer value="3"/><integer value="4"/></apply></bindingExpression><value><apply builtin="array"><real value="1.0"/><real value="2.0"/><real value="3.0"/><real value="4.0"/></apply></value></component>
  <component name="measured" variability="parameter"><builtin name="Real"/><dimension><integer value="4"/></dimension><bindingExpression><apply builtin="array"><real value="0.973166"/><real value="1.472806"/><real value="1.729329"/><real value="1.861033"/></apply></bindingExpression><value><apply builtin="array"><real value="0.973166"/><real value="1.472806"/><real value="1.729329"/><real value="1.861033"/></apply></value></component>
  <component name="lag" type="Lag"><class kind="model">
    <component name="gain" variability="parameter"><builtin name="Real"/><modifier><item name="min"><real value="0.0"/></item><item name="start"><real value="1.0"/></item><item name="free"><true/></item><item name="initialGuess"><real value="1.0"/></item></modifier></component>
    <component name="tau" comment="Time constant" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="s"/></item><item name="min"><real value="0.1"/></item><item name="start"><real value="1.0"/></item><item name="free"><true/></item><item name="initialGuess"><real value="1.0"/></item></modifier></component>
    <component name="y" causality="output"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
    <equation>
      <equal><apply builtin="+"><apply builtin="*"><local name="lag.tau"/><operator name="der"><local name="lag.y"/></operator></apply><local name="lag.y"/></apply><local name="lag.gain"/></equal>
    </equation>
  </class></component>
  <component name="startTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="0.0"/></bindingExpression><value><real value="0.0"/></value></component>
  <component name="finalTime" variability="parameter"><builtin name="Real"/><bindingExpression><real value="4.0"/></bindingExpression><value><real value="4.0"/></value></component>
  <equation connections="00000000">
  </equation>
  <objective><apply builtin="sum"><apply builtin="array"><apply builtin="^"><apply builtin="-"><operator name="at"><local name="lag.y"/><reference><local name="t"/><subscripts><local name="i"/></subscripts></reference></operator><reference><local name="measured"/><subscripts><local name="i"/></subscripts></reference></apply><integer value="2"/></apply><item name="i"><apply builtin=":"><integer value="1"/><integer value="4"/></apply></item></apply></apply></objective>
  <startTime><real value="0.0"/></startTime>
  <finalTime><real value="4.0"/></finalTime>
  <constraint>
    <for>
      <index name="i"><apply builtin=":"><integer value="1"/><integer value="4"/></apply></index><loop>
        <greaterThan><operator name="at"><local name="lag.y"/><reference><local name="t"/><subscripts><local name="i"/></subscripts></reference></operator><apply builtin="*"><real value="0.5"/><reference><local name="measured"/><subscripts><local name="i"/></subscripts></reference></apply></greaterThan>
      </loop>
    </for>
  </constraint>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="Lag" comment="Step response of a first-order lag"/>
</classes>
</modelica>
