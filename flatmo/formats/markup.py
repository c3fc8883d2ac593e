"""All escaping of XML text, and the spellings that both XML formats share."""

from __future__ import annotations

import os
import re
import time
from math import isinf

from flatmo.diagnostics import error

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# Stands in an FMUX document until the hash of the content is known.
GUID = "0" * 32

_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
# A parser would turn a tab or a line end in an attribute into a space.
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


def _reference(match: re.Match[str]) -> str:
    if match[0] not in _REFERENCES:
        raise error("unsupported", f"XML cannot hold the character U+{ord(match[0]):04X}; use -f modelica")
    return _REFERENCES[match[0]]


def escaped(text: str) -> str:
    """For an attribute or for character data."""
    if text.isprintable() and not ("&" in text or "<" in text or ">" in text or '"' in text):
        return text
    return _SPECIAL.sub(_reference, text)


def attribute(name: str, value: str) -> str:
    """Nothing for an empty value."""
    return f' {name}="{escaped(value)}"' if value else ""


def level_root(level: str, attributes: str = "") -> str:
    """The schema's name tells the level. So a document that needs no extension is valid against the published one."""
    schema = f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="{level}.xsd"'
    return f'{DECLARATION}<modelica format="1.0"{attributes} {schema}>\n'


def double(value: float) -> str:
    """An `xs:double` that reads back to the same number."""
    return repr(value) if not isinf(value) else "INF" if value > 0 else "-INF"


def source_date() -> time.struct_time | None:
    """The only clock time that an export holds."""
    seconds = os.environ.get("SOURCE_DATE_EPOCH", "")
    return time.gmtime(int(seconds)) if seconds.isascii() and seconds.isdigit() and int(seconds) < 2**32 else None
