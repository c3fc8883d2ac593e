"""Writes a lowered Model as an FMUX document, a line for each variable and equation."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from flatmo.diagnostics import FlatmoError, Location, error, located
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.expression_writer import LARGEST_INT, element
from flatmo.formats.fmux.function_writer import FunctionWriter
from flatmo.formats.markup import DECLARATION, GUID, attribute, double, escaped, source_date
from flatmo.model.arrays import Value
from flatmo.model.clauses import CallEquation, Clause, Constraint, Equation
from flatmo.model.definitions import Optimization, Variable
from flatmo.model.expressions import BuiltinCall, Expression, Literal, Reference, Time
from flatmo.model.flat import Model
from flatmo.model.traverse import children, own_expressions, walk_all
from flatmo.model.types import BOOLEAN, CONSTANT, INTEGER, PARAMETER, REAL, STATE_SELECT, STRING, EnumerationType, Type

Lines = Iterator[str]

NAMESPACES = {
    prefix: f"https://svn.jmodelica.org/trunk/XML/dae{name}.xsd"
    for prefix, name in (("exp", "Expressions"), ("equ", "Equations"), ("fun", "Functions"), ("opt", "Optimization"))
}
NO_OBJECTIVE, NO_INTEGRAND = "No objective function", "No integrand objective function"

_OPTIMICA = ("free", "initialGuess")
_ATTRIBUTES: dict[Type, tuple[str, ...]] = {
    REAL: ("quantity", "unit", "displayUnit", "min", "max", "nominal", "start", "fixed", *_OPTIMICA),
    INTEGER: ("quantity", "min", "max", "start", "fixed", *_OPTIMICA),
    BOOLEAN: ("start", "fixed", *_OPTIMICA),
    STRING: ("start", "fixed"),
}
_ENUMERATION_ATTRIBUTES = ("quantity", "min", "max", "start", "fixed")
_RELATIONS = {"=": "opt:ConstraintEq", "<=": "opt:ConstraintLeq", ">=": "opt:ConstraintGeq"}


def write(model: Model) -> Lines:
    return FmuxWriter(model).document()


def _text(name: str, value: Value, type: Type) -> str:
    if isinstance(value, bool | str):
        return escaped(value) if isinstance(value, str) else str(value).lower()
    if type is REAL:
        return double(float(value))
    if abs(value) > LARGEST_INT and name not in ("min", "max"):
        raise error("unsupported", f"FMUX cannot hold the Integer {value}; use -f mxml")
    return str(max(-LARGEST_INT, min(value, LARGEST_INT)))


class FmuxWriter(FunctionWriter):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.values = ParameterValues(model)
        self.states = {each.name for each in model.states}
        self._shared: tuple[object, object, object, str] = (None, None, None, "")
        self._time_points: list[str] = []

    def document(self) -> Lines:
        model = self.model
        # An equation may hold a value at an instant too.
        if model.optimization is not None:
            self._time_points = list(self.time_points(model.optimization))
        yield self.root()
        yield from self.units()
        yield from self.type_definitions()
        yield from self.experiment()
        yield from self.annotations()
        yield from self.section("ModelVariables", self.variables())
        yield from self.section("equ:BindingEquations", self.bindings())
        yield from self.section("equ:DynamicEquations", self.equations(model.equations))
        yield from self.section("equ:InitialEquations", self.equations(model.initial_equations))
        if model.optimization is not None:
            yield from self.optimization(model.optimization)
        functions = (line for each in model.functions.values() for line in self.function(each, model.functions))
        yield from self.section("fun:FunctionsList", functions)
        if model.records:
            yield from self.section(
                "fun:RecordsList", (x for r in model.records.values() for x in self.record_definition(r))
            )
        yield "</jmodelicaModelDescription>\n"

    def section(self, tag: str, lines: Iterable[str]) -> Lines:
        yield f"<{tag}>\n"
        yield from lines
        yield f"</{tag}>\n"

    def root(self) -> str:
        model, date = self.model, source_date()
        attributes = {
            **{f"xmlns:{prefix}": name for prefix, name in NAMESPACES.items()},
            "fmiVersion": "1.0",
            "modelName": model.name,
            "modelIdentifier": re.sub(r"\W", "_", model.name, flags=re.ASCII),
            "guid": GUID,
            "description": model.description,
            "generationTool": "flatmo",
            "generationDateAndTime": time.strftime("%Y-%m-%dT%H:%M:%SZ", date) if date else "",
            "variableNamingConvention": "structured",
            "numberOfContinuousStates": str(len(self.states)),
            "numberOfEventIndicators": "0",
        }
        return f"{DECLARATION}<jmodelicaModelDescription{''.join(attribute(*each) for each in attributes.items())}>\n"

    @cached_property
    def distinct_variables(self) -> list[Variable]:
        """One variable for each run of variables that share their type and attributes."""
        distinct_variables, last = [], None
        for each in self.model.variables:
            if (
                last is None
                or each.attributes is not last.attributes
                or each.type is not last.type
                or each.declared_type != last.declared_type
            ):
                distinct_variables.append(last := each)
        return distinct_variables

    def units(self) -> Lines:
        """Write the base units. Modelica gives no conversion for a display unit, so none is defined."""
        units = dict.fromkeys(self.values.of(each.attributes.get("unit")) for each in self.distinct_variables)
        if any(units):
            yield from self.section(
                "UnitDefinitions", (f"  <BaseUnit{attribute('unit', each)}/>\n" for each in units if each)
            )

    def type_definitions(self) -> Lines:
        """Write each named type, with the quantity and units that all its variables share."""
        types: dict[str, tuple[Type, dict[str, str]]] = {}
        for each in self.distinct_variables:
            if name := self.declared_type(each):
                names = [key for key in ("quantity", "unit", "displayUnit") if key in _ATTRIBUTES.get(each.type, ())]
                own: dict[str, str] = {key: self.values.of(each.attributes.get(key)) or "" for key in names}
                shared = types.setdefault(name, (each.type, own))[1]
                shared.update({key: "" for key in shared if shared[key] != own.get(key)})
        lines = []
        for name, (type, shared) in types.items():
            if isinstance(type, EnumerationType):
                described = zip(type.literals, type.descriptions or ("",) * len(type.literals), strict=True)
                items = "".join(
                    f"<Item{attribute('name', item)}{attribute('description', text)}/>" for item, text in described
                )
                content = element("EnumerationType", items)
            else:
                content = f"<{type}Type{''.join(attribute(*each) for each in shared.items())}/>"
            lines.append(f"  <Type{attribute('name', name)}>{content}</Type>\n")
        if lines:
            yield from self.section("TypeDefinitions", lines)

    def declared_type(self, variable: Variable) -> str:
        return variable.type.name if isinstance(variable.type, EnumerationType) else variable.declared_type

    def experiment(self) -> Lines:
        if given := self.model.experiment:
            settings = {"startTime": given.start_time, "stopTime": given.stop_time, "tolerance": given.tolerance}
            attributes = "".join(
                attribute(name, double(value)) for name, value in settings.items() if value is not None
            )
            yield f"<DefaultExperiment{attributes}/>\n"

    def annotations(self) -> Lines:
        """Write the properties that FMUX has no attribute for as vendor annotations, which other tools may ignore."""
        interval = self.model.experiment.interval if self.model.experiment else None
        notes = [] if interval is None else [("interval", double(interval))]
        for each in self.model.variables:
            if each.structural or each.auxiliary:
                notes += [("structural", each.name)] * each.structural + [("auxiliary", each.name)] * each.auxiliary
        if any("stateSelect" in each.attributes for each in self.distinct_variables):
            for each in self.model.variables:
                position = self.values.of(each.attributes.get("stateSelect"))
                if position is not None and STATE_SELECT.literals[position - 1] != "default":
                    notes.append((f"stateSelect.{STATE_SELECT.literals[position - 1]}", each.name))
        if notes:
            yield '<VendorAnnotations><Tool name="flatmo">\n'
            yield from (f'  <Annotation name="{name}" value="{escaped(value)}"/>\n' for name, value in notes)
            yield "</Tool></VendorAnnotations>\n"

    # Variables

    def variables(self) -> Lines:
        """Write the variables, and then the derivatives. An alias has the value reference of its representative."""
        variables = self.model.variables
        own = [each for each in variables if each.alias is None]
        numbers = {each.name: number for number, each in enumerate(own)} if len(own) < len(variables) else {}
        for number, variable in enumerate(variables):
            try:
                yield self.variable(variable, numbers[(variable.alias or variable).name] if numbers else number)
            except FlatmoError as problem:
                raise located(problem, variable.location) from None
        for number, state in enumerate(self.model.states, len(own)):
            yield (
                f'  <ScalarVariable name="der({escaped(state.name)})" valueReference="{number}"'
                ' variability="continuous" causality="internal" alias="noAlias"><Real/>'
                f"<QualifiedName>{self.path(state.name)}</QualifiedName>"
                "<VariableCategory>derivative</VariableCategory></ScalarVariable>\n"
            )

    def variable(self, variable: Variable, number: int) -> str:
        alias = "noAlias" if variable.alias is None else "negatedAlias" if variable.alias.negated else "alias"
        return (
            f'  <ScalarVariable name="{escaped(variable.name)}" valueReference="{number}"'
            f'{attribute("description", variable.description)} variability="{variable.variability!s}"'
            f' causality="{variable.causality}" alias="{alias}">{self.typed(variable)}'
            f"<QualifiedName>{self.path(variable.name)}</QualifiedName>"
            f"<VariableCategory>{self.category(variable)}</VariableCategory></ScalarVariable>\n"
        )

    def typed(self, variable: Variable) -> str:
        """The element that holds a variable's evaluated attributes. A parameter's `start` is its value."""
        type, given, declared = variable.type, variable.attributes, self.declared_type(variable)
        is_plain = variable.variability > PARAMETER
        if is_plain and self._shared[0] is given and self._shared[1:3] == (type, declared):
            return self._shared[3]
        values = {name: self.values.of(given.get(name)) for name in _ATTRIBUTES.get(type, _ENUMERATION_ATTRIBUTES)}
        if variable.binding is not None:
            values["start"] = self.values.values.get(variable.name)
        attributes = "".join(
            f' {name}="{_text(name, value, type)}"' for name, value in values.items() if value is not None
        )
        text = f"<{type if type in _ATTRIBUTES else 'Enumeration'}{attribute('declaredType', declared)}{attributes}/>"
        if is_plain:
            self._shared = given, type, declared, text
        return text

    def category(self, variable: Variable) -> str:
        if variable.variability > PARAMETER:
            return "state" if variable.name in self.states else "algebraic"
        dependent = not variable.is_fixed or not isinstance(variable.binding, Literal | None)
        return f"{'' if dependent else 'in'}dependent{'Constant' if variable.variability is CONSTANT else 'Parameter'}"

    # Equations

    def bindings(self) -> Lines:
        for binding in self.model.bindings:
            assert isinstance(binding, Equation)
            assert isinstance(binding.left, Reference)
            try:
                content = element("equ:Parameter", self.path(binding.left.name))
                content += element("equ:BindingExp", self.expression(binding.right))
            except FlatmoError as problem:
                raise located(problem, binding.location) from None
            yield f"  {element('equ:BindingEquation', content)}\n"

    def equations(self, clauses: Iterable[Clause]) -> Lines:
        expression = self.expression
        for clause in clauses:
            try:
                if type(clause) is Equation:
                    left, right = expression(clause.left), expression(clause.right)
                    yield f"  <equ:Equation><exp:Sub>{left}{right}</exp:Sub></equ:Equation>\n"
                else:
                    assert isinstance(clause, CallEquation)
                    content = self.outputs(clause.outputs, "equ") + expression(clause.call)
                    yield f"  {element('equ:FunctionCallEquation', content)}\n"
            except FlatmoError as problem:
                raise located(problem, clause.location) from None

    # Optimization

    def optimization(self, problem: Optimization) -> Lines:
        yield f'<opt:Optimization static="{str(problem.static).lower()}">\n'
        for tag, value, absent in (
            ("ObjectiveFunction", problem.objective, NO_OBJECTIVE),
            ("IntegrandObjectiveFunction", problem.integrand, NO_INTEGRAND),
        ):
            yield element(f"opt:{tag}", self.expression(value or Literal(absent, STRING))) + "\n"
        for tag, name in (("IntervalStartTime", "startTime"), ("IntervalFinalTime", "finalTime")):
            variable = self.model[name]
            guess = self.values.of(variable.attributes.get("initialGuess"))
            content = element("opt:Value", double(self.instant_value(variable.reference)))
            content += element("opt:Free", str(variable.is_free).lower())
            content += "" if guess is None else element("opt:InitialGuess", double(float(guess)))
            yield element(f"opt:{tag}", content) + "\n"
        yield from self.section("opt:TimePoints", self._time_points)
        for tag, along_path in (("PathConstraints", True), ("PointConstraints", False)):
            chosen = (each for each in problem.constraints if self.varies(own_expressions(each)) == along_path)
            yield from self.section(f"opt:{tag}", map(self.constraint, chosen))
        yield "</opt:Optimization>\n"

    def constraint(self, clause: Clause) -> str:
        assert isinstance(clause, Constraint)
        return f"  {element(_RELATIONS[clause.relation], self.listed((clause.left, clause.right)))}\n"

    def varies(self, expressions: Iterable[Expression]) -> bool:
        for each in expressions:
            if isinstance(each, Reference):
                if self.model[each.name].variability > PARAMETER:
                    return True
            elif isinstance(each, Time) or (getattr(each, "name", "") != "at" and self.varies(children(each))):
                return True
        return False

    def instant_value(self, instant: Expression) -> float:
        """The number for an instant. That of a free end of the interval is its initial guess."""
        value = self.values.of(instant)
        if value is None and instant in (self.model["startTime"].reference, self.model["finalTime"].reference):
            assert isinstance(instant, Reference)
            given: Mapping[str, Expression] = self.model[instant.name].attributes
            value = self.values.of(given.get("initialGuess") or given.get("start"))
            value = float(instant.name == "finalTime") if value is None else value
        if value is None:
            raise error("unsupported", f"FMUX holds an instant as a number, and '{instant}' is none; use -f mxml")
        return float(value)

    def timed_values(self, problem: Optimization) -> Iterator[tuple[BuiltinCall, Location | None]]:
        """Each `x(t)`, in an order that reading the document back does not change."""
        constraints = sorted(problem.constraints, key=lambda each: not self.varies(own_expressions(each)))
        clauses = (*constraints, *self.model.equations, *self.model.initial_equations)
        costs = [each for each in (problem.objective, problem.integrand) if each]
        for parts, at in (
            (costs, self.model["finalTime"].location),
            *((own_expressions(each), each.location) for each in clauses),
        ):
            yield from ((call, at) for call in walk_all(parts) if isinstance(call, BuiltinCall) and call.name == "at")

    def time_points(self, problem: Optimization) -> Lines:
        # A reader takes these numbers for an end of the interval, which moves.
        free_ends: dict[float, Expression] = {}
        for end in (self.model[name] for name in ("startTime", "finalTime")):
            if end.is_free or self.values.of(end.reference) is None:
                stand_ins = self.instant_value(end.reference), self.values.of(end.attributes.get("initialGuess"))
                free_ends |= {each: end.reference for each in stand_ins if each is not None}
        points: dict[float, dict[str, None]] = {}
        numbers: dict[float, int] = {}
        for call, at in self.timed_values(problem):
            variable, instant = call.arguments
            try:
                value = self.instant_value(instant)
            except FlatmoError as fault:
                raise located(fault, at) from None
            if free_ends.get(value, instant) != instant:
                message = f"in FMUX, the instant {instant} cannot be told from the guess for {free_ends[value]}"
                raise error("unsupported", f"{message}; change that initialGuess, or use -f mxml", at)
            points.setdefault(value, {})[str(getattr(variable, "name", ""))] = None
            self.instants[instant] = numbers.setdefault(value, len(numbers))
        for index, (value, names) in enumerate(points.items()):
            paths = (re.sub("<(/?)exp:(?!IntegerLiteral)", r"<\1opt:", self.path(name)) for name in names)
            content = "".join(element("opt:QualifiedName", path) for path in paths)
            yield f'  <opt:TimePoint index="{index}" value="{double(value)}">{content}</opt:TimePoint>\n'
