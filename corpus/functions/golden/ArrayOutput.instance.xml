<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="ArrayOutput.f" comment="The first three powers"><class kind="function">
  <component name="X" causality="input"><builtin name="Real"/></component>
  <component name="Y" causality="output"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <algorithm>
    <for>
      <index name="i"><apply builtin=":"><integer value="1"/><integer value="3"/></apply></index><loop>
        <assign><to><reference><local name="Y"/><subscripts><local name="i"/></subscripts></reference></to><from><apply builtin="^"><local name="X"/><local name="i"/></apply></from></assign>
      </loop>
    </for>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="ArrayOutput" comment="Example 5: each call with an array result is made once, into auxiliary variables"><class kind="model">
  <component name="x"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/></component>
  <component name="z"><builtin name="Real"/></component>
  <component name="w"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <equation>
    <equal><local name="y"/><builtin name="time"/></equal>
    <equal><local name="z"/><apply builtin="-"><integer value="1"/><builtin name="time"/></apply></equal>
    <equal><apply builtin="+"><local name="x"/><apply builtin="*"><apply><function><global name="ArrayOutput.f"/></function><local name="y"/></apply><apply><function><global name="ArrayOutput.f"/></function><local name="z"/></apply></apply></apply><integer value="0"/></equal>
    <equal><apply builtin="-"><apply builtin="+"><local name="w"/><apply><function><global name="ArrayOutput.f"/></function><local name="x"/></apply></apply><apply><function><global name="ArrayOutput.f"/></function><apply builtin="-"><apply builtin="*"><integer value="3"/><local name="x"/></apply></apply></apply></apply><apply builtin="zeros"><integer value="3"/></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
