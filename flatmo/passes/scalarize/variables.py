"""A scalar variable for each element of an array, with its own attributes and binding."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product, repeat
from math import prod
from operator import is_
from typing import Any

from flatmo.diagnostics import FlatmoError, located
from flatmo.model import arrays
from flatmo.model.clauses import CallEquation, Equation
from flatmo.model.definitions import Variable, attribute_types
from flatmo.model.expressions import FALSE, TRUE, Call, Expression, Literal, Reference
from flatmo.model.node import FrozenMap, many
from flatmo.model.types import INTEGER, REAL, ArrayType, Type
from flatmo.model.values import as_real, to_expression
from flatmo.passes.scalarize.expressions import Expander
from flatmo.passes.scalarize.state import Place

# The subscripts of arrays with fewer elements are worth keeping.
_SMALL = 100


def scalar_variables(expander: Expander) -> None:
    """Fill the state's `arrays` and `variables`."""
    state = expander.state
    for variable in state.model.variables:
        if type(variable.type) is ArrayType:
            state.arrays[variable.name], names = _references(variable.name, variable.type)
            state.variabilities.update(dict.fromkeys(names, variable.variability))
    # The ids of the attribute maps that hold only literals. Many variables share one.
    literal_maps: set[int] = set()
    # The structural parameters come first, because they decide conditions in the bindings of the others.
    done = {each.name: _scalars(expander, each, literal_maps) for each in state.model.variables if each.structural}
    state.variables.update([(each.name, each) for scalars in done.values() for each in scalars])
    result: list[Variable] = []
    with state.placed(Place.PARAMETER):
        for variable in state.model.variables:
            binding, attributes = variable.binding, variable.attributes
            if type(variable.type) is not ArrayType and (id(attributes) in literal_maps or not attributes):
                if binding is None or (type(binding) in (Literal, Reference) and binding.type is variable.type):
                    result.append(variable)
                    continue
            state.location = variable.location
            try:
                result += done.get(variable.name) or _scalars(expander, variable, literal_maps)
            except FlatmoError as problem:
                raise located(problem, variable.location) from None
    state.variables = {each.name: each for each in result}


@lru_cache(256)
def _subscripts(sizes: tuple[int, ...]) -> list[str]:
    if len(sizes) == 1:
        return [f"[{index}]" for index in range(1, sizes[0] + 1)]
    return [f"[{','.join(each)}]" for each in product(*[map(str, range(1, size + 1)) for size in sizes])]


def _references(name: str, type: ArrayType) -> tuple[arrays.Value, list[str]]:
    """The references to the elements as nested lists, and their names."""
    sizes = tuple([size or 0 for size in type.shape])
    arrays.check_size(sizes)
    subscripts = _subscripts if prod(sizes) < _SMALL else _subscripts.__wrapped__
    names = [name + each for each in subscripts(sizes)]
    rows: list[Any] = many(Reference, names, repeat(type.element))
    if not rows and sizes[1:]:
        return arrays.tabulate(sizes, int), names
    for size in sizes[:0:-1]:
        rows = [rows[start : start + size] for start in range(0, len(rows), size)]
    return rows, names


def _scalars(expander: Expander, variable: Variable, literal_maps: set[int]) -> list[Variable]:
    state, attributes, binding = expander.state, variable.attributes, variable.binding
    values: list[Any] = list(attributes.values())
    if id(attributes) not in literal_maps:
        if all(type(each) is Literal for each in values):
            literal_maps.add(id(attributes))
        else:
            values = [expander.expand(each) for each in values]
    if not isinstance(variable.type, ArrayType):
        if not all(map(is_, values, attributes.values())):
            variable = replace(variable, attributes=_attributes(variable.type, attributes, values))
        value = binding and as_real(expander.expand(binding), variable.type)
        return [variable if value is binding else replace(variable, binding=value)]
    element, whole = variable.type.element, state.arrays[variable.name]
    references = arrays.elements(whole)
    bindings: list[Expression | None] = [None] * len(references)
    is_plain = variable.is_fixed and "free" not in attributes
    if isinstance(binding, Call) and references and is_plain:
        call = expander.with_arguments(binding)
        state.parameter_equations.append(CallEquation((to_expression(whole, variable.type),), call, variable.location))
    elif binding is not None and references:
        bindings = [as_real(value, element) for _, value in arrays.pairs(whole, expander.expand(binding))]
    if id(attributes) in literal_maps and (element is not REAL or INTEGER not in [each.type for each in values]):
        own = [attributes] * len(references)
    elif any(isinstance(each, list) for each in values):
        columns = [arrays.elements(each) if isinstance(each, list) else [each] * len(references) for each in values]
        own = [_attributes(element, attributes, row) for row in zip(*columns, strict=True)]
    else:
        own = [_attributes(element, attributes, values)] * len(references)
    rest = (
        variable.description,
        variable.declared_type,
        variable.structural,
        variable.auxiliary,
        None,
        (),
        variable.location,
        variable._start_confidence,
        "",
        variable._final,
        variable._protected,
    )
    # Calling the class itself takes half as long again.
    new: Any = Variable.__new__
    scalars: list[Variable] = [
        new(Variable, reference.name, element, variable.variability, variable.causality, value, each, *rest)
        for reference, value, each in zip(references, bindings, own, strict=True)
    ]
    return scalars if is_plain or binding is None else [_without_binding(expander, each) for each in scalars]


def _attributes(type: Type, names: Mapping[str, Expression], values: Sequence[Expression]) -> Mapping[str, Expression]:
    types = attribute_types(type)
    return FrozenMap([(name, as_real(value, types[name])) for name, value in zip(names, values, strict=True)])


def _without_binding(expander: Expander, parameter: Variable) -> Variable:
    """Turn an element's binding into its start value if it is free, or into an initial equation if it is not fixed."""
    assert parameter.binding is not None
    if parameter.attributes.get("free") == TRUE:
        given = {"start": parameter.binding, **parameter.attributes}
        ordered = FrozenMap[Expression](
            (name, given[name]) for name in attribute_types(parameter.type) if name in given
        )
        return replace(parameter, binding=None, attributes=ordered)
    if parameter.attributes.get("fixed") == FALSE:
        expander.state.initial_equations.append(Equation(parameter.reference, parameter.binding, parameter.location))
        return replace(parameter, binding=None)
    return parameter
