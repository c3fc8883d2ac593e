"""Random models as Modelica text, each with a point and the residuals there, which are worked out in plain Python."""

import math
import operator
from typing import NamedTuple

from hypothesis import strategies as st

DEFINITIONS = """
  type Mode = enumeration(off, low "Half open", high);
  record Pair Real first; Real rest[2]; end Pair;
  function clip
    input Real x; input Real limit = 1.5; output Real y;
  algorithm
    if x > limit then y := limit; elseif x < -limit then y := -limit; else y := x; end if;
  end clip;
  function powers
    input Real x; input Integer n; output Real y[n];
  algorithm
    for i in 1:n loop y[i] := x^i; end for;
  end powers;
  function total
    input Real v[:]; output Real y = 0;
  protected
    Integer i = size(v, 1);
  algorithm
    while true loop
      if i < 1 then break; end if;
      y := y + v[i];
      i := i - 1;
    end while;
  end total;
  function split
    input Real x; output Real half; output Pair pair;
  algorithm
    half := x / 2;
    pair := Pair(x + 1, {2 * x, -x});
  end split;
  function spread
    input Pair pair; output Real y;
  algorithm
    y := pair.first * (pair.rest[1] - pair.rest[end]);
  end spread;
  record Samples Real values[:]; Real weights[:] = {1, 2}; end Samples;
  record Log Samples runs[2]; Integer n; Real last[n]; end Log;
  function gather
    input Real x; output Samples s;
  algorithm
    s.values := {1, x, x};
    s.weights := {1, 2, 3};
  end gather;
  function logged
    input Real x; output Log result;
  algorithm
    result := Log({gather(x), gather(-x)}, 1, {x});
  end logged;
  function weighted
    input Samples s; output Real y = s.values * s.weights;
  end weighted;
  function summary
    input Log given; output Real y = weighted(given.runs[2]) + sum(given.last);
  end summary;
  function rank
    input Mode m; output Real y = 0;
  algorithm
    for k in Mode loop if k <= m then y := y + 1; end if; end for;
  end rank;
"""
NAMES = ["x", "y_", "'a b'", "'<&>'", "'é.x'", "temp_1", "sum"]
NUMBERS = ["0", "1", "2", "7", "0.1", "2.5", "1e-3", "0.30000000000000004", "1.5e1", "5e-324"]
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# Each is defined for all numbers.
FORMS = [
    ("(-{})", operator.neg),
    ("({})^2", lambda a: a**2),
    ("2^sin({})", lambda a: 2 ** math.sin(a)),
    ("cos({})", math.cos),
    ("tanh({})", math.tanh),
    ("atan({})", math.atan),
    ("exp(sin({}))", lambda a: math.exp(math.sin(a))),
    ("log10(2 + cos({}))", lambda a: math.log10(2 + math.cos(a))),
    ("sqrt(abs({}))", lambda a: math.sqrt(abs(a))),
    ("smooth(0, noEvent({}))", lambda a: a),
    ("clip({})", lambda a: max(-1.5, min(1.5, a))),
    ("clip(limit = 0.25, x = {})", lambda a: max(-0.25, min(0.25, a))),
    ("({} / (2 + sin({})))", lambda a, b: a / (2 + math.sin(b))),
    ("atan2({}, 2 + cos({}))", lambda a, b: math.atan2(a, 2 + math.cos(b))),
    ("min({}, {})", min),
    ("max({{{}, {}, 0.5}})", lambda a, b: max(a, b, 0.5)),
    ("semiLinear({}, 2, {})", lambda a, b: a * (2 if a >= 0 else b)),
    ("spread(Pair({}, {{{}, 1}}))", lambda a, b: a * (b - 1)),
]
# FMUX cannot hold these.
FLEXIBLE_FORMS = [("weighted(gather({}))", lambda a: 1 + 5 * a), ("summary(logged({}))", lambda a: 1 - 4 * a)]
# These jump, so they are applied to variables only, where rounding cannot choose the side.
STEPS = [
    ("floor({})", math.floor),
    ("ceil({})", math.ceil),
    ("integer({})", math.floor),
    ("sign({})", lambda a: math.copysign(1, a)),
    ("mod({}, 0.4)", lambda a: a % 0.4),
    ("rem({}, 0.4)", lambda a: math.fmod(a, 0.4)),
    ("div({}, 0.4)", lambda a: math.trunc(a / 0.4)),
]


class Term(NamedTuple):
    """A text with its value, which for a vector is a list."""

    text: str
    value: object


class Generated(NamedTuple):
    text: str
    point: dict
    residuals: list

    def __repr__(self):
        return self.text


class _Generator:
    def __init__(self, draw, beyond_fmux):
        self.draw, self.beyond_fmux = draw, beyond_fmux
        self.point = {"time": 0.77}
        self.declarations, self.equations, self.algorithms = [], [], []
        self.residuals, self.algorithm_residuals = [], []
        self.scalars, self.vectors = [Term("time", 0.77)], []

    def pick(self, choices):
        return choices[self.draw(st.integers(0, len(choices) - 1))]

    def number(self, name):
        """All different, and none at a jump."""
        self.point[name] = 1.9 * math.sin(len(self.point) * 1.3 + 0.2)
        return self.point[name]

    def variable(self, name, prefix="", rest=""):
        self.declarations.append(f"{prefix}Real {name}{rest};")
        return Term(name, self.number(name))

    def array(self, name):
        self.declarations.append(f"Real {name}[3](each nominal = 2, start = {{1, 2, 3}});")
        return Term(name, [self.number(f"{name}[{i}]") for i in (1, 2, 3)])

    def real(self, depth):
        kind = self.pick(
            ["leaf", "number"]
            + ["operator", "operator", "form", "step", "if", "vector", "chain"] * (depth > 0)
            + ["flexible", "flexible", "enumeration"] * (depth > 0 and self.beyond_fmux)
        )
        if kind == "flexible":
            (form, function), a = self.pick(FLEXIBLE_FORMS), self.real(depth - 1)
            return Term(form.format(a.text), function(a.value))
        if kind == "enumeration":
            test = self.boolean(depth - 1)
            mode = f"if {test.text} then Mode.high else mode"
            return Term(self.pick(["rank({})", "Integer({})", "levels[{}]"]).format(mode), 3 if test.value else 2)
        if kind == "leaf":
            return self.pick(self.scalars)
        if kind == "number":
            return Term(text := self.pick(NUMBERS), float(text))
        if kind == "operator":
            sign, a, b = self.pick(list(ARITHMETIC)), self.real(depth - 1), self.real(depth - 1)
            return Term(f"({a.text} {sign} {b.text})", ARITHMETIC[sign](a.value, b.value))
        if kind in ("form", "step"):
            form, function = self.pick(FORMS if kind == "form" else STEPS)
            parts = [
                self.real(depth - 1) if kind == "form" else self.pick(self.scalars) for _ in range(form.count("{}"))
            ]
            return Term(f"({form.format(*(each.text for each in parts))})", function(*(each.value for each in parts)))
        if kind == "if":
            test, a, b = self.boolean(depth - 1), self.real(depth - 1), self.real(depth - 1)
            return Term(f"(if {test.text} then {a.text} else {b.text})", a.value if test.value else b.value)
        if kind == "chain":
            # Around the length at which a sum is regrouped.
            terms = [self.scalars[i % len(self.scalars)] for i in range(self.pick([31, 32, 33, 70]))]
            text = "".join(f" {'-+-'[i % 3]} {each.text}" for i, each in enumerate(terms))
            return Term(f"({text})", sum((-1, 1, -1)[i % 3] * each.value for i, each in enumerate(terms)))
        a, b = self.vector(depth - 1), self.pick(self.vectors)
        return self.pick(
            [
                Term(f"({a.text} * {b.text})", sum(map(operator.mul, a.value, b.value))),
                Term(f"total({a.text})", sum(a.value)),
                Term(f"total({b.text}[2:1])", 0),
                Term(f"product({b.text}[k] for k in 2:n)", b.value[1] * b.value[2]),
                Term(f"{b.text}[end]", b.value[2]),
            ]
        )

    def boolean(self, depth):
        kind = self.pick(["relation", "relation", "mode"] + ["not", "and", "or"] * (depth > 0))
        if kind == "relation":
            sign, a, b = self.pick(list(RELATIONS)), self.pick(self.scalars), self.pick(self.scalars)
            return Term(f"{a.text} {sign} {b.text}", RELATIONS[sign](a.value, b.value))
        if kind == "mode":
            return self.pick([Term("mode == Mode.low", True), Term("mode > Mode.low", False), Term("on", True)])
        a = self.boolean(depth - 1)
        if kind == "not":
            return Term(f"not ({a.text})", not a.value)
        b = self.boolean(depth - 1)
        return Term(f"({a.text}) {kind} ({b.text})", a.value and b.value if kind == "and" else a.value or b.value)

    def vector(self, depth):
        kind = self.pick(["leaf"] + ["constructor", "scaled", "operator", "powers", "matrix", "loop"] * (depth > 0))
        if kind == "leaf":
            return self.pick(self.vectors)
        if kind == "constructor":
            parts = [self.real(depth - 1) for _ in range(3)]
            return Term(f"{{{', '.join(each.text for each in parts)}}}", [each.value for each in parts])
        if kind == "powers":
            x = self.pick(self.scalars)
            return Term(f"powers({x.text}, n)", [x.value**i for i in (1, 2, 3)])
        if kind == "loop":
            x = self.real(0)
            return Term(f"{{{x.text} / j for j in 1:n}}", [x.value / j for j in (1, 2, 3)])
        a = self.vector(depth - 1)
        if kind == "scaled":
            x = self.real(depth - 1)
            return Term(f"({x.text} * {a.text})", [x.value * each for each in a.value])
        if kind == "matrix":
            x, y, z = a.value
            return Term(f"([0, 1, 0; 2, 0, -1; 1, 1, 1] * {a.text})", [y, 2 * x - z, x + y + z])
        sign, b = self.pick(list(ARITHMETIC)), self.vector(depth - 1)
        return Term(f"({a.text} .{sign} {b.text})", list(map(ARITHMETIC[sign], a.value, b.value)))

    def equation(self, name):
        kinds = ["explicit", "implicit", "state", "array", "loop", "if", "outputs", "algorithm"]
        kind = self.pick(["when", "when-statement"] * self.beyond_fmux + kinds)
        a, b = self.real(3), self.real(1)
        if kind in ("array", "loop"):
            v, w = self.array(name), self.vector(2) if kind == "array" else self.pick(self.vectors)
            if kind == "array":
                text, residuals = f"{name} = {w.text};", map(operator.sub, v.value, w.value)
            else:
                text = f"for i in 1:n loop {name}[i] = i * {w.text}[n + 1 - i] + {b.text}; end for;"
                residuals = [v.value[i] - ((i + 1) * w.value[2 - i] + b.value) for i in range(3)]
            self.equations.append(text)
            self.residuals += residuals
            self.vectors.append(v)
            return
        x = self.variable(
            name, self.pick(["", "output "]), self.pick(["", "(start = p, fixed = true)", '(unit = "m") "A"'])
        )
        if kind == "algorithm":
            test = self.boolean(1)
            body = f"{name} := {a.text}; for i in 1:2 loop if {test.text} then {name} := {name} + i; end if; end for;"
            self.algorithms.append(f"algorithm {body}")
            self.algorithm_residuals.append(x.value - (a.value + 3 * test.value))
        elif kind.startswith("when"):
            event = self.pick(["sample(0, p)", "{initial(), time > p}", f"time > 1 and ({self.boolean(1).text})"])
            sign = "=" if kind == "when" else ":="
            text = (
                f"when {event} then {name} {sign} {a.text}; elsewhen time > 2 then {name} {sign} pre({name}); end when;"
            )
            if kind == "when":
                self.equations.append(text)
                self.residuals.append(x.value - a.value)
            else:
                self.algorithms.append(f"algorithm {text}")
                self.algorithm_residuals.append(x.value - a.value)
        elif kind == "outputs":
            record = f"r{len(self.equations)}"
            self.declarations.append(f"Pair {record};")
            given = [x.value, *(self.number(f"{record}.{field}") for field in ("first", "rest[1]", "rest[2]"))]
            self.equations.append(f"({name}, {record}) = split({a.text});")
            self.residuals += map(operator.sub, given, [a.value / 2, a.value + 1, 2 * a.value, -a.value])
        elif kind == "if":
            test = self.boolean(1)
            self.equations.append(f"if {test.text} then {name} = {a.text}; else {name} = {b.text}; end if;")
            self.residuals.append(x.value - (a.value if test.value else b.value))
        else:
            left = x if kind == "explicit" else Term(f"{b.text} - {name}", b.value - x.value)
            left = Term(f"der({name})", self.number(f"der({name})")) if kind == "state" else left
            self.equations.append(f"{left.text} = {a.text};")
            self.residuals.append(left.value - a.value)
        self.scalars.append(x)

    def model(self):
        self.declarations += [
            "parameter Real q = 2 * p - w[2], p(min = -1e300) = 0.35, w[n] = powers(p, n);",
            "parameter Integer n = 3; parameter Mode mode = Mode.low; parameter Boolean on = true;",
        ]
        self.declarations += ["parameter Real levels[Mode] = {1, 2, 3};"] * self.beyond_fmux
        self.scalars += Term("p", 0.35), Term("q", 0.7 - 0.35**2), self.variable("u", "input ")
        self.vectors.append(Term("w", [0.35, 0.35**2, 0.35**3]))
        for name in self.draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True)):
            self.equation(name)
        lines = [*self.declarations, "equation", *self.equations, *self.algorithms]
        text = f"model M{DEFINITIONS}" + "".join(f"  {line}\n" for line in lines) + "end M;\n"
        return Generated(text, self.point, self.residuals + self.algorithm_residuals)


@st.composite
def models(draw, beyond_fmux=False):
    """`beyond_fmux` adds when-clauses, records with flexible sizes, and enumerations that vary."""
    return _Generator(draw, beyond_fmux).model()
