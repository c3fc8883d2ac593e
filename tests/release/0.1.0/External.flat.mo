//! flat
class External.Table
  extends ExternalObject;
end External.Table;

function External.Table.constructor
  input String name;
  output External.Table table;
external "C" table = openTable(name) annotation(Library = "tables");
end External.Table.constructor;

function External.Table.destructor
  input External.Table table;
external "C" closeTable(table);
end External.Table.destructor;

function External.lookup
  input External.Table table;
  input Real u;
  output Real y;
external "C" y = lookUp(table, u) annotation(Include = "#include <tables.h>");
end External.lookup;

model External
  parameter External.Table table = External.Table.constructor("data.txt");
  Real y;
equation
  y = External.lookup(table, time);
end External;
