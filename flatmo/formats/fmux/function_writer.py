"""Writes the functions and records of a lowered Model as FMUX."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.fmux.expression_writer import ExpressionWriter, element
from flatmo.formats.markup import escaped
from flatmo.model import clauses as c
from flatmo.model.definitions import Derivative, External, Function, Record, Variable
from flatmo.model.expressions import BuiltinCall, Call, Expression, Literal
from flatmo.model.names import escape
from flatmo.model.types import NOTHING, REAL, Primitive, RecordType, Type, element_of

Lines = Iterator[str]
EXTERNAL = "flatmo.external"


class FunctionWriter(ExpressionWriter):
    def outputs(self, outputs: c.Outputs, prefix: str) -> str:
        empty = f"<{prefix}:EmptyOutputArgument/>"
        return "".join(
            element(f"{prefix}:OutputArgument", self.expression(each) if each else empty) for each in outputs
        )

    def local(self, tag: str, variable: Variable, attributes: str = "") -> str:
        type = element_of(variable.type)
        content = element("fun:Name", self.path(variable.name))
        if isinstance(type, RecordType):
            content += element("fun:Record", self.path(type.name))
        content += "".join(element("fun:Size", self.expression(size)) for size in variable.dimensions)
        if variable.binding is not None:
            content += element("fun:BindingExpression", self.expression(variable.binding))
        kind = "Record" if isinstance(type, RecordType) else type if isinstance(type, Primitive) else "Integer"
        return f'    <fun:{tag} type="{kind}"{attributes}>{content}</fun:{tag}>\n'

    def record_definition(self, record: Record) -> Lines:
        yield f"  <fun:Record>{element('fun:Name', self.path(record.name))}\n"
        yield from (self.local("Field", each) for each in record.fields)
        yield "  </fun:Record>\n"

    def function(self, function: Function, functions: Mapping[str, Function]) -> Lines:
        try:
            yield "  <fun:Function>"
            yield from self.definition(function, {})
            for inverse in function.inverses:
                assert isinstance(inverse.value, Call)
                yield "  <fun:InverseFunction>"
                yield from self.definition(functions[inverse.value.function], {})
                yield "  </fun:InverseFunction>\n"
            for derivative in function.derivatives:
                other = functions[derivative.function]
                yield f'  <fun:DerivativeFunction order="{derivative.order}">'
                yield from self.definition(other, _input_marks(function, other, derivative))
                yield "  </fun:DerivativeFunction>\n"
            yield "  </fun:Function>\n"
        except FlatmoError as problem:
            raise located(problem, function.location) from None

    def definition(self, function: Function, marks: Mapping[str, str]) -> Lines:
        yield element("fun:Name", self.path(function.name)) + "\n"
        yield from (self.local("OutputVariable", each) for each in function.outputs)
        yield from (self.local("InputVariable", each, marks.get(each.name, "")) for each in function.inputs)
        yield from (
            self.local("ProtectedVariable", each) for each in function.variables if each.causality == "internal"
        )
        yield "    <fun:Algorithm>\n"
        yield from self.statements(function.body + _external_call(function.external), "      ")
        yield "    </fun:Algorithm>\n"

    def statements(self, body: c.Clauses, indent: str) -> Lines:
        for statement in body:
            yield from self.statement(statement, indent)

    def block(self, head: str, body: c.Clauses, tail: str, indent: str) -> Lines:
        yield f"{indent}{head}<fun:Statements>\n"
        yield from self.statements(body, indent + "  ")
        yield f"{indent}</fun:Statements>{tail}\n"

    def condition(self, test: Expression) -> str:
        return element("fun:Condition", self.expression(test))

    def statement(self, statement: c.Clause, indent: str) -> Lines:
        match statement:
            case c.Assignment(target, value):
                content = self.expression(target) + element("fun:Expression", self.expression(value))
                yield f"{indent}{element('fun:Assign', content)}\n"
            case c.Action(BuiltinCall("assert", (test, Literal(message), *level))):
                text = escaped(str(message))
                head = '<fun:Assertion level="warning">' if level else "<fun:Assertion>"
                yield f"{indent}{head}{self.condition(test)}{element('fun:Message', text)}</fun:Assertion>\n"
            case c.CallAssignment(call=call) | c.Action(call):
                content = self.outputs(getattr(statement, "outputs", ()), "fun") + self.expression(call)
                yield f"{indent}{element('fun:FunctionCallStatement', content)}\n"
            case c.If(((test, body), *others), otherwise):
                yield from self.block(f"<fun:If>{self.condition(test)}", body, "", indent)
                for test, body in others:
                    yield from self.block(f"<fun:ElseIf>{self.condition(test)}", body, "</fun:ElseIf>", indent)
                if otherwise:
                    yield f"{indent}<fun:Else>\n"
                    yield from self.statements(otherwise, indent + "  ")
                    yield f"{indent}</fun:Else>\n"
                yield f"{indent}</fun:If>\n"
            case c.For(index, vector, body):
                head = element("fun:IterationVariable", self.path(index)) + element(
                    "fun:IterationSet", self.expression(vector)
                )
                yield from self.block(f"<fun:For>{element('fun:Index', head)}", body, "</fun:For>", indent)
            case c.While(test, body):
                yield from self.block(f"<fun:While>{self.condition(test)}", body, "</fun:While>", indent)
            case c.Break() | c.Return():
                yield f"{indent}<fun:{type(statement).__name__}/>\n"
            case _:
                raise TypeError(f"not a statement of a function: {statement!r}")


def _external_call(external: External | None) -> c.Clauses:
    """The statement for an external clause. An output that the external function fills in stays an argument."""
    if external is None:
        return ()
    language = external.language if external.language.isalnum() else escape(external.language, "'")
    call = Call(f"{EXTERNAL}.{language}.{external.name}", external.arguments, NOTHING)
    return (c.CallAssignment((external.result,), call) if external.result else c.Action(call),)


def has_reals(type: Type) -> bool:
    element = element_of(type)
    return element is REAL or (isinstance(element, RecordType) and any(has_reals(each) for _, each in element.fields))


def _input_marks(function: Function, derived: Function, derivative: Derivative) -> dict[str, str]:
    """The attributes of a derivative's inputs, which begin with those of the function itself (section 12.7.1)."""
    marks = {}
    for own, other in zip(function.inputs, derived.inputs, strict=False):
        if own.name in derivative.zero_derivative:
            marks[other.name] = ' zeroDerivative="true"'
        elif own.name not in derivative.no_derivative and has_reals(own.type):
            marks[other.name] = ' derived="true"'
    return marks
