"""What `export` and `check` do with one model."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from flatmo.api import passes
from flatmo.api.export import write as write_model
from flatmo.api.sources import Sources
from flatmo.diagnostics import Diagnostic, error, warning
from flatmo.formats import output
from flatmo.library.files import read_stream
from flatmo.library.program import Libraries
from flatmo.limits import Limits
from flatmo.model import Model
from flatmo.model.counts import balance
from flatmo.passes.pipeline import Pass, transform

COUNTS = ("unknowns", "equations", "states", "parameters")


class Outcome(NamedTuple):
    name: str | None
    diagnostics: Sequence[Diagnostic]
    counts: Mapping[str, int] = {}


@dataclass
class Request:
    """The sources and the model options. It is sent to each worker process, which reads the sources itself."""

    paths: Sequence[str]
    libraries: Sequence[str]
    parameters: Mapping[str, str]
    keep_arrays: bool
    inline: bool
    eliminate_aliases: bool
    reduce_index: bool
    limits: Limits
    debug: bool
    lenient: bool = False
    standard_input: bytes | None = None
    _sources: Sources | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_sources": None}

    @property
    def sources(self) -> Sources:
        if self._sources is None:
            sources = Sources(Libraries(self.libraries))
            for path in self.paths:
                if path != "-":
                    sources.add_path(path)
                    continue
                if self.standard_input is None:
                    self.standard_input = read_stream(sys.stdin.buffer, "<stdin>")
                sources.add_text(self.standard_input, "<stdin>")
            self._sources = sources
        return self._sources

    def model(self, name: str | None) -> Model:
        model = self.sources.model(name, self.parameters, self.keep_arrays, self.lenient)
        asked = ((self.eliminate_aliases, Pass.ALIASES), (self.reduce_index, Pass.INDEX), (self.inline, Pass.INLINE))
        return transform(model, Pass(sum(each.value for is_asked, each in asked if is_asked)))

    def protect(self, target: str | None, others: Sequence[str] = ()) -> None:
        """An output is never an input file."""
        if target and os.path.isfile(target):
            for path in (*self.paths, *others, *self.sources.files_read()):
                # The shell may have put the file on the standard input.
                file: str | int = 0 if path == "-" else path
                if os.path.isfile(file) and os.path.samefile(file, target):
                    raise error("io", f"{target} is an input, so it is not overwritten")


def file_name(model: str, format: str) -> str:
    """A model's name cannot lead out of the folder, and no two names give one file."""
    from urllib.parse import quote

    name = quote(model, safe="", errors="backslashreplace")
    if len(name) > 200:
        from hashlib import sha256

        name = f"{name[:150]}-{sha256(name.encode()).hexdigest()[:32]}"
    return name.replace(".", "%2E", name.startswith(".")) + output.EXTENSIONS[format]


def export(
    request: Request,
    name: str | None,
    target: str | None,
    format: str,
    validate: bool,
    into_folder: bool,
    level: str | None = None,
) -> Outcome:
    if target and into_folder:
        target = os.path.join(target, file_name(name or "", format))
    if level is not None:
        with _output(target) as file:
            outcome = _export_level(request, name, level, file, format, validate)
            request.protect(target)
        return outcome
    model = request.model(name)
    diagnostics = _warnings(model)
    request.protect(target)
    with _output(target) as file:
        diagnostics += write_model(model, file, format, validate, target)
    return Outcome(model.name, diagnostics)


def _warnings(model: Model) -> list[Diagnostic]:
    unknowns, equations = counts = balance(passes.scalarize(model))
    if unknowns == equations or (model.optimization and equations < unknowns and model.optimization.static):
        return list(model.warnings)
    message = f"{model.name} is not balanced: it has {counts}; 'flatmo check' tells where"
    return [*model.warnings, warning("structure", message)]


@contextmanager
def _output(target: str | None) -> Iterator[BinaryIO]:
    """Nothing appears unless the block succeeds."""
    with output.spooled() if target is None else output.replacing(target) as file:
        yield file
        if target is None:
            file.seek(0)
            import shutil

            shutil.copyfileobj(file, sys.stdout.buffer)


def _export_level(
    request: Request, name: str | None, level: str, file: BinaryIO, format: str, validate: bool
) -> Outcome:
    from flatmo.api import levels

    if level == "source":
        levels.write_source(request.sources, name, file, format, validate)
        return Outcome(name, request.sources.program.notes)
    model = levels.write_instance(request.sources, name, request.parameters, request.lenient, file, validate)
    return Outcome(model.name, _warnings(model))


def check(request: Request, name: str | None, report: str | None) -> Outcome:
    from flatmo.structure.diagnosis import diagnose

    model = passes.scalarize(request.model(name))
    diagnostics = [*model.warnings, *diagnose(model)]
    if report is not None:
        from flatmo.formats.report import report as page

        request.protect(report)
        with output.replacing(report) as file:
            file.write(page(model, diagnostics).encode(errors="replace"))
    others = (sum(not each.auxiliary for each in group) for group in (model.states, model.parameters))
    return Outcome(name or model.name, diagnostics, dict(zip(COUNTS, (*balance(model), *others), strict=True)))
