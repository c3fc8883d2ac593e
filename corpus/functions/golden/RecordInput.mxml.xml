<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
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
  <component name="y[1]"><builtin name="Real"/></component>
  <component name="y[2]"><builtin name="Real"/></component>
  <component name="y[3]"><builtin name="Real"/></component>
  <equation>
    <equal><local name="y[1]"/><builtin name="time"/></equal>
    <equal><local name="y[2]"/><apply builtin="*"><integer value="2"/><builtin name="time"/></apply></equal>
    <equal><local name="y[3]"/><apply builtin="*"><integer value="3"/><builtin name="time"/></apply></equal>
    <equal><apply builtin="-"><apply><function><global name="RecordInput.F"/></function><apply><function><global name="RecordInput.R"/></function><local name="x"/><apply builtin="array"><local name="y[1]"/><local name="y[2]"/><local name="y[3]"/></apply></apply></apply><integer value="3"/></apply><integer value="0"/></equal>
  </equation>
</class></classDefinition>
</modelica>
