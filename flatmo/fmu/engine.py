"""Simulates a Model by compiling its FMU."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy

from flatmo.diagnostics import FlatmoError, Severity, diagnostic, error
from flatmo.fmu import build, integration
from flatmo.fmu.code.layout import Layout, literal_value
from flatmo.fmu.code.sources import Generated, generate
from flatmo.fmu.compiler import SUFFIX, runtime_files, shared_library
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Literal
from flatmo.model.flat import Model
from flatmo.model.types import CONTINUOUS, PARAMETER, EnumerationType
from flatmo.results import Vector
from flatmo.results.process import Crashed, Item, in_another_process
from flatmo.results.signals import Signal, merged
from flatmo.results.trajectories import Trajectories, is_numeric

# By the status of an FMU's message.
_SEVERITIES: tuple[Severity, ...] = ("note", "warning", "error", "error")
_MOST_NOTES = 1_000


class Compiled(NamedTuple):
    """A model's binary, in which the parameters that can be set have no values."""

    generated: Generated
    binary: bytes
    driver: bytes

    def can_set(self, name: str) -> bool:
        return any(each.name == name for each in self.generated.layout.settable)


def compile_model(model: Model, compiler: Sequence[str]) -> Compiled:
    generated = generate(build.dae_for_fmu(model), {}, with_values=False)
    files = {**runtime_files(), "driver.c": Path(__file__).with_name("driver.c").read_bytes()}
    driver = shared_library(compiler, files, {"driver.c": "-O2"})
    return Compiled(generated, build.binary(generated, compiler, optimizes=False), driver)


def simulate(
    compiled: Compiled,
    model: Model,
    values: Mapping[str, Literal],
    signals: Mapping[str, Signal],
    grid: Vector,
    tolerance: float,
    names: Sequence[str],
    progress: Callable[[float], None],
) -> Trajectories:
    """`values` are for parameters, and `names` are the variables of `model` to record."""
    layout, sites = compiled.generated.layout, compiled.generated.sites
    varying = [name for name in names if _is_recorded(layout, model[name])]
    parameters = [
        e.name for e in model.variables if e.variability <= PARAMETER and is_numeric(e) and e.name in layout.slots
    ]
    places = {name: _place(layout, name) for name in varying}
    columns = {slot: column for column, slot in enumerate(dict.fromkeys(slot for slot, _ in places.values()), 1)}
    batches: list[Vector] = []
    constants: list[float] = []
    messages = [each for each in layout.dae.model.warnings if each not in model.warnings]
    with tempfile.TemporaryDirectory(prefix="flatmo-") as folder:
        library, driver = (Path(folder, name + SUFFIX) for name in ("model", "driver"))
        library.write_bytes(compiled.binary)
        driver.write_bytes(compiled.driver)
        for each in compiled.generated.linkage.binaries:
            Path(folder, each.name).write_bytes(each.read_bytes())
        numbers, strings = _settings(layout, values)
        discrete = [model[name].variability is not CONTINUOUS for name in signals]
        job = integration.Job(
            library,
            driver,
            compiled.generated.guid,
            layout.states,
            layout.indicators,
            numbers,
            strings,
            grid,
            tolerance,
            list(columns),
            [layout.slots[name] for name in parameters],
            [layout.slots[name] for name in signals],
            *merged(list(signals.values()), discrete, float(grid[0])),
        )
        for kind, *content in _integrated(job):
            if kind == "rows":
                batches.append(content[0])
                progress(content[1])
            elif kind == "parameters":
                constants = content[0]
            elif content[0] or len(messages) < _MOST_NOTES:
                status, site, text = content
                messages.append(diagnostic(_SEVERITIES[min(status, 3)], "semantic", text.strip(), sites[site]))
    if errors := [each for each in messages if each.severity == "error"]:
        raise FlatmoError(errors[0], *(each for each in messages if each.severity == "warning"))
    table = numpy.concatenate(batches).T
    found = {
        name: -table[columns[slot]] if negated else table[columns[slot]] for name, (slot, negated) in places.items()
    }
    return Trajectories(model, table[0], found, tuple(messages), dict(zip(parameters, constants, strict=True)))


def _is_recorded(layout: Layout, variable: Variable) -> bool:
    return is_numeric(variable) and (
        variable.variability > PARAMETER or variable.name in layout.dae.computed_parameters
    )


def _place(layout: Layout, name: str) -> tuple[int, bool]:
    """The slot of a variable or of what it is an alias of, and whether it is the opposite."""
    alias = layout.dae.model[name].alias
    return (layout.slots[alias.name], alias.negated) if alias else (layout.slots[name], False)


def _settings(layout: Layout, values: Mapping[str, Literal]) -> tuple[dict[int, float], dict[int, str]]:
    numbers, strings = {}, {}
    for each in layout.settable:
        given = values.get(each.name) or literal_value(each)
        value = given.value if given else 1 if isinstance(each.type, EnumerationType) else None
        if isinstance(value, str):
            strings[layout.slots[each.name]] = value
        elif value is not None:
            numbers[layout.slots[each.name]] = float(value)
    return numbers, strings


def _integrated(job: integration.Job) -> Iterator[Item]:
    try:
        yield from in_another_process(partial(integration.integrate, job))
    except Crashed as cause:
        message = f"the simulation crashed ({cause}); the likely cause is the model's external code"
        raise error("semantic", message) from None
