"""The library path, and the versions in the names of its files and folders (sections 13.3 and 18.8.3)."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from functools import cached_property

from flatmo.library.files import parse_library_file
from flatmo.library.stored import Stored, entries, package_file
from flatmo.library.uses import Copy
from flatmo.library.versions import parse_version


def version_numbers(text: str) -> tuple[int, ...]:
    return parse_version(text).numbers


def data_folder() -> str:
    """Where `flatmo install` puts libraries."""
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Application Support"}.get(sys.platform, "~/.local/share")
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_DATA_HOME")
    return os.path.join(base or os.path.expanduser(usual), "flatmo", "libraries")


def default_folders() -> list[str]:
    listed = os.environ.get("MODELICAPATH", "").split(os.pathsep)
    return [*filter(None, listed), os.path.join(os.path.expanduser("~"), ".openmodelica", "libraries"), data_folder()]


def how_to_get(name: str, version: str = "") -> str:
    import shlex

    wanted = shlex.quote(f"{name}=={version}" if version else name)
    return f"name its folder with -L or MODELICAPATH, or get it with: flatmo install {wanted}"


class Folder:
    """One folder of the library path. If it is itself a package, it provides only that package."""

    def __init__(self, path: str) -> None:
        self.path = path

    @cached_property
    def libraries(self) -> dict[str, list[Copy]]:
        """Each library's copies, labelled with the version in their names: an unlabelled one first, then the newest."""
        if file := package_file(self.path):
            # The folder may be named after a repository or a download, so the package's name is read from its file.
            parsed = parse_library_file(file)
            return {each.name: [Copy("", Stored(each.name, self.path, parsed))] for each in parsed.definition.elements}
        found: dict[str, list[Copy]] = {}
        for entry, path in entries(self.path).items() if os.path.isdir(self.path) else ():
            name, version = [*re.split(r"[ -]", entry, maxsplit=1), ""][:2]
            found.setdefault(name, []).append(Copy(version, Stored(name, path)))
        for copies in found.values():
            copies.sort(key=lambda copy: (not copy.label, parse_version(copy.label)), reverse=True)
        return found


class SearchPath:
    def __init__(self, folders: Iterable[Folder]) -> None:
        self.folders = list(folders)

    def names(self) -> list[str]:
        return [name for folder in self.folders for name in folder.libraries]

    def copies(self, name: str) -> list[Copy]:
        return [copy for folder in self.folders for copy in folder.libraries.get(name, ())]
