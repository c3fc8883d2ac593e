"""Solves JModelica.org's example problems, and times a step of model predictive control.

python -m benchmarks.optimal_control [-j N] [--seconds S] [--option NAME=VALUE]... [PATTERN]...
"""

import time
from fnmatch import fnmatch
from functools import partial
from statistics import median

import click
import numpy

import flatmo
from benchmarks.folders import JMODELICA, ROOT
from benchmarks.suites.case import Case, cause_of
from benchmarks.suites.exports import jmodelica_cases
from benchmarks.sweep import Aborted, Budget, sweep
from flatmo.casadi import NotSolved, Optimizer, solve
from flatmo.evaluation.parameters import ParameterValues


def _by_default(options: dict[str, float], case: Case) -> tuple[str, float]:
    began = time.perf_counter()
    try:
        model = case.load(lenient=True)
        solution = solve(model, options=options)
        has_objective = model.optimization.objective or model.optimization.integrand
        outcome = f"solved: {solution.objective:.7g}" if has_objective else "feasible, and has no objective"
    except NotSolved as fault:
        outcome = fault.status
    except flatmo.FlatmoError as fault:
        outcome = cause_of(fault)
    return outcome, time.perf_counter() - began


def _load(files: str, name: str) -> flatmo.Model:
    return flatmo.load([JMODELICA / each for each in files.split()], name, lenient=True)


def startup() -> list[float]:
    load = partial(_load, "CombinedCycle.mo CombinedCycleStartup.mop")
    guess = flatmo.simulate(load("CombinedCycleStartup.Startup6Reference"), stop_time=10_000)
    return [solve(load("CombinedCycleStartup.Startup6"), 50, guess=guess).objective]


def double_pendulum() -> list[float]:
    load = partial(_load, "DoublePendulum.mo DoublePendulum.mop")
    return [solve(load("Opt"), guess=flatmo.simulate(load("DoublePendulum.Feedback"), stop_time=3)).objective]


def distillation() -> list[float]:
    """The column is brought to rest, loses its reflux for 300 s, and must then return."""
    load = partial(_load, "JMExamples.mo JMExamples_opt.mop")
    column = load("JMExamples.Distillation.Distillation4")
    usual = {name: ParameterValues(column).values[f"{name}_ref"] for name in ("Q_elec", "Vdot_L1")}
    rest = flatmo.simulate(column, inputs=usual, stop_time=500_000)
    loss = usual | {"Vdot_L1": f"if time < 700 then {usual['Vdot_L1']} else 0.5/3.6e6"}
    upset = flatmo.simulate(column, inputs=loss, parameters={"xA_init": rest["xA"][-1]}, stop_time=1_000)
    start = {"xA_init": upset["xA"][-1]}
    guess = flatmo.simulate(column, inputs=usual, parameters=start, stop_time=5_000)
    return [solve(load("JMExamples_opt.Distillation4_Opt"), 15, parameters=start, guess=guess).objective]


def quadruple_tank() -> list[float]:
    """The script integrates the squared distance to the interpolated measurements, so those are sampled finely."""
    from scipy.io import loadmat

    data = {
        name: each[6000::100, 0] for name, each in loadmat(JMODELICA / "qt_par_est_data.mat").items() if name[0] != "_"
    }
    instants, fine = data["t"] - 60, (numpy.arange(600) + 0.5) / 10
    levels = {f"x{i}": (fine, numpy.interp(fine, instants, data[f"y{i}_f"] / 100)) for i in (1, 2)}
    pumps = {f"u{i}": (instants, data[f"u{i}_d"]) for i in (1, 2)}
    model = _load("QuadTankPack.mop", "QuadTankPack.QuadTank_ParEstCasADi")
    result = solve(model, 60, inputs=pumps, fit=levels).trajectories
    return [1e4 * result[name][0] for name in ("a1", "a2")]


# What each script asserts.
_SCRIPTS = {
    startup: [17492.47],
    double_pendulum: [9.6329],
    distillation: [0.046110],
    quadruple_tank: [0.02656702, 0.02713898],
}


def _scripted(script) -> tuple[str, float]:
    began = time.perf_counter()
    try:
        pairs = zip(script(), _SCRIPTS[script], strict=True)
        outcome = ", ".join(f"{found:.7g} for {wanted} ({found / wanted - 1:+.3%})" for found, wanted in pairs)
    except flatmo.FlatmoError as fault:
        outcome = cause_of(fault)
    return outcome, time.perf_counter() - began


def mpc() -> str:
    """Each step starts from the state that the last solution has after its first element."""

    def load() -> flatmo.Model:
        return flatmo.load(ROOT / "corpus" / "cstr" / "cstr.mop", "CSTR.CSTR_Opt2")

    optimizer = Optimizer(load())
    solution, steps, anew = optimizer.solve(), [], []
    for _ in range(10):
        state = {f"cstr.{name}_init": solution.trajectories[f"cstr.{name}"][3] for name in ("c", "T")}
        began = time.perf_counter()
        solution = optimizer.solve(parameters=state)
        middle = time.perf_counter()
        fresh = solve(load(), parameters=state)
        steps.append(middle - began)
        anew.append(time.perf_counter() - middle)
        if abs(fresh.objective - solution.objective) > 1e-4 * abs(fresh.objective):
            raise click.ClickException(f"a step finds {solution.objective}, and a new solve {fresh.objective}")
    ratios = [step / whole for step, whole in zip(steps, anew, strict=True)]
    return f"{median(steps):.3f} s a step, {median(anew):.3f} s anew: {median(ratios):.2f}, at worst {max(ratios):.2f}"


def _print(name: str, result: tuple[str, float] | Aborted) -> None:
    outcome, seconds = (result.cause, "") if isinstance(result, Aborted) else (result[0], f"{result[1]:.1f} s")
    click.echo(f"{name:<64} {seconds:>7}  {outcome[:110]}")


@click.command(help=__doc__)
@click.argument("patterns", nargs=-1)
@click.option("-j", "jobs", default=1)
@click.option("--seconds", default=60, help="The time for each problem with the default settings.")
@click.option("--option", "options", multiple=True, help="An integer option of IPOPT.")
def main(patterns: tuple[str, ...], jobs: int, seconds: float, options: tuple[str, ...]) -> None:
    def is_asked(name: str) -> bool:
        return any(fnmatch(name, each) for each in patterns or "*")

    given = {name: int(value) for name, _, value in (each.partition("=") for each in options)}
    cases, solved = [each for each in jmodelica_cases() if is_asked(each.name)], 0
    for case, result in sweep(partial(_by_default, given), cases, Budget(seconds), jobs):
        solved += result[0].startswith("solved")
        _print(case.name, result)
    click.echo(f"{solved} of {len(cases)} are solved\n")
    for script, result in sweep(_scripted, [each for each in _SCRIPTS if is_asked(each.__name__)], Budget(), jobs):
        _print(script.__name__, result)
    if is_asked("mpc"):
        click.echo(f"\nMPC of the CSTR: {mpc()}")


if __name__ == "__main__":
    main()
