"""FMUX: the FMI 1.0 model description with equations, functions and an optimization problem."""
