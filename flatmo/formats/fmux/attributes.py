"""A variable's attributes by the rules of FMI 1.0, with the notes from which flatmo's reader restores the Model's.

FMI asks for a `start` where Modelica does not, and its `fixed` is true by default. The note `implied.start=0.0` says
that the Model does not give this attribute of the document, and `own.start=2.0` that the Model gives this one.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from flatmo.diagnostics import error
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.expression_writer import LARGEST_INT
from flatmo.formats.fmux.units import conversion
from flatmo.formats.markup import double, escaped
from flatmo.model.arrays import Value
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Literal, Reference
from flatmo.model.types import BOOLEAN, INTEGER, PARAMETER, REAL, STRING, Type
from flatmo.model.values import zero_value

# Guesses are so common that this is noted once, for all variables that are neither parameters nor constants.
GUESS, EVERY_VARIABLE = "implied.fixed=false", "*"

_OPTIMICA = ("free", "initialGuess")
_NAMES: dict[Type, tuple[str, ...]] = {
    REAL: (
        "quantity",
        "unit",
        "displayUnit",
        "relativeQuantity",
        "min",
        "max",
        "nominal",
        "start",
        "fixed",
        *_OPTIMICA,
    ),
    INTEGER: ("quantity", "min", "max", "start", "fixed", *_OPTIMICA),
    BOOLEAN: ("start", "fixed", *_OPTIMICA),
    STRING: ("start", "fixed"),
}
_ENUMERATION_NAMES = ("quantity", "min", "max", "start", "fixed")

Values = dict[str, Value | None]


class Written(NamedTuple):
    """The attributes of a variable's `Real` or the like, and its notes. All texts are escaped."""

    text: str
    notes: tuple[str, ...] = ()
    # Whether it has `fixed="false"`, although the Model leaves `fixed` out.
    needs_guess_note: bool = False
    # Only one whose conversion is known.
    display_unit: str = ""


def _text(name: str, value: Value, type: Type) -> str:
    if isinstance(value, bool | str):
        return escaped(value) if isinstance(value, str) else str(value).lower()
    if type is REAL:
        return double(float(value))
    if abs(value) > LARGEST_INT and name not in ("min", "max"):
        raise error("unsupported", f"FMUX cannot hold the Integer {value}; use -f mxml")
    return str(max(-LARGEST_INT, min(value, LARGEST_INT)))


def _is_relative(variable: Variable, quantity: str | None) -> bool:
    """A Model does not hold the annotation `absoluteValue`, so the standard library's name for such a type decides."""
    return any(name.endswith("TemperatureDifference") for name in (variable.declared_type, quantity or ""))


def _fallback(own: Values, type: Type) -> Value:
    """The initial guess, or else the value within the bounds that is nearest to zero (section 4.9)."""
    value = zero_value(type) if (guess := own.get("initialGuess")) is None else guess
    if (least := own.get("min")) is not None:
        value = max(value, least)
    return value if (most := own.get("max")) is None else min(value, most)


class Attributes:
    def __init__(self, parameters: ParameterValues) -> None:
        self.parameters, self.model = parameters, parameters.model
        # The elements of an array share their attributes.
        self._last: tuple[object, object, Written] = (None, None, Written(""))

    def written(self, variable: Variable) -> Written:
        if variable.variability <= PARAMETER:
            return self._written(variable)
        given = variable.attributes
        is_computed = "fixed" in given and "start" not in given and variable.name in self._computed_starts
        key = variable.type, variable.declared_type, variable.causality, variable.alias, is_computed
        if self._last[0] is not given or self._last[1] != key:
            self._last = given, key, self._written(variable)
        return self._last[2]

    def _written(self, variable: Variable) -> Written:
        own, type = self._own(variable), variable.type
        values = own.copy()
        values["start"], values["fixed"] = (self._alias_start if variable.alias else self._start)(variable, own)
        if (display_unit := own.get("displayUnit")) and conversion(own["unit"] or "", display_unit) is None:
            values["displayUnit"] = None
        # What the reader takes from the document before it looks at this variable's notes.
        is_guess = variable.variability > PARAMETER and values["fixed"] is False
        read = {**values, "fixed": None} if is_guess else values
        notes = [
            f"implied.{name}={_text(name, read[name], type)}"
            if own[name] is None
            else f"own.{name}={_text(name, own[name], type)}"
            for name in ("displayUnit", "start", "fixed")
            if read.get(name) != own.get(name)
        ]
        text = "".join([f' {name}="{_text(name, each, type)}"' for name, each in values.items() if each is not None])
        return Written(text, tuple(notes), is_guess and own["fixed"] is None, values.get("displayUnit") or "")

    def _own(self, variable: Variable) -> Values:
        """The evaluated attributes. A parameter's `start` is its value."""
        given, value_of = variable.attributes, self.parameters.of
        own: Values = dict.fromkeys(_NAMES.get(variable.type, _ENUMERATION_NAMES))
        own.update({name: value_of(each) for name, each in given.items() if name in own})
        if variable.binding is not None:
            own["start"] = self.parameters.values.get(variable.name)
        if variable.type is REAL and _is_relative(variable, own["quantity"]):
            own["relativeQuantity"] = True
        return own

    def _start(self, variable: Variable, own: Values) -> tuple[Value | None, bool | None]:
        """The document's `start` and `fixed`."""
        start, fixed, is_input = own["start"], own["fixed"], variable.causality == "input"
        is_parameter = variable.variability <= PARAMETER
        if start is not None:
            return start, fixed if is_parameter else bool(fixed)
        is_computed = variable.binding is not None if is_parameter else fixed and variable.name in self._computed_starts
        if is_computed or not (is_parameter or fixed):
            return (_fallback(own, variable.type), False) if is_input else (None, None)
        # The equations take zero for a start value that is fixed and not given, whatever the bounds are.
        is_guess = fixed is False or variable.is_free
        return _fallback(own, variable.type) if is_guess else zero_value(variable.type), fixed

    def _alias_start(self, variable: Variable, own: Values) -> tuple[Value | None, bool | None]:
        """An alias has no value of its own, so it can only repeat the start value of its representative."""
        assert variable.alias is not None
        is_input = variable.causality == "input"
        if own["start"] is None and not is_input:
            return None, None
        representative = self.model[variable.alias.name]
        start, fixed = self._start(representative, shared := self._own(representative))
        if start is None:
            if not is_input:
                return None, None
            start, fixed = _fallback(shared, variable.type), False
        return 0 - start if variable.alias.negated else start, fixed

    @cached_property
    def _computed_starts(self) -> set[str]:
        """The variables whose first initial equation is not `x = literal`. If one is fixed, its start is no number."""
        values = {
            each.left.name: each.right
            for each in reversed(self.model.initial_equations)
            if isinstance(each, Equation) and isinstance(each.left, Reference)
        }
        return {name for name, value in values.items() if not isinstance(value, Literal)}
