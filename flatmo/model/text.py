"""A Model as flat Modelica text that reads back to the same Model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import (
    Action,
    Algorithm,
    Assignment,
    Break,
    CallAssignment,
    CallEquation,
    Clause,
    Clauses,
    Constraint,
    Equation,
    For,
    If,
    Return,
    When,
    While,
)
from flatmo.model.definitions import Derivative, External, Function, Record, Variable
from flatmo.model.expression_text import ExpressionPrinter, real_text
from flatmo.model.expressions import Array, Expression, RecordValue
from flatmo.model.flat import Model
from flatmo.model.initial import start_equations
from flatmo.model.names import escape
from flatmo.model.precedence import RANGE, SUM
from flatmo.model.rewrite import Usage
from flatmo.model.types import CONTINUOUS, DISCRETE, PARAMETER, REAL, EnumerationType, element_of, shape_of

Lines = Iterator[str]


def described(description: str) -> str:
    return " " + escape(description, '"') if description else ""


def annotation(items: list[str]) -> str:
    return f" annotation({', '.join(items)})" if items else ""


def parenthesized(items: list[str]) -> str:
    return f"({', '.join(items)})" if items else ""


def stated_initial_equations(model: Model) -> list[Clause]:
    """The initial equations without those that `fixed = true` implies."""
    implied = set(start_equations(model.variables))
    return [each for each in model.initial_equations if not (isinstance(each, Equation) and each in implied)]


class ModelPrinter(ExpressionPrinter):
    is_scalar = True

    def model(self, model: Model) -> Lines:
        # Without the mark, `Real x[1]` would declare an array.
        yield "//! flat"
        for definition in self.definitions(model):
            yield from definition
            yield ""
        yield from self.model_class(model)

    def definitions(self, model: Model) -> Iterator[Lines]:
        usage = Usage(model)
        yield from (self.enumeration(type) for _, type in sorted(usage.enumerations.items()))
        yield from (self.external_object(name, model) for name in sorted(usage.external_objects))
        yield from map(self.record, model.records.values())
        yield from filter(None, map(self.top_level_function, model.functions.values()))

    def external_object(self, name: str, model: Model) -> Lines:
        yield from (f"class {self.name(name)}", "  extends ExternalObject;", f"end {self.name(name)};")

    def top_level_function(self, function: Function) -> Lines | None:
        return self.function(function)

    def model_class(self, model: Model) -> Lines:
        name, problem, self.is_scalar = self.name(model.name), model.optimization, model.is_scalar
        # Only in an optimization class can `exp(t)` be a variable.
        self.hidden = {
            each for each in ("time", *(BUILTINS if problem else ())) if self.name(each) == each and each in model
        }
        if problem is None:
            yield f"model {name}{described(model.description)}"
        else:
            given = (("objective", problem.objective), ("objectiveIntegrand", problem.integrand))
            settings = [f"{key} = {self.expression(value)}" for key, value in given if value is not None]
            settings += ["static = true"] * problem.static
            yield f"optimization {name}{parenthesized(settings)}{described(model.description)}"
        yield from self.model_body(model)
        if problem is not None and problem.constraints:
            yield "constraint"
            yield from self.clauses(problem.constraints, "  ")
        if notes := self.model_notes(model):
            yield f" {annotation(notes)};"
        yield f"end {name};"

    def model_notes(self, model: Model) -> list[str]:
        if model.experiment is None:
            return []
        settings = (f"{key} = {real_text(value)}" for key, value in model.experiment.settings().items())
        return [f"experiment({', '.join(settings)})"]

    def model_body(self, model: Model) -> Lines:
        for variable in model.variables:
            yield f"  {self.declaration(variable)};"
        if model.parameter_equations:
            yield "parameter equation"
            yield from self.clauses(model.parameter_equations, "  ")
        yield from self.sections(stated_initial_equations(model), "initial ")
        yield from self.sections(model.equations, "")

    def sections(self, clauses: Iterable[Clause], prefix: str) -> Lines:
        for is_algorithm, group in groupby(clauses, lambda clause: isinstance(clause, Algorithm)):
            if not is_algorithm:
                yield prefix + "equation"
            for clause in group:
                yield from self.clause(clause, prefix if is_algorithm else "  ")

    def declaration(self, variable: Variable, in_model: bool = True, more_notes: Sequence[str] = ()) -> str:
        variability = variable.variability
        implied = variability is CONTINUOUS or (variability is DISCRETE and element_of(variable.type) is not REAL)
        prefixes = [str(variability)] * (not implied) + [variable.causality] * (variable.causality != "internal")
        sizes = self.listed(variable.dimensions) or ", ".join(map(str, shape_of(variable.type)))
        attributes = [self.attribute(variable, name, value) for name, value in variable.attributes.items()]
        notes = ["Evaluate = true"] * (in_model and variable.structural and variability is PARAMETER)
        notes += ["__flatmo_auxiliary = true"] * variable.auxiliary
        if variable.alias is not None:
            notes.append(f"__flatmo_alias = {'-' * variable.alias.negated}{self.name(variable.alias.name)}")
        text = self.typed_name(variable, f"[{sizes}]" if sizes else "") + parenthesized(attributes)
        if variable.binding is not None:
            text += " = " + self.expression(variable.binding)
        return " ".join([*prefixes, text]) + described(variable.description) + annotation([*notes, *more_notes])

    def attribute(self, variable: Variable, name: str, value: Expression) -> str:
        repeated = bool(variable.dimensions or shape_of(variable.type)) and not shape_of(value.type)
        return f"{'each ' * repeated}{name} = {self.expression(value)}"

    def typed_name(self, variable: Variable, dimensions: str) -> str:
        return f"{self.type_name(variable.type)}{dimensions} {self.name(variable.name)}"

    def enumeration(self, type: EnumerationType) -> Lines:
        descriptions = type.descriptions or ("",) * len(type.literals)
        items = (self.name(item) + described(text) for item, text in zip(type.literals, descriptions, strict=True))
        yield f"type {self.name(type.name)} = enumeration({', '.join(items)});"

    def record(self, record: Record) -> Lines:
        yield f"record {self.name(record.name)}{described(record.description)}"
        yield from (f"  {self.declaration(field, in_model=False)};" for field in record.fields)
        yield f"end {self.name(record.name)};"

    def function(self, function: Function, name: str = "") -> Lines:
        name = name or self.name(function.name)
        yield f"{'impure ' * function.impure}function {name}{described(function.description)}"
        yield from self.function_variables(function.variables)
        if function.body:
            yield "algorithm"
            yield from self.clauses(function.body, "  ")
        if function.external is not None:
            yield self.external(function.external)
        notes = [self.derivative(derivative) for derivative in function.derivatives]
        if function.inverses:
            inverses = (f"{self.name(each.name)} = {self.expression(each.value)}" for each in function.inverses)
            notes.append(f"inverse({', '.join(inverses)})")
        notes += [f"{key} = {str(value).lower()}" for key, value in function._annotations.items()]
        if notes:
            yield f" {annotation(notes)};"
        yield f"end {name};"

    def function_variables(self, variables: tuple[Variable, ...]) -> Lines:
        protected = False
        for variable in variables:
            if protected != (variable.causality == "internal"):
                protected = not protected
                yield "protected" if protected else "public"
            yield f"  {self.declaration(variable, in_model=False)};"

    def external(self, external: External) -> str:
        result = f"{self.expression(external.result)} = " if external.result else ""
        notes = []
        for name, values in external.annotations.items():
            strings = ", ".join(escape(value, '"') for value in values)
            notes.append(f"{name} = {strings}" if len(values) == 1 else f"{name} = {{{strings}}}")
        call = f"{external.name}({self.listed(external.arguments)})"
        return f"external{described(external.language)} {result}{call}{annotation(notes)};"

    def derivative(self, derivative: Derivative) -> str:
        options = [f"order = {derivative.order}"] * (derivative.order != 1)
        options += [f"noDerivative = {self.name(name)}" for name in derivative.no_derivative]
        options += [f"zeroDerivative = {self.name(name)}" for name in derivative.zero_derivative]
        return f"derivative{parenthesized(options)} = {self.name(derivative.function)}"

    def clauses(self, clauses: Clauses, indent: str) -> Lines:
        for clause in clauses:
            yield from self.clause(clause, indent)

    def clause(self, clause: Clause, indent: str) -> Lines:
        show, inner = self.expression, indent + "  "
        match clause:
            case Equation(left, right):
                yield f"{indent}{show(left, RANGE)} = {show(right)};"
            case Constraint(relation, left, right):
                yield f"{indent}{show(left, SUM)} {relation} {show(right, SUM)};"
            case Assignment(target, value):
                yield f"{indent}{show(target)} := {show(value)};"
            case CallEquation(outputs, call) | CallAssignment(outputs, call):
                places = ", ".join("" if output is None else show(output) for output in outputs)
                # One output is read back as a plain left side. Only scalarization makes a list of a constructor again.
                if outputs[1:] or (self.is_scalar and isinstance(outputs[0], Array | RecordValue)):
                    places = f"({places})"
                yield f"{indent}{places} {'=' if isinstance(clause, CallEquation) else ':='} {show(call)};"
            case Action(call):
                yield f"{indent}{show(call)};"
            case If(branches) | When(branches):
                keyword = "if" if isinstance(clause, If) else "when"
                for number, (condition, body) in enumerate(branches):
                    yield f"{indent}{'else' * (number > 0)}{keyword} {show(condition)} then"
                    yield from self.clauses(body, inner)
                if isinstance(clause, If) and clause.otherwise:
                    yield f"{indent}else"
                    yield from self.clauses(clause.otherwise, inner)
                yield f"{indent}end {keyword};"
            case For(index, values, body):
                yield f"{indent}for {self.name(index)} in {show(values)} loop"
                yield from self.clauses(body, inner)
                yield f"{indent}end for;"
            case While(condition, body):
                yield f"{indent}while {show(condition)} loop"
                yield from self.clauses(body, inner)
                yield f"{indent}end while;"
            case Break() | Return():
                yield f"{indent}{'break' if isinstance(clause, Break) else 'return'};"
            case Algorithm(body):
                yield f"{indent}algorithm"
                yield from self.clauses(body, "  ")
