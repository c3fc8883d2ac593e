"""Builds a model's optimization problem, and reads its `experiment` annotation."""

from __future__ import annotations

from flatmo.diagnostics import FlatmoError
from flatmo.evaluation.evaluator import NotKnown
from flatmo.flatten.typing import expressions, values
from flatmo.flatten.typing.context import Context, Translation
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Instance, fault
from flatmo.instance.optimica import INTERVAL
from flatmo.model.clauses import Clause
from flatmo.model.definitions import EXPERIMENT_SETTINGS, Experiment, Optimization
from flatmo.model.expressions import Expression
from flatmo.model.types import BOOLEAN, PARAMETER, REAL, is_number, mismatch
from flatmo.syntax import tree


def optimization(t: Translation, constraints: list[Clause]) -> Optimization:
    given: dict[str, Expression] = {}
    for name, layers in contents(t.root).settings.items():
        if layer := value_layer(layers, f"'{name}'"):
            value = given[name] = values.layer_value(t, layer, 0)
            if not (value.type is BOOLEAN if name == "static" else is_number(value.type)):
                raise fault(
                    f"'{name}' must be a {'Boolean' if name == 'static' else 'Real'} scalar, not {value.type}",
                    layer.location,
                )
    for name in INTERVAL:
        end = lookup.resolve(contents(t.root).members[name])
        if not isinstance(end, Instance) or end.simple is not REAL or end.dimensions or end.variability > PARAMETER:
            raise fault(f"'{name}' must be a Real parameter", end.location)
    static = "static" in given and values.required(t, given["static"], "'static'")
    return Optimization(given.get("objective"), given.get("objectiveIntegrand"), tuple(constraints), static)


def experiment(t: Translation) -> Experiment | None:
    """Read the `experiment` annotation. Each option is inherited separately (section 18.4 of Modelica 3.7)."""
    root, bodies = t.root, contents(t.root).bodies
    classes = [(root.cls, bodies[-1]), *((each.cls, each) for each in reversed(bodies))]
    given = [(found, scope) for cls, scope in classes if (found := tree.find(cls.definition.annotation, "experiment"))]

    def option(name: str) -> float | None:
        for annotation, scope in given:
            if modifier := tree.find(annotation.arguments, name):
                return _setting(t, modifier, Context(t, scope))
        return None

    return Experiment(*map(option, EXPERIMENT_SETTINGS)) if given else None


def _setting(t: Translation, modifier: tree.Modifier, context: Context) -> float | None:
    try:
        value = expressions.typed(modifier.value, context) if modifier.value is not None else None
        if value is None or not is_number(value.type):
            raise mismatch("it is not a number")
        return float(values.evaluate(t, value, structural=False))
    except (NotKnown, FlatmoError) as problem:
        reason = problem.diagnostics[0].message if isinstance(problem, FlatmoError) else problem
        t.warn(f"the experiment's {modifier.name} is left out: {reason}", context.at(modifier.offset))
    return None
