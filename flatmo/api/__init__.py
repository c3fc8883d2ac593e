"""The Python interface. It puts the stages in order, and neither prints nor exits."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from flatmo.api import export
from flatmo.api.entry import entry
from flatmo.api.sources import Sources
from flatmo.diagnostics import Diagnostic, error
from flatmo.extras import require
from flatmo.formats import output
from flatmo.library.program import Libraries
from flatmo.limits import Limits
from flatmo.model import Model
from flatmo.model.definitions import Experiment

if TYPE_CHECKING:
    from flatmo.results.trajectories import Trajectories

Path = str | os.PathLike[str]
Parameters = Mapping[str, object] | None


def _paths(given: Path | Iterable[Path] | None) -> list[str]:
    return [os.fspath(given)] if isinstance(given, str | os.PathLike) else [os.fspath(each) for each in given or ()]


class Session:
    """Keeps the libraries that it has read between models. To see a changed library file, make a new one."""

    def __init__(self, libraries: Path | Iterable[Path] | None = None, limits: Limits | None = None) -> None:
        self._libraries = Libraries(_paths(libraries))
        self._limits = limits

    def load(
        self,
        source: Path | Sequence[Path] | None = None,
        model: str | None = None,
        *,
        parameters: Parameters = None,
        keep_arrays: bool = False,
        lenient: bool = False,
    ) -> Model:
        """As `flatmo.load`."""
        with entry(self._limits):
            sources = Sources(self._libraries)
            for path in _paths(source):
                sources.add_path(path)
            return sources.model(model, parameters or {}, keep_arrays, lenient)

    def loads(
        self,
        text: str | bytes,
        model: str | None = None,
        *,
        parameters: Parameters = None,
        keep_arrays: bool = False,
        lenient: bool = False,
    ) -> Model:
        """As `flatmo.loads`."""
        with entry(self._limits):
            sources = Sources(self._libraries)
            sources.add_text(text, "<text>")
            return sources.model(model, parameters or {}, keep_arrays, lenient)


def load(
    source: Path | Sequence[Path] | None = None,
    model: str | None = None,
    *,
    libraries: Path | Iterable[Path] | None = None,
    parameters: Parameters = None,
    keep_arrays: bool = False,
    lenient: bool = False,
    limits: Limits | None = None,
) -> Model:
    """Flattens a model from files, package folders or the library path, or reads one from an XML document.

    `model` names the class, and may be left out if the source has only one. `libraries` are searched before
    `MODELICAPATH`. `parameters` gives new values by name: numbers, Booleans, lists, or Modelica text. With `lenient`,
    what is illegal but has one meaning is accepted with a warning.
    """
    return Session(libraries, limits).load(
        source, model, parameters=parameters, keep_arrays=keep_arrays, lenient=lenient
    )


def loads(
    text: str | bytes,
    model: str | None = None,
    *,
    libraries: Path | Iterable[Path] | None = None,
    parameters: Parameters = None,
    keep_arrays: bool = False,
    lenient: bool = False,
    limits: Limits | None = None,
) -> Model:
    """As `load`, from a Modelica text or an XML document in memory."""
    return Session(libraries, limits).loads(
        text, model, parameters=parameters, keep_arrays=keep_arrays, lenient=lenient
    )


@entry()
def dump(model: Model, path: Path, format: str | None = None, *, validate: bool = True) -> tuple[Diagnostic, ...]:
    """Replaces the file atomically. Without `format`, the extension decides. Returns the format's warnings."""
    path = os.fspath(path)
    with output.replacing(path) as file:
        return export.write(model, file, format or output.format_of(path), validate, path)


@entry()
def dumps(model: Model, format: str = "mxml", *, validate: bool = True) -> str:
    """The document in the format `mxml`, `fmux`, `fmux-casadi`, `modelica`, `portable` or `base`."""
    if format == "fmu":
        raise error("unsupported", "an FMU is an archive, not a text; write it with dump")
    file = io.BytesIO()
    output.write(model, file, format, validate)
    return file.getvalue().decode()


def validate(path: Path, *, limits: Limits | None = None) -> None:
    """Raises a `FlatmoError` that lists the faults, unless the FMUX or Modelica XML document is valid."""
    from flatmo.formats import validation

    with entry(limits):
        validation.validate(os.fspath(path))


@entry()
def simulate(
    model: Model,
    *,
    engine: str | None = None,
    inputs: Mapping[str, object] | Path | None = None,
    parameters: Parameters = None,
    start_time: float | None = None,
    stop_time: float | None = None,
    interval: float | None = None,
    tolerance: float | None = None,
    select: str | Sequence[str] = (),
) -> Trajectories:
    """Simulates the model. The times and the tolerance that are not given are those of its `experiment` annotation.

    The engine is `fmu` where the extra `flatmo[fmu]` and a C compiler are there, and else `casadi`. An input is a
    number, Modelica text, a pair of arrays (times and values), a pandas Series or the path of a CSV file. `inputs` may
    also be one such path, with a column for each input. `select` has patterns for the variables to keep.
    """
    require("numpy", extra="fmu")
    from flatmo.api import simulation

    asked, patterns = (
        Experiment(start_time, stop_time, tolerance, interval),
        [select] if isinstance(select, str) else select,
    )
    return simulation.simulate(model, engine, inputs, parameters or {}, asked, patterns)
