"""Unpacks libraries from zip archives, which are not trusted."""

from __future__ import annotations

import atexit
import os
import posixpath
import shutil
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import file_digest

from flatmo import cache
from flatmo.diagnostics import FlatmoError, error
from flatmo.library.stored import entries, package_file
from flatmo.limits import current, exceeded

_LONGEST_LINK = 4096


class Archive:
    """`name` stands for it in messages."""

    def __init__(self, file: zipfile.ZipFile, name: str) -> None:
        self.file, self.name = file, name
        self.members = {self._checked(each): each for each in file.infolist()}
        self.links = {path: self._target(path, each) for path, each in self.members.items() if _is_link(each)}

    def refusal(self, problem: str) -> FlatmoError:
        return error("io", f"the archive {self.name} {problem}")

    def _checked(self, member: zipfile.ZipInfo) -> str:
        path = member.filename.replace("\\", "/")
        if path.startswith("/") or ".." in path.split("/") or ":" in (path if os.name == "nt" else path[:2]):
            raise self.refusal(f"has a path that leaves its folder: {member.filename}")
        # zipfile unpacks the other methods without a bound on each step.
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self.refusal("is encrypted, or uses another compression than deflate")
        return posixpath.normpath(path)

    def _target(self, path: str, member: zipfile.ZipInfo) -> str:
        with self.file.open(member) as content:
            target = content.read(_LONGEST_LINK).decode(errors="replace").replace("\\", "/")
        if target.startswith("/") or ":" in target or posixpath.normpath(f"{path}/../{target}").split("/")[0] == "..":
            raise self.refusal(f"has a link that leaves its folder: {path}")
        return target

    def below(self, folder: str) -> dict[str, zipfile.ZipInfo]:
        """The members by their paths from the folder, which may be empty or a file."""
        if not folder:
            return self.members
        own = ((path, each) for path, each in self.members.items() if f"{path}/".startswith(f"{folder}/"))
        return {path[len(folder) + 1 :]: each for path, each in own}

    def unpack(self, folder: str, target: str) -> None:
        """`target` must not exist yet. The caller removes it after a failure."""
        members = self.below(folder)
        # zipfile gives no more than a member's stated size. A folder or a small file takes a block too.
        if sum(max(each.file_size, 512) for each in members.values()) > current().file_size:
            raise exceeded("file_size", f"the unpacked size of {self.name} in bytes")
        links = []
        for path, member in members.items():
            place = os.path.join(target, *path.split("/")) if path else target
            os.makedirs(place if member.is_dir() else os.path.dirname(place), exist_ok=True)
            if _is_link(member):
                links.append((self.links[posixpath.join(folder, path).rstrip("/")], place))
            elif not member.is_dir():
                with self.file.open(member) as content, open(place, "xb") as file:
                    shutil.copyfileobj(content, file)
        # The links come last, so that nothing is written through one.
        for link, place in links:
            os.symlink(link, place)
        inside = os.path.join(os.path.realpath(os.path.dirname(target)), os.path.basename(target), "")
        for _, place in links:
            if not os.path.join(os.path.realpath(place), "").startswith(inside):
                raise self.refusal(f"has a link that leaves its folder: {os.path.relpath(place, target)}")

    def is_unpacked(self, target: str) -> bool:
        """Whether the folder has the archive's files as they are, and no others."""
        files = {path: each for path, each in self.members.items() if not each.is_dir() and not _is_link(each)}
        found = (os.path.join(folder, name) for folder, _, names in os.walk(target) for name in names)
        if sum(not os.path.islink(each) for each in found) != len(files):
            return False
        with suppress(OSError):
            return all(_checksum(os.path.join(target, path)) == each.CRC for path, each in files.items())
        return False


def _is_link(member: zipfile.ZipInfo) -> bool:
    return stat.S_ISLNK(member.external_attr >> 16)


def _checksum(path: str) -> int:
    total = 0
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return total


@contextmanager
def opened(path: str, name: str) -> Iterator[Archive]:
    try:
        with zipfile.ZipFile(path) as file:
            yield Archive(file, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError, ValueError):
        raise error("io", f"the archive {name} is damaged or incomplete") from None
    except OSError as fault:
        raise error("io", f"the archive {name} cannot be unpacked: {fault.strerror or fault}") from None


def is_library_archive(path: str) -> bool:
    """Whether the file is a zip archive with Modelica files, and not the container of a document."""
    with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError), zipfile.ZipFile(path) as file:
        names = file.namelist()
        return "modelDescription.xml" not in names and any(each.lower().endswith((".mo", ".mop")) for each in names)
    return False


def unpacked(path: str) -> str:
    """A package, or a folder of libraries. It lies in the cache, since resources and C sources must be real files."""
    with opened(path, path) as archive:
        with open(path, "rb") as file:
            folder = os.path.join(cache.folder(), f"zip-{file_digest(file, 'sha256').hexdigest()[:40]}")
        if not archive.is_unpacked(folder):
            folder = _unpacked_anew(archive, folder)
    while not package_file(folder) and not entries(folder):
        inner = [
            each.path for each in os.scandir(folder) if each.is_dir(follow_symlinks=False) and each.name != "__MACOSX"
        ]
        if len(inner) != 1:
            raise archive.refusal("holds no library at its top, nor in its one top folder")
        folder = inner[0]
    return folder


def _unpacked_anew(archive: Archive, folder: str) -> str:
    try:
        os.makedirs(cache.folder(), exist_ok=True)
        scratch = tempfile.mkdtemp(prefix="zip-", dir=cache.folder())
    except OSError:
        scratch = tempfile.mkdtemp(prefix="flatmo-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    archive.unpack("", own := os.path.join(scratch, "library"))
    if not archive.is_unpacked(folder):  # Another run may have been quicker.
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            os.rename(own, folder)
    return folder if archive.is_unpacked(folder) else own
