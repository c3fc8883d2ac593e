"""The scalar model under construction: its variables, its auxiliary variables, and the clauses that define these."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto

from flatmo.diagnostics import Diagnostic, FlatmoError, Location
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.evaluation.purity import reads_files
from flatmo.limits import current, exceeded
from flatmo.model import arrays
from flatmo.model.algebra import invert
from flatmo.model.arrays import Value
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Action, Clause
from flatmo.model.definitions import Variable
from flatmo.model.expressions import FALSE, TRUE, Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.names import element_name, fresh_names
from flatmo.model.node import EMPTY, FrozenMap
from flatmo.model.types import CONTINUOUS, DISCRETE, PARAMETER, REAL, ArrayType, RecordType, Type, Variability
from flatmo.model.values import to_expression

# Stands for a guard that is too long to be written out.
LONG_GUARD = Reference("<guard>", TRUE.type)
_NOT_FIXED = FrozenMap[Expression]({"fixed": FALSE})


class Place(Enum):
    """The context of an expression, which decides where the auxiliary variables of a call in it are defined."""

    DYNAMIC = auto()
    INITIAL = auto()
    PARAMETER = auto()
    # In `State.local_clauses`, the body of the enclosing when-equation or algorithm.
    WHEN = auto()
    ALGORITHM = auto()
    # No auxiliary variables: each scalar of the result is a subscript or a field of the call.
    INLINE = auto()

    __hash__ = object.__hash__


class State:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables: dict[str, Variable] = {}
        self.auxiliaries: list[Variable] = []
        # The references to the elements of each array variable, as nested lists.
        self.arrays: dict[str, Value] = {}
        self.variabilities = {each.name: each.variability for each in model.variables}
        self.equations: list[Clause] = []
        self.initial_equations: list[Clause] = []
        self.parameter_equations: list[Clause] = []
        self.local_clauses: list[Clause] = []
        self.warnings: list[Diagnostic] = []
        self.place = Place.DYNAMIC
        self.initial = False
        # The condition under which the current expression is evaluated.
        self.guard: Expression = TRUE
        # The number of enclosing conditionals, and of those whose condition is not known at translation time.
        self.branches = self.conditional = 0
        # Whether a subscript out of range in such a branch is an error only when the branch is taken.
        self.asserts_range = False
        self.location: Location | None = None
        self.assigned_at_events: set[str] = set()
        self.has_reinit = False
        # By an algorithm's position among the equations: the outputs that none of its scalar statements assigns.
        self.unassigned: dict[int, list[Expression]] = {}
        self._frozen: dict[str, Value] = {}
        self._names = fresh_names(self.variabilities)

    @contextmanager
    def placed(self, place: Place, local_clauses: list[Clause] | None = None) -> Iterator[None]:
        saved = self.place, self.local_clauses, self.initial
        self.place, self.local_clauses = place, self.local_clauses if local_clauses is None else local_clauses
        self.initial = self.initial or place is Place.INITIAL
        try:
            yield
        finally:
            self.place, self.local_clauses, self.initial = saved

    def auxiliary(self, type: Type, variability: Variability = CONTINUOUS, fixed: bool = True) -> Value:
        """Declare auxiliary variables for a value of the type, and return the references to them."""

        def declare(name: str, type: Type) -> Value:
            if isinstance(type, ArrayType):
                sizes = [size or 0 for size in type.shape]
                return arrays.tabulate(
                    sizes, lambda *at: declare(element_name(name, (i + 1 for i in at)), type.element)
                )
            if isinstance(type, RecordType):
                return {field: declare(f"{name}.{field}", part) for field, part in type.fields}
            own = self.variabilities[name] = variability if type is REAL else min(variability, DISCRETE)
            attributes = EMPTY if fixed else _NOT_FIXED
            self.auxiliaries.append(
                Variable(name, type, own, attributes=attributes, auxiliary=True, location=self.location)
            )
            if self.place is Place.WHEN:
                self.assigned_at_events.add(name)
            return Reference(name, type)

        if len(self.auxiliaries) > current().scalars:
            raise exceeded("scalars", "the number of auxiliary variables", self.location)
        return declare(next(self._names), type)

    def assert_unreachable(self, message: str) -> bool:
        """Add an assertion that the current branch is never taken. Return False if none can be added here."""
        lists = {Place.DYNAMIC: self.equations, Place.INITIAL: self.initial_equations}
        clauses = self.local_clauses if self.place in (Place.WHEN, Place.ALGORITHM) else lists.get(self.place)
        if not (self.asserts_range and self.conditional) or clauses is None or self.guard is LONG_GUARD:
            return False
        assertion = Action(builtin("assert", invert(self.guard), literal(message)), self.location)
        if assertion not in clauses[-1:]:
            clauses.append(assertion)
        return True

    def decide(self, condition: Expression, freeze: bool = False) -> bool | None:
        """Evaluate a condition from structural parameters, or return None.

        With `freeze`, other parameters may be used too, and become structural.
        """
        if not freeze and reads_files(condition, self.model.functions):
            return None  # The file may have changed when the model is simulated.
        used: dict[str, Value] = {}

        def lookup(expression: Expression) -> Value:
            variable = self.variables.get(expression.name) if type(expression) is Reference else None
            if variable is None or variable.binding is None or variable.variability > PARAMETER:
                raise NotKnown
            if not (variable.structural or freeze or variable.name in self._frozen):
                raise NotKnown
            if variable.name not in used:
                used[variable.name] = Evaluator(self.model.functions, lookup).evaluate(variable.binding)
            return used[variable.name]

        try:
            result = bool(Evaluator(self.model.functions, lookup).evaluate(condition))
        except (NotKnown, FlatmoError):
            return None
        if freeze:
            self._frozen |= used
        return result

    def final_variables(self) -> tuple[Variable, ...]:
        variables = self.variables
        variables.update((each.name, each) for each in self.auxiliaries)
        for name in self.assigned_at_events:
            if variables[name].variability is CONTINUOUS:
                variables[name] = replace(variables[name], variability=DISCRETE)
        for name, value in self._frozen.items():
            own = variables[name]
            variables[name] = replace(
                own, structural=own.variability is PARAMETER, binding=to_expression(value, own.type)
            )
        return tuple(variables.values())
