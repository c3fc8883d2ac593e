"""The limits on a run, and the interpreter settings that a run borrows."""

from __future__ import annotations

import gc
import sys
from _thread import allocate_lock
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from flatmo.diagnostics import FlatmoError, Location, error


@dataclass(frozen=True, slots=True)
class Limits:
    """Sizes past which flatmo refuses, before the memory or time is spent."""

    scalars: int = 5_000_000
    file_size: int = 1 << 30
    nesting: int = 200
    steps: int = 10_000_000
    call_depth: int = 200


_LIMITS = ContextVar("limits", default=Limits())  # noqa: B039 (Limits is frozen)

# Enough for the nesting limit in every stage, and too few to overflow the C stack.
_RECURSION_LIMIT = 12_000


def current() -> Limits:
    return _LIMITS.get()


def exceeded(limit: str, what: str, at: Location | None = None) -> FlatmoError:
    """The refusal for passing the field `limit` of `Limits`."""
    value = getattr(current(), limit)
    option = f"--limit {limit.replace('_', '-')}=N"
    return error("limit", f"{what} exceeds the limit of {value:,}; raise it with {option}", at)


class _Interpreter:
    """Deep recursion and no cycle collection while any thread runs a stage; the caller's settings afterwards."""

    def __init__(self) -> None:
        self.lock = allocate_lock()
        self.users = 0
        self.saved = (0, False)

    def borrow(self) -> None:
        with self.lock:
            if not self.users:
                self.saved = sys.getrecursionlimit(), gc.isenabled()
                sys.setrecursionlimit(max(self.saved[0], _RECURSION_LIMIT))
                # The stages allocate millions of long-lived nodes, which the collector would scan again and again.
                gc.disable()
            self.users += 1

    def restore(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                sys.setrecursionlimit(self.saved[0])
                if self.saved[1]:
                    gc.enable()


_INTERPRETER = _Interpreter()


@contextmanager
def running(limits: Limits | None = None) -> Iterator[None]:
    """Wraps every public entry point, as a `with` block or as a decorator."""
    token = _LIMITS.set(limits or current())
    _INTERPRETER.borrow()
    try:
        yield
    except RecursionError:
        raise error("limit", "the nesting of the model's definitions exceeds what flatmo can follow") from None
    except MemoryError:
        raise error("limit", "the model needs more memory than this process may use") from None
    finally:
        _INTERPRETER.restore()
        _LIMITS.reset(token)
