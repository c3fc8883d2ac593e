"""Corpus texts and their exports with small random changes: never a fault of flatmo's own."""

from functools import cache, partial
from random import Random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import flatmo
from tests import corpus
from tests.mutations import mutated_bytes, mutated_document, mutated_text, survive

quick = settings(
    max_examples=150, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
seeds = st.integers(0, 2**32)
LIMITS = flatmo.Limits(scalars=10_000, steps=100_000)


@cache
def exported(name, format):
    return flatmo.dumps(corpus.load(name), format)


@quick
@given(st.sampled_from(list(corpus.SOURCES)), seeds)
def test_sources(name, seed):
    random = Random(seed)
    text = mutated_text(corpus.SOURCES[name].read_text(encoding="utf-8"), random)
    survive(partial(flatmo.loads, text, name, limits=LIMITS), random)


@quick
@given(st.data(), seeds)
@pytest.mark.parametrize(
    ("formats", "mutated"), [(("modelica", "base"), mutated_text), (("mxml", "fmux"), mutated_document)]
)
def test_exports(formats, mutated, data, seed):
    random = Random(seed)
    text = mutated(exported(*data.draw(st.sampled_from(corpus.exports(*formats)))), random)
    survive(partial(flatmo.loads, text, limits=LIMITS), random)


@quick
@given(seeds)
@pytest.mark.parametrize("file", ["m.mo", "m.xml", "m.fmux"])
def test_damaged_files(tmp_path, file, seed):
    if not (tmp_path / file).exists():
        flatmo.dump(corpus.load("Records"), tmp_path / file)
    random = Random(seed)
    survive(partial(flatmo.loads, mutated_bytes((tmp_path / file).read_bytes(), random), limits=LIMITS), random)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fclass M parameter Integer n; parameter equation n = 0.5; end M;", "'n' is of the type Integer"),
        (
            "model M type A extends Real; function equalityConstraint input A a, b; end equalityConstraint; end A;"
            "connector C A a; end C; C c; end M;",
            "must have one output",
        ),
        ("model M model A Real x; end A; A a[2]; Real y[2, 1] = a[{{1}, {2}}].x; end M;", "vector of Integers"),
        (
            "model M expandable connector B end B; connector O = output Real; B b; O o;"
            "equation connect(o, b.o[b]); end M;",
            "must be an Integer",
        ),
        ("fclass M end M; Real der(x);", "outside any class"),
        ("model M Real v[2]; Real s = sum(v[j]:j for i in 1:3, j in 1:2); end M;", "translation time"),
        (
            """<modelica format="1.0"><classDefinition name="M"><class kind="model">
            <component name="x"><builtin name="Real"/></component>
            <component name="p" variability="parameter"><builtin name="Real"/>
              <bindingExpression><local name="x"/></bindingExpression></component>
            </class></classDefinition></modelica>""",
            "'p' cannot depend on 'x'",
        ),
    ],
)
def test_rare_mutants(text, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        flatmo.loads(text)
