"""Equations, statements and constraints. `If`, `When`, `For` and `Action` are shared by all three."""

from __future__ import annotations

from dataclasses import field

from flatmo.diagnostics import Location
from flatmo.model.expressions import BuiltinCall, Call, Expression
from flatmo.model.node import node


class Clause:
    """The base of all equations, statements and constraints. Each prints as Modelica."""

    __slots__ = ()
    location: Location | None

    def __str__(self) -> str:
        from flatmo.model.text import ModelPrinter

        return "\n".join(ModelPrinter().clause(self, ""))


Clauses = tuple[Clause, ...]
Branches = tuple[tuple[Expression, Clauses], ...]
Outputs = tuple[Expression | None, ...]


@node
class Equation(Clause):
    left: Expression
    right: Expression
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class CallEquation(Clause):
    """`(a, , {b[1], b[2]}) = f(x)`. An output is None, a variable, or a constructor that holds variables."""

    outputs: Outputs
    call: Call | BuiltinCall
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class Assignment(Clause):
    target: Expression
    value: Expression
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class CallAssignment(Clause):
    """`(a, , b) := f(x)`, with outputs as in `CallEquation`."""

    outputs: Outputs
    call: Call | BuiltinCall
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class Action(Clause):
    """A call made for its effect: `assert`, `reinit`, `terminate`, `transition`, or a function."""

    call: Call | BuiltinCall
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class If(Clause):
    branches: Branches
    otherwise: Clauses = ()
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class When(Clause):
    """A when-equation or when-statement. Each condition is a Boolean, a vector of Booleans or a Clock."""

    branches: Branches
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class For(Clause):
    index: str
    range: Expression
    body: Clauses
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class While(Clause):
    condition: Expression
    body: Clauses
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class Break(Clause):
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class Return(Clause):
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class Algorithm(Clause):
    """An algorithm section of a model. It counts as one equation for each variable that it assigns."""

    body: Clauses
    location: Location | None = field(default=None, compare=False, repr=False)


@node
class Constraint(Clause):
    """An Optimica constraint. The relation is `=`, `<=` or `>=`."""

    relation: str
    left: Expression
    right: Expression
    location: Location | None = field(default=None, compare=False, repr=False)
