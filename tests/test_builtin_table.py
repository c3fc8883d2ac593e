"""Each builtin types, evaluates and differentiates, and reaches each consumer or is refused by its name."""

import pytest

import flatmo
from flatmo.casadi import simulate
from flatmo.dae import make_dae
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.builtins import BUILTINS

STATES = "model S end S; S a, b;"
MACHINE = "initialState(a); transition(a, b, true);"
CLOCKED = "sample(x, Clock(0.1))"
# An expression of `x` for each builtin that has a value.
VALUES = {
    **{
        name: f"{name}(x)"
        for name in [
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "sinh",
            "cosh",
            "tanh",
            "exp",
            "log",
            "log10",
            "sqrt",
            "abs",
            "noEvent",
        ]
    },
    **{name: f"x*{name}(9*x)" for name in ("sign", "floor", "ceil", "integer")},
    **{name: f"{name}(x, 0.25)" for name in ("atan2", "div", "mod", "rem", "min", "max")},
    **{name: f"{name}({{x, 2*x}})" for name in ("sum", "product")},
    **{name: f"sum({name}([x, 2; 3*x, 4])[1, :])" for name in ("transpose", "symmetric", "matrix")},
    **{name: f"x + x*sum({name}(2))" for name in ("identity", "zeros", "ones")},
    "nthRoot": "nthRoot(-x, 3)",
    "Integer": "x*Integer(if x > 0 then StateSelect.avoid else StateSelect.never)",
    "size": "x*size({x, x}, 1)",
    "ndims": "x*ndims([x, x])",
    "scalar": "scalar([x])",
    "vector": "sum(vector([x; 2*x]))",
    "promote": "sum(promote({x}, 2))",
    "diagonal": "sum(diagonal({x, x}))",
    "fill": "sum(fill(x, 3))",
    "linspace": "sum(linspace(0, x, 3))",
    "outerProduct": "sum(outerProduct({x, 1}, {x, 2}))",
    "cross": "cross({x, 1, 2}, {3, x, 4})*{1, 2, 3}",
    "skew": "skew({x, 1, 2})[2, :]*{1, 2, 3}",
    "cat": "sum(cat(1, {x}, {2*x}))",
    "smooth": "smooth(1, x^2)",
    "homotopy": "homotopy(x^2, x)",
    "semiLinear": "semiLinear(x, 2*x, 3)",
}
# For the others, declarations and equations.
USES = {
    "String": ("String s = String(x > 0.4);", ""),
    "der": ("Real y = der(x);", ""),
    "assert": ("", 'assert(x > 0, "x");'),
    "delay": ("Real y = delay(x, 0.1);", ""),
    "spatialDistribution": ("Real y, z;", "(y, z) = spatialDistribution(x, x, x, true, {0, 1}, {0, 0});"),
    "initial": ("Boolean y = initial();", ""),
    "terminal": ("Boolean y = terminal();", ""),
    **{name: (f"Boolean b = x > 0.4, y = {name}(b);", "") for name in ("pre", "edge", "change")},
    "sample": ("Boolean y = sample(0, 0.1);", ""),
    "reinit": ("Real y;", "der(y) = 1; when x > 0.4 then reinit(y, 0); end when;"),
    "terminate": ("", 'when x > 0.4 then terminate("x"); end when;'),
    "Clock": (f"Real y = {CLOCKED};", ""),
    **{name: (f"Real u = {CLOCKED}, y = {name}(u);", "") for name in ("previous", "hold", "interval")},
    **{name: (f"Real y = {name}({CLOCKED}, 2);", "") for name in ("subSample", "superSample", "shiftSample")},
    "backSample": (f"Real y = backSample(shiftSample({CLOCKED}, 2), 1);", ""),
    "noClock": (f"Real y = noClock({CLOCKED}) + {CLOCKED};", ""),
    "firstTick": (f"Real u = {CLOCKED}; Boolean y = firstTick(u);", ""),
    **dict.fromkeys(("transition", "initialState"), (STATES, MACHINE)),
    "activeState": (f"{STATES} Boolean y = activeState(a);", MACHINE),
    **{name: (STATES, f"initialState(a); transition(a, b, {name}() > 2);") for name in ("ticksInState", "timeInState")},
    "at": ("", "constraint x(0.5) <= 1;"),
}
# A refusal may name the construct that the builtin cannot be without.
CONSTRUCTS = ("when", "Clock", "sample", "state machine", "initialState", "transition")


def load(name):
    declarations, equations = USES.get(name) or (f"Real y = {VALUES[name]};", "")
    kind = "optimization" if name == "at" else "model"
    return flatmo.loads(f"{kind} M Real x = 0.3 + time/10; {declarations} equation {equations} end M;", model="M")


def test_every_builtin_is_listed_here():
    assert {*VALUES, *USES} == set(BUILTINS)


@pytest.mark.parametrize("name", VALUES)
def test_the_value_and_the_derivative(name):
    def constant(x):
        text = (
            f"function f input Real x; output Real y = {VALUES[name]}; end f; model M parameter Real y = f({x}); end M;"
        )
        return ParameterValues(flatmo.loads(text, model="M")).values["y"]

    result = simulate(flatmo.loads(f"model M Real x = 0.3 + time, y = {VALUES[name]}, rate = der(y); end M;"), 0)
    assert result["y"][0] == pytest.approx(constant(0.3))
    assert result["rate"][0] == pytest.approx((constant(0.3 + 1e-6) - constant(0.3 - 1e-6)) / 2e-6, abs=1e-6)


@pytest.mark.parametrize("name", BUILTINS)
def test_each_consumer_takes_it_or_names_it(name):
    model = load(name)
    for format in ("mxml", "modelica", "base", "fmux", "fmux-casadi", make_dae, lambda each: simulate(each, 0)):
        try:
            written = flatmo.dumps(model, format) if isinstance(format, str) else format(model)
        except flatmo.FlatmoError as fault:
            first = fault.diagnostics[0]
            assert format not in ("mxml", "modelica")
            assert first.kind == "unsupported" and any(
                each in first.message for each in (name, *CONSTRUCTS, "Optimica", "optimization")
            ), first
        else:
            if isinstance(format, str):
                assert flatmo.loads(written).unknowns
