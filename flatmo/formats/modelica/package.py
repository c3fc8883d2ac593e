"""What plain Modelica and Base Modelica share: one package, quoted names, and functions for what they cannot say."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

from flatmo.diagnostics import error
from flatmo.model import operators
from flatmo.model.algebra import negate
from flatmo.model.clauses import CallAssignment, CallEquation, Clause, Outputs
from flatmo.model.definitions import Variable
from flatmo.model.expressions import (
    COLON,
    Array,
    Call,
    Expression,
    Member,
    RecordValue,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.text import Lines, ModelPrinter, annotation
from flatmo.model.traverse import map_children
from flatmo.model.types import CONTINUOUS, REAL, RecordType, Type, element_of, shape_of
from flatmo.passes.aliases import overruled_starts

_OPTIMICA_ATTRIBUTES = ("free", "initialGuess")
# The variable that an alias stands for has taken these over.
_MERGED_ATTRIBUTES = ("start", "fixed", "stateSelect")


def is_constructor(output: Expression | None) -> bool:
    return isinstance(output, Array | RecordValue)


def parts(output: Expression, whole: Expression) -> Iterator[tuple[Expression, Expression]]:
    """Each variable in a constructor of variables, with the part of `whole` that is in its place."""
    if isinstance(output, Array):
        for position, element in enumerate(output.elements, 1):
            base, given = (whole.base, whole.subscripts) if isinstance(whole, Subscripted) else (whole, ())
            yield from parts(element, Subscripted(base, (*given, literal(position)), element.type))
    elif isinstance(output, RecordValue) and isinstance(output.type, RecordType):
        for (name, _), value in zip(output.type.fields, output.values, strict=True):
            yield from parts(value, operators.member(whole, name))
    else:
        yield output, whole


def is_component_reference(expression: Expression) -> bool:
    match expression:
        case Member(base):
            return is_component_reference(base)
        case Subscripted(base):
            is_slice = isinstance(base, Member) and bool(shape_of(base.base.type))
            return not (is_slice or isinstance(base, Subscripted)) and is_component_reference(base)
    return isinstance(expression, Reference)


class PackagePrinter(ModelPrinter):
    header = language = ""
    # What stands between the outputs and the local variables of a function.
    before_locals: Sequence[str] = ()

    def __init__(self) -> None:
        super().__init__()
        # The name and the text of each generated function, by what it is for.
        self.generated: dict[object, tuple[str, list[str]]] = {}

    def model(self, model: Model) -> Lines:
        if model.optimization is not None:
            message = f"{self.language} cannot hold an optimization problem; use -f modelica, mxml or fmux"
            raise error("unsupported", message)
        self.source = model
        self.overruled = overruled_starts(model)
        # The generated functions stand first, but are only known once the rest is written.
        definitions = [list(each) for each in self.definitions(model)]
        body = list(self.model_class(model))
        yield self.header
        yield f"package {self.name(model.name)}"
        for definition in (*definitions, *(lines for _, lines in self.generated.values())):
            yield from ("  " + line for line in definition)
            yield ""
        yield from ("  " + line for line in body)
        yield f"end {self.name(model.name)};"

    def name(self, name: str) -> str:
        """A name that begins with a NUL is a generated one, and is written without it."""
        return name[1:] if name[0] == "\0" else super().name(name)

    def typed_name(self, variable: Variable, dimensions: str) -> str:
        return f"{self.type_name(variable.type)} {self.name(variable.name)}{dimensions}"

    def model_variable(self, variable: Variable, hidden: Collection[str] = (), notes: Sequence[str] = ()) -> str:
        """The declaration. The attributes in `hidden` would mislead another tool, and go into an annotation."""
        hidden = {*hidden, *_OPTIMICA_ATTRIBUTES, *["start"] * (variable.name in self.overruled)}
        if variable.alias is not None:
            hidden.update(_MERGED_ATTRIBUTES)
            other = Reference(variable.alias.name, variable.type)
            variable = replace(
                variable,
                binding=negate(other) if variable.alias.negated else other,
                # Only a when-clause can give a value to a Real that is declared `discrete`.
                variability=CONTINUOUS if variable.type is REAL else variable.variability,
            )
        if not hidden.isdisjoint(variable.attributes):
            given = variable.attributes.items()
            notes = [*notes, self.hidden_attributes(variable, {k: v for k, v in given if k in hidden})]
            variable = replace(variable, attributes=FrozenMap((k, v) for k, v in given if k not in hidden))
        return f"  {self.declaration(variable, more_notes=notes)};"

    def hidden_attributes(self, variable: Variable, attributes: dict[str, Expression]) -> str:
        return f"__flatmo_attributes({', '.join(self.attribute(variable, *each) for each in attributes.items())})"

    def _primary(self, expression: Expression) -> str:
        if isinstance(expression, Call) and expression.function.endswith(".constructor"):
            if str(expression.type) == expression.function.removesuffix(".constructor"):
                return f"{self.type_name(expression.type)}({self.listed(expression.arguments)})"
        if isinstance(expression, Member) and not is_component_reference(expression):
            return f"{self._getter(expression)}({self.expression(expression.base)})"
        if isinstance(expression, Subscripted) and not is_component_reference(expression):
            return f"({self.expression(expression.base)})[{self.listed(expression.subscripts)}]"
        return super()._primary(expression)

    def clause(self, clause: Clause, indent: str) -> Lines:
        """A list of outputs can only hold variables."""
        if (
            isinstance(clause, CallEquation | CallAssignment)
            and isinstance(clause.call, Call)
            and any(map(is_constructor, clause.outputs))
        ):
            places, call = self.wrapped(clause.outputs, clause.call)
            left = self.listed(places) if len(places) == 1 else f"({self.listed(places)})"
            yield f"{indent}{left} {'=' if isinstance(clause, CallEquation) else ':='} {call};"
        else:
            yield from super().clause(clause, indent)

    def output_list(self, outputs: Outputs) -> str:
        return f"({', '.join('' if each is None else self.expression(each) for each in outputs)})"

    def generated_name(self, key: object, stem: str) -> tuple[str, list[str] | None]:
        """The name of a generated function, and the list for its lines unless it has been written."""
        if key in self.generated:
            return self.generated[key][0], None
        plain = "".join(each for each in stem if each not in "'\\")
        self.generated[key] = f"'-{plain}:{len(self.generated) + 1}'", []
        return self.generated[key]

    def formal(self, prefix: str, name: str, type: Type, sized: bool = False) -> str:
        dimensions = () if sized else (COLON,) * len(shape_of(type))
        return f"  {prefix}{self.declaration(Variable(chr(0) + name, type, dimensions=dimensions), in_model=False)}"

    def _getter(self, member: Member) -> str:
        """Only a variable can be followed by `.field`. For an array of records, the call is vectorized."""
        record = self.source.records[str(element_of(member.base.type))].type
        name, lines = self.generated_name((record.name, member.name), f"{record.name}.{member.name}")
        if lines is not None:
            value = f"_u1.{self.field_name(member.name)}"
            lines += (
                f"function {name}",
                self.formal("input ", "_u1", record) + ";",
                self.formal("output ", "_y1", record.field_type(member.name) or REAL, sized=True) + f" = {value};",
                f" {annotation(['Inline = true', f'__flatmo_means = {value}'])};",
                f"end {name};",
            )
        return name

    def wrapped(self, outputs: Outputs, call: Call) -> tuple[list[Expression], str]:
        """The variables among the outputs, and the call of a function that has an output for each of them."""
        numbers = count(1)

        def numbered(output: Expression) -> Expression:
            if is_constructor(output):
                return map_children(output, numbered)
            return Reference(f"\0_y{next(numbers)}", output.type)

        pattern = tuple(each and numbered(each) for each in outputs)
        types = tuple(each and each.type for each in outputs)
        name, lines = self.generated_name((call.function, pattern, types), call.function)
        if lines is not None:
            lines += self._wrapper(name, pattern, call)
        places = [place for each in outputs if each for place, _ in parts(each, each)]
        return places, f"{name}({self.listed(call.arguments)})"

    def _wrapper(self, name: str, pattern: Outputs, call: Call) -> Lines:
        function = self.source.functions[call.function]
        inputs = [f"_u{number}" for number, _ in enumerate(function.inputs, 1)]
        results = tuple(each and Reference(f"\0_r{number}", each.type) for number, each in enumerate(pattern, 1))
        copies = [
            pair
            for each, result in zip(pattern, results, strict=True)
            if each and result
            for pair in parts(each, result)
        ]
        inner = f"{self.name(function.name)}({', '.join(inputs)})"
        yield f"{'impure ' * function.impure}function {name}"
        yield from (
            self.formal("input ", own, each.type) + ";" for own, each in zip(inputs, function.inputs, strict=True)
        )
        yield from (self.formal("output ", self.expression(each), each.type, sized=True) + ";" for each, _ in copies)
        yield from self.before_locals
        yield from (self.formal("", self.expression(each), each.type, sized=True) + ";" for each in results if each)
        yield "algorithm"
        yield f"  {self.output_list(results) if results[1:] else '_r1'} := {inner};"
        yield from (f"  {self.expression(output)} := {self.expression(part)};" for output, part in copies)
        yield f" {annotation([f'__flatmo_means = {inner}', f'__flatmo_outputs = {self.output_list(pattern)}'])};"
        yield f"end {name};"
