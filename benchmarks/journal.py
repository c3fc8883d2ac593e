"""The results file from which an interrupted run resumes."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any


class Journal:
    """Appends one line of JSON for each result, as soon as it is known. Without a path, it keeps them in memory."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._entries: dict[str, dict[str, Any]] = {}
        text = path.read_text(encoding="utf-8") if path and path.exists() else ""
        # A run that is killed may leave half a line, which must not spoil the next one.
        self._separator = "\n" if text and not text.endswith("\n") else ""
        for line in text.splitlines():
            with suppress(json.JSONDecodeError):
                section, name, result = json.loads(line)
                self.section(section)[name] = result

    def section(self, section: str) -> dict[str, Any]:
        """The results so far, by name."""
        return self._entries.setdefault(section, {})

    def record(self, section: str, name: str, result: object) -> None:
        self.section(section)[name] = result
        if self._path:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(self._separator + json.dumps([section, name, result]) + "\n")
            self._separator = ""
