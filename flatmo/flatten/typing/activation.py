"""Binds the variables of a function or record to expressions, either in its own body or at one call.

Defaults and sizes are typed again at each call, with the arguments substituted for the inputs. Their sizes are then
inferred like those of any other expression in the caller.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import takewhile

from flatmo.diagnostics import FlatmoError, located
from flatmo.flatten.typing import expressions, references, sizes, values
from flatmo.flatten.typing.context import Context, NeedsIndex, unsupported
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance import declarations
from flatmo.instance.inheritance import contents
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Instance, Layer, Scope, fault, is_function
from flatmo.limits import current, exceeded
from flatmo.model import arrays, operators
from flatmo.model.builtins import builtin
from flatmo.model.expressions import COLON, Array, Expression, Literal, Reference, integer_value, literal
from flatmo.model.names import split_name
from flatmo.model.traverse import referenced_names
from flatmo.model.types import (
    CONSTANT,
    INTEGER,
    PARAMETER,
    RecordType,
    Type,
    accepts,
    array_of,
    element_of,
    mismatch,
    shape_of,
)
from flatmo.model.values import to_expression, zero_value
from flatmo.syntax import tree

# Calls in default values may double in number at each level of nesting, so they are counted beyond this depth.
_UNCOUNTED_DEPTH = 6


class NoValue(Exception):
    """The variable is given no value and has no default."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance


def fields(instance: Instance) -> list[Instance]:
    return [declarations.declared(each) for each in contents(instance).components]  # type: ignore[misc]


class Activation:
    """Maps the variables of `frame`, a function or record instance, to expressions.

    With `symbolic`, each variable maps to a reference to itself, except that the fields of `opened` are expanded to
    their defaults.
    """

    def __init__(
        self,
        frame: Instance,
        caller: Context,
        given: dict[Instance, Expression] | None = None,
        symbolic: bool = False,
        opened: Instance | None = None,
    ) -> None:
        self.frame, self.caller, self.given = frame, caller, given or {}
        self.symbolic, self.opened = symbolic, opened
        self._busy: set[Instance] = set()
        # The call whose default values contain this call, if any, and the outermost such call.
        outer = None if symbolic else caller.activation
        self._depth: int = outer._depth + 1 if outer else 0
        self._outermost: Activation = outer._outermost if outer and not outer.symbolic else self
        self._deep_calls = 0
        if self._depth > _UNCOUNTED_DEPTH:
            self._outermost._deep_calls += 1
            if self._outermost._deep_calls > 10 * current().nesting:
                raise exceeded("nesting", "the nesting of calls in default values", frame.location)

    def context(self, scope: Scope) -> Context:
        caller = self.caller
        return caller.replace(scope=scope, indices={}, last=None, activation=self)

    def value(self, instance: Instance) -> Expression:
        if instance not in self.given:
            if instance in self._busy:
                raise NoValue(instance)
            self._busy.add(instance)
            try:
                self.given[instance] = self._value(instance)
                if not self.symbolic:
                    # A default may use another default twice, which doubles the size of the arguments.
                    self.caller.t.terms.check(self.given[instance], "this default value", instance.location)
            finally:
                self._busy.discard(instance)
        return self.given[instance]

    def _value(self, instance: Instance) -> Expression:
        top = instance
        while top.parent is not self.frame:
            assert isinstance(top.parent, Instance)
            top = top.parent
        is_constant = instance.variability is CONSTANT and (top is not instance or is_function(self.frame.kind))
        if is_constant and (self.symbolic or top not in self.given) and instance.causality != "input":
            with suppress(NoValue):
                if known := values.known(self.caller.t, self.default(instance)):
                    return known
        if not self.symbolic:
            if top is instance or top not in self.given:
                return self.default(instance)
            return self._field_of_given(instance)
        if top is not self.opened:
            return self.reference(instance) if top is instance else self._field_of_given(instance)
        if top is instance or (top.causality == "input" and not is_constant) or not is_function(self.frame.kind):
            raise NoValue(instance)
        return self.default(instance)

    def _field_of_given(self, instance: Instance) -> Expression:
        parent, declaration = instance.parent, instance.declaration
        assert isinstance(parent, Instance)
        assert declaration is not None
        if parent.name.endswith("]"):
            raise NoValue(instance)
        return operators.member(self.value(parent), declaration.name)

    def reference(self, instance: Instance) -> Reference:
        """The variable's reference inside the body, where a size that depends on an input is unknown."""
        if instance.reference is None:
            busy = self.caller.t.top.busy
            if instance in busy:
                raise NoValue(instance)
            busy.add(instance)
            try:
                instance.reference = Reference(instance.name, self.opening(instance).type_of(instance))
            finally:
                busy.discard(instance)
        return instance.reference

    def opening(self, instance: Instance) -> Activation:
        return Activation(self.frame, self.caller, None, True, instance)

    def default(self, instance: Instance, zeros: bool = False) -> Expression:
        """The variable's binding, or a record of its fields' bindings. With `zeros`, a missing binding is zero."""
        t = self.caller.t
        layer = value_layer(instance.layers, f"'{instance.name}'")
        if layer and (instance.simple or not _has_modified_field(instance, layer)):
            value = values.layer_value(t, layer, len(instance.dimensions), self.context(layer.scope))
            wanted = array_of(self.element_type(instance), (None,) * len(instance.dimensions))
            if not accepts(wanted, value.type):
                raise fault(f"'{instance.name}' is of the type {wanted}, but its value is {value.type}", layer.location)
            if instance.dimensions and not self.caller.in_function:
                return values.coerce(t, value, self.type_of(instance))
            return value
        if instance.simple:
            dimensions = self.dimensions(instance)
            if not zeros and not any(integer_value(each) == 0 for each in dimensions):
                raise NoValue(instance)
            return filled(to_expression(zero_value(instance.simple), instance.simple), dimensions)
        if not instance.dimensions:
            parts = [(each.declaration.name, self._part(each, zeros)) for each in fields(instance) if each.declaration]
            return operators.record_value(t.definitions.record_name(instance.form.core), parts)
        dimensions = self.dimensions(instance)
        shape = tuple(integer_value(each) or 0 for each in dimensions)
        if not all(shape):
            is_split = any(references.has_values(layer.modifier) for layer in instance.layers)
            if is_split and not all(isinstance(each, Literal) for each in dimensions):
                message = f"the size of '{instance.name}' is only known when the function runs"
                raise unsupported(f"{message}, so its fields can only be modified with 'each'", instance.location)
            return filled(
                self.default(
                    _representative_element(instance), zeros or all(isinstance(each, Literal) for each in dimensions)
                ),
                dimensions,
            )
        rows = arrays.tabulate(
            shape,
            lambda *at: self.default(declarations.array_element(instance, tuple(i + 1 for i in at), shape), zeros),
        )
        return _nested(rows)

    def _part(self, field: Instance, zeros: bool) -> Expression:
        try:
            return self.given.get(field) or self.default(field, zeros)
        except NoValue as missing:
            if not zeros or missing.instance is field:
                raise
            # The field's default depends on a field that has no default.
            self.given[missing.instance] = self.default(missing.instance, True)
            return self._part(field, zeros)

    def dimensions(self, instance: Instance) -> list[Expression]:
        return [size for size, _ in self._dimensions(instance)]

    def _dimensions(self, instance: Instance) -> list[tuple[Expression, Type]]:
        result: list[tuple[Expression, Type]] = []
        for syntax, scope in instance.dimensions:
            context = self.context(scope)
            size: Expression = COLON
            index = None if sizes.is_colon(syntax) else references.index_type(syntax, context)
            try:
                if index is not None:
                    size = literal(sizes.type_size(index))
                elif not sizes.is_colon(syntax):
                    size = self._size(expressions.typed(syntax, context))
                else:
                    size = self._size_of_binding(instance, len(result))
                if type(syntax) is not int and integer_value(size) == 0 and self._is_resized(instance):
                    size = COLON
            except NoValue:
                pass
            except FlatmoError as problem:
                raise located(problem, instance.location) from None
            result.append((size, index or INTEGER))
        return result

    def _size_of_binding(self, instance: Instance, position: int) -> Expression:
        """At a call, infer the size of an output's field from its binding.

        Only a field without a binding can be resized (section 12.4.5).
        """
        is_field = instance.causality == "output" and instance.parent is not self.frame and not self.symbolic
        layer = value_layer(instance.layers, f"'{instance.name}'") if is_field else None
        if layer is None or layer.scope.owner is not self.frame:
            return COLON
        value = values.layer_value(self.caller.t, layer, len(instance.dimensions), self.context(layer.scope))
        size = (*shape_of(value.type)[position:], None)[0]
        if size and self._is_resized(instance):
            # A binding that uses none of the function's variables may be just the record's default for the field.
            body = self.caller.t.definitions.body_activation(self.frame).context(layer.scope)
            if not any(referenced_names(values.layer_value(self.caller.t, layer, len(instance.dimensions), body))):
                return COLON
        return COLON if size is None else literal(size)

    def _is_resized(self, field: Instance) -> bool:
        """Whether a flat function assigns this record field as a whole, which may change its size.

        In a flat function the record's binding also lists the fields' defaults, with an empty array for a field that
        has none.
        """
        if field.parent is self.frame or field.causality == "input" or not is_function(self.frame.kind):
            return False
        path = [identifier for identifier, _ in split_name(field.name)]
        return any(
            list(name.parts) == path[: len(name.parts)]
            and not (len(name.parts) == len(path) and any(name.subscripts[-1:]))
            for scope in contents(self.frame).bodies
            if scope.dialect.transformed
            for section in getattr(scope.cls.definition.body, "sections", ())
            for name in tree.targets(section.clauses)
        )

    def _size(self, size: Expression) -> Expression:
        t = self.caller.t
        if size.type is not INTEGER:
            raise mismatch(f"a size must be an Integer, not {size.type}")
        known = values.known(t, size)
        if known is None and not self.caller.in_function:
            if variability_of(t, size) <= PARAMETER and values.depends_on_index(size):
                raise NeedsIndex("the size of a result depends on an index")
        if known is not None and (integer_value(known) or 0) < 0:
            raise mismatch(f"an array cannot have the negative size {known}")
        return known or size

    def type_of(self, instance: Instance) -> Type:
        dimensions = self._dimensions(instance)
        indices = tuple(index for _, index in dimensions)
        shape = tuple(integer_value(size) for size, _ in dimensions)
        return array_of(self.element_type(instance), shape, indices if any(i is not INTEGER for i in indices) else ())

    def element_type(self, instance: Instance) -> Type:
        if instance.simple:
            return instance.simple
        if instance.kind in ("model", "block") or (
            instance.kind.endswith("connector") and is_function(self.frame.kind)
        ):
            raise fault(
                f"a function cannot have a component of the {instance.kind} {instance.cls.name}", instance.location
            )
        self.caller.t.definitions.check_size(instance)
        element = _representative_element(instance) if instance.dimensions else instance
        parts = tuple((each.declaration.name, self.type_of(each)) for each in fields(element) if each.declaration)
        return RecordType(self.caller.t.definitions.record_name(instance.form.core), parts)


def _has_modified_field(record: Instance, whole: Layer) -> bool:
    """Whether a modifier outside the record's binding overrides one of its fields."""
    outer = takewhile(lambda layer: layer is not whole, record.layers)
    return any(layer.origin is not whole.origin and references.has_values(layer.modifier) for layer in outer)


def _representative_element(array: Instance) -> Instance:
    """A representative element of the array, with only the modifiers that all elements share."""
    ones = (1,) * len(array.dimensions)
    element = declarations.array_element(array, ones, ones)
    shared = []
    for layer in element.layers:
        each = tuple(argument for argument in layer.modifier.arguments if argument.each or argument.element)
        shared.append(
            layer._replace(modifier=layer.modifier._replace(arguments=each, value=None)) if layer.path else layer
        )
    element.layers = shared
    return element


def _nested(rows: object) -> Expression:
    if isinstance(rows, list):
        return operators.array([_nested(each) for each in rows])
    assert isinstance(rows, Expression)
    return rows


def filled(element: Expression, dimensions: list[Expression]) -> Expression:
    """Build an array of `dimensions` filled with `element`. A `:` dimension has size 0."""
    sizes = [literal(0) if each is COLON else each for each in dimensions]
    if sizes and integer_value(sizes[0]) == 0 and not shape_of(element.type):
        return Array((), array_of(element_of(element.type), tuple(map(integer_value, sizes))))
    return builtin("fill", element, *sizes) if sizes else element
