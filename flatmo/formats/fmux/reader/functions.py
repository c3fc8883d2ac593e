"""The functions and records of a document. Each is read when it is first named, since they may name each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

from flatmo.diagnostics import counted, suggestion
from flatmo.formats.fmux.function_writer import EXTERNAL, has_reals
from flatmo.formats.fmux.lowering import scalars
from flatmo.formats.fmux.lowering.generator import PREFIX
from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    boolean,
    contents,
    flat_name,
    integer,
    name_parts,
    only,
    tag,
    text_of,
)
from flatmo.formats.fmux.reader.fitting import fitted
from flatmo.formats.fmux.reader.scopes import FunctionScope
from flatmo.formats.fmux.reader.statements import StatementReader
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import PRIMITIVES, VARIABILITIES, choice
from flatmo.model.definitions import Causality, Derivative, External, Function, Inverse, Record, Variable
from flatmo.model.expressions import COLON, BuiltinCall, Call, Expression
from flatmo.model.names import unescape
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import referenced_names
from flatmo.model.types import INTEGER, NOTHING, RecordType, Type, array_of, mismatch

_CAUSALITIES: dict[str, Causality] = {
    "InputVariable": "input",
    "OutputVariable": "output",
    "ProtectedVariable": "internal",
}
_EMBEDDED = ("InverseFunction", "DerivativeFunction")
_FUNCTION_PARTS = ("Name", *_CAUSALITIES, "Algorithm", *_EMBEDDED)
_VARIABLE_PARTS = ("Name", "Record", "Size", "BindingExpression")

# Variables with their types alone, each beside its element.
Declared = dict[str, tuple[Variable, Element]]


class Definitions:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._signatures: dict[str, Declared] = {}
        self._fields: dict[str, Declared | None] = {}
        self._builtins: dict[str, str | None] = {}

    def _listed(self, section: str, item: str) -> dict[str, Element]:
        found: dict[str, Element] = {}
        element = self.stream.section(section)
        if element is not None:
            with self.stream.reading(element):
                for each in Children(element, item).every(item):
                    if found.setdefault(name := self._name(each), each) is not each:
                        with self.stream.reading(each):
                            raise mismatch(f"{name} is defined twice")
        return found

    def _name(self, definition: Element) -> str:
        with self.stream.reading(definition):
            parts = ("Name", "Field") if tag(definition) == "Record" else _FUNCTION_PARTS
            return flat_name(Children(definition, *parts).one("Name"))

    @cached_property
    def _function_elements(self) -> dict[str, Element]:
        """An inverse or a derivative is defined where it is embedded, unless the list has it too."""
        found = self._listed("FunctionsList", "Function")
        pending = list(found.values())
        for function in pending:
            for each in function:
                if tag(each) in _EMBEDDED and found.setdefault(self._name(each), each) is each:
                    pending.append(each)
        return found

    @cached_property
    def _record_elements(self) -> dict[str, Element]:
        return self._listed("RecordsList", "Record")

    def everything(self) -> tuple[Mapping[str, Function], Mapping[str, Record]]:
        records = FrozenMap[Record]((name, self._record(name)) for name in self._record_elements)
        return FrozenMap[Function]((name, self._function(name)) for name in self._function_elements), records

    # Declarations

    def _declared(self, elements: Iterable[Element]) -> Declared:
        found: Declared = {}
        for element in elements:
            # A variable without content is nil.
            if len(element):
                with self.stream.reading(element):
                    variable = self._variable(element)
                    if found.setdefault(variable.name, (variable, element))[1] is not element:
                        raise mismatch(f"the variable '{variable.name}' is declared twice")
        return found

    def _variable(self, element: Element) -> Variable:
        parts = Children(element, *_VARIABLE_PARTS)
        kind = choice(element, "type", "", (*PRIMITIVES, "Record"))
        type = PRIMITIVES.get(kind) or self.record_type(flat_name(parts.one("Record")))
        sizes = [size for each in parts.every("Size") for size in contents(each)]
        shape = tuple(integer(text_of(each)) if tag(each) == "IntegerLiteral" else None for each in sizes)
        if any(size is not None and size < 0 for size in shape):
            raise mismatch("an array cannot have a negative size")
        return Variable(
            flat_name(parts.one("Name")),
            array_of(type, shape),
            VARIABILITIES[choice(element, "variability", "continuous", VARIABILITIES)],
            _CAUSALITIES.get(tag(element), "internal"),
            location=self.stream.at(element),
        )

    def _completed(self, declared: Declared) -> tuple[list[Variable], FunctionScope]:
        """The variables with their dimensions and bindings."""
        scope = FunctionScope(self.stream, self, {name: variable for name, (variable, _) in declared.items()})
        variables = []
        for variable, element in declared.values():
            with self.stream.reading(element):
                parts = Children(element, *_VARIABLE_PARTS)
                sizes = [scope.size(size) for each in parts.every("Size") for size in contents(each)]
                dimensions = tuple(each if each is COLON else fitted(each, INTEGER, "a size") for each in sizes)
                given, binding = parts.optional("BindingExpression"), None
                if given is not None:
                    binding = fitted(scope.wrapped(given), variable.type, f"the binding of '{variable.name}'")
                variables.append(replace(variable, dimensions=dimensions, binding=binding))
        return variables, scope

    # Records

    def _record_fields(self, name: str) -> Declared:
        if name not in self._record_elements:
            raise mismatch(f"there is no record {name}{suggestion(name, self._record_elements)}")
        if name not in self._fields:
            self._fields[name] = None
            self._fields[name] = self._declared(each for each in self._record_elements[name] if tag(each) == "Field")
        fields = self._fields[name]
        if fields is None:
            raise mismatch(f"the record {name} contains itself")
        return fields

    def record_type(self, name: str) -> RecordType:
        return Record(name, tuple(variable for variable, _ in self._record_fields(name).values())).type

    def _record(self, name: str) -> Record:
        return Record(name, tuple(self._completed(self._record_fields(name))[0]))

    # Functions

    def has_function(self, name: str) -> bool:
        return name in self._function_elements

    def _signature(self, name: str) -> Declared:
        if name not in self._signatures:
            if name not in self._function_elements:
                raise mismatch(f"the document defines no function {name}{suggestion(name, self._function_elements)}")
            element = self._function_elements[name]
            self._signatures[name] = self._declared(
                each for kind in _CAUSALITIES for each in element if tag(each) == kind
            )
        return self._signatures[name]

    def _with(self, name: str, causality: Causality) -> list[Variable]:
        return [variable for variable, _ in self._signature(name).values() if variable.causality == causality]

    def output_types(self, name: str) -> list[Type]:
        return [each.type for each in self._with(name, "output")]

    def call(self, name: str, arguments: Sequence[Expression]) -> Call | BuiltinCall:
        inputs = self._with(name, "input")
        if len(arguments) != len(inputs):
            raise mismatch(f"{name} takes {counted(len(inputs), 'argument')}, not {len(arguments)}")
        pairs = zip(arguments, inputs, strict=True)
        given = tuple([fitted(value, own.type, f"the argument '{own.name}' of {name}") for value, own in pairs])
        type = next(iter(self.output_types(name)), NOTHING)
        builtin = self._builtin(name) if name.startswith(PREFIX) else None
        return BuiltinCall(builtin, given, type) if builtin else Call(name, given, type)

    def _builtin(self, name: str) -> str | None:
        """The builtin that a function was generated for, if its definition is still the generated one."""
        if name not in self._builtins:
            self._builtins[name] = None
            for (builtin, _), function in scalars.definitions().items():
                if PREFIX + function.name == name and replace(function, name=name) == self._function(name):
                    self._builtins[name] = builtin
        return self._builtins[name]

    def _function(self, name: str) -> Function:
        element = self._function_elements[name]
        with self.stream.reading(element):
            parts = Children(element, *_FUNCTION_PARTS)
            variables, scope = self._completed(self._signature(name))
            algorithm = parts.optional("Algorithm")
            statements = [] if algorithm is None else contents(algorithm)
            external = _external(statements[-1], scope) if statements else None
            body = StatementReader(scope).statements(statements[:-1] if external else statements)
            function = Function(name, _in_order(variables), body, external, location=self.stream.at(element))
            derivatives = tuple(self._derivative(function, each) for each in parts.every("DerivativeFunction"))
            inverses = tuple(self._inverse(function, each) for each in parts.every("InverseFunction"))
        return replace(function, derivatives=derivatives, inverses=inverses)

    def _derivative(self, function: Function, element: Element) -> Derivative:
        """Its inputs begin with those of the function (section 12.7.1)."""
        with self.stream.reading(element):
            pairs = list(zip(function.inputs, (each for each in element if tag(each) == "InputVariable"), strict=False))
            zero = [own.name for own, each in pairs if boolean(each.get("zeroDerivative", "false"))]
            derived = [own.name for own, each in pairs if boolean(each.get("derived", "false"))]
            others = [own.name for own, _ in pairs if has_reals(own.type) and own.name not in (*zero, *derived)]
            order = integer(element.get("order", "1"))
            if order < 1 or len(self._with(self._name(element), "input")) < len(function.inputs):
                raise mismatch(f"this cannot be a derivative of {function.name}")
            return Derivative(self._name(element), order, tuple(others) if derived else (), tuple(zero))

    def _inverse(self, function: Function, element: Element) -> Inverse:
        """Its variables have the names of the function's own."""
        with self.stream.reading(element):
            name, own = self._name(element), {each.name: each for each in function.inputs + function.outputs}
            inputs, outputs = self._with(name, "input"), self._with(name, "output")
            if len(outputs) != 1 or any(each.name not in own for each in inputs + outputs):
                raise mismatch(f"the variables of the inverse {name} must be those of {function.name}")
            return Inverse(outputs[0].name, self.call(name, [own[each.name].reference for each in inputs]))


def _external(last: Element, scope: FunctionScope) -> External | None:
    """The external clause, if the last statement is a call of `flatmo.external.<language>.<name>`."""
    if tag(last) != "FunctionCallStatement":
        return None
    statement = Children(last, "OutputArgument", "FunctionCall")
    call = Children(statement.one("FunctionCall"), "Name", "Arguments")
    *prefix, (name, _) = name_parts(call.one("Name"))
    if len(prefix) != 3 or f"{prefix[0][0]}.{prefix[1][0]}" != EXTERNAL:
        return None
    language, output = prefix[2][0], statement.optional("OutputArgument")
    return External(
        unescape(language[1:-1]) if language.startswith("'") else language,
        name,
        tuple(value for each in call.every("Arguments") for value in scope.operands(each)),
        None if output is None else scope.target(only(output)),
    )


def _in_order(variables: list[Variable]) -> tuple[Variable, ...]:
    """A document lists the outputs before the protected variables, but a call binds each after those that it needs."""
    done = {each.name: each for each in variables if each.causality == "input"}
    outputs, protected = ([each for each in variables if each.causality == kind] for kind in ("output", "internal"))

    def is_ready(variable: Variable) -> bool:
        needed = (
            name for each in filter(None, (*variable.dimensions, variable.binding)) for name in referenced_names(each)
        )
        return all(name in done or name == variable.name for name in needed)

    while outputs or protected:
        ready = next(filter(is_ready, chain(outputs[:1], protected)), None)
        if ready is None:
            raise mismatch(f"the size or binding of '{(outputs or protected)[0].name}' needs a value that comes later")
        (outputs if ready.causality == "output" else protected).remove(ready)
        done[ready.name] = ready
    return tuple(done.values())
