"""The parse cache never changes a result."""

import os
import pickle
from pathlib import Path

import pytest

import flatmo
from flatmo import cache
from flatmo.diagnostics import Source
from flatmo.library import pickling
from flatmo.syntax import parser, tree


def value():
    return str(flatmo.load(model="M", libraries=".").equations[0].right)


@pytest.fixture(autouse=True)
def entry(files, monkeypatch, tmp_path):
    """The cache's entry for the library M.mo."""
    flatmo.loads("model Tables end Tables;")  # The parser's own tables are cached elsewhere.
    monkeypatch.setenv("FLATMO_CACHE_DIR", str(tmp_path / "cache"))
    files({"M.mo": "model M Real x = 1.5; end M;"})
    assert value() == "1.5"
    [only] = Path("cache").iterdir()
    return only


def test_a_cached_file_is_not_parsed_again(monkeypatch):
    monkeypatch.setattr(parser, "parse", None)
    assert value() == "1.5"


def test_a_change_that_keeps_size_and_time_is_seen(files):
    before = os.stat("M.mo")
    files({"M.mo": "model M Real x = 2.5; end M;"})
    os.utime("M.mo", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert value() == "2.5"


def test_a_damaged_entry_is_replaced(entry):
    whole = entry.read_bytes()
    flipped = [whole[:i] + bytes([whole[i] ^ 1]) + whole[i + 1 :] for i in range(0, len(whole), 29)]
    for damaged in (b"", whole[: len(whole) // 2], whole + b"more", *flipped):
        entry.write_bytes(damaged)
        assert value() == "1.5"
        assert cache.read(entry.name)


def test_the_entry_of_another_file_is_not_taken(entry, files):
    files({"M.mo": "model M Real x = 2.5; end M;"})
    value()
    [other] = set(Path("cache").iterdir()) - {entry}
    other.write_bytes(entry.read_bytes())
    assert value() == "2.5"


class MakesFolder:
    def __reduce__(self):
        return os.mkdir, ("made",)


@pytest.mark.parametrize("content", [MakesFolder(), tree.StoredDefinition(None, (MakesFolder(),)), [1, 2]])
def test_a_forged_entry_runs_no_code(entry, content):
    cache.write(entry.name, pickle.dumps(content))
    assert value() == "1.5"
    assert not os.path.exists("made")


def test_a_cache_that_cannot_be_written(entry, monkeypatch):
    entry.unlink()
    entry.mkdir()
    assert value() == "1.5"
    assert list(Path("cache").iterdir()) == [entry]
    monkeypatch.setenv("FLATMO_CACHE_DIR", "M.mo/cache")
    assert value() == "1.5"


def test_a_lower_limit_holds_for_a_cached_file(files):
    files({"M.mo": "model M Real x = (((1.5))); end M;"})
    assert value() == "1.5"
    with pytest.raises(flatmo.FlatmoError, match="nesting"):
        flatmo.load(model="M", libraries=".", limits=flatmo.Limits(nesting=2))


PACKAGE = """package P
  model Base replaceable model Part Real x; equation x = 1; end Part; Part part; end Base;
  model M extends Base; redeclare model extends Part Real y = 2; end Part; end M;
end P;"""


def test_a_cached_class_is_whole_however_it_is_read():
    fresh = parser.parse(Source("P.mo", PACKAGE))
    for read in (lambda node: node, tree.without_offsets, lambda node: list(tree.names_in(node))):
        assert read(pickling.loads(pickling.dumps(fresh))) == read(fresh)


def test_a_cached_class_is_redeclared_as_a_fresh_one(files):
    files({"P.mo": PACKAGE})
    fresh, cached = (flatmo.load(model="P.M", libraries=".") for _ in range(2))
    assert cached == fresh
    assert [each.name for each in cached.variables] == ["part.x", "part.y"]
