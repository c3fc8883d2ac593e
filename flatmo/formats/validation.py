"""Validation against the project's schemas: of an export while it is written, and of a file.

libxml2 validates as it parses and builds no tree, so memory does not grow with the document.
"""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal

from lxml import etree

from flatmo import limits
from flatmo.diagnostics import Diagnostic, FlatmoError, diagnostic, suggestion
from flatmo.formats.xmlinput import Document, checking_parser
from flatmo.resources import resource

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

    import xmlschema

Schema = Literal["fmux", "mxml", "optimica", "source", "instance"]

MAX_FAULTS = 20
# xmlschema needs the whole tree, and seconds for each megabyte. Larger documents are judged by libxml2 alone.
SECOND_OPINION_SIZE = 2 << 20

_ENTRIES = {"fmux": ("fmux", "fmux.xsd"), "mxml": ("mxml", "modelica.xsd")}
# After each batch the worker waits up to 5 ms for the interpreter lock, so a batch must take much longer than that.
_BATCH = 1 << 20
# A worker that has nothing to do takes a smaller one.
_SMALLEST_BATCH = 1 << 18
# The writer may be ahead by this many batches.
_AHEAD = 8


def schema_path(schema: Schema) -> str:
    return resource("schemas", *_ENTRIES.get(schema, ("mxml", f"{schema}.xsd")))


def _validating_parser(schema: Schema) -> Any:
    # Compiling takes 2 ms, which is not worth sharing between threads.
    return checking_parser(etree.XMLSchema(file=os.fsencode(schema_path(schema))))


def _breaches(parser: Any) -> list[str]:
    return [entry.message for entry in parser.feed_error_log.filter_from_errors()]


class StreamValidator:
    """Validates an export as it is written: `feed` it chunks of any size, then `close` it.

    A fault is raised by `close` or by some later `feed`, and is flatmo's own. libxml2 releases the interpreter lock, so
    a large export is validated in a second thread, some batches behind the writer. An abandoned validator needs no
    closing: the thread ends with it.
    """

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._chunks: list[bytes] = []
        self._size = 0
        self._parser: Any = None
        self._worker: ThreadPoolExecutor | None = None
        self._pending: deque[Future[None]] = deque()

    def feed(self, chunk: bytes) -> None:
        self._chunks.append(chunk)
        self._size += len(chunk)
        is_idle = not self._pending or self._pending[-1].done()
        if self._size >= (_SMALLEST_BATCH if is_idle else _BATCH):
            if self._parser is None and self._worker is None:
                self._worker = _start_worker()
            self._hand_over(last=False)

    def close(self) -> None:
        try:
            self._hand_over(last=True)
            self._wait(0)
        finally:
            if self._worker:
                self._worker.shutdown(cancel_futures=True)

    def _wait(self, most: int) -> None:
        while len(self._pending) > most:
            self._pending.popleft().result()

    def _hand_over(self, last: bool) -> None:
        self._wait(_AHEAD)
        batch, self._chunks, self._size = b"".join(self._chunks), [], 0
        if self._worker:
            self._pending.append(self._worker.submit(self._check, batch, last))
        else:
            self._check(batch, last)

    def _check(self, batch: bytes, last: bool) -> None:
        if self._parser is None:
            # Made here, because an lxml parser belongs to one thread.
            self._parser = _validating_parser(self._schema)
        malformed = []
        try:
            self._parser.feed(batch)
            if last:
                self._parser.close()
        except etree.XMLSyntaxError as fault:
            malformed.append(f"the XML is not well-formed: {fault}")
        if faults := [_plain(message) for message in _breaches(self._parser)[:MAX_FAULTS]] or malformed:
            prefix = f"flatmo wrote a document that breaks the {self._schema} schema"
            raise FlatmoError(*(diagnostic("error", "internal", f"{prefix}: {fault}") for fault in faults))


def _start_worker() -> ThreadPoolExecutor | None:
    from concurrent.futures import ThreadPoolExecutor

    worker = ThreadPoolExecutor(1, "flatmo-validation")
    try:
        worker.submit(int)
    except RuntimeError:  # the process may not start another thread
        return None
    return worker


@limits.running()
def validate(path: str | os.PathLike[str] | bytes, name: str | None = None) -> None:
    """Refuses an FMUX or Modelica XML document that breaks its schema, with one diagnostic for each fault.

    `path` may be the document's bytes instead, which messages then call `name`.
    """
    document = Document(path, name)
    schema = schema_of(document)
    # With a schema plugged in, lxml loses the parser's own messages and their places.
    document.check()
    faulty, size = _faulty_chunks(document, schema)
    faults = list(_located_faults(document, schema, faulty)) if faulty else []
    if len(faults) <= MAX_FAULTS and size <= SECOND_OPINION_SIZE:
        faults += _second_opinion(document, schema, [fault.line or 0 for fault in faults])
    faults.sort(key=lambda fault: fault.line or 0)
    if len(faults) > MAX_FAULTS:
        faults[MAX_FAULTS:] = [
            Diagnostic("note", "syntax", f"only the first {MAX_FAULTS} faults are shown", document.name)
        ]
    if faults:
        raise FlatmoError(*faults)


def require_valid(document: Document) -> None:
    """For a reader that relies on the schema. Only libxml2 is asked."""
    schema = schema_of(document)
    document.check()
    if faulty := _faulty_chunks(document, schema)[0]:
        raise FlatmoError(*islice(_located_faults(document, schema, faulty), MAX_FAULTS))


def schema_of(document: Document) -> Schema:
    """The schema that a document claims. Modelica XML gets Optimica's only if it has an optimization class."""
    if document.level:
        return "source" if document.level == "source" else "instance"
    if document.root == "jmodelicaModelDescription":
        return "fmux"
    if document.root == "modelica":
        optimization = re.compile(rb"""kind\s*=\s*["']optimization["']""")
        return "optimica" if any(map(optimization.search, document.chunks())) else "mxml"
    expected = "<jmodelicaModelDescription> for FMUX or <modelica> for Modelica XML"
    raise FlatmoError(document.diagnostic("syntax", f"the root element is <{document.root}>; expected {expected}"))


def _faulty_chunks(document: Document, schema: Schema) -> tuple[list[int], int]:
    """The numbers of the chunks that hold the first faults, and how many bytes were read."""
    parser = _validating_parser(schema)
    faulty, count, size = [], 0, 0
    for number, chunk in enumerate(document.chunks()):
        parser.feed(chunk)
        size += len(chunk)
        if (found := len(_breaches(parser))) > count:
            faulty.append(number)
            count = found
            if count > MAX_FAULTS:
                break
    return faulty, size


def _located_faults(document: Document, schema: Schema, faulty: list[int]) -> Iterator[Diagnostic]:
    """A streaming validator's messages have no place, so the faulty chunks are fed once more, a tag at a time."""
    parser = _validating_parser(schema)
    place, count = (1, 1), 0
    previous = None
    for number, chunk in zip(range(faulty[-1] + 1), document.chunks(), strict=False):
        for piece in re.split(rb"(?<=>)", chunk) if number in faulty else [chunk]:
            parser.feed(piece)
            for message in _breaches(parser)[count:]:
                count += 1
                about_text = "Character content" in message
                start = len(piece) - len(piece.lstrip()) if about_text else max(piece.rfind(b"<"), 0)
                line, column = _advance(place, piece[:start])
                # Stray text is reported once for each run of characters.
                if not about_text or (message, line) != previous:
                    yield document.diagnostic("syntax", _plain(message), line, column)
                previous = message, line
                if count > MAX_FAULTS:
                    return
            place = _advance(place, piece)


def _advance(place: tuple[int, int], text: bytes) -> tuple[int, int]:
    line, column = place
    _, newline, last = text.rpartition(b"\n")
    return line + text.count(b"\n"), (1 if newline else column) + len(last.decode())


@cache
def _xmlschema(schema: Schema) -> xmlschema.XMLSchema:
    import xmlschema

    return xmlschema.XMLSchema(schema_path(schema), allow="local")


def _second_opinion(document: Document, schema: Schema, reported: list[int]) -> list[Diagnostic]:
    """What xmlschema finds in elements without a reported line. libxml2 skips the siblings of a misplaced element."""
    from xmlschema.exceptions import XMLResourceError

    faults: list[Diagnostic] = []
    try:
        root: Any = document.tree()
        for fault in _xmlschema(schema).iter_errors(root, use_location_hints=False):
            element, message = _explain(fault)
            following = element.xpath("following::*[1]")
            lines = range(element.sourceline, following[0].sourceline + 1 if following else 1 << 62)
            if not any(line in lines for line in reported):
                faults.append(document.diagnostic("syntax", message, element.sourceline))
                reported.append(element.sourceline)
            if len(faults) > MAX_FAULTS:
                break
    except (FlatmoError, XMLResourceError, RecursionError):
        pass  # too deep for a tree, so the verdict of the streaming validator stands
    except (KeyError, ValueError, TypeError, OverflowError):
        # xmlschema raises these on some faults, such as an unknown xsi:type, which libxml2 has then reported.
        if not reported:
            raise
    return faults


def _explain(fault: Any) -> tuple[Any, str]:
    """The element that an error of xmlschema is about, and the message."""
    child = getattr(fault, "invalid_child", None)
    if child is not None:
        return child, f"<{_local(child.tag)}> is not allowed here"
    reason = _local(fault.reason or fault.message)
    return fault.elem, f"<{_local(fault.elem.tag)}>: {_shortened(reason)}"


def _local(text: str) -> str:
    return re.sub(r"\{\w+:[^{}\s]*\}", "", text)


def _shortened(text: str) -> str:
    return text if len(text) <= 200 else f"{text[:100]}...{text[-80:]}"


_TYPES = {
    "boolean": "true or false",
    "dateTime": "a date and time such as 2010-01-31T12:00:00",
    "decimal": "a decimal number",
    "double": "a number",
    "float": "a number",
    "int": "a 32-bit integer",
    "integer": "an integer",
    "unsignedInt": "an integer from 0 to 4294967295",
}
_PREFIXES = {"Expressions": "exp", "Equations": "equ", "Functions": "fun", "Optimization": "opt"}
_WILDCARDS = {"exp:*": "an expression", "fun:*": "a statement"}


def _plain(message: str) -> str:
    """A message of libxml2 in plain words. FMUX namespaces become their usual prefixes, as a wrong one is a fault."""
    message = re.sub(
        r"\{https://svn\.jmodelica\.org/trunk/XML/dae(Expressions|Equations|Functions|Optimization)\.xsd\}",
        lambda found: _PREFIXES[found[1]] + ":",
        message.strip(),
    )
    parts = re.fullmatch(r"Element '(.*?)'(?:, attribute '(.*?)')?: (.*)", message, re.DOTALL)
    if parts is None:
        return _shortened(_local(message))
    element, attribute, problem = _local(parts[1]), _local(parts[2] or ""), parts[3]
    subject = f"the attribute '{attribute}' of <{element}>" if attribute else f"<{element}>"
    expected = ""
    if names := re.search(r"Expected is (?:one of )?\( (.*) \)", problem):
        choices = [_WILDCARDS.get(name, f"<{name}>") for name in names[1].split(", ")]
        # libxml2 stops listing at ten.
        expected = "; expected " + _alternatives(choices + ["another"] * (len(choices) >= 10))
    if problem.startswith("This element is not expected"):
        foreign = ", being in an unknown namespace" * parts[1].startswith("{")
        return f"{subject} is not allowed here{foreign}{expected}"
    if problem.startswith("Missing child"):
        return f"{subject} is incomplete{expected}"
    if problem.startswith("No matching global"):
        return f"{subject} is not an element that can stand here"
    if problem.startswith("Character content"):
        return f"{subject} cannot hold text"
    if problem.startswith("Element content is not allowed"):
        return f"{subject} cannot hold elements"
    if attribute and problem.endswith("is not allowed."):
        return f"<{element}> cannot have the attribute '{attribute}'"
    if missing := re.match(r"The attribute '(.*)' is required", problem):
        return f"<{element}> lacks the attribute '{missing[1]}'"
    if wrong := re.search(r"The value '(.*)' is not an element of the set \{'(.*)'\}", problem, re.DOTALL):
        values = wrong[2].split("', '")
        hint = suggestion(_shortened(wrong[1]), values) or "; expected " + _alternatives([f"'{v}'" for v in values])
        return f"{subject} cannot be '{_shortened(wrong[1])}'{hint}"
    if wrong := re.match(r"'(.*)' is not a valid value of the \w+ type '(?:xs:)?(\w+)'", problem, re.DOTALL):
        hint = f"; expected {_TYPES[wrong[2]]}" if wrong[2] in _TYPES else ""
        return f"{subject} cannot be '{_shortened(wrong[1])}'{hint}"
    return f"{subject}: {_shortened(_local(problem[0].lower() + problem[1:].rstrip('.')))}"


def _alternatives(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))
