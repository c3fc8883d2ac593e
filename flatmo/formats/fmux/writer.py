"""Writes a lowered Model as an FMUX document, a line for each variable and equation."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from flatmo.diagnostics import FlatmoError, Location, error, located
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.attributes import EVERY_VARIABLE, GUESS, Attributes, Written
from flatmo.formats.fmux.dependencies import direct_dependencies
from flatmo.formats.fmux.expression_writer import element
from flatmo.formats.fmux.function_writer import FunctionWriter
from flatmo.formats.fmux.linearity import nonlinear_symbols
from flatmo.formats.fmux.units import conversion
from flatmo.formats.markup import DECLARATION, GUID, attribute, double, escaped, source_date
from flatmo.model.clauses import CallEquation, Clause, Constraint, Equation
from flatmo.model.definitions import Optimization, Variable
from flatmo.model.expressions import BuiltinCall, Expression, Literal, Reference, Time
from flatmo.model.flat import Model
from flatmo.model.traverse import children, own_expressions, walk_all
from flatmo.model.types import CONSTANT, INTEGER, PARAMETER, REAL, STATE_SELECT, STRING, EnumerationType, Type

Lines = Iterator[str]

NAMESPACES = {
    prefix: f"https://svn.jmodelica.org/trunk/XML/dae{name}.xsd"
    for prefix, name in (("exp", "Expressions"), ("equ", "Equations"), ("fun", "Functions"), ("opt", "Optimization"))
}
NO_OBJECTIVE, NO_INTEGRAND = "No objective function", "No integrand objective function"

_SHARED_BY_TYPE: dict[Type, tuple[str, ...]] = {REAL: ("quantity", "unit", "displayUnit"), INTEGER: ("quantity",)}
_PART = r"(?:[A-Za-z_]\w*|'(?:[^'\\]|\\['\"?\\abfnrtv])+')(?:\[\d+(?:,\d+)*\])?"
_PATH = rf"{_PART}(?:\.{_PART})*"
# The names that FMI calls structured. A state's name goes inside `der()`.
_STATE_NAME, _NAME = re.compile(_PATH, re.ASCII), re.compile(rf"{_PATH}|der\({_PATH}\)", re.ASCII)
_RELATIONS = {"=": "opt:ConstraintEq", "<=": "opt:ConstraintLeq", ">=": "opt:ConstraintGeq"}


def write(model: Model) -> Lines:
    return FmuxWriter(model).document()


class FmuxWriter(FunctionWriter):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.values = ParameterValues(model)
        self.states = {each.name for each in model.states}
        self.nonlinear = nonlinear_symbols(model)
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
        is_structured = all(_NAME.fullmatch(v.name) for v in model.variables) and all(
            map(_STATE_NAME.fullmatch, self.states)
        )
        attributes = {
            **{f"xmlns:{prefix}": name for prefix, name in NAMESPACES.items()},
            "fmiVersion": "1.0",
            "modelName": model.name,
            "modelIdentifier": re.sub(r"\W|^(?=\d)", "_", model.name, flags=re.ASCII),
            "guid": GUID,
            "description": model.description,
            "generationTool": "flatmo",
            "generationDateAndTime": time.strftime("%Y-%m-%dT%H:%M:%SZ", date) if date else "",
            "variableNamingConvention": "structured" if is_structured else "flat",
            "numberOfContinuousStates": str(len(self.states)),
            "numberOfEventIndicators": "0",
        }
        return f"{DECLARATION}<jmodelicaModelDescription{''.join(attribute(*each) for each in attributes.items())}>\n"

    @cached_property
    def written(self) -> list[Written]:
        """The attributes of each variable."""
        attributes, written = Attributes(self.values), []
        for variable in self.model.variables:
            try:
                written.append(attributes.written(variable))
            except FlatmoError as problem:
                raise located(problem, variable.location) from None
        return written

    @cached_property
    def distinct_variables(self) -> list[tuple[Variable, Written]]:
        """One variable for each run of variables that share their type and attributes."""
        distinct_variables, last = [], None
        for each, written in zip(self.model.variables, self.written, strict=True):
            if (
                last is None
                or each.attributes is not last.attributes
                or each.type is not last.type
                or each.declared_type != last.declared_type
            ):
                distinct_variables.append((last := each, written))
        return distinct_variables

    def units(self) -> Lines:
        units: dict[str, dict[str, None]] = {}
        for each, written in self.distinct_variables:
            if unit := self.values.of(each.attributes.get("unit")):
                units.setdefault(unit, {})[written.display_unit] = None
        if units:
            yield from self.section("UnitDefinitions", (self.unit(*each) for each in units.items()))

    def unit(self, unit: str, display_units: Iterable[str]) -> str:
        content = ""
        for name in filter(None, display_units):
            found = conversion(unit, name)
            assert found is not None
            numbers = attribute("gain", double(found.gain))
            numbers += attribute("offset", double(found.offset)) if found.offset else ""
            content += f"<DisplayUnitDefinition{attribute('displayUnit', name)}{numbers}/>"
        return f"  <BaseUnit{attribute('unit', unit)}" + (f">{content}</BaseUnit>\n" if content else "/>\n")

    def type_definitions(self) -> Lines:
        """Write each named type, with the quantity and units that all its variables share."""
        types: dict[str, tuple[Type, dict[str, str]]] = {}
        for each, written in self.distinct_variables:
            if name := self.declared_type(each):
                names = _SHARED_BY_TYPE.get(each.type, ())
                own: dict[str, str] = {key: self.values.of(each.attributes.get(key)) or "" for key in names}
                if not written.display_unit:
                    own.pop("displayUnit", None)
                shared = types.setdefault(name, (each.type, own))[1]
                shared.update({key: "" for key in shared if shared[key] != own.get(key)})
                if not shared.get("unit"):
                    shared.pop("displayUnit", None)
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
        if any("stateSelect" in each.attributes for each, _ in self.distinct_variables):
            for each in self.model.variables:
                position = self.values.of(each.attributes.get("stateSelect"))
                if position is not None and STATE_SELECT.literals[position - 1] != "default":
                    notes.append((f"stateSelect.{STATE_SELECT.literals[position - 1]}", each.name))
        if any(each.needs_guess_note for each in self.written):
            notes.append((GUESS, EVERY_VARIABLE))
        for each, written in zip(self.model.variables, self.written, strict=True):
            if written.notes:
                notes += [(note, each.name) for note in written.notes]
        if notes:
            yield '<VendorAnnotations><Tool name="flatmo">\n'
            for name, value in notes:
                try:
                    yield f'  <Annotation name="{name}" value="{escaped(value)}"/>\n'
                except FlatmoError as problem:
                    raise located(problem, self.model[value].location) from None
            yield "</Tool></VendorAnnotations>\n"

    # Variables

    def variables(self) -> Lines:
        """Write the variables, and then the derivatives. An alias has the value reference of its representative."""
        variables = self.model.variables
        own = [each for each in variables if each.alias is None]
        numbers = {each.name: number for number, each in enumerate(own)} if len(own) < len(variables) else {}
        dependencies = direct_dependencies(self.model)
        for number, (variable, written) in enumerate(zip(variables, self.written, strict=True)):
            try:
                number = numbers[(variable.alias or variable).name] if numbers else number
                yield self.variable(variable, number, written, dependencies.get(variable.name))
            except FlatmoError as problem:
                raise located(problem, variable.location) from None
        for number, state in enumerate(self.model.states, len(own)):
            yield (
                f'  <ScalarVariable name="der({escaped(state.name)})" valueReference="{number}"'
                ' variability="continuous" causality="internal" alias="noAlias"><Real/>'
                f"<QualifiedName>{self.path(state.name)}</QualifiedName>{self.linearity(state.name, 1)}"
                "<VariableCategory>derivative</VariableCategory></ScalarVariable>\n"
            )

    def variable(self, variable: Variable, number: int, written: Written, inputs: list[str] | None) -> str:
        alias = "noAlias" if variable.alias is None else "negatedAlias" if variable.alias.negated else "alias"
        type = "Enumeration" if isinstance(variable.type, EnumerationType) else variable.type
        content = f"<{type}{attribute('declaredType', self.declared_type(variable))}{written.text}/>"
        if inputs is not None:
            content += element("DirectDependency", "".join(element("Name", escaped(name)) for name in inputs))
        return (
            f'  <ScalarVariable name="{escaped(variable.name)}" valueReference="{number}"'
            f'{attribute("description", variable.description)} variability="{variable.variability!s}"'
            f' causality="{variable.causality}" alias="{alias}">{content}<QualifiedName>{self.path(variable.name)}'
            f"</QualifiedName>{self.linearity((variable.alias or variable).name, 0)}"
            f"<VariableCategory>{self.category(variable)}</VariableCategory></ScalarVariable>\n"
        )

    def linearity(self, name: str, order: int) -> str:
        return "<isLinear>false</isLinear>" if (name, order) in self.nonlinear else "<isLinear>true</isLinear>"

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
