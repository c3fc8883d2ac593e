"""Bytes to text, whatever editor wrote them."""

from __future__ import annotations

import codecs

from flatmo.diagnostics import Diagnostic, Location, Source, diagnostic, error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILES = {
    b"%PDF-": "this is a PDF document, not a Modelica text; copy the model into a plain text file",
    b"{\\rtf": "this is a rich text (RTF) document; save the model as plain text",
}


def source_of(path: str, text: str) -> Source:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Ctrl-Z ends a file that DOS tools have written.
    return Source(path, text.removeprefix("\ufeff").removesuffix("\x1a"))


def _wide_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    # Without a mark, UTF-16 is told by the zero half of its first characters.
    halves = data[0:8:2].count(0), data[1:8:2].count(0)
    return marked or {(0, 4): "utf-16-le", (4, 0): "utf-16-be"}.get(halves)


def decode(path: str, data: bytes) -> tuple[Source, Diagnostic | None]:
    """The text, and a note if its encoding had to be guessed."""
    wide = _wide_encoding(data)
    start = Location(Source(path), 0)
    if other := _OTHER_FILES.get(data[:5]):
        raise error("syntax", other, start)
    if not wide and b"\0" in data:
        raise error("syntax", "this is a binary file, not a Modelica text", start)
    try:
        return source_of(path, data.decode(wide or "utf-8")), None
    except UnicodeDecodeError as fault:
        if wide:
            raise error("syntax", f"this file begins as {wide.upper()}, but is cut off or damaged", start) from None
        position = fault.start

    def legacy(part: bytes) -> Source:
        # Five bytes have no meaning in Windows-1252; Windows itself reads them as Latin-1.
        table = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
        return source_of(path, part.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(table))

    source = legacy(data)
    at = Location(source, len(legacy(data[:position]).text))
    return source, diagnostic("note", "syntax", "this file is not UTF-8, so it is read as Windows-1252", at)
