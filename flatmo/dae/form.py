"""The parts of a DAE."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from flatmo.diagnostics import Location
from flatmo.model.clauses import Clauses, Equation
from flatmo.model.expressions import Expression, Reference
from flatmo.model.flat import Model
from flatmo.symbolic.linear import Terms


class Kind(Enum):
    PARAMETER = auto()
    INPUT = auto()
    STATE = auto()
    DERIVATIVE = auto()
    ALGEBRAIC = auto()
    # It only changes at events. The conditions of when-clauses are among these.
    DISCRETE = auto()
    PRE = auto()
    CLOCKED = auto()
    PREVIOUS = auto()
    # The simulator gives it its value: that of a zero crossing, a sample, a delay, `terminal()` and the like.
    GIVEN = auto()
    # It only lives within a block.
    TEMPORARY = auto()


class Symbol(NamedTuple):
    """A variable of the DAE. `of` names the variable that it is the derivative, `pre` or `previous` value of."""

    reference: Reference
    kind: Kind
    start: Expression | None = None
    of: str = ""


class Solved(NamedTuple):
    """Statements that compute the unknowns."""

    unknowns: tuple[Reference, ...]
    statements: Clauses
    location: Location | None
    # Whether the equation had to be rearranged. If it is then divided by zero, it may hold for any value.
    is_rearranged: bool = False


class Loop(NamedTuple):
    """Equations that must be solved together.

    A solver varies `unknowns`, runs `statements`, and makes the two sides of each of `residuals` equal. A nonlinear
    loop is torn, so that the statements compute most of its variables. A linear one is whole, since only pivoting
    solves it stably, and `rows` are its coefficients.
    """

    unknowns: tuple[Reference, ...]
    statements: Clauses
    residuals: tuple[Equation, ...]
    rows: tuple[Terms, ...] | None
    location: Location | None


Block = Solved | Loop


class System(NamedTuple):
    """Blocks in the order of evaluation, and the assertions, `reinit` and other actions that follow their solution."""

    blocks: tuple[Block, ...]
    actions: Clauses = ()
    # The initial equations that no unknown is left for. They must hold all the same.
    redundant: tuple[Equation, ...] = ()


class ZeroCrossing(NamedTuple):
    """A relation or a `floor` that is held between events (section 8.5).

    The equations use `variable`. An event is due when `guard` holds and `expression` has another value.
    """

    variable: Reference
    expression: Expression
    guard: Expression
    source: Expression
    # For a time event, the instant, which only changes at events.
    instant: Expression | None
    location: Location | None


class Sample(NamedTuple):
    """`sample(start, interval)`."""

    variable: Reference
    start: Expression
    interval: Expression


class Delay(NamedTuple):
    variable: Reference
    expression: Expression
    time: Expression
    maximum: Expression


class SubClock(NamedTuple):
    """It ticks at every `factor`-th tick of its base clock, from the tick `shift` on."""

    factor: int
    shift: int
    # The variables for `interval()` and `firstTick()`.
    interval: Reference
    first_tick: Reference
    # The variables that take the left limit of a continuous-time expression at each tick.
    samples: tuple[tuple[Reference, Expression], ...]
    # For a discretized partition, its states and the method that integrates them (section 16.8).
    states: tuple[str, ...]
    solver: str
    actions: Clauses


class BaseClock(NamedTuple):
    """A base-clock partition (section 16.7). It ticks `resolution` times in each `interval`, or on `condition`.

    An interval that is not a parameter expression is evaluated after each tick of the first sub-clock.
    """

    interval: Expression
    resolution: int
    condition: Expression | None
    sub_clocks: tuple[SubClock, ...]
    # In the order of evaluation, each with the position of its sub-clock.
    blocks: tuple[tuple[int, Block], ...]


@dataclass(frozen=True, eq=False)
class Dae:
    """`model` has been through the passes. Its aliases and functions still hold; its equations are in the systems."""

    model: Model
    symbols: Mapping[str, Symbol]
    # The bindings that need no unknown, in the order of evaluation.
    parameters: Clauses
    # The parameters that the initialization determines.
    computed_parameters: frozenset[str]
    initialization: System
    simulation: System
    zero_crossings: tuple[ZeroCrossing, ...]
    samples: tuple[Sample, ...]
    delays: tuple[Delay, ...]
    clocks: tuple[BaseClock, ...]
    terminal: Reference
    # The weight of the actual expressions in `homotopy_initialization`, from 0 to 1.
    homotopy: Reference
    # These two are made when a solver asks. The first is None if the model has no `homotopy`.
    homotopy_initialization: Callable[[], System | None]
    # It leaves at their start values the states that no initial equation gives outright, for when those are singular.
    plain_initialization: Callable[[], System]

    def of_kind(self, *kinds: Kind) -> list[Symbol]:
        return [each for each in self.symbols.values() if each.kind in kinds]

    @property
    def dummy_derivatives(self) -> list[tuple[str, str]]:
        """The name of each variable that has a dummy derivative, and that of the derivative. Either may be an alias."""
        return [(each._derivative_of, each.name) for each in self.model.variables if each._derivative_of in self.model]
