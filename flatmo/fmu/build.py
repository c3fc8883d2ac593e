"""From a Model to the sources and the binary of its FMU."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from flatmo.dae import Dae, Solved, make_dae
from flatmo.fmu.code.sources import Generated
from flatmo.fmu.compiler import runtime_files, shared_library
from flatmo.model.clauses import Assignment
from flatmo.model.expressions import Binary, Expression
from flatmo.model.flat import Model
from flatmo.model.traverse import referenced_names
from flatmo.passes.freeze import Freezer
from flatmo.passes.pipeline import Pass

# Past these lengths, optimizing a file takes longer than most simulations gain from it.
_OPTIMIZED_LIBRARY, _OPTIMIZED_MODEL = 400_000, 1_000_000


def dae_for_fmu(model: Model) -> Dae:
    """A parameter of zero may switch off the term that an equation was solved for. It then becomes structural."""
    while True:
        dae = make_dae(model, Pass.INLINE_MARKED)
        freezer = Freezer(dae.model)
        for divisor in _divisors(dae):
            if freezer.parameters.of(divisor) == 0:
                freezer.value(divisor)
        names = {name for name in freezer.frozen if name in model and not model[name].structural}
        if not names:
            return dae
        model = replace(
            model, variables=tuple(replace(e, structural=True) if e.name in names else e for e in model.variables)
        )


def _divisors(dae: Dae) -> Iterator[Expression]:
    parameters = {each.name for each in (*dae.model.parameters, *dae.model.constants)}
    for block in dae.simulation.blocks:
        if isinstance(block, Solved):
            match block.statements:
                case [Assignment(_, Binary("/", _, divisor))] if parameters.issuperset(referenced_names(divisor)):
                    yield divisor


def source_files(generated: Generated) -> tuple[dict[str, bytes], list[str]]:
    """All the files, and the names of those to compile."""
    own = runtime_files() | generated.files | generated.linkage.units
    return generated.linkage.files | own, [name for name in own if name.endswith(".c")]


def binary(generated: Generated, compiler: Sequence[str], optimizes: bool) -> bytes:
    """Without `optimizes`, the model's own code is compiled as quickly as can be."""
    files, names = source_files(generated)

    def flag(name: str) -> str:
        if name in generated.files:
            return "-O1" if optimizes and len(files[name]) < _OPTIMIZED_MODEL else "-O0"
        if name in generated.linkage.units:
            return "-O1" if len(files[name.removeprefix("flatmo_library_")]) < _OPTIMIZED_LIBRARY else "-O0"
        return "-O2"

    libraries: list[str | Path] = [*generated.linkage.binaries, *generated.linkage.system_arguments()]
    return shared_library(compiler, files, {name: flag(name) for name in names}, libraries)
