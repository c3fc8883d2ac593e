import gc
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from flatmo.diagnostics import FlatmoError
from flatmo.formats import validation
from flatmo.formats.validation import MAX_FAULTS, StreamValidator, schema_of, validate
from flatmo.formats.xmlinput import Document
from tests.outside import ROOT, SHARED, needs_shared

DOCUMENTS = Path(__file__).parent / "documents"
HEAD = b'<modelica format="1.0"><classDefinition name="M"><class kind="model"><equation>\n'
TAIL = b"</equation></class></classDefinition></modelica>\n"
GOOD = b'<equal><local name="x"/><apply builtin="-"><real value="1.5"/></apply></equal>\n'
BAD = b'<equal><local name="x"/><real value="one"/></equal>\n'


def sample(schema):
    return (DOCUMENTS / f"every_{schema}.xml").read_bytes()


def stream(data, schema="mxml", step=50_000):
    validator = StreamValidator(schema)
    for start in range(0, len(data), step):
        validator.feed(data[start : start + step])
    validator.close()


def faults(action, *arguments):
    with pytest.raises(FlatmoError) as caught:
        action(*arguments)
    return caught.value.diagnostics


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("flatmo-validation")]


@pytest.mark.parametrize("schema", ["fmux", "mxml", "optimica"])
def test_valid_documents(schema):
    stream(sample(schema), schema, step=7)
    validate(DOCUMENTS / f"every_{schema}.xml")
    assert schema_of(Document(sample(schema))) == schema


@pytest.mark.parametrize(("before", "after"), [(0, 0), (0, 120_000), (120_000, 0)])
def test_an_invalid_export_is_an_internal_fault(before, after):
    (fault,) = faults(stream, HEAD + GOOD * before + BAD + GOOD * after + TAIL)
    assert fault.kind == "internal"
    assert fault.message.endswith("the attribute 'value' of <real> cannot be 'one'; expected a number")


@pytest.mark.parametrize(
    "data",
    [b"", HEAD, HEAD + TAIL + b"<a/>", HEAD + b"</a>" + TAIL, HEAD + b"\x01" + TAIL, b"<modelica/>"],
)
def test_a_malformed_export_is_an_internal_fault(data):
    assert faults(stream, data)[0].kind == "internal"


def test_no_thread_outlives_its_validator():
    data = HEAD + GOOD * 60_000 + TAIL
    abandoned = StreamValidator("mxml")
    abandoned.feed(data)
    assert workers()
    del abandoned
    stream(data)
    gc.collect()
    for thread in workers():
        thread.join(10)
    assert not workers()


def test_streaming_works_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert len(faults(stream, HEAD + GOOD * 120_000 + BAD + TAIL)) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="reads the memory in use from /proc")
@pytest.mark.parametrize(
    ("schema", "parent", "child"),
    [
        ("mxml", '<equation kind="initial">', "<equal><true/><true/></equal>"),
        ("mxml", '<class kind="model">', '<component name="x"><local name="T"/></component>'),
        ("fmux", "<equ:DynamicEquations>", "<equ:Equation><exp:Sub><exp:Time/><exp:Time/></exp:Sub></equ:Equation>"),
    ],
)
def test_streaming_memory_is_bounded(schema, parent, child):
    head = b"".join(sample(schema).partition(parent.encode())[:2])
    code = f"""
from flatmo.formats import validation
validation._BATCH = 1 << 18
validator = validation.StreamValidator({schema!r})
validator.feed({head})
for count in (50, 250):
    for _ in range(count):
        validator.feed({child.encode()} * 1000)
    print(open("/proc/self/status").read().split("VmRSS:")[1].split()[0])
"""
    early, late = map(int, subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).split())
    assert late - early < 8_000  # kB


@pytest.mark.parametrize("depth", [300, 900, 1500, 5000])
def test_deep_nesting(depth):
    data = HEAD + b"<equal><true/>" + b"<apply>" * depth + b"<false/>" + b"</apply>" * depth + b"</equal>" + TAIL
    for action in (stream, validate):
        action(data)
        assert len(faults(action, data.replace(b"false", b"wrong"))) == 1


@pytest.mark.parametrize(
    ("schema", "old", "new", "message"),
    [
        ("mxml", '<member name="m"/>', "<member/>", "<member> lacks the attribute 'name'"),
        ("mxml", "<nothing/>", '<nothing a="1"/>', "<nothing> cannot have the attribute 'a'"),
        ("mxml", "<nothing/>", "<nothing>a &amp; b</nothing>", "<nothing> cannot hold text"),
        ("mxml", "<nothing/>", "<nothing><true/></nothing>", "<nothing> cannot hold elements"),
        ("mxml", '"model"', '"modle"', "the attribute 'kind' of <class> cannot be 'modle'; did you mean 'model'?"),
        ("mxml", '"pure"', '"x"', "cannot be 'x'; expected 'default', 'pure' or 'impure'"),
        ("mxml", "<nothing/>", '<a xmlns="urn:a"/>', "<a> is not allowed here, being in an unknown namespace"),
        ("fmux", "<fun:Break/>", "<fun:Stop/>", "<fun:Stop> is not an element that can stand here"),
        ("fmux", "<fun:Break/>", "<fun:Assign/>", "<fun:Assign> is incomplete; expected <exp:Identifier>"),
        ("fmux", "<exp:RealLiteral>2.5</exp:RealLiteral>", "<exp:Neg/>", "incomplete; expected an expression"),
        ("fmux", ">2.5<", ">2,5<", "<exp:RealLiteral> cannot be '2,5'; expected a number"),
    ],
)
def test_messages(tmp_path, schema, old, new, message):
    text = sample(schema).decode()
    line = text[: text.index(old)].count("\n") + 1
    path = tmp_path / "broken.xml"
    path.write_text(text.replace(old, new, 1))
    (fault,) = faults(validate, path)
    assert message in fault.message
    assert (fault.kind, fault.file, fault.line) == ("syntax", str(path), line)
    assert new in fault.source_line


def test_a_late_fault_in_a_large_document_is_placed():
    (fault,) = faults(validate, HEAD + GOOD * 70_000 + BAD + TAIL)
    assert (fault.line, fault.column, fault.source_line) == (70_002, BAD.index(b"<real") + 1, BAD.decode().strip())


def test_faults_are_capped():
    *shown, note = faults(validate, HEAD + BAD * 5000 + TAIL)
    assert [fault.line for fault in shown] == list(range(2, MAX_FAULTS + 2))
    assert note.severity == "note"


def test_xmlschema_finds_what_libxml2_skips(monkeypatch):
    data = HEAD + b"<wrong/>\n" + GOOD + BAD + TAIL
    assert [fault.line for fault in faults(validate, data)] == [2, 4]
    monkeypatch.setattr(validation, "SECOND_OPINION_SIZE", 0)
    assert [fault.line for fault in faults(validate, data)] == [2]


def test_an_unknown_instance_type_is_a_fault():
    element = b'<equal xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="Nope"><true/><true/></equal>'
    assert "Nope" in faults(validate, HEAD + element + TAIL)[0].message


def test_other_documents_are_named():
    (fault,) = faults(validate, b"<html/>", "page")
    assert fault.file == "page"
    assert "the root element is <html>" in fault.message


def test_malformed_xml_is_placed():
    (fault,) = faults(validate, HEAD + BAD + b"</equal>" + TAIL)
    assert (fault.line, "not well-formed" in fault.message) == (3, True)


@needs_shared
def test_documents_of_jmodelica():
    validate(SHARED / "reference/fmux/CSTR_CSTR_Opt2.fmux")
    (fault,) = faults(validate, SHARED / "reference/fmux/cstr.xml")
    assert fault.message == "<exp:QualifiedNamePart> is not allowed here; expected <opt:QualifiedNamePart>"
