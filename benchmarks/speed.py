"""Prints flatmo's speed and memory beside its peers, how it scales, and the sizes of its documents.

It needs ../shared and the standard library 4.0.0. Only the ratios within one run mean anything.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from measure import LIBRARIES, ROOT, SHARED, Cost, best, cost, export, print_table

PEERS = ("rumoca==0.10.2", "pymoca[casadi]==0.12.0")
SCALE = SHARED / "bench" / "Scale.mo"
CAUER = "Modelica.Electrical.Analog.Examples.CauerLowPassAnalog"
PENDULUM = "Modelica.Mechanics.MultiBody.Examples.Elementary.DoublePendulum"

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


class Bench:
    def __init__(self, folder: Path, repeats: int, peers: Path | None) -> None:
        self.folder, self.repeats, self.peers = folder, repeats, peers
        self.output = folder / "out.xml"
        self.cache = folder / "cache"
        # The peers do not understand a version in a folder's name.
        self.libraries = folder / "libraries"
        for name in ("Modelica", "ModelicaServices"):
            shutil.copytree(LIBRARIES / f"{name} 4.0.0", self.libraries / name)
        shutil.copy(LIBRARIES / "Complex 4.0.0.mo", self.libraries / "Complex.mo")

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def ours(self, *arguments: object, cold: bool = False, repeats: int | None = None) -> Cost | None:
        def run() -> Cost | None:
            if cold:
                shutil.rmtree(self.cache, ignore_errors=True)
            command = export("-L", self.libraries, "-o", self.output, *arguments)
            return cost(command, {"FLATMO_CACHE_DIR": str(self.cache)})

        return best(run, repeats or self.repeats)

    def peer(self, name: str, model: str, source: Path) -> Cost | None:
        if self.peers is None:
            environment = self.folder / "peers"
            subprocess.run([sys.executable, "-m", "venv", environment], check=True)
            self.peers = environment / "bin" / "python"
            subprocess.run([self.peers, "-m", "pip", "install", "--quiet", *PEERS], check=True)
        return best(
            partial(cost, [self.peers, Path(__file__).with_name("peers.py"), name, model, source]), self.repeats
        )

    def beside_peers(self) -> Rows:
        for title, model, source in (
            ("MSL CauerLowPassAnalog", CAUER, self.libraries),
            ("MSL MultiBody DoublePendulum", PENDULUM, self.libraries),
            ("`Scale.Ladder1k`", "Scale.Ladder1k", SCALE),
            ("`flat_text.py 5000`", "Flat", self.file("Large.mo", flat_text(5000))),
            ("`Scale.Rod100k`", "Scale.Rod100k", SCALE),
            ("`flat_text.py 2` (start-up)", "Flat", self.file("Small.mo", flat_text(2))),
        ):
            peers = [self.peer(name, model, source) for name in ("rumoca", "pymoca")]
            for cold in (False, True) if source.is_dir() else (False,):
                own = self.ours(*[source] * source.is_file(), "-m", model, cold=cold)
                ratios = (f"{each.seconds / own.seconds:.1f}" if each and own else "" for each in peers)
                yield title + ", our cache empty" * cold, own, *peers, *ratios

    def scaling(self) -> Rows:
        def scale(model: str, size: int) -> list[object]:
            return [SCALE, "-m", f"Scale.{model}", "--set", f"n={size}"]

        def text(make: Callable[[int], str], size: int) -> list[object]:
            return [self.file("Scaled.mo", make(size))]

        def document(format: str, size: int) -> list[object]:
            self.ours(*scale("Rod", size), "-f", format, repeats=1)
            return [self.output.rename(self.folder / "Scaled.xml")]

        for title, arguments, size in (
            ("Rod", partial(scale, "Rod"), 10_000),
            ("Ladder", partial(scale, "Ladder"), 1000),
            ("Flat text", partial(text, flat_text), 5000),
            ("A long sum", partial(text, long_sum), 20_000),
            ("An array literal", partial(text, array_literal), 20_000),
            ("One connection set", partial(text, connection_set), 5000),
            ("Reading Modelica XML back", partial(document, "mxml"), 5000),
            ("Reading FMUX back", partial(document, "fmux"), 2000),
        ):
            small, large = (self.ours(*arguments(each), repeats=min(self.repeats, 2)) for each in (size, 10 * size))
            ratios = [f"{b / a:.1f}" for a, b in zip(small, large, strict=True)] if small and large else ["", ""]
            yield title, f"{size:,}", small, large, *ratios

    def large(self) -> Rows:
        yield "A Rod of 1,000,000 equations", self.ours(SCALE, "-m", "Scale.Rod", "--set", "n=1000000", repeats=1), ""

    def batch(self) -> Rows:
        times = []
        self.ours("-m", "Modelica.Media.*", "-j", 2, "-o", self.folder / "all", repeats=1)  # Caches the largest files.
        for workers in (2, 1):
            arguments = "-m", "Modelica.*", "-j", workers, "-o", self.folder / "all"
            times.append(self.ours(*arguments, repeats=1))
        two, one = times
        yield "All MSL examples, `-j 1`", one, ""
        yield "All MSL examples, `-j 2`", two, f"{one.seconds / two.seconds:.2f}" if one and two else ""

    def sizes(self) -> Rows:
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


TABLES: dict[str, tuple[Callable[[Bench], Rows], Sequence[str]]] = {
    "peers": (Bench.beside_peers, ("Workload", "flatmo", "Rumoca", "pymoca", "Rumoca / flatmo", "pymoca / flatmo")),
    "scaling": (Bench.scaling, ("Workload", "Size", "At that size", "At ten times the size", "Time", "Memory")),
    "large": (Bench.large, ("Workload", "flatmo", "Speed-up")),
    "batch": (Bench.batch, ("Workload", "flatmo", "Speed-up")),
    "sizes": (Bench.sizes, ("Model", "Modelica XML, bytes", "FMUX, bytes", "FMUX / Modelica XML")),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=TABLES, help="print only this table; may be repeated")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each workload; the quickest counts")
    parser.add_argument("--peers", type=Path, help="a Python that has the peers; by default they are installed anew")
    options = parser.parse_args()
    if not SCALE.is_file() or not (LIBRARIES / "Modelica 4.0.0").is_dir():
        parser.error(f"this needs {SCALE} and {LIBRARIES / 'Modelica 4.0.0'}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats, options.peers)
        for name in options.only or TABLES:
            rows, header = TABLES[name]
            print_table(header, rows(bench))


if __name__ == "__main__":
    main()
