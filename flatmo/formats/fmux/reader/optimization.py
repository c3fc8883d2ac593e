"""The optimization problem."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    boolean,
    contents,
    integer,
    malformed,
    number,
    required,
    tag,
    text_of,
    unexpected,
)
from flatmo.formats.fmux.reader.equations import sides
from flatmo.formats.fmux.reader.fitting import fitted
from flatmo.formats.fmux.reader.scopes import ModelScope
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import VariableReader
from flatmo.model.clauses import Constraint
from flatmo.model.definitions import Optimization, Variable
from flatmo.model.expressions import TRUE, Expression, Literal, Reference, literal
from flatmo.model.types import PARAMETER, REAL, STRING, mismatch

_ENDS = {"finalTime": "IntervalFinalTime", "startTime": "IntervalStartTime"}
_CONSTRAINTS = ("PathConstraints", "PointConstraints", "Constraints")
_PARTS = ("ObjectiveFunction", "IntegrandObjectiveFunction", *_ENDS.values(), "TimePoints", *_CONSTRAINTS)
_RELATIONS = {"ConstraintEq": "=", "ConstraintLeq": "<=", "ConstraintGeq": ">="}


class _End(NamedTuple):
    name: str
    value: float | None
    free: bool
    guess: float | None


def _ends(stream: Stream, problem: Children) -> list[_End]:
    ends = []
    for name, part in _ENDS.items():
        element, texts = problem.optional(part), {}
        with stream.reading(problem.element if element is None else element):
            if element is not None:
                parts = Children(element, "Value", "Free", "InitialGuess")
                texts = {tag(each): text_of(parts.one(tag(each))) for each in element}
            value, guess = (number(texts[each]) if each in texts else None for each in ("Value", "InitialGuess"))
            ends.append(_End(name, value, boolean(texts.get("Free", "false")), guess))
    return ends


class Instants:
    """FMUX holds an instant as a number. One that lies at an end of the interval is that end, and moves with it."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream

    @cached_property
    def _problem(self) -> Children:
        element = self.stream.section("Optimization")
        if element is None:
            raise mismatch("a value at an instant needs an optimization problem")
        with self.stream.reading(element):
            return Children(element, *_PARTS)

    @cached_property
    def _ends(self) -> dict[float | None, str]:
        """A free end comes first, and stands at its value or at its guess."""
        ends = _ends(self.stream, self._problem)[::-1]
        free = [each for each in ends if each.free]
        return {e.guess: e.name for e in free} | {e.value: e.name for e in (*ends, *free)}

    @cached_property
    def _points(self) -> dict[int, float]:
        points = {}
        for section in self._problem.every("TimePoints"):
            with self.stream.reading(section):
                parts = Children(section, "TimePoint", "Index", "Value")
                for each in parts.every("TimePoint"):
                    Children(each, "QualifiedName")
                    points[integer(required(each, "index"))] = number(required(each, "value"))
                if len(parts.every("Index")) != len(parts.every("Value")):
                    raise malformed("each <Index> of a time point needs a <Value>")
                for index, value in zip(parts.every("Index"), parts.every("Value"), strict=True):
                    points[integer(text_of(index))] = number(text_of(value))
        return points

    def at(self, timed_variable: Element) -> Expression:
        given = Children(timed_variable, "Identifier", "Instant").optional("Instant")
        points = self._points
        if given is not None:
            value = number(text_of(given))
        elif (index := integer(required(timed_variable, "timePointIndex"))) in points:
            value = points[index]
        else:
            raise mismatch(f"no time point has the index {index}")
        return Reference(self._ends[value], REAL) if value in self._ends else literal(value)


def read_optimization(scope: ModelScope) -> Optimization | None:
    stream = scope.stream
    element = stream.section("Optimization")
    if element is None:
        return None
    with stream.reading(element):
        parts = Children(element, *_PARTS)
        for end in _ends(stream, parts)[::-1]:
            _declare(scope.variables, end)
        constraints = []
        for each in (inner for section in element if tag(section) in _CONSTRAINTS for inner in contents(section)):
            with stream.reading(each):
                if tag(each) not in _RELATIONS:
                    raise unexpected(each)
                constraints.append(Constraint(_RELATIONS[tag(each)], *sides(*scope.operands(each, 2)), stream.at(each)))
        objective, integrand = (_cost(scope, parts.optional(name)) for name in _PARTS[:2])
        return Optimization(objective, integrand, tuple(constraints), boolean(element.get("static", "false")))


def _cost(scope: ModelScope, element: Element | None) -> Expression | None:
    value = None if element is None or not contents(element) else scope.wrapped(element)
    if value is None or (isinstance(value, Literal) and value.type is STRING):
        return None
    return fitted(value, REAL, "an objective")


def _declare(variables: VariableReader, end: _End) -> None:
    """The ends of the interval are parameters of a Model, whether or not the document lists them."""
    variables.link()
    if end.name not in variables.variables:
        value = float(end.name == "finalTime") if end.value is None else end.value
        variables.variables[end.name] = Variable(end.name, REAL, PARAMETER, binding=literal(value))
    variable = variables[end.name]
    if variable.type is not REAL or variable.variability > PARAMETER:
        raise mismatch(f"'{end.name}' must be a Real parameter")
    if end.free and not variable.is_free:
        guess = end.value if end.guess is None else end.guess
        variables.change(end.name, binding=None)
        variables.set_attributes(end.name, free=TRUE, initialGuess=None if guess is None else literal(guess))
    elif not end.free and end.value is not None and variable.is_fixed and variable.binding is None:
        if not variable.is_free and variable.attributes.get("start", literal(0.0)) != literal(end.value):
            variables.bind(end.name, literal(end.value))
