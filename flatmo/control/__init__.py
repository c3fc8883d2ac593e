"""Takes a Model, and gives what a control design starts from: steady states, linear models and inverse models."""

from flatmo.extras import require

require("casadi", extra="control")
require("numpy", extra="control")

from flatmo.control.inverse import invert  # noqa: E402
from flatmo.control.linear import Linearization, linearize  # noqa: E402
from flatmo.control.steady import OperatingPoint, steady_state  # noqa: E402
from flatmo.control.uncertain import Lft, lft  # noqa: E402

__all__ = ["Lft", "Linearization", "OperatingPoint", "invert", "lft", "linearize", "steady_state"]
