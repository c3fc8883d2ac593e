"""Calling CasADi's solvers without their printing, and without losing Ctrl-C."""

from __future__ import annotations

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO

# Without the last, a file `ipopt.opt` in the working folder would change the result.
QUIET_IPOPT = {"print_level": 0, "sb": "yes", "option_file_name": ""}


@contextmanager
def quietly(log: TextIO | None = None) -> Iterator[None]:
    """CasADi prints through Python's streams, and takes a KeyboardInterrupt for one more failure of a solver."""
    interrupted = False

    def note(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    watches = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if watches:
        signal.signal(signal.SIGINT, note)
    try:
        with redirect_stdout(log or io.StringIO()), redirect_stderr(log or io.StringIO()):
            yield
    finally:
        if watches:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupted:
            raise KeyboardInterrupt from None
