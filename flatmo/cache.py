"""The disposable cache on disk. Whatever is wrong with it, a run only gets slower."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from hashlib import blake2b

_CHECK_SIZE = 16


def folder() -> str:
    if chosen := os.environ.get("FLATMO_CACHE_DIR"):
        return chosen
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return os.path.join(base or os.path.expanduser(usual), "flatmo")


def key_of(*parts: bytes) -> str:
    digest = blake2b(digest_size=20)
    for part in parts:
        digest.update(b"%d:" % len(part))
        digest.update(part)
    return digest.hexdigest()


def _check(key: str, data: bytes) -> bytes:
    return blake2b(data, digest_size=_CHECK_SIZE, key=key.encode()).digest()


def read(key: str) -> bytes | None:
    """What was written under the key, if it is still whole."""
    try:
        with open(os.path.join(folder(), key), "rb") as file:
            check, data = file.read(_CHECK_SIZE), file.read()
    except OSError:
        return None
    return data if check == _check(key, data) else None


def write(key: str, data: bytes) -> None:
    path = os.path.join(folder(), key)
    scratch = f"{path}.{os.urandom(6).hex()}"
    try:
        os.makedirs(folder(), exist_ok=True)
        with open(scratch, "xb") as file:
            file.write(_check(key, data) + data)
        os.replace(scratch, path)
    except BaseException as fault:
        with suppress(OSError):
            os.remove(scratch)
        if not isinstance(fault, OSError):
            raise
