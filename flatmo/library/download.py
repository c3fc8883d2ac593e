"""The only code that opens a connection."""

from __future__ import annotations

from collections.abc import Callable
from http.client import HTTPException
from typing import IO, Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from flatmo.diagnostics import error
from flatmo.limits import current, exceeded
from flatmo.version import __version__

# It takes the bytes that have come, and their total if that is known.
Progress = Callable[[int, int | None], None]

_SILENCE = 60
_CHUNK = 1 << 16


def check_step(origin: str, address: str) -> None:
    """Refuse an address that is less safe than the one that leads to it."""
    schemes = [each.partition(":")[0].lower() for each in (origin, address)]
    if schemes[1] not in ("http", "https"):
        raise error("io", f"{address} is not an http or https address")
    if schemes == ["https", "http"]:
        raise error("io", f"{origin} leads to {address}, and an https address is never followed to plain http")


class _Redirects(HTTPRedirectHandler):
    def redirect_request(self, req: Request, fp: Any, code: int, msg: str, headers: Any, newurl: str) -> Request | None:
        check_step(req.full_url, newurl)
        return super().redirect_request(req, fp, code, msg, headers, newurl)


def download(address: str, file: IO[bytes], progress: Progress) -> str:
    """Returns the address that answered."""
    check_step("", address)
    try:
        request = Request(urlsplit(address).geturl(), headers={"User-Agent": f"flatmo/{__version__}"})
        with build_opener(_Redirects).open(request, timeout=_SILENCE) as response:
            total, size = response.length, 0
            while max(size, total or 0) <= current().file_size and (chunk := response.read(_CHUNK)):
                size += file.write(chunk)
                progress(size, total)
            final: str = response.url
    except HTTPError as fault:
        raise error("io", f"cannot download {address}: the server answers {fault.code} {fault.reason}") from None
    except (OSError, HTTPException, ValueError) as fault:
        raise error("io", f"cannot download {address}: {getattr(fault, 'reason', None) or fault}") from None
    if max(size, total or 0) > current().file_size:
        raise exceeded("file_size", f"the size of {address} in bytes")
    if total is not None and size < total:
        raise error("io", f"the download of {address} was cut off after {size:,} of {total:,} bytes")
    return final
