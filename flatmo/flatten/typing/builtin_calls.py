"""Types calls of builtins. Most need only the table; the special cases need the instance tree or their own syntax."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flatmo.diagnostics import Location, suggestion
from flatmo.evaluation.folding import folded
from flatmo.flatten.typing import attributes, expressions, iterators, overloading, references, sizes, values
from flatmo.flatten.typing.context import Context, unsupported
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance import lookup
from flatmo.model import operators
from flatmo.model.builtins import BUILTINS, REAL_FUNCTIONS, Builtin, builtin
from flatmo.model.expressions import (
    ONE,
    TRUE,
    Array,
    BuiltinCall,
    Call,
    Expression,
    Literal,
    RecordValue,
    integer_value,
    literal,
)
from flatmo.model.traverse import assigned_names, map_children
from flatmo.model.types import (
    CLOCK,
    DISCRETE,
    INTEGER,
    PARAMETER,
    REAL,
    RecordType,
    array_of,
    common_shape,
    element_of,
    is_number,
    mismatch,
    shape_of,
)
from flatmo.model.values import to_expression, zero_value
from flatmo.syntax import tree

# The arguments that must be parameter expressions (sections 3.7.4, 3.7.5 and 16.3).
_PARAMETERS = {
    "sample": (0, 1),
    "delay": (-1,),
    "subSample": (1,),
    "superSample": (1,),
    "shiftSample": (1, 2),
    "backSample": (1, 2),
}
_CONNECTION_OPERATORS = frozenset(
    (
        "cardinality",
        "inStream",
        "actualStream",
        "rooted",
        *(f"Connections.{each}" for each in ("isRoot", "rooted", "uniqueRootIndices")),
    )
)
_GRAPH_OPERATORS = {("Connections", name) for name in ("branch", "root", "potentialRoot", "uniqueRoot")}
_STATE_ARGUMENTS = {"transition": ("from", "to"), "initialState": ("state",), "activeState": ("state",)}


def is_builtin(name: tree.Name) -> bool:
    text = name.parts[0] if len(name.parts) == 1 else ".".join(name.parts)
    # `.at(e, t)` is Optimica's `e(t)` for an `e` that is not a name. Without the dot, `at` is an ordinary identifier.
    return not name.subscripts and (
        (text in BUILTINS and (text != "at" or name.is_global)) or text in SPECIAL or text in _CONNECTION_OPERATORS
    )


def is_connection(clause: tree.Clause) -> bool:
    return type(clause) is tree.Connect or (type(clause) is tree.Call and clause.function.parts in _GRAPH_OPERATORS)


def real_function(node: tree.Call, context: Context) -> Expression | None:
    """A short cut for the commonest calls, such as `sin(x)` and `der(x)`. None for any other."""
    function, positional, named, _ = node
    name, scope = function.parts[0], context.scope
    if name not in REAL_FUNCTIONS or len(positional) != 1 or named or function.subscripts or function.parts[1:]:
        return None
    entry = BUILTINS[name]
    if scope.cls.kind == "optimization" or scope.dialect.flat_names or (entry.operator and name != "der"):
        return None
    if name in SPECIAL or (name != "der" and lookup.first(scope, function)[0] is not None):
        return None
    argument = expressions.typed(positional[0], context)
    if argument.type is not REAL or type(argument) is Literal or context.in_function:
        return applied(name, [argument], context)
    result = BuiltinCall(name, (argument,), REAL)
    if name == "der":
        _check_derivative(argument, context)
    return result


def builtin_call(name: str, node: tree.Call, context: Context) -> Expression:
    if node.named and node.named[0].name == "for":
        return _reduction(name, node.named[0].value, context)
    if name in _CONNECTION_OPERATORS:
        if context.in_function:
            raise mismatch(f"{name} cannot be used in a function")
        if context.t.connection_operator is None:
            raise unsupported(f"{name} cannot decide a size, a conditional component or a connection")
        context.t.single_out(context.scope.owner)
        return context.t.connection_operator(node, context)
    if name in SPECIAL:
        return SPECIAL[name](node, context)
    arguments = _arguments(BUILTINS[name], node, context)
    if name == "at":
        if context.scope.cls.kind != "optimization" or len(arguments) != 2:
            raise mismatch("only an optimization class can take a variable at an instant, and 'at' takes these two")
        return at_instant(arguments[0], arguments[1], context)
    if name in ("sum", "transpose") and len(arguments) == 1 and is_number(arguments[0].type):
        context.t.top.tolerate(
            f"the argument of {name} must be an array, not {arguments[0].type}", context.at(node.offset)
        )
        return arguments[0]
    if name == "cat" and arguments[:1] == [ONE] and any(is_number(each.type) for each in arguments[1:]):
        context.t.top.tolerate("the arguments of cat must be arrays, not scalars", context.at(node.offset))
        arguments[1:] = [operators.array([each]) if is_number(each.type) else each for each in arguments[1:]]
    result = applied(name, arguments, context)
    if BUILTINS[name].operator:
        _check_context(name, arguments, context, context.at(node.offset))
    return result


def _check_context(name: str, arguments: Sequence[Expression], context: Context, at: Location) -> None:
    t = context.t
    if name in ("pre", "change") and not (context.in_when or context.initial):
        t.pre_arguments.append((arguments[0], context.scope, at))
    if name == "reinit" and context.in_algorithm:
        context.scope.tolerate("reinit can only be used in a when-equation, not in an algorithm (section 8.3.6)", at)
    if name == "assert" and arguments[2:] and not context.in_function and variability_of(t, arguments[2]) > PARAMETER:
        context.scope.tolerate("the level of an assertion must be a parameter expression (section 8.3.7)", at)


def _arguments(entry: Builtin, node: tree.Call, context: Context) -> list[Expression]:
    if not node.named and len(node.positional) >= len(entry.parameters) and entry.name not in _STATE_ARGUMENTS:
        return [expressions.typed(each, context) for each in node.positional]
    given: dict[int, tree.Expression] = dict(enumerate(node.positional))
    for argument in node.named:
        position = next((i for i, each in enumerate(entry.parameters) if argument.name in each.names), None)
        if position is None or position in given:
            names = [name for each in entry.parameters for name in each.names]
            problem = f"has no argument '{argument.name}'{suggestion(argument.name, names)}"
            raise mismatch(f"{entry.name} {problem if position is None else f'is given {argument.name} twice'}")
        given[position] = argument.value
    arguments: list[Expression] = []
    for position in range(max(len(entry.parameters), len(node.positional))):
        parameter = entry.parameter(position) if entry.parameters else None
        if position not in given:
            assert parameter is not None
            if parameter.default is None and any(later > position for later in given):
                raise mismatch(f"the argument '{parameter.names[0]}' of {entry.name} is not given")
            arguments += [parameter.default] if parameter.default else []
        elif parameter and parameter.names[0] in _STATE_ARGUMENTS.get(entry.name, ()):
            arguments.append(_state(given[position], context))
        else:
            arguments.append(expressions.typed(given[position], context))
    return arguments


def _state(syntax: tree.Expression, context: Context) -> Literal:
    if isinstance(syntax, str):
        return literal(syntax)
    instance = references.named_instance(syntax, context)
    if instance is None or instance.simple or instance.dimensions:
        raise mismatch("a state must be a scalar instance of a block (section 17.1)")
    return literal(instance.name)


def applied(name: str, arguments: Sequence[Expression], context: Context) -> Expression:
    t, entry = context.t, BUILTINS[name]
    if context.in_function and not entry.allowed_in_functions:
        raise mismatch(f"{name} cannot be used in a function (section 12.2)")
    if arguments and isinstance(element_of(arguments[0].type), RecordType):
        if name == "sum" and len(arguments) == 1:
            return overloading.total(arguments[0], context)
        if name in ("der", "pre") and isinstance(arguments[0], RecordValue | Array):
            return map_children(arguments[0], lambda part: applied(name, [part], context))
    arguments = list(arguments)
    if name in ("min", "max") and len(arguments) == 2 and any(shape_of(each.type) for each in arguments):
        first, second = (shape_of(each.type) for each in arguments)
        if first and second and common_shape(first, second) is None:
            raise mismatch(f"the array arguments of {name} must have one size")
        return overloading.row_by_row(lambda *rows: applied(name, rows, context), arguments, context)
    for position, argument in enumerate(arguments[: None if entry.parameters else 0]):
        if entry.parameter(position).structural and argument.type is INTEGER:
            if context.in_function:
                arguments[position] = values.known(t, argument) or argument
            else:
                arguments[position] = literal(values.required(t, argument, f"this argument of {name}"))
    result = builtin(name, *arguments)
    if name == "fill" and _is_empty_array(result):
        return Array((), result.type)
    if entry.operator:
        _check_operator(result, context)
    return result if context.scope.dialect.verbatim else folded(result)


def _is_empty_array(fill: BuiltinCall) -> bool:
    """Whether the call is `fill(zero, 0, ...)`, which is how an empty array is written, since `{}` has no type."""
    value, first = fill.arguments[:2]
    if integer_value(first) != 0 or None in shape_of(fill.type) or not isinstance(value, Literal | RecordValue):
        return False
    return value == to_expression(zero_value(value.type), value.type)


def _check_operator(call: BuiltinCall, context: Context) -> None:
    t, name, arguments = context.t, call.name, call.arguments
    if name == "Clock" or any(element_of(each.type) is CLOCK for each in arguments) or name in ("previous", "hold"):
        t.has_clocks = True
    if not (name == "sample" and (len(arguments) == 1 or arguments[1].type is CLOCK)):
        for position in _PARAMETERS.get(name, ()):
            if variability_of(t, arguments[position]) > PARAMETER:
                which = BUILTINS[name].parameter(position % len(arguments)).names[0]
                raise mismatch(f"the argument '{which}' of {name} must be a parameter expression")
    if name == "delay" and all(isinstance(each, Literal) for each in arguments[1:]):
        times = [0.0, *(float(each.value) for each in arguments[1:] if isinstance(each, Literal))]
        if times != sorted(times):
            raise mismatch("the delay time must lie between 0 and the greatest delay")
    if name == "der":
        _check_derivative(arguments[0], context)
    if name in ("pre", "edge", "change", "reinit"):
        if not assigned_names(arguments[0]) and not (name == "pre" and variability_of(t, arguments[0]) <= PARAMETER):
            if name == "reinit" or shape_of(arguments[0].type) != (0,):
                raise mismatch(f"the argument of {name} must be a variable")
    if name == "reinit":
        if not context.in_when:
            context.scope.refuse("reinit can only be used in a when-clause (section 8.3.6)")
        if shape_of(arguments[0].type) != shape_of(arguments[1].type):
            context.scope.refuse(f"reinit cannot give {arguments[0].type} a value of the type {arguments[1].type}")
        if element_of(arguments[0].type) is not REAL or variability_of(t, arguments[0]) <= PARAMETER:
            raise mismatch("the first argument of reinit must be a Real variable, not a parameter (section 8.3.6)")


def _check_derivative(argument: Expression, context: Context) -> None:
    context.t.derivative_count += 1
    if element_of(argument.type) is not REAL:
        context.scope.refuse(f"der needs a Real, not {argument.type}")
    instance = context.t.instances.get(id(argument))
    if instance is not None and instance.variability is DISCRETE:
        context.scope.refuse(f"'{instance.name}' is discrete, so it has no derivative")


def at_instant(value: Expression, instant: Expression, context: Context) -> Expression:
    if variability_of(context.t, instant) > PARAMETER:
        raise mismatch("the instant at which a variable is taken must be a parameter expression")
    return value if variability_of(context.t, value) <= PARAMETER else builtin("at", value, instant)


def _reduction(name: str, syntax: tree.Expression, context: Context) -> Expression:
    """Type a reduction expression (section 10.3.4.1). The terms of a sum may be arrays."""
    assert isinstance(syntax, tree.Comprehension)
    if name not in ("sum", "product", "min", "max", "array"):
        raise mismatch("only sum, product, min, max and array take 'for'; put the argument in { }")
    if name == "array":
        return expressions.typed(syntax, context)
    first, *later = syntax.indices
    # As in an array constructor, a range may also depend on the indices after it.
    backwards = any(each.parts[0] == index.name for index in later for each in tree.names_in(first.range))
    *inner, outer = syntax.indices[::-1] if backwards else syntax.indices
    body = syntax.body
    if inner:
        # Reduced one index at a time, so that an inner range may depend on an outer index.
        each = tree.NamedArgument("for", tree.Comprehension(body, [outer], syntax.offset), syntax.offset)
        body = tree.Call(tree.Name((name,), (), syntax.offset, True), (), (each,), syntax.offset)
        return _reduction(name, tree.Comprehension(body, inner, syntax.offset), context)
    terms = iterators.comprehension(body, [outer], context)
    if len(shape_of(terms.type)) == 1:
        return applied(name, [terms], context)
    if name != "sum":
        raise mismatch(f"the terms of {name} must be scalars")
    return _sum_of_rows(terms, context)


def _sum_of_rows(terms: Expression, context: Context) -> Expression:
    count, *row = shape_of(terms.type)
    if count:
        first, *rest = (operators.subscripted(terms, (literal(i + 1),)) for i in range(count))
        return operators.chain(
            first, [("+", each) for each in rest], lambda _, a, b: expressions.binary("+", a, b, context)
        )
    if isinstance(element_of(terms.type), RecordType):
        if count is None:
            raise unsupported("a sum of arrays of operator records must have a known number of terms")
        return builtin("fill", overloading.zero(terms.type, context), *(literal(size or 0) for size in row))
    if count == 0:
        return builtin("zeros", *(literal(size or 0) for size in row))
    if len(row) > 1:
        raise unsupported("a sum of matrices must have a number of terms that is known at translation time")
    return operators.binary("*", builtin("ones", builtin("size", terms, literal(1))), terms)


def _shape(syntax: tree.Expression, context: Context) -> tuple[Expression | None, Sequence[int | None]]:
    """The value and the shape of an array. The value is None for an array of models."""
    instance = references.named_instance(syntax, context)
    if instance is not None and not instance.simple:
        return None, sizes.shape(context.t, instance)
    value = expressions.typed(syntax, context)
    return value, shape_of(value.type)


def _size(node: tree.Call, context: Context) -> Expression:
    if node.named or not 0 < len(node.positional) < 3:
        raise mismatch("size takes an array, and perhaps the number of a dimension")
    array = node.positional[0]
    position = None
    if node.positional[1:]:
        position = expressions.typed(node.positional[1], context)
        if position.type is not INTEGER:
            raise mismatch(f"the dimension of size must be an Integer, not {position.type}")
        position = values.evaluate_structural(context.t, position)
        instance, number = references.named_instance(array, context), integer_value(position)
        if instance is not None and number is not None and 0 < number <= len(instance.dimensions):
            return literal(sizes.dimension(context.t, instance, number - 1)[0])
    value, shape = _shape(array, context)
    number = integer_value(position) if position else None
    if number is not None and not 0 < number <= len(shape):
        raise mismatch(f"this {'array' if shape else 'scalar'} has no dimension {number}")
    if number is not None and (size := shape[number - 1]) is not None:
        return literal(size)
    if value is not None and None in shape:
        return builtin("size", value, *filter(None, [position]))
    all_sizes = operators.array([literal(size or 0) for size in shape], INTEGER)
    return all_sizes if position is None else operators.subscripted(all_sizes, (position,))


def _only_argument(node: tree.Call) -> tree.Expression:
    if len(node.positional) + len(node.named) != 1:
        raise mismatch(f"{node.function} takes one argument")
    return node.positional[0] if node.positional else node.named[0].value


def _string(node: tree.Call, context: Context) -> Expression:
    if not node.positional:
        raise mismatch("String needs a value")
    value, *options = (expressions.typed(each, context) for each in node.positional)
    named = {each.name: expressions.typed(each.value, context) for each in node.named}
    if isinstance(value.type, RecordType):
        return overloading.string(value, options, named, context)
    if "format" in named and len(named) == 1:
        options.append(named["format"])
    elif named:
        defaults: dict[str, Expression] = {"minimumLength": literal(0), "leftJustified": TRUE}
        if element_of(value.type) is REAL or "significantDigits" in named:
            defaults = {"significantDigits": literal(6), **defaults}
        for name in named.keys() - list(defaults)[len(options) :]:
            raise mismatch(f"String has no option '{name}' here{suggestion(name, defaults)}")
        options += [named.get(name, default) for name, default in list(defaults.items())[len(options) :]]
    return folded(builtin("String", value, *options))


def _instance_name(node: tree.Call, context: Context) -> Expression:
    if node.positional or node.named:
        raise mismatch("getInstanceName takes no arguments")
    model = context.t.root.cls.name.rpartition(".")[2]
    owner = context.scope.owner
    context.t.single_out(owner)
    inside = getattr(owner, "root", None) is context.t.root and owner.name
    return literal(f"{model}.{owner.name}" if inside else model)


def _guess(node: tree.Call, context: Context) -> Expression:
    instance = context.t.instances.get(id(expressions.typed(_only_argument(node), context)))
    if instance is None or not context.scope.dialect.printed_forms:
        raise unsupported("guess takes a whole variable of a Base Modelica text")
    type = sizes.type_of(context.t, instance)
    return attributes.start_value(context.t, instance) or to_expression(zero_value(type), type)


def _real_parameter_equal(node: tree.Call, context: Context) -> Expression:
    if len(node.positional) != 2 or node.named or not context.scope.dialect.printed_forms:
        raise mismatch("realParameterEqual compares two parameters of a Base Modelica text")
    left, right = (expressions.typed(each, context) for each in node.positional)
    return operators.binary("and", operators.binary("<=", left, right), operators.binary(">=", left, right))


def _constsize(node: tree.Call, context: Context) -> Expression:
    """The first argument, with the sizes that the others give it."""
    if len(node.positional) < 2 or node.named or not context.scope.dialect.printed_forms:
        raise mismatch("constsize takes an array and its sizes, in a Base Modelica text")
    value, *given = (expressions.typed(each, context) for each in node.positional)
    known = [values.known(context.t, each) for each in given]
    stated = [each and integer_value(each) for each in getattr(known[0], "elements", known)]
    own = shape_of(value.type)
    shape = None if None in stated else common_shape((*stated, *own[len(stated) :]), own)
    if shape is None:
        raise mismatch(f"constsize needs constant sizes that fit {value.type}")
    if shape == own or context.in_function:
        return value
    if not isinstance(value, Call):
        raise unsupported("constsize can only give a size to the result of a call")
    return Call(value.function, value.arguments, array_of(element_of(value.type), shape))


def _array(node: tree.Call, context: Context) -> Expression:
    return expressions.typed(tree.Array(list(node.positional), node.offset), context)


def _pure(node: tree.Call, context: Context) -> Expression:
    if not isinstance(_only_argument(node), tree.Call):
        context.scope.refuse("the argument of pure must be a function call (section 12.3)")
    return _same(node, context)


def _same(node: tree.Call, context: Context) -> Expression:
    return expressions.typed(_only_argument(node), context)


SPECIAL: dict[str, Callable[[tree.Call, Context], Expression]] = {
    "size": _size,
    "ndims": lambda node, context: literal(len(_shape(_only_argument(node), context)[1])),
    "String": _string,
    "getInstanceName": _instance_name,
    "array": _array,
    "pure": _pure,
    # JModelica.org wraps a package constant in `global`.
    "global": _same,
    # These two are Base Modelica operators.
    "guess": _guess,
    "realParameterEqual": _real_parameter_equal,
    "constsize": _constsize,
}
