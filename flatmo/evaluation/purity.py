"""Whether an expression's value depends on the state of the file system."""

from __future__ import annotations

from collections.abc import Mapping

from flatmo.model.definitions import Function
from flatmo.model.expressions import Call, Expression
from flatmo.model.traverse import clause_expressions, holds, walk_all

# The prefixes of the names of the MSL's C functions that use files. MSL 3 does not declare them impure.
_FILE_FUNCTIONS = ("ModelicaInternal_", "ModelicaIO_")


def reads_files(expression: Expression, functions: Mapping[str, Function]) -> bool:
    """Whether the expression calls, at any depth, an external function that reads a file."""
    if not functions or not holds(expression, Call):
        return False
    pending = [expression]
    seen: set[str] = set()
    while pending:
        called = {each.function for each in walk_all(pending) if type(each) is Call} - seen
        seen |= called
        pending = []
        for function in (functions[name] for name in called if name in functions):
            if function.external is not None and function.external.name.startswith(_FILE_FUNCTIONS):
                return True
            pending += clause_expressions(function.body)
            pending += [each.binding for each in function.variables if each.binding is not None]
    return False
