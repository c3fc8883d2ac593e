"""What a Model declares: variables, functions, records, and the optimization problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Literal

from flatmo.diagnostics import Location
from flatmo.model.clauses import Clauses
from flatmo.model.expressions import FALSE, TRUE, Expression, Reference
from flatmo.model.node import EMPTY, node
from flatmo.model.types import (
    BOOLEAN,
    CONTINUOUS,
    INTEGER,
    PARAMETER,
    REAL,
    STATE_SELECT,
    STRING,
    EnumerationType,
    RecordType,
    Type,
    Variability,
)

Causality = Literal["input", "output", "internal"]


def attribute_types(type: Type) -> dict[str, Type]:
    """The attributes of a scalar type (section 4.9, and Optimica's two), in the order in which they are written."""
    common: dict[str, Type] = {"start": type, "fixed": BOOLEAN}
    bounds: dict[str, Type] = {"min": type, "max": type}
    optimica: dict[str, Type] = {"free": BOOLEAN, "initialGuess": type}
    if type is REAL:
        real: dict[str, Type] = {"nominal": REAL, "unbounded": BOOLEAN, "stateSelect": STATE_SELECT}
        return {"quantity": STRING, "unit": STRING, "displayUnit": STRING, **bounds, **common, **real, **optimica}
    if type is INTEGER or isinstance(type, EnumerationType):
        return {"quantity": STRING, **bounds, **common, **optimica}
    if type is BOOLEAN:
        return {"quantity": STRING, **common, **optimica}
    return {"quantity": STRING, **common} if type is STRING else {}


@node
class Alias:
    """The variable that an eliminated variable is equal to, or opposite to."""

    name: str
    negated: bool = False


@node
class Variable:
    """A variable of a model or function, or a field of a record.

    In a model, only parameters and constants have a `binding`: any other is among the equations. An attribute of an
    array is an array of the same size, or one scalar for every element.
    """

    name: str
    type: Type
    variability: Variability = CONTINUOUS
    causality: Causality = "internal"
    binding: Expression | None = None
    attributes: Mapping[str, Expression] = EMPTY
    description: str = ""
    # The name of the type class that the source used, such as `Modelica.Units.SI.Length`.
    declared_type: str = field(default="", compare=False)
    # A parameter whose value decided the model's structure, so that it can no longer be changed.
    structural: bool = False
    # Made by flatmo to hold an intermediate result.
    auxiliary: bool = False
    alias: Alias | None = None
    # In a function or record, an expression or `Colon` for each dimension of an array.
    dimensions: tuple[Expression, ...] = ()
    location: Location | None = field(default=None, compare=False, repr=False)
    # The confidence numbers of its start value, with and without the parameters behind it. Lower is surer (8.6.2).
    _start_confidence: tuple[int, int] = field(default=(0, 0), compare=False, repr=False)
    # For a dummy derivative or an input of an inverse model, the name of the variable that it is the derivative of.
    _derivative_of: str = field(default="", compare=False, repr=False)
    # Whether it is a parameter whose binding no modifier may change, and whether it is inside a protected element.
    _final: bool = field(default=False, compare=False, repr=False)
    _protected: bool = field(default=False, compare=False, repr=False)

    @property
    def reference(self) -> Reference:
        return Reference(self.name, self.type)

    @property
    def is_free(self) -> bool:
        """Whether an optimizer chooses its value."""
        return self.attributes.get("free") == TRUE

    @property
    def is_fixed(self) -> bool:
        return self.attributes.get("fixed", TRUE if self.variability <= PARAMETER else FALSE) == TRUE

    @property
    def is_unknown(self) -> bool:
        """Whether the dynamic equations determine it."""
        return self.variability > PARAMETER and self.causality != "input" and self.alias is None


@node
class Record:
    name: str
    fields: tuple[Variable, ...]
    description: str = ""

    @property
    def type(self) -> RecordType:
        return RecordType(self.name, tuple((each.name, each.type) for each in self.fields))


@node
class External:
    """`external "language" result = name(arguments)`, with the defaults of section 12.9 filled in."""

    language: str
    name: str
    arguments: tuple[Expression, ...]
    result: Expression | None = None
    # `Library`, `Include` and the like.
    annotations: Mapping[str, tuple[str, ...]] = EMPTY
    # The `Resources` folder of the function's library, if that is installed.
    _resources: str = field(default="", compare=False, repr=False)


@node
class Derivative:
    """A `derivative` annotation (section 12.7.1)."""

    function: str
    order: int = 1
    no_derivative: tuple[str, ...] = ()
    zero_derivative: tuple[str, ...] = ()


@node
class Inverse:
    """An `inverse` annotation: `value` gives the input `name` from the other inputs and the output."""

    name: str
    value: Expression


# What a simulator needs to know of a function besides its derivatives and inverses (section 18.3).
FUNCTION_ANNOTATIONS = ("smoothOrder", "Inline", "LateInline", "InlineAfterIndexReduction", "GenerateEvents")


@node
class Function:
    """A function with its arrays and records.

    A call binds the inputs, gives each other variable its binding (or zeros) in the order of `variables`, and runs
    `body`. No input is a function: each function that was passed as an argument has its own copy of the callee.
    """

    name: str
    variables: tuple[Variable, ...]
    body: Clauses = ()
    external: External | None = None
    derivatives: tuple[Derivative, ...] = ()
    inverses: tuple[Inverse, ...] = ()
    impure: bool = False
    description: str = ""
    location: Location | None = field(default=None, compare=False, repr=False)
    # Those of `FUNCTION_ANNOTATIONS` that it has.
    _annotations: Mapping[str, bool | int] = field(default=EMPTY, compare=False, repr=False)

    @property
    def _generates_events(self) -> bool:
        return self._annotations.get("GenerateEvents") is True

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.variables if variable.causality == "input")

    @property
    def outputs(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.variables if variable.causality == "output")


@node
class Optimization:
    """An Optimica problem. Its interval is given by the model's parameters `startTime` and `finalTime`.

    The value `x(t)` of a variable at an instant is the builtin call `at(x, t)`.
    """

    objective: Expression | None = None
    integrand: Expression | None = None
    constraints: Clauses = ()
    static: bool = False


@node
class Experiment:
    start_time: float | None = None
    stop_time: float | None = None
    tolerance: float | None = None
    interval: float | None = None

    def settings(self) -> dict[str, float]:
        """Those that are given, under their names in the `experiment` annotation."""
        values = (self.start_time, self.stop_time, self.tolerance, self.interval)
        return {name: value for name, value in zip(EXPERIMENT_SETTINGS, values, strict=True) if value is not None}


EXPERIMENT_SETTINGS = ("StartTime", "StopTime", "Tolerance", "Interval")
