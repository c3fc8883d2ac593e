<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<declarations>
<classDefinition name="ScalarProduct.F"><class kind="function">
  <component name="x" causality="input"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <component name="y" causality="output"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <algorithm>
    <assign><to><local name="y"/></to><from><local name="x"/></from></assign>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="ScalarProduct" comment="Example 10: bindings of arrays, and a product of two array results"><class kind="model">
  <component name="u[1]"><builtin name="Real"/></component>
  <component name="u[2]"><builtin name="Real"/></component>
  <component name="u[3]"><builtin name="Real"/></component>
  <component name="v[1]"><builtin name="Real"/></component>
  <component name="v[2]"><builtin name="Real"/></component>
  <component name="v[3]"><builtin name="Real"/></component>
  <component name="z"><builtin name="Real"/></component>
  <component name="temp_1[1]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_1[2]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_1[3]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_2[1]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_2[2]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_2[3]"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <equation>
    <equal><local name="u[1]"/><integer value="1"/></equal>
    <equal><local name="u[2]"/><integer value="2"/></equal>
    <equal><local name="u[3]"/><integer value="3"/></equal>
    <equal><local name="v[1]"/><integer value="3"/></equal>
    <equal><local name="v[2]"/><integer value="4"/></equal>
    <equal><local name="v[3]"/><integer value="5"/></equal>
    <equal><tuple><apply builtin="array"><local name="temp_1[1]"/><local name="temp_1[2]"/><local name="temp_1[3]"/></apply></tuple><apply><function><global name="ScalarProduct.F"/></function><apply builtin="array"><local name="u[1]"/><local name="u[2]"/><local name="u[3]"/></apply></apply></equal>
    <equal><tuple><apply builtin="array"><local name="temp_2[1]"/><local name="temp_2[2]"/><local name="temp_2[3]"/></apply></tuple><apply><function><global name="ScalarProduct.F"/></function><apply builtin="array"><local name="v[1]"/><local name="v[2]"/><local name="v[3]"/></apply></apply></equal>
    <equal><local name="z"/><apply builtin="+"><apply builtin="+"><apply builtin="*"><local name="temp_1[1]"/><local name="temp_2[1]"/></apply><apply builtin="*"><local name="temp_1[2]"/><local name="temp_2[2]"/></apply></apply><apply builtin="*"><local name="temp_1[3]"/><local name="temp_2[3]"/></apply></apply></equal>
  </equation>
</class></classDefinition>
</modelica>
