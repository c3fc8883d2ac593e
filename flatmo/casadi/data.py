"""What a user gives a solve besides the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy

from flatmo.casadi.dae import Dae
from flatmo.casadi.symbols import Variables
from flatmo.model.counts import balance
from flatmo.model.expressions import FALSE, Expression
from flatmo.model.flat import Model
from flatmo.results import Vector
from flatmo.results.experiment import input_values, with_inputs
from flatmo.results.signals import Signal, as_expressions

# The last point of an element is its end. A step there is put off by this share of its signal, into the next element.
_DELAY = 1e-9


class Data(NamedTuple):
    inputs: Mapping[str, Expression | Signal] = {}
    # An earlier result.
    guess: Mapping[str, Signal] = {}
    measurements: Mapping[str, Signal] = {}
    # The number of elements over which each chosen input is constant.
    hold: int | None = None


def with_known_inputs(model: Model, inputs: Mapping[str, Expression | Signal]) -> Model:
    """These are not chosen, nor one with `free = false`. Unless an equation gives that, it stays at its start value."""
    fixed = {each.name for each in model.inputs if each.attributes.get("free") == FALSE}.difference(inputs)
    if not fixed and not inputs:
        return model
    counts = balance(model)
    if counts.equations - counts.unknowns == len(fixed):
        variables = (replace(each, causality="internal") if each.name in fixed else each for each in model.variables)
        model, fixed = replace(model, variables=tuple(variables)), set()
    expressions = as_expressions(model, {k: _delayed(v) if isinstance(v, Signal) else v for k, v in inputs.items()})
    values, warnings = input_values(model, expressions, {each.name for each in model.inputs} - fixed - set(inputs))
    return replace(with_inputs(model, values), warnings=(*model.warnings, *warnings))


def _delayed(signal: Signal) -> Signal:
    return signal._replace(time=signal.time + _DELAY * (signal.time[-1] - signal.time[0]))


def take_guess(dae: Dae, guess: Mapping[str, Signal]) -> None:
    """Scale each variable that has no `nominal` by its largest magnitude, and guess the free parameters."""
    for group in (dae.x, dae.z, dae.u, dae.p):
        for place, name in enumerate(group.names):
            if name in guess:
                group.guess[place] = guess[name].values[0]
                # A signal that is nearly zero throughout says nothing of its scale.
                if (size := numpy.abs(guess[name].values).max()) > 1e-6 and "nominal" not in dae.model[name].attributes:
                    group.nominal[place] = size


def guessed_grid(dae: Dae, guess: Mapping[str, Signal], instants: Vector) -> Vector:
    """A row for each derivative, state, algebraic variable and input, with a column for each instant."""

    def rows(group: Variables) -> list[Vector]:
        pairs = zip(group.names, group.guess, strict=True)
        return [guess[name].at(instants) if name in guess else numpy.full(len(instants), own) for name, own in pairs]

    states, has_span = rows(dae.x), instants[-1] > instants[0]
    slopes = [numpy.gradient(each, instants) for each in states] if has_span and guess else rows(dae.der_x)
    return numpy.reshape([*slopes, *states, *rows(dae.z), *rows(dae.u)], (-1, len(instants)))
