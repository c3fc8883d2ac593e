"""Maps the optimization problem to the attributes and constraints of an optimization class."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from flatmo.formats.fmux.reader import elements, nodes
from flatmo.formats.fmux.reader.coercion import as_number
from flatmo.formats.fmux.reader.elements import Children, Element, Fault, integer, line, number, required, tag
from flatmo.formats.fmux.reader.equations import Equations
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import Variable, Variables
from flatmo.model.types import REAL
from flatmo.syntax import tree

_COSTS = {"objective": "ObjectiveFunction", "objectiveIntegrand": "IntegrandObjectiveFunction"}
_ENDS = {"startTime": "IntervalStartTime", "finalTime": "IntervalFinalTime"}
_CONSTRAINTS = ("PathConstraints", "PointConstraints", "Constraints")
_RELATIONS = {"ConstraintEq": "=", "ConstraintLeq": "<=", "ConstraintGeq": ">="}


class _End(NamedTuple):
    name: str
    value: float | None = None
    guess: float | None = None
    free: bool = False


class Problem:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream

    @cached_property
    def parts(self) -> Children | None:
        names = *_COSTS.values(), *_ENDS.values(), "TimePoints", *_CONSTRAINTS
        return None if (element := self.stream.section("Optimization")) is None else Children(element, *names)

    def _end(self, name: str) -> _End:
        if self.parts is None or (element := self.parts.optional(_ENDS[name])) is None:
            return _End(name)
        parts = Children(element, "Value", "InitialGuess", "Free")
        value, guess = (number(parts.one(each)) if parts.every(each) else None for each in ("Value", "InitialGuess"))
        return _End(name, value, guess, bool(parts.every("Free")) and elements.boolean(parts.one("Free")))

    @cached_property
    def _end_names(self) -> dict[float | None, str]:
        """The end that each number stands for. A free end has precedence, and also stands at its guess."""
        ends = [self._end(name) for name in _ENDS]
        free = [each for each in ends if each.free]
        return {each.guess: each.name for each in free} | {each.value: each.name for each in (*ends, *free)}

    @cached_property
    def _points(self) -> dict[int, float]:
        points = {}
        for section in self.parts.every("TimePoints") if self.parts else ():
            parts = Children(section, "TimePoint", "Index", "Value")
            for each in parts.every("TimePoint"):
                Children(each, "QualifiedName")
                points[integer(each, required(each, "index"))] = number(each, required(each, "value"))
            if len(parts.every("Index")) != len(parts.every("Value")):
                raise Fault(section, "each <Index> of a time point needs a <Value>")
            points.update(zip(map(integer, parts.every("Index")), map(number, parts.every("Value")), strict=True))
        return points

    def instant(self, timed: Element) -> tree.Expression:
        """The time of a `TimedVariable`. A number at an end of the interval is that end, and moves with it."""
        if self.parts is None:
            raise Fault(timed, "a value at an instant needs an optimization problem", "semantic")
        points = self._points
        if (given := Children(timed, "Identifier", "Instant").optional("Instant")) is not None:
            value = number(given)
        elif (index := integer(timed, required(timed, "timePointIndex"))) in points:
            value = points[index]
        else:
            raise Fault(timed, f"no time point has the index {index}", "semantic")
        return nodes.name(self._end_names[value], line(timed)) if value in self._end_names else value

    def read(self, equations: Equations) -> tuple[tree.Modifier, tree.Section]:
        """The attributes of the class, and its constraint section."""
        assert self.parts is not None
        element, scope = self.parts.element, equations.scope
        at = line(element)
        for name in _ENDS:
            _declare(scope.variables, self._end(name), at)
        constraints: list[tree.Clause] = []
        for each in (inner for part in element if tag(part) in _CONSTRAINTS for inner in elements.contents(part)):
            if tag(each) not in _RELATIONS:
                raise elements.unexpected(each)
            left, right = scope.operands(each, 2)
            constraints.append(equations.equation(left, _RELATIONS[tag(each)], right, line(each)))
        settings = nodes.modifiers({"static": elements.boolean(element, element.get("static", "false"))}, at)
        for name, part in _COSTS.items():
            cost = self.parts.optional(part)
            # A string stands for an absent cost.
            if cost is not None and elements.contents(cost) and not isinstance(value := scope.wrapped(cost), str):
                settings += nodes.modifiers({name: as_number(value)}, line(cost))
        return tree.Modifier("", settings, None, at), tree.Section("constraint", constraints, at)


def _declare(variables: Variables, end: _End, at: int) -> None:
    """Declare an end of the interval as a parameter, or complete the one that the document lists."""
    if end.name not in variables:
        value = float(end.name == "finalTime") if end.value is None else end.value
        variables[end.name] = Variable(end.name, REAL, "parameter", {}, at, binding=value)
    variable = variables[end.name]
    if variable.type is not REAL or not variable.is_parameter:
        raise Fault(at, f"'{end.name}' must be a Real parameter", "semantic")
    if end.free and variable.attributes.get("free") is not True:
        variable.binding = None
        variable.set(free=True, initialGuess=end.value if end.guess is None else end.guess)
    elif not (end.free or variable.is_computed) and end.value is not None and variable.binding is None:
        if variable.attributes.get("start", 0.0) != end.value:
            variable.bind(end.value)
