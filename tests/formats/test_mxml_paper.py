"""Modelica XML as Henningsson's report (MODRIO D5.1.3) has it. The numbers are its sections."""

import pytest
from lxml import etree

import flatmo
from flatmo.evaluation.parameters import ParameterValues
from tests.formats.residuals import Point
from tests.outside import SHARED, needs_shared

TIME = '<builtin name="time"/>'


def model_with(value):
    return flatmo.loads(f"""<modelica format="1.0"><classDefinition name="M"><class kind="model">
        <component name="x"><builtin name="Real"/></component>
        <equation><equal><local name="x"/>{value}</equal></equation></class></classDefinition></modelica>""")


def long_form(name, *arguments):
    return f'<apply><function><builtin name="{name}"/></function>{"".join(arguments)}</apply>'


def assert_means(model, text, value):
    assert model == flatmo.loads(f"model M Real x; equation x = {text}; end M;")
    assert Point(model, {"time": 2}).value(model.equations[0].right) == value


@pytest.mark.parametrize(
    ("element", "text", "value"),
    [
        (long_form("+", TIME, '<real value="8.5"/>'), "time + 8.5", 10.5),
        (long_form("-", TIME), "-time", -2),
        (long_form("-", long_form("-", '<integer value="7"/>', TIME), TIME), "7 - time - time", 3),
        (long_form("max", TIME, '<real value="3.5"/>'), "max(time, 3.5)", 3.5),
        (long_form("sum", long_form("array", TIME, TIME)), "sum({time, time})", 4),
    ],
)
def test_the_long_form_of_a_builtin_call(element, text, value):
    """3.4"""
    assert_means(model_with(element), text, value)


def test_noevent():
    """3.5"""
    model = model_with(f'<operator name="noevent">{long_form("abs", TIME)}</operator>')
    assert_means(model, "noEvent(abs(time))", 2)


@needs_shared
@pytest.mark.parametrize(
    ("name", "text", "value"), [("builtin_long_form.xml", "time + 8.5", 10.5), ("noevent.xml", "noEvent(time)", 2)]
)
def test_the_shared_cases(name, text, value):
    assert_means(flatmo.load(SHARED / "cases" / "formats" / name), text, value)


@pytest.mark.parametrize(
    ("declarations", "order", "is_moved"),
    [
        ("c[2] = f(b[1]), b[2] = f(a), a = 2 * z", ["b[1]", "c[1]"], True),
        ("c[2] = f(a), a = b[2], b[2] = f(z)", ["b[1]", "c[1]"], True),
        ("c[2] = f(2 * z), b[2] = f(z)", ["c[1]", "b[1]"], False),
    ],
)
def test_parameter_equations_are_in_evaluation_order(declarations, order, is_moved):
    """4.4.1"""
    model = flatmo.loads(f"""model M
        function f input Real u; output Real y[2]; algorithm y := {{u, 2 * u}}; end f;
        parameter Real {declarations}, z = 1; end M;""")
    document = flatmo.dumps(model)
    equations = etree.fromstring(document.encode()).iterfind(".//equation[@kind='parameter']/equal")
    assert [each.find(".//local").get("name") for each in equations] == order
    assert ('name="position"' in document) == is_moved
    read = flatmo.loads(document)
    assert read == model
    assert flatmo.dumps(read) == document
    assert [ParameterValues(read).values[name] for name in ("c[1]", "c[2]")] == [2, 4]
