"""Runs a DAE with Euler's method, to test it by its values."""

import numpy

import flatmo
from flatmo.dae import Kind, Solved, make_dae
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.limits import running
from flatmo.model.clauses import Action, Assignment, CallAssignment, If
from flatmo.model.expressions import Reference, Time
from flatmo.model.values import zero_value


def dae_of(text, before=""):
    return make_dae(flatmo.loads(f"{before} model M {text} end M;", model="M"))


class Run:
    def __init__(self, dae):
        self.dae, self.time = dae, 0.0
        self.values = {name: zero_value(each.reference.type) for name, each in dae.symbols.items() if _has_value(each)}
        for binding in dae.parameters:
            self.values[binding.left.name] = self.value(binding.right)
        for name, each in dae.symbols.items():
            if each.start is not None and each.kind is not Kind.PARAMETER:
                self.values[name] = self.value(each.start)
        self.iterate(dae.initialization, initial=True)
        self.copy(Kind.PRE)
        self.iterate(dae.simulation)

    def __getitem__(self, name):
        return self.value(self.dae.model[name].reference)

    def value(self, expression):
        def lookup(part):
            if isinstance(part, Time):
                return self.time
            if not isinstance(part, Reference):
                raise NotKnown
            if part.name not in self.values:
                alias = self.dae.model[part.name].alias
                return -self[alias.name] if alias.negated else self[alias.name]
            return self.values[part.name]

        with running():
            return Evaluator(self.dae.model.functions, lookup).evaluate(expression)

    def execute(self, statements):
        for each in statements:
            match each:
                case Assignment(target, value) | CallAssignment([target], value):
                    self.values[target.name] = self.value(value)
                case If(branches, otherwise):
                    self.execute(next((body for test, body in branches if self.value(test)), otherwise))
                case Action(call) if call.name == "reinit":
                    self.values[call.arguments[0].name] = self.value(call.arguments[1])
                case _:
                    raise NotImplementedError(each)

    def solve(self, block):
        def residuals(point):
            self.values |= {each.name: float(x) for each, x in zip(block.unknowns, point, strict=True)}
            self.execute(block.statements)
            return numpy.array([self.value(each.left) - self.value(each.right) for each in block.residuals])

        if isinstance(block, Solved):
            return self.execute(block.statements)
        point = numpy.array([self.values[each.name] for each in block.unknowns], dtype=float)
        for _ in range(20):
            slopes = [(residuals(point + step) - residuals(point)) / 1e-7 for step in numpy.eye(len(point)) * 1e-7]
            point -= numpy.linalg.solve(numpy.transpose(slopes), residuals(point))
        residuals(point)

    def copy(self, kind):
        self.values |= {each.reference.name: self.values[each.of] for each in self.dae.of_kind(kind)}

    def iterate(self, system, initial=False):
        for _ in range(20):
            before = dict(self.values)
            for block in system.blocks:
                self.solve(block)
            self.execute(system.actions)
            for each in self.dae.zero_crossings:
                if self.value(each.guard):
                    self.values[each.variable.name] = self.value(each.expression)
            if not initial:
                self.copy(Kind.PRE)
                self.values |= dict.fromkeys((each.variable.name for each in self.dae.samples), False)
            if all(
                value == before[name] or (isinstance(value, float) and abs(value - before[name]) < 1e-9)
                for name, value in self.values.items()
            ):
                return
        raise AssertionError("the event iteration does not end")

    def until(self, stop, step=1 / 64):
        while self.time < stop:
            for each in self.dae.of_kind(Kind.DERIVATIVE):
                self.values[each.of] += step * self.values[each.reference.name]
            self.time += step
            for each in self.dae.samples:
                ticks = (self.time - self.value(each.start)) / self.value(each.interval)
                self.values[each.variable.name] = ticks >= 0 and ticks.is_integer()
            self.iterate(self.dae.simulation)
        return self

    def ticks(self, count, name):
        """The values of a variable after each of the first ticks of the only base clock."""
        [clock] = self.dae.clocks
        found = []
        for tick in range(count):
            active = [tick >= each.shift and (tick - each.shift) % each.factor == 0 for each in clock.sub_clocks]
            self.time = tick * self.value(clock.interval) / clock.resolution
            for each in (each for each, is_active in zip(clock.sub_clocks, active, strict=True) if is_active):
                self.values |= {variable.name: self.value(source) for variable, source in each.samples}
            for position, block in clock.blocks:
                if active[position]:
                    self.solve(block)
            self.copy(Kind.PREVIOUS)
            found.append(self[name])
        return found


def _has_value(symbol):
    return str(symbol.reference.type) != "Clock"
