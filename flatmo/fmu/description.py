"""The modelDescription.xml of an FMU."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from flatmo.dae import Kind, Loop
from flatmo.diagnostics import FlatmoError, located
from flatmo.evaluation.parameters import ParameterValues
from flatmo.fmu.code.layout import literal_value
from flatmo.fmu.code.sources import Generated
from flatmo.fmu.code.tables import cosimulation_defaults
from flatmo.fmu.code.unit import member
from flatmo.fmu.dependencies import dependencies
from flatmo.formats.fmux.units import conversion
from flatmo.formats.markup import DECLARATION, attribute, double, escaped
from flatmo.model.arrays import Value
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Literal
from flatmo.model.flat import Model
from flatmo.model.types import BOOLEAN, CLOCK, CONSTANT, DISCRETE, INTEGER, PARAMETER, REAL, EnumerationType, Type
from flatmo.model.values import zero_value
from flatmo.version import __version__

Lines = Iterator[str]

_PART = r"(?:[A-Za-z_]\w*|'[\w !#$%&()*+,\-./:;<=>?@\[\]^{|}~]+')(?:\[\d+(?:,\d+)*\])?"
_STRUCTURED = re.compile(rf"{_PART}(?:\.{_PART})*", re.ASCII)
_LARGEST = 2**31 - 1
_CATEGORIES = ("logAll", "logStatusWarning", "logStatusDiscard", "logStatusError")


def model_identifier(model: Model) -> str:
    """A name of C and of a file."""
    name = re.sub(r"\W", "_", model.name, flags=re.ASCII)[-150:]
    return "_" * name[:1].isdigit() + name


def _text(value: Value, type: Type) -> str:
    if isinstance(value, str):
        return escaped(value)
    if type is BOOLEAN:
        return str(bool(value)).lower()
    return double(float(value)) if type is REAL else str(max(-_LARGEST, min(int(value), _LARGEST)))


class Description:
    """`original` is the model before the passes, which has none of their variables."""

    def __init__(self, generated: Generated, original: Model) -> None:
        self.generated, self.layout, self.dae = generated, generated.layout, generated.layout.dae
        self.model, self.values = self.dae.model, ParameterValues(self.dae.model)
        states = set(self.layout.states)
        self.variables = [
            each
            for each in self.model.variables
            if member(each.type) != "p" and each.type is not CLOCK
            if each.name in states or (each.name in original and not each.auxiliary)
        ]
        self.settable = {each.name for each in self.layout.settable}
        systems = (block for block in self.dae.initialization.blocks if isinstance(block, Loop) and block.rows is None)
        self.guessed = {each.name for block in systems for each in block.unknowns}
        # The position of each variable in the list, counted from 1.
        self.indices = {each.name: index for index, each in enumerate(self.variables, 1)}
        self.indices |= {
            self.layout.derivatives[name]: index for index, name in enumerate(self.layout.states, len(self.indices) + 1)
        }
        self.calculated: list[int] = []
        self.units: dict[str, dict[str, str]] = {}

    def document(self, sources: Sequence[str]) -> Lines:
        model, layout = self.model, self.layout
        variables = list(self._variables())
        is_structured = all(_STRUCTURED.fullmatch(each.name) for each in self.variables)
        convention = "structured" if is_structured else "flat"
        yield (
            f'{DECLARATION}<fmiModelDescription fmiVersion="2.0"{attribute("modelName", model.name)}'
            f' guid="{self.generated.guid}"{attribute("description", model.description)}'
            f' generationTool="flatmo {__version__}" variableNamingConvention="{convention}"'
            f' numberOfEventIndicators="{layout.indicators}">\n'
        )
        common = f'modelIdentifier="{model_identifier(model)}" canNotUseMemoryManagementFunctions="true"'
        files = "".join(f'    <File name="{escaped(name)}"/>\n' for name in sources)
        for tag, own in (("ModelExchange", ""), ("CoSimulation", ' canHandleVariableCommunicationStepSize="true"')):
            yield f"<{tag} {common}{own}>\n  <SourceFiles>\n{files}  </SourceFiles>\n</{tag}>\n"
        units = (f'<Unit name="{escaped(unit)}">{"".join(shown.values())}</Unit>' for unit, shown in self.units.items())
        yield from _section("UnitDefinitions", list(units))
        yield from _section("TypeDefinitions", list(self._enumerations()))
        yield from _section("LogCategories", [f'<Category name="{name}"/>' for name in _CATEGORIES])
        if given := model.experiment:
            settings = zip(
                ("startTime", "stopTime", "tolerance", "stepSize"),
                (given.start_time, given.stop_time, given.tolerance, given.interval),
                strict=True,
            )
            yield f"<DefaultExperiment{''.join(attribute(k, double(v)) for k, v in settings if v is not None)}/>\n"
        yield from _section("ModelVariables", variables)
        yield "<ModelStructure>\n"
        yield from self._structure()
        yield "</ModelStructure>\n</fmiModelDescription>\n"

    def _enumerations(self) -> Lines:
        types = {each.type.name: each.type for each in self.variables if isinstance(each.type, EnumerationType)}
        for name, type in types.items():
            items = "".join(
                f'<Item name="{escaped(item)}" value="{value}"/>' for value, item in enumerate(type.literals, 1)
            )
            yield f'<SimpleType name="{escaped(name)}"><Enumeration>{items}</Enumeration></SimpleType>'

    def _variables(self) -> Lines:
        layout = self.layout
        for each in self.variables:
            try:
                yield self._variable(each)
            except FlatmoError as fault:
                raise located(fault, each.location) from None
        for name in layout.states:
            derivative = layout.derivatives[name]
            self.calculated.append(self.indices[derivative])
            yield (
                f'<ScalarVariable name="{escaped(derivative)}" valueReference="{layout.slots[derivative]}">'
                f'<Real derivative="{self.indices[name]}"/></ScalarVariable>'
            )
        implicit, step = cosimulation_defaults(layout)
        stem = next(
            name
            for count in range(1, 99)
            if f"{(name := '_' * count + 'solver')}.step" not in self.model and f"{name}.implicit" not in self.model
        )
        for name, slot, type, value, text in (
            ("implicit", layout.implicit, BOOLEAN, implicit, "Whether Co-Simulation takes implicit steps"),
            ("step", layout.step, REAL, step, "The longest step of Co-Simulation"),
        ):
            yield (
                f'<ScalarVariable name="{stem}.{name}" valueReference="{slot}" description="{text}"'
                f' causality="parameter" variability="fixed"><{type} start="{_text(value, type)}"/></ScalarVariable>'
            )

    def _role(self, variable: Variable) -> tuple[str, str, str, Value]:
        """Its causality, variability, `initial` and start value."""
        name, start = variable.name, variable.attributes.get("start")
        known = start.value if isinstance(start, Literal) else zero_value(variable.type)
        if name in self.settable:
            value = literal_value(variable)
            return "parameter", "fixed", "exact", value.value if value else zero_value(variable.type)
        if variable.variability is CONSTANT and self.values.values.get(name) is not None:
            return "local", "constant", "exact", self.values.values[name]
        if variable.variability <= PARAMETER:
            return "calculatedParameter", "fixed", "calculated", None
        own = self.dae.symbols[(variable.alias or variable).name]
        is_discrete = variable.variability is DISCRETE or own.kind is Kind.CLOCKED
        variability = "discrete" if is_discrete else "continuous"
        if variable.causality == "input":
            return "input", variability, "", known
        causality = "output" if variable.causality == "output" else "local"
        if name in self.layout.exact:
            return causality, variability, "exact", known
        if name in self.guessed and isinstance(start, Literal) and variable.type is REAL:
            return causality, variability, "approx", known
        return causality, variability, "calculated", None

    def _variable(self, variable: Variable) -> str:
        layout, type, alias = self.layout, variable.type, variable.alias
        causality, variability, initial, start = self._role(variable)
        slot = layout.slots[(alias or variable).name] + (layout.counts["n"] if alias and alias.negated else 0)
        is_state = alias is None and self.dae.symbols[variable.name].kind is Kind.STATE
        if initial in ("approx", "calculated") and (causality in ("output", "calculatedParameter") or is_state):
            self.calculated.append(self.indices[variable.name])
        own: dict[str, Value] = {name: self.values.of(value) for name, value in variable.attributes.items()}
        names = ("quantity", "min", "max") * (type is INTEGER or type is REAL) + ("unit", "nominal") * (type is REAL)
        attributes = {name: _text(own[name], type) for name in names if own.get(name) not in (None, "")}
        if start is not None:
            attributes["start"] = _text(start, type)
            # FMI wants a start value within the bounds, and Modelica does not.
            for name, sign in (("min", 1), ("max", -1)):
                if name in attributes and sign * own[name] > sign * start:
                    del attributes[name]
        if isinstance(type, EnumerationType):
            attributes["declaredType"] = escaped(type.name)
        if (unit := own.get("unit")) and self._has_display_unit(unit, own.get("displayUnit")):
            attributes["displayUnit"] = escaped(own["displayUnit"])
        tag, given = (
            "Enumeration" if isinstance(type, EnumerationType) else type,
            "".join(f' {k}="{v}"' for k, v in attributes.items()),
        )
        return (
            f'<ScalarVariable name="{escaped(variable.name)}" valueReference="{slot}"'
            f'{attribute("description", variable.description)} causality="{causality}" variability="{variability}"'
            f"{attribute('initial', initial)}><{tag}{given}/></ScalarVariable>"
        )

    def _has_display_unit(self, unit: str, shown: str | None) -> bool:
        """Define the unit, and the display unit if its conversion is known."""
        defined = self.units.setdefault(unit, {})
        if shown and shown not in defined:
            found = conversion(unit, shown)
            factors = found and f'factor="{double(found.gain)}" offset="{double(found.offset)}"'
            defined[shown] = f'<DisplayUnit name="{escaped(shown)}" {factors}/>' if found else ""
        return bool(shown and defined[shown])

    def _structure(self) -> Lines:
        needs = dependencies(self.dae)

        def unknown(name: str) -> str:
            found = needs.get(name, frozenset())
            listed = (
                "" if found is None else f' dependencies="{" ".join(map(str, sorted(self.indices[e] for e in found)))}"'
            )
            return f'<Unknown index="{self.indices[name]}"{listed}/>'

        yield from _section("Outputs", [unknown(each.name) for each in self.model.outputs if each.name in self.indices])
        yield from _section("Derivatives", [unknown(self.layout.derivatives[name]) for name in self.layout.states])
        yield from _section("InitialUnknowns", [f'<Unknown index="{index}"/>' for index in sorted(self.calculated)])


def _section(tag: str, lines: Sequence[str]) -> Lines:
    if lines:
        yield f"<{tag}>\n"
        yield from (f"  {line}\n" for line in lines)
        yield f"</{tag}>\n"
