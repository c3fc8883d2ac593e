"""Files as editors write them give the same result as clean ones."""

import codecs

import pytest

import flatmo

TEXT = """// Größe
model M "two
lines, in °C – €"
  Real 'é' = 1.5 "µ"; // the last word
end M;
"""  # noqa: RUF001
CLEAN = flatmo.dumps(flatmo.loads(TEXT))
MARKED = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("mark", "encoding"), [*(("\ufeff", e) for e in MARKED), *(("", e) for e in MARKED[:3])])
def test_encodings_and_line_ends(mark, encoding, line_end):
    model = flatmo.loads((mark + TEXT).replace("\n", line_end).encode(encoding))
    assert (flatmo.dumps(model), model.warnings) == (CLEAN, ())


@pytest.mark.parametrize(
    "text",
    [
        TEXT.rstrip(),
        TEXT + "// no line end",
        TEXT.replace("  ", "\t"),
        TEXT + "\f\n",
        TEXT + "\x1a",
        "\ufeff" + TEXT.replace("\n", "\r\n"),
    ],
)
def test_tabs_and_endings(text):
    assert flatmo.dumps(flatmo.loads(text)) == CLEAN


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
def test_windows_1252_is_read_with_a_note_at_the_first_such_character(mark):
    model = flatmo.loads(mark + TEXT.encode("cp1252"))
    [note] = model.warnings
    assert flatmo.dumps(model) == CLEAN
    assert (note.severity, note.line, note.column, "Windows-1252" in note.message) == ("note", 1, 6, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "windows-1252", "iso-8859-15", "gb18030"])
@pytest.mark.parametrize("format", ["mxml", "fmux"])
def test_xml_in_its_declared_encoding(format, encoding, tmp_path):
    document = flatmo.dumps(flatmo.loads(TEXT), format)
    declared = document.replace('"UTF-8"', f'"{encoding.removesuffix("-sig")}"', 1).replace("\n", "\r\n")
    (tmp_path / "M.XML").write_bytes(declared.encode(encoding, "xmlcharrefreplace"))
    assert flatmo.load(tmp_path / "M.XML") == flatmo.loads(declared) == flatmo.loads(document)
    assert flatmo.loads(document)["'é'"].description == "µ"


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_place_is_the_same_in_any_encoding(line_end):
    with pytest.raises(flatmo.FlatmoError) as caught:
        flatmo.loads(TEXT.replace("1.5", "y").replace("\n", line_end).encode("utf-16"))
    assert (caught.value.diagnostics[0].line, caught.value.diagnostics[0].column) == (4, 14)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\x7fELF\x02\x01\x01\0\0\0", "binary file"),
        (b"model M end M;" + b"\0" * 500, "binary file"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
        (b"%PDF-1.7\n\xe2\xe3\0\0", "PDF document"),
        (b"{\\rtf1\\ansi model M end M;}", "rich text"),
        (b"\x1f\x8b\x08\0", "binary file"),
    ],
)
def test_what_is_no_text(data, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        flatmo.loads(data)
