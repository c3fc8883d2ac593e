"""Reading Modelica XML that flatmo did not write: other spellings, other tools' habits, and damage."""

import copy
import random
import re
import tracemalloc
from pathlib import Path

import pytest
from lxml import etree

import flatmo
from flatmo.formats.reading import read
from flatmo.syntax.tree import MAIN
from tests import corpus
from tests.outside import ROOT, SHARED, needs_msl, needs_shared

EXAMPLES = SHARED / "reference" / "schemas" / "mxml" / "examples"
REAL, INTEGER, BOOLEAN = (f'<builtin name="{name}"/>' for name in ("Real", "Integer", "Boolean"))


def tag(element, *parts, **attributes):
    """A number stands for its literal, and a word for a variable."""
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<{element}{written}>{''.join(map(markup, parts))}</{element}>"


def markup(part):
    if isinstance(part, bool):
        return f"<{str(part).lower()}/>"
    if not isinstance(part, str):
        return f'<{"real" if isinstance(part, float) else "integer"} value="{part}"/>'
    if part[:1] in "<\n":
        return part
    return f'<{"builtin" if part == "time" else "local"} name="{part}"/>'


def op(name, *operands, **named):
    return tag("apply", *operands, *items(**named), builtin=name.replace("<", "&lt;"))


def call(name, *arguments, **named):
    return tag("apply", tag("function", name), *arguments, *items(**named))


def items(**named):
    return [tag("item", value, name=name) for name, value in named.items()]


def element(name, *subscripts):
    return tag("reference", name, tag("subscripts", *subscripts))


def component(name, type=REAL, *sizes, value=None, modify=None, **prefixes):
    parts = [tag("dimension", size) for size in sizes] + [tag("modifier", *items(**modify or {}))] * bool(modify)
    return tag(
        "component", type, *parts, *[tag("bindingExpression", value)] * (value is not None), name=name, **prefixes
    )


def parameter(*arguments, **options):
    return component(*arguments, variability="parameter", **options)


def equations(*clauses, **attributes):
    return tag(
        "equation", *(tag("equal", *each) if isinstance(each, tuple) else each for each in clauses), **attributes
    )


def definition(name, kind, *members):
    return tag("classDefinition", tag("class", *members, kind=kind), name=name)


def assign(target, value):
    return tag("assign", tag("to", target), tag("from", value))


def document(*members, kind="model", declarations=()):
    lines = (f"\n{each}" for each in members)
    return tag("modelica", tag("declarations", *declarations), definition("M", kind, *lines), format="1.0")


X = component("x")
INPUT, OUTPUT = component("u", causality="input"), component("y", causality="output")
SCALE = definition(
    "scale",
    "function",
    component("v", REAL, op(":"), causality="input"),
    component("k", value=op("size", "v", 1), causality="input"),
    component("w", REAL, op("size", "v", 1), causality="output"),
    tag("algorithm", assign("w", op("*", "k", "v"))),
)
SCALE_TEXT = """function scale input Real v[:]; input Real k = size(v, 1); output Real w[size(v, 1)];
    algorithm w := k*v; end scale;"""


def test_the_earlier_spelling(tmp_path):
    (tmp_path / "Example.xml").write_text("""<?xml version="1.0" encoding="UTF-8"?>
        <class kind="model">
          <component name="x"><builtin name="Real"/></component>
          <component name="y"><builtin name="Real"/></component>
          <equation>
            <equal><local name="x"/><call builtin="+"><integer value="2"/><integer value="4"/></call></equal>
            <equal>
              <operator builtin="der"><local name="y"/></operator>
              <call builtin="sin"><local name="x"/></call>
            </equal>
          </equation>
        </class>""")
    model, expected = flatmo.load(tmp_path / "Example.xml"), corpus.load("Example")
    assert (model.name, model.variables, model.equations) == (expected.name, expected.variables, expected.equations)


SAME = {
    "sizes and loops": (
        document(
            component("x", REAL, "n", modify={"start": 1, "fixed": True}),
            equations(
                tag(
                    "for",
                    tag("index", op(":", 1, op("-", "n", 1)), name="i"),
                    tag("loop", tag("equal", op("der", element("x", "i")), element("x", op("+", "i", 1)))),
                ),
                (element("x", "n"), "time"),
            ),
            parameter("n", INTEGER, value=op("+", "m", 1)),
            parameter("m", INTEGER, value=2),
        ),
        """model M Real x[n](each start = 1, each fixed = true); parameter Integer n = m + 1, m = 2;
        equation for i in 1:n - 1 loop der(x[i]) = x[i + 1]; end for; x[n] = time; end M;""",
    ),
    "derivative of an expression": (
        document(X, parameter("p", value=2), equations((op("der", op("*", "p", "x", "x")), 1))),
        "model M Real x; parameter Real p = 2; equation der(p*x*x) = 1; end M;",
    ),
    "arrays of scalars": (
        document(X, component("y"), equations((op("array", "x", "y"), op("*", op("array", 1, 2), "time")))),
        "model M Real x, y; equation {x, y} = {1, 2}*time; end M;",
    ),
    "reductions": (
        document(X, equations(("x", op("sum", op("*", "i", "time"), i=op(":", 1, 2, 5))))),
        "model M Real x; equation x = sum(i*time for i in 1:2:5); end M;",
    ),
    "two indices": (
        document(component("x", REAL, 2, 3, value=op("array", op("/", "i", "j"), i=op(":", 1, 3), j=op(":", 1, 2)))),
        "model M Real x[2, 3] = {i/j for i in 1:3, j in 1:2}; end M;",
    ),
    "bindings": (
        document(
            component("u", value="time", causality="input"),
            parameter("p", value="u", modify={"fixed": False}),
            parameter("v", REAL, op(":"), value=op("array", 1, 2)),
            parameter("q"),
            equations(("q", 3), kind="parameter"),
        ),
        "model M input Real u = time; parameter Real p(fixed = false) = u, v[:] = {1, 2}, q = 3; end M;",
    ),
    "a branch chosen by a parameter": (
        document(
            X,
            parameter("on", BOOLEAN, value=True),
            equations(tag("if", tag("cond", "on"), tag("then", tag("equal", "x", 1)))),
        ),
        "model M Real x; parameter Boolean on = true; equation if on then x = 1; end if; end M;",
    ),
    "a when-equation makes its variable discrete": (
        document(X, equations(tag("when", tag("cond", op(">", "time", 1)), tag("then", tag("equal", "x", "time"))))),
        "model M Real x; equation when time > 1 then x = time; end when; end M;",
    ),
    "short classes": (
        document(
            component("x", "Pair", 2, value=op("zeros", 2, 2), modify={"max": 2}),
            tag("classDefinition", "Share", tag("dimension", 2), name="Pair"),
            tag("classDefinition", REAL, tag("modifier", *items(min=0, max=1)), name="Share"),
        ),
        "model M Real x[2, 2](each min = 0, each max = 2) = zeros(2, 2); end M;",
    ),
    "defaults and named arguments": (
        document(
            component("x", REAL, 2),
            equations(("x", op("+", call("scale", "x"), call("scale", k="time", v="x")))),
            declarations=[SCALE],
        ),
        SCALE_TEXT + "model M Real x[2]; equation x = scale(x) + scale(k = time, v = x); end M;",
    ),
    "a record's defaults": (
        document(
            component("x", value=call("f", "time")),
            declarations=[
                definition("f", "function", INPUT, OUTPUT, component("r", "R", visibility="protected")),
                definition("R", "record", component("a"), component("b", value=2.5)),
            ],
        ),
        """record R Real a; Real b = 2.5; end R; function f input Real u; output Real y; protected R r; end f;
        model M Real x = f(time); end M;""",
    ),
    "a field that is sized by another": (
        document(
            component("x", REAL, 2),
            equations((op("*", 2, tag("reference", call("f", 2), tag("member", name="v"))), "x")),
            declarations=[
                definition("R", "record", component("n", INTEGER), component("v", REAL, "n")),
                definition(
                    "f",
                    "function",
                    component("n", INTEGER, causality="input"),
                    component("r", "R", value=call("R", "n", op("fill", 1.5, "n")), causality="output"),
                ),
            ],
        ),
        """record R Integer n; Real v[n]; end R; function f input Integer n; output R r = R(n, fill(1.5, n)); end f;
        model M Real x[2]; equation 2*(f(2)).v = x; end M;""",
    ),
    "a flat name in parts": (
        document(
            component("a.x[1]"), equations((tag("reference", "a", tag("member", name="x"), tag("subscripts", 1)), 1))
        ),
        "model A Real x[1]; end A; model M A a; equation a.x[1] = 1; end M;",
    ),
    "the long form of a builtin, and noevent": (
        document(
            component(
                "x",
                value=tag(
                    "operator",
                    call('<builtin name="+"/>', call('<builtin name="sin"/>', "time"), 8.5),
                    name="noevent",
                ),
            )
        ),
        "model M Real x = noEvent(sin(time) + 8.5); end M;",
    ),
    "a function with the name of a builtin": (
        document(
            component("x", value=call('<global name="sin"/>', "time")),
            declarations=[definition("sin", "function", INPUT, OUTPUT)],
        ),
        "function sin input Real u; output Real y; end sin; model M Real x = sin(time); end M;",
    ),
    "a record, and a conditional component": (
        document(
            component("r", "R"),
            tag("component", REAL, tag("conditional", False), name="y"),
            declarations=[definition("R", "record", X)],
        ),
        "record R Real x; end R; model M R r; end M;",
    ),
    "a call whose outputs are all left out": (
        document(equations((tag("tuple"), call("scale", op("array", "time")))), declarations=[SCALE]),
        SCALE_TEXT + "model M equation scale({time}); end M;",
    ),
    "an interval without its parameters": (
        document(
            tag("objective", op("at", "x", "finalTime")),
            X,
            tag("finalTime", 5),
            tag("constraint", tag("lessThan", "x", 1)),
            kind="optimization",
        ),
        "optimization M(objective = x(finalTime), finalTime = 5) Real x; constraint x <= 1; end M;",
    ),
}


@pytest.mark.parametrize("case", SAME)
def test_the_same_model_as_from_its_text(case):
    xml, text = SAME[case]
    assert str(flatmo.loads(xml)) == str(flatmo.loads(text, "M"))


PIN = definition("Pin", "connector", component("v"), component("i", flow="flow"))
PORT = tag(
    "classDefinition",
    tag("class", component("p", "Pin"), parameter("k", value=1), kind="model", partial="true"),
    name="Port",
)


def part(name, *clauses):
    return definition(name, "model", tag("extends", "Port"), equations(*clauses))


def test_a_hierarchy_is_flattened():
    member = tag("reference", "a", tag("member", name="p"))
    xml = document(
        component("a", '<global name="Parts.Source"/>', modify={"k": 2, "p.v.start": 3}),
        component("b", "Load"),
        tag("component", "Load", tag("conditional", False), name="c"),
        component("d", tag("class", component("x", value="time"), kind="model")),
        component("e", tag("enumeration", tag("item", name="on")), variability="parameter"),
        tag("classDefinition", "Parts.Load", tag("modifier", *items(k=4)), name="Load"),
        equations(tag("connect", member, "b.p"), tag("connect", "b.p", "c.p")),
        declarations=[
            PIN,
            PORT,
            definition("Parts", "package", part("Source", ("p.v", "k")), part("Load", ("p.v", op("*", "k", "p.i")))),
        ],
    )
    expected = """connector Pin Real v; flow Real i; end Pin; partial model Port Pin p; parameter Real k = 1; end Port;
        model Source extends Port; equation p.v = k; end Source;
        model Load extends Port; equation p.v = k*p.i; end Load;
        model D Real x = time; end D;
        model M Source a(k = 2, p.v.start = 3); Load b(k = 4); Load c if false; D d;
          type 'class of e' = enumeration(on); parameter 'class of e' e;
        equation connect(a.p, b.p); connect(b.p, c.p); end M;"""
    assert flatmo.loads(xml, "M") == flatmo.loads(expected, "M")
    assert [each.name for each in read(xml.encode())[1].elements if MAIN in each.prefixes] == ["M"]


@needs_msl()
def test_a_component_from_a_library():
    xml = document(component("c", '<global name="Modelica.Blocks.Sources.Constant"/>', modify={"k": 2}))
    assert flatmo.loads(xml) == flatmo.loads("model M Modelica.Blocks.Sources.Constant c(k = 2); end M;")


@pytest.mark.parametrize("name", ["a b", "der(x)", "a..b", "x[01]", "end", "_", "time", "f"])
def test_a_name_is_taken_as_it_is(name):
    variable = f'<local name="{name}"/>'
    two = definition("f", "function", INPUT, OUTPUT, component("z", causality="output"))
    xml = document(X, component(name), equations((tag("tuple", variable, "x"), call("f", "time"))), declarations=[two])
    assert [each.name for each in flatmo.loads(xml).equations[0].outputs] == [name, "x"]


def test_parameters_are_set_unless_the_model_has_used_them():
    text = """function f input Real u; output Real y[2]; algorithm y := {u, u}; end f;
        model M parameter Integer n = 2; parameter Real k[n] = {1, 2}, p = 1;
        parameter Real q(fixed = false) = 1, r[2] = f(p); end M;"""
    for format in ("mxml", "modelica"):
        flat = flatmo.dumps(flatmo.loads(text), format)
        model = flatmo.loads(flat, "M", parameters={"p": 3, "k[2]": 4})
        assert (model["p"].binding.value, model["k[2]"].binding.value) == (3, 4)
        for name in ("n", "q", "r[1]"):
            assert "can only be changed in the source" in refusal(flat, parameters={name: 3}).message


def test_repeated_attributes_stay_with_their_own_variables():
    source = flatmo.loads("""model M parameter Real p = 1;
        Real a[2](each start = 1), b(start = 2), c(min = 2), d(start = p), e(start = 2);
        Integer n(start = 2); end M;""")
    assert flatmo.loads(flatmo.dumps(source)) == source


def test_a_repeated_attribute_is_refused_where_it_does_not_fit():
    xml = flatmo.dumps(flatmo.loads("model M Real a(start = 0.5), b(start = 0.5); end M;"))
    xml = xml.replace('"b"><builtin name="Real"', '"b"><builtin name="Integer"')
    with pytest.raises(flatmo.FlatmoError, match="must be Integer") as refused:
        flatmo.loads(xml)
    assert 'name="b"' in xml.splitlines()[refused.value.diagnostics[0].line - 1]


def test_an_initial_equation_is_no_binding():
    model = flatmo.loads(document(parameter("p"), equations(("p", 2), kind="initial")))
    assert (model["p"].binding, len(model.initial_equations)) == (None, 1)


def test_generate_events_is_kept():
    model = flatmo.loads("""function f input Real u; output Real y; algorithm y := if u > 0 then 1 else 0;
        annotation(GenerateEvents = true); end f; model M Real x = f(time); end M;""")
    assert flatmo.loads(flatmo.dumps(model)).functions["f"]._generates_events


@needs_shared
def test_the_published_model():
    expected = "model Decay Real x(start = 3, fixed = true); equation der(x) = -x; end Decay;"
    assert flatmo.load(EXAMPLES / "toplevel-example.xml") == flatmo.loads(expected)


@needs_shared
def test_the_published_classes():
    """The file is a list of fragments. Each class in it is made a document."""
    classes = etree.parse(EXAMPLES / "examples.xml").xpath("/*/type/class | /*/classContents")
    for each in classes:
        each.tag = "class"
    flat = (etree.tostring(each) for each in classes)
    assert [" ".join(str(flatmo.loads(each)).split()[4:-2]) for each in flat] == [
        "Real x(start = 3.0); equation der(x) = (-1.0)*x;",
        "Real x; initial equation x = 1.0; equation der(x) = -x;",
        "parameter Real p; Real x(start = 1.0);",
        "Real x;",
        "Real x; equation x = 5.0;",
        "",
    ]


def test_the_manuals_example(capsys):
    code, output = re.findall(r"```\w*\n(.*?)```", (ROOT / "docs" / "modelica-xml.md").read_text("utf-8"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == output


def function(*members):
    return definition("f", "function", INPUT, OUTPUT, *members)


def refusal(xml, **options):
    with pytest.raises(flatmo.FlatmoError) as caught:
        flatmo.loads(xml, **options)
    return caught.value.diagnostics[0]


@pytest.mark.parametrize(
    ("member", "kind", "message"),
    [
        ("<equations/>", "syntax", "no element <equations>; did you mean 'equation'?"),
        ('<equation knd="initial"/>', "syntax", "no attribute 'knd'; did you mean 'kind'?"),
        ('<equation kind="final"/>', "syntax", "'kind' cannot be \"final\""),
        ("<equation>x = 1</equation>", "syntax", "<equation> cannot hold text"),
        (equations(assign("x", 1)), "syntax", "<assign> cannot stand here"),
        (equations(("x", 1, 2)), "syntax", "must hold two expressions, not 3"),
        (equations(("x", '<real value="1,5"/>')), "syntax", "is not a Real number"),
        (equations(("x", '<real value="NaN"/>')), "syntax", "is not a Real number"),
        (equations(("x", 10**30)), "syntax", "is not an Integer"),
        (equations(("x", '<local name="x"><true/></local>')), "syntax", "<local> cannot hold an element"),
        (equations(("x", tag("if", tag("cond", True), tag("then", 1)))), "syntax", "needs an <else>"),
        (tag("objective", "x"), "syntax", "<objective> cannot stand here"),
        (equations(("xx", 1)), "semantic", "'xx' is not declared; did you mean 'x'?"),
        (equations(("x", op("sine", 1))), "semantic", "'sine' is not declared; did you mean 'sin'?"),
        (equations(("x", op("-", 1, 2, 3))), "semantic", "'-' cannot have 3 operands"),
        (equations(("x", op("+", 1, True))), "semantic", "the types do not fit"),
        (equations(("x", op("array", 1))), "semantic", "differ in size"),
        (equations(("x", op("at", "x", 1))), "semantic", "only an optimization class"),
        (equations(("x", call("scale", 1))), "semantic", "the input 'v' of scale must be Real[:]"),
        (equations(("x", call("scale"))), "semantic", "the input 'v' of scale is not given"),
        (equations((tag("tuple", "x", "x"), op("sin", "x"))), "semantic", "has 1 output, but 2 are asked for"),
        (equations(op("sin", "x")), "semantic", "cannot stand alone"),
        (equations(("x", 1), kind="parameter"), "semantic", "'x' is no parameter"),
        (tag("algorithm", "<break/>"), "semantic", "can only be used in a loop"),
        (X, "semantic", "'x' is declared twice"),
        (component("y", modify={"strat": 1}), "semantic", "no attribute 'strat'; did you mean 'start'?"),
        (component("y", modify={"start": "x"}), "semantic", "must be a parameter expression"),
        (component("n", INTEGER) + component("y", REAL, "n"), "semantic", "must be known"),
        (component("y", REAL, op("size", "y", 1)), "semantic", "depends on itself"),
        (component("y", REAL, 2) + component("y[1]"), "semantic", "beside the array 'y'"),
        (parameter("p", value="p"), "semantic", "form a cycle"),
        (parameter("p", value="time"), "semantic", "cannot depend on 'time'"),
        (function(tag("algorithm", assign("u", 1))), "semantic", "the input 'u' cannot be assigned"),
        (function(tag("algorithm", assign("y", op("der", "u")))), "semantic", "der cannot be used in a function"),
        (definition("R", "record", component("r", "R")), "semantic", "of its own class"),
        (function(component("a", value="b"), component("b", value="a")), "semantic", "form a cycle"),
        (equations(tag("connect", "x", "x")), "semantic", "connector"),
        (tag("extends", "Base"), "semantic", "'Base' is not declared"),
        (tag("extends", "Base", tag("dimension", 2)), "unsupported", "cannot have a size"),
        (tag("classDefinition", REAL, name="T", variability="constant"), "unsupported", "cannot be 'constant'"),
        (component("b", BOOLEAN, value=tag("operator", 0, "x", name="sample")), "semantic", "a parameter expression"),
        (tag("component", REAL, tag("annotation", *items(alias="z")), name="y"), "semantic", "another scalar variable"),
        (parameter("p") + equations(("p", "x"), kind="parameter"), "semantic", "cannot depend on 'x'"),
        (parameter("p") + equations(("p", 1), ("p", 2), kind="parameter"), "semantic", "has a value already"),
        (component("y", modify={"start": 1}).replace("</mod", items(start=2)[0] + "</mod"), "semantic", "twice"),
        (component("y", REAL, 10**6, 10**6), "limit", "--limit scalars"),
        (equations(("x", '<apply builtin="sin">' * 300 + markup("x") + "</apply>" * 300)), "limit", "--limit nesting"),
    ],
    ids=lambda value: value[:40],
)
def test_a_located_refusal(member, kind, message):
    found = refusal(document(X, member, declarations=[SCALE]))
    assert (found.kind, found.line) == (kind, 3)
    assert message in found.message


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        ('<modelica format="1.0"/>', "defines no model"),
        ('<modelica format="2.0"/>', "only version 1.0"),
        (document(X, declarations=[SCALE, SCALE]), "defined twice"),
        (document(component("startTime"), kind="optimization"), "must be a Real parameter"),
        (document(parameter("finalTime", value=2), tag("finalTime", 3), kind="optimization"), "differs from"),
        (document(X)[:-5], "ends too early"),
        (document(X) + "<more/>", "not well-formed"),
        (document("<!-- -- -->"), "not well-formed"),
        (document(component("&name;")), "not well-formed"),
    ],
)
def test_a_refused_document(xml, message):
    found = refusal(xml)
    assert message in found.message
    assert found.line


def test_the_place_is_exact_in_a_long_document():
    found = refusal(document(X, "\n" * 70_000, equations(("x", "y"))))
    assert (found.line, found.source_line[found.column - 1 :][:17]) == (70_004, '<local name="y"/>')


def test_the_limit_on_scalars():
    many = document(*(component(f"x{i}") for i in range(4)))
    assert len(flatmo.loads(many, limits=flatmo.Limits(scalars=4)).variables) == 4
    assert refusal(many, limits=flatmo.Limits(scalars=3)).line == 5
    assert refusal(document(X, *[equations(("x", 1))] * 4), limits=flatmo.Limits(scalars=3)).line == 6


def test_defaults_that_double():
    inputs = [component(f"a{i + 1}", value=op("+", f"a{i}", f"a{i}"), causality="input") for i in range(60)]
    doubling = definition("f", "function", component("a0", causality="input"), *inputs, OUTPUT)
    found = refusal(document(component("x", value=call("f", "time")), doubling), limits=flatmo.Limits(scalars=1000))
    assert (found.kind, found.line) == ("limit", 3)


def test_a_long_sum_or_chain_of_branches_is_not_nesting():
    total = '<apply builtin="-">' * 20_000 + markup("time") + (markup("x") + "</apply>") * 20_000
    branch = f"<if>{tag('cond', op('<', 'x', 1))}{tag('then', 1)}<else>"
    model = flatmo.loads(document(X, equations(("x", total), ("x", branch * 3000 + markup(2) + "</else></if>" * 3000))))
    assert model.equations[0] == flatmo.loads(f"model M Real x = time{' - x' * 20_000}; end M;").equations[0]
    assert len(model.equations[1].right.branches) == 3000


def test_the_elements_are_let_go_of():
    note = tag("annotation", *items(vendor=op("array", *range(50))))
    xml = document(X, equations(*[("x", 1, note)] * 800)).encode()
    read(document(X).encode())
    tracemalloc.start()
    try:
        read(xml)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    # A tree of the whole document would take twenty times its size.
    assert peak < 4 * len(xml)


def damaged(root, chance):
    root = copy.deepcopy(root)
    elements = list(root.iter())
    for _ in range(chance.choice([1, 1, 2])):
        target, other = chance.choice(elements[1:]), chance.choice(elements)
        parent, action = target.getparent(), chance.randrange(7)
        if parent is None:
            continue
        if action == 0:
            parent.remove(target)
        elif action == 1:
            target.addnext(copy.deepcopy(other))
        elif action == 2:
            target.tag = other.tag
        elif action == 3:
            target.attrib.update(other.attrib) if chance.random() < 0.7 else target.attrib.clear()
        elif action == 4:
            parent.replace(target, copy.deepcopy(chance.choice(root.xpath("//equal//* | //from//*") or elements)))
        elif target.attrib:
            name = chance.choice(target.keys())
            target.set(name, chance.choice([*root.xpath(f"//{target.tag}/@{name}"), "", "-1", "0", "1e999", "9" * 12]))
    return etree.tostring(root)


def originals():
    yield from (xml for xml, _ in SAME.values())
    yield from (flatmo.dumps(corpus.load(name, keep)) for name in corpus.SOURCES for keep in (False, True))
    yield from (each.read_text() for each in sorted((Path(__file__).parent / "documents").glob("every_[mo]*.xml")))


def test_a_damaged_document_gives_a_valid_export_or_a_located_error():
    chance, outcomes = random.Random(1), set()
    for original in originals():
        root = etree.fromstring(original.encode())
        for _ in range(25):
            xml = damaged(root, chance)
            try:
                flatmo.dumps(flatmo.loads(xml))
                outcomes.add("read")
            except flatmo.FlatmoError as problem:
                assert problem.diagnostics[0].line, xml
                outcomes.add(problem.diagnostics[0].kind)
    assert {"read", "syntax", "semantic"} <= outcomes <= {"read", "syntax", "semantic", "unsupported", "limit"}
