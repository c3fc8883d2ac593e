"""Checking a model's assertions on a result."""

from __future__ import annotations

import numpy

from flatmo.casadi.columns import Columns
from flatmo.casadi.symbols import Symbols
from flatmo.casadi.translation import SX, column
from flatmo.diagnostics import Diagnostic, FlatmoError, error, warning
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.arrays import Value
from flatmo.model.expressions import Expression, Reference, Time
from flatmo.model.types import ASSERTION_LEVEL, BOOLEAN, REAL, STRING
from flatmo.results import Vector

_WARNING = ASSERTION_LEVEL.literals.index("warning") + 1


class Checks:
    """The last of the symbols is the time."""

    def __init__(self, dae: Symbols, symbols: SX) -> None:
        self.dae, self.symbols = dae, symbols
        self.assertions = [*dae._assertions, *dae._initial_assertions]
        self.function = Columns(symbols, column([each.holds for each in self.assertions]))
        self.restart()

    def restart(self) -> None:
        self.is_start = True
        self._warnings: dict[int, Diagnostic] = {}

    @property
    def warnings(self) -> list[Diagnostic]:
        return list(dict.fromkeys(self._warnings.values()))

    def run(self, points: Vector) -> None:
        """On the next instants, a column for each. Raises the first error, and keeps each warning once."""
        holds = self.function(points)
        holds[len(self.dae._assertions) :, int(self.is_start) :] = 1
        self.is_start = False
        for instant, place in zip(*numpy.nonzero(holds.T == 0), strict=True):
            if place in self._warnings:
                continue
            point = points[:, instant]
            action = self.assertions[place].source
            _, message, *level = (self.evaluated(each, point) for each in action.call.arguments)
            text = f"an assertion fails at time {point[-1]:g}: {message}"
            if level != [_WARNING]:
                raise error("semantic", text, action.location)
            self._warnings[place] = warning("semantic", text, action.location)

    def evaluated(self, expression: Expression, point: Vector) -> Value:
        """Its value; failing that, its text."""
        dae = self.dae

        def lookup(part: Expression) -> Value:
            if part.type is STRING and (text := ParameterValues(dae.model).of(part)) is not None:
                return text
            if part.type is STRING or not isinstance(part, Reference | Time):
                raise NotKnown
            symbol = dae[part.name] if isinstance(part, Reference) else dae.t
            number = float(Columns(self.symbols, symbol).at(point)[0])
            return number if part.type is REAL else number > 0.5 if part.type is BOOLEAN else round(number)

        try:
            return Evaluator(dae.model.functions, lookup).evaluate(expression)
        except (NotKnown, FlatmoError):
            return str(expression)
