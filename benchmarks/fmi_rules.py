"""Checks an FMUX document against the rules of FMI 1.0 that its schema does not express.

    python benchmarks/fmi_rules.py modelDescription.xml...

The rules are those of tables 4.3 and 4.5 of Parrotto's thesis, and those whose breach the FMI Library logs as an error.
This file imports nothing of flatmo, so that it is a second opinion on the writer.
"""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from math import isclose
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_TYPES = ("Real", "Integer", "Boolean", "String", "Enumeration")
_UNDEFINED_REFERENCE = 2**32 - 1
_QUOTED = re.compile(r"""'(\\['"?\\abfnrtv]|[^\\'])+'""")
_PART = re.compile(r"[A-Za-z_][A-Za-z_0-9]*(\[[0-9]+(, ?[0-9]+)*\])?")
_DERIVATIVE = re.compile(r"der\((.*?)(, ?[0-9]+)?\)")


class _Variable:
    def __init__(self, element: Element) -> None:
        self.element = element
        self.name = element.attrib["name"]
        self.typed = next(each for each in element if each.tag in _TYPES)
        self.variability = element.get("variability", "continuous")
        self.causality = element.get("causality", "internal")
        self.alias = element.get("alias", "noAlias")
        self.start = self.typed.get("start")
        self.is_fixed = _is_true(self.typed.get("fixed", "true"))


def breaches(document: bytes) -> list[str]:
    """Return a message for each breach in a document that is valid against the schema."""
    root = ElementTree.fromstring(document)
    variables = [_Variable(each) for each in root.iterfind("ModelVariables/ScalarVariable")]
    rules = _names, _types, _display_units, _starts, _guesses, _alias_sets, _dependencies
    return [message for rule in rules for message in rule(root, variables)]


def _is_true(text: str) -> bool:
    return text.strip() in ("true", "1")


def _is_structured(name: str) -> bool:
    # A quoted name becomes a plain one, but only where it is a whole identifier.
    name = re.sub(r"(?<![^.(])\0(?![^.\[,)])", "q", _QUOTED.sub("\0", name))
    if derivative := _DERIVATIVE.fullmatch(name):
        name = derivative[1]
    return all(map(_PART.fullmatch, name.split(".")))


def _names(root: Element, variables: list[_Variable]) -> Iterator[str]:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z_0-9]*", root.attrib["modelIdentifier"]):
        yield "the modelIdentifier is not a name in C"
    for name, count in Counter(each.name for each in variables).items():
        if count > 1:
            yield f"{name} is declared {count} times"
        if root.get("variableNamingConvention") == "structured" and not _is_structured(name):
            yield f"{name} is not a structured name"


def _types(root: Element, variables: list[_Variable]) -> Iterator[str]:
    defined = {each.get("name"): each[0].tag for each in root.iterfind("TypeDefinitions/Type")}
    for each in variables:
        declared, kind = each.typed.get("declaredType"), each.typed.tag
        if declared is not None and defined.get(declared) != f"{kind}Type":
            yield f"{each.name} has the declaredType {declared}, which is not defined as a {kind}Type"
        if kind != "Real" and each.variability == "continuous":
            yield f"{each.name} is continuous, but not a Real"


def _display_units(root: Element, variables: list[_Variable]) -> Iterator[str]:
    defined = {
        (unit.get("unit"), each.get("displayUnit")) for unit in root.iterfind("UnitDefinitions/*") for each in unit
    }
    types = {each.attrib["name"]: each[0].attrib for each in root.iterfind("TypeDefinitions/Type")}
    users = [(v.name, types.get(v.typed.get("declaredType", ""), {}) | v.typed.attrib) for v in variables]
    for name, given in (*types.items(), *users):
        if given.get("displayUnit") and (given.get("unit"), given["displayUnit"]) not in defined:
            yield f"{name} has the displayUnit {given['displayUnit']}, which is not defined for its unit"


def _starts(_: Element, variables: list[_Variable]) -> Iterator[str]:
    for each in variables:
        if each.start is None:
            if "fixed" in each.typed.attrib:
                yield f"{each.name} has fixed, but no start"
            if each.causality == "input":
                yield f"{each.name} is an input, but has no start"
            if each.variability == "constant" or each.element.findtext("VariableCategory") == "independentParameter":
                yield f"{each.name} is a constant or an independent parameter, but has no start"


def _path(element: Element) -> tuple[str, ...]:
    """The identifiers and subscripts of a qualified name."""
    return tuple(filter(None, (each.get("name") or (each.text or "").strip() for each in element.iter())))


def _guesses(root: Element, variables: list[_Variable]) -> Iterator[str]:
    """FMUX states a fixed start value as an initial equation too, so one without such an equation is a guess."""
    sides = root.iterfind("{*}InitialEquations/{*}Equation/{*}Sub")
    initialized = {_path(each[0]) for each in sides if each[0].tag.endswith("}Identifier")}
    for each in variables:
        is_unknown = each.variability == "continuous" and each.causality != "input" and each.alias == "noAlias"
        path = each.element.find("QualifiedName")
        if is_unknown and each.start is not None and each.is_fixed and path is not None:
            if _path(path) not in initialized:
                yield f'{each.name} has a guess, but not fixed="false"'


def _shared_start(variable: _Variable) -> float | str | None:
    """The start value that it gives the value reference. None if the type has no negation."""
    assert variable.start is not None
    kind, is_negated = variable.typed.tag, variable.alias == "negatedAlias"
    if kind == "Boolean":
        return _is_true(variable.start) != is_negated
    if kind in ("Real", "Integer"):
        return -float(variable.start) if is_negated else float(variable.start)
    return None if is_negated else variable.start


def _agree(first: float | str | None, second: float | str | None) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=1e-14, abs_tol=1e-14)
    return first is not None and first == second


def _alias_sets(_: Element, variables: list[_Variable]) -> Iterator[str]:
    sets = defaultdict(list)
    for each in variables:
        sets[each.typed.tag, int(each.element.attrib["valueReference"])].append(each)
    for (_kind, reference), members in sets.items():
        if reference == _UNDEFINED_REFERENCE:
            yield f"{members[0].name} has the undefined valueReference"
        if (owners := sum(each.alias == "noAlias" for each in members)) != 1:
            yield f"the valueReference of {members[0].name} has {owners} variables that are not aliases"
        started = [each for each in members if each.start is not None]
        for each in started[1:]:
            if not _agree(_shared_start(started[0]), _shared_start(each)) or each.is_fixed != started[0].is_fixed:
                yield f"{each.name} and its alias {started[0].name} differ in start or fixed"


def _dependencies(_: Element, variables: list[_Variable]) -> Iterator[str]:
    inputs = {each.name for each in variables if each.causality == "input"}
    for each in variables:
        if each.element.find("DirectDependency") is not None and each.causality != "output":
            yield f"{each.name} has a DirectDependency, but is not an output"
        for name in each.element.iterfind("DirectDependency/Name"):
            if (name.text or "").strip() not in inputs:
                yield f"{each.name} depends directly on {name.text}, which is not an input"


if __name__ == "__main__":
    found = [f"{path}: {message}" for path in sys.argv[1:] for message in breaches(Path(path).read_bytes())]
    print("\n".join(found) or "no breaches")
    sys.exit(bool(found))
