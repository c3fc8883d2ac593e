"""New values for the parameters of a model that is flat already."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from flatmo.diagnostics import error, suggestion
from flatmo.model import Model, Variable
from flatmo.model.expressions import Literal
from flatmo.model.names import element_name, unescape
from flatmo.model.traverse import output_names
from flatmo.model.types import BOOLEAN, INTEGER, PARAMETER, REAL, STRING, EnumerationType


def with_parameters(model: Model, values: Mapping[str, object]) -> Model:
    if not isinstance(values, Mapping):
        raise error("semantic", f"the parameters must be a mapping, not {type(values).__name__}")
    if not values:
        return model
    from_calls = {name for call in model.parameter_equations for name in output_names(call.outputs)}
    changed = {}
    for written, value in (pair for name, each in values.items() for pair in _scalars(str(name), each)):
        name = written if written in model else written.replace(" ", "")
        if name not in model or model[name].variability is not PARAMETER:
            hint = suggestion(name, [each.name for each in model.parameters])
            raise error("semantic", f"{model.name} has no scalar parameter '{name}' to set{hint}")
        variable = model[name]
        if variable.structural or name in from_calls or variable.is_free or not variable.is_fixed:
            reason = "has decided the model's structure" if variable.structural else "is computed with others"
            raise error("unsupported", f"'{name}' {reason}, so it can only be changed in the source", variable.location)
        if variable._final:
            raise error("semantic", f"'{name}' is final, so it cannot be modified", variable.location)
        changed[name] = replace(variable, binding=_literal(variable, value))
    return replace(model, variables=tuple(changed.get(each.name, each) for each in model.variables))


def _scalars(name: str, value: object, indices: tuple[int, ...] = ()) -> Iterator[tuple[str, object]]:
    """A list or an array gives each element of a parameter its value."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        for index, each in enumerate(value, 1):
            yield from _scalars(name, each, (*indices, index))
    else:
        yield element_name(name, indices), value


def _is_double(number: Any) -> bool:
    """Not NaN, and no integer that is too large."""
    return bool(abs(number) <= sys.float_info.max or abs(number) == float("inf"))


def _literal(variable: Variable, value: object) -> Literal:
    type = variable.type
    if isinstance(value, str):
        text = value.strip()
        if type is STRING:
            return Literal(unescape(text[1:-1]) if text[:1] == text[-1:] == '"' else value, type)
        if isinstance(type, EnumerationType) and (item := text.rpartition(".")[2]) in type.literals:
            return Literal(type.literals.index(item) + 1, type)
        with suppress(ValueError):
            value = text == "true" if text in ("true", "false") else int(text) if type is INTEGER else float(text)
    if isinstance(value, bool):
        if type is BOOLEAN:
            return Literal(value, type)
    elif type is INTEGER and isinstance(value, Integral):
        return Literal(int(value), type)
    elif type is REAL and isinstance(value, Real) and _is_double(value):
        return Literal(float(value), type)
    raise error("semantic", f"'{variable.name}' is of the type {type}, so it cannot be set to {value!r}")
