"""The flat model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property

from flatmo.diagnostics import Diagnostic
from flatmo.limits import running
from flatmo.model.bindings import ordered_bindings
from flatmo.model.clauses import CallEquation, Clauses, Equation
from flatmo.model.definitions import Experiment, Function, Optimization, Record, Variable
from flatmo.model.expressions import BuiltinCall
from flatmo.model.node import EMPTY
from flatmo.model.traverse import assigned_names, clause_expressions, walk_all
from flatmo.model.types import CONSTANT, CONTINUOUS, DISCRETE, PARAMETER


@dataclass(frozen=True)
class Model:
    """A flat Modelica or Optimica model. It is immutable, and prints as flat Modelica.

    A variable is a scalar, or before scalarization an array of scalars; records are split into their fields. The
    equations fall in three sets: `equations`, `bindings` and `initial_equations`.
    """

    name: str
    variables: tuple[Variable, ...] = ()
    equations: Clauses = ()
    initial_equations: Clauses = ()
    # The calls that give several parameters their values at once. Other bindings are `Variable.binding`.
    parameter_equations: tuple[CallEquation, ...] = ()
    functions: Mapping[str, Function] = EMPTY
    records: Mapping[str, Record] = EMPTY
    optimization: Optimization | None = None
    experiment: Experiment | None = None
    description: str = ""
    warnings: tuple[Diagnostic, ...] = field(default=(), compare=False)
    # False while it may still have arrays, records and loops outside its functions.
    is_scalar: bool = field(default=True, compare=False)
    # False only if it is known to have none, which saves a writer the search.
    _may_have_enumerations: bool = field(default=True, compare=False)
    # Whether it was flattened from Modelica source, and not read from a flat text or document.
    _from_source: bool = field(default=False, compare=False)
    # Why inlining has left a call of each of these functions.
    _not_inlined: Mapping[str, str] = field(default=EMPTY, compare=False)
    # The functions that could be inlined, and stay calls so that their `derivative` annotations count.
    _kept: frozenset[str] = field(default=frozenset(), compare=False)
    # The files and folders that `loadResource` has named.
    _resources: frozenset[str] = field(default=frozenset(), compare=False)

    def __getitem__(self, name: str) -> Variable:
        return self._by_name[name]

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    @cached_property
    def _by_name(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    @cached_property
    def bindings(self) -> tuple[Equation | CallEquation, ...]:
        """The equations of the parameters and constants, each after those that it depends on."""
        return ordered_bindings(self.variables, self.parameter_equations)

    @property
    def constants(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.variables if variable.variability is CONSTANT)

    @property
    def parameters(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.variables if variable.variability is PARAMETER)

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return tuple(v for v in self.variables if v.causality == "input" and v.variability > PARAMETER)

    @property
    def outputs(self) -> tuple[Variable, ...]:
        """Each is a state, an algebraic or a discrete variable as well."""
        return tuple(v for v in self.variables if v.causality == "output" and v.variability > PARAMETER)

    @property
    def unknowns(self) -> tuple[Variable, ...]:
        """The states, the algebraic and the discrete variables."""
        return tuple(variable for variable in self.variables if variable.is_unknown)

    @cached_property
    def states(self) -> tuple[Variable, ...]:
        """The unknowns whose derivative is in the dynamic equations."""
        nodes = walk_all(clause_expressions(self.equations))
        derived = (each.arguments[0] for each in nodes if type(each) is BuiltinCall and each.name == "der")
        names = {name for argument in derived for name in assigned_names(argument)}
        return tuple(variable for variable in self.unknowns if variable.name in names)

    @property
    def algebraics(self) -> tuple[Variable, ...]:
        states = {variable.name for variable in self.states}
        return tuple(v for v in self.unknowns if v.variability is CONTINUOUS and v.name not in states)

    @property
    def discretes(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.unknowns if variable.variability is DISCRETE)

    @property
    def aliases(self) -> tuple[Variable, ...]:
        """The variables that alias elimination took out of the equations."""
        return tuple(variable for variable in self.variables if variable.alias is not None)

    # Expressions may be nested deeper than the caller's recursion limit lets these methods follow.

    @running()
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._compared() == other._compared()

    @running()
    def __hash__(self) -> int:
        return hash(self._compared())

    def _compared(self) -> tuple[object, ...]:
        return tuple(getattr(self, each.name) for each in fields(self) if each.compare)

    @running()
    def __setstate__(self, state: bytes) -> None:
        import pickle

        vars(self).update(pickle.loads(state))

    @running()
    def __getstate__(self) -> bytes:
        import pickle

        return pickle.dumps({each.name: getattr(self, each.name) for each in fields(self)})

    def __repr__(self) -> str:
        return f"<Model {self.name}: {len(self.variables)} variables, {len(self.equations)} equations>"

    @running()
    def _repr_html_(self) -> str:
        from flatmo.formats.report.notebook import model_html

        return model_html(self)

    def __str__(self) -> str:
        from flatmo.model.text import ModelPrinter

        with running():
            return "".join(line + "\n" for line in ModelPrinter().model(self))
