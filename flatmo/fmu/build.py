"""From a Model to the sources and the binary of its FMU."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from flatmo.dae import Dae, Loop, Solved, make_dae
from flatmo.fmu.code.sources import Generated
from flatmo.fmu.compiler import runtime_files, shared_library
from flatmo.graphs import Matching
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
        for factor in _needed_zeros(dae, freezer):
            freezer.value(factor)
        names = {name for name in freezer.frozen if name in model and not model[name].structural}
        if not names:
            return dae
        model = replace(
            model, variables=tuple(replace(e, structural=True) if e.name in names else e for e in model.variables)
        )


def _needed_zeros(dae: Dae, freezer: Freezer) -> Iterator[Expression]:
    """The coefficients that parameters make zero, in the blocks that cannot be solved without them."""
    parameters = {each.name for each in (*dae.model.parameters, *dae.model.constants)}

    def is_zero(factor: Expression) -> bool:
        names = referenced_names(factor)
        return bool(names) and parameters.issuperset(names) and freezer.parameters.of(factor) == 0

    for block in dae.simulation.blocks:
        match block:
            case Solved(_, [Assignment(_, Binary("/", _, divisor))]) if is_zero(divisor):
                yield divisor
            case Loop(unknowns, rows=tuple(rows)):
                if zeros := {factor for row in rows for key, factor in row.items() if key and is_zero(factor)}:
                    columns: dict[Expression, int] = {each: column for column, each in enumerate(unknowns)}
                    edges = [
                        [columns[key] for key, factor in row.items() if key and factor not in zeros] for row in rows
                    ]
                    if not Matching(len(rows), len(rows)).grow(edges).is_perfect:
                        yield from zeros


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
