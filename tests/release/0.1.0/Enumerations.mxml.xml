<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<declarations>
<classDefinition name="Enumerations.Mode"><enumeration><item name="off" description="Not running"/><item name="low"/><item name="high"/></enumeration></classDefinition>
</declarations>
<classDefinition name="Enumerations"><class kind="model">
  <component name="first" variability="parameter"><global name="Enumerations.Mode"/><bindingExpression><reference><global name="Enumerations.Mode"/><member name="low"/></reference></bindingExpression></component>
  <component name="on" variability="parameter"><builtin name="Boolean"/><bindingExpression><true/></bindingExpression></component>
  <component name="n" variability="parameter"><builtin name="Integer"/><modifier><item name="min"><integer value="1"/></item></modifier><bindingExpression><integer value="2"/></bindingExpression></component>
  <component name="label" variability="parameter"><builtin name="String"/><bindingExpression><string value="a &lt; b &amp; &quot;c&quot;"/></bindingExpression></component>
  <component name="wanted" variability="discrete" causality="input"><global name="Enumerations.Mode"/></component>
  <component name="enabled" variability="discrete" causality="input"><builtin name="Boolean"/></component>
  <component name="count" variability="discrete" causality="input"><builtin name="Integer"/></component>
  <component name="mode" variability="discrete"><global name="Enumerations.Mode"/><modifier><item name="start"><reference><global name="Enumerations.Mode"/><member name="high"/></reference></item></modifier></component>
  <component name="level" variability="discrete"><builtin name="Integer"/><modifier><item name="start"><integer value="1"/></item></modifier></component>
  <component name="y"><builtin name="Real"/></component>
  <equation>
    <equal><local name="mode"/><if><cond><apply builtin="and"><local name="enabled"/><local name="on"/></apply></cond><then><local name="wanted"/></then><else><local name="first"/></else></if></equal>
    <equal><local name="level"/><apply builtin="+"><apply builtin="Integer"><local name="mode"/></apply><apply builtin="*"><local name="n"/><local name="count"/></apply></apply></equal>
    <equal><local name="y"/><if><cond><apply builtin="=="><local name="mode"/><reference><global name="Enumerations.Mode"/><member name="high"/></reference></apply></cond><then><apply builtin="*"><local name="level"/><builtin name="time"/></apply></then><else><apply builtin="-"><builtin name="time"/></apply></else></if></equal>
  </equation>
</class></classDefinition>
</modelica>
