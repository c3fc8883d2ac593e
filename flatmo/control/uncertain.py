"""Linear models with uncertain parameters pulled out (Casella, Donida and Åkesson, 2009, section 3.2)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import casadi
import numpy

from flatmo.api.entry import entry
from flatmo.casadi.translation import SX, column, entries
from flatmo.control.linear import Linearization, Names, linear_model, operating_point, quartered, time_of
from flatmo.control.plant import Plant
from flatmo.control.realization import Circuit, NotRational, Realization
from flatmo.diagnostics import error, suggestion, warning
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.flat import Model
from flatmo.model.types import REAL
from flatmo.passes.parameters import with_parameters
from flatmo.passes.scalarize import scalarize
from flatmo.results import Vector
from flatmo.results.trajectories import selected
from flatmo.structure.diagnosis import listed


@dataclass(frozen=True, eq=False)
class Lft:
    """The upper LFT of `system` and a diagonal matrix, which has each parameter's deviation `blocks[name]` times.

    The first inputs of `system` leave that matrix, and its first outputs enter it. `nominal` has no deviations.
    """

    system: Linearization
    blocks: Mapping[str, int]
    nominal: Linearization
    _realization: Realization

    @entry()
    def close(self, deviations: Mapping[str, float]) -> Linearization:
        """The linear model for these deviations, at the nominal states and inputs. One that is left out is 0."""
        for name, value in deviations.items():
            if name not in self.blocks:
                raise error("semantic", f"'{name}' is not uncertain{suggestion(name, self.blocks)}")
            if not isinstance(value, Real):
                raise error("semantic", f"the deviation of '{name}' must be a number, not {value!r}")
        try:
            matrix = self._realization.closed([deviations.get(name, 0.0) for name in self.blocks])
        except numpy.linalg.LinAlgError:
            raise error("semantic", "the model is singular with these deviations") from None
        return replace(self.nominal, **quartered(matrix, len(self.nominal.states)))  # type: ignore[arg-type]


@entry()
def lft(
    model: Model,
    uncertain: Mapping[str, float] | Iterable[str],
    at: float | Mapping[str, float] | None = None,
    *,
    steady: bool = False,
    inputs: Any = None,
    outputs: Names = None,
    parameters: Mapping[str, object] | None = None,
) -> Lft:
    """The linearization with these parameters pulled out. The other arguments are those of `linearize`.

    A parameter is its nominal value plus its deviation, times its number if `uncertain` is a mapping. The linear model
    must be a rational function of the deviations.
    """
    model = with_parameters(scalarize(model), parameters or {})
    widths = _widths(model, uncertain)
    # One that is bound to others is cut loose from them.
    nominal = ParameterValues(model).values
    plant = Plant(model, {name: nominal.get(name, 0.0) for name in widths}, time_of(at), widths)
    if frozen := [name for name in widths if name not in plant.layout.p.names]:
        raise error(
            "unsupported", f"{listed(frozen)} decides the structure of the equations, so it cannot be uncertain"
        )
    point = operating_point(plant, at, steady, inputs)
    if computed := sorted(plant.layout.dae.computed_parameters):
        plant.warnings.append(warning("semantic", f"{listed(computed)} from the initialization is held at its value"))
    linear = linear_model(plant, point, outputs)
    matrix, sizes = _realization(plant, point, widths, linear)
    scales = [width / (abs(nominal[name]) or 1) for name, width in widths.items()]
    matrix[: sum(sizes)] *= numpy.repeat(scales, sizes)[:, None]

    channels = [f"{name}_{number}" for name, size in zip(widths, sizes, strict=True) for number in range(1, size + 1)]
    count, states = len(channels), len(linear.states)

    def order(size: int) -> list[int]:
        return [*range(count, count + states), *range(count), *range(count + states, size)]

    system = replace(
        linear,
        **quartered(matrix[order(matrix.shape[0])][:, order(matrix.shape[1])], states),  # type: ignore[arg-type]
        inputs=(*(f"w_{each}" for each in channels), *linear.inputs),
        outputs=(*(f"z_{each}" for each in channels), *linear.outputs),
        u0=numpy.pad(linear.u0, (count, 0)),
        y0=numpy.pad(linear.y0, (count, 0)),
    )
    return Lft(system, dict(zip(widths, sizes, strict=True)), linear, Realization(matrix, sizes))


def _widths(model: Model, uncertain: Mapping[str, float] | Iterable[str]) -> dict[str, float]:
    if not isinstance(uncertain, Mapping):
        uncertain = dict.fromkeys([uncertain] if isinstance(uncertain, str) else uncertain, 1.0)
    if not uncertain or not all(isinstance(each, Real) for each in uncertain.values()):
        raise error("semantic", "name the uncertain parameters, or map each name to the size of its deviations")
    names = [each.name for each in model.parameters if each.type is REAL]
    return {each: float(width) for name, width in uncertain.items() for each in selected(names, [str(name)])}


def _realization(plant: Plant, point: Vector, uncertain: Iterable[str], linear: Linearization) -> Realization:
    """For deviations relative to the parameters' magnitudes, which keeps the channels of one size."""
    layout, names = plant.layout, list(uncertain)
    deviations = column([casadi.SX.sym(name) for name in names])
    values = [casadi.SX(each) for each in point.tolist()]
    for name, deviation in zip(names, entries(deviations), strict=True):
        value = float(point[plant.places[name]])
        values[plant.places[name]] = value + (abs(value) or 1) * deviation

    def at_point(expression: SX) -> SX:
        return casadi.substitute(expression, layout.symbols, column(values))

    circuit = Circuit(deviations, len(linear.states) + len(linear.inputs))
    for loop in plant.system.blocks.loops:
        places = [plant.system.positions[each] for each in loop.columns]
        if casadi.symvar(at_point(loop.residuals)):  # Its solution moves with the deviations.
            symbols = layout.at(places)
            for place, symbol in zip(places, entries(symbols), strict=True):
                values[place] = symbol
            if loop.is_linear:
                residuals = at_point(loop.residuals)
                circuit.define(
                    symbols, casadi.jacobian(residuals, symbols), casadi.substitute(residuals, symbols, 0 * symbols)
                )
    direct, residuals, by_loops, loops = map(at_point, plant.partials(linear.outputs, linear.inputs))
    signals = [*circuit.inputs, *circuit.unknowns(loops.size2())]
    try:
        equations = circuit.product(casadi.horzcat(residuals, loops), signals)
        results = circuit.product(casadi.horzcat(direct, by_loops), signals)
    except NotRational as fault:
        causes = [each.name() for each in casadi.symvar(fault.args[0])]
        message = f"the linear model is not a rational function of {listed(causes)}, so it has no LFT"
        if not set(causes) <= set(names):
            message += "; the uncertain parameters enter there through an algebraic loop"
        raise error("unsupported", f"{message}; make a parameter of what enters rationally") from None
    circuit.equations += equations
    return circuit.realization(results)
