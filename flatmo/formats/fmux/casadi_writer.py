"""Writes a Model from `for_casadi` as an FMUX document that `casadi.DaeBuilder` reads."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.formats.fmux.writer import FmuxWriter
from flatmo.formats.markup import escaped
from flatmo.model.flat import Model


def write(model: Model) -> Iterator[str]:
    return _CasadiWriter(model).document()


class _CasadiWriter(FmuxWriter):
    def path(self, name: str) -> str:
        """Write a name as one part, since CasADi reads only one subscript, and one part of a derivative's name."""
        return f'<exp:QualifiedNamePart name="{escaped(name)}"/>'
