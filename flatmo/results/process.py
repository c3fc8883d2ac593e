"""Runs compiled code in another process, so that it can be stopped at once, and cannot take the caller with it."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from flatmo.diagnostics import Diagnostic, FlatmoError, internal

Item = tuple[Any, ...]
# It takes a function that sends an item to the caller. Outside Linux, it must be picklable.
Work = Callable[[Callable[[Item], None]], None]


class Crashed(Exception):
    """Its text names the signal or the exit status."""


def _serve(work: Work, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # What compiled code prints must not land in a result on the standard output.
    os.dup2(2, 1)

    def send(item: object) -> None:
        try:
            pipe.send(item)
        except OSError:
            os._exit(1)  # Nobody waits for the result any more.

    try:
        work(send)
        send(None)
    except Exception as fault:
        send(internal(fault).diagnostics[0])
    # The streams hold what the parent had not yet written when it forked.
    os._exit(0)


def _start(work: Work, receiver: Connection, sender: Connection) -> Callable[[], int | None]:
    """Return a function that ends the process and gives its exit status."""
    if sys.platform == "linux":
        # `multiprocessing` refuses to start a process in one of its own workers, as in a parallel sweep.
        if not (child := os.fork()):
            receiver.close()
            _serve(work, sender)

        def stop() -> int | None:
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    else:
        process = multiprocessing.get_context("spawn").Process(target=_serve, args=(work, sender), daemon=True)
        process.start()

        def stop() -> int | None:
            process.kill()
            process.join()
            return process.exitcode

    return stop


def in_another_process(work: Work, seconds: float | None = None) -> Generator[Item]:
    """Yield what the work sends. Raise TimeoutError once it has taken `seconds`."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    stop, began = _start(work, receiver, sender), time.monotonic()
    sender.close()
    try:
        while True:
            if seconds is not None:
                if (left := began + seconds - time.monotonic()) <= 0:
                    raise TimeoutError
                if not receiver.poll(min(left, 60)):
                    continue
            try:
                item = receiver.recv()
            except (EOFError, OSError):
                break
            if item is None:
                return
            if isinstance(item, Diagnostic):
                raise FlatmoError(item)
            yield item
    finally:
        status = stop()
        receiver.close()
    raise Crashed(signal.strsignal(-status) if status and status < 0 else f"exit status {status}")
