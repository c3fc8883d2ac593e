"""Takes a library to source-level XML and back to Modelica, and checks that nothing is lost.

python -m benchmarks.source_level FOLDER [--sample N] [--omc N]
"""

import filecmp
import io
import tempfile
from pathlib import Path

import click

import flatmo
from benchmarks import omc
from benchmarks.measure import cost, export
from benchmarks.sweep import Budget, spread
from flatmo.api.levels import write_source
from flatmo.api.sources import Sources
from flatmo.library.program import Libraries
from flatmo.limits import running
from flatmo.model.names import unescape
from flatmo.syntax.decoding import decode
from flatmo.syntax.lexer import tokenize


def tokens(text: str) -> list[str]:
    """With each string's value in place of its spelling, and a sum of strings as one."""
    found: list[str] = []
    # Under another name, an annotation is not one token.
    for each in filter(None, tokenize(text.replace("annotation", "Annotation")).texts):
        if each[0] == '"':
            each = f'"{unescape(each[1:-1])}'
            if found[-1] == "+" and found[-2][0] == '"':
                each = found[-2] + each[1:]
                del found[-2:]
        found.append(each)
    return found


@running()
def round_trip(text: str, format: str = "modelica") -> str:
    sources, file = Sources(Libraries([])), io.BytesIO()
    sources.add_text(text, "<text>")
    write_source(sources, None, file, format, validate=True)
    return file.getvalue().decode()


def _files_that_differ(folder: Path) -> tuple[int, list[Path]]:
    texts = {path: decode(str(path), path.read_bytes())[0].text for path in sorted(folder.rglob("*.mo"))}
    own = {path: text for path, text in texts.items() if "Resources" not in path.relative_to(folder).parts}
    return len(own), [path for path, text in own.items() if tokens(round_trip(text)) != tokens(text)]


@running()
def _exports(source: Path, names: list[str]) -> list[str]:
    sources = Sources(Libraries([]))
    sources.add_path(str(source))
    return [flatmo.dumps(sources.model(name, {}, False)) for name in names]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.option("--sample", default=60, help="Export this many examples from the library, the XML and the text.")
@click.option("--omc", "checked", default=10, help="Let omc check this many of them from the text.")
def main(folder: Path, sample: int, checked: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        xml, text, again = (Path(scratch, name) for name in ("library.xml", "library.mo", "again.xml"))
        for source, target in ((folder, xml), (xml, text), (text, again)):
            spent = cost(export(source, "--level", "source", "-o", target))
            if spent is None:
                raise click.ClickException(f"{source} cannot be written as {target.name}")
            click.echo(f"{target.name}: {target.stat().st_size / 1e6:.0f} MB, written in {spent}")
        click.echo(f"the text gives the same XML again: {filecmp.cmp(xml, again, shallow=False)}")
        count, different = _files_that_differ(folder)
        click.echo(f"{count - len(different)} of {count} files come back with the same tokens")
        click.echo("".join(f"  {each}\n" for each in different), nl=False)

        with running():
            (sources := Sources(Libraries([]))).add_path(str(folder))
            names = spread(sorted(sources.names(f"{sources.program.offered[0][0]}.*")), sample)
        wanted = _exports(folder, names)
        for source in (xml, text):
            different = [name for name, a, b in zip(names, wanted, _exports(source, names), strict=True) if a != b]
            click.echo(f"from {source.name}, {len(names) - len(different)} of {len(names)} export to the same bytes")
            click.echo("".join(f"  {each}\n" for each in different), nl=False)
        if asked := spread(names, checked) if checked else []:
            files = [*omc.library_files(folder)[:-1], str(text)]
            opinions = {name: omc.opinion(each) for name, each in omc.ask_files(files, "checkModel", asked, Budget(60))}
            failed = {name: each for name, each in opinions.items() if each != omc.CHECKS}
            click.echo(f"omc checks {len(asked) - len(failed)} of {len(asked)} from the text")
            for name, answer in omc.ask(folder, "checkModel", list(failed), Budget(60)):
                click.echo(f"  {name}: {failed[name]}; from the library: {omc.opinion(answer)}")


if __name__ == "__main__":
    main()
