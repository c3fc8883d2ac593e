"""Maps the elements of expressions to syntax."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flatmo.diagnostics import counted
from flatmo.formats.fmux.expression_writer import OPERATORS
from flatmo.formats.fmux.reader import elements, nodes
from flatmo.formats.fmux.reader.coercion import REAL_VALUED, Coercion, as_number, empty_array, is_relation, unwrapped
from flatmo.formats.fmux.reader.elements import Children, Element, Fault, contents, flat_name, line, only, tag
from flatmo.formats.fmux.reader.signatures import Local
from flatmo.model.builtins import BUILTINS
from flatmo.model.operators import ARITHMETIC, RELATIONS
from flatmo.model.types import REAL, EnumerationType
from flatmo.syntax import tree
from flatmo.syntax.tree import Expression

_OPERATORS = {name: operator for operator, name in OPERATORS.items()}
_LITERALS: dict[str, Callable[[Element], Expression]] = {
    "RealLiteral": elements.number,
    "IntegerLiteral": elements.integer,
    "BooleanLiteral": elements.boolean,
}
# The schema has elements for some builtins, and other tools spell the rest alike.
_BUILTINS = {name[0].upper() + name[1:]: name for name in BUILTINS if name not in ("at", "assert")}
_ON_VARIABLES = ("der", "at", "pre", "edge", "change", "reinit")


class Expressions:
    """Reads the expressions of the model, or of one function. `instant` reads the time of a `TimedVariable`."""

    def __init__(self, coercion: Coercion, instant: Callable[[Element], Expression] | None = None) -> None:
        self.coercion, self.instant = coercion, instant
        self.variables, self.signatures = coercion.variables, coercion.signatures
        self.is_openmodelica = self.variables.stream.is_openmodelica
        # The indices of the enclosing loops.
        self.indices: list[str] = []

    def expression(self, element: Element) -> Expression:
        name = tag(element)
        if name == "Identifier":
            return self.identifier(element)
        if name in _LITERALS:
            return _LITERALS[name](element)
        at = line(element)
        if operator := _OPERATORS.get(name):
            left, right = self.operands(element, 2)
            if operator in ARITHMETIC:
                left, right = as_number(left), as_number(right)
            elif operator in RELATIONS:
                left, right = self.coercion.comparable(left, right, at)
            return nodes.operation(left, operator, right, at)
        match name:
            case "StringLiteral":
                text = elements.text_of(element)
                return text[1:-1] if self.is_openmodelica and text[:1] == text[-1:] == '"' else text
            case "Neg":
                return tree.Prefixed("-", as_number(*self.operands(element, 1)), at)
            case "Not":
                return tree.Prefixed("not", self.operands(element, 1)[0], at)
            case "Time":
                elements.text_of(element)
                return nodes.global_name("time", at)
            case "Array":
                return tree.Array(items, at) if (items := self.operands(element)) else empty_array(0, at)
            case "Range":
                start, *step, stop = self.operands(element, 2, 3)
                return tree.Range(start, step[0] if step else None, stop, at)
            case "FunctionCall":
                return self.call(element)
            case "RecordConstructor":
                return self.record(element, self.expression)
            case "TimedVariable" if self.instant:
                variable = self.identifier(Children(element, "Identifier", "Instant").one("Identifier"))
                return self.builtin("at", [variable, self.instant(element)], at)
            case "If":  # OpenModelica writes the statement with expressions inside.
                parts, cases = branches(element)
                values = [(self.wrapped(test), self.wrapped(value)) for test, value in cases]
                return tree.IfExpression(values, self.wrapped(parts.one("Else")), at)
            case _ if name not in _BUILTINS:
                raise elements.unexpected(element)
        arguments = self.operands(element)
        if name == "Smooth" and len(arguments) == 1:  # OpenModelica leaves the order out.
            arguments.insert(0, 0)
        elif name == "Sample" and len(arguments) == 3:  # OpenModelica numbers its samples.
            del arguments[0]
        return self.builtin(_BUILTINS[name], arguments, at)

    def operands(self, element: Element, *counts: int) -> list[Expression]:
        found = contents(element)
        if counts and len(found) not in counts:
            wanted = "".join(f"{each} or " for each in counts[:-1]) + counted(counts[-1], "operand")
            raise Fault(element, f"<{tag(element)}> takes {wanted}, not {len(found)}")
        return list(map(self.expression, found))

    def wrapped(self, element: Element) -> Expression:
        """The one expression inside an element. OpenModelica writes an enumeration literal as its bare position."""
        is_bare = self.is_openmodelica and not len(element)
        return elements.integer(element) if is_bare else self.expression(only(element))

    def size(self, element: Element) -> Expression:
        return tree.Keyword(":", line(element)) if tag(element) == "UndefinedDimension" else self.expression(element)

    def _subscript(self, element: Element) -> Expression:
        if tag(element) not in ("IndexExpression", "UndefinedDimension"):
            raise elements.unexpected(element)
        return self.size(only(element) if tag(element) == "IndexExpression" else element)

    def identifier(self, element: Element) -> Expression:
        at = line(element)
        if self.coercion.local is not None:
            parts = elements.name_parts(element)
            subscripts = tuple([tuple(map(self._subscript, given)) for _, given in parts])
            return tree.Name(tuple([name for name, _ in parts]), subscripts if any(subscripts) else (), at)
        name = flat_name(element)
        if name in self.indices:
            return nodes.name(name, at)
        if (variable := self.variables.get(name)) and variable.type is REAL and variable.alias is None:
            return nodes.name(variable.name, at)
        if name not in self.variables and name.startswith("$PRE."):  # OpenModelica's, as is the next.
            return self.builtin("pre", [self._variable(name.removeprefix("$PRE."), at)], at)
        if name not in self.variables and name.startswith("$START."):
            variable = self.variables.named(name.removeprefix("$START."), at)
            start = variable.attributes.get("start", self.coercion.zero(variable.type, at))
            return nodes.builtin("Integer", at, start) if isinstance(variable.type, EnumerationType) else start
        return self._variable(name, at)

    def _variable(self, name: str, at: int) -> Expression:
        variable = self.variables.named(name, at)
        value = nodes.name(variable.name, at) if variable.alias is None else variable.alias._replace(offset=at)
        return nodes.builtin("Integer", at, value) if isinstance(variable.type, EnumerationType) else value

    def builtin(self, name: str, arguments: list[Expression], at: int) -> Expression:
        if name in _ON_VARIABLES and arguments and self.coercion.local is None:
            return self._on_variable(name, arguments[0], arguments[1:], at)
        if name in REAL_VALUED:
            arguments = list(map(as_number, arguments))
        elif name in ("min", "max") and len(arguments) == 2 and any(map(is_relation, arguments)):
            arguments = list(self.coercion.comparable(arguments[0], arguments[1], at))
        return nodes.builtin("integer" if name == "Integer" else name, at, *arguments)

    def _on_variable(self, name: str, first: Expression, rest: list[Expression], at: int) -> Expression:
        """Apply an operator that takes a variable, which may have become a negated alias or `Integer(e)`."""
        if isinstance(first, tree.Prefixed) and name in ("der", "at", "pre"):
            return first._replace(operand=self._on_variable(name, first.operand, rest, at))
        if unwrapped(first) is not first and name != "der":
            call = self._on_variable(name, unwrapped(first), rest, at)
            return nodes.builtin("Integer", at, call) if name in ("at", "pre") else call
        if (variable := self.variables.of(first)) is None:
            raise Fault(at, f"{name} can only be applied to a variable here", "unsupported")
        if name == "der" and not rest:
            if variable.is_parameter:
                return 0
            if variable.type is not REAL or variable.variability == "discrete":
                raise Fault(at, f"'{variable.name}' is discrete, and has no derivative", "semantic")
            if variable.name in self.variables.dummy_derivatives:
                return nodes.name(f"der({variable.name})", at)
        if name == "at":
            return tree.Call(nodes.name(variable.name, at), tuple(rest), (), at)
        return nodes.builtin(name, at, first, *rest)

    def call(self, element: Element) -> Expression:
        parts, at = Children(element, "Name", "Arguments"), line(element)
        name, arguments = flat_name(parts.one("Name")), [self.expression(each) for each in parts.inside("Arguments")]
        if name in BUILTINS and name != "at" and name not in self.signatures.functions:
            return self.builtin(name, arguments, at)
        call = self._applied(name, self.signatures.named("function", name, at).inputs, arguments, at)
        return nodes.builtin(builtin, at, *call.positional) if (builtin := self.signatures.builtin(name)) else call

    def record(self, element: Element, read: Callable[[Element], Expression]) -> Expression:
        name = flat_name(Children(element, "Name", "Argument", "Arguments").one("Name"))
        values = [read(value) for each in element if tag(each) != "Name" for value in contents(each)]
        return self._applied(name, self.signatures.named("record", name, element).variables, values, line(element))

    def _applied(self, name: str, inputs: Sequence[Local], arguments: list[Expression], at: int) -> tree.Call:
        # FMUX has no default arguments, which the front-end would fill in.
        if len(arguments) != len(inputs):
            raise Fault(at, f"{name} takes {counted(len(inputs), 'argument')}, not {len(arguments)}", "semantic")
        given = [self.coercion.argument(value, own, at) for value, own in zip(arguments, inputs, strict=True)]
        return tree.Call(nodes.name(name, at), tuple(given), (), at)

    def target(self, element: Element) -> Expression:
        """What receives a value: a variable or a part of one, or a constructor of these."""
        if tag(element) == "Array" and len(element):
            return tree.Array([self.target(each) for each in contents(element)], line(element))
        if tag(element) == "RecordConstructor":
            return self.record(element, self.target)
        if tag(element) not in ("Identifier", "Array"):
            raise elements.unexpected(element)
        value = self.expression(element)
        if not isinstance(unwrapped(value), tree.Name | tree.Comprehension):
            raise Fault(element, f"'{flat_name(element)}' cannot be given a value", "semantic")
        return value

    def call_with_outputs(self, element: Element, operator: str) -> tree.Equation | tree.Call:
        """`(a, , b) = f(x)`, or the call alone if no output is taken."""
        parts, at = Children(element, "OutputArgument", "FunctionCall"), line(element)
        call, given = self.call(parts.one("FunctionCall")), map(only, parts.every("OutputArgument"))
        outputs = [None if tag(each) == "EmptyOutputArgument" else self.target(each) for each in given]
        if not isinstance(call, tree.Call):
            raise Fault(element, "this operator cannot be called here", "semantic")
        if function := None if call.function.is_global else self.signatures.functions.get(call.function.parts[0]):
            for position, (output, own) in enumerate(zip(outputs, function.outputs, strict=False)):
                outputs[position] = output and self.coercion.coerce(output, own.type, at)
        return tree.Equation(tree.Parenthesized(outputs, at), operator, call, at) if outputs else call


def branches(element: Element) -> tuple[Children, list[tuple[Element, Element]]]:
    """The children of an `If`, and the condition and the body of each of its branches."""
    parts = Children(element, "Condition", "Statements", "ElseIf", "Else")
    cases = (parts, *(Children(each, "Condition", "Statements") for each in parts.every("ElseIf")))
    return parts, [(each.one("Condition"), each.one("Statements")) for each in cases]
