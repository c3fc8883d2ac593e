<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="SeveralOutputs.R1"><class kind="record">
  <component name="X"><builtin name="Real"/></component>
  <component name="Y"><builtin name="Real"/><dimension><integer value="2"/></dimension><dimension><integer value="2"/></dimension></component>
</class></classDefinition>
<classDefinition name="SeveralOutputs.F1"><class kind="function">
  <component name="x" causality="input"><builtin name="Real"/></component>
  <component name="y" causality="output"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  <component name="r" causality="output"><global name="SeveralOutputs.R1"/></component>
  <algorithm>
    <assign><to><local name="y"/></to><from><apply builtin="array"><apply builtin="+"><local name="x"/><integer value="1"/></apply><apply builtin="-"><local name="x"/><integer value="1"/></apply></apply></from></assign>
    <assign><to><reference><local name="r"/><member name="X"/></reference></to><from><apply builtin="^"><local name="x"/><integer value="2"/></apply></from></assign>
    <assign><to><reference><local name="r"/><member name="Y"/></reference></to><from><apply builtin="array"><apply builtin="array"><local name="x"/><apply builtin="*"><integer value="2"/><local name="x"/></apply></apply><apply builtin="array"><apply builtin="*"><integer value="3"/><local name="x"/></apply><apply builtin="*"><integer value="4"/><local name="x"/></apply></apply></apply></from></assign>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="SeveralOutputs" comment="Example 6: an array and a record from one call, and a call with an empty place"><class kind="model">
  <component name="x"><builtin name="Real"/></component>
  <component name="v"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  <component name="r" type="SeveralOutputs.R1"><class kind="record">
    <component name="X"><builtin name="Real"/></component>
    <component name="Y"><builtin name="Real"/><dimension><integer value="2"/></dimension><dimension><integer value="2"/></dimension></component>
  </class></component>
  <component name="s" type="SeveralOutputs.R1"><class kind="record">
    <component name="X"><builtin name="Real"/></component>
    <component name="Y"><builtin name="Real"/><dimension><integer value="2"/></dimension><dimension><integer value="2"/></dimension></component>
  </class></component>
  <equation>
    <equal><local name="x"/><builtin name="time"/></equal>
    <equal><tuple><local name="v"/><apply><function><global name="SeveralOutputs.R1"/></function><local name="r.X"/><local name="r.Y"/></apply></tuple><apply><function><global name="SeveralOutputs.F1"/></function><local name="x"/></apply></equal>
    <equal><tuple><nothing/><apply><function><global name="SeveralOutputs.R1"/></function><local name="s.X"/><local name="s.Y"/></apply></tuple><apply><function><global name="SeveralOutputs.F1"/></function><apply builtin="*"><integer value="2"/><local name="x"/></apply></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="SeveralOutputs.R1"/>
</classes>
</modelica>
