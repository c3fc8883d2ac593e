<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="Expression" comment="Example 2: operators, a function and a derivative"><class kind="model">
  <component name="x"><builtin name="Real"/><modifier><item name="start"><real value="1.0"/></item><item name="fixed"><true/></item></modifier></component>
  <equation>
    <equal><apply builtin="+"><operator name="der"><local name="x"/></operator><apply builtin="*"><real value="3.5"/><apply builtin="^"><apply builtin="sin"><local name="x"/></apply><integer value="2"/></apply></apply></apply><integer value="0"/></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
