"""What the parts of one model's C code share: names, constants, places in the source, and the spelling of values."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from math import isinf, isnan

from flatmo.diagnostics import Location, error
from flatmo.model.flat import Model
from flatmo.model.types import STRING, ArrayType, ExternalObjectType, RecordType, Type, element_of, is_scalar

MAX_RANK = 7
C_TYPES = {"n": "double ", "s": "const char *", "p": "void *", "a": "fm_array *"}
_SPECIAL = re.compile(rb"[^ !#-)+->@-\[\]-~]")


def number(value: float) -> str:
    text = "NAN" if isnan(value) else "INFINITY" if isinf(value) else repr(abs(float(value)))
    return f"(-{text})" if value < 0 else text


def string(text: str) -> str:
    """Octal escapes leave no quote, trigraph or mark of a comment in it."""
    escaped = _SPECIAL.sub(lambda match: b"\\%03o" % match[0][0], text.encode(errors="replace"))
    return f'"{escaped.decode()}"'


def identifier(name: str) -> str:
    """The end of a name, as a hint to a reader of the C code. The caller makes it unique."""
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[-40:]


def member(type: Type) -> str:
    """The member of `fm_value` that holds a value of the type."""
    return (
        "a" if not is_scalar(type) else "s" if type is STRING else "p" if isinstance(type, ExternalObjectType) else "n"
    )


def field_order(record: RecordType) -> list[str]:
    """Records that are compatible may declare their fields in different orders."""
    return sorted(name for name, _ in record.fields)


def kinds(type: Type) -> str:
    """`fm_array.kinds` for a record, or for an array of such elements."""
    if isinstance(type, ArrayType) and len(type.shape) > MAX_RANK:
        raise error("unsupported", f"an FMU cannot hold an array of more than {MAX_RANK} dimensions")
    if isinstance(type, RecordType):
        letters = "".join(member(each) for _, each in sorted(type.fields, key=lambda field: field[0]))
        return f'"{letters}"' if set(letters) - set("np") else "NULL"
    return {"a": '"*"', "s": '"$"'}.get(member(element_of(type)), "NULL")


def table(declaration: str, items: Iterable[object]) -> str:
    """The definition of a constant array, a few items to a line."""
    texts = list(map(str, items)) or ["0"]
    step = max(1, 100 // (max(map(len, texts)) + 2))
    rows = (", ".join(texts[start : start + step]) for start in range(0, len(texts), step))
    return f"static {declaration}[] = {{" + ",\n    ".join(rows) + "};"


class Unit:
    """`resources` has the name inside the FMU for each path that travels with it."""

    def __init__(self, model: Model, resources: Mapping[str, str]) -> None:
        self.model, self.resources = model, resources
        # The functions that are called, in the order in which they were first met.
        self.called: dict[str, str] = {}
        self.sites: dict[Location | None, int] = {None: 0}
        self.used_resources: dict[str, str] = {}

    def function(self, name: str) -> str:
        if name not in self.called:
            self.called[name] = f"f{len(self.called)}_{identifier(name)}"
        return self.called[name]

    def site(self, at: Location | None) -> int:
        return self.sites.setdefault(at, len(self.sites))

    def site_texts(self) -> list[str]:
        """What a message ends with."""
        return [
            f" ({os.path.basename(at.source.path)}:{at.source.place(at.offset)[0]})" if at else "" for at in self.sites
        ]
