"""A Modelica and Optimica front-end. `load` gives a flat `Model`, and `dump` writes it.

Public are the names here, and those in `__all__` of `flatmo.model`, `flatmo.structure`, `flatmo.casadi`,
`flatmo.control` and `flatmo.sympy`. All else may change.
"""

from importlib import import_module

from flatmo.api import Session, dump, dumps, load, loads, simulate, validate
from flatmo.api.passes import eliminate_aliases, inline, reduce_index, scalarize
from flatmo.diagnostics import Diagnostic, FlatmoError
from flatmo.limits import Limits
from flatmo.model import Model
from flatmo.version import __version__

__all__ = [
    "Diagnostic",
    "FlatmoError",
    "Limits",
    "Model",
    "Session",
    "__version__",
    "dump",
    "dumps",
    "eliminate_aliases",
    "inline",
    "load",
    "loads",
    "reduce_index",
    "scalarize",
    "simulate",
    "validate",
]


def __getattr__(name: str) -> object:
    """So that `import flatmo` is enough for these, without the cost of importing them."""
    if name not in ("casadi", "control", "structure", "sympy"):
        raise AttributeError(f"module 'flatmo' has no attribute {name!r}")
    return import_module(f"flatmo.{name}")
