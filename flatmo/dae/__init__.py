"""Takes a scalar Model, and gives the hybrid DAE of the specification's appendix B: how the model is solved.

Every derivative, `pre` value, relation and sample is a variable of its own, so a back-end only sees arithmetic, calls
and assignments. It never sorts, tears or looks for events. The package is private.
"""

from flatmo.dae.build import make_dae
from flatmo.dae.form import Block, Dae, Kind, Loop, Solved, System

__all__ = ["Block", "Dae", "Kind", "Loop", "Solved", "System", "make_dae"]
