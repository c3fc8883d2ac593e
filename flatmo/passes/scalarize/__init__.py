"""Takes a Model with arrays, records and loops, and gives one whose variables and equations are scalars.

Functions keep their arrays and records, so an argument may be a constructor of scalars. A call with a non-scalar result
is evaluated once, into variables. `der` is applied to variables only. Operations on literals are folded, and conditions
that depend only on structural parameters are resolved.
"""

from __future__ import annotations

from dataclasses import replace

from flatmo.diagnostics import error
from flatmo.limits import running
from flatmo.model.clauses import When
from flatmo.model.flat import Model
from flatmo.model.initial import start_equations, with_start_equations
from flatmo.model.rewrite import without_unused_definitions
from flatmo.model.traverse import walk_clauses
from flatmo.model.types import CONTINUOUS, DISCRETE, shape_of
from flatmo.passes.scalarize.equations import EquationExpander
from flatmo.passes.scalarize.state import Place, State
from flatmo.passes.scalarize.statements import complete_algorithms
from flatmo.passes.scalarize.variables import scalar_variables

__all__ = ["scalarize", "with_arrays"]


@running()
def scalarize(model: Model) -> Model:
    """Return the model with scalar variables and equations. A scalar model is returned unchanged."""
    if model.is_scalar:
        return model
    state = State(model)
    expander = EquationExpander(state)
    scalar_variables(expander)
    with state.placed(Place.PARAMETER):
        expander.equations(model.parameter_equations, state.parameter_equations)
    with state.placed(Place.INITIAL):
        implied = set(start_equations(model.variables)) if model.initial_equations else set()
        expander.equations([each for each in model.initial_equations if each not in implied], state.initial_equations)
    expander.equations(model.equations, state.equations)
    if state.unassigned:
        complete_algorithms(state)
    problem = model.optimization
    if problem is not None:
        with state.placed(Place.INLINE):
            objective = problem.objective and expander.expand(problem.objective)
            constraints = expander.equations(problem.constraints, [])
        integrand = problem.integrand and expander.expand(problem.integrand)
        problem = replace(problem, objective=objective, integrand=integrand, constraints=tuple(constraints))
    result = replace(
        model,
        variables=state.final_variables(),
        equations=tuple(state.equations),
        initial_equations=tuple(state.initial_equations),
        parameter_equations=tuple(state.parameter_equations),  # type: ignore[arg-type]
        optimization=problem,
        warnings=(*model.warnings, *state.warnings),
        is_scalar=True,
    )
    if state.has_reinit and model._from_source:
        from flatmo.structure.reinit import check_reinit

        check_reinit(result)
    return without_unused_definitions(with_start_equations(result))


def with_arrays(model: Model) -> Model:
    """Finish the model, keeping its arrays.

    A model with when-clauses is scalarized on the side, to find out whether they assign all elements of an array.
    """
    if any(isinstance(each, When) for each in walk_clauses(model.equations)):
        kinds: dict[str, set[object]] = {}
        for each in scalarize(model).variables:
            kinds.setdefault(each.name.rpartition("[")[0], set()).add(each.variability)
        variables = []
        for each in model.variables:
            if each.variability is CONTINUOUS and shape_of(each.type) and DISCRETE in kinds.get(each.name, ()):
                if CONTINUOUS not in kinds[each.name]:
                    each = replace(each, variability=DISCRETE)
                elif "fixed" in each.attributes:
                    message = f"'{each.name}' is fixed, and only in part discrete, so it cannot be kept as an array"
                    raise error("unsupported", message, each.location)
            variables.append(each)
        model = replace(model, variables=tuple(variables))
    return without_unused_definitions(with_start_equations(model))
