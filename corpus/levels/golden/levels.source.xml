<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" within="" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<classDefinition name="Heating" comment="What the source and instance levels keep, and a flat model does not"><class kind="package">
  <import name="Mode" comment="A renaming import"><reference><local name="Heating"/><member name="Types"/><member name="Mode"/></reference></import>
  <classDefinition name="Types"><class kind="package">
    <classDefinition name="Temperature" kind="type"><builtin name="Real"/><modifier><item name="unit"><string value="K"/></item><item name="start"><real value="293.15"/></item></modifier></classDefinition>
    <classDefinition name="Mode"><enumeration><item name="off" description="No heat"/><item name="on" description="Full heat"><annotation><item name="Note"><integer value="1"/></item></annotation></item></enumeration></classDefinition>
  </class></classDefinition>
  <classDefinition name="Port"><class kind="connector">
    <component name="T"><reference><local name="Types"/><member name="Temperature"/></reference></component>
    <component name="Q" flow="flow"><builtin name="Real"/><modifier><item name="unit"><string value="W"/></item></modifier></component>
  </class><annotation><item name="Icon"><apply builtin="Icon"><item name="graphics"><apply builtin="array"><apply><function><local name="Rectangle"/></function><item name="extent"><apply builtin="array"><apply builtin="array"><apply builtin="-"><integer value="100"/></apply><apply builtin="-"><integer value="100"/></apply></apply><apply builtin="array"><integer value="100"/><integer value="100"/></apply></apply></item></apply></apply></item></apply></item></annotation></classDefinition>
  <classDefinition name="Body"><class kind="model" partial="true">
    <component name="port"><local name="Port"/><annotation><item name="Placement"><apply builtin="Placement"><item name="transformation"><apply builtin="transformation"><item name="origin"><apply builtin="array"><integer value="0"/><apply builtin="-"><integer value="100"/></apply></apply></item></apply></item></apply></item></annotation></component>
  </class></classDefinition>
  <classDefinition name="Mass" comment="Stores heat"><class kind="model">
    <extends><local name="Body"/><annotation><item name="IconMap"><apply builtin="IconMap"><item name="primitivesVisible"><false/></item></apply></item></annotation></extends>
    <component name="C" comment="Capacity" variability="parameter"><builtin name="Real"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="group"><string value="Storage"/></item></apply></item></annotation><bindingExpression><real value="1e3"/></bindingExpression></component>
    <equation kind="initial">
      <equal><reference><local name="port"/><member name="T"/></reference><integer value="300"/></equal>
    </equation>
    <equation>
      <equal comment="Energy balance"><apply builtin="*"><local name="C"/><operator name="der"><reference><local name="port"/><member name="T"/></reference></operator></apply><reference><local name="port"/><member name="Q"/></reference></equal>
    </equation>
  </class></classDefinition>
  <classDefinition name="Heater"><class kind="model">
    <extends><local name="Body"/></extends>
    <component name="power" variability="parameter"><builtin name="Real"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="tab"><string value="Supply"/></item><item name="group"><string value="Electric"/></item></apply></item></annotation><bindingExpression><apply builtin="*"><integer value="2"/><local name="half"/></apply></bindingExpression></component>
    <component name="half" visibility="protected" variability="parameter"><builtin name="Real"/><bindingExpression><integer value="50"/></bindingExpression></component>
    <equation>
      <equal><reference><local name="port"/><member name="Q"/></reference><apply builtin="-"><local name="power"/></apply></equal>
    </equation>
  </class></classDefinition>
  <classDefinition name="Room"><class kind="model">
    <component name="mode" variability="parameter"><local name="Mode"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="group"><string value="Control"/></item></apply></item></annotation><bindingExpression><reference><local name="Mode"/><member name="on"/></reference></bindingExpression></component>
    <component name="n" comment="Number of walls" variability="parameter"><builtin name="Integer"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="group"><string value="Geometry"/></item></apply></item></annotation><bindingExpression><integer value="2"/></bindingExpression></component>
    <component name="wall" replaceable="true"><local name="Body"/><dimension><local name="n"/></dimension><constrainedby comment="The walls"><local name="Body"/></constrainedby></component>
    <component name="heater"><local name="Heater"/><conditional><apply builtin="=="><local name="mode"/><reference><local name="Mode"/><member name="on"/></reference></apply></conditional></component>
    <component name="spare"><local name="Heater"/><conditional><apply builtin="=="><local name="mode"/><reference><local name="Mode"/><member name="off"/></reference></apply></conditional></component>
    <equation>
      <for><index name="i"><apply builtin=":"><integer value="1"/><local name="n"/></apply></index><loop>
        <connect><reference><local name="heater"/><member name="port"/></reference><reference><local name="wall"/><subscripts><local name="i"/></subscripts><member name="port"/></reference><annotation><item name="Line"><apply builtin="Line"><item name="points"><apply builtin="array"><apply builtin="array"><integer value="0"/><integer value="0"/></apply><apply builtin="array"><integer value="10"/><integer value="0"/></apply></apply></item></apply></item></annotation></connect>
      </loop></for>
      <connect><reference><local name="spare"/><member name="port"/></reference><reference><local name="wall"/><subscripts><integer value="1"/></subscripts><member name="port"/></reference></connect>
    </equation>
  </class></classDefinition>
  <classDefinition name="House"><class kind="model">
    <component name="room" comment="The only room"><local name="Room"/><modifier><item name="n"><integer value="1"/></item><component name="wall" redeclare="true"><local name="Mass"/><modifier><item name="C" each="true"><integer value="500"/></item></modifier></component><item name="heater.power"><integer value="40"/></item></modifier></component>
  </class><annotation><item name="experiment"><apply builtin="experiment"><item name="StopTime"><integer value="60"/></item></apply></item></annotation></classDefinition>
</class></classDefinition>
</modelica>
