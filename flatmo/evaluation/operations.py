"""The run-time support of generated code. An array or string operation spends steps in proportion to its work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, NoReturn

from flatmo.evaluation.externals import EXTERNALS
from flatmo.evaluation.runtime import SCALAR_OPERATIONS, Frame, NotKnown, NotRun, Run, size_of
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.definitions import Function
from flatmo.model.expressions import BuiltinCall
from flatmo.model.types import Type, mismatch
from flatmo.model.values import NUMERIC, empty_extreme, range_values, zero_value

# A step takes about as long as one scalar operation. This is the fixed cost of an array operation, in steps.
_OVERHEAD = 24
_CHARACTERS_PER_STEP = 512


def overflow() -> NoReturn:
    raise OverflowError


def when() -> NoReturn:
    raise NotKnown("a when-statement has no value at translation time")


def first_true(branches: list[tuple[Callable[[], Value], ...]], otherwise: Callable[[], Value]) -> Value:
    return next((value for test, value in branches if test()), otherwise)()


def check_length(vector: Sequence[Value], length: int) -> None:
    if len(vector) != length:
        raise mismatch(f"the array sizes {length} and {len(vector)} do not match")


def item(vector: Sequence[Value], index: int) -> Value:
    if 0 < index <= len(vector):
        return vector[index - 1]
    raise arrays.out_of_range(index, len(vector))


def set_item(value: Value, vector: list[Value], index: int) -> None:
    if not 0 < index <= len(vector):
        raise arrays.out_of_range(index, len(vector))
    vector[index - 1] = value


def select(run: Run, array: Value, *subscripts: Any) -> Value:
    result = arrays.select(array, subscripts)
    run.spend(_OVERHEAD + 3 * size_of(result))
    return result


def store(run: Run, value: Value, array: Value, *subscripts: Any) -> Value:
    run.spend(_OVERHEAD + 4 * size_of(value))
    arrays.store(array, subscripts, run.copy(value))
    return array


def store_field(run: Run, value: Value, records: Value, name: str) -> None:
    arrays.store_field(records, name, run.copy(value))


def elementwise(run: Run, function: Callable[..., Value], *operands: Value) -> Value:
    result = arrays.elementwise(function, *operands)
    run.spend(_OVERHEAD + 2 * size_of(result))
    return result


def concatenate(run: Run, left: str, right: str) -> Value:
    run.spend(4 + (len(left) + len(right)) // _CHARACTERS_PER_STEP)
    return SCALAR_OPERATIONS["+"](left, right)


def matrix_operation(run: Run, name: str, left: Value, right: Value) -> Value:
    columns = len(left) * right if name == "^" else (*arrays.shape(right), 1)[1]
    run.spend(12 * _OVERHEAD + size_of(left) * (columns + 1))
    return arrays.matrix_operation(NUMERIC, name, left, right)


def array_builtin(run: Run, call: BuiltinCall, *values: Value) -> Value:
    function = BUILTINS[call.name].array_value
    assert function is not None
    if call.name in ("min", "max") and 0 in arrays.shape(values[0]):
        return empty_extreme(call.name, call.type).value
    result = function(NUMERIC, *values)
    is_reduction = call.name in ("sum", "product", "min", "max")
    run.spend(2 * _OVERHEAD + size_of(values[0] if is_reduction else result))
    return result


def values_of_range(run: Run, start: Value, step: Value, stop: Value, element: Type) -> Value:
    if type(start) is type(step) is type(stop) is int and step > 0 and stop - start < 1000:
        run.spend(4 + max(stop - start, 0) // step)
        return list(range(start, stop + 1, step))
    result = range_values(start, step, stop, element)
    run.spend(_OVERHEAD + len(result))
    return result


def rows(run: Run, frame: Frame, key: str, indices: Value, row: Callable[[], Value], steps: int, type: Type) -> Value:
    outer, result = frame.get(key), []
    run.spend(steps * len(indices))
    for index in indices:
        frame[key] = index
        result.append(row())
    frame[key] = outer
    return result or zero_value(type)


def zeros(run: Run, element: Type, *dimensions: int | None) -> Value:
    sizes = [each or 0 for each in dimensions]
    run.spend(_OVERHEAD + prod(sizes))
    return arrays.tabulate(sizes, lambda *_: zero_value(element))


def external(run: Run, function: Function, arguments: Callable[[], list[Value]]) -> Sequence[Value]:
    """Call the stand-in of an external function. Return its result, followed by its output arguments."""
    assert function.external is not None
    if (stand_in := EXTERNALS.get(function.external.name)) is None:
        raise NotRun(f"{function.name} is an external function, which flatmo does not run")
    run.spend(2 * _OVERHEAD)
    try:
        return stand_in(*arguments())
    except (TypeError, OSError, LookupError) as fault:
        raise NotRun(f"the external function {function.name} gives no value: {fault}") from None
