"""The command line. Exit status: 0 done, 1 the input is at fault, 2 wrong usage, 70 a fault of flatmo's own."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from typing import NoReturn


def _prepare_streams() -> None:
    """A stream that the caller has closed is None. One that cannot spell a name must not end the run."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def main() -> NoReturn:
    # Turning the collector on again after a job would scan all that the job made. A batch collects between its models.
    gc.disable()
    _prepare_streams()
    # So that a run that is told to stop removes its unfinished output, as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        status = _status()
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    except BrokenPipeError:
        status = 141
    # What is still buffered for a closed pipe or a full disk would fail again at exit, with a traceback.
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # The interpreter would otherwise scan and free every node on its way out.
    sys.exit(status)


def _status() -> int:
    import click

    from flatmo.cli.commands import commands
    from flatmo.cli.messages import failure, show, status_of

    try:
        # Not `commands.main`, which ends with the status 1 on a closed pipe.
        with commands.make_context("flatmo", sys.argv[1:]) as context:
            status: int = commands.invoke(context)
        sys.stdout.flush()
        return status
    except click.exceptions.Exit as early:
        return early.exit_code
    except click.ClickException as usage:
        usage.show()
        return usage.exit_code
    except BrokenPipeError:
        raise
    except Exception as fault:
        diagnostics = failure(fault)
        if "--debug" in sys.argv and status_of(diagnostics) == 70:
            import traceback

            traceback.print_exc()
        show(diagnostics)
        return status_of(diagnostics)
