"""The state of one translation, and the context in which an expression is typed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from flatmo.diagnostics import FlatmoError, Location, error, warning
from flatmo.evaluation.evaluator import NotKnown
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Instance, Node, Scope, new_tuple
from flatmo.instance.top import Top
from flatmo.limits import current, exceeded
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import Expression, LoopIndex, Reference
from flatmo.model.traverse import TermCounter, walk_all
from flatmo.model.types import Type
from flatmo.syntax import tree

if TYPE_CHECKING:
    from flatmo.flatten.typing.activation import Activation
    from flatmo.flatten.typing.callees import Callee, Closure
    from flatmo.flatten.typing.definitions import Definitions


class NeedsIndex(NotKnown):
    """A required value depends on a loop index. The loop is then unrolled, and typed once for each index value."""


class Translation:
    definitions: Definitions

    def __init__(
        self, top: Top, root: Instance, build_function: Callable[[Translation, Callee, Mapping[str, Closure]], Function]
    ) -> None:
        self.top, self.root, self.build_function = top, root, build_function
        # The model's variables, by the identity of their references. A function's variable may have the same name.
        self.instances: dict[int, Instance] = {}
        # The values of modifiers that several instances share.
        self.typed: dict[tuple[int, Scope], Expression] = {}
        # The same, with their sizes worked out, for those that are split over fields or elements.
        self.sized: dict[tuple[int, Scope], Expression] = {}
        # The constructor that stands for each record of the model.
        self.records: dict[Instance, Expression] = {}
        # The rows evaluated so far, for each array parameter whose evaluation is in progress.
        self.partial_rows: dict[Instance, object] = {}
        # Evaluated array and record modifiers, by identity: the expression, its value, and the parameters it used.
        self.evaluated_modifiers: dict[int, tuple[Expression, object, list[Instance]]] = {}
        # Types a call of `inStream` and the like, once the connections are known.
        self.connection_operator: Callable[[tree.Call, Context], Expression] | None = None
        # The variables that are assigned in a when-clause.
        self.assigned_at_events: set[str] = set()
        # The Boolean, Integer and similar expressions outside when-clauses. They may only change at events.
        self.discrete_values: list[tuple[Expression, Scope, Location]] = []
        # The arguments of `pre` outside when-clauses. They must be discrete-time variables.
        self.pre_arguments: list[tuple[Expression, Scope, Location]] = []
        # For `der(x) := e`: the auxiliary variable and its equation, by state name and whether the section is initial.
        self.assigned_derivatives: dict[tuple[str, bool], tuple[Variable, Equation]] = {}
        self.derivative_count = 0
        # Whether some `der` occurs in a branch of an if-expression or if-statement.
        self.has_guarded_derivatives = False
        self.has_clocks = False
        # The paths that `loadResource` has given.
        self.resources: set[str] = set()
        # The identifiers of an instance's components that are states of a state machine.
        self.states: dict[Instance, set[str]] = {}
        # The model's variables whose values have decided something, by name.
        self.structural: dict[str, Instance] = {}
        # The components that may differ from their likes in an array, and so are no pattern for them.
        self.singled_out: set[Instance] = set()
        # Whether some value was split over an array in spite of an `each`, which the syntax does not show.
        self.splits_each = False
        self.scalars = 0
        self.terms = TermCounter()
        self._depth = 0

    def warn(self, message: str, at: Location | None) -> None:
        self.top.warnings.append(warning("semantic", message, at))

    def single_out(self, node: Node | None) -> None:
        """Note that what this component gives depends on its name or its connections. So do the ones around it."""
        while isinstance(node, Instance):
            self.singled_out.add(node)
            node = node.parent

    @contextmanager
    def nested(self, at: Location) -> Iterator[None]:
        if self._depth >= current().nesting:
            raise exceeded("nesting", "the nesting of branches and loops", at)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1


class Context:
    __slots__ = (
        "activation",
        "guarded",
        "in_algorithm",
        "in_branch",
        "in_function",
        "in_loop",
        "in_when",
        "indices",
        "initial",
        "last",
        "scope",
        "t",
    )

    def __init__(self, t: Translation, scope: Scope) -> None:
        self.t, self.scope = t, scope
        # The enclosing loops' indices: a `LoopIndex`, or a literal where the loop is unrolled.
        self.indices: Mapping[str, Expression] = {}
        # Gives the meaning of `end` in a subscript.
        self.last: Callable[[], Expression] | None = None
        # Binds the variables of the enclosing function or record.
        self.activation: Activation | None = None
        # Whether the expression becomes a part of a function, where sizes may be unknown until it runs.
        self.in_function = False
        self.in_algorithm = self.in_loop = self.initial = False
        # Empty, `when` or `clock`.
        self.in_when = ""
        # Whether the expression is inside an if-expression, if-equation or if-statement.
        self.in_branch = False
        # Whether an out-of-range subscript is left as a run-time error, since a condition may prevent its evaluation.
        self.guarded = False

    def replace(self, **changes: object) -> Context:
        other = Context.__new__(Context)
        other.t, other.scope, other.indices, other.last = self.t, self.scope, self.indices, self.last
        other.activation, other.in_function, other.in_algorithm = self.activation, self.in_function, self.in_algorithm
        other.in_loop, other.initial, other.in_when = self.in_loop, self.initial, self.in_when
        other.in_branch, other.guarded = self.in_branch, self.guarded
        for name, value in changes.items():
            setattr(other, name, value)
        return other

    def with_index(self, name: str, value: Expression) -> Context:
        return self.replace(indices={**self.indices, name: value})

    def new_index(self, name: str, type: Type) -> LoopIndex:
        """Create a loop index that shadows no model variable or argument, which a default argument might refer to."""
        near = [value for other, value in self.indices.items() if other != name]
        if self.activation and not self.activation.symbolic:
            near += self.activation.given.values()
        taken = {each.name for each in walk_all(near) if isinstance(each, Reference | LoopIndex)}
        variables = {} if self.in_function else contents(self.t.root).members
        name = name.replace("$", "_")
        while name in taken or name in variables:
            name += "_"
        return LoopIndex(name, type)

    def at(self, offset: int) -> Location:
        return new_tuple(Location, (self.scope.source, offset))  # type: ignore[no-any-return]

    def fault(self, message: str, offset: int) -> FlatmoError:
        return error("semantic", message, Location(self.scope.source, offset))


def unsupported(message: str, at: Location | None = None) -> FlatmoError:
    return error("unsupported", message, at)
