"""Running one job for each of many models, in several processes. One failure does not stop the rest."""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from flatmo.cli.jobs import Outcome, Request
from flatmo.cli.messages import failure
from flatmo.diagnostics import diagnostic
from flatmo.limits import running

Job = Callable[[Request, str | None], Outcome]

# In a worker process.
_work: tuple[Request, Job]
_is_stopping = False

_INTERRUPT_REPEAT_SECONDS = 0.1


def attempt(request: Request, job: Job, name: str | None) -> Outcome:
    try:
        with running(request.limits):
            return job(request, name)
    except BrokenPipeError:
        raise
    except Exception as fault:
        diagnostics = failure(fault)
        if request.debug and diagnostics[0].kind == "internal":
            raise
        return Outcome(name, diagnostics)


def _one_of_many(request: Request, job: Job, name: str) -> Outcome:
    outcome = attempt(request, job, name)
    # The instance tree is full of cycles. What is left after it is the libraries, which need not be scanned again.
    gc.collect()
    gc.freeze()
    return outcome


def _start_worker(request: Request, job: Job) -> None:
    global _work
    _work = request, job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """The workers of a run that was killed would wait for their next model for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _stop_worker(*_: object) -> None:
    """Interrupt the job, and do so again until the worker ends.

    An interrupt can be lost: lxml discards any exception in parts of its import, and so does Python in a finalizer.
    """
    global _is_stopping
    if not _is_stopping and sys.platform != "win32":
        signal.signal(signal.SIGALRM, _stop_worker)
        signal.setitimer(signal.ITIMER_REAL, _INTERRUPT_REPEAT_SECONDS, _INTERRUPT_REPEAT_SECONDS)
    _is_stopping = True
    if not _is_handling_interrupt():
        raise KeyboardInterrupt


def _is_handling_interrupt() -> bool:
    """Whether an interrupt is on its way up the stack. A second would cut short the removal of unfinished output."""
    handled = sys.exception()
    while handled is not None and not isinstance(handled, KeyboardInterrupt):
        handled = handled.__context__
    return handled is not None


def _in_worker(name: str) -> Outcome:
    try:
        signal.signal(signal.SIGTERM, _stop_worker)
        outcome = _one_of_many(*_work, name)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        return outcome
    finally:
        if _is_stopping:
            os._exit(1)  # The unfinished output has been removed on the way here.


def _in_pool(request: Request, job: Job, names: Sequence[str], workers: int) -> Iterator[Outcome]:
    """Ends early if a worker dies."""
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import active_children

    sys.stdout.flush()
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(request, job))
    try:
        yield from pool.map(_in_worker, names)
    except BrokenExecutor:
        return
    except BaseException:
        for worker in active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def outcomes(request: Request, job: Job, names: Sequence[str], workers: int) -> Iterator[Outcome]:
    """In the order of `names`."""
    if workers == 1 or len(names) < 2:
        yield from (_one_of_many(request, job, name) for name in names)
        return
    done = 0
    while done < len(names):
        for outcome in _in_pool(request, job, names[done:], min(workers, len(names) - done)):
            done += 1
            yield outcome
        # Alone in a process, the next model shows whether it is the one that was killed.
        for name in names[done : done + 1]:
            killed = diagnostic(
                "error", "limit", f"the process that worked on {name} was killed; memory may have run out"
            )
            yield from list(_in_pool(request, job, [name], 1)) or [Outcome(name, [killed])]
            done += 1


@contextmanager
def progress(total: int) -> Iterator[Callable[[Callable[[], None]], None]]:
    """Gives a function that prints one model's result, and then moves the bar, if a terminal shows one."""
    if total < 2 or not sys.stderr.isatty():
        yield lambda report: report()
        return
    import click

    with click.progressbar(length=total, file=sys.stderr, show_pos=True) as bar:

        def advance(report: Callable[[], None]) -> None:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            report()
            sys.stdout.flush()
            bar.update(1)

        yield advance
