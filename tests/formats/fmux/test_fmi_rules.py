"""FMUX documents keep the rules of FMI 1.0, and still read back to the same Model."""

from math import pi

import pytest
from lxml import etree

import flatmo
from benchmarks.fmi_rules import breaches
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.dependencies import LONGEST_LIST
from flatmo.formats.fmux.units import conversion
from tests import corpus
from tests.formats.residuals import Point, through
from tests.outside import ROOT, SHARED, needs_shared

RELEASE = ROOT / "tests" / "release"


def model_of(text):
    return flatmo.loads(f"model M type E = enumeration(a, b, c); {text} end M;")


def checked(model, format="fmux"):
    document = flatmo.dumps(model, format).encode()
    assert breaches(document) == []
    return etree.fromstring(document)


def variables(root):
    return {each.get("name"): each for each in root.iter("ScalarVariable")}


def starts(root):
    return {name: (each[0].get("start"), each[0].get("fixed")) for name, each in variables(root).items()}


def assert_reads_back(model):
    read = through(model, "fmux")
    assert read == model
    assert flatmo.dumps(read, "fmux") == flatmo.dumps(model, "fmux")


def attribute_values(model):
    values, varying = ParameterValues(model), (*model.inputs, *model.unknowns, *model.aliases)
    return {v.name: {name: values.of(each) for name, each in v.attributes.items()} for v in varying}


@pytest.mark.parametrize("name", [name for name, _ in corpus.exports("fmux")])
def test_corpus(name):
    model = corpus.load(name)
    for each in (model, flatmo.eliminate_aliases(model)):
        checked(each)
        assert attribute_values(through(each, "fmux")) == attribute_values(each)


@pytest.mark.parametrize("format", ["fmux", "fmux-casadi"])
@pytest.mark.parametrize("name", ["Attributes", "Functions", "Enumerations", "Problem"])
def test_samples(name, format):
    checked(flatmo.eliminate_aliases(flatmo.load(RELEASE / "sources" / "samples.mop", name)), format)


@needs_shared
def test_the_shared_case():
    model = flatmo.load(SHARED / "cases" / "formats" / "fmi_rules.mo")
    for each in (model, flatmo.eliminate_aliases(model)):
        assert dependencies(checked(each)) == {"y": []}
        assert through(each, "fmux").variables == each.variables


@needs_shared
@pytest.mark.parametrize("name", ["cstr.xml", "CSTR_CSTR_Opt2.fmux", "openmodelica_NewtonCoolingDynamic.xml"])
def test_documents_of_other_tools_come_out_by_the_rules(name):
    checked(flatmo.load(SHARED / "reference" / "fmux" / name))


@pytest.mark.parametrize(
    ("text", "start", "fixed"),
    [
        ("Real x(start = 2) = time;", "2.0", "false"),
        ("Real x(start = 2, fixed = false) = time;", "2.0", "false"),
        ("Real x(start = 2, fixed = false) = time; Real y(start = 2) = x;", "2.0", "false"),
        ("Real x(fixed = false) = time;", None, None),
        ("Real x(start = 2, fixed = true); equation der(x) = 1;", "2.0", "true"),
        ("Real x(fixed = true, min = 1); equation der(x) = 1;", "0.0", "true"),
        ("input Real x;", "0.0", "false"),
        ("input Real x(start = 0);", "0.0", "false"),
        ("input Real x(min = 3, fixed = false);", "3.0", "false"),
        ("input Integer x(max = -2);", "-2", "false"),
        ("input Boolean x;", "false", "false"),
        ("input String x;", "", "false"),
        ("input E x(min = E.b);", "2", "false"),
        ("parameter Real x = 2;", "2.0", None),
        ("parameter Real x;", "0.0", None),
        ("parameter Real x(fixed = false); initial equation x = 1;", "0.0", "false"),
        ("parameter Real p(fixed = false), x(fixed = true) = 2 * p; initial equation p = 1;", None, None),
        ("parameter Real p(fixed = false); parameter input Real x = 2 * p; initial equation p = 1;", "0.0", "false"),
        (
            "parameter Real p(fixed = false); Real x(start = p, fixed = true);"
            "initial equation p = 1; equation der(x) = 1;",
            None,
            None,
        ),
    ],
)
def test_start_and_fixed(text, start, fixed):
    model = model_of(text)
    assert starts(checked(model))["x"] == (start, fixed)
    assert_reads_back(model)


def test_an_alias_repeats_the_start_of_its_set():
    model = flatmo.eliminate_aliases(
        model_of("""input Real u; Real x, a(start = 5, fixed = true), b(start = 2), c, d(start = 7);
        equation der(x) = u; a = x; b = -x; c = x; d = u;""")
    )
    found = starts(checked(model))
    assert [found[name] for name in "xabc"] == [("5.0", "true"), ("5.0", "true"), ("-5.0", "true"), (None, None)]
    assert found["d"] == found["u"]
    assert_reads_back(model)
    text = through(model, "xslt")
    assert Point(text, {"x": 6}).residuals(text.initial_equations) == [1]


def test_an_edited_start_is_not_taken_for_the_implied_one():
    document = flatmo.dumps(model_of("input Real u;"), "fmux").replace('<Real start="0.0"', '<Real start="4.0"')
    assert flatmo.loads(document) == model_of("input Real u(start = 4);")


@pytest.mark.parametrize(
    ("note", "message"),
    [("own.start=many", "'many' is not an Integer"), ("own.displayUnit=m", "cannot have the attribute 'displayUnit'")],
)
def test_a_wrong_note_is_an_error_at_its_line(note, message):
    document = flatmo.dumps(model_of("input Integer n;"), "fmux").replace("implied.start=0", note)
    with pytest.raises(flatmo.FlatmoError, match=message) as refusal:
        flatmo.loads(document)
    assert note in document.splitlines()[refusal.value.diagnostics[0].line - 1]


@pytest.mark.parametrize(
    ("unit", "display_unit", "gain", "offset"),
    [
        ("K", "degC", 1, -273.15),
        ("K", "degF", 1.8, -459.67),
        ("degC", "degF", 1.8, 32),
        ("K/s", "degC/min", 60, 0),
        ("rad", "deg", 180 / pi, 0),
        ("rad/s", "rev/min", 30 / pi, 0),
        ("rad/s", "rpm", 30 / pi, 0),
        ("Pa", "bar", 1e-5, 0),
        ("kg/m3", "g/cm3", 1e-3, 0),
        ("m3", "ml", 1e6, 0),
        ("m.s-1", "km/h", 3.6, 0),
        ("J/(kg.K)", "kJ/(kg.K)", 1e-3, 0),
        ("J/m2", "kW.h/m2", 1 / 3.6e6, 0),
        ("V.A", "MV.A", 1e-6, 0),
        ("s", "d", 1 / 86400, 0),
        ("1", "%", 100, 0),
        ("furlong", "furlong", 1, 0),
    ],
)
def test_conversions(unit, display_unit, gain, offset):
    model = model_of(f'Real x(unit = "{unit}", displayUnit = "{display_unit}") = time;')
    (definition,) = checked(model).iter("DisplayUnitDefinition")
    assert (float(definition.get("gain")), float(definition.get("offset", 0))) == pytest.approx((gain, offset), 1e-14)
    assert_reads_back(model)


@pytest.mark.parametrize(
    ("unit", "display_unit"),
    [("m", "s"), ("rad/s", "1/min"), ("m", "furlong"), ("", "m"), ("m", "(m"), ("m/s/s", "m/s2"), ("Qm99", "qm99")],
)
def test_a_display_unit_without_a_conversion_is_only_noted(unit, display_unit):
    assert conversion(unit, display_unit) is None
    model = model_of(f'type T = Real(unit = "{unit}", displayUnit = "{display_unit}"); T x = time;')
    assert checked(model).xpath("//@displayUnit") == []
    assert_reads_back(model)


def test_a_type_has_a_display_unit_only_with_its_unit():
    model = model_of('type T = Real(displayUnit = "mm"); T x(unit = "m") = time, y(unit = "km") = time;')
    assert [each.get("gain") for each in checked(model).iter("DisplayUnitDefinition")] == ["1000.0", "1000000.0"]
    assert_reads_back(model)


def test_a_temperature_difference_is_relative():
    model = model_of("""type Temperature = Real(unit = "K", displayUnit = "degC");
        type TemperatureDifference = Real(unit = "K", displayUnit = "degC") annotation(absoluteValue = false);
        Temperature T = time; TemperatureDifference dT = time;""")
    assert [each.get("relativeQuantity") for each in checked(model).iter("Real")] == [None, "true"]
    assert_reads_back(model)


def test_names_outside_the_grammar_are_flat():
    document = flatmo.dumps(model_of("Real x = time; Real 'é b' = time;"), "fmux")
    assert checked(flatmo.loads(document)).get("variableNamingConvention") == "structured"
    assert checked(flatmo.loads(document.replace('name="x"', 'name="$x"'))).get("variableNamingConvention") == "flat"


def nonlinear(root):
    return {name for name, each in variables(root).items() if each.findtext("isLinear") == "false"}


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("der(x) = k * (u + x * y); y = 1;", "x y"),
        ("der(x) = -(sin(time) * x + y) / k ^ 2; y = noEvent(2 * u);", ""),
        ("u * der(x) = x; y = k / y;", "u der(x) y"),
        ("der(x) = q * x; y = u;", "q x"),
        ("der(x) = if u > 0 then 1 else y; y = x;", "u y"),
        ("der(x) = 1; y = u; initial equation x ^ 2 = 4;", "x"),
    ],
)
def test_linearity(equations, expected):
    declarations = "parameter Real k = 2, p(fixed = false), q = k * p; input Real u; Real x, y;"
    model = model_of(f"{declarations} initial equation p = 1; equation {equations}")
    assert nonlinear(checked(model)) == set(expected.split())


def test_linearity_in_an_optimization_problem():
    model = flatmo.load(RELEASE / "sources" / "samples.mop", "Problem")
    assert nonlinear(checked(model)) == {"x", "u", "gain", "finalTime"}


@needs_shared
def test_linearity_is_that_of_jmodelica():
    path = SHARED / "reference" / "fmux" / "cstr.xml"
    # JModelica.org calls an alias linear because no equation names it. Here it is as its representative, u.
    assert nonlinear(checked(flatmo.load(path))) == nonlinear(etree.parse(path)) | {"cstr.Tc"}


def dependencies(root):
    found = root.iter("DirectDependency")
    return {each.getparent().get("name"): [name.text for name in each] for each in found}


@pytest.mark.parametrize("format", ["fmux", "fmux-casadi"])
@pytest.mark.parametrize("step", [flatmo.scalarize, flatmo.eliminate_aliases])
def test_direct_dependencies(step, format):
    model = model_of("""input Real u, v, w; output Real x, state, rate, loop1, chosen, same; Real a, loop2;
        equation der(x) = u - x; state = 2 * x; rate = der(x); a = v; loop1 + loop2 = a; loop1 - loop2 = w;
        chosen = if w > 0 then x else 1; same = v;""")
    expected = {"x": [], "state": [], "rate": ["u"], "loop1": ["v", "w"], "chosen": ["w"], "same": ["v"]}
    assert dependencies(checked(step(model), format)) == expected


def test_no_dependencies_are_claimed_at_a_higher_index():
    model = model_of("input Real u; output Real x, v; equation der(x) = v; x = u * u;")
    assert dependencies(checked(model)) == {}


def test_a_long_list_of_dependencies_is_left_out():
    size = LONGEST_LIST + 5
    model = model_of(f"""input Real u[{size}]; output Real y[{size}];
        equation y[1] = u[1]; for i in 2:{size} loop y[i] = y[i - 1] + u[i]; end for;""")
    expected = {f"y[{i}]": [f"u[{j}]" for j in range(1, i + 1)] for i in range(1, LONGEST_LIST + 1)}
    assert dependencies(checked(model)) == expected


def test_the_checker_finds_what_the_first_release_got_wrong():
    assert breaches((RELEASE / "0.1.0" / "Attributes.eliminate-aliases.fmux.xml").read_bytes()) == [
        "Attributes.Temperature has the displayUnit degC, which is not defined for its unit",
        "T has the displayUnit degC, which is not defined for its unit",
        "angle has the displayUnit deg, which is not defined for its unit",
        "p has fixed, but no start",
        "u is an input, but has no start",
        "x has fixed, but no start",
        "angle has fixed, but no start",
        'y has a guess, but not fixed="false"',
        "b and its alias y differ in start or fixed",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('modelIdentifier="M"', 'modelIdentifier="1M"', "not a name in C"),
        ('ScalarVariable name="k"', 'ScalarVariable name="y"', "y is declared 2 times"),
        ('ScalarVariable name="k"', "ScalarVariable name=\"k'a'\"", "not a structured name"),
        ('declaredType="M.E"', 'declaredType="F"', "not defined as a EnumerationType"),
        ('variability="discrete"', 'variability="continuous"', "continuous, but not a Real"),
        ('<Real start="2.0"/>', "<Real/>", "independent parameter, but has no start"),
        ('valueReference="0"', 'valueReference="4294967295"', "undefined valueReference"),
        ('valueReference="0"', 'valueReference="1"', "2 variables that are not aliases"),
        ('"output" alias="noAlias"', '"output" alias="alias"', "0 variables that are not aliases"),
        ('causality="output"', 'causality="internal"', "not an output"),
        ("<Name>u</Name>", "<Name>k</Name>", "not an input"),
    ],
)
def test_the_checker_finds_each_breach(old, new, message):
    document = flatmo.dumps(model_of("parameter Real k = 2; input Real u; input E e; output Real y = k * u;"), "fmux")
    assert message in breaches(document.replace(old, new).encode())[0]
