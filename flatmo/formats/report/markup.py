"""Escapes text for HTML. All text from a model passes through `text`."""

from __future__ import annotations

from html import escape


def text(value: object) -> str:
    """Escape a value for HTML. Unprintable characters, such as bidirectional overrides, become U+FFFD."""
    plain = str(value)
    if not plain.isprintable():
        plain = "".join(c if c.isprintable() or c in "\n\t\xa0" else "\ufffd" for c in plain)
    return escape(plain)
