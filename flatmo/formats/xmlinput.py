"""The one place where an XML document is opened.

Whatever its container and encoding, a document comes out as UTF-8, within the size limit and without a DTD, and so
without entities or anything to fetch. Every failure is a `FlatmoError`. lxml and zipfile are imported on first use, so
that asking `looks_like_document` about a Modelica text costs nothing.
"""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

from flatmo import limits
from flatmo.diagnostics import Diagnostic, FlatmoError, Kind, Location, Source, StreamedSource

if TYPE_CHECKING:
    from lxml import etree

ZIP_MEMBER = "modelDescription.xml"

_CHUNK = 1 << 16
_EXCERPT_SEARCH = 1 << 24
# libxml2 bounds the depth only while it builds a tree; otherwise each open element costs it memory without end.
_OPEN_ELEMENTS = 1_000_000
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
# XML 1.0, appendix F. The marks of UTF-32 come first because they begin like those of UTF-16.
_SIGNATURES = [
    *(
        (first.encode(encoding), encoding)
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
        for first in "\ufeff< \t\r\n"
    ),
    (codecs.BOM_UTF8, "utf-8"),
]
_EBCDIC = b"\x4c\x6f\xa7\x94"
_DECLARED_ENCODING = r"""<\?xml\s[^>]*?\s(encoding\s*=\s*["']([\w.:-]+)["'])"""
_SPACE = " \t\r\n"
# An offset in a `DocumentSource` is `(line - 1) * COLUMNS + column`, with columns counted from 0.
COLUMNS = 1 << 32


def looks_like_document(head: bytes) -> bool:
    """Whether a file that begins with these bytes is XML or a zip container, and so not a Modelica text."""
    if head.startswith((*_ZIP_MAGIC, _EBCDIC)):
        return True
    return head.decode(_signed_encoding(head) or "latin-1", "ignore").lstrip("\ufeff" + _SPACE).startswith("<")


def _signed_encoding(head: bytes) -> str | None:
    return next((encoding for signature, encoding in _SIGNATURES if head.startswith(signature)), None)


class _NoTree:
    """A parser target without callbacks: libxml2 then builds nothing and never calls into Python."""

    def close(self) -> None:
        return None


# lxml-stubs knows neither targets without callbacks nor "internal".
_NO_TREE: Any = _NoTree()
_PARSER_OPTIONS: dict[str, Any] = {
    "resolve_entities": "internal",
    "load_dtd": False,
    "no_network": True,
    "huge_tree": True,
    "collect_ids": False,
    "remove_comments": True,
    "remove_pis": True,
}


def checking_parser(schema: etree.XMLSchema | None = None) -> Any:
    """A feed parser that builds no tree. It logs breaches of the schema in `feed_error_log` and does not raise them."""
    from lxml import etree

    return etree.XMLParser(target=_NO_TREE, schema=schema, **_PARSER_OPTIONS)


class DocumentSource(Source):
    """The source of a document's syntax tree. The text is read again, once, if a message is to show a line."""

    __slots__ = ("_document", "_excerpts")

    def __init__(self, document: Document) -> None:
        super().__init__(document.name)
        self._document = document
        self._excerpts: list[str] | None = None

    def place(self, offset: int) -> tuple[int, int, str | None]:
        if self._excerpts is None:
            self._excerpts = self._document.first_lines()
        line, column = divmod(offset, COLUMNS)
        return line + 1, column + 1, self._excerpts[line].rstrip("\r") if line < len(self._excerpts) else None


class Document:
    """An XML document, from a path or from bytes, plain or in a zip container.

    Opening reads as far as the root element, whose name without a prefix is `root`. `level` is `source`,
    `instance` or empty. Each method then reads from the start, and keeps no file open afterwards. `name` stands for the
    document in messages.
    """

    def __init__(self, source: str | os.PathLike[str] | bytes, name: str | None = None) -> None:
        self._source = source if isinstance(source, bytes) else os.fspath(source)
        self.name = name or (self._source if isinstance(self._source, str) else "<bytes>")
        self._lines = StreamedSource(self.name)
        if isinstance(self._source, str):
            with self._file() as file:
                if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    # A pipe can be read only once.
                    self._source = b"".join(self._limited(file))
        self.root = self._read_prolog()

    def at(self, line: int) -> Location:
        """The location of a line, such as an element's `sourceline` (which past 65,535 is only approximate)."""
        return Location(self._lines, line)

    def diagnostic(self, kind: Kind, message: str, line: int | None = None, column: int | None = None) -> Diagnostic:
        """An error about the document. With a column, it shows the line if that is cheap to find."""
        return Diagnostic(
            "error", kind, message, self.name, line, column, self._line(line) if line and column else None
        )

    def first_lines(self) -> list[str]:
        """The whole lines at the start of the document, as many as are cheap to keep."""
        texts: list[str] = []
        seen = 0
        # A later fault, or a file that is gone, must not hide the message that a line is wanted for.
        with suppress(FlatmoError):
            for text in self._texts():
                texts.append(text)
                if (seen := seen + len(text)) > _EXCERPT_SEARCH:
                    break
            else:
                texts.append("\n")
        return "".join(texts).split("\n")[:-1]

    def chunks(self) -> Iterator[bytes]:
        """The document in UTF-8, in pieces that end with a tag where they can. Its form is not checked."""
        rest, depth = b"", 0
        for text in self._texts():
            data = rest + text.encode(errors="surrogatepass")
            end = data.rfind(b">") + 1 or len(data)
            chunk, rest = data[:end], data[end:]
            depth += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            # To look for one byte is much faster than to count two.
            depth -= sum(chunk.count(b"<" + mark) for mark in (b"!", b"?") if mark in chunk)
            if depth > _OPEN_ELEMENTS:
                raise self._too_deep(None)
            yield chunk
        yield rest

    def check(self) -> None:
        """Refuses a document that is not well-formed."""
        for _ in self._feed(checking_parser()):
            pass

    def growing(self) -> Iterator[etree._Element]:
        """The root element after each chunk. Memory stays bounded if the caller removes what it has read."""
        from lxml import etree

        parser: Any = etree.XMLPullParser(("start",), tag=f"{{*}}{self.root}", **_PARSER_OPTIONS)
        root = None
        for result in self._feed(parser):
            for _, element in parser.read_events():
                root = element if root is None else root
            if (root := root if result is None else result) is not None:
                yield root

    def tree(self) -> etree._Element:
        """The root element, with the whole document in memory."""
        from lxml import etree

        root: etree._Element = list(self._feed(etree.XMLParser(**_PARSER_OPTIONS)))[-1]
        return root

    def _feed(self, parser: Any) -> Iterator[Any]:
        """Yields None after each chunk, and at last the parser's result."""
        from lxml import etree

        for chunk in chain(self.chunks(), [None]):
            try:
                result = parser.close() if chunk is None else parser.feed(chunk)
            except etree.XMLSyntaxError as fault:
                raise self._malformed(parser, str(fault), ended=chunk is None) from None
            # A parser with a target only logs an undeclared prefix.
            if parser.feed_error_log.filter_from_errors():
                raise self._malformed(parser, "", ended=chunk is None)
            yield result

    def _malformed(self, parser: Any, fallback: str, ended: bool) -> FlatmoError:
        first = next(iter(parser.feed_error_log.filter_from_errors()), None)
        if first is None:
            return self._error("syntax", f"the XML is not well-formed: {fallback}")
        if "Excessive depth" in first.message:
            return self._too_deep(first.line)
        if first.type_name in ("ERR_NO_MEMORY", "ERR_RESOURCE_LIMIT"):
            return self._error("limit", "the document needs more memory than the XML parser may use", first.line)
        problem = "the document ends too early" if ended else "the XML is not well-formed"
        return self._error("syntax", f"{problem}: {first.message.splitlines()[0]}", first.line, first.column)

    def _too_deep(self, line: int | None) -> FlatmoError:
        return self._error("limit", "the nesting of the elements exceeds what the XML parser can follow", line)

    def _error(self, kind: Kind, message: str, line: int | None = None, column: int | None = None) -> FlatmoError:
        return FlatmoError(self.diagnostic(kind, message, line, column))

    def _line(self, number: int) -> str | None:
        parts: list[str] = []
        line, seen = 1, 0
        try:
            for text in self._texts():
                seen += len(text)
                if seen > _EXCERPT_SEARCH:
                    return None
                breaks = text.count("\n")
                if line + breaks >= number:
                    parts.append(text.split("\n")[number - line])
                line += breaks
                if line > number:
                    break
        except FlatmoError:
            return None  # a later fault must not hide the one being reported
        return "".join(parts).rstrip("\r") if parts else None

    def _read_prolog(self) -> str:
        """Finds the root's name without lxml, which therefore never sees a DOCTYPE."""
        texts = self._texts()
        text, at, line, closer = "", 0, 1, ""
        ended = False
        while True:
            if len(text) - at < 1024 and not ended:
                more = next(texts, None)
                line += text.count("\n", 0, at)
                text, at, ended = text[at:] + (more or ""), 0, more is None
            elif closer:
                end = text.find(closer, at)
                if end >= 0:
                    at, closer = end + len(closer), ""
                elif ended:
                    break
                else:
                    at = len(text) - len(closer)
            elif markup := re.compile(r"[ \t\r\n]+|<!--|<\?").match(text, at):
                at, closer = markup.end(), {"<!--": "-->", "<?": "?>"}.get(markup[0], "")
            else:
                break
        line += text.count("\n", 0, at)
        if closer or at == len(text):
            raise self._error("syntax", "the document has no root element", line)
        if root := re.match(r"<(?:[\w.-]+:)?([\w.-]+)", text[at:]):
            level = re.match(
                r"""<modelica\s[^>]*:noNamespaceSchemaLocation\s*=\s*["'](source|instance)\.xsd""", text[at:]
            )
            self.level = level[1] if level else ""
            return root[1]
        if text[at:].upper().startswith(("<!DOCTYPE", "<!ENTITY")):
            column = at - text.rfind("\n", 0, at)
            raise self._error("syntax", "a DOCTYPE or entity declaration is not allowed; remove it", line, column)
        raise self._error("syntax", "this is not an XML document", line)

    def _texts(self) -> Iterator[str]:
        blocks = self._blocks()
        head = next(blocks, b"")
        encoding = self._encoding(head)
        decoder = codecs.getincrementaldecoder(encoding)()
        line = 1
        for index, block in enumerate(chain([head], blocks, [b""])):
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as fault:
                if not looks_like_document(head):
                    raise self._error("syntax", "this is not an XML document") from None
                if isinstance(fault, UnicodeDecodeError):
                    line += fault.object[: fault.start].count("\n".encode(encoding))
                raise self._error("syntax", f"the text is not valid {encoding.upper()}", line) from None
            if not index:
                text = text.removeprefix("\ufeff")
                # The declaration is no longer true. Blanks keep the lines and columns.
                if (declared := re.match(_DECLARED_ENCODING, text)) and declared[2].lower() != "utf-8":
                    text = text[: declared.start(1)] + re.sub(r"\S", " ", declared[1]) + text[declared.end(1) :]
            line += text.count("\n")
            yield text

    def _encoding(self, head: bytes) -> str:
        if signed := _signed_encoding(head):
            return signed
        family = "cp037" if head.startswith(_EBCDIC) else "latin-1"
        declared = re.match(_DECLARED_ENCODING, head.decode(family))
        if not declared:
            return "utf-8"
        try:
            fits = head[:5].decode(declared[2]) == "<?xml"
        except LookupError:
            raise self._error("syntax", f"the encoding '{declared[2]}' is unknown", 1) from None
        except UnicodeError:
            fits = False
        if not fits:
            raise self._error("syntax", f"the document is not in its declared encoding, '{declared[2]}'", 1)
        return declared[2]

    def _blocks(self) -> Iterator[bytes]:
        with self._file() as file:
            zipped = file.read(4) in _ZIP_MAGIC
            size = file.seek(0, os.SEEK_END)
            file.seek(0)
            self._check_size(size)
            yield from self._unzipped(file) if zipped else self._limited(file)

    def _unzipped(self, file: IO[bytes]) -> Iterator[bytes]:
        import zipfile
        import zlib

        try:
            with zipfile.ZipFile(file) as container:
                member = container.NameToInfo.get(ZIP_MEMBER)
                if member is None:
                    raise self._error("io", f"the zip container holds no {ZIP_MEMBER}")
                if member.flag_bits & 1:
                    raise self._error("io", "the zip container is encrypted")
                # zipfile unpacks the other methods without a bound on each step, and FMI allows none of them.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise self._error("io", "the zip container uses another compression than deflate")
                self._check_size(member.file_size)
                with container.open(member) as content:
                    yield from self._limited(content)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError, ValueError, OSError):
            raise self._error("io", "the zip container is damaged or incomplete") from None

    def _limited(self, file: IO[bytes]) -> Iterator[bytes]:
        size = 0
        while block := file.read(_CHUNK):
            size += len(block)
            self._check_size(size)
            yield block

    def _check_size(self, size: int) -> None:
        if size > limits.current().file_size:
            raise limits.exceeded("file_size", "the document's size in bytes", self.at(1))

    @contextmanager
    def _file(self) -> Iterator[IO[bytes]]:
        try:
            with io.BytesIO(self._source) if isinstance(self._source, bytes) else open(self._source, "rb") as file:
                yield file
        except (OSError, ValueError) as fault:  # ValueError: a path that the system cannot spell
            raise self._error("io", f"cannot read the file: {getattr(fault, 'strerror', None) or fault}") from None
