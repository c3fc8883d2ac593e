"""The building blocks of a Model's immutable classes: the `node` decorator and `FrozenMap`."""

from __future__ import annotations

from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from itertools import repeat
from operator import attrgetter
from typing import Any, NoReturn, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def node(cls: type[T]) -> type[T]:
    """Make the class a frozen, slotted dataclass.

    The methods are generated here because the standard ones take three times as long to define, and thrice as long to
    construct an instance.
    """
    cls.__doc__ = cls.__doc__ or cls.__name__
    made: Any = dataclass(init=False, repr=False, eq=False, slots=True)(cls)
    names = [each.name for each in fields(made)]
    # An instance is filled in as one of a mutable twin, which takes plain assignments, and then changes its class.
    twin = type(cls.__name__, cls.__bases__, {"__slots__": made.__slots__})
    scope = {"made": made, "twin": twin, "subclassed": _subclassed}
    arguments, assignments = ", ".join(names), "".join(f"self.{name} = {name}; " for name in names)
    source = f"""def __new__(cls, {arguments}):
        self = twin(); {assignments}self.__class__ = made
        return self if cls is made else subclassed(cls, self)"""
    exec(source, scope)
    new = scope["__new__"]
    new.__defaults__ = tuple(each.default for each in fields(made) if each.default is not MISSING)
    made.__new__ = new
    key = attrgetter(*[each.name for each in fields(made) if each.compare] or ["__class__"])
    made.__eq__ = lambda self, other: (
        (self is other or key(self) == key(other)) if type(other) is made else NotImplemented
    )
    made.__hash__ = lambda self: hash(key(self))
    made.__reduce__ = lambda self: (made, tuple([getattr(self, name) for name in names]))
    made.__repr__, made.__setattr__, made.__delattr__ = _repr, _refuse, _refuse
    return made  # type: ignore[no-any-return]


def many(cls: type[T], *columns: Iterable[Any]) -> list[T]:
    """A node for each row of the columns. Calling the class itself takes half as long again."""
    return list(map(cls.__new__, repeat(cls), *columns))


def _subclassed(cls: type[T], filled: Any) -> T:
    self = object.__new__(cls)
    for each in fields(filled):
        object.__setattr__(self, each.name, getattr(filled, each.name))
    return self


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"


def _refuse(self: object, name: str, *_value: object) -> NoReturn:
    raise FrozenInstanceError(f"cannot change the field '{name}' of {type(self).__name__}")


class FrozenMap(Mapping[str, T]):
    """A read-only, hashable mapping that keeps its order."""

    __slots__ = ("_items",)

    def __init__(self, items: Any = ()) -> None:
        self._items: dict[str, T] = dict(items)

    def __getitem__(self, key: str) -> T:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def get(self, key: str, default: Any = None) -> Any:
        return self._items.get(key, default)

    def items(self) -> ItemsView[str, T]:
        return self._items.items()

    def values(self) -> ValuesView[T]:
        return self._items.values()

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


EMPTY: FrozenMap[Any] = FrozenMap()
