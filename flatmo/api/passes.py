"""The public passes. Each takes a Model with or without arrays, and is imported when it is first called."""

from __future__ import annotations

from flatmo.api.entry import entry
from flatmo.model import Model


@entry()
def scalarize(model: Model) -> Model:
    """The model with scalar variables and equations. Only a model loaded with `keep_arrays` needs this."""
    from flatmo.passes.scalarize import scalarize

    return scalarize(model)


@entry()
def inline(model: Model) -> Model:
    """The model with its calls replaced by expressions, and a warning for each function that is still called."""
    from flatmo.passes.inline import inline

    return inline(scalarize(model))


@entry()
def eliminate_aliases(model: Model) -> Model:
    """The model without its equations `a = b` and `a = -b`. `Model.aliases` tells what each name stands for."""
    from flatmo.passes.aliases import eliminate_aliases

    return eliminate_aliases(scalarize(model))


@entry()
def reduce_index(model: Model) -> Model:
    """A model of index 1 with the same solutions, by Pantelides' algorithm and dummy derivatives."""
    from flatmo.passes.index_reduction import reduce_index

    return reduce_index(scalarize(model))
