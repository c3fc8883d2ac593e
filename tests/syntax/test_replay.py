"""A long text, whose statements are replayed, gives the tree and the errors that the tables alone give."""

import pytest

from flatmo.diagnostics import FlatmoError, Source
from flatmo.syntax import driver, replay
from flatmo.syntax.parser import parse
from tests.outside import ROOT

LINES = "".join(
    f"der(x{i}) = -{i}*(x{i} + a.b[{i}]) ^ 2; if c then y{i} = 1; else y{i} = f(u = 2); end if;\n" for i in range(200)
)


def both_ways(text, monkeypatch):
    def outcome():
        try:
            return parse(Source("a.mo", text))
        except FlatmoError as fault:
            return str(fault)

    recorded, record = [], replay._recorded
    monkeypatch.setattr(replay, "_recorded", lambda *given: recorded.append(given) or record(*given))
    monkeypatch.setattr(replay, "_OCCURRENCES", 0)
    monkeypatch.setattr(driver, "_LONG_TEXT", 0)
    replayed = outcome()
    assert recorded
    monkeypatch.setattr(driver, "_LONG_TEXT", float("inf"))
    assert replayed == outcome()
    return replayed


@pytest.mark.parametrize("path", sorted(ROOT.glob("corpus/*/*.mo*")), ids=lambda path: path.name)
def test_the_corpus_has_the_same_trees(path, monkeypatch):
    text = path.read_text(encoding="utf-8")
    assert not isinstance(both_ways(text * 2 if "within" not in text and "//!" not in text else text, monkeypatch), str)


def test_repeated_statements_keep_their_own_names_and_places(monkeypatch):
    [section] = both_ways(f"model M equation\n{LINES}end M;", monkeypatch).elements[0].body.sections
    assert [str(each.left.positional[0]) for each in section.clauses[::2]] == [f"x{i}" for i in range(200)]


@pytest.mark.parametrize(("rest", "line"), [(f"algorithm\n{LINES}", 203), ("der(x) = -1*(x + a.b[1]) ^ ;", 202)])
def test_a_fault_after_many_statements_has_its_place(rest, line, monkeypatch):
    assert both_ways(f"model M equation\n{LINES}{rest} end M;", monkeypatch).startswith(f"a.mo:{line}:")
