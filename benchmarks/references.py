"""Dymola's results for the examples of MSL 4.0.0, and what it means to follow one."""

import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.folders import RESULTS

Array = NDArray[np.float64]
_LARGEST_FILE = 4 << 20
_TOLERANCE, _FLOOR, _SHARE, _SHIFT = 0.01, 1e-6, 0.99, 0.002


def reference_files() -> dict[str, Path]:
    """By the name of the model."""
    files = (each for each in RESULTS.rglob("*.csv") if each.stem == each.parent.name)
    named = {".".join(each.parent.relative_to(RESULTS.parent).parts): each for each in files}
    return {name: path for name, path in sorted(named.items()) if path.stat().st_size < _LARGEST_FILE}


def read_reference(path: Path) -> tuple[Array, dict[str, Array]]:
    """The instants, and the signals by their flat names."""
    with path.open(encoding="utf-8") as file:
        names = next(csv.reader(file))
        time, *columns = np.loadtxt(file, delimiter=",", ndmin=2).T
    return time, {name.replace(" ", ""): column for name, column in zip(names[1:], columns, strict=True)}


def deviation(instants: Array, signals: dict[str, Array], time: Array, result: Callable[[str], Array | None]) -> str:
    """Say how a result departs from a reference; empty if it follows it.

    It follows if each signal is within 1% of its largest magnitude (plus 1e-6) at 99% of the reference's instants,
    allowing a shift in time of 0.2% of the run.
    """
    shift = _SHIFT * (instants[-1] - instants[0])
    if time[-1] < instants[-1] - shift:
        return f"it ends at {time[-1]:.4g}, not {instants[-1]:.4g}"
    first, last = np.searchsorted(time, instants - shift), np.searchsorted(time, instants + shift, "right")
    windows = np.column_stack((first, last)).ravel()
    shares = {}
    for name, wanted in signals.items():
        if (values := result(name)) is None:
            return f"it has no {name}"
        ends = [np.interp(instants + side * shift, time, values) for side in (-1, 1)]
        low, high = (
            extreme.reduce(
                [*ends, np.where(first < last, extreme.reduceat(np.append(values, 0), windows)[::2], ends[0])]
            )
            for extreme in (np.minimum, np.maximum)
        )
        tolerance = _TOLERANCE * np.abs(wanted).max() + _FLOOR
        shares[name] = np.mean((low - tolerance <= wanted) & (wanted <= high + tolerance))
    worst = min(shares, key=shares.__getitem__, default="")
    if not worst or shares[worst] >= _SHARE:
        return ""
    count = sum(each < _SHARE for each in shares.values())
    return f"{count} of {len(shares)} signals differ, {worst} at {1 - shares[worst]:.0%} of the instants"
