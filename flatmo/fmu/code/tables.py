"""The `fm_model` of a DAE: its systems, events and clocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flatmo.dae import Kind, System
from flatmo.dae.form import BaseClock, SubClock, ZeroCrossing
from flatmo.diagnostics import Location, error
from flatmo.fmu.code.expressions import Code
from flatmo.fmu.code.layout import CLOCK_SLOTS, Layout, Span, literal_value, time_slope
from flatmo.fmu.code.systems import ModelWriter, Systems
from flatmo.fmu.code.unit import Unit, member, number, string, table
from flatmo.model.clauses import Action, Assignment, CallAssignment, CallEquation, Clause, Equation, If
from flatmo.model.definitions import Experiment
from flatmo.model.expressions import TIME, TRUE, Binary, BuiltinCall, Expression, Literal, Reference, literal
from flatmo.model.traverse import clause_expressions, referenced_names, walk
from flatmo.model.types import CLOCK, DISCRETE, NOTHING, PARAMETER, EnumerationType

_METHODS = {
    "ExplicitEuler": "FM_EULER",
    "ExplicitMidPoint2": "FM_MIDPOINT",
    "ExplicitRungeKutta4": "FM_RUNGE_KUTTA",
    "ImplicitEuler": "FM_IMPLICIT_EULER",
    "ImplicitTrapezoid": "FM_TRAPEZOID",
    "External": "FM_TRAPEZOID",
}
_ROUNDINGS = {"floor": "floor", "integer": "floor", "ceil": "ceil", "div": "trunc"}
# The implicit solver has a dense Jacobian.
_MOST_IMPLICIT_STATES = 500
_STEPS = 5_000


def cosimulation_defaults(layout: Layout) -> tuple[bool, float]:
    """Whether the solver is implicit, and its step."""
    experiment = layout.dae.model.experiment or Experiment()
    span = (experiment.stop_time or 0) - (experiment.start_time or 0)
    step = (span if span > 0 else 1) / _STEPS
    return len(layout.states) <= _MOST_IMPLICIT_STATES, min(step, experiment.interval or step)


def _runtime(function: str, *arguments: Expression | int, at: Location | None = None) -> Action:
    given = tuple(Code(str(int(each)), NOTHING) if isinstance(each, int) else each for each in arguments)
    return Action(BuiltinCall(function, given, NOTHING), at)


class Tables:
    """Without `with_values`, the parameters that can be set have no values, and so do not change the code."""

    def __init__(self, unit: Unit, layout: Layout, with_values: bool) -> None:
        self.unit, self.layout, self.dae = unit, layout, layout.dae
        self.writer = ModelWriter(unit, layout)
        self.systems = Systems(self.writer)
        self.defaults: list[str] = []
        self.left_out = set() if with_values else {each.name for each in layout.settable}

    def code(self, *statements: Clause) -> str:
        return self.writer.code(*statements)

    def definition(self, guid: str) -> Iterator[str]:
        layout, systems, dae = self.layout, self.systems, self.dae
        fields = self._fields()
        yield from systems.definitions()
        yield from systems.tables
        if systems.loops:
            yield table("const fm_loop loops", systems.loops.values())
        yield from self.clock_tables
        labels = [layout.labels.get(slot, ("", None)) for slot in range(max(layout.labels, default=0) + 1)]
        yield table("const fm_label labels", (f"{{{string(name)}, {self.unit.site(at)}}}" for name, at in labels))
        starts = sorted((slot, value) for slot, value in self.writer.starts.items() if value)
        yield table("const fm_start starts", [*(f"{{{slot}, {number(value)}}}" for slot, value in starts), "{-1, 0}"])
        destructors = (self.writer.destructors.get(slot, "NULL") for slot in range(layout.counts["p"]))
        yield table("void (*const destructors", destructors).replace("[] =", "[])(fm_instance *, void *) =", 1)
        fields |= {
            "guid": string(guid),
            **dict(zip(("numbers", "strings", "objects"), layout.counts.values(), strict=True)),
            "loops": "loops" if systems.loops else "NULL",
            "loop_count": len(systems.loops),
            "clocks": "clocks" if dae.clocks else "NULL",
            "clock_count": len(dae.clocks),
            **{name: name for name in ("labels", "starts", "destructors")},
            "sites": "fm_sites",
        }
        yield "extern const char *const fm_sites[];"
        yield "const fm_model fm_the_model = {"
        yield from (f"    .{name} = {value}," for name, value in fields.items())
        yield "};"

    def _fields(self) -> dict[str, object]:
        layout, dae, system = self.layout, self.dae, self.systems.system
        nominals = layout.reserve(len(layout.states))
        for slot, name in enumerate(layout.states, nominals):
            self.systems.nominal(name, slot)
        if not self.left_out:
            self.writer.starts[layout.implicit], self.writer.starts[layout.step] = cosimulation_defaults(layout)
        edges = {each.reference.name for each in dae.of_kind(Kind.PRE) if each.of not in dae.model}
        actions: dict[bool, list[str]] = {False: [], True: []}
        for each in dae.simulation.actions:
            names = (name for part in clause_expressions([each]) for name in referenced_names(part))
            actions[not edges.isdisjoint(names)].append(self.code(each))
        checks = (_runtime("fm_check_initial", e.left, e.right, at=e.location) for e in dae.initialization.redundant)
        homotopy = layout.homotopy_initialization
        fields: dict[str, object] = {
            "simulation": system(map(self.systems.block, dae.simulation.blocks)),
            "simulation_loops": len(self.systems.loops),
            "initialization": self._initialization(dae.initialization),
            "homotopy_initialization": self._initialization(homotopy) if homotopy else "NULL",
            "event_actions": system(actions[True]),
            "checks": system(actions[False]),
            "initial_actions": system(map(self.code, (*checks, *dae.initialization.actions))),
            "relations": system(self._crossing(place, each) for place, each in enumerate(layout.crossings)),
            "sample_times": system(self._arguments((e.variable, (e.start, e.interval)) for e in dae.samples)),
            "delay_arguments": system(
                self._arguments(
                    (e.variable, (e.expression, e.time, e.maximum, self._varies(e.time))) for e in dae.delays
                )
            ),
            "bindings": system(self._bindings()),
        }
        self.clock_tables = list(self._clocks())
        fields["guesses"] = system([*self._guesses(), *self.systems.nominal_code])
        pre = [each for each in dae.of_kind(Kind.PRE) if each.reference.type is not CLOCK]
        groups: dict[str, list[int]] = {"discrete_pre": [], "continuous_pre": [], "string_pre": []}
        for symbol in pre:
            is_discrete = symbol.of not in dae.model or dae.model[symbol.of].variability is DISCRETE
            group = "string" if member(symbol.reference.type) == "s" else "discrete" if is_discrete else "continuous"
            groups[f"{group}_pre"] += layout.slots[symbol.reference.name], layout.slots[symbol.of]
        return fields | {
            **{name: self.systems.integers([*slots, -1]) for name, slots in groups.items()},
            "defaults": system(self.defaults),
            "states": len(layout.states),
            "unknowns": layout.unknowns,
            "inputs": layout.inputs["n"],
            "string_inputs": layout.inputs["s"],
            "parameters": layout.parameters["n"],
            "string_parameters": layout.parameters["s"],
            "crossings": layout.crossing_slots,
            "samples": layout.samples,
            "delays": layout.delays,
            "indicators": layout.indicators,
            "nominals": nominals,
            "terminal": layout.slots[dae.terminal.name] if dae.terminal.name in self.writer.mentioned else -1,
            "homotopy": layout.slots[dae.homotopy.name],
            "implicit": layout.implicit,
            "step": layout.step,
        }

    def _initialization(self, system: System) -> str:
        """A state that begins at its start value is left as the importer has set it."""
        blocks = (each for each in system.blocks if self.layout.start_assigned(each) not in self.layout.exact)
        return self.systems.system(map(self.systems.block, blocks))

    def _varies(self, expression: Expression) -> Expression:
        kinds = {self.dae.symbols[name].kind for name in referenced_names(expression)}
        return literal(int(bool(kinds - {Kind.PARAMETER}) or TIME in walk(expression)))

    def _arguments(self, operators: Iterable[tuple[Reference, tuple[Expression, ...]]]) -> Iterator[str]:
        """An operator's arguments lie in the slots after its value."""
        for variable, arguments in operators:
            first = self.layout.slots[variable.name]
            self.layout.labels[first] = variable.name, None
            for slot, argument in enumerate(arguments, first + 1):
                yield from self.writer.set_slot(slot, argument)

    def _crossing(self, place: int, crossing: ZeroCrossing) -> str:
        expression, slope = crossing.expression, time_slope(crossing)
        self.layout.labels[self.layout.slots[crossing.variable.name]] = str(crossing.source)[:200], crossing.location
        match expression:
            case Binary(">" | ">=" | "<" | "<=" as operator, left, right):
                is_greater, is_strict = operator[0] == ">", len(operator) == 1
                if slope is not None and crossing.instant is not None:
                    call = _runtime("fm_time_relation", place, crossing.instant, is_greater == (slope > 0), is_strict)
                else:
                    call = _runtime("fm_relation", place, *((left, right) if is_greater else (right, left)), is_strict)
            case BuiltinCall(name, (operand, *_)):
                call = _runtime("fm_whole_part", place, operand, Code(_ROUNDINGS[name], NOTHING))
            case _:
                call = _runtime("fm_hold", place, expression)
        call = Action(call.call, crossing.location)
        return self.code(call if crossing.guard == TRUE else If(((crossing.guard, (call,)),)))

    def _literal(self, reference: Reference, value: Expression) -> bool:
        """Give a variable the value when the instance is made, if that is a literal."""
        if isinstance(value, Literal) and isinstance(value.value, str):
            self.defaults.append(self.code(Assignment(reference, value)))
        elif isinstance(value, Literal):
            self.writer.starts[self.layout.slots[reference.name]] = float(value.value)
        return isinstance(value, Literal)

    def _bindings(self) -> Iterator[str]:
        for each in self.dae.model.variables:
            if each.variability <= PARAMETER and each.binding is None and each.name not in self.left_out:
                self._literal(each.reference, literal_value(each) or Code("", NOTHING))
        for binding in self.dae.parameters:
            if isinstance(binding, CallEquation):
                yield self.code(CallAssignment(binding.outputs, binding.call, binding.location))
            elif isinstance(binding, Equation) and isinstance(target := binding.left, Reference):
                if target.name not in self.left_out and not self._literal(target, binding.right):
                    yield self.code(Assignment(target, binding.right, binding.location))

    def _guesses(self) -> Iterator[str]:
        for name, (reference, kind, start, _) in self.dae.symbols.items():
            is_given = kind is Kind.PARAMETER and name not in self.dae.computed_parameters
            if is_given or name not in self.layout.slots:
                continue
            if start is None and isinstance(reference.type, EnumerationType):
                start = literal(1)
            if start is not None and not self._literal(reference, start) and kind is not Kind.INPUT:
                yield self.code(Assignment(reference, start))

    def _clocks(self) -> Iterator[str]:
        clocks = []
        for number_, clock in enumerate(self.dae.clocks):
            yield table(f"const fm_sub_clock sub_clocks_{number_}", map(self._sub_clock, clock.sub_clocks))
            clocks.append(self._clock(clock, f"sub_clocks_{number_}"))
        if clocks:
            yield table("const fm_clock clocks", clocks)

    def _ticks(self, sub: SubClock) -> int:
        return self.layout.slots[sub.interval.name] - 1

    def _sub_clock(self, sub: SubClock) -> str:
        slots = self.layout.slots
        samples = [slots[each.name] for each, _ in sub.samples if member(each.type) == "n"]
        if sub.states and sub.solver not in _METHODS:
            raise error("unsupported", f'there is no solverMethod "{sub.solver}"; there are {", ".join(_METHODS)}')
        pairs = self.systems.integers(
            slots[each] for name in sub.states for each in (name, self.layout.derivatives[name])
        )
        fields = (sub.factor, sub.shift, self._ticks(sub), Span(min(samples, default=0), len(samples)), len(sub.states))
        return f"{{{', '.join(map(str, fields))}, {pairs}, {_METHODS.get(sub.solver, 'FM_EULER')}}}"

    def _clock(self, clock: BaseClock, sub_clocks: str) -> str:
        system, first, subs = self.systems.system, self.layout.reserve(CLOCK_SLOTS), clock.sub_clocks

        def at_tick(sub: SubClock, text: str) -> str:
            return f"if (v[{self._ticks(sub)}]) {{\n    " + text.replace("\n", "\n    ") + "\n}"

        previous = [
            self.code(Assignment(each.reference, Reference(each.of, each.reference.type)))
            for each in self.dae.of_kind(Kind.PREVIOUS)
            if each.reference.type is not CLOCK
        ]
        systems = (
            system(self.writer.set_slot(first, clock.interval)),
            system(self.writer.set_slot(first + 1, clock.condition)) if clock.condition else "NULL",
            system(self.code(Assignment(*each)) for sub in subs for each in sub.samples),
            system(at_tick(subs[place], self.systems.block(block)) for place, block in clock.blocks),
            system([*(at_tick(sub, self.code(each)) for sub in subs for each in sub.actions), *previous]),
        )
        return f"{{{clock.resolution}, {first}, {len(subs)}, {sub_clocks}, {', '.join(systems)}}}"
