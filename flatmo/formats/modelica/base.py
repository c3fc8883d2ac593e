"""A Model as Base Modelica 0.1, by the design documents of MCP-0031."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flatmo.dae.clauses import initial_body
from flatmo.formats.modelica.package import PackagePrinter, parts
from flatmo.formats.modelica.partitions import Partition
from flatmo.model.algebra import number
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Action, CallEquation, Clause, Clauses, Equation, For, If, When
from flatmo.model.definitions import Variable
from flatmo.model.expressions import (
    Binary,
    BuiltinCall,
    Call,
    Expression,
    Literal,
    RecordValue,
    Reference,
    Unary,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.names import escape
from flatmo.model.node import FrozenMap
from flatmo.model.text import Lines, stated_initial_equations
from flatmo.model.traverse import assigned_variables, output_names, walk
from flatmo.model.types import PARAMETER, REAL, ExternalObjectType, RecordType, shape_of
from flatmo.model.values import to_expression, zero_value
from flatmo.symbolic.occurrences import is_clocked


class BasePrinter(PackagePrinter):
    header, language = "//! base 0.1.0", "Base Modelica"

    def __init__(self, partitions: Sequence[Partition]) -> None:
        super().__init__()
        self.partitions = partitions

    def spelling(self, name: str) -> str:
        return escape(name, "'")

    def external_object(self, name: str, model: Model) -> Lines:
        """The grammar has neither `extends` nor nested classes."""
        yield f"type {self.name(name)} = ExternalObject;"

    def function_variables(self, variables: tuple[Variable, ...]) -> Lines:
        return (f"  {self.declaration(each, in_model=False)};" for each in variables)

    def attribute(self, variable: Variable, name: str, value: Expression) -> str:
        if shape_of(variable.type) and not shape_of(value.type):
            value = builtin("fill", value, *(literal(size or 0) for size in shape_of(variable.type)))
        return f"{name} = {self.expression(value)}"

    def model_body(self, model: Model) -> Lines:
        initial: list[Clause] = []
        given = {name for each in model.parameter_equations for name in output_names(each.outputs)}
        given.update(assigned_variables(model.initial_equations))
        for variable in model.variables:
            notes = ["Protected = true"] * variable._protected
            if variable.variability is PARAMETER:
                yield self._parameter(variable, variable.name in given, notes, initial)
            else:
                yield self.model_variable(variable, notes=notes)
        initial += *model.parameter_equations, *stated_initial_equations(model)
        for clause in model.equations:
            if isinstance(clause, When) and not is_clocked(clause):
                initial += _initialization(clause)
        yield from self.sections(initial, "initial ")
        yield from self.sections(map(_without_negated_side, model.equations), "")
        for partition in self.partitions:
            yield "partition"
            yield from (
                f"  Clock {self.expression(each.left)} = {self.expression(each.right)};" for each in partition.clocks
            )
            for each in partition.sub_partitions:
                method = f", solverMethod = {self.expression(literal(each.solver))}" * bool(each.solver)
                yield f"  subpartition(clock = {self.expression(each.clock)}{method})"
                yield from ("  " + line for line in self.sections(each.clauses, ""))

    def _parameter(self, parameter: Variable, is_given: bool, notes: list[str], initial: list[Clause]) -> str:
        """A binding means that the parameter can be set, and the lack of one that the initial equations give it."""
        value, type = parameter.binding, parameter.type
        if value is None and parameter.is_fixed and not is_given and not isinstance(type, ExternalObjectType):
            value = parameter.attributes.get("start") or to_expression(zero_value(type), type)
        if value is None or isinstance(type, ExternalObjectType) or not self._is_unsettable(parameter, value):
            return self.model_variable(replace(parameter, binding=value), ("fixed",), notes)
        initial.append(Equation(parameter.reference, value))
        attributes = dict(parameter.attributes)
        # CasADi passes over initial equations, and takes the start value.
        if isinstance(value, Literal):
            if hidden := {name: attributes.pop(name) for name in list(attributes) if name in ("start", "fixed")}:
                notes.append(self.hidden_attributes(parameter, hidden))
            attributes["start"] = value
        return self.model_variable(
            replace(parameter, binding=None, attributes=FrozenMap(attributes)), ("fixed",), notes
        )

    def _is_unsettable(self, parameter: Variable, value: Expression) -> bool:
        is_impure = any(type(each) is Call and self.source.functions[each.function].impure for each in walk(value))
        return parameter._final or parameter._protected or parameter.structural or is_impure

    def _text(self, expression: Expression) -> tuple[str, int]:
        match expression:
            case Binary("and", Binary("<=", Reference() as a, Reference() as b), Binary(">=", c, d)) if (a, b) == (
                c,
                d,
            ):
                if all(each.name in self.source and self._is_real_parameter(each.name) for each in (a, b)):
                    expression = BuiltinCall("realParameterEqual", (a, b), expression.type)
        return super()._text(expression)

    def _is_real_parameter(self, name: str) -> bool:
        return self.source[name].variability is PARAMETER and self.source[name].type is REAL

    def _primary(self, expression: Expression) -> str:
        if isinstance(expression, RecordValue) and isinstance(expression.type, RecordType):
            return (
                f"{self._constructor(self.source.records[expression.type.name].type)}({self.listed(expression.values)})"
            )
        return super()._primary(expression)

    def _constructor(self, record: RecordType) -> str:
        """A record has no implicit constructor."""
        name, lines = self.generated_name(record.name, record.name)
        if lines is not None:
            inputs = {f"_u{position}": field for position, field in enumerate(record.fields, 1)}
            values = ", ".join(f"{self.name(field)} = {own}" for own, (field, _) in inputs.items())
            lines += (
                f"pure constant function {name}",
                *(self.formal("input ", own, type) + ";" for own, (_, type) in inputs.items()),
                f"  output {self.name(record.name)} _y1({values});",
                f"  annotation(__flatmo_means = {self.name(record.name)}({', '.join(inputs)}));",
                f"end {name};",
            )
        return name


def _initialization(clause: When) -> Clauses:
    """A when-equation means nothing to the initialization, so what it means in Modelica is stated (section 8.6)."""
    if (body := initial_body(clause)) is not None:
        return _without_reinit(body)
    return tuple(Equation(each, builtin("pre", each)) for each in dict.fromkeys(_targets(clause.branches[0][1])))


def _without_reinit(body: Clauses) -> Clauses:
    def stated(clause: Clause) -> Clause:
        match clause:
            case Action(BuiltinCall("reinit", (state, value))):
                return Equation(state, value)
            case If(branches, otherwise):
                return If(tuple((test, _without_reinit(each)) for test, each in branches), _without_reinit(otherwise))
            case For(index, values, inner):
                return For(index, values, _without_reinit(inner))
        return clause

    return tuple(map(stated, body))


def _targets(body: Clauses) -> Iterator[Expression]:
    for clause in body:
        if isinstance(clause, Equation | CallEquation):
            outputs = (clause.left,) if isinstance(clause, Equation) else clause.outputs
            yield from (variable for each in outputs if each for variable, _ in parts(each, each))
        elif isinstance(clause, If):
            yield from _targets(clause.branches[0][1])


def _without_negated_side(clause: Clause) -> Clause:
    """CasADi 3.8.2 loses the sign of a right side that simplifies to `-e`, but not of its equal `(-0.5)*(e)*2`."""
    if type(clause) is Equation and clause.right.type is REAL and _may_be_negated(clause.right):
        return Equation(clause.left, _without_negation(clause.right))
    return clause


def _may_be_negated(expression: Expression) -> bool:
    match expression:
        case Binary("*" | "/", left, right):
            return -1 in (number(left), number(right)) or _may_be_negated(left) or _may_be_negated(right)
        case Binary("+", left, right) if number(left) == 0:
            return _may_be_negated(right)
        case Binary("+", left, right):
            return _may_be_negated(left) and (number(right) == 0 or _may_be_negated(right))
        case Binary("-", left, _):
            return number(left) == 0 or _may_be_negated(left)
    return isinstance(expression, Unary)


def _without_negation(expression: Expression) -> Expression:
    def opposite(operand: Expression) -> Expression:
        half = Binary("*", literal(-0.5), _without_negation(operand), REAL)
        return Binary("*", half, literal(2), REAL)

    if not _may_be_negated(expression):
        return expression
    match expression:
        case Binary("*", left, right) if number(left) == -1:
            return opposite(right)
        case Binary("*" | "/", left, right) if number(right) == -1:
            return opposite(left)
        case Binary("-", left, right) if number(left) == 0:
            return opposite(right)
        case Binary("+" | "-" as operator, left, right) if number(left) != 0:
            return Binary(operator, _without_negation(left), right, REAL)
        case Binary(operator, left, right):
            return Binary(operator, _without_negation(left), _without_negation(right), REAL)
    assert isinstance(expression, Unary)
    return opposite(expression.operand)
