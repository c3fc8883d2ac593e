"""Random array expressions against NumPy, and what a scalar Model guarantees."""

import random

import numpy
import pytest

import flatmo
from flatmo.model import ArrayType, BuiltinCall, CallEquation, For, RecordType, Reference
from flatmo.model.counts import balance
from flatmo.model.names import element_name
from flatmo.model.rewrite import model_expressions
from flatmo.model.traverse import walk_all, walk_clauses
from tests.examples import check_values


def spelled(value):
    return f"{{{', '.join(map(spelled, value))}}}" if numpy.ndim(value) else f"({float(value)})"


class Generator:
    """Makes an expression of a given shape, as its text and its value. `leaves` are the variables that it uses."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.leaves = {}

    def make(self, shape, depth):
        if not depth:
            name = f"a{len(self.leaves)}"
            self.leaves[name] = numpy.reshape([self.random.randint(-4, 4) / 2 for _ in numpy.ndindex(shape)], shape)
            return name, self.leaves[name]
        forms = self.forms(shape, self.random.randint(0, 3), self.random.randint(1, 3), f"i{depth}")
        text, function, *shapes = self.random.choice(list(forms))
        parts = [self.make(each, self.random.randrange(depth // 2, depth)) for each in shapes]
        value = numpy.reshape(function(*(value for _, value in parts)), shape)
        return "(" + text % tuple(text for text, _ in parts) + ")", value

    def forms(self, shape, k, n, i):
        """`k` may be 0, and `n` is not."""
        yield "%s - %s", numpy.subtract, shape, shape
        yield "-%s .* %s", lambda a, b: -a * b, shape, shape
        yield "%s*%s", numpy.multiply, (), shape
        yield "%s .- %s", numpy.subtract, (), shape
        yield "abs(%s) .^ 2/4", lambda a: a * a / 4, shape
        yield "if %s > 0.3 then %s else %s", lambda c, a, b: a if c > 0.3 else b, (), shape, shape
        yield f"%s[{n}]", lambda a: a[n - 1], (3, *shape)
        yield f"sum(%s*{i} for {i} in 1:{n})", lambda a: a * n * (n + 1) / 2, shape
        if not shape:
            yield "%s*%s", numpy.dot, (k,), (k,)
            yield "sum(%s) + product(%s)", lambda a, b: a.sum() + b.prod(), (k, n), (k,)
            yield "max(%s) - min(%s)", lambda a, b: a.max() - b.min(), (n, 2), (n,)
            yield "%s[end, 1]", lambda a: a[-1, 0], (n, 2)
            return
        rows, *rest = shape
        first = min(k, rows)
        yield "cat(1, %s, %s)", lambda *parts: numpy.concatenate(parts), (first, *rest), (rows - first, *rest)
        yield f"fill(%s, {rows})", lambda a: [a] * rows, tuple(rest)
        yield f"{{%s*{i} for {i} in 1:{rows}}}", lambda a: [a * (j + 1) for j in range(rows)], tuple(rest)
        yield "%s[end:-1:2]", lambda a: a[:0:-1], (rows + 1, *rest)
        if len(shape) == 1:
            yield "%s*%s", numpy.dot, (rows, k), (k,)
            yield "%s*%s", numpy.dot, (k,), (k, rows)
            yield f"%s[:, {n}]", lambda a: a[:, n - 1], (rows, 3)
            yield "vector([%s])", lambda a: a, shape
        if len(shape) == 2:
            yield "%s*%s", numpy.dot, (rows, k), (k, *rest)
            yield "transpose(%s)", numpy.transpose, shape[::-1]
            yield "outerProduct(%s, %s)", numpy.outer, shape[:1], shape[1:]
            yield "%s[:, 2:end]", lambda a: a[:, 1:], (rows, rest[0] + 1)
            if rest[0]:
                yield "[%s, %s]", lambda a, b: numpy.column_stack((a, b)), (rows,), (rows, rest[0] - 1)


def declaration(prefix, name, value):
    sizes = ", ".join(map(str, value.shape))
    return (
        f"{prefix} Real {name}{f'[{sizes}]' if sizes else ''} = {spelled(value) if value.size else f'zeros({sizes})'};"
    )


@pytest.mark.parametrize("way", ["parameter", "constant", "function"])
@pytest.mark.parametrize("seed", range(60))
def test_an_array_expression_has_its_value(seed, way):
    """Expanded symbolically, evaluated during the translation, and in a function whose sizes only a run tells."""
    generator = Generator(seed)
    shape = generator.random.choice([(), (2,), (3,), (2, 3), (3, 1)])
    text, value = generator.make(shape, 4)
    result = f"Real y{list(shape) or ''}"
    leaves = [declaration("constant" if way == "constant" else "parameter", *leaf) for leaf in generator.leaves.items()]
    if way == "function":
        inputs = (
            f"input Real {n}{str([':'] * a.ndim).replace(chr(39), '') * bool(a.ndim)};"
            for n, a in generator.leaves.items()
        )
        leaves.append(f"function f {' '.join(inputs)} output {result} = {text}; end f;")
        text = f"f({', '.join(generator.leaves)})"
    model = flatmo.loads(f"model M {' '.join(leaves)} {'constant' * (way == 'constant')} {result} = {text}; end M;")
    expected = {element_name("y", (i + 1 for i in at)): float(value[at]) for at in numpy.ndindex(shape)}
    check_values(model, expected)


WHOLE = """
model M
  record R Real a, v[2]; end R;
  function f input Real x[2]; output R r(a = x[1], v = x); end f;
  function unused input Real x; output Real y = x; end unused;
  parameter Integer n = 2;
  parameter Real p[n] = {1, 2};
  Real x[n](start = p, each fixed = true), y, z;
  R r = f(x);
equation
  for i in 1:n loop der(p[i]*x[i]) = r.v[i]; end for;
  y = sum((f(2*x)).v) + (f(2*x)).a;
  z = if n > 2 then unused(y) else y;
end M;
"""


def test_the_guarantees_of_a_scalar_model():
    model = flatmo.loads(WHOLE)
    assert not any(isinstance(each.type, ArrayType | RecordType) for each in model.variables)
    assert not any(isinstance(each, For) for each in walk_clauses(model.equations))
    calls = (each for each in walk_all(model_expressions(model)) if isinstance(each, BuiltinCall))
    assert [type(each.arguments[0]) for each in calls if each.name == "der"] == [Reference] * 2
    assert [str(each) for each in model.initial_equations] == ["x[1] = p[1];", "x[2] = p[2];"]
    assert list(model.functions) == ["M.f"]


def test_a_call_is_made_once_into_auxiliary_variables_that_are_not_counted():
    model = flatmo.loads(WHOLE)
    assert sum(isinstance(each, CallEquation) for each in model.equations) == 2
    assert [each.name for each in model.variables if each.auxiliary] == ["temp_1.a", "temp_1.v[1]", "temp_1.v[2]"]
    assert balance(model) == (7, 7)
    check_values(model, {"y": 8, "z": 8, "der(x[2])": 1})


def test_scalarizing_later_gives_the_same_model():
    model = flatmo.loads(WHOLE)
    assert flatmo.scalarize(flatmo.loads(WHOLE, keep_arrays=True)) == model
    assert flatmo.scalarize(model) is model


@pytest.mark.parametrize(
    "equation",
    [
        "der(x[i]) = -k*x[13 - i] + i/2",
        "x[i] = sin(i*time) + mod(i, 4) - 2.5*i + 2^i",
        "x[i] = -x[i] + atan2(x[i], k) + abs(-i) + sum(x)",
        "x[i] = if i > 1 then x[i - 1] else k",
    ],
)
def test_a_long_loop_gives_the_equations_of_short_ones(equation):
    def equations(*ranges):
        loops = " ".join(f"for i in {each} loop {equation}; end for;" for each in ranges)
        return flatmo.loads(f"model M parameter Real k = 2; Real x[12]; equation {loops} end M;").equations

    assert equations("1:12") == equations("1:4", "5:8", "9:12")
