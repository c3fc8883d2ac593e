"""Reads the declarations of OpenModelica's flat text. It shares no code with flatmo, whose oracle it is."""

import re
from collections.abc import Iterator
from itertools import product, takewhile
from typing import NamedTuple

# An enumeration value is its position.
Scalar = float | bool | str

_TOKEN = re.compile(
    r""""(?:[^"\\]|\\.)*"|/\*.*?\*/|[<>=]+|\.[*/^]|(?:'(?:[^'\\]|\\.)*'|\[[^\]"]*\]|[\w.+-])+|\S""", re.DOTALL
)
_NUMBER = re.compile(r"-?\d+\.?\d*(e[+-]?\d+)?")
_PREFIXES = {"public", "protected", "final", "parameter", "constant", "discrete", "input", "output", "flow", "stream"}
_SECTIONS = {"initial", "equation", "algorithm", "end"}
_PRIMITIVES = {"Real", "Integer", "Boolean", "String", "enumeration", "Clock"}
_ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}


class Declarations(NamedTuple):
    """External objects are left out. A parameter's value is None unless it is known at translation time."""

    parameters: dict[str, Scalar | None]
    unknowns: set[str]


def _class_header(text: str) -> re.Match[str]:
    """Find the start of the flat class, which follows the functions."""
    return [*re.finditer(r'^class \S+(?: "(?:[^"\\]|\\.)*")?', text, re.MULTILINE | re.DOTALL)][-1]


def _declarations(text: str) -> Iterator[tuple[list[str], list[str]]]:
    """Yield the prefixes and the other tokens of each declaration of the flat class."""
    tokens = (token[0] for token in _TOKEN.finditer(text, _class_header(text).end()) if token[0][:2] != "/*")
    while (statement := list(takewhile(lambda token: token != ";", tokens))) and statement[0] not in _SECTIONS:
        prefixes = list(takewhile(_PREFIXES.__contains__, statement))
        yield prefixes, statement[len(prefixes) :]


def _split_arguments(tokens: list[str]) -> tuple[list[list[str]], list[str]]:
    """Return the arguments in the parentheses that the tokens start with, if any, and the tokens after them."""
    if tokens[:1] != ["("]:
        return [], tokens
    arguments: list[list[str]] = [[]]
    depth = 0
    for position, token in enumerate(tokens[1:], 1):
        depth += (token in ("(", "{")) - (token in (")", "}"))
        if depth < 0:
            return arguments, tokens[position + 1 :]
        if token == "," and not depth:
            arguments.append([])
        else:
            arguments[-1].append(token)
    raise ValueError(f"a parenthesis is not closed: {' '.join(tokens)}")


def _literal(tokens: list[str], enumeration: list[str]) -> Scalar | None:
    if len(tokens) != 1:
        return None
    token = tokens[0]
    if token.startswith('"'):
        return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token[1:-1])
    if token in ("true", "false"):
        return token == "true"
    if (last := token.rpartition(".")[2]) in enumeration:
        return enumeration.index(last) + 1
    return float(token) if _NUMBER.fullmatch(token) else None


def _parameter_value(tokens: list[str], enumeration: list[str]) -> Scalar | None:
    """`tokens` follow the parameter's name. One without a binding has its start value (section 8.6)."""
    arguments, rest = _split_arguments(tokens)
    attributes = {argument[0]: argument[2:] for argument in arguments}
    if attributes.get("fixed") == ["false"]:
        return None
    if rest[:1] != ["="]:
        return _literal(attributes.get("start", []), enumeration)
    is_described = len(rest) > 2 and rest[-1].startswith('"')
    return _literal(rest[1:-1] if is_described else rest[1:], enumeration)


def _elements(name: str, dimensions: str) -> list[str]:
    """omc keeps an array whole if its binding is a call that it cannot evaluate."""
    ranges = [range(1, int(size) + 1) for size in re.findall(r"\d+", dimensions)]
    return [f"{name}[{','.join(map(str, index))}]" for index in product(*ranges)] if ranges else [name]


def read_declarations(text: str) -> Declarations:
    found = Declarations({}, set())
    for prefixes, tokens in _declarations(text):
        type_name, _, dimensions = tokens[0].partition("[")
        if type_name not in _PRIMITIVES:
            continue
        literals, (name, *rest) = _split_arguments(tokens[1:])
        # flatmo writes no space between subscripts.
        names = _elements(name.replace(", ", ","), dimensions)
        if "parameter" in prefixes:
            value = _parameter_value(rest, [literal[0] for literal in literals if literal])
            found.parameters.update(dict.fromkeys(names, value))
        elif "constant" not in prefixes and "input" not in prefixes:
            found.unknowns.update(names)
    return found


def parameters_only(text: str) -> str:
    """Return a flat text with omc's functions, and a class `Parameters` of its parameters and constants.

    omc's equations and its calls of constructors are often not Modelica. An external object is left out, with every
    parameter that needs one.
    """
    kept, omitted = [], set()
    for prefixes, tokens in _declarations(text):
        name = _split_arguments(tokens[1:])[1][0]
        if {"parameter", "constant"}.isdisjoint(prefixes) or tokens[0].partition("[")[0] not in _PRIMITIVES:
            omitted.add(name)
        else:
            kept.append((name, [*prefixes, *tokens]))
    while needy := {name for name, tokens in kept if not omitted.isdisjoint(token.lstrip("-") for token in tokens)}:
        omitted |= needy
        kept = [(name, tokens) for name, tokens in kept if name not in needy]
    # omc prints a function that takes or passes a function in a notation of its own.
    definitions = re.finditer(r"^(?:\w+ )*function (\S+).*?^end \1;\n", text, re.MULTILINE | re.DOTALL)
    functions = "".join(each[0] for each in definitions if not re.search(r"#\(|<function>", each[0]))
    # `Real x[1]` declares an element, but would read as an array where `x` is also used whole.
    names = {name for name, _ in kept}
    whole = {name[:-3]: f"{{{name}}}" for name in names if name.endswith("[1]") and f"{name[:-3]}[2]" not in names}
    body = "".join(f"  {' '.join(whole.get(token, token) for token in tokens)};\n" for _, tokens in kept)
    return f"{functions}class Parameters\n{body}end Parameters;\n"
