"""Takes a scalar Model, and gives an FMU of FMI 2.0, or the result of simulating one.

`code/` prints the DAE as C for the runtime in `runtime/`. Only this package compiles or runs a model's external code.
It is private: users reach it through `-f fmu` and `flatmo.simulate`.
"""
