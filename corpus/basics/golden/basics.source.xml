<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<declarations>
<classDefinition name="Example" comment="Listing 2.1 of Landin (2014): one algebraic and one differential equation"><class kind="model">
  <component name="x"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/></component>
  <equation>
    <equal><local name="x"/><apply builtin="+"><integer value="2"/><integer value="4"/></apply></equal>
    <equal><operator name="der"><local name="y"/></operator><apply><function><local name="sin"/></function><local name="x"/></apply></equal>
  </equation>
</class></classDefinition>
<classDefinition name="QualifiedName" comment="Example 1: an element of an array in a record"><class kind="model">
  <classDefinition name="Pair"><class kind="record">
    <component name="x"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  </class></classDefinition>
  <component name="R"><local name="Pair"/></component>
  <equation>
    <equal><reference><local name="R"/><member name="x"/><subscripts><integer value="1"/></subscripts></reference><builtin name="time"/></equal>
    <equal><reference><local name="R"/><member name="x"/><subscripts><integer value="2"/></subscripts></reference><apply builtin="*"><integer value="2"/><reference><local name="R"/><member name="x"/><subscripts><integer value="1"/></subscripts></reference></apply></equal>
  </equation>
</class></classDefinition>
<classDefinition name="Expression" comment="Example 2: operators, a function and a derivative"><class kind="model">
  <component name="x"><builtin name="Real"/><modifier><item name="start"><integer value="1"/></item><item name="fixed"><true/></item></modifier></component>
  <equation>
    <equal><apply builtin="+"><operator name="der"><local name="x"/></operator><apply builtin="*"><real value="3.5"/><apply builtin="^"><apply><function><local name="sin"/></function><local name="x"/></apply><integer value="2"/></apply></apply></apply><integer value="0"/></equal>
  </equation>
</class></classDefinition>
<classDefinition name="FiveEquations" comment="Example 9: a loop that is unrolled"><class kind="class">
  <component name="x"><builtin name="Real"/><dimension ofType="true"><integer value="5"/></dimension></component>
  <equation>
    <for><index name="i"><apply builtin=":"><integer value="1"/><integer value="5"/></apply></index><loop>
      <equal><reference><local name="x"/><subscripts><local name="i"/></subscripts></reference><apply builtin="+"><local name="i"/><integer value="1"/></apply></equal>
    </loop></for>
  </equation>
</class></classDefinition>
</declarations>
</modelica>
