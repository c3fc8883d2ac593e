"""The command `linearize`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flatmo.cli.messages import show
from flatmo.cli.numerics import as_options
from flatmo.diagnostics import error, printable
from flatmo.extras import require
from flatmo.formats.output import replacing
from flatmo.model import Model

if TYPE_CHECKING:
    from flatmo.control import Linearization

_KEYS = ("A", "B", "C", "D", "states", "inputs", "outputs", "x0", "u0", "y0")


def run_linearize(
    model: Model, at: float | None, steady: bool, inputs: list[object], as_json: bool, output: str | None
) -> int:
    from flatmo.control import linearize

    suffix = output and Path(output).suffix.lower()
    if output and suffix not in (".mat", ".npz"):
        raise error("unsupported", f"cannot write {output}: its name must end in .mat or .npz")
    if suffix == ".mat":
        require("scipy", extra="control")
    result = linearize(model, at, steady=steady, inputs=as_options(inputs))
    show(result.warnings)
    parts = {key: getattr(result, key) for key in _KEYS}
    if output:
        _save(parts, output, suffix == ".mat")
    if as_json:
        print(json.dumps({key: each if isinstance(each, tuple) else each.tolist() for key, each in parts.items()}))
    elif not output:
        print(_as_text(result))
    return 0


def _save(parts: dict[str, Any], output: str, for_matlab: bool) -> None:
    import numpy

    # MATLAB takes names as cell arrays, and NumPy loads only plain strings without unpickling.
    kind = object if for_matlab else str
    arrays: dict[str, Any] = {
        key: numpy.array(each, dtype=kind) if isinstance(each, tuple) else each for key, each in parts.items()
    }
    with replacing(output) as file:
        if for_matlab:
            from scipy.io import savemat

            savemat(file, arrays, oned_as="column")
        else:
            numpy.savez(file, **arrays)


def _as_text(result: Linearization) -> str:
    def table(title: str, rows: tuple[str, ...], columns: tuple[str, ...], values: Any) -> str:
        cells = [
            [title, *columns],
            *([name, *(f"{e:.6g}" for e in row)] for name, row in zip(rows, values, strict=True)),
        ]
        widths = [max(map(len, each)) for each in zip(*cells, strict=True)]
        lines = ("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]) for first, *rest in cells)
        return "\n".join(map(printable, lines)) if rows and columns else ""

    states, inputs, outputs = result.states, result.inputs, result.outputs
    point = [[each] for each in (*result.x0, *result.u0, *result.y0)]
    tables = (
        table("A", states, states, result.A),
        table("B", states, inputs, result.B),
        table("C", outputs, states, result.C),
        table("D", outputs, inputs, result.D),
        table("point", (*states, *inputs, *outputs), ("value",), point),
    )
    return "\n\n".join(filter(None, tables)) or "there are no states, inputs or outputs"
