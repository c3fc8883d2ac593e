<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="instance.xsd">
<declarations>
<classDefinition name="Heating.Types.Mode"><enumeration><item name="off" description="No heat"/><item name="on" description="Full heat"/></enumeration></classDefinition>
</declarations>
<classDefinition name="Heating.House"><class kind="model">
  <component name="room" comment="The only room" type="Heating.Room"><class kind="model">
    <component name="mode" variability="parameter"><global name="Heating.Types.Mode"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="group"><string value="Control"/></item></apply></item></annotation><bindingExpression><reference><global name="Heating.Types.Mode"/><member name="on"/></reference></bindingExpression><value><reference><global name="Heating.Types.Mode"/><member name="on"/></reference></value><flat><item name="Evaluate"><true/></item></flat></component>
    <component name="n" comment="Number of walls" variability="parameter"><builtin name="Integer"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="group"><string value="Geometry"/></item></apply></item></annotation><bindingExpression><integer value="1"/></bindingExpression><value><integer value="1"/></value><flat><item name="Evaluate"><true/></item></flat></component>
    <component name="wall[1]" comment="The walls" type="Heating.Mass"><class kind="model">
      <base name="Heating.Body"/>
      <component name="port" type="Heating.Port"><class kind="connector">
        <component name="T" type="Heating.Types.Temperature"><builtin name="Real"/><modifier><item name="unit"><string value="K"/></item><item name="start"><real value="293.15"/></item></modifier></component>
        <component name="Q" flow="flow"><builtin name="Real"/><modifier><item name="unit"><string value="W"/></item></modifier></component>
      </class><annotation><item name="Placement"><apply builtin="Placement"><item name="transformation"><apply builtin="transformation"><item name="origin"><apply builtin="array"><integer value="0"/><apply builtin="-"><integer value="100"/></apply></apply></item></apply></item></apply></item></annotation></component>
      <component name="C" comment="Capacity" variability="parameter"><builtin name="Real"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="group"><string value="Storage"/></item></apply></item></annotation><bindingExpression><real value="500.0"/></bindingExpression><value><real value="500.0"/></value></component>
      <equation kind="initial">
        <equal><local name="room.wall[1].port.T"/><integer value="300"/></equal>
      </equation>
      <equation>
        <equal comment="Energy balance"><apply builtin="*"><local name="room.wall[1].C"/><operator name="der"><local name="room.wall[1].port.T"/></operator></apply><local name="room.wall[1].port.Q"/></equal>
      </equation>
    </class></component>
    <component name="heater" type="Heating.Heater"><class kind="model">
      <base name="Heating.Body"/>
      <component name="port" type="Heating.Port"><class kind="connector">
        <component name="T" type="Heating.Types.Temperature"><builtin name="Real"/><modifier><item name="unit"><string value="K"/></item><item name="start"><real value="293.15"/></item></modifier></component>
        <component name="Q" flow="flow"><builtin name="Real"/><modifier><item name="unit"><string value="W"/></item></modifier></component>
      </class><annotation><item name="Placement"><apply builtin="Placement"><item name="transformation"><apply builtin="transformation"><item name="origin"><apply builtin="array"><integer value="0"/><apply builtin="-"><integer value="100"/></apply></apply></item></apply></item></apply></item></annotation></component>
      <component name="power" variability="parameter"><builtin name="Real"/><annotation><item name="Dialog"><apply builtin="Dialog"><item name="tab"><string value="Supply"/></item><item name="group"><string value="Electric"/></item></apply></item></annotation><bindingExpression><real value="40.0"/></bindingExpression><value><real value="40.0"/></value></component>
      <component name="half" variability="parameter" visibility="protected"><builtin name="Real"/><bindingExpression><real value="50.0"/></bindingExpression><value><real value="50.0"/></value></component>
      <equation>
        <equal><local name="room.heater.port.Q"/><apply builtin="-"><local name="room.heater.power"/></apply></equal>
      </equation>
    </class></component>
    <equation>
      <connect><local name="room.heater.port"/><local name="room.wall[1].port"/><annotation><item name="Line"><apply builtin="Line"><item name="points"><apply builtin="array"><apply builtin="array"><integer value="0"/><integer value="0"/></apply><apply builtin="array"><integer value="10"/><integer value="0"/></apply></apply></item></apply></item></annotation></connect>
    </equation>
  </class></component>
  <equation connections="f262959d">
    <equal><local name="room.heater.port.T"/><local name="room.wall[1].port.T"/></equal>
    <equal><apply builtin="+"><local name="room.heater.port.Q"/><local name="room.wall[1].port.Q"/></apply><real value="0.0"/></equal>
  </equation>
</class><annotation><item name="experiment"><apply builtin="experiment"><item name="StopTime"><integer value="60"/></item></apply></item></annotation><flat><item name="experiment"><apply builtin="experiment"><item name="StopTime"><real value="60.0"/></item></apply></item><item name="scalarized"><false/></item></flat></classDefinition>
<classes>
  <class name="Heating.Room"/>
  <class name="Heating.Mass" comment="Stores heat"/>
  <class name="Heating.Body"/>
  <class name="Heating.Port"><annotation><item name="Icon"><apply builtin="Icon"><item name="graphics"><apply builtin="array"><apply><function><local name="Rectangle"/></function><item name="extent"><apply builtin="array"><apply builtin="array"><apply builtin="-"><integer value="100"/></apply><apply builtin="-"><integer value="100"/></apply></apply><apply builtin="array"><integer value="100"/><integer value="100"/></apply></apply></item></apply></apply></item></apply></item></annotation></class>
  <class name="Heating.Types.Temperature"/>
  <class name="Heating.Heater"/>
</classes>
</modelica>
