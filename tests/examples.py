"""Reads the `.cases` files, in which small models stand with what the specification says of them, and checks these.

A case begins with `== its name`. Its text is the inside of a model M, unless a line begins with a whole class M.

    -> x = 1; v = {2, 3}     values at time 0; `der(x)` too; an enumeration value is its position
    has TEXT                 the flat text holds this, spaces aside; `lacks TEXT` is the opposite
    keeps TEXT               the flat text with arrays holds this
    warns TEXT               a warning holds this
    lenient TEXT             it is refused with these words; with `lenient=True` they are a warning, and the rest holds
    ... // semantic: TEXT    the model is refused at this line, with this kind and these words
"""

import ast
import re
from pathlib import Path
from typing import NamedTuple

import pytest

import flatmo
from flatmo.model.names import element_name
from flatmo.structure.diagnosis import diagnose
from tests.solving import Solution, close

_CLAIM = re.compile(r"^(->|has|lacks|keeps|warns|lenient) (.*)\n", re.MULTILINE)
_REFUSAL = re.compile(r"// (syntax|semantic|structure|unsupported|limit): (.*)")
_WHOLE = re.compile(r"^(model|class|fclass|optimization|package) '?M\b", re.MULTILINE)
_SESSION = flatmo.Session()


class Example(NamedTuple):
    text: str
    claims: list[tuple[str, str]]


def examples_beside(test_file):
    for path in sorted(Path(test_file).parent.glob("*.cases")):
        for case in re.split(r"^== ", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
            name, _, body = case.partition("\n")
            text = _CLAIM.sub("", body)
            text = text if _WHOLE.search(text) else f"model M\n{text}end M;\n"
            yield pytest.param(Example(text, _CLAIM.findall(body)), id=f"{path.stem}: {name}")


def stated_values(text):
    """`x = 1; v = {2, 3}` as the values of x, v[1] and v[2]."""

    def scalars(name, value, indices):
        if isinstance(value, list):
            return [pair for i, row in enumerate(value, 1) for pair in scalars(name, row, (*indices, i))]
        return [(element_name(name, indices) if indices else name, value)]

    values = {}
    for name, value in (each.split(" = ", 1) for each in text.split("; ")):
        python = value.replace("{", "[").replace("}", "]").replace("true", "True").replace("false", "False")
        values.update(scalars(name, ast.literal_eval(value if value[0] == '"' else python), ()))
    return values


def check_values(model, expected):
    solution = Solution(model)
    found = {name: solution.get(name, "no such variable") for name in expected}
    assert {
        name: value
        for name, value in found.items()
        if isinstance(value, str) != isinstance(expected[name], str) or not close(value, expected[name])
    } == {}, str(model)
    assert all(solution.assertions), str(model)


def _load(text, **options):
    return _SESSION.loads(text, "M" if re.search(r"^(model|optimization) M\b", text, re.MULTILINE) else None, **options)


def _check_refusal(text, refusal):
    with pytest.raises(flatmo.FlatmoError) as caught:
        raise flatmo.FlatmoError(*diagnose(model := _load(text)) or pytest.fail(f"it is accepted:\n{model}"))
    first = caught.value.diagnostics[0]
    assert refusal[2] in first.message
    assert (first.kind, first.line) == (refusal[1], text.count("\n", 0, refusal.start()) + 1), first.message


def check(example):
    """A model's values must also survive its exports, with and without arrays."""
    if refusal := _REFUSAL.search(example.text):
        return _check_refusal(example.text, refusal)
    assert example.claims
    tolerated = [claim for word, claim in example.claims if word == "lenient"]
    if tolerated:
        with pytest.raises(flatmo.FlatmoError, match=f"{re.escape(tolerated[0])}.*; --lenient would accept this"):
            _load(example.text)
    model, with_arrays = (_load(example.text, keep_arrays=each, lenient=bool(tolerated)) for each in (False, True))
    expected = {}
    for word, claim in example.claims:
        if word == "->":
            expected |= stated_values(claim)
        elif word in ("warns", "lenient"):
            assert any(claim in each.message for each in model.warnings), model.warnings
        else:
            text = str(with_arrays if word == "keeps" else model)
            assert ("".join(claim.split()) in "".join(text.split())) == (word != "lacks"), f"{word} {claim}\n{text}"
    if expected:
        check_values(model, expected)
    for each in (model, with_arrays):
        for format in ("mxml", "modelica") if each.optimization else ("mxml", "modelica", "base"):
            text = flatmo.dumps(each, format)
            try:
                again = _SESSION.loads(text)
            except flatmo.FlatmoError as fault:
                pytest.fail(f"{fault}\n{text}")
            if expected:
                check_values(again, expected)
