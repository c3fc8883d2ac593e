"""Maps the elements of expressions to syntax nodes.

A name is one identifier, whatever it holds: `<local name="a.x[1]"/>` finds the variable that is declared so.
"""

from __future__ import annotations

import re
from sys import intern

from flatmo.formats.mxml.reader.elements import Element, Fault
from flatmo.limits import current
from flatmo.model.builtins import BUILTINS
from flatmo.model.operators import CHAIN
from flatmo.syntax import tree
from flatmo.syntax.tree import Expression, Name

APPLICATIONS = ("apply", "call", "operator")
INTERVAL = ("startTime", "finalTime")

_NAMES = ("local", "global", "builtin")
# These are looked up from where they stand, although a document may call them builtin.
_UNQUALIFIED = (*INTERVAL, "ExternalObject")
_DOUBLE = re.compile(r"\s*[-+]?(INF|([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?)\s*", re.ASCII)
_INTEGER = re.compile(r"\s*[-+]?[0-9]{1,20}\s*", re.ASCII)
# Section 3.2, loosest first. Nesting is counted as in a text: where that would need brackets.
_LEVELS = {
    operator: level
    for level, group in enumerate(("or", "and", "not", "< <= > >= == <>", "+ - .+ .-", "* / .* ./", "^ .^"))
    for operator in group.split()
}
_ASSOCIATIVE = ("+", "*", "and", "or")
_CHAINED = {_LEVELS[operator] for operator in _ASSOCIATIVE}
# The left operands of a chain that flatmo has grouped are nested less deeply than this.
_LONG_CHAIN = 6 * CHAIN
_REDUCTIONS = ("array", "sum", "product", "min", "max")
# Makes a node from all its fields, in half the time of a NamedTuple's constructor.
_new = tuple.__new__


def branches(element: Element, parts: list[Element]) -> tuple[list[tuple[Element, Element]], Element | None]:
    """Each condition with its `<then>`, and the `<else>`."""
    otherwise = parts[-1] if parts and parts[-1].tag == "else" else None
    count = len(parts) - (otherwise is not None)
    for position, part in enumerate(parts[:count]):
        if part.tag != (wanted := "then" if position % 2 else "cond"):
            raise part.misplaced(f"<{wanted}>")
    if not count or count % 2:
        raise Fault(element, f"<{element.tag}> must hold pairs of <cond> and <then>")
    return [(parts[i].only(), parts[i + 1]) for i in range(0, count, 2)], otherwise


def callee(element: Element, parts: list[Element]) -> tuple[str | Element, list[Element]]:
    """The name of the builtin that is applied, or the element that names a function; and the arguments."""
    attributes = element.attributes
    if "builtin" in attributes and "name" in attributes:
        raise Fault(element, f"<{element.tag}> cannot have both 'name' and 'builtin'")
    if name := attributes.get("builtin") or attributes.get("name"):
        return intern(name), parts
    if not parts or parts[0].tag != "function":
        raise Fault(element, f"<{element.tag}> does not say what it calls")
    function = parts[0].only()
    return function.name if function.tag == "builtin" else function, parts[1:]


class ExpressionReader:
    def __init__(self) -> None:
        self.depth = 0
        self.nesting = current().nesting
        # What is repeated is checked once, and kept once.
        self._names: dict[str | None, tuple[str]] = {}
        self._numbers: dict[tuple[str, str | None], Expression] = {}

    def descend(self, element: Element) -> None:
        """Count one level of nesting. The caller restores `depth`."""
        self.depth += 1
        # The limit is on brackets, and the class and the expression that they stand in have none.
        if self.depth > self.nesting + 2:
            raise element.exceeds("nesting", "the nesting of the elements")

    def expression(self, element: Element, level: int = 0) -> Expression:
        """`level` is the loosest operator that could stand here without brackets."""
        tag = element.tag
        if tag in _NAMES:
            parts = self._names.get(element.attributes.get("name"))
            if parts is None:
                parts = self._names[element.name] = (intern(element.name),)
            if tag == "builtin" and parts[0] == "end":
                return tree.Keyword("end", element.offset)
            is_global = tag != "local" and (tag == "global" or parts[0] not in _UNQUALIFIED)
            return _new(Name, (parts, (), element.offset, is_global))
        if tag == "real" or tag == "integer":
            key = tag, element.attributes.get("value")
            if (number := self._numbers.get(key)) is None:
                if len(self._numbers) > 10_000:
                    self._numbers.clear()  # A large table has few repeats.
                number = self._numbers[key] = _literal(element)
            return number
        if tag in ("string", "true", "false"):
            return _literal(element)
        depth = self.depth
        if tag not in APPLICATIONS:
            result = self._compound(element)
        else:
            function, arguments = callee(element, element.children)
            if type(function) is str and function in _LEVELS:
                if _LEVELS[function] < level:
                    self.descend(element)
                result = self._operation(element, function, arguments)
            else:
                self.descend(element)
                result = self.application(element, function, arguments)
        self.depth = depth
        return result

    def name(self, element: Element, what: str) -> Name:
        result = self.expression(element)
        if not isinstance(result, Name):
            raise element.misplaced(what)
        return result

    def class_name(self, element: Element) -> Name:
        result = self.name(element, "the name of a class")
        if result.subscripts:
            raise Fault(element, "the name of a class cannot have subscripts")
        return result

    def _compound(self, element: Element) -> Expression:
        self.descend(element)
        if element.tag == "reference":
            return self._reference(element)
        if element.tag == "if":
            return self._if_expression(element)
        raise element.misplaced("an expression")

    def _operation(self, element: Element, operator: str, operands: list[Element]) -> Expression:
        level = _LEVELS[operator]
        if len(operands) == 2 and operator != "not":
            left, right = operands
            if left.tag not in APPLICATIONS or level not in _CHAINED:  # The usual case: a chain of one link.
                first = self.expression(left, level + (level not in _CHAINED))
                link = operator, self.expression(right, level + 1), element.offset
                return _new(tree.Chain, (first, [link], element.offset))
        if len(operands) == 1 and operator.lstrip(".") in ("+", "-", "not"):
            return tree.Prefixed(operator.lstrip("."), self.expression(operands[0], level + 1), element.offset)
        # The left operands are followed in a loop, since a sum may be of any length.
        pending: list[tuple[str, Element, int]] = []
        while True:
            if operator == "not" or len(operands) < 2 or (len(operands) > 2 and operator not in _ASSOCIATIVE):
                raise Fault(element, f"'{operator}' cannot have {len(operands)} operands", "semantic")
            for each in operands[:0:-1]:
                pending.append((operator, each, element.offset))
            element = operands[0]
            if level not in _CHAINED or element.tag not in APPLICATIONS:
                break
            function, operands = callee(element, element.children)
            if not isinstance(function, str) or _LEVELS.get(function) != level or len(operands) < 2:
                break
            operator = function
        result = self.expression(element, level + (level not in _CHAINED))
        links = []
        for operator, each, offset in reversed(pending):
            links.append((operator, self.expression(each, level + 1), offset))
        if len(links) < CHAIN:
            return _new(tree.Chain, (result, links, links[0][2]))
        # The front-end regroups a chain of `CHAIN` links or more. One that is grouped already must stay as it is.
        length = CHAIN - 1 if len(links) <= _LONG_CHAIN else len(links)
        for start in range(0, len(links), length):
            result = tree.Chain(result, links[start : start + length], links[start][2])
        return result

    def _if_expression(self, element: Element) -> Expression:
        result = []
        offset = element.offset
        while element.tag == "if":
            pairs, otherwise = branches(element, element.children)
            if otherwise is None:
                raise Fault(element, "an if-expression needs an <else>")
            result += [(self.expression(test), self.expression(then.only())) for test, then in pairs]
            element = otherwise.only()
        return tree.IfExpression(result, self.expression(element), offset)

    def application(self, element: Element, function: str | Element, arguments: list[Element]) -> Expression:
        offset = element.offset
        positional: list[Expression] = []
        named: dict[str, tree.NamedArgument] = {}
        for argument in arguments:
            if argument.tag != "item":
                if named:
                    raise argument.misplaced("<item>")
                positional.append(self.expression(argument))
            elif argument.name in named:
                raise Fault(argument, f"'{argument.name}' is given twice", "semantic")
            else:
                value = self.expression(argument.only())
                named[argument.name] = tree.NamedArgument(argument.name, value, argument.offset)
        if isinstance(function, Element):
            name = self.class_name(function)
            # With a leading dot, this would be the builtin and not the document's function of that name.
            name = name._replace(is_global=False) if ".".join(name.parts) in BUILTINS else name
            return tree.Call(name, tuple(positional), tuple(named.values()), offset)
        if function in (":", "array") and not (named and len(positional) == 1 and function == "array"):
            return _constructor(element, function, positional, bool(named))
        name = Name(tuple(("noEvent" if function == "noevent" else function).split(".")), (), offset, True)
        if function not in _REDUCTIONS or not named or len(positional) != 1:
            return tree.Call(name, tuple(positional), tuple(named.values()), offset)
        indices = self.loops(element, [tree.ForIndex(*each) for each in named.values()])
        terms = tree.Comprehension(positional[0], indices, offset)
        return (
            terms if function == "array" else tree.Call(name, (), (tree.NamedArgument("for", terms, offset),), offset)
        )

    def loops(self, element: Element, indices: list[tree.ForIndex]) -> list[tree.ForIndex]:
        if len(indices) > self.nesting:
            raise element.exceeds("nesting", "the nesting of loops")
        return indices

    def _reference(self, element: Element) -> Expression:
        if len(element.children) < 2:
            raise Fault(element, "<reference> must hold an expression, and then <member> or <subscripts>")
        first, *steps = element.children
        if len(steps) > self.nesting:
            raise element.exceeds("nesting", "the number of parts of a reference")
        result = self.expression(first)
        if first.tag not in _NAMES:
            # Without the parentheses, `f(x)[2]` could be the second output, and `r.x[1]` would subscript the field.
            result = tree.Parenthesized([result], first.offset)
        for step in steps:
            if step.tag not in ("member", "subscripts") or not (step.tag == "member" or step.children):
                raise step.misplaced("<member>, or <subscripts> with an expression,")
            selector = step.name if step.tag == "member" else tuple(map(self.expression, step.children))
            result = _selected(result, selector, step.offset)
        return result


def _literal(element: Element) -> bool | int | float | str:
    if element.tag in ("true", "false"):
        return element.tag == "true"
    text = element.required("value")
    if element.tag == "string":
        return text
    if element.tag == "real":
        if not _DOUBLE.fullmatch(text):
            raise Fault(element, f'"{text[:40]}" is not a Real number')
        return float(text)
    if not _INTEGER.fullmatch(text) or int(text).bit_length() > 64:
        raise Fault(element, f'"{text[:40]}" is not an Integer of at most 64 bits')
    return int(text)


def _constructor(element: Element, function: str, parts: list[Expression], has_items: bool) -> Expression:
    """An array constructor, a range, or the subscript `:`."""
    if has_items or (function == ":" and len(parts) not in (0, 2, 3)):
        forms = "nothing, or a start, perhaps a step, and a stop" if function == ":" else "elements, or one and indices"
        raise Fault(element, f"'{function}' takes {forms}")
    if function == "array":
        return tree.Array(parts, element.offset)
    if not parts:
        return tree.Keyword(":", element.offset)
    return tree.Range(parts[0], parts[1] if parts[2:] else None, parts[-1], element.offset)


def _selected(base: Expression, selector: str | tuple[Expression, ...], offset: int) -> Expression:
    if isinstance(base, Name):
        subscripts = base.subscripts or ((),) * len(base.parts)
        if isinstance(selector, str):
            return base._replace(parts=(*base.parts, selector), subscripts=base.subscripts and (*subscripts, ()))
        if not subscripts[-1]:
            return base._replace(subscripts=(*subscripts[:-1], selector))
    return tree.Selection(base, selector, offset)
