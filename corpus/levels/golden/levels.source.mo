within;
package Heating "What the source and instance levels keep, and a flat model does not"
  import Mode = Heating.Types.Mode "A renaming import";

  package Types
    type Temperature = Real(unit = "K", start = 293.15);

    type Mode = enumeration(off "No heat", on "Full heat" annotation(Note = 1));
  end Types;

  connector Port
    Types.Temperature T;
    flow Real Q(unit = "W");
    annotation(Icon(graphics = {Rectangle(extent = {{-100, -100}, {100, 100}})}));
  end Port;

  partial model Body
    Port port annotation(Placement(transformation(origin = {0, -100})));
  end Body;

  model Mass "Stores heat"
    extends Body annotation(IconMap(primitivesVisible = false));
    parameter Real C = 1e3 "Capacity" annotation(Dialog(group = "Storage"));
  initial equation
    port.T = 300;
  equation
    C*der(port.T) = port.Q "Energy balance";
  end Mass;

  model Heater
    extends Body;
    parameter Real power = 2*half annotation(Dialog(tab = "Supply", group = "Electric"));
  protected
    parameter Real half = 50;
  equation
    port.Q = -power;
  end Heater;

  model Room
    parameter Mode mode = Mode.on annotation(Dialog(group = "Control"));
    parameter Integer n = 2 "Number of walls" annotation(Dialog(group = "Geometry"));
    replaceable Body wall[n]
      constrainedby Body "The walls";
    Heater heater if mode == Mode.on;
    Heater spare if mode == Mode.off;
  equation
    for i in 1:n loop
      connect(heater.port, wall[i].port) annotation(Line(points = {{0, 0}, {10, 0}}));
    end for;
    connect(spare.port, wall[1].port);
  end Room;

  model House
    Room room(n = 1, redeclare Mass wall(each C = 500), heater.power = 40) "The only room";
    annotation(experiment(StopTime = 60));
  end House;
end Heating;
