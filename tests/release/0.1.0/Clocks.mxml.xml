<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="Clocks"><class kind="model">
  <component name="x"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <component name="u"><builtin name="Real"/><modifier><item name="start"><real value="0.0"/></item></modifier></component>
  <component name="slow"><builtin name="Real"/></component>
  <component name="ticks" variability="discrete"><builtin name="Integer"/><modifier><item name="start"><integer value="0"/></item></modifier></component>
  <equation kind="initial">
    <equal><local name="x"/><real value="1.0"/></equal>
  </equation>
  <equation>
    <equal><operator name="der"><local name="x"/></operator><apply builtin="-"><operator name="hold"><local name="u"/></operator><local name="x"/></apply></equal>
    <when>
      <cond><operator name="Clock"><integer value="1"/><integer value="10"/></operator></cond><then>
        <equal><local name="u"/><apply builtin="-"><operator name="previous"><local name="u"/></operator><apply builtin="*"><real value="0.5"/><operator name="sample"><local name="x"/></operator></apply></apply></equal>
        <equal><local name="ticks"/><apply builtin="+"><operator name="previous"><local name="ticks"/></operator><integer value="1"/></apply></equal>
      </then>
    </when>
    <equal><local name="slow"/><operator name="subSample"><local name="u"/><integer value="2"/></operator></equal>
  </equation>
</class></classDefinition>
</modelica>
