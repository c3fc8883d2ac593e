"""Steady states."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy

from flatmo.api.entry import entry
from flatmo.api.inputs import Given
from flatmo.casadi.columns import Columns
from flatmo.casadi.translation import column
from flatmo.control.plant import Jacobian, Plant, real_variables
from flatmo.diagnostics import Diagnostic, FlatmoError, counted, diagnostic, error, suggestion
from flatmo.model.flat import Model
from flatmo.results import Vector
from flatmo.results.trajectories import NoSuchTrajectory
from flatmo.structure.diagnosis import listed
from flatmo.symbolic.newton import newton

_TOLERANCE = 1e-8
# A singular value below this share of the largest is zero.
_RANK = 1e-12
_IMPLICIT_STEPS = 60


class OperatingPoint(Mapping[str, float]):
    """The value of each variable at one `time`."""

    def __init__(self, time: float, values: Mapping[str, float], warnings: tuple[Diagnostic, ...] = ()) -> None:
        self.time, self.warnings, self._values = time, warnings, values

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            message = f"there is no variable '{name}'{suggestion(str(name), self._values)}"
            raise NoSuchTrajectory(diagnostic("error", "semantic", message))
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<OperatingPoint at time {self.time:g}: {len(self)} variables>"


@entry()
def steady_state(
    model: Model,
    *,
    inputs: Any = None,
    outputs: Mapping[str, float] | None = None,
    parameters: Mapping[str, object] | None = None,
) -> OperatingPoint:
    """A point at the start time where no state changes, found from the solution of the initialization.

    `outputs` holds any variables at values. As many inputs must then be left out of `inputs`, and these are found.
    """
    plant = Plant(model, parameters, None)
    if not isinstance(outputs or {}, Mapping) or not all(isinstance(e, Real) for e in (outputs or {}).values()):
        raise error("semantic", "the outputs to hold must be a mapping from names to numbers")
    held = {each: float(value) for name, value in (outputs or {}).items() for each in real_variables(plant.model, name)}
    given = plant.given(inputs, plant.inputs if held else ())
    point = steady_point(plant, given, held)
    return OperatingPoint(plant.span.start, plant.values(point), tuple(plant.warnings))


@numpy.errstate(all="ignore")
def steady_point(plant: Plant, inputs: Given, held: Mapping[str, float]) -> Vector:
    free = [name for name in plant.inputs if name not in inputs]
    if len(free) != len(held):
        needed, left = counted(len(held), "input"), f": {listed(free)}" * bool(free)
        raise error("semantic", f"the outputs that are held need {needed} that is not given, not {len(free)}{left}")
    search = _Search(plant, free, held, plant.initial(inputs))
    for values in search.starts():
        found = newton(search, values.tolist(), search.nominal.tolist()) if len(values) else values
        if found is not None and not (changing := search.changing(found)):
            return search.point
    changing = search.changing(values)
    raise error("semantic", f"no steady state of {plant.model.name} was found: {listed(changing)} will not settle")


class _Search:
    """The unknowns are the states and the free inputs. The residuals are the derivatives, and the outputs' errors."""

    def __init__(self, plant: Plant, free: Sequence[str], held: Mapping[str, float], point: Vector) -> None:
        layout = plant.layout
        self.plant, self.point, self.names = plant, point, [*plant.states, *held]
        self.places = [*layout.states, *(plant.places[name] for name in free)]
        self.nominal, self.jacobian = layout.nominal[self.places], Jacobian(plant, list(held), free)
        errors = (layout[name] - value for name, value in held.items())
        self.function = Columns(layout.symbols, column([layout.der_x.symbols, *errors]))

    def residuals(self, values: Sequence[float] | Vector) -> Vector:
        trial = self.point.copy()
        trial[self.places] = values
        try:
            self.point = self.plant.system.event_iteration(trial)
        except FlatmoError:
            return numpy.full(len(values), numpy.nan)  # The step has left the model's domain, and is shortened.
        return self.function.at(self.point)

    def _scale(self) -> Vector:
        return numpy.asarray(abs(self.point[self.places]) + self.nominal)

    def linearized(self, rate: float = 0) -> Callable[[Vector], Sequence[float]]:
        """With a `rate`, the step is that of the implicit Euler method over the time `1/rate`.

        Where the steady states form a family, the step keeps what the equations conserve, as a simulation would.
        """
        matrix, scale, states = self.jacobian(self.point), self._scale(), len(self.plant.states)
        if not numpy.isfinite(matrix).all():
            return lambda residuals: [numpy.nan] * len(residuals)
        matrix[range(states), range(states)] -= rate
        sizes = numpy.linalg.norm(matrix * scale, axis=1)
        sizes[sizes == 0] = 1
        scaled = matrix * scale / sizes[:, None]
        left, values, _ = numpy.linalg.svd(scaled[:states])
        conserved = left[:, values <= _RANK * values.max(initial=0)].T / sizes[:states] * scale[:states]
        conserved = numpy.pad(
            conserved / numpy.linalg.norm(conserved, axis=1)[:, None], [(0, 0), (0, len(scale) - states)]
        )
        inverse = numpy.linalg.pinv(numpy.vstack([scaled, conserved]), _RANK)[:, : len(scale)]
        return lambda residuals: (scale * (inverse @ (residuals / sizes))).tolist()

    def starts(self) -> Iterator[Vector]:
        """The initial point, and then points along implicit steps through time that grow longer."""
        point, rate = self.point, 1e3
        yield point[self.places]
        for number in range(1, _IMPLICIT_STEPS + 1):
            self.point = point
            values = point[self.places]
            step = self.linearized(rate)(self.function.at(point))
            if numpy.isfinite(step).all() and numpy.isfinite(self.residuals(values - step)).all():
                point, rate = self.point, rate / 2
            else:
                rate *= 8
            if number % 10 == 0:
                self.point = point
                yield point[self.places]

    def changing(self, values: Sequence[float] | Vector) -> list[str]:
        """The states and outputs whose residuals are more than a small change of the unknowns explains."""
        residuals = self.residuals(values)
        sizes = numpy.nan_to_num(abs(self.jacobian(self.point)), posinf=0) @ self._scale()
        return [
            name for name, is_zero in zip(self.names, abs(residuals) <= _TOLERANCE * sizes, strict=True) if not is_zero
        ]
