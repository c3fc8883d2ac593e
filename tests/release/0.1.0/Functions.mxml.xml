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
  <component name="late[1]" variability="parameter"><builtin name="Real"/></component>
  <component name="late[2]" variability="parameter"><builtin name="Real"/></component>
  <component name="early[1]" variability="parameter"><builtin name="Real"/></component>
  <component name="early[2]" variability="parameter"><builtin name="Real"/></component>
  <component name="both.a" variability="parameter"><builtin name="Real"/><bindingExpression><local name="temp_1.a"/></bindingExpression></component>
  <component name="both.b" variability="parameter"><builtin name="Real"/><bindingExpression><local name="temp_1.b"/></bindingExpression></component>
  <component name="k" variability="parameter"><builtin name="Real"/><bindingExpression><real value="1.5"/></bindingExpression></component>
  <component name="x"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="h"><builtin name="Real"/></component>
  <component name="v[1]"><builtin name="Real"/></component>
  <component name="v[2]"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/></component>
  <component name="temp_1.a" variability="parameter"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <component name="temp_1.b" variability="parameter"><builtin name="Real"/><annotation><item name="auxiliary"><true/></item></annotation></component>
  <equation kind="parameter">
    <equal><tuple><apply builtin="array"><local name="late[1]"/><local name="late[2]"/></apply></tuple><apply><function><global name="Functions.doubled"/></function><local name="early[2]"/></apply></equal>
    <equal><tuple><apply builtin="array"><local name="early[1]"/><local name="early[2]"/></apply></tuple><apply><function><global name="Functions.doubled"/></function><local name="k"/></apply></equal>
    <equal><tuple><apply><function><global name="Functions.Pair"/></function><local name="temp_1.a"/><local name="temp_1.b"/></apply></tuple><apply><function><global name="Functions.pair"/></function><local name="k"/></apply></equal>
  </equation>
  <equation kind="initial">
    <equal><local name="x"/><real value="1.0"/></equal>
  </equation>
  <equation>
    <equal><operator name="der"><local name="x"/></operator><apply builtin="+"><apply builtin="-"><apply builtin="*"><local name="late[2]"/><local name="x"/></apply></apply><local name="both.a"/></apply></equal>
    <equal><tuple><local name="h"/><apply builtin="array"><local name="v[1]"/><local name="v[2]"/></apply></tuple><apply><function><global name="Functions.split"/></function><local name="x"/></apply></equal>
    <equal><local name="y"/><apply><function><global name="Functions.total"/></function><apply builtin="array"><local name="h"/><apply builtin="-"><local name="v[1]"/></apply><local name="v[2]"/></apply><integer value="2"/></apply></equal>
  </equation>
</class></classDefinition>
</modelica>
