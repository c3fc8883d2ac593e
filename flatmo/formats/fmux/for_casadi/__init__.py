"""Rewrites a scalar Model to the subset that the FMUX reader of `casadi.DaeBuilder` accepts.

Every variable is a Real. Each equation has a variable or a derivative on its left, and its right side uses only what
earlier equations define. There are no functions, no if-expressions and no bindings, and time is a state.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import cast

from flatmo.diagnostics import Diagnostic, located, warning
from flatmo.formats.fmux.for_casadi.arithmetic import Arithmetic, is_computed, refusal
from flatmo.limits import running
from flatmo.model.algebra import real_call, subtract
from flatmo.model.clauses import Action, Clauses, Constraint, Equation, When
from flatmo.model.definitions import Optimization, Variable
from flatmo.model.expressions import ZERO, BuiltinCall, Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.names import is_auxiliary_name
from flatmo.model.node import EMPTY, FrozenMap
from flatmo.model.rewrite import model_expressions
from flatmo.model.traverse import clause_expressions, map_children, substitute, walk, walk_all, walk_clauses
from flatmo.model.types import CONSTANT, CONTINUOUS, PARAMETER, REAL, STRING, ExternalObjectType
from flatmo.passes.pipeline import Pass, transform
from flatmo.structure import Block, blocks, incidence
from flatmo.symbolic.functions import is_smooth
from flatmo.symbolic.linear import Singular, linear_terms, solve_linear, solved_for

__all__ = ["for_casadi"]

_NUMERIC_ATTRIBUTES = ("start", "min", "max", "nominal", "initialGuess")
# Appended to the description of a parameter that no equation uses, because it is structural or dependent.
_UNUSED_NOTE = " (for information only)"


@running()
def for_casadi(model: Model) -> Model:
    """Rewrite the model for CasADi. Reject what has no explicit form, such as a nonlinear algebraic loop."""
    for clause in walk_clauses(model.equations):
        if isinstance(clause, When):
            raise located(refusal("a when-clause", "-f mxml"), clause.location)
    warnings = _lost_annotations(model)
    model = transform(model, Pass.INDEX | Pass.INVERSES | Pass.INLINE | Pass.CALLS)
    arithmetic = Arithmetic(model)
    equations = arithmetic.equations(model.equations)
    equations += (
        Equation(Reference(each.name, REAL), arithmetic.reference(each.name), each.location) for each in model.aliases
    )
    initial = arithmetic.equations(model.initial_equations)
    problem = model.optimization and _problem(model.optimization, arithmetic)
    variables = [new for variable in model.variables if (new := _variable(variable, arithmetic))]

    equations = [*arithmetic.definitions, *equations]
    arithmetic.definitions = []
    ordered = []
    for block in blocks(incidence(Model(model.name, (*variables, *arithmetic.variables), tuple(equations)))):
        ordered += _solved_block(block, arithmetic)
    ordered, initial = _without_derivatives_on_the_right(ordered, initial + arithmetic.initial_equations, arithmetic)

    warnings = model.warnings + warnings
    actions = [each for each in walk_clauses(model.equations + model.initial_equations) if isinstance(each, Action)]
    if actions:
        warnings += (warning("unsupported", "FMUX has no assertions, so they are left out", actions[0].location),)
    result = replace(
        model,
        variables=(*variables, *arithmetic.variables),
        equations=tuple(ordered),
        parameter_equations=(),
        functions=EMPTY,
        records=EMPTY,
        optimization=problem,
        warnings=warnings,
    )
    computed = [each for each in model.variables if is_computed(each) and each.name in result]
    result = replace(result, initial_equations=_solved_initial_equations(initial, result, computed))
    return _with_computed_parameters(result, computed, arithmetic) if computed else result


def _lost_annotations(model: Model) -> tuple[Diagnostic, ...]:
    message = "FMUX has no derivative annotations, so CasADi will differentiate the body of {}, which has branches"
    annotated = (each for each in model.functions.values() if each.derivatives and not each.external)
    return tuple(
        warning("unsupported", message.format(each.name), each.location)
        for each in annotated
        if not is_smooth(each, model.functions)
    )


def _solved_block(block: Block, arithmetic: Arithmetic) -> list[Equation]:
    """Solve a block that is linear in its unknowns, choosing the pivots at the parameters' current values."""
    equations, unknowns = cast(tuple[Equation, ...], block.equations), set(block.unknowns)
    shown = sorted(map(str, block.unknowns), key=is_auxiliary_name)
    names = ", ".join(shown[:4]) + ", ..." * (len(shown) > 4)
    rows = []
    for equation in equations:
        terms = linear_terms(subtract(equation.left, equation.right), unknowns)
        if terms is None:
            raise located(refusal(f"this equation, which is not linear in {names}"), equation.location)
        rows.append(terms)
    try:
        solved = solve_linear(rows, arithmetic.value, arithmetic.named)
    except Singular as fault:
        raise located(
            refusal(f"the equations for {names}, which need a numerical solver"), equations[fault.args[0]].location
        ) from None
    factors, arithmetic.definitions = arithmetic.definitions, []
    return factors + [Equation(unknown, value, equations[row].location) for row, unknown, value in solved]


def _variable(variable: Variable, arithmetic: Arithmetic) -> Variable | None:
    """Convert a variable to a Real without a binding. Return None for one that the equations no longer use."""
    is_parameter = variable.variability <= PARAMETER
    is_number = variable.type is not STRING and not isinstance(variable.type, ExternalObjectType)
    if is_parameter and (
        variable.variability is CONSTANT or (variable.auxiliary and variable.binding) or not is_number
    ):
        return None
    if not is_number:
        raise located(refusal(f"'{variable.name}', which is of type {variable.type}", "-f mxml"), variable.location)
    attributes = {name: value for name, value in variable.attributes.items() if name not in _NUMERIC_ATTRIBUTES}
    for name in _NUMERIC_ATTRIBUTES:
        if (value := arithmetic.parameters.of(variable.attributes.get(name))) is not None:
            attributes[name] = literal(float(value))
    if is_parameter:
        if (value := arithmetic.value(arithmetic.reference(variable.name))) is not None:
            attributes["start"] = literal(value)
        attributes.pop("fixed", None)
        note = "" if arithmetic.reference(variable.name) == variable.reference else _UNUSED_NOTE
        variable = replace(variable, causality="input", description=f"PARAMETER: {variable.description}".strip() + note)
    return replace(
        variable,
        type=REAL,
        variability=PARAMETER if is_parameter else CONTINUOUS,
        binding=None,
        attributes=FrozenMap(attributes),
        declared_type=variable.declared_type if variable.type is REAL else "",
        structural=False,
        alias=None,
    )


def _problem(problem: Optimization, arithmetic: Arithmetic) -> Optimization:
    constraints = []
    for each in problem.constraints:
        if not isinstance(each, Constraint):
            raise located(refusal("a constraint under a condition"), each.location)
        constraints.append(replace(each, left=arithmetic.inlined(each.left), right=arithmetic.inlined(each.right)))
    objective, integrand = (each and arithmetic.inlined(each) for each in (problem.objective, problem.integrand))
    return replace(problem, objective=objective, integrand=integrand, constraints=tuple(constraints))


def _without_derivatives_on_the_right(
    equations: list[Equation], initial: list[Equation], arithmetic: Arithmetic
) -> tuple[list[Equation], list[Equation]]:
    """Replace derivatives on right sides with auxiliary variables, which are computed first."""
    found = walk_all(clause_expressions([*equations, *initial]))
    counts = Counter(each for each in found if isinstance(each, BuiltinCall) and each.name == "der")
    stand_ins: dict[Expression, Expression] = {}

    def rewrite(expression: Expression) -> Expression:
        if isinstance(expression, BuiltinCall) and expression.name == "der":
            if expression not in stand_ins:
                raise refusal(f"{expression}, because {expression.arguments[0]} is not a state")
            return stand_ins[expression]
        return map_children(expression, rewrite)

    result = []
    for equation in equations:
        left, right, at = equation.left, rewrite(equation.right), equation.location
        if isinstance(left, BuiltinCall) and counts[left] > 1:
            stand_ins[left] = arithmetic.auxiliary()
            result.append(Equation(stand_ins[left], right, at))
            right = stand_ins[left]
        result.append(Equation(left, right, at))
    return result, [replace(each, left=rewrite(each.left), right=rewrite(each.right)) for each in initial]


def _solved_initial_equations(equations: list[Equation], model: Model, computed: list[Variable]) -> Clauses:
    """Solve each initial equation for a distinct variable, since CasADi keeps only one for each variable."""
    solved: dict[Expression, Equation] = {}
    unknowns = {each.name for each in (*model.unknowns, *computed)}
    for equation in equations:
        residual = subtract(equation.left, equation.right)
        candidates = (each for each in walk(residual) if isinstance(each, Reference) and each.name in unknowns)
        for variable in candidates:
            if variable not in solved and variable in (terms := linear_terms(residual, {variable}) or {}):
                solved[variable] = Equation(variable, solved_for(variable, terms), equation.location)
                break
        else:
            fault = refusal("this initial equation, which cannot be solved for a variable of its own")
            raise located(fault, equation.location)
    return tuple(solved.values())


def _with_computed_parameters(model: Model, computed: list[Variable], arithmetic: Arithmetic) -> Model:
    """Turn computed parameters into states with zero derivative, since CasADi ignores a parameter's initial equation.

    An unused one whose value follows from the start values stays a parameter, and is written with that value.
    """
    uses = Counter(each.name for each in walk_all(model_expressions(model)) if isinstance(each, Reference))
    given = {str(each.left): each.right for each in model.initial_equations if isinstance(each, Equation)}
    changed, equations, dropped = {}, [], set()
    for variable in computed:
        name, new = variable.name, model[variable.name]
        value = arithmetic.value(substitute(given[name], given)) if uses[name] == 1 and name in given else None
        if value is None:
            changed[name] = replace(new, variability=CONTINUOUS, causality="internal", description=variable.description)
            equations.append(Equation(real_call("der", new.reference), ZERO, variable.location))
        else:
            attributes = FrozenMap[Expression]({**new.attributes, "start": literal(value)})
            changed[name] = replace(new, attributes=attributes, description=new.description + _UNUSED_NOTE)
            dropped.add(new.reference)
    return replace(
        model,
        variables=tuple(changed.get(each.name, each) for each in model.variables),
        equations=(*equations, *model.equations),
        initial_equations=tuple(each for each in model.initial_equations if getattr(each, "left", None) not in dropped),
    )
