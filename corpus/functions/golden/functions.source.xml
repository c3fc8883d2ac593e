<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="source.xsd">
<declarations>
<classDefinition name="ComplexNumber"><class kind="record">
  <component name="im"><builtin name="Real"/></component>
  <component name="re"><builtin name="Real"/></component>
</class></classDefinition>
<classDefinition name="Records" comment="Example 3: a record that holds a record, a constant and an array"><class kind="model">
  <classDefinition name="A"><class kind="record">
    <component name="c"><local name="ComplexNumber"/></component>
    <component name="pi" variability="constant"><builtin name="Real"/><bindingExpression><real value="3.14"/></bindingExpression></component>
    <component name="x"><builtin name="Real"/><dimension><integer value="2"/></dimension><bindingExpression><apply builtin="array"><real value="1.2"/><real value="5.5"/></apply></bindingExpression></component>
  </class></classDefinition>
  <classDefinition name="weigh"><class kind="function">
    <component name="a" causality="input"><local name="A"/></component>
    <component name="y" causality="output"><builtin name="Real"/></component>
    <algorithm>
      <assign><to><local name="y"/></to><from><apply builtin="*"><reference><local name="a"/><member name="pi"/></reference><apply builtin="+"><apply builtin="*"><reference><local name="a"/><member name="x"/><subscripts><integer value="1"/></subscripts></reference><reference><local name="a"/><member name="c"/><member name="re"/></reference></apply><apply builtin="*"><reference><local name="a"/><member name="x"/><subscripts><integer value="2"/></subscripts></reference><reference><local name="a"/><member name="c"/><member name="im"/></reference></apply></apply></apply></from></assign>
    </algorithm>
  </class></classDefinition>
  <component name="a"><local name="A"/><modifier><item name="c"><modifier><item name="im"><builtin name="time"/></item><item name="re"><integer value="2"/></item></modifier></item></modifier></component>
  <component name="y"><builtin name="Real"/><bindingExpression><apply><function><local name="weigh"/></function><local name="a"/></apply></bindingExpression></component>
</class></classDefinition>
<classDefinition name="RecordInput" comment="Example 4: a record argument becomes a constructor of scalars"><class kind="model">
  <classDefinition name="R"><class kind="record">
    <component name="X"><builtin name="Real"/></component>
    <component name="Y"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  </class></classDefinition>
  <classDefinition name="F"><class kind="function">
    <component name="X" causality="input"><local name="R"/></component>
    <component name="Y" causality="output"><builtin name="Real"/></component>
    <algorithm>
      <assign><to><local name="Y"/></to><from><apply builtin="+"><reference><local name="X"/><member name="X"/></reference><apply><function><local name="sum"/></function><reference><local name="X"/><member name="Y"/></reference></apply></apply></from></assign>
    </algorithm>
  </class></classDefinition>
  <component name="x"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/><dimension><integer value="3"/></dimension><bindingExpression><apply builtin="*"><apply builtin="array"><integer value="1"/><integer value="2"/><integer value="3"/></apply><builtin name="time"/></apply></bindingExpression></component>
  <equation>
    <equal><apply builtin="-"><apply><function><local name="F"/></function><apply><function><local name="R"/></function><local name="x"/><local name="y"/></apply></apply><integer value="3"/></apply><integer value="0"/></equal>
  </equation>
</class></classDefinition>
<classDefinition name="ArrayOutput" comment="Example 5: each call with an array result is made once, into auxiliary variables"><class kind="model">
  <classDefinition name="f" comment="The first three powers"><class kind="function">
    <component name="X" causality="input"><builtin name="Real"/></component>
    <component name="Y" causality="output"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
    <algorithm>
      <for><index name="i"><apply builtin=":"><integer value="1"/><integer value="3"/></apply></index><loop>
        <assign><to><reference><local name="Y"/><subscripts><local name="i"/></subscripts></reference></to><from><apply builtin="^"><local name="X"/><local name="i"/></apply></from></assign>
      </loop></for>
    </algorithm>
  </class></classDefinition>
  <component name="x"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/><bindingExpression><builtin name="time"/></bindingExpression></component>
  <component name="z"><builtin name="Real"/><bindingExpression><apply builtin="-"><integer value="1"/><builtin name="time"/></apply></bindingExpression></component>
  <component name="w"><builtin name="Real"/><dimension><integer value="3"/></dimension></component>
  <equation>
    <equal><apply builtin="+"><local name="x"/><apply builtin="*"><apply><function><local name="f"/></function><local name="y"/></apply><apply><function><local name="f"/></function><local name="z"/></apply></apply></apply><integer value="0"/></equal>
    <equal><apply builtin="-"><apply builtin="+"><local name="w"/><apply><function><local name="f"/></function><local name="x"/></apply></apply><apply><function><local name="f"/></function><apply builtin="-"><apply builtin="*"><integer value="3"/><local name="x"/></apply></apply></apply></apply><apply><function><local name="zeros"/></function><integer value="3"/></apply></equal>
  </equation>
</class></classDefinition>
<classDefinition name="SeveralOutputs" comment="Example 6: an array and a record from one call, and a call with an empty place"><class kind="model">
  <classDefinition name="R1"><class kind="record">
    <component name="X"><builtin name="Real"/></component>
    <component name="Y"><builtin name="Real"/><dimension><integer value="2"/></dimension><dimension><integer value="2"/></dimension></component>
  </class></classDefinition>
  <classDefinition name="F1"><class kind="function">
    <component name="x" causality="input"><builtin name="Real"/></component>
    <component name="y" causality="output"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
    <component name="r" causality="output"><local name="R1"/></component>
    <algorithm>
      <assign><to><local name="y"/></to><from><apply builtin="array"><apply builtin="+"><local name="x"/><integer value="1"/></apply><apply builtin="-"><local name="x"/><integer value="1"/></apply></apply></from></assign>
      <assign><to><reference><local name="r"/><member name="X"/></reference></to><from><apply builtin="^"><local name="x"/><integer value="2"/></apply></from></assign>
      <assign><to><reference><local name="r"/><member name="Y"/></reference></to><from><apply builtin="[;]"><apply builtin="[,]"><local name="x"/><apply builtin="*"><integer value="2"/><local name="x"/></apply></apply><apply builtin="[,]"><apply builtin="*"><integer value="3"/><local name="x"/></apply><apply builtin="*"><integer value="4"/><local name="x"/></apply></apply></apply></from></assign>
    </algorithm>
  </class></classDefinition>
  <component name="x"><builtin name="Real"/><bindingExpression><builtin name="time"/></bindingExpression></component>
  <component name="v"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  <component name="r"><local name="R1"/></component>
  <component name="s"><local name="R1"/></component>
  <equation>
    <equal><tuple><local name="v"/><local name="r"/></tuple><apply><function><local name="F1"/></function><local name="x"/></apply></equal>
    <equal><tuple><nothing/><local name="s"/></tuple><apply><function><local name="F1"/></function><apply builtin="*"><integer value="2"/><local name="x"/></apply></apply></equal>
  </equation>
</class></classDefinition>
<classDefinition name="GreatestReal" comment="Examples 7 and 8: a function's interface and its algorithm"><class kind="model">
  <classDefinition name="getGreatestReal" comment="The larger of two real parts"><class kind="function">
    <component name="c1" causality="input"><local name="ComplexNumber"/></component>
    <component name="c2" causality="input"><local name="ComplexNumber"/></component>
    <component name="y" causality="output"><builtin name="Real"/></component>
    <algorithm>
      <if><cond><apply builtin="&gt;="><reference><local name="c1"/><member name="re"/></reference><reference><local name="c2"/><member name="re"/></reference></apply></cond><then>
        <assign><to><local name="y"/></to><from><reference><local name="c1"/><member name="re"/></reference></from></assign>
      </then><else>
        <assign><to><local name="y"/></to><from><reference><local name="c2"/><member name="re"/></reference></from></assign>
      </else></if>
      <return/>
    </algorithm>
  </class></classDefinition>
  <component name="a"><local name="ComplexNumber"/><modifier><item name="im"><apply><function><local name="sin"/></function><builtin name="time"/></apply></item><item name="re"><apply><function><local name="cos"/></function><builtin name="time"/></apply></item></modifier></component>
  <component name="b"><local name="ComplexNumber"/><modifier><item name="im"><integer value="0"/></item><item name="re"><real value="0.5"/></item></modifier></component>
  <component name="y"><builtin name="Real"/><bindingExpression><apply><function><local name="getGreatestReal"/></function><local name="a"/><local name="b"/></apply></bindingExpression></component>
</class></classDefinition>
<classDefinition name="ScalarProduct" comment="Example 10: bindings of arrays, and a product of two array results"><class kind="class">
  <classDefinition name="F"><class kind="function">
    <component name="x" causality="input"><builtin name="Real"/><dimension ofType="true"><integer value="3"/></dimension></component>
    <component name="y" causality="output"><builtin name="Real"/><dimension ofType="true"><integer value="3"/></dimension></component>
    <algorithm>
      <assign><to><local name="y"/></to><from><local name="x"/></from></assign>
      <return/>
    </algorithm>
  </class></classDefinition>
  <component name="u"><builtin name="Real"/><dimension ofType="true"><integer value="3"/></dimension><bindingExpression><apply builtin="array"><integer value="1"/><integer value="2"/><integer value="3"/></apply></bindingExpression></component>
  <component name="v"><builtin name="Real"/><dimension ofType="true"><integer value="3"/></dimension><bindingExpression><apply builtin="array"><integer value="3"/><integer value="4"/><integer value="5"/></apply></bindingExpression></component>
  <component name="z"><builtin name="Real"/></component>
  <equation>
    <equal><local name="z"/><apply builtin="*"><apply><function><local name="F"/></function><local name="u"/></apply><apply><function><local name="F"/></function><local name="v"/></apply></apply></equal>
  </equation>
</class></classDefinition>
</declarations>
</modelica>
