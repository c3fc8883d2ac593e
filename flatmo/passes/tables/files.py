"""Reads a table from a file, in the formats that the standard library reads."""

from __future__ import annotations

import re

from flatmo.evaluation import datafiles, matfile
from flatmo.passes.tables.splines import Matrix

_HEADER = re.compile(r"\s*(?:double|float)\s+([^\s(]+)\s*\(\s*(\d+)\s*,\s*(\d+)\s*\)")


def read_table(path: str, name: str, delimiter: str = ",", header_lines: int = 0) -> Matrix:
    """Raises `LookupError` with the reason."""
    if path.lower().endswith(".mat"):
        return matfile.real_matrix(path, name, *matfile.matrix_size(path, name))
    lines = datafiles.read_lines(path, datafiles.count_lines(path))
    try:
        if path.lower().endswith(".csv") and not (lines and lines[0].lstrip("\ufeff").startswith("#1")):
            return _csv(path, lines[header_lines:], delimiter)
        return _text(path, lines, name)
    except ValueError as fault:
        raise LookupError(f"{path} has a value that is no number ({fault})") from None


def _csv(path: str, lines: list[str], delimiter: str) -> Matrix:
    rows = [[float(each) for each in line.lstrip("\ufeff").split(delimiter)] for line in lines if line.strip()]
    if len(set(map(len, rows))) != 1:
        raise LookupError(f"the rows of {path} differ in their length")
    return rows


def _text(path: str, lines: list[str], name: str) -> Matrix:
    headers = ((place, _HEADER.match(line)) for place, line in enumerate(lines))
    place, header = next(((place, each) for place, each in headers if each and each[1] == name), (0, None))
    if header is None:
        raise LookupError(f"{path} has no table {name}")
    count, width = int(header[2]) * int(header[3]), int(header[3])
    numbers: list[float] = []
    for line in lines[place + 1 :]:
        if len(numbers) >= count or _HEADER.match(line):
            break
        numbers += map(float, re.findall(r"[^\s,;]+", line.partition("#")[0]))
    if len(numbers) != count or not count:
        raise LookupError(f"the table {name} of {path} has {len(numbers)} numbers, not {count}")
    return [numbers[first : first + width] for first in range(0, count, width)]
