<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="ComplexNumber"><class kind="record">
  <component name="im"><builtin name="Real"/></component>
  <component name="re"><builtin name="Real"/></component>
</class></classDefinition>
<classDefinition name="GreatestReal.getGreatestReal" comment="The larger of two real parts"><class kind="function">
  <component name="c1" causality="input"><global name="ComplexNumber"/></component>
  <component name="c2" causality="input"><global name="ComplexNumber"/></component>
  <component name="y" causality="output"><builtin name="Real"/></component>
  <algorithm>
    <if>
      <cond><apply builtin="&gt;="><reference><local name="c1"/><member name="re"/></reference><reference><local name="c2"/><member name="re"/></reference></apply></cond><then>
        <assign><to><local name="y"/></to><from><reference><local name="c1"/><member name="re"/></reference></from></assign>
      </then>
      <else>
        <assign><to><local name="y"/></to><from><reference><local name="c2"/><member name="re"/></reference></from></assign>
      </else>
    </if>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="GreatestReal" comment="Examples 7 and 8: a function's interface and its algorithm"><class kind="model">
  <component name="a" type="ComplexNumber"><class kind="record">
    <component name="im"><builtin name="Real"/></component>
    <component name="re"><builtin name="Real"/></component>
  </class></component>
  <component name="b" type="ComplexNumber"><class kind="record">
    <component name="im"><builtin name="Real"/></component>
    <component name="re"><builtin name="Real"/></component>
  </class></component>
  <component name="y"><builtin name="Real"/></component>
  <equation>
    <equal><local name="a.im"/><apply builtin="sin"><builtin name="time"/></apply></equal>
    <equal><local name="a.re"/><apply builtin="cos"><builtin name="time"/></apply></equal>
    <equal><local name="b.im"/><integer value="0"/></equal>
    <equal><local name="b.re"/><real value="0.5"/></equal>
    <equal><local name="y"/><apply><function><global name="GreatestReal.getGreatestReal"/></function><apply><function><global name="ComplexNumber"/></function><local name="a.im"/><local name="a.re"/></apply><apply><function><global name="ComplexNumber"/></function><local name="b.im"/><local name="b.re"/></apply></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="ComplexNumber"/>
</classes>
</modelica>
