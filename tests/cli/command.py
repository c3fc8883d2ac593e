"""Runs the command line as a user does."""

import io
import json
import os
import resource
import signal
import subprocess
import sys
import time
from unittest import mock

import pytest

from flatmo import cache, cli
from tests.outside import ROOT

DECAY = (
    "model Decay\n  parameter Real k = 2;\n  Real x(start = 1, fixed = true);\nequation\n  der(x) = -k*x;\nend Decay;\n"
)


def start(*arguments, env=None, caps=None, python=("-m", "flatmo"), **options):
    """`caps` maps names such as RLIMIT_AS to their values."""

    def cap():
        # A shell's background job ignores SIGINT, and passes that on.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        for name, value in (caps or {}).items():
            resource.setrlimit(getattr(resource, name), (value, value))

    own = {
        "PYTHONPATH": str(ROOT),
        "FLATMO_CACHE_DIR": cache.folder(),
    }
    inherited = {key: value for key, value in os.environ.items() if key not in ("NO_COLOR", "SOURCE_DATE_EPOCH")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": cap}
    command = [sys.executable, *python, *map(str, arguments)]
    return subprocess.Popen(command, env=inherited | own | (env or {}), encoding="utf-8", **pipes | options)


def finish(process, text=None):
    try:
        out, err = process.communicate(text, timeout=300)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def _in_this_process(arguments, text):
    streams = [io.TextIOWrapper(io.BytesIO(data), encoding="utf-8") for data in ((text or "").encode(), b"", b"")]
    system = mock.patch.multiple(sys, stdin=streams[0], stdout=streams[1], stderr=streams[2], argv=["", *arguments])
    with system, mock.patch("signal.signal"), pytest.raises(SystemExit) as end:
        cli.main()
    out, err = (each.buffer.getvalue().decode() for each in streams[1:])
    return subprocess.CompletedProcess(arguments, end.value.code, out, err)


def run(*arguments, text=None, **options):
    """A run that needs no process of its own gets none, which is much quicker."""
    arguments = list(map(str, arguments))
    if options or "-j" in arguments or "/dev/stdin" in arguments:
        result = finish(start(*arguments, **options), text)
    else:
        result = _in_this_process(arguments, text)
    assert "--debug" in arguments or "Traceback" not in (result.stderr or ""), result.stderr
    return result


def json_lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.01)
    raise AssertionError("it did not happen")
