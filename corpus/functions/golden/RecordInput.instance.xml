<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="RecordInput.R"><class kind="record">
  <component name="X"><builtin name="Real"/></component>
  <component name="Y"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
</class></classDefinition>
<classDefinition name="RecordInput.F"><class kind="function">
  <component name="X" causality="input"><global name="RecordInput.R"/></component>
  <component name="Y" causality="output"><builtin name="Real"/></component>
  <algorithm>
    <assign><to><local name="Y"/></to><from><apply builtin="+"><reference><local name="X"/><member name="X"/></reference><apply builtin="sum"><reference><local name="X"/><member name="Y"/></reference></apply></apply></from></assign>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="RecordInput" comment="Example 4: a record argument becomes a constructor of scalars"><class kind="model">
  <component name="x"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <equation>
    <equal><local name="y"/><apply builtin="*"><apply builtin="array"><integer value="1"/><integer value="2"/><integer value="3"/></apply><builtin name="time"/></apply></equal>
    <equal><apply builtin="-"><apply><function><global name="RecordInput.F"/></function><apply><function><global name="RecordInput.R"/></function><local name="x"/><local name="y"/></apply></apply><integer value="3"/></apply><integer value="0"/></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
