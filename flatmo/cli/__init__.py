"""The command line. Exit status: 0 done, 1 the input is at fault, 2 wrong usage, 70 a fault of flatmo's own."""

from __future__ import annotations

import os
import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    import click

    from flatmo.cli.commands import commands
    from flatmo.cli.messages import failure, show, status_of

    # So that a run that is told to stop removes its unfinished output, as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        status = commands.main(prog_name="flatmo", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as usage:
        usage.show()
        status = usage.exit_code
    except (KeyboardInterrupt, click.Abort):
        status = 128 + signal.SIGINT
    except BrokenPipeError:
        status = 141
    except Exception as fault:
        if "--debug" in sys.argv:
            raise
        diagnostics = failure(fault)
        show(diagnostics)
        status = status_of(diagnostics)
    if status:
        # What is still buffered for a closed pipe or a full disk would fail again at exit, with a traceback.
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status or 0)
