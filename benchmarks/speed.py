"""Prints flatmo's speed and memory beside its peers and an earlier release, how it scales, and its documents' sizes.

It needs ../shared, omc, the standard library 4.0.0, Buildings 12.1.0 and ScalableTestSuite.
Only the ratios within one run mean anything.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from benchmarks import omc
from benchmarks.folders import LIBRARIES, ROOT, SHARED
from benchmarks.measure import Cost, best, cost, print_table

PEERS = {"Rumoca": "rumoca==0.10.2", "pymoca": "pymoca[casadi]==0.12.0"}
# A peer that has taken this long, and longer than omc, is not the fastest, and is stopped.
PATIENCE = 20
SCALE = SHARED / "bench" / "Scale.mo"
MSL, BUILDINGS, SCALABLE = (LIBRARIES / each for each in ("Modelica 4.0.0", "Buildings 12.1.0", "ScalableTestSuite"))
CAUER = "Modelica.Electrical.Analog.Examples.CauerLowPassAnalog"
PENDULUM = "Modelica.Mechanics.MultiBody.Examples.Elementary.DoublePendulum"
ENGINE = "Modelica.Mechanics.MultiBody.Examples.Loops.EngineV6"
EXCHANGER = "Modelica.Fluid.Examples.HeatExchanger.HeatExchangerSimulation"
GRID = "ScalableTestSuite.Electrical.DistributionSystemDC.ScaledExperiments.DistributionSystemModelica_N_40_M_40"
VAV = "Buildings.Examples.VAVReheat.ASHRAE2006"
MAKE_DAE = """import sys, flatmo
from flatmo.casadi import Dae
Dae(flatmo.load(sys.argv[1], "Scale.Ladder", parameters={"n": int(sys.argv[2])}))"""

Rows = Iterator[Sequence[object]]


def flat_text(size: int) -> str:
    return subprocess.check_output([sys.executable, SHARED / "bench" / "flat_text.py", str(size)], text=True)


def long_sum(size: int) -> str:
    return f"model M Real x; equation x = {' + '.join(f'{i}*time' for i in range(size))}; end M;"


def array_literal(size: int) -> str:
    return f"model M parameter Real p[:] = {{{', '.join(f'{i}.5' for i in range(size))}}}; end M;"


def connection_set(size: int) -> str:
    return f"""model M
      connector Pin Real v; flow Real i; end Pin;
      model Load Pin p; equation p.i = p.v - time; end Load;
      Load load[{size}];
    equation
      for k in 2:{size} loop connect(load[1].p, load[k].p); end for;
    end M;"""


def ratio(first: Cost | None, second: Cost | None, digits: int = 1) -> str:
    return f"{first.seconds / second.seconds:.{digits}f}" if first and second else ""


class Workload(NamedTuple):
    title: str
    model: str
    source: Path  # A library's folder, or a file.
    cold: bool = False

    @property
    def arguments(self) -> list[object]:
        return [*[self.source] * self.source.is_file(), "-m", self.model]


class Bench:
    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder, self.options, self.repeats = folder, options, options.repeats
        self.output = folder / "out.xml"

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def environment(self, name: str, python: str, packages: Sequence[str]) -> Path:
        subprocess.run([python, "-m", "venv", self.folder / name], check=True)
        own = self.folder / name / "bin" / "python"
        subprocess.run([own, "-m", "pip", "install", "--quiet", *packages], check=True)
        return own

    @cached_property
    def pythons(self) -> dict[str, Path]:
        """The interpreters that run flatmo, by version."""
        needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
        others = [self.environment(f"python{k}", each, needs) for k, each in enumerate(self.options.python)]
        everyone = [Path(sys.executable), *others]
        return {subprocess.check_output([each, "-V"], text=True).rpartition(".")[0]: each for each in everyone}

    @cached_property
    def peers(self) -> Path:
        return self.options.peers or self.environment("peers", sys.executable, list(PEERS.values()))

    def unversioned(self, library: Path) -> Path:
        """A folder of the library and those that it uses. Rumoca and pymoca do not understand a version in a name."""
        folder = self.folder / library.name
        for file in map(Path, () if folder.exists() else omc.library_files(library)):
            folder.mkdir(exist_ok=True)
            if file.name == "package.mo":
                shutil.copytree(file.parent, folder / file.parent.name.split()[0])
            else:
                shutil.copy(file, folder / f"{file.stem.split()[0]}.mo")
        return folder

    def workloads(self) -> list[Workload]:
        return [
            Workload("MSL EngineV6", ENGINE, MSL),
            Workload("MSL HeatExchangerSimulation", EXCHANGER, MSL),
            Workload("DistributionSystemModelica_N_40_M_40", GRID, SCALABLE),
            Workload("Buildings VAVReheat.ASHRAE2006", VAV, BUILDINGS),
            Workload("`Scale.Ladder1k`", "Scale.Ladder1k", SCALE),
            Workload("`flat_text.py 5000`", "Flat", self.file("Large.mo", flat_text(5000))),
            Workload("`Scale.Rod100k`", "Scale.Rod100k", SCALE),
            Workload("MSL CauerLowPassAnalog", CAUER, MSL),
            Workload("MSL CauerLowPassAnalog, our cache empty", CAUER, MSL, cold=True),
            Workload("MSL DoublePendulum", PENDULUM, MSL),
            Workload("MSL DoublePendulum, our cache empty", PENDULUM, MSL, cold=True),
            Workload("`flat_text.py 2` (start-up)", "Flat", self.file("Small.mo", flat_text(2))),
        ]

    def run(self, *arguments: object, cold: bool = False, python: object = sys.executable, tree: Path = ROOT):
        """Run Python once in a checkout, with a cache of that checkout's own."""
        cache = self.folder / "cache" / str(hash((python, tree)))
        if cold:
            shutil.rmtree(cache, ignore_errors=True)
        return cost([python, *arguments], {"FLATMO_CACHE_DIR": str(cache)}, folder=tree)

    def export(self, *arguments: object, **how: object) -> Cost | None:
        return self.run("-m", "flatmo", "export", "-o", self.output, *arguments, **how)

    def ours(self, *arguments: object, repeats: int | None = None) -> Cost | None:
        return best(partial(self.export, *arguments), repeats or self.repeats)

    def in_turn(self, runs: Sequence[Callable[[], Cost | None]]) -> list[Cost | None]:
        """The quickest of each. They take turns, so that a slow spell of the machine hits all alike."""
        first = [run() for run in runs]
        # A short run is the more easily disturbed, so it is repeated for some seconds.
        count = max(self.repeats, int(5 / max(sum(each.seconds for each in first if each), 0.2)))
        rounds = [[found and run() for run, found in zip(runs, first, strict=True)] for _ in range(count)]
        return [min(filter(None, each), default=None) for each in zip(first, *rounds, strict=True)]

    def beside_peers(self) -> Rows:
        yield "Workload", "omc", *PEERS, *(f"{what}{name}" for name in self.pythons for what in ("", "Ratio, "))
        for model in (CAUER, PENDULUM):  # This fills pymoca's cache.
            cost([self.peers, Path(__file__).with_name("peers.py"), "pymoca", model, self.unversioned(MSL)])
        for load in self.workloads():
            is_file = load.source.is_file()
            files = [str(load.source)] if is_file else omc.library_files(load.source)
            runs = [partial(cost, omc.flattening(files, load.model, self.folder))]
            peers = [runs[0]()]
            seconds = max(PATIENCE, peers[0].seconds if peers[0] else 0)
            for name in PEERS:
                source = load.source if is_file else self.unversioned(load.source)
                command = [self.peers, Path(__file__).with_name("peers.py"), name.lower(), load.model, source]
                runs.append(partial(cost, command, seconds=seconds))
                peers.append(runs[-1]())
            fastest = peers.index(min(filter(None, peers), default=None))
            ours = [partial(self.export, *load.arguments, cold=load.cold, python=p) for p in self.pythons.values()]
            peers[fastest], *costs = self.in_turn([runs[fastest], *ours])
            own = (cell for each in costs for cell in (each, ratio(peers[fastest], each)))
            yield load.title, *(each or "none" for each in peers), *own

    def beside_release(self) -> Rows:
        yield "Workload", "Release", "Now", "Now / release"
        archive = subprocess.check_output(["git", "archive", self.options.release], cwd=ROOT)
        (release := self.folder / "release").mkdir()
        subprocess.run(["tar", "x"], input=archive, cwd=release, check=True)
        for load in self.workloads():
            then, now = self.in_turn(
                [partial(self.export, *load.arguments, cold=load.cold, tree=each) for each in (release, ROOT)]
            )
            yield load.title, then, now, ratio(now, then, 2)

    def scaling(self) -> Rows:
        def scale(model: str, size: int, *flags: str) -> Callable[[], Cost | None]:
            return partial(self.export, SCALE, "-m", f"Scale.{model}", "--set", f"n={size}", *flags)

        def text(make: Callable[[int], str], size: int) -> Callable[[], Cost | None]:
            return partial(self.export, self.file(f"Scaled{size}.mo", make(size)))

        def document(format: str, size: int) -> Callable[[], Cost | None]:
            scale("Rod", size, "-f", format)()
            return partial(self.export, self.output.rename(self.folder / f"Scaled{size}.xml"))

        yield "Workload", "Size", "At that size", "At ten times the size", "Time", "Memory"
        for title, run, size in (
            ("Rod", partial(scale, "Rod"), 10_000),
            ("Ladder", partial(scale, "Ladder"), 1000),
            ("Ladder, as a `Dae`", lambda n: partial(self.run, "-c", MAKE_DAE, SCALE, n), 1000),
            ("Ladder, reduced", lambda n: scale("Ladder", n, "--reduce-index", "--eliminate-aliases"), 1000),
            ("Flat text", partial(text, flat_text), 5000),
            ("A long sum", partial(text, long_sum), 20_000),
            ("An array literal", partial(text, array_literal), 20_000),
            ("One connection set", partial(text, connection_set), 5000),
            ("Reading Modelica XML back", partial(document, "mxml"), 5000),
            ("Reading FMUX back", partial(document, "fmux"), 2000),
        ):
            small, large = (best(run(each), min(self.repeats, 2)) for each in (size, 10 * size))
            ratios = [f"{b / a:.1f}" for a, b in zip(small, large, strict=True)] if small and large else ["", ""]
            yield title, f"{size:,}", small, large, *ratios

    def large(self) -> Rows:
        yield "Workload", "flatmo", "Speed-up"
        yield "A Rod of 1,000,000 equations", self.ours(SCALE, "-m", "Scale.Rod", "--set", "n=1000000", repeats=1), ""
        examples = "-L", self.unversioned(MSL), "-o", self.folder / "all", "-m"
        self.export(*examples, "Modelica.Media.*", "-j", 2)  # Caches the largest files.
        two, one = (self.export(*examples, "Modelica.*", "-j", workers) for workers in (2, 1))
        yield "All MSL examples, `-j 1`", one, ""
        yield "All MSL examples, `-j 2`", two, ratio(one, two, 2)

    def sizes(self) -> Rows:
        yield "Model", "Modelica XML, bytes", "FMUX, bytes", "FMUX / Modelica XML"
        corpus = ROOT / "corpus"
        for title, arguments in (
            ("Van der Pol", [corpus / "van_der_pol" / "van_der_pol.mop", "-m", "VDP_Opt2"]),
            ("CSTR", [corpus / "cstr" / "cstr.mop", "-m", "CSTR_Opt2"]),
            ("MSL MultiBody DoublePendulum", ["-m", PENDULUM]),
        ):
            mxml, fmux = (
                self.ours(*arguments, "-f", f, repeats=1) and self.output.stat().st_size for f in ("mxml", "fmux")
            )
            yield title, mxml and f"{mxml:,}", fmux and f"{fmux:,}", f"{fmux / mxml:.1f}" if mxml and fmux else ""


# The first row of each is its header.
TABLES: dict[str, Callable[[Bench], Rows]] = {
    "peers": Bench.beside_peers,
    "release": Bench.beside_release,
    "scaling": Bench.scaling,
    "large": Bench.large,
    "sizes": Bench.sizes,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=TABLES, help="print only this table; may be repeated")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each workload; the quickest counts")
    parser.add_argument("--peers", type=Path, help="a Python that has the peers; by default they are installed anew")
    parser.add_argument("--python", action="append", help="another Python to run flatmo; by default python3.13")
    parser.add_argument("--release", default="231e46d", help="the commit to compare with")
    options = parser.parse_args()
    options.python = options.python or list(filter(None, [shutil.which("python3.13")]))
    if missing := [str(each) for each in (SCALE, MSL, BUILDINGS, SCALABLE) if not each.exists()]:
        parser.error(f"this needs {' and '.join(missing)}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options)
        for name in options.only or TABLES:
            rows = TABLES[name](bench)
            print_table(next(rows), rows)


if __name__ == "__main__":
    main()
