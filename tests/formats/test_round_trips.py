"""Writing, reading and writing again gives the same bytes, and every format holds the same equations."""

from functools import cache

import pytest
from hypothesis import HealthCheck, given, settings

import flatmo
from flatmo.model.names import escape
from tests import corpus
from tests.formats.generated_models import models
from tests.formats.residuals import Point, through
from tests.outside import needs_msl

FORMATS = ["mxml", "fmux", "modelica", "portable", "base"]
WITH_ARRAYS = ["mxml", "modelica", "portable", "base"]


def assert_same_bytes(model, format):
    first = flatmo.dumps(model, format)
    read = flatmo.loads(first, keep_arrays=not model.is_scalar)
    assert flatmo.dumps(read, format, validate=False) == first
    return read


@pytest.mark.parametrize(("name", "format"), corpus.exports(*FORMATS))
def test_corpus(name, format):
    read = assert_same_bytes(corpus.load(name), format)
    assert format == "fmux" or read == corpus.load(name)


@pytest.mark.parametrize(("name", "format"), corpus.exports(*WITH_ARRAYS))
def test_corpus_with_arrays(name, format):
    read = assert_same_bytes(corpus.load(name, keep_arrays=True), format)
    assert flatmo.scalarize(read) == corpus.load(name)


@settings(max_examples=30, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(models())
def test_generated_models(generated):
    model, with_arrays = flatmo.loads(generated.text), flatmo.loads(generated.text, keep_arrays=True)
    read = {"source": model, "xslt": through(model, "xslt")}
    read |= {format: assert_same_bytes(model, format) for format in FORMATS}
    read |= {f"{each} with arrays": flatmo.scalarize(assert_same_bytes(with_arrays, each)) for each in WITH_ARRAYS}
    for road, each in read.items():
        residuals = Point(each, generated.point).residuals(each.equations)
        assert residuals == pytest.approx(generated.residuals, rel=1e-7, abs=1e-7), road


@settings(max_examples=25, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(models(beyond_fmux=True))
def test_generated_hybrid_models(generated):
    with_arrays = flatmo.loads(generated.text, keep_arrays=True)
    model = flatmo.scalarize(with_arrays)
    residuals = Point(model, generated.point).residuals(model.equations)
    assert residuals == pytest.approx(generated.residuals, rel=1e-7, abs=1e-7)
    for format in WITH_ARRAYS:
        assert assert_same_bytes(model, format) == model, format
        assert flatmo.scalarize(assert_same_bytes(with_arrays, format)) == model, f"{format} with arrays"


TEXTS = [
    "a < b & c > d",
    "]]> <![CDATA[ <!-- --> &amp; &#10; <?x?>",
    "\"double\" 'single' back\\slash \\n",
    "two\nlines\r\nand\rreturns\tand a tab",
    "  spaces  around  ",
    "// no /* comment */ ; end M;",
    "é ∂ 漢 😀 \xa0 \x85 \u2028 “curly” −",  # noqa: RUF001
    "a.b[1]",
]


@pytest.mark.parametrize("format", [*FORMATS, "xslt"])
@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text(text, format):
    string = escape(text, '"')
    name, kind, item, record, function, model = (escape(start + text, "'") for start in ("", *"EiRfM"))
    source = flatmo.loads(f"""
        type {kind} = enumeration({item} {string}, other);
        record {record} {string} Real {name} {string}; end {record};
        function {function} {string}
          input {record} {name} {string}; output Real y;
        algorithm
          assert({name}.{name} > 0, {string});
          y := {name}.{name};
        end {function};
        model {model} {string}
          parameter String s = {string};
          parameter {kind} e = {kind}.{item};
          Real {name}(quantity = {string}, unit = {string}) {string};
        equation
          der({name}) = {function}({record}({name}));
        end {model};""")
    read = through(source, format) if format == "xslt" else assert_same_bytes(source, format)
    variable, (callee,) = read[name], read.functions.values()
    assert (read.name, callee.name, callee.inputs[0].name, *read.records) == (model, function, name, record)
    assert [each.name for each in read.records[record].fields] == [name]
    assert variable.attributes["quantity"].value == variable.attributes["unit"].value == text
    assert read.description == variable.description == read["s"].binding.value == text
    assert callee.body[0].call.arguments[1].value == text
    # The stylesheet turns an enumeration into an Integer.
    if format != "xslt":
        assert (read["e"].type.name, read["e"].type.literals[0], read["e"].type.descriptions[0]) == (kind, item, text)
    if format not in ("fmux", "xslt"):
        assert read == source


@pytest.mark.parametrize("character", ["\x01", "\x1b", "\ufffe"])
@pytest.mark.parametrize("line", ['Real x = 1 "{}";', "Real '{}' = 1;", 'parameter String s = "{}";'])
def test_a_character_that_xml_cannot_hold(line, character):
    model = flatmo.loads(f"model M\n  {line.format(character)}\nend M;")
    for format in ("mxml", "fmux"):
        with pytest.raises(flatmo.FlatmoError, match=r"XML cannot hold the character U\+") as refusal:
            flatmo.dumps(model, format)
        assert refusal.value.diagnostics[0].line == 2
    assert through(model, "modelica") == through(model, "base") == model


# The continuous ones, which FMUX can hold as well, come first.
CONTINUOUS = [
    "Electrical.Analog.Examples.ChuaCircuit",
    "Thermal.HeatTransfer.Examples.TwoMasses",
    "Mechanics.Rotational.Examples.First",
    "Mechanics.MultiBody.Examples.Elementary.Pendulum",
    "Electrical.QuasiStatic.SinglePhase.Examples.SeriesResonance",
    "Media.Examples.IdealGasH2O",
]
HYBRID = [
    "Blocks.Examples.BooleanNetwork1",
    "Mechanics.Rotational.Examples.CoupledClutches",
    "Electrical.Digital.Examples.DFFREG",
    "Clocked.Examples.SimpleControlledDrive.ClockedWithDiscreteController",
    "Fluid.Examples.Tanks.EmptyTanks",
]


@cache
def library():
    return flatmo.Session()


@needs_msl()
@pytest.mark.parametrize("name", CONTINUOUS + HYBRID)
def test_standard_library(name):
    with_arrays = library().load(model=f"Modelica.{name}", keep_arrays=True)
    model = flatmo.scalarize(with_arrays)
    # Base Modelica's clock partitions read back as other equations; test_base_modelica.py holds them to their values.
    formats = [each for each in WITH_ARRAYS if not (each == "base" and name.startswith("Clocked."))]
    for format in FORMATS if name in CONTINUOUS else formats:
        assert_same_bytes(model, format)
    for format in formats:
        assert str(flatmo.scalarize(assert_same_bytes(with_arrays, format))) == str(model)
