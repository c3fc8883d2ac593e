"""The order of the passes over a scalar Model."""

from __future__ import annotations

from enum import Flag, auto
from importlib import import_module

from flatmo.model.flat import Model


class Pass(Flag):
    NONE = 0
    VALUES = auto()
    ALIASES = auto()
    INDEX = auto()
    INVERSES = auto()
    INLINE = auto()
    INLINE_UNANNOTATED = auto()
    INLINE_MARKED = auto()
    CALLS = auto()


# Each entry has the flags that enable a pass, its module and its function. A module is imported on first use. Index
# reduction and inverses use annotations that inlining removes, and each of them may leave new aliases.
_ORDER = (
    (Pass.VALUES, "freeze", "with_all_values"),
    (Pass.ALIASES | Pass.INDEX, "aliases", "eliminate_aliases"),
    (Pass.INDEX, "index_reduction", "reduce_index"),
    (Pass.INVERSES, "inverses", "apply_inverses"),
    (Pass.INLINE, "inline", "inline"),
    (Pass.INLINE_UNANNOTATED, "inline", "inline_unannotated"),
    (Pass.INLINE_MARKED, "inline", "inline_marked"),
    (Pass.CALLS, "freeze", "with_calls_evaluated"),
    (Pass.ALIASES, "aliases", "eliminate_aliases"),
)


def transform(model: Model, passes: Pass) -> Model:
    """Run the passes in their order."""
    for needed, module, name in _ORDER:
        if needed in passes:
            model = getattr(import_module(f"flatmo.passes.{module}"), name)(model)
    return model
