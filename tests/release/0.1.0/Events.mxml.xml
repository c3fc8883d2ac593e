<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="Events"><class kind="model">
  <component name="x"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="held" variability="discrete"><builtin name="Real"/><modifier><item name="start"><real value="2.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="n" variability="discrete"><builtin name="Integer"/><modifier><item name="start"><integer value="0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="high" variability="discrete"><builtin name="Boolean"/><modifier><item name="start"><false/></item></modifier></component>
  <equation kind="initial">
    <equal><local name="x"/><real value="1.0"/></equal>
    <equal><operator name="pre"><local name="held"/></operator><real value="2.0"/></equal>
    <equal><operator name="pre"><local name="n"/></operator><integer value="0"/></equal>
  </equation>
  <equation>
    <equal><operator name="der"><local name="x"/></operator><apply builtin="-"><apply builtin="*"><local name="held"/><operator name="noEvent"><apply builtin="abs"><local name="x"/></apply></operator></apply></apply></equal>
    <equal><local name="high"/><apply builtin="&gt;"><local name="x"/><real value="0.75"/></apply></equal>
    <when>
      <cond><apply builtin="&lt;"><local name="x"/><real value="0.5"/></apply></cond><then>
        <equal><local name="held"/><apply builtin="+"><operator name="pre"><local name="held"/></operator><integer value="1"/></apply></equal>
        <operator name="reinit"><local name="x"/><integer value="1"/></operator>
      </then>
      <cond><operator name="sample"><integer value="0"/><real value="0.25"/></operator></cond><then>
        <equal><local name="held"/><apply builtin="/"><operator name="pre"><local name="held"/></operator><integer value="2"/></apply></equal>
      </then>
    </when>
    <operator name="assert"><apply builtin="&gt;"><local name="x"/><integer value="-1"/></apply><string value="x is too low"/></operator>
  </equation>
  <algorithm>
    <when>
      <cond><operator name="edge"><local name="high"/></operator></cond><then>
        <assign><to><local name="n"/></to><from><apply builtin="+"><operator name="pre"><local name="n"/></operator><integer value="1"/></apply></from></assign>
      </then>
    </when>
  </algorithm>
</class></classDefinition>
</modelica>
