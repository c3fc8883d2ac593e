"""Takes a Model, and gives its equations as SymPy expressions."""

from flatmo.extras import require

require("sympy", extra="sympy")

from flatmo.sympy.dae import Dae  # noqa: E402

__all__ = ["Dae"]
