import io
import os
import random
import subprocess
import sys
import zipfile

import pytest

from flatmo import limits
from flatmo.diagnostics import FlatmoError
from flatmo.formats.xmlinput import Document, looks_like_document
from tests.outside import ROOT

BODY = '<!-- <!DOCTYPE a> -->\n<?note <b> ?>\n<p:model xmlns:p="urn:p" name="Å &amp; é">\n<x/><x/></p:model>'


def zipped(data, name="modelDescription.xml", method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as container:
        container.writestr(name, data)
    return buffer.getvalue()


def refusal(source):
    with pytest.raises(FlatmoError) as caught:
        Document(source).check()
    (fault,) = caught.value.diagnostics
    return fault


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings(encoding, mark):
    data = f'{mark}<?xml version="1.0" encoding="{encoding[:6]}"?>\n{BODY}'.encode(encoding)
    assert looks_like_document(data[:9])
    for source in (data, zipped(data)):
        document = Document(source)
        assert (document.root, document.tree().get("name"), document.tree().sourceline) == ("model", "Å & é", 4)


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "windows-1252", "IBM037", "GB18030"])
def test_declared_encodings(encoding):
    data = f"<?xml version='1.0' encoding='{encoding}' standalone='yes'?>{BODY}".encode(encoding)
    assert looks_like_document(data)
    assert Document(data).tree().get("name") == "Å & é"


@pytest.mark.parametrize("text", ["", "model M end M;", "// <a>", "\ufeff within;", "PK", "\n model M"])
def test_modelica_is_not_a_document(text):
    assert not any(looks_like_document(text.encode(encoding)) for encoding in ("utf-8", "utf-16", "utf-16-be"))


def test_telling_the_kind_imports_nothing_heavy():
    code = (
        "import sys; from flatmo.formats.xmlinput import looks_like_document as f;"
        "assert f(b' <a') and f(b'PK\\3\\4'); assert not {'lxml', 'zipfile'} & set(sys.modules)"
    )
    # Without site, whose hooks may import zipfile.
    assert subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT).returncode == 0


def test_the_container_is_told_by_content(tmp_path):
    (tmp_path / "a.xml").write_bytes(zipped(BODY))
    (tmp_path / "b.fmux").write_bytes(BODY.encode())
    assert [Document(path).root for path in tmp_path.iterdir()] == ["model", "model"]


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no path here")
def test_a_pipe_can_be_read_twice():
    reader, writer = os.pipe()
    os.write(writer, BODY.encode())
    os.close(writer)
    document = Document(f"/dev/fd/{reader}")
    os.close(reader)
    assert len(document.tree()) == len(document.tree()) == 2


def test_a_growing_tree_comes_with_lines():
    document = Document(b"<a>" + b"\n<x><y/></x>" * 20_000 + b"</a>")
    assert [element.sourceline for element in list(document.growing())[-1].iter("x")] == list(range(2, 20_002))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("padding", [0, *range(65_520, 65_536, 3), 300_000])
def test_a_doctype_is_refused_at_its_line(padding, encoding):
    fault = refusal(f'<!--{"x" * padding}-->\n\n<!DOCTYPE a [<!ENTITY e "text">]>\n<a>&e;</a>'.encode(encoding))
    assert (fault.kind, fault.line, fault.column) == ("syntax", 3, 1)
    assert "DOCTYPE" in fault.message
    assert fault.source_line.startswith("<!DOCTYPE")


@pytest.mark.parametrize(
    ("data", "kind", "words", "line"),
    [
        (b"", "syntax", "no root element", 1),
        (b"<!-- open", "syntax", "no root element", 1),
        (b"model M end M;", "syntax", "not an XML document", 1),
        (bytes(range(256)), "syntax", "not an XML document", None),
        (b"<a>\n<b>", "syntax", "ends too early", 2),
        (b"<a>\n</b>", "syntax", "mismatch", 2),
        (b"<a>\n&e;</a>", "syntax", "Entity 'e'", 2),
        (b"<a>\n<p:b/></a>", "syntax", "prefix p", 2),
        (b"<a/>\n<b/>", "syntax", "Extra content", 2),
        (b"<a>\n\n\xff</a>", "syntax", "not valid UTF-8", 3),
        (b"<?xml version='1.0' encoding='nope'?><a/>", "syntax", "'nope' is unknown", 1),
        (b"<?xml version='1.0' encoding='hex'?><a/>", "syntax", "'hex' is unknown", 1),
        (b"<?xml version='1.0' encoding='UTF-16'?><a/>", "syntax", "not in its declared encoding", 1),
        (zipped(BODY, "other.xml"), "io", "holds no modelDescription.xml", None),
        (zipped(BODY)[:-30], "io", "damaged", None),
        (zipped(BODY, method=zipfile.ZIP_BZIP2), "io", "deflate", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, kind, words, line):
    fault = refusal(data)
    assert (fault.kind, fault.line) == (kind, line)
    assert words in fault.message


def test_unreadable_paths(tmp_path):
    for path in (tmp_path / "absent.xml", tmp_path, "a\0b"):
        fault = refusal(path)
        assert (fault.kind, fault.file) == ("io", str(path))


def test_the_size_limit_is_on_the_unpacked_bytes():
    data = b"<a>" + b" " * 200_000 + b"</a>"
    for source in (data, zipped(data)):
        with limits.running(limits.Limits(file_size=len(data))):
            Document(source).check()
        with limits.running(limits.Limits(file_size=len(data) - 1)):
            assert refusal(source).kind == "limit"


def test_an_understated_size_does_not_pass_the_limit():
    data = bytearray(zipped(b"<a>" + b" " * 2_000_000 + b"</a>"))
    at = data.rindex(b"PK\1\2") + 24
    data[at : at + 4] = (100).to_bytes(4, "little")
    with limits.running(limits.Limits(file_size=10_000)):
        assert "damaged" in refusal(bytes(data)).message


def test_nesting():
    assert len(list(Document(b"<a>" * 1000 + b"</a>" * 1000).tree().iter())) == 1000
    with pytest.raises(FlatmoError, match="nesting"):
        Document(b"<a>" * 5000 + b"</a>" * 5000).tree()
    assert refusal(b"<a>" * 1_100_000).kind == "limit"


@pytest.mark.parametrize("pack", [bytes, zipped])
def test_damage_raises_nothing_but_flatmo_errors(pack):
    whole = pack(f'<?xml version="1.0" encoding="latin1"?>{BODY}'.encode("latin1"))
    for end in range(len(whole)):
        assert refusal(whole[:end]).kind in ("syntax", "io")
    rng = random.Random(1)
    kinds = set()
    for _ in range(1500):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            Document(bytes(data)).tree()
        except FlatmoError as fault:
            kinds.add(fault.diagnostics[0].kind)
    assert {"syntax"} <= kinds <= {"syntax", "io", "limit"}
