"""A syntax tree as bytes for the cache. A class's body is unpickled when it is first needed, as few in a file are."""

from __future__ import annotations

import io
import pickle
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

from flatmo.syntax import tree

_BODY = tree.ClassDefinition._fields.index("body")


class _Deferred(tree.ClassDefinition):
    """It holds its body as bytes, and behaves as the whole definition in all but its `type`."""

    @cached_property
    def body(self) -> Any:
        held: Any = tuple.__getitem__(self, _BODY)
        return loads(held) if type(held) is bytes else held

    def _whole(self) -> tree.ClassDefinition:
        return tree.ClassDefinition._make([getattr(self, name) for name in self._fields])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._whole())

    def __getitem__(self, key: Any) -> Any:
        return self._whole()[key]

    def __eq__(self, other: object) -> bool:
        return self._whole() == (other._whole() if isinstance(other, _Deferred) else other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._whole())


_NODES: list[Any] = [each for each in vars(tree).values() if isinstance(each, type) and issubclass(each, tuple)]
# A named tuple's own constructor is Python code, which would take a third of the time of loading.
_MAKERS = {(each.__module__, each.__name__): partial(tuple.__new__, each) for each in (*_NODES, _Deferred)}


class _Unpickler(pickle.Unpickler):
    """Unpickles only syntax nodes, so that a cache entry cannot run code."""

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in _MAKERS:
            raise pickle.UnpicklingError(name)
        return _MAKERS[module, name]


def loads(data: bytes) -> Any:
    return _Unpickler(io.BytesIO(data)).load()


def _reduced(node: Any) -> Any:
    return type(node), (tuple(node),)


def _reduced_class(definition: tree.ClassDefinition) -> Any:
    body = definition.body
    # The enclosing class asks each of its classes whether it extends an inherited one, and by the type alone.
    if not isinstance(body, tree.Composition) or body.extends_inherited or not (body.elements[3:] or body.sections):
        return _reduced(definition)
    return _Deferred, ((*definition[:_BODY], dumps(body), *definition[_BODY + 1 :]),)


_REDUCERS = dict.fromkeys(_NODES, _reduced) | {tree.ClassDefinition: _reduced_class}


def dumps(node: object) -> bytes:
    file = io.BytesIO()
    pickler = pickle.Pickler(file, protocol=5)
    pickler.dispatch_table = _REDUCERS
    pickler.dump(node)
    return file.getvalue()
