//! flat
type Enumerations.Mode = enumeration(off "Not running", low, high);

model Enumerations
  parameter Enumerations.Mode first = Enumerations.Mode.low;
  parameter Boolean on = true;
  parameter Integer n(min = 1) = 2;
  parameter String label = "a < b & \"c\"";
  input Enumerations.Mode wanted;
  input Boolean enabled;
  input Integer count;
  Enumerations.Mode mode(start = Enumerations.Mode.high);
  Integer level(start = 1);
  Real y;
equation
  mode = if enabled and on then wanted else first;
  level = Integer(mode) + n*count;
  y = if mode == Enumerations.Mode.high then level*time else -time;
end Enumerations;
