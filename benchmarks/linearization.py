"""Compares `flatmo.control.linearize` with omc's `linearize`, at the initial point of each model of Plants.mo.

The two may choose other states, so they are compared by their eigenvalues and frequency responses.
"""

import re
import tempfile
from pathlib import Path

import click
import numpy
from scipy.optimize import linear_sum_assignment

import flatmo
from benchmarks import omc
from benchmarks.folders import LIBRARIES
from benchmarks.omc_simulation import run_script
from flatmo.control import linearize

PLANTS = Path(__file__).with_name("Plants.mo")
# Not at round numbers, where an undamped model may have its poles.
_FREQUENCIES = numpy.pi * numpy.logspace(-2, 2.5, 26)


def names() -> list[str]:
    return [f"Plants.{each}" for each in re.findall(r"^  model (\w+)", PLANTS.read_text(), re.MULTILINE)]


def _of_omc(name: str) -> list[numpy.ndarray]:
    files = [*omc.library_files(LIBRARIES / "Modelica 4.0.0"), str(PLANTS)]
    command = 'setCommandLineOptions("--linearizationDumpLanguage=modelica");'
    command += f' linearize({name}, stopTime = 0, cflags = "-O0");'
    with tempfile.TemporaryDirectory() as folder:
        output = run_script(files, name, command, Path(folder), 300)
        if not (result := Path(folder, "linearized_model.mo")).exists():
            raise click.ClickException(f"omc does not linearize {name}: {output}")
        matrices = [
            re.search(rf"Real {each}\[\w, \w\] =\s*\[(.*?)\];", result.read_text(), re.DOTALL) for each in "ABCD"
        ]
    return [numpy.array([row.split(",") for row in each[1].split(";")], dtype=float) for each in matrices]


def _response(a, b, c, d) -> numpy.ndarray:
    return numpy.array([c @ numpy.linalg.solve(1j * w * numpy.eye(len(a)) - a, b) + d for w in _FREQUENCIES])


def differences(name: str) -> tuple[int, float, float]:
    """The number of states, and the largest differences of an eigenvalue and of the response, as shares."""
    ours, theirs = linearize(flatmo.load(PLANTS, name), inputs={"u": 0}), _of_omc(name)
    if ours.A.shape != theirs[0].shape:
        raise click.ClickException(f"{name} has {len(ours.A)} states, and {len(theirs[0])} in omc")
    poles = numpy.linalg.eigvals(theirs[0])
    distances = abs(numpy.linalg.eigvals(ours.A)[:, None] - poles)
    wanted = _response(*theirs)
    gap = abs(_response(ours.A, ours.B, ours.C, ours.D) - wanted).max() / abs(wanted).max()
    return len(poles), distances[linear_sum_assignment(distances)].max() / abs(poles).max(), gap


@click.command(help=__doc__)
def main() -> None:
    click.echo(f"{'model':<28} states  eigenvalues  response")
    for name in names():
        click.echo("{:<28} {:>6}  {:>11.1e}  {:>8.1e}".format(name, *differences(name)))


if __name__ == "__main__":
    main()
