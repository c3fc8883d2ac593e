"""Walks the instance tree twice: for its connections, and then for its variables and equations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flatmo.diagnostics import FlatmoError, indefinite
from flatmo.flatten import algorithms, equations, expressions, externals, references, sizes, values
from flatmo.flatten.activation import fields
from flatmo.flatten.connections import checks
from flatmo.flatten.connections.collect import Found, connections_in, refuse_connections
from flatmo.flatten.connections.ends import EXPANDABLE
from flatmo.flatten.connections.network import Network
from flatmo.flatten.context import Context, Translation
from flatmo.flatten.definitions import Definitions
from flatmo.flatten.variables import Variables
from flatmo.instance import declarations, lookup
from flatmo.instance.inheritance import contents, is_partial
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Instance, Scope, fault, is_connector
from flatmo.model import arrays
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Equation
from flatmo.model.definitions import EXPERIMENT_SETTINGS, Experiment, Optimization
from flatmo.model.evaluate import NotKnown
from flatmo.model.expressions import Call, Expression, Reference
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.rewrite import without_unused_definitions
from flatmo.model.types import BOOLEAN, CONTINUOUS, DISCRETE, PARAMETER, REAL, accepts, is_number, mismatch
from flatmo.syntax import tree


def flatten(root: Instance) -> Model:
    """`root` is the instance of the class to flatten."""
    cls = root.cls
    if root.kind not in ("model", "block", "class", "optimization") or root.simple or root.form.dimensions:
        raise fault(
            f"{cls.name} is {indefinite(root.kind)}, and only a model, block or optimization class has equations to export",
            cls.location,
        )
    if is_partial(cls):
        raise fault(f"{cls.name} is partial, so it can only be extended", cls.location)
    t = Translation(cls.top, root)
    t.definitions = Definitions(t)
    return _Flattener(t).model()


def _sections(instance: Instance) -> Iterator[tuple[Scope, tree.Section]]:
    for scope in contents(instance).bodies:
        for section in scope.cls.definition.body.sections:  # type: ignore[union-attr]
            yield scope, section


class _Flattener:
    def __init__(self, t: Translation) -> None:
        self.t = t
        self.variables = Variables(t)
        self.equations: list[Clause] = []
        self.initial_equations = self.variables.initial_equations
        self.parameter_equations: list[Clause] = []
        self.constraints: list[Clause] = []
        self.connections: list[Found] = []
        self.buses: list[Instance] = []

    def model(self) -> Model:
        t, root = self.t, self.t.root
        self.survey(root)
        surveyed = 0
        while surveyed < len(t.top.added_inners):
            self.survey(list(t.top.added_inners.values())[surveyed])
            surveyed += 1
        network = Network(t)
        network.connect(self.connections, self.buses)
        t.network = network
        for inner in list(t.top.added_inners.values()):
            self.component(inner, self.equations)
        self.structured(root)
        self.equations += network.equations(self.variables.flows)
        optimization = self.optimization() if root.kind == "optimization" else None
        experiment = self.experiment()
        externals.annotate_functions(t)
        self.check_discrete()
        calls = self.bind_parameters()
        model = Model(
            root.cls.name,
            tuple([each.variable() for each in self.variables.declared]),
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
        )
        return without_unused_definitions(model)

    def children(self, instance: Instance) -> Iterator[Instance]:
        """The enabled components. One that is only `outer` is its inner one's, and is left out."""
        for declaration in contents(instance).components:
            child = declaration.node or declarations.declared(declaration)
            assert isinstance(child, Instance)
            if child.declaration is not declaration:
                continue  # A flat text declares it apart from its record.
            if child.enabled or sizes.is_enabled(self.t, child):
                assert child.element is not None
                if "outer" not in child.element.prefixes or self.is_own(child, lookup.resolve(declaration)):
                    yield child

    def is_own(self, outer: Instance, inner: Any) -> bool:
        assert outer.element is not None
        if outer is inner or "inner" in outer.element.prefixes:
            return True
        for position, (syntax, _) in enumerate(outer.dimensions):
            if not sizes.is_colon(syntax) and sizes.dimension(self.t, outer, position) != sizes.dimension(
                self.t, inner, position
            ):
                raise fault(f"the inner '{inner.name}' has another size than this outer one", outer.location)
        return False

    def survey(self, instance: Instance) -> None:
        t = self.t
        if instance.simple:
            return
        if is_partial(instance.cls):
            hint = (
                "; redeclare it"
                if instance.cls.parent and instance.cls.name != str(getattr(instance.element, "type", ""))
                else ""
            )
            raise fault(
                f"'{instance.name}' is of the partial class {instance.cls.name}, which can only be extended{hint}",
                instance.location,
            )
        if instance.dimensions:
            for element in arrays.elements(sizes.elements(t, instance)):
                self.survey(element)
            return
        for child in self.children(instance):
            if not child.simple:
                self.survey(child)
        for member in (
            contents(instance).members.values() if instance.layers or len(contents(instance).bodies) > 1 else ()
        ):
            if member.layers and not member.is_component:
                declarations.declared(member)  # Checks a redeclaration that nothing uses.
        if instance.kind == EXPANDABLE:
            self.buses.append(instance)
        elif is_connector(instance.kind):
            if not is_connector(getattr(instance.parent, "kind", "")):
                checks.check_connector(t, instance)
        else:
            for scope, section in _sections(instance):
                if section.kind == "equation":
                    self.connections += connections_in(section.clauses, Context(t, scope))
                else:
                    refuse_connections(section.clauses, Context(t, scope), f"an {section.kind} section")

    def component(self, instance: Instance, bindings: list[Clause], bound: bool = True) -> None:
        """The equations for its bindings go to `bindings`, to follow those of the other components."""
        if instance.simple:
            if equation := self.variables.declare(instance, bound):
                bindings.append(equation)
        elif instance.dimensions:
            for element in arrays.elements(sizes.elements(self.t, instance)):
                self.component(element, bindings, bound)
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
            for child in self.children(instance):
                self.component(child, bindings, bound)

    def record_equation(self, record: Instance) -> Clause | None:
        """One equation for a record that a call gives, so that the call is made once."""
        value = values.binding(self.t, record)
        if value is None:
            return None
        layer = value_layer(record.layers, record.name)
        assert layer is not None
        if not hasattr(value.type, "fields"):
            raise fault(f"'{record.name}' is a record, but its value is {value.type}", layer.location)
        if not isinstance(value, Call) or not self.takes_all_from(record, layer.modifier):
            return None
        target = references.whole(record, Context(self.t, layer.scope))
        if not accepts(target.type, value.type):
            raise fault(f"'{record.name}' is of the type {target.type}, but its value is {value.type}", layer.location)
        return Equation(target, values.fitted(self.t, value, target.type), layer.location)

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
        for child in self.children(instance):
            self.component(child, bindings)
        self.equations += bindings
        for scope, section in _sections(instance):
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

    def bind_parameters(self) -> tuple[CallEquation, ...]:
        """A flat text's `parameter equation` section holds bindings and calls."""
        declared = {each.instance.name: each for each in self.variables.declared} if self.parameter_equations else {}
        calls = []
        for clause in self.parameter_equations:
            if isinstance(clause, Equation) and isinstance(clause.left, Reference):
                declared[clause.left.name].binding = clause.right
            elif isinstance(clause, Equation) and isinstance(clause.right, Call):
                calls.append(CallEquation((clause.left,), clause.right, clause.location))
            elif isinstance(clause, CallEquation):
                calls.append(clause)
            elif isinstance(clause, Equation):
                raise fault("a parameter equation must have a parameter on its left side", clause.location)
            else:
                self.initial_equations.append(clause)
        return tuple(calls)

    def check_discrete(self) -> None:
        """Sections 3.8.3 and 4.4.4. In a clocked partition, any variable is discrete."""
        t = self.t
        if t.has_clocks:
            return
        for each in self.variables.declared:
            instance = each.instance
            if (
                instance.variability is DISCRETE
                and instance.simple is REAL
                and instance.name not in t.assigned_at_events
            ):
                given = instance.causality or checks.in_bus(instance) or (instance.scope and instance.scope.flat)
                if (
                    not given
                    and 0 not in sizes.shape(t, instance)
                    and not is_connector(getattr(instance.parent, "kind", ""))
                ):
                    raise fault(
                        f"the discrete Real '{instance.name}' must be given its value in a when-clause",
                        instance.location,
                    )
        suspects = [(value, at) for value, at in t.discrete_values if values.variability(t, value) is CONTINUOUS]
        changed = [
            each.instance for each in self.variables.declared if suspects and each.instance.name in t.assigned_at_events
        ]
        saved = [each.variability for each in changed]
        for instance in changed:
            instance.variability = min(instance.variability, DISCRETE)
        for value, at in suspects:
            if values.variability(t, value) is CONTINUOUS:
                varying = values.first_varying(t, value, DISCRETE)
                raise fault(
                    f"{indefinite(value.type)} may only change at events, but this one follows '{varying}' (section 3.8.3)",
                    at,
                )
        for instance, variability in zip(changed, saved, strict=True):
            instance.variability = variability

    def optimization(self) -> Optimization:
        given: dict[str, Expression] = {}
        for name, layers in contents(self.t.root).settings.items():
            if layer := value_layer(layers, f"'{name}'"):
                value = given[name] = values.layer_value(self.t, layer, 0)
                if not (value.type is BOOLEAN if name == "static" else is_number(value.type)):
                    raise fault(
                        f"'{name}' must be a {'Boolean' if name == 'static' else 'Real'} scalar, not {value.type}",
                        layer.location,
                    )
        static = "static" in given and values.required(self.t, given["static"], "'static'")
        return Optimization(given.get("objective"), given.get("objectiveIntegrand"), tuple(self.constraints), static)

    def experiment(self) -> Experiment | None:
        root = self.t.root
        scope = contents(root).bodies[-1]
        for cls in (root.cls, root.form.core):
            if found := tree.find(cls.definition.annotation, "experiment"):
                settings = (tree.find(found.arguments, name) for name in EXPERIMENT_SETTINGS)
                return Experiment(*(each and self.setting(each, Context(self.t, scope)) for each in settings))
        return None

    def setting(self, modifier: tree.Modifier, context: Context) -> float | None:
        try:
            value = expressions.typed(modifier.value, context) if modifier.value is not None else None
            if value is None or not is_number(value.type):
                raise mismatch("it is not a number")
            return float(values.evaluate(self.t, value, structural=False))
        except (NotKnown, FlatmoError) as problem:
            reason = problem.diagnostics[0].message if isinstance(problem, FlatmoError) else problem
            self.t.warn(f"the experiment's {modifier.name} is left out: {reason}", context.at(modifier.offset))
        return None
