"""Linear models, by exact derivatives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy

from flatmo.api.entry import entry
from flatmo.control.plant import Jacobian, Plant, real_variables
from flatmo.control.steady import steady_point
from flatmo.diagnostics import Diagnostic, error
from flatmo.extras import require
from flatmo.model.flat import Model
from flatmo.model.types import CONTINUOUS, REAL
from flatmo.results import Vector

Names = str | Iterable[str] | None


@dataclass(frozen=True, eq=False)
class Linearization:
    """der(x) = A x + B u and y = C x + D u, for the deviations from the point `x0`, `u0` and `y0`."""

    A: Vector
    B: Vector
    C: Vector
    D: Vector
    states: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    x0: Vector
    u0: Vector
    y0: Vector
    warnings: tuple[Diagnostic, ...] = field(default=(), repr=False)

    def to_control(self) -> Any:
        """A `control.StateSpace`. That allows no dot in the name of an input or output, so `a.b` is `a_b` there."""
        require("control", extra="control")
        import control

        def labels(names: tuple[str, ...]) -> list[str]:
            found: list[str] = []
            for name in names:
                label = name.replace(".", "_")
                while label in found or (label != name and label in names):
                    label += "_"
                found.append(label)
            return found

        signals = {"states": list(self.states), "inputs": labels(self.inputs), "outputs": labels(self.outputs)}
        return control.ss(self.A, self.B, self.C, self.D, **signals)


def quartered(matrix: Vector, states: int) -> dict[str, Vector]:
    top, bottom = matrix[:states], matrix[states:]
    return {"A": top[:, :states], "B": top[:, states:], "C": bottom[:, :states], "D": bottom[:, states:]}


@entry()
def linearize(
    model: Model,
    at: float | Mapping[str, float] | None = None,
    *,
    steady: bool = False,
    inputs: Any = None,
    outputs: Names = None,
    parameters: Mapping[str, object] | None = None,
) -> Linearization:
    """The linear model at the solution of the initialization, or at the steady state that is found from there.

    `at` is a time to simulate to, or a point such as `steady_state` gives. `inputs` are given as for `flatmo.simulate`.
    `outputs` names any variables, in place of the model's outputs. Discrete variables and relations keep their values.
    """
    plant = Plant(model, parameters, time_of(at))
    return linear_model(plant, operating_point(plant, at, steady, inputs), outputs)


def time_of(at: object) -> float | None:
    if at is not None and not isinstance(at, Real | Mapping):
        raise error("semantic", f"the point must be a time or a mapping from names to values, not {type(at).__name__}")
    return float(at) if isinstance(at, Real) else getattr(at, "time", None)


def operating_point(plant: Plant, at: float | Mapping[str, float] | None, steady: bool, inputs: Any) -> Vector:
    if steady and at is not None:
        raise error("semantic", "ask for a point or for the steady state, not for both")
    if isinstance(at, Mapping):
        if inputs or not all(isinstance(each, Real) for each in at.values()):
            raise error("semantic", "a point has a number for each state and input, and takes no other inputs")
        return plant.point_of(at, plant.span.stop)
    given = plant.given(inputs)
    if steady:
        return steady_point(plant, given, {})
    return plant.simulated(given) if plant.span.stop > plant.span.start else plant.initial(given)


def linear_model(plant: Plant, point: Vector, outputs: Names) -> Linearization:
    model, states, inputs = plant.model, plant.states, plant.inputs
    own = (each.name for each in model.outputs if each.type is REAL and each.variability is CONTINUOUS)
    names = tuple(own if outputs is None else real_variables(model, outputs))
    matrix = Jacobian(plant, names, inputs)(point)
    if not numpy.isfinite(matrix).all():
        row, place = numpy.argwhere(~numpy.isfinite(matrix))[0]
        result, by = (*plant.layout.der_x.names, *names)[row], (*states, *inputs)[place]
        raise error("semantic", f"{model.name} has no linear model at this point: {result} has no derivative by {by}")
    x0, u0, y0 = (numpy.array(list(plant.values(point, each).values())) for each in (states, inputs, names))
    warnings = tuple(dict.fromkeys((*plant.warnings, *plant.layout.warnings)))
    a, b, c, d = quartered(matrix + 0.0, len(states)).values()
    return Linearization(a, b, c, d, states, inputs, names, x0, u0, y0, warnings)
