"""Runs a function on many items in worker processes, each item under a limit on time and memory."""

import gc
import multiprocessing
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Budget(NamedTuple):
    """What one item may take: wall time, and the address space of its process."""

    seconds: float = 600
    megabytes: int = 8000


class Aborted(NamedTuple):
    """Stands for the result of an item that ran out of time, or whose process died."""

    cause: str


def out_of_time(budget: Budget) -> Aborted:
    return Aborted(f"limit: it takes more than {budget.seconds:g} s")


def spread(items: Sequence[Item], count: int | None) -> list[Item]:
    """Take the middle item of each of `count` equal parts."""
    if count is None or count >= len(items):
        return list(items)
    return [items[(2 * part + 1) * len(items) // (2 * count)] for part in range(count)]


def limit_memory(megabytes: int) -> None:
    # macOS refuses the limit, and so does a system whose hard limit is lower.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, resource.getrlimit(resource.RLIMIT_AS)[1]))


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))


def _serve(function: Callable[[Any], object], pipe: Connection, megabytes: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    limit_memory(megabytes)
    with suppress(EOFError, BrokenPipeError):
        while True:
            result = function(pipe.recv())
            # The parsed libraries stay, and the collector would walk them again for every model.
            gc.collect()
            gc.freeze()
            # A process that has grown is replaced, so that every item has most of the budget to itself.
            pipe.send((result, _peak_megabytes() > megabytes / 4))


class _Worker:
    def __init__(self, function: Callable[[Any], object], megabytes: int) -> None:
        # A forked process would inherit the parent's memory, and the pipes of the other workers.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(function, far_end, megabytes), daemon=True)
        self.process.start()
        far_end.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def receive(self) -> tuple[Any, bool]:
        """Return the result, and whether the worker must be replaced."""
        try:
            result, has_grown = self.pipe.recv()
        except (EOFError, ConnectionError):
            self.process.join()
            return Aborted(f"crash: the process ended with status {self.process.exitcode}"), True
        return result, has_grown


def sweep(
    function: Callable[[Item], Result], items: Sequence[Item], budget: Budget, jobs: int = 1
) -> Iterator[tuple[Item, Result | Aborted]]:
    """Yield each item with its result, in the order in which they end."""
    pending = list(reversed(items))
    idle: list[_Worker] = []
    busy: dict[_Worker, tuple[Item, float]] = {}
    try:
        while pending or busy:
            while pending and len(busy) < jobs:
                worker = idle.pop() if idle else _Worker(function, budget.megabytes)
                busy[worker] = pending[-1], time.monotonic() + budget.seconds
                worker.pipe.send(pending.pop())
            first_deadline = min(deadline for _, deadline in busy.values())
            wait([worker.pipe for worker in busy], max(0, first_deadline - time.monotonic()))
            for worker, (item, deadline) in list(busy.items()):
                if worker.pipe.poll():
                    result, is_spent = worker.receive()
                elif time.monotonic() >= deadline:
                    result, is_spent = out_of_time(budget), True
                else:
                    continue
                del busy[worker]
                if is_spent:
                    worker.stop()
                else:
                    idle.append(worker)
                yield item, result
    finally:
        for worker in (*idle, *busy):
            worker.stop()
