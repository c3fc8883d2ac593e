"""The variability of expressions (section 3.8)."""

from __future__ import annotations

from flatmo.flatten.typing.context import Translation
from flatmo.model import operators
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import (
    Binary,
    BuiltinCall,
    Call,
    Expression,
    Literal,
    Reference,
    Time,
)
from flatmo.model.traverse import children
from flatmo.model.types import (
    CONSTANT,
    CONTINUOUS,
    DISCRETE,
    REAL,
    Variability,
    has_reals,
)


def variability_of(t: Translation, expression: Expression, events: bool = True) -> Variability:
    """The variability of an expression. A loop index counts as a constant. `events` is false inside `noEvent`."""
    kind = type(expression)
    if kind is Reference:
        instance = t.instances.get(id(expression))
        if instance is None:
            return CONTINUOUS
        return instance.variability if instance.simple is REAL or instance.variability < DISCRETE else DISCRETE
    if kind is Literal:
        return CONSTANT
    if kind is Time:
        return CONTINUOUS
    ceiling = CONTINUOUS
    if isinstance(expression, BuiltinCall):
        entry = BUILTINS[expression.name]
        if entry.variability is not None:
            return entry.variability
        events = events and expression.name != "noEvent"
        if events and entry.events and expression.name in ("floor", "ceil", "integer", "div"):
            ceiling = DISCRETE
    elif events and isinstance(expression, Call) and not has_reals(expression.type):
        function = t.definitions.functions.get(expression.function)
        ceiling = DISCRETE if function and function._generates_events else CONTINUOUS
    elif events and isinstance(expression, Binary) and expression.operator in operators.RELATIONS:
        ceiling = DISCRETE
    result = CONSTANT
    for child in children(expression):
        if type(child) is not Literal and (own := variability_of(t, child, events)) > result:
            if own >= ceiling:
                return ceiling
            result = own
    return result


def first_varying(t: Translation, expression: Expression, most: Variability) -> str:
    """The text of the smallest subexpression whose variability exceeds `most`, for an error message."""
    for child in children(expression):
        if variability_of(t, child) > most:
            return first_varying(t, child, most)
    return str(expression)[:60]
