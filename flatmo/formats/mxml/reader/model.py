"""The class that is the model: its members, as the document brings them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flatmo.diagnostics import FlatmoError, error
from flatmo.formats.mxml.reader.clauses import Section
from flatmo.formats.mxml.reader.declarations import not_flat
from flatmo.formats.mxml.reader.definitions import Definitions
from flatmo.formats.mxml.reader.elements import Element, Fault, Stream, Undeclared, items, notes
from flatmo.formats.mxml.reader.expressions import INTERVAL, expression
from flatmo.formats.mxml.reader.scalar_form import has_scalar_form
from flatmo.formats.mxml.reader.variables import ModelScope, as_type
from flatmo.limits import current, exceeded
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Equation
from flatmo.model.definitions import EXPERIMENT_SETTINGS, Experiment, Optimization, Variable
from flatmo.model.expressions import BuiltinCall, Expression, Literal, Reference, Time, literal
from flatmo.model.flat import Model
from flatmo.model.initial import with_start_equations
from flatmo.model.node import FrozenMap
from flatmo.model.rewrite import without_unused_definitions
from flatmo.model.traverse import output_names, walk
from flatmo.model.types import PARAMETER, REAL, is_number, shape_of

_SETTINGS = ("objective", "objectiveIntegrand", *INTERVAL)


class ModelReader:
    def __init__(self, body: Element, stream: Stream, definitions: Definitions) -> None:
        """Reads the members of the class."""
        if body.flag("partial"):
            raise Fault(body, "the model is partial, so it can only be extended")
        self.stream, self.definitions = stream, definitions
        self.scope = ModelScope(definitions, body.required("kind") == "optimization")
        self.sets: dict[str, list[Clause]] = {"default": [], "initial": [], "parameter": [], "constraint": []}
        self.settings: dict[str, Element] = {}
        # From the first clause that names something not yet declared, all wait for the end, and so keep their order.
        self.waiting: list[tuple[Section, Element, str]] = []
        self.count = 0
        for member in stream.children(body):
            self._member(member)

    def _member(self, member: Element) -> None:
        tag, stream, scope = member.tag, self.stream, self.scope
        if tag == "component":
            scope.declare(stream.whole(member))
        elif tag == "classDefinition":
            self.definitions.declare(stream.whole(member))
        elif tag == "equation":
            phase = member.choice("kind", "default", "initial", "parameter")
            self._clauses(Section("equation", scope), stream.children(member), phase)
        elif tag == "algorithm":
            phase = member.choice("kind", "default", "initial")
            self._clauses(Section("statement", scope, scope.parameters if phase == "default" else ()), [member], phase)
        elif tag == "extends":
            raise not_flat(member, "a base class")
        elif tag == "constraint" and scope.in_optimization:
            self._clauses(Section("constraint", scope), stream.children(member), "constraint")
        elif tag in _SETTINGS and scope.in_optimization:
            if self.settings.setdefault(tag, member) is not stream.whole(member):
                raise Fault(member, f"<{tag}> is given twice")
        else:
            raise member.misplaced(f"a member of {'an optimization class' if scope.in_optimization else 'a model'}")

    def _clauses(self, section: Section, elements: Iterable[Element], phase: str) -> None:
        most = current().scalars
        for element in elements:
            self.stream.whole(element)
            self.count += phase == "default"
            if self.count > most:
                raise element.placed(exceeded("scalars", "the number of equations"))
            if not self.waiting:
                try:
                    self._clause(section, element, phase)
                    continue
                except Undeclared:
                    pass
            self.waiting.append((section, element, phase))

    def _clause(self, section: Section, element: Element, phase: str) -> None:
        if section.kind != "statement":
            clause = section.clause(element)
            if phase != "parameter" or not self._binds(clause, element):
                self.sets[phase].append(clause)
        elif body := section.clauses(element):
            self.sets[phase].append(Algorithm(body, self.definitions.at(element)))

    def _binds(self, clause: Clause, element: Element) -> bool:
        """Whether a parameter equation is the binding of one parameter. If not, it is a call that gives several."""
        if isinstance(clause, CallEquation):
            return False
        if not (isinstance(clause, Equation) and isinstance(clause.left, Reference)):
            raise Fault(element, "a parameter equation must have a parameter or a tuple on its left side")
        variable = self.scope[clause.left.name]
        if variable.variability > PARAMETER or variable.binding is not None:
            raise Fault(element, f"'{variable.name}' is no parameter, or has a value already")
        self.scope.add(self.scope.bound(variable, as_type(clause.right, variable.type, f"'{variable.name}'")))
        return True

    def model(self, name: str, description: str, annotation: Element | None) -> Model:
        """Called at the end of the document."""
        scope = self.scope
        implied = [each for each in INTERVAL if scope.in_optimization and each not in scope]
        for each in implied:
            scope.add(Variable(each, REAL, PARAMETER))
        scope.close()
        for section, element, phase in self.waiting:
            try:
                self._clause(section, element, phase)
            except FlatmoError as problem:
                raise element.placed(problem) from None
        given = dict(notes(annotation))
        optimization = self._optimization(given.get("static"), implied) if scope.in_optimization else None
        experiment = self._experiment(given["experiment"]) if "experiment" in given else None
        variables = scope.variables()
        dynamic, initial = (
            [bindings[each.name] for each in variables if each.name in bindings]
            for bindings in (scope.equations, scope.initial_equations)
        )
        model = Model(
            name,
            variables,
            (*dynamic, *self.sets["default"]),
            (*initial, *self.sets["initial"]),
            tuple(each for each in self.sets["parameter"] if isinstance(each, CallEquation)),
            FrozenMap(self.definitions),
            FrozenMap(self.definitions.records()),
            optimization,
            experiment,
            description,
        )
        _check_parameters(model)
        _check_names(model)
        is_scalar = ("scalarized" not in given or given["scalarized"].tag != "false") and has_scalar_form(model)
        return without_unused_definitions(with_start_equations(replace(model, is_scalar=is_scalar)))

    def _number(self, tag: str) -> Expression | None:
        if tag not in self.settings:
            return None
        value = expression(self.settings[tag].only(), self.scope)
        if not is_number(value.type):
            raise Fault(self.settings[tag], f"<{tag}> must be a Real scalar, not {value.type}")
        return value

    def _optimization(self, static: Element | None, implied: list[str]) -> Optimization:
        for name, default in INTERVAL.items():
            variable, value = self.scope[name], self._number(name)
            if variable.type is not REAL or variable.variability > PARAMETER:
                raise error("semantic", f"'{name}' must be a Real parameter", variable.location)
            if value is None or value == variable.reference:
                value = literal(default) if name in implied else None
            if value is not None and (value := as_type(value, REAL, name)) != variable.binding:
                if variable.binding is not None:
                    raise Fault(self.settings[name], f"<{name}> differs from the value of the parameter '{name}'")
                self.scope.add(self.scope.bound(variable, value))
        is_static = static is not None and static.tag == "true"
        constraints = tuple(self.sets["constraint"])
        return Optimization(self._number("objective"), self._number("objectiveIntegrand"), constraints, is_static)

    def _experiment(self, element: Element) -> Experiment:
        values = {}
        for name, part in items(element):
            if name in EXPERIMENT_SETTINGS:
                value = expression(part, self.scope)
                if not isinstance(value, Literal) or not is_number(value.type):
                    raise Fault(part, f"the experiment's {name} must be a number")
                values[name] = float(value.value)
        return Experiment(*map(values.get, EXPERIMENT_SETTINGS))


def _check_parameters(model: Model) -> None:
    """Section 3.8: bindings and attributes are parameter expressions. And each parameter has one value."""

    def check(value: Expression, what: str, owner: Variable | Clause) -> None:
        for part in walk(value) if type(value) is not Literal else ():
            if (
                isinstance(part, Time)
                or (isinstance(part, Reference) and model[part.name].variability > PARAMETER)
                or (isinstance(part, BuiltinCall) and (BUILTINS[part.name].variability or PARAMETER) > PARAMETER)
            ):
                raise error("semantic", f"{what} cannot depend on '{part}', which is not a parameter", owner.location)

    for variable in model.variables:
        if variable.binding is not None:
            check(variable.binding, f"the value of '{variable.name}'", variable)
        for name, value in variable.attributes.items():
            check(value, f"'{name}' of '{variable.name}'", variable)
    given: set[str] = set()
    for equation in model.parameter_equations:
        check(equation.call, "a parameter equation", equation)
        for name in output_names(equation.outputs):
            variable = model[name]
            if variable.variability > PARAMETER or variable.binding is not None or name in given:
                raise error("semantic", f"'{name}' is no parameter, or has a value already", equation.location)
            given.update([name] * (not shape_of(variable.type)))


def _check_names(model: Model) -> None:
    arrays = {each.name for each in model.variables if shape_of(each.type)}
    for variable in model.variables if arrays else ():
        if variable.name[-1] == "]" and (array := variable.name.rpartition("[")[0]) in arrays:
            raise error("semantic", f"'{variable.name}' is declared beside the array '{array}'", variable.location)
