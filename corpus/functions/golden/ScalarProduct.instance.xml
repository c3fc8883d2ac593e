<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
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
  <component name="u"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <component name="v"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <component name="z"><builtin name="Real"/></component>
  <equation>
    <equal><local name="u"/><apply builtin="array"><integer value="1"/><integer value="2"/><integer value="3"/></apply></equal>
    <equal><local name="v"/><apply builtin="array"><integer value="3"/><integer value="4"/><integer value="5"/></apply></equal>
    <equal><local name="z"/><apply builtin="*"><apply><function><global name="ScalarProduct.F"/></function><local name="u"/></apply><apply><function><global name="ScalarProduct.F"/></function><local name="v"/></apply></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
