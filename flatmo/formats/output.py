"""The table of formats, and writing a document: validated, the same bytes on every run, and all or nothing."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

from flatmo.diagnostics import Diagnostic, FlatmoError, error, suggestion
from flatmo.formats.markup import GUID, source_date
from flatmo.formats.xmlinput import ZIP_MEMBER
from flatmo.model import Model

if TYPE_CHECKING:
    from zipfile import ZipInfo

    from flatmo.formats.validation import Schema

# The extension that each format has in a folder of exports.
EXTENSIONS = {
    "mxml": ".xml",
    "fmux": ".xml",
    "fmux-casadi": ".xml",
    "modelica": ".mo",
    "portable": ".mo",
    "base": ".bmo",
    "fmu": ".fmu",
}
_BY_EXTENSION = {".fmux": "fmux", ".mo": "modelica", ".mop": "modelica", ".bmo": "base", ".fmu": "fmu"}
_BATCH = 1 << 18


def format_of(path: str) -> str:
    return _BY_EXTENSION.get(os.path.splitext(path)[1].lower(), "mxml")


def is_container(path: str) -> bool:
    return format_of(path) == "fmux"


def _document(model: Model, format: str) -> tuple[Model, Iterable[str], Schema | None]:
    """The model as the format holds it, its text in pieces, and its schema."""
    if format == "mxml":
        from flatmo.formats.mxml import writer as mxml

        return model, mxml.write(model), "optimica" if model.optimization else "mxml"
    if format == "modelica":
        from flatmo.model.text import ModelPrinter

        return model, (line + "\n" for line in ModelPrinter().model(model)), None
    if format == "portable":
        from flatmo.formats.modelica.portable import PortablePrinter

        return model, (line + "\n" for line in PortablePrinter().model(model)), None
    if format == "base":
        from flatmo.formats.modelica import base, partitions

        model, clocked = partitions.partitioned(model)
        return model, (line + "\n" for line in base.BasePrinter(clocked).model(model)), None
    from flatmo.passes.scalarize import scalarize

    if format == "fmux":
        from flatmo.formats.fmux import lowering, writer

        lowered = lowering.lower(scalarize(model))
        return lowered, writer.write(lowered), "fmux"
    if format == "fmux-casadi":
        from flatmo.formats.fmux import casadi_writer, for_casadi

        solved = for_casadi.for_casadi(scalarize(model))
        return solved, casadi_writer.write(solved), "fmux"
    hint = suggestion(format, EXTENSIONS) or f"; the formats are {', '.join(EXTENSIONS)}"
    raise error("unsupported", f"there is no format '{format}'{hint}")


def _chunks(pieces: Iterable[str]) -> Iterator[bytes]:
    batch, size = [], 0
    try:
        for piece in pieces:
            batch.append(piece)
            size += len(piece)
            if size > _BATCH:
                yield "".join(batch).encode()
                batch, size = [], 0
        yield "".join(batch).encode()
    except UnicodeEncodeError as fault:
        raise error("unsupported", f"the character U+{ord(fault.object[fault.start]):04X} cannot be written") from None


def write(model: Model, file: BinaryIO, format: str, validate: bool, container: bool = False) -> tuple[Diagnostic, ...]:
    """`file` must be empty and seekable. Returns the warnings that the format adds."""
    if container and format.startswith("fmux"):
        return _write_container(model, file, format, validate)
    written, pieces, schema = _document(model, format)
    write_pieces(pieces, file, schema, validate)
    return tuple(each for each in written.warnings if each not in model.warnings) if written is not model else ()


def write_pieces(pieces: Iterable[str], file: BinaryIO, schema: Schema | None, validate: bool) -> None:
    validator = digest = None
    if validate and schema:
        from flatmo.formats.validation import StreamValidator

        validator = StreamValidator(schema)
    guid = -1
    for chunk in _chunks(pieces):
        if schema == "fmux":
            if digest is None:
                from hashlib import sha1

                digest, guid = sha1(usedforsecurity=False), chunk.index(f' guid="{GUID}"'.encode()) + len(' guid="')
            digest.update(chunk)
        if validator:
            validator.feed(chunk)
        file.write(chunk)
    if validator:
        validator.close()
    if digest is not None:
        file.seek(guid)
        file.write(digest.hexdigest()[: len(GUID)].encode())


def zip_entry(name: str) -> ZipInfo:
    """It is the same on every run and every system."""
    import zipfile

    date, earliest = source_date(), (1980, 1, 1, 0, 0, 0)
    entry = zipfile.ZipInfo(name, max(date[:6], earliest) if date else earliest)
    entry.compress_type, entry.create_system, entry.external_attr = zipfile.ZIP_DEFLATED, 3, 0o644 << 16
    return entry


def _write_container(model: Model, file: BinaryIO, format: str, validate: bool) -> tuple[Diagnostic, ...]:
    import shutil
    import zipfile

    with spooled() as document:
        warnings = write(model, document, format, validate)
        entry = zip_entry(ZIP_MEMBER)
        entry.file_size = document.seek(0, os.SEEK_END)
        document.seek(0)
        with zipfile.ZipFile(file, "w") as archive, archive.open(entry, "w") as member:
            shutil.copyfileobj(document, member)
    return warnings


def spooled() -> BinaryIO:
    from tempfile import SpooledTemporaryFile

    return SpooledTemporaryFile(max_size=64 << 20)  # type: ignore[return-value]


def unwritable(path: str, fault: OSError) -> FlatmoError:
    return FlatmoError(Diagnostic("error", "io", f"cannot write this: {(fault.strerror or str(fault)).lower()}", path))


@contextmanager
def _becoming(path: str) -> Iterator[BinaryIO]:
    """A new file. Where the system allows, it gets its name last, so that a process that is killed leaves nothing."""
    with ExitStack() as stack:
        nameless = descriptors = None
        if sys.platform == "linux":
            with suppress(OSError):
                stack.callback(os.close, descriptors := os.open("/proc/self/fd", os.O_RDONLY))
                nameless = os.open(os.path.dirname(path), os.O_TMPFILE | os.O_WRONLY, 0o666)
        with open(path, "xb") if nameless is None else open(nameless, "wb") as file:
            yield file
            if nameless is not None:
                file.flush()
                os.link(str(nameless), path, src_dir_fd=descriptors)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A seekable file that takes the place of `path` if the block succeeds, and leaves no trace otherwise."""
    path = os.fspath(path)
    if not os.path.basename(path) or "\0" in path:
        raise FlatmoError(Diagnostic("error", "io", "cannot write this: it is not the name of a file", path))
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is not None and not stat.S_ISREG(mode):
            # A device or a pipe cannot be replaced. A folder is refused by `open`.
            with open(path, "wb") as device, spooled() as held:
                yield held
                held.seek(0)
                import shutil

                shutil.copyfileobj(held, device)
            return
        if mode is not None and not os.access(path, os.W_OK):
            raise PermissionError("the file is read-only")
        target = os.path.realpath(path)
        scratch = os.path.join(os.path.dirname(target), f".flatmo-{os.urandom(8).hex()}")
        try:
            with _becoming(scratch) as file:
                yield file
            if mode is not None:
                os.chmod(scratch, stat.S_IMODE(mode))
            os.replace(scratch, target)
        finally:
            with suppress(OSError):
                os.remove(scratch)
    except OSError as fault:
        raise unwritable(path, fault) from None
