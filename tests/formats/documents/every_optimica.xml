<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
  <classDefinition name="O">
    <class kind="optimization">
      <objective><operator name="at"><local name="x"/><local name="finalTime"/></operator></objective>
      <component name="x"><builtin name="Real"/></component>
      <objectiveIntegrand><local name="x"/></objectiveIntegrand>
      <startTime><integer value="1"/></startTime>
      <finalTime><integer value="1"/></finalTime>
      <constraint>
        <equal><local name="x"/><integer value="1"/></equal>
        <lessThan><local name="x"/><integer value="1"/><annotation><item name="note"><string value="s"/></item></annotation></lessThan>
        <for>
          <index name="i"><apply builtin=":"><integer value="1"/><integer value="1"/></apply></index>
          <loop><greaterThan><local name="x"/><integer value="1"/></greaterThan></loop>
        </for>
      </constraint>
      <equation><equal><local name="x"/><integer value="1"/></equal></equation>
    </class>
  </classDefinition>
</modelica>
