"""Solves a nonlinear program with IPOPT."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

import casadi

from flatmo.casadi.quiet import QUIET_IPOPT, quietly
from flatmo.casadi.symbols import numbers
from flatmo.diagnostics import FlatmoError, diagnostic, error
from flatmo.results import Vector

TIME_IS_UP = "Maximum_WallTime_Exceeded"
_SUCCESSES = ("Solve_Succeeded", "Solved_To_Acceptable_Level")
_CAUSES = {
    "Infeasible_Problem_Detected": "the constraints seem to contradict one another",
    "Diverging_Iterates": "the objective seems to have no lower bound",
    "Invalid_Number_Detected": "an expression has no value at the initial guess; give initialGuess or start values",
    "Not_Enough_Degrees_Of_Freedom": "there are more equations than unknowns",
    "Invalid_Option": "IPOPT cannot use these options",
    TIME_IS_UP: "the time limit was reached",
}
_DEFAULTS = QUIET_IPOPT | {
    "honor_original_bounds": "yes",
    "max_iter": 1_000,
    # With its own scaling, MUMPS pivots so that the factors of a problem with free parameters fill in.
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
}
# The strategy for a start from an optimum with its multipliers. Its barrier begins small.
WARM = "warm"
_STRATEGIES: dict[str, dict[str, Any]] = {
    "adaptive": {"mu_strategy": "adaptive"},
    "monotone": {},
    WARM: {
        "warm_start_init_point": "yes",
        "mu_init": 1e-6,
        "max_iter": 200,
        **{f"warm_start_{each}_push": 1e-6 for each in ("bound", "mult_bound", "slack_bound")},
    },
}
# An objective that has changed by less than this share in ten iterations is near its optimum.
_SETTLED = 1e-3
_DERIVATIVES = {"grad_f": "nlp_grad_f", "jac_g": "nlp_jac_g", "hess_lag": "nlp_hess_l"}

# It takes the number of an iteration and its objective.
Progress = Callable[[int, float], None]


class Result(NamedTuple):
    status: str
    objective: float
    unknowns: Vector
    multipliers: Mapping[str, Vector]
    iterations: int

    @property
    def is_optimal(self) -> bool:
        return self.status in _SUCCESSES


class NotSolved(FlatmoError):
    """IPOPT ended without an optimum."""

    status = ""

    @classmethod
    def of(cls, name: str, status: str) -> NotSolved:
        cause = _CAUSES.get(status, "better initialGuess and nominal values, or another number of elements, may help")
        fault = cls(diagnostic("error", "semantic", f"no optimum of {name} was found ({status}): {cause}"))
        fault.status = status
        return fault


class _Iterations(casadi.Callback):
    def __init__(self, progress: Progress | None) -> None:
        super().__init__()
        self.progress, self.count, self.deadline, self.last = progress, 0, inf, inf
        self.objectives: deque[float] = deque(maxlen=10)
        self.construct("iterations", {})

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, position: int) -> Any:
        return casadi.Sparsity.scalar() if casadi.nlpsol_out(position) == "f" else casadi.Sparsity(0, 0)

    def eval(self, values: Sequence[Any]) -> list[Any]:
        objective = float(values[casadi.nlpsol_out().index("f")])
        self.objectives.append(objective)
        if self.progress:
            self.progress(self.count, objective)
        self.count += 1
        is_settled = max(self.objectives) - min(self.objectives) <= _SETTLED * abs(objective)
        return [time.monotonic() > self.deadline or (self.count > self.last and not is_settled)]


def _check(options: Mapping[str, Any]) -> None:
    """Try each on a trivial program, so that a wrong one is named before the real one is built."""
    x = casadi.SX.sym("x")
    for name, value in options.items():
        own: dict[str, Any] = {**QUIET_IPOPT, name: value}
        try:
            with quietly():
                casadi.nlpsol("check", "ipopt", {"x": x, "f": x * x}, {"ipopt": own})
        except RuntimeError:
            raise error("semantic", f"IPOPT has no option {name} that takes {value!r}") from None


class Ipopt:
    """Keeps the solvers for the program that it was last given. With `verbose`, the log goes to the standard error."""

    def __init__(self, options: Mapping[str, Any], verbose: bool, progress: Progress | None) -> None:
        if not isinstance(options, Mapping):
            raise error("semantic", f"IPOPT's options must be a mapping, not {type(options).__name__}")
        _check(options)
        self.options, self.verbose = dict(options), verbose
        self.strategies = ["monotone"] if "mu_strategy" in options else ["adaptive", "monotone"]
        # A value of `time.monotonic`.
        self.deadline = inf
        self._iterations = _Iterations(progress)
        self._program: Mapping[str, Any] = {}
        self._solvers: dict[str, Any] = {}

    def _solver(self, program: Mapping[str, Any], strategy: str) -> Any:
        if program is not self._program:
            self._program, self._solvers = program, {}
        if strategy not in self._solvers:
            own = {**_DEFAULTS, **_STRATEGIES[strategy], "print_level": 5 * self.verbose}
            options: dict[str, Any] = {
                "print_time": False,
                "iteration_callback": self._iterations,
                "ipopt": own | self.options,
            }
            # The multipliers of the parameters are not needed, and may have no value.
            options |= {"calc_lam_p": False, "no_nlp_grad": True}
            if other := next(iter(self._solvers.values()), None):
                options |= {k: other.get_function(name) for k, name in _DERIVATIVES.items() if other.has_function(name)}
            self._solvers[strategy] = casadi.nlpsol("collocation", "ipopt", dict(program), options)
        return self._solvers[strategy]

    def minimize(self, program: Mapping[str, Any], arguments: Mapping[str, Any], strategy: str, most: float) -> Result:
        """After `most` iterations it gives up, unless the objective has settled."""
        iterations, before = self._iterations, self._iterations.count
        iterations.deadline, iterations.last = self.deadline, before + most
        with quietly(sys.stderr if self.verbose else None):
            solver = self._solver(program, strategy)
            found = solver(**arguments)
        status = solver.stats()["return_status"]
        if status == "User_Requested_Stop":
            status = TIME_IS_UP if time.monotonic() > self.deadline else "Maximum_Iterations_Exceeded"
        multipliers = {"lam_x0": numbers(found["lam_x"]), "lam_g0": numbers(found["lam_g"])}
        return Result(status, float(found["f"]), numbers(found["x"]), multipliers, iterations.count - before)
