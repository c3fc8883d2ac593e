"""Takes a scalar Model, and gives one with the same solutions in which calls are replaced by expressions.

Loops are unrolled and branches become if-expressions. An algorithm section without when-statements becomes equations.
The result grows no faster than the work that the functions do, because a value that is used twice gets an auxiliary
variable. What a condition guarded is still guarded, a function's relations raise no events, and its assertions become
the model's. An external function stays a call, as does one whose loops, sizes or recursion depend on a variable.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from flatmo.diagnostics import error, warning
from flatmo.limits import running
from flatmo.model.arrays import Value
from flatmo.model.clauses import Equation
from flatmo.model.expressions import Expression, Literal, Reference
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.types import INTEGER, PARAMETER
from flatmo.passes.freeze import Freezer
from flatmo.passes.inline.execution import Executor
from flatmo.passes.inline.graph import CannotInline, Graph, Node
from flatmo.passes.inline.inliner import Inliner
from flatmo.symbolic.functions import FunctionDerivatives

__all__ = ["inline"]


@running()
def inline(model: Model) -> Model:
    """The model with its calls replaced by expressions, and a warning for each function that is still called.

    A parameter that decides the length of a loop becomes structural.
    """
    result = _inlined(model, {})
    warnings = [
        warning("unsupported", f"a call of {name} is not inlined: {reason}", result.functions[name].location)
        for name, reason in result._not_inlined.items()
    ]
    return replace(result, warnings=tuple(dict.fromkeys((*result.warnings, *warnings))))


@running()
def inline_unannotated(model: Model) -> Model:
    """Inline for a back-end that differentiates: a call is kept if its `derivative` annotation is needed."""
    derivatives = FunctionDerivatives(model)
    kept = derivatives.selectors()
    names = frozenset(name for each in kept.values() for name in each)
    return _inlined(replace(model, functions=FrozenMap(derivatives.functions), _kept=names), kept)


@running()
def inline_marked(model: Model) -> Model:
    """Inline the functions whose annotations ask for it. That shows which loops are linear, and leaves less to run."""
    marks = ("Inline", "LateInline", "InlineAfterIndexReduction", "GenerateEvents")
    kept = {name: () for name, each in model.functions.items() if not any(map(each._annotations.get, marks))}
    return model if len(kept) == len(model.functions) else Inliner(model, kept, algorithms=False).inlined()


def expand(model: Model, expression: Expression, kept: Mapping[str, Sequence[str]]) -> tuple[Value, list[Node]]:
    """Return an expression's value as nodes, and all the nodes that were created, each after its operands."""
    graph = Graph(Freezer(model))
    try:
        return Executor(graph, kept).value(expression), list(graph.nodes.values())
    except CannotInline as fault:
        raise error("unsupported", f"a function cannot be inlined: {fault}") from None


def _inlined(model: Model, kept: Mapping[str, Sequence[str]]) -> Model:
    inliner = Inliner(model, kept)
    result = inliner.inlined()
    # A loop bound may be an Integer variable that an equation, or an inlined call, sets to a fixed value.
    while inliner.failures.reasons and len(known := _fixed_integers(result)) > len(inliner.freezer.known):
        inliner = Inliner(result, kept)
        inliner.freezer.known = known
        result = inliner.inlined()
    reasons = {
        name: reason
        for name, function in result.functions.items()
        if function.external is None and (reason := inliner.failures.reasons.get(name))
    }
    return replace(result, _not_inlined=FrozenMap(reasons))


def _fixed_integers(model: Model) -> dict[str, Expression]:
    known: dict[str, Expression] = {}
    for clause in model.equations:
        if isinstance(clause, Equation) and clause.left.type is clause.right.type is INTEGER:
            for variable, value in ((clause.left, clause.right), (clause.right, clause.left)):
                if isinstance(value, Reference):
                    value = value if model[value.name].variability <= PARAMETER else known.get(value.name, variable)
                if isinstance(variable, Reference) and isinstance(value, Literal | Reference) and value is not variable:
                    if model[variable.name].is_unknown:
                        known.setdefault(variable.name, value)
    return known
