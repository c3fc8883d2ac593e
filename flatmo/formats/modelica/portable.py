"""A Model as plain Modelica that needs no library."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

from flatmo.diagnostics import error
from flatmo.formats.modelica.package import PackagePrinter, parts
from flatmo.model.clauses import CallAssignment, CallEquation, Clause, When
from flatmo.model.definitions import Function, Record, Variable
from flatmo.model.expressions import Call, Expression, Reference
from flatmo.model.flat import Model
from flatmo.model.names import escape, is_flat_name
from flatmo.model.text import Lines, annotation, stated_initial_equations
from flatmo.model.types import PARAMETER, ExternalObjectType
from flatmo.structure.diagnosis import has_state_machine

_RESERVED = ("Real", "Integer", "Boolean", "String", "time")


class PortablePrinter(PackagePrinter):
    header, language, before_locals = "//! portable", "plain Modelica", ("protected",)
    in_when = False
    # Those of the record that is being written.
    fields: Container[str] = ()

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

    def model_body(self, model: Model) -> Lines:
        bindings: dict[str, Expression] = {}
        holders = [
            line
            for number, each in enumerate(model.parameter_equations, 1)
            for line in self._held(each, number, bindings)
        ]
        for variable in model.variables:
            if variable.name in bindings:
                variable = replace(variable, binding=bindings[variable.name])
            # A tool may evaluate such a parameter, and so find that it switches a term off.
            is_final = (
                variable.binding is not None
                and variable.variability is PARAMETER
                and (variable._final or variable._protected)
            )
            yield "  final" * is_final + self.model_variable(variable)[is_final:]
        yield from holders
        yield from self.sections(stated_initial_equations(model), "initial ")
        yield from self.sections(model.equations, "")

    def _held(self, equation: CallEquation, number: int, bindings: dict[str, Expression]) -> Lines:
        """Declare a parameter for each output of the call, and add the bindings that take their parts."""
        outputs, call = equation.outputs, equation.call
        notes = [f"__flatmo_outputs = {self.output_list(outputs)}"]
        notes += [f"__flatmo_means = {self.expression(call)}"] * (len(outputs) > 1)
        for position, output in enumerate(outputs):
            if output is None:
                continue
            holder = Variable(f"\0'-call{number}:{position + 1}'", output.type, PARAMETER)
            for variable, part in parts(output, holder.reference):
                if not isinstance(variable, Reference):
                    raise error("unsupported", "a call can only give whole parameters here", equation.location)
                bindings[variable.name] = part
            value = self.expression(call)
            if position and isinstance(call, Call):
                _, value = self.wrapped((*[None] * position, holder.reference), call)
            yield f"  final {self.declaration(holder)} = {value}{annotation(notes)};"
            notes = ["__flatmo_outputs = ()"]

    def clause(self, clause: Clause, indent: str) -> Lines:
        outer, self.in_when = self.in_when, self.in_when or isinstance(clause, When)
        yield from super().clause(clause, indent)
        self.in_when = outer

    def needs_wrapper(self, clause: CallEquation | CallAssignment) -> bool:
        """An ordinary equation may have a constructor as its left side, and a tool can then inline the call."""
        is_ordinary = isinstance(clause, CallEquation) and len(clause.outputs) == 1 and not self.in_when
        return not is_ordinary and super().needs_wrapper(clause)
