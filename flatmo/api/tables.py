"""Reads signals from a CSV file, also as spreadsheets and loggers save one."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Container
from math import isfinite

from flatmo.diagnostics import Diagnostic, FlatmoError
from flatmo.library.files import read_bytes
from flatmo.results.signals import Signal, signal_of
from flatmo.syntax.decoding import decode

_DELIMITERS = (",", ";", "\t", "|")
# A unit may follow a name, as in `time [s]` or `T (K)`. Digits in brackets are subscripts.
_UNIT = re.compile(r"\s*\[[^\]]*[^\]0-9, ][^\]]*\]$|\s+\([^)]*\)$|\s+\[[^\]]*\]$")
_TIME = re.compile(r"time(?:\s*[\[(](.*)[\])])?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
# A spreadsheet's `#DIV/0!` or `#N/A` is no comment.
_COMMENT = re.compile(r"#(?!N/A$|[A-Z][A-Z/0]*[!?]$)")
_BOOLEANS = {"true": 1.0, "false": 0.0}

# The number of a line, and its cells.
Row = tuple[int, list[str]]


def read_signals(path: str, needed: Container[str]) -> dict[str, Signal]:
    """A signal for each column but `time`. An empty cell is an instant at which its column has no value.

    A column without any number is taken for remarks, unless it is needed.
    """
    source, _ = decode(path, read_bytes(path))

    def fault(message: str, line: int | None = None) -> FlatmoError:
        return FlatmoError(Diagnostic("error", "syntax", message, path, line, line and 1))

    try:
        found = next(filter(None, (_table(source.text, each) for each in _DELIMITERS)), None)
    except csv.Error as problem:
        raise fault(f"this is not a CSV file: {problem}") from None
    if found is None:
        raise fault("no row has the name 'time' and the name of a signal; the columns need such a header")
    delimiter, (line, header), rows = found
    position = next(place for place, each in enumerate(header) if _TIME.fullmatch(each))
    if (
        (unit := _TIME.fullmatch(header[position]))
        and unit[1]
        and unit[1].strip().lower() not in ("s", "sec", "seconds")
    ):
        raise fault(f"the time must be in seconds, not in {unit[1]}", line)
    names = [_UNIT.sub("", each) for each in header]
    names = [each if "'" in each else each.replace(" ", "") if "[" in each else each for each in names]
    if twice := next((each for each in names if each and names.count(each) > 1), None):
        raise fault(f"there are two columns '{twice}'", line)
    for place, name in enumerate(names):
        texts = [cells for _, cells in rows if place < len(cells)]
        if name and place != position and name not in needed and all(_number(each[place]) is None for each in texts):
            names[place] = ""
            for cells in texts:
                cells[place] = ""
    marks = {mark for _, cells in rows for each in cells for mark in ".," if mark in each}
    columns: dict[int, tuple[list[float], list[float]]] = {place: ([], []) for place, each in enumerate(names) if each}
    last = -float("inf")
    for line, cells in rows:
        if len(cells) > len(header) or any(text for name, text in zip(names, cells, strict=False) if not name):
            hint = "; with decimal commas, separate the columns by semicolons" * (delimiter == ",")
            raise fault(f"this row has a value in a column that has no name{hint}", line)
        numbers = {}
        for place, text in ((place, text) for place, text in enumerate(cells) if text):
            if "," in text and len(marks) > 1:
                raise fault(f"'{text}' is ambiguous, because the file has both points and commas in its numbers", line)
            if (value := _number(text)) is None:
                raise fault(f"'{text}' in the column '{names[place]}' is not a number", line)
            numbers[place] = value
        if position not in numbers:
            raise fault("this row has no time", line)
        if numbers[position] < last:
            raise fault(f"the time {cells[position]} is earlier than that of the row before", line)
        last = numbers.pop(position)
        for place, value in numbers.items():
            columns[place][0].append(last)
            columns[place][1].append(value)
    del columns[position]
    if empty := next((names[place] for place, (time, _) in columns.items() if not time), None):
        raise fault(f"the column '{empty}' has no values")
    return {names[place]: signal_of(names[place], *column) for place, column in columns.items()}


def _table(text: str, delimiter: str) -> tuple[str, Row, list[Row]] | None:
    """The header and the rows below it, if this delimiter gives a header. Titles and comments are passed over."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    header, rows = None, []
    for given in reader:
        cells = [each.strip() for each in given]
        while cells and not cells[-1]:
            cells.pop()
        if header is None:
            cells = _with_subscripts(cells) if delimiter == "," else cells
            if sum(map(bool, cells)) > 1 and any(map(_TIME.fullmatch, cells)):
                header = reader.line_num, cells
        elif cells and not _COMMENT.match(cells[0]) and cells != header[1]:
            rows.append((reader.line_num, cells))
    return header and (delimiter, header, rows)


def _with_subscripts(cells: list[str]) -> list[str]:
    """Join what the commas of a name such as `u[1,2]` have split, where it has no quotes."""
    joined: list[str] = []
    for each in cells:
        if joined and joined[-1].count("[") > joined[-1].count("]"):
            joined[-1] += f",{each}"
        else:
            joined.append(each)
    return joined


def _number(text: str) -> float | None:
    text = text.replace("\u2212", "-")
    if not _NUMBER.fullmatch(text):
        return _BOOLEANS.get(text.lower())
    return value if isfinite(value := float(text.replace(",", "."))) else None
