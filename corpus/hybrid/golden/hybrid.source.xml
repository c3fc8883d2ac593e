<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<classDefinition name="BouncingBall" comment="A ball that loses speed at each impact until it lies still"><class kind="model">
  <classDefinition name="Phase"><enumeration><item name="flying" description="In the air"/><item name="resting" description="On the floor"/></enumeration></classDefinition>
  <component name="e" comment="Coefficient of restitution" variability="parameter"><builtin name="Real"/><modifier><item name="min"><integer value="0"/></item><item name="max"><integer value="1"/></item></modifier><bindingExpression><real value="0.8"/></bindingExpression></component>
  <component name="g" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m/s2"/></item></modifier><bindingExpression><real value="9.81"/></bindingExpression></component>
  <component name="v_min" comment="A slower rebound ends the flight" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item></modifier><bindingExpression><real value="0.01"/></bindingExpression></component>
  <component name="h" comment="Height"><builtin name="Real"/><modifier><item name="unit"><string value="m"/></item><item name="start"><integer value="1"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="v" comment="Velocity"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="rebound" comment="Velocity after the last impact" variability="discrete"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="phase"><local name="Phase"/><modifier><item name="start"><reference><local name="Phase"/><member name="flying"/></reference></item><item name="fixed"><true/></item></modifier></component>
  <component name="bounces"><builtin name="Integer"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <equation>
    <equal><operator name="der"><local name="h"/></operator><local name="v"/></equal>
    <equal><operator name="der"><local name="v"/></operator><if><cond><apply builtin="=="><local name="phase"/><reference><local name="Phase"/><member name="flying"/></reference></apply></cond><then><apply builtin="-"><local name="g"/></apply></then><else><integer value="0"/></else></if></equal>
    <when><cond><apply builtin="&lt;"><local name="h"/><integer value="0"/></apply></cond><then>
      <equal><local name="rebound"/><apply builtin="-"><apply builtin="*"><local name="e"/><apply><function><local name="pre"/></function><local name="v"/></apply></apply></apply></equal>
      <equal><local name="phase"/><if><cond><apply builtin="&lt;"><local name="rebound"/><local name="v_min"/></apply></cond><then><reference><local name="Phase"/><member name="resting"/></reference></then><else><reference><local name="Phase"/><member name="flying"/></reference></else></if></equal>
      <apply><function><local name="reinit"/></function><local name="v"/><if><cond><apply builtin="=="><local name="phase"/><reference><local name="Phase"/><member name="flying"/></reference></apply></cond><then><local name="rebound"/></then><else><integer value="0"/></else></if></apply>
    </then></when>
    <apply><function><local name="assert"/></function><apply builtin="&gt;"><local name="h"/><apply builtin="-"><real value="0.1"/></apply></apply><string value="The ball fell through the floor"/></apply>
  </equation>
  <algorithm>
    <when><cond><apply builtin="&lt;"><local name="h"/><integer value="0"/></apply></cond><then>
      <assign><to><local name="bounces"/></to><from><apply builtin="+"><apply><function><local name="pre"/></function><local name="bounces"/></apply><integer value="1"/></apply></from></assign>
    </then></when>
  </algorithm>
</class><annotation><item name="experiment"><apply builtin="experiment"><item name="StopTime"><integer value="3"/></item><item name="Tolerance"><real value="1e-6"/></item></apply></item></annotation></classDefinition>
</modelica>
