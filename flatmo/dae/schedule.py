"""Replaces the when-clauses that depend on time alone by piecewise constant functions of time.

Such clauses are a model of their own, which is run here from event to event. A back-end without events can then hold
sources such as a pulse or a time table. The parameters that they use become structural.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf, nan
from typing import NamedTuple

from flatmo.dae.build import make_dae
from flatmo.dae.timeline import Timeline
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model import algebra
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Action, Algorithm, Clause, Equation, When
from flatmo.model.definitions import Variable
from flatmo.model.expressions import TIME, Array, BuiltinCall, Expression, Literal, Reference
from flatmo.model.flat import Model
from flatmo.model.rewrite import map_model, without_attributes, without_unused_definitions
from flatmo.model.traverse import (
    Memo,
    assigned_variables,
    clause_expressions,
    defined_names,
    map_children,
    walk_all,
    walk_clauses,
)
from flatmo.model.types import BOOLEAN, DISCRETE, PARAMETER, REAL, STRING
from flatmo.model.values import to_expression
from flatmo.passes.freeze import Freezer
from flatmo.passes.pipeline import Pass
from flatmo.structure.pieces import actions, pieces

# Where the end of the interval is not known, this many events are taken past the model's own stop time.
_SPARE_EVENTS = 200
_OF_THE_PAST = ("pre", "edge", "change", "initial", "sample")


class Span(NamedTuple):
    start: float
    stop: float


def has_when(model: Model) -> bool:
    return _has_when(model.equations)


def _has_when(clauses: Iterable[Clause]) -> bool:
    return any(isinstance(each, When) for each in walk_clauses(clauses))


def with_schedules(model: Model, span: Span | None) -> Model:
    """Return the model as it is unless all of its when-clauses depend on time alone."""
    if not has_when(model) or (part := _Part.of(model)) is None:
        return model
    freezer = Freezer(model)
    used = (each for each in walk_all(clause_expressions((*part.equations, *part.initial))) if type(each) is Reference)
    parameters = tuple(each for each in used if model[each.name].variability <= PARAMETER)
    if (names := freezer.may_freeze(Array(parameters, REAL))) is None or not names <= freezer.parameters.values.keys():
        return model
    freezer.frozen += names
    variables = (each for each in model.variables if each.name in part.names or each.variability <= PARAMETER)
    own = Model(
        model.name,
        tuple(each for each in variables if each.name in part.names or each.name in freezer.parameters.values),
        part.equations,
        part.initial,
        tuple(
            each for each in model.parameter_equations if set(defined_names(each)) <= freezer.parameters.values.keys()
        ),
        model.functions,
        model.records,
    )
    timeline = Timeline(make_dae(own, Pass.VALUES))
    instants, states, end = timeline.run(*(span or _own_span(model)), spare=0 if span else _SPARE_EVENTS)
    equations = [
        Equation(
            each.reference, _steps(each, instants, [timeline.value(s, each.name) for s in states], end), each.location
        )
        for each in (model[name] for name in part.scheduled)
    ]

    @Memo
    def without_pre(expression: Expression) -> Expression:
        match expression:
            case BuiltinCall("pre", [Reference(name) as variable]) if name in part.scheduled:
                return variable
        return map_children(expression, without_pre)

    kept = (each for clause in model.equations for each in (_split(clause) if _has_when([clause]) else [clause]))
    result = replace(
        model,
        variables=tuple(
            without_attributes(each, "fixed") if each.name in part.scheduled else each for each in model.variables
        ),
        equations=(*(each for each in kept if not _has_when([each])), *equations),
        initial_equations=tuple(each for each in model.initial_equations if each not in part.initial),
    )
    return without_unused_definitions(freezer.marked(map_model(result, without_pre)))


def _split(clause: Clause) -> list[Clause]:
    return [*pieces([clause]), *actions([clause])]


def _own_span(model: Model) -> Span:
    start, stop = (model.experiment.start_time, model.experiment.stop_time) if model.experiment else (None, None)
    if model.optimization:
        values = ParameterValues(model)
        start, stop = (values.of(Reference(name, REAL)) for name in ("startTime", "finalTime"))
    return Span(start or 0.0, (start or 0.0) + 1 if stop is None else stop)


def _steps(variable: Variable, instants: Sequence[float], values: Sequence[Value], end: float) -> Expression:
    changes = [0, *(place for place in range(1, len(values)) if values[place] != values[place - 1])]
    levels = [to_expression(values[place], variable.type) for place in changes]
    breaks = [instants[place] for place in changes[1:]]
    if end < inf:  # What comes then is not known, and must not pass for a value.
        breaks, levels = [*breaks, end], [*levels, Literal(nan, REAL)]
    return algebra.piecewise(TIME, breaks, levels.__getitem__, lambda _: True)


class _Part(NamedTuple):
    """The when-clauses of a model, with the equations that they need."""

    scheduled: dict[str, None]
    names: set[str]
    equations: tuple[Clause, ...]
    initial: tuple[Clause, ...]

    @staticmethod
    def of(model: Model) -> _Part | None:
        """None if they need a state, an input, a loop or a clock, or if they act on more than their variables."""
        clauses = [each for clause in model.equations for each in _split(clause)]
        whens = [each for each in clauses if _has_when([each])]
        scheduled = dict.fromkeys(name for each in whens for name in _defined(each))
        if any(model[name].variability is not DISCRETE or model[name].type is STRING for name in scheduled):
            return None
        initial = tuple(each for each in model.initial_equations if not scheduled.keys().isdisjoint(_uses(model, each)))
        sources = _sources(model, [each for each in pieces(model.equations) if not _has_when([each])], scheduled)
        names, needed = set(scheduled), []
        pending = [name for each in (*whens, *initial) for name in _uses(model, each)]
        while pending:
            if (name := pending.pop()) not in names:
                if name not in sources:
                    return None
                names.add(name)
                needed.append(sources[name])
                pending += _uses(model, sources[name])
        equations = (*whens, *needed)
        if not all(map(_is_plain, (*equations, *initial))):
            return None
        return _Part(scheduled, names, equations, initial)


def _defined(clause: Clause) -> list[str]:
    if isinstance(clause, Algorithm):
        return assigned_variables(clause.body)
    return [name for each in walk_clauses([clause]) for name in defined_names(each)]


def _uses(model: Model, clause: Clause) -> set[str]:
    names = {each.name for each in walk_all(clause_expressions([clause])) if type(each) is Reference}
    return {name for name in names if model[name].variability > PARAMETER}


def _is_plain(clause: Clause) -> bool:
    calls = [each for each in walk_all(clause_expressions([clause])) if isinstance(each, BuiltinCall)]
    if any(e.name == "der" or (BUILTINS[e.name].discrete_time and e.name not in _OF_THE_PAST) for e in calls):
        return False
    if any(each.name == "sample" and (each.type is not BOOLEAN or len(each.arguments) != 2) for each in calls):
        return False
    effects = (each.call for each in walk_clauses([clause]) if isinstance(each, Action))
    return all(isinstance(each, BuiltinCall) and each.name == "assert" for each in effects)


def _sources(model: Model, clauses: Sequence[Clause], known: Iterable[str]) -> dict[str, Clause]:
    """The equation for each variable that follows from the time and the known variables, one at a time."""
    waiting = [_uses(model, each).difference(known) for each in clauses]
    users = defaultdict(list)
    for row, names in enumerate(waiting):
        for name in names:
            users[name].append(row)
    ready, sources = [row for row, names in enumerate(waiting) if len(names) == 1], {}
    while ready:
        for name in tuple(waiting[row := ready.pop()]):
            if model[name].is_unknown and _is_plain(clauses[row]):
                sources[name] = clauses[row]
                for user in users[name]:
                    waiting[user].remove(name)
                    ready += [user] * (len(waiting[user]) == 1)
    return sources
