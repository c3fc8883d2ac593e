"""The source level. The oracle is the text itself: it must come back with the same tokens."""

import pytest
import xmlschema
from lxml import etree

import flatmo
from benchmarks.source_level import round_trip, tokens
from flatmo.formats.validation import schema_path
from tests.cli.command import finish, start
from tests.corpus import CORPUS, SOURCES
from tests.outside import LIBRARIES, SHARED, needs_msl, needs_shared

EVERYTHING = r"""
within A.B;
final encapsulated partial package P "a" + "b"
  import X.Y; import Z = X.Y "renamed" annotation(a = 1); import X.*; import X.{a, b};
  extends .Base(break x, break connect(a.b, c[1]), y = break, redeclare final package M = N(k = 1)) annotation();
public
  replaceable type T = input Real[2](each final min = 0 "least") "t" annotation(b)
    constrainedby Real() "c" annotation(c(d));
  type E = enumeration(a "A" annotation(x = 1), 'b c'); type O = enumeration(:); type None = enumeration();
  type Long extends Real; end Long;
  function df = der(f, x, y);
  inner outer flow discrete Real[3] u[2, :](start = 1.), v = .5e-3 if c "", w annotation(array(x = 1), e(f = 1) = g);
  redeclare model extends M(a.b.c = 1, each replaceable Real z = 2 constrainedby Real) end M;
  expandable connector Bus end Bus; operator record R operator '+' end '+'; end R; impure operator function g end g;
protected
protected
  pure function f input Real x; output Real y; external "FORTRAN 77" y = f(x, size(x, 1)) annotation(Library = "l");
    annotation(Inline = false);
  end f;
  function h annotation(first = 1); external; end h;
  model M
  initial equation
  equation
    (a, , b) = f(1, n = function g(k = 2)) "d" annotation(z = 1);
    (if a then 1 else 2) = if a then 1 elseif b then 2 else if c then 3 else 4;
    x = -(a + b)*(c)^(-2) - (d - e) + (f*g) .* h ./ i .^ j + (-k) + (a^b)^c;
    b = not (p or q) and (r and s) or (x < y) == (x >= 1:2) or not x <> y;
    y = [1, 2; 3, 4]*{i for i in 1:2:5, j} + sum(x[i, end, :] for i) + (f(x))[1].z + der(x) + pure(f(x)) + .g.h[1].k;
    s = "quote \" slash \\ bell \a tab \t <&> line
      two" + String(time, format = "g");
    if initial() then connect(a, b) annotation(Line()); elseif c then assert(a, "b") "why"; else end if "whole";
    for i in 1:n, j loop when a then reinit(x, 1); elsewhen {b, c} then end when; end for;
  public
    Real late;
  initial algorithm
    while a loop break; end while; (a, b) := f(); return;
  end M;
  optimization Q(finalTime(free = true)) constraint x <= 1; x(1) >= 2 "low"; for i loop x = 1; end for; end Q;
  annotation(uses(Modelica(version = "4.0.0")));
end P;
model Second end Second;
"""


def export(*arguments):
    return finish(start("export", *arguments, "--level", "source"))


def test_every_construct_comes_back():
    assert tokens(round_trip(EVERYTHING)) == tokens(EVERYTHING)
    xmlschema.XMLSchema(schema_path("source")).validate(round_trip(EVERYTHING, "mxml"))


def test_a_long_sum_comes_back():
    text = f"model M Real x = {' - '.join(['time + 1'] * 20_000)}; end M;"
    assert tokens(round_trip(text)) == tokens(text)


@pytest.mark.parametrize("path", sorted(set(SOURCES.values())), ids=lambda path: path.name)
def test_the_corpus(path, golden):
    document = round_trip(path.read_text(), "mxml")
    golden(path.parent / "golden" / f"{path.stem}.source.xml", document)
    for name in (name for name, source in SOURCES.items() if source == path):
        assert flatmo.dumps(flatmo.loads(document, name)) == flatmo.dumps(flatmo.load(path, name))


def test_the_layout(golden):
    text = (CORPUS / "levels" / "levels.mo").read_text()
    golden(CORPUS / "levels" / "golden" / "levels.source.mo", round_trip(" ".join(text.split())))


@needs_shared
def test_a_model_that_needs_no_extension_is_valid_against_the_published_schema():
    text = """model M "m" extends B(k = 2); parameter Real p[2](unit = "m") = {1, 2} annotation(Dialog(group = "G"));
        protected Real x if c; equation der(x) = -(p[1] + x)*sin(time); connect(a.b, c); end M;"""
    schema = etree.XMLSchema(file=str(SHARED / "reference/schemas/mxml/Modelica.xsd"))
    schema.assertValid(etree.fromstring(round_trip(text, "mxml").encode()))


@pytest.fixture
def library(tmp_path):
    files = {
        "package.mo": 'package L constant Real c = 1; model In end In; annotation(version = "1"); end L;',
        "package.order": "Z\r\nc\r\nS\r\nIn\r\nGone\r\n",
        "Z.mo": "within L; model Z Real x = c; end Z;",
        "A.mo": "within L; model A end A;",
        "S/package.mo": "within L; package S end S;",
        "S/M.mo": "within L.S; model M model Deep end Deep; end M;",
    }
    for name, text in files.items():
        (tmp_path / "L" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "L" / name).write_text(text)
    return tmp_path / "L"


def test_a_package_follows_its_order(library):
    root = etree.fromstring(export(library).stdout.encode())
    assert [each.get("name") for each in root.find("classDefinition/class")] == ["Z", "c", "S", "In", "A"]


def test_one_class_of_a_library(library):
    text = export("-L", library.parent, "-m", "L.S.M.Deep", "-f", "modelica").stdout
    assert text == "within L.S.M;\nmodel Deep\nend Deep;\n"


def test_a_document_is_a_source_beside_others(library, tmp_path):
    export(library, "-o", tmp_path / "l.xml")
    (tmp_path / "user.mo").write_text("model User extends L.Z; end User;")
    assert str(flatmo.load([tmp_path / "l.xml", tmp_path / "user.mo"], "User").equations[0]) == "x = 1.0;"


@pytest.mark.parametrize(
    ("old", "new", "message", "line"),
    [
        ('<local name="k"/>', '<local name="q"/>', "'q' is not declared", 5),
        ('name="x"', 'name="x; Real y"', "is not a Modelica name", 5),
        ('name="x"', 'name="x" colour="red"', "cannot have the attribute 'colour'", 5),
    ],
)
def test_a_fault_is_placed_in_the_document(old, new, message, line):
    document = round_trip("model M Real k = 1; Real x = k; end M;", "mxml").replace(old, new)
    with pytest.raises(flatmo.FlatmoError, match=message) as caught:
        flatmo.loads(document)
    assert caught.value.diagnostics[0].line == line


def test_the_nesting_of_an_edited_document_gets_its_parentheses():
    document = round_trip("model M Real x = 2*time; end M;", "mxml")
    total = '<apply builtin="+"><real value="1"/><real value="-3"/><builtin name="time"/></apply>'
    assert "x = 2*(1.0 + (-3.0) + time)" in round_trip(document.replace('<builtin name="time"/>', total))


@pytest.mark.parametrize("format", ["modelica", "mxml"])
def test_a_flat_model_has_no_source_level(format):
    with pytest.raises(flatmo.FlatmoError, match="source level"):
        round_trip(flatmo.dumps(flatmo.loads("model M Real x = 1; end M;"), format))


@pytest.mark.parametrize("options", [["-f", "fmux"], ["--set", "k=1"], ["--inline"]])
def test_options_that_do_not_apply(library, options):
    assert export(library, *options).returncode == 2


@needs_msl()
def test_a_file_of_the_standard_library():
    text = (LIBRARIES / "Modelica 4.0.0" / "Blocks" / "Sources.mo").read_text()
    assert tokens(round_trip(text)) == tokens(text)
