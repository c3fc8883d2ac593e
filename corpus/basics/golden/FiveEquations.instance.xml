<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="FiveEquations" comment="Example 9: a loop that is unrolled"><class kind="model">
  <component name="x"><builtin name="Real"/><dimension><integer value="5"/></dimension></component>
  <equation>
    <for>
      <index name="i"><apply builtin=":"><integer value="1"/><integer value="5"/></apply></index><loop>
        <equal><reference><local name="x"/><subscripts><local name="i"/></subscripts></reference><apply builtin="+"><local name="i"/><integer value="1"/></apply></equal>
      </loop>
    </for>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
