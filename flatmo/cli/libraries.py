"""The commands `install` and `list`."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence

from flatmo.api import catalog
from flatmo.api.sources import Sources
from flatmo.cli.messages import bar, show, status_line
from flatmo.diagnostics import FlatmoError, printable
from flatmo.library.program import Libraries, Program
from flatmo.library.search import data_folder, default_folders


def run_install(wanted: Sequence[tuple[str, str]], index: str, folder: str | None) -> int:
    from flatmo.library.install import install

    with status_line(sys.stderr.isatty(), "asking the index") as say:

        def progress(what: str, size: int, total: int | None) -> None:
            say(f"downloading {what} {bar(size / total) if total else ''} {size / 1e6:.1f} MB")

        results = install(wanted, index, folder or data_folder(), progress)
    for release, path, is_new in results:
        print(printable(f"{release.name} {release.version} is {'installed' if is_new else 'already'} in {path}"))
    if folder and os.path.abspath(folder) not in map(os.path.abspath, default_folders()):
        print(printable(f"note: {folder} is not on the library path; give it with -L"), file=sys.stderr)
    return 0


def _print(rows: Sequence[dict[str, str]], as_json: bool) -> None:
    widths = [min(max(len(row[key]) for row in rows), 80) for key in rows[0]] if rows else []
    for row in rows:
        cells = map(str.ljust, row.values(), widths)
        print(json.dumps(row) if as_json else printable("  ".join(cells).rstrip()))


def run_list(paths: Sequence[str], folders: Sequence[str], as_json: bool) -> int:
    libraries = Libraries(folders)
    if not paths:
        return _list_libraries(libraries, as_json)
    sources = Sources(libraries)
    is_name = not paths[1:] and not os.path.exists(paths[0]) and catalog.may_be_class(paths[0])
    for path in () if is_name else paths:
        sources.add_text(sys.stdin.buffer.read(), "<stdin>") if path == "-" else sources.add_path(path)
    found = catalog.runnable(sources.programs(), paths[0] if is_name else None)
    _print([{"model": name, "description": each.description} for name, each in found], as_json)
    return 0


def _list_libraries(libraries: Libraries, as_json: bool) -> int:
    search_path, rows, status = Program(libraries).search_path, [], 0
    for name in sorted(set(search_path.names())):
        for copy in dict.fromkeys(search_path.copies(name)):
            try:
                rows.append({"name": name, "version": copy.version, "path": copy.stored.path})
            except FlatmoError as fault:
                show(fault.diagnostics)
                status = 1
    _print(rows, as_json)
    if not rows:
        print("note: there is no library on the path; get one with: flatmo install Modelica", file=sys.stderr)
    return status
