"""The internal operators that JModelica.org and OpenModelica leave in their flat texts."""

from __future__ import annotations

from collections.abc import Set
from typing import Any

from flatmo.diagnostics import Location, Source, error
from flatmo.syntax import tree
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import Call, Name

# What `jmi_in_stream_eps` returns in JModelica.org's run-time system.
_IN_STREAM_EPSILON = 1e-8

# The values of these exist only in JModelica.org's run-time system.
_RUN_TIME = {
    **dict.fromkeys(("ds", "dsDer", "dynDer"), "dynamic state selection"),
    **dict.fromkeys(("delayIndicatorFirst", "delayIndicatorSecond"), "event indicators for delay"),
    "spatialDistIndicator": "event indicators for spatialDistribution",
}

OPENMODELICA = frozenset(("$OMC$PositiveMax", "$OMC$inStreamDiv"))
JMODELICA = frozenset(("_inStreamEpsilon", *_RUN_TIME))


def without_intrinsics(elements: TopLevel, used: Set[str], source: Source) -> TopLevel:
    """The text with ordinary expressions for the intrinsics in `used`. A declaration hides an intrinsic."""
    for element in elements:
        used = used - {element.name, *(each.name for each in tree.components(element))}

    def rule(node: Any) -> Any:
        if isinstance(node, Name) and str(node) == "_inStreamEpsilon" and str(node) in used:
            return _IN_STREAM_EPSILON
        if not isinstance(node, Call) or (name := str(node.function)) not in used:
            return node
        if name in _RUN_TIME:
            message = f"{name} belongs to JModelica.org's {_RUN_TIME[name]}, which only its run-time system evaluates"
            raise error("unsupported", message, Location(source, node.offset))
        if name == "$OMC$PositiveMax":
            return node._replace(function=Name(("max",), (), node.offset))
        if name == "$OMC$inStreamDiv" and len(node.positional) == 2:
            # The second argument is the value for a divisor of zero, which a sum of positive maxima never is.
            return tree.Parenthesized([node.positional[0]], node.offset)
        return node

    result: TopLevel = tree.rewritten(elements, rule) if used else elements
    return result
