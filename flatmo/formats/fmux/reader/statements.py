"""Maps the elements of statements to syntax, in a function or in an algorithm of the model."""

from __future__ import annotations

from flatmo.formats.fmux.reader import nodes
from flatmo.formats.fmux.reader.coercion import unwrapped
from flatmo.formats.fmux.reader.elements import Children, Element, choice, contents, flat_name, line, tag, unexpected
from flatmo.formats.fmux.reader.expressions import Expressions, branches
from flatmo.syntax import tree


def statements(elements: list[Element], scope: Expressions) -> list[tree.Clause]:
    result: list[tree.Clause] = []
    for each in elements:
        result += statements(contents(each), scope) if tag(each) == "Algorithm" else [_statement(each, scope)]
    return result


def _statement(element: Element, scope: Expressions) -> tree.Clause:
    at = line(element)

    def block(parent: Element | None) -> list[tree.Clause]:
        return [] if parent is None else statements(contents(parent), scope)

    match tag(element):
        case "Assign":
            parts = Children(element, "Identifier", "Expression")
            target, value = unwrapped(scope.target(parts.one("Identifier"))), scope.wrapped(parts.one("Expression"))
            return tree.Equation(
                target, ":=", scope.coercion.coerce(value, scope.coercion.evident_type(target), at), at
            )
        case "FunctionCallStatement":
            return scope.call_with_outputs(element, ":=")
        case "If":
            parts, cases = branches(element)
            bodies = [(scope.wrapped(test), block(body)) for test, body in cases]
            return tree.If(bodies, block(parts.optional("Else")), at)
        case "While":
            parts = Children(element, "Condition", "Statements")
            return tree.While(scope.wrapped(parts.one("Condition")), block(parts.one("Statements")), at)
        case "For":
            parts = Children(element, "Index", "Statements")
            indices = [_index(each, scope) for each in parts.every("Index") or [parts.one("Index")]]
            body = block(parts.one("Statements"))
            del scope.indices[-len(indices) :]
            return tree.For(indices, body, at)
        case "Assertion":
            return assertion(element, scope)
        case "Break" | "Return" if not contents(element):
            return tree.Keyword(tag(element).lower(), at)
    raise unexpected(element)


def _index(element: Element, scope: Expressions) -> tree.ForIndex:
    """Read a loop's index, and bring it into scope."""
    parts = Children(element, "IterationVariable", "IterationSet")
    values = None if (given := parts.optional("IterationSet")) is None else scope.wrapped(given)
    scope.indices.append(flat_name(parts.one("IterationVariable")))
    return tree.ForIndex(scope.indices[-1], values, line(element))


def assertion(element: Element, scope: Expressions) -> tree.Call:
    parts, at = Children(element, "Condition", "Message"), line(element)
    given = parts.optional("Message")
    # OpenModelica writes an expression, and the schema a text.
    message = "" if given is None else scope.wrapped(given) if len(given) else given.text or ""
    is_warning = choice(element, "level", "error", ("error", "warning")) == "warning"
    level = [tree.Name(("AssertionLevel", "warning"), (), at, True)] * is_warning
    return nodes.builtin("assert", at, scope.wrapped(parts.one("Condition")), message, *level)
