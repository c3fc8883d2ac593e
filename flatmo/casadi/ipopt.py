"""Solves a nonlinear program with IPOPT."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import casadi

from flatmo.casadi.quiet import QUIET_IPOPT, quietly
from flatmo.diagnostics import FlatmoError, diagnostic, error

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
_DEFAULTS = QUIET_IPOPT | {"honor_original_bounds": "yes", "max_iter": 1_000}
# Where one of IPOPT's ways to lower its barrier loses the track, the other often keeps it.
_STRATEGIES = ("adaptive", "monotone")


class Settings(NamedTuple):
    options: Mapping[str, Any] = {}
    # Whether IPOPT's log goes to the standard error.
    verbose: bool = False
    # It takes the number of an iteration and its objective.
    progress: Callable[[int, float], None] | None = None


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
    def __init__(self, progress: Callable[[int, float], None]) -> None:
        super().__init__()
        self.progress, self.count = progress, 0
        self.construct("iterations", {})

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, position: int) -> Any:
        return casadi.Sparsity.scalar() if casadi.nlpsol_out(position) == "f" else casadi.Sparsity(0, 0)

    def eval(self, values: Sequence[Any]) -> list[Any]:
        self.progress(self.count, float(values[casadi.nlpsol_out().index("f")]))
        self.count += 1
        return [0]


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


def minimize(
    name: str, program: Mapping[str, Any], arguments: Mapping[str, Any], settings: Settings
) -> tuple[str, Any]:
    """IPOPT's status and CasADi's result. `name` is that of the model."""
    _check(settings.options)
    options: dict[str, Any] = {"print_time": False}
    if settings.progress:
        options["iteration_callback"] = _Iterations(settings.progress)
    for strategy in _STRATEGIES[: 1 if "mu_strategy" in settings.options else None]:
        own: dict[str, Any] = {
            **_DEFAULTS,
            "mu_strategy": strategy,
            "print_level": 5 * settings.verbose,
            **settings.options,
        }
        with quietly(sys.stderr if settings.verbose else None):
            solver = casadi.nlpsol("collocation", "ipopt", dict(program), {**options, "ipopt": own})
            result = solver(**arguments)
        if (status := solver.stats()["return_status"]) in _SUCCESSES:
            return status, result
    raise NotSolved.of(name, status)
