"""`modelica:` and `file:` URIs (section 13.5)."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from flatmo.flatten.typing import calls, values
from flatmo.flatten.typing.context import Context
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class
from flatmo.instance.top import Top
from flatmo.library.stored import Stored
from flatmo.model.expressions import Expression, Literal, literal
from flatmo.model.types import STRING, mismatch

# The standard library leaves this function to each tool.
_LOAD_RESOURCE = "ModelicaServices.ExternalReferences.loadResource"
# The class is the first segment of the path, or in the deprecated form `modelica://Lib/a` the host.
_MODELICA_URI = re.compile(r"(?i:modelica):/{1,3}(?P<class>[^/]+)(?P<path>.*)", re.DOTALL)
_FILE_URI = re.compile(r"(?i:file):(?://(?P<host>[^/]*))?(?P<path>/.*)", re.DOTALL)
_DRIVE = re.compile(r"[A-Za-z]:(?![^/\\])")
_IDENTIFIER = re.compile(r"'(?:[^'\\]|\\.)*'|[^.]+")


def is_load_resource(cls: Class, context: Context) -> bool:
    return any(body.cls.name == _LOAD_RESOURCE for body in contents(context.t.definitions.frame(cls)).bodies)


def resource_path(positional: Sequence[Any], named: Mapping[str, Any], context: Context) -> Expression | None:
    """The absolute path for a URI; None if the argument is no URI that is known at translation time."""
    arguments = [*positional, *named.values()]
    uri = values.known(context.t, calls.typed_argument(arguments[0], context)) if len(arguments) == 1 else None
    if not isinstance(uri, Literal) or uri.type is not STRING:
        return None
    path = path_of(str(uri.value), context.t.top)
    if path is None and (parts := _MODELICA_URI.fullmatch(str(uri.value))):
        raise mismatch(f"the library {_classes(parts['class'])[0]} of the resource {uri} is not installed")
    context.t.resources.update([path] if path else ())
    return None if path is None else literal(path)


def path_of(uri: str, top: Top) -> str | None:
    """The absolute path for a URI; None if it is no URI, or its library is not installed."""
    from urllib.parse import unquote

    if parts := _FILE_URI.fullmatch(uri):
        return _file_path(unquote(parts["host"] or ""), unquote(parts["path"]))
    parts = _MODELICA_URI.fullmatch(uri)
    if parts is None:
        return None
    (library, *packages), path = _classes(parts["class"]), unquote(parts["path"])
    found = top.member(library)
    if found is None or found.stored is None:
        return None
    folder = _folder_of(found.stored, top)
    absolute = os.path.abspath(os.path.join(folder, *packages, path.lstrip("/")))
    # The path ends in a separator if and only if the URI does.
    return os.path.join(absolute, "") if path.endswith("/") else absolute


def _folder_of(library: Stored, top: Top) -> str:
    """A library that was written as one file has left its resources behind, in the installed copy of its version."""
    path = library.path or library.parsed.source.path
    if os.path.isdir(path):
        return path
    if library.version and not os.path.isdir(os.path.join(os.path.dirname(path), "Resources")):
        for _, copy in top.search_path.copies(library.name):
            if os.path.isdir(copy.path) and copy.version == library.version:
                return copy.path
    return os.path.dirname(path)


def _classes(name: str) -> list[str]:
    from urllib.parse import unquote

    return _IDENTIFIER.findall(unquote(name)) or [name]


def _file_path(host: str, path: str) -> str:
    """The path of a `file:` URI. It is the same on every system, so a drive letter is recognized on all of them."""
    if _DRIVE.fullmatch(host):
        return host + path
    if host and host.lower() != "localhost":
        return f"//{host}{path}"
    return path[1:] if _DRIVE.match(path, 1) else path
