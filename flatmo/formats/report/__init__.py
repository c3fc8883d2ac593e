"""Renders a Model and its diagnostics as one self-contained HTML page.

The page has no script, and its content security policy forbids any.
"""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import sha256
from importlib.resources import files
from os.path import basename
from typing import TypeVar

from flatmo.diagnostics import Diagnostic, FlatmoError, Location, counted
from flatmo.formats.report.markup import text
from flatmo.formats.report.mathml import clause_html, expression_html
from flatmo.formats.report.picture import Ordering, Picture
from flatmo.limits import running
from flatmo.model.clauses import Action, Clause
from flatmo.model.counts import balance
from flatmo.model.definitions import Variable
from flatmo.model.flat import Model
from flatmo.model.text import ModelPrinter
from flatmo.model.traverse import walk_clauses
from flatmo.model.types import CONTINUOUS, PARAMETER

__all__ = ["report"]

T = TypeVar("T")

# A long table is split into collapsed pages, which a browser searches but does not lay out. It is truncated after
# `_MAX_ROWS` rows.
_PAGE_ROWS, _MAX_ROWS = 250, 25_000


@running()
def report(model: Model, diagnostics: Iterable[Diagnostic] = ()) -> str:
    """Return the page: counts, diagnostics, the incidence matrix, the equations in BLT order, and the variables."""
    try:
        ordering = Ordering(model)
    except FlatmoError:  # A model with arrays has no scalar structure to show.
        ordering = None
    sections = [(title, body) for title, body in _sections(model, list(diagnostics), ordering) if body]
    style = files(__name__).joinpath("style.css").read_text("utf-8")
    policy = f"default-src 'none'; style-src 'sha256-{b64encode(sha256(style.encode()).digest()).decode()}'"
    links = "".join(f'<a href="#s{number}">{title}</a>' for number, (title, _) in enumerate(sections))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f"<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}; base-uri 'none'; form-action 'none'\">",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{text(model.name)}</title>\n<style>{style}</style>\n</head>\n<body>",
        f"<h1>{text(model.name)}</h1>\n<p>{text(model.description)}</p>",
        _counts(model, ordering),
        f"<nav>{links}</nav>",
        *(f'<h2 id="s{number}">{title}</h2>\n{body}' for number, (title, body) in enumerate(sections)),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _counts(model: Model, ordering: Ordering | None) -> str:
    if ordering is None:
        return "<p>The model has arrays, so its equations are shown as they are written.</p>"
    total = balance(model)
    counts = {"Unknowns": total.unknowns, "Equations": total.equations, "States": len(model.states)}
    counts["Parameters"] = sum(not variable.auxiliary for variable in model.parameters)
    others = {"Inputs": len(model.inputs), "Outputs": len(model.outputs), "Aliases": len(model.aliases)}
    if not ordering.is_merged:
        loops = [sum(ordering.matrix.sizes[row] for row in block) for block in ordering.blocks if len(block) > 1]
        others |= {"Blocks": len(ordering.blocks), "Loops": len(loops), "Largest loop": max(loops, default=0)}
    counts |= {name: count for name, count in others.items() if count}
    return f"<dl>{''.join(f'<div><dt>{name}</dt><dd>{count:,}</dd></div>' for name, count in counts.items())}</dl>"


def _sections(model: Model, diagnostics: list[Diagnostic], ordering: Ordering | None) -> Iterator[tuple[str, str]]:
    yield "Messages", "\n".join(f'<pre class="message {text(d.severity)}">{text(d)}</pre>' for d in diagnostics)
    if ordering is None:
        yield "Equations", _clauses(model.equations)
    else:
        yield "Incidence", _figure(ordering) if ordering.rows and ordering.columns else ""
        yield "Equations", _ordered_equations(ordering)
        acting = [each for each in model.equations if any(isinstance(c, Action) for c in walk_clauses([each]))]
        yield "Actions", _clauses(acting)
    yield "Initial equations", _clauses(model.initial_equations)
    if problem := model.optimization:
        costs = (("Objective", problem.objective), ("Integrand", problem.integrand))
        shown = (f'<p class="formula">{name}: {expression_html(cost)}</p>' for name, cost in costs if cost)
        yield "Optimization", "".join(shown) + _clauses(problem.constraints)
    states = {variable.name for variable in model.states}
    yield "Variables", _variables([each for each in model.variables if each.variability > PARAMETER], states)
    parameters = [each for each in model.variables if each.variability <= PARAMETER]
    yield "Parameters", _variables(parameters, states) + _clauses(model.parameter_equations)
    sources = ((name, "\n".join(ModelPrinter().function(each))) for name, each in model.functions.items())
    yield (
        "Functions",
        "\n".join(f"<details><summary>{text(n)}</summary><pre>{text(s)}</pre></details>" for n, s in sources),
    )


def _figure(ordering: Ordering) -> str:
    picture = Picture(ordering)
    caption = [
        "A row for each equation and a column for each unknown, in the order in which they can be solved.",
        "Blue marks the unknown that an equation gives, and orange a loop of equations that are solved together.",
    ]
    if ordering.is_merged:
        caption.append("The model has no such order as it stands, so a state and its derivative share a column here.")
    if not ordering.matching.is_perfect:
        caption.append("Red marks the equations and the unknowns that are left over.")
    if picture.per_dot > 1:
        caption.append(f"A dot stands for {picture.per_dot} rows and as many columns.")
    return f"<figure>{picture.svg()}<figcaption>{' '.join(caption)}</figcaption></figure>"


def _table(head: dict[str, str], items: Sequence[T], row: Callable[[int, T], str]) -> str:
    """Render a table. `head` maps column titles to CSS classes. `row` takes an item's number, from 1, and the item."""
    titles = "".join(f'<th class="{kind}">{title}</th>' for title, kind in head.items())
    pages = []
    for start in range(0, min(len(items), _MAX_ROWS), _PAGE_ROWS):
        page = items[start : start + _PAGE_ROWS]
        rows = "\n".join(row(number, item) for number, item in enumerate(page, start + 1))
        table = f"<table><thead><tr>{titles}</tr></thead><tbody>\n{rows}\n</tbody></table>"
        summary = f"<summary>{start + 1:,} to {start + len(page):,}</summary>"
        pages.append(
            f"<details{' open' * (not start)}>{summary}{table}</details>" if len(items) > _PAGE_ROWS else table
        )
    if len(items) > _MAX_ROWS:
        pages.append(f"<p>This table ends here, without its last {counted(len(items) - _MAX_ROWS, 'row')}.</p>")
    return "\n".join(pages)


def _location_cell(at: Location | None) -> str:
    line = "" if at is None else f"{basename(at.source.path)}:{at.source.place(at.offset)[0]}"
    return f'<td class="quiet">{text(line)}</td>'


def _formula(clause: Clause) -> str:
    return f'<td><div class="formula">{clause_html(clause)}</div></td>'


def _clauses(clauses: Sequence[Clause]) -> str:
    def row(number: int, clause: Clause) -> str:
        return f"<tr><td>{number}</td>{_formula(clause)}{_location_cell(clause.location)}</tr>"

    return _table({"No.": "narrow", "Equation": "", "Source": "medium"}, clauses, row)


def _ordered_equations(ordering: Ordering) -> str:
    matrix = ordering.matrix
    block_of = {row: number for number, block in enumerate(ordering.blocks) for row in block}

    def row(number: int, index: int) -> str:
        clause, block = matrix.equations[index], block_of[index]
        is_loop = len(ordering.blocks[block]) > 1
        kind = ' class="fault"' if ordering.matching.missing[index] else ' class="loop"' * is_loop
        gives = ", ".join(str(matrix.unknowns[column]) for column in ordering.owned[index])
        cells = f"<td>{number}</td><td>{block + 1}</td><td>{text(gives)}</td>{_formula(clause)}"
        return f'<tr id="e{number}"{kind}>{cells}{_location_cell(clause.location)}</tr>'

    head = {"No.": "narrow", "Block": "narrow", "Gives": "medium", "Equation": "", "Source": "medium"}
    return _table(head, ordering.rows, row)


def _variables(variables: Sequence[Variable], states: set[str]) -> str:
    def row(_: int, variable: Variable) -> str:
        category = "algebraic" if variable.variability is CONTINUOUS else str(variable.variability)
        kinds = ["alias" if variable.alias else "state" if variable.name in states else category]
        if variable.causality != "internal":
            kinds = [variable.causality] if variable.causality == "input" else [*kinds, "output"]
        kinds += ["structural"] * variable.structural + ["auxiliary"] * variable.auxiliary
        value = f"{'-' * variable.alias.negated}{variable.alias.name}" if variable.alias else variable.binding
        settings = [f"= {value}"] * bool(value) + [f"{name} = {each}" for name, each in variable.attributes.items()]
        cells = (variable.name, f"{variable.type}, {', '.join(kinds)}", ", ".join(settings), variable.description)
        return f"<tr>{''.join(f'<td>{text(cell)}</td>' for cell in cells)}</tr>"

    return _table({"Name": "", "Kind": "medium", "Value and attributes": "", "Description": ""}, variables, row)
