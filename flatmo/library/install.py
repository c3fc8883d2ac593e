"""Installs libraries from a package index. Nothing appears in the folder until all of them are unpacked."""

from __future__ import annotations

import io
import os
import posixpath
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple
from urllib.parse import urljoin

from flatmo.diagnostics import error
from flatmo.library.archives import opened
from flatmo.library.download import check_step, download
from flatmo.library.index import Index, Release
from flatmo.library.stored import package_file

# It takes what is being downloaded, the bytes that have come, and their total if that is known.
Progress = Callable[[str, int, int | None], None]


class Installed(NamedTuple):
    release: Release
    path: str
    is_new: bool


def install(wanted: Iterable[tuple[str, str]], address: str, folder: str, progress: Progress) -> list[Installed]:
    """`wanted` are names with versions, which may be empty."""
    data = io.BytesIO()
    origin = download(address, data, partial(progress, "the index"))
    results = []
    for release in Index(data.getvalue(), address).with_dependencies(wanted):
        path = os.path.join(folder, f"{release.name} {release.version}{'.mo' * release.path.endswith('.mo')}")
        results.append(Installed(release, path, not (package_file(path) or os.path.isfile(path))))
    new = [each for each in results if each.is_new]
    for release, _, _ in new:
        check_step(origin, urljoin(origin, release.archive))
    if new:
        with _staging(folder) as scratch:
            _unpack(new, origin, scratch, progress)
            _move(new, scratch)
    return results


@contextmanager
def _staging(folder: str) -> Iterator[str]:
    """A scratch folder on the same file system. The folders that are made for it are removed if they stay empty."""
    made, above = [], os.path.abspath(folder)
    while not os.path.lexists(above):
        made.append(above)
        above = os.path.dirname(above)
    try:
        os.makedirs(folder, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".flatmo-", dir=folder) as scratch:
            yield scratch
    except OSError as fault:
        raise error("io", f"cannot install into {folder}: {fault.strerror or fault}") from None
    finally:
        with suppress(OSError):
            for each in made:
                os.rmdir(each)


def _unpack(new: list[Installed], origin: str, scratch: str, progress: Progress) -> None:
    downloaded = os.path.join(scratch, "archive.zip")
    for address in dict.fromkeys(each.release.archive for each in new):
        sharing = [each for each in new if each.release.archive == address]
        with open(downloaded, "wb") as file:
            download(urljoin(origin, address), file, partial(progress, sharing[0].release.name))
        with opened(downloaded, address) as archive:
            tops = {path.split("/")[0] for path in archive.members}
            if len(tops) != 1:
                raise archive.refusal("does not have one top folder")
            for release, path, _ in sharing:
                inside = posixpath.normpath(f"{min(tops)}/{release.path}")
                archive.unpack(inside, staged := os.path.join(scratch, os.path.basename(path)))
                if not (package_file(staged) or (os.path.isfile(staged) and path.endswith(".mo"))):
                    raise archive.refusal(f"has no library at '{release.path}'")


def _move(new: list[Installed], scratch: str) -> None:
    moved = []
    try:
        for each in reversed(new):
            os.rename(staged := os.path.join(scratch, os.path.basename(each.path)), each.path)
            moved.append((each.path, staged))
    except BaseException:
        for path, staged in moved:
            os.rename(path, staged)
        raise
