"""Timing whole processes, and printing tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

TIME_LIMIT = 600


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def cost(
    command: Sequence[object],
    environment: Mapping[str, str] = {},
    seconds: float = TIME_LIMIT,
    folder: Path | None = None,
) -> Cost | None:
    """The wall time and peak memory of a process; None if it fails, or takes more than `seconds`."""
    # Every tool runs from compiled bytecode, as it does once pip has installed it.
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    process = subprocess.Popen(
        ["timeout", str(seconds), *map(str, command)],
        cwd=folder,
        env=inherited | dict(environment),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    unit = 1 << (20 if sys.platform == "darwin" else 10)
    return None if status else Cost(time.perf_counter() - start, usage.ru_maxrss / unit)


def best(run: Callable[[], Cost | None], repeats: int) -> Cost | None:
    """The quickest of several runs. A failure is not tried again."""
    first = run()
    return first and min([first, *filter(None, (run() for _ in range(repeats - 1)))])


def export(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "flatmo", "export", *arguments]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join("fails" if cell is None else str(cell) for cell in row), "|", flush=True)
