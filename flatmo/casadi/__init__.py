"""Takes a scalar Model, and gives its equations as CasADi expressions, its optimum or its simulation.

What CasADi cannot hold is refused by name. This is the only package that imports casadi.
"""

from flatmo.extras import require

require("casadi", extra="casadi")
require("numpy", extra="casadi")

from flatmo.casadi.dae import Dae  # noqa: E402
from flatmo.casadi.ipopt import NotSolved  # noqa: E402
from flatmo.casadi.optimizer import Optimizer, Solution, solve  # noqa: E402
from flatmo.casadi.problem import Problem  # noqa: E402
from flatmo.casadi.simulation import simulate  # noqa: E402
from flatmo.casadi.symbols import Variables  # noqa: E402
from flatmo.results.trajectories import Trajectories  # noqa: E402

__all__ = ["Dae", "NotSolved", "Optimizer", "Problem", "Solution", "Trajectories", "Variables", "simulate", "solve"]
