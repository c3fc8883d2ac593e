<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<classDefinition name="FiveEquations" comment="Example 9: a loop that is unrolled"><class kind="model">
  <component name="x[1]"><builtin name="Real"/></component>
  <component name="x[2]"><builtin name="Real"/></component>
  <component name="x[3]"><builtin name="Real"/></component>
  <component name="x[4]"><builtin name="Real"/></component>
  <component name="x[5]"><builtin name="Real"/></component>
  <equation>
    <equal><local name="x[1]"/><integer value="2"/></equal>
    <equal><local name="x[2]"/><integer value="3"/></equal>
    <equal><local name="x[3]"/><integer value="4"/></equal>
    <equal><local name="x[4]"/><integer value="5"/></equal>
    <equal><local name="x[5]"/><integer value="6"/></equal>
  </equation>
</class></classDefinition>
</modelica>
