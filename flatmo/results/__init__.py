"""What the back-ends that run a model share: its inputs, its times, and its trajectories. It needs NumPy."""

import numpy
from numpy.typing import NDArray

Vector = NDArray[numpy.float64]
