"""Packs an FMU."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from flatmo.diagnostics import Diagnostic, diagnostic, error
from flatmo.fmu import build
from flatmo.fmu.code.sources import generate
from flatmo.fmu.compiler import SUFFIX, find_compiler
from flatmo.fmu.description import Description, model_identifier
from flatmo.fmu.libraries import PLATFORM
from flatmo.formats.output import zip_entry
from flatmo.model.flat import Model
from flatmo.passes.scalarize import scalarize


def write(model: Model, file: BinaryIO) -> tuple[Diagnostic, ...]:
    """Return the warnings and notes that the FMU adds."""
    if model.optimization is not None:
        notes = [diagnostic("warning", "unsupported", "an FMU holds the model, but not its objective and constraints")]
    else:
        notes = []
    model = replace(scalarize(model), optimization=None)
    dae = build.dae_for_fmu(model)
    notes += (each for each in dae.model.warnings if each not in model.warnings)
    paths = sorted(each for each in model._resources if os.path.exists(each))
    inside = {path: f"{place}/{Path(path).name}{'/' * path.endswith(os.sep)}" for place, path in enumerate(paths)}
    generated = generate(dae, inside, with_values=True)
    sources, compiled = build.source_files(generated)
    files = {"modelDescription.xml": "".join(Description(generated, model).document(compiled)).encode()}
    files |= {f"sources/{name}": text for name, text in sources.items()}
    for path, name in generated.resources.items():
        files |= _resource(Path(path), f"resources/{name.rstrip('/')}")
    if compiler := find_compiler():
        files[f"binaries/{PLATFORM}/{model_identifier(model)}{SUFFIX}"] = build.binary(
            generated, compiler, optimizes=True
        )
        files |= {
            f"binaries/{PLATFORM}/{e.name}": e.read_bytes() for e in generated.linkage.binaries if e.suffix == SUFFIX
        }
    else:
        notes.append(
            diagnostic("note", "io", "no C compiler is found, so the FMU has only its sources; set CC to name one")
        )
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(zip_entry(name), content)
    return tuple(notes)


def _resource(path: Path, name: str) -> Iterator[tuple[str, bytes]]:
    try:
        for each in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if each.is_file():
                yield "/".join((name, *each.relative_to(path).parts)), each.read_bytes()
    except OSError as fault:
        raise error("io", f"cannot read the resource {path}: {fault.strerror}") from None
