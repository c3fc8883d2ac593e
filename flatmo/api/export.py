"""Writes a Model in any format. An FMU is a back-end's work, and the others are `formats`'."""

from __future__ import annotations

from typing import BinaryIO

from flatmo.diagnostics import Diagnostic
from flatmo.formats import output
from flatmo.model import Model


def write(model: Model, file: BinaryIO, format: str, validate: bool, path: str | None) -> tuple[Diagnostic, ...]:
    """`file` must be empty and seekable. Returns the warnings that the format adds."""
    if format == "fmu":
        from flatmo.fmu import archive

        return archive.write(model, file)
    return output.write(model, file, format, validate, bool(path and output.is_container(path)))
