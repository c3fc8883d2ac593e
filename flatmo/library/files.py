"""Reading and parsing one file, through the parse cache."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache as once
from typing import BinaryIO, NamedTuple

from flatmo import cache
from flatmo.diagnostics import Diagnostic, FlatmoError, Location, Source
from flatmo.library import pickling
from flatmo.limits import current, exceeded
from flatmo.resources import resource
from flatmo.syntax import tree
from flatmo.syntax.decoding import decode

_CHUNK = 1 << 24


class Parsed(NamedTuple):
    source: Source
    definition: tree.StoredDefinition
    note: Diagnostic | None = None


def unreadable(path: str, fault: OSError | ValueError) -> FlatmoError:
    """Return the error for a path that cannot be read. A `ValueError` means that the system cannot encode it."""
    reason = getattr(fault, "strerror", None) or str(fault)
    return FlatmoError(Diagnostic("error", "io", f"cannot read this: {reason.lower()}", path))


def too_large(name: str) -> FlatmoError:
    return exceeded("file_size", "the size of this file in bytes", Location(Source(name), 0))


def read_stream(file: BinaryIO, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        if size > current().file_size:
            raise too_large(name)
        if b"\0" * 64 in chunk and not chunks[0].startswith(b"PK"):
            break  # This is not text, which the decoder will report.
    return b"".join(chunks)


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > current().file_size:
                raise too_large(path)
            return read_stream(file, path)
    except (OSError, ValueError) as fault:
        raise unreadable(path, fault) from None


def parse_source(source: Source, note: Diagnostic | None = None) -> Parsed:
    # Imported here: a run whose files are all in the cache needs no parser.
    from flatmo.syntax.parser import parse

    return Parsed(source, parse(source), note)


@once
def _parser_version() -> bytes:
    """Return a hash of the grammar and the source of the parser and the pickler, which determine an entry."""
    folder = os.path.dirname(tree.__file__)
    paths = [os.path.join(folder, name) for name in sorted(os.listdir(folder)) if name.endswith(".py")]
    return cache.key_of(*map(read_bytes, [resource("grammar", "modelica.lark"), pickling.__file__, *paths])).encode()


def parse_library_file(path: str) -> Parsed:
    data = read_bytes(path)
    source, note = decode(path, data)
    key = cache.key_of(_parser_version(), b"%d" % current().nesting, data)
    if entry := cache.read(key):
        try:
            definition = pickling.loads(entry)
        except Exception:  # A forged entry can fail in any way.
            definition = None
        if isinstance(definition, tree.StoredDefinition):
            return Parsed(source, definition, note)
    parsed = parse_source(source, note)
    with suppress(RecursionError):
        cache.write(key, pickling.dumps(parsed.definition))
    return parsed
