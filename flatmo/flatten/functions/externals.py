"""The external clause of a function (section 12.9)."""

from __future__ import annotations

from collections.abc import Mapping

from flatmo.flatten.typing import expressions, resources
from flatmo.flatten.typing.context import Context
from flatmo.instance.nodes import Instance
from flatmo.model.builtins import builtin
from flatmo.model.definitions import External
from flatmo.model.expressions import (
    BuiltinCall,
    Expression,
    Literal,
    Member,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.names import split_name
from flatmo.model.node import FrozenMap
from flatmo.model.types import shape_of
from flatmo.syntax import tree


def external(clause: tree.External, context: Context, variables: list[Instance]) -> External:
    if clause.language not in ("C", "C89", "C99", "C11", "FORTRAN 77"):
        raise context.fault(f'the language "{clause.language}" is not known; use "C" or "FORTRAN 77"', clause.offset)
    annotations, folder = _linking(clause, context)
    if clause.name is not None:
        result = clause.result and expressions.typed(clause.result, context)
        arguments = tuple(expressions.typed(each, context) for each in clause.arguments)
        for argument in arguments:
            if not _is_passable(argument):
                message = f"an external function takes variables, scalar constants and size(x, 1), not {argument}"
                context.scope.tolerate(message, context.at(clause.offset))
        return External(clause.language, clause.name, arguments, result, annotations, folder)
    activation = context.activation
    assert activation is not None
    outputs = [each for each in variables if each.causality == "output"]
    returned = outputs[0] if len(outputs) == 1 and not outputs[0].dimensions else None
    passed: list[Expression] = []
    for each in variables:
        if each is not returned:
            value = activation.value(each)
            passed.append(value)
            for dimension, size in enumerate(shape_of(value.type), 1):
                passed.append(builtin("size", value, literal(dimension)) if size is None else literal(size))
    name = context.scope.cls.definition.name.rpartition(".")[2]
    result = activation.value(returned) if returned else None
    return External(clause.language, name, tuple(passed), result, annotations, folder)


def _linking(clause: tree.External, context: Context) -> tuple[Mapping[str, tuple[str, ...]], str]:
    """The annotations, and the `Resources` folder of the function's library.

    A flat model has no library, so its folders are `file:` URIs, and those that section 12.9.4 implies are stated.
    """
    from pathlib import Path

    top = context.t.top
    found = {
        each.name: tuple(text for text in getattr(each.value, "elements", [each.value]) if isinstance(text, str))
        for each in clause.annotation
    }
    folder = resources.path_of(f"modelica:/{split_name(context.scope.cls.name)[0][0]}/Resources", top) or ""
    for name in ("Include", "Library") if not context.scope.dialect.transformed else ():
        if name in found and folder and Path(folder, name).is_dir():
            found.setdefault(f"{name}Directory", (Path(folder, name).as_uri(),))
    for name, uris in found.items():
        if name.endswith("Directory"):
            paths = (uri.lower().startswith("modelica:") and resources.path_of(uri, top) for uri in uris)
            found[name] = tuple(Path(path).as_uri() if path else uri for path, uri in zip(paths, uris, strict=True))
    return FrozenMap(found), folder


def _is_passable(argument: Expression) -> bool:
    """Section 12.9.4."""
    if isinstance(argument, BuiltinCall) and argument.name == "size":
        return isinstance(argument.arguments[-1], Literal)
    return isinstance(argument, Literal | Reference | Member | Subscripted)
