"""The parameters that a flat text gives by equations, and bindings that only seem to form a cycle."""

from __future__ import annotations

from flatmo.flatten.assembly.variables import Declared, has_choice, is_marked_structural
from flatmo.flatten.typing import values
from flatmo.flatten.typing.context import Translation
from flatmo.flatten.typing.variability import first_varying, variability_of
from flatmo.instance.nodes import fault
from flatmo.model.bindings import dependencies_first
from flatmo.model.clauses import CallEquation, Clause, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import FALSE, TRUE, Call, Expression, IfExpression, Reference
from flatmo.model.operators import if_expression
from flatmo.model.traverse import defined_names, map_children, referenced_names
from flatmo.model.types import PARAMETER, accepts, shape_of
from flatmo.model.values import as_real


def bind_by_equations(
    t: Translation, variables: list[Declared], equations: list[Clause], initial: list[Clause], initial_bindings: bool
) -> tuple[CallEquation, ...]:
    """`equations` are those of a `parameter equation` section. With `initial_bindings`, so may `initial` ones be.

    Returns the calls that give several parameters. A parameter that is given in any other way is not fixed.
    """
    unbound = {
        each.instance.name: each
        for each in variables
        if each.instance.variability is PARAMETER and each.binding is None
    }
    # An initial equation says nothing new about a parameter whose `fixed` is given.
    open_names = {name for name, each in unbound.items() if "fixed" not in each.attributes}
    given: set[str] = set()
    calls: list[CallEquation] = []
    rest: list[Clause] = []
    for position, clause in enumerate([*equations, *initial]):
        names = defined_names(clause)
        value = clause.right if isinstance(clause, Equation) else getattr(clause, "call", None)
        if position < len(equations):
            _check_parameter_equation(clause, unbound, given)
            # JModelica.org prints such equations, and they are read as initial equations.
            if not initial_bindings and value and variability_of(t, value) > PARAMETER:
                varying = first_varying(t, value, PARAMETER)
                raise fault(
                    f"a parameter equation cannot depend on '{varying}', which is not a parameter", clause.location
                )
        if position < len(equations) or (initial_bindings and isinstance(clause, CallEquation)):
            is_binding = all(name in unbound and unbound[name].attributes.get("fixed") != FALSE for name in names)
        else:
            is_binding = initial_bindings and all(name in unbound and name in open_names for name in names)
        if not (names and is_binding and value and variability_of(t, value) <= PARAMETER):
            rest.append(clause)
        elif isinstance(clause, CallEquation):
            calls.append(clause)
        elif isinstance(clause, Equation) and isinstance(clause.left, Reference):
            if not accepts(clause.left.type, value.type):
                raise fault(
                    f"'{names[0]}' is of the type {clause.left.type}, but its value is {value.type}", clause.location
                )
            parameter = unbound.pop(names[0])
            parameter.binding, parameter.final = value, position >= len(equations)
        elif isinstance(clause, Equation) and isinstance(value, Call):
            calls.append(CallEquation((clause.left,), value, clause.location))
        else:
            rest.append(clause)
    for name in {
        name for clause in (rest if initial_bindings else ()) for name in defined_names(clause)
    } & unbound.keys():
        if name in open_names and unbound[name].attributes.get("free") != TRUE:
            unbound[name].set_attribute("fixed", FALSE)
    for name in (name for call in calls for name in defined_names(call)):
        # Index reduction marks the parameters whose values it has relied on, and leaves the call in place.
        if name in unbound:
            unbound[name].structural = is_marked_structural(unbound[name].instance)
    initial[:] = rest
    return tuple(calls)


def _check_parameter_equation(clause: Clause, unbound: dict[str, Declared], given: set[str]) -> None:
    """`given` collects the scalars that have got their values."""
    names = defined_names(clause)
    if isinstance(clause, Equation) and not names and 0 not in shape_of(clause.left.type):
        raise fault("a parameter equation must have a parameter on its left side", clause.location)
    for name in dict.fromkeys(names):
        if name not in unbound or name in given:
            raise fault(f"'{name}' is no parameter, or has a value already", clause.location)
        if not unbound[name].instance.dimensions:
            given.add(name)


def break_cycles(t: Translation, variables: list[Declared | Variable]) -> None:
    """`T = if use_T then T0 else f(h)` and `h = if use_T then g(T) else h0` are no cycle once `use_T` is known."""
    bound = {
        each.name if isinstance(each, Variable) else each.instance.name: each
        for each in variables
        if each.binding is not None
    }

    def needs(name: str) -> list[str]:
        binding = bound[name].binding
        return [each for each in referenced_names(binding) if each in bound] if binding else []

    def decided(expression: Expression) -> Expression:
        if not isinstance(expression, IfExpression):
            return map_children(expression, decided)
        branches: list[tuple[Expression, Expression]] = []
        for test, value in expression.branches:
            known = values.known(t, test)
            if known == TRUE:
                return if_expression(branches, decided(value))
            if known is None:
                branches.append((test, decided(value)))
        return if_expression(branches, decided(expression.otherwise))

    in_cycles: list[str] = []
    declared = {name: each for name, each in bound.items() if isinstance(each, Declared)}  # A copy has no choice.
    choosing = [name for name, each in declared.items() if each.binding and has_choice(each.binding)]
    dependencies_first(choosing, needs, lambda cycle: in_cycles.extend(cycle if cycle[2:] else ()))
    for name in dict.fromkeys(in_cycles):
        if parameter := declared.get(name):
            parameter.binding = parameter.binding and as_real(decided(parameter.binding), parameter.instance.simple)
