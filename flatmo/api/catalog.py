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

_MODEL_KINDS = ("model", "block", "class", "optimization")
_LISTED = 30
_PART = re.compile(r"(?:'(?:[^'\\]|\\.)*'|[^.])+")


def name_parts(name: str) -> list[str]:
    return _PART.findall(name) or [name]


def is_glob(name: str) -> bool:
    return any(not part.startswith("'") and not {"*", "?"}.isdisjoint(part) for part in name_parts(name))


def _models(
    name: str, element: object, stored: Stored | None, deep: bool
) -> Iterator[tuple[str, tree.ClassDefinition]]:
    """With `deep`, also those inside models."""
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
            yield from _models(f"{name}.{child.name}", child.element, child, deep)


def _offered(program: Program, deep: bool = False) -> Iterator[tuple[str, tree.ClassDefinition]]:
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
    raise error("semantic", f"the source has several models; choose one with -m:{listed}", _start(program))


def _start(program: Program) -> Location | None:
    first = next((stored for _, stored in program.offered), None)
    return Location(first.parsed.source, first.element.offset) if first else program.empty


def _no_model(program: Program) -> FlatmoError:
    if _start(program) is None:
        return error("semantic", "give a source file, or name a model of a library with -m")
    return error(
        "semantic", "the source has no model, block or optimization class that is not partial", _start(program)
    )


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
    raise error("semantic", f"the source has no model named {name}{hint}", _start(program))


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
    names = [*documents, *(name for name, each in candidates if tree.find(each.annotation, "experiment"))]
    found = [name for name in names if fnmatchcase(name, pattern)]
    if not found:
        raise error("semantic", f"no model with an experiment annotation matches {pattern}")
    return found
