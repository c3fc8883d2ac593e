import random
from copy import deepcopy
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

import flatmo
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.xmlinput import Document
from flatmo.model import Alias
from flatmo.model.counts import balance
from tests import corpus
from tests.formats.residuals import STYLESHEET, Point, through
from tests.outside import SHARED, needs_shared

SAMPLE = Path(__file__).parent.parent / "documents" / "every_fmux.xml"
REFERENCE = SHARED / "reference" / "fmux"


def name(text):
    return "".join(f'<QualifiedNamePart name="{part}"/>' for part in text.split("."))


def use(text):
    return f"<Identifier>{name(text)}</Identifier>"


def real(value):
    return f"<RealLiteral>{value}</RealLiteral>"


def equation(left, right):
    return f"<Equation><Sub>{left}{right}</Sub></Equation>"


def variable(text, number=0, more="", content="<Real/>"):
    return f'<ScalarVariable name="{text}" valueReference="{number}" {more}>{content}</ScalarVariable>'


def document(variables="", equations="", rest="", root="jmodelicaModelDescription"):
    """The variables are on line 2, the equations on line 3, and the rest on line 4."""
    return (
        f'<{root} modelName="M">\n<ModelVariables>{variables}</ModelVariables>\n'
        f"<DynamicEquations>{equations}</DynamicEquations>\n{rest}</{root}>"
    )


def texts(clauses):
    return [" ".join(str(each).split()) for each in clauses]


def test_every_element():
    model = flatmo.load(SAMPLE)
    assert (model["w"].alias, str(model["mode"].binding), model["finalTime"].is_free) == (
        Alias("x", True),
        "P.Mode.on",
        True,
    )
    assert str(model.optimization.objective) == "x(150.0)"
    assert texts(model.optimization.constraints) == ["x <= 350;", "u >= -1;", "x(finalTime) = 310.0;"]
    assert texts(model.equations[2:]) == ['(P.R(y, {z[1], z[2]})) = P.f({{x, time}}, "a");']
    assert "for j in 1:2 loop" in texts(model.functions["P.f"].body)[0]


def test_what_fmux_has_no_attribute_for_comes_back():
    source = flatmo.loads("""model M
        type E = enumeration(a, b);
        function f input Real u; output Real y[2] = {u, u}; end f;
        parameter Integer n = 2; parameter Real p = 3; parameter E e = E.b;
        Real x[n](each start = 2 * p, each fixed = true, each stateSelect = StateSelect.prefer); Boolean b = e == E.a;
        equation der(x) = -f(time); annotation(experiment(StopTime = 2, Interval = 0.1)); end M;""")
    read = through(source, "fmux")
    assert any(each.auxiliary for each in read.variables)
    assert read == source


def test_aliases():
    model = flatmo.loads(
        document(
            variable("x", 1)
            + variable("der(x)", 2)
            + variable("y", 1, 'alias="negatedAlias"')
            + variable("v", 2, 'alias="alias"')
            + variable("p", 3, 'variability="parameter"', '<Real start="2"/>')
            + variable("q", 3, 'variability="parameter" alias="negatedAlias"')
            + variable("on", 1, "", "<Boolean/>")
            + variable("off", 1, 'alias="negatedAlias"', "<Boolean/>"),
            equation(f"<Der>{use('y')}</Der>", use("y")),
        )
    )
    assert [(each.name, each.alias) for each in model.aliases] == [("y", Alias("x", True))]
    assert texts(model.equations) == ["-der(x) = -x;", "v = der(x);", "off = not on;"]
    assert ParameterValues(model).values == {"p": 2, "q": -2}


def test_a_fixed_variable_without_its_equation_gets_one():
    model = flatmo.loads(document(variable("x", content='<Real start="2" fixed="true"/>')))
    assert texts(model.initial_equations) == ["x = 2.0;"]


def test_an_interval_that_is_not_among_the_variables():
    problem = """<Optimization><ObjectiveFunction><TimedVariable>{}<Instant>4</Instant></TimedVariable>
        </ObjectiveFunction><IntervalStartTime><Value>1</Value></IntervalStartTime>
        <IntervalFinalTime><Value>4</Value><Free>true</Free></IntervalFinalTime></Optimization>"""
    model = flatmo.loads(document(variable("x"), rest=problem.format(use("x"))))
    assert (str(model.optimization.objective), model["finalTime"].is_free) == ("x(finalTime)", True)
    assert ParameterValues(model).values == {"startTime": 1}


def test_openmodelica_when_and_initial_equations():
    variables = (
        variable("h", 0, content='<Real start="1" fixed="true"/>')
        + variable("v", 1, content='<Real start="5" fixed="false"/>')
        + variable("n", 2, 'variability="discrete"')
        + "".join(variable(f"$whenCondition{i}", i, 'variability="discrete"', "<Boolean/>") for i in (1, 2))
    )
    first, second = use("$whenCondition1"), use("$whenCondition2")
    when = f"""<When><Condition>{first}{second}</Condition><Equation>
        <Reinit>{use("v")}<Neg><Pre>{use("v")}</Pre></Neg></Reinit><Sub>{use("n")}{real(1)}</Sub></Equation></When>
        <ElseWhen><Condition>{second}</Condition><Equation><Sub>{use("n")}{use("$PRE.n")}</Sub></Equation></ElseWhen>"""
    system = f"<Equation><Sub>{use('h')};{use('v')};</Sub></Equation>"
    initial = equation(use("h"), real(1)) + equation(use("v"), real(5)) + equation("", "")
    initial += equation(use("h"), use("$START.h")) + equation(use("v"), real(2))
    rest = f"<InitialEquations>{initial}</InitialEquations>"
    model = flatmo.loads(document(variables, when + system, rest, "OpenModelicaModelDescription"))
    assert texts(model.initial_equations) == ["h = 1.0;", "v = 2.0;"]
    assert texts(model.equations[1:]) == ["h = 0;", "v = 0;"]
    assert [(str(test), texts(body)) for test, body in model.equations[0].branches][1][1] == ["n = pre(n);"]
    assert texts(model.equations[0].branches[0][1]) == ["reinit(v, -pre(v));", "n = 1.0;"]
    assert len(model.equations[0].branches[0][0].elements) == 2
    assert flatmo.loads(flatmo.dumps(model, "mxml")).equations == model.equations


X = variable("x") + variable("p", 1, 'variability="parameter"')


def binding(target, value):
    content = f"<Parameter>{name(target)}</Parameter><BindingExp>{value}</BindingExp>"
    return f"<BindingEquations><BindingEquation>{content}</BindingEquation></BindingEquations>"


def function(statement):
    declared = f'<Name>{name("f")}</Name><InputVariable type="Real"><Name>{name("u")}</Name></InputVariable>'
    return f"<FunctionsList><Function>{declared}<Algorithm>{statement}</Algorithm></Function></FunctionsList>"


def call(text, *arguments):
    return f"<FunctionCall><Name>{name(text)}</Name><Arguments>{''.join(arguments)}</Arguments></FunctionCall>"


@pytest.mark.parametrize(
    ("parts", "line", "words"),
    [
        ((X + X,), 2, "declared twice"),
        ((X + "<Vector/>",), 2, "<Vector> is not understood in <ModelVariables>"),
        ((variable("x", content='<Real start="one"/>'),), 2, "'one' is not a number"),
        ((variable("x", content='<Real begin="1"/>'),), 2, "the attribute 'begin'"),
        ((variable("x", content='<Enumeration declaredType="E"/>'),), 2, "no enumeration 'E'"),
        ((variable("x", more='alias="alias"'),), 2, "no other variable has its valueReference"),
        ((variable("x", more='variability="tunable"'),), 2, "'tunable' is not understood"),
        ((variable("c", more='variability="constant"'),), 2, "'c' has no value"),
        ((X, equation(use("x"), use("xx"))), 3, "no variable 'xx'; did you mean 'x'?"),
        ((X, equation(use("x"), "<Gamma/>")), 3, "<Gamma> is not understood in <Sub>"),
        ((X, equation(use("x"), "")), 3, "takes 2 operands, not 1"),
        ((X, equation(use("x"), "<BooleanLiteral>1</BooleanLiteral>")), 3, "Real and Boolean"),
        ((X, equation(use("x"), f"<Der>{real(1)}</Der>")), 3, "only be applied to a variable"),
        ((X, equation(*[f"<Array>{use('x')}</Array>"] * 2)), 3, "must be scalars"),
        ((X, equation(use("x"), f"<Add>{real(1)}<BooleanLiteral>1</BooleanLiteral></Add>")), 3, "Real and Boolean"),
        ((X, equation(use("x"), "<Time/>") + "<Equation>\n<Not><Time/></Not></Equation>"), 4, "cannot be applied"),
        ((variable("n", content="<Integer/>"), equation(f"<Der>{use('n')}</Der>", real(1))), 3, "no derivative"),
        ((X, "", binding("p", use("x"))), 4, "cannot depend on 'x'"),
        ((X, "", binding("p", "<StringLiteral/>")), 4, "its value is String"),
        ((X, "", function(f"<Assign>{use('v')}<Expression>{real(1)}</Expression></Assign>")), 4, "'v' is not declared"),
        ((X, "NOT IMPLEMENTED"), 3, "the text 'NOT IMPLEMENTED'"),
        ((X, "<IfEquation/>" + equation(use("x"), real(1))), 3, "<IfEquation> is not understood"),
        ((X, equation(use("x"), call("g"))), 3, "defines no function g"),
        ((X, equation(use("x"), call("f")), function("")), 3, "takes 1 argument, not 0"),
        ((X, equation(use("x"), call("f", real(1))), function("")), 3, "has no output"),
        ((X, equation(use("x"), f'<TimedVariable timePointIndex="0">{use("x")}</TimedVariable>')), 3, "optimization"),
        ((X, "", "<Implementation/>"), 4, "<Implementation> is not understood"),
        ((X, "", binding("x", real(1))), 4, "neither a parameter nor a constant"),
        ((X, "", binding("p", use("p"))), 2, "form a cycle"),
        ((X, "", function("<Break/>")), 4, "can only be used in a loop"),
        ((X, "", function(f"<Assign>{use('u')}<Expression>{real(1)}</Expression></Assign>")), 4, "cannot be assigned"),
    ],
)
def test_faults_have_their_line(parts, line, words):
    with pytest.raises(flatmo.FlatmoError) as caught:
        flatmo.loads(document(*parts))
    (fault,) = caught.value.diagnostics
    assert (fault.line, words in fault.message) == (line, True), fault


def damage(root, dice):
    elements = list(root.iter())[1:]
    victim, other = dice.choice(elements), dice.choice(elements)
    word = dice.choice(["", "0", "-1", "2", "1e999", "x", "true", "Integer", "flatmo", "size", *other.attrib.values()])
    match dice.randrange(6):
        case 0:
            victim.getparent().remove(victim)
        case 1:
            victim.addnext(deepcopy(dice.choice([victim, other])))
        case 2:
            victim.getparent().replace(victim, deepcopy(other))
        case 3:
            victim.tag = other.tag
        case 4 if victim.attrib:
            victim.set(dice.choice(victim.keys()), word)
        case _:
            victim.text = word


def outcome(data):
    """A damaged document is refused at a line, or gives a Model that can be written."""
    try:
        model = flatmo.loads(data)
    except flatmo.FlatmoError as fault:
        assert fault.diagnostics[0].line, fault
        return "refused"
    for format in ("modelica", "mxml", "fmux"):
        try:
            flatmo.dumps(model, format)
        except flatmo.FlatmoError as fault:
            assert fault.diagnostics[0].kind != "internal", fault
    return "read"


def test_damaged_documents():
    dice, original, outcomes = random.Random(1), Document(SAMPLE).tree(), set()
    for _ in range(150):
        damage(root := deepcopy(original), dice)
        outcomes.add(outcome(etree.tostring(root)))
    assert outcomes == {"read", "refused"}


def test_the_tree_stays_small():
    model = flatmo.loads("model M Real x[3000]; equation der(x) = -x; end M;")
    stream = Stream(Document(flatmo.dumps(model, "fmux", validate=False).encode()))
    waiting = [len(element.getparent()) for _, element in stream.parts()]
    assert len(waiting) >= 9000
    assert max(waiting) < 500


@needs_shared
@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("CSTR_CSTR_Opt2.fmux", (4, 4)),
        ("VDP_pack_VDP_Opt.xml", (3, 3)),
        ("cstr.xml", (3, 3)),
        ("cstr_old.xml", (3, 3)),
        ("openmodelica_NewtonCoolingDynamic.xml", (2, 2)),
        # OpenModelica moved the equations of nine constant unknowns to the initial equations.
        ("openmodelica_PID_Controller.xml", (40, 31)),
        ("precompiled_BasicVolumeTest.xml", (15, 15)),
        ("precompiled_CtrlFlowSystem.xml", (3, 3)),
    ],
)
def test_documents_of_other_tools(file, counts):
    model = flatmo.load(REFERENCE / file)
    assert balance(model) == counts
    assert balance(through(model, "mxml")) == counts
    ours = flatmo.dumps(model, "fmux")
    assert flatmo.dumps(flatmo.loads(ours), "fmux") == ours


@needs_shared
def test_the_cstr_is_the_one_that_jmodelica_exports():
    def variables(root):
        """By qualified name, since the two spell a derivative's own name differently."""
        return {
            (*each.xpath("QualifiedName/*/@name"), each.findtext("VariableCategory")): (
                each.get("variability"),
                each.get("causality"),
                each.get("alias"),
                float(each[0].get("start")) if each.get("variability") == "parameter" else None,
            )
            for each in root.iter("ScalarVariable")
        }

    path, text = REFERENCE / "CSTR_CSTR_Opt2.fmux", flatmo.dumps(corpus.load("CSTR.CSTR_Opt2"), "fmux")
    assert variables(etree.fromstring(text.encode())) == variables(Document(path).tree())
    ours, theirs = flatmo.loads(text), flatmo.load(path)
    # JModelica.org puts the sign of -EdivR / T on EdivR, and the equations in another order.
    for shift in (0.0, 7.5):
        values = {"cstr.c": 900, "cstr.T": 330, "cstr.Tc": 280, "u": 290, "q": 1, "der(cstr.c)": 2, "der(cstr.T)": 3}
        values = {name: value + shift for name, value in values.items()}
        first, second = ({str(e.left): Point(m, values).residuals([e]) for e in m.equations} for m in (ours, theirs))
        assert first == second
    assert (ours.initial_equations, ours.optimization) == (theirs.initial_equations, theirs.optimization)


@needs_shared
def test_jmodelicas_cstr_has_our_optimum():
    pytest.importorskip("casadi")
    from flatmo.casadi import solve

    ours, theirs = through(corpus.load("CSTR.CSTR_Opt2"), "fmux"), flatmo.load(REFERENCE / "CSTR_CSTR_Opt2.fmux")
    assert solve(theirs).objective == pytest.approx(solve(ours).objective, rel=1e-8)


@needs_shared
def test_the_stylesheet_and_the_reader_agree_on_jmodelica():
    path = REFERENCE / "precompiled_BasicVolumeTest.xml"
    read, styled = flatmo.load(path), flatmo.loads(str(STYLESHEET(Document(path).tree())))
    values = {each.name: 1 + number / 7 for number, each in enumerate(read.unknowns)} | {"time": 0.3}
    values |= {f"der({each.name})": 0.5 for each in read.states}
    count = len(read.equations)
    assert Point(styled, values).residuals(styled.equations[:count]) == Point(read, values).residuals(read.equations)


def test_an_integer_that_takes_an_enumerations_position_can_still_be_solved_for():
    model = flatmo.loads("model M type E = enumeration(a, b); parameter E p = E.b; Integer i = Integer(p); end M;")
    assert flatmo.loads(flatmo.dumps(model, "fmux")).equations == model.equations


@cache
def with_parameters():
    source = flatmo.loads("""package P model M
        type E = enumeration(a, b); constant Real c = 2;
        parameter Integer n = 2; parameter Real p = 1, q = 2 * p, v[n] = {1, 2}, r(fixed = false); parameter E e = E.a;
        parameter E other = if e == E.a then E.b else E.a;
        initial equation r = c; end M; end P;""")
    return flatmo.dumps(source, "fmux")


def test_parameters_are_set_and_the_model_is_named():
    model = flatmo.loads(with_parameters(), "M", parameters={"p": 4, "v[2]": 7, "e": "b"})
    values = ParameterValues(model).values
    assert [values[name] for name in ("q", "v[2]", "other")] == [8, 7, 1]
    assert [each.name for each in model.variables if each.structural] == ["n"]


@pytest.mark.parametrize("name", ["n", "c", "r", "absent"])
def test_what_the_equations_already_depend_on_cannot_be_set(name):
    with pytest.raises(flatmo.FlatmoError, match=f"'{name}'"):
        flatmo.loads(with_parameters(), parameters={name: 3})


def test_the_readers_warnings_reach_the_model():
    variables = variable("p", more='variability="parameter" causality="calculatedParameter"')
    model = flatmo.loads(document(variables, root="OpenModelicaModelDescription"))
    assert [(each.line, "no value" in each.message) for each in model.warnings] == [(2, True)]
