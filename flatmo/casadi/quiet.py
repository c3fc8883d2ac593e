"""Calling CasADi's solvers without their printing."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout


@contextmanager
def quietly() -> Iterator[None]:
    """CasADi prints through Python's streams, and turns Ctrl-C into a message or an ordinary error."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            yield
    except (RuntimeError, SystemError) as fault:
        if "KeyboardInterrupt" in f"{fault} {fault.__cause__!r} {printed.getvalue()}":
            raise KeyboardInterrupt from None
        raise
    if "KeyboardInterrupt" in printed.getvalue():
        raise KeyboardInterrupt
