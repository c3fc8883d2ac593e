"""Takes a scalar Model, and tells which equation determines which unknown, and in what order.

The analysis uses only where variables occur, never their values. It takes close to linear time, and its recursion depth
does not grow with the model.
"""

from flatmo.structure.blt import Block, blocks, matching
from flatmo.structure.matrix import Incidence, incidence

__all__ = ["Block", "Incidence", "blocks", "incidence", "matching"]
