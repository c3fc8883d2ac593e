"""Solves an Optimica problem, once or again and again."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy

from flatmo.api.entry import entry
from flatmo.api.inputs import Given, read_inputs, read_variables
from flatmo.casadi import guess as guesses
from flatmo.casadi.assertions import Checks
from flatmo.casadi.collocation import Start, Transcription
from flatmo.casadi.dae import Dae
from flatmo.casadi.ipopt import TIME_IS_UP, WARM, Ipopt, NotSolved, Progress, Result
from flatmo.casadi.preparation import for_collocation, with_known_inputs
from flatmo.casadi.problem import Problem
from flatmo.casadi.reduction import Reduction
from flatmo.casadi.shift import shifted
from flatmo.casadi.trajectories import Recorder
from flatmo.casadi.translation import column
from flatmo.dae.schedule import Span, has_when
from flatmo.diagnostics import Diagnostic, FlatmoError, error, warning
from flatmo.model.expressions import Expression, Literal
from flatmo.model.flat import Model
from flatmo.model.node import EMPTY
from flatmo.model.types import CONTINUOUS, REAL
from flatmo.passes.parameters import with_parameters
from flatmo.passes.scalarize import scalarize
from flatmo.results import Vector
from flatmo.results.experiment import time_span
from flatmo.results.signals import Signal, as_expressions, held_beyond
from flatmo.results.trajectories import Trajectories

_ELEMENTS = 100
# A program with more unknowns is first solved on this many times fewer elements, where the long way is cheap.
_LARGE, _COARSENING = 2_500, 5
# From there, a solve that takes more iterations than this, and than the coarse one, may have lost the track.
_REFINING = 50


class _Attempt(NamedTuple):
    start: Start
    strategy: str
    # Further arguments of the solver.
    arguments: Mapping[str, Any] = EMPTY
    iterations: float = numpy.inf


@dataclass(frozen=True, eq=False)
class Solution:
    # IPOPT's word for how it ended.
    status: str
    objective: float
    start_time: float
    final_time: float
    trajectories: Trajectories


def solve(model: Model, elements: int | None = None, *, guess: Any = None, **settings: Any) -> Solution:
    """A local optimum of an Optimica problem. The settings are those of `Optimizer`.

    Raises `NotSolved` if IPOPT finds none.
    """
    return Optimizer(model, elements, **settings).solve(guess=guess)


class _Last(NamedTuple):
    solution: Start
    instants: Vector
    result: Result


class Optimizer:
    """An Optimica problem on `elements` intervals of equal length (by default 100), which is built once.

    `inputs` are known, and so not chosen; they are given as for `flatmo.simulate`. The squared distances to the
    measurements in `fit` are added to the objective. `hold` keeps each chosen input constant over that many elements.
    `options` go to IPOPT, `verbose` sends its log to the standard error, and `time_limit` is in seconds for a solve.
    """

    @entry()
    def __init__(
        self,
        model: Model,
        elements: int | None = None,
        *,
        parameters: Mapping[str, object] | None = None,
        inputs: Any = None,
        fit: Any = None,
        hold: int | None = None,
        options: Mapping[str, object] | None = None,
        time_limit: float | None = None,
        verbose: bool = False,
        _progress: Progress | None = None,
    ) -> None:
        for what, value in (("the number of elements", elements), ("hold", hold)):
            if value is not None and not (isinstance(value, Integral) and value >= 1):
                raise error("semantic", f"{what} must be at least 1 and whole, not {value!r}")
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise error("semantic", f"the time limit must be a positive number of seconds, not {time_limit!r}")
        self._model = with_parameters(scalarize(model), parameters or {})
        self._elements, self._hold, self._time_limit = int(elements or _ELEMENTS), int(hold or 0), time_limit
        self._inputs, on_inputs = read_inputs(self._model, inputs)
        self._fit, on_fit = read_variables(self._model, fit, "the measurements")
        self._warnings = [*on_inputs, *on_fit]
        self._ipopt = Ipopt(options or {}, verbose, _progress)
        self._last: _Last | None = None
        self._program = _Program(self, self._model, self._inputs)

    @entry()
    def solve(
        self, *, parameters: Mapping[str, object] | None = None, inputs: Any = None, guess: Any = None
    ) -> Solution:
        """A local optimum, with these parameters and inputs in place of the optimizer's own.

        It starts from `guess`, which is an earlier result; else from the last solution; else from a simulation.
        Raises `NotSolved` if IPOPT finds none.
        """
        self._ipopt.deadline = time.monotonic() + (self._time_limit or numpy.inf)
        model = with_parameters(self._model, parameters or {})
        given, warnings = read_inputs(model, inputs)
        given = self._inputs | given
        earlier, on_guess = read_variables(model, getattr(guess, "trajectories", guess), "the guess")
        if (p := self._program.values(model, given)) is None:
            earlier = earlier or (self._program.signals(self._last) if self._last else {})
            self._program, self._last = _Program(self, model, given), None
            p = self._program.dae.p.start
        program, transcription = self._program, self._program.transcription
        instants = transcription.instants(guesses.guessed_parameters(transcription, p, {}))
        if transcription.elements and not transcription.free and not instants[-1] > instants[0]:
            raise error("semantic", "finalTime must be later than startTime")
        signals = {name: _as_signal(given[name]) for name in program.reduction.known}
        earlier = guesses.with_representatives(transcription, earlier)
        result, solution, points = self._search(transcription, p, signals, self._attempts(p, signals, earlier))
        if not result.is_optimal:
            raise NotSolved.of(model.name, result.status)
        self._last = _Last(solution, points[-1], result)
        first, last = float(points[-1, 0]), float(points[-1, -1])
        warnings += *self._warnings, *on_guess, *held_beyond(model, given, first, last), *program.warnings(points)
        return Solution(result.status, result.objective, first, last, program.recorder(model, points, warnings))

    def _search(
        self, transcription: Transcription, p: Vector, known: Mapping[str, Signal], attempts: Iterator[_Attempt]
    ) -> tuple[Result, Start, Vector]:
        """The first optimum, or else the first failure; with its solution, and a column of the DAE for each instant."""
        values, first = _sampled(transcription, p, known), None
        for start, strategy, further, most in attempts:
            arguments = transcription.arguments(p, values, start)
            result = self._ipopt.minimize(transcription.program, {**arguments, **further}, strategy, most)
            points = transcription.points(result.unknowns, arguments["p"])
            outcome = result, transcription.unscaled(result.unknowns, start), points
            if result.is_optimal or result.status == TIME_IS_UP:
                return outcome
            first = first or outcome
        assert first is not None
        return first

    def _attempts(self, p: Vector, known: Mapping[str, Signal], guess: Mapping[str, Signal]) -> Iterator[_Attempt]:
        """Where one start or one strategy for IPOPT's barrier loses the track, another often keeps it."""
        fine, last = self._program.transcription, self._last
        if last and not guess:
            start, values = guesses.moved(fine, p, last.solution, last.instants), _sampled(fine, p, known)
            start, multipliers = shifted(fine, fine.arguments(p, values, start), start, last.result.multipliers)
            yield _Attempt(start, WARM, multipliers)
        tried = [guess]
        if fine.elements and not guess.keys() >= set(fine.dae.x.names):
            tried[:0] = filter(None, [guesses.simulated(fine, p, known, guess)])

        def cold(transcription: Transcription) -> Iterator[_Attempt]:
            starts = [guesses.start_from(transcription, p, each) for each in tried]
            return (_Attempt(start, strategy) for strategy in self._ipopt.strategies for start in starts)

        if coarse := self._program.coarse(p):
            result, solution, points = self._search(coarse, p, known, cold(coarse))
            if result.is_optimal:
                start = guesses.moved(fine, p, solution, points[-1])
                yield _Attempt(start, self._ipopt.strategies[0], iterations=max(_REFINING, result.iterations))
        yield from cold(fine)
        # A start on the wrong side of an obstacle stays there. The best path without it is often near a way around.
        if relaxation := fine.relaxation():
            relaxed = (each._replace(arguments=relaxation) for each in cold(fine))
            result, solution, points = self._search(fine, p, known, relaxed)
            if result.is_optimal:
                found = self._program.signals(_Last(solution, points[-1], result))
                yield from (_Attempt(guesses.start_from(fine, p, found), each) for each in self._ipopt.strategies)


def _sampled(transcription: Transcription, p: Vector, known: Mapping[str, Signal]) -> Vector:
    instants = transcription.instants(p, left=True)
    return numpy.array([each.at(instants) for each in known.values()])


def _constant(value: float) -> Signal:
    return Signal(numpy.zeros(1), numpy.array([value]))


def _as_signal(value: Expression | Signal) -> Signal:
    if isinstance(value, Signal):
        return value
    assert isinstance(value, Literal)
    return _constant(float(value.value))


class _Program:
    """The nonlinear program for a model and its known inputs. It serves for other values of most of these."""

    def __init__(self, owner: Optimizer, model: Model, inputs: Given) -> None:
        self.model, self.inputs = model, inputs
        moves = any(name in model and model[name].is_free for name in ("startTime", "finalTime"))
        self.span = Span(*time_span(model, of_problem=True)) if has_when(model) and not moves else None
        # Such an input is a number at each instant of the grid. Any other is part of the equations.
        numeric = {
            name
            for name, value in inputs.items()
            if model[name].type is REAL and model[name].variability is CONTINUOUS
            if isinstance(value, Literal) or (isinstance(value, Signal) and not moves)
        }
        try:
            prepared = self._prepared(frozenset(numeric))
        except FlatmoError:
            if not numeric:
                raise
            # Index reduction or a when-clause may need the input as a function of time.
            prepared, numeric = self._prepared(frozenset()), set()
        self.dae = dae = Dae(prepared)
        problem = Problem(dae)
        self.reduction = Reduction(problem, numeric)
        # One table may hold an experiment's inputs beside its measurements.
        self._fit = fit = {name: each for name, each in owner._fit.items() if name not in inputs}
        self.transcription = Transcription(problem, self.reduction, owner._elements, owner._hold, fit, dae.p.start)
        self.recorder = Recorder(model, dae, column(dae.arguments))
        self.checks = Checks(dae, column(dae.arguments))
        self._warnings = [each for each in prepared.warnings if each not in model.warnings]
        if (stated := model.optimization) and not (stated.objective or stated.integrand or fit):
            self._warnings.append(
                warning("semantic", f"{model.name} has no objective, so any feasible solution is taken")
            )
        self._places = {name: place for place, name in enumerate(dae.p.names)}

    def _prepared(self, numeric: frozenset[str]) -> Model:
        written = as_expressions(self.model, {k: v for k, v in self.inputs.items() if k not in numeric})
        return for_collocation(with_known_inputs(self.model, written, numeric), self.span)

    def coarse(self, p: Vector) -> Transcription | None:
        fine = self.transcription
        if fine.program["x"].numel() < _LARGE or fine.elements < 5 * _COARSENING:
            return None
        return Transcription(fine.problem, self.reduction, fine.elements // _COARSENING, 0, self._fit, p)

    def values(self, model: Model, inputs: Given) -> Vector | None:
        """The DAE's parameters for a model that differs only in its bindings. None if it needs another program."""
        if inputs.keys() != self.inputs.keys():
            return None
        for name, value in inputs.items():
            is_numeric = name in self.reduction.known and isinstance(value, Literal | type(self.inputs[name]))
            if not is_numeric and not _is_same(value, self.inputs[name]):
                return None
        p = self.dae.p.start.copy()
        for old, new in zip(self.model.variables, model.variables, strict=True):
            if old is not new and old.binding != new.binding:
                if new.name not in self._places or not isinstance(new.binding, Literal):
                    return None
                p[self._places[new.name]] = float(new.binding.value)
        if self.span and not numpy.allclose(self.transcription.instants(p)[[0, -1]], self.span, rtol=1e-12, atol=0):
            return None
        return p if self.transcription.holds_for(p) else None

    def signals(self, last: _Last) -> dict[str, Signal]:
        """A solution of this program, as a guess for another."""
        rows = zip(self.reduction.names, last.solution.grid, strict=True)
        free = zip(self.transcription.problem.free_parameters, last.solution.free, strict=True)
        found = {name: Signal(last.instants, row) for name, row in rows if name in self.model}
        return found | {name: _constant(value) for name, value in free}

    def warnings(self, points: Vector) -> list[Diagnostic]:
        self.checks.restart()
        self.checks.run(points)
        return [*self._warnings, *self.checks.warnings, *self.transcription.warnings]


def _is_same(first: Expression | Signal, second: Expression | Signal) -> bool:
    if isinstance(first, Signal) and isinstance(second, Signal):
        return bool(numpy.array_equal(first, second))
    return type(first) is type(second) and first == second
