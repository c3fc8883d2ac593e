<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="QualifiedName" comment="Example 1: an element of an array in a record"><class kind="model">
  <component name="R.x[1]"><builtin name="Real"/></component>
  <component name="R.x[2]"><builtin name="Real"/></component>
  <equation>
    <equal><local name="R.x[1]"/><builtin name="time"/></equal>
    <equal><local name="R.x[2]"/><apply builtin="*"><integer value="2"/><local name="R.x[1]"/></apply></equal>
  </equation>
</class></classDefinition>
</modelica>
