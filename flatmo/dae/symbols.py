"""The table of a DAE's variables."""

from __future__ import annotations

from flatmo.dae.form import Kind, Symbol
from flatmo.diagnostics import error
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Expression, Reference
from flatmo.model.flat import Model
from flatmo.model.types import CONTINUOUS, PARAMETER, REAL, Type
from flatmo.model.values import to_expression, zero_value


class Symbols(dict[str, Symbol]):
    def __init__(self, model: Model) -> None:
        self.model = model
        self._derived: dict[tuple[Kind, str], Reference] = {}
        self._counts: dict[str, int] = {}
        states = {each.name for each in model.states}
        for variable in model.variables:
            if variable.alias is None:
                start = variable.attributes.get("start")
                self[variable.name] = Symbol(variable.reference, _kind(variable, states), start)
        for variable in model.states:
            self._derived[Kind.DERIVATIVE, variable.name] = self.add(
                f"der({variable.name})", REAL, Kind.DERIVATIVE, of=variable.name
            )

    def add(self, name: str, type: Type, kind: Kind, start: Expression | None = None, of: str = "") -> Reference:
        """Declare a variable. Its name is for messages, and is changed if the model has it."""
        while name in self or name in self.model:
            name += "'"
        self[name] = Symbol(Reference(name, type), kind, start, of)
        return self[name].reference

    def numbered(self, stem: str, type: Type, kind: Kind) -> Reference:
        self._counts[stem] = self._counts.get(stem, 0) + 1
        return self.add(f"{stem} {self._counts[stem]}", type, kind)

    def derivative(self, name: str) -> Reference:
        if (Kind.DERIVATIVE, name) not in self._derived:
            raise error("unsupported", f"der({name}) cannot be used here, because '{name}' is not a state")
        return self._derived[Kind.DERIVATIVE, name]

    def earlier(self, name: str, kind: Kind = Kind.PRE) -> Reference:
        """The variable for `pre(name)` or `previous(name)`."""
        if (kind, name) not in self._derived:
            own = self[name]
            self._derived[kind, name] = self.add(
                f"{kind.name.lower()}({name})", own.reference.type, kind, own.start, name
            )
        return self._derived[kind, name]

    def start(self, name: str) -> Expression:
        type = self[name].reference.type
        return self[name].start or to_expression(zero_value(type), type)

    def of_kind(self, *kinds: Kind) -> list[Reference]:
        return [each.reference for each in self.values() if each.kind in kinds]


def _kind(variable: Variable, states: set[str]) -> Kind:
    if variable.variability <= PARAMETER:
        return Kind.PARAMETER
    if variable.causality == "input":
        return Kind.INPUT
    if variable.name in states:
        return Kind.STATE
    return Kind.ALGEBRAIC if variable.variability is CONTINUOUS else Kind.DISCRETE
