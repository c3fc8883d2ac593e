<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="BouncingBall.Phase"><enumeration><item name="flying" description="In the air"/><item name="resting" description="On the floor"/></enumeration></classDefinition>
</declarations>
<classDefinition name="BouncingBall" comment="A ball that loses speed at each impact until it lies still"><class kind="model">
  <component name="e" comment="Coefficient of restitution" variability="parameter"><builtin name="Real"/><modifier><item name="min"><real value="0.0"/></item><item name="max"><real value="1.0"/></item></modifier><bindingExpression><real value="0.8"/></bindingExpression><value><real value="0.8"/></value></component>
  <component name="g" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m/s2"/></item></modifier><bindingExpression><real value="9.81"/></bindingExpression><value><real value="9.81"/></value></component>
  <component name="v_min" comment="A slower rebound ends the flight" variability="parameter"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item></modifier><bindingExpression><real value="0.01"/></bindingExpression><value><real value="0.01"/></value></component>
  <component name="h" comment="Height"><builtin name="Real"/><modifier><item name="unit"><string value="m"/></item><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="v" comment="Velocity"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="rebound" comment="Velocity after the last impact" variability="discrete"><builtin name="Real"/><modifier><item name="unit"><string value="m/s"/></item><item name="start"><real value="0.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="phase" variability="discrete"><global name="BouncingBall.Phase"/><modifier><item name="start"><reference><global name="BouncingBall.Phase"/><member name="flying"/></reference></item><item name="fixed"><true/></item></modifier></component>
  <component name="bounces" variability="discrete"><builtin name="Integer"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <equation>
    <equal><operator name="der"><local name="h"/></operator><local name="v"/></equal>
    <equal><operator name="der"><local name="v"/></operator><if><cond><apply builtin="=="><local name="phase"/><reference><global name="BouncingBall.Phase"/><member name="flying"/></reference></apply></cond><then><apply builtin="-"><local name="g"/></apply></then><else><integer value="0"/></else></if></equal>
    <when>
      <cond><apply builtin="&lt;"><local name="h"/><integer value="0"/></apply></cond><then>
        <equal><local name="rebound"/><apply builtin="-"><apply builtin="*"><local name="e"/><operator name="pre"><local name="v"/></operator></apply></apply></equal>
        <equal><local name="phase"/><if><cond><apply builtin="&lt;"><local name="rebound"/><local name="v_min"/></apply></cond><then><reference><global name="BouncingBall.Phase"/><member name="resting"/></reference></then><else><reference><global name="BouncingBall.Phase"/><member name="flying"/></reference></else></if></equal>
        <operator name="reinit"><local name="v"/><if><cond><apply builtin="=="><local name="phase"/><reference><global name="BouncingBall.Phase"/><member name="flying"/></reference></apply></cond><then><local name="rebound"/></then><else><integer value="0"/></else></if></operator>
      </then>
    </when>
    <operator name="assert"><apply builtin="&gt;"><local name="h"/><real value="-0.1"/></apply><string value="The ball fell through the floor"/></operator>
  </equation>
  <algorithm>
    <when>
      <cond><apply builtin="&lt;"><local name="h"/><integer value="0"/></apply></cond><then>
        <assign><to><local name="bounces"/></to><from><apply builtin="+"><operator name="pre"><local name="bounces"/></operator><integer value="1"/></apply></from></assign>
      </then>
    </when>
  </algorithm>
  <equation connections="00000000">
  </equation>
</class><annotation><item name="experiment"><apply builtin="experiment"><item name="StopTime"><integer value="3"/></item><item name="Tolerance"><real value="1e-6"/></item></apply></item></annotation><flat><item name="experiment"><apply builtin="experiment"><item name="StopTime"><real value="3.0"/></item><item name="Tolerance"><real value="1e-06"/></item></apply></item><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
