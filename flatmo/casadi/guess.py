"""First guesses and scales for a transcription."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy

from flatmo.casadi.collocation import Start, Transcription
from flatmo.casadi.simulation import simulate_with
from flatmo.diagnostics import FlatmoError
from flatmo.model.definitions import Experiment, Variable
from flatmo.model.expressions import Expression, literal
from flatmo.model.node import FrozenMap
from flatmo.model.rewrite import without_attributes
from flatmo.model.values import to_expression
from flatmo.results import Vector
from flatmo.results.signals import Signal, as_expressions

# A result that stays below this may be rounding errors, and says nothing of its scale.
_NEGLIGIBLE = 1e-6
_TOLERANCE, _INTERVALS = 1e-4, 200


def with_representatives(transcription: Transcription, guess: Mapping[str, Signal]) -> dict[str, Signal]:
    """The guess, in which that of an eliminated alias also stands for the variable that took its place."""
    found = {}
    for variable in transcription.dae.model.aliases:
        if variable.alias and (signal := guess.get(variable.name)):
            found[variable.alias.name] = signal._replace(values=-signal.values) if variable.alias.negated else signal
    return found | dict(guess)


def guessed_parameters(transcription: Transcription, p: Vector, guess: Mapping[str, Signal]) -> Vector:
    group, p = transcription.dae.p, p.copy()
    for place in transcription.free:
        p[place] = guess[group.names[place]].values[0] if group.names[place] in guess else group.guess[place]
        low, high = group.minimum[place], group.maximum[place]
        if not low <= p[place] <= high:  # Most likely it is the default, zero, and says nothing.
            p[place] = (low + high) / 2 if numpy.isfinite(high - low) else numpy.clip(p[place], low, high)
    if transcription.elements and "finalTime" in transcription.problem.free_parameters:
        start, *_, final = transcription.instants(p)
        if not final > start:  # In an interval of no length, the inputs have no effect that IPOPT could follow.
            place = group.names.index("finalTime")
            p[place] = min(start + 1, group.maximum[place])
    return p


def start_from(transcription: Transcription, p: Vector, guess: Mapping[str, Signal]) -> Start:
    """What `guess` lacks is at its `initialGuess` or start value. A `nominal` attribute is always the scale."""
    reduction, dae = transcription.reduction, transcription.dae
    p = guessed_parameters(transcription, p, guess)
    instants = transcription.instants(p)
    grid, scale = numpy.tile(reduction.gathered("guess")[:, None], len(instants)), reduction.gathered("nominal")
    for place, name in enumerate(reduction.names):
        if name in guess:
            grid[place] = guess[name].at(instants)
            size, least = abs(guess[name].values).max(), 0 if name in reduction.chosen else _NEGLIGIBLE
            if size > least and "nominal" not in dae.model[name].attributes:
                scale[place] = size
    states = {name: place for place, name in enumerate(dae.der_x.names)}
    for place, name in enumerate(reduction.names):
        if name in states:
            # A state's scale is the best that is known about its derivative.
            scale[place] = scale[states[name]]
            grid[place] = numpy.gradient(grid[states[name]], instants) if instants[-1] > instants[0] else 0
    free, free_scale = p[transcription.free], dae.p.nominal[transcription.free]
    for place, name in enumerate(transcription.problem.free_parameters):
        if free[place] and "nominal" not in dae.model[name].attributes:
            free_scale[place] = abs(free[place])
    return Start(grid, free, scale, free_scale)


def simulated(
    transcription: Transcription, p: Vector, known: Mapping[str, Signal], guess: Mapping[str, Signal]
) -> dict[str, Signal] | None:
    """The guess, completed by a simulation with the guessed inputs and parameters. None if that fails."""
    dae, p = transcription.dae, guessed_parameters(transcription, p, guess)
    start, *_, final = transcription.instants(p)
    values = dict(zip(dae.p.names, p.tolist(), strict=True))
    changed = {name for name, old in zip(dae.p.names, dae.p.start, strict=True) if values[name] != old}
    firsts = dict(zip(dae.x.names, dae.x.guess.tolist(), strict=True))

    def closed(variable: Variable) -> Variable:
        name, attributes = variable.name, dict(variable.attributes)
        if variable.is_free and name in values:
            return replace(without_attributes(variable, "free", "fixed"), binding=literal(values[name]))
        if name in values and variable.is_fixed and name in changed:
            return replace(variable, binding=to_expression(values[name], variable.type))
        if name in firsts and "initialGuess" in attributes and not variable.is_fixed:
            return replace(variable, attributes=FrozenMap(attributes | {"start": literal(firsts[name])}))
        return variable

    constants = numpy.clip(dae.u.guess, dae.u.minimum, dae.u.maximum).tolist()
    inputs: dict[str, Expression | Signal] = {
        name: known.get(name) or guess.get(name) or literal(value)
        for name, value in zip(dae.u.names, constants, strict=True)
    }
    experiment = Experiment(start, final, _TOLERANCE, (final - start) / _INTERVALS)
    model = replace(dae.model, variables=tuple(map(closed, dae.model.variables)), experiment=experiment)
    try:
        time, columns = simulate_with(model, as_expressions(model, inputs), transcription.reduction.names)
    except FlatmoError:
        return None  # The guessed inputs may well drive the model out of its domain.
    return {name: Signal(time, values) for name, values in columns.items()} | dict(guess)


def moved(transcription: Transcription, p: Vector, solution: Start, instants: Vector) -> Start:
    """A solution at other instants, as a start for the transcription."""
    p = p.copy()
    p[transcription.free] = solution.free
    if numpy.array_equal(own := transcription.instants(p), instants):
        return solution
    grid = numpy.array([numpy.interp(own, instants, row) for row in solution.grid])
    return solution._replace(grid=grid.reshape(-1, len(own)))
