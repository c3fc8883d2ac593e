"""Choosing a model among XML documents."""

import pytest

import flatmo
from flatmo.api.sources import Sources
from flatmo.library.program import Libraries

TEXT = """package P
  type Mode = enumeration(off, on);
  function f input Real u; output Real y; algorithm y := 2*u; y := y + 1; end f;
  model A parameter Mode mode = Mode.on; Real x = f(time); end A;
  model B parameter Mode mode = Mode.off; Real y = f(time); end B;
end P;"""
EMPTY = '<classDefinition name="{}"><class kind="model"/></classDefinition>'


@pytest.fixture(params=["mxml", "fmux"])
def documents(request, tmp_path):
    paths = [tmp_path / "a.xml", tmp_path / "b.xml"]
    for name, path in zip("AB", paths, strict=True):
        flatmo.dump(flatmo.loads(TEXT, name), path, format=request.param)
    return paths


def names(paths, pattern):
    sources = Sources(Libraries([]))
    for path in paths:
        sources.add_path(str(path))
    return sources.names(pattern)


def test_two_documents_may_declare_the_same_classes(documents):
    assert flatmo.load(documents, "P.A") == flatmo.load(documents[0])
    assert flatmo.load(documents, "B") == flatmo.load(documents[1])
    with pytest.raises(flatmo.FlatmoError, match=r"several models.*\n  P.A\n  P.B"):
        flatmo.load(documents)


def test_a_document_beside_its_source(documents, tmp_path):
    source = tmp_path / "P.mo"
    source.write_text(TEXT.replace("Real x", "Real z"))
    assert "x" in flatmo.load([source, documents[0]], "P.A")
    assert "y" in flatmo.load([source, documents[0]], "P.B")


def test_a_glob_matches_a_document_without_an_experiment(documents):
    assert names(documents, "*") == names(documents, "P.*") == ["P.A", "P.B"]
    assert names(documents, "*B") == ["P.B"]


def test_the_main_class_needs_no_name():
    xml = f'<modelica format="1.0"><declarations>{EMPTY.format("Part")}</declarations>{EMPTY.format("M")}</modelica>'
    assert flatmo.loads(xml).name == "M"
    assert flatmo.loads(xml, "Part").name == "Part"


def test_a_glob_matches_the_only_model_among_the_declarations(tmp_path):
    path = tmp_path / "m.xml"
    path.write_text(f'<modelica format="1.0"><declarations>{EMPTY.format("M")}</declarations></modelica>')
    assert names([path], "*") == ["M"]


@pytest.mark.parametrize("written_with_arrays", [False, True])
def test_keep_arrays_leaves_a_document_as_it_was_written(written_with_arrays, tmp_path):
    first, second = tmp_path / "first.xml", tmp_path / "second.xml"
    flatmo.dump(flatmo.loads(TEXT, "A", keep_arrays=written_with_arrays), first, format="mxml")
    model = flatmo.load(first, keep_arrays=True)
    flatmo.dump(model, second, format="mxml")
    assert model.is_scalar is not written_with_arrays
    assert second.read_bytes() == first.read_bytes()
