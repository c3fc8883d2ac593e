<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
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
  <component name="w[1]"><builtin name="Real"/></component>
  <component name="w[2]"><builtin name="Real"/></component>
  <component name="w[3]"><builtin name="Real"/></component>
  <component name="temp_1[1]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_1[2]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_1[3]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_2[1]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_2[2]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_2[3]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_3[1]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_3[2]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_3[3]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_4[1]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_4[2]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_4[3]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <equation>
    <equal><local name="y"/><builtin name="time"/></equal>
    <equal><local name="z"/><apply builtin="-"><integer value="1"/><builtin name="time"/></apply></equal>
    <equal><tuple><apply builtin="array"><local name="temp_1[1]"/><local name="temp_1[2]"/><local name="temp_1[3]"/></apply></tuple><apply><function><global name="ArrayOutput.f"/></function><local name="y"/></apply></equal>
    <equal><tuple><apply builtin="array"><local name="temp_2[1]"/><local name="temp_2[2]"/><local name="temp_2[3]"/></apply></tuple><apply><function><global name="ArrayOutput.f"/></function><local name="z"/></apply></equal>
    <equal><apply builtin="+"><local name="x"/><apply builtin="+"><apply builtin="+"><apply builtin="*"><local name="temp_1[1]"/><local name="temp_2[1]"/></apply><apply builtin="*"><local name="temp_1[2]"/><local name="temp_2[2]"/></apply></apply><apply builtin="*"><local name="temp_1[3]"/><local name="temp_2[3]"/></apply></apply></apply><integer value="0"/></equal>
    <equal><tuple><apply builtin="array"><local name="temp_3[1]"/><local name="temp_3[2]"/><local name="temp_3[3]"/></apply></tuple><apply><function><global name="ArrayOutput.f"/></function><local name="x"/></apply></equal>
    <equal><tuple><apply builtin="array"><local name="temp_4[1]"/><local name="temp_4[2]"/><local name="temp_4[3]"/></apply></tuple><apply><function><global name="ArrayOutput.f"/></function><apply builtin="-"><apply builtin="*"><integer value="3"/><local name="x"/></apply></apply></apply></equal>
    <equal><apply builtin="-"><apply builtin="+"><local name="w[1]"/><local name="temp_3[1]"/></apply><local name="temp_4[1]"/></apply><integer value="0"/></equal>
    <equal><apply builtin="-"><apply builtin="+"><local name="w[2]"/><local name="temp_3[2]"/></apply><local name="temp_4[2]"/></apply><integer value="0"/></equal>
    <equal><apply builtin="-"><apply builtin="+"><local name="w[3]"/><local name="temp_3[3]"/></apply><local name="temp_4[3]"/></apply><integer value="0"/></equal>
  </equation>
</class></classDefinition>
</modelica>
