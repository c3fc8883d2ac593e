<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="QualifiedName" comment="Example 1: an element of an array in a record"><class kind="model">
  <component name="R" type="QualifiedName.Pair"><class kind="record">
    <component name="x"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  </class></component>
  <equation>
    <equal><reference><local name="R.x"/><subscripts><integer value="1"/></subscripts></reference><builtin name="time"/></equal>
    <equal><reference><local name="R.x"/><subscripts><integer value="2"/></subscripts></reference><apply builtin="*"><integer value="2"/><reference><local name="R.x"/><subscripts><integer value="1"/></subscripts></reference></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="QualifiedName.Pair"/>
</classes>
</modelica>
