"""`modelica://` URIs (section 13.5)."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from flatmo.flatten import calls, values
from flatmo.flatten.context import Context
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class
from flatmo.model.expressions import Expression, Literal, literal
from flatmo.model.types import STRING, mismatch

# The standard library leaves this function to each tool.
_LOAD_RESOURCE = "ModelicaServices.ExternalReferences.loadResource"


def is_load_resource(cls: Class, context: Context) -> bool:
    return any(body.cls.name == _LOAD_RESOURCE for body in contents(context.t.definitions.frame(cls)).bodies)


def resource_path(positional: Sequence[Any], named: Mapping[str, Any], context: Context) -> Expression | None:
    """The absolute path for a URI; None if the argument is no URI that is known at translation time."""
    arguments = [*positional, *named.values()]
    uri = values.known(context.t, calls.typed_argument(arguments[0], context)) if len(arguments) == 1 else None
    if not isinstance(uri, Literal) or uri.type is not STRING:
        return None
    parts = re.fullmatch(r"(?i:modelica)://([^/]+)/?(.*)|(?i:file)://(/.*)", str(uri.value), re.DOTALL)
    if parts is None:
        return None
    from urllib.parse import unquote

    if parts[3]:
        return literal(unquote(parts[3]))
    library, *packages = parts[1].split(".")
    found = context.t.top.member(library)
    if found is None or found.stored is None:
        raise mismatch(f"the library {library} of the resource {uri} is not installed")
    path = found.stored.path or found.stored.parsed.source.path
    folder = path if os.path.isdir(path) else os.path.dirname(path)
    return literal(os.path.abspath(os.path.join(folder, *packages, unquote(parts[2]))))
