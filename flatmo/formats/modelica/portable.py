"""A Model as plain Modelica that needs no library."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import TypeGuard

from flatmo.diagnostics import error
from flatmo.formats.modelica.package import PackagePrinter, is_component_reference, is_constructor, parts
from flatmo.model import operators
from flatmo.model.algebra import number
from flatmo.model.clauses import Assignment, CallEquation, Clause, Equation
from flatmo.model.definitions import Function, Record, Variable
from flatmo.model.expressions import (
    Array,
    BuiltinCall,
    Call,
    Colon,
    Expression,
    RecordValue,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.names import escape, is_flat_name
from flatmo.model.text import Lines, annotation, described, stated_initial_equations
from flatmo.model.traverse import children, clause_expressions, referenced_names, walk_all
from flatmo.model.types import CONTINUOUS, PARAMETER, ExternalObjectType, RecordType, Variability, shape_of
from flatmo.structure.diagnosis import has_state_machine

_RESERVED = ("Real", "Integer", "Boolean", "String", "time")


def _joined(expression: Expression, dimension: int) -> Sequence[Expression]:
    is_joined = isinstance(expression, BuiltinCall) and expression.name == "cat"
    parts = children(expression)
    return parts[1:] if is_joined and parts[0] == literal(dimension) else (expression,)


def _is_promotion(expression: Expression) -> TypeGuard[BuiltinCall]:
    return isinstance(expression, BuiltinCall) and expression.name == "promote"


def _overwritten(function: Function) -> set[Expression]:
    """What a function of plain assignments sets without ever reading the variable that holds it."""
    assignments = [each for each in function.body if isinstance(each, Assignment)]
    if len(assignments) < len(function.body):
        return set()
    values = [*(each.value for each in assignments), *filter(None, (each.binding for each in function.variables))]
    read = {name for each in values for name in referenced_names(each)}
    return {each.target for each in assignments if read.isdisjoint(referenced_names(each.target))}


class PortablePrinter(PackagePrinter):
    header, language, before_locals = "//! portable", "plain Modelica", ("protected",)
    # Those of the record that is being written.
    fields: Container[str] = ()
    # What `_overwritten` gives for the function that is being written.
    overwritten: Container[Expression] = ()

    def model(self, model: Model) -> Lines:
        if has_state_machine(model):
            raise error("unsupported", "plain Modelica cannot hold a flat state machine; use -f modelica or mxml")
        self.types = {
            *model.records,
            *(e.removesuffix(".destructor") for e in model.functions if e.endswith(".destructor")),
        }
        return super().model(model)

    def spelling(self, name: str) -> str:
        # OpenModelica 1.26 writes C that does not compile for a record that has a dot in its name.
        if name in self.types and "/" not in name and name[0] != "'" and is_flat_name(name):
            return escape(name.replace(".", "/"), "'")
        # A quoted name that is no flat name without its quotes needs no second pair.
        if name[0] == name[-1] == "'" and "'" not in name[1:-1] and not is_flat_name(name[1:-1].replace("/", ".")):
            return name
        return escape(name, "'")

    def field_name(self, name: str) -> str:
        """OpenModelica 1.26 writes C that does not compile for a field in quotes."""
        is_plain = name.isidentifier() and is_flat_name(name) and name not in _RESERVED
        return name if is_plain else super().name(name)

    def name(self, name: str) -> str:
        return self.field_name(name) if name in self.fields else super().name(name)

    def record(self, record: Record) -> Lines:
        self.fields = {each.name for each in record.fields} - {record.name}
        yield from super().record(record)
        self.fields = ()

    def function(self, function: Function, name: str = "") -> Lines:
        self.overwritten = _overwritten(function)
        yield from super().function(function, name)
        self.overwritten = ()

    def declaration(self, variable: Variable, in_model: bool = True, more_notes: Sequence[str] = ()) -> str:
        """OpenModelica 1.26 cannot evaluate an assignment to a field of a record that is bound to a constructor."""
        if in_model or self.fields or not isinstance(variable.binding, RecordValue):
            return super().declaration(variable, in_model, more_notes)
        bare = super().declaration(replace(variable, binding=None, description=""), in_model)
        return bare + self._modifiers(variable.reference, variable.binding) + described(variable.description)

    def _modifiers(self, whole: Expression, value: Expression) -> str:
        if not (isinstance(value, RecordValue) and isinstance(value.type, RecordType)):
            return f" = {self.expression(value)}"
        bound = {each.name for each in self.source.records[value.type.name].fields if each.binding is not None}
        given = []
        for (name, _), each in zip(value.type.fields, value.values, strict=True):
            field = operators.member(whole, name)
            # Where every field has a modifier, OpenModelica 1.26 loses an assignment to an element of one.
            if name in bound or field not in self.overwritten or number(each) != 0:
                given.append(self.field_name(name) + self._modifiers(field, each))
        return f"({', '.join(given or [self.field_name(name) + self._modifiers(field, each)])})"

    def external_object(self, name: str, model: Model) -> Lines:
        yield from (f"class {self.name(name)}", "  extends ExternalObject;")
        for own in ("constructor", "destructor"):
            if function := model.functions.get(f"{name}.{own}"):
                yield from ("  " + line for line in self.function(function, own))
        yield f"end {self.name(name)};"

    def top_level_function(self, function: Function) -> Lines | None:
        owner, _, last = function.name.rpartition(".")
        is_nested = last in ("constructor", "destructor") and any(
            each.type == ExternalObjectType(owner) for each in function.variables
        )
        return None if is_nested else self.function(function)

    def model_notes(self, model: Model) -> list[str]:
        """This module of OpenModelica 1.26 reverses the elements of `{a, b}` when it evaluates a call on them."""

        def is_known(argument: Expression) -> bool:
            return isinstance(argument, Array) and all(
                model[e].variability <= PARAMETER for e in referenced_names(argument)
            )

        calls = (each for each in walk_all(clause_expressions(model.equations)) if isinstance(each, Call))
        option = '__OpenModelica_commandLineOptions = "--preOptModules-=evalFunc"'
        return [*super().model_notes(model), *[option] * any(is_known(e) for call in calls for e in call.arguments)]

    def model_body(self, model: Model) -> Lines:
        self.holders: list[str] = []
        bindings = {
            each.name: part
            for equation in model.parameter_equations
            for each, part in self._held(equation, PARAMETER)
            if isinstance(each, Reference)
        }
        equations: list[Clause] = []
        for clause in model.equations:
            # A tool can inline this call, but not that of a wrapper with several outputs.
            if isinstance(clause, CallEquation) and len(clause.outputs) == 1 and is_constructor(clause.outputs[0]):
                equations += (Equation(*each) for each in self._held(clause, CONTINUOUS))
            else:
                equations.append(clause)
        for variable in model.variables:
            if variable.name in bindings:
                variable = replace(variable, binding=bindings[variable.name])
            # A tool may evaluate such a parameter, and so find that it switches a term off.
            is_closed = variable.variability is PARAMETER and (variable._final or variable._protected)
            is_final = is_closed and variable.binding is not None
            yield "  final" * is_final + self.model_variable(variable)[is_final:]
        yield from self.holders
        yield from self.sections(stated_initial_equations(model), "initial ")
        yield from self.sections(equations, "")

    def _held(self, equation: CallEquation, variability: Variability) -> Iterator[tuple[Expression, Expression]]:
        """Declare a variable that holds each output of the call. Yield the model's variables with their parts of it."""
        outputs, call = equation.outputs, equation.call
        notes = [f"__flatmo_outputs = {self.output_list(outputs)}"]
        notes += [f"__flatmo_means = {self.expression(call)}"] * (len(outputs) > 1)
        for position, output in enumerate(outputs):
            if output is None:
                continue
            holder = Variable(f"\0'-call{len(self.holders) + 1}'", output.type, variability)
            value = self.expression(call)
            if position and isinstance(call, Call):
                _, value = self.wrapped((*[None] * position, holder.reference), call)
            prefix = "final " * (variability is PARAMETER)
            self.holders.append(f"  {prefix}{self.declaration(holder)} = {value}{annotation(notes)};")
            notes = ["__flatmo_outputs = ()"]
            yield from parts(output, holder.reference)

    def _primary(self, expression: Expression) -> str:
        """OpenModelica 1.26 can only take a slice of a variable."""
        if not (isinstance(expression, Subscripted) and shape_of(expression.type)) or is_component_reference(
            expression
        ):
            return super()._primary(expression)
        given = [each for each in children(expression) if not isinstance(each, Colon)]
        inputs = {f"_u{position}": each.type for position, each in enumerate(given, 1)}
        base, *indices = inputs
        value = f"{base}[{', '.join(':' if isinstance(e, Colon) else indices.pop(0) for e in expression.subscripts)}]"
        name, lines = self.generated_name((value, *inputs.values(), expression.type), "slice")
        if lines is not None:
            lines += (
                f"function {name}",
                *(self.formal("input ", own, type, sized=True) + ";" for own, type in inputs.items()),
                self.formal("output ", "_y1", expression.type, sized=True) + f" = {value};",
                f" {annotation(['Inline = false', f'__flatmo_means = {value}'])};",
                f"end {name};",
            )
        return f"{name}({self.listed(given)})"

    def _builtin(self, call: BuiltinCall) -> str:
        """OpenModelica has no `promote`, so the brackets that it came from are written."""
        rows = [_joined(row, 2) for row in _joined(call, 1)]
        cells = [[each.arguments[0] if _is_promotion(each) else each for each in row] for row in rows]
        rank = max(2, *(len(shape_of(each.type)) for row in cells for each in row))
        if any(_is_promotion(each) for row in rows for each in row) and rank == len(shape_of(call.type)):
            return f"[{'; '.join(map(self.listed, cells))}]"
        return super()._builtin(call)
