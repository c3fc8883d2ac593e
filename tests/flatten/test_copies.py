"""An array of components that are alike is flattened by copying, and must come out as if each were flattened."""

import pytest

import flatmo
from flatmo.evaluation.parameters import ParameterValues
from flatmo.flatten.assembly import components, copies

PARTS = """
connector Pin Real v; flow Real i; end Pin;
connector Port Real p; flow Real m; stream Real h; end Port;
model Load parameter Real r = 2; Pin p; Real x(start = r, fixed = true); equation p.v = r*p.i; der(x) = p.v; end Load;
model Gain parameter Real k[2] = {1, 2}; Real y = k*{time, 1}; end Gain;
"""
COPIED = {
    "plain": "Load a[6]; equation for k in 1:5 loop connect(a[k].p, a[k + 1].p); end for;",
    "unconnected": "Load a[2, 3];",
    "each": "parameter Real r = 3; Load a[6](each r = 2*r);",
    "nested": "model Row Load b[5]; Pin q[2]; equation q.v = b[1:2].x; end Row; Row a[5];",
    "connections inside": "model Two Load b, c; equation connect(b.p, c.p); end Two; Two a[5];",
    "outer": "model In outer Real g; Real y = g; end In; inner Real g = time; In a[5];",
    "one is evaluated": "model N parameter Integer n = 2; end N; N a[6]; Real y[a[5].n] = fill(time, a[5].n);",
    "a size": "model N parameter Integer n = 2; Real y[n] = fill(time, n); end N; N a[6](each n = 3);",
    "one is assigned at events": """model V input Real y; end V; V a[6];
        equation for k in 1:5 loop a[k].y = time; end for; algorithm when time > 1 then a[6].y := 1; end when;""",
    "an algorithm": "model A Real y[2]; algorithm for k in 1:2 loop y[k] := k*time; end for; end A; A a[5];",
    "a function": """function f input Real u; output Real y; algorithm y := u; y := 2*y; end f;
        model F Real y = f(time); initial equation assert(y < 1, "high"); end F; F a[6];""",
}
OTHERS = {
    "a split modifier": "Load a[6](r = {1, 1, 1, 1, 5, 6});",
    "a modifier split from further out": "model Row Load b[5]; end Row; Row a(b(r = {1, 1, 1, 1, 5}));",
    "each over the inner array": "model Row Load b[4]; end Row; Row a[5](b(each r = {1, 1, 1, 1, 5}));",
    "each with an array": "Gain a[5](each k = {3, 4});",
    "a redeclaration that is split": """model Box replaceable Load b; end Box;
        Box a[5](redeclare Load b(r = {1, 1, 1, 1, 5}));""",
    "the instance's name": "model N parameter String s = getInstanceName(); end N; N a[5];",
    "cardinality": """model C Pin p; equation if cardinality(p) > 0 then p.v = 1; else p.v = 2; end if; end C;
        C a[6]; Load b; equation connect(a[6].p, b.p);""",
    "inStream": """model S Port p; Real y = inStream(p.h); equation p.m = p.p - 1; p.h = time; end S;
        S a[6]; equation connect(a[5].p, a[6].p);""",
    "a when-clause": "model W Real y; equation when time > 1 then y = pre(y) + 1; end when; end W; W a[5];",
    "a reference to a sibling": "model U input Real u; Real y = time + u; end U; U a[5](each u = a[1].y/2);",
    "a reference to the pattern": "model U input Real u; Real y = time + u; end U; U a[5](each u = a[2].y/2);",
    "a reference to a copy": "model U input Real u; Real y = time + u; end U; U a[5](each u = a[5].y/2);",
    "a parameter without a value": "model P parameter Real p(start = 1); Real y = p; end P; P a[5];",
    "an outer array": "model In outer Gain g; Real y = g.y; end In; inner Gain g; In a[5];",
    "a bus": """expandable connector Bus end Bus; connector Out = output Real;
        model B Bus bus; end B; B a[5]; Out y = time; equation connect(y, a[5].bus.y);""",
    "a condition": "model C parameter Boolean on = true; Load b if on; end C; C a[5](on = {k < 5 for k in 1:5});",
}


def load(body):
    return flatmo.loads(f"{PARTS} model M {body} end M;", "M")


def outcome(body):
    model = load(body)
    return model.variables, model.equations, model.initial_equations, [str(each) for each in model.warnings]


@pytest.mark.parametrize("name", COPIED | OTHERS)
def test_copies_are_what_flattening_each_element_gives(name, monkeypatch):
    body, counts, copied = (COPIED | OTHERS)[name], [], copies.copied
    monkeypatch.setattr(copies, "copied", lambda *given: counts.append(len(given[-1])) or copied(*given))
    quick = outcome(body)
    assert name in OTHERS or max(counts) > 1
    for module in (copies, components):
        monkeypatch.setattr(module, "are_alike", lambda *_: False)
    assert quick == outcome(body)


def test_the_last_element_keeps_its_own_value():
    values = ParameterValues(load(OTHERS["a split modifier"])).values
    assert [values[f"a[{k}].r"] for k in range(1, 7)] == [1, 1, 1, 1, 5, 6]


def test_a_cycle_through_a_copy_is_refused():
    with pytest.raises(flatmo.FlatmoError, match=r"a\[6\]\.r"):
        load("parameter Real r = a[6].r; Load a[6](each r = r);")
