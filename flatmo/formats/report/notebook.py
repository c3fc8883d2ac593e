"""A Model as a notebook shows it."""

from __future__ import annotations

from flatmo.diagnostics import counted
from flatmo.formats.report.markup import text
from flatmo.formats.report.mathml import clause_html
from flatmo.model.flat import Model

_EQUATIONS = 30
_CHARACTERS = 20_000


def model_html(model: Model) -> str:
    shown = [clause_html(each) for each in model.equations[:_EQUATIONS]]
    rows = [each if len(each) <= _CHARACTERS else "(an equation that is too long to show)" for each in shown]
    if rest := len(model.equations) - len(rows):
        rows.append(f"and {rest:,} more")
    counts = f"{counted(len(model.variables), 'variable')}, {counted(len(model.equations), 'equation')}"
    lines = "".join(f'<div style="margin: 0.4em 1em">{each}</div>' for each in rows)
    return f"<div><b>{text(model.name)}</b>: {counts}{lines}</div>"
