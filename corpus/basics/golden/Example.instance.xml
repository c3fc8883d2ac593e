<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<classDefinition name="Example" comment="Listing 2.1 of Landin (2014): one algebraic and one differential equation"><class kind="model">
  <component name="x"><builtin name="Real"/></component>
  <component name="y"><builtin name="Real"/></component>
  <equation>
    <equal><local name="x"/><integer value="6"/></equal>
    <equal><operator name="der"><local name="y"/></operator><apply builtin="sin"><local name="x"/></apply></equal>
  </equation>
  <equation connections="00000000">
  </equation>
</class><flat><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
</classes>
</modelica>
