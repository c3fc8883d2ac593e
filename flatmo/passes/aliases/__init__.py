"""Takes a scalar Model, and gives one with the same solutions in which `a = b` and `a = -b` are eliminated.

An eliminated variable stays in `variables`, and its `alias` names the variable that took its place.
"""

from __future__ import annotations

from dataclasses import replace

from flatmo.diagnostics import warning
from flatmo.limits import running
from flatmo.model.algebra import negate
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Alias
from flatmo.model.expressions import BuiltinCall, Expression, Reference, Unary
from flatmo.model.flat import Model
from flatmo.model.initial import start_equations, with_start_equations
from flatmo.model.rewrite import map_model
from flatmo.model.traverse import map_children
from flatmo.passes.aliases.attributes import Merger, losing_starts
from flatmo.passes.aliases.sets import AliasSets
from flatmo.structure.diagnosis import has_state_machine
from flatmo.structure.matrix import require_scalar

__all__ = ["eliminate_aliases", "overruled_starts"]


@running()
def eliminate_aliases(model: Model) -> Model:
    """Eliminate alias variables. Inputs, outputs and states are kept, and so is an equation between two of them.

    The representative gets the tightest bounds of its aliases, and their start value, `fixed` and nominal value.
    """
    require_scalar(model)
    if has_state_machine(model):
        note = warning(
            "unsupported", "aliases are not eliminated, since a state's equations hold only while it is active"
        )
        return replace(model, warnings=tuple(dict.fromkeys((*model.warnings, note))))
    sets = AliasSets(model)
    equations = tuple([clause for clause in model.equations if not sets.absorbs(clause)])
    if len(equations) == len(model.equations):
        return model
    merger = Merger(model, sets)
    aliases: dict[str, Alias] = {}
    merged = {}
    for kept, members in sets.groups():
        merged[kept.name] = merger.merged(kept, members)
        aliases.update((variable.name, Alias(kept.name, negated)) for variable, negated in members)
    for variable in model.aliases:
        assert variable.alias is not None
        if onward := aliases.get(variable.alias.name):
            aliases[variable.name] = Alias(onward.name, onward.negated != variable.alias.negated)
    absorbed = set(start_equations(merger.absorbed))
    result = replace(
        model,
        variables=tuple(
            [replace(v, alias=aliases[v.name]) if v.name in aliases else merged.get(v.name, v) for v in model.variables]
        ),
        equations=equations,
        initial_equations=tuple(c for c in model.initial_equations if not (isinstance(c, Equation) and c in absorbed)),
        warnings=(*model.warnings, *merger.warnings),
    )

    def rewrite(expression: Expression) -> Expression:
        if type(expression) is Reference:
            if (alias := aliases.get(expression.name)) is None:
                return expression
            kept = Reference(alias.name, expression.type)
            return negate(kept) if alias.negated else kept
        new = map_children(expression, rewrite)
        if new is not expression:
            match new:
                case Unary("-", Unary("-", operand)):
                    return operand
                case BuiltinCall("der" | "at" as name, (Unary("-", operand), *rest)):  # These take only a variable.
                    return negate(BuiltinCall(name, (operand, *rest), new.type))
        return new

    return with_start_equations(map_model(result, rewrite))


def overruled_starts(model: Model) -> set[str]:
    """The variables whose start value loses to that of an alias. A flat text cannot tell which of them is surer."""
    if not model.is_scalar:
        return set()
    sets = AliasSets(model)
    for clause in model.equations:
        sets.absorbs(clause)
    return {name for kept, members in sets.groups() for name in losing_starts(sets, [(kept, False), *members])}
