"""The corpus against its golden files and the schemas, and its exported equations against values worked out here."""

from functools import cache
from math import exp, sin

import pytest
import xmlschema
from lxml import etree

import flatmo
from flatmo.formats.validation import schema_path
from tests import corpus
from tests.formats.residuals import Point, through
from tests.outside import SHARED, needs_shared

EXTENSIONS = {
    "mxml": ".mxml.xml",
    "fmux": ".fmux.xml",
    "modelica": ".flat.mo",
    "portable": ".portable.mo",
    "base": ".bmo",
}
PUBLISHED = {"mxml": "reference/schemas/mxml/Modelica.xsd", "fmux": "reference/schemas/fmux/all.xsd"}


@pytest.fixture(autouse=True)
def no_date(monkeypatch):
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)


def golden_path(name, format):
    return corpus.SOURCES[name].parent / "golden" / (name + EXTENSIONS[format])


@pytest.mark.parametrize(("name", "format"), corpus.exports(*EXTENSIONS))
def test_golden(name, format, golden):
    golden(golden_path(name, format), flatmo.dumps(corpus.load(name), format))


def test_every_file_is_tested():
    expected = {*corpus.SOURCES.values(), *(golden_path(*each) for each in corpus.exports(*EXTENSIONS))}
    expected |= {path.parent / "golden" / f"{name}.instance.xml" for name, path in corpus.SOURCES.items()}
    expected |= {path.parent / "golden" / f"{path.stem}.source.xml" for path in corpus.SOURCES.values()}
    expected.add(corpus.CORPUS / "levels" / "golden" / "levels.source.mo")
    assert {each for each in corpus.CORPUS.glob("*/**/*") if each.is_file()} == expected


@pytest.mark.parametrize(
    ("name", "format"), [(name, each) for name in corpus.SOURCES for each in EXTENSIONS if not corpus.holds(each, name)]
)
def test_a_format_refuses_what_it_cannot_hold(name, format):
    with pytest.raises(flatmo.FlatmoError, match="mxml") as refusal:
        flatmo.dumps(corpus.load(name), format)
    assert refusal.value.diagnostics[0].kind == "unsupported"


@cache
def validators(path):
    return etree.XMLSchema(file=str(path)), xmlschema.XMLSchema(str(path))


def assert_valid(name, format, schema):
    with_lxml, with_xmlschema = validators(schema)
    for keep_arrays in (False, True) if format == "mxml" else (False,):
        document = flatmo.dumps(corpus.load(name, keep_arrays), format, validate=False)
        with_lxml.assertValid(etree.fromstring(document.encode()))
        with_xmlschema.validate(document)


@pytest.mark.parametrize(("name", "format"), corpus.exports("mxml", "fmux"))
def test_valid_against_our_schemas(name, format):
    assert_valid(
        name, format, schema_path("optimica" if format == "mxml" and corpus.load(name).optimization else format)
    )


@needs_shared
@pytest.mark.parametrize(
    ("name", "format"),
    [
        (name, each)
        for name, each in corpus.exports("mxml", "fmux")
        if each == "fmux" or not corpus.load(name).optimization
    ],
)
def test_valid_against_the_published_schemas(name, format):
    assert_valid(name, format, SHARED / PUBLISHED[format])


def reactor(c, T, Tc):
    """The rates of change of the concentration and the temperature."""
    dilution, reaction = 1 / 60000, 1.2e9 * c * exp(-8750 / T)
    heating = 50000 / 239000 * reaction + 2 * 915.6 / (0.219 * 239000) * (Tc - T)
    return dilution * (1000 - c) - reaction, dilution * (350 - T) + heating


def values(names, *numbers):
    return dict(zip(names.split(), numbers, strict=True))


DC, DT = reactor(900, 340, 310)
TANK = values("c T Tc der(c) der(T)", 900, 340, 310, -2, 3)
PLANT = values("cstr.c cstr.T cstr.Tc der(cstr.c) der(cstr.T) u", 900, 340, 310, -2, 3, 315)
# (1 - 2^2)*0.5 - 2 + 0.25 = -3.25
OSCILLATOR = values("x1 x2 u der(x1) der(x2)", 0.5, 2, 0.25, 1, 4)
BALL = values("h v der(h) der(v) rebound phase bounces", 0.5, -2, 1, 1, 2, 1, 5)
BALL |= values("pre(v) pre(rebound) pre(phase) pre(bounces)", -3, 7, 2, 3)
HOUSE = values("room.wall[1].port.T der(room.wall[1].port.T) room.wall[1].port.Q", 290, 2, 3)
HOUSE |= values("room.heater.port.T room.heater.port.Q", 300, 5)
CART = values("s v a der(s) der(v) finalTime", 1, 2, 0.5, 5, 1.5, 6)
FIT = values("lag.y der(lag.y) lag.gain lag.tau", 0.5, 2, 3, 4)
SAMPLES = (0.973166, 1.472806, 1.729329, 1.861033)

# For each model: a point, and there the residuals of the dynamic and of the initial equations.
RESIDUALS = {
    "Example": (values("x der(y)", 2, 1), [-4, 1 - sin(2)], []),
    "QualifiedName": (values("time R.x[1] R.x[2]", 0.5, 2, 7), [1.5, 3], []),
    "Expression": (values("x der(x)", 0.3, 2), [2 + 3.5 * sin(0.3) ** 2], [-0.7]),
    "FiveEquations": ({f"x[{i}]": 10 * i for i in range(1, 6)}, [8, 17, 26, 35, 44], []),
    "Records": (
        values("time a.c.im a.c.re a.x[1] a.x[2] y", 0.5, 1, 5, 2, 3, 50),
        [0.5, 3, 0.8, -2.5, 50 - 3.14 * (2 * 5 + 3 * 1)],
        [],
    ),
    "RecordInput": (values("time x y[1] y[2] y[3]", 2, 1, 5, 6, 7), [3, 2, 1, 16], []),
    # f(y)*f(z) = 2*3 + 4*9 + 8*27, and f(x) - f(-3*x) = {2 + 6, 4 - 36, 8 + 216}
    "ArrayOutput": (values("time x y z w[1] w[2] w[3]", 0.5, 2, 2, 3, 1, 2, 3), [1.5, 2.5, 260, 9, -30, 227], []),
    "SeveralOutputs": (
        {"time": 1, "x": 3, "v[1]": 10, "v[2]": 20}
        | {f"{record}.{field}": 100 for record in "rs" for field in ("X", "Y[1,1]", "Y[1,2]", "Y[2,1]", "Y[2,2]")},
        [2, 6, 18, 91, 97, 94, 91, 88, 64, 94, 88, 82, 76],
        [],
    ),
    "GreatestReal": (values("time a.im a.re b.im b.re y", 0, 9, 2, 8, 3, 10), [9, 1, 8, 2.5, 7], []),
    "ScalarProduct": (values("u[1] u[2] u[3] v[1] v[2] v[3] z", 2, 4, 6, 1, 3, 8, 70), [1, 2, 3, -2, -1, 3, 8], []),
    "CSTR.CSTR": (TANK, [-2 - DC, 3 - DT], [-100, -10]),
    "CSTR.CSTR_Init": (TANK, [-2 - DC, 3 - DT], [-2, 3]),
    "CSTR.CSTR_Init_Optimization": (
        PLANT | values("cost der(cost)", 6, 1000),
        [-2 - DC, 3 - DT, -35, -40, 1000 - (400**2 + 20**2 + 40**2)],
        [-100, -10, 6],
    ),
    "CSTR.CSTR_Opt2": (PLANT | {"q": 600}, [-2 - DC, 3 - DT, 5, -30], [-100, -10]),
    "BouncingBall": (BALL, [3, 10.81, 2 - 2.4, 0, 1], [-0.5, -2, 7, 1, 3]),
    "Heating.House": (HOUSE, [1000 - 3, 45, 10, 8], [-10]),
    "MinimumTime": (CART, [3, 1], [1, 2]),
    "Lag": (values("y der(y)", 0.5, 2), [1.5], [0.5]),
    "ParameterEstimation": (FIT, [5.5], [0.5]),
    "VDP": (OSCILLATOR, [4.25, 3.5], []),
    "VDP_scaled_input": (OSCILLATOR, [4.25, 3.5], []),
    "VDP_Opt2": (OSCILLATOR, [4.25, 3.5], [0.5, 1]),
    "VDP_pack.VDP_Opt": (OSCILLATOR | values("cost der(cost)", 6, 40), [4.25, 3.5, 40 - exp(2) * 4.3125], [0.5, 1, 6]),
}


@pytest.mark.parametrize(("name", "format"), corpus.exports(*EXTENSIONS, "xslt"))
def test_equations(name, format):
    model = through(corpus.load(name), format)
    given, dynamic, initial = RESIDUALS[name]
    point = Point(model, given)
    assert point.residuals(model.equations) == pytest.approx(dynamic, rel=1e-12)
    assert point.residuals(model.initial_equations) == pytest.approx(initial, rel=1e-12)


# For each problem: the interval, the objective, the integrand, and each constraint's relation and residual. A variable
# at an instant is given the value 10 * t.
PROBLEMS = {
    "CSTR.CSTR_Opt2": ((0, 150), None, 1e-4 * (400**2 + 20**2 + 10**2), []),
    "MinimumTime": ((0, 6), 6, None, [("=", 52), ("=", 60)]),
    "ParameterEstimation": (
        (0, 4),
        sum((10 * t - y) ** 2 for t, y in enumerate(SAMPLES, 1)),
        None,
        [(">=", 10 * t - y / 2) for t, y in enumerate(SAMPLES, 1)],
    ),
    "VDP_Opt2": ((0, 20), None, exp(2) * 4.3125, []),
    "VDP_pack.VDP_Opt": ((0, 20), 200, None, [("<=", -0.5)]),
}


@pytest.mark.parametrize("format", ["mxml", "fmux", "modelica", "xslt"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_optimization_problems(name, format):
    model = through(corpus.load(name), format)
    interval, objective, integrand, constraints = PROBLEMS[name]
    point, problem = Point(model, RESIDUALS[name][0], at=lambda t: 10 * t), model.optimization
    assert (point.values["startTime"], point.values["finalTime"]) == interval
    found = [each and point.value(each) for each in (problem.objective, problem.integrand)]
    assert found == [each and pytest.approx(each, rel=1e-12) for each in (objective, integrand)]
    assert [(each.relation, point.value(each.left) - point.value(each.right)) for each in problem.constraints] == [
        (relation, pytest.approx(residual, rel=1e-12)) for relation, residual in constraints
    ]
