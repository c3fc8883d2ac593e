<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
<declarations>
<classDefinition name="Heating.Types.Mode"><enumeration><item name="off" description="No heat"/><item name="on" description="Full heat"/></enumeration></classDefinition>
</declarations>
<classDefinition name="Heating.House"><class kind="model">
  <component name="room.mode" variability="parameter"><global name="Heating.Types.Mode"/><annotation><item name="Evaluate"><true/></item></annotation><bindingExpression><reference><global name="Heating.Types.Mode"/><member name="on"/></reference></bindingExpression></component>
  <component name="room.n" comment="Number of walls" variability="parameter"><builtin name="Integer"/><annotation><item name="Evaluate"><true/></item></annotation><bindingExpression><integer value="1"/></bindingExpression></component>
  <component name="room.wall[1].port.T"><builtin name="Real"/><modifier><item name="unit"><string value="K"/></item><item name="start"><real value="293.15"/></item></modifier></component>
  <component name="room.wall[1].port.Q"><builtin name="Real"/><modifier><item name="unit"><string value="W"/></item></modifier></component>
  <component name="room.wall[1].C" comment="Capacity" variability="parameter"><builtin name="Real"/><bindingExpression><real value="500.0"/></bindingExpression></component>
  <component name="room.heater.port.T"><builtin name="Real"/><modifier><item name="unit"><string value="K"/></item><item name="start"><real value="293.15"/></item></modifier></component>
  <component name="room.heater.port.Q"><builtin name="Real"/><modifier><item name="unit"><string value="W"/></item></modifier></component>
  <component name="room.heater.power" variability="parameter"><builtin name="Real"/><bindingExpression><real value="40.0"/></bindingExpression></component>
  <component name="room.heater.half" variability="parameter"><builtin name="Real"/><bindingExpression><real value="50.0"/></bindingExpression></component>
  <equation kind="initial">
    <equal><local name="room.wall[1].port.T"/><integer value="300"/></equal>
  </equation>
  <equation>
    <equal><apply builtin="*"><local name="room.wall[1].C"/><operator name="der"><local name="room.wall[1].port.T"/></operator></apply><local name="room.wall[1].port.Q"/></equal>
    <equal><local name="room.heater.port.Q"/><apply builtin="-"><local name="room.heater.power"/></apply></equal>
    <equal><local name="room.heater.port.T"/><local name="room.wall[1].port.T"/></equal>
    <equal><apply builtin="+"><local name="room.heater.port.Q"/><local name="room.wall[1].port.Q"/></apply><real value="0.0"/></equal>
  </equation>
</class><annotation><item name="experiment"><apply builtin="experiment"><item name="StopTime"><real value="60.0"/></item></apply></item></annotation></classDefinition>
</modelica>
