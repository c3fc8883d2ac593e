<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<declarations>
<classDefinition name="Functions.Pair"><class kind="record">
  <component name="a"><builtin name="Real"/></component>
  <component name="b"><builtin name="Real"/></component>
</class></classDefinition>
<classDefinition name="Functions.doubled"><class kind="function">
  <component name="u" causality="input"><builtin name="Real"/></component>
  <component name="y" causality="output"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  <algorithm>
    <assign><to><local name="y"/></to><from><apply builtin="array"><local name="u"/><apply builtin="*"><integer value="2"/><local name="u"/></apply></apply></from></assign>
  </algorithm>
</class></classDefinition>
<classDefinition name="Functions.pair"><class kind="function">
  <component name="u" causality="input"><builtin name="Real"/></component>
  <component name="p" causality="output"><global name="Functions.Pair"/><bindingExpression><apply><function><global name="Functions.Pair"/></function><apply builtin="+"><local name="u"/><integer value="1"/></apply><apply builtin="-"><local name="u"/><integer value="1"/></apply></apply></bindingExpression></component>
</class></classDefinition>
<classDefinition name="Functions.split"><class kind="function">
  <component name="u" causality="input"><builtin name="Real"/></component>
  <component name="half" causality="output"><builtin name="Real"/></component>
  <component name="powers" causality="output"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  <algorithm>
    <assign><to><local name="half"/></to><from><apply builtin="/"><local name="u"/><integer value="2"/></apply></from></assign>
    <assign><to><local name="powers"/></to><from><apply builtin="array"><local name="u"/><apply builtin="*"><local name="u"/><local name="u"/></apply></apply></from></assign>
  </algorithm>
</class></classDefinition>
<classDefinition name="Functions.total"><class kind="function">
  <component name="v" causality="input"><builtin name="Real"/><dimension><apply builtin=":"/></dimension></component>
  <component name="scale" causality="input"><builtin name="Real"/></component>
  <component name="y" causality="output"><builtin name="Real"/><bindingExpression><integer value="0"/></bindingExpression></component>
  <algorithm>
    <for>
      <index name="i"><apply builtin=":"><integer value="1"/><apply builtin="size"><local name="v"/><integer value="1"/></apply></apply></index><loop>
        <if>
          <cond><apply builtin="&gt;"><reference><local name="v"/><subscripts><local name="i"/></subscripts></reference><integer value="0"/></apply></cond><then>
            <assign><to><local name="y"/></to><from><apply builtin="+"><local name="y"/><apply builtin="*"><local name="scale"/><reference><local name="v"/><subscripts><local name="i"/></subscripts></reference></apply></apply></from></assign>
          </then>
          <else>
            <assign><to><local name="y"/></to><from><apply builtin="-"><local name="y"/><reference><local name="v"/><subscripts><local name="i"/></subscripts></reference></apply></from></assign>
          </else>
        </if>
      </loop>
    </for>
  </algorithm>
</class></classDefinition>
</declarations>
<classDefinition name="Functions" comment="Functions, records, and parameters from a call with several outputs"><class kind="model">
  <component name="late" variability="parameter"><builtin name="Real"/><dimension><integer value="2"/></dimension><bindingExpression><apply><function><global name="Functions.doubled"/></function><reference><local name="early"/><subscripts><integer value="2"/></subscripts></reference></apply></bindingExpression></component>
  <component name="early" variability="parameter"><builtin name="Real"/><dimension><integer value="2"/></dimension><bindingExpression><apply><function><global name="Functions.doubled"/></function><local name="k"/></apply></bindingExpression></component>
  <component name="both.a" variability="parameter"><builtin name="Real"/><bindingExpression><reference><apply><function><global name="Functions.pair"/></function><local name="k"/></apply><member name="a"/></reference></bindingExpression></component>
  <component name="both.b" variability="parameter"><builtin name="Real"/><bindingExpression><reference><apply><function><global name="Functions.pair"/></function><local name="k"/></apply><member name="b"/></reference></bindingExpression></component>
  <component name="k" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.5"/></bindingExpression></component>
  <component name="x"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="h"><builtin name="Real"/></component>
  <component name="v"><builtin name="Real"/><dimension><integer value="2"/></dimension></component>
  <component name="y"><builtin name="Real"/></component>
  <equation kind="initial">
    <equal><local name="x"/><real value="1.0"/></equal>
  </equation>
  <equation>
    <equal><operator name="der"><local name="x"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><reference><local name="late"/><subscripts><integer value="2"/></subscripts></reference><local name="x"/></apply></apply><local name="both.a"/></apply></equal>
    <equal><tuple><local name="h"/><local name="v"/></tuple><apply><function><global name="Functions.split"/></function><local name="x"/></apply></equal>
    <equal><local name="y"/><apply><function><global name="Functions.total"/></function><apply builtin="array"><local name="h"/><apply builtin="-"><reference><local name="v"/><subscripts><integer value="1"/></subscripts></reference></apply><reference><local name="v"/><subscripts><integer value="2"/></subscripts></reference></apply><integer value="2"/></apply></equal>
  </equation>
</class><annotation><item name="scalarized"><false/></item></annotation></classDefinition>
</modelica>
