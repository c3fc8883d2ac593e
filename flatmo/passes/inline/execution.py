"""Symbolic execution of functions and algorithm sections."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from flatmo.diagnostics import FlatmoError, Location
from flatmo.limits import current
from flatmo.model import arrays
from flatmo.model.algebra import number
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import (
    Action,
    Assignment,
    Branches,
    Break,
    CallAssignment,
    Clause,
    Clauses,
    For,
    If,
    Return,
    While,
)
from flatmo.model.definitions import External, Function, Variable
from flatmo.model.expressions import (
    FALSE,
    ONE,
    TRUE,
    Array,
    Binary,
    BuiltinCall,
    Call,
    Colon,
    Comprehension,
    Expression,
    IfExpression,
    Literal,
    LoopIndex,
    Member,
    Range,
    RecordValue,
    Reference,
    Subscripted,
    Unary,
    literal,
)
from flatmo.model.operators import member, subscripted
from flatmo.model.types import BOOLEAN, INTEGER, NOTHING, PARAMETER, REAL, RecordType, element_of, is_scalar
from flatmo.model.values import empty_extreme, range_values, to_expression, zero_value
from flatmo.passes.inline import values
from flatmo.passes.inline.graph import CannotInline, Graph

# The iteration limit of a while-loop whose condition is not known. A search through an array ends within it.
_MAX_ITERATIONS = 256


class Path(NamedTuple):
    """An execution path: the values of the variables where `guard` holds."""

    guard: Expression
    variables: dict[str, Value]


class Frame:
    """One activation of a function or an algorithm section."""

    def __init__(self, variables: dict[str, Value]) -> None:
        self.variables = variables
        self.indices: dict[str, Value] = {}
        # The paths that have left the innermost loop by `break`, and the function by `return`.
        self.breaks: list[Path] = []
        self.returns: list[Path] = []
        self.location: Location | None = None


class Executor:
    """Executes code symbolically, following both branches of a condition that is not known.

    A value is a scalar of the graph, or lists and dicts of them.
    """

    def __init__(self, graph: Graph, kept: Mapping[str, Sequence[str]]) -> None:
        """`kept` maps each function that stays a call to the functions that select its outputs, if any.

        A function with selectors is still executed for its assertions and sizes, and each output becomes a call of its
        selector.
        """
        self.graph, self.kept = graph, kept
        self.functions = graph.freezer.model.functions
        self.frame = Frame({})
        self.stack: list[str] = []
        self.assertions: list[Action] = []
        # True in a while-condition or a recursive call, where Integer parameters are evaluated to find the end.
        self.deciding = False

    # Expressions

    def value(self, expression: Expression) -> Value:
        graph, frame = self.graph, self.frame
        match expression:
            case Reference(name) if name in frame.variables:
                return frame.variables[name]
            case LoopIndex(name):
                return frame.indices[name]
            case Binary():
                return self.binary(expression)
            case Unary(operator, operand):
                return arrays.elementwise(graph.negate if operator == "-" else graph.invert, self.value(operand))
            case Call() | BuiltinCall():
                return self.outputs(expression)[0]
            case IfExpression():
                return self.if_expression(expression)
            case Array(elements):
                return [self.value(element) for element in elements] or values.zeros(expression.type)
            case RecordValue(parts, RecordType(_, fields)):
                return {name: self.value(part) for (name, _), part in zip(fields, parts, strict=True)}
            case Range(start, step, stop):
                first, stride, last = (number(graph.known(self.value(each))) for each in (start, step or ONE, stop))
                graph.spend(arrays.range_size(first, stride, last))
                return values.literals(range_values(first, stride, last, element_of(expression.type)), expression.type)
            case Comprehension(body, index, over):
                rows = [self.value(body) for _ in self.iterations(index, over)]
                # With no rows, the other dimensions must come from the type.
                return rows or zero_value(expression.type)
            case Subscripted(base, subscripts):
                array = self.value(base)
                chosen = self.subscripts(array, subscripts)
                return values.zeros(expression.type) if chosen is None else values.select(graph, array, chosen)
            case Member(base, name):
                return arrays.field(self.value(base), name)
        return graph.node(expression)

    def binary(self, expression: Binary) -> Value:
        graph, operator = self.graph, expression.operator
        left = self.value(expression.left)
        if operator in ("and", "or") and expression.type is BOOLEAN:
            if left == literal(operator == "or"):
                return left
            with graph.scope(left if operator == "and" else graph.invert(left)):
                right = self.value(expression.right)
            return (graph.conjunction if operator == "and" else graph.disjunction)(left, right)
        right = self.value(expression.right)
        if arrays.is_matrix_operation(operator, left, right):
            return arrays.matrix_operation(graph, operator, left, right)
        result = arrays.elementwise(partial(graph.binary, operator.lstrip(".")), left, right)
        counts = self.deciding and expression.type is BOOLEAN and left.type is right.type is INTEGER
        return graph.known(result) if counts and graph.traits(result).variability <= PARAMETER else result

    def if_expression(self, expression: IfExpression) -> Value:
        graph = self.graph
        taken = []
        with graph.scope():
            for test, branch in (*expression.branches, (TRUE, expression.otherwise)):
                condition = self.value(test)
                if condition == TRUE:
                    break
                if condition != FALSE:
                    with graph.scope(condition):
                        value = self.value(branch)
                    taken.append((graph.guard, condition, value))
                    graph.assume(graph.invert(condition))
            result = self.value(branch)
            for graph.guard, condition, value in reversed(taken):
                result = values.merge(graph, condition, value, result)
        return result

    def subscripts(self, array: Value, subscripts: Sequence[Expression]) -> list[values.Subscript] | None:
        """Evaluate subscripts and assert their range. Return None if one in a branch is certainly out of range."""
        graph = self.graph
        found = [None if isinstance(subscript, Colon) else self.value(subscript) for subscript in subscripts]
        for subscript, size in zip(found, arrays.shape(array), strict=False):
            for index in arrays.elements(subscript):
                if index is None or (number(index) is not None and (0 < number(index) <= size or graph.guard == TRUE)):
                    continue
                inside = graph.conjunction(graph.binary(">=", index, ONE), graph.binary("<=", index, literal(size)))
                self.require(inside if size else FALSE, literal(f"a subscript is outside the array's range 1:{size}"))
                if inside == FALSE or not size:
                    return None
        return found

    def iterations(self, index: str, over: Expression) -> Iterator[None]:
        frame, outer = self.frame, self.frame.indices
        for value in self.value(over):
            frame.indices = {**outer, index: value}
            yield
        frame.indices = outer

    # Calls

    def outputs(self, call: Call | BuiltinCall) -> list[Value]:
        if isinstance(call, BuiltinCall):
            return [self.builtin(call)]
        return self.call(self.functions[call.function], [self.value(argument) for argument in call.arguments])

    def builtin(self, call: BuiltinCall) -> Value:
        graph, entry = self.graph, BUILTINS[call.name]
        if call.name == "assert":
            return self.check(*call.arguments)
        if call.name in ("noEvent", "smooth"):
            with graph.scope(in_no_event=call.name == "noEvent"):
                return self.value(call.arguments[-1])
        if call.name in ("der", "pre") and isinstance(call.arguments[0], Reference):
            return graph.node(call)
        if not entry.allowed_in_functions:
            raise CannotInline(f"it uses {call.name}")
        arguments = [self.value(argument) for argument in call.arguments]
        if entry.array_value is None:
            return arrays.elementwise(partial(graph.builtin, call.name), *arguments)
        if call.name in ("min", "max") and 0 in arrays.shape(arguments[0]):
            return empty_extreme(call.name, call.type)
        return entry.array_value(graph, *arguments)

    def check(self, test: Expression, message: Expression, *level: Expression) -> None:
        condition = self.value(test)
        if condition != TRUE:
            with self.graph.scope(self.graph.invert(condition)):
                try:
                    text = self.value(message)
                except (CannotInline, FlatmoError):
                    text = literal(str(message))
            self.require(condition, text, *map(self.value, level))

    def require(self, condition: Expression, *rest: Expression) -> None:
        """Add an assertion that the condition holds under the current guard."""
        graph = self.graph
        with graph.scope():
            guard, graph.guard = graph.guard, TRUE
            condition = graph.choose(guard, condition, TRUE)
        if condition != TRUE:
            self.assertions.append(Action(BuiltinCall("assert", (condition, *rest), NOTHING), self.frame.location))

    @contextmanager
    def entered(self, variables: dict[str, Value], function: str = "") -> Iterator[Frame]:
        saved = self.frame, self.deciding
        self.frame = Frame(variables)
        self.deciding = function in self.stack
        self.stack.append(function)
        try:
            with self.graph.scope(in_no_event=bool(function) and not self.functions[function]._generates_events):
                yield self.frame
        finally:
            self.frame, self.deciding = saved
            self.stack.pop()

    def call(self, function: Function, arguments: Sequence[Value]) -> list[Value]:
        if len(self.stack) >= current().call_depth:
            raise CannotInline(f"the depth of the recursion in {function.name} is not known at translation time")
        inputs = {v.name: values.coerce(value, v.type) for v, value in zip(function.inputs, arguments, strict=True)}
        with self.entered(inputs, function.name) as frame:
            frame.location = function.location
            is_error = function.external and function.external.name == "ModelicaError"
            if self.kept.get(function.name) == () and not is_error:
                return self.kept_call(function)
            for variable in function.variables:
                if variable.causality != "input":
                    frame.variables[variable.name] = self.initial_value(variable)
            if function.external is not None:
                return self.external(function, function.external)
            given = self.arguments(function) if function.name in self.kept else None
            results = self.body(function.body)
            outputs = [results[variable.name] for variable in function.outputs]
            if given is None or all(isinstance(each, Literal) for each in arrays.scalars([*arguments])):
                return outputs
            calls = zip(self.kept[function.name], function.outputs, outputs, strict=True)
            return [self.parts(Call(name, given, to_expression(value, v.type).type), value) for name, v, value in calls]

    def arguments(self, function: Function) -> tuple[Expression, ...]:
        return tuple(to_expression(self.frame.variables[each.name], each.type) for each in function.inputs)

    def parts(self, whole: Expression, shape: Value) -> Value:
        """Split an expression into its elements and fields, nested as `shape` is."""
        if isinstance(shape, list):
            return [self.parts(subscripted(whole, [literal(i)]), each) for i, each in enumerate(shape, 1)] or shape
        if isinstance(shape, dict):
            return {name: self.parts(member(whole, name), each) for name, each in shape.items()}
        return self.graph.node(whole) if whole.type is REAL else shape

    def initial_value(self, variable: Variable) -> Value:
        if variable.binding is not None:
            return values.coerce(self.value(variable.binding), variable.type)
        sizes = [0 if isinstance(each, Colon) else self.graph.integer(self.value(each)) for each in variable.dimensions]
        zero = values.zeros(element_of(variable.type) if sizes else variable.type)
        result = arrays.tabulate(sizes, lambda *_: zero)
        self.graph.spend(len(arrays.elements(result)) // 16)
        return result

    def external(self, function: Function, external: External) -> list[Value]:
        if external.name == "ModelicaError":  # Section 12.9.6
            self.require(FALSE, self.value(external.arguments[0]))
            return [self.frame.variables[variable.name] for variable in function.outputs]
        return self.kept_call(function)

    def kept_call(self, function: Function) -> list[Value]:
        if function.impure or [is_scalar(variable.type) for variable in function.outputs] != [True]:
            reason = "is an external function" if function.external else "must stay a call, and has no scalar result"
            raise CannotInline(f"{function.name} {reason}")
        return [self.graph.node(Call(function.name, self.arguments(function), function.outputs[0].type))]

    # Statements

    def body(self, statements: Clauses) -> dict[str, Value]:
        """Execute the statements, and return the variables of the current frame."""
        self.run(statements)
        self.join_all(self.frame.returns)
        return self.frame.variables

    def run(self, statements: Clauses) -> None:
        for statement in statements:
            if self.graph.guard == FALSE:
                return
            self.graph.spend()
            self.frame.location = statement.location or self.frame.location
            self.execute(statement)

    def execute(self, statement: Clause) -> None:
        match statement:
            case Assignment(target, value):
                self.assign(target, values.coerce(self.value(value), target.type))
            case CallAssignment(outputs, call):
                for output, value in zip(outputs, self.outputs(call), strict=False):
                    if output is not None:
                        self.assign(output, value)
            case Action(call):
                self.outputs(call)
            case If(branches, otherwise):
                self.branch(branches, otherwise)
            case For(index, over, body):
                with self.loop():
                    for _ in self.iterations(index, over):
                        self.run(body)
            case While(condition, body):
                with self.loop():
                    self.repeat(condition, body)
            case Break() | Return():
                (self.frame.breaks if isinstance(statement, Break) else self.frame.returns).append(self.path())
                self.graph.guard = FALSE
            case _:
                raise CannotInline("it has a when-statement")

    def assign(self, target: Expression, value: Value) -> None:
        match target:
            case Reference(name):
                self.frame.variables[name] = value
            case Member(base, name):
                self.assign(base, values.with_field(self.value(base), name, value))
            case Subscripted(base, subscripts):
                array = self.value(base)
                if (chosen := self.subscripts(array, subscripts)) is not None:
                    self.assign(base, values.stored(self.graph, array, chosen, value))
            case Array(parts):
                for part, element in zip(parts, value, strict=True):
                    self.assign(part, element)
            case RecordValue(parts, RecordType(_, fields)):
                for part, (name, _) in zip(parts, fields, strict=True):
                    self.assign(part, value[name])
            case _:
                raise CannotInline(f"it assigns to {target}")

    def path(self) -> Path:
        return Path(self.graph.guard, dict(self.frame.variables))

    def join(self, condition: Expression, other: Path, guard: Expression | None = None) -> None:
        """Merge the current path with `other`, which is taken where `condition` holds."""
        graph, frame = self.graph, self.frame
        if graph.guard == FALSE:
            graph.guard, frame.variables = other
        elif other.guard != FALSE:
            graph.guard = guard or graph.disjunction(other.guard, graph.guard, TRUE)
            frame.variables = values.merge(graph, condition, other.variables, frame.variables)

    def join_all(self, paths: list[Path]) -> None:
        for path in reversed(paths):
            self.join(path.guard, path)

    def branch(self, branches: Branches, otherwise: Clauses) -> None:
        graph, frame = self.graph, self.frame
        exits = len(frame.breaks) + len(frame.returns)
        taken = []
        for test, body in (*branches, (TRUE, otherwise)):
            condition = self.value(test)
            if condition == TRUE:
                self.run(body)
                break
            if condition != FALSE:
                before = self.path()
                graph.assume(condition)
                self.run(body)
                taken.append((before.guard, condition, self.path()))
                graph.guard, frame.variables = before
                graph.assume(graph.invert(condition))
        complete = exits == len(frame.breaks) + len(frame.returns)
        for guard, condition, path in reversed(taken):
            self.join(condition, path, guard if complete else None)

    @contextmanager
    def loop(self) -> Iterator[None]:
        frame = self.frame
        guard, outer, returns = self.graph.guard, frame.breaks, len(frame.returns)
        frame.breaks = []
        yield
        self.join_all(frame.breaks)
        frame.breaks = outer
        if returns == len(frame.returns):
            self.graph.guard = guard

    def repeat(self, test: Expression, body: Clauses) -> None:
        graph, frame = self.graph, self.frame
        while graph.guard != FALSE:
            graph.spend()
            deciding, self.deciding = self.deciding, True
            condition = self.value(test)
            self.deciding = deciding
            if condition == FALSE:
                return
            if condition != TRUE:
                with graph.scope(graph.invert(condition)):
                    frame.breaks.append(self.path())
                graph.assume(condition)
            if len(frame.breaks) + len(frame.returns) > _MAX_ITERATIONS:
                raise CannotInline("the length of a while-loop in it is not known at translation time")
            self.run(body)
