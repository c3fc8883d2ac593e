"""The C files of one model."""

from __future__ import annotations

from collections.abc import Mapping
from hashlib import sha256
from typing import NamedTuple

from flatmo.dae import Dae
from flatmo.diagnostics import Location
from flatmo.fmu.code.functions import define
from flatmo.fmu.code.layout import Layout
from flatmo.fmu.code.tables import Tables
from flatmo.fmu.code.unit import Unit, string, table
from flatmo.fmu.libraries import Linkage

_NO_GUID = "0" * 32


class Generated(NamedTuple):
    layout: Layout
    # By their names.
    files: dict[str, bytes]
    guid: str
    linkage: Linkage
    # The places in the source that the code's messages refer to by number.
    sites: list[Location | None]
    # The name inside the FMU for each path that the code uses.
    resources: dict[str, str]


def generate(dae: Dae, resources: Mapping[str, str], with_values: bool) -> Generated:
    """`resources` and `with_values` are as for `Unit` and `Tables`."""
    unit, layout, linkage = Unit(dae.model, resources), Layout(dae, dae.model._resources), Linkage()
    model = list(Tables(unit, layout, with_values).definition(_NO_GUID))
    header = ['#include "flatmo.h"']
    own: list[str] = []
    external: list[str] = []
    declarations: dict[str, str] = {}
    pending = list(unit.called)
    for name in pending:
        function = dae.model.functions[name]
        if function.external is not None:
            linkage.add(function, function.external)
        definition = define(unit, function, linkage.declared)
        pending += list(unit.called)[len(pending) :] if len(unit.called) > len(pending) else ()
        header.append(f"{definition.prototype};")
        if function.external is None:
            own += "", *definition.lines
        else:
            external += "", *definition.lines
            declarations.setdefault(function.external.name, definition.declaration)
    include = '#include "flatmo_model.h"'
    sites = table("const char *const fm_sites", [*map(string, unit.site_texts()), "NULL"]).removeprefix("static ")
    texts = {"flatmo_model.h": header, "flatmo_model.c": [include, *model, sites]}
    if own:
        texts["flatmo_functions.c"] = [include, *own]
    if external:
        needed = (text for name, text in declarations.items() if text and name not in linkage.declared)
        texts["flatmo_externals.c"] = [*linkage.includes, include, *needed, *external]
    files = {name: "\n".join(lines).encode(errors="replace") + b"\n" for name, lines in texts.items()}
    guid = sha256(b"".join(files.values())).hexdigest()[: len(_NO_GUID)]
    files["flatmo_model.c"] = files["flatmo_model.c"].replace(
        f'.guid = "{_NO_GUID}"'.encode(), f'.guid = "{guid}"'.encode()
    )
    return Generated(layout, files, guid, linkage, list(unit.sites), unit.used_resources)
