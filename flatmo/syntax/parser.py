"""Text to syntax tree."""

from __future__ import annotations

from typing import Any

from flatmo.diagnostics import Location, Source
from flatmo.limits import current, exceeded
from flatmo.syntax import dialects
from flatmo.syntax.classes import ClassBuilder
from flatmo.syntax.driver import Rejected, drive
from flatmo.syntax.lexer import Tokens, tokenize
from flatmo.syntax.tree import Modifier, StoredDefinition


def parse(source: Source) -> StoredDefinition:
    tokens = tokenize(source.text)
    dialect = dialects.dialect_of(source.text, tokens)
    if dialect == "modelica":
        stored: StoredDefinition = _run(source, tokens, dialect, "stored_definition")
        if not dialects.is_unmarked_flat_text(stored):
            return stored
    from flatmo.syntax import flat_form

    if dialect != "modelica":
        tokens = flat_form.standard_tokens(tokens, dialect)
        stored = _run(source, tokens, dialect, "stored_definition")
    return flat_form.normalized(stored, dialect, source, tokens)


def parse_modifier(source: Source) -> Modifier:
    """The text is `name = value`."""
    modifier: Modifier = _run(source, tokenize(source.text), "modelica", "argument")
    return modifier


def _run(source: Source, tokens: Tokens, dialect: str, start: str) -> Any:
    builder = ClassBuilder(source, tokens, dialect)
    builder.parse_argument = lambda a, b: _run(source, tokenize(source.text[a:b], a), dialect, "argument")
    return run(source, tokens, start, builder)


def run(source: Source, tokens: Tokens, start: str, builder: object) -> Any:
    """What the builder makes of the tokens, from the grammar's rule `start`."""
    if deep := tokens.first_deeper_than(current().nesting):
        raise exceeded("nesting", "the nesting of brackets", Location(source, tokens.offsets[deep]))
    try:
        return drive(tokens.kinds, start, builder)
    except Rejected as rejected:
        from flatmo.syntax.messages import explain

        raise explain(source, tokens, rejected) from None
