"""The second walk over the instance tree, for its variables and equations."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sized
from dataclasses import replace
from functools import partial

from flatmo.diagnostics import indefinite
from flatmo.flatten.assembly import copies, flat, parameters, problem
from flatmo.flatten.assembly.components import children, collect_connections, sections
from flatmo.flatten.assembly.discrete import check_discrete
from flatmo.flatten.assembly.scalar_form import has_scalar_form
from flatmo.flatten.assembly.state_machines import Merger
from flatmo.flatten.assembly.variables import Declared, Variables, check_final_fields
from flatmo.flatten.clauses import algorithms, derivatives, equations
from flatmo.flatten.connections.queries import answer
from flatmo.flatten.functions.annotations import annotate_functions
from flatmo.flatten.functions.bodies import build_function
from flatmo.flatten.typing import references, sizes, values
from flatmo.flatten.typing.activation import fields
from flatmo.flatten.typing.context import Context, NeedsIndex, Translation, unsupported
from flatmo.flatten.typing.definitions import Definitions
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents, is_partial
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Instance, fault
from flatmo.model import arrays
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Call
from flatmo.model.flat import Model
from flatmo.model.initial import with_start_equations
from flatmo.model.node import FrozenMap
from flatmo.model.rewrite import without_unused_definitions
from flatmo.model.types import CONTINUOUS, PARAMETER, accepts
from flatmo.syntax import tree


def flatten(root: Instance, flattener: Callable[[Translation], Flattener] | None = None) -> Model:
    """`root` is the instance of the class to flatten."""
    cls = root.cls
    if root.kind not in ("model", "block", "class", "optimization") or root.simple or root.form.dimensions:
        raise fault(
            f"{cls.name} is {indefinite(root.kind)}, not a model, block or optimization class",
            cls.location,
        )
    if is_partial(cls):
        raise fault(f"{cls.name} is partial, so it can only be extended", cls.location)
    t = Translation(cls.top, root, build_function)
    t.definitions = Definitions(t)
    try:
        return (flattener or Flattener)(t).model()
    except NeedsIndex as cause:  # No loop was left to unroll.
        raise unsupported(f"{cause}, and cannot be worked out at translation time", cls.location) from None


def _keeps_arrays(root: Instance) -> bool:
    """Whether the document says that it was written without scalarization, even if it has no arrays."""
    note = tree.find(root.cls.definition.annotation, "scalarized")
    return note is not None and note.value is False


class Flattener:
    copies_elements = True

    def __init__(self, t: Translation) -> None:
        self.t = t
        self.variables = Variables(t)
        self.equations: list[Clause] = []
        self.initial_equations = self.variables.initial_equations
        self.parameter_equations: list[Clause] = []
        self.constraints: list[Clause] = []

    def model(self) -> Model:
        t, root = self.t, self.t.root
        self.network = network = collect_connections(t)
        t.connection_operator = partial(answer, network)
        for inner in list(t.top.added_inners.values()):
            self.component(inner, self.equations)
        self.structured(root)
        self.equations += network.equations(self.variables.flows)
        for (_, initial), (_, equation) in t.assigned_derivatives.items():
            (self.initial_equations if initial else self.equations).append(equation)
        if t.has_guarded_derivatives:
            derivatives.decide_states(t, self.equations)
        optimization = problem.optimization(t, self.constraints) if root.kind == "optimization" else None
        experiment = problem.experiment(t)
        dialect = contents(root).bodies[-1].dialect
        if dialect.self_contained:
            flat.check_definitions(t)
        annotate_functions(t)
        declared = [each for each in self.variables.in_order if isinstance(each, Declared)]
        check_discrete(t, declared)
        if dialect.flat_names:
            flat.check_variables(declared)
        calls: tuple[CallEquation, ...] = ()
        if self.parameter_equations or (dialect.parameter_equations and not dialect.verbatim):
            calls = parameters.bind_by_equations(
                t, declared, self.parameter_equations, self.initial_equations, dialect.initial_bindings
            )
        parameters.break_cycles(t, self.variables.in_order)
        model = Model(
            root.cls.name,
            (*self.variables.finished(), *(v for v, _ in t.assigned_derivatives.values())),
            tuple(self.equations),
            tuple(self.initial_equations),
            calls,
            FrozenMap(t.definitions.functions),
            FrozenMap(t.definitions.records),
            optimization,
            experiment,
            root.cls.definition.description or root.form.core.definition.description,
            tuple(dict.fromkeys(t.top.warnings)),
            is_scalar=False,
            _may_have_enumerations=t.top.has_enumerations,
            _resources=frozenset(t.resources),
            _from_source=not dialect.transformed,
        )
        if dialect.verbatim or (dialect.self_contained and not _keeps_arrays(root) and has_scalar_form(model)):
            return without_unused_definitions(with_start_equations(replace(model, is_scalar=True)))
        return model

    def component(self, instance: Instance, bindings: list[Clause], bound: bool = True) -> None:
        """The equations for its bindings go to `bindings`, to follow those of the other components."""
        if instance.simple:
            if equation := self.variables.declare(instance, bound):
                bindings.append(equation)
        elif instance.dimensions:
            self.elements(instance, bindings, bound)
        elif instance.kind in ("model", "block", "class"):
            if instance.layers and value_layer(instance.layers, instance.name) and instance.kind != "class":
                raise fault(
                    f"'{instance.name}' is {indefinite(instance.kind)}, so it cannot be given a value",
                    instance.location,
                )
            self.structured(instance)
        else:
            if bound and instance.layers and (whole := self.record_equation(instance)):
                bindings.append(whole)
                bound = False
            for child in children(self.t, instance):
                self.component(child, bindings, bound)

    def elements(self, array: Instance, bindings: list[Clause], bound: bool) -> None:
        """Once an element has come out as a copy of the one before it, copy it for the rest."""
        t = self.t
        elements = arrays.elements(sizes.elements(t, array))
        may_copy = self.copies_elements and copies.are_alike(t, array)
        last: tuple[copies.Flattened, Instance] | None = None
        for position, element in enumerate(elements):
            if not may_copy or element in t.singled_out:
                self.component(element, bindings, bound)
                continue
            scalars, pattern = t.scalars, self.pattern(element)
            if pattern and last and copies.copied(t, *last, [element]) == pattern:
                rest = elements[position + 1 :]
                sizes.count(t, (t.scalars - scalars) * len(rest), array)
                self.add(copies.copied(t, pattern, element, rest))
                return
            # The first element may warn, or define a function, for all.
            may_copy = last is None and (pattern is not None or position == 0)
            last = (pattern, element) if pattern else None

    def pattern(self, element: Instance) -> copies.Flattened | None:
        """Flatten the element. Return what it gave, unless it did more than a copy would do."""
        t, variables = self.t, self.variables

        def others() -> list[int]:
            noted: list[Sized] = [t.top.warnings, t.pre_arguments, t.assigned_at_events, t.assigned_derivatives]
            return [*map(len, noted), len(self.constraints), len(self.parameter_equations)]

        before, first, first_flow = others(), len(variables.in_order), len(variables.flows)
        equation, initial, discrete = len(self.equations), len(self.initial_equations), len(t.discrete_values)
        self.component(element, [])
        if (
            others() != before
            or element in t.singled_out
            or t.splits_each
            or not all(isinstance(each, Variable) or each.can_be_copied() for each in variables.in_order[first:])
            or any(variability_of(t, value) is CONTINUOUS for value, _, _ in t.discrete_values[discrete:])
            or derivatives.has_guards(t, self.equations[equation:])
        ):
            return None
        own = self.equations[equation:], self.initial_equations[initial:]
        return copies.Flattened(variables.finished(first), *own, variables.flows[first_flow:])

    def add(self, copied: copies.Flattened) -> None:
        self.variables.in_order += copied.variables
        self.variables.flows += copied.flows
        self.equations += copied.equations
        self.initial_equations += copied.initial_equations

    def record_equation(self, record: Instance) -> Clause | None:
        """One equation for a record that a call gives, so that the call is made once."""
        value = values.binding(self.t, record)
        if value is None:
            return None
        layer = value_layer(record.layers, record.name)
        assert layer is not None
        if not hasattr(value.type, "fields"):
            raise fault(f"'{record.name}' is a record, but its value is {value.type}", layer.location)
        check_final_fields(self.t, record, value, layer)
        if not isinstance(value, Call) or not self.takes_all_from(record, layer.modifier):
            return None
        target = references.whole(record, Context(self.t, layer.scope))
        if not accepts(target.type, value.type):
            raise fault(f"'{record.name}' is of the type {target.type}, but its value is {value.type}", layer.location)
        return Equation(target, values.coerce(self.t, value, target.type), layer.location)

    def takes_all_from(self, instance: Instance, modifier: tree.Modifier) -> bool:
        layer = value_layer(instance.layers, instance.name)
        if instance.variability <= PARAMETER or layer is None or layer.modifier is not modifier:
            return False
        if instance.simple:
            return True
        parts = arrays.elements(sizes.elements(self.t, instance)) if instance.dimensions else fields(instance)
        return all(self.takes_all_from(each, modifier) for each in parts)

    def structured(self, instance: Instance) -> None:
        bindings: list[Clause] = []
        if states := self.t.states.get(instance):
            self.state_machines(instance, states, bindings)
        else:
            for child in children(self.t, instance):
                self.component(child, bindings)
        self.equations += bindings
        for scope, section in sections(instance):
            context = Context(self.t, scope)
            context.initial = section.kind.startswith(("initial", "parameter"))
            target = self.initial_equations if context.initial else self.equations
            if section.kind.endswith("algorithm"):
                context.in_algorithm = True
                if body := algorithms.section(section.clauses, context):
                    target.append(Algorithm(body, scope.at(section.offset)))
            elif section.kind == "constraint":
                self.constraints += equations.constraints(section.clauses, context)
            elif section.kind == "parameter equation":
                self.parameter_equations += equations.equations(section.clauses, context)
            else:
                target += equations.equations(section.clauses, context)

    def state_machines(self, instance: Instance, states: set[str], bindings: list[Clause]) -> None:
        merger = Merger()
        for child in children(self.t, instance):
            start = len(self.equations)
            self.component(child, bindings)
            if child.declaration and child.declaration.name in states:
                self.equations[start:] = merger.own_equations(
                    child.name, [*self.equations[start:], *self.passed_on(child)]
                )
        self.equations += merger.merged()

    def passed_on(self, state: Instance) -> Iterator[Clause]:
        """What the states inside a state give its `inner outer output` is the state's value for the outer one."""
        for declaration in contents(state).components if state in self.t.states else ():
            inner, outer = declaration.node, lookup.resolve(declaration)
            if isinstance(inner, Instance) and isinstance(outer, Instance) and outer is not inner:
                if "inner" in declaration.element.prefixes and inner.causality == "output":
                    context = Context(self.t, declaration.scope)
                    yield Equation(references.whole(outer, context), references.whole(inner, context), inner.location)
