"""Prints the time from a model's source to its result, beside that of OpenModelica's `simulate`.

    python benchmarks/simulation_speed.py [--sample N]

Each model is new to flatmo's cache. The runtime and the library's own C files are in it, as omc's come compiled.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from benchmarks import omc, omc_simulation
from benchmarks.folders import SHARED
from benchmarks.measure import cost, export, print_table
from benchmarks.references import read_reference, reference_files
from benchmarks.suites.simulations import MSL, OMC_SECONDS, intervals, omc_settings
from benchmarks.sweep import spread

_WARM_UP = """model Warm
  Modelica.Blocks.Sources.CombiTimeTable table(table = [0, 0; 1, 1]);
  Modelica.Blocks.Noise.UniformNoise noise(samplePeriod = 0.1, y_min = 0, y_max = 1);
  inner Modelica.Blocks.Noise.GlobalSeed globalSeed;
  annotation(uses(Modelica(version = "4.0.0")));
end Warm;"""


def _simulate(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "flatmo", "simulate", "--engine", "fmu", *arguments]


def _side_by_side(model: str, reference: Path, folder: Path) -> tuple[float | None, float | None]:
    """Both record the reference's signals at its instants. None stands for a failure."""
    instants, signals = read_reference(reference)
    start, stop, count = float(instants[0]), float(instants[-1]), intervals(instants)
    options = ["--start-time", start, "--stop-time", stop, *["--interval", (stop - start) / count] * (stop > start)]
    selection = (part for name in signals if not name.startswith("der(") for part in ("--select", name))
    ours = cost(_simulate(MSL, "-m", model, "-o", folder / "result.csv", *options, *selection))
    began = time.perf_counter()
    try:
        omc_simulation.simulate(omc.library_files(MSL), model, list(signals), omc_settings(instants), OMC_SECONDS)
    except omc_simulation.Failed:
        return ours.seconds if ours else None, None
    return ours.seconds if ours else None, time.perf_counter() - began


def _examples(sample: int, folder: Path, ratios: list[float]) -> Iterator[Sequence[object]]:
    """A model that only flatmo fails on counts as infinitely slow. One that omc fails on does not count."""
    for model, reference in spread(list(reference_files().items()), sample):
        ours, theirs = _side_by_side(model, reference, folder)
        if theirs:
            ratios.append(ours / theirs if ours else float("inf"))
        yield model, ours and f"{ours:.2f}", theirs and f"{theirs:.2f}", f"{ratios[-1]:.2f}" if theirs else ""


def _scaling(folder: Path) -> Iterator[Sequence[object]]:
    rod = SHARED / "bench" / "Scale.mo", "-m", "Scale.Rod", "-o", folder / "rod.fmu"
    for size in (1_000, 10_000):
        small, large = (cost(export(*rod, "--set", f"n={each}")) for each in (size + 1, 10 * size))
        yield f"{size:,}", small, large, small and large and f"{large.seconds / small.seconds:.1f}"


@click.command(help=__doc__.splitlines()[0], context_settings={"show_default": True})
@click.option("--sample", type=click.IntRange(1), default=40, help="The number of evenly spread MSL examples.")
def main(sample: int) -> None:
    omc.executable()
    with tempfile.TemporaryDirectory() as name:
        folder, ratios = Path(name), list[float]()
        os.environ["FLATMO_CACHE_DIR"] = str(folder / "cache")
        (folder / "Warm.mo").write_text(_WARM_UP)
        print("The first run, with an empty cache:", cost(_simulate(folder / "Warm.mo", "-o", folder / "result.csv")))
        print_table(("Model", "flatmo, s", "omc, s", "flatmo / omc"), _examples(sample, folder, ratios))
        print(f"\nThe median of {len(ratios)} ratios is {statistics.median(ratios):.2f}.")
        print_table(("Rod as an FMU", "At that size", "At ten times the size", "Time"), _scaling(folder))


if __name__ == "__main__":
    main()
