"""What a model is for: its optimization problem, and its `experiment` annotation."""

from __future__ import annotations

from flatmo.diagnostics import FlatmoError
from flatmo.flatten import expressions, values
from flatmo.flatten.context import Context, Translation
from flatmo.instance.inheritance import contents
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import fault
from flatmo.model.clauses import Clause
from flatmo.model.definitions import EXPERIMENT_SETTINGS, Experiment, Optimization
from flatmo.model.evaluate import NotKnown
from flatmo.model.expressions import Expression
from flatmo.model.types import BOOLEAN, is_number, mismatch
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
    static = "static" in given and values.required(t, given["static"], "'static'")
    return Optimization(given.get("objective"), given.get("objectiveIntegrand"), tuple(constraints), static)


def experiment(t: Translation) -> Experiment | None:
    root = t.root
    scope = contents(root).bodies[-1]
    for cls in (root.cls, root.form.core):
        if found := tree.find(cls.definition.annotation, "experiment"):
            settings = (tree.find(found.arguments, name) for name in EXPERIMENT_SETTINGS)
            return Experiment(*(each and _setting(t, each, Context(t, scope)) for each in settings))
    return None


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
