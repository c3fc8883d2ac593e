"""The models in shared/cases/run, each of which states in its first lines what a run gives."""

import csv
import re

import pytest

from tests.cli.command import run
from tests.outside import SHARED, needs_compiler, needs_shared

pytestmark = needs_shared


@pytest.mark.parametrize("engine", ["casadi", pytest.param("fmu", marks=needs_compiler)])
@pytest.mark.parametrize("path", sorted(SHARED.glob("cases/run/*")), ids=lambda path: path.stem)
def test_a_run_gives_what_is_stated(path, engine, tmp_path):
    if engine == "casadi" and "when_" in path.name:
        pytest.skip("CasADi takes no when-clauses")
    header = dict(re.findall(r"^// (expect[^:]*|refuse|through|run|options): (.*)", path.read_text(), re.MULTILINE))
    source = [path, "-m", "Case", *header.get("options", "").split()]
    if "through" in header:
        assert run("export", *source, *header["through"].split(), "-o", tmp_path / "export").returncode == 0
        source = [tmp_path / "export"]
    if "refuse" in header:
        result = run("export", *source)
        assert result.returncode == 1
        assert re.match(rf"{re.escape(str(path))}:\d+:\d+: error", result.stderr)
        return
    [key] = (each for each in header if each.startswith("expect"))
    command, time = header.get("run", "simulate"), key.removeprefix("expect").removeprefix(" at ")
    stop = [] if command != "simulate" or time == "end" else ["--stop-time", time or 0]
    result = run(
        command, *source, *stop, *["--engine", engine] * (command == "simulate"), "-o", tmp_path / "result.csv"
    )
    assert result.returncode == 0, result.stderr
    with open(tmp_path / "result.csv", encoding="utf-8") as file:
        row = list(csv.DictReader(file))[-1 if time else 0]
    expected = {name: float(value) for name, value in (each.split(" = ") for each in header[key].split("; "))}
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, rel=1e-4, abs=1e-6)
