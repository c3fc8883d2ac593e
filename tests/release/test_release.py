"""A document that a release wrote opens in every later release, and means what its source means.

Each release has a folder, whose files are never rewritten. `Model.option.extension` is what that release wrote for

    flatmo export sources/... -m Model --option -f FORMAT
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import flatmo
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.types import PARAMETER, REAL
from tests.formats.residuals import Point

HERE = Path(__file__).parent
EXTENSIONS = {
    ".mxml.xml": "mxml",
    ".flat.mo": "modelica",
    ".bmo": "base",
    ".fmux.xml": "fmux",
    ".fmux": "fmux",
    ".fmux-casadi.xml": "fmux-casadi",
}
# The other models are in samples.mop.
SOURCES = {"VDP_pack.VDP_Opt": "van_der_pol.mop", "SeveralOutputs": "functions.mo", "BouncingBall": "hybrid.mo"}
DOCUMENTS = sorted(HERE.glob("[0-9]*/*"))


def extension(path):
    return next(each for each in EXTENSIONS if path.name.endswith(each))


def documents(*formats):
    chosen = [each for each in DOCUMENTS if EXTENSIONS[extension(each)] in formats]
    return pytest.mark.parametrize("path", chosen, ids=lambda path: f"{path.parent.name}/{path.name}")


@cache
def source_model(stem):
    name = stem.removesuffix(".keep-arrays").removesuffix(".eliminate-aliases")
    path = HERE / "sources" / SOURCES.get(name, "samples.mop")
    model = flatmo.load(path, name, keep_arrays=stem.endswith(".keep-arrays"))
    return flatmo.eliminate_aliases(model) if stem.endswith(".eliminate-aliases") else model


def read_and_source(path):
    source = source_model(path.name.removesuffix(extension(path)))
    return flatmo.load(path, keep_arrays=not source.is_scalar), source


def some_values(variables):
    """A different value for each Real, and for the other types one that is not their default."""
    others = {"Boolean": True}
    return {
        each.name: 0.3 + 0.17 * number if each.type is REAL else others.get(str(each.type), 2)
        for number, each in enumerate(variables)
    }


def open_parameters(model):
    return [each for each in model.parameters if each.is_free or not each.is_fixed]


def problem_values(point):
    problem = point.model.optimization
    if problem is None:
        return [], []
    costs = [each and point.value(each) for each in (problem.objective, problem.integrand)]
    residuals = [point.value(each.left) - point.value(each.right) for each in problem.constraints]
    return [each.relation for each in problem.constraints], [*costs, *residuals]


def assert_same_problem(read, source):
    (relations, values), (expected_relations, expected) = problem_values(read), problem_values(source)
    assert relations == expected_relations
    assert values == pytest.approx(expected)


def test_every_format_has_samples():
    assert {extension(each) for each in DOCUMENTS} == set(EXTENSIONS)


@documents("mxml", "modelica", "base")
def test_the_model_is_equal_to_its_source(path):
    read, source = read_and_source(path)
    assert read == source


def declaration(variable):
    """FMUX holds a parameter's value in place of its start value, and may bind it to a generated function."""
    if variable.variability > PARAMETER or not variable.is_fixed or variable.is_free:
        return variable
    attributes = {name: value for name, value in variable.attributes.items() if name != "start"}
    return replace(variable, binding=None, attributes=attributes)


@documents("fmux")
def test_fmux_has_the_variables_and_residuals_of_its_source(path):
    read, source = read_and_source(path)
    assert (read.name, read.description, read.experiment) == (source.name, source.description, source.experiment)
    assert list(map(declaration, read.variables)) == list(map(declaration, source.variables))
    assert ParameterValues(read).values == ParameterValues(source).values
    values = some_values([*source.inputs, *source.unknowns, *open_parameters(source)]) | {"time": 0.7}
    values |= {f"der({each.name})": 1.5 - number for number, each in enumerate(source.states)}
    found, expected = (Point(each, values, at=lambda t: 10 * t) for each in (read, source))
    for part in ("equations", "initial_equations"):
        residuals = expected.residuals(getattr(source, part))
        assert found.residuals(getattr(read, part)) == pytest.approx(residuals)
    assert_same_problem(found, expected)


def solved(model, equations, values):
    """The values with those that equations in the order of evaluation give."""
    point = Point(model, values, at=lambda t: 10 * t)
    for each in equations:
        point.values[str(each.left)] = point.value(each.right)
    return point


@documents("fmux-casadi")
def test_fmux_casadi_solves_the_equations_of_its_source(path):
    read, source = read_and_source(path)
    for each in (*source.inputs, *source.unknowns):
        kept = read[each.name]
        assert (kept.causality, kept.is_fixed, kept.description) == (each.causality, each.is_fixed, each.description)
        assert {name: value.value for name, value in kept.attributes.items()} == {
            name: value.value for name, value in each.attributes.items()
        }
    known = some_values([*source.inputs, *open_parameters(source)])
    # Time is a state here, and the only one that the source does not name.
    clocks = {each.name: 0.7 for each in read.states if each.name not in source} | {"time": 0.7}
    found = solved(read, read.equations, some_values(source.states) | known | clocks)
    expected = Point(source, found.values | ParameterValues(source).values, at=found.at)
    residuals = expected.residuals(source.equations)
    assert residuals == pytest.approx([0] * len(residuals), abs=1e-12)
    assert_same_problem(found, expected)
    start = solved(read, read.initial_equations, known)
    residuals = Point(source, start.values).residuals(source.initial_equations)
    assert residuals == pytest.approx([0] * len(residuals), abs=1e-12)
