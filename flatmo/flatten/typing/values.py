"""The bindings of variables, and their values at translation time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from flatmo.diagnostics import FlatmoError, located
from flatmo.evaluation.evaluator import Evaluator, NotKnown, NotRun
from flatmo.evaluation.purity import reads_files
from flatmo.flatten.typing import attributes, expressions, sizes
from flatmo.flatten.typing.context import Context, NeedsIndex, Translation, unsupported
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance import lookup
from flatmo.instance.inheritance import unwrapped
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Class, Instance, Layer, fault
from flatmo.model import arrays, operators
from flatmo.model.arrays import Value
from flatmo.model.expressions import (
    Array,
    BuiltinCall,
    Call,
    Comprehension,
    Expression,
    Literal,
    LoopIndex,
    Member,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.traverse import holds, map_children
from flatmo.model.types import (
    CONSTANT,
    INTEGER,
    PARAMETER,
    REAL,
    Type,
    accepts,
    common_type,
    element_of,
    has_known_size,
    is_scalar,
    mismatch,
    shape_of,
    with_element,
)
from flatmo.model.values import to_expression
from flatmo.syntax import tree

# The bits of `Instance.state`.
_TYPING, _EVALUATING, STRUCTURAL = 1, 2, 4
_LITERALS = (int, float, str)


def layer_value(t: Translation, layer: Layer, rank: int, context: Context | None = None) -> Expression:
    """Type a modifier's value and select this element's part. `rank` is the element's own number of dimensions."""
    modifier, scope, _, path, each_subscripts, _ = layer
    syntax, key = modifier.value, (id(modifier), scope)
    assert syntax is not None
    if not path and type(syntax) in _LITERALS:
        return literal(syntax)  # type: ignore[arg-type]
    if context is not None:
        value = expressions.typed_whole(syntax, context)
    elif key in t.typed:
        value = t.typed[key]
    elif path and rank == 0 and not each_subscripts and (field := _constructor_argument(t, layer)):
        return field
    else:
        value = t.typed[key] = expressions.typed_whole(syntax, Context(t, scope))
    if each_subscripts:
        leading = next((count for count, step in enumerate(path) if isinstance(step, str)), None)
        extra = len(shape_of(value.type)) - (len(path) + rank if leading is None else leading)
        if extra > 0:
            # A value with extra dimensions is still split over the other arrays: `each` applies to the nearest one.
            t.splits_each = True
            path = (each_subscripts[:extra] if modifier.each else each_subscripts[-extra:]) + path
    if not path:
        return value
    try:
        if context is not None or key not in t.sized:
            value = sized(t, value)
            if context is None and has_known_size(value.type):
                t.sized[key] = value
        else:
            value = t.sized[key]
        for step in path:
            value = operators.member(value, step) if isinstance(step, str) else _element(value, *step)
    except FlatmoError as problem:
        raise located(problem, layer.location) from None
    return value


def _constructor_argument(t: Translation, layer: Layer) -> Expression | None:
    """Type only the constructor argument for a scalar field, since another argument's size may depend on that field."""
    syntax = layer.modifier.value
    for step in layer.path:
        if not isinstance(step, str) or not isinstance(syntax, tree.Call):
            return None
        function = syntax.function
        syntax = next((each.value for each in syntax.named if each.name == step), None)
        cls = lookup.find_callable(layer.scope, function) if syntax is not None else None
        if not isinstance(cls, Class) or unwrapped(cls).kind != "record":
            return None
    return expressions.typed(syntax, Context(t, layer.scope)) if layer.path and syntax is not None else None


def _element(value: Expression, index: int, size: int) -> Expression:
    shape = shape_of(value.type)
    if not shape:
        raise mismatch(
            f"an array of {size} components needs {size} values here; write 'each' to give them all this one"
        )
    if shape[0] not in (size, None):
        raise mismatch(f"an array of {size} components needs {size} values here, not {shape[0]}")
    if isinstance(value, BuiltinCall) and value.name == "fill" and len(value.arguments) == 2:
        return value.arguments[0]
    return operators.subscripted(value, (literal(index),))


def binding(t: Translation, instance: Instance) -> Expression | None:
    """The value of the outermost modifier. Its type is not checked, because a size may be taken from it."""
    if instance.binding is False:
        layer = value_layer(instance.layers, f"'{instance.name}'") if instance.layers else None
        if instance.state & _TYPING:
            raise fault(f"the size or value of '{instance.label}' depends on itself", instance.location)
        instance.state |= _TYPING
        try:
            value = layer and layer_value(t, layer, len(instance.dimensions))
            if layer and value and layer.projected and instance.variability is CONSTANT and variability_of(t, value):
                # A constant field keeps its own binding if the record's binding is not constant.
                own = value_layer([each for each in instance.layers if not each.projected], instance.name)
                value = layer_value(t, own, len(instance.dimensions)) if own else value
            instance.binding = value
        finally:
            instance.state &= ~_TYPING
    return instance.binding  # type: ignore[return-value]


def checked_binding(t: Translation, instance: Instance) -> Expression | None:
    value = binding(t, instance)
    if value is None:
        return None
    type = sizes.type_of(t, instance)
    if value.type is not type and not (type is REAL and value.type is INTEGER):
        value = coerce(t, value, type)
        if not accepts(type, value.type):
            layer = value_layer(instance.layers, "")
            at = layer.location if layer else instance.location
            message = f"'{instance.label}' is of the type {type}, but its value is {value.type}"
            if not (
                type is INTEGER
                and isinstance(value, Literal)
                and value.type is REAL
                and float(value.value).is_integer()
            ):
                raise fault(message, at)
            t.top.tolerate(message, at)
            return literal(int(value.value))
    return value


def coerce(t: Translation, value: Expression, type: Type) -> Expression:
    """Give a call of unknown result size the size of `type`: that of the variable, or of the equation's other side."""
    if has_known_size(value.type):
        return value
    common = common_type(value.type, type)
    if isinstance(value, Call) and common is not None and has_known_size(common):
        element = element_of(value.type)
        return Call(value.function, value.arguments, with_element(common, element) if is_scalar(element) else common)
    return sized(t, value)


def sized(t: Translation, value: Expression) -> Expression:
    """Evaluate the expression if that is the only way to find its size. Otherwise return it unchanged."""
    return value if has_known_size(value.type) else known(t, value) or value


class _Lookup:
    def __init__(self, t: Translation) -> None:
        self.t = t
        self.used: list[Instance] = []

    def __call__(self, expression: Expression) -> Value:
        instance = self.t.instances.get(id(expression))
        if instance is not None:
            if instance.state & _EVALUATING and isinstance(instance.binding, Array | Comprehension):
                return self.t.partial_rows.setdefault(instance, _LazyRows(instance, self))
            value = value_of(self.t, instance)
            self.used.append(instance)
            return value
        if type(expression) is LoopIndex:
            raise NeedsIndex(f"it depends on the index '{expression.name}'")
        raise NotKnown(f"'{expression}' has no value at translation time")


class _LazyRows(list[Value]):
    """Evaluates an array parameter's rows lazily, so that its binding can refer to itself: `n = {2, n[1] + 1}`."""

    def __init__(self, instance: Instance, lookup: _Lookup) -> None:
        super().__init__([None] * sizes.dimension(lookup.t, instance, 0)[0])
        self.instance, self.lookup = instance, lookup

    def __iter__(self) -> Iterator[Value]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, position: Any) -> Value:
        row, binding = super().__getitem__(position), self.instance.binding
        if row is self:
            raise mismatch(f"the value of '{self.instance.label}' depends on itself (section 4.4.4)")
        if row is None:
            self[position] = self
            evaluator = Evaluator(self.lookup.t.definitions.functions, self.lookup)
            if isinstance(binding, Comprehension):
                row = evaluator.evaluate(binding.body, {binding.index: evaluator.evaluate(binding.range)[position]})
            else:
                assert isinstance(binding, Array)
                row = evaluator.evaluate(binding.elements[position])
            self[position] = row
        return row


def value_of(t: Translation, instance: Instance) -> Value:
    """Evaluate a parameter or constant without making anything structural. Raises `NotKnown`."""
    if instance.value is None:
        if instance.variability > PARAMETER:
            raise NotKnown(f"'{instance.label}' is not a parameter")
        if instance.state & _EVALUATING:
            raise fault(f"the value of '{instance.label}' depends on itself (section 4.4.4)", instance.location)
        instance.state |= _EVALUATING
        try:
            lookup = _Lookup(t)
            value = _evaluate_binding(_defining_expression(t, instance), lookup)
            instance.value = value, lookup.used
        except FlatmoError as problem:
            raise located(problem, instance.location) from None
        finally:
            instance.state &= ~_EVALUATING
            t.partial_rows.pop(instance, None)
    return instance.value[0]


def _evaluate_binding(expression: Expression, lookup: _Lookup, is_shared: bool = False) -> Value:
    """Evaluate a binding. An array or record modifier is evaluated once, not once per component it is split over."""
    t = lookup.t
    if type(expression) is Literal:
        return expression.value
    if isinstance(expression, Member):
        return arrays.field(_evaluate_binding(expression.base, lookup, True), expression.name)
    if isinstance(expression, Subscripted) and not isinstance(expression.base, Array | Reference):
        subscripts = [_evaluate_binding(each, lookup) for each in expression.subscripts]
        return arrays.select(_evaluate_binding(expression.base, lookup, True), subscripts)
    if not is_shared:
        return Evaluator(t.definitions.functions, lookup).evaluate(expression)
    if id(expression) not in t.evaluated_modifiers:
        own = _Lookup(t)
        t.evaluated_modifiers[id(expression)] = (
            expression,
            _evaluate_binding(expression, own),
            list(dict.fromkeys(own.used)),
        )
    _, value, used = t.evaluated_modifiers[id(expression)]
    lookup.used += used
    return value


def _defining_expression(t: Translation, instance: Instance) -> Expression:
    if reason := attributes.why_open(t, instance):
        raise NotKnown(f"'{instance.label}' is {reason}")
    value = checked_binding(t, instance)
    # In a flat text, an equation may give the parameter a value other than its start value.
    if value is None and instance.variability is PARAMETER and not instance.dialect.parameter_equations:
        value = attributes.start_value(t, instance)
    if value is None and 0 in sizes.shape(t, instance):
        value = to_expression([], sizes.type_of(t, instance))
    if value is None:
        raise NotKnown(f"'{instance.label}' has no value")
    return value


def _freeze(t: Translation, instances: Iterable[Instance]) -> None:
    pending = list(instances)
    while pending:
        instance = pending.pop()
        if not instance.state & STRUCTURAL:
            instance.state |= STRUCTURAL
            pending += instance.value[1]
            if instance.root is t.root:
                t.structural[instance.name] = instance


def evaluate(t: Translation, expression: Expression, structural: bool = True) -> Value:
    """Evaluate an expression, or raise `NotKnown`. With `structural`, the parameters it uses become structural."""
    if type(expression) is Literal:
        return expression.value
    instance = t.instances.get(id(expression))
    if instance is not None and instance.state == STRUCTURAL:
        return instance.value[0]
    lookup = _Lookup(t)
    value = Evaluator(t.definitions.functions, lookup).evaluate(expression)
    if structural:
        _freeze(t, lookup.used)
    return value


def required(t: Translation, expression: Expression, what: str) -> Value:
    """The value of an expression that decides the model's structure."""
    try:
        return evaluate(t, expression)
    except NeedsIndex:
        raise
    except NotKnown as reason:
        refusal = unsupported if isinstance(reason, NotRun) else mismatch
        raise refusal(f"{what} must be known at translation time, but {reason}") from None


def known(t: Translation, expression: Expression) -> Expression | None:
    """Evaluate the expression to literals. Return None if its value is not known at translation time."""
    if type(expression) is Literal:
        return expression
    if variability_of(t, expression) > PARAMETER:
        return None
    try:
        return to_expression(evaluate(t, expression), expression.type)
    except NotKnown:
        return None


def reads_files_at_run_time(expression: Expression, context: Context) -> bool:
    """Whether the expression reads a file in a when-clause or algorithm. The file may change before the model runs."""
    return bool(context.in_when or context.in_algorithm) and reads_files(expression, context.t.definitions.functions)


def depends_on_index(expression: Expression) -> bool:
    return holds(expression, LoopIndex)


def evaluate_structural(t: Translation, expression: Expression) -> Expression:
    """Evaluate the parameter subexpressions of a subscript or range bound, making those parameters structural."""
    if type(expression) in (Literal, LoopIndex):
        return expression
    if variability_of(t, expression) > PARAMETER:
        return expression
    return known(t, expression) or map_children(expression, lambda child: evaluate_structural(t, child))
