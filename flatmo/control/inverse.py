"""Inverse models: inverse kinematics and computed torque (Casella, Donida and Åkesson, 2009, section 3.3)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flatmo.api.entry import entry
from flatmo.control.linear import Names
from flatmo.control.plant import real_variables
from flatmo.diagnostics import counted, error
from flatmo.model.clauses import Clause
from flatmo.model.definitions import Variable
from flatmo.model.expressions import BuiltinCall, Expression, Reference
from flatmo.model.flat import Model
from flatmo.model.rewrite import map_model, model_expressions, without_attributes
from flatmo.model.traverse import Memo, clause_expressions, map_children, walk_all
from flatmo.model.types import CONTINUOUS, PARAMETER, REAL
from flatmo.passes.index_reduction import reduce_index
from flatmo.passes.scalarize import scalarize
from flatmo.passes.tables import with_interpolants
from flatmo.results.experiment import input_named
from flatmo.symbolic.naming import Namer

# So many derivatives of each new input are offered to index reduction. Those that it does not use are dropped.
_ORDERS = 20


@entry()
def invert(model: Model, inputs: Names = None, outputs: Names = None) -> Model:
    """The model of index 1 that computes `inputs` from `outputs`. By default these are all of the model's own.

    The derivatives that it needs are inputs too, named `der_y`, `der2_y` and so on. `flatmo.simulate` derives them from
    an input that is an expression of time. Initial equations are only kept for the states that are left.
    """
    model = with_interpolants(scalarize(model))
    causes = [each.name for each in model.inputs] if inputs is None else real_variables(model, inputs)
    effects = real_variables(model, [each.name for each in model.outputs] if outputs is None else outputs)
    for name in causes:
        input_named(model, name)
    if wrong := next((name for name in effects if not model[name].is_unknown), None):
        raise error("semantic", f"'{wrong}' is an input or an eliminated alias, so it cannot become an input")
    if len(causes) != len(effects) or not causes:
        counts = f"{counted(len(causes), 'input')} and {counted(len(effects), 'output')}"
        raise error("semantic", f"an inverse swaps as many inputs as outputs, and at least one; these are {counts}")
    namer = Namer(each.name for each in model.variables)
    chains = {name: [name, *(namer.derivative(name, order + 1) for order in range(_ORDERS))] for name in effects}

    def swapped(variable: Variable) -> Iterable[Variable]:
        if variable.name not in chains:
            yield replace(variable, causality="output") if variable.name in causes else variable
            return
        chain = chains[variable.name]
        yield replace(without_attributes(variable, "fixed", "stateSelect"), causality="input")
        for order, name in enumerate(chain[1:], 1):
            description = "der(" * order + variable.name + ")" * order
            yield Variable(name, REAL, causality="input", description=description, _derivative_of=chain[order - 1])

    @Memo
    def rewrite(expression: Expression) -> Expression:
        match expression:
            case BuiltinCall("der", [Reference(name)]) if name in chains:
                return Reference(chains[name][1], REAL)
        return map_children(expression, rewrite)

    variables = tuple(new for each in model.variables for new in swapped(each))
    inverse = reduce_index(map_model(replace(model, variables=variables, optimization=None), rewrite))
    inverse = _without_lost_states(inverse)
    used = {each.name for each in walk_all(model_expressions(inverse)) if type(each) is Reference}
    unused = {name for chain in chains.values() for i, name in enumerate(chain) if i and used.isdisjoint(chain[i:])}
    return replace(inverse, variables=tuple(each for each in inverse.variables if each.name not in unused))


def _without_lost_states(model: Model) -> Model:
    """The start values of what the new inputs determine stay as guesses."""
    states = {each.name for each in model.states}

    def is_lost(variable: Variable) -> bool:
        return variable.variability is CONTINUOUS and variable.name not in states

    def is_kept(clause: Clause) -> bool:
        used = [model[each.name] for each in walk_all(clause_expressions([clause])) if type(each) is Reference]
        return not any(map(is_lost, used)) or any(e.variability is PARAMETER and not e.is_fixed for e in used)

    variables = (without_attributes(each, "fixed") if is_lost(each) else each for each in model.variables)
    return replace(model, variables=tuple(variables), initial_equations=tuple(filter(is_kept, model.initial_equations)))
