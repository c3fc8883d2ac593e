//! portable
package 'Heating.House'
  type 'Heating.Types.Mode' = enumeration('off' "No heat", 'on' "Full heat");

  model 'Heating.House'
    parameter 'Heating.Types.Mode' 'room.mode' = 'Heating.Types.Mode'.'on' annotation(Evaluate = true);
    parameter Integer 'room.n' = 1 "Number of walls" annotation(Evaluate = true);
    Real 'room.wall[1].port.T'(unit = "K", start = 293.15);
    Real 'room.wall[1].port.Q'(unit = "W");
    parameter Real 'room.wall[1].C' = 500.0 "Capacity";
    Real 'room.heater.port.T'(unit = "K", start = 293.15);
    Real 'room.heater.port.Q'(unit = "W");
    parameter Real 'room.heater.power' = 40.0;
    final parameter Real 'room.heater.half' = 50.0;
  initial equation
    'room.wall[1].port.T' = 300;
  equation
    'room.wall[1].C'*der('room.wall[1].port.T') = 'room.wall[1].port.Q';
    'room.heater.port.Q' = -'room.heater.power';
    'room.heater.port.T' = 'room.wall[1].port.T';
    'room.heater.port.Q' + 'room.wall[1].port.Q' = 0.0;
    annotation(experiment(StopTime = 60.0));
  end 'Heating.House';
end 'Heating.House';
