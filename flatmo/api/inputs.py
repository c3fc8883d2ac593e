"""The inputs that a caller gives a model, each as a value, an expression of time or a signal."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from math import isfinite
from numbers import Integral, Real
from typing import Any

import numpy

from flatmo.api.sources import Sources
from flatmo.api.tables import read_signals
from flatmo.diagnostics import Diagnostic, FlatmoError, error, suggestion, warning
from flatmo.library.program import Libraries
from flatmo.model import Equation, Expression, Model, Variable, walk
from flatmo.model.expressions import Call, Literal, Reference, literal
from flatmo.model.types import BOOLEAN, REAL, STRING, EnumerationType
from flatmo.results.experiment import input_named
from flatmo.results.signals import Signal, signal_of
from flatmo.results.trajectories import Trajectories

Given = dict[str, Expression | Signal]


class OptionText(str):
    """A value from the command line. A message about it names the option."""


def read_inputs(model: Model, inputs: Any) -> tuple[Given, list[Diagnostic]]:
    """`inputs` is a mapping by name, the path of a CSV file, a DataFrame, an earlier result, or a list of these."""
    given: Given = {}
    warnings: list[Diagnostic] = []
    for part in inputs if isinstance(inputs, list) else [] if inputs is None else [inputs]:
        if isinstance(part, str | os.PathLike):
            part = _columns(model, os.fspath(part), warnings)
        elif isinstance(part, Trajectories):
            part = {each.name: Signal(part.time, part[each.name]) for each in model.inputs if each.name in part}
        elif hasattr(part, "columns"):
            part = _series(part)
        if not isinstance(part, Mapping):
            raise error(
                "semantic", f"the inputs must be a mapping or the path of a CSV file, not {type(part).__name__}"
            )
        for name, value in part.items():
            variable = input_named(model, name)
            if variable.name in given:
                raise error("semantic", f"the input '{variable.name}' is given twice")
            given[variable.name] = _checked(variable, _value(variable, value))
    return given, warnings


def _series(frame: Any) -> dict[str, Any]:
    return dict((frame.set_index("time") if "time" in frame.columns else frame).items())


def read_variables(model: Model, table: Any, what: str) -> tuple[dict[str, Signal], list[Diagnostic]]:
    """The columns that are variables of the model. `table` is a CSV's path, a DataFrame, a result or a mapping."""
    if table is None:
        return {}, []
    names = [each.name for each in model.variables if each.type is not STRING]
    known, path = set(names), what
    if isinstance(table, Trajectories):  # It may be of a larger model, so its other variables are no fault.
        signals = {name: Signal(table.time, table[name]) for name in table if name in known}
    elif isinstance(table, str | os.PathLike):
        signals = read_signals(path := os.fspath(table), known)
    elif hasattr(table, "columns"):  # An empty cell is an instant without a value.
        signals = {str(name): _signal(str(name), each.dropna()) for name, each in _series(table).items()}
    elif isinstance(table, Mapping):
        signals = {str(name): _signal(str(name), each) for name, each in table.items()}
    else:
        kinds = "a result, a DataFrame, a mapping or the path of a CSV file"
        raise error("semantic", f"{what} must be {kinds}, not {type(table).__name__}")
    hints = {name: suggestion(name, names) for name in signals if name not in known}
    if len(hints) == len(signals):
        hint = next(filter(None, hints.values()), "")
        raise error("semantic", f"no column of {path} is a variable of {model.name}{hint}")
    warnings = [warning("semantic", f"the column '{k}' of {path} is no variable{v}") for k, v in hints.items()]
    return {name: each for name, each in signals.items() if name in known}, warnings


def _columns(model: Model, path: str, warnings: list[Diagnostic]) -> dict[str, Signal]:
    """An earlier result has a column for every variable, so only one that is no variable is remarked on."""
    names = [each.name for each in model.inputs]
    signals = read_signals(path, names)
    unknown = [name for name in signals if name not in model]
    if not any(name in signals for name in names):
        hint = next(filter(None, (suggestion(each, names) for each in unknown)), "")
        raise error("semantic", f"no column of {path} is an input of {model.name}{hint}")
    warnings += (warning("semantic", f"the column '{e}' of {path} is no input{suggestion(e, names)}") for e in unknown)
    return {name: signals[name] for name in names if name in signals}


def _value(variable: Variable, value: Any) -> Expression | Signal:
    name = variable.name
    if isinstance(value, Expression | Signal):
        return value
    if isinstance(value, os.PathLike) or (isinstance(value, str) and value.lower().endswith(".csv")):
        signals = read_signals(os.fspath(value), (name,))
        if name not in signals and len(signals) != 1:
            raise error("semantic", f"{os.fspath(value)} has no column '{name}'{suggestion(name, signals)}")
        return signals[name] if name in signals else next(iter(signals.values()))
    if isinstance(value, str):
        return _parsed(variable, value)
    if isinstance(value, bool | numpy.bool_):
        return literal(bool(value))
    if isinstance(value, Real) and isfinite(value):
        return literal(int(value) if isinstance(value, Integral) else float(value))
    if _is_signal(value):
        return _signal(name, value)
    kinds = "a number, Modelica text, a pair of arrays, a pandas Series or the path of a CSV file"
    raise error("semantic", f"the input '{name}' must be {kinds}, not {value!r:.60}")


def _is_signal(value: Any) -> bool:
    is_array = isinstance(value, Sequence) or (isinstance(value, numpy.ndarray) and value.ndim > 0)
    return (hasattr(value, "index") and hasattr(value, "to_numpy")) or (is_array and len(value) == 2)


def _signal(name: str, value: Any) -> Signal:
    if isinstance(value, Real):
        return signal_of(name, [0], [value])
    if not _is_signal(value):
        raise error("semantic", f"'{name}' must be a number, a pair of arrays or a pandas Series, not {value!r:.60}")
    return signal_of(name, *((value.index.to_numpy(), value.to_numpy()) if hasattr(value, "to_numpy") else value))


def _checked(variable: Variable, value: Expression | Signal) -> Expression | Signal:
    if isinstance(value, Signal) and variable.type is not REAL:
        is_whole = (value.values == numpy.round(value.values)).all()
        if (
            variable.type is STRING
            or not is_whole
            or (variable.type is BOOLEAN and not numpy.isin(value.values, (0, 1)).all())
        ):
            raise error("semantic", f"the input '{variable.name}' is of type {variable.type}, and its values are not")
    return value


def _parsed(variable: Variable, text: str) -> Expression:
    """A number, `true`, `false`, an enumeration's literal, or an expression of `time`."""
    if (
        isinstance(variable.type, EnumerationType)
        and (item := text.strip().rpartition(".")[2]) in variable.type.literals
    ):
        return Literal(variable.type.literals.index(item) + 1, variable.type)
    if text in ("true", "false"):
        return literal(text == "true")
    for convert in (int, float):
        try:
            if isfinite(value := convert(text)):
                return literal(value)
        except (ValueError, OverflowError):
            continue
    what = "the value of --input" if isinstance(text, OptionText) else "the input"
    fault = f"{what} {variable.name} must be a number, true, false or an expression of time, not '{text}'"
    declared = "Integer" if isinstance(variable.type, EnumerationType) else variable.type
    sources = Sources(Libraries([]))
    try:
        sources.add_text(f"model Input\n  {declared} value = {text};\nend Input;", "<input>")
        match sources.model(None, {}, False, False).equations:
            case [Equation(_, right)] if not any(isinstance(each, Reference | Call) for each in walk(right)):
                return right
    except FlatmoError as cause:
        fault += f": {cause.diagnostics[0].message}"
    raise error("semantic", fault)
