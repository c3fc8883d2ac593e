"""Checks the rules for discrete-time variables and expressions."""

from __future__ import annotations

from flatmo.diagnostics import Location, indefinite
from flatmo.flatten.assembly.variables import Declared
from flatmo.flatten.connections import checks
from flatmo.flatten.typing import sizes
from flatmo.flatten.typing.context import Translation
from flatmo.flatten.typing.variability import first_varying, variability_of
from flatmo.instance.nodes import Scope, is_connector
from flatmo.model.expressions import Expression
from flatmo.model.traverse import assigned_names, walk
from flatmo.model.types import CONTINUOUS, DISCRETE, REAL


def check_discrete(t: Translation, variables: list[Declared]) -> None:
    """Check that discrete-time values change only at events (sections 3.8.3 and 4.4.4).

    A model with clocks gets only the check of `pre`, because every variable of a clocked partition is discrete.
    """
    for argument, scope, at in t.pre_arguments:
        _check_pre(t, argument, scope, at)
    if t.has_clocks:
        return
    for each in variables:
        instance = each.instance
        if instance.variability is DISCRETE and instance.simple is REAL and instance.name not in t.assigned_at_events:
            is_given = (
                instance.causality or checks.in_bus(instance) or is_connector(getattr(instance.parent, "kind", ""))
            )
            if instance.scope and not is_given and 0 not in sizes.shape(t, instance):
                message = f"the discrete Real '{instance.name}' must be given its value in a when-clause"
                instance.scope.refuse(message, instance.location)
    suspects = [each for each in t.discrete_values if variability_of(t, each[0]) is CONTINUOUS]
    named = t.instances.values() if suspects else ()
    changed = [each for each in named if each.name in t.assigned_at_events and each.root is t.root]
    saved = [each.variability for each in changed]
    for instance in changed:
        instance.variability = min(instance.variability, DISCRETE)
    for value, scope, at in suspects:
        if variability_of(t, value) is CONTINUOUS:
            varying = first_varying(t, value, DISCRETE)
            scope.refuse(
                f"{indefinite(value.type)} may only change at events, but this follows '{varying}' (section 3.8.3)",
                at,
            )
    for instance, variability in zip(changed, saved, strict=True):
        instance.variability = variability


def _check_pre(t: Translation, argument: Expression, scope: Scope, at: Location | None) -> None:
    """Check that `pre` outside a when-clause is applied only to discrete-time variables (section 3.7.5)."""
    names = assigned_names(argument)
    for each in walk(argument):
        instance = t.instances.get(id(each))
        if instance and instance.name in names and instance.name not in t.assigned_at_events:
            if instance.simple is REAL and instance.variability is CONTINUOUS:
                message = (
                    f"'{instance.name}' is continuous, so it only has a pre value in a when-clause (section 3.7.5)"
                )
                scope.tolerate(message, at)
