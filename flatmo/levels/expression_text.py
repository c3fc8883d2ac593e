"""The elements of expressions and modifiers as Modelica. The document is valid against the schema."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flatmo.formats.mxml.reader.elements import Element, Fault
from flatmo.limits import current
from flatmo.model.names import KEYWORDS, escape, unescape
from flatmo.model.precedence import BINARY, IF, LEFT_ASSOCIATIVE, OR, PRIMARY, RANGE, SUM, UNARY

# A line break of the layout, to be followed by the indentation. A string's own line breaks are left as they are.
BREAK = "\0"
_WIDTH = 90
_PART = r"[A-Za-z_$][A-Za-z0-9_$]*|'(?:[^'\\\n]|\\.)*'"
_IDENTIFIER = re.compile(_PART)
_DOTTED = re.compile(rf"(?:{_PART})(?:\.(?:{_PART}))*")
_CALLED_KEYWORDS = ("der", "initial", "pure")
_ASSOCIATIVE = ("+", "*", "and", "or")


def identifier(element: Element, name: str | None = None, is_dotted: bool = False) -> str:
    """The name is checked, since it must not bring other tokens into the text."""
    name = element.name if name is None else name
    if name in KEYWORDS or not (_DOTTED if is_dotted else _IDENTIFIER).fullmatch(name):
        raise Fault(element, f'"{name[:60]}" is not a Modelica name')
    return name


def string(text: str) -> str:
    return (
        "\n".join(escape(line, '"')[1:-1] for line in text.split("\n")).join('""')
        if "\n" in text
        else escape(text, '"')
    )


def listed(parts: Sequence[str], opening: str, closing: str, separator: str = ",") -> str:
    """On one line if that is short, and else on as few as need be."""
    if sum(map(len, parts)) <= _WIDTH or (len(parts) == 1 and (BREAK in parts[0] or opening != "(")):
        return opening + f"{separator} ".join(parts) + closing
    lines, width = [[parts[0]]], len(parts[0])
    for part in parts[1:]:
        width += len(part) + 2
        if width > _WIDTH or separator != ",":
            lines.append([])
            width = len(part)
        lines[-1].append(part)
    body = f"{separator}{BREAK}".join(f"{separator} ".join(line) for line in lines)
    return opening + (BREAK + body).replace(BREAK, f"{BREAK}  ") + closing


class ExpressionPrinter:
    def __init__(self) -> None:
        self.depth = 0
        # A level of brackets takes several elements.
        self._deepest = 10 * current().nesting

    def descend(self, element: Element) -> None:
        self.depth += 1
        if self.depth > self._deepest:
            raise element.exceeds("nesting", "the nesting of the elements")

    def arguments(self, elements: Sequence[Element]) -> str:
        raise NotImplementedError

    def expression(self, element: Element, level: int = IF) -> str:
        """In parentheses if it binds less tightly than `level`."""
        self.descend(element)
        text, own = self._expression(element)
        self.depth -= 1
        return text if own >= level else f"({text})"

    def _expression(self, element: Element) -> tuple[str, int]:
        tag, children = element.tag, element.children
        if tag == "integer" or tag == "real":
            return _number(element)
        if tag == "apply" or tag == "operator":
            return self.application(element, children)
        if tag in ("local", "global", "builtin"):
            is_word = tag == "builtin" and element.name in ("end", "break")
            return element.name if is_word else "." * (tag == "global") + identifier(element, None, True), PRIMARY
        if tag == "string":
            value = element.attributes["value"]
            return string(unescape(value) if element.flag("escaped") else value), PRIMARY
        if tag == "reference":
            steps = (
                f".{identifier(each)}"
                if each.tag == "member"
                else f"[{', '.join(map(self.expression, each.children))}]"
                for each in children[1:]
            )
            return self.expression(children[0], PRIMARY) + "".join(steps), PRIMARY
        if tag == "tuple":
            return (
                f"({', '.join('' if each.tag == 'nothing' else self.expression(each) for each in children)})",
                PRIMARY,
            )
        if tag == "if":
            words = {"cond": "elseif", "then": "then", "else": "else"}
            parts = [f"{words[each.tag]} {self.expression(each.only())}" for each in children]
            gap = " " if sum(map(len, parts)) <= _WIDTH else f"{BREAK}  "
            return "".join((" " if part[0] == "t" else gap) + part for part in parts).removeprefix(f"{gap}else"), IF
        if tag in ("true", "false"):
            return tag, PRIMARY
        raise element.misplaced("an expression")

    def application(self, element: Element, parts: list[Element]) -> tuple[str, int]:
        name = element.attributes.get("builtin") or element.attributes.get("name")
        if not name:
            if not parts or parts[0].tag != "function":
                raise Fault(element, f"<{element.tag}> does not say what it calls")
            return self.expression(parts[0].only()) + self._call_arguments(parts[1:]), PRIMARY
        if name in UNARY and len(parts) == 1:
            return name + " " * (name == "not") + self.expression(parts[0], UNARY[name] + 1), UNARY[name]
        if name in BINARY:
            return self._chain(element, name, parts), BINARY[name]
        if name == "array":
            is_loop = parts and parts[-1].tag == "item"
            return f"{{{self._loop(element)}}}" if is_loop else listed(
                list(map(self.expression, parts)), "{", "}"
            ), PRIMARY
        if name == ":" and len(parts) in (0, 2, 3):
            return (":".join(self.expression(each, OR) for each in parts), RANGE) if parts else (":", PRIMARY)
        if name == "[;]" and all(each.attributes.get("builtin") == "[,]" for each in parts):
            return listed([", ".join(map(self.expression, row.children)) for row in parts], "[", "]", ";"), PRIMARY
        if name == "function":
            return f"function {self.expression(element.only())}", IF
        return (name if name in _CALLED_KEYWORDS else identifier(element, name, True)) + self._call_arguments(
            parts
        ), PRIMARY

    def _call_arguments(self, parts: list[Element]) -> str:
        if len(parts) == 1 and parts[0].attributes.get("builtin") == "for":
            return f"({self._loop(parts[0])})"
        return self.arguments(parts)

    def _loop(self, element: Element) -> str:
        if len(element.children) < 2 or any(each.tag != "item" for each in element.children[1:]):
            raise Fault(element, "this must hold one expression, and an <item> for each index")
        return f"{self.expression(element.children[0])} for {self.indices(element.children[1:])}"

    def indices(self, elements: Sequence[Element]) -> str:
        ranges = (f" in {self.expression(each.only())}" if each.children else "" for each in elements)
        return ", ".join(identifier(each) + values for each, values in zip(elements, ranges, strict=True))

    def _chain(self, element: Element, operator: str, operands: list[Element]) -> str:
        """The left operands are followed in a loop, since a sum may be of any length."""
        level, links = BINARY[operator], list[str]()
        while True:
            if len(operands) < 2 or (operands[2:] and operator not in _ASSOCIATIVE):
                raise Fault(element, f"'{operator}' cannot have {len(operands)} operands", "semantic")
            gap = "" if operator in ("*", "/", "^") else " "
            links += (f"{gap}{operator}{gap}{self.expression(each, level + 1)}" for each in operands[:0:-1])
            element = operands[0]
            operator, operands = element.attributes.get("builtin", ""), element.children
            if level not in LEFT_ASSOCIATIVE or BINARY.get(operator) != level or len(operands) < 2:
                break
        parts = [self.expression(element, level + (level not in LEFT_ASSOCIATIVE))]
        width = len(parts[0])
        for link in reversed(links):
            if (width := width + len(link)) > _WIDTH and link[0] == " ":
                link, width = f"{BREAK} {link}", len(link)
            parts.append(link)
        return "".join(parts)


def _number(element: Element) -> tuple[str, int]:
    text = element.attributes["value"].strip().removeprefix("+").replace("INF", "1e999")
    if text == "NaN":
        raise Fault(element, "Modelica has no number NaN", "unsupported")
    text += ".0" * (element.tag == "real" and text.lstrip("-").isdigit())
    return text, SUM if text[0] == "-" else PRIMARY
