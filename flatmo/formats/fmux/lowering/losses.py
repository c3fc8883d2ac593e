"""Reports what FMUX cannot represent: an error if the solution would change, and otherwise one warning per kind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from flatmo.diagnostics import Diagnostic, FlatmoError, Location, error, warning
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import Binary, BuiltinCall, Expression, Reference, Time
from flatmo.model.flat import Model
from flatmo.model.operators import RELATIONS
from flatmo.model.traverse import children, walk
from flatmo.model.types import CONTINUOUS

Loss = Literal["events", "assertion", "call", "attribute", "external", "pre"]

_MESSAGES: dict[Loss, str] = {
    "events": "FMUX holds this inside a function, where it triggers no event",
    "assertion": "FMUX has no assertions among equations, so this one is left out",
    "call": "FMUX has no calls without a result among equations, so this one is left out",
    "attribute": "FMUX holds attributes as numbers, so one without a value at translation time is left out",
    "pre": "FMUX has no pre(), so this initial value, which no equation reads, is left out",
    "external": "FMUX has no external functions, so this one is a call by name that the importing tool must supply",
}


def refusal(what: str, at: Location | None = None) -> FlatmoError:
    return error("unsupported", f"FMUX cannot hold {what}; use -f mxml", at)


class Losses:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._places: dict[Loss, dict[Location | None, None]] = {}

    def note(self, loss: Loss, at: Location | None) -> None:
        self._places.setdefault(loss, {})[at] = None

    def warnings(self) -> Iterator[Diagnostic]:
        for loss, places in self._places.items():
            others = len(places) - 1
            more = f" (and likewise in {others:,} more place{'s' * (others > 1)})" * bool(others)
            yield warning("unsupported", f"{_MESSAGES[loss]}{more}; -f mxml keeps it", next(iter(places)))

    def triggers_events(self, expression: Expression) -> bool:
        """Whether an expression of the model generates events (section 8.5)."""
        if isinstance(expression, BuiltinCall):
            if expression.name in ("noEvent", "smooth"):
                return False
            # semiLinear is defined as smooth.
            if BUILTINS[expression.name].events and expression.name != "semiLinear":
                return self._is_continuous(expression)
        elif isinstance(expression, Binary) and expression.operator in RELATIONS:
            return self._is_continuous(expression)
        return any(map(self.triggers_events, children(expression)))

    def _is_continuous(self, expression: Expression) -> bool:
        return any(
            type(each) is Time or (type(each) is Reference and self.model[each.name].variability is CONTINUOUS)
            for each in walk(expression)
        )
