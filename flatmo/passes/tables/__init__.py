"""Takes a scalar Model, and replaces the calls of the standard library's C code for tables by expressions.

A table's parameters become structural. Where the C code stops for a value outside the table, the expression is NaN.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from flatmo.diagnostics import error
from flatmo.model import algebra
from flatmo.model.arrays import Value
from flatmo.model.clauses import CallEquation
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import Call, Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.rewrite import map_model, model_expressions, without_unused_definitions
from flatmo.model.traverse import Memo, map_children, output_names, substitute, walk_all
from flatmo.passes.freeze import Freezer
from flatmo.passes.tables.files import read_table
from flatmo.passes.tables.interpolants import Axis, Extrapolation, Smoothness, curve, surface
from flatmo.passes.tables.splines import Matrix

_PREFIX = "ModelicaStandardTables_Combi"
# The arguments of each kind's C constructor, after the file's name, the table's name, the table and its two sizes.
_ARGUMENTS = {
    "TimeTable": ("start", "columns", "count", "smoothness", "extrapolation", "shift", "events", "verbose"),
    "Table1D": ("columns", "count", "smoothness", "extrapolation", "verbose"),
    "Table2D": ("smoothness", "extrapolation", "verbose"),
}
_NO_EVENT = 1e60


class _Table(NamedTuple):
    axes: list[Axis]
    # With one axis, the first column is that axis.
    values: Matrix
    settings: dict[str, Value]


def _c_name(function: Function) -> tuple[str, str]:
    """The kind of table, and the operation."""
    name = function.external.name if function.external else ""
    kind, _, operation = name.removeprefix(_PREFIX).partition("_")
    return (kind, operation) if name.startswith(_PREFIX) and kind in _ARGUMENTS else ("", "")


def with_interpolants(model: Model) -> Model:
    if not any(_c_name(each)[0] for each in model.functions.values()):
        return model
    tables = _Tables(model)
    bindings: dict[str, Expression] = {}
    calls = []
    for equation in model.parameter_equations:
        if (ends := tables.ends(equation)) is None:
            calls.append(equation)
        else:
            bindings |= dict(zip(output_names(equation.outputs), ends, strict=True))
    variables = (
        replace(each, binding=bindings[each.name]) if each.name in bindings else each for each in model.variables
    )
    result = map_model(replace(model, variables=tuple(variables), parameter_equations=tuple(calls)), tables.rewrite)
    unused = tables.read.keys() - {each.name for each in walk_all(model_expressions(result)) if type(each) is Reference}
    result = replace(result, variables=tuple(each for each in result.variables if each.name not in unused))
    return without_unused_definitions(tables.freezer.marked(result))


class _Tables:
    def __init__(self, model: Model) -> None:
        self.model, self.freezer = model, Freezer(model)
        self.read: dict[str, _Table] = {}
        self.rewrite = Memo(self._rewritten)

    def _external(self, call: Expression) -> tuple[str, str, list[Expression]]:
        """The kind of table, the operation and the arguments of the C function."""
        function = self.model.functions.get(call.function) if isinstance(call, Call) else None
        if not isinstance(call, Call) or function is None or function.external is None:
            return "", "", []
        given = {each.name: value for each, value in zip(function.inputs, call.arguments, strict=True)}
        return *_c_name(function), [substitute(each, given) for each in function.external.arguments]

    def _table(self, handle: Expression) -> _Table | None:
        if not isinstance(handle, Reference) or (binding := self.model[handle.name].binding) is None:
            return None
        if isinstance(binding, Reference):
            return self._table(binding)
        kind, operation, arguments = self._external(binding)
        if handle.name not in self.read and operation in ("init2", "init3"):
            self.read[handle.name] = self._constructed(self.model[handle.name], kind, arguments)
        return self.read.get(handle.name)

    def _constructed(self, variable: Variable, kind: str, arguments: Sequence[Expression]) -> _Table:
        values: list[Value] = [self.freezer.value(each) for each in arguments]
        if None in values:
            message = f"the table {variable.name} depends on a parameter that is free, or has no value yet"
            raise error("unsupported", message, variable.location)
        path, name, matrix, _, _, *rest = values
        settings = dict(zip((*_ARGUMENTS[kind], "delimiter", "header"), rest, strict=False))
        try:
            if path.strip() not in ("", "NoName"):
                matrix = read_table(path, name, settings.get("delimiter", ","), settings.get("header", 0))
            elif name.strip() not in ("", "NoName"):
                raise LookupError("it is in the C function usertab")
            return _checked(kind, [list(map(float, row)) for row in matrix], settings)
        except LookupError as fault:
            raise error("semantic", f"the table {variable.name} cannot be used: {fault}", variable.location) from None

    def ends(self, equation: CallEquation) -> list[Expression] | None:
        _, operation, arguments = self._external(equation.call)
        table = self._table(arguments[0]) if operation.endswith("imumAbscissa") else None
        return table and [literal(each.points[0 if operation.startswith("min") else -1]) for each in table.axes]

    def _rewritten(self, expression: Expression) -> Expression:
        expression = map_children(expression, self.rewrite)
        kind, operation, arguments = self._external(expression)
        if not kind or operation.startswith("init") or (table := self._table(arguments[0])) is None:
            return expression
        axis = table.axes[0]
        match operation, arguments[1:]:
            case "minimumTime" | "minimumAbscissa" | "maximumTime" | "maximumAbscissa", []:
                return literal(axis.points[0 if operation.startswith("min") else -1])
            case "nextTimeEvent", _:  # The interpolant raises its own events.
                return literal(_NO_EVENT)
            case "getValue", [x, y] if kind == "Table2D":
                return surface(axis, table.axes[1], table.values, x, y)
            case "getValue", [number, x, *_] if (place := self.freezer.value(number)) is not None:
                values = [row[table.settings["columns"][place - 1] - 1] for row in table.values]
                if kind == "Table1D":
                    return curve(axis, values, x)
                later = curve(axis, values, algebra.subtract(x, literal(float(table.settings["shift"]))))
                is_early = algebra.compare("<", x, literal(float(table.settings["start"])))
                return algebra.choose(is_early, literal(0.0), later)
        return expression


def _checked(kind: str, matrix: Matrix, settings: dict[str, Value]) -> _Table:
    smoothness, extrapolation = Smoothness(settings["smoothness"]), Extrapolation(settings["extrapolation"])
    if len(matrix) < 1 + (kind == "Table2D") or len(matrix[0]) < 2:
        raise LookupError("it is empty")
    if kind == "Table2D":
        points, values = [[row[0] for row in matrix[1:]], matrix[0][1:]], [row[1:] for row in matrix[1:]]
        if smoothness > Smoothness.CONSTANT:
            raise LookupError("with two dimensions, the only cubic interpolation is ContinuousDerivative")
    else:
        points, values = [[row[0] for row in matrix]], matrix
        if not all(1 <= each <= len(matrix[0]) for each in settings["columns"]):
            raise LookupError(f"it has only {len(matrix[0])} columns")
    may_step = kind == "TimeTable" and smoothness in (Smoothness.LINEAR, Smoothness.CONSTANT)
    for each in points:
        if not all(a < b or (may_step and a == b) for a, b in pairwise(each)):
            raise LookupError("its abscissas do not increase")
        if each[1:] and each[0] == each[-1] and extrapolation is Extrapolation.PERIODIC:
            raise LookupError("its period is zero")
    return _Table([Axis(each, smoothness, extrapolation, kind == "TimeTable") for each in points], values, settings)
