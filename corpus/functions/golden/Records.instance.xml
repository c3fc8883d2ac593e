<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="ComplexNumber"><class kind="record">
  <component name="im"><builtin name="Real"/></component>
  <component name="re"><builtin name="Real"/></component>
</class></classDefinition>
<classDefinition name="Records.A"><class kind="record">
  <component name="c"><global name="ComplexNumber"/></component>
  <component name="pi"><builtin name="Real"/></component>
  <component name="x"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
</class></classDefinition>
<classDefinition name="Records.weigh"><class kind="function">
  <component name="a" causality="input"><global name="Records.A"/></component>
  <component name="y" causality="output"><builtin name="Real"/></component>
  <algorithm>
    <assign><to><local name="y"/></to><from><apply builtin="*"><reference><local name="a"/><member name="pi"/></reference><apply builtin="+"><apply builtin="*"><reference><local name="a"/><member name="x"/><subscripts><integer value="1"/></subscripts></reference><reference><local name="a"/><member name="c"/><member name="re"/></reference></apply><apply builtin="*"><reference><local name="a"/><member name="x"/><subscripts><integer value="2"/></subscripts></reference><reference><local name="a"/><member name="c"/><member name="im"/></reference></apply></apply></apply></from></assign>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="Records" comment="Example 3: a record that holds a record, a constant and an array"><class kind="model">
  <component name="a" type="Records.A"><class kind="record">
    <component name="c" type="ComplexNumber"><class kind="record">
      <component name="im"><builtin name="Real"/></component>
      <component name="re"><builtin name="Real"/></component>
    </class></component>
    <component name="pi" variability="constant"><builtin name="Real"/><bindingExpression><real value="3.14"/></bindingExpression><value><real value="3.14"/></value></component>
    <component name="x"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  </class></component>
  <component name="y"><builtin name="Real"/></component>
  <equation>
    <equal><local name="a.c.im"/><builtin name="time"/></equal>
    <equal><local name="a.c.re"/><integer value="2"/></equal>
    <equal><local name="a.x"/><apply builtin="array"><real value="1.2"/><real value="5.5"/></apply></equal>
    <equal><local name="y"/><apply><function><global name="Records.weigh"/></function><apply><function><global name="Records.A"/></function><apply><function><global name="ComplexNumber"/></function><local name="a.c.im"/><local name="a.c.re"/></apply><real value="3.14"/><local name="a.x"/></apply></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="Records.A"/>
  <class name="ComplexNumber"/>
</classes>
</modelica>
