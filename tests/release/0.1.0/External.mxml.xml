<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<declarations>
<classDefinition name="External.Table"><class kind="class">
  <extends><builtin name="ExternalObject"/></extends>
</class></classDefinition>
<classDefinition name="External.Table.constructor"><class kind="function">
  <component name="name" causality="input"><builtin name="String"/></component>
  <component name="table" causality="output"><global name="External.Table"/></component>
</class><annotation><item name="external"><apply><function><global name="openTable"/></function><local name="name"/></apply></item><item name="externalLanguage"><string value="C"/></item><item name="externalResult"><local name="table"/></item><item name="Library"><apply builtin="array"><string value="tables"/></apply></item></annotation></classDefinition>
<classDefinition name="External.Table.destructor"><class kind="function">
  <component name="table" causality="input"><global name="External.Table"/></component>
</class><annotation><item name="external"><apply><function><global name="closeTable"/></function><local name="table"/></apply></item><item name="externalLanguage"><string value="C"/></item></annotation></classDefinition>
<classDefinition name="External.lookup"><class kind="function">
  <component name="table" causality="input"><global name="External.Table"/></component>
  <component name="u" causality="input"><builtin name="Real"/></component>
  <component name="y" causality="output"><builtin name="Real"/></component>
</class><annotation><item name="external"><apply><function><global name="lookUp"/></function><local name="table"/><local name="u"/></apply></item><item name="externalLanguage"><string value="C"/></item><item name="externalResult"><local name="y"/></item><item name="Include"><apply builtin="array"><string value="#include &lt;tables.h&gt;"/></apply></item></annotation></classDefinition>
</declarations>
<classDefinition name="External"><class kind="model">
  <component name="table" variability="parameter"><global name="External.Table"/><bindingExpression><apply><function><global name="External.Table.constructor"/></function><string value="data.txt"/></apply></bindingExpression></component>
  <component name="y"><builtin name="Real"/></component>
  <equation>
    <equal><local name="y"/><apply><function><global name="External.lookup"/></function><local name="table"/><builtin name="time"/></apply></equal>
  </equation>
</class></classDefinition>
</modelica>
