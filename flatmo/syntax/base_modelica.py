"""Says in Modelica what a Base Modelica model means, where the two differ (differences.md of MCP-0031)."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Any

from flatmo.diagnostics import FlatmoError, Kind, Location, Source, error
from flatmo.syntax import tree
from flatmo.syntax.lexer import STRAY, Tokens
from flatmo.syntax.substitutes import with_attributes, with_priority
from flatmo.syntax.tree import Call, ClassDefinition, Clause, Composition, Equation, Expression, Modifier, Name

# A start value that is ranked is surer than one that is not.
_RANKED = -(10**9)


def standard_tokens(tokens: Tokens) -> Tokens:
    """Mark the words that begin a partition. Drop decorations, and the `constant` of a `pure constant` function."""
    kinds, texts, _ = tokens
    if {"@", "pure", "partition"}.isdisjoint(texts):
        return tokens
    dropped: set[int] = set()
    for i, text in enumerate(texts):
        if text == "@" and kinds[i] == STRAY and texts[i + 1].isdigit():
            dropped.update((i, i + 1))
        elif text == "constant" and texts[i - 1] == "pure":
            dropped.add(i)
        elif text in ("partition", "subpartition"):
            kinds[i] = text.upper()
    kept: list[Any] = [[each for i, each in enumerate(column) if i not in dropped] for column in tokens]
    return Tokens(*kept)


def _is_call(node: object, name: str, count: int) -> bool:
    return isinstance(node, Call) and node.function.parts == (name,) and len(node.positional) == count


def _call(name: str, offset: int, *arguments: Expression) -> Call:
    return Call(Name((name,), (), offset), arguments, (), offset)


def _same(node: object) -> str:
    """A key that is equal for two trees that are written alike."""
    return repr(tree.without_offsets(node))


def in_modelica(model: ClassDefinition, source: Source) -> ClassDefinition:
    assert isinstance(model.body, Composition)
    reader = _Model(model.body, source)
    reader.read_partitions()
    reader.read_guesses()
    reader.read_when_equations()
    reader.read_parameters()
    reader.variables = {name: _with_each(each) for name, each in reader.variables.items()}
    elements = tuple(reader.variables.pop(getattr(each, "name", ""), each) for each in model.body.elements)
    body = model.body._replace(elements=(*elements, *reader.variables.values()), sections=tuple(reader.sections))
    return model._replace(body=body)


class _Model:
    def __init__(self, body: Composition, source: Source) -> None:
        self.source = source
        self.sections = [each._replace(clauses=list(each.clauses)) for each in body.sections]
        # The first of two that have one name, so that the front-end still sees both.
        self.variables = {each.name: each for each in reversed(body.elements) if isinstance(each, tree.Component)}
        self.varying = {"time"} | {
            name for name, each in self.variables.items() if each.prefixes.isdisjoint(("parameter", "constant"))
        }

    def fault(self, kind: Kind, message: str, offset: int) -> FlatmoError:
        return error(kind, message, Location(self.source, offset))

    def clauses(self, kind: str) -> list[Clause]:
        return [clause for section in self.sections if section.kind == kind for clause in section.clauses]

    def drop_initial(self, dropped: Container[int]) -> None:
        for section in self.sections:
            if section.kind == "initial equation":
                section.clauses[:] = [each for each in section.clauses if id(each) not in dropped]

    def attribute(self, variable: str, name: str) -> Expression | None:
        modifier = self.variables[variable].modifier
        found = tree.find(modifier.arguments, name) if modifier else None
        return found and found.value

    def varies(self, node: object) -> bool:
        """Whether it names `time` or a variable, or a part of one, outside `guess`."""
        for name in tree.names_in(tree.rewritten(node, lambda each: 0 if _is_call(each, "guess", 1) else each)):
            for end in range(1, len(name.parts) + 1):
                given = name.subscripts[:end]
                for subscripts in (given, given and (*given[:-1], ()), given and (*given[:-1], given[-1][:-1])):
                    if tree.flat_name(Name(name.parts[:end], subscripts, 0)) in self.varying:
                        return True
        return False

    def whole(self, name: Expression, offset: int) -> str:
        if (text := tree.flat_name(name)) is None or text not in self.variables:
            raise self.fault("unsupported", "a guess must be for a whole variable", offset)
        return text

    def read_partitions(self) -> None:
        """The equations of a sub-partition are those of a when-clause on its clock."""
        clock: Expression | None = None
        sections = []
        for section in self.sections:
            if section.kind == "subpartition":
                assert isinstance(section.clauses[0], Call)
                clock = self._clock(section.clauses[0])
            elif clock is None:
                sections.append(section)
            elif section.kind == "equation":
                sections.append(section._replace(clauses=[tree.When([(clock, section.clauses)], section.offset)]))
            elif section.kind == "algorithm":
                sections += section, *self._tied(section, clock)
            else:
                raise self.fault("syntax", f"a subpartition cannot have an {section.kind} section", section.offset)
        self.sections = sections

    def _clock(self, header: Call) -> Expression:
        given = {each.name: each.value for each in header.named}
        if "clock" not in given or given.keys() - {"clock", "solverMethod"} or len(given) < len(header.named):
            raise self.fault("syntax", "a subpartition takes a clock, and perhaps a solverMethod", header.offset)
        return (
            _call("Clock", header.offset, given["clock"], given["solverMethod"]) if len(given) > 1 else given["clock"]
        )

    def _tied(self, algorithm: tree.Section, clock: Expression) -> Iterator[tree.Section]:
        """A when-clause cannot hold an algorithm. It gives the algorithm its clock by using one of its variables."""
        at = algorithm.offset
        if target := next(tree.targets(algorithm.clauses), None):
            name, note = f"_interval{len(self.variables)}", Modifier("__flatmo_auxiliary", (), True, at)
            type = Name(("Real",), (), at)
            self.variables[name] = tree.Component(name, type, (), None, frozenset(), None, "", (note,), None, at, None)
            equation = Equation(Name((name,), (), at), "=", _call("interval", at, target), at)
            yield tree.Section("equation", [tree.When([(clock, [equation])], at)], at)

    def read_guesses(self) -> None:
        """An equation for `guess(x)` gives the start value of `x`, and `prioritize` ranks it."""
        dropped, ranks = set(), []
        for clause in self.clauses("initial equation"):
            if isinstance(clause, Call) and _is_call(clause, "prioritize", 2):
                ranks.append((self.whole(clause.positional[0], clause.offset), clause))
                dropped.add(id(clause))
            elif isinstance(clause, Equation) and self._read_guess(clause):
                dropped.add(id(clause))
        self.drop_initial(dropped)
        for name, variable in self.variables.items():
            if isinstance(start := self.attribute(name, "start"), Call) and _is_call(start, "prioritize", 2):
                self.variables[name] = with_attributes(
                    variable, Modifier("start", (), start.positional[0], start.offset)
                )
                ranks.append((name, start))
        for name, call in ranks:
            if type(priority := call.positional[1]) is not int:
                raise self.fault("unsupported", "a priority must be an Integer literal", call.offset)
            if self.attribute(name, "start") is None or tree.find(self.variables[name].annotation, tree.PRIORITY):
                raise self.fault(
                    "semantic", f"'{name}' has no guess to prioritize, or has a priority already", call.offset
                )
            self.variables[name] = with_priority(self.variables[name], _RANKED + priority)

    def _read_guess(self, equation: Equation) -> bool:
        """Return whether the equation gives a guess."""
        if not any(each.parts == ("guess",) for each in tree.names_in(equation)):
            return False
        for side, value in ((equation.left, equation.right), (equation.right, equation.left)):
            if isinstance(side, Call) and _is_call(side, "guess", 1) and _same(side.positional[0]) != _same(value):
                name, is_left = self.whole(side.positional[0], side.offset), side is equation.left
                if self.attribute(name, "start") is not None:
                    continue
                if not self.varies(value) and (is_left or not any(tree.names_in(value))):
                    self.variables[name] = with_attributes(
                        self.variables[name], Modifier("start", (), value, side.offset)
                    )
                    return True
                if is_left:
                    raise self.fault("unsupported", "a guess can only depend on parameters", equation.offset)
        if not self.varies(equation) and not isinstance(equation.left, Name):
            raise self.fault("unsupported", "a guess must be given once, as guess(x) = value", equation.offset)
        return False

    def read_when_equations(self) -> None:
        """Drop the initial equations that a when-equation implies in Modelica.

        In Base Modelica `initial()` never triggers a when-equation. But OpenModelica and flatmo's first release write
        it with its meaning in Modelica. It keeps that meaning, unless initial equations give the clause's variables.
        """
        stated = {_same(each): each for each in self.clauses("initial equation")}
        given = {
            _same(each) for kind in ("equation", "algorithm") for each in tree.targets(self.clauses(f"initial {kind}"))
        }
        dropped: set[int] = set()
        for section in self.sections:
            for position, clause in enumerate(section.clauses if section.kind == "equation" else ()):
                if not isinstance(clause, tree.When):
                    continue
                body = next((body for test, body in clause.branches if any(map(_is_initial, _elements(test)))), None)
                implied = [] if body is None else tree.rewritten(body, _as_initial)
                if not all(_same(each) in stated for each in implied) and any(
                    _same(e) in given for e in tree.targets(implied)
                ):
                    branches = [(_never_initial(test), inner) for test, inner in clause.branches]
                    section.clauses[position], body = clause._replace(branches=branches), None
                if body is None:
                    implied = [
                        Equation(each, "=", _call("pre", 0, each), 0) for each in _variables(clause.branches[0][1])
                    ]
                dropped.update(id(stated[key]) for key in map(_same, implied) if key in stated)
        self.drop_initial(dropped)

    def read_parameters(self) -> None:
        """A parameter without a binding is final if one initial equation gives it, and else an unknown."""
        equations = self.clauses("initial equation")
        unbound = {
            name
            for name, each in self.variables.items()
            if "parameter" in each.prefixes and not (each.modifier and each.modifier.value is not None)
        }
        dropped = set()
        for each in equations:
            if isinstance(each, Equation) and (name := tree.flat_name(each.left)) in unbound and name is not None:
                if self.attribute(name, "fixed") is not False and not self.varies(each.right):
                    self._bind(name, each.right)
                    unbound.remove(name)
                    dropped.add(id(each))
        self.drop_initial(dropped)
        has_equations = bool(self.clauses("initial equation") or self.clauses("initial algorithm"))
        # The front-end takes a call with several outputs as their binding.
        sides = (each.left for each in equations if isinstance(each, Equation))
        outputs = [each for each in sides if isinstance(each, Name | tree.Parenthesized)]
        unbound.difference_update(map(tree.flat_name, tree.names_in(outputs)))
        for name in unbound:
            variable = self.variables[name]
            is_used = has_equations or self.attribute(name, "start") is not None
            if is_used and self.attribute(name, "fixed") is None and self.attribute(name, "free") is not True:
                self.variables[name] = with_attributes(
                    variable, Modifier("fixed", (), False, variable.offset, each=True)
                )

    def _bind(self, name: str, value: Expression) -> None:
        variable = self.variables[name]
        modifier = variable.modifier or Modifier(name, (), None, variable.offset)
        # A start value that only repeats the binding is there for CasADi.
        hidden = tree.find(variable.annotation, "__flatmo_attributes")
        is_aid = _same(self.attribute(name, "start")) == _same(value) and not (
            hidden and tree.find(hidden.arguments, "start")
        )
        arguments = tuple(each for each in modifier.arguments if not (is_aid and each.name == "start"))
        modifier = modifier._replace(arguments=arguments, value=value)
        self.variables[name] = variable._replace(modifier=modifier, prefixes=variable.prefixes | {"final"})


def _with_each(array: tree.Component) -> tree.Component:
    """`fill` stands for the `each` that Base Modelica lacks."""
    if not (array.dimensions and array.modifier):
        return array

    def repeated(attribute: Modifier) -> Modifier:
        value = attribute.value
        is_filled = (
            isinstance(value, Call) and str(value.function) == "fill" and value.positional[1:] == array.dimensions
        )
        return (
            attribute._replace(value=value.positional[0], each=True)
            if is_filled and isinstance(value, Call)
            else attribute
        )

    return array._replace(modifier=array.modifier._replace(arguments=tuple(map(repeated, array.modifier.arguments))))


def _elements(condition: Expression) -> list[Expression]:
    return condition.elements if isinstance(condition, tree.Array) else [condition]


def _is_initial(condition: Expression) -> bool:
    return _is_call(condition, "initial", 0)


def _never_initial(condition: Expression) -> Expression:
    if isinstance(condition, tree.Array):
        return condition._replace(elements=list(map(_never_initial, condition.elements)))
    return False if _is_initial(condition) else condition


def _as_initial(node: Any) -> Any:
    return Equation(node.positional[0], "=", node.positional[1], node.offset) if _is_call(node, "reinit", 2) else node


def _variables(body: list[Clause]) -> Iterator[Name]:
    """The names on the left sides, also those inside constructors."""
    for clause in body:
        if isinstance(clause, Equation):
            yield from [clause.left] if isinstance(clause.left, Name) else tree.names_in(clause.left)
        elif isinstance(clause, tree.If):
            yield from _variables(clause.branches[0][1])


def without_halving(node: Any) -> Any:
    """`(-0.5)*(e)*2` is how flatmo writes `-e` for CasADi."""
    match node:
        case tree.Chain(tree.Parenthesized([tree.Prefixed("-", 0.5)]), [("*", operand, _), ("*", 2, _), *rest]):
            if isinstance(operand, tree.Parenthesized) and len(operand.items) == 1:
                operand = operand.items[0] or 0
            negated = tree.Prefixed("-", operand, node.offset)
            return tree.Chain(tree.Parenthesized([negated], node.offset), rest, node.offset) if rest else negated
    return node
