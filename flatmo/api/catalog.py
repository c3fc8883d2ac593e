"""Which models there are to choose from, told from the syntax alone."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from itertools import islice

from flatmo.diagnostics import FlatmoError, Location, error, suggestion
from flatmo.library.program import Program
from flatmo.library.stored import Stored
from flatmo.syntax import tree

# A model's full name and its definition, which is None if its file cannot be read.
Candidate = tuple[str, tree.ClassDefinition | None]

_MODEL_KINDS = ("model", "block", "class", "optimization")
_LISTED = 30
_PART = re.compile(r"(?:'(?:[^'\\]|\\.)*'|[^.])+")


def name_parts(name: str) -> list[str]:
    return _PART.findall(name) or [name]


def is_glob(name: str) -> bool:
    return any(not part.startswith("'") and not {"*", "?"}.isdisjoint(part) for part in name_parts(name))


def _models(name: str, element: object, stored: Stored | None, deep: bool) -> Iterator[Candidate]:
    """With `deep`, also those inside models, and the files that cannot be read: each of them fails by itself."""
    if not isinstance(element, tree.ClassDefinition):
        return
    inner = getattr(element.body, "elements", ())
    is_object = any(str(getattr(each, "base", "")) == "ExternalObject" for each in inner)
    if element.kind in _MODEL_KINDS and "partial" not in element.prefixes and not is_object:
        yield name, element
    if deep or element.kind == "package":
        for each in inner:
            yield from _models(f"{name}.{getattr(each, 'name', '')}", each, None, deep)
        for child in stored.children.values() if stored else ():
            try:
                definition = child.element
            except FlatmoError:
                if not deep:
                    raise
                yield f"{name}.{child.name}", None
            else:
                yield from _models(f"{name}.{child.name}", definition, child, deep)


def _offered(program: Program, deep: bool = False) -> Iterator[Candidate]:
    for name, stored in program.offered:
        yield from _models(name, stored.element, stored, deep)


def only(program: Program, documents: list[str], name: str | None) -> str:
    """The full name of the one model that is meant."""
    if name is not None:
        return _completed(program, documents, name)
    names = [*documents, *(each for each, _ in islice(_offered(program), _LISTED + 1))]
    if len(names) == 1:
        return names[0]
    if not names:
        raise _no_model(program)
    listed = "".join(f"\n  {each}" for each in names[:_LISTED]) + "\n  and more" * (len(names) > _LISTED)
    raise error("semantic", f"the source has several models; choose one with -m:{listed}", start(program))


def start(program: Program, name: str = "") -> Location | None:
    """That of the sources' class that holds `name`, or else of their first."""
    offered = sorted(program.offered, key=lambda each: not f"{name}.".startswith(f"{each[0]}."))
    first = offered[0][1] if offered else None
    return Location(first.parsed.source, first.element.offset) if first else program.empty


def _no_model(program: Program) -> FlatmoError:
    if start(program) is None:
        return error("semantic", "give a source file, or name a model of a library with -m")
    if not program.offered and program.empty and not program.empty.source.text.strip():
        return error("syntax", "this file is empty", program.empty)
    return error("semantic", "the source has no model, block or optimization class that is not partial", start(program))


def _completed(program: Program, documents: list[str], name: str) -> str:
    """The end of a name will do, if only one model in the files ends so."""
    first = name_parts(name)[0]
    if name in documents or name in program.classes[""] or first in program.classes[""]:
        return name
    if program.search_path.copies(first) or not (documents or program.offered):
        return name
    names = [*documents, *(each for each, _ in _offered(program, deep=True))]
    fitting = [each for each in names if each.endswith(f".{name}")]
    if len(fitting) == 1:
        return fitting[0]
    hint = f"; choose one of {', '.join(fitting)}" if fitting else suggestion(name, names)
    hint = hint or (f"; it has {', '.join(names[:_LISTED])}" if names else "")
    raise error("semantic", f"the source has no model named {name}{hint}", start(program))


def matching(program: Program, documents: list[str], pattern: str | None) -> list[str]:
    """A glob matches, at any depth, the models that have an `experiment` annotation."""
    if pattern is None or not is_glob(pattern):
        return [pattern if pattern is not None else only(program, documents, None)]
    from flatmo.instance.lookup import find_by_full_name
    from flatmo.instance.top import Top

    parts = name_parts(pattern)
    fixed = parts[: next(position for position, part in enumerate(parts) if is_glob(part))]
    if fixed:
        cls = find_by_full_name(Top(program), fixed)
        candidates = _models(".".join(fixed), cls.definition, cls.stored, deep=True)
    else:
        candidates = _offered(program, deep=True)
    found = [name for name in documents if fnmatchcase(name, pattern)]
    stem = re.split(r"[*?[]", pattern)[0]
    for name, definition in candidates:
        if definition is None:
            if name.startswith(stem) or stem.startswith(f"{name}."):  # It may hold a match.
                found.append(name)
        elif fnmatchcase(name, pattern) and tree.find(definition.annotation, "experiment"):
            found.append(name)
    if not found:
        raise error("semantic", f"no model with an experiment annotation matches {pattern}")
    return found
