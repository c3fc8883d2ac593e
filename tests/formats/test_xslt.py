from pathlib import Path

import pytest
from lxml import etree

from flatmo.formats.xmlinput import Document
from flatmo.resources import resource
from tests.outside import SHARED, needs_shared

DOCUMENTS = Path(__file__).parent / "documents"
EXP = "https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd"
TRANSFORM = etree.XSLT(etree.parse(resource("schemas", "fmux", "to-modelica.xsl")))


def sample():
    return Document(DOCUMENTS / "every_fmux.xml").tree()


def expression(tree):
    """A tuple is an element's name and its content; a string is a variable."""
    if isinstance(tree, str):
        return f'<Identifier><QualifiedNamePart name="{tree}"/></Identifier>'
    tag, *content = tree
    return f"<{tag}>{content[0] if tag.endswith('Literal') else ''.join(map(expression, content))}</{tag}>"


def test_every_element():
    assert str(TRANSFORM(sample())) == (DOCUMENTS / "every_fmux.mop").read_text()


def test_an_empty_model():
    root = etree.fromstring('<jmodelicaModelDescription modelName="A.M"/>')
    assert str(TRANSFORM(root)) == "//! flat\nmodel A.M\nend A.M;\n"


@pytest.mark.parametrize(
    ("tree", "text"),
    [
        (("Sub", ("Sub", "a", "b"), "c"), "a - b - c"),
        (("Sub", "a", ("Sub", "b", "c")), "a - (b - c)"),
        (("Add", "a", ("Add", "b", "c")), "a + (b + c)"),
        (("Div", "a", ("Mul", "b", "c")), "a / (b * c)"),
        (("Mul", ("Add", "a", "b"), "c"), "(a + b) * c"),
        (("Pow", ("Pow", "a", "b"), ("Pow", "c", "d")), "(a ^ b) ^ (c ^ d)"),
        (("Add", ("Neg", "a"), ("Neg", "b")), "-a + (-b)"),
        (("Neg", ("Neg", "a")), "-(-a)"),
        (("Neg", ("Mul", "a", "b")), "-a * b"),
        (("Mul", ("Neg", "a"), "b"), "(-a) * b"),
        (("Pow", ("IntegerLiteral", "-2"), ("RealLiteral", " -.5 ")), "(-2) ^ (-0.5)"),
        (("Not", ("Not", "a")), "not (not a)"),
        (("And", ("Or", "a", "b"), ("Not", "c")), "(a or b) and not c"),
        (("LogEq", ("LogLt", "a", "b"), "c"), "(a < b) == c"),
        (("Range", ("Range", "a", "b"), ("Add", "c", "d")), "(a:b):c + d"),
        (("RealLiteral", "+3"), "3.0"),
        (("RealLiteral", "0.12345678901234568E-300"), "0.12345678901234568E-300"),
        (("RealLiteral", "-INF"), "-1.7976931348623157e308"),
        (("BooleanLiteral", "0"), "false"),
        (("Array",), "fill(0, 0)"),
        (("StringLiteral", 'é "a"\\&#10;&lt;'), r'"é \"a\"\\\n<"'),
        pytest.param(("StringLiteral", '"' * 5000), '"' + '\\"' * 5000 + '"', id="many quotes"),
    ],
)
def test_expressions(tree, text):
    root = sample()
    root.find(".//{*}BindingExp")[:] = etree.fromstring(f'<a xmlns="{EXP}">{expression(tree)}</a>')
    assert f"  parameter Real a[2].k = {text};\n" in str(TRANSFORM(root))


def test_a_binding_finds_a_variable_without_a_qualified_name():
    root = sample()
    etree.strip_elements(root, "QualifiedName")
    assert str(TRANSFORM(root)) == str(TRANSFORM(sample()))


def test_an_embedded_function_is_defined_once():
    root = sample()
    root.find(".//{*}DerivativeFunction/{*}Name")[1].set("name", "f")
    assert str(TRANSFORM(root)).count("function P.f\n") == 1


def test_a_static_problem_with_only_an_integrand():
    root = sample()
    problem = root.find("{*}Optimization")
    problem.set("static", "1")
    problem[0][:], problem[1][:] = problem[1][:], problem[0][:]
    assert "optimization P.M(static = true, objectiveIntegrand = x(150.0))" in str(TRANSFORM(root))


def test_a_missing_time_point_stops_the_transformation():
    root = sample()
    root.find(".//{*}TimedVariable").set("timePointIndex", "7")
    with pytest.raises(etree.XSLTApplyError, match="No time point has the index '7'"):
        TRANSFORM(root)


@needs_shared
def test_a_document_of_jmodelica():
    lines = str(TRANSFORM(Document(SHARED / "reference/fmux/cstr.xml").tree())).splitlines()
    assert "optimization CSTR.CSTR_Opt(objective = cost(150.0))" in lines
    assert {"  cstr.Tc = u;", "  cstr.T <= 350;", "  cstr.c = cstr.c_init;"} <= set(lines)
