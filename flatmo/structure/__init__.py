"""Takes a scalar Model, and tells which equation determines which unknown, and in what order.

Only where a variable occurs counts, never its value. Time is close to linear, and no recursion is as deep as the model.
"""

from flatmo.structure.blt import Block, blocks, matching
from flatmo.structure.matrix import Incidence, incidence

__all__ = ["Block", "Incidence", "blocks", "incidence", "matching"]
