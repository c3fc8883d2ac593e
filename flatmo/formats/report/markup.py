"""Text as HTML. All of a model's text passes through `text`."""

from __future__ import annotations

from html import escape


def text(value: object) -> str:
    """Characters that do not print, such as those that reverse the direction of writing, are made visible."""
    plain = str(value)
    if not plain.isprintable():
        plain = "".join(c if c.isprintable() or c in "\n\t\xa0" else "\ufffd" for c in plain)
    return escape(plain)
