"""What every public function runs inside."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from flatmo.diagnostics import FlatmoError, internal
from flatmo.limits import Limits, running


@contextmanager
def entry(limits: Limits | None = None) -> Iterator[None]:
    """A caller has one exception to catch. A fault of flatmo's own has the kind `internal`, and keeps its cause."""
    try:
        with running(limits):
            yield
    except FlatmoError:
        raise
    except Exception as fault:
        raise internal(fault) from fault
