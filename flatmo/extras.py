"""The packages that only an extra of flatmo installs."""

from __future__ import annotations

from importlib import import_module

from flatmo.diagnostics import FlatmoError, diagnostic


class MissingExtra(FlatmoError, ImportError):
    pass


def require(package: str, extra: str = "") -> None:
    try:
        import_module(package)
    except ImportError as fault:
        name = f"'flatmo[{extra}]'" if extra else package
        message = f"this needs the package {package} ({fault}); install it with: pip install {name}"
        raise MissingExtra(diagnostic("error", "unsupported", message)) from None
