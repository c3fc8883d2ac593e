"""The syntax tree. An `offset` is a position in the source text.

A number, a Boolean or a string stands for itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from flatmo.diagnostics import Diagnostic
from flatmo.model.names import join_name

# Expressions


class Name(NamedTuple):
    """A name or component reference. `subscripts` has an entry for each part, or is empty if no part has any."""

    parts: tuple[str, ...]
    subscripts: tuple[tuple[Expression, ...], ...]
    offset: int
    is_global: bool = False

    def __str__(self) -> str:
        return "." * self.is_global + ".".join(self.parts)


class Chain(NamedTuple):
    """Operators of one precedence, from the left. A link is an operator, its right operand and its offset."""

    first: Expression
    links: list[tuple[str, Expression, int]]
    offset: int


class Prefixed(NamedTuple):
    operator: str
    operand: Expression
    offset: int


class IfExpression(NamedTuple):
    branches: list[tuple[Expression, Expression]]
    otherwise: Expression
    offset: int


class Range(NamedTuple):
    start: Expression
    step: Expression | None
    stop: Expression
    offset: int


class Parenthesized(NamedTuple):
    """One expression, or the places for the outputs of a call."""

    items: list[Expression | None]
    offset: int


class Array(NamedTuple):
    elements: list[Expression]
    offset: int


class Matrix(NamedTuple):
    rows: list[list[Expression]]
    offset: int


class ForIndex(NamedTuple):
    name: str
    range: Expression | None
    offset: int


class Comprehension(NamedTuple):
    body: Expression
    indices: list[ForIndex]
    offset: int


class Call(NamedTuple):
    function: Name
    positional: tuple[Expression, ...]
    named: tuple[NamedArgument, ...]
    offset: int


class NamedArgument(NamedTuple):
    name: str
    value: Expression
    offset: int


class PartialApplication(NamedTuple):
    call: Call
    offset: int


class Selection(NamedTuple):
    """`(base)[subscripts]` or `(base).field`."""

    base: Expression
    selector: tuple[Expression, ...] | str
    offset: int


class Keyword(NamedTuple):
    """`end` or `:` in a subscript, `break` as a binding, or the statement `break` or `return`.

    Until a flat text is normalized, an empty place in a constructor is the empty word.
    """

    word: str
    offset: int


Expression: TypeAlias = (
    "bool | int | float | str | Name | Chain | Prefixed | IfExpression | Range | Parenthesized | Array | Matrix "
    "| Comprehension | Call | PartialApplication | Selection | Keyword"
)

# Equations, statements and constraints


class Equation(NamedTuple):
    """The operator is `=`; or `:=` in an algorithm; or `<=` or `>=` in a constraint."""

    left: Expression
    operator: str
    right: Expression
    offset: int


class Connect(NamedTuple):
    left: Name
    right: Name
    offset: int


class If(NamedTuple):
    branches: list[tuple[Expression, list[Clause]]]
    otherwise: list[Clause]
    offset: int


class When(NamedTuple):
    branches: list[tuple[Expression, list[Clause]]]
    offset: int


class For(NamedTuple):
    indices: list[ForIndex]
    body: list[Clause]
    offset: int


class While(NamedTuple):
    condition: Expression
    body: list[Clause]
    offset: int


class Allocation(NamedTuple):
    """JModelica.org's `init y as Real[n]`."""

    target: Name
    dimensions: tuple[Expression, ...]
    offset: int


Clause: TypeAlias = "Equation | Connect | If | When | For | While | Call | Keyword | Allocation"


class Section(NamedTuple):
    # `equation`, `algorithm`, either with `initial` before it, `parameter equation` or `constraint`.
    kind: str
    clauses: list[Clause]
    offset: int


# Elements


class Modifier(NamedTuple):
    """`name(arguments) = value`, or the redeclaration `element`. `a.b = 1` is written as `a(b = 1)`."""

    name: str
    arguments: tuple[Modifier, ...]
    value: Expression | None
    offset: int
    each: bool = False
    final: bool = False
    description: str = ""
    element: Component | ClassDefinition | None = None
    # `break name` or `break connect(a, b)`.
    deselects: str | Connect | None = None


Annotation: TypeAlias = tuple[Modifier, ...]


# The annotation that ranks a start value among those of its aliases. The lowest wins, and one without it has 1.
PRIORITY = "__flatmo_priority"

# The name of a constraining clause's modifier.
CONSTRAINED = "constrainedby"


class Constraining(NamedTuple):
    type: Name
    modifier: Modifier | None


class Component(NamedTuple):
    name: str
    type: Name | Enumeration
    # Those after the name, then those after the type.
    dimensions: tuple[Expression, ...]
    modifier: Modifier | None
    # The keywords before the type, and `protected`.
    prefixes: frozenset[str]
    condition: Expression | None
    description: str
    annotation: Annotation
    constraining: Constraining | None
    offset: int
    # The name as it was written, if it has dots or subscripts. In a flat class it has become `name`.
    declared: Name | None


class Extends(NamedTuple):
    base: Name
    modifier: Modifier | None
    prefixes: frozenset[str]
    offset: int


class Import(NamedTuple):
    """`alias` is None for `import path.*`."""

    alias: str | None
    path: Name
    offset: int


class External(NamedTuple):
    language: str
    name: str | None
    arguments: tuple[Expression, ...]
    result: Name | None
    annotation: Annotation
    offset: int


class Dialect(NamedTuple):
    """What the text of a class may do that Modelica does not allow."""

    # A declared name may hold dots and subscripts, so that `x[1]` is a scalar, and functions stand at the top level.
    flat_names: bool = False
    # A tool has checked and transformed it, which may break the rules on where a construct can stand.
    transformed: bool = False
    # A parameter may get its value from an equation, and so does not fall back on its start value.
    parameter_equations: bool = False
    # It may have what the tools print for lack of a Modelica form: `{}`, `_` and `f(x)[2]`, and `guess(x)`.
    printed_forms: bool = False
    # An initial equation may stand for the binding of a parameter.
    initial_bindings: bool = False
    # The functions and records beside it belong to it, and are checked even if it does not use them.
    self_contained: bool = False
    # It is a scalar Model that was written out, and is kept as it stands: nothing is folded, given a default or
    # scalarized. A list of outputs may have one place, and `Integer(e)` in it gives `e` an Integer output.
    verbatim: bool = False


MODELICA, FLAT = Dialect(), Dialect(True, True, True, True, True)
FLAT_DOCUMENT = FLAT._replace(initial_bindings=False, self_contained=True)
VERBATIM = FLAT_DOCUMENT._replace(verbatim=True)


class Composition(NamedTuple):
    elements: tuple[Component | ClassDefinition | Extends, ...]
    imports: tuple[Import, ...] = ()
    sections: tuple[Section, ...] = ()
    external: External | None = None
    # Whether it is `model extends Name(modifier)`.
    extends_inherited: bool = False
    # That modifier, or the attributes of an optimization class.
    modifier: Modifier | None = None
    dialect: Dialect = MODELICA


class ShortClass(NamedTuple):
    base: Name
    dimensions: tuple[Expression, ...]
    modifier: Modifier | None
    prefixes: frozenset[str]


class Enumeration(NamedTuple):
    """`literals` is None for `enumeration(:)`."""

    literals: tuple[str, ...] | None
    descriptions: tuple[str, ...]


class PartialDerivative(NamedTuple):
    function: Name
    inputs: tuple[str, ...]


# The prefix of the class that a document marks as its main one.
MAIN = "main"


class ClassDefinition(NamedTuple):
    name: str
    # Such as `model`, `operator record` or `expandable connector`. `pure` and `impure` are among the prefixes.
    kind: str
    prefixes: frozenset[str]
    body: Composition | ShortClass | Enumeration | PartialDerivative
    description: str
    annotation: Annotation
    constraining: Constraining | None
    offset: int


class StoredDefinition(NamedTuple):
    within: Name | None
    # Only a flat text has constants here.
    elements: tuple[ClassDefinition | Component, ...]
    # Those of the reader of a document.
    warnings: tuple[Diagnostic, ...] = ()


def find(modifiers: tuple[Modifier, ...], name: str) -> Modifier | None:
    return next((each for each in modifiers if each.name == name), None)


def flat_name(name: object) -> str | None:
    """The text of a name whose subscripts are Integer literals; None for anything else."""
    if not isinstance(name, Name) or any(type(each) is not int for part in name.subscripts for each in part):
        return None
    subscripts: Any = name.subscripts or ((),) * len(name.parts)
    return join_name(list(zip(name.parts, subscripts, strict=True)))


def without_offsets(node: object) -> object:
    """A value that is equal for two trees that are written alike."""
    if not isinstance(node, tuple | list):
        return node
    if isinstance(node, Chain):
        return without_offsets([node.first, *(link[:2] for link in node.links)])
    fields = getattr(node, "_fields", None) or [""] * len(node)
    ignored = ("offset", "description", "annotation")
    return [without_offsets(part) for field, part in zip(fields, node, strict=True) if field not in ignored]


def names_in(node: object) -> Iterator[Name]:
    """Every name that a tree holds."""
    pending = [node]
    while pending:
        current = pending.pop()
        if isinstance(current, tuple | list):
            if isinstance(current, Name):
                yield current
            pending += current[::-1]


def targets(clauses: Sequence[Clause]) -> Iterator[Name]:
    """The names that the statements assign to."""
    for clause in clauses:
        match clause:
            case Equation():
                places = clause.left.items if isinstance(clause.left, Parenthesized) else [clause.left]
                yield from (each for each in places if isinstance(each, Name))
            case If() | When():
                for _, body in (*clause.branches, (True, getattr(clause, "otherwise", []))):
                    yield from targets(body)
            case For() | While():
                yield from targets(clause.body)


def components(element: ClassDefinition | Component, prefix: str = "") -> list[Component]:
    """The components that a class itself declares, or only those that have the prefix."""
    elements = getattr(getattr(element, "body", None), "elements", ())
    return [each for each in elements if isinstance(each, Component) and (not prefix or prefix in each.prefixes)]


def rewritten(node: Any, rule: Callable[[Any], Any]) -> Any:
    """A copy of a tree in which `rule` has replaced each node, from the root down."""
    if hasattr(node, "_fields"):
        node = rule(node)
    if not isinstance(node, tuple | list):
        return node
    parts = [rewritten(part, rule) for part in node]
    return parts if isinstance(node, list) else tuple.__new__(type(node), parts)
