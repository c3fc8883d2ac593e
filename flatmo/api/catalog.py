"""Which models there are to choose from, told from the syntax alone."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import islice

from flatmo.diagnostics import FlatmoError, Location, error, suggestion
from flatmo.library.program import Program
from flatmo.library.stored import Stored
from flatmo.model.names import is_flat_name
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


def _main(program: Program) -> list[str]:
    """The name of a document's main class, if that is a model."""
    return [
        name
        for own, stored in program.offered
        if tree.MAIN in stored.element.prefixes and getattr(stored.element, "kind", "") != "package"
        for name, _ in _models(own, stored.element, stored, deep=False)
    ]


def only(programs: Sequence[Program], name: str | None) -> tuple[Program, str]:
    """The one model that is meant. `programs` are those of the documents, and last that of the texts."""
    if name is not None:
        return _completed(programs, name)
    found = [
        (program, each)
        for program in programs
        for each in _main(program) or [each for each, _ in islice(_offered(program), _LISTED + 1)]
    ]
    if len(found) == 1:
        return found[0]
    if not found:
        raise _no_model(programs[0])
    candidates = [each for program in programs for each in _offered(program)]
    names = [name for name, _ in _runnable(candidates, len(candidates) > _LISTED)] or [each for _, each in found]
    raise error(
        "semantic", f"the source has several models; choose one with -m:{_listed(names)}", _first_start(programs)
    )


def _listed(names: Sequence[str]) -> str:
    more = f"\n  and {len(names) - _LISTED:,} more, which 'flatmo list' shows"
    return "".join(f"\n  {each}" for each in names[:_LISTED]) + more * (len(names) > _LISTED)


def _runnable(candidates: Iterable[Candidate], only_marked: bool = True) -> list[tuple[str, tree.ClassDefinition]]:
    """Those that have an `experiment` or are optimization classes; if there are none, all but documentation pages."""

    def is_page(cls: tree.ClassDefinition) -> bool:
        is_empty = isinstance(cls.body, tree.Composition) and not cls.body.sections and not tree.components(cls)
        return is_empty and (cls.kind == "class" or not any(isinstance(e, tree.Extends) for e in cls.body.elements))  # type: ignore[union-attr]

    models = [(name, each) for name, each in candidates if each is not None]
    marked = [pair for pair in models if pair[1].kind == "optimization" or tree.find(pair[1].annotation, "experiment")]
    return (only_marked and marked) or [pair for pair in models if pair in marked[:_LISTED] or not is_page(pair[1])]


def runnable(programs: Sequence[Program], name: str | None) -> list[tuple[str, tree.ClassDefinition]]:
    """The models that can be run, in the class `name` or else in the sources."""
    if name is None:
        return _runnable(each for program in programs for each in _offered(program, deep=True))
    return _runnable(_inside(programs[-1], name_parts(name)))


def choices(program: Program, package: str) -> str:
    """The end of a message about a package that is named where a model is needed."""
    names = [name for name, _ in runnable([program], package)]
    return f"; choose one of its models with -m:{_listed(names)}" if names else ""


def may_be_class(text: str) -> bool:
    """Whether the text is a class's name rather than that of a file."""
    return is_flat_name(text) and text.rpartition(".")[2].lower() not in (
        "mo",
        "mop",
        "mof",
        "bmo",
        "xml",
        "fmux",
        "zip",
    )


def _first_start(programs: Sequence[Program]) -> Location | None:
    return start(programs[-1]) or start(programs[0])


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


def _completed(programs: Sequence[Program], name: str) -> tuple[Program, str]:
    """The end of a name will do, if only one model in the files ends so."""
    *documents, texts = programs
    first = name_parts(name)[0]
    for program in documents:
        if name in _main(program):
            return program, name
    for program in (texts, *documents):
        if name in program.classes[""] or first in program.classes[""]:
            return program, name
    if texts.search_path.copies(first) or not (documents or texts.offered):
        return texts, name
    models = [(program, each) for program in programs for each, _ in _offered(program, deep=True)]
    fitting = [(program, each) for program, each in models if each.endswith(f".{name}")]
    if len(fitting) == 1:
        return fitting[0]
    names = [each for _, each in fitting or models]
    hint = f"; choose one of {', '.join(names)}" if fitting else suggestion(name, names)
    hint = hint or (f"; it has {', '.join(names[:_LISTED])}" if names else "")
    raise error("semantic", f"the source has no model named {name}{hint}", _first_start(programs))


def matching(programs: Sequence[Program], pattern: str | None) -> list[str]:
    """A glob matches the main model of a document and, at any depth, those that have an `experiment` annotation."""
    if pattern is None or not is_glob(pattern):
        return [pattern if pattern is not None else only(programs, None)[1]]
    *documents, texts = programs
    found = [name for program in documents for name in _main(program) if fnmatchcase(name, pattern)]
    candidates = [each for program in documents for each in _offered(program, deep=True)]
    parts = name_parts(pattern)
    fixed = parts[: next(position for position, part in enumerate(parts) if is_glob(part))]
    if not fixed:
        candidates += _offered(texts, deep=True)
    elif _declares(texts, fixed[0]) or not any(name_parts(name)[0] == fixed[0] for name, _ in candidates):
        candidates += _inside(texts, fixed)
    stem = re.split(r"[*?[]", pattern)[0]
    for name, definition in candidates:
        if definition is None:
            if name.startswith(stem) or stem.startswith(f"{name}."):  # It may hold a match.
                found.append(name)
        elif fnmatchcase(name, pattern) and tree.find(definition.annotation, "experiment"):
            found.append(name)
    if not found:
        raise error("semantic", f"no model with an experiment annotation matches {pattern}")
    return list(dict.fromkeys(found))


def _declares(program: Program, identifier: str) -> bool:
    return identifier in program.classes[""] or bool(program.search_path.copies(identifier))


def _inside(program: Program, parts: list[str]) -> Iterator[Candidate]:
    from flatmo.instance.lookup import find_by_full_name
    from flatmo.instance.top import Top

    cls = find_by_full_name(Top(program), parts)
    return _models(".".join(parts), cls.definition, cls.stored, deep=True)
