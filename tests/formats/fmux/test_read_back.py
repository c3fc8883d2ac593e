"""Whatever flatmo writes as `fmux` or `fmux-casadi` is read back with the same solution, and can still be solved."""

import random
from dataclasses import replace

import pytest

import flatmo
from flatmo.model import Action, Algorithm, CallEquation, Equation, Reference
from flatmo.model.traverse import assigned_variables, output_names, own_expressions, referenced_names
from tests.formats.residuals import Point, through

DEFINITIONS = """
  type E = enumeration(a, b, c); type F = enumeration(one, two, three);
  record R E e; Boolean on; Real x; end R;
  function next input E e; output E y = if e == E.c then E.a else E(Integer(e) + 1); end next;
  function pack input E e; input Real x; output R r = R(e, x > 0, 2 * x); output F f = F(Integer(e)); end pack;
  function weigh input R r; output Real y = if r.on then Integer(r.e) else r.x; end weigh;
  function count input Boolean b[:]; input R rs[:]; input Integer n; output Integer y = n + size(rs, 1);
  algorithm for i in 1:size(b, 1) loop if b[i] then y := y + 1; end if; end for; end count;
  function large input Integer n; output Integer y; algorithm y := n * 3000000000 - 2999999999 * n; end large;
  input Real u; input Integer k; input E g; input Boolean s; R none[0];
  parameter Real p = 0.5; parameter Integer n = 2; parameter E first = E.b; parameter Boolean yes = true;
"""
# A letter in braces is an operand: Real, Integer, Position (an Integer from 1 to 3), Boolean, or an enumeration.
LEAVES = {
    "R": ["u", "p", "1.5"],
    "I": ["k", "n", "4"],
    "P": ["k", "n", "3"],
    "B": ["s", "yes", "u > p"],
    "E": ["g", "first", "E.c"],
    "F": ["F.two", "F(k)"],
}
FORMS = {
    "R": [
        "{R} + {I}",
        "{R} * {R}",
        "-{R}",
        "noEvent({R})",
        "abs({R})",
        "sign({R})",
        "max({R}, {I})",
        "semiLinear({R}, 2, {R})",
    ],
    "I": ["{P}", "{I} - {P}", "{I} * {I}", "min({I}, {I})"],
    "P": ["Integer({E})", "Integer({F})", "4 - {P}"],
    "B": [
        *("{R} < {R}", "{I} >= {R}", "{I} == {I}", "{E} == {E}", "{E} <> {E}", "{F} <= {F}", "{B} == {B}"),
        *("{B} > {B}", "{B} and {B}", "{B} or {B}", "not {B}", "max({B}, {B})"),
    ],
    "E": ["E({P})", "max({E}, {E})"],
    "F": ["F({P})"],
}
# Those that `fmux-casadi` refuses.
WITH_CALLS = {
    "R": ["weigh(R({E}, {B}, {R}))", "floor({R})", "{{{R}, 2, {R}}}[{P}]"],
    "I": ["count({{{B}, {B}}}, none, {I})", "count(fill(true, 0), none, {I})", "large({I})", "mod({I}, 3)"],
    "B": ['String({E}) == "b"'],
    "E": ["next({E})", "{{{E}, E.a, {E}}}[{P}]"],
}
TYPES = {"R": "Real", "I": "Integer", "P": "Integer", "B": "Boolean", "E": "E", "F": "F"}
INPUTS = [
    {"u": u, "k": k, "g": g, "s": s} for u, k, g, s in [(-1.25, 1, 3, True), (0.75, 3, 1, False), (2, 2, 2, True)]
]


class Generator:
    def __init__(self, seed, format):
        self.dice, self.has_calls = random.Random(seed), format == "fmux"
        self.leaves = {kind: list(given) for kind, given in LEAVES.items()}

    def expression(self, kind, depth):
        if depth == 0 or self.dice.random() < 0.25:
            return f"({self.dice.choice(self.leaves[kind])})"
        forms = [*FORMS[kind], f"if {{B}} then {{{kind}}} else {{{kind}}}", *WITH_CALLS.get(kind, []) * self.has_calls]
        form = self.dice.choice(forms).replace("{{", "<<").replace("}}}", "}>>").replace("}}", ">>")
        for each in TYPES:
            while f"{{{each}}}" in form:
                form = form.replace(f"{{{each}}}", self.expression(each, depth - 1), 1)
        return f"({form.replace('<<', '{').replace('>>', '}')})"

    def model(self):
        declarations, equations, algorithms = [], [], []
        for number in range(8):
            kind, name = self.dice.choice("RIPBEEF"), f"v{number}"
            value, other = self.expression(kind, self.dice.randrange(4)), self.expression(kind, 1)
            declarations.append(f"{TYPES[kind]} {name};")
            match self.dice.randrange(6 if self.has_calls else 4):
                case 0:
                    equations.append(f"{value} = {name};")
                case 1:
                    test = self.expression("B", 1)
                    equations.append(f"if {test} then {name} = {value}; else {name} = {other}; end if;")
                case 4:
                    declarations.append(f"E w{number};")
                    algorithms.append(f"algorithm {name} := {value}; w{number} := {self.expression('E', 1)};")
                case 5:
                    declarations.append(f"R r{number}; F f{number};")
                    call = f"pack({self.expression('E', 1)}, {self.expression('R', 1)})"
                    equations += f"(r{number}, f{number}) = {call};", f"{name} = {value};"
                    self.leaves["E"].append(f"r{number}.e")
                    self.leaves["F"].append(f"f{number}")
                case _:
                    equations.append(f"{name} = {value};")
            self.leaves[kind] += [name] * 2
        self.dice.shuffle(equations)
        return "\n".join(["model M", DEFINITIONS, *declarations, "equation", *equations, *algorithms, "end M;"])


def explicit(clause, known):
    """The clause with its unknowns on the left, if all else that it reads is known."""
    if isinstance(clause, Equation):
        for left, right in ((clause.left, clause.right), (clause.right, clause.left)):
            if isinstance(left, Reference) and left.name not in known and known.keys() >= set(referenced_names(right)):
                return Equation(left, right)
        return None
    if hasattr(clause, "branches"):
        tests = own_expressions(clause)
        is_ready = all(explicit(body[0], known) for body in (clause.branches[0][1], clause.otherwise))
        return clause if is_ready and all(known.keys() >= set(referenced_names(each)) for each in tests) else None
    is_call = isinstance(clause, CallEquation)
    given = output_names(clause.outputs) if is_call else assigned_variables(clause.body)
    read = [clause.call] if is_call else [each.value for each in clause.body]
    return clause if {*known, *given} >= {name for each in read for name in referenced_names(each)} else None


def solution(model, inputs):
    """The values of all variables, from equations that each have an unknown alone on one side."""
    point, pending = Point(model, inputs), [each for each in model.equations if not isinstance(each, Action)]
    while pending:
        ready = next((each for each in pending if explicit(each, point.values)), None)
        assert ready, f"these cannot be solved: {[str(each) for each in pending]}"
        pending.remove(ready)
        if isinstance(ready, Algorithm):
            point.residuals([Equation(each.target, each.value) for each in ready.body])
        else:
            point.residuals([explicit(ready, point.values)])
    return point.values


@pytest.mark.parametrize("format", ["fmux", "fmux-casadi"])
@pytest.mark.parametrize("seed", range(24))
def test_generated_models(seed, format):
    source = flatmo.loads(Generator(seed, format).model())
    source = (flatmo.scalarize, flatmo.eliminate_aliases, flatmo.inline)[seed % 3](source)
    document = flatmo.dumps(source, format, validate=False)
    read = flatmo.loads(document)
    for inputs in INPUTS:
        expected, found = solution(source, inputs), solution(read, inputs)
        names = [each.name for each in source.unknowns]
        assert {name: float(found[name]) for name in names} == pytest.approx({n: float(expected[n]) for n in names})
    if format == "fmux":
        # A binding may have become a call of a generated function.
        first, second = ([replace(each, binding=None) for each in model.variables] for model in (read, source))
        assert first == second
        assert flatmo.dumps(read, format, validate=False) == document


@pytest.mark.parametrize(
    "equations",
    [
        "e = E(i); j = Integer(e); f = e; i = k + 1;",
        "Integer(e) = j; E(i) = f; f = e; k + 1 = i;",
        "i = Integer(e); j = i; f = E(j); e = E.b;",
        "e = E(k); i = Integer(f); f = E(4 - j); j = Integer(e);",
    ],
)
def test_a_conversion_keeps_its_direction(equations):
    source = flatmo.loads(
        f"model M type E = enumeration(a, b, c); input Integer k; Integer i, j; E e, f; equation {equations} end M;"
    )
    assert through(source, "fmux") == source


def test_an_enumeration_that_initialization_gives():
    source = flatmo.loads("""model M type E = enumeration(a, b);
        parameter Integer i(fixed = false); parameter E e(fixed = false); initial equation E(i) = e; i = 2; end M;""")
    assert through(source, "fmux") == source


def test_a_relation_is_a_number_wherever_casadi_takes_one():
    source = flatmo.loads("""optimization M(objectiveIntegrand = if x > 1 then 1 else 0)
        Real x(start = 0, fixed = true); input Real u;
        equation der(x) = if x > 0 or u > 0 then 1 else 0;
        constraint u <= (if x > 2 then 1 else 0); end M;""")
    read = through(source, "fmux-casadi")
    (constraint,) = read.optimization.constraints
    points = [Point(read, {"x": x, "u": -1}) for x in (0, 1.5, 3)]
    assert [(at.value(read.optimization.integrand), at.value(constraint.right)) for at in points] == [
        (0, 0),
        (1, 0),
        (1, 1),
    ]
