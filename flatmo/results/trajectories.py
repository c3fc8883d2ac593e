"""The values of a model's variables over time, as arrays, as CSV and as a plot."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import IO, Any

import numpy

from flatmo.diagnostics import Diagnostic, FlatmoError, diagnostic, error, suggestion
from flatmo.evaluation.parameters import ParameterValues
from flatmo.extras import require
from flatmo.limits import running
from flatmo.model.definitions import Variable
from flatmo.model.flat import Model
from flatmo.model.names import join_name, split_name
from flatmo.model.types import BOOLEAN, EnumerationType, is_number
from flatmo.results import Vector

_SIGNALS = 12
# Where a spreadsheet could see a formula begin, whichever separator its locale takes.
_FORMULA = re.compile(r'(?:^|(?<=[,;\t\r\n]))(?=[\s"]*[-=+@\uff1d\uff0b\uff0d\uff20])')


class NoSuchTrajectory(FlatmoError, KeyError):
    pass


def is_numeric(variable: Variable) -> bool:
    return is_number(variable.type) or variable.type is BOOLEAN or isinstance(variable.type, EnumerationType)


def selected(names: Iterable[str], patterns: Sequence[str]) -> list[str]:
    """The names that match, in the order of the patterns. Only `*` and `?` are special, and `x` takes all of `x[1]`."""
    names = list(names)
    found: dict[str, None] = {}
    for pattern in patterns:
        text = (
            re.escape(pattern if "'" in pattern else pattern.replace(" ", "")).replace(r"\*", ".*").replace(r"\?", ".")
        )
        matches = list(filter(re.compile(rf"{text}(?:\[[0-9,]+\])?", re.DOTALL).fullmatch, names))
        if not matches:
            raise error("semantic", f"no variable matches '{pattern}'{suggestion(pattern, names)}")
        found |= dict.fromkeys(matches)
    return list(found)


class Trajectories(Mapping[str, Vector]):
    """An array for each variable, and for each parameter whose value the solver found, with a value for each `time`.

    Besides those, which it lists, it gives `"time"`, any other parameter, and a whole array with the time as its first
    dimension. An instant with an event occurs twice: before the event and after it.
    """

    def __init__(
        self,
        model: Model,
        time: Vector,
        values: Mapping[str, Vector],
        warnings: tuple[Diagnostic, ...] = (),
        _parameters: Mapping[str, float] | None = None,
    ) -> None:
        self.time = time
        self.warnings = warnings
        self._model = model
        self._values = values
        self._given = _parameters

    @cached_property
    def _parameters(self) -> Mapping[str, float]:
        if self._given is not None:
            return self._given
        with running():
            return {k: float(v) for k, v in ParameterValues(self._model).values.items() if isinstance(v, int | float)}

    def __getitem__(self, name: str) -> Vector:
        if name in self._values:
            return self._values[name]
        if name == "time":
            return self.time
        if name in self._parameters:
            return numpy.full(len(self.time), self._parameters[name])
        if isinstance(name, str) and (whole := self._whole(name)) is not None:
            return whole
        hint = suggestion(str(name), [*self._values, *self._parameters])
        raise NoSuchTrajectory(diagnostic("error", "semantic", f"there is no trajectory of '{name}'{hint}"))

    def _whole(self, name: str) -> Vector | None:
        """The elements of `a.x` are `a.x[1]`, or `a[1].x`, or both."""
        wanted, elements = split_name(name.replace(" ", "") if "'" not in name else name), {}
        for each in (each for each in (*self._values, *self._parameters) if each.startswith(wanted[0][0])):
            parts = split_name(each)
            if len(parts) == len(wanted) and all(
                a == b and own in ((), given) for (a, own), (b, given) in zip(wanted, parts, strict=True)
            ):
                free = tuple(i for (_, own), (_, given) in zip(wanted, parts, strict=True) if not own for i in given)
                elements[free] = join_name(parts)
        shape = tuple(map(max, zip(*elements, strict=False)))
        if not elements or len(elements) != numpy.prod(shape):
            return None
        return numpy.stack([self[elements[key]] for key in sorted(elements)], axis=1).reshape(len(self.time), *shape)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Trajectories of {self._model.name}: {len(self)} variables, {len(self.time)} instants>"

    def _selection(self, patterns: Sequence[str]) -> Trajectories:
        names = selected(dict.fromkeys((*self._values, *self._parameters)), patterns)
        return Trajectories(self._model, self.time, {name: self[name] for name in names}, self.warnings, self._given)

    def to_pandas(self) -> Any:
        """A DataFrame with a column for each variable, and the time as its index."""
        require("pandas")
        import pandas

        return pandas.DataFrame(dict(self._values), index=pandas.Index(self.time, name="time"))

    def write_csv(self, file: IO[bytes]) -> None:
        """UTF-8. A name that a spreadsheet would run as a formula gets an apostrophe there."""
        header = io.StringIO()
        csv.writer(header, lineterminator="\r\n").writerow(["time", *(_FORMULA.sub("'", name) for name in self)])
        file.write(header.getvalue().removesuffix("\r\n").encode(errors="replace") + b"\n")
        for row in numpy.column_stack([self.time, *self.values()]):
            file.write(",".join(map(repr, (row + 0.0).tolist())).encode() + b"\n")

    def plot(self, names: Sequence[str] | None = None) -> Any:
        """A matplotlib figure, by default of the first outputs, states and inputs. One unit has one panel."""
        require("matplotlib", extra="plot")
        from matplotlib.figure import Figure

        model = self._model
        if names is None:
            main = [each.name for each in (*model.outputs, *model.states) if each.name in self._values][:_SIGNALS]
            inputs = [each.name for each in model.inputs if each.name in self._values][: _SIGNALS // 3]
            names = list(dict.fromkeys(main[: _SIGNALS - len(inputs)] + inputs)) or list(self)[:_SIGNALS]
        groups: dict[tuple[str, str], list[str]] = {}
        for name in names:
            unit = getattr(model[name].attributes.get("unit"), "value", "") if name in model else ""
            groups.setdefault((unit, "" if unit else name), []).append(name)
        rows = max(len(groups), 1)
        figure = Figure(figsize=(8, 1 + 1.5 * rows), layout="constrained")
        figure.suptitle(model.name, parse_math=False)
        panels = figure.subplots(rows, 1, sharex=True, squeeze=False)[:, 0]
        for panel, ((unit, _), own) in zip(panels, groups.items(), strict=False):
            lines = [panel.plot(self.time, self[name], marker="o" if len(self.time) == 1 else "")[0] for name in own]
            title = " ".join([*own * (len(own) == 1), *[f"[{unit}]"] * bool(unit)])
            panel.set_title(title, loc="left", fontsize="medium", parse_math=False)
            if own[1:]:
                labels = [each.replace("$", r"\$") for each in own[:_SIGNALS]]
                panel.legend(lines[:_SIGNALS], labels, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
            panel.grid(alpha=0.3)
        panels[-1].set_xlabel("time [s]")
        return figure
